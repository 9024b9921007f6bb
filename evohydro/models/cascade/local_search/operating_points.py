"""The operating points of one member of a path in one step, valued at the present heads.

A member is a *lead* outlet, perhaps with a *partner* from the same plant; the plant's other units
stay as planned. Each of its operating points has the partner at one flow, and the lead in one mode
over a segment of flow on which power is taken to be linear. Spill can top any of them up.
"""

import numpy as np

from evohydro.arrays import Floats, Record, Records, record
from evohydro.compiler import hot, inner
from evohydro.models.cascade.local_search.marginal_values import (
    Rates,
    pumping_per_head,
    share_per_head,
    value_of,
)
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.simulation import plant
from evohydro.models.cascade.simulation.hydraulics import most_spill, net_flow, running
from evohydro.models.cascade.simulation.score import flow_rate, power_rate
from evohydro.physics.curves import next_point

POINT = record(
    floats="""
        flow most_flow partner_flow power per_flow rate flow_rate partner_value per_head
        least_power most_power
    """,
    ints="units partner_units",
)
"""An operating point: the lead's `units` at any flow from `flow` to `most_flow`.

- `power` is the member's at `flow`, and rises by `per_flow` a m3/s.
- `rate` is the value of a MW, and `flow_rate` that of a m3/s, at the lead. `partner_value` is what
  the partner earns beyond its power at that `rate`.
- `per_head` is the value of a metre of head: a share of the power's when generating, and outright
  when pumping.
- `least_power` and `most_power` are those at which generating units have no reserve left.
"""
SITUATION = record(
    floats="""
        outflow release power value least_release most_release least_spill most_spill
        spill_cost lowest_power highest_power other_power other_least other_most redispatch_value
    """,
    ints="points direction down_trims up_trims",
)
"""A member in one step.

- The first four are as planned, and the release limits are its share of the lake's.
- `spill_cost` is for a m3/s, and `points` counts its operating points.
- `direction` is 1 or -1 where the plant's other units generate or pump.
- Between its own `lowest_power` and `highest_power`, the river's power needs no redispatch.
- The rest belongs to `redispatch`: sums over the other outlets, and how many trims they offer.
"""
SEGMENTS = 7
"""The most operating points for one mode of the lead."""
_SPARE_SEGMENTS = 3
"""Of those, so many are kept for cuts at the planned flow and at the two limits on power."""
MOST_PARTNER_FLOWS = 12
"""The tables have space for about so many flows of the partner."""
_SAME_M3S, _SHORTEST_M3S, _SAME_MW = 1e-6, 1e-3, 1e-6
"""Flows or powers this close count as equal, and the planned flow cuts off no shorter segment."""
_LEAST_HEAD_M = 0.1
"""Keeps a division by the head finite."""


@inner
def fill_situation(
    river: River, plan: Plan, rates: Rates, t: int, member: Record, situation: Record
) -> None:
    """Fill in the first fields of the member's situation."""
    outlet, i = river.outlets[member.lead], river.outlets[member.lead].lake
    limit, lake_cell = river.limits[t, i], plan.lakes[t, i]
    situation.outflow = situation.release = lake_cell.spill if outlet.spills else 0.0
    situation.spill_cost = -rates.gains[t, member.lead].spilt
    situation.value = -situation.spill_cost * situation.release
    situation.power, situation.direction = 0.0, 0
    for g in range(outlet.first_sibling, outlet.end_sibling):
        cell, gains = plan.units[t, g], rates.gains[t, g]
        if g == member.lead or g == member.partner:
            situation.outflow += net_flow(cell)
            situation.release += cell.flow
            situation.power += cell.power
            situation.value += value_of(gains, cell.pumps > 0, cell.power, net_flow(cell))
        elif running(cell):
            situation.direction = np.sign(running(cell))
    others = lake_cell.release - situation.release
    situation.least_release = limit.min_release - others
    situation.most_release = limit.max_release - others
    situation.least_spill = situation.most_spill = 0.0
    if outlet.spills:
        gates = most_spill(river.curves, river.lakes[i], limit, lake_cell)
        situation.least_spill, situation.most_spill = limit.min_spill, max(gates, lake_cell.spill)
    situation.lowest_power, situation.highest_power = -np.inf, np.inf


