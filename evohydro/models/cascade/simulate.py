"""Plays decisions through time as they are, and judges the result (eq. 1-7)."""

import numpy as np

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import compiled, entry_point, hot, inner
from evohydro.models.cascade import plant
from evohydro.models.cascade.arrays import (
    END_STATE,
    FLOW_SLACK_M3S,
    LEVEL_SLACK_M,
    LIMITS,
    MACHINES,
    NET_ENERGY,
    NET_INCOME,
    NONE,
    POWER_SLACK_MW,
    PROGRAMME,
    SPILL,
    UNIT_STARTS,
    Plan,
    River,
)
from evohydro.models.cascade.commitment import allowed_units, starts
from evohydro.physics.curves import extrapolate, interpolate

_ITERATIONS = 200
_SETTLED_M3S = 1e-6
# Violations are in metres of level. A flow counts as the level that it would move in a step.
_METRES_PER_MW, _METRES_PER_UNIT = 0.01, 1.0


@hot
def running(cell: Record) -> int:
    return int(cell.units - cell.pumps)


@hot
def net_flow(cell: Record) -> float:
    return float(cell.flow - cell.pump_flow)


@hot
def net_outflow(store: Record) -> float:
    return float(store.release - store.pumped)


@hot
def set_units(store: Record, cell: Record, units: int, flow: float) -> None:
    """Change an outlet's operating point, and its lake's totals with it."""
    store.release += max(flow, 0.0) - cell.flow
    store.pumped += max(-flow, 0.0) - cell.pump_flow
    units = units if flow else 0
    cell.units, cell.pumps = max(units, 0), max(-units, 0)
    cell.flow, cell.pump_flow = max(flow, 0.0), max(-flow, 0.0)


@inner
def update_power(curves: Floats, outlet: Record, cell: Record) -> None:
    """After `set_units`, at the levels that the step had before."""
    units, flow = running(cell), net_flow(cell)
    cell.head, cell.power = cell.gross_head, 0.0
    if units:
        cell.head = plant.net_head(curves, outlet, plant.site_of(cell), units, flow)
        cell.power = plant.power_at_head(curves, outlet, cell.head, units, flow)


@hot
def set_spill(store: Record, spill: float) -> None:
    store.release += spill - store.spill
    store.spill = spill


@hot
def balance(river: River, plan: Plan, t: int) -> None:
    """Eq. 1: every lake's volume and level at the end of step t."""
    stores, cells = plan
    for i in range(river.lakes.size):
        stores[t, i].volume = stores[t - 1, i].volume + river.limits[t, i].inflow
    for i in range(river.lakes.size):
        lake, store, release, pumped = river.lakes[i], stores[t, i], 0.0, 0.0
        for g in range(lake.first_outlet, lake.end_outlet):
            outlet, cell = river.outlets[g], cells[t, g]
            release, pumped = release + cell.flow, pumped + cell.pump_flow
            if outlet.below != NONE:
                early = cells[max(t - outlet.lag, 0), g].flow
                late = cells[max(t - outlet.lag - 1, 0), g].flow
                arriving = early + outlet.late_share * (late - early)
                stores[t, outlet.below].volume += arriving - cell.pump_flow
        store.volume -= release + store.spill - pumped
        if lake.overflow_from != NONE:
            store.overflow = interpolate(river.curves, lake.overflow_from, store.volume)
            store.volume -= store.overflow
        store.release, store.pumped = release + store.spill + store.overflow, pumped
        store.level = np.nan
        if lake.level_at != NONE:
            store.level = extrapolate(river.curves, lake.level_at, store.volume)
        if lake.below != NONE:
            early = _spilt(stores[max(t - lake.lag, 0), i])
            late = _spilt(stores[max(t - lake.lag - 1, 0), i])
            stores[t, lake.below].volume += early + lake.late_share * (late - early)


@hot
def _spilt(store: Record) -> float:
    return float(store.spill + store.overflow)


@hot
def _find_heads(outlet: Record, limit: Record, start: Records, end: Records, cell: Record) -> None:
    """Gross heads, between the levels' means over two rows."""
    cell.gross_head = cell.lift = outlet.fixed_head
    if np.isnan(outlet.fixed_head):
        upper, lower = (
            (start[outlet.lake].level + end[outlet.lake].level) / 2,
            limit.tailwater_level,
        )
        if outlet.below != NONE:
            lower = (start[outlet.below].level + end[outlet.below].level) / 2
        cell.lift = upper - (outlet.outlet_level if np.isnan(lower) else lower)
        cell.gross_head = upper - outlet.outlet_level if outlet.outlet_level > lower else cell.lift


