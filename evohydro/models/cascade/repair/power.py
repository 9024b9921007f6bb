"""Meets the limits on the whole river's power and reserve in one step, by merit order.

Which units run decides the range that the total may and can take. Units are first started or
stopped until there is such a range (commitment), and then *trimmed* into it (dispatch): their flows
change within their modes, in the order of their water's cost.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record
from evohydro.compiler import hot, inner
from evohydro.models.cascade.repair.step_limits import release_limits, unit_limits
from evohydro.models.cascade.river.arrays import FLOW_SLACK_M3S, NONE, POWER_SLACK_MW, Plan, River
from evohydro.models.cascade.simulation import plant
from evohydro.models.cascade.simulation.hydraulics import (
    most_spill,
    net_flow,
    power_at_flow,
    running,
    set_spill,
    set_units,
    update_power,
    volume_limits,
)
from evohydro.models.cascade.simulation.score import mode_excess

_CLOSE_MW = POWER_SLACK_MW / 10
"""A gap this small counts as closed."""
_SWITCH_DISCOUNT = 1e-3
"""For each start or stop, so that among equal modes the one of the step before wins."""
_NO_WATER_SHARE = 0.1
"""Of two ways to close a gap, one that the lake has no water for counts as closing this share."""


class PowerTotals(NamedTuple):
    """Sums over some outlets, in MW."""

    power: float
    trimmed_down: float
    trimmed_up: float
    """The power with every unit at one end of its band."""
    least: float
    most: float
    """The power at which no reserve is left."""


@inner
def allowed_power(step: Record, least: float, most: float) -> tuple[float, float]:
    """What the river's power may be, given `PowerTotals.least` and `PowerTotals.most`."""
    low = max(step.min_power, least + step.min_reserve_down, most - step.max_reserve_up)
    return low, min(step.max_power, most - step.min_reserve_up, least + step.max_reserve_down)


@inner
def reserve_limits(
    curves: Floats, outlet: Record, head: float, units: int, power: float
) -> tuple[float, float]:
    """The least and the most power of running units. A pump holds no reserve, so has one power."""
    return (power, power) if units < 0 else plant.power_limits(curves, outlet, head, units)


@inner
def _allowed_flows(
    river: River, plan: Plan, t: int, g: int, keep_volume: bool
) -> tuple[float, float]:
    """The flows that the lake's release limits allow, with spill making up the difference."""
    i, cell = river.outlets[g].lake, plan.units[t, g]
    limit, lake_cell = river.limits[t, i], plan.lakes[t, i]
    least, most = release_limits(river, plan, t, i, t)
    spare_spill = max(lake_cell.spill - limit.min_spill, 0.0)
    more_spill = most_spill(river.curves, river.lakes[i], limit, lake_cell) - lake_cell.spill
    low = cell.flow + least - lake_cell.release - more_spill
    high = max(cell.flow + most - lake_cell.release + spare_spill, 0.0)
    if keep_volume:
        spare = max(lake_cell.volume_m3s_steps - volume_limits(limit)[0], 0.0) + spare_spill
        high = min(high, net_flow(cell) + spare)
    return (low if low > FLOW_SLACK_M3S else -np.inf), high


@inner
def trim_range(river: River, plan: Plan, t: int, g: int, keep_volume: bool) -> tuple[float, float]:
    """The flows that an outlet can take without leaving its mode."""
    outlet, cell = river.outlets[g], plan.units[t, g]
    flow, nearest, distance = net_flow(cell), NONE, np.inf
    for m in range(outlet.first_mode, outlet.end_mode):
        if river.modes[m].units == running(cell) and mode_excess(river.modes[m], cell) < distance:
            nearest, distance = m, mode_excess(river.modes[m], cell)
    is_fixed = cell.is_held or not running(cell) or (cell.pumps and not outlet.has_variable_speed)
    if is_fixed or nearest == NONE:
        return flow, flow
    conditions = plant.conditions_of(cell)
    low, high = plant.flow_range(river.curves, outlet, conditions, river.modes[nearest])
    least, most = _allowed_flows(river, plan, t, g, keep_volume)
    return min(max(low, least), flow), max(min(high, most), flow)


