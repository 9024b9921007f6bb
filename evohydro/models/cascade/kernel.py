"""Plays decisions through time as they are, and judges the result (eq. 1-7)."""

import numpy as np

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import compiled, entry_point, inner
from evohydro.models.cascade import plant
from evohydro.models.cascade.river import (
    END_STATE,
    FLOW_SLACK_M3S,
    LEVEL_SLACK_M,
    LIMITS,
    MACHINES,
    NET_ENERGY,
    NET_INCOME,
    NONE,
    PROGRAMME,
    SPILL,
    UNIT_STARTS,
    River,
)
from evohydro.physics.curves import extrapolate, interpolate

_ITERATIONS = 200
_SETTLED_M3S = 1e-6


@inner
def release(cell: Record) -> float:
    return float(cell.flow + cell.spill)


@inner
def net_outflow(cell: Record) -> float:
    return float(cell.flow + cell.spill - cell.pump_flow)


@inner
def balance(river: River, plan: Records, t: int) -> None:
    """Eq. 1: every lake's volume and level at the end of step t."""
    for i in range(river.lakes.size):
        plan[t, i].volume = plan[t - 1, i].volume + river.limits[t, i].inflow
    for i in range(river.lakes.size):
        lake, cell = river.lakes[i], plan[t, i]
        cell.volume -= net_outflow(cell)
        cell.level = extrapolate(river.curves, lake.level_at, cell.volume)
        if lake.below != NONE:
            early = release(plan[max(t - lake.lag, 0), i])
            late = release(plan[max(t - lake.lag - 1, 0), i])
            plan[t, lake.below].volume += early + lake.late_share * (late - early) - cell.pump_flow


@inner
def _gross_head(river: River, plan: Records, start: int, end: int, i: int) -> float:
    """Between the levels' means over two rows."""
    lake = river.lakes[i]
    upper = (plan[start, i].level + plan[end, i].level) / 2
    if lake.below == NONE:
        return float(upper - river.limits[start + 1, i].tailwater_level)
    return float(upper - (plan[start, lake.below].level + plan[end, lake.below].level) / 2)


@inner
def settle(river: River, plan: Records, t: int) -> None:
    """Find step t's levels and heads. Pumped flows depend on them, so these are iterated."""
    curves = river.curves
    for i in range(river.lakes.size):
        lake, cell = river.lakes[i], plan[t, i]
        cell.pump_flow = 0.0
        if cell.pumps:
            gross = _gross_head(river, plan, t - 1, t - 1, i)
            cell.pump_flow = cell.pumps * interpolate(curves, lake.pump_flow, gross)
    for iteration in range(_ITERATIONS):
        balance(river, plan, t)
        unsettled = 0.0
        for i in range(river.lakes.size):
            lake, cell = river.lakes[i], plan[t, i]
            gross = cell.gross_head = cell.head = _gross_head(river, plan, t - 1, t, i)
            if cell.pumps:
                cell.head = plant.pump_head(curves, lake, gross, cell.pump_flow, cell.pumps)
                flow = cell.pumps * interpolate(curves, lake.pump_flow, cell.head)
                change = flow - cell.pump_flow
                unsettled = max(unsettled, abs(change))
                if abs(change) > _SETTLED_M3S and iteration < _ITERATIONS - 1:
                    cell.pump_flow += change * plant.damping(iteration)
            elif cell.units:
                cell.head = plant.turbine_head(curves, lake, gross, cell.flow, cell.units)
        if unsettled <= _SETTLED_M3S:
            break


@compiled
def excess(value: float, low: float, high: float, slack: float) -> float:
    """How far a value lies outside its limits, or 0 if by no more than the slack."""
    beyond = max(low - value, value - high)
    return beyond if beyond > slack else 0.0


@inner
def machine_excess(curves: Floats, lake: Record, cell: Record) -> float:
    """By how much the flow is beyond what the running units can do at their head."""
    if cell.pumps:
        flow = cell.pumps * interpolate(curves, lake.pump_flow, cell.head)
        return excess(cell.pump_flow, flow, flow, FLOW_SLACK_M3S)
    if cell.units == 0:
        return float(cell.flow)
    return float(turbine_excess(curves, lake, cell.head, cell.flow, cell.units))


@inner
def turbine_excess(curves: Floats, lake: Record, head: float, flow: float, units: int) -> float:
    least = units * interpolate(curves, lake.min_flow, head)
    most = units * interpolate(curves, lake.max_flow, head)
    return excess(flow, least, most, FLOW_SLACK_M3S)


@inner
def _release_excess(limit: Record, plan: Records, t: int, i: int) -> float:
    now, before, ramp = release(plan[t, i]), release(plan[t - 1, i]), limit.ramp
    beyond = excess(now, limit.min_release, limit.max_release, FLOW_SLACK_M3S)
    return beyond + excess(now, before - ramp, before + ramp, FLOW_SLACK_M3S)


