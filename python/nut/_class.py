"""A class of a model, and the queries on it."""

import json
from collections.abc import Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _html
from ._answer import Answer, single
from ._errors import Error, warn
from ._fit import Fit
from ._givens import Asking, Form, Given, Names, Varying, Wishes, items, names, read
from ._pieces import Executor, gathered, pieces
from ._plan import Plan
from ._sweep import sweep
from ._trajectory import Trajectory, simulate

if TYPE_CHECKING:
    import pandas

    from ._model import Model

Values = Mapping[str, Any]

# The native module draws so many with one seed.
_LEAST_SAMPLES = 256


class Component(NamedTuple):
    """A component as it is declared."""

    type: str
    unit: str | None
    initial: str | None
    comment: str | None


class Class:
    """Components and the laws between them; `model[name]` gives one. It can be pickled, and threads can share it.

    A name may be deep (`engine.shaft.speed`, `t[3]`), and may carry a unit (`speed[mph]`). Plain numbers are in that
    unit, or else in the declared one.

    Attributes:
        model: The model that it belongs to.
        name: Its name there.
    """

    def __init__(self, model: "Model", name: str) -> None:
        model._session.find(name)
        self.model, self.name = model, name
        self._forms: dict[str, Form] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Class, (self.model, self.name)

    def compute(
        self,
        givens: Values | None = None,
        find: Names | None = None,
        *,
        guess: Values | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
        steady: bool = False,
        all: bool = False,
        exact: bool = False,
        samples: int | None = None,
        seed: int = 0,
        executor: Executor | None = None,
    ) -> Answer:
        """Finds some components from the values of others, like `nut compute`.

        Args:
            givens: Numbers, texts such as "2 in" or "50±0.1 mm", Pint quantities, or arrays, which broadcast. The
                last axes of the value of an array component are its own. None leaves out an initial value.
            find: The goals, such as ["flow[L/s]", "speed"]; by default all that can be computed.
            guess: Starting values, which also choose among roots.
            minimize: A component that the free values are to make least.
            maximize: One that they are to make greatest.
            steady: Whether every rate that is not given is 0.
            all: Whether to list every solution, in `Answer.solutions`.
            exact: Whether to give the values as fractions.
            samples: A count of normal samples of the uncertain givens, to be drawn in place of first order.
            seed: Chooses those samples.
            executor: A Dask client or an executor of `concurrent.futures`, for the points of arrays or the samples.

        Raises:
            Error: If there is no answer. Among arrays a point that fails is NaN instead, and has its `Answer.status`.
        """
        entries = [self._read(name, value) for name, value in items(givens, "the givens")]
        asking = self._asking(None, find, guess, minimize, maximize, steady)
        asking.givens = [entry for entry in entries if isinstance(entry, Given)]
        wishes = Wishes(all, exact, None if samples is None else whole(samples, "samples", 1), whole(seed, "seed", 0))
        if varying := [entry for entry in entries if isinstance(entry, Varying)]:
            if all or exact or samples is not None:
                raise Error(f"all, exact and samples are for one query, but `{varying[0].name}` is an array")
            return sweep(self, asking, varying, executor)
        if wishes.samples is None:
            return self._compute(asking, wishes)
        if all:
            raise Error("samples are drawn for one solution, so leave out `all`")
        drawn = None
        if executor is not None and self._compute(asking, Wishes()).uncertainties:
            count = len(pieces(wishes.samples, _LEAST_SAMPLES))
            works = [partial(self._draw, asking, (wishes.samples, wishes.seed), (at, count)) for at in range(count)]
            drawn = np.concatenate(gathered(executor, works))
        return self._compute(asking, wishes, drawn)

    def table(
        self,
        frame: "pandas.DataFrame | Values",
        givens: Values | None = None,
        find: Names | None = None,
        *,
        guess: Values | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
        steady: bool = False,
        reasons: bool = False,
    ) -> "pandas.DataFrame":
        """Answers a query for each row, like `nut table`. Each row may leave other cells blank.

        Args:
            frame: Columns titled like components, with any unit, as in "way [m]". Others pass through.
            givens: Values that are the same in every row. This and the next five are as for `compute`.
            reasons: Whether to add a column with the reason of each row that fails, in place of a warning.

        Returns:
            A new frame with the same index: the columns with their blanks filled, then new goals, then `status`.
        """
        import pandas

        from ._table import table

        asking = self._asking(givens, find, guess, minimize, maximize, steady)
        return table(self.model._session, asking, pandas.DataFrame(frame), reasons)

    def simulate(
        self,
        givens: Values | None = None,
        until: Any = None,
        every: Any = None,
        find: Names | None = None,
        *,
        times: Any = None,
        guess: Values | None = None,
        digits: int = 6,
    ) -> Trajectory:
        """Follows a class with rates through time, like `nut simulate`.

        Args:
            givens: The states at the start, and constants.
            until: The end: a number, which is in seconds if the class has units, a text such as "2 h", or a quantity.
            every: The time from one row to the next, whose unit is that of `now`; by default there are 100 or more.
            find: The columns; by default all that changes.
            times: In place of `until` and `every`, the time of each row: numbers in order, or one quantity of them.
            guess: Starting values, which also choose among roots.
            digits: The least count of right digits to work for.

        Raises:
            Error: If the run cannot start or go on. Its `trajectory` has the rows before that.
        """
        with self.model._causes():
            return simulate(self.model._session, self._asking(givens, find, guess), (until, every, times), digits)

    def fit(
        self,
        data: "pandas.DataFrame | Values",
        parameters: Names,
        measured: Names,
        givens: Values | None = None,
        *,
        find: Names = (),
        guess: Values | None = None,
    ) -> Fit:
        """Chooses some components so that the laws come nearest to some data, by least squares, like `nut fit`.

        Args:
            data: Columns as for `table`. One titled `now` has the times of a trajectory. A column such as "± y", or
                cells such as "5±0.1", give weights.
            parameters: The components to choose.
            measured: The columns that the laws are to come near. The others are given.
            givens: Values that are the same in every row.
            find: Components to work out from the fitted values, with their errors.
            guess: Starting values, which also choose among fits that are as good.

        Raises:
            Error: If there is no best fit, or the data do not fix the parameters.
        """
        import pandas

        from ._table import columns

        session, frame = self.model._session, pandas.DataFrame(data)
        with self.model._causes():
            text, residuals = session.fit(
                self._asking(givens, find, guess),
                columns(session, frame),
                (names(parameters), names(measured)),
            )
        outcome = json.loads(text, parse_int=float)
        warn(outcome["doubts"])
        return Fit(outcome, dict(residuals))

    def plan(
        self,
        given: Names = (),
        find: Names | None = None,
        *,
        fixed: Values | None = None,
        guess: Values | None = None,
        steady: bool = False,
    ) -> Plan:
        """Finds the steps from some components to others, like `nut plan`.

        Args:
            given: The names that will have values, in the order of the parameters of an exported program.
            find: The goals; by default all that can be computed, or the rates of a class with states.
            fixed: Values that are part of the plan, such as the size of an array.
            guess: Starting values, which also choose among roots.
            steady: Whether every rate that is not given is 0.

        Raises:
            Error: If no values could give the goals.
        """
        return Plan(self.model, self._asking(fixed, find, guess, steady=steady), names(given))

    @property
    def components(self) -> dict[str, Component]:
        """Its components by name, in their order."""
        listed = self._description["components"]
        return {own["name"]: Component(own["class"], own["unit"], own["initial"], own["comment"]) for own in listed}

    @property
    def laws(self) -> list[str]:
        """Its equations and procedures, and then its constraints, as they are written."""
        return [*self._description["laws"], *self._description["constraints"]]

    @cached_property
    def _description(self) -> Any:
        return json.loads(self.model._session.describe(self.name))

    def __repr__(self) -> str:
        return str(self._description["text"]).rstrip()

    def _repr_html_(self) -> str:
        supers, comment = (self._description[key] for key in ("supers", "comment"))
        components = [
            [_html.element("code", name), own.type, own.unit or "", own.initial or "", own.comment or ""]
            for name, own in self.components.items()
        ]
        laws = [
            _html.math(math) if math else _html.element("code", law)
            for law, math in zip(self.laws, self._description["typeset"], strict=True)
        ]
        ports = [_html.element("code", f"port {port}") for port in self._description["ports"]]
        has_units = any(own.unit for own in self.components.values())
        return _html.page(
            _html.element("p", _html.element("b", self.name), f", a kind of {', '.join(supers)}" if supers else ""),
            _html.element("p", comment) if comment else "",
            _html.table(["component", "class", "unit", "initial value", ""], components),
            _html.lines(ports + laws),
            _html.element("small", "Formulas are in SI units.") if has_units and laws else "",
        )

    def _form(self, name: str) -> Form:
        if name not in self._forms:
            self._forms[name] = Form(*self.model._session.component(self.name, name))
        return self._forms[name]

    def _read(self, name: str, value: Any) -> Given | Varying:
        return read(self.model._session, name, self._form(name), value)

    def _single(self, name: str, value: Any) -> Given:
        if isinstance(given := self._read(name, value), Varying):
            raise Error(f"`{name}` takes one value here, and not an array of them")
        return given

    def _asking(
        self,
        givens: Values | None,
        find: Names | None,
        guess: Values | None,
        minimize: str | None = None,
        maximize: str | None = None,
        steady: bool = False,
    ) -> Asking:
        if minimize is not None and maximize is not None:
            raise Error("there is one objective, so give `minimize` or `maximize`")
        return Asking(
            self.name,
            [self._single(name, value) for name, value in items(givens, "the givens")],
            None if find is None else names(find),
            [self._single(name, value) for name, value in items(guess, "the guesses")],
            minimize,
            maximize,
            steady,
        )

    def _compute(self, asking: Asking, wishes: Wishes, drawn: NDArray[np.float64] | None = None) -> Answer:
        with self.model._causes():
            outcome = json.loads(self.model._session.compute(asking, wishes, drawn), parse_int=float)
        warn(outcome["doubts"])
        return single(outcome, self._form)

    def _draw(self, asking: Asking, samples: tuple[int, int], part: tuple[int, int]) -> NDArray[np.float64]:
        return self.model._session.draw(asking, samples, part)


def whole(number: float, name: str, least: int) -> int:
    if not least <= number < 2**63 or number != int(number):
        raise Error(f"`{name}` must be a whole number from {least} on")
    return int(number)
