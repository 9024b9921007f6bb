"""Polishes a schedule by fix-and-optimise: the MILP chooses a few units anew, and all flows.

The units set free are a window of time, or those on which the schedule and the relaxation
disagree. The second is the neighbourhood of RINS: Danna, Rothberg and Le Pape (2005), "Exploring
relaxation induced neighborhoods to improve MIP solutions", Mathematical Programming 102, 71-90.
"""

import numpy as np

from evohydro.arrays import Flags, Floats
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.milp.effort import POLISH_GAP, Options
from evohydro.models.cascade.milp.model import Milp
from evohydro.models.cascade.simulation.production import PUMPS, TURBINES
from evohydro.models.deadline import seconds_to_deadline
from evohydro.models.price_risk import Hedge

_WINDOW_MODES, _SHORTEST_WINDOW = 140, 4
"""A window is as long as leaves about so many modes to choose among, and at least so many steps."""
_GOLDEN, _SILVER = 0.618, 0.414
"""The fractional parts of their multiples spread evenly, and independently of each other."""
_MOST_FREE = 100
"""Outlet-steps, in a neighbourhood of disagreement."""
_DISAGREES = 0.02
"""The least difference in units that counts."""
_NEAR_STEPS, _AGREEMENT_FACTOR, _NOISE_FACTOR = 8.0, 30, 3
"""Outlet-steps are freed in the order of their distance from a random step plus the first, times
the second where there is no disagreement, times a random factor up to the third."""
_LINEARISATIONS, _TRUST_DIVISOR = 4, 3
"""Where heads matter, the rounds of successive linearisation, and how each shrinks the region."""
_RESTORATIONS, _FIRST_FLOW_TRUST = 14, 0.1
"""The most rounds in meeting a load, and the share of a unit's flow that the first LP may move."""
_NEAR_FLOW_TRUST, _LEAST_PROGRESS = 0.02, 0.9
"""Within the first, a round that leaves over this share of the miss needs other units."""


def window(simulator: Simulator, turn: int) -> Flags:
    """All outlets over a few steps, as a load or a minimum time needs; round any broken limit.

    Successive turns spread their windows evenly over the horizon.
    """
    river, plan, steps = simulator.river, simulator.plan, simulator.steps
    longest_run = river.outlets["min_up"].max()
    length = max(_WINDOW_MODES // river.modes.size, longest_run + 1, _SHORTEST_WINDOW)
    share = turn * _GOLDEN % 1
    first = int(share * (steps + length // 2)) - 3 * length // 4  # the two ends get their share
    if (broken := np.flatnonzero(plan.lakes["violation"][1:].any(axis=1))).size:
        first = broken[int(share * broken.size)] - int(length * (turn * _SILVER % 1))
    first = min(max(first, 0), max(steps - length, 0))
    free = np.zeros(plan.units[1:].shape, bool)
    free[first : first + length] = True
    return free


def disagreement(simulator: Simulator, relaxed: Floats, rng: np.random.Generator) -> Flags:
    """Outlet-steps near one moment, mostly those whose units differ from the `relaxed` points'."""
    cells = simulator.plan.units[1:]
    differs = np.abs(cells["units"] - relaxed[..., TURBINES]) > _DISAGREES
    differs |= np.abs(cells["pumps"] - relaxed[..., PUMPS]) > _DISAGREES
    distance = np.abs(np.arange(len(cells)) - rng.integers(len(cells)))[:, None] + _NEAR_STEPS
    distance = distance * np.where(differs, 1, _AGREEMENT_FACTOR)
    order = (distance * rng.uniform(1, _NOISE_FACTOR, cells.shape)).ravel()
    return np.reshape(order.argsort().argsort() < _MOST_FREE, cells.shape)


def reoptimised(
    simulator: Simulator,
    genome: Floats,
    weights: Floats,
    free: Flags,
    trust: float,
    options: Options,
    hedge: Hedge | None = None,
) -> Floats | None:
    """A repaired genome with the `free` units chosen anew, or None if the solver found none.

    After the MILP, linear programmes settle the flows on the heads that it gave. The
    simulator's plan is overwritten.
    """
    river, best, best_rank = simulator.river, None, (np.inf, np.inf)
    options = {"mip_rel_gap": POLISH_GAP} | options
    for _ in range(_LINEARISATIONS if river.outlets["needs_head"].any() else 1):
        simulator.read(genome)
        milp = Milp(river, simulator.plan, weights, free, trust)
        if hedge:
            milp.add_hedge(hedge)
        if seconds_to_deadline() <= 0 or milp.solve(**options).values is None:
            break
        genome = simulator.genome()
        trial = genome.copy()
        score = simulator.repair(trial)
        cost = float(weights @ score.objectives)
        if hedge:
            cost += hedge.weight * hedge.risk.premium(simulator.plan.units["power"][1:])
        if (rank := (score.violation, cost)) < best_rank:
            best, best_rank = trial, rank
        free, trust = np.zeros_like(free), trust / _TRUST_DIVISOR
    return best


def restored(simulator: Simulator, genome: Floats, free: Flags, options: Options) -> Floats | None:
    """As `reoptimised`, but it seeks only to meet the limits on the river's power.

    A load leaves no room for a linearisation's error, so these programmes may miss it, and minimise
    the miss. Each is drawn through points nearer to the last one's flows, until the error is gone.
    """
    river, best, least = simulator.river, None, np.inf
    trust, flow_trust, missed_mw = 1.0, np.inf, np.inf
    for _ in range(_RESTORATIONS if river.outlets["needs_head"].any() else 1):
        simulator.read(genome)
        milp = Milp(river, simulator.plan, np.zeros(4), free, trust, flow_trust, is_strict=True)
        milp.minimise_missed_power()
        if seconds_to_deadline() <= 0 or (solved := milp.solve(**options)).values is None:
            break
        genome = simulator.genome()
        trial = genome.copy()
        if (violation := simulator.repair(trial).violation) < least:
            best, least = trial, violation
        is_stuck = flow_trust < _NEAR_FLOW_TRUST and solved.cost > _LEAST_PROGRESS * missed_mw > 0
        if not violation or is_stuck:
            break
        shrinking = 2 if solved.cost else 4
        trust, flow_trust = trust / shrinking, min(flow_trust / shrinking, _FIRST_FLOW_TRUST)
        free, missed_mw = np.zeros_like(free), solved.cost
    return best
