"""The steps from some components to others."""

import json
from typing import TYPE_CHECKING, Literal

from . import _html
from ._givens import Asking

if TYPE_CHECKING:
    from ._model import Model


class Plan:
    """The steps that lead from some components to others, for any values. `str()` of it is what `nut plan` prints.

    Attributes:
        steps: For each step its method, such as "formula" or "iteration", and the names that it gives.
    """

    def __init__(self, model: "Model", asking: Asking, given: list[str]) -> None:
        self._model, self._asking, self._given = model, asking, given
        outcome = json.loads(model._session.plan(asking, given, None))
        self._text: str = outcome["program"].rstrip()
        self._typeset: list[list[list[str]]] = outcome["typeset"]
        self.steps: list[tuple[str, list[str]]] = [(step["method"], step["outputs"]) for step in outcome["steps"]]

    def emit(self, target: Literal["python", "c", "rust", "nut", "latex", "dot"]) -> str:
        """The plan as a program that stands alone, as formulas for a paper, or as a graph."""
        return self._model._session.plan(self._asking, self._given, target)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        def row(outputs: list[str], formulas: list[str], laws: list[str]) -> list[str]:
            found = _html.join(map(_html.math, outputs[: _html.MOST_ROWS]), ", ") if outputs else "check"
            roots = [_html.join(["or " if at else "", _html.math(own)]) for at, own in enumerate(formulas)]
            used = [] if laws == formulas else [_html.math(law) for law in laws]
            return [_html.lines(roots) if roots else found, _html.lines(used)]

        if not self._typeset:
            return _html.page(_html.element("pre", self._text))
        rows = [row(*step) for step in self._typeset[: _html.MOST_ROWS]]
        return _html.page(
            _html.table(["step, in SI units", "from"], rows, len(self._typeset)),
            _html.element("details", _html.element("summary", "As a program"), _html.element("pre", self._text)),
        )