@inner
def settle(river: River, plan: Plan, t: int, all_powers: bool) -> None:
    """Find step t's levels and heads, and all powers or else those that a limit depends on.

    Pumped flows depend on the heads, so it iterates.
    """
    curves, before, stores, cells = river.curves, plan.lakes[t - 1], plan.lakes[t], plan.units[t]
    for g in range(river.outlets.size):
        outlet, cell = river.outlets[g], cells[g]
        if not (cell.pumps or outlet.has_variable_speed):
            cell.pump_flow = 0.0
        elif not outlet.has_variable_speed:
            _find_heads(outlet, river.limits[t, outlet.lake], before, before, cell)
            cell.pump_flow = cell.pumps * interpolate(curves, outlet.pump_flow, cell.lift)
    for iteration in range(_ITERATIONS):
        balance(river, plan, t)
        unsettled = 0.0
        for g in range(river.outlets.size):
            outlet, cell = river.outlets[g], cells[g]
            _find_heads(outlet, river.limits[t, outlet.lake], before, stores, cell)
            cell.tail_spill = _spilt(stores[outlet.lake]) if outlet.rise_includes_spill else 0.0
            cell.other_flow = 0.0
            for other in range(outlet.first_sibling, outlet.end_sibling):
                cell.other_flow += abs(net_flow(cells[other])) if other != g else 0.0
            cell.head, site = cell.gross_head, plant.site_of(cell)
            if cell.pumps:
                cell.head = plant.net_head(curves, outlet, site, -cell.pumps, -cell.pump_flow)
                change = (
                    cell.pumps * interpolate(curves, outlet.pump_flow, cell.head) - cell.pump_flow
                )
                if abs(change) > _SETTLED_M3S and not outlet.has_variable_speed:
                    unsettled = abs(change)
                    cell.pump_flow += (
                        change * plant.damping(iteration) * (iteration < _ITERATIONS - 1)
                    )
            elif cell.units:
                cell.head = plant.net_head(curves, outlet, site, cell.units, cell.flow)
        if not unsettled:
            break
    for g in range(river.outlets.size):
        outlet, cell = river.outlets[g], cells[g]
        cell.power = 0.0
        if not (all_powers or outlet.limits_power or river.steps[t].limits_power):
            continue
        if cell.pumps:  # a given schedule may generate as well, which the audit reports
            cell.power = plant.power(curves, outlet, plant.site_of(cell), cell.units, cell.flow)
            cell.power += plant.power_at_head(
                curves, outlet, cell.head, -cell.pumps, -cell.pump_flow
            )
        elif cell.units:
            cell.power = plant.power_at_head(curves, outlet, cell.head, cell.units, cell.flow)


@compiled
def excess(value: float, low: float, high: float, slack: float) -> float:
    """How far a value lies outside its limits, or 0 if by no more than the slack."""
    beyond = max(low - value, value - high)
    return beyond if beyond > slack else 0.0


@hot
def mode_excess(mode: Record, cell: Record) -> float:
    """How far a settled cell lies from the band of a mode with its number of units."""
    count, flow = abs(mode.units), abs(net_flow(cell))
    beyond = excess(flow, count * mode.least_flow, count * mode.most_flow, FLOW_SLACK_M3S)
    least, most = count * mode.least_power, count * mode.most_power
    return beyond + excess(abs(cell.power), least, most, POWER_SLACK_MW)


@hot
def machine_excess(curves: Floats, modes: Records, outlet: Record, cell: Record) -> float:
    """By how much a settled cell is beyond what its running units can do at their head."""
    if not cell.units and not cell.pumps:
        return float(cell.flow)
    beyond = np.inf
    for m in range(outlet.first_mode, outlet.end_mode):
        if modes[m].units == running(cell):
            beyond = min(beyond, mode_excess(modes[m], cell))
    if cell.pumps:
        if not outlet.has_variable_speed:
            flow = cell.pumps * interpolate(curves, outlet.pump_flow, cell.head)
            beyond += excess(cell.pump_flow, flow, flow, FLOW_SLACK_M3S)
        return float(beyond + (cell.pump_flow if cell.head > outlet.most_pump_head else 0.0))
    least = cell.units * interpolate(curves, outlet.min_flow, cell.head)
    most = cell.units * interpolate(curves, outlet.max_flow, cell.head)
    beyond += excess(cell.flow, least, most, FLOW_SLACK_M3S)
    return float(beyond + (cell.flow if cell.head < outlet.least_head else 0.0))


@hot
def most_spill(curves: Floats, lake: Record, limit: Record, store: Record) -> float:
    """What the gates can pass, allowing for the fall in level that this itself causes."""
    if lake.capacity_from == NONE:
        return float(limit.max_spill)
    capacity = interpolate(curves, lake.capacity_from, store.volume + _spilt(store))
    return float(min(limit.max_spill, capacity))


