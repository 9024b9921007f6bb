"""One lake of a cascade: its storage, its limits and its spillway."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from evohydro.arrays import Floats
from evohydro.inputs.curves import CurveOfMetres, CurveOfVolume, LevelVolume, continued
from evohydro.inputs.schema import Fault, Name, NonNegative, Positive, Spec, default
from evohydro.inputs.series import NonNegativeSeries, Series
from evohydro.models.cascade.spec.plant import DurationH, Plant

PricedLimit = Literal[
    "min_level_m",
    "max_level_m",
    "min_volume_hm3",
    "max_volume_hm3",
    "min_release_m3s",
    "max_release_m3s",
]
_NEED_LEVELS = (
    "min_level_m",
    "max_level_m",
    "initial_level_m",
    "day_start_level_m",
    "end_level_m",
    "min_end_level_m",
    "daily_level_change_m",
    "max_daily_level_change_m",
    "spillway_capacity_m3s",
    "overflow_m3s",
)


class Lake(Spec):
    """A lake, a weir or a junction. Its release is the flow of all its turbines, its spill and its
    overflow. Levels and volumes are checked at each step's end."""

    name: Name
    """Starts its columns in the schedule."""
    to: Name | None = None
    """The lake that it releases into and pumps from. Leave out for the last of a river, whose
    pumps may draw any amount."""
    travel_time_h: DurationH = 0.0
    """How long the release takes to reach `to`; a fraction of a step splits it over two steps.
    Pumped water leaves the lower lake at once."""
    tailwater_level_m: Series | None = None
    """The level below the plant, in place of `to`."""
    level_volume: LevelVolume | None = None
    """Points `[level m, volume hm3]`. Its end segments continue beyond it. Without it, give
    `max_volume_hm3`."""
    min_level_m: Series | None = None
    """Default: the first level of `level_volume`."""
    max_level_m: Series | None = None
    """Default: the last level of `level_volume`."""
    min_volume_hm3: NonNegativeSeries | None = None
    """Default: 0, or the first volume of `level_volume`."""
    max_volume_hm3: NonNegativeSeries | None = None
    """0 makes a weir or a junction, which stores nothing."""
    initial_level_m: float | None = None
    """The level before the first step. It may lie outside the limits, as a measured one can."""
    initial_volume_hm3: NonNegative | None = None
    """In place of `initial_level_m`. Default: 0, for a lake with `max_volume_hm3`."""
    inflow_m3s: Series = default(0)
    """Natural inflow, without what the lakes above release. Negative is a loss."""
    withdrawal_m3s: NonNegativeSeries = default(0)
    """Water that must be taken out of the lake and does not return."""
    min_release_m3s: NonNegativeSeries = default(0)
    """The least release. Pumping is not subtracted from the release."""
    max_release_m3s: NonNegativeSeries | None = None
    """The most release. Default: unlimited."""
    max_ramp_m3s_per_h: NonNegativeSeries | None = None
    """The most the release may rise or fall from the step before, for each hour of a step."""
    max_ramp_up_m3s_per_h: NonNegativeSeries | None = None
    """The same, for rises only."""
    max_ramp_down_m3s_per_h: NonNegativeSeries | None = None
    """The same, for falls only, as to keep fish from stranding."""
    initial_release_m3s: NonNegative | None = None
    """The steady release before the horizon, through the first plant. Without it the first step's
    ramp is free and no water is in transit at the start."""
    initial_arrivals_m3s: tuple[NonNegative, ...] | None = None
    """Water already on its way to this lake: a flow for each step from the first. It takes the
    place of what `initial_release_m3s` of the lakes above would send."""
    day_start_level_m: float | None = None
    """The level at the midnight before the horizon, from which the first day's change counts.
    Default: the initial level."""
    spill_to: Name | None = None
    """The lake that spill and overflow reach. Default: `to`."""
    spill_travel_time_h: DurationH | None = None
    """Default: `travel_time_h`."""
    min_spill_m3s: NonNegativeSeries = default(0)
    """The least that must pass the turbines by, as through a fish pass. Overflow does not count."""
    max_spill_m3s: NonNegativeSeries | None = None
    """The most that may pass the turbines by, at any level. Default: unlimited."""
    spillway_capacity_m3s: CurveOfMetres | None = None
    """Points `[level, m3/s]`: the most that the gates can spill, at the step's last level."""
    overflow_m3s: CurveOfMetres | None = None
    """Points `[level, m3/s]`: what flows over a free crest, at the step's last level. It is no
    decision, and comes on top of the spill."""
    end_level_m: float | None = None
    """The level to end at; see `level_tolerance_m`. With no key on its end, a lake ends as it
    began, or at the nearest limit if it began outside them."""
    end_volume_hm3: NonNegative | None = None
    """The volume to end with, within 1 m3."""
    min_end_level_m: float | None = None
    """End at least this high."""
    min_end_volume_hm3: NonNegative | None = None
    """End at least this full."""
    end_water_value_per_hm3: float | None = None
    """Frees the end. Income then includes this value of the change in the lake's volume and in the
    water in transit to it."""
    end_water_value_per_mwh: float | None = None
    """The same, for each MWh that the water gives in this lake's first plant and the first plants
    below it: at full load and the initial levels, after all losses and within the ratings."""
    end_water_value: CurveOfVolume | None = None
    """The same as points `[hm3, money]` of total value, each further hm3 worth no more than the
    last. Its end segments continue beyond it."""
    daily_level_change_m: tuple[float, ...] | None = None
    """A programme: the change in each calendar day, negative for a drawdown, summed from the
    initial level and met within `level_tolerance_m`. One value for each day of the horizon, or
    seven that repeat from its first day."""
    max_daily_level_change_m: NonNegative | None = None
    """The most that a calendar day's last level may differ from the day before's."""
    limit_prices: dict[PricedLimit, Positive] = Field(default_factory=dict)
    """Limits that may be missed, each with the price of doing so: for a release, per hm3 too little
    or too much; for a level or a volume, per hm3 beyond it for an hour."""
    plant: Plant | None = None
    """Leave out for a lake that only stores and spills."""
    plants: tuple[Plant, ...] = ()
    """In place of `plant`: several, each with a name."""

    @property
    def all_plants(self) -> tuple[Plant, ...]:
        return (self.plant,) if self.plant else self.plants

    def volume_hm3(self, level_m: ArrayLike) -> Floats:
        assert self.level_volume, "the checks refuse a level on a lake that has none"
        return continued(self.level_volume.x, self.level_volume.y, level_m)

    def level_m(self, volume_hm3: ArrayLike) -> Floats:
        """NaN for a lake with no levels."""
        if self.level_volume is None:
            return np.full(np.shape(volume_hm3), np.nan)
        return continued(self.level_volume.y, self.level_volume.x, volume_hm3)

    @property
    def start_hm3(self) -> float:
        if self.initial_level_m is not None:
            return float(self.volume_hm3(self.initial_level_m))
        return self.initial_volume_hm3 or 0.0

    @property
    def start_m(self) -> float:
        """NaN for a lake with no levels."""
        given = self.initial_level_m
        return float(self.level_m(self.start_hm3)) if given is None else given

    @property
    def day_start_m(self) -> float:
        return self.start_m if self.day_start_level_m is None else self.day_start_level_m

    def storage_limits_hm3(self, side: Literal["min", "max"]) -> dict[str, Floats]:
        """The volume that each key on that side allows in each step, defaults included."""
        level, volume = getattr(self, f"{side}_level_m"), getattr(self, f"{side}_volume_hm3")
        limits = {f"{side}_level_m": self.volume_hm3(level.values)} if level else {}
        limits |= {f"{side}_volume_hm3": volume.values} if volume else {}
        if limits.keys() <= self.limit_prices.keys():  # the lake's bed and brim hold at any price
            table = self.level_volume
            key = f"{side}_level_m" if table else f"{side}_volume_hm3"
            edge = table.y[0 if side == "min" else -1] if table else 0.0
            limits["the lake's size" if limits else key] = self.filled(None, edge)
        return limits

    def storage_range_hm3(self, priced: bool = False) -> tuple[Floats, Floats]:
        """The least and the most volume in each step; within the priced limits too, if asked."""
        least, most = (
            [hm3 for key, hm3 in limits.items() if priced or key not in self.limit_prices]
            for limits in (self.storage_limits_hm3("min"), self.storage_limits_hm3("max"))
        )
        return np.max(least, axis=0), np.min(most, axis=0)

    @property
    def end_target_hm3(self) -> float | None:
        """The volume to end with, or None if the end is free."""
        if self.end_level_m is not None:
            return float(self.volume_hm3(self.end_level_m))
        if self.end_volume_hm3 is not None:
            return self.end_volume_hm3
        if self.given("min_end_", "end_water_value"):
            return None
        least, most = self.storage_range_hm3(priced=True)
        return float(np.clip(self.start_hm3, least[-1], most[-1]))

    @property
    def end_target_m(self) -> float | None:
        """The level to end at, if the end is set by a level and so has a tolerance."""
        target_hm3 = self.end_target_hm3
        if self.end_level_m is not None or target_hm3 is None:
            return self.end_level_m
        if self.initial_level_m is None or self.end_volume_hm3 is not None:
            return None
        return self.start_m if target_hm3 == self.start_hm3 else float(self.level_m(target_hm3))

    def price_of(self, key: str) -> float:
        """Of missing a limit; infinite if it must hold."""
        return next((price for each, price in self.limit_prices.items() if each == key), np.inf)

    def filled(self, series: Series | None, otherwise: float) -> Floats:
        """A value a step."""
        return series.values.copy() if series else np.full_like(self.inflow_m3s.values, otherwise)

    def given(self, *beginnings: str) -> list[str]:
        """The keys that begin so and have a value."""
        keys = (key for key in type(self).model_fields if key.startswith(beginnings))
        return [key for key in keys if getattr(self, key) is not None]

    def faults(self) -> Iterator[Fault]:
        yield from _route_faults(self)
        yield from _rival_keys(self)
        yield from _curve_faults(self)
        # Each of these relies on the ones before it.
        for check in (_missing_keys, _limit_faults, _mixed_limit_faults, _start_and_end_faults):
            if faults := list(check(self)):
                yield from faults
                return


