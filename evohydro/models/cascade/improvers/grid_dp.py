"""Forward dynamic programming over the volumes of one or two lakes, with their true heads.

The local search and the MILP linearise the heads round one schedule, so they cannot see a better
one at other levels. This looks at all levels at once. A *label* is one way through the
steps so far. Labels that end in one cell of a grid compete, by their value plus their water's, but
each keeps its exact volumes. Each lake runs on its own clock, later by the travel time from the
lake above, so that no water is in transit.

The result is a proposal: the repair and the local search follow.
"""

import math
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record, Records, record
from evohydro.compiler import entry_point, hot, inner
from evohydro.models.cascade.river.arrays import NET_INCOME, NONE, Plan, River
from evohydro.models.cascade.river.rates import start_costs, step_gains
from evohydro.models.cascade.simulation import plant, production
from evohydro.models.cascade.simulation.commitment import starts_between
from evohydro.models.cascade.simulation.hydraulics import gross_heads, volume_limits
from evohydro.models.cascade.simulation.score import flow_rate, miss_cost, power_rate
from evohydro.models.deadline import paced
from evohydro.physics.curves import extrapolate

_WORK = 8e6
"""The budget, in cells times moves times steps, which sets how fine the grid is."""
_MOST_CELLS, _MOST_CELLS_A_LAKE = 6000, 1500
_FEWEST_CELLS = 20
"""For each lake. A coarser grid is not worth solving."""
_MOST_BREAKPOINTS = 12
"""A power table with more is thinned."""
_PART_LOADS = (0.6, 0.8)
"""Shares of the most flow to try where the power has no breakpoints."""
_HEAD_ITERATIONS, _SETTLED_SHARE = 4, 1e-3
"""A flow and its head are iterated this often, or until the flow changes by no more than this."""
_MISS = 3.0
"""Missing a daily target or an end volume costs this many times the dearest water."""
_SLACK = 1e-6
"""In m3/s or flow steps: a limit counts as met within this."""

LABEL = record(floats="rank value flow spill", ints="units parent")
"""The best way found into a cell, and its last move."""
LAKE_STATE = record(floats="volume_m3s_steps arriving release day_start_level", ints="units")
"""One lake of a label. `arriving` has left the lake above, and counts in the lake's next step."""
AXIS = record(floats="least per_cell water_value", ints="cells least_units modes")
"""One lake's side of the grid: cells of volume, and `modes` if its starts cost anything."""


class _LakeStep(NamedTuple):
    """A stage: lake i in step t, with the rates at which its results count in the objective."""

    i: int
    t: int
    breakpoints: Floats
    """One turbine's flows that are worth trying, after 0 and infinity for its limits."""
    gains: Record
    """Its outlet's, from `step_gains`."""
    income: float
    """The weight of money."""
    miss: float
    """The cost of a flow step beyond a target."""


def applies(river: River) -> bool:
    """Whether the river is one lake, or two in a row, with no rules and a short enough horizon."""
    outlets, lakes = river.outlets, river.lakes
    is_chain = outlets.size == lakes.size <= 2 and (outlets["below"][:-1] == 1).all()
    has_rules = outlets["has_time_rules"].any() or river.steps["limits_power"].any()
    return bool(is_chain and not has_rules and _cells_a_lake(river, 0.0) >= _FEWEST_CELLS)


def solve(river: River, plan: Plan, weights: Floats, water_value: Floats) -> bool:
    """Write the best decisions into the plan. False if time, or every way on, runs out."""
    steps, count, starts = len(river.steps) - 1, river.lakes.size, start_costs(river, weights)
    axes, lakes = _axes(river, starts), np.zeros((1, count), LAKE_STATE)
    lakes["volume_m3s_steps"] = plan.lakes["volume_m3s_steps"][0]
    lakes["release"] = plan.lakes["release"][0]
    lakes["day_start_level"] = river.lakes["day_start_level"]
    lakes["units"] = plan.units["units"][0] - plan.units["pumps"][0]
    cells = int(np.prod(axes["cells"] * axes["modes"]))
    grid = np.zeros(cells, LABEL)
    grid_lakes = np.zeros((cells + 1, count), LAKE_STATE)  # and a spare
    delays = [0, round(river.outlets["lag"][0] + river.outlets["late_share"][0])]
    turns = sorted((t - delays[i], i, t) for i in range(count) for t in range(1, steps + 1))
    gains, income = step_gains(river, weights), -weights[NET_INCOME]
    breakpoints = [_breakpoints(river, g) for g in range(count)]
    history, miss = [np.zeros(1, LABEL)], _MISS * np.abs(water_value).max()
    for turn in paced(len(turns), needed=len(turns)):
        clock, i, t = turns[turn]
        stage = _LakeStep(i, t, breakpoints[i], gains[t, i], income, miss)
        rows = np.clip(clock + np.array(delays[:count]), 0, steps - 1)
        axes["water_value"], grid["rank"] = water_value[rows, np.arange(count)], -np.inf
        _advance(river, stage, axes, history[-1], lakes, grid, grid_lakes)
        if not (reached := np.flatnonzero(grid["rank"] > -np.inf)).size:
            return False
        history.append(grid[reached])
        lakes = grid_lakes[reached]
    if len(history) <= len(turns):
        return False
    ends = np.zeros(len(lakes))
    _end_values(river, lakes, ends)
    best = int(np.argmax(history[-1]["value"] + income * ends))
    for (_, i, t), labels in zip(turns[::-1], history[:0:-1], strict=True):
        label, cell = labels[best], plan.units[t, i]
        cell["units"], cell["pumps"] = max(label["units"], 0), max(-label["units"], 0)
        cell["flow"], cell["pump_flow"] = max(label["flow"], 0), max(-label["flow"], 0)
        plan.lakes["spill"][t, i], best = label["spill"], label["parent"]
    return True


