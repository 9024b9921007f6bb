"""The local search: simulated annealing of the machines' settings.

A plan's steps are solved at fixed lake levels, so that a move costs only a few snapshots. The
effect of the levels on each step is kept to first order. Between rounds the plan is repaired and
simulated exactly, and the best such plan is the result. The method is that of Kirkpatrick,
Gelatt and Vecchi (1983, doi:10.1126/science.220.4598.671).
"""

import math
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.compiler import entry_point, inlined, inner
from evohydro.models.deadline import paced
from evohydro.models.kernel_random import random_fraction
from evohydro.models.waterway.annealing_moves import MOST_TOUCHED, propose
from evohydro.models.waterway.arrays import PlanBuffers, WaterwayArrays, new_plan_buffers
from evohydro.models.waterway.plan_evaluation import (
    STEP_SOLVED,
    copy_step,
    plan_totals,
    set_volume,
    solve_step,
)
from evohydro.models.waterway.repair import repair
from evohydro.physics.machines import GRAVITY_M_S2

ROUNDS, LIMITED_ROUNDS = 10, 4
"""Temperatures in a cooling schedule; fewer under a limit on starts, since a front has many."""
MOVES_PER_STEP, FEWEST_MOVES, MOST_MOVES = 20, 50, 4000
"""In a round."""
LOG10_FIRST_TEMPERATURE = (-3.3, -2.1)
"""Its range, as a share of what one machine can earn or cost in one step."""
DIFFERENCE_SLACKS = 1e5
"""The finite difference in a lake's volume, in multiples of its slack: about a centimetre."""
PENALTY = 10.0
"""What water beyond a lake's limit costs, in multiples of what it could earn."""


class AnnealingCosts(NamedTuple):
    """The weights in the cost that is annealed. Starts up to `free_starts` cost nothing."""

    per_income: float
    per_mwh: float
    per_start: float
    free_starts: float = 0.0
    per_excess_hm3: float = 0.0


def without_limits(plant: WaterwayArrays) -> WaterwayArrays:
    """Its repair only simulates a plan, since no lake can be too high or too low."""
    high_hm3 = np.where(plant.stores["spills"], plant.high_hm3, np.inf)
    return plant._replace(low_hm3=np.full_like(plant.low_hm3, -np.inf), high_hm3=high_hm3)


def linearised(plant: WaterwayArrays, plan: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """By step and lake: the levels, whatever limits they break, and what one more hm3 costs."""
    buffers, touched = new_plan_buffers(plant), np.zeros(MOST_TOUCHED, np.int64)
    buffers.plan.settings[:] = plan
    repair(without_limits(plant), buffers)
    _round(plant, buffers, AnnealingCosts(*weights.tolist()), 0.0, 0, 0, touched)  # with no moves
    return buffers.level_m, buffers.cost_per_hm3


def improve(
    plant: WaterwayArrays, genome: Floats, weights: Floats, limit: float, seed: int
) -> None:
    """In place. The genome is by step and machine; weights are for income, energy and starts.

    Under a finite limit, starts within it are free, and others cost more than they can earn.
    """
    buffers = new_plan_buffers(plant)
    flow_m3s = plant.network.links["max_flow_m3s"][plant.conduits.shape[1] :].max()
    energy_mwh = (
        GRAVITY_M_S2 * flow_m3s * max(np.ptp(plant.stores["initial_m"]), 1.0) / 1000 * plant.step_h
    )
    price = max(np.abs(plant.sale_price).max(), np.abs(plant.pumping_price).max())
    moved_hm3 = flow_m3s * plant.step_h * 3600 / 1e6
    value = np.abs(plant.stores["value_per_hm3"]).max() * moved_hm3
    scales = [energy_mwh * price + value + plant.machines["start_cost"].max(), energy_mwh, 1.0]
    moves = int(np.clip(MOVES_PER_STEP * len(genome), FEWEST_MOVES, MOST_MOVES))
    # What one machine can earn or cost in one step.
    cost_scale = float(np.abs(weights) @ scales) or 1.0
    costs = AnnealingCosts(*weights.tolist())._replace(
        per_excess_hm3=float(PENALTY * cost_scale / moved_hm3)
    )
    rounds = ROUNDS
    if math.isfinite(limit):
        costs = costs._replace(per_start=2 * costs.per_start + cost_scale, free_starts=float(limit))
        rounds = LIMITED_ROUNDS
    rng, touched = np.random.default_rng(seed), np.zeros(MOST_TOUCHED, np.int64)
    temperature = cost_scale * 10 ** rng.uniform(*LOG10_FIRST_TEMPERATURE)
    buffers.plan.settings[:], best = genome, (math.inf, math.inf)
    for done in paced(rounds + 1):
        if done:
            cooled = temperature * ((rounds - done) / rounds) ** 2
            _round(plant, buffers, costs, cooled, moves, int(rng.integers(2**32)), touched)
        income, energy_mwh, starts, excess, failures = repair(plant, buffers)
        cost = costs.per_income * income + costs.per_mwh * energy_mwh
        cost += costs.per_start * max(starts - costs.free_starts, 0.0)
        if (merit := (excess + failures, cost)) < best:
            genome[:], best = buffers.plan.settings, merit


@inlined
def _linearise(plant: WaterwayArrays, buffers: PlanBuffers, costs: AnnealingCosts) -> None:
    """Fill in `cost_per_hm3` by finite differences."""
    plan, accepted = buffers.plan, buffers.accepted
    for step in range(len(buffers.level_m)):
        for lake in range(len(plant.stores)):
            buffers.cost_per_hm3[step, lake] = 0.0
            if accepted.moved_hm3[step, lake] == 0.0:
                continue
            volume = buffers.volume_hm3[step, lake]
            difference = DIFFERENCE_SLACKS * plant.stores[lake].slack_hm3
            set_volume(plant, buffers, step, lake, volume + difference)
            if solve_step(plant, buffers, step) == STEP_SOLVED:
                change = costs.per_income * (plan.income[step] - accepted.income[step])
                change += costs.per_mwh * (plan.energy_mwh[step] - accepted.energy_mwh[step])
                buffers.cost_per_hm3[step, lake] = change / difference
            set_volume(plant, buffers, step, lake, volume)
        copy_step(accepted, plan, step)


@entry_point
def _round(
    plant: WaterwayArrays,
    buffers: PlanBuffers,
    costs: AnnealingCosts,
    temperature: float,
    moves: int,
    seed: int,
    touched: Ints,
) -> None:
    """Linearise the plan in the levels, and then try so many moves at one temperature."""
    np.random.seed(seed)
    _linearise(plant, buffers, costs)
    cost = _cost(plant, buffers, costs)
    for _ in range(moves):
        count, solved = propose(plant, buffers, touched)
        new = _cost(plant, buffers, costs) if solved else math.inf
        source, target = buffers.accepted, buffers.plan
        # The Metropolis rule.
        if new <= cost - temperature * math.log(1.0 - random_fraction()):
            cost, source, target = new, target, source
        for place in range(count):
            copy_step(source, target, touched[place])


@inner
def _cost(plant: WaterwayArrays, buffers: PlanBuffers, costs: AnnealingCosts) -> float:
    income, energy_mwh, starts, excess, head_correction = plan_totals(plant, buffers)
    cost = costs.per_income * income + costs.per_mwh * energy_mwh + costs.per_excess_hm3 * excess
    return float(cost + costs.per_start * max(starts - costs.free_starts, 0.0) + head_correction)
