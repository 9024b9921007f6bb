"""A mixed-integer programme that plans the whole horizon anew, at the levels of a good plan.

Each step takes one mode, which says how many pumps and turbines run, and mixes that mode's
tabulated loads. The head's effect is kept to first order, so the answer is only a proposal.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from evohydro.arrays import Flags, Floats, Ints
from evohydro.models.deadline import seconds_to_deadline
from evohydro.models.program import BRIEF, Program
from evohydro.models.waterway.extended import simulate_periods
from evohydro.models.waterway.plant import NO_LAKE, Plant
from evohydro.models.waterway.simulator import simulate
from evohydro.models.waterway.solver import SOLVED
from evohydro.models.waterway.spec import WaterwaySpec

LOADS = np.linspace(0.0, 1.0, 12)
MOST_OPTIONS = 40_000  # over all steps; more would take the time that the search needs
PASSES = 3  # the later ones keep the modes, and fit the loads to the new levels
NUDGE_M = 0.01


def polish(
    spec: WaterwaySpec,
    plant: Plant,
    plan: Floats,
    weights: Floats,
    seconds_left: Callable[[], float],
) -> Floats | None:
    """Plans are by step and machine; weights are for income, energy and starts."""
    choices = _choices(plant)
    if len(choices) * len(plan) > MOST_OPTIONS:
        return None
    (options, mode_of), best = _options(plant, choices), None
    allowed = np.ones(options.shape[:2], np.bool_)
    for _ in range(PASSES):
        if min(seconds_left(), seconds_to_deadline()) <= 0:
            break
        program, shares = _programme(spec, plant, plan, weights, options, mode_of, allowed)
        values = program.solve(seconds_left, None, **BRIEF, mip_rel_gap=1e-5).values
        if values is None:
            break
        best = plan = np.einsum("so,som->sm", values[shares], options)
        plan[plan < 0.5 * plant.machines["least"]] = 0.0  # the solver's rounding
        allowed = mode_of == mode_of[values[shares].argmax(axis=1)][:, None]
    return best


def _programme(
    spec: WaterwaySpec,
    plant: Plant,
    plan: Floats,
    weights: Floats,
    options: Floats,
    mode_of: Ints,
    allowed: Flags,
) -> tuple[Program, Ints]:
    """The programme at this plan's levels, and its shares by step and option."""
    steps, machines = plan.shape
    levels = simulate(spec, plant.network, plan)[0].level_m[:-1]
    cost, gain_hm3, usable = _tabulate(plant, levels, options, weights)
    usable &= allowed & ~((options > 0) @ plant.never_together & (options > 0)).any(axis=2)
    program = Program()
    shares = program.variables(cost.shape, 0.0, usable, cost * usable)
    modes = program.variables((steps, mode_of.max() + 1), 0.0, 1.0, whole=True)
    program.add(program.rows(modes.shape, (-1.0, modes), low=0, high=0)[:, mode_of], 1.0, shares)
    program.add(program.rows((steps, 1), low=1.0, high=1.0), 1.0, modes)

    runs = options[:, np.unique(mode_of, return_index=True)[1]] > 0
    per_start = np.maximum(weights[2] - weights[0] * plant.machines["start_cost"], 0.0)
    before = np.zeros(plan.shape)
    before[0] = plant.machines["initially_running"]
    starts = program.variables((steps, machines), 0.0, 1.0, per_start)
    rows = program.rows(plan.shape, (1.0, starts), low=-before)[:, None]
    program.add(rows, -1.0 * runs, modes[..., None])
    program.add(rows[1:], runs[:-1], modes[:-1, :, None])

    stores, inflow = plant.stores, plant.inflow_hm3.copy()
    inflow[0] += stores["initial_hm3"]
    held = _head_costs(plant, levels, plan, weights, spec)
    held = np.vstack([held[1:], weights[0] * stores["value_per_hm3"]])
    volume = program.variables(levels.shape, plant.low_hm3, plant.high_hm3, held)
    spill = program.variables(levels.shape, 0.0, np.where(stores["spills"], np.inf, 0.0))
    balance = program.rows(levels.shape, (1.0, volume), (1.0, spill), low=inflow, high=inflow)
    program.add(balance[1:], -1.0, volume[:-1])
    program.add(balance[:, None], -gain_hm3, shares[..., None])
    passes_on = stores["spill_to"] != NO_LAKE
    program.add(balance[:, stores["spill_to"][passes_on]], -1.0, spill[:, passes_on])

    return program, shares


