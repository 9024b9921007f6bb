"""Shares of the exact hypervolume on Pangani's two days, beside stock pymoo NSGA-II.

The peer has pymoo's binary operators and the same repairing simulator.
"""

import argparse
from pathlib import Path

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

DATA = Path(__file__).parent.parent / "tests" / "data"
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


def measure(day, seed, seconds):
    case = DATA / "cases" / f"pangani-{day}.yaml"
    exact = pd.read_csv(DATA / "reference" / f"pangani-{day}-front.csv")
    names, exact = exact.columns, exact.to_numpy() * SIGNS
    default = evohydro.run(case, seed=seed, workers=1, out=None)
    timed = evohydro.run(case, seed=seed, workers=1, time=f"{seconds}s", out=None)
    return {
        "default run, %": share(default.front[names].to_numpy() * SIGNS, exact),
        "default run, s": default.seconds,
        "default run, points": len(default.front),
        f"auto in {seconds:g} s, %": share(timed.front[names].to_numpy() * SIGNS, exact),
        f"stock in {seconds:g} s, %": share(stock_nsga2(case, seed, seconds), exact),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30.0)
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    for day in ("dry", "variable"):
        rows = [measure(day, seed, options.seconds) for seed in range(1, options.seeds + 1)]
        summary = pd.DataFrame(rows).agg(["min", "median", "max"]).T.round(3)
        print(f"pangani-{day}\n{summary}\n", flush=True)


if __name__ == "__main__":
    main()
