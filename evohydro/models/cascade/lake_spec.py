"""One lake of a cascade, and the plant at its dam."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from evohydro.arrays import Floats
from evohydro.inputs.curves import CurveOfFlow, LevelVolume
from evohydro.inputs.horizon import Moment
from evohydro.inputs.schema import Fault, Name, NonNegative, Spec, default
from evohydro.inputs.series import NonNegativeSeries, Series

Count = Annotated[int, Field(ge=0, le=100)]


class Outage(Spec):
    """Units out of service, in every step that the period touches. Outages add up."""

    start: Moment
    """When it begins, on the local clock."""
    end: Moment
    """When the units are back."""
    units: Count | None = None
    """How many units are out. Default: all."""


class Plant(Spec):
    """Identical, equally loaded units. In one step a plant generates or pumps, never both."""

    unit_type: Name
    """A name from `unit_types`."""
    units: Annotated[int, Field(ge=1, le=100)] = 1
    """How many units."""
    tailwater_rise_m: CurveOfFlow = default(0)
    """Head lost when generating, by the whole plant's turbine flow."""
    suction_drop_m: CurveOfFlow = default(0)
    """Head added when pumping, by the whole plant's pumped flow."""
    start_cost: NonNegative = 0.0
    """The cost of one start: each rise by one in the units generating, or in those pumping."""
    initial_generating_units: Count = 0
    """Units generating just before the first step."""
    initial_pumping_units: Count = 0
    """Units pumping just before the first step."""
    outages: tuple[Outage, ...] = ()
    """Periods with fewer units."""

    def faults(self) -> Iterator[Fault]:
        counts: dict[tuple[str | int, ...], int] = {
            ("initial_generating_units",): self.initial_generating_units,
            ("initial_pumping_units",): self.initial_pumping_units,
            **{("outages", i, "units"): out.units or 0 for i, out in enumerate(self.outages)},
        }
        for place, count in counts.items():
            if count > self.units:
                yield Fault(place, f"{count} is more than the plant has; give 0 to {self.units}")
        if self.initial_generating_units and self.initial_pumping_units:
            message = "units are also generating, and a plant cannot do both; set one count to 0"
            yield Fault(("initial_pumping_units",), message)


