"""Simulates a plan as it is, and totals its objectives (eq. 7) and constraint violations."""

import numpy as np

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import compiled, entry_point, hot, inner
from evohydro.models.cascade.river.arrays import (
    DAILY_TARGET,
    END_STATE,
    FLOW_SLACK_M3S,
    LEVEL_SLACK_M,
    LIMITS,
    MACHINES,
    NET_INCOME,
    NONE,
    POWER_SLACK_MW,
    Plan,
    River,
)
from evohydro.models.cascade.simulation import plant
from evohydro.models.cascade.simulation.commitment import allowed_units, starts
from evohydro.models.cascade.simulation.hydraulics import (
    day_start_level,
    end_water,
    has_daily_limit,
    net_flow,
    running,
    settle,
    spilt,
    update_power,
)
from evohydro.physics.curves import extrapolate, interpolate

# Violations are in metres of level. A flow counts as the level that it would move in a step.
# These rates put a missed MW, and a unit that breaks a minimum time, on the same scale.
_METRES_PER_MW, _METRES_PER_UNIT = 0.01, 1.0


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
def power_rate(rate: Record, is_pumping: bool) -> float:
    """Of an `arrays.RATE`, the one for a power that is negative when pumping."""
    return float(-rate.bought if is_pumping else rate.sold)


@hot
def flow_rate(rate: Record, is_pumping: bool) -> float:
    """The same for a flow."""
    return float(-rate.pumped if is_pumping else rate.turbined)


@inner
def miss_cost(limit: Record, release: float, volume: float) -> float:
    """The price of missing a lake's priced limits in one step."""
    cost = limit.min_release_price * max(limit.priced_min_release - release, 0.0)
    cost += limit.max_release_price * max(release - limit.priced_max_release, 0.0)
    cost += limit.min_volume_price * max(limit.priced_min_volume - volume, 0.0)
    return float(cost + limit.max_volume_price * max(volume - limit.priced_max_volume, 0.0))


@hot
def _score_lake(river: River, plan: Plan, t: int, i: int, violations: Floats) -> None:
    lake, limit, lake_cell = river.lakes[i], river.limits[t, i], plan.lakes[t, i]
    volume, slack, per_m = lake_cell.volume_m3s_steps, lake.volume_slack, lake.volume_per_m
    ramp = lake_cell.release - plan.lakes[t - 1, i].release
    beyond = excess(volume, limit.min_volume, limit.max_volume, slack)
    beyond += excess(lake_cell.release, limit.min_release, limit.max_release, FLOW_SLACK_M3S)
    beyond += excess(ramp, limit.min_ramp, limit.max_ramp, FLOW_SLACK_M3S)
    gates = limit.max_spill
    if lake.capacity_at != NONE:
        gates = min(gates, interpolate(river.curves, lake.capacity_at, volume))
    beyond = (beyond + excess(lake_cell.spill, limit.min_spill, gates, FLOW_SLACK_M3S)) / per_m
    if has_daily_limit(limit):
        change = lake_cell.level - day_start_level(river, plan, t, i)
        beyond += excess(change, limit.min_daily_change, limit.max_daily_change, LEVEL_SLACK_M)
    off_daily_target = excess(volume, limit.min_daily_target, limit.max_daily_target, slack) / per_m
    off_end = excess(volume, limit.min_end, limit.max_end, slack) / per_m
    violations[LIMITS] += beyond
    violations[DAILY_TARGET] += off_daily_target
    violations[END_STATE] += off_end
    lake_cell.violation = beyond + off_daily_target + off_end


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
def _score_outlet(river: River, plan: Plan, t: int, g: int, violations: Floats) -> None:
    outlet, cell = river.outlets[g], plan.units[t, g]
    beyond = machine_excess(river.curves, river.modes, outlet, cell)
    for other in range(outlet.first_sibling, outlet.end_sibling):
        beyond += cell.flow if plan.units[t, other].pumps else 0.0
    violations[MACHINES] += beyond / river.lakes[outlet.lake].volume_per_m
    if outlet.has_time_rules:
        units = _commitment_excess(river, plan, t, g)
        violations[LIMITS] += _METRES_PER_UNIT * units
        plan.lakes[t, outlet.lake].violation += _METRES_PER_UNIT * units