@inner
def miss_cost(limit: Record, release: float, volume: float) -> float:
    """The price of missing a lake's priced limits in one step."""
    cost = limit.min_release_price * max(limit.priced_min_release - release, 0.0)
    cost += limit.max_release_price * max(release - limit.priced_max_release, 0.0)
    cost += limit.min_volume_price * max(limit.priced_min_volume - volume, 0.0)
    return float(cost + limit.max_volume_price * max(volume - limit.priced_max_volume, 0.0))


@hot
def dawn_level(river: River, plan: Plan, t: int, i: int) -> float:
    """Where the level stood when step t's calendar day began."""
    row = river.steps[t].day_start
    return float(plan.lakes[row, i].level if row else river.lakes[i].dawn_level)


@hot
def _judge_lake(river: River, plan: Plan, t: int, i: int, violations: Floats) -> None:
    lake, limit, store = river.lakes[i], river.limits[t, i], plan.lakes[t, i]
    volume, slack, ramp = (
        store.volume,
        lake.volume_slack,
        store.release - plan.lakes[t - 1, i].release,
    )
    beyond = excess(volume, limit.min_volume, limit.max_volume, slack)
    beyond += excess(store.release, limit.min_release, limit.max_release, FLOW_SLACK_M3S)
    beyond += excess(ramp, limit.min_ramp, limit.max_ramp, FLOW_SLACK_M3S)
    gates = limit.max_spill
    if lake.capacity_at != NONE:
        gates = min(gates, interpolate(river.curves, lake.capacity_at, volume))
    beyond = (beyond + excess(store.spill, limit.min_spill, gates, FLOW_SLACK_M3S)) / lake.area
    if limits_day(limit):
        change = store.level - dawn_level(river, plan, t, i)
        beyond += excess(change, limit.min_daily_change, limit.max_daily_change, LEVEL_SLACK_M)
    off_programme = excess(volume, limit.min_programme, limit.max_programme, slack) / lake.area
    off_end = excess(volume, limit.min_end, limit.max_end, slack) / lake.area
    violations[LIMITS] += beyond
    violations[PROGRAMME] += off_programme
    violations[END_STATE] += off_end
    store.violation = beyond + off_programme + off_end


@inner
def _commitment_excess(river: River, plan: Plan, t: int, g: int) -> int:
    """Units that run, or rest, against the outlet's minimum times."""
    cells, day_start = plan.units[:, g], river.steps[t].day_start
    least, most = allowed_units(river.outlets[g], river.availability[t, g], cells, t, day_start)
    return max(least - running(cells[t]), running(cells[t]) - most, 0)


@inner
def power_excess(river: River, plan: Plan, t: int) -> float:
    """The MW by which a settled step misses the limits on the whole river's power and reserve."""
    step, total, up, down = river.steps[t], 0.0, 0.0, 0.0
    for g in range(river.outlets.size):
        cell = plan.units[t, g]
        total += cell.power
        if cell.units:
            least, most = plant.power_limits(river.curves, river.outlets[g], cell.head, cell.units)
            up, down = up + most - cell.power, down + cell.power - least
    beyond = excess(total, step.min_power, step.max_power, POWER_SLACK_MW)
    beyond += excess(up, step.min_reserve_up, step.max_reserve_up, POWER_SLACK_MW)
    return beyond + excess(down, step.min_reserve_down, step.max_reserve_down, POWER_SLACK_MW)


@hot
def _judge_outlet(
    river: River, plan: Plan, t: int, g: int, objectives: Floats, violations: Floats
) -> None:
    outlet, step, cell = river.outlets[g], river.steps[t], plan.units[t, g]
    energy = cell.power * river.step_h
    objectives[NET_INCOME] += energy * (step.pumping_price if cell.pumps else step.price)
    objectives[NET_ENERGY] += energy
    _add_starts(outlet, plan.units[t - 1, g], cell, objectives)
    beyond = machine_excess(river.curves, river.modes, outlet, cell)
    for other in range(outlet.first_sibling, outlet.end_sibling):
        beyond += cell.flow if plan.units[t, other].pumps else 0.0
    violations[MACHINES] += beyond / river.lakes[outlet.lake].area
    if outlet.is_timed:
        units = _commitment_excess(river, plan, t, g)
        violations[LIMITS] += _METRES_PER_UNIT * units
        plan.lakes[t, outlet.lake].violation += _METRES_PER_UNIT * units


@hot
def _add_starts(outlet: Record, before: Record, cell: Record, objectives: Floats) -> None:
    objectives[UNIT_STARTS] += starts(before, cell)
    objectives[NET_INCOME] -= starts(before, cell) * outlet.start_cost


