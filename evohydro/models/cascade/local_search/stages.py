"""The stages of the dynamic programme: each step's moves, and its limits on the volume moved."""

import numpy as np

from evohydro.arrays import Record, Records, record
from evohydro.compiler import hot, inner
from evohydro.models.cascade.local_search.marginal_values import Rates, value_of_head
from evohydro.models.cascade.local_search.moves import (
    ANY,
    KEEP,
    PLANNED,
    OutletPath,
    evaluate_move,
    head_per_volume,
)
from evohydro.models.cascade.local_search.operating_points import (
    fill_situation,
    flow_and_spill,
    list_points,
)
from evohydro.models.cascade.local_search.redispatch import list_trims
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.simulation.hydraulics import daily_limits, volume_limits

STAGE = record(
    floats="""
        low high day_low day_high later_low later_high floor ceiling per_bucket
        fall rise per_volume least_change most_change water penalty volume_before_overflow overflow
        top_low top_high bottom_low bottom_high
        top_low_price top_high_price bottom_low_price bottom_high_price
    """,
    ints="moves lanes start_levels planned_starts ends_day overflow_curve is_priced",
)
"""One step of a window.

- `low` and `high` limit the volume moved, `day_` that moved since the day began, and `later_` what
  could stay moved from here on. Each flow step beyond the first two costs `penalty`.
- The corridor runs from `floor` to `ceiling`, with `per_bucket` buckets to a flow step.
- `fall` and `rise` are what the ramp limits leave for the extra release.
- `per_volume` is what moved volume gains for the outlets off the path, and `water` is the water
  value at which labels are ranked.
- `top_` and `bottom_` are the two lakes' priced limits on the volume moved.
- The top lake's planned `overflow` follows from `volume_before_overflow` by `overflow_curve`.
"""
EXACT = 1e-7
"""Volumes and flows this close count as equal."""
_STRIDES = (0.0, -3.0, 3.0, -1.0, 1.0)
"""The small changes tried, in a path's strides."""
SMALL_MOVES = len(_STRIDES) + 3
"""With keeping the step, and meeting either priced limit on the release."""
_BISECTIONS = 14
_SMALL_SHARE, _SMALL_M3S = 0.05, 1e-3
"""A move smaller than this share of the largest fall, plus this flow, says nothing of the water's
value, since its gain over its flow can be huge."""
_PENALTY = 100
"""A flow step beyond a lake's limit costs this many times the most that any move gains by one."""


@hot
def _change_to_end(situation: Record, points: Records, index: int, at_start: bool) -> float:
    """The change of outflow to one end of an operating point. NaN if another end repeats it."""
    point, before = points[index], points[max(index - 1, 0)]
    follows_on = index > 0 and before.most_flow == point.flow and before.units == point.units
    # Stopping the lead need not hold its water back, which the lakes may have no room for.
    spills_instead = at_start and point.units == 0 and situation.most_spill > 0
    if at_start and not spills_instead and (point.flow == point.most_flow or follows_on):
        return np.nan
    wanted = (point.flow if at_start else point.most_flow) + point.partner_flow
    outflow = situation.outflow if spills_instead else wanted + situation.least_spill
    flow, spill = flow_and_spill(situation, point, outflow)
    return float(flow + point.partner_flow + spill - situation.outflow)


