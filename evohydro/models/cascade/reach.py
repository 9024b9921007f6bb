"""The releases, volumes and levels that a lake can reach, with the audit's margins."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Records
from evohydro.models.cascade.audit import (
    DAILY_CHANGE_TOLERANCE_M,
    FLOW_TOLERANCE_M3S,
    LEVEL_TOLERANCE_M,
    continued,
)
from evohydro.models.cascade.river import NONE, River
from evohydro.physics.curves import points


class Reach(NamedTuple):
    """Each range has two rows, the least and the most, and a column for each row of a plan."""

    release: Floats
    volume: Floats
    level: Floats
    most_change: Floats
    """Of the volume, in each step."""

    @property
    def mean_level(self) -> Floats:
        return (self.level[:, 1:] + self.level[:, :-1]) / 2


def reach(river: River, start: Records) -> list[Reach]:
    """By lake. No feasible schedule leaves these ranges."""
    steps = len(river.limits) - 1
    gains = np.stack([river.limits["inflow"][1:].T] * 2, axis=1)
    reaches = []
    for i, lake in enumerate(river.lakes):
        limits = river.limits[1:, i]
        has_plant = lake["installed_flow"] > 0
        flows = (
            points(river.curves, lake[curve])[1].max() + FLOW_TOLERANCE_M3S if has_plant else 0.0
            for curve in ("max_flow", "pump_flow")
        )
        turbined, pumped = limits["turbines"] * next(flows), limits["pumps"] * next(flows)
        volume = _volume_limits(river, i, start[i]["volume"])
        water = volume[1, :-1] - volume[0, 1:] + gains[i, 1] + pumped
        most = np.minimum.reduce([turbined + limits["max_spill"], limits["max_release"], water])
        release = np.array([limits["min_release"] - FLOW_TOLERANCE_M3S, most + FLOW_TOLERANCE_M3S])
        release = _ordered(np.column_stack([[start[i]["flow"]] * 2, release.clip(min=0)]))
        change = gains[i] - release[::-1, 1:] + [np.zeros(steps), pumped]
        volume, level = _keep_daily_limit(river, i, _narrowed(volume, *change))
        volume, level = _keep_daily_limit(river, i, _narrowed(volume, *change))
        most_change = np.minimum(np.abs(change).max(axis=0), _widest_change(volume))
        reaches.append(Reach(release, volume, level, most_change))
        if lake["below"] != NONE:
            early, late = (release[:, set_out(steps, lake["lag"] + k)] for k in (0, 1))
            gains[lake["below"]] += early + lake["late_share"] * (late - early)
            gains[lake["below"], 0] -= pumped
    return reaches


def set_out(steps: int, lag: int) -> Ints:
    """The row of a plan whose release arrives in each step."""
    return np.maximum(np.arange(1, steps + 1) - lag, 0)


def _volume_limits(river: River, i: int, initial: float) -> Floats:
    limits, (volumes, levels) = (
        river.limits[1:, i],
        points(river.curves, river.lakes[i]["level_at"]),
    )
    margin = 2 * LEVEL_TOLERANCE_M * np.max(np.diff(volumes) / np.diff(levels))
    low = np.maximum.reduce([limits[key] for key in ("min_volume", "programme_low", "end_low")])
    high = np.minimum.reduce([limits[key] for key in ("max_volume", "programme_high", "end_high")])
    return _ordered(np.column_stack([[initial] * 2, [low - margin, high + margin]]))


def _keep_daily_limit(river: River, i: int, volume: Floats) -> tuple[Floats, Floats]:
    volumes, levels = points(river.curves, river.lakes[i]["level_at"])
    level, most = continued(volumes, levels, volume), river.limits["max_level_change"][1:, i]
    if (limited := np.isfinite(most)).any():
        rows, most = np.flatnonzero(np.append(True, limited)), most[limited]
        most = most + 2 * DAILY_CHANGE_TOLERANCE_M
        level[:, rows] = _narrowed(level[:, rows], -most, most)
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
