"""Annealing on a plan whose steps are solved at fixed levels, so that a move costs few snapshots.

The effect of the levels on each step is kept to first order. Between rounds the plan is repaired
and walked exactly, and the best such plan is the result.
"""

import math

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.compiler import entry_point, inlined, inner
from evohydro.models.deadline import paced, seconds_to_deadline
from evohydro.models.waterway.kernel import (
    FINE,
    copy_step,
    set_volume,
    solve_step,
    tally,
)
from evohydro.models.waterway.moves import MOST_TOUCHED, chance, propose
from evohydro.models.waterway.plant import Desk, Plant, new_desk
from evohydro.models.waterway.repair import repair
from evohydro.physics.machines import GRAVITY_M_S2

ROUNDS = 10
MOVES_PER_STEP = 20  # in a round
MOST_MOVES = 4000
LOG_HEAT = (-3.3, -2.1)  # the first heat, in powers of ten of the stake
NUDGE = 1e5  # slacks, or about a centimetre
PENALTY = 10.0  # times what the water could earn


def improve(plant: Plant, genomes: Floats, weights: Floats, seeds: Ints) -> None:
    """Genomes are by row, step and machine; weights are for income, energy and starts."""
    desk = new_desk(plant)
    flow_m3s = plant.network.links["max_flow_m3s"][plant.conduits.shape[1] :].max()
    energy_mwh = (
        GRAVITY_M_S2 * flow_m3s * max(np.ptp(plant.stores["initial_m"]), 1.0) / 1000 * plant.step_h
    )
    price = max(np.abs(plant.sale_price).max(), np.abs(plant.pumping_price).max())
    moved_hm3 = flow_m3s * plant.step_h * 3600 / 1e6
    value = np.abs(plant.stores["value_per_hm3"]).max() * moved_hm3
    stakes = [energy_mwh * price + value + plant.machines["start_cost"].max(), energy_mwh, 1.0]
    moves = int(np.clip(MOVES_PER_STEP * genomes.shape[1], 50, MOST_MOVES))
    for genome, weight, seed in zip(genomes, weights, seeds, strict=True):
        stake = float(np.abs(weight) @ stakes) or 1.0  # what one machine can do in one step
        terms = np.append(weight, PENALTY * stake / moved_hm3)
        _anneal(plant, desk, genome, terms, stake, moves, np.random.default_rng(seed))


def _anneal(
    plant: Plant,
    desk: Desk,
    genome: Floats,
    weights: Floats,
    stake: float,
    moves: int,
    rng: np.random.Generator,
) -> None:
    heat, touched = stake * 10 ** rng.uniform(*LOG_HEAT), np.zeros(MOST_TOUCHED, np.int64)
    desk.plan.settings[:], best = genome, (math.inf, math.inf)
    for done in paced(ROUNDS + 1, seconds_to_deadline):
        if done:
            cooled = heat * ((ROUNDS - done) / ROUNDS) ** 2
            _round(plant, desk, weights, cooled, moves, int(rng.integers(2**32)), touched)
        *objectives, excess, failures = repair(plant, desk)
        if (merit := (excess + failures, float(weights[:3] @ objectives))) < best:
            genome[:], best = desk.plan.settings, merit


@inlined
def _linearise(plant: Plant, desk: Desk, weights: Floats) -> None:
    plan, kept = desk.plan, desk.kept
    for step in range(len(desk.level_m)):
        for lake in range(len(plant.stores)):
            desk.cost_per_hm3[step, lake] = 0.0
            if kept.moved_hm3[step, lake] == 0.0:
                continue
            volume, nudge = desk.volume_hm3[step, lake], NUDGE * plant.stores[lake].slack_hm3
            set_volume(plant, desk, step, lake, volume + nudge)
            if solve_step(plant, desk, step) == FINE:
                change = weights[0] * (plan.income[step] - kept.income[step])
                change += weights[1] * (plan.energy_mwh[step] - kept.energy_mwh[step])
                desk.cost_per_hm3[step, lake] = change / nudge
            set_volume(plant, desk, step, lake, volume)
        copy_step(kept, plan, step)


@entry_point
def _round(
    plant: Plant, desk: Desk, weights: Floats, heat: float, moves: int, seed: int, touched: Ints
) -> None:
    np.random.seed(seed)
    _linearise(plant, desk, weights)
    cost = _cost(plant, desk, weights)
    for _ in range(moves):
        count, solved = propose(plant, desk, touched)
        new = _cost(plant, desk, weights) if solved else math.inf
        source, target = desk.kept, desk.plan
        if new <= cost - heat * math.log(1.0 - chance()):
            cost, source, target = new, target, source
        for place in range(count):
            copy_step(source, target, touched[place])


@inner
def _cost(plant: Plant, desk: Desk, weights: Floats) -> float:
    income, energy_mwh, starts, excess, straying = tally(plant, desk)
    cost = weights[0] * income + weights[1] * energy_mwh + weights[2] * starts
    return float(cost + weights[3] * excess + straying)
