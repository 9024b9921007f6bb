"""The paper's correction rules, applied while walking through time.

A lake that ends a step too full has its own plant turbine more or pump less; failing that the
plant upstream turbines less or pumps more. A lake too low is treated inversely. What one step
cannot give is taken from the steps before it, as far as their own limits leave room, which is how
the daily programme and the end level come to be met. The walk then resumes at the earliest step
that changed.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Records
from evohydro.compiler import entry_point, inner
from evohydro.models.cascade.kernel import (
    balance,
    daily_limits,
    excess,
    machine_excess,
    net_outflow,
    release,
    settle,
    volume_limits,
)
from evohydro.models.cascade.river import FLOW_SLACK_M3S, NONE, River
from evohydro.models.cascade.setting import Wish, grant, release_limits

_FITS = 6
_CORRECTIONS = 8
"""How often one lake is corrected at one step in a walk, so that the walk always ends."""
_WALKS = 4
_NEAR_DAYS = 3
"""A walk returns at once to a change this recent. Older ones wait for the next walk."""
_MARGIN_M = 1e-5
"""Trims aim this far inside a limit, since they change the heads they were based on."""

TRIM, SWITCH, SPILL, OVERSHOOT, ASK_UPSTREAM, DRAW_UPSTREAM, OVERDRAW_UPSTREAM = range(7)
"""Remedies, mildest first: trim running turbines, switch units, spill, or pass the far limit for
a later trim to undo; then use a plant upstream, by trimming, by any means within its own lake's
limits, or regardless of them, which hands the fault on up the river."""


class Fault(NamedTuple):
    """A lake outside its limits at the end of a step."""

    lake: int
    step: int
    earliest: int
    """The first step whose decisions may change."""
    low: float
    high: float
    daily: bool
    """Whether these are the limits on the day's change of level."""


@inner
def _fit_machines(river: River, plan: Records, t: int) -> None:
    """Settle step t, bringing flows within the limits of the machines and of the release."""
    for _ in range(_FITS):
        settle(river, plan, t)
        changed = False
        for i in range(river.lakes.size):
            lake, limit, cell = river.lakes[i], river.limits[t, i], plan[t, i]
            beyond = machine_excess(river.curves, lake, cell)
            least, most = release_limits(river, plan, t, i, t)
            if beyond == 0 and excess(release(cell), least, most, FLOW_SLACK_M3S) == 0:
                continue
            outflow = min(max(release(cell), least), most) - cell.pump_flow
            slight = 0 < beyond < 0.03 * cell.flow
            # Each try allows more than the last; the final one gives up the release limits.
            for attempt in range(0 if slight else 1, 4):
                spill = cell.spill if attempt < 2 and least <= cell.flow else limit.max_spill
                if attempt == 3:
                    least, most = 0.0, np.inf
                wish = Wish(outflow, -np.inf, np.inf, least, most, spill, attempt == 0, False)
                if grant(river.curves, lake, limit, cell, wish):
                    break
            changed = True
        if not changed:
            return
    settle(river, plan, t)


@inner
def _room(plan: Records, t: int, i: int, rising: bool, limits: tuple[float, float]) -> float:
    """How far a lake's volume can rise, or fall, before it meets these limits."""
    volume = plan[t, i].volume
    return float(max(limits[1] - volume if rising else volume - limits[0], 0.0))


@inner
def _is_spent(river: River, plan: Records, t: int, i: int, more: bool, spill: bool) -> bool:
    """A quick sign that a plant can release no more, or no less, in this step."""
    limit, cell = river.limits[t, i], plan[t, i]
    if not more:
        return bool(cell.pumps == limit.pumps and release(cell) <= limit.ramp_floor + 1e-9)
    no_outlet = limit.turbines == 0 and (not spill or cell.spill >= limit.max_spill)
    return bool(cell.pumps == 0 and (no_outlet or release(cell) >= limit.ramp_ceiling - 1e-9))


@inner
def _shift_step(
    river: River, plan: Records, t: int, i: int, now: int, wanted: float, room: float, remedy: int
) -> float:
    """Change one net outflow by `wanted`, or more, but by no more than `room`. Returns how much."""
    limit, cell, more = river.limits[t, i], plan[t, i], wanted > 0
    trim = remedy in (TRIM, ASK_UPSTREAM)
    may_spill = remedy >= SPILL and not trim
    if _is_spent(river, plan, t, i, more, may_spill or cell.spill > 0):
        return 0.0
    if trim and release(cell) == 0:
        return 0.0
    outflow = net_outflow(cell)
    least, most = release_limits(river, plan, t, i, now)
    # Spill is fair game wherever it is already in use, or needed to keep the release up.
    spill = limit.max_spill if may_spill or cell.spill > 0 or (least > 0 and not more) else 0.0
    low, high = (outflow, outflow + room) if more else (outflow - room, outflow)
    wish = Wish(outflow + wanted, low, high, least, most, spill, trim, True)
    grant(river.curves, river.lakes[i], limit, cell, wish)
    return float(abs(net_outflow(cell) - outflow))