def _choices(plant: Plant) -> Floats:
    """Rows of the pumps and turbines that run, the last turbine's load and that of the others."""
    pumps = int(plant.machines["pumps"].sum())
    loads = LOADS if plant.machines["governed"].any() else LOADS[-1:]
    counts = product(range(pumps + 1), range(len(plant.machines) - pumps + 1))
    rows = [
        (pumping, turbines, load if turbines else 1.0, others if turbines > 1 else 1.0)
        for (pumping, turbines), load in product(counts, loads)
        for others in (load, 1.0)
    ]
    return np.unique(rows, axis=0)


def _options(plant: Plant, choices: Floats) -> tuple[Floats, Ints]:
    """Settings by step, option and machine, and each option's mode. The first in service run."""
    machines, in_service = plant.machines, plant.in_service[:, None]
    pumps = machines["pumps"] > 0
    rank = np.where(pumps, (in_service & pumps).cumsum(2), (in_service & ~pumps).cumsum(2))
    count = np.where(pumps, choices[:, :1], choices[:, 1:2])
    load = np.where(rank == count, choices[:, 2:3], choices[:, 3:])
    settings = machines["least"] + load * (machines["most"] - machines["least"])
    mode_of = np.unique(choices[:, :2], axis=0, return_inverse=True)[1].ravel()
    return settings * (in_service & (rank <= count)), mode_of


def _tabulate(
    plant: Plant, levels_m: Floats, options: Floats, weights: Floats
) -> tuple[Floats, Floats, Flags]:
    """By step and option: the cost, each lake's gain, and whether there is an operating point."""
    steps, count, _ = options.shape
    links = np.hstack([plant.conduits.repeat(count, 0), options.reshape(steps * count, -1)])
    idle, step_s = np.zeros((1, len(plant.stores))), plant.step_h * 3600
    found = simulate_periods(plant.network, levels_m.repeat(count, 0), idle, links[:, None], step_s)
    solved = found.status.reshape(steps, count) == SOLVED
    mwh = np.where(solved[..., None], found.power_mw.reshape(steps, count, -1), 0.0) * plant.step_h
    price = np.where(mwh > 0, plant.sale_price[:, None, None], plant.pumping_price[:, None, None])
    gain_hm3 = np.diff(found.volume_hm3, axis=1).reshape(steps, count, -1)
    return (mwh * (weights[0] * price + weights[1])).sum(axis=2), gain_hm3, solved


def _head_costs(
    plant: Plant, levels_m: Floats, plan: Floats, weights: Floats, spec: WaterwaySpec
) -> Floats:
    """What one more hm3 at a step's start costs in that step, by step and lake."""
    base, _, solved = _tabulate(plant, levels_m, plan[:, None], weights)
    costs = np.zeros_like(levels_m)
    for index, lake in enumerate(spec.lakes):
        raised = levels_m + NUDGE_M * (np.arange(len(spec.lakes)) == index)
        cost, _, also = _tabulate(plant, raised, plan[:, None], weights)
        more_hm3 = lake.volume_hm3(raised[:, index]) - lake.volume_hm3(
            raised[:, index] - 2 * NUDGE_M
        )
        is_known = (solved & also)[:, 0] & (more_hm3 > 0)
        np.divide(2 * (cost - base)[:, 0], more_hm3, out=costs[:, index], where=is_known)
    return costs
