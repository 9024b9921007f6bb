"""The components of a pumpback plant, as a problem file describes them."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from evohydro.arrays import Floats
from evohydro.inputs.key_aliases import SpecWithAliases
from evohydro.inputs.schema import Efficiency, Fault, Name, NonNegative, Positive, Spec, default
from evohydro.inputs.series import NonNegativeSeries, Series
from evohydro.models.reservoir_spec import LevelLimitedReservoir

MOST_INITIAL_RUN_H = 8784  # a leap year
BETZ_LIMIT = 16 / 27
"""The most of a free current's power that a rotor can take."""


def limit_values(series: Series | None, otherwise: float = math.inf) -> Floats:
    """A limit that may have been left out."""
    return np.asarray(otherwise) if series is None else series.values


def _one_of(spec: Spec, first: str, second: str) -> Iterator[Fault]:
    if getattr(spec, first) is None and getattr(spec, second) is None:
        yield Fault((), f"give {first} or {second}")
    elif getattr(spec, first) is not None and getattr(spec, second) is not None:
        yield Fault((second,), f"conflicts with {first}; keep one of the two")


def _in_order(spec: Spec, *quantities: str) -> Iterator[Fault]:
    for quantity in quantities:
        least, most = getattr(spec, f"min_{quantity}"), getattr(spec, f"max_{quantity}")
        if least is not None and most is not None:
            step = int(np.argmax(least.values - most.values))
            if least.values[step] > most.values[step]:
                clash = (
                    f"{least.values[step]:.10g} is above max_{quantity}, {most.values[step]:.10g}"
                )
                yield Fault((f"min_{quantity}",), f"{clash}, in step {step + 1}; lower it")


def _within(spec: Spec, low: float, high: float, what: str, *keys: str) -> Iterator[Fault]:
    for key in keys:
        if (given := getattr(spec, key)) is not None:
            numbers = np.atleast_1d(given.values if isinstance(given, Series) else given)
            if (outside := numbers[(numbers < low) | (numbers > high)]).size:
                remedy = f"give {low:.10g} to {high:.10g}"
                yield Fault((key,), f"{outside[0]:.10g} lies outside {what}; {remedy}")


class Dam(LevelLimitedReservoir):
    """The lake that feeds the turbine. Water above `max_level_m` is spilt."""

    initial_volume_hm3: NonNegative | None = None
    """The volume before the first step."""
    initial_level_m: float | None = None
    """In place of `initial_volume_hm3`."""
    end_water_value_per_mwh: NonNegative | None = None
    """What water left at the end is worth, for each MWh that it will give. Default: the mean of
    `pumping_price_per_mwh`."""

    def faults(self) -> Iterator[Fault]:
        levels, volumes = self.level_volume.x, self.level_volume.y
        yield from _one_of(self, "initial_volume_hm3", "initial_level_m")
        yield from _in_order(self, "level_m")
        yield from _within(self, volumes[0], volumes[-1], "level_volume", "initial_volume_hm3")
        keys = ("initial_level_m", "min_level_m", "max_level_m")
        yield from _within(self, levels[0], levels[-1], "level_volume", *keys)
        top_m = self.highest_m[-1]
        yield from _within(self, levels[0], top_m, "the lake's levels", "min_end_level_m")

    def volume_m3(self, level_m: Floats | float) -> Floats:
        return 1e6 * self.volume_hm3(level_m)

    @property
    def initial_m3(self) -> float:
        if self.initial_level_m is not None:
            return float(self.volume_m3(self.initial_level_m))
        return 1e6 * (self.initial_volume_hm3 or 0.0)


class Turbine(Spec):
    """The dam's turbine and generator, which serve the load that hydrokinetic power leaves."""

    head_m: Positive | None = None
    """A constant net head."""
    tailwater_level_m: Series | None = None
    """In place of `head_m`: the head is the dam's level at the step's start, less this."""
    efficiency: Efficiency
    """Of turbine and generator together."""
    min_flow_m3s: NonNegativeSeries = default(0)
    """The least flow. Above 0, the turbine never stops."""
    max_flow_m3s: NonNegativeSeries | None = None
    """The most flow."""
    min_power_mw: NonNegativeSeries = default(0)
    """The least output."""
    max_power_mw: NonNegativeSeries | None = None
    """The most output."""

    def faults(self) -> Iterator[Fault]:
        yield from _one_of(self, "head_m", "tailwater_level_m")
        yield from _in_order(self, "flow_m3s", "power_mw")


