"""Generated cascades of 48 hours, as shares of the best that any method found.

They are the tests' random rivers, with ramps, delays, outages, start costs and programmes.
"""

import evohydro
from benchmarks.common import income_trace, last, seconds_to, seeds, show
from benchmarks.linearisation import successive_linearisation
from tests.cascade.rivers import river

LAKES, KINDS = (1, 5, 20), ("wet", "dry", "tight")


def main(options):
    evohydro.run(river(0, lakes=2, steps=8), generations=2)  # compiles
    rows = []
    for lakes in LAKES:
        for kind in KINDS:
            for seed in seeds(options.peer_seeds):
                problem = river(1000 * seed + lakes, lakes=lakes, steps=48, step_h=1, kind=kind)
                limit = {"stop": {"time": f"{options.seconds}s", "stall": 16}}
                auto, result = income_trace(problem, seed, limit)
                cold = income_trace(problem, seed, limit | {"algorithm.warm_start": False})[0]
                peer = successive_linearisation(evohydro.load(problem).model, options.seconds, seed)
                best = max(map(last, (auto, cold, peer))) or 1.0
                row = {"lakes": lakes, "kind": kind}
                for name, trace in (("auto", auto), ("no warm start", cold), ("peer", peer)):
                    row[f"{name} %"] = 100 + 100 * (last(trace) - best) / abs(best)
                for name, trace in (("auto", auto), ("peer", peer)):
                    row[f"{name} s to 99.9 %"] = seconds_to(trace, best - 1e-3 * abs(best))
                rows.append(row | {"gap %": 100 * (result.bound.gap or 0) if auto else None})
    show(rows, "lakes", "kind")
