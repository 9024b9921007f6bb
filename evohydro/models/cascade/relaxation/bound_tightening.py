"""Bound tightening: the releases, volumes and levels that each lake can reach.

Intervals are propagated through the water balance, down the river and both ways in time. The
narrower the levels, the tighter the relaxation.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record, Records
from evohydro.inputs.curves import continued
from evohydro.models.cascade.river.arrays import NONE, Plan, River, all_volume_limits
from evohydro.models.cascade.simulation.production import LEVEL_RANGE
from evohydro.models.cascade.spec import tolerances
from evohydro.physics.curves import points


class ReachableRanges(NamedTuple):
    """Each range has two rows, the least and the most, and a column for each row of a plan."""

    release: Floats
    spilt: Floats
    volume_m3s_steps: Floats
    level: Floats
    most_change: Floats
    """Of the volume, in each step."""

    @property
    def mean_level(self) -> Floats:
        return (self.level[:, 1:] + self.level[:, :-1]) / 2


def most_flows(river: River) -> tuple[Floats, Floats]:
    """What the turbines, and the pumps, of each outlet can pass in each step at any head."""
    pump_flow = [
        points(river.curves, outlet["pump_flow"])[1].max() if outlet["count"] else 0.0
        for outlet in river.outlets
    ]
    available, margin = river.availability[1:], tolerances.FLOW_M3S
    turbined = available["turbines"] * (river.outlets["max_turbine_flow"] + margin)
    return turbined, available["pumps"] * (np.array(pump_flow) + margin)


def reachable_ranges(river: River, start: Plan) -> list[ReachableRanges]:
    """By lake. No schedule within the river's limits leaves these ranges."""
    steps, (turbined, pumped) = len(river.steps) - 1, most_flows(river)
    gains = np.stack([river.limits["inflow"][1:].T] * 2, axis=1)
    reachable = []
    for i, lake in enumerate(river.lakes):
        own = slice(lake["first_outlet"], lake["end_outlet"])
        turbines, pumps = turbined[:, own].sum(axis=1), pumped[:, own].sum(axis=1)
        volume = _volume_limits(river, i, start.lakes[i]["volume_m3s_steps"])
        for _ in range(2):  # volumes narrow the releases, and releases the volumes
            release, _ = _outflows(river, i, volume, gains[i], turbines, pumps)
            change = gains[i] - release[::-1] + [np.zeros(steps), pumps]
            volume, level = _keep_daily_limit(river, i, _narrowed(volume, *change))
        release, spilt = _outflows(river, i, volume, gains[i], turbines, pumps)
        most_change = np.minimum(np.abs(change).max(axis=0), _widest_change(volume))
        releases = np.column_stack([[start.lakes[i]["release"]] * 2, release])
        reachable.append(ReachableRanges(releases, spilt, volume, level, most_change))
        if river.outlets[own]["spills"].all():
            _add_arrivals(gains, lake, release)
        else:
            _add_arrivals(gains, lake, spilt)
            for outlet, flow in zip(river.outlets[own], turbined[:, own].T, strict=True):
                _add_arrivals(gains, outlet, np.array([0 * flow, np.minimum(flow, release[1])]))
        for outlet, flow in zip(river.outlets[own], pumped[:, own].T, strict=True):
            if outlet["below"] != NONE:
                gains[outlet["below"], 0] -= flow
    return reachable


def mean_level_range(start: Plan, reachable: list[ReachableRanges], i: int) -> Floats:
    """The least and the most mean level in each step, from the initial one; 0 with no levels."""
    if i == NONE:
        return np.zeros_like(reachable[0].spilt)
    return np.asarray(np.nan_to_num(reachable[i].mean_level - start.lakes[i]["level"]))


def sees_level(river: River, g: int, i: int) -> bool:
    """Whether outlet g's head depends on lake i."""
    outlet = river.outlets[g]
    has_levels = i != NONE and river.lakes[i]["level_at"] != NONE
    return bool(has_levels and outlet["needs_head"] and np.isnan(outlet["fixed_head"]))