@hot
def _add_lake_objectives(river: River, plan: Plan, t: int, i: int, objectives: Floats) -> None:
    limit, cell = river.limits[t, i], plan.lakes[t, i]
    if spilt(cell):
        spilt_hm3 = spilt(cell) * river.step_h * 3600 / 1e6
        for k in range(objectives.size):
            objectives[k] += spilt_hm3 * river.rates[k, t, river.lakes[i].first_outlet].spilt
    if limit.is_priced:
        objectives[NET_INCOME] -= miss_cost(limit, cell.release, cell.volume_m3s_steps)


@hot
def _add_outlet_objectives(river: River, plan: Plan, t: int, g: int, objectives: Floats) -> None:
    cell, to_hm3 = plan.units[t, g], river.step_h * 3600 / 1e6
    energy_mwh, started = cell.power * river.step_h, starts(plan.units[t - 1, g], cell)
    for k in range(objectives.size if cell.units or cell.pumps or cell.flow else 0):
        rate = river.rates[k, t, g]
        per_mwh = power_rate(rate, cell.pumps > 0)
        by_power = energy_mwh * per_mwh if per_mwh else 0.0  # a given schedule's power may be NaN
        by_flow = (cell.flow * rate.turbined + cell.pump_flow * rate.pumped) * to_hm3
        objectives[k] = objectives[k] + by_power + by_flow + started * rate.start


@entry_point
def end_water_value(river: River, plan: Plan) -> float:
    """The value of the water left in the lakes and in transit, less that at the start."""
    value = 0.0
    for i in range(river.lakes.size):
        lake = river.lakes[i]
        value += extrapolate(river.curves, lake.end_value, end_water(river, plan, i))
        at_start = plan.lakes[0, i].volume_m3s_steps + lake.in_transit
        value -= extrapolate(river.curves, lake.end_value, at_start)
    return value


@entry_point
def simulate(
    river: River, plan: Plan, first: int, last: int, objectives: Floats, violations: Floats
) -> None:
    """Work out steps first to last, and total what their decisions earn and break."""
    end = plan.lakes.shape[0] - 1
    for kind in range(4):
        objectives[kind] = violations[kind] = 0.0
    for t in range(first, last + 1):
        settle(river, plan, t, True)
        for i in range(river.lakes.size):
            _add_lake_objectives(river, plan, t, i, objectives)
            _score_lake(river, plan, t, i, violations)
        for g in range(river.outlets.size):
            _add_outlet_objectives(river, plan, t, g, objectives)
            _score_outlet(river, plan, t, g, violations)
        if river.steps[t].limits_power:
            beyond = _METRES_PER_MW * power_excess(river, plan, t)
            violations[LIMITS] += beyond
            plan.lakes[t, 0].violation += beyond
    if last == end:
        objectives[NET_INCOME] += end_water_value(river, plan)
        return
    # These steps' starts and stops reach into the steps after them.
    for g in range(river.outlets.size):
        outlet, started = river.outlets[g], starts(plan.units[last, g], plan.units[last + 1, g])
        for k in range(objectives.size):
            objectives[k] += started * river.rates[k, last + 1, g].start
        reach = max(outlet.min_up, outlet.min_down, river.steps_per_day) * outlet.has_time_rules
        for t in range(last + 1, min(last + reach, end) + 1):
            violations[LIMITS] += _METRES_PER_UNIT * _commitment_excess(river, plan, t, g)


@entry_point
def choose_units(river: River, plan: Plan, g: int) -> None:
    """For each turbine flow, set the number of units that fits best, then gives most power."""
    outlet = river.outlets[g]
    for t in range(1, plan.units.shape[0]):
        cell, best, best_units = plan.units[t, g], (np.inf, 0.0), 0
        pumps, pump_flow, cell.pumps, cell.pump_flow = cell.pumps, cell.pump_flow, 0, 0.0
        most = max(river.availability[t, g].turbines, 1) if cell.flow > 0 else 0
        for units in range(1, most + 1):
            cell.units = units
            update_power(river.curves, outlet, cell)
            rank = (machine_excess(river.curves, river.modes, outlet, cell), -cell.power)
            if rank < best or not best_units:
                best, best_units = rank, units
        cell.units, cell.pumps, cell.pump_flow = best_units, pumps, pump_flow