def _route_faults(lake: Lake) -> Iterator[Fault]:
    if lake.to is not None and lake.tailwater_level_m is not None:
        message = f"the level of '{lake.to}' is already the tailwater; remove this or `to`"
        yield Fault(("tailwater_level_m",), f"{message}, or give the plant an outlet_level_m")
    leads_on = lake.to or lake.spill_to or any(plant.to for plant in lake.all_plants)
    if lake.travel_time_h and not leads_on:
        message = f"{lake.travel_time_h:g} h leads to no lake; give `to` or remove this"
        yield Fault(("travel_time_h",), message)
    if lake.spill_travel_time_h and not (lake.spill_to or lake.to):
        message = f"{lake.spill_travel_time_h:g} h leads to no lake; give spill_to or remove this"
        yield Fault(("spill_travel_time_h",), message)
    for index, plant in enumerate(lake.plants):
        if plant.name is None and len(lake.plants) > 1:
            yield Fault(("plants", index, "name"), "is missing; give each plant a name")


def _rival_keys(lake: Lake) -> Iterator[Fault]:
    fixed, valued = lake.given("end_level_m", "end_volume_hm3"), lake.given("end_water_value")
    for keys in (
        lake.given("initial_level_m", "initial_volume_hm3"),
        fixed + lake.given("min_end_"),
        fixed[:1] + valued,
        ["plant", "plants"] if lake.plant and lake.plants else [],
    ):
        if len(keys) > 1:
            yield Fault((keys[1],), f"{keys[0]} already settles this; keep one")
    for keys in (["min_level_m", "min_volume_hm3"], ["max_level_m", "max_volume_hm3"]):
        if set(keys) <= lake.limit_prices.keys():
            yield Fault(("limit_prices",), f"{' and '.join(keys)} both have a price; keep one")