@inner
def _totals(river: River, plan: Plan, t: int, g: int) -> PowerTotals:
    """Of one outlet, as it is planned."""
    curves, outlet, cell = river.curves, river.outlets[g], plan.units[t, g]
    low, high = trim_range(river, plan, t, g, False)
    down = up = cell.power
    if low < high:
        down = power_at_flow(curves, outlet, cell, low)
        up = power_at_flow(curves, outlet, cell, high)
    least, most = reserve_limits(curves, outlet, cell.head, running(cell), cell.power)
    return PowerTotals(cell.power, min(down, cell.power), max(up, cell.power), least, most)


@inner
def _plus(a: PowerTotals, b: PowerTotals, sign: float) -> PowerTotals:
    return PowerTotals(
        a.power + sign * b.power,
        a.trimmed_down + sign * b.trimmed_down,
        a.trimmed_up + sign * b.trimmed_up,
        a.least + sign * b.least,
        a.most + sign * b.most,
    )


@hot
def totals_except(river: River, plan: Plan, t: int, g: int, is_wanted: bool) -> PowerTotals:
    """Over all outlets but g, which may be NONE. Zeros, at no cost, unless it is wanted."""
    totals = PowerTotals(0.0, 0.0, 0.0, 0.0, 0.0)
    for other in range(river.outlets.size if is_wanted else 0):
        if other != g:
            totals = _plus(totals, _totals(river, plan, t, other), 1.0)
    return totals


@inner
def _mode_totals(
    curves: Floats,
    outlet: Record,
    conditions: plant.HeadConditions,
    units: int,
    low: float,
    high: float,
) -> PowerTotals:
    """Of one outlet, were it to run so many units between these flows."""
    if units == 0:
        return PowerTotals(0.0, 0.0, 0.0, 0.0, 0.0)
    down = plant.power(curves, outlet, conditions, units, low)
    up = plant.power(curves, outlet, conditions, units, high)
    head = plant.net_head(curves, outlet, conditions, units, (low + high) / 2)
    least, most = reserve_limits(curves, outlet, head, units, (down + up) / 2)
    return PowerTotals((down + up) / 2, down, up, least, most)


@inner
def _gap(step: Record, totals: PowerTotals) -> float:
    """The MW by which these running units cannot meet the limits, however they are trimmed."""
    low, high = allowed_power(step, totals.least, totals.most)
    short, over = max(low - totals.trimmed_up, 0.0), max(totals.trimmed_down - high, 0.0)
    return short + over + max(low - high, 0.0)


@inner
def own_power_range(
    curves: Floats,
    outlet: Record,
    conditions: plant.HeadConditions,
    step: Record,
    others: PowerTotals,
    units: int,
    low: float,
    high: float,
) -> tuple[float, float]:
    """The part of a mode's flows for which the others can be trimmed to suit. Crossed if none."""
    totals = _plus(others, _mode_totals(curves, outlet, conditions, units, low, high), 1.0)
    if _gap(step, totals) > POWER_SLACK_MW:
        return np.inf, -np.inf
    least, most = allowed_power(step, totals.least, totals.most)
    least, most = least - others.trimmed_up, most - others.trimmed_down
    first = plant.flow_at_power(curves, outlet, conditions, units, least, low, high)
    return first, plant.flow_at_power(curves, outlet, conditions, units, most, low, high)


@inner
def _set_flow(river: River, plan: Plan, t: int, g: int, units: int, flow: float) -> None:
    """A lake that spills keeps its release, and any other keeps within its release limits."""
    outlet, cell, i = river.outlets[g], plan.units[t, g], river.outlets[g].lake
    limit, lake_cell = river.limits[t, i], plan.lakes[t, i]
    gates = most_spill(river.curves, river.lakes[i], limit, lake_cell)
    before = lake_cell.release - lake_cell.pumped
    spills, more = lake_cell.spill > limit.min_spill + FLOW_SLACK_M3S, max(flow, 0.0) - cell.flow
    set_units(lake_cell, cell, units, flow)
    update_power(river.curves, outlet, cell)
    lacking = release_limits(river, plan, t, i, t)[0] - lake_cell.release
    spill = max(lake_cell.spill + max(lacking, -more * spills), limit.min_spill)
    set_spill(lake_cell, min(spill, gates))
    lake_cell.volume_m3s_steps += before - (lake_cell.release - lake_cell.pumped)


