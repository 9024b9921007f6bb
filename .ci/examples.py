"""Runs an example of each model, in one process, into the folder given.

The stock engines spare the two largest models the compiling of a local search.
"""

import gc
import sys
import time

import evohydro

gc.set_threshold(50_000)  # as in tests/conftest.py
for example, overrides in {
    "pangani-variable": {},
    "household-summer": {},
    "zambezi": {"problem.horizon.steps": 168},
    "galceag-normal": {"algorithm.name": "ga"},
    "olt-tradeoff": {"algorithm.name": "nsga3", "bound": False},
}.items():
    folder, small = f"{sys.argv[1]}/{example}", {"algorithm.population": 8}
    result = evohydro.run(example, generations=2, overrides=small | overrides, out=folder)
    assert result.feasible, (example, result.violations)
    print(f"{example} ran, after {time.process_time():.0f} s of processor time", flush=True)
evohydro.report(folder, figures="png")
