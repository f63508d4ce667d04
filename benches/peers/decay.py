"""Times SciPy from the file to the standard errors, with a start near the answer and a Jacobian by hand."""

import json
import sys
import time

import numpy
import pandas
from numpy.typing import NDArray
from scipy.optimize import least_squares

Numbers = NDArray[numpy.float64]

start = time.perf_counter()
x, y = pandas.read_csv(sys.argv[1]).to_numpy().T


def residuals(p: Numbers) -> Numbers:
    return numpy.asarray(p[0] * numpy.exp(-p[1] * x) + p[2] - y)


def jacobian(p: Numbers) -> Numbers:
    decay = numpy.exp(-p[1] * x)
    return numpy.column_stack([decay, -p[0] * x * decay, numpy.ones_like(x)])


fitted = least_squares(residuals, [1.0, 1.0, 1.0], jacobian, method="lm")
covariance = numpy.linalg.inv(fitted.jac.T @ fitted.jac) * 2 * fitted.cost / (len(x) - 3)
print(json.dumps({"seconds": time.perf_counter() - start, "k": fitted.x[1], "error": covariance[1, 1] ** 0.5}))
