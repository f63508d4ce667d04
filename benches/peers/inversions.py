"""Times `solve` alone on each query of a file, and gives the real roots that its formulas have."""

import json
import sys
import time
from pathlib import Path

import sympy

for query in json.loads(Path(sys.argv[1]).read_text()):
    names = {name: sympy.Symbol(name) for name in [query["goal"], *dict(query["givens"])]}
    residual = sympy.sympify(query["law"], locals=names) - names["y"]
    start = time.perf_counter()
    found = sympy.solve(residual, names[query["goal"]], check=False, simplify=False)
    seconds = time.perf_counter() - start
    roots = [complex(root.evalf(subs={names[name]: value for name, value in query["givens"]})) for root in found]
    print(json.dumps({"first": seconds, "roots": [root.real for root in roots if abs(root.imag) < 1e-9]}))
