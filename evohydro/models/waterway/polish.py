"""Polishes a plan with the MILP, as a relaxation-guided neighbourhood search.

The linear relaxation names the few modes to try in each step. Branch and bound chooses among those
and the plan's own, and linear programmes then fit the loads to the new levels. Plans are by step
and machine.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from evohydro.arrays import Flags, Floats
from evohydro.models.deadline import paced, seconds_to_deadline
from evohydro.models.price_risk import Hedge
from evohydro.models.waterway.annealing import without_limits
from evohydro.models.waterway.arrays import WaterwayArrays, new_plan_buffers
from evohydro.models.waterway.milp import Precision, WaterwayMilp, load_combinations
from evohydro.models.waterway.repair import repair

COARSE, FINE = Precision(loads=4, margin=0.02), Precision(loads=12, margin=0.002)
"""The first is for choosing modes, and the second for fitting loads or for a flat front."""
MOST_OPTIONS = 40_000  # over all steps; more would take the time that the search needs
ATTEMPTS = ((1, 0.015), (2, 0.015), (24, math.inf))
"""How many steps away a mode may be borrowed, and the gap to the relaxation that is good enough."""
FITTINGS = (FINE, FINE._replace(margin=0.0))
"""The linear programmes that follow the branching, each at the levels of the last answer."""
# HiGHS's options. They keep branching short, and limit nodes rather than time so that runs repeat.
BRANCHING = {
    "mip_max_nodes": 50,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_rel_gap": 0.0,  # the cost has an arbitrary zero
}
COARSE_GAP, FINE_GAP = 1e-3, 1e-4  # of what the plan earns and spends
TOLERATED_LOSS = 2e-3  # of the same, to the fitting and the repair
ROUNDING = 1e-6  # a mode with a smaller share is not used


def is_small_enough(plant: WaterwayArrays) -> bool:
    options = len(load_combinations(plant, FINE.loads)) * len(plant.in_service)
    return len(plant.machines) > 0 and options <= MOST_OPTIONS


def polish(
    plant: WaterwayArrays, plan: Floats, weights: Floats, most_starts: float = math.inf
) -> Floats | None:
    """Weights are for income, energy and starts.

    New levels change the flows, which may spoil the answer. It is then sought again at those.
    """

    def milp(at: Floats, precision: Precision, allowed: Flags | bool) -> WaterwayMilp:
        return WaterwayMilp(plant, at, weights, most_starts, precision, allowed)

    def predicted_cost(answer: Floats) -> float:
        return _repaired(without_limits(plant), answer, weights, most_starts)[1][2]

    if not is_small_enough(plant) or seconds_to_deadline() <= 0:
        return None
    weights = weights / (np.abs(weights).max() or 1.0)  # HiGHS's tolerances are absolute
    whole = milp(plan, COARSE, True)
    relaxed = whole.solve(solve_relaxation=True)
    if (values := relaxed.values) is None:
        return None
    used, turnover = values[whole.modes] > ROUNDING, np.abs(whole.cost * values[whole.shares]).sum()
    # Where one more start gains little, the front is flat, and small differences decide it.
    is_flat = abs(relaxed.duals[whole.start_limit][0]) <= 2 * FINE_GAP * turnover
    precision, share = (FINE, FINE_GAP) if is_flat else (COARSE, COARSE_GAP)

    best, plan, least = plan, whole.plan(values), _repaired(plant, plan, weights, most_starts)[1]
    for reach, most_gap in ATTEMPTS:
        if seconds_to_deadline() <= 0:
            break
        nearby = whole.mixed(_widened(used, reach))
        narrow = milp(plan, precision, nearby | whole.modes_of(best))
        solution = narrow.solve(narrow.hint(best), **BRANCHING, mip_abs_gap=float(share * turnover))
        if solution.values is None:
            continue
        plan, chosen = narrow.plan(solution.values), solution.values[narrow.modes] > ROUNDING
        tried = [plan]
        for done in paced(len(FITTINGS)):
            fitting = milp(tried[-1], FITTINGS[done], chosen)
            if (values := fitting.solve(solve_relaxation=True).values) is None:
                break
            tried.append(fitting.plan(values))
        scored = (_repaired(plant, each, weights, most_starts) for each in tried)
        repaired, merit = min(scored, key=lambda pair: pair[1])
        if merit < least:
            best, least = repaired, merit
        loss = merit[2] - predicted_cost(plan)
        gap = solution.cost - narrow.solve(solve_relaxation=True).cost
        if not any(merit[:2]) and loss <= TOLERATED_LOSS * turnover and gap <= most_gap * turnover:
            break
    return best


def hedged(plant: WaterwayArrays, plan: Floats, weights: Floats, hedge: Hedge) -> Floats | None:
    """One pass of the same, with a cost or a limit on the risk premium."""
    if not is_small_enough(plant):
        return None
    scale = np.abs(weights).max()
    weights, hedge = weights / scale, hedge._replace(weight=hedge.weight / scale)
    allowed: Flags | bool = True
    for precision, branches in ((COARSE, False), (COARSE, True), (FINE, False)):
        milp = WaterwayMilp(plant, plan, weights, math.inf, precision, allowed)
        milp.add_hedge(hedge)
        turnover = np.abs(milp.cost).max(axis=1).sum()
        options = BRANCHING | {"mip_abs_gap": float(COARSE_GAP * turnover)}
        found = milp.solve(None, solve_relaxation=not branches, **options)
        if found.values is None:
            return plan if precision is FINE else None
        used = found.values[milp.modes] > ROUNDING
        allowed = used if branches else milp.mixed(_widened(used, 1))
        plan = milp.plan(found.values)
    return plan


def scenario_multipliers(
    plant: WaterwayArrays, plan: Floats, weights: Floats, hedge: Hedge
) -> Floats | None:
    if not is_small_enough(plant):
        return None
    milp = WaterwayMilp(plant, plan, weights, math.inf, COARSE, True)
    scenarios = milp.add_hedge(hedge)
    found = milp.solve(solve_relaxation=True)
    return None if found.values is None else found.duals[scenarios]


def _repaired(
    plant: WaterwayArrays, plan: Floats, weights: Floats, most_starts: float
) -> tuple[Floats, tuple[float, float, float]]:
    """With its breach of the lakes' limits, its starts beyond the most, and its cost."""
    buffers = new_plan_buffers(plant)
    buffers.plan.settings[:] = plan
    *objectives, excess, failures = repair(plant, buffers)
    extra_starts = max(objectives[2] - most_starts, 0.0)
    return buffers.plan.settings, (excess + failures, extra_starts, float(weights @ objectives))


def _widened(flags: Flags, reach: int) -> Flags:
    padded = np.pad(flags, [(reach, reach), (0, 0)])
    return np.asarray(sliding_window_view(padded, 2 * reach + 1, axis=0).any(axis=2))