@inner
def _add_violations(river: River, plan: Records, t: int, i: int, violations: Floats) -> None:
    """In metres of level; a flow counts as the level it would move in a step."""
    lake, limit, cell = river.lakes[i], river.limits[t, i], plan[t, i]
    volume, slack, most = cell.volume, lake.volume_slack, limit.max_level_change
    beyond = excess(volume, limit.min_volume, limit.max_volume, slack)
    beyond = (beyond + _release_excess(limit, plan, t, i)) / lake.area
    change = cell.level - plan[limit.day_start, i].level
    beyond += excess(change, -most, most, LEVEL_SLACK_M)
    off_programme = excess(volume, limit.programme_low, limit.programme_high, slack) / lake.area
    off_end = excess(volume, limit.end_low, limit.end_high, slack) / lake.area
    violations[LIMITS] += beyond
    violations[PROGRAMME] += off_programme
    violations[END_STATE] += off_end
    violations[MACHINES] += machine_excess(river.curves, lake, cell) / lake.area
    cell.violation = beyond + off_programme + off_end


@inner
def _power(curves: Floats, lake: Record, cell: Record) -> float:
    power = 0.0
    if cell.units:
        head = plant.turbine_head(curves, lake, cell.gross_head, cell.flow, cell.units)
        power += plant.turbine_power(curves, lake, head, cell.flow, cell.units)
    if cell.pumps:
        power -= plant.pump_power(curves, lake, cell.head, cell.pump_flow, cell.pumps)
    return power


@inner
def _add_starts(lake: Record, before: Record, cell: Record, objectives: Floats) -> None:
    starts = max(cell.units - before.units, 0) + max(cell.pumps - before.pumps, 0)
    objectives[UNIT_STARTS] += starts
    objectives[NET_INCOME] -= starts * lake.start_cost


@inner
def _in_transit(lake: Record, plan: Records, t: int, i: int) -> float:
    """Released by the end of step t, and not yet arrived."""
    volume = lake.late_share * release(plan[max(t - lake.lag, 0), i])
    for back in range(lake.lag):
        volume += release(plan[max(t - back, 0), i])
    return float(volume)


@inner
def _end_water_value(river: River, plan: Records) -> float:
    end, value = plan.shape[0] - 1, 0.0
    for i in range(river.lakes.size):
        lake = river.lakes[i]
        value += lake.end_value * (plan[end, i].volume - plan[0, i].volume)
        if lake.below != NONE:
            on_its_way = _in_transit(lake, plan, end, i) - _in_transit(lake, plan, 0, i)
            value += river.lakes[lake.below].end_value * on_its_way
    return value


@entry_point
def play(
    river: River, plan: Records, first: int, last: int, objectives: Floats, violations: Floats
) -> None:
    """Work out steps first to last, and total what their decisions earn and break."""
    for kind in range(4):
        objectives[kind] = violations[kind] = 0.0
    for t in range(first, last + 1):
        settle(river, plan, t)
        for i in range(river.lakes.size):
            lake, limit, cell = river.lakes[i], river.limits[t, i], plan[t, i]
            cell.power = _power(river.curves, lake, cell)
            energy = cell.power * river.step_h
            objectives[NET_INCOME] += energy * (limit.pumping_price if cell.pumps else limit.price)
            objectives[NET_ENERGY] += energy
            objectives[SPILL] += cell.spill * river.step_h * 3600 / 1e6
            _add_starts(lake, plan[t - 1, i], cell, objectives)
            _add_violations(river, plan, t, i, violations)
    if last == plan.shape[0] - 1:
        objectives[NET_INCOME] += _end_water_value(river, plan)
        return
    for i in range(river.lakes.size):
        _add_starts(river.lakes[i], plan[last, i], plan[last + 1, i], objectives)


@inner
def volume_limits(limit: Record) -> tuple[float, float]:
    """All limits on the volume at once. Where they conflict, the lake's own levels win."""
    low = max(limit.programme_low, limit.end_low, limit.min_volume)
    high = min(limit.programme_high, limit.end_high, limit.max_volume)
    return min(low, limit.max_volume), max(high, limit.min_volume)


@inner
def daily_limits(river: River, plan: Records, t: int, i: int) -> tuple[float, float]:
    """Eq. 4: the volumes that step t may end with, given the level at the day's start."""
    limit, volume_at = river.limits[t, i], river.lakes[i].volume_at
    if limit.max_level_change == np.inf:
        return -np.inf, np.inf
    start = plan[limit.day_start, i].level
    return (
        extrapolate(river.curves, volume_at, start - limit.max_level_change),
        extrapolate(river.curves, volume_at, start + limit.max_level_change),
    )
