"""Brings one lake back within its limits, by the correction rules of Popa et al. (section 3).

A lake that ends a step too full has its own units turbine more or pump less; failing that, units
upstream turbine less or pump more. A lake too low is treated inversely. What one step cannot give
is taken from the steps before it, as far as their own limits allow, which is how the daily
programme and the end level come to be met.
"""

from typing import NamedTuple

import numpy as np

from evohydro.compiler import hot, inner
from evohydro.models.cascade.repair.dispatch import OutflowTarget, dispatch
from evohydro.models.cascade.repair.power import fit_power, trim_power
from evohydro.models.cascade.repair.step_limits import release_limits
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.simulation.hydraulics import (
    balance,
    daily_limits,
    has_daily_limit,
    net_outflow,
    volume_limits,
)
from evohydro.models.cascade.simulation.score import excess
from evohydro.physics.curves import interpolate

MOST_CORRECTIONS = 8
"""How often one lake is corrected at one step in a walk, so that the walk always ends."""
_NEAR_DAYS, _FEWEST_STEPS_A_DAY = 3, 8
"""A walk returns at once to a change this recent. Older ones wait for the next walk."""
_MARGIN_M = 1e-5
"""Trims aim this far inside a limit, since they change the heads that they were based on."""
_RAMPED_PASSES = 12
"""A ramp limit lets each pass change a step only a little."""
_OVERSHOOT, _OVERSHOOT_STEP = 0.4, 0.2
"""A repeated overshoot goes this share of a unit's flow further, and 0, 1 or 2 steps more in turn,
so that the way back is no less than a turbine's least flow."""

TRIM, SWITCH, SPILL, OVERSHOOT, ASK_UPSTREAM, DRAW_UPSTREAM, OVERDRAW_UPSTREAM = range(7)
"""The remedies for a breach, mildest first. The first four use the lake's own outlets.

- `TRIM` changes the flows of running turbines.
- `SWITCH` also starts and stops units.
- `SPILL` also opens the gates.
- `OVERSHOOT` may pass the lake's opposite limit, for a later trim to undo.
- `ASK_UPSTREAM` trims an outlet of a lake above.
- `DRAW_UPSTREAM` uses that outlet by any means, within its own lake's limits.
- `OVERDRAW_UPSTREAM` ignores those limits, which hands the breach on up the river.
"""


class Breach(NamedTuple):
    """A lake outside its limits at the end of a step."""

    lake: int
    step: int
    earliest: int
    """The first step whose decisions may change."""
    low: float
    high: float
    daily: bool
    """Whether these are the limits on the day's change of level."""


@hot
def near_steps(river: River) -> int:
    return _NEAR_DAYS * max(river.steps_per_day, _FEWEST_STEPS_A_DAY)


@hot
def _headroom(plan: Plan, t: int, i: int, rising: bool, limits: tuple[float, float]) -> float:
    """How far a lake's volume can rise, or fall, before it meets these limits."""
    volume = plan.lakes[t, i].volume_m3s_steps
    return float(max(limits[1] - volume if rising else volume - limits[0], 0.0))


@hot
def _is_at_limit(river: River, plan: Plan, t: int, g: int, more: bool, may_spill: bool) -> bool:
    """A quick sign that an outlet can release no more, or no less, in this step."""
    outlet, available, cell = river.outlets[g], river.availability[t, g], plan.units[t, g]
    limit, lake_cell = river.limits[t, outlet.lake], plan.lakes[t, outlet.lake]
    if not more:
        can_pump_more = cell.pumps < available.pumps or outlet.has_variable_speed
        return bool(not can_pump_more and lake_cell.release <= limit.ramp_floor + 1e-9)
    is_shut = available.turbines == 0 and (not may_spill or lake_cell.spill >= limit.max_spill)
    return bool(cell.pumps == 0 and (is_shut or lake_cell.release >= limit.ramp_ceiling - 1e-9))