class Lake(Spec):
    """A lake. Its release is turbine flow plus spill. Levels are checked at each step's end."""

    name: Name
    """Starts its columns in the schedule."""
    to: Name | None = None
    """The lake that it releases into and pumps from. Leave out for the last of a river."""
    tailwater_level_m: Series | None = None
    """The level below the plant, in place of `to`. Pumps may draw any amount from there."""
    level_volume: LevelVolume
    """Points `[level m, volume hm3]`. Its end segments continue beyond it."""
    min_level_m: Series | None = None
    """Default: the first level of `level_volume`."""
    max_level_m: Series | None = None
    """Default: the last level of `level_volume`."""
    initial_level_m: float
    """The level before the first step."""
    inflow_m3s: Series = default(0)
    """Natural inflow, without what the lakes above release. Negative is a loss."""
    withdrawal_m3s: NonNegativeSeries = default(0)
    """Water that must be taken out of the lake and does not return."""
    min_release_m3s: NonNegativeSeries = default(0)
    """The least release. Pumping is not subtracted from the release."""
    max_release_m3s: NonNegativeSeries | None = None
    """The most release. Default: unlimited."""
    max_spill_m3s: NonNegativeSeries | None = None
    """The most that may pass the turbines by, at any level. Default: unlimited."""
    max_ramp_m3s_per_h: NonNegativeSeries | None = None
    """The most the release may rise or fall from the step before, for each hour of a step."""
    initial_release_m3s: NonNegative | None = None
    """The steady release before the horizon. Without it the first step's ramp is free and no
    water is in transit at the start."""
    travel_time_h: Annotated[float, Field(ge=0, le=8784)] = 0.0
    """How long the release takes to reach `to`; a fraction of a step splits it over two steps.
    Pumped water leaves the lower lake at once."""
    end_level_m: float | None = None
    """The level to end at, within `level_tolerance_m`. Default: the initial level."""
    end_water_value_per_hm3: float | None = None
    """Frees the end level. Income then includes this value of the change in the lake's volume
    and in the water in transit to it."""
    daily_level_change_m: tuple[float, ...] | None = None
    """A programme: the change in each calendar day, negative for a drawdown, summed from the
    initial level and met within `level_tolerance_m`. One value for each day of the horizon, or
    seven that repeat from its first day."""
    max_daily_level_change_m: NonNegative | None = None
    """The most that a calendar day's last level may differ from the day before's."""
    plant: Plant | None = None
    """Leave out for a lake that only stores and spills."""

    @property
    def lowest_m(self) -> Floats:
        """`min_level_m` a step, with its default filled in."""
        return self._filled(self.min_level_m, self.level_volume.x[0])

    @property
    def highest_m(self) -> Floats:
        """`max_level_m` a step, with its default filled in."""
        return self._filled(self.max_level_m, self.level_volume.x[-1])

    @property
    def most_release_m3s(self) -> Floats:
        """`max_release_m3s` a step, infinite if not given."""
        return self._filled(self.max_release_m3s, np.inf)

    @property
    def most_spill_m3s(self) -> Floats:
        """`max_spill_m3s` a step, infinite if not given."""
        return self._filled(self.max_spill_m3s, np.inf)

    @property
    def most_ramp_m3s_per_h(self) -> Floats:
        """The ramp limit into each step, infinite where there is none."""
        ramp = self._filled(self.max_ramp_m3s_per_h, np.inf)
        if self.initial_release_m3s is None:
            ramp[0] = np.inf
        return ramp

    @property
    def end_target_m(self) -> float | None:
        """The level to end at, or None if end water is valued instead."""
        if self.end_water_value_per_hm3 is not None:
            return None
        return self.initial_level_m if self.end_level_m is None else self.end_level_m

    def _filled(self, series: Series | None, otherwise: float) -> Floats:
        return series.values.copy() if series else np.full_like(self.inflow_m3s.values, otherwise)

    def faults(self) -> Iterator[Fault]:
        if self.name in ("market", "cascade"):
            yield Fault(("name",), f"'{self.name}' names other columns; choose another name")
        if self.to is not None and self.tailwater_level_m is not None:
            message = f"the level of '{self.to}' is already the tailwater; remove this or `to`"
            yield Fault(("tailwater_level_m",), message)
        if self.to is None and self.tailwater_level_m is None and self.plant:
            yield Fault((), f"the plant of '{self.name}' has no head; give to or tailwater_level_m")
        if self.to is None and self.travel_time_h:
            message = f"{self.travel_time_h:g} h leads to no lake; give `to` or remove this"
            yield Fault(("travel_time_h",), message)
        if self.end_level_m is not None and self.end_water_value_per_hm3 is not None:
            message = "end_level_m fixes the end level, which this would free; keep one"
            yield Fault(("end_water_value_per_hm3",), message)
        yield from list(self._limit_faults()) or self._start_and_end_faults()

    def _limit_faults(self) -> Iterator[Fault]:
        first, last = self.level_volume.x[[0, -1]]
        for key, levels in (("min_level_m", self.lowest_m), ("max_level_m", self.highest_m)):
            if (outside := levels[(levels < first) | (levels > last)]).size:
                message = f"{outside[0]:g} m is outside level_volume ({first:g} to {last:g} m)"
                yield Fault((key,), f"{message}; correct it or extend the table")
        for key, least, most in (
            ("level_m", self.lowest_m, self.highest_m),
            ("release_m3s", self.min_release_m3s.values, self.most_release_m3s),
        ):
            crossed = np.flatnonzero(least > most)
            if crossed.size and getattr(self, f"min_{key}") and getattr(self, f"max_{key}"):
                step = crossed[0]
                message = f"{least[step]:g} is above max_{key} ({most[step]:g}) in step {step + 1}"
                yield Fault((f"min_{key}",), f"{message}; lower the one or raise the other")

    def _start_and_end_faults(self) -> Iterator[Fault]:
        for key, step in (("initial_level_m", 0), ("end_level_m", -1)):
            level, low, high = getattr(self, key), self.lowest_m[step], self.highest_m[step]
            if level is not None and not low <= level <= high:
                message = f"{level:g} m is outside the lake's limits; give {low:g} to {high:g}"
                yield Fault((key,), message)
