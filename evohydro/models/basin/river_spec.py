"""The sites of a branching river: their reservoirs, plants, needs and reaches."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from evohydro.arrays import Floats
from evohydro.errors import suggest
from evohydro.inputs.curves import Curve, LevelVolume
from evohydro.inputs.key_aliases import SpecWithAliases
from evohydro.inputs.schema import (
    Efficiency,
    Fault,
    Name,
    NonNegative,
    Positive,
    Spec,
    default,
    repeated_names,
)
from evohydro.inputs.series import NonNegativeSeries, Series

Priority = Annotated[int, Field(ge=1, le=99)]
DurationH = Annotated[float, Field(ge=0, le=8784)]


class Reservoir(Spec):
    """A store. Its level and area in a step are those of the volume at the step's start."""

    capacity_hm3: Positive
    """The most it holds, dead storage included."""
    dead_storage_hm3: NonNegative = 0.0
    """What cannot be released. Only evaporation and a negative inflow draw on it."""
    initial_volume_hm3: NonNegative
    """The volume before the first step."""
    rule_curve_hm3: NonNegativeSeries | None = None
    """The volume it tries to hold at each step's end; water above it is released. Monthly values
    hold at mid-month, with straight lines between them. Default: the capacity."""
    outlet_capacity_m3s: Positive | None = None
    """The most that turbines, gates and spillway pass together. Without it, a reservoir is drawn
    down to its rule curve by at most three times the river's greatest natural flow."""
    min_end_volume_hm3: NonNegative | None = None
    """The least it may hold at the horizon's end. Default: the initial volume, or no limit if the
    basin has a `min_end_volume_hm3`."""
    level_volume: LevelVolume | None = None
    """Points `[level m, volume hm3]`, for a plant whose power depends on the head."""
    area_km2: Curve = default(0)
    """The surface: a number, or points `[volume hm3, area km2]`."""
    evaporation_mm_per_day: Series = default(0)
    """Net loss from the surface, limited to the volume stored. Negative is rain."""
    priority: Priority = 4
    """The rank of filling to the rule curve; 1 is served first."""

    def level_m(self, volume_hm3: Floats | float) -> Floats:
        assert self.level_volume
        return np.asarray(np.interp(volume_hm3, self.level_volume.y, self.level_volume.x))

    def faults(self) -> Iterator[Fault]:
        dead, full = self.dead_storage_hm3, self.capacity_hm3
        if dead > full:
            message = f"{dead:.10g} hm3 is above capacity_hm3; give {full:.10g} or less"
            yield Fault(("dead_storage_hm3",), message)
            return
        volumes = {"initial_volume_hm3": np.array([self.initial_volume_hm3])}
        if self.rule_curve_hm3:
            volumes["rule_curve_hm3"] = self.rule_curve_hm3.values
        for key, values in volumes.items():
            if (outside := values[(values < dead) | (values > full)]).size:
                message = f"{outside[0]:.10g} hm3 is not between dead storage and capacity"
                yield Fault((key,), f"{message}; give {dead:.10g} to {full:.10g}")
        if (end := self.min_end_volume_hm3 or 0.0) > full:
            message = f"{end:.10g} hm3 is above capacity_hm3; give {full:.10g} or less"
            yield Fault(("min_end_volume_hm3",), message)
        if (table := self.level_volume) and (table.y[0] > dead or table.y[-1] < full):
            message = f"it covers {table.y[0]:.10g} to {table.y[-1]:.10g} hm3"
            yield Fault(
                ("level_volume",), f"{message}; extend it to cover {dead:.10g} to {full:.10g}"
            )
        if (least := self.area_km2.y.min()) < 0:
            yield Fault(("area_km2",), f"{least:.10g} is negative; give 0 or more")
        elif self.evaporation_mm_per_day.values.any() and not self.area_km2.y.any():
            yield Fault(("evaporation_mm_per_day",), "it has no surface to act on; give area_km2")


class Plant(Spec):
    """Turbines that all of the site's outflow passes, up to their limits. The rest is spill."""

    capacity_mw: Positive
    """Installed capacity."""
    energy_kwh_per_m3: Positive | None = None
    """A fixed yield, in place of `efficiency` and `tailwater_level_m`."""
    efficiency: Efficiency | None = None
    """From water to wire, on the head between the reservoir's level and the tailwater."""
    tailwater_level_m: float | None = None
    """The level below the plant, with `efficiency`."""
    max_flow_m3s: Positive | None = None
    """The most the turbines pass. Default: whatever the capacity needs."""
    priority: Priority = 3
    """The rank of the flow that meets its power target; 1 is served first."""

    def faults(self) -> Iterator[Fault]:
        by_head = ("efficiency", "tailwater_level_m")
        given = [key for key in by_head if getattr(self, key) is not None]
        if self.energy_kwh_per_m3 is not None and given:
            yield Fault((given[0],), "energy_kwh_per_m3 already fixes the yield; keep one")
        if self.energy_kwh_per_m3 is None and len(given) < 2:
            remedy = "give energy_kwh_per_m3, or both efficiency and tailwater_level_m"
            yield Fault((), f"the plant has no yield; {remedy}")