def _curve_faults(lake: Lake) -> Iterator[Fault]:
    for key in lake.given("spillway_capacity_m3s", "overflow_m3s"):
        if (np.diff(getattr(lake, key).y) < 0).any():
            yield Fault((key,), "falls as the level rises; correct or reorder the points")
    if lake.overflow_m3s and (first := lake.overflow_m3s.y[0]):
        remedy = "begin with the crest's level and a flow of 0, as in [[105, 0], [106, 40]]"
        yield Fault(("overflow_m3s",), f"would pass {first:g} m3/s at any low level; {remedy}")
    if curve := lake.end_water_value:
        slopes = np.diff(curve.y) / np.diff(curve.x)
        if not slopes.size:
            remedy = "give points [hm3, money], or use end_water_value_per_hm3"
            yield Fault(("end_water_value",), f"one value is no curve; {remedy}")
        elif (rises := np.flatnonzero(np.diff(slopes) > 1e-9 * np.abs(slopes).max())).size:
            before, after = slopes[rises[0] : rises[0] + 2]
            message = f"one more hm3 is worth {before:g} below {curve.x[rises[0] + 1]:g} hm3"
            remedy = "give total values, which rise ever more slowly"
            yield Fault(("end_water_value",), f"{message} and {after:g} above it; {remedy}")