@entry_point
def end_water(river: River, plan: Plan, i: int) -> float:
    """What lake i holds at the horizon's end, with the water still on its way to it."""
    end = plan.lakes.shape[0] - 1
    volume = plan.lakes[end, i].volume + river.lakes[i].arriving_later
    for g in range(river.lakes[i].first_outlet):
        outlet = river.outlets[g]
        for back in range(min(outlet.lag + 1, end) if outlet.below == i else 0):
            volume += plan.units[end - back, g].flow * (
                outlet.late_share if back == outlet.lag else 1
            )
    for upper in range(i):
        lake = river.lakes[upper]
        for back in range(min(lake.lag + 1, end) if lake.below == i else 0):
            volume += _spilt(plan.lakes[end - back, upper]) * (
                lake.late_share if back == lake.lag else 1
            )
    return float(volume)


@entry_point
def end_water_value(river: River, plan: Plan) -> float:
    value = 0.0
    for i in range(river.lakes.size):
        lake = river.lakes[i]
        value += extrapolate(river.curves, lake.end_value, end_water(river, plan, i))
        value -= extrapolate(
            river.curves, lake.end_value, plan.lakes[0, i].volume + lake.in_transit
        )
    return value


@entry_point
def play(
    river: River, plan: Plan, first: int, last: int, objectives: Floats, violations: Floats
) -> None:
    """Work out steps first to last, and total what their decisions earn and break."""
    end = plan.lakes.shape[0] - 1
    for kind in range(4):
        objectives[kind] = violations[kind] = 0.0
    for t in range(first, last + 1):
        settle(river, plan, t, True)
        for i in range(river.lakes.size):
            limit, store = river.limits[t, i], plan.lakes[t, i]
            objectives[SPILL] += _spilt(store) * river.step_h * 3600 / 1e6
            if limit.is_priced:
                objectives[NET_INCOME] -= miss_cost(limit, store.release, store.volume)
            _judge_lake(river, plan, t, i, violations)
        for g in range(river.outlets.size):
            _judge_outlet(river, plan, t, g, objectives, violations)
        if river.steps[t].limits_power:
            beyond = _METRES_PER_MW * power_excess(river, plan, t)
            violations[LIMITS] += beyond
            plan.lakes[t, 0].violation += beyond
    if last == end:
        objectives[NET_INCOME] += end_water_value(river, plan)
        return
    # These steps' starts and stops reach into the steps after them.
    for g in range(river.outlets.size):
        outlet = river.outlets[g]
        _add_starts(outlet, plan.units[last, g], plan.units[last + 1, g], objectives)
        reach = max(outlet.min_up, outlet.min_down, river.steps_per_day) if outlet.is_timed else 0
        for t in range(last + 1, min(last + reach, end) + 1):
            violations[LIMITS] += _METRES_PER_UNIT * _commitment_excess(river, plan, t, g)


@hot
def volume_limits(limit: Record) -> tuple[float, float]:
    """All limits on the volume at once. Where they conflict, the lake's own levels win."""
    low = max(limit.min_programme, limit.min_end, limit.min_volume)
    high = min(limit.max_programme, limit.max_end, limit.max_volume)
    return min(low, limit.max_volume), max(high, limit.min_volume)


@hot
def limits_day(limit: Record) -> bool:
    return bool(limit.max_daily_change < np.inf or limit.min_daily_change > -np.inf)


@hot
def daily_limits(river: River, plan: Plan, t: int, i: int) -> tuple[float, float]:
    """Eq. 4: the volumes that step t may end with, given the level at the day's start."""
    limit, volume_at = river.limits[t, i], river.lakes[i].volume_at
    if not limits_day(limit):
        return -np.inf, np.inf
    start = dawn_level(river, plan, t, i)
    return (
        extrapolate(river.curves, volume_at, start + limit.min_daily_change),
        extrapolate(river.curves, volume_at, start + limit.max_daily_change),
    )


@entry_point
def choose_units(river: River, plan: Plan, g: int) -> None:
    """For each turbine flow of a played plan, the count that fits best, then gives most power."""
    outlet = river.outlets[g]
    for t in range(1, plan.units.shape[0]):
        cell, best, best_units = plan.units[t, g], (np.inf, 0.0), 0
        pumps, pump_flow, cell.pumps, cell.pump_flow = cell.pumps, cell.pump_flow, 0, 0.0
        for units in range(
            1, max(river.availability[t, g].turbines, 1) + 1 if cell.flow > 0 else 0
        ):
            cell.units = units
            update_power(river.curves, outlet, cell)
            rank = (machine_excess(river.curves, river.modes, outlet, cell), -cell.power)
            if rank < best or not best_units:
                best, best_units = rank, units
        cell.units, cell.pumps, cell.pump_flow = best_units, pumps, pump_flow
