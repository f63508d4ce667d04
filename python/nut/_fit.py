"""The outcome of a fit."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _html
from ._errors import reworded


class Fit(Mapping[str, float]):
    """The value of each fitted component, and of each goal that follows from those.

    Attributes:
        status: Always "solved".
        units: The unit of each value, or None.
        uncertainties: The standard error of each; NaN is unknown.
        correlations: The correlation of each two, as in `fit.correlations["a"]["b"]`.
        rss: The sum of the squares of the residuals. With weights, that is chi-square.
        degrees_of_freedom: The count of measured values less that of fitted ones.
        residuals: For each measured column, its values less those of the laws; NaN in a row that was left out.
        notes: What you should know besides, such as that other values fit as well.
    """

    def __init__(self, outcome: dict[str, Any], residuals: dict[str, NDArray[np.float64]]) -> None:
        self._values: dict[str, float] = outcome["values"]
        self._text: str = outcome["text"]
        self._written: dict[str, str] = outcome["written"]
        self.status = "solved"
        self.units: dict[str, str | None] = {name: outcome["units"].get(name) for name in self}
        self.uncertainties: dict[str, float] = {
            name: np.nan if own is None else own for name, own in outcome["uncertainties"].items()
        }
        self.correlations: dict[str, dict[str, float]] = outcome["correlations"]
        self.rss: float = outcome["rss"]
        self.degrees_of_freedom = int(outcome["degrees_of_freedom"])
        self.residuals = residuals
        self.notes = [reworded(note) for note in outcome.get("notes", [])]

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return "\n".join([self._text, *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        rows = [[_html.symbol(name), self._written[name]] for name in self]
        return _html.page(
            _html.table(["", ""], rows),
            _html.element("pre", self._text.partition("\n\n")[2]),
            _html.lines([f"Note: {note}" for note in self.notes]),
        )