@inner
def _list_moves(
    river: River, plan: Plan, rates: Rates, path: OutletPath, t: int, moves: Records
) -> int:
    """Keeping the step, small changes, and the ends of the leader's points. Returns how many."""
    leader, row, count = path.members[path.leader], t - path.first, 0
    situation, points = path.situations[row, path.leader], path.points[row, path.leader]
    step, i = min(t + leader.delay, path.last), river.outlets[leader.lead].lake
    limit, release = river.limits[step, i], plan.lakes[step, i].release
    for index in range(-SMALL_MOVES, 2 * situation.points):
        move = moves[count]
        move.point, move.follows = ANY, PLANNED
        if index == -SMALL_MOVES:
            move.point, move.change = KEEP, 0.0
        elif index < -len(_STRIDES):
            is_least = index == -len(_STRIDES) - 1
            priced = limit.priced_min_release if is_least else limit.priced_max_release
            move.change = priced - release
        elif index < 0:
            move.change = path.stride * _STRIDES[index + len(_STRIDES)]
        else:
            move.point = index // 2
            move.change = _change_to_end(situation, points, index // 2, index % 2 == 0)
        # No change can be wider than the corridor, and one that is NaN fails here too.
        is_near = abs(move.change) <= 2 * path.corridor
        if is_near and evaluate_move(river, plan, rates, path, t, move, False):
            count += 1
    return count


@inner
def _other_outlets_per_volume(
    river: River, plan: Plan, rates: Rates, path: OutletPath, t: int
) -> float:
    """The value of moved volume to the outlets off the path, whose heads it changes."""
    value, first, last = 0.0, path.members[0], path.members[-1]
    for g in range(river.outlets.size):
        rise = head_per_volume(river, path, g)
        if rise != 0 and g not in (first.lead, first.partner, last.lead, last.partner):
            value += rise * value_of_head(river, rates, t, g, plan.units[t, g])
    return value


@inner
def _ramp_range(river: River, plan: Plan, path: OutletPath, t: int) -> tuple[float, float]:
    """How far the extra release may fall and rise from the step before."""
    fall, rise = -np.inf, np.inf
    for member in path.members:
        i, step = river.outlets[member.lead].lake, t + member.delay
        if step <= path.last:
            limit = river.limits[step, i]
            planned = plan.lakes[step, i].release - plan.lakes[step - 1, i].release
            fall, rise = max(fall, limit.min_ramp - planned), min(rise, limit.max_ramp - planned)
    return min(fall, 0.0), max(rise, 0.0)


@inner
def _as_moved(
    limits: tuple[float, float], volume: float, slack: float, sign: float
) -> tuple[float, float]:
    """Limits on a lake as limits on the volume moved. One that is barely missed counts as met."""
    low, high = limits[0] - volume, limits[1] - volume
    low, high = (0.0 if 0 < low <= slack else low), (0.0 if -slack <= high < 0 else high)
    return (low, high) if sign > 0 else (-high, -low)


@inner
def _limit_stage(
    river: River, plan: Plan, rates: Rates, path: OutletPath, t: int, stage: Record
) -> None:
    stage.low = stage.day_low = stage.top_low = stage.bottom_low = -np.inf
    stage.high = stage.day_high = stage.top_high = stage.bottom_high = np.inf
    stage.top_low_price = stage.top_high_price = 0.0
    stage.bottom_low_price = stage.bottom_high_price = 0.0
    stage.is_priced = False
    for i, step, sign in ((path.top, t, -1.0), (path.bottom, t + path.bottom_delay, 1.0)):
        if i == NONE or step > path.last or path.ignores_volumes:
            continue
        limit, slack = river.limits[step, i], river.lakes[i].volume_slack
        volume = plan.lakes[step, i].volume_m3s_steps
        low, high = _as_moved(volume_limits(limit), volume, slack, sign)
        stage.low, stage.high = max(stage.low, low), min(stage.high, high)
        if step == t:
            low, high = _as_moved(daily_limits(river, plan, t, i), volume, slack, sign)
            stage.day_low, stage.day_high = max(stage.day_low, low), min(stage.day_high, high)
        if limit.is_priced:
            priced = limit.priced_min_volume, limit.priced_max_volume
            low, high = _as_moved(priced, volume, 0.0, sign)
            empty = rates.income * limit.min_volume_price
            full = rates.income * limit.max_volume_price
            stage.is_priced = True
            if sign < 0:
                stage.top_low, stage.top_high = low, high
                stage.top_low_price, stage.top_high_price = full, empty
            else:
                stage.bottom_low, stage.bottom_high = low, high
                stage.bottom_low_price, stage.bottom_high_price = empty, full
    top = plan.lakes[t, path.top]
    stage.overflow_curve = river.lakes[path.top].overflow_from
    stage.volume_before_overflow, stage.overflow = top.volume_m3s_steps + top.overflow, top.overflow
    stage.ends_day = t == path.last or river.steps[t + 1].day_start == t
    stage.fall, stage.rise = _ramp_range(river, plan, path, t)


@inner
def prepare_stages(
    river: River,
    plan: Plan,
    rates: Rates,
    path: OutletPath,
    stages: Records,
    moves: Records,
    buckets: int,
) -> None:
    """Fill in the stages and their moves, last step first."""
    for member in path.members:
        member.rise = head_per_volume(river, path, member.lead)
    later_low, later_high = -np.inf, np.inf
    for t in range(path.last, path.first - 1, -1):
        row = t - path.first
        stage = stages[row]
        for place in range(path.members.size):
            member, situation = path.members[place], path.situations[row, place]
            step = min(t + member.delay, path.last)
            fill_situation(river, plan, rates, step, member, situation)
            if river.steps[step].limits_power:
                list_trims(river, plan, rates, step, member, situation, path.trims[row, place])
            list_points(river, plan, rates, step, member, situation, path.points[row, place])
        stage.moves = _list_moves(river, plan, rates, path, t, moves[row])
        stage.least_change = stage.most_change = 0.0
        for index in range(stage.moves):
            stage.least_change = min(stage.least_change, moves[row, index].change)
            stage.most_change = max(stage.most_change, moves[row, index].change)
        if path.situations[row, path.leader].most_spill > 0:
            stage.most_change = np.inf
        stage.per_volume = _other_outlets_per_volume(river, plan, rates, path, t)
        _limit_stage(river, plan, rates, path, t, stage)
        later_low, later_high = max(later_low, stage.low), min(later_high, stage.high)
        stage.later_low, stage.later_high = later_low, later_high
        stage.floor = min(max(stage.low, -path.corridor), 0.0) - EXACT
        stage.ceiling = max(min(stage.high, path.corridor), 0.0) + EXACT
        stage.per_bucket = (buckets - 1e-6) / (stage.ceiling - stage.floor)


@inner
def water_value(stages: Records, moves: Records, steps: int) -> tuple[float, float]:
    """The water value at which the steps' best moves add up to none, and the stages' `penalty`.

    It is the Lagrange multiplier of the window's water balance, found by bisection.
    """
    most = 1e-12
    for row in range(steps):
        for index in range(stages[row].moves):
            move = moves[row, index]
            if abs(move.moved) > _SMALL_SHARE * abs(stages[row].least_change) + _SMALL_M3S:
                most = max(most, abs(move.value / move.moved))
    low, high = -most, most
    for _ in range(_BISECTIONS):
        water, moved = (low + high) / 2, 0.0
        for row in range(steps):
            best, best_moved = -np.inf, 0.0
            for index in range(stages[row].moves):
                move = moves[row, index]
                if move.value - water * move.moved > best:
                    best, best_moved = move.value - water * move.moved, move.moved
            moved += best_moved
        low, high = (water, high) if moved > 0 else (low, water)
    return (low + high) / 2, _PENALTY * most
