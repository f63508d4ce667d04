"""Times SciPy from the size of a plate to its temperatures, with the assembly. Loading it is not counted."""

import json
import sys
import time

import numpy
from scipy import sparse
from scipy.sparse.linalg import spsolve

size, top = int(sys.argv[1]), float(sys.argv[2])
start = time.perf_counter()
inner = size - 2
line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(inner, inner))
edges = numpy.zeros(inner * inner)
edges[:inner] = top
temperatures = spsolve(sparse.kronsum(line, line, format="csc"), edges).reshape(inner, inner)
print(json.dumps({"seconds": time.perf_counter() - start, "middle": temperatures[size // 2 - 2, size // 2 - 2]}))