@inner
def list_points(
    river: River,
    plan: Plan,
    rates: Rates,
    t: int,
    member: Record,
    situation: Record,
    points: Records,
) -> None:
    """The partner stays as planned, or moves to an end or an inner point of a nearby mode."""
    situation.points = 0
    if member.partner == NONE:
        _add_lead(river, plan, rates, t, member, situation, points, 0, 0.0)
        return
    outlet, cell = river.outlets[member.partner], plan.units[t, member.partner]
    available, conditions = river.availability[t, member.partner], plant.conditions_of(cell)
    _add_lead(river, plan, rates, t, member, situation, points, running(cell), net_flow(cell))
    for m in range(outlet.first_mode, outlet.end_mode):
        units = river.modes[m].units
        is_near = units == 0 or abs(units) == 1 or abs(units - running(cell)) <= 1
        if not is_near or not -available.pumps <= units <= available.turbines:
            continue
        low, high = plant.flow_range(river.curves, outlet, conditions, river.modes[m])
        inside = low + member.share * (high - low)
        bend = _next_breakpoint(river.curves, outlet, units, inside) if units > 0 else np.inf
        inside = bend if bend < high else inside
        for flow in (high, inside, low):
            if low <= high and (flow or not units) and abs(flow - net_flow(cell)) > _SAME_M3S:
                _add_lead(river, plan, rates, t, member, situation, points, units, flow)
            if low == high:
                break


@inner
def _next_breakpoint(curves: Floats, outlet: Record, units: int, flow: float) -> float:
    """The first flow above this one at which a curve or table of the units bends, or infinity."""
    if units < 0:
        bend, at = 0.0, next_point(curves, outlet.pump_power, -np.inf)
        while at < flow / units:
            bend, at = units * at, next_point(curves, outlet.pump_power, at)
        return bend
    table = max(outlet.power_table, outlet.efficiency_table)
    return np.inf if table == NONE else units * next_point(curves, table, flow / units)


@inner
def _add_lead(
    river: River,
    plan: Plan,
    rates: Rates,
    t: int,
    member: Record,
    situation: Record,
    points: Records,
    partner_units: int,
    partner_flow: float,
) -> None:
    """Add the lead's operating points, with the partner at one flow.

    Segments end at the power curve's breakpoints, at the planned flow and at the power limits.
    """
    curves, outlet, cell = river.curves, river.outlets[member.lead], plan.units[t, member.lead]
    available, gains = river.availability[t, member.lead], rates.gains[t, member.lead]
    direction = situation.direction or np.sign(partner_units)
    if partner_units * direction < 0:
        return
    planned = conditions = plant.conditions_of(cell)
    partner_power = partner_least = partner_most = partner_value = 0.0
    if member.partner != NONE:
        partner, other = river.outlets[member.partner], plan.units[t, member.partner]
        beside = planned.other_flow + abs(partner_flow) - abs(net_flow(other))
        conditions = plant.HeadConditions(cell.gross_head, cell.lift, beside, cell.tail_spill)
        theirs = plant.conditions_of(other)
        partner_power = plant.power(curves, partner, theirs, partner_units, partner_flow)
        partner_least, partner_most = plant.power_limits(curves, partner, other.head, partner_units)
        pumps = partner_units < 0
        partner_value = value_of(rates.gains[t, member.partner], pumps, partner_power, partner_flow)
        partner_value -= power_rate(gains, pumps) * partner_power
    # What the plant's other units gain for each metre less of the losses that they share.
    others_per_m = 0.0
    for g in range(outlet.first_sibling, outlet.end_sibling):
        if g != member.lead and outlet.needs_head and river.outlets[g].needs_head:
            others_per_m += abs(partner_power if g == member.partner else plan.units[t, g].power)
    others_per_m = others_per_m / max(cell.head, _LEAST_HEAD_M) if others_per_m else 0.0

    for m in range(outlet.first_mode, outlet.end_mode):
        units = river.modes[m].units
        if units * direction < 0 or not -available.pumps <= units <= available.turbines:
            continue
        flow, most = plant.flow_range(curves, outlet, conditions, river.modes[m])
        room = situation.most_release - max(partner_flow, 0.0) - situation.least_spill
        most = min(most, max(room, 0.0))
        pumping, end, power, end_power = units < 0 or direction < 0, flow, 0.0, 0.0
        # The first pass only finds the power at the least flow. Each later one adds a segment.
        for left in range(SEGMENTS + 1 if flow <= most else 0, 0, -1):
            if left <= SEGMENTS:
                end = _segment_end(curves, outlet, cell, units, flow, most, left)
            for target in (situation.lowest_power, situation.highest_power):
                if 1 < left <= SEGMENTS and power + _SAME_MW < target < np.inf:
                    wanted = target - partner_power
                    end = plant.flow_at_power(curves, outlet, conditions, units, wanted, flow, end)
            end_power = partner_power + plant.power(curves, outlet, conditions, units, end)
            if others_per_m:
                loss = plant.shared_loss(curves, outlet, conditions, end, pumping)
                planned_loss = plant.shared_loss(curves, outlet, planned, net_flow(cell), pumping)
                end_power += others_per_m * (planned_loss - loss)
            if left <= SEGMENTS and situation.points < points.size:
                point = points[situation.points]
                point.units, point.flow, point.most_flow = units, flow, end
                point.partner_units, point.partner_flow = partner_units, partner_flow
                point.power, point.per_flow = power, (end_power - power) / max(end - flow, 1e-9)
                point.rate, point.flow_rate = power_rate(gains, pumping), flow_rate(gains, pumping)
                point.partner_value = partner_value
                _add_head_effects(curves, outlet, conditions, river.steps[t], gains, point)
                point.least_power += partner_least
                point.most_power += partner_most
                situation.points += 1
            flow, power = end, end_power
            if left <= SEGMENTS and end >= most:
                break


