"""Independent runs of a main program."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _html, _native


class Replications(Mapping[str, NDArray[np.float64]]):
    """For each name that a program gives to `record`, its mean in each run. That is NaN in a run without one.

    Attributes:
        units: The unit of each name, or None.
        printed: What each run printed.
    """

    def __init__(self, runs: list[Any]) -> None:
        self.printed: list[str] = [printed for printed, _ in runs]
        self._values: dict[str, NDArray[np.float64]] = {}
        scales: dict[str, Any] = {}
        for run, (_, records) in enumerate(runs):
            for name, mean, unit in records:
                if name not in self._values:
                    self._values[name] = np.full(len(runs), np.nan)
                self._values[name][run], scales[name] = mean, scales.get(name) or unit
        self.units: dict[str, str | None] = {}
        for name, unit in scales.items():
            self.units[name], size, zero = unit or (None, 1, 0)
            self._values[name] = (self._values[name] - zero) / size

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def mean(self, name: str) -> float:
        """The mean of the runs that have recorded this name."""
        return float(np.nanmean(self[name]))

    def margin(self, name: str) -> float:
        """Half the width of the 95% confidence interval of that mean, by Student's t. It is NaN for one run."""
        values = self[name][~np.isnan(self[name])]
        student = _native.student(len(values))
        return math.nan if student is None else student * float(values.std(ddof=1)) / math.sqrt(len(values))

    def _text(self, name: str) -> str:
        unit, count = f" {self.units[name]}" if self.units[name] else "", np.count_nonzero(~np.isnan(self[name]))
        spread = f" ± {self.margin(name):.3g} (95% confidence, {count} runs)" if count > 1 else " (1 run)"
        return f"{self.mean(name):.12g}{unit}{spread}"

    def __repr__(self) -> str:
        lines = [f"{name} = {self._text(name)}" for name in self]
        return "\n".join(lines) or "the program never calls `record(name, value)`"

    def _repr_html_(self) -> str:
        return _html.page(_html.table(["", ""], [[name, self._text(name)] for name in self]) if self else repr(self))