def _missing_keys(lake: Lake) -> Iterator[Fault]:
    for key in map(str, lake.limit_prices):
        if key not in lake.model_fields_set or getattr(lake, key) is None:
            yield Fault(("limit_prices", key), f"the lake has no {key}; add it or remove its price")
    if lake.level_volume:
        if not lake.given("initial_level_m", "initial_volume_hm3", "max_volume_hm3"):
            yield Fault(("initial_level_m",), "is missing; add it, or initial_volume_hm3")
    elif lake.max_volume_hm3 is None:
        yield Fault(("level_volume",), "is missing; add it, or give the size in max_volume_hm3")
    else:
        for key in lake.given(*_NEED_LEVELS):
            yield Fault((key,), "needs levels; add level_volume, or use a key in hm3")
        if "max_volume_hm3" in lake.limit_prices:
            message = "leaves the lake with no brim; add level_volume, or remove this price"
            yield Fault(("limit_prices", "max_volume_hm3"), message)


def _limit_faults(lake: Lake) -> Iterator[Fault]:
    if table := lake.level_volume:
        for key in lake.given("min_level_m", "max_level_m", "min_volume_hm3", "max_volume_hm3"):
            values, unit = getattr(lake, key).values, key.rpartition("_")[2]
            first, last = (table.x if unit == "m" else table.y)[[0, -1]]
            if (outside := values[(values < first) | (values > last)]).size:
                found = (
                    f"{outside[0]:g} {unit} is outside level_volume ({first:g} to {last:g} {unit})"
                )
                yield Fault((key,), f"{found}; correct it or extend the table")
    for key in ("level_m", "volume_hm3", "release_m3s", "spill_m3s"):
        least, most = getattr(lake, f"min_{key}"), getattr(lake, f"max_{key}")
        if least and most and (crossed := np.flatnonzero(least.values > most.values)).size:
            low, high = least.values[crossed[0]], most.values[crossed[0]]
            message = f"{low:g} is above max_{key} ({high:g}) in step {crossed[0] + 1}"
            yield Fault((f"min_{key}",), f"{message}; lower the one or raise the other")


def _mixed_limit_faults(lake: Lake) -> Iterator[Fault]:
    """A limit on the level against one on the volume."""
    for low_key, least in lake.storage_limits_hm3("min").items():
        for high_key, most in lake.storage_limits_hm3("max").items():
            if (crossed := np.flatnonzero(least > most + 1e-9)).size:
                step = crossed[0]
                message = f"needs {least[step]:g} hm3 in step {step + 1}, but {high_key} allows"
                remedy = "lower the one or raise the other"
                yield Fault((low_key,), f"{message} {most[step]:g} hm3; {remedy}")


def _start_and_end_faults(lake: Lake) -> Iterator[Fault]:
    least, most = (volumes[-1] for volumes in lake.storage_range_hm3())
    for key in lake.given("end_level_m", "end_volume_hm3", "min_end_"):
        value, unit = getattr(lake, key), key.rpartition("_")[2]
        low, high = lake.level_m([least, most]) if unit == "m" else (least, most)
        if value > high + 1e-9 or (value < low - 1e-9 and key.startswith("end")):
            message = f"{value:g} {unit} is outside the lake's limits; give {low:g} to {high:g}"
            yield Fault((key,), message)
    if table := lake.level_volume:
        by_level = lake.initial_level_m is not None
        key, value = ("level_m", lake.start_m) if by_level else ("volume_hm3", lake.start_hm3)
        low, high = (table.x if by_level else table.y)[[0, -1]]
        if not low <= value <= high:
            found = f"{value:g} {key.rpartition('_')[2]} is outside the lake's limits"
            remedy = f"give {low:g} to {high:g}, or extend level_volume to cover a measured one"
            yield Fault((f"initial_{key}",), f"{found}; {remedy}")
