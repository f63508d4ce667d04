"""The rows of a run through time."""

import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _html, _pint
from ._answer import shown, titled
from ._errors import Error, reworded, warn
from ._givens import Asking, Rows, as_array
from ._native import Session

if TYPE_CHECKING:
    import pandas

_SHOWN_ROWS = 5
_SHOWN_COLUMNS = 12


class Trajectory(Mapping[str, NDArray[Any]]):
    """The value of `now` and of each goal in each row, rounded to its right digits; NaN has none.

    Each element of an array is a column, such as `t[3]`. The array's own name gives them all, with a row for each time.

    Attributes:
        units: The unit of each column, or None.
        errors: An estimate of the error of each number; 0 for one that has twelve right digits.
        uncertainties: The standard uncertainty of each, if a given has one. NaN is unknown.
        terminated: Whether a `terminate` has ended the run. Its last row is then at that time.
        notes: What you should know besides.
        printed: What its programs printed.
    """

    def __init__(self, columns: list[Any], terminated: bool, notes: list[str], printed: str) -> None:
        self._values = {name: _column(cells) for name, _, cells, _ in columns}
        self.units: dict[str, str | None] = {name: unit for name, unit, _, _ in columns}
        self.errors: dict[str, NDArray[np.float64]] = {name: errors for name, _, _, (errors, _) in columns}
        self.uncertainties: dict[str, NDArray[np.float64]] = {name: own for name, _, _, (_, own) in columns if own.size}
        self.terminated, self.notes, self.printed = terminated, [reworded(note) for note in notes], printed

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self._values:
            return self._values[name]
        pattern = re.compile(rf"{re.escape(name)}\[([\d, ]+)\]")
        elements = {tuple(map(int, own[1].split(","))): own[0] for own in map(pattern.fullmatch, self) if own}
        shape = tuple(map(max, zip(*elements)))
        if not elements or len(elements) < np.prod(shape):
            raise KeyError(f"`{name}` is not among the columns: {', '.join(list(self)[: _html.MOST_ROWS])}")
        return np.stack([self._values[elements[index]] for index in sorted(elements)], axis=1).reshape(-1, *shape)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def to_frame(self) -> "pandas.DataFrame":
        """The table that `nut simulate` writes, with the units in the titles."""
        import pandas

        return pandas.DataFrame(self._titled())

    def _titled(self) -> dict[str, NDArray[Any]]:
        columns = {}
        for name, values in self.items():
            columns[titled(name, self.units[name])] = values
            if name in self.uncertainties and name != "now":
                columns[f"± {name}"] = self.uncertainties[name]
        return columns

    def _abridged(self) -> list[list[str]]:
        """The titles, and the first and the last rows."""

        def column(title: str, values: NDArray[Any]) -> list[str]:
            is_long = len(values) > 2 * _SHOWN_ROWS + 1
            cells = [*values[:_SHOWN_ROWS], "...", *values[-_SHOWN_ROWS:]] if is_long else values
            return [title, *(shown(cell, 2 if title.startswith("±") else 12) for cell in cells)]

        columns = list(self._titled().items())
        more = ["..."] if len(columns) > _SHOWN_COLUMNS else []
        return [[*row, *more] for row in zip(*(column(*own) for own in columns[:_SHOWN_COLUMNS]))]

    def __repr__(self) -> str:
        rows = self._abridged()
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        head, *rows = self._abridged()
        return _html.page(_html.table(head, rows), _html.lines([f"Note: {note}" for note in self.notes]))


def _column(cells: Any) -> NDArray[Any]:
    if not isinstance(cells, list):
        return np.asarray(cells)
    return np.array(cells) if all(type(cell) is bool for cell in cells) else np.fromiter(cells, object, len(cells))


def _words(session: Session, time: Any) -> str:
    if isinstance(time, str):
        return time
    number, unit = _pint.translated(session, time) if _pint.quantity(time) is not None else (time, "")
    if not isinstance(number, Real) or isinstance(number, np.timedelta64):
        raise Error(f"a time is a number, a text such as '2 h' or a Pint quantity, and not a `{type(number).__name__}`")
    return f"{float(number)!r} {unit}"


def _rows(session: Session, until: Any, every: Any, times: Any) -> Rows:
    if (until is None) == (times is None) or times is not None and every is not None:
        raise Error("give the end as `until`, perhaps with `every`, or else give all `times`")
    if times is None:
        return Rows(_words(session, until), None if every is None else _words(session, every), None)
    quantity = _pint.quantity(times)
    numbers, unit = (times, "") if quantity is None else _pint.translated(session, quantity)
    array = as_array(numbers, "`times`")
    is_numbers = array.dtype.kind in "iuf" and array.ndim == 1 and array.size > 0 and np.isfinite(array).all()
    if not is_numbers or (array[1:] < array[:-1]).any():
        raise Error("`times` must be one number or more, in order")
    return Rows(f"{float(array[-1])!r} {unit}", None, array.astype(float).tolist())


def simulate(session: Session, asking: Asking, when: tuple[Any, Any, Any], digits: int) -> Trajectory:
    if digits not in range(1, 13):
        raise Error("`digits` must be a whole number from 1 to 12")
    columns, terminated, doubts, notes, printed, failure = session.simulate(asking, _rows(session, *when), int(digits))
    warn(doubts)
    trajectory = Trajectory(columns, terminated, notes, printed)
    if failure is not None:
        failure.trajectory = trajectory if trajectory else None
        raise failure
    return trajectory
