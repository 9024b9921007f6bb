"""The water balance of a step: the volumes, levels, heads and powers that its decisions give.

These are eq. 1-6. A step is *settled* once its levels, heads and pumped flows agree with each other
and with its decisions, which `settle` reaches by fixed-point iteration.
"""

import numpy as np

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import entry_point, hot, inner
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.simulation import plant
from evohydro.physics.curves import extrapolate, interpolate

_ITERATIONS = 200
_SETTLED_M3S = 1e-6
"""A step is settled when no pumped flow changes by more than this, or the iterations run out."""


@hot
def running(cell: Record) -> int:
    """The units that run, pumps negative."""
    return int(cell.units - cell.pumps)


@hot
def net_flow(cell: Record) -> float:
    return float(cell.flow - cell.pump_flow)


@hot
def net_outflow(lake_cell: Record) -> float:
    return float(lake_cell.release - lake_cell.pumped)


@hot
def set_units(lake_cell: Record, cell: Record, units: int, flow: float) -> None:
    """Change an outlet's operating point, and its lake's totals with it."""
    lake_cell.release += max(flow, 0.0) - cell.flow
    lake_cell.pumped += max(-flow, 0.0) - cell.pump_flow
    units = units if flow else 0
    cell.units, cell.pumps = max(units, 0), max(-units, 0)
    cell.flow, cell.pump_flow = max(flow, 0.0), max(-flow, 0.0)


@inner
def update_power(curves: Floats, outlet: Record, cell: Record) -> None:
    """After `set_units`, at the levels that the step had before."""
    units, flow = running(cell), net_flow(cell)
    cell.head, cell.power = cell.gross_head, 0.0
    if units:
        cell.head = plant.net_head(curves, outlet, plant.conditions_of(cell), units, flow)
        cell.power = plant.power_at_head(curves, outlet, cell.head, units, flow)


@hot
def power_at_flow(curves: Floats, outlet: Record, cell: Record, flow: float) -> float:
    """What a cell's running units would give at another flow."""
    return plant.power(curves, outlet, plant.conditions_of(cell), running(cell), flow)


@hot
def set_spill(lake_cell: Record, spill: float) -> None:
    lake_cell.release += spill - lake_cell.spill
    lake_cell.spill = spill


@hot
def balance(river: River, plan: Plan, t: int) -> None:
    """Eq. 1: every lake's volume and level at the end of step t."""
    lake_cells, cells = plan
    for i in range(river.lakes.size):
        before = lake_cells[t - 1, i].volume_m3s_steps
        lake_cells[t, i].volume_m3s_steps = before + river.limits[t, i].inflow
    for i in range(river.lakes.size):
        lake, lake_cell, release, pumped = river.lakes[i], lake_cells[t, i], 0.0, 0.0
        for g in range(lake.first_outlet, lake.end_outlet):
            outlet, cell = river.outlets[g], cells[t, g]
            release, pumped = release + cell.flow, pumped + cell.pump_flow
            if outlet.below != NONE:
                early = cells[max(t - outlet.lag, 0), g].flow
                late = cells[max(t - outlet.lag - 1, 0), g].flow
                arriving = early + outlet.late_share * (late - early)
                lake_cells[t, outlet.below].volume_m3s_steps += arriving - cell.pump_flow
        lake_cell.volume_m3s_steps -= release + lake_cell.spill - pumped
        if lake.overflow_from != NONE:
            brimming = lake_cell.volume_m3s_steps
            lake_cell.overflow = interpolate(river.curves, lake.overflow_from, brimming)
            lake_cell.volume_m3s_steps -= lake_cell.overflow
        lake_cell.release, lake_cell.pumped = release + lake_cell.spill + lake_cell.overflow, pumped
        lake_cell.level = np.nan
        if lake.level_at != NONE:
            lake_cell.level = extrapolate(river.curves, lake.level_at, lake_cell.volume_m3s_steps)
        if lake.below != NONE:
            early = spilt(lake_cells[max(t - lake.lag, 0), i])
            late = spilt(lake_cells[max(t - lake.lag - 1, 0), i])
            lake_cells[t, lake.below].volume_m3s_steps += early + lake.late_share * (late - early)


@hot
def spilt(lake_cell: Record) -> float:
    """All that passes the turbines by: spill and overflow."""
    return float(lake_cell.spill + lake_cell.overflow)


@hot
def gross_heads(outlet: Record, upper: float, lower: float) -> tuple[float, float]:
    """For generating and for pumping, between these levels. The lower may be NaN."""
    lift = upper - (outlet.outlet_level if np.isnan(lower) else lower)
    return upper - outlet.outlet_level if outlet.outlet_level > lower else lift, lift


@hot
def _find_heads(outlet: Record, limit: Record, start: Records, end: Records, cell: Record) -> None:
    """Gross heads, between the levels' means over two rows."""
    cell.gross_head = cell.lift = outlet.fixed_head
    if np.isnan(outlet.fixed_head):
        upper = (start[outlet.lake].level + end[outlet.lake].level) / 2
        lower = limit.tailwater_level
        if outlet.below != NONE:
            lower = (start[outlet.below].level + end[outlet.below].level) / 2
        cell.gross_head, cell.lift = gross_heads(outlet, upper, lower)


