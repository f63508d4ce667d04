"""One query at each point of some arrays."""

import json
import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._answer import Answer
from ._errors import Error, warn
from ._givens import Asking, Given, Varying, Wishes
from ._pieces import Executor, gathered, pieces

if TYPE_CHECKING:
    from ._class import Class

_LEAST_BATCH = 16


@dataclass
class Points:
    """Givens that are the same at all points, and others that have a first axis of `count`."""

    owner: "Class"
    asking: Asking
    varying: list[Varying]
    count: int

    def part(self, piece: slice) -> "Points":
        varying = [replace(own, array=own.array[piece]) for own in self.varying]
        return replace(self, varying=varying, count=piece.stop - piece.start)

    def giving(self, givens: list[Given]) -> Asking:
        return replace(self.asking, givens=self.asking.givens + givens)

    def typical(self) -> Asking:
        """With values that only stand for the arrays."""
        return self.giving([Given(own.name, 1.0) for own in self.varying])

    def at(self, point: int) -> Asking:
        return self.giving([self.owner._single(own.name, own.array[point]) for own in self.varying])

    def goals(self) -> Any:
        """Raises what is wrong with the question itself. An object may have a unit, on which the question depends."""
        session = self.owner.model._session
        has_objects = any(own.array.dtype.kind not in "biufc" and own.form.kind != "text" for own in self.varying)
        try:
            goals = json.loads(session.goals(self.typical()))
        except Error:
            if not has_objects or not self.count:
                raise
            goals = json.loads(session.goals(self.at(0)))
        warn([] if has_objects else goals["doubts"])
        return goals

    def one(self, point: int) -> Answer | Error:
        try:
            return self.owner._compute(self.at(point), Wishes())
        except Error as error:
            if error.status == "interrupted":
                raise
            return error

    def one_by_one(self) -> list[Answer | Error]:
        return [self.one(point) for point in range(self.count)]

    def batch(self) -> Answer:
        numbers = [(own.name, np.require(own.array, np.float64, ["C", "A"])) for own in self.varying]
        columns, codes, statuses = self.owner.model._session.batch(self.typical(), numbers)
        return Answer(dict(columns), {}, _codes=codes, _statuses=statuses)


def _coded(statuses: list[str]) -> tuple[NDArray[np.uint8], list[str]]:
    kinds = list(dict.fromkeys(["solved", *statuses]))
    return np.array([kinds.index(status) for status in statuses], dtype=np.uint8), kinds


def _joined(parts: list[Answer]) -> Answer:
    positions, statuses = _coded([status for part in parts for status in part._statuses])
    starts = np.cumsum([0] + [len(part._statuses) for part in parts])
    codes = np.concatenate([positions[start:][part._codes] for start, part in zip(starts, parts)])
    values = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return Answer(values, {}, _codes=codes, _statuses=statuses)


def stacked(values: list[Any]) -> NDArray[Any]:
    """An array of numbers if all that are there are numbers of one shape, and else one of objects."""
    present = [value for value in values if value is not None]
    is_numbers = all(isinstance(value, int | float | complex | np.ndarray) for value in present)
    if is_numbers and len(shapes := {np.shape(value) for value in present} or {()}) == 1:
        blank = np.full(shapes.pop(), np.nan)
        array = np.array([blank if value is None else value for value in values])
        return array.astype(np.result_type(array, float))
    return np.fromiter(values, dtype=object, count=len(values))


def _collected(outcomes: list[Answer | Error], units: dict[str, str | None]) -> Answer:
    answers = [own if isinstance(own, Answer) else Answer({}, {}) for own in outcomes]

    def by_name(mappings: list[dict[str, Any]], *known: str) -> dict[str, Any]:
        names = dict.fromkeys([*known, *(name for mapping in mappings for name in mapping)])
        return {name: stacked([mapping.get(name) for mapping in mappings]) for name in names}

    found = {name: unit for answer in answers for name, unit in answer.units.items()}
    if any(answer.units[name] != found[name] for answer in answers for name in answer):
        raise Error("a goal has different units at different points; name its unit, as in `x[km]`")
    codes, statuses = _coded([own.status for own in outcomes])
    values, uncertainties = [own._values for own in answers], [own.uncertainties for own in answers]
    return Answer(
        by_name(values, *units), units | found, uncertainties=by_name(uncertainties), _codes=codes, _statuses=statuses
    )


def _notes(points: Points, codes: NDArray[np.uint8], shape: tuple[int, ...]) -> list[str]:
    """Of the first point that was solved, and the first that was not."""

    def place(point: int) -> str:
        return f"[{', '.join(map(str, np.unravel_index(point, shape)))}]"

    notes, failed = [], np.count_nonzero(codes)
    if failed < points.count and isinstance(answer := points.one(first := int(codes.argmin())), Answer):
        notes += [f"at {place(first)}: {note}; other points may be like it" for note in answer.notes]
    if failed:
        error = points.one(first := int((codes != 0).argmax()))
        reason = f": {error.message}" if isinstance(error, Error) else ""
        notes.append(f"{failed:,} of {points.count:,} points failed; the first is {place(first)}{reason}")
    return notes


def sweep(owner: "Class", asking: Asking, varying: list[Varying], executor: Executor | None) -> Answer:
    try:
        shape = np.broadcast_shapes(*(own.shape for own in varying))
    except ValueError:
        shapes = ", ".join(f"`{own.name}` {own.shape}" for own in varying)
        raise Error(f"these shapes do not broadcast: {shapes}") from None

    def flat(own: Varying) -> Varying:
        inner = own.array.shape[len(own.shape) :]
        return replace(own, array=np.broadcast_to(own.array, shape + inner).reshape(math.prod(shape), *inner))

    points = Points(owner, asking, [flat(own) for own in varying], math.prod(shape))
    goals = points.goals()
    if all(own.is_numbers for own in varying) and goals["is_enough"]:
        if executor is None or not points.count:
            answer = points.batch()
        else:
            parts = [points.part(piece) for piece in pieces(points.count, _LEAST_BATCH)]
            answer = _joined(gathered(executor, [partial(Points.batch, part) for part in parts]))
        answer.units = goals["units"]
    elif executor is None:
        answer = _collected(points.one_by_one(), goals["units"])
    else:
        works = [partial(Points.one_by_one, points.part(piece)) for piece in pieces(points.count)]
        answer = _collected([own for part in gathered(executor, works) for own in part], goals["units"])
    assert answer._codes is not None
    answer.notes, answer._codes = _notes(points, answer._codes, shape), answer._codes.reshape(shape)
    for mapping in (answer._values, answer.uncertainties):
        mapping |= {name: values.reshape(shape + values.shape[1:]) for name, values in mapping.items()}
    return answer
