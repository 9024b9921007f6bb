"""The hydro production function of a group of units: net head, flow limits and power (eq. 8-10).

Flows are the whole group's. They, powers and numbers of units are negative when pumping.

The flow for a given power is found by the Illinois method: Dowell and Jarratt (1971), "A modified
regula falsi method for computing the root of an equation", BIT 11, 168-174.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record
from evohydro.compiler import compiled, hot, inner
from evohydro.models.cascade.river.arrays import NONE
from evohydro.physics.curves import bilinear, interpolate
from evohydro.physics.machines import head_loss_m, water_power_mw

_ITERATIONS = 40
"""The most that any search for a flow may take."""
_FLOW_MARGIN = 1e-5
"""Flows are set this share inside a limit that depends on the head, so that a slight change of
head breaks none."""
_EXACT_MW = 1e-7
"""A power this near the wanted one is taken to be it."""
_HEAD_MARGIN_M = 1e-3
"""Flows are set to leave this much more than the turbine's least head."""
_FULL_STEPS, _HALF_STEPS = 6, 20
"""The iterations at which a fixed-point iteration shortens its steps."""


class HeadConditions(NamedTuple):
    """All that sets a group's net head, but for its own flow. Heads are NaN with no levels."""

    gross_head: float
    """For generating: down to the outlet, if that is above the lake below."""
    lift: float
    """For pumping: from the lake below."""
    other_flow: float
    """Through the plant's other groups, without a sign."""
    tail_spill: float
    """The spill that raises the tailwater."""


@hot
def conditions_of(cell: Record) -> HeadConditions:
    return HeadConditions(cell.gross_head, cell.lift, cell.other_flow, cell.tail_spill)


@hot
def shared_loss(
    curves: Floats, outlet: Record, conditions: HeadConditions, flow: float, pumping: bool
) -> float:
    """The head that every unit of the plant loses when this group passes `flow`."""
    total = abs(flow) + conditions.other_flow
    if pumping:
        beyond_dam = interpolate(curves, outlet.suction_drop, total)
    else:
        beyond_dam = interpolate(curves, outlet.tailwater_rise, total + conditions.tail_spill)
    return float(beyond_dam + outlet.penstock_loss * total * total)


@hot
def net_head(
    curves: Floats, outlet: Record, conditions: HeadConditions, units: int, flow: float
) -> float:
    """Eq. 9 and 10."""
    own = head_loss_m(flow / units, outlet.installed_flow, outlet.head_loss)
    loss = own + shared_loss(curves, outlet, conditions, flow, units < 0)
    return conditions.lift + loss if units < 0 else conditions.gross_head - loss


@inner
def power_at_head(curves: Floats, outlet: Record, head: float, units: int, flow: float) -> float:
    """Eq. 8: the power at the grid, at a net head that is already known."""
    if units < 0:
        if outlet.pump_power == NONE:
            return float(water_power_mw(flow, max(head, 0.0)) / outlet.pump_efficiency)
        by = flow / units if outlet.has_variable_speed else head
        return float(units * interpolate(curves, outlet.pump_power, by) / outlet.pump_efficiency)
    if outlet.power_table != NONE:
        one_unit = bilinear(curves, outlet.power_table, flow / units, head)
        return float(outlet.turbine_efficiency * units * one_unit)
    efficiency = outlet.turbine_efficiency
    if outlet.efficiency_table != NONE:
        efficiency *= bilinear(curves, outlet.efficiency_table, flow / units, head)
    return float(efficiency * water_power_mw(flow, max(head, 0.0)))


@inner
def power(
    curves: Floats, outlet: Record, conditions: HeadConditions, units: int, flow: float
) -> float:
    """The power at the grid, at the net head that this flow leaves."""
    if units == 0:
        return 0.0
    head = net_head(curves, outlet, conditions, units, flow)
    return power_at_head(curves, outlet, head, units, flow)


@inner
def power_limits(curves: Floats, outlet: Record, head: float, units: int) -> tuple[float, float]:
    """The least and the most that generating units give at this net head, for their reserve."""
    if units <= 0:
        return 0.0, 0.0
    least = max(interpolate(curves, outlet.min_flow, head), outlet.least_flow)
    least = power_at_head(curves, outlet, head, 1, least)
    most = power_at_head(curves, outlet, head, 1, interpolate(curves, outlet.max_flow, head))
    return units * max(least, outlet.least_power), units * min(most, outlet.most_power)


