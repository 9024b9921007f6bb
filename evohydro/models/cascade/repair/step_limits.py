"""The releases and units that ramps, minimum times and the rest of its plant allow an outlet."""

from evohydro.compiler import hot
from evohydro.models.cascade.river.arrays import Plan, River
from evohydro.models.cascade.simulation.commitment import allowed_units


@hot
def release_limits(river: River, plan: Plan, t: int, i: int, now: int) -> tuple[float, float]:
    """What step t may release, ramping from the step before, and to the next if that is past."""
    limit, before = river.limits[t, i], plan.lakes[t - 1, i].release
    least, most = before + limit.min_ramp, before + limit.max_ramp
    if t < now:
        after, following = plan.lakes[t + 1, i].release, river.limits[t + 1, i]
        least, most = max(least, after - following.max_ramp), min(most, after - following.min_ramp)
    low = min(limit.ramp_floor, limit.max_release)
    high = max(limit.ramp_ceiling, low)
    return min(max(least, low), high), max(min(most, high), low)


@hot
def unit_limits(river: River, plan: Plan, t: int, g: int) -> tuple[int, int]:
    """The least and the most units, pumps negative. A plant never pumps and generates at once."""
    outlet, available = river.outlets[g], river.availability[t, g]
    least, most = allowed_units(outlet, available, plan.units[:, g], t, river.steps[t].day_start)
    # Units that must run on give way to an outage, and make the plant's other units give way.
    least, most = min(least, available.turbines), max(most, -available.pumps)
    for other in range(outlet.first_sibling, outlet.end_sibling):
        if other != g and plan.units[t, other].units and most >= 0:
            least = max(least, 0)
        if other != g and plan.units[t, other].pumps and least <= 0:
            most = min(most, 0)
    return least, max(most, least)