class Site(SpecWithAliases):
    """A place on the river. Its outflow is turbine flow plus spill, after irrigation."""

    name: Name
    """Starts its columns in the schedule."""
    to: Name | None = None
    """The site that its outflow reaches. Leave out for a river's mouth."""
    inflow_m3s: Series = default(0)
    """Natural inflow, without what the sites above release. Negative is a loss, taken before
    any need and limited to the water that can reach the site in the step."""
    reservoir: Reservoir | None = None
    """Leave out for a site that stores nothing."""
    plant: Plant | None = None
    """Leave out for a site that generates nothing."""
    min_flow_m3s: NonNegativeSeries = default(0)
    """The outflow that the river needs."""
    min_flow_priority: Priority = 1
    """The rank of the minimum flow, and of the limit on a fall in flow; 1 is served first."""
    irrigation_m3s: NonNegativeSeries = default(0)
    """Water wanted out of the river above the plant, net of what returns."""
    irrigation_priority: Priority = 2
    """The rank of irrigation; 1 is served first."""
    max_ramp_m3s_per_h: NonNegativeSeries | None = None
    """The most the outflow should rise or fall from the step before, for each hour of a step.
    The first step starts from `initial_release_m3s`; it is free at a site with neither that key nor
    a reservoir. Default: unlimited."""
    max_flow_change_m3s_per_h: NonNegativeSeries | None = None
    """An earlier name for `max_ramp_m3s_per_h`."""
    travel_time_h: DurationH = 0.0
    """How long the outflow takes to reach `to`, rounded to whole steps (a half rounds up)."""
    lag_h: DurationH = 0.0
    """An earlier name for `travel_time_h`."""
    attenuation_h: DurationH = 0.0
    """The time constant of a linear reservoir after the travel time. Each step it gives up the
    share step / attenuation_h, at most all, of what it held at the step's start. Under half a
    step counts as none."""
    initial_release_m3s: NonNegative | None = None
    """The steady outflow before the first step, which also fills the reach. Default: the first
    step's natural inflow to this site and all above it, or 0 if that is negative."""
    initial_outflow_m3s: NonNegative | None = None
    """An earlier name for `initial_release_m3s`."""

    def yield_mw_per_m3s(self, volume_hm3: Floats | float) -> Floats:
        """0 for a site with no plant."""
        plant, store = self.plant, self.reservoir
        if plant and store and plant.efficiency and plant.tailwater_level_m is not None:
            head_m = store.level_m(volume_hm3) - plant.tailwater_level_m
            return np.asarray(plant.efficiency * 1000.0 * 9.81 * head_m / 1e6)
        return np.full(np.shape(volume_hm3), 3.6 * ((plant and plant.energy_kwh_per_m3) or 0.0))

    def delivers_within(self, step_h: float) -> bool:
        """Whether its outflow reaches `to` in the step in which it leaves."""
        return max(self.travel_time_h, self.attenuation_h) < step_h / 2

    @property
    def most_turbine_m3s(self) -> float:
        """At the lowest head."""
        if not self.plant:
            return 0.0
        flow_m3s = self.plant.capacity_mw / float(self.yield_mw_per_m3s(0.0))
        return min(flow_m3s, self.plant.max_flow_m3s or np.inf)

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for key in (self.spelling("travel_time_h"), "attenuation_h"):
            if self.to is None and (hours := getattr(self, key)):
                yield Fault((key,), f"{hours:.10g} h leads to no site; give `to` or remove this")
        has_use = self.travel_time_h or self.attenuation_h or self.max_ramp_m3s_per_h
        if self.initial_release_m3s is not None and not has_use:
            remedy = "give travel_time_h, attenuation_h or max_ramp_m3s_per_h, or remove this"
            key = self.spelling("initial_release_m3s")
            yield Fault((key,), f"there is no reach to fill; {remedy}")
        outlet_m3s = self.reservoir and self.reservoir.outlet_capacity_m3s
        if outlet_m3s and (least_m3s := self.min_flow_m3s.values.max()) > outlet_m3s:
            message = f"{outlet_m3s:g} m3/s cannot pass min_flow_m3s; give {least_m3s:g} or more"
            yield Fault(("reservoir", "outlet_capacity_m3s"), message)
        if self.plant is None or (tail_m := self.plant.tailwater_level_m) is None:
            return
        if self.reservoir is None or (table := self.reservoir.level_volume) is None:
            remedy = "give a reservoir with level_volume, or use energy_kwh_per_m3"
            yield Fault(("plant",), f"the plant has no level to take its head from; {remedy}")
        elif tail_m >= table.x[0]:
            message = f"{tail_m:.10g} m leaves no head at the lowest level of level_volume"
            yield Fault(("plant", "tailwater_level_m"), f"{message}; give under {table.x[0]:.10g}")


def sites_below(name: str, sites: Sequence[Site]) -> list[str]:
    """The sites below this one, nearest first. In a loop it stops before one would repeat."""
    flows_to = {site.name: site.to for site in sites}
    below: list[str] = []
    while (to := flows_to[name]) is not None and to in flows_to and to not in below:
        below.append(name := to)
    return below


def catchment(site: Site, sites: Sequence[Site]) -> list[Site]:
    """This site and all above it."""
    return [each for each in sites if each is site or site.name in sites_below(each.name, sites)]


def natural_flow_m3s(site: Site, sites: Sequence[Site]) -> Floats:
    """What would reach it in each step with no dams, withdrawals or travel times."""
    above = sorted(catchment(site, sites), key=lambda each: each.name)
    return np.asarray(sum(each.inflow_m3s.values for each in above))


def river_faults(sites: Sequence[Site]) -> Iterator[Fault]:
    """What is wrong with the sites as a river. Places start at the key `sites`."""
    yield from repeated_names("sites", names := [site.name for site in sites])
    for index, site in enumerate(sites):
        if site.to is not None and site.to not in names:
            message = f"there is no site '{site.to}'; {suggest(site.to, names)}"
            yield Fault(("sites", index, "to"), message)
        elif site.name in (below := sites_below(site.name, sites)):
            loop = " -> ".join([site.name, *below])
            message = f"the river runs in a loop, {loop}; let `to` point downstream"
            yield Fault(("sites", index, "to"), message)
