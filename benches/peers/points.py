"""Times one side of a work over a million points, after a first call on a few. Loading is not counted."""

import sys
import time
from pathlib import Path
from typing import Any

import numpy
from scipy.optimize.elementwise import find_root

import nut

LOAN = nut.load("finance")["Loan"]
DRIVE = nut.load(Path(__file__).parents[1] / "programs" / "drive.nut")["Law"]


def rates_by_nut(payment: Any) -> Any:
    return LOAN.compute({"principal": 9000, "periods": 24, "payment": payment}, "rate")["rate"]


def rates_by_scipy(payment: Any) -> Any:
    """It is told a bracket of the root, which nut finds."""
    return find_root(lambda rate, paid: 9000 * rate / (1 - (1 + rate) ** -24) - paid, (1e-6, 1), args=(payment,)).x


def costs_by_nut(**givens: Any) -> Any:
    return DRIVE.compute(givens, "cost")["cost"]


def costs_by_numpy(speed: Any, mass: Any, slope: Any, wind: Any, distance: Any) -> Any:
    """The laws of `drive.nut`, turned around by hand."""
    angle = numpy.arctan(slope)
    weight = mass * 9.80665
    rolling = 0.011 * (weight * numpy.cos(angle)) * (1 + speed / 160)
    climbing = weight * numpy.sin(angle)
    drag = 0.5 * 1.204 * 0.29 * 2.2 * (speed + wind) ** 2
    power = (rolling + climbing + drag) * speed
    turning = speed * 9 / 0.32
    current = power / turning / 0.6
    heat = 0.04 * current**2 + 0.02 * turning * numpy.sqrt(turning)
    efficiency = 0.97 * numpy.exp(-(heat / 45) / 900)
    energy = (power + heat) / efficiency * (distance / speed)
    return 0.31 * (energy / (0.9 * 3.6e6))


RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "rates": {"payment": (400, 900)},
    "costs": {"speed": (10, 35), "mass": (1200, 2200), "slope": (0, 0.06), "wind": (0, 5), "distance": (1e4, 3e5)},
}

work, side, count, output = sys.argv[1:]
function, chance = globals()[f"{work}_by_{side}"], numpy.random.default_rng(1)
givens = {name: chance.uniform(low, high, int(count)) for name, (low, high) in RANGES[work].items()}
function(**{name: values[:100] for name, values in givens.items()})
start = time.perf_counter()
found = function(**givens)
print(time.perf_counter() - start)
numpy.save(output, found)
