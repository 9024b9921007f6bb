"""The repair's walk through time, which fits each step and then corrects the lakes' volumes.

Where a lake ends a step outside its limits, `remedies` changes that step or earlier ones. The walk
then resumes at the earliest step that changed.
"""

from evohydro.compiler import entry_point, hot, inner
from evohydro.models.cascade.repair.remedies import (
    MOST_CORRECTIONS,
    Breach,
    mend_breach,
    near_steps,
)
from evohydro.models.cascade.repair.single_step import fit_step
from evohydro.models.cascade.repair.step_limits import release_limits
from evohydro.models.cascade.river.arrays import FLOW_SLACK_M3S, Plan, River
from evohydro.models.cascade.simulation.hydraulics import (
    balance,
    daily_limits,
    set_spill,
    volume_limits,
)
from evohydro.models.cascade.simulation.score import excess

_WALKS = 4
"""The most walks in one repair."""


@hot
def _correct_lakes(river: River, plan: Plan, t: int, first: int) -> int:
    """Correct each lake that step t leaves outside its limits, upstream first."""
    changed = t + 1
    for i in range(river.lakes.size):
        limit, lake_cell = river.limits[t, i], plan.lakes[t, i]
        for daily in (True, False):
            low, high = daily_limits(river, plan, t, i) if daily else volume_limits(limit)
            beyond = excess(lake_cell.volume_m3s_steps, low, high, river.lakes[i].volume_slack / 2)
            if not beyond > 0 or lake_cell.corrections >= MOST_CORRECTIONS:
                continue
            lake_cell.corrections += 1
            if lake_cell.volume_m3s_steps < low and _stop_waste(river, plan, t, i):
                changed = min(changed, t)
            earliest = max(river.steps[t].day_start + 1, first) if daily else first
            breach = Breach(i, t, earliest, low, high, daily)
            changed = min(changed, mend_breach(river, plan, breach))
    return changed


@inner
def _stop_waste(river: River, plan: Plan, t: int, i: int) -> bool:
    """A lake with turbines that is spilling itself dry stops spilling altogether, if it may."""
    lake, limit, lake_cell = river.lakes[i], river.limits[t, i], plan.lakes[t, i]
    turbines = 0
    for g in range(lake.first_outlet, lake.end_outlet):
        turbines += river.availability[t, g].turbines
    if lake_cell.spill <= limit.min_spill + FLOW_SLACK_M3S or not turbines:
        return False
    # Where power is limited the turbines cannot take its place, so only the lack is taken from it.
    spare = lake_cell.release - release_limits(river, plan, t, i, t)[0]
    if river.steps[t].limits_power or not lake.has_storage:
        spare = min(spare, volume_limits(limit)[0] - lake_cell.volume_m3s_steps)
    set_spill(lake_cell, max(lake_cell.spill - max(spare, 0.0), limit.min_spill))
    balance(river, plan, t)
    return True


@inner
def _walk(river: River, plan: Plan, first: int, start: int, last: int) -> int:
    """Walk from `start` to `last`. Returns the earliest change that was not revisited."""
    for t in range(start, last + 1):
        for i in range(river.lakes.size):
            plan.lakes[t, i].corrections = 0
    t, stale = start, last + 1
    while t <= last:
        fit_step(river, plan, t)
        changed = _correct_lakes(river, plan, t, first)
        if changed < t - near_steps(river):
            stale, changed = min(stale, changed), t
        t = changed
    return stale


@entry_point
def correct(river: River, plan: Plan, first: int, last: int) -> None:
    """Correct the decisions of steps first to last."""
    start = first
    for _ in range(_WALKS):
        start = _walk(river, plan, first, start, last)
    for t in range(start, last + 1):
        fit_step(river, plan, t)