@inner
def _shift(
    river: River, plan: Records, fault: Fault, i: int, need: float, remedy: int, spare_below: bool
) -> int:
    """Let lake i's plant release `need` more by the fault's step, latest steps first.

    Returns the earliest step changed, or one past the fault's.
    """
    lake, now, more = river.lakes[i], fault.step, need > 0
    own = i == fault.lake
    guard_own = remedy != OVERDRAW_UPSTREAM
    guard_below = lake.below != NONE and (spare_below or not own)
    earliest = fault.earliest
    if remedy in (TRIM, ASK_UPSTREAM):
        earliest = max(earliest, now - lake.lag - _NEAR_DAYS * max(river.steps_per_day, 8))
    room = _room(plan, now, fault.lake, more != own, (fault.low, fault.high))
    room, day_room = (np.inf if remedy == OVERSHOOT else room), np.inf
    left, changed = abs(need), now + 1
    for t in range(now, earliest - 1, -1):
        if guard_own and (t < now or not own):
            room = min(room, _room(plan, t, i, not more, volume_limits(river.limits[t, i])))
        ends_day = river.limits[t, i].max_level_change < np.inf
        if guard_own and ends_day and not (own and fault.daily):
            day_room = _room(plan, t, i, not more, daily_limits(river, plan, t, i))
        if guard_below and t + lake.lag < now:
            limits = volume_limits(river.limits[t + lake.lag, lake.below])
            room = min(room, _room(plan, t + lake.lag, lake.below, more, limits))
        if room <= 0 or left <= lake.volume_slack / 4:
            break
        if day_room <= 0 or (not own and t + lake.lag > now and river.limits[t, i].pumps == 0):
            continue
        wanted = left if more else -left
        moved = _shift_step(river, plan, t, i, now, wanted, min(room, day_room), remedy)
        if moved > 0:
            left, room, day_room, changed = left - moved, room - moved, day_room - moved, t
    for t in range(changed, now + 1):
        balance(river, plan, t)
    return changed


@inner
def _surplus(river: River, plan: Records, fault: Fault, margin_m: float) -> float:
    """The volume that must leave the lake, or 0 once it is within its limits."""
    lake, volume = river.lakes[fault.lake], plan[fault.step, fault.lake].volume
    if excess(volume, fault.low, fault.high, lake.volume_slack / 2) == 0:
        return 0.0
    margin = min(margin_m * lake.area, (fault.high - fault.low) / 2)
    return float(volume - min(max(volume, fault.low + margin), fault.high - margin))


@inner
def _correct(river: River, plan: Records, fault: Fault) -> int:
    """Try each remedy until the fault is gone. Returns the earliest step changed."""
    changed = fault.step + 1
    # A fault that keeps returning may be two lakes undoing each other, so ask upstream sooner.
    tries = plan[fault.step, fault.lake].corrections
    stubborn, too_full = tries > _CORRECTIONS // 2, _surplus(river, plan, fault, 0.0) > 0
    for turn in range(2 * (OVERDRAW_UPSTREAM + 1)):
        remedy, spare_below = turn // 2, turn % 2 == 0
        if not spare_below and (remedy >= ASK_UPSTREAM or (stubborn and remedy < SPILL)):
            continue
        for i in range(fault.lake + 1):
            own = i == fault.lake
            if own != (remedy < ASK_UPSTREAM) or not (own or river.lakes[i].below == fault.lake):
                continue
            # A ramp limit lets each pass change a step only a little.
            for _ in range(1 if river.limits[fault.step, i].ramp == np.inf else 12):
                surplus = _surplus(river, plan, fault, _MARGIN_M if remedy == TRIM else 0.0)
                if surplus == 0 or (surplus > 0) != too_full:
                    return changed
                need = surplus if own else -surplus
                if remedy == OVERSHOOT and tries > 1:
                    # Go far enough that the way back is no less than a turbine's least flow.
                    need += (
                        np.sign(need) * river.lakes[i].installed_flow * (0.4 + 0.2 * (tries % 3))
                    )
                step = _shift(river, plan, fault, i, need, remedy, spare_below)
                changed = min(changed, step)
                if step > fault.step:
                    break
    return changed


@inner
def _correct_lakes(river: River, plan: Records, t: int, first: int) -> int:
    """Correct each lake that step t leaves outside its limits, upstream first."""
    changed = t + 1
    for i in range(river.lakes.size):
        limit, cell = river.limits[t, i], plan[t, i]
        for daily in (True, False):
            low, high = daily_limits(river, plan, t, i) if daily else volume_limits(limit)
            beyond = excess(cell.volume, low, high, river.lakes[i].volume_slack / 2)
            if beyond > 0 and cell.corrections < _CORRECTIONS:
                cell.corrections += 1
                if cell.spill > FLOW_SLACK_M3S and cell.volume < low and limit.turbines:
                    changed = min(changed, _stop_waste(river, plan, t, i))
                earliest = max(limit.day_start + 1, first) if daily else first
                fault = Fault(i, t, earliest, low, high, daily)
                changed = min(changed, _correct(river, plan, fault))
    return changed


@inner
def _stop_waste(river: River, plan: Records, t: int, i: int) -> int:
    """A lake with turbines that is spilling itself dry stops spilling altogether, if it may."""
    cell = plan[t, i]
    cell.spill = min(cell.spill, max(release_limits(river, plan, t, i, t)[0] - cell.flow, 0.0))
    balance(river, plan, t)
    return t


@inner
def _walk(river: River, plan: Records, first: int, start: int, last: int) -> int:
    """Walk from `start` to `last`. Returns the earliest change that was not revisited."""
    for t in range(start, last + 1):
        for i in range(river.lakes.size):
            plan[t, i].corrections = 0
    t, stale, near = start, last + 1, _NEAR_DAYS * max(river.steps_per_day, 8)
    while t <= last:
        _fit_machines(river, plan, t)
        changed = _correct_lakes(river, plan, t, first)
        if changed < t - near:
            stale, changed = min(stale, changed), t
        t = changed
    return stale


@entry_point
def correct(river: River, plan: Records, first: int, last: int) -> None:
    """Correct the decisions of steps first to last."""
    start = first
    for _ in range(_WALKS):
        start = _walk(river, plan, first, start, last)
    for t in range(start, last + 1):
        _fit_machines(river, plan, t)