@inner
def _commit(river: River, plan: Plan, t: int) -> bool:
    """Make the one change of mode that best closes the gap. False if there is none to make."""
    curves, step, totals = river.curves, river.steps[t], totals_except(river, plan, t, NONE, True)
    gap = _gap(step, totals)
    best, best_g, best_units, best_flow = 0.0, NONE, 0, 0.0
    for g in range(river.outlets.size if gap > _CLOSE_MW else 0):
        outlet, cell = river.outlets[g], plan.units[t, g]
        fewest, most = unit_limits(river, plan, t, g)
        least_flow, most_flow = _allowed_flows(river, plan, t, g, False)
        others = _plus(totals, _totals(river, plan, t, g), -1.0)
        conditions = plant.conditions_of(cell)
        for m in range(outlet.first_mode, outlet.first_mode if cell.is_held else outlet.end_mode):
            units = river.modes[m].units
            low, high = plant.flow_range(curves, outlet, conditions, river.modes[m])
            low, high = max(low, least_flow), min(high, most_flow)
            if low > high or not fewest <= units <= most:
                continue
            changed = _plus(others, _mode_totals(curves, outlet, conditions, units, low, high), 1.0)
            gain = gap - _gap(step, changed) - _CLOSE_MW
            if low > _allowed_flows(river, plan, t, g, True)[1]:
                gain *= _NO_WATER_SHARE
            gain /= 1 + _SWITCH_DISCOUNT * abs(units - running(plan.units[t - 1, g]))
            if gain > best:
                best, best_g, best_units = gain, g, units
                best_flow = min(max(net_flow(cell), low + 1e-9 * (high - low)), high)
    if best_g != NONE:
        _set_flow(river, plan, t, best_g, best_units, best_flow)
    return best_g != NONE


@inner
def _needed_power(river: River, plan: Plan, t: int) -> float:
    """How far the total must move to be in its range."""
    total = least = most = 0.0
    for g in range(river.outlets.size):
        outlet, cell = river.outlets[g], plan.units[t, g]
        limits = reserve_limits(river.curves, outlet, cell.head, running(cell), cell.power)
        total, least, most = total + cell.power, least + limits[0], most + limits[1]
    low, high = allowed_power(river.steps[t], least, most)
    return min(max(total, low), high) - total


@hot
def _cheapest_trim(
    river: River, plan: Plan, t: int, needed: float, keep_volume: bool
) -> tuple[int, float]:
    """The outlet whose water gives the needed MW most cheaply, or NONE; and its furthest flow."""
    best, best_g, best_end = np.inf, NONE, 0.0
    for g in range(river.outlets.size if abs(needed) > _CLOSE_MW else 0):
        outlet, cell = river.outlets[g], plan.units[t, g]
        low, high = trim_range(river, plan, t, g, keep_volume)
        end = high if needed > 0 else low
        gained = power_at_flow(river.curves, outlet, cell, end) - cell.power
        if end != net_flow(cell) and gained * np.sign(needed) > _CLOSE_MW:
            cost = outlet.water_value * (end - net_flow(cell)) / abs(gained)
            if cost < best:
                best, best_g, best_end = cost, g, end
    return best_g, best_end


@inner
def trim_power(river: River, plan: Plan, t: int) -> None:
    """Trim running units in merit order, at first with only the water that each lake has now."""
    for keep_volume in (True, False):
        for _ in range(river.outlets.size):
            needed = _needed_power(river, plan, t)
            g, end = _cheapest_trim(river, plan, t, needed, keep_volume)
            if g == NONE:
                break
            outlet, cell = river.outlets[g], plan.units[t, g]
            low, high = min(net_flow(cell), end), max(net_flow(cell), end)
            conditions, units = plant.conditions_of(cell), running(cell)
            wanted = cell.power + needed
            flow = plant.flow_at_power(river.curves, outlet, conditions, units, wanted, low, high)
            _set_flow(river, plan, t, g, units, flow)


@inner
def fit_power(river: River, plan: Plan, t: int) -> None:
    """Bring a settled step within the limits on power and reserve, leaving held cells alone."""
    for _ in range(2 * river.outlets.size):
        if not _commit(river, plan, t):
            break
    trim_power(river, plan, t)