def head_ranges(
    river: River, start: Plan, reachable: list[ReachableRanges], g: int
) -> tuple[Records, Floats]:
    """What can set a group's head: its `production.LEVEL_RANGE` in each step, and shared flows.

    Those are the most flow of the plant's other groups, and the least and the most spill that
    raises its tailwater.
    """
    outlet, levels = river.outlets[g], start.lakes["level"]
    level_ranges = np.zeros(len(river.steps) - 1, LEVEL_RANGE)
    i, below = outlet["lake"], outlet["below"]
    level_ranges["lift"] = outlet["fixed_head"] if outlet["needs_head"] else np.nan
    level_ranges["outlet"] = -np.inf
    if sees_level(river, g, i):
        tail = river.limits["tailwater_level"][1:, i] if below == NONE else levels[below]
        tail = np.where(np.isnan(tail), outlet["outlet_level"], tail)
        level_ranges["lift"] = levels[i] - tail
        level_ranges["outlet"] = np.fmax(outlet["outlet_level"] - tail, -np.inf)
        for side, lake in (("upper", i), ("lower", below)):
            least, most = mean_level_range(start, reachable, lake)
            level_ranges[f"least_{side}"], level_ranges[f"most_{side}"] = least, most
    siblings = [each for each in range(outlet["first_sibling"], outlet["end_sibling"]) if each != g]
    other_flow = max(flows[:, siblings].sum(axis=1).max() for flows in most_flows(river))
    spilt = reachable[i].spilt * outlet["rise_includes_spill"]
    level_ranges["tail_spill"] = spilt[0].min()
    return level_ranges, np.array([other_flow, spilt[0].min(), spilt[1].max()])


def _outflows(
    river: River, i: int, volume: Floats, gain: Floats, turbines: Floats, pumps: Floats
) -> tuple[Floats, Floats]:
    """The ranges of the release and of its part that passes the turbines by."""
    lake, limits, margin = river.lakes[i], river.limits[1:, i], tolerances.FLOW_M3S
    gates = _by_volume(river, lake["capacity_at"], volume[1, 1:], np.inf) + margin
    crest = _by_volume(river, lake["overflow_at"], volume[:, 1:], 0.0)
    spilt = crest + np.array([limits["min_spill"], np.minimum(limits["max_spill"], gates)])
    forced = gain[0] + volume[0, :-1] - volume[1, 1:]
    water = gain[1] + volume[1, :-1] - volume[0, 1:] + pumps
    least = np.maximum.reduce([limits["min_release"], spilt[0], forced])
    most = np.minimum.reduce([limits["max_release"], spilt[1] + turbines, water]) + margin
    release = _ordered(np.array([least, most]).clip(min=0))
    least, most = np.maximum(spilt[0], release[0] - turbines), np.minimum(spilt[1], release[1])
    return release, _ordered(np.array([least, most]))


def _by_volume(river: River, curve: int, volume: Floats, otherwise: float) -> Floats:
    """A flow that rises with the volume."""
    if curve == NONE:
        return np.full_like(volume, otherwise)
    return np.asarray(np.interp(volume, *points(river.curves, curve)))


def _add_arrivals(gains: Floats, route: Record, flow: Floats) -> None:
    steps = flow.shape[1]
    for later, share in enumerate((1 - route["late_share"], route["late_share"])):
        if route["below"] != NONE and (lag := route["lag"] + later) < steps:
            gains[route["below"], :, lag:] += share * flow[:, : steps - lag]


def _volume_limits(river: River, i: int, initial: float) -> Floats:
    return _ordered(np.column_stack([[initial] * 2, all_volume_limits(river.limits[1:, i])]))


def _keep_daily_limit(river: River, i: int, volume: Floats) -> tuple[Floats, Floats]:
    lake, limits = river.lakes[i], river.limits[1:, i]
    if lake["level_at"] == NONE:
        return volume, volume * np.nan
    volumes, levels = points(river.curves, lake["level_at"])
    level, most = continued(volumes, levels, volume), limits["max_daily_change"]
    if (limited := np.isfinite(most) & np.isfinite(limits["min_daily_change"])).any():
        rows = np.flatnonzero(np.append(True, limited))
        ends = level[:, rows]
        ends[:, 0] = lake["day_start_level"]
        ends = _narrowed(ends, limits["min_daily_change"][limited], most[limited])
        level[:, rows[1:]] = ends[:, 1:]
        volume = continued(levels, volumes, level)
    return volume, level


def _narrowed(ranges: Floats, least_change: Floats, most_change: Floats) -> Floats:
    """Keep what can be reached from the ranges before, and can reach those after."""
    low, high = ranges
    falls, rises = (np.append(0, np.cumsum(change)) for change in (least_change, most_change))
    low = np.maximum.accumulate(low - falls) + falls
    high = np.minimum.accumulate(high - rises) + rises
    low = np.maximum.accumulate((low - rises)[::-1])[::-1] + rises
    high = np.minimum.accumulate((high - falls)[::-1])[::-1] + falls
    return _ordered(np.array([low, high]))


def _ordered(ranges: Floats) -> Floats:
    """A range that is empty, by rounding or for want of a schedule, may be replaced by any."""
    return np.sort(ranges, axis=0)


def _widest_change(volume: Floats) -> Floats:
    return np.asarray(np.maximum(volume[1, 1:] - volume[0, :-1], volume[1, :-1] - volume[0, 1:]))
