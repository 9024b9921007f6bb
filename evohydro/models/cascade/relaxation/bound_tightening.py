"""The releases, volumes and levels that each lake can reach."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record
from evohydro.inputs.curves import continued
from evohydro.models.cascade import tolerances
from evohydro.models.cascade.arrays import NONE, Plan, River
from evohydro.physics.curves import points


class Reach(NamedTuple):
    """Each range has two rows, the least and the most, and a column for each row of a plan."""

    release: Floats
    spilt: Floats
    volume: Floats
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
    turbined = available["turbines"] * (river.outlets["usual_turbine_flow"] + margin)
    return turbined, available["pumps"] * (np.array(pump_flow) + margin)


def reach(river: River, start: Plan) -> list[Reach]:
    """By lake. No schedule within the river's limits leaves these ranges."""
    steps, (turbined, pumped) = len(river.steps) - 1, most_flows(river)
    gains = np.stack([river.limits["inflow"][1:].T] * 2, axis=1)
    reaches = []
    for i, lake in enumerate(river.lakes):
        limits, own = river.limits[1:, i], slice(lake["first_outlet"], lake["end_outlet"])
        turbines, pumps = turbined[:, own].sum(axis=1), pumped[:, own].sum(axis=1)
        volume = _volume_limits(river, i, start.lakes[i]["volume"])
        water = volume[1, :-1] - volume[0, 1:] + gains[i, 1] + pumps
        gates, crest = (
            _at_most(river, lake[key], volume[1, 1:]) for key in ("capacity_at", "overflow_at")
        )
        most_spilt = np.fmin(limits["max_spill"], gates) + np.nan_to_num(crest)
        most = np.minimum.reduce([turbines + most_spilt, limits["max_release"], water])
        forced = gains[i, 0] + volume[0, :-1] - volume[1, 1:]
        least = np.maximum.reduce([limits["min_release"], limits["min_spill"], forced])
        release = _ordered(np.array([least, most + tolerances.FLOW_M3S]).clip(min=0))
        least_spilt = np.maximum(release[0] - turbines, limits["min_spill"])
        spilt = _ordered(np.array([least_spilt, np.minimum(most_spilt, release[1])]))
        change = gains[i] - release[::-1] + [np.zeros(steps), pumps]
        volume, level = _keep_daily_limit(river, i, _narrowed(volume, *change))
        volume, level = _keep_daily_limit(river, i, _narrowed(volume, *change))
        most_change = np.minimum(np.abs(change).max(axis=0), _widest_change(volume))
        before = [start.lakes[i]["release"]] * 2
        reaches.append(Reach(np.column_stack([before, release]), spilt, volume, level, most_change))
        if river.outlets[own]["spills"].all():
            _add_arrivals(gains, lake, release)
        else:
            _add_arrivals(gains, lake, spilt)
            for outlet, flow in zip(river.outlets[own], turbined[:, own].T, strict=True):
                _add_arrivals(gains, outlet, np.array([0 * flow, np.minimum(flow, release[1])]))
        for outlet, flow in zip(river.outlets[own], pumped[:, own].T, strict=True):
            if outlet["below"] != NONE:
                gains[outlet["below"], 0] -= flow
    return reaches


def _at_most(river: River, curve: int, volume: Floats) -> Floats:
    """A flow that rises with the volume; NaN if the lake has none."""
    if curve == NONE:
        return volume * np.nan
    return np.asarray(np.interp(volume, *points(river.curves, curve)) + tolerances.FLOW_M3S)


def _add_arrivals(gains: Floats, route: Record, flow: Floats) -> None:
    steps = flow.shape[1]
    for later, share in enumerate((1 - route["late_share"], route["late_share"])):
        if route["below"] != NONE and (lag := route["lag"] + later) < steps:
            gains[route["below"], :, lag:] += share * flow[:, : steps - lag]


def _volume_limits(river: River, i: int, initial: float) -> Floats:
    limits = river.limits[1:, i]
    low = np.maximum.reduce([limits[f"min_{key}"] for key in ("volume", "programme", "end")])
    high = np.minimum.reduce([limits[f"max_{key}"] for key in ("volume", "programme", "end")])
    return _ordered(np.column_stack([[initial] * 2, [low, high]]))


def _keep_daily_limit(river: River, i: int, volume: Floats) -> tuple[Floats, Floats]:
    lake, limits = river.lakes[i], river.limits[1:, i]
    if lake["level_at"] == NONE:
        return volume, volume * np.nan
    volumes, levels = points(river.curves, lake["level_at"])
    level, most = continued(volumes, levels, volume), limits["max_daily_change"]
    if (limited := np.isfinite(most) & np.isfinite(limits["min_daily_change"])).any():
        rows = np.flatnonzero(np.append(True, limited))
        ends = level[:, rows]
        ends[:, 0] = lake["dawn_level"]
        level[:, rows[1:]] = _narrowed(ends, limits["min_daily_change"][limited], most[limited])[
            :, 1:
        ]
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
