"""The peer for cascades: successive mixed-integer linearisation with HiGHS.

It uses the product's own linearised model, simulator and repair, and none of its search.
"""

import time

import numpy as np

from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.milp.model import Milp
from evohydro.models.deadline import deadline

INCOME = np.array([-1.0, 0, 0, 0])
GAPS = (1e-2, 1e-3, 3e-4, 1e-4)
"""A round's mixed-integer gap. Early rounds only settle the heads, so they stop sooner."""


def successive_linearisation(model, seconds, seed, enough=np.inf):
    """Pairs of seconds and the best feasible income so far."""
    started, trace = time.perf_counter(), []
    simulator = Simulator(model._river, model._start)
    genome = model.sample(1, np.random.default_rng(seed))[0]
    best, trust = simulator.repair(genome), 1.0
    free = np.ones(simulator.plan.units[1:].shape, dtype=bool)

    def left():
        return seconds - (time.perf_counter() - started)

    for turn in range(1000):
        if left() <= 0 or trust < 2e-3 or (trace and trace[-1][1] >= enough):
            break
        gap = GAPS[min(turn, len(GAPS) - 1)]
        simulator.read(genome)
        milp = Milp(simulator.river, simulator.plan, INCOME, free, trust)
        with deadline(lambda: min(left(), max(seconds / 4, 5))):
            solution = milp.solve(mip_rel_gap=gap, random_seed=seed)
        trial, solved = simulator.genome(), solution.values is not None
        score = simulator.repair(trial)
        if solved and (score.violation, -score.objectives[0]) < (
            best.violation,
            -best.objectives[0],
        ):
            genome, best = trial, score
        else:
            trust /= 2
        if best.violation == 0:
            trace.append((time.perf_counter() - started, float(best.objectives[0])))
    return trace
