"""The top of a cascade's problem file, and what follows from several of its parts together."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, ValidationError, model_validator

from evohydro.arrays import Floats, Ints
from evohydro.inputs.curves import Curve
from evohydro.inputs.faults import FaultsFoundError, faults_in
from evohydro.inputs.hours import Hours
from evohydro.inputs.schema import Fault, Fraction, Name, NonNegative, default
from evohydro.inputs.series import NonNegativeSeries, Series
from evohydro.models.cascade.spec.full_load import FullLoad, full_loads
from evohydro.models.cascade.spec.lake import Lake
from evohydro.models.cascade.spec.network import (
    Route,
    UnitGroup,
    name_faults,
    unit_groups,
    upstream_first,
)
from evohydro.models.cascade.spec.plant import Plant
from evohydro.models.cascade.spec.unit_type import UnitType
from evohydro.models.price_risk import MarketSpec

RUNNING_FLOW_FRACTION = 0.05
"""About what a turbine takes just to spin at its speed."""


class CascadeSpec(MarketSpec):
    """Lakes and reversible plants that trade power at given prices, or serve a load."""

    generating_hours: Hours = default(["00:00-24:00"])
    """When plants may generate. Default: always."""
    pumping_hours: Hours = default(["00:00-24:00"])
    """When plants may pump. Default: always."""
    min_power_mw: Series | None = None
    """The least net power of all plants together. Equal to `max_power_mw`, it is a load."""
    max_power_mw: Series | None = None
    """The most net power of all plants together, such as a grid limit."""
    reserve_up_mw: NonNegativeSeries | None = None
    """The least sum, over generating units, of their most power less their power."""
    reserve_down_mw: NonNegativeSeries | None = None
    """The least sum, over generating units, of their power less their least power."""
    level_tolerance_m: NonNegative = 0.001
    """How closely end levels and daily programmes must be met. Other limits are exact. Unless the
    file sets it, only a given schedule may end below its target: the search never does."""
    min_running_flow_fraction: Fraction | None = None
    """For units whose least flow is 0: the share of their most flow that they take when running, so
    that none idles to dodge a start. Default: 0.05 wherever starts or reserve count, else 0."""
    unit_types: dict[Name, UnitType] = Field(default_factory=dict)
    """Kinds of unit, by name."""
    lakes: Annotated[tuple[Lake, ...], Field(min_length=1)]
    """The lakes, in any order."""
    _counts_as_released: bool = PrivateAttr(False)

    def as_released(self) -> Self:
        """As in 0.1.0 and 0.2.0, which counted all spill, and valued water at the gross head."""
        then: Self = self.model_copy()
        then._counts_as_released = True
        return then

    @property
    def needs_reserve(self) -> bool:
        return any(
            each and each.values.any() for each in (self.reserve_up_mw, self.reserve_down_mw)
        )

    @cached_property
    def upstream_first(self) -> list[Lake]:
        """The lakes, each before those that it flows to, whatever order they were listed in."""
        return upstream_first(self.lakes)

    @cached_property
    def lake_named(self) -> dict[str | None, Lake]:
        return {lake.name: lake for lake in self.lakes}

    @cached_property
    def groups_of(self) -> dict[str, list[UnitGroup]]:
        """By lake, upstream first."""
        lakes, types = self.upstream_first, self.unit_types
        return {lake.name: list(unit_groups(lake, types, self.horizon)) for lake in lakes}

    @property
    def groups(self) -> list[UnitGroup]:
        """Upstream first, and within a lake as listed."""
        return [group for groups in self.groups_of.values() for group in groups]

    @cached_property
    def outlets(self) -> list[tuple[Lake, UnitGroup | None]]:
        """Each lake's groups, then None if its spillway has a route of its own. Upstream first."""
        outlets: list[tuple[Lake, UnitGroup | None]] = []
        for lake in self.upstream_first:
            groups = self.groups_of[lake.name]
            outlets += [(lake, group) for group in groups]
            if all(group.route != Route.of(lake, None) for group in groups):
                outlets.append((lake, None))
        return outlets

    def counts_spill(self, lake: Lake) -> bool:
        """Whether its spill is part of `spill_hm3`.

        Where there is no turbine, water that passes a junction or leaves the river is not.
        """
        least, most = lake.storage_range_hm3()
        is_on_the_way = most.max() > least.min() and bool(lake.spill_to or lake.to)
        has_turbine = any(group.unit_type.turbine for group in self.groups_of[lake.name])
        return bool(has_turbine or is_on_the_way or self._counts_as_released)

    def most_generating_units(self, group: UnitGroup) -> Ints:
        """Units that may generate in each step, given turbines, outages and hours."""
        return group.in_service * (self.generating_hours.allowed & bool(group.unit_type.turbine))

    def most_pumping_units(self, group: UnitGroup) -> Ints:
        """Units that may pump in each step, given pumps, outages and hours."""
        return group.in_service * (self.pumping_hours.allowed & bool(group.unit_type.pump))

    def running_flows_m3s(self, group: UnitGroup) -> tuple[float, float]:
        """What one turbine, and one pump, must pass by `min_running_flow_fraction`."""
        unit, fraction = group.unit_type, self.min_running_flow_fraction
        if fraction is None:
            starts_count = group.start_cost > 0 or group.has_time_rules or self.needs_reserve
            fraction = RUNNING_FLOW_FRACTION * starts_count
        may_idle = unit.turbine and not unit.turbine.min_power_mw and not unit.min_flow.y.min()
        curve = unit.variable_speed
        return (
            fraction * float(unit.max_flow.y.max()) if may_idle else 0.0,
            fraction * float(curve.x[-1]) if curve and not curve.x[0] else 0.0,
        )

    def initial_head_m(self, group: UnitGroup) -> float:
        """The gross head for generating before the first step; NaN if there are no levels."""
        lake, plant = group.lake, group.plant
        if plant.head_m is not None:
            return plant.head_m
        tail_m = lake.tailwater_level_m.values[0] if lake.tailwater_level_m else np.nan
        if lower := self.lake_named.get(group.route.to):
            tail_m = lower.start_m
        outlet_m = np.nan if plant.outlet_level_m is None else plant.outlet_level_m
        return float(lake.start_m - np.fmax(tail_m, outlet_m))

    @cached_property
    def full_load(self) -> dict[UnitGroup, FullLoad]:
        """Of one unit of each group, with its whole plant at full load, at the initial levels."""
        loads: dict[UnitGroup, FullLoad] = {}
        for _, alike in groupby(self.groups, lambda group: (group.lake.name, id(group.plant))):
            groups = list(alike)
            loads |= full_loads(groups, self.initial_head_m(groups[0]))
        return loads

    def plant_full_load(self, lake: Lake, plant: Plant) -> tuple[float, float]:
        """The flow in m3/s, and the power in MW, of all its units."""
        groups = [group for group in self.groups_of[lake.name] if group.plant is plant]
        loads = [np.multiply(group.count, self.full_load[group]) for group in groups]
        flow_m3s, power_mw = np.sum(loads, axis=0).tolist()
        return flow_m3s, power_mw

    def turbines_below(self, lake: Lake | None) -> Iterator[UnitGroup]:
        """The first turbines of this lake, and of each lake on their water's way down."""
        while lake:
            group = next((g for g in self.groups_of[lake.name] if g.unit_type.turbine), None)
            if group:
                yield group
            lake = self.lake_named.get(group.route.to if group else lake.spill_to or lake.to)

    def energy_mwh_per_hm3(self, lake: Lake) -> float:
        """What water gives at full load in this lake's first plant, and each on the way down."""
        loads = (
            group.unit_type.full_load(self.initial_head_m(group))
            if self._counts_as_released
            else self.plant_full_load(group.lake, group.plant)
            for group in self.turbines_below(lake)
        )
        return sum(power_mw / (flow_m3s * 0.0036) for flow_m3s, power_mw in loads if flow_m3s)

    def end_value(self, lake: Lake) -> Curve:
        """The total value of the lake's water by hm3, in whichever form it was given, or 0."""
        per_hm3 = lake.end_water_value_per_hm3 or 0.0
        if lake.end_water_value_per_mwh:
            per_hm3 = lake.end_water_value_per_mwh * self.energy_mwh_per_hm3(lake)
        return lake.end_water_value or Curve(np.array([0.0, 1.0]), np.array([0.0, per_hm3]))

    def daily_target_m(self, lake: Lake) -> Floats:
        """The level that the daily programme sets at each step's end. NaN where it sets none."""
        if lake.daily_level_change_m is None:
            return np.full(self.horizon.steps, np.nan)
        day = self.horizon.day
        levels = lake.day_start_m + np.resize(lake.daily_level_change_m, day[-1] + 1).cumsum()
        return np.where(self.horizon.ends_day, levels[day], np.nan)

    @model_validator(mode="wrap")
    @classmethod
    def _check_names(cls, typed: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Checks across lakes follow names, so they wait until those are sound."""
        faults = list(name_faults(typed)) if isinstance(typed, dict) else []
        try:
            spec: Self = validate(typed)
        except ValidationError as error:
            raise FaultsFoundError(faults + faults_in(error, typed)) from None
        if faults := faults or list(spec._river_faults()):
            raise FaultsFoundError(faults)
        return spec

    def faults(self) -> Iterator[Fault]:
        least, most = self.min_power_mw, self.max_power_mw
        yield from super().faults()
        if not self.has_price and least is None:
            yield Fault(("price_per_mwh",), "is missing; add it")
        if least and most and (crossed := np.flatnonzero(least.values > most.values)).size:
            low, high = least.values[crossed[0]], most.values[crossed[0]]
            message = f"{low:g} is above max_power_mw ({high:g}) in step {crossed[0] + 1}"
            yield Fault(("min_power_mw",), f"{message}; lower the one or raise the other")

    def _river_faults(self) -> Iterator[Fault]:
        for index, lake in enumerate(self.lakes):
            faults = list(self._daily_target_faults(lake))
            for group in self.groups_of[lake.name]:
                faults += [*self._unit_faults(group), *self._head_faults(group)]
            if not faults and lake.end_water_value_per_mwh and not self.energy_mwh_per_hm3(lake):
                message = "no turbine lies at or below this lake; use end_water_value_per_hm3"
                faults.append(Fault(("end_water_value_per_mwh",), message))
            for fault in dict.fromkeys(faults):
                yield Fault(("lakes", index, *fault.place), fault.message)

    def _unit_faults(self, group: UnitGroup) -> Iterator[Fault]:
        at_plant = group.place if group.block is group.plant else group.place[:-2]
        for place, block in ((at_plant, group.plant), (group.place, group.block)):
            for index, outage in enumerate(block.outages):
                if self.horizon.instant(outage.end) <= self.horizon.instant(outage.start):
                    found = f"{outage.end} is not after the start, {outage.start}"
                    yield Fault((*place, "outages", index, "end"), f"{found}; give a later end")
        for key, machine in (
            ("initial_generating_units", "turbine"),
            ("initial_pumping_units", "pump"),
        ):
            if getattr(group.block, key) and getattr(group.unit_type, machine) is None:
                message = f"'{group.type_name}' has no {machine}; give it one or set this to 0"
                yield Fault((*group.place, key), message)
        if group.plant.travel_time_h and group.route.to is None:
            message = f"{group.plant.travel_time_h:g} h leads to no lake; give `to` or remove this"
            yield Fault((*at_plant, "travel_time_h"), message)

    def _head_faults(self, group: UnitGroup) -> Iterator[Fault]:
        lake, unit, head_m = group.lake, group.unit_type, self.initial_head_m(group)
        if np.isnan(head_m) and unit.needs_head:
            remedy = "give to or tailwater_level_m"
            if lake.level_volume is None:
                remedy = "give the plant a head_m, the lake a level_volume, or use a power_curve_mw"
            elif group.route.to:
                remedy = f"'{group.route.to}' has no levels, so give the plant an outlet_level_m"
            yield Fault((), f"the plant of '{lake.name}' has no head; {remedy}")
        elif head_m <= 0:
            lower, tail_m = self.lake_named.get(group.route.to), lake.start_m - head_m
            is_lower = lower is not None and abs(lower.start_m - tail_m) < 1e-9
            tail = f"'{group.route.to}'" if is_lower else "the tailwater"
            yield Fault(
                tuple(lake.given("initial_level_m", "initial_volume_hm3")),
                f"{lake.start_m:g} m is not above {tail} at {tail_m:g} m, so the plant has "
                "no head; give all levels above one datum, and let `to` point downhill",
            )
        elif head_m > 0 and unit.pump_flow.x.size == 1 and (message := unit.free_lift(head_m)):
            yield Fault((*group.place, "unit_type"), message)

    def _daily_target_faults(self, lake: Lake) -> Iterator[Fault]:
        if lake.daily_level_change_m is None:
            return
        place, days = ("daily_level_change_m",), self.horizon.day[-1] + 1
        if (count := len(lake.daily_level_change_m)) not in (days, 7):
            remedy = f"give one for each of the {days} calendar days, or 7 that repeat"
            yield Fault(place, f"the list has {count} values; {remedy}")
            return
        end_m, target_hm3 = self.daily_target_m(lake)[-1], lake.end_target_hm3
        target_m = end_m if target_hm3 is None else float(lake.level_m(target_hm3))
        if abs(end_m - target_m) > self.level_tolerance_m + 1e-9:
            yield Fault(
                place,
                f"the programme ends at {end_m:.7g} m, but the lake must end at {target_m:.7g} m; "
                f"change the programme or give end_level_m: {end_m:.7g}",
            )
