"""The values that a query has found."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _html
from ._errors import reworded
from ._givens import Form

if TYPE_CHECKING:
    import pandas

_SHOWN_POINTS = 10


@dataclass(eq=False, repr=False)
class Answer(Mapping[str, Any]):
    """The value of each goal, by its name without a unit.

    A value is a number, a truth value, a text, an array of numbers or a list. If givens were arrays, it is an array
    whose first axes have their shape, with NaN at the points that failed; truth values are then 1 and 0.

    Attributes:
        units: The unit of each goal, or None.
        notes: What you should know besides, such as that there are other solutions.
        errors: A bound on the error of each goal that has fewer than twelve right digits.
        uncertainties: The standard uncertainty of each goal, if a given has one. NaN is unknown.
        budget: For each goal, the share of each given in its variance.
        means: With `samples`, the mean of each goal.
        intervals: With `samples`, the range in which each goal lies for 95% of them.
        solutions: With `all`, each solution, the preferred one first.
        complete: With `all`, whether there can be no others.
        printed: What the programs of the plan printed.
    """

    _values: dict[str, Any]
    units: dict[str, str | None]
    notes: list[str] = field(default_factory=list)
    errors: dict[str, Any] = field(default_factory=dict)
    uncertainties: dict[str, Any] = field(default_factory=dict)
    budget: dict[str, dict[str, float]] = field(default_factory=dict)
    means: dict[str, Any] = field(default_factory=dict)
    intervals: dict[str, Any] = field(default_factory=dict)
    solutions: list["Answer"] = field(default_factory=list)
    complete: bool | None = None
    printed: str = ""
    # As the command prints them.
    _written: dict[str, str] = field(default_factory=dict)
    # For each point a position among the statuses, where "solved" is first. Texts would take longer than the answers.
    _codes: NDArray[np.uint8] | None = None
    _statuses: list[str] = field(default_factory=list)

    @cached_property
    def status(self) -> Any:
        """Always "solved"; or, if givens were arrays, an array with that or the `Error.status` of each point."""
        return "solved" if self._codes is None else np.array(self._statuses)[self._codes]

    def __getitem__(self, name: str) -> Any:
        if name in self._values:
            return self._values[name]
        real, imaginary = f"{name}.re", f"{name}.im"
        if real in self._values and imaginary in self._values and self.units[real] == self.units[imaginary]:
            return self._values[real] + 1j * self._values[imaginary]
        raise KeyError(f"`{name}` is not among the values that were found: {', '.join(list(self)[: _html.MOST_ROWS])}")

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def _title(self, name: str) -> str:
        return titled(name, self.units[name])

    def _points(self, values: Any) -> Any:
        """Along one axis."""
        return [values] if self._codes is None else values.reshape(self._codes.size, *values.shape[self._codes.ndim :])

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each point, with the units in the titles, and `status` last."""
        import pandas

        columns = {self._title(name): self._points(values) for name, values in self.items()}
        columns |= {f"± {self._title(name)}": self._points(values) for name, values in self.uncertainties.items()}
        frame = pandas.DataFrame({title: list(own) if np.ndim(own) > 1 else own for title, own in columns.items()})
        frame.insert(len(columns), "status", self._points(self.status), allow_duplicates=True)
        return frame

    def _text(self, name: str) -> str:
        if name in self._written:
            return self._written[name]
        spread = f" ± {shown(self.uncertainties[name], 2)}" if name in self.uncertainties else ""
        return f"{shown(self[name])}{spread} {self.units[name] or ''}".rstrip()

    def __repr__(self) -> str:
        solutions = ["\n".join(f"{name} = {own._text(name)}" for name in own) for own in self.solutions or [self]]
        return "\n".join(["\n\n".join(solutions), *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        notes = _html.lines([f"Note: {note}" for note in self.notes])
        if self._codes is not None:
            columns = [self._points(values)[:_SHOWN_POINTS] for values in self.values()]
            status = [self._statuses[code] for code in self._codes.flat[:_SHOWN_POINTS]]
            rows = [[*map(shown, cells), own] for own, *cells in zip(status, *columns, strict=True)]
            return _html.page(_html.table([*map(self._title, self), "status"], rows, self._codes.size), notes)
        solutions = self.solutions or [self]
        head = [f"solution {at + 1}" if len(solutions) > 1 else "" for at in range(len(solutions))]
        rows = [
            [_html.symbol(name), *(own._text(name) if name in own else "" for own in solutions)]
            for name in list(self)[: _html.MOST_ROWS]
        ]
        return _html.page(_html.table(["", *head], rows, len(self)), notes)


def titled(name: str, unit: object) -> str:
    return f"{name} [{unit}]" if isinstance(unit, str) else name


def shown(value: Any, digits: int = 12) -> str:
    """No more digits than an answer is sure to have."""

    def number(own: Any) -> str:
        return f"{own:.{digits}g}" if isinstance(own, float | complex) else str(own)

    if isinstance(value, np.ndarray):
        return np.array2string(value, separator=", ", threshold=20, formatter={"all": number})
    return number(value)


def _is_numbers(value: Any) -> bool:
    return all(item is None or type(item) is float or type(item) is list and _is_numbers(item) for item in value)


def numbers(value: Any) -> Any:
    """A list of numbers, or of such lists of one length, as an array in which NaN is missing. Any other stays."""
    if isinstance(value, list) and _is_numbers(value):
        try:
            return np.array(value, dtype=float)
        except ValueError:
            return value
    return value


def typed(value: Any, form: Form) -> Any:
    value = numbers(value)
    if form.kind == "complex" and isinstance(value, np.ndarray) and value.shape[-1:] == (2,):
        value = value[..., 0] + 1j * value[..., 1]
        return value if value.ndim else complex(value)
    return int(value) if form.kind == "integer" and isinstance(value, float) else value


def single(outcome: dict[str, Any], form: Callable[[str], Form]) -> Answer:
    """From the JSON of one query."""

    def spreads(found: dict[str, Any]) -> dict[str, Any]:
        return {name: np.nan if own is None else numbers(own) for name, own in found.items()}

    def solution(values: dict[str, Any], uncertainties: dict[str, Any], written: dict[str, str]) -> Answer:
        return Answer(
            {name: typed(value, form(name)) for name, value in values.items()},
            {name: outcome["units"].get(name) for name in values},
            uncertainties=spreads(uncertainties),
            _written=written,
        )

    answer = solution(outcome["values"], outcome.get("uncertainties", {}), outcome["written"][0])
    answer._values |= {name: Fraction(text) for name, text in outcome.get("exact", {}).items()}
    answer.notes = [reworded(note) for note in outcome.get("notes", [])]
    answer.errors, answer.budget = outcome.get("errors", {}), outcome.get("budget", {})
    answer.means, answer.intervals = spreads(outcome.get("means", {})), spreads(outcome.get("intervals", {}))
    answer.printed, answer.complete = outcome["printed"], outcome.get("complete")
    solutions = outcome.get("solutions", [])
    uncertainties = outcome.get("solution_uncertainties", [{}] * len(solutions))
    answer.solutions = list(map(solution, solutions, uncertainties, outcome["written"]))
    return answer
