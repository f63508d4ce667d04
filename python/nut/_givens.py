"""From what a user gives to what the native module takes."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _pint
from ._errors import Error
from ._native import Session

Names = str | Iterable[str]

_WITH_UNIT = re.compile(r"\[(?![\d, ]+\])[^\[\]]*\]\s*$")
_LARGEST_EXACT = 2**53


class Uncertain(NamedTuple):
    """A measured number with its standard uncertainty, which is independent of all others. It is the same as "50±0.1"."""

    value: float
    uncertainty: float


class Form(NamedTuple):
    """What a component holds."""

    kind: str
    rank: int
    has_scale: bool


@dataclass
class Given:
    """A value, or the words that would follow `name=` in a command."""

    name: str
    value: Any = None
    words: str | None = None


@dataclass
class Varying:
    """An array whose first axes are those of the points. Any others are those of the component."""

    name: str
    array: NDArray[Any]
    form: Form

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape[: self.array.ndim - self.form.rank]

    @property
    def is_numbers(self) -> bool:
        return self.form.rank == 0 and self.form.kind in ("num", "integer", "any") and self.array.dtype.kind in "iuf"


@dataclass
class Asking:
    owner: str
    givens: list[Given] = field(default_factory=list)
    find: list[str] | None = None
    guesses: list[Given] = field(default_factory=list)
    minimize: str | None = None
    maximize: str | None = None
    steady: bool = False


@dataclass
class Wishes:
    all: bool = False
    exact: bool = False
    samples: int | None = None
    seed: int = 0


@dataclass
class Rows:
    """The times of a run; the first two as in a command."""

    until: str
    every: str | None
    times: list[float] | None


def names(listed: Names) -> list[str]:
    """The comma of `t[2,3]` parts no names."""
    parts = re.split(r",(?![^\[]*\])", listed) if isinstance(listed, str) else listed
    return [part.strip() for part in parts]


def plain(value: object, what: str) -> Any:
    """Made of None, truth values, floats, texts, lists and pairs of a float and its uncertainty."""
    if isinstance(value, np.ndarray | np.generic):
        value = as_array(value, what).tolist() if not np.ma.isMaskedArray(value) else value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Uncertain):
        return float(value.value), float(value.uncertainty)
    if isinstance(value, list | tuple | range):
        return [item if type(item) is float else plain(item, what) for item in value]
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, complex):
        return [value.real, value.imag]
    hint = "; make one quantity of the whole array" if _pint.quantity(value) is not None else ""
    raise Error(f"{what} cannot be a `{type(value).__name__}`{hint}")


def written(number: complex) -> str:
    return f"{number.real!r}{number.imag:+}j"


def as_array(value: Any, what: str) -> NDArray[Any]:
    """Refuses an array that would lose its unit."""
    if isinstance(value, np.ndarray) and (hasattr(value, "unit") or hasattr(value, "units")):
        raise Error(f"{what} has a unit that is not Pint's; give its numbers, and name the unit as in `x[km]`")
    if np.ma.isMaskedArray(value):
        value = np.ma.filled(value.astype(float if value.dtype.kind in "iuf" else object), np.nan)
    array = np.asarray(value)
    if array.dtype.kind not in "biufcUTO":
        raise Error(f"{what} cannot be of the type `{array.dtype}`")
    return array


def _listed(items: Any) -> NDArray[Any]:
    """NumPy would make texts of numbers among texts, and axes of pairs."""
    if all(type(item) in (int, float) for item in items):
        return np.array(items, dtype=float)
    if all(_is_list(item) for item in items) and len({len(item) for item in items}) == 1:
        rows = [_listed(item) for item in items]
        if len({row.shape for row in rows}) == 1:
            return np.stack(rows)
    array = np.fromiter(items, dtype=object, count=len(items))
    return array.astype(float) if all(isinstance(item, np.floating | float) for item in items) else array


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) and not isinstance(value, Uncertain)


def read(session: Session, name: str, form: Form, value: Any) -> Given | Varying:
    what = f"`{name}`"
    if (quantity := _pint.quantity(value)) is not None:
        if _WITH_UNIT.search(name):
            raise Error(f"{what} has a unit, and so has its value; give its unit once")
        if form.has_scale and _pint.is_temperature_step(quantity):
            raise Error(f"{what} is a temperature, but its value is a difference of temperatures")
        value, unit = _pint.translated(session, quantity)
        name = f"{name}[{unit}]"
    is_single = form.rank == 0 and form.kind not in ("any", "object")
    if hasattr(value, "__array__") or _is_list(value) and is_single:
        array = _listed(value) if _is_list(value) else as_array(value, what)
        if array.ndim > form.rank and form.kind != "object":
            return Varying(name, array, form)
        value = value.tolist() if np.ma.isMaskedArray(value) and array.ndim else array.tolist()
    if isinstance(value, str):
        return Given(name, value) if is_single and form.kind == "text" else Given(name, words=value)
    if form.kind == "complex" and is_single and isinstance(value, Real | complex):
        return Given(name, words=written(complex(value)))
    if isinstance(value, complex):
        raise Error(f"{what} is not declared `complex`")
    if isinstance(value, Fraction | Decimal) or isinstance(value, int) and abs(value) > _LARGEST_EXACT:
        return Given(name, words=str(value))
    return Given(name, plain(value, what))


def items(values: Mapping[str, Any] | None, what: str) -> list[tuple[str, Any]]:
    """It may also be a row or a whole frame of pandas."""
    if values is not None and not hasattr(values, "items"):
        raise TypeError(f"{what} are a mapping from names to values, such as {{'a': 3}}")
    return [] if values is None else [(str(name).strip(), value) for name, value in values.items()]
