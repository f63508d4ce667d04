"""Quantities of Pint, which is never imported here."""

import math
import re
import sys
from typing import Any

from ._errors import Error
from ._native import Session

_BASE_UNITS = {
    "meter": "m",
    "gram": "g",
    "second": "s",
    "ampere": "A",
    "kelvin": "K",
    "mole": "mol",
    "candela": "cd",
    "radian": "rad",
}
_PLAIN_NUMBER = "m/m"


def quantity(value: object) -> Any:
    """The value as a Pint quantity, if it is one or is a column of such, and else None."""
    pint = sys.modules.get("pint")
    if pint is None:
        return None
    if isinstance(value, pint.facets.plain.PlainQuantity):
        return value
    is_column = str(getattr(value, "dtype", "")).startswith("pint[")
    return getattr(getattr(value, "array", value), "quantity", None) if is_column else None


def is_temperature_step(value: Any) -> bool:
    return re.fullmatch(r"delta_\w+", f"{value.units:D}") is not None


def translated(session: Session, value: Any) -> tuple[Any, str]:
    """The magnitude of a quantity, and its unit as the model writes it.

    One symbol may mean two things, as `ton` does, so it is kept only if its size is the same. Then no digit changes.
    """
    zero, one, ten = (type(value)(number, value.units).to_root_units() for number in (0.0, 1.0, 10.0))
    factors = [(_BASE_UNITS.get(name, name), power) for name, power in one.unit_items() if name != "count"]
    base = "*".join(name if power == 1 else f"{name}^{power:g}" for name, power in factors) or _PLAIN_NUMBER
    symbol = f"{value.units:~C}".replace("**", "^")

    def agrees(number: float, root: Any) -> bool:
        own = session.convert(number, symbol, base)
        return own is not None and math.isclose(own, root.magnitude, rel_tol=1e-14)

    if symbol and agrees(0, zero) and agrees(1, one) and agrees(10, ten):
        return value.magnitude, symbol
    if session.convert(1, base, base) is None:
        raise Error(f"the model has no unit like `{value.units:D}`")
    return value.to_root_units().magnitude, base
