"""Values and applies a move of the local search: a change to a path of outlets in one step.

Along a path, every member changes its net outflow by the same amount, each as the water reaches it.
So only two lakes change: the first member's, and the one below the last.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Record, Records, record
from evohydro.compiler import hot, inner
from evohydro.models.cascade.local_search.marginal_values import Rates, value_of_head
from evohydro.models.cascade.local_search.operating_points import flow_and_spill, power_at, value_at
from evohydro.models.cascade.local_search.redispatch import redispatch_value
from evohydro.models.cascade.repair.power import trim_power
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.simulation.hydraulics import (
    running,
    set_spill,
    set_units,
    update_power,
)
from evohydro.models.cascade.simulation.score import miss_cost

MEMBER = record(floats="share leeway rise", ints="lead partner delay track")
"""One place on a path: a `lead` outlet, perhaps with a `partner` from the same plant.

- `delay` is in steps from the first member.
- A member that follows the path's leader may miss its flow by `leeway`.
- `share` says how far through its range the partner's inner operating point lies.
- `track` is the lead's place in a commitment, which the partner's follows; NONE if its starts do
  not matter.
- `rise` is the lead's `head_per_volume`.
"""
MOVE = record(
    floats="change moved value per_volume extra_release running_cost",
    ints="point commitment lane follows",
)
"""One change to a path in one step.

- `change` is in the members' net outflow, and `moved` adds what redispatch draws from the top lake.
- `value` is the gain, plus `per_volume` for the volume moved so far, which changes the heads.
- `extra_release` is the leader's, for the ramp limits, and `point` is its operating point.
- `commitment` packs the tracked outlets' units, a byte each, and `lane` is a hash of it.
  `running_cost` would start them all.
- Members lean to the planned units, or to the commitment that the move `follows`.
"""
KEEP, ANY = -2, -3
"""In place of an operating point: leave the step as it is, or take the best."""
PLANNED = -(2**63)
"""In place of a commitment to follow. No outlet has 128 pumps, so none packs to this."""
MOST_TRACKS = 8
"""The bytes in a commitment."""
_MISS_IN_CHOICE, _MISS_IN_VALUE = 0.2, 0.03
"""Water by which a follower misses its flow is left to the repair, so it loses this share of its
value: in choosing the operating point, and in the move's value."""
_SWITCH_SHARE = 0.5
"""In choosing an operating point, a unit switched either way costs this share of a start."""
_ROUNDING_M3S, _SPILL_TIE_BREAK = 1e-7, 1e-12


class OutletPath(NamedTuple):
    """Outlets that pass water on to one another, and the steps in which they may change."""

    members: Records
    leader: int
    """The member whose operating points set the changes tried."""
    top: int
    bottom: int
    bottom_delay: int
    """The lakes that change. The bottom one is NONE if its volume does not matter."""
    first: int
    last: int
    stride: float
    """The size of the small changes tried, in m3/s."""
    corridor: float
    """The most volume to move, either way."""
    end_price: float
    """If not NaN, what each flow step that is moved for good costs."""
    ignores_volumes: bool
    situations: Records
    points: Records
    trims: Records
    """By step from `first`, and member."""


@hot
def packed(units: int, track: int) -> int:
    """One outlet's signed units, as its byte of a commitment."""
    return (units & 255) << (8 * track)


@hot
def unpacked(commitment: int, track: int) -> int:
    return (((commitment >> (8 * track)) & 255) ^ 128) - 128


@inner
def head_per_volume(river: River, path: OutletPath, g: int) -> float:
    """How much outlet g's head rises for each flow step that the path moves down."""
    outlet, rise = river.outlets[g], 0.0
    for i, sign in ((path.top, -1.0), (path.bottom, 1.0)):
        if i != NONE and i in (outlet.lake, outlet.below) and np.isnan(outlet.fixed_head):
            rise += (sign if i == outlet.lake else -sign) * river.lakes[i].rise_per_volume
    return rise


@hot
def _best_point(
    river: River,
    rates: Rates,
    member: Record,
    situation: Record,
    points: Records,
    running_units: tuple[int, int],
    outflow: float,
    leeway: float,
) -> int:
    """The best point at this net outflow, leaning to these units of lead and partner; or NONE."""
    water, best, best_value = river.outlets[member.lead].water_value, NONE, -np.inf
    for index in range(situation.points):
        point = points[index]
        wanted = outflow - point.partner_flow
        if not point.flow - leeway <= wanted <= point.most_flow + situation.most_spill + leeway:
            continue
        flow, spill = flow_and_spill(situation, point, outflow)
        kept = outflow - (flow + point.partner_flow + spill)
        if not abs(kept) <= leeway:
            continue
        power = power_at(point, flow)
        value = value_at(situation, point, min(power, situation.highest_power), flow, spill)
        value -= abs(point.rate) * max(power - situation.highest_power, 0.0)
        value += water * kept - _MISS_IN_CHOICE * abs(water * kept) - _SPILL_TIE_BREAK * spill
        value -= _SWITCH_SHARE * rates.start[member.lead] * abs(point.units - running_units[0])
        if member.partner != NONE:
            switched = point.partner_units - running_units[1]
            value -= _SWITCH_SHARE * rates.start[member.partner] * abs(switched)
        if value > best_value:
            best, best_value = index, value
    return best


