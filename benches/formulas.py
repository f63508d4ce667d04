"""Laws of physics and engineering, each to be solved for each of its inputs."""

import math
import random
import re
from collections.abc import Iterator
from typing import Any

LAWS = [
    "G * m1 * m2 / r ^ 2",  # gravitation
    "m * v ^ 2 / 2 + m * g * h",  # energy
    "x0 + v * t + a * t ^ 2 / 2",  # uniform acceleration
    "2 * pi * sqrt(l / g)",  # pendulum
    "1 / (1 / u + 1 / v)",  # thin lens
    "m / sqrt(1 - v ^ 2 / (c + 3) ^ 2)",  # relativistic mass
    "(u + v) / (1 + u * v / c ^ 2)",  # addition of velocities
    "n * R * T / (V + 3 - n * b) - a * n ^ 2 / V ^ 2",  # van der Waals
    "A * exp(-e / (R * T))",  # Arrhenius
    "n * R * T * ln(V2 / V1)",  # isothermal work
    "i * (exp(u / (n * t)) - 1)",  # diode
    "u * (1 - exp(-t / (r * c)))",  # charging
    "sqrt(r ^ 2 + (w * l - 1 / (w * c)) ^ 2)",  # impedance
    "s * A * (T1 ^ 4 - T2 ^ 4)",  # radiation
    "v ^ 2 * sin(2 * a) / g",  # range
    "sqrt(a ^ 2 + b ^ 2 - 2 * a * b * cos(c))",  # law of cosines
    "asin(n1 * sin(a) / (n2 + 2))",  # refraction
    "f * (c + u) / (c + 3 - v)",  # Doppler
    "p * pi * r ^ 4 / (8 * m * l)",  # Poiseuille
    "2 * pi * k * l * d / ln((r2 + 2) / r1)",  # conduction through a tube
    "P * L ^ 3 / (48 * e * i)",  # deflection
    "m * B * tanh(m * B / (k * T))",  # magnetization
]


def queries() -> Iterator[dict[str, Any]]:
    """Those that have a formula. The givens come from a point whose inputs are between 1 and 1.5."""
    chance = random.Random(1)
    for law in LAWS:
        inputs = sorted(set(re.findall(r"[A-Za-z]\w*\b(?!\()", law)) - {"pi"})
        point = {name: chance.uniform(1, 1.5) for name in inputs}
        for goal in inputs:
            if (goal, law[:5]) in {("V", "n * R"), ("m", "m * B"), ("B", "m * B")}:
                continue
            yield {
                "law": law,
                "text": f"class Law {{ var y, {', '.join(inputs)}: num; rel y = {law}; }}",
                "givens": [("y", value(law, point)), *((name, point[name]) for name in inputs if name != goal)],
                "goal": goal,
                "repeats": 0,
            }


def value(law: str, point: dict[str, float]) -> float:
    return float(eval(law.replace("^", "**"), {**vars(math), "ln": math.log}, point))
