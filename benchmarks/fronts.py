"""Fronts of income against starts, beside one MILP for each number of starts.

The peer is HiGHS with its own defaults, on our formulation, to the same 0.1 %. Each has one core.
"""

import time

import numpy as np
import pandas as pd

import evohydro
from benchmarks.common import DATA, seeds, show
from evohydro.models.cascade.milp.model import Milp


def run_file(case):
    return {
        "problem": str(DATA / "cases" / f"{case}.yaml"),
        "objectives": ["net_income", "unit_starts"],
    }


def ours(case, seed, warm_start):
    overrides = {"algorithm.warm_start": warm_start, "bound": False}
    return evohydro.run(run_file(case), overrides=overrides, seed=seed, workers=1).front


def milp_for_each(case, seed, counts):
    model, rows = evohydro.load(run_file(case)).model, []
    simulator, weights = model._simulator(), np.array([-1.0, 0, 1e-3, 0])
    for count in counts:
        simulator.repair(model.sample(1, np.random.default_rng(seed))[0])
        free = np.ones(simulator.plan.units[1:].shape, bool)
        milp = Milp(simulator.river, simulator.plan, weights, free, np.inf)
        milp.limit_starts(count)
        milp.solve(mip_rel_gap=1e-3, random_seed=seed)
        rows.append(simulator.simulate().objectives[[0, 2]])
    return pd.DataFrame(rows, columns=["net_income", "unit_starts"])


def worst_shortfall_pct(front, exact):
    within = front["unit_starts"].to_numpy() <= exact["unit_starts"].to_numpy()[:, None]
    found = np.where(within, front["net_income"], 0.0).max(axis=1)
    return 100 * ((exact["net_income"] - found) / exact["net_income"].clip(lower=1)).max()


def main(options):
    evohydro.run("olt-week", generations=2)  # compiles
    rows = []
    for case in ("pumped", "chain"):
        exact = pd.read_csv(DATA / "reference" / f"{case}-front.csv")
        for method, count, solve, argument in (
            ("auto", options.seeds, ours, True),
            ("no warm start", options.seeds, ours, False),
            ("a MILP for each", options.peer_seeds, milp_for_each, exact["unit_starts"]),
        ):
            for seed in seeds(count):
                started = time.process_time()
                short = worst_shortfall_pct(solve(case, seed, argument), exact)
                seconds = time.process_time() - started
                print(f"{case}, {method}, seed {seed}: {short:.3f} %, {seconds:.1f} s", flush=True)
                rows.append({"case": case, "method": method, "worst %": short, "CPU s": seconds})
    show(rows, "case", "method")
