"""The one table of limits on a lake or on the whole river.

The simulator, the repair, the local search, the MILP, the bound and the diagnosis all take their
limits from here. The audit alone does not. docs/adding-a-constraint.md shows how to add a row.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.spec import CascadeSpec, Lake, tolerances

WHOLE_RIVER = "cascade"


class Quantity(StrEnum):
    """What a row limits, in each step."""

    VOLUME = "volume"
    """Of a lake at the step's end, in hm3."""
    RELEASE = "release"
    """Turbine flow, spill and overflow of a lake, in m3/s."""
    SPILL = "spill"
    RAMP = "ramp"
    """The release less that of the step before."""
    DAILY_CHANGE = "daily_change"
    """The level less that at the calendar day's start, in m. Only a day's last step has one."""
    POWER = "power"
    """Of the whole river, in MW, as are the reserves."""
    RESERVE_UP = "reserve_up"
    RESERVE_DOWN = "reserve_down"


class Limit(NamedTuple):
    """One row of the table: a quantity of one component stays between `least` and `most`."""

    key: str
    """The YAML key, for messages."""
    component: str
    """A lake's name, or `WHOLE_RIVER`."""
    quantity: Quantity
    least: Floats
    most: Floats
    """By step; infinite where there is no limit."""
    margin: float
    """How far the audit lets a schedule miss it. A proof must allow as much."""
    price: float = np.inf
    """Of missing it by 1 in one step. Only a volume or a release can have one, on one side."""
    kind: Literal["limits", "daily_target", "end"] = "limits"
    """Which constraint of the model a miss counts against. Eq. 11 penalises them apart."""


def limit_table(spec: CascadeSpec) -> list[Limit]:
    """Every row that limits anything, those on the whole river first."""
    rows = [*_power_limits(spec)]
    for lake in spec.upstream_first:
        rows += _flow_limits(spec, lake)
        rows += _storage_limits(spec, lake)
        rows += _targets(spec, lake)
    return [row for row in rows if np.isfinite([row.least, row.most]).any()]


def widened(table: list[Limit], times: Floats | float = 1.0) -> list[Limit]:
    """With the audit's margins, so that a proof covers every schedule that it passes."""
    return [
        row._replace(least=row.least - times * row.margin, most=row.most + times * row.margin)
        for row in table
    ]


def _one_sided(key: str, values: Floats) -> tuple[Floats, Floats]:
    """The least and the most, for a key that starts with "min" or "max"."""
    free = np.full_like(values, np.inf)
    return (-free, values) if key.startswith("max") else (values, free)


def _power_limits(spec: CascadeSpec) -> Iterator[Limit]:
    for key, quantity in (
        ("min_power_mw", Quantity.POWER),
        ("max_power_mw", Quantity.POWER),
        ("reserve_up_mw", Quantity.RESERVE_UP),
        ("reserve_down_mw", Quantity.RESERVE_DOWN),
    ):
        if series := getattr(spec, key):
            values = series.values
            if quantity != Quantity.POWER:
                values = np.where(values > 0, values, -np.inf)
            yield Limit(key, WHOLE_RIVER, quantity, *_one_sided(key, values), tolerances.POWER_MW)


def _flow_limits(spec: CascadeSpec, lake: Lake) -> Iterator[Limit]:
    for key, quantity in (
        ("min_release_m3s", Quantity.RELEASE),
        ("max_release_m3s", Quantity.RELEASE),
        ("min_spill_m3s", Quantity.SPILL),
        ("max_spill_m3s", Quantity.SPILL),
    ):
        if series := getattr(lake, key):
            values = series.values
            if key.startswith("min"):
                values = np.where(values > 0, values, -np.inf)
            price = lake.price_of(key) * spec.horizon.step_s / 1e6
            sides = _one_sided(key, values)
            yield Limit(key, lake.name, quantity, *sides, tolerances.FLOW_M3S, price)

    for key, limits_fall, limits_rise in (
        ("max_ramp_m3s_per_h", True, True),
        ("max_ramp_up_m3s_per_h", False, True),
        ("max_ramp_down_m3s_per_h", True, False),
    ):
        most = lake.filled(getattr(lake, key), np.inf) * spec.horizon.step_h
        most[0] = np.inf if lake.initial_release_m3s is None else most[0]
        fall, rise = (most if limited else most + np.inf for limited in (limits_fall, limits_rise))
        yield Limit(key, lake.name, Quantity.RAMP, -fall, rise, tolerances.FLOW_M3S)


def _storage_limits(spec: CascadeSpec, lake: Lake) -> Iterator[Limit]:
    for side in ("min", "max"):
        for key, volume_hm3 in lake.storage_limits_hm3(side).items():
            price = lake.price_of(key) * spec.horizon.step_h
            sides = _one_sided(side, volume_hm3)
            yield Limit(key, lake.name, Quantity.VOLUME, *sides, _margin_hm3(lake), price)
    if (most_m := lake.max_daily_level_change_m) is not None:
        most = np.where(spec.horizon.ends_day, most_m, np.inf)
        key, margin = "max_daily_level_change_m", 2 * tolerances.DAILY_CHANGE_M
        yield Limit(key, lake.name, Quantity.DAILY_CHANGE, -most, most, margin)


def _targets(spec: CascadeSpec, lake: Lake) -> Iterator[Limit]:
    """The daily programme of levels, and the end state.

    Unless the file sets `level_tolerance_m`, no target lets a lake end low, since the search would
    take that water for free.
    """
    is_last = np.arange(spec.horizon.steps) == spec.horizon.steps - 1
    above_m = spec.level_tolerance_m
    is_set = "level_tolerance_m" in spec.model_fields_set
    below_m = np.where(is_last & (not is_set), 0.0, above_m)

    def target(key: str, least: Floats | float, most: Floats | float, where: object) -> Limit:
        is_daily = key == "daily_level_change_m"
        return Limit(
            key,
            lake.name,
            Quantity.VOLUME,
            np.where(np.asarray(where), least, -np.inf),
            np.where(np.asarray(where), most, np.inf),
            _margin_hm3(lake) if is_set or is_daily else 2 * tolerances.VOLUME_HM3,
            kind="daily_target" if is_daily else "end",
        )

    for key, level_m, where in (
        ("daily_level_change_m", spec.daily_target_m(lake), spec.horizon.ends_day),
        ("end_level_m", lake.end_target_m, is_last),
    ):
        if level_m is not None and not np.isnan(level_m).all():
            least, most = lake.volume_hm3(level_m - below_m), lake.volume_hm3(level_m + above_m)
            yield target(key, least, most, where)
    if lake.end_target_m is None and (volume_hm3 := lake.end_target_hm3) is not None:
        yield target("end_volume_hm3", volume_hm3, volume_hm3, is_last)
    if lake.min_end_level_m is not None:
        yield target("min_end_level_m", lake.volume_hm3(lake.min_end_level_m), np.inf, is_last)
    if lake.min_end_volume_hm3 is not None:
        yield target("min_end_volume_hm3", lake.min_end_volume_hm3, np.inf, is_last)


def _margin_hm3(lake: Lake) -> float:
    """Twice the audit's margin on a level and on a volume, where the lake is widest."""
    table = lake.level_volume
    widest = float(np.max(np.diff(table.y) / np.diff(table.x))) if table else 0.0
    return 2 * (tolerances.LEVEL_M * widest + tolerances.VOLUME_HM3)
