"""Times CoolProp's `AbstractState` on states from pressure and enthalpy. Loading it and its fluid is not counted."""

import json
import sys
import time

import CoolProp

for work in json.loads(sys.argv[1]):
    state, total = CoolProp.AbstractState("HEOS", work["fluid"]), 0.0
    state.update(CoolProp.HmassP_INPUTS, work["h"], work["p"])
    start = time.perf_counter()
    for repeat in range(work["repeats"]):
        state.update(CoolProp.HmassP_INPUTS, work["h"] + 1e-7 * repeat, work["p"])
        total += state.T()
    print(json.dumps({"again": (time.perf_counter() - start) / work["repeats"], "sum": total}))