@hot
def _update_head(curves: Floats, outlet: Record, cell: Record, iteration: int) -> bool:
    """Find the net head. True if a fixed-speed pump's flow had to move to suit it."""
    cell.head, conditions = cell.gross_head, plant.conditions_of(cell)
    if cell.pumps:
        cell.head = plant.net_head(curves, outlet, conditions, -cell.pumps, -cell.pump_flow)
        change = cell.pumps * interpolate(curves, outlet.pump_flow, cell.head) - cell.pump_flow
        if abs(change) > _SETTLED_M3S and not outlet.has_variable_speed:
            # The last iteration keeps the flow that the balance was worked out with.
            cell.pump_flow += change * plant.damping(iteration) * (iteration < _ITERATIONS - 1)
            return True
    elif cell.units:
        cell.head = plant.net_head(curves, outlet, conditions, cell.units, cell.flow)
    return False


@inner
def settle(river: River, plan: Plan, t: int, all_powers: bool) -> None:
    """Find step t's levels and heads, and all powers or else those that a limit depends on.

    Pumped flows depend on the heads, so it iterates.
    """
    curves, cells = river.curves, plan.units[t]
    before, lake_cells = plan.lakes[t - 1], plan.lakes[t]
    for g in range(river.outlets.size):
        outlet, cell = river.outlets[g], cells[g]
        if not (cell.pumps or outlet.has_variable_speed):
            cell.pump_flow = 0.0
        elif not outlet.has_variable_speed:
            _find_heads(outlet, river.limits[t, outlet.lake], before, before, cell)
            cell.pump_flow = cell.pumps * interpolate(curves, outlet.pump_flow, cell.lift)
    for iteration in range(_ITERATIONS):
        balance(river, plan, t)
        unsettled = False
        for g in range(river.outlets.size):
            outlet, cell = river.outlets[g], cells[g]
            _find_heads(outlet, river.limits[t, outlet.lake], before, lake_cells, cell)
            cell.tail_spill = spilt(lake_cells[outlet.lake]) if outlet.rise_includes_spill else 0.0
            cell.other_flow = 0.0
            for other in range(outlet.first_sibling, outlet.end_sibling):
                cell.other_flow += abs(net_flow(cells[other])) if other != g else 0.0
            unsettled |= _update_head(curves, outlet, cell, iteration)
        if not unsettled:
            break
    for g in range(river.outlets.size):
        outlet, cell = river.outlets[g], cells[g]
        cell.power = 0.0
        if not (all_powers or outlet.limits_power or river.steps[t].limits_power):
            continue
        if cell.pumps:  # a given schedule may generate as well, which the audit reports
            drawn = plant.power_at_head(curves, outlet, cell.head, -cell.pumps, -cell.pump_flow)
            conditions = plant.conditions_of(cell)
            cell.power = plant.power(curves, outlet, conditions, cell.units, cell.flow) + drawn
        elif cell.units:
            cell.power = plant.power_at_head(curves, outlet, cell.head, cell.units, cell.flow)


@hot
def most_spill(curves: Floats, lake: Record, limit: Record, lake_cell: Record) -> float:
    """What the gates can pass, allowing for the fall in level that this itself causes."""
    if lake.capacity_from == NONE:
        return float(limit.max_spill)
    unspilt = lake_cell.volume_m3s_steps + spilt(lake_cell)
    return float(min(limit.max_spill, interpolate(curves, lake.capacity_from, unspilt)))


@hot
def day_start_level(river: River, plan: Plan, t: int, i: int) -> float:
    """Where the level stood when step t's calendar day began."""
    row = river.steps[t].day_start
    return float(plan.lakes[row, i].level if row else river.lakes[i].day_start_level)


@entry_point
def end_water(river: River, plan: Plan, i: int) -> float:
    """What lake i holds at the horizon's end, with the water still on its way to it."""
    end = plan.lakes.shape[0] - 1
    volume = plan.lakes[end, i].volume_m3s_steps + river.lakes[i].arriving_later
    for g in range(river.lakes[i].first_outlet):
        outlet = river.outlets[g]
        for back in range(min(outlet.lag + 1, end) if outlet.below == i else 0):
            share = outlet.late_share if back == outlet.lag else 1
            volume += plan.units[end - back, g].flow * share
    for upper in range(i):
        lake = river.lakes[upper]
        for back in range(min(lake.lag + 1, end) if lake.below == i else 0):
            share = lake.late_share if back == lake.lag else 1
            volume += spilt(plan.lakes[end - back, upper]) * share
    return float(volume)


@hot
def volume_limits(limit: Record) -> tuple[float, float]:
    """All limits on the volume at once. Where they conflict, the lake's own levels win."""
    low = max(limit.min_daily_target, limit.min_end, limit.min_volume)
    high = min(limit.max_daily_target, limit.max_end, limit.max_volume)
    return min(low, limit.max_volume), max(high, limit.min_volume)


@hot
def has_daily_limit(limit: Record) -> bool:
    return bool(limit.max_daily_change < np.inf or limit.min_daily_change > -np.inf)


@hot
def daily_limits(river: River, plan: Plan, t: int, i: int) -> tuple[float, float]:
    """Eq. 4: the volumes that step t may end with, given the level at the day's start."""
    limit, volume_at = river.limits[t, i], river.lakes[i].volume_at
    if not has_daily_limit(limit):
        return -np.inf, np.inf
    start = day_start_level(river, plan, t, i)
    return (
        extrapolate(river.curves, volume_at, start + limit.min_daily_change),
        extrapolate(river.curves, volume_at, start + limit.max_daily_change),
    )
