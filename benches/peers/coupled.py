"""Times CasADi from its symbols to the root. Loading it and its plugins is not counted."""

import json
import sys
import time

import casadi

size, style = int(sys.argv[1]), sys.argv[2]
casadi.load_rootfinder("newton")
start = time.perf_counter()
if style.endswith("vectors"):
    x = (casadi.MX if style.startswith("MX") else casadi.SX).sym("x", size)
    residuals = (3 - 2 * x) * x - casadi.vertcat(0, x[:-1]) - 2 * casadi.vertcat(x[1:], 0) + 1
else:
    x = casadi.SX.sym("x", size)
    names = [0, *casadi.vertsplit(x), 0]
    residuals = casadi.vertcat(*((3 - 2 * v) * v - u - 2 * w + 1 for u, v, w in zip(names, names[1:], names[2:])))
root = casadi.rootfinder("root", "newton", {"x": x, "g": residuals})(x0=-1)["x"]
print(json.dumps({"seconds": time.perf_counter() - start, "values": root.nonzeros()}))