@inner
def flow_range(
    curves: Floats, outlet: Record, conditions: HeadConditions, mode: Record
) -> tuple[float, float]:
    """A mode's least and most flow, each at the head that it leaves. Crossed if there is none."""
    units = mode.units
    if units == 0:
        return 0.0, 0.0
    low, high = units * mode.least_flow, units * mode.most_flow
    if units < 0:
        if not outlet.has_variable_speed:
            low = high = _flow_on_curve(curves, outlet, conditions, outlet.pump_flow, units)
        too_high = net_head(curves, outlet, conditions, units, high) > outlet.most_pump_head
        return (np.inf, -np.inf) if too_high else (high, low)

    least = _flow_on_curve(curves, outlet, conditions, outlet.min_flow, units)
    most = _flow_on_curve(curves, outlet, conditions, outlet.max_flow, units)
    margin = min(_FLOW_MARGIN * most, max(most - least, 0.0) / 2)
    low = max(low, least + margin * _varies(curves, outlet.min_flow))
    high = min(high, most - margin * _varies(curves, outlet.max_flow))
    if low <= high and net_head(curves, outlet, conditions, units, high) < outlet.least_head:
        high = _flow_at_least_head(curves, outlet, conditions, units, low, high)
    margin = 1 + outlet.power_margin
    for is_least in (True, False):
        limit = units * (mode.least_power * margin if is_least else mode.most_power / margin)
        if low <= high and 0 < limit < np.inf:
            flow = flow_at_power(curves, outlet, conditions, units, limit, low, high)
            miss = limit - power(curves, outlet, conditions, units, flow)
            if (miss if is_least else -miss) > 10 * _EXACT_MW:
                return np.inf, -np.inf
            low, high = (flow, high) if is_least else (low, flow)
    return low, high


@inner
def flow_at_power(
    curves: Floats,
    outlet: Record,
    conditions: HeadConditions,
    units: int,
    wanted: float,
    low: float,
    high: float,
) -> float:
    """The flow that gives this power, by the Illinois method; or else the nearer end."""
    below = power(curves, outlet, conditions, units, low) - wanted
    above = power(curves, outlet, conditions, units, high) - wanted
    if below >= 0 or above <= 0:
        return low if below >= 0 else high
    flow, side = low, 0
    for _ in range(_ITERATIONS):
        flow = low - below * (high - low) / (above - below)
        miss = power(curves, outlet, conditions, units, flow) - wanted
        if abs(miss) <= _EXACT_MW:
            break
        if miss < 0:
            low, below, above, side = flow, miss, above / 2 if side < 0 else above, -1
        else:
            high, above, below, side = flow, miss, below / 2 if side > 0 else below, 1
    return flow


@hot
def _varies(curves: Floats, curve: int) -> bool:
    """Whether a curve has more than one point."""
    return bool(curves[curve] > 1)


@hot
def _flow_on_curve(
    curves: Floats, outlet: Record, conditions: HeadConditions, curve: int, units: int
) -> float:
    """Where a curve of flow by net head meets the losses that the flow causes."""
    head = conditions.lift if units < 0 else conditions.gross_head
    flow = units * interpolate(curves, curve, head)
    for iteration in range(_ITERATIONS if _varies(curves, curve) else 0):
        head = net_head(curves, outlet, conditions, units, flow)
        change = units * interpolate(curves, curve, head) - flow
        flow += change * damping(iteration)
        if abs(change) <= _FLOW_MARGIN * abs(flow):
            break
    return flow


@inner
def _flow_at_least_head(
    curves: Floats, outlet: Record, conditions: HeadConditions, units: int, low: float, high: float
) -> float:
    """The most flow whose losses leave the turbine enough head; -inf if none does."""
    found = -np.inf
    for halving in range(_ITERATIONS // 2):
        flow = (low + high) / 2 if halving else low
        if net_head(curves, outlet, conditions, units, flow) >= outlet.least_head + _HEAD_MARGIN_M:
            found = low = flow
        else:
            high = flow
    return found


@compiled
def damping(iteration: int) -> float:
    """The share of a fixed-point step to take. Shorter steps also settle on a steep curve."""
    return 1.0 if iteration < _FULL_STEPS else 0.5 if iteration < _HALF_STEPS else 0.2
