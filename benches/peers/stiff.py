"""A stiff problem by `solve_ivp` or by IDAS, at the loosest tolerance that is as accurate as asked.

The arguments are the problem, the method, the relative error that is allowed, and the true values as JSON.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import casadi
import numpy
from scipy.integrate import solve_ivp


def robertson(_: float, y: Any) -> list[Any]:
    slow, back, fast = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
    return [back - slow, slow - back - fast, fast]


def hires(_: float, y: Any) -> list[Any]:
    bound = 280 * y[5] * y[7]
    return [
        -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007,
        1.71 * y[0] - 8.75 * y[1],
        -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4],
        8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
        -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6],
        -bound + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
        bound - 1.81 * y[6],
        -bound + 1.81 * y[6],
    ]


def van_der_pol(_: float, y: Any) -> list[Any]:
    return [y[1], 1000 * (1 - y[0] ** 2) * y[1] - y[0]]


PROBLEMS: dict[str, tuple[Callable[[float, Any], list[Any]], list[float], float]] = {
    "Robertson": (robertson, [1, 0, 0], 1e11),
    "Hires": (hires, [1, 0, 0, 0, 0, 0, 0, 0.0057], 321.8122),
    "VanDerPol": (van_der_pol, [2, 0], 2000),
}


def solve(problem: str, method: str, relative: float, absolute: float) -> Any:
    rates, start, end = PROBLEMS[problem]
    if method != "IDAS":
        return solve_ivp(rates, (0, end), start, method, rtol=relative, atol=absolute).y[:, -1]
    y = casadi.SX.sym("y", len(start))
    options: dict[str, Any] = {"reltol": relative, "abstol": absolute, "max_num_steps": 10**7}
    # Its search for a consistent start fails when the end is far away.
    options |= {"calc_ic": False, "init_xdot": [float(rate) for rate in rates(0, start)]}
    integrator = casadi.integrator("run", "idas", {"x": y, "ode": casadi.vertcat(*rates(0, y))}, 0, end, options)
    return integrator(x0=start)["xf"].full().ravel()


def main() -> None:
    problem, method, allowed, true = sys.argv[1], sys.argv[2], float(sys.argv[3]), numpy.array(json.loads(sys.argv[4]))
    for relative in numpy.logspace(-5, -13, 17):
        start = time.perf_counter()
        try:
            found = solve(problem, method, relative, relative * numpy.abs(true).min())
        except RuntimeError:
            continue
        seconds, error = time.perf_counter() - start, numpy.abs(found / true - 1).max()
        if error <= allowed:
            break
    print(json.dumps({"seconds": seconds, "error": error, "tolerance": relative}))


if __name__ == "__main__":
    main()