@inner
def _segment_end(
    curves: Floats, outlet: Record, cell: Record, units: int, flow: float, most: float, left: int
) -> float:
    """With `left` segments still to spend on the flows up to `most`."""
    if left == 1 or flow >= most:
        return most
    if units < 0 or max(outlet.power_table, outlet.efficiency_table) != NONE:
        shortest = (most - flow) / (2 * left) * outlet.needs_head
        end = _next_breakpoint(curves, outlet, units, flow + _SAME_M3S + shortest)
    else:
        end = flow + (most - flow) / max(left - _SPARE_SEGMENTS, 1)
    if units == running(cell) and flow + _SHORTEST_M3S < net_flow(cell) < most - _SHORTEST_M3S:
        end = min(end, net_flow(cell))
    return min(end, most)


@inner
def _add_head_effects(
    curves: Floats,
    outlet: Record,
    conditions: plant.HeadConditions,
    step: Record,
    gains: Record,
    point: Record,
) -> None:
    units, point.per_head, point.least_power, point.most_power = point.units, 0.0, 0.0, 0.0
    if units < 0:
        point.per_head = pumping_per_head(curves, outlet, conditions, gains, units, point.flow)
    elif units > 0:
        head = plant.net_head(curves, outlet, conditions, units, point.most_flow)
        point.per_head = share_per_head(curves, outlet, head, units, point.most_flow)
        if step.limits_power:
            point.least_power, point.most_power = plant.power_limits(curves, outlet, head, units)


@hot
def flow_and_spill(situation: Record, point: Record, outflow: float) -> tuple[float, float]:
    """The lead's flow and the spill with which a point comes nearest the member's net outflow.

    The spill is NaN if the point cannot keep within the release limits.
    """
    partner = max(point.partner_flow, 0.0)
    least, most = situation.least_release - partner, situation.most_release - partner
    wanted, least_spill = outflow - point.partner_flow, situation.least_spill
    if point.units < 0:
        least_spill = max(least_spill, least)
    else:
        wanted = min(max(wanted, least), most)
    flow = min(max(wanted - least_spill, point.flow), point.most_flow)
    spill = min(max(min(wanted - flow, most), least_spill), situation.most_spill)
    return flow, spill if least - 1e-7 <= max(flow, 0.0) + spill <= most + 1e-7 else np.nan


@hot
def power_at(point: Record, flow: float) -> float:
    return float(point.power + point.per_flow * (flow - point.flow))


@hot
def value_at(situation: Record, point: Record, power: float, flow: float, spill: float) -> float:
    """What the member earns with this power in all, and this flow through its lead."""
    value = point.rate * power - situation.spill_cost * spill
    return float(value + (point.flow_rate * flow + point.partner_value))
