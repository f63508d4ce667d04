"""Writes random formulas at points where their digits cancel, with their values by mpmath at 200 digits.

    python awkward.py [COUNT [SEED]] > awkward.txt

A line has `a`, `b` and `c` as formulas, each of which may use those before it, then the given `x`, then the value of `c`.
"""

import random
import re
import sys
from typing import Any

import mpmath  # type: ignore[import-untyped]

FORMS = [
    *("U + V", "U - V", "U * V", "U / V", "U + K", "K - U", "K * U", "K / U", "U ^ 2", "U ^ 3", "U ^ K", "K ^ x"),
    *("sqrt(U)", "exp(U)", "ln(U)", "sin(U)", "cos(U)", "tan(U)", "atan(U)", "asin(U)", "acos(U)", "sinh(U)"),
    *("cosh(U)", "tanh(U)", "log10(U)", "abs(U)", "ln(1 + U)", "exp(U) - 1", "1 - cos(U)", "atan2(U, V)", "max(U, V)"),
]
CONSTANTS = ["1", "2", "0.1", "0.3", "1.5", "7", "1e-3"]
NAMES = {name: getattr(mpmath, name) for name in re.findall(r"(\w+)\(", " ".join(FORMS)) if name not in ("abs", "max")}


def formula(chance: random.Random, depth: int) -> str:
    if depth == 0:
        return "x"
    part = {"U": lambda: f"({formula(chance, depth - 1)})" if depth > 1 else "x", "K": lambda: chance.choice(CONSTANTS)}
    part["V"] = part["U"]
    return re.sub("[UVK]", lambda letter: part[letter[0]](), chance.choice(FORMS))


def point(chance: random.Random) -> str:
    small = f"{chance.randint(1, 99)}e-{chance.randint(5, 25)}"
    near_one = f"1.{'0' * chance.randint(4, 11)}{chance.randint(1, 99)}"
    return chance.choice([small, "-" + small, f"{chance.randint(1, 99)}e{chance.randint(3, 14)}", near_one, "0.7"])


def value(laws: list[str], x: str, digits: int) -> Any:
    """The last of the laws, or None where some value is not real or is far from the range of floats."""
    with mpmath.workdps(digits):
        known = {"x": mpmath.mpf(x)}
        for name, law in zip("abc", laws, strict=True):
            exact = re.sub(r"(?<![\w.])\d[\d.]*(e-?\d+)?", r"mpf('\g<0>')", law).replace("^", "**")
            known[name] = eval(exact, {"mpf": mpmath.mpf} | {name: real(own) for name, own in NAMES.items()}, known)
            if not isinstance(known[name], mpmath.mpf) or not 1e-150 < abs(known[name]) < 1e150:
                return None
        return known["c"]


def real(function: Any) -> Any:
    def checked(*operands: Any) -> Any:
        if any(not isinstance(own, mpmath.mpf) or abs(own) > 1e30 for own in operands):
            raise ValueError
        result = function(*operands)
        if not isinstance(result, mpmath.mpf) or mpmath.mag(result) > 1000:
            raise ValueError
        return result

    return checked


def main() -> None:
    count, seed = [*map(int, sys.argv[1:]), *[130, 1][len(sys.argv) - 1 :]]
    chance = random.Random(seed)
    while count:
        first, step = formula(chance, chance.randint(1, 3)), f"1e-{chance.randint(6, 20)}"
        moved = re.sub(r"\bx\b", chance.choice([f"(x + {step})", f"(x * (1 + {step}))"]), first)
        second = chance.choice([moved, moved, formula(chance, 2)])
        laws, x = [first, second, chance.choice(["a - b", "a / b - 1", "(b - a) / x", "ln(a / b)"])], point(chance)
        try:
            found, check = value(laws, x, 200), value(laws, x, 260)
        except (ArithmeticError, TypeError, ValueError, AttributeError):
            continue
        if found is not None and check is not None and abs(found / check - 1) < 1e-30:
            print(*laws, x, mpmath.nstr(found, 17), sep="; ")
            count -= 1


if __name__ == "__main__":
    main()