@inner
def _hold_lake(river: River, plan: Plan, t: int, i: int, is_held: bool) -> None:
    """Keep the lake's own units out of the redispatch that makes up its change of power."""
    for g in range(river.lakes[i].first_outlet, river.lakes[i].end_outlet):
        plan.units[t, g].is_held = is_held


@hot
def _shift_step(
    river: River, plan: Plan, t: int, g: int, now: int, wanted: float, headroom: float, remedy: int
) -> float:
    """Change a net outflow by `wanted` or more, within `headroom`. Returns by how much."""
    outlet, cell, more = river.outlets[g], plan.units[t, g], wanted > 0
    limit, lake_cell = river.limits[t, outlet.lake], plan.lakes[t, outlet.lake]
    trim = remedy in (TRIM, ASK_UPSTREAM)
    spills = outlet.spills and lake_cell.spill > limit.min_spill
    # Spill is fair game wherever it is already in use, or needed to keep the release up.
    may_spill = spills or (outlet.spills and remedy >= SPILL and not trim)
    is_idle = not (cell.flow or spills or (cell.pumps and outlet.has_variable_speed))
    if _is_at_limit(river, plan, t, g, more, may_spill) or (trim and is_idle):
        return 0.0
    outflow = net_outflow(lake_cell)
    least, most = release_limits(river, plan, t, outlet.lake, now)
    spill = limit.max_spill if may_spill or (least > 0 and not more) else 0.0
    low, high = (outflow, outflow + headroom) if more else (outflow - headroom, outflow)
    # Once trimming the other lakes' units has failed, they may be started or stopped as well.
    recommits = remedy == OVERSHOOT or (remedy == SPILL and not more)
    target = OutflowTarget(
        outflow + wanted, low, high, least, most, spill, trim, True, not recommits
    )
    limits_power = river.steps[t].limits_power
    if limits_power:
        _hold_lake(river, plan, t, outlet.lake, True)
    if dispatch(river, plan, t, g, target) and limits_power:
        if recommits:
            fit_power(river, plan, t)
        else:
            trim_power(river, plan, t)
    if limits_power:
        _hold_lake(river, plan, t, outlet.lake, False)
    return float(abs(net_outflow(lake_cell) - outflow))


@inner
def _shift(
    river: River, plan: Plan, breach: Breach, g: int, need: float, remedy: int, spare_below: bool
) -> int:
    """Let outlet g release `need` more by the breach's step, latest steps first.

    With `spare_below` it keeps the lake below within its limits. Returns the earliest step changed,
    or one past the breach's.
    """
    outlet, now, more = river.outlets[g], breach.step, need > 0
    i, below, lag = outlet.lake, outlet.below, outlet.lag
    own = i == breach.lake
    guard_own = remedy != OVERDRAW_UPSTREAM
    guard_below = below != NONE and (not own or (spare_below and river.lakes[below].has_storage))
    earliest = breach.earliest
    if remedy in (TRIM, ASK_UPSTREAM):
        earliest = max(earliest, now - lag - near_steps(river))
    headroom = _headroom(plan, now, breach.lake, more != own, (breach.low, breach.high))
    headroom, day_headroom = (np.inf if remedy == OVERSHOOT else headroom), np.inf
    left, changed = abs(need), now + 1
    for t in range(now, earliest - 1, -1):
        if guard_own and (t < now or not own):
            limits = volume_limits(river.limits[t, i])
            headroom = min(headroom, _headroom(plan, t, i, not more, limits))
        if guard_own and has_daily_limit(river.limits[t, i]) and not (own and breach.daily):
            day_headroom = _headroom(plan, t, i, not more, daily_limits(river, plan, t, i))
        if guard_below and t + lag < now:
            limits = volume_limits(river.limits[t + lag, below])
            headroom = min(headroom, _headroom(plan, t + lag, below, more, limits))
        if headroom <= 0 or left <= river.lakes[i].volume_slack / 4:
            break
        arrives_late = not own and t + lag > now and river.availability[t, g].pumps == 0
        if day_headroom <= 0 or arrives_late:
            continue
        wanted = left if more else -left
        moved = _shift_step(river, plan, t, g, now, wanted, min(headroom, day_headroom), remedy)
        if moved > 0:
            left, headroom, day_headroom = left - moved, headroom - moved, day_headroom - moved
            changed = t
    for t in range(changed, now + 1):
        balance(river, plan, t)
    return changed


