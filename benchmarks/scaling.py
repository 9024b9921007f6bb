"""Time an evaluation and peak memory, for ten times the Olt's lakes and ten times its steps."""

import time
import tracemalloc

import numpy as np

import evohydro
from benchmarks.common import seeds, show

SIZES = {"base": (2, 168), "ten times the lakes": (20, 168), "ten times the steps": (2, 1680)}


def long_olt(lakes, steps, seed):
    """Copies of the Olt's second plant, under daily and seasonal swings of price and inflow."""
    problem, rng = evohydro.load("olt-market").config["problem"], np.random.default_rng(seed)
    hours, model = np.arange(steps), problem["lakes"][1]
    season = np.sin(2 * np.pi * hours / 8760)
    price = 75 - 35 * np.cos(np.pi * hours / 6) - 15 * season + rng.normal(0, 15, steps)
    problem["horizon"] = {"start": "2024-01-01 00:00", "step": "1h", "steps": steps}
    problem["price_per_mwh"], problem["lakes"] = price.round(2).tolist(), []
    for i in range(lakes):
        floor_m = 13.5 * (lakes - i) - 1.5
        lake = model | {"name": f"lake{i}", "to": f"lake{i + 1}", "initial_level_m": floor_m + 1.5}
        problem["lakes"].append(lake | {"level_volume": [[floor_m, 54.6], [floor_m + 2, 76.0]]})
    problem["lakes"][0]["inflow_m3s"] = (140 + 80 * season).tolist()
    problem["lakes"][-1] |= {"to": None, "tailwater_level_m": 0}
    return problem


def measure(lakes, steps, seed):
    """A child as the search scores it: varied from repaired parents, then repaired."""
    problem, rng = long_olt(lakes, steps, seed), np.random.default_rng(seed)
    tracemalloc.start()
    model = evohydro.load(problem).model
    parents = model.sample(12, rng)
    model.evaluate(parents)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    children = model.vary(parents, parents[::-1].copy(), rng)
    started = time.process_time()
    model.evaluate(children)
    return np.array([1e3 * (time.process_time() - started) / len(children), peak_mb])


def main(options):
    measure(2, 24, 0)  # compiles
    rows = []
    for seed in seeds(options.seeds):
        found = {name: measure(*size, seed) for name, size in SIZES.items()}
        for name, figures in found.items():
            values = name, *figures, *(figures / found["base"])
            rows.append(dict(zip(("size", "ms", "MB", "time x", "memory x"), values, strict=True)))
    show(rows, "size")