class Rotor(Spec):
    """One hydrokinetic unit."""

    area_m2: Positive
    """The area that the rotor sweeps."""
    power_coefficient: Annotated[float, Field(gt=0)]
    """The share of the current's power that the rotor takes."""
    efficiency: Efficiency
    """Of gearbox and generator together."""
    rated_power_kw: Positive | None = None
    """The most that one unit gives."""

    def faults(self) -> Iterator[Fault]:
        yield from _within(self, 0, BETZ_LIMIT, "Betz's limit", "power_coefficient")


class Hydrokinetic(Spec):
    """Turbines in the tailrace. Their power goes to the pumps or to the load."""

    power_mw: NonNegativeSeries | None = None
    """What all units together can give."""
    water_speed_m_s: NonNegativeSeries | None = None
    """In place of `power_mw`: the current's speed. It needs `rotor` and `units`."""
    rotor: Rotor | None = None
    """Turns the speed into one unit's power."""
    units: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    """How many equal units, each on or off. Without it, output can be turned down smoothly."""
    river_flow_m3s: NonNegativeSeries | None = None
    """The flow that passes the units, if they stand in a larger river than the dam's own outflow.
    It serves only to check that the current can carry their power."""
    min_output_mw: NonNegativeSeries = default(0)
    """The least that the running units give together."""
    max_output_mw: NonNegativeSeries | None = None
    """The most that they may give."""
    min_to_grid_mw: NonNegativeSeries = default(0)
    """The least that goes to the load."""
    max_to_grid_mw: NonNegativeSeries | None = None
    """The most that goes to the load."""
    min_to_pumps_mw: NonNegativeSeries = default(0)
    """The least that goes to the pumps."""
    max_to_pumps_mw: NonNegativeSeries | None = None
    """The most that goes to the pumps."""

    def faults(self) -> Iterator[Fault]:
        yield from _one_of(self, "power_mw", "water_speed_m_s")
        yield from _in_order(self, "output_mw", "to_grid_mw", "to_pumps_mw")
        if self.water_speed_m_s and not (self.rotor and self.units):
            yield Fault(("water_speed_m_s",), "needs rotor and units; give both")
        if self.rotor and not self.water_speed_m_s:
            yield Fault(("rotor",), "has no effect without water_speed_m_s; remove it or add that")


class GridImport(Spec):
    """What the pumps may import."""

    min_to_pumps_mw: NonNegativeSeries = default(0)
    """The least import."""
    max_to_pumps_mw: NonNegativeSeries | None = None
    """The most import."""

    def faults(self) -> Iterator[Fault]:
        yield from _in_order(self, "to_pumps_mw")


class Pump(SpecWithAliases):
    """A pump of constant speed: it is on or off for a whole step."""

    name: Name
    """Names its columns in the schedule."""
    flow_m3s: Positive
    """Its flow when on."""
    head_m: Positive
    """Its lift, with losses."""
    efficiency: Efficiency
    """Of pump and motor together."""
    min_up_h: NonNegative = 0.0
    """Once started it runs this long, or until the horizon ends."""
    min_run_h: NonNegative = 0.0
    """An earlier name for `min_up_h`."""
    initial_run_h: Annotated[float, Field(ge=0, le=MOST_INITIAL_RUN_H)] = 0.0
    """How long it has been running before the first step, rounded up to steps; 0 if it is off.
    It then finishes `min_up_h`, unless the power supply fails first."""


class Tank(Spec):
    """An upright tank between two pumps. It may not overflow."""

    name: Name
    """Names its columns in the schedule."""
    radius_m: Positive | None = None
    """The radius of a round tank."""
    area_m2: Positive | None = None
    """In place of `radius_m`."""
    min_level_m: float = 0.0
    """The lowest level."""
    max_level_m: float
    """The highest level."""
    initial_level_m: float
    """The level before the first step."""
    min_end_level_m: float | None = None
    """The lowest level at the horizon's end."""

    def faults(self) -> Iterator[Fault]:
        yield from _one_of(self, "radius_m", "area_m2")
        low, high = self.min_level_m, self.max_level_m
        if low > high:
            yield Fault(("min_level_m",), f"{low:.10g} is above max_level_m, {high:.10g}; lower it")
        else:
            keys = ("initial_level_m", "min_end_level_m")
            yield from _within(self, low, high, "the tank's levels", *keys)

    @property
    def surface_m2(self) -> float:
        return self.area_m2 or math.pi * (self.radius_m or 0.0) ** 2
