"""A window's steps as the dynamic programme sees them: moves, and limits on the volume moved."""

import numpy as np

from evohydro.arrays import Record, Records, record
from evohydro.compiler import inner
from evohydro.models.cascade.arrays import NONE, Plan, River
from evohydro.models.cascade.local_search.balancing import list_trims
from evohydro.models.cascade.local_search.moves import (
    Path,
    bystanders_per_volume,
    head_per_volume,
    list_moves,
    ramp_room,
)
from evohydro.models.cascade.local_search.operating_points import Rates, describe, list_points
from evohydro.models.cascade.simulate import daily_limits, volume_limits

STAGE = record(
    floats="""
        low high day_low day_high later_low later_high floor ceiling per_bucket
        fall rise per_volume least_change most_change water penalty brimful overflow
        top_low top_high bottom_low bottom_high
        top_low_price top_high_price bottom_low_price bottom_high_price
    """,
    ints="moves lanes start_levels planned_starts ends_day crest is_priced",
)
"""One step. `low` and `high` limit the volume moved, `day_` that moved since the day began, and
`later_` what could stay moved from here on. Buckets span `floor` to `ceiling`. `top_` and `bottom_`
are the two lakes' priced limits on it. The top lake would reach `brimful` if its `crest` did not
pass `overflow`."""
EXACT = 1e-7
_BISECTIONS = 14


@inner
def _as_moved(
    limits: tuple[float, float], volume: float, slack: float, sign: float
) -> tuple[float, float]:
    """Limits on a lake as limits on the volume moved. One that is barely missed counts as met."""
    low, high = limits[0] - volume, limits[1] - volume
    low, high = (0.0 if 0 < low <= slack else low), (0.0 if -slack <= high < 0 else high)
    return (low, high) if sign > 0 else (-high, -low)


@inner
def _limit_stage(river: River, plan: Plan, rates: Rates, path: Path, t: int, stage: Record) -> None:
    stage.low = stage.day_low = stage.top_low = stage.bottom_low = -np.inf
    stage.high = stage.day_high = stage.top_high = stage.bottom_high = np.inf
    stage.top_low_price = stage.top_high_price = stage.bottom_low_price = (
        stage.bottom_high_price
    ) = 0.0
    stage.is_priced = False
    for i, step, sign in ((path.top, t, -1.0), (path.bottom, t + path.bottom_delay, 1.0)):
        if i == NONE or step > path.last or path.ignores_volumes:
            continue
        limit, volume, slack = (
            river.limits[step, i],
            plan.lakes[step, i].volume,
            river.lakes[i].volume_slack,
        )
        low, high = _as_moved(volume_limits(limit), volume, slack, sign)
        stage.low, stage.high = max(stage.low, low), min(stage.high, high)
        if step == t:
            low, high = _as_moved(daily_limits(river, plan, t, i), volume, slack, sign)
            stage.day_low, stage.day_high = max(stage.day_low, low), min(stage.day_high, high)
        if limit.is_priced:
            low, high = _as_moved(
                (limit.priced_min_volume, limit.priced_max_volume), volume, 0.0, sign
            )
            empty, full = (
                rates.income * limit.min_volume_price,
                rates.income * limit.max_volume_price,
            )
            stage.is_priced = True
            if sign < 0:
                stage.top_low, stage.top_high, stage.top_low_price, stage.top_high_price = (
                    low,
                    high,
                    full,
                    empty,
                )
            else:
                stage.bottom_low, stage.bottom_high = low, high
                stage.bottom_low_price, stage.bottom_high_price = empty, full
    top = plan.lakes[t, path.top]
    stage.crest = river.lakes[path.top].overflow_from
    stage.brimful, stage.overflow = top.volume + top.overflow, top.overflow
    stage.ends_day = t == path.last or river.steps[t + 1].day_start == t
    stage.fall, stage.rise = ramp_room(river, plan, path, t)


@inner
def prepare_stages(
    river: River,
    plan: Plan,
    rates: Rates,
    path: Path,
    stages: Records,
    moves: Records,
    buckets: int,
) -> None:
    for member in path.members:
        member.rise = head_per_volume(river, path, member.lead)
    later_low, later_high = -np.inf, np.inf
    for t in range(path.last, path.first - 1, -1):
        row = t - path.first
        stage = stages[row]
        for place in range(path.members.size):
            member, here = path.members[place], path.situations[row, place]
            step = min(t + member.delay, path.last)
            describe(river, plan, rates, step, member, here)
            if river.steps[step].limits_power:
                list_trims(river, plan, rates, step, member, here, path.trims[row, place])
            list_points(river, plan, rates, step, member, here, path.points[row, place])
        stage.moves = list_moves(river, plan, rates, path, t, moves[row])
        stage.least_change = stage.most_change = 0.0
        for index in range(stage.moves):
            stage.least_change = min(stage.least_change, moves[row, index].change)
            stage.most_change = max(stage.most_change, moves[row, index].change)
        if path.situations[row, path.leader].most_spill > 0:
            stage.most_change = np.inf
        stage.per_volume = bystanders_per_volume(river, plan, rates, path, t)
        _limit_stage(river, plan, rates, path, t, stage)
        later_low, later_high = max(later_low, stage.low), min(later_high, stage.high)
        stage.later_low, stage.later_high = later_low, later_high
        stage.floor = min(max(stage.low, -path.reach), 0.0) - EXACT
        stage.ceiling = max(min(stage.high, path.reach), 0.0) + EXACT
        stage.per_bucket = (buckets - 1e-6) / (stage.ceiling - stage.floor)


@inner
def water_value(stages: Records, moves: Records, steps: int) -> tuple[float, float]:
    """The value of water at which the best moves add up to none, and one too high for any."""
    most = 1e-12
    for row in range(steps):
        for index in range(stages[row].moves):
            move = moves[row, index]
            if abs(move.moved) > 0.05 * abs(stages[row].least_change) + 1e-3:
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
    return (low + high) / 2, 100 * most