def _breakpoints(river: River, g: int) -> Floats:
    breakpoints = production.breakpoints(river, g, pumping=False)[0][1:-1]
    if not breakpoints.size:
        breakpoints = river.outlets["max_turbine_flow"][g] * np.array(_PART_LOADS)
    return np.append([0.0, np.inf], breakpoints[:: 1 + breakpoints.size // _MOST_BREAKPOINTS])


def _modes(river: River, starts: Floats | float) -> tuple[Floats, Floats]:
    """By outlet: the fewest units, pumps negative, and how many counts the grid keeps apart."""
    least, most = (river.availability[kind].max(axis=0) for kind in ("pumps", "turbines"))
    return -least, np.where(starts, least + most + 1, 1)


def _cells_a_lake(river: River, starts: Floats | float) -> int:
    counts = river.outlets["count"]
    moves = sum(_breakpoints(river, g).size * (1 + count) for g, count in enumerate(counts))
    cells = min(_WORK / (moves * len(river.steps)), _MOST_CELLS) / _modes(river, starts)[1].prod()
    return min(math.ceil(cells ** (1 / counts.size)), _MOST_CELLS_A_LAKE)


def _axes(river: River, starts: Floats) -> Records:
    axes, limits = np.zeros(river.lakes.size, AXIS), river.limits[1:]
    axes["least_units"], axes["modes"] = _modes(river, starts)
    axes["least"], axes["cells"] = limits["min_volume"].min(axis=0), _cells_a_lake(river, starts)
    axes["per_cell"] = axes["cells"] / (limits["max_volume"].max(axis=0) - axes["least"] + _SLACK)
    return axes


@inner
def _level(river: River, i: int, volume: float) -> float:
    curve = river.lakes[i].level_at
    return np.nan if curve == NONE else extrapolate(river.curves, curve, volume)


@inner
def _conditions(
    river: River, stage: _LakeStep, lakes: Records, outflow: float
) -> plant.HeadConditions:
    """At the step's mean levels, were the lake to let so much out."""
    outlet, limit, own = river.outlets[stage.i], river.limits[stage.t, stage.i], lakes[stage.i]
    if not np.isnan(outlet.fixed_head):
        return plant.HeadConditions(outlet.fixed_head, outlet.fixed_head, 0.0, 0.0)
    end = min(own.volume_m3s_steps + own.arriving + limit.inflow - outflow, limit.max_volume)
    upper, lower = _level(river, stage.i, (own.volume_m3s_steps + end) / 2), limit.tailwater_level
    if outlet.below != NONE:
        lower = _level(river, outlet.below, lakes[outlet.below].volume_m3s_steps)
    gross, lift = gross_heads(outlet, upper, lower)
    return plant.HeadConditions(gross, lift, 0.0, 0.0)


@inner
def _operate(
    river: River, stage: _LakeStep, lakes: Records, mode: Record, wanted: float
) -> tuple[float, float]:
    """The mode's flow nearest the wanted one at the head that it leaves, or NaN; and its power."""
    outlet = river.outlets[stage.i]
    flow = min(wanted, mode.units * outlet.max_turbine_flow) if mode.units > 0 else 0.0
    for iteration in range(_HEAD_ITERATIONS if mode.units else 0):
        conditions = _conditions(river, stage, lakes, flow)
        low, high = plant.flow_range(river.curves, outlet, conditions, mode)
        if not low <= high:
            break
        last, flow = flow, min(max(wanted, low), high)
        if abs(flow - last) <= _SETTLED_SHARE * abs(flow) or iteration == _HEAD_ITERATIONS - 1:
            return flow, plant.power(river.curves, outlet, conditions, mode.units, flow)
    return np.nan if mode.units else 0.0, 0.0


@inner
def _cell(axes: Records, lakes: Records) -> tuple[int, float]:
    """Where these lakes lie on the grid, and the value of their water."""
    cell, stored_value = 0, 0.0
    for i in range(axes.size):
        axis, volume = axes[i], lakes[i].volume_m3s_steps + lakes[i].arriving
        place = min(max(int((volume - axis.least) * axis.per_cell), 0), axis.cells - 1)
        cell = (cell * axis.cells + place) * axis.modes
        cell += (lakes[i].units - axis.least_units) % axis.modes
        stored_value += axis.water_value * volume
    return cell, stored_value


@inner
def _move(
    river: River, stage: _LakeStep, lakes: Records, units: int, flow: float, after: Records
) -> tuple[float, float]:
    """Fill in the lakes `after` a move. Returns its cost and the spill that it needs.

    The cost is infinite if it breaks a limit.
    """
    limit, own, new = river.limits[stage.t, stage.i], lakes[stage.i], after[stage.i]
    low, high = volume_limits(limit)
    volume = own.volume_m3s_steps + own.arriving + limit.inflow - flow
    least_release = max(limit.min_release, own.release + limit.min_ramp)
    spill = max(volume - limit.max_volume, least_release - max(flow, 0.0), limit.min_spill)
    volume, release = volume - spill, max(flow, 0.0) + spill
    beyond = max(limit.min_volume - volume, spill - limit.max_spill, release - limit.max_release)
    level = _level(river, stage.i, volume)
    change = level - own.day_start_level
    is_too_fast = change > limit.max_daily_change or change < limit.min_daily_change
    if is_too_fast or max(beyond, release - own.release - limit.max_ramp) > _SLACK:
        return np.inf, 0.0
    for i in range(lakes.size):
        after[i] = lakes[i]
    new.volume_m3s_steps, new.arriving, new.release, new.units = volume, 0.0, release, units
    if stage.t + 1 < river.steps.size and river.steps[stage.t + 1].day_start == stage.t:
        new.day_start_level = level
    if stage.i + 1 < lakes.size:
        after[stage.i + 1].arriving += flow + spill
    cost = -stage.gains.start * starts_between(own.units, units) - stage.gains.spilt * spill
    cost += stage.income * miss_cost(limit, release, volume) if limit.is_priced else 0.0
    return cost + stage.miss * max(low - volume, volume - high, 0.0), spill


@hot
def _wanted_flow(river: River, stage: _LakeStep, own: Record, units: int, k: int) -> float:
    """The k-th flow to try: the breakpoints, then three that just meet a limit. NaN if useless."""
    if k < stage.breakpoints.size:
        return float(units * stage.breakpoints[k]) if units else 0.0
    limit = river.limits[stage.t, stage.i]
    low, high = volume_limits(limit)
    held = own.volume_m3s_steps + own.arriving + limit.inflow - limit.min_spill
    to_limits = held - low, held - high, limit.min_release - limit.min_spill
    wanted = to_limits[k - stage.breakpoints.size]
    return wanted if 0 < wanted < units * river.outlets[stage.i].max_turbine_flow else np.nan


@hot
def _extend(
    river: River,
    stage: _LakeStep,
    axes: Records,
    labels: Records,
    parent: int,
    lakes: Records,
    mode: Record,
    grid: Records,
    grid_lakes: Records,
) -> None:
    """Extend one label by each flow of one mode, and keep those that are best in their cells."""
    units, after = mode.units, grid_lakes[-1]
    for k in range(stage.breakpoints.size + 3 if units > 0 else 2 if units else 1):
        wanted = _wanted_flow(river, stage, lakes[stage.i], units, k)
        if np.isnan(wanted):
            continue
        flow, power = _operate(river, stage, lakes, mode, wanted)
        if np.isnan(flow) or (units and not flow):
            continue
        cost, spill = _move(river, stage, lakes, units, flow, after)
        value = labels[parent].value - cost
        value += power * power_rate(stage.gains, units < 0)
        value += flow * flow_rate(stage.gains, units < 0)
        cell, stored_value = _cell(axes, after)
        label = grid[cell]
        if value + stored_value > label.rank:
            label.rank, label.value, label.parent = value + stored_value, value, parent
            label.units, label.flow, label.spill = units, flow, spill
            for i in range(axes.size):
                grid_lakes[cell, i] = after[i]


@entry_point
def _advance(
    river: River,
    stage: _LakeStep,
    axes: Records,
    labels: Records,
    lakes: Records,
    grid: Records,
    grid_lakes: Records,
) -> None:
    """One stage: extend every label by every available mode."""
    outlet, available = river.outlets[stage.i], river.availability[stage.t, stage.i]
    for parent in range(labels.size):
        for m in range(outlet.first_mode, outlet.end_mode):
            mode = river.modes[m]
            if -available.pumps <= mode.units <= available.turbines:
                _extend(river, stage, axes, labels, parent, lakes[parent], mode, grid, grid_lakes)


@entry_point
def _end_values(river: River, lakes: Records, out: Floats) -> None:
    for label in range(out.size):
        for i in range(river.lakes.size):
            volume = lakes[label, i].volume_m3s_steps + lakes[label, i].arriving
            out[label] += extrapolate(river.curves, river.lakes[i].end_value, volume)