@hot
def _surplus(river: River, plan: Plan, breach: Breach, margin_m: float) -> float:
    """The volume that must leave the lake, or 0 once it is within its limits."""
    lake, lake_cell = river.lakes[breach.lake], plan.lakes[breach.step, breach.lake]
    if excess(lake_cell.volume_m3s_steps, breach.low, breach.high, lake.volume_slack / 2) == 0:
        return 0.0
    margin = min(margin_m * lake.volume_per_m, (breach.high - breach.low) / 2)
    margin = margin if lake.rise_per_volume else 0.0
    wanted = min(max(lake_cell.volume_m3s_steps, breach.low + margin), breach.high - margin)
    surplus = lake_cell.volume_m3s_steps - wanted
    if lake.overflow_at != NONE:  # the crest takes its share of any change
        surplus += lake_cell.overflow - interpolate(river.curves, lake.overflow_at, wanted)
    return float(surplus)


@inner
def _apply_remedy(
    river: River, plan: Plan, breach: Breach, g: int, remedy: int, spare_below: bool, too_full: bool
) -> int:
    """Through one outlet. Returns the earliest step changed, or one past the breach's."""
    outlet, changed = river.outlets[g], breach.step + 1
    limit = river.limits[breach.step, outlet.lake]
    tries = plan.lakes[breach.step, breach.lake].corrections
    is_ramped = limit.max_ramp < np.inf or limit.min_ramp > -np.inf
    for _ in range(_RAMPED_PASSES if is_ramped else 1):
        surplus = _surplus(river, plan, breach, _MARGIN_M if remedy == TRIM else 0.0)
        if surplus == 0 or (surplus > 0) != too_full:
            break
        need = surplus if outlet.lake == breach.lake else -surplus
        if remedy == OVERSHOOT and tries > 1:
            share = _OVERSHOOT + _OVERSHOOT_STEP * (tries % 3)
            need += np.sign(need) * outlet.installed_flow * share
        step = _shift(river, plan, breach, g, need, remedy, spare_below)
        changed = min(changed, step)
        if step > breach.step:
            break
    return changed


@inner
def mend_breach(river: River, plan: Plan, breach: Breach) -> int:
    """Try each remedy until the breach is gone. Returns the earliest step changed."""
    changed, lake = breach.step + 1, river.lakes[breach.lake]
    # A breach that keeps returning may be two lakes undoing each other, so ask upstream sooner.
    is_recurring = plan.lakes[breach.step, breach.lake].corrections > MOST_CORRECTIONS // 2
    too_full = _surplus(river, plan, breach, 0.0) > 0
    # Each remedy is tried first sparing the lake below, and then not.
    for turn in range(2 * (OVERDRAW_UPSTREAM + 1)):
        remedy, spare_below = turn // 2, turn % 2 == 0
        if not spare_below and (remedy >= ASK_UPSTREAM or (is_recurring and remedy < SPILL)):
            continue
        own = remedy < ASK_UPSTREAM
        first, end = (lake.first_outlet, lake.end_outlet) if own else (0, lake.first_outlet)
        for g in range(first, end):
            outlet = river.outlets[g]
            # A start commits water for hours to come, which may be what keeps bringing it back.
            would_commit = is_recurring and too_full and remedy == SWITCH and outlet.has_time_rules
            if would_commit or not (own or outlet.below == breach.lake):
                continue
            step = _apply_remedy(river, plan, breach, g, remedy, spare_below, too_full)
            changed, surplus = min(changed, step), _surplus(river, plan, breach, 0.0)
            if surplus == 0 or (surplus > 0) != too_full:
                return changed
    return changed
