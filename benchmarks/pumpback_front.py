"""Shares of the exact hypervolume on Pangani's two days, beside stock pymoo NSGA-II.

The peer has pymoo's binary operators and the same repairing simulator.
"""

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.repair import Repair
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import evohydro
from benchmarks.common import DATA, seeds, show

SIGNS = np.array([1, 1, -1, -1])


class BinaryRepair(Repair):
    def _do(self, problem, genomes, **_):
        return problem.repaired(genomes)[0].astype(bool)


def share(costs, exact):
    low, span = exact.min(axis=0), np.ptp(exact, axis=0)
    span[span == 0] = 1
    found, whole = (moocore.hypervolume((each - low) / span, ref=1.1) for each in (costs, exact))
    return 100 * found / whole


def stock_nsga2(case, seed, seconds):
    """Every non-dominated cost that it saw, so that its population's size is no handicap."""
    algorithm = NSGA2(
        pop_size=100,
        sampling=BinaryRandomSampling(),
        crossover=TwoPointCrossover(),
        mutation=BitflipMutation(),
        repair=BinaryRepair(),
    )
    seen = []

    def note(state):
        seen.append(state.off.get("F")[state.off.get("CV")[:, 0] <= 0])

    problem = evohydro.load(case).problem
    minimize(problem, algorithm, TimeBasedTermination(seconds), seed=seed, callback=note)
    return moocore.filter_dominated(np.concatenate(seen))


def main(options):
    rows, third = [], options.seconds / 3
    for day in ("dry", "variable"):
        case = DATA / "cases" / f"pangani-{day}.yaml"
        exact = pd.read_csv(DATA / "reference" / f"pangani-{day}-front.csv")
        names, exact = exact.columns, exact.to_numpy() * SIGNS
        evohydro.run(case, generations=2)  # compiles
        for seed in seeds(options.seeds):
            limit = {"stop": {"time": f"{third}s", "stall": 100}}
            found = evohydro.run(case, seed=seed, workers=1, overrides=limit)
            row = {"day": day, "auto %": share(found.front[names].to_numpy() * SIGNS, exact)}
            if seed <= options.peer_seeds:
                row["stock NSGA-II %"] = share(stock_nsga2(case, seed, options.seconds), exact)
            rows.append(row | {"auto s": found.seconds, "points": len(found.front)})
    print(f"auto has at most {third:g} s, and stock NSGA-II {options.seconds:g} s")
    show(rows, "day")
