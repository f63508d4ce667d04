"""Work in pieces, for an executor. They depend on the size of the work alone, and so the results do too."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

_PIECES = 64
_LARGEST_PIECE = 1 << 18


class Executor(Protocol):
    """A `dask.distributed.Client`, or an executor of `concurrent.futures`."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any:
        """Returns a future, with `result()` and `cancel()`."""


def pieces(count: int, least: int = 1) -> list[slice]:
    size = min(max(-(-count // _PIECES), least), _LARGEST_PIECE)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def gathered(executor: Executor, works: Iterable[Callable[[], T]]) -> list[T]:
    """The results in order. After a failure or a Ctrl-C, what has not begun is cancelled."""
    futures = []
    try:
        for work in works:
            futures.append(executor.submit(work))
        return [future.result() for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise
