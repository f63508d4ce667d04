"""Loading, and what belongs to a whole model."""

import json
import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, NamedTuple

from . import _html, _native
from ._answer import Answer, numbers
from ._class import Class, Values, whole
from ._errors import Error, warn
from ._givens import Names, plain
from ._pieces import Executor, gathered, pieces
from ._replications import Replications

Path = str | os.PathLike[str]


class _Source(NamedTuple):
    """A path, a text with its name, or laws with none."""

    name: str | None
    text: str | None
    search: list[str]
    limits: list[tuple[str, float]]


class Model:
    """The classes and the main program of a source; `load` and `parse` make one.

    `model["Pipe"]` is one of its classes or of those that it uses, and iterating gives the names of its own. Threads
    can share it. Its pickle holds the files as they were read, and the functions that have been registered.
    """

    def __init__(self, source: _Source, session: _native.Session, is_shared: bool = False) -> None:
        self._source, self._session, self._is_shared = source, session, is_shared
        self._classes: dict[str, Class] = {}
        self._functions: dict[str, Callable[..., Any]] = {}
        self._raised: list[Exception] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (pickle.dumps((self._source, self._session.files())), self._functions)

    def __getitem__(self, name: str) -> Class:
        if name not in self._classes:
            self._classes[name] = Class(self, name)
        return self._classes[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name, _ in self._session.classes())

    def __contains__(self, name: str) -> bool:
        try:
            self._session.find(name)
        except Error:
            return False
        return True

    def register(self, name: str, function: Callable[..., Any]) -> None:
        """Supplies the function of the relations whose body is `c_fun name`.

        It gets the inputs and the weak parameters, with None for the one to be found, and numbers in their declared
        units. It returns the weak parameters and the outputs: one value, or a tuple of several. It is called from
        other threads, and an exception in it is a failure of the relation.
        """
        if not callable(function):
            raise TypeError(f"the function for `{name}` cannot be called")
        if self._is_shared:
            self._session, self._is_shared = _native.Session(*self._source, self._session.files()), False
        # The native module would keep a whole model alive, since the collector of cycles cannot look into it.
        self._session.register(name, partial(_call, function, self._raised))
        self._functions[name] = function

    def run(self, seed: int = 0) -> str:
        """Runs the main program, and returns what it printed. The seed chooses its random numbers."""
        with self._causes():
            return self._session.run(whole(seed, "seed", 0))

    def replicate(self, runs: int, seed: int = 0, *, executor: Executor | None = None) -> Replications:
        """Makes independent runs of the main program, like `nut run --runs`.

        They use all cores, or else the workers of a Dask client or of an executor of `concurrent.futures`. Their
        results depend only on the seed.
        """
        runs, work = whole(runs, "runs", 1), partial(self._runs, whole(seed, "seed", 0))
        if executor is None:
            return Replications(work(slice(0, runs)))
        parts = gathered(executor, [partial(work, piece) for piece in pieces(runs)])
        return Replications([run for part in parts for run in part])

    def _runs(self, seed: int, piece: slice) -> list[Any]:
        with self._causes():
            return list(json.loads(self._session.replicate(seed, piece.start, piece.stop)))

    @contextmanager
    def _causes(self) -> Iterator[None]:
        """Gives an error the exception of the registered function that it comes from."""
        try:
            yield
        except Error as error:
            for raised in self._raised[:]:
                if f"{type(raised).__name__}: {raised}" in str(error):
                    raise error from raised
            raise

    def __repr__(self) -> str:
        classes = self._session.classes()
        width = max((len(name) for name, _ in classes), default=0)
        return "\n".join(f"{name:{width}}  {summary}".rstrip() for name, summary in classes) or "a model with no class"

    def _repr_html_(self) -> str:
        rows = [[_html.element("code", name), summary] for name, summary in self._session.classes()]
        return _html.page(_html.table(["class", ""], rows) if rows else repr(self))


def _call(function: Callable[..., Any], raised: list[Exception], arguments: list[Any]) -> Any:
    try:
        results = function(*map(numbers, arguments))
        return plain(results if type(results) is tuple else [results], "its result")
    except Exception as error:
        raised[:] = [error]
        raise


@lru_cache(maxsize=4)
def _reloaded(state: bytes) -> tuple[_Source, _native.Session]:
    """A worker unpickles a model for each task, and so keeps its plans here."""
    source: _Source
    source, files = pickle.loads(state)
    return source, _native.Session(source.name, source.text, source.search, source.limits, files)


def _restored(state: bytes, functions: dict[str, Callable[..., Any]]) -> Model:
    model = Model(*_reloaded(state), is_shared=True)
    for name, function in functions.items():
        model.register(name, function)
    return model


def _read(name: str | None, text: str | None, search: Path | Iterable[Path], limits: dict[str, float]) -> Model:
    folders = [search] if isinstance(search, str | os.PathLike) else search
    inherited = [folder for folder in os.environ.get("NUT_PATH", "").split(os.pathsep) if folder]
    source = _Source(name, text, [*(os.fspath(folder) for folder in folders), *inherited], list(limits.items()))
    model = Model(source, _native.Session(*source, None))
    warn(warning.removeprefix("warning: ").rstrip() for warning in model._session.warnings())
    return model


def load(source: Path, *, search: Path | Iterable[Path] = (), **limits: float) -> Model:
    """Reads and checks a file, a folder or a library. Its main program is not run.

    Args:
        source: A path, or one of the `libraries`.
        search: Folders in which `use` looks, before those of NUT_PATH.
        **limits: `tolerance`, the part of the size of their terms within which two sides agree; `max_steps`,
            `max_search`, `max_length`, `max_depth`, `max_components`, `max_nesting` and `max_file_size`.

    Raises:
        Error: If it cannot be read, or has a mistake.
    """
    return _read(os.fspath(source), None, search, limits)


def parse(text: str, name: str = "<text>", *, search: Path | Iterable[Path] = (), **limits: float) -> Model:
    """Like `load`, for a text. Reports call it `name`, and the files that it names are looked for beside that."""
    return _read(name, text, search, limits)


def solve(
    *laws: str,
    givens: Values | None = None,
    find: Names | None = None,
    guess: Values | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    all: bool = False,
    exact: bool = False,
) -> Answer:
    """Solves equations and constraints in which every name is a number, like `nut solve`; see `Class.compute`.

    >>> nut.solve("x ^ 2 + y = 7", "y - x = 1", "x > 0")
    x = 2
    y = 3
    """
    owner = _read(None, "\n".join(laws), (), {})[_native.LOOSE_LAWS]
    return owner.compute(givens, find, guess=guess, minimize=minimize, maximize=maximize, all=all, exact=exact)


def libraries() -> dict[str, str]:
    """The name of each library that is built in, and what it is for."""
    return dict(_native.libraries())
