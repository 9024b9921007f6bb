"""The changes open to a path of outlets in one step.

Along a path, every member changes its net outflow by the same amount, each as the water reaches it.
So only two lakes change: the first member's, and the one below the last.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Record, Records, record
from evohydro.compiler import hot, inner
from evohydro.models.cascade.arrays import NONE, Plan, River
from evohydro.models.cascade.local_search.balancing import making_up
from evohydro.models.cascade.local_search.operating_points import (
    Rates,
    power_at,
    take,
    value_of_head,
)
from evohydro.models.cascade.repair.power import trim_power
from evohydro.models.cascade.score import miss_cost
from evohydro.models.cascade.simulate import running, set_spill, set_units, update_power

MEMBER = record(floats="share leeway rise", ints="lead partner delay track")
"""`delay` is in steps from the first member. A follower may miss its flow by `leeway`. `share`
places the partner's inner operating point. `track` is the lead's place in a commitment, which the
partner's follows; NONE if its starts do not matter. `rise` is the lead's `head_per_volume`."""
MOVE = record(
    floats="change moved value per_volume extra_release running_cost",
    ints="point commitment lane follows",
)
"""`change` is in the members' net outflow, and `moved` adds what balancing draws from the first
lake. `value` is the gain, plus `per_volume` for the volume moved so far. `point` is the leader's.
`commitment` packs the tracked outlets' units, a byte each; `running_cost` would start them all.
Members lean to the planned units, or to the commitment that the move `follows`."""
KEEP, ANY = -2, -3
"""In place of an operating point: leave the step as it is, or take the best."""
PLANNED = -(2**63)
"""In place of a commitment to follow. No outlet has 128 pumps, so none packs to this."""
MOST_TRACKS = 8
_STRIDES = (0.0, -3.0, 3.0, -1.0, 1.0)
SMALL_MOVES = len(_STRIDES) + 3


class Path(NamedTuple):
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
    reach: float
    """The most volume to move."""
    end_price: float
    """If not NaN, what each flow step that is moved for good costs."""
    ignores_volumes: bool
    situations: Records
    points: Records
    trims: Records
    """By step from `first`, and member."""


@hot
def packed(units: int, track: int) -> int:
    return (units & 255) << (8 * track)


@hot
def unpacked(commitment: int, track: int) -> int:
    return (((commitment >> (8 * track)) & 255) ^ 128) - 128


@inner
def head_per_volume(river: River, path: Path, g: int) -> float:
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
    here: Record,
    points: Records,
    running_units: tuple[int, int],
    outflow: float,
    leeway: float,
) -> int:
    """The best point at this net outflow, leaning to these units of lead and partner; or NONE."""
    water, best, best_value = river.outlets[member.lead].water_value, NONE, -np.inf
    for index in range(here.points):
        point = points[index]
        wanted = outflow - point.partner_flow
        if not point.flow - leeway <= wanted <= point.most_flow + here.most_spill + leeway:
            continue
        flow, spill = take(here, point, outflow)
        kept = outflow - (flow + point.partner_flow + spill)
        if not abs(kept) <= leeway:
            continue
        power = power_at(point, flow)
        value = point.rate * min(power, here.highest_power) - rates.spill * spill
        value -= abs(point.rate) * max(power - here.highest_power, 0.0)
        value += water * kept - 0.2 * abs(water * kept) - 1e-12 * spill
        value -= 0.5 * rates.start[member.lead] * abs(point.units - running_units[0])
        if member.partner != NONE:
            switched = point.partner_units - running_units[1]
            value -= 0.5 * rates.start[member.partner] * abs(switched)
        if value > best_value:
            best, best_value = index, value
    return best


@hot
def weigh(
    river: River, plan: Plan, rates: Rates, path: Path, t: int, move: Record, apply: bool
) -> bool:
    """Complete a move from its `change` and `point`, and apply it if asked. False if impossible."""
    move.value = 0.0 if move.point == KEEP else -rates.friction
    move.moved, move.per_volume, move.extra_release, move.running_cost = move.change, 0.0, 0.0, 0.0
    move.commitment = move.lane = 0
    row = t - path.first
    for place in range(path.members.size):
        member = path.members[place]
        g, step = member.lead, t + member.delay
        outlet = river.outlets[g]
        if step > path.last:  # the water ends the horizon on its way to this member's lake
            below = 0.0 if path.bottom == NONE else rates.end_water[path.bottom]
            move.value += move.change * (rates.end_water[outlet.lake] - below)
            return bool(move.point == KEEP or path.last == plan.lakes.shape[0] - 1)
        cells, leads = plan.units[step], place == path.leader
        units = running(cells[g])
        partner_units = 0 if member.partner == NONE else running(cells[member.partner])
        if move.point == KEEP:
            per_head = value_of_head(river, rates, step, g, cells[g])
            if member.partner != NONE:
                per_head += value_of_head(river, rates, step, member.partner, cells[member.partner])
        else:
            here, points = path.situations[row, place], path.points[row, place]
            outflow, index = here.outflow + move.change, move.point
            if index == ANY or not leads:
                leeway = 1e-7 + (0.0 if leads else member.leeway)
                lean = units, partner_units
                if move.follows != PLANNED and member.track != NONE:
                    lean = (
                        unpacked(move.follows, member.track),
                        unpacked(move.follows, (member.track + 1) % MOST_TRACKS),
                    )
                index = _best_point(river, rates, member, here, points, lean, outflow, leeway)
            if index == NONE:
                return False
            point = points[index]
            flow, spill = take(here, point, outflow)
            power, units, partner_units = power_at(point, flow), point.units, point.partner_units
            per_head = point.per_head * (point.rate * power if units > 0 else 1.0)
            kept = outlet.water_value * (outflow - (flow + point.partner_flow + spill))
            move.value += (
                point.rate * power - rates.spill * spill - here.value + kept - 0.03 * abs(kept)
            )
            extra_release = max(flow, 0.0) + max(point.partner_flow, 0.0) + spill - here.release
            move.extra_release = extra_release if leads else move.extra_release
            limit, store = river.limits[step, outlet.lake], plan.lakes[step, outlet.lake]
            if limit.is_priced:
                before = miss_cost(limit, store.release, store.volume)
                move.value += rates.income * (
                    before - miss_cost(limit, store.release + extra_release, store.volume)
                )
            if river.steps[step].limits_power:
                value, drawn = making_up(
                    river.steps[step],
                    rates,
                    here,
                    path.trims[row, place],
                    power,
                    point.least_power,
                    point.most_power,
                )
                move.value += value - (outlet.water_value * drawn if place else 0.0)
                move.moved += 0.0 if place else drawn
            if apply:
                _apply(river, plan, step, member, point, flow, spill)
        move.per_volume += per_head * member.rise
        if member.track != NONE:
            move.commitment |= packed(units, member.track)
            move.running_cost += rates.start[g] * abs(units)
            move.lane += units + 3 * partner_units
            if member.partner != NONE:
                move.commitment |= packed(partner_units, member.track + 1)
                move.running_cost += rates.start[member.partner] * abs(partner_units)
    return True


@inner
def _apply(
    river: River, plan: Plan, t: int, member: Record, point: Record, flow: float, spill: float
) -> None:
    outlet, cells = river.outlets[member.lead], plan.units[t]
    store = plan.lakes[t, outlet.lake]
    if outlet.spills:
        set_spill(store, spill)
    for g, units, own_flow in (
        (member.lead, point.units, flow),
        (member.partner, point.partner_units, point.partner_flow),
    ):
        if g != NONE:
            set_units(store, cells[g], units, own_flow)
            update_power(river.curves, river.outlets[g], cells[g])
            cells[g].is_held = river.steps[t].limits_power
    if river.steps[t].limits_power:
        trim_power(river, plan, t)
        for g in range(outlet.first_sibling, outlet.end_sibling):
            cells[g].is_held = False


@inner
def list_moves(river: River, plan: Plan, rates: Rates, path: Path, t: int, moves: Records) -> int:
    """Keeping the step, small changes, and the ends of the leader's points. Returns how many."""
    leader, row, count = path.members[path.leader], t - path.first, 0
    here, points = path.situations[row, path.leader], path.points[row, path.leader]
    step, i = min(t + leader.delay, path.last), river.outlets[leader.lead].lake
    limit, release = river.limits[step, i], plan.lakes[step, i].release
    for index in range(-SMALL_MOVES, 2 * here.points):
        move = moves[count]
        move.point, move.follows = ANY, PLANNED
        if index == -SMALL_MOVES:
            move.point, move.change = KEEP, 0.0
        elif index < -len(_STRIDES):
            is_least = index == -len(_STRIDES) - 1
            move.change = (
                limit.priced_min_release if is_least else limit.priced_max_release
            ) - release
        elif index < 0:
            move.change = path.stride * _STRIDES[index + len(_STRIDES)]
        else:
            point, at_start = points[index // 2], index % 2 == 0
            follows_on = index > 1 and points[index // 2 - 1].most_flow == point.flow
            # Stopping the lead need not hold its water back, which the lakes may have no room for.
            spills_instead = at_start and point.units == 0 and here.most_spill > 0
            if (
                at_start
                and not spills_instead
                and (
                    point.flow == point.most_flow
                    or (follows_on and points[index // 2 - 1].units == point.units)
                )
            ):
                continue
            wanted = (point.flow if at_start else point.most_flow) + point.partner_flow
            flow, spill = take(
                here, point, here.outflow if spills_instead else wanted + here.least_spill
            )
            move.point, move.change = index // 2, flow + point.partner_flow + spill - here.outflow
        if abs(move.change) <= 2 * path.reach and weigh(river, plan, rates, path, t, move, False):
            count += 1
    return count


@inner
def bystanders_per_volume(river: River, plan: Plan, rates: Rates, path: Path, t: int) -> float:
    """What moved volume is worth to the other outlets whose heads it changes."""
    value, first, last = 0.0, path.members[0], path.members[-1]
    for g in range(river.outlets.size):
        rise = head_per_volume(river, path, g)
        if rise != 0 and g not in (first.lead, first.partner, last.lead, last.partner):
            value += rise * value_of_head(river, rates, t, g, plan.units[t, g])
    return value


@inner
def ramp_room(river: River, plan: Plan, path: Path, t: int) -> tuple[float, float]:
    """How far the extra release may fall and rise from the step before."""
    fall, rise = -np.inf, np.inf
    for member in path.members:
        i, step = river.outlets[member.lead].lake, t + member.delay
        if step <= path.last:
            limit = river.limits[step, i]
            planned = plan.lakes[step, i].release - plan.lakes[step - 1, i].release
            fall, rise = max(fall, limit.min_ramp - planned), min(rise, limit.max_ramp - planned)
    return min(fall, 0.0), max(rise, 0.0)