@hot
def _choose_point(
    river: River, plan: Plan, rates: Rates, path: OutletPath, t: int, place: int, move: Record
) -> int:
    """The operating point at which one member makes a move, or NONE."""
    leads, member, row = place == path.leader, path.members[place], t - path.first
    if leads and move.point != ANY:
        return int(move.point)
    cells, situation = plan.units[t + member.delay], path.situations[row, place]
    partner_units = 0 if member.partner == NONE else running(cells[member.partner])
    lean = running(cells[member.lead]), partner_units
    if move.follows != PLANNED and member.track != NONE:
        partner_track = (member.track + 1) % MOST_TRACKS
        lean = unpacked(move.follows, member.track), unpacked(move.follows, partner_track)
    outflow = situation.outflow + move.change
    leeway = _ROUNDING_M3S + (0.0 if leads else member.leeway)
    points = path.points[row, place]
    return _best_point(river, rates, member, situation, points, lean, outflow, leeway)


@hot
def _add_change(
    river: River,
    plan: Plan,
    rates: Rates,
    path: OutletPath,
    t: int,
    place: int,
    point: Record,
    move: Record,
    apply: bool,
) -> float:
    """Add to a move what one member gains at this point. Returns the value of a metre of head."""
    member, situation = path.members[place], path.situations[t - path.first, place]
    outlet, step = river.outlets[member.lead], t + member.delay
    outflow = situation.outflow + move.change
    flow, spill = flow_and_spill(situation, point, outflow)
    power = power_at(point, flow)
    kept = outlet.water_value * (outflow - (flow + point.partner_flow + spill))
    gain = value_at(situation, point, power, flow, spill) - situation.value
    move.value += gain + kept - _MISS_IN_VALUE * abs(kept)
    extra_release = max(flow, 0.0) + max(point.partner_flow, 0.0) + spill - situation.release
    move.extra_release = extra_release if place == path.leader else move.extra_release
    limit, lake_cell = river.limits[step, outlet.lake], plan.lakes[step, outlet.lake]
    if limit.is_priced:
        before = miss_cost(limit, lake_cell.release, lake_cell.volume_m3s_steps)
        after = miss_cost(limit, lake_cell.release + extra_release, lake_cell.volume_m3s_steps)
        move.value += rates.income * (before - after)
    whole = river.steps[step]
    if whole.limits_power:
        trims, least, most = path.trims[t - path.first, place], point.least_power, point.most_power
        value, drawn = redispatch_value(whole, rates, situation, trims, power, least, most)
        move.value += value - (outlet.water_value * drawn if place else 0.0)
        move.moved += 0.0 if place else drawn
    if apply:
        _apply(river, plan, step, member, point, flow, spill)
    return float(point.per_head * (point.rate * power if point.units > 0 else 1.0))


@hot
def _add_commitment(
    rates: Rates, member: Record, units: int, partner_units: int, move: Record
) -> None:
    move.commitment |= packed(units, member.track)
    move.running_cost += rates.start[member.lead] * abs(units)
    move.lane += units + 3 * partner_units  # each has three usual states: pumping, off, generating
    if member.partner != NONE:
        move.commitment |= packed(partner_units, member.track + 1)
        move.running_cost += rates.start[member.partner] * abs(partner_units)


@hot
def evaluate_move(
    river: River, plan: Plan, rates: Rates, path: OutletPath, t: int, move: Record, apply: bool
) -> bool:
    """Complete a move from its `change` and `point`, and apply it if asked. False if impossible."""
    move.value = 0.0 if move.point == KEEP else -rates.min_gain
    move.moved, move.per_volume, move.extra_release, move.running_cost = move.change, 0.0, 0.0, 0.0
    move.commitment = move.lane = 0
    for place in range(path.members.size):
        member = path.members[place]
        g, partner, step = member.lead, member.partner, t + member.delay
        if step > path.last:  # the water ends the horizon on its way to this member's lake
            below = 0.0 if path.bottom == NONE else rates.end_water[path.bottom]
            move.value += move.change * (rates.end_water[river.outlets[g].lake] - below)
            return bool(move.point == KEEP or path.last == plan.lakes.shape[0] - 1)
        if move.point == KEEP:
            cells = plan.units[step]
            units, partner_units = running(cells[g]), 0
            per_head = value_of_head(river, rates, step, g, cells[g])
            if partner != NONE:
                partner_units = running(cells[partner])
                per_head += value_of_head(river, rates, step, partner, cells[partner])
        else:
            index = _choose_point(river, plan, rates, path, t, place, move)
            if index == NONE:
                return False
            point = path.points[t - path.first, place, index]
            units, partner_units = point.units, point.partner_units
            per_head = _add_change(river, plan, rates, path, t, place, point, move, apply)
        move.per_volume += per_head * member.rise
        if member.track != NONE:
            _add_commitment(rates, member, units, partner_units, move)
    return True


@inner
def _apply(
    river: River, plan: Plan, t: int, member: Record, point: Record, flow: float, spill: float
) -> None:
    outlet, cells = river.outlets[member.lead], plan.units[t]
    lake_cell = plan.lakes[t, outlet.lake]
    if outlet.spills:
        set_spill(lake_cell, spill)
    for g, units, own_flow in (
        (member.lead, point.units, flow),
        (member.partner, point.partner_units, point.partner_flow),
    ):
        if g != NONE:
            set_units(lake_cell, cells[g], units, own_flow)
            update_power(river.curves, river.outlets[g], cells[g])
            cells[g].is_held = river.steps[t].limits_power
    if river.steps[t].limits_power:
        trim_power(river, plan, t)
        for g in range(outlet.first_sibling, outlet.end_sibling):
            cells[g].is_held = False
