"""A cascade's problem file: a market, kinds of unit, and lakes that form one river or several."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, ValidationError, model_validator

from evohydro.arrays import Floats, Ints
from evohydro.errors import suggest
from evohydro.inputs.faults import FaultsFoundError, faults_in
from evohydro.inputs.hours import Hours
from evohydro.inputs.schema import Fault, Name, NonNegative, default, repeated_names
from evohydro.inputs.series import Series
from evohydro.models.cascade.lake_spec import Lake, Outage, Plant
from evohydro.models.cascade.unit_spec import Pump, Turbine, UnitType
from evohydro.models.contract import ProblemSpec

__all__ = ["CascadeSpec", "Lake", "Outage", "Plant", "Pump", "Turbine", "UnitType"]


class CascadeSpec(ProblemSpec):
    """Lakes and reversible plants that sell and buy power at given prices."""

    currency: str = ""
    """The currency of prices, costs and income, such as `EUR`."""
    price_per_mwh: Series
    """What generated power earns. It may be negative."""
    pumping_price_per_mwh: Series | None = None
    """What power for pumping costs. Default: `price_per_mwh`."""
    generating_hours: Hours = default(["00:00-24:00"])
    """When plants may generate. Default: always."""
    pumping_hours: Hours = default(["00:00-24:00"])
    """When plants may pump. Default: always."""
    level_tolerance_m: NonNegative = 0.001
    """How closely end levels and daily programmes must be met. Other limits are exact."""
    unit_types: dict[Name, UnitType] = Field(default_factory=dict)
    """Kinds of unit, by name."""
    lakes: Annotated[tuple[Lake, ...], Field(min_length=1)]
    """The lakes, in any order."""

    @property
    def pumping_price(self) -> Floats:
        """The price of pumping in each step, with its default filled in."""
        return (self.pumping_price_per_mwh or self.price_per_mwh).values

    @property
    def upstream_first(self) -> list[Lake]:
        """The lakes, each before the one it flows to, whatever order they were listed in."""
        return sorted(
            self.lakes, key=lambda lake: (-len(_course(lake.name, self._flows_to)), lake.name)
        )

    @property
    def _flows_to(self) -> dict[str, str | None]:
        return {lake.name: lake.to for lake in self.lakes}

    def below(self, lake: Lake) -> Lake | None:
        """The lake that this one releases into."""
        return next((other for other in self.lakes if other.name == lake.to), None)

    def above(self, lake: Lake) -> list[Lake]:
        """The lakes that release into this one."""
        return [other for other in self.lakes if other.to == lake.name]

    def unit_type(self, lake: Lake) -> UnitType | None:
        """The kind of unit in the lake's plant, if it has one."""
        return self.unit_types.get(lake.plant.unit_type) if lake.plant else None

    def available_units(self, lake: Lake) -> Ints:
        """Units in service in each step. 0 with no plant."""
        units = np.zeros(self.horizon.steps, dtype=np.int64)
        if plant := lake.plant:
            units += plant.units
            for outage in plant.outages:
                touched = self.horizon.share_between(outage.start, outage.end) > 1e-9
                units[touched] -= plant.units if outage.units is None else outage.units
        return np.maximum(units, 0)

    def most_generating_units(self, lake: Lake) -> Ints:
        """Units that may generate in each step, given turbines, outages and hours."""
        unit = self.unit_type(lake)
        allowed = self.generating_hours.allowed & bool(unit and unit.turbine)
        return np.where(allowed, self.available_units(lake), 0)

    def most_pumping_units(self, lake: Lake) -> Ints:
        """Units that may pump in each step, given pumps, outages and hours."""
        unit = self.unit_type(lake)
        allowed = self.pumping_hours.allowed & bool(unit and unit.pump)
        return np.where(allowed, self.available_units(lake), 0)

    def programme_m(self, lake: Lake) -> Floats:
        """The level that the daily programme sets at each step's end. NaN where it sets none."""
        if lake.daily_level_change_m is None:
            return np.full(self.horizon.steps, np.nan)
        day = self.horizon.day
        levels = lake.initial_level_m + np.resize(lake.daily_level_change_m, day[-1] + 1).cumsum()
        return np.where(self.horizon.ends_day, levels[day], np.nan)

    def delay_steps(self, lake: Lake) -> tuple[int, float]:
        """The travel time as `(whole, late)`.

        Of the release in step t, `1 - late` arrives in step `t + whole`, and `late` in the next.
        """
        whole, late = divmod(round(lake.travel_time_h / self.horizon.step_h, 12), 1.0)
        return int(whole), late

    @model_validator(mode="wrap")
    @classmethod
    def _check_names(cls, typed: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Names are judged as typed, so a wrong one is reported even beside a faulty lake."""
        faults = list(_name_faults(typed)) if isinstance(typed, dict) else []
        try:
            spec = validate(typed)
        except ValidationError as error:
            raise FaultsFoundError(faults + faults_in(error, typed)) from None
        if faults:
            raise FaultsFoundError(faults)
        return spec

    def faults(self) -> Iterator[Fault]:
        for index, lake in enumerate(self.lakes):
            for fault in (*self._plant_faults(lake), *self._programme_faults(lake)):
                yield Fault(("lakes", index, *fault.place), fault.message)

    def _plant_faults(self, lake: Lake) -> Iterator[Fault]:
        if (plant := lake.plant) is None:
            return
        for index, outage in enumerate(plant.outages):
            if self.horizon.instant(outage.end) <= self.horizon.instant(outage.start):
                message = f"{outage.end} is not after the start, {outage.start}; give a later end"
                yield Fault(("plant", "outages", index, "end"), message)
        if (unit := self.unit_type(lake)) is None:
            return
        for key, machine in (("generating", "turbine"), ("pumping", "pump")):
            if getattr(plant, f"initial_{key}_units") and getattr(unit, machine) is None:
                message = f"'{plant.unit_type}' has no {machine}; give it one or set this to 0"
                yield Fault(("plant", f"initial_{key}_units"), message)
        if self._flows_to[_course(lake.name, self._flows_to)[-1]] != lake.name:  # not in a loop
            yield from self._head_faults(lake, unit)

    def _head_faults(self, lake: Lake, unit: UnitType) -> Iterator[Fault]:
        if lower := self.below(lake):
            tail_m, tail = lower.initial_level_m, f"'{lower.name}'"
        elif lake.tailwater_level_m:
            tail_m, tail = lake.tailwater_level_m.values[0], "the tailwater"
        else:
            return
        if (head_m := lake.initial_level_m - tail_m) <= 0:
            yield Fault(
                ("initial_level_m",),
                f"{lake.initial_level_m:g} m is not above {tail} at {tail_m:g} m, so the plant has "
                "no head; give all levels above one datum, and let `to` point downhill",
            )
        elif unit.pump_flow.x.size == 1 and (message := unit.free_lift(head_m)):
            yield Fault(("plant", "unit_type"), message)

    def _programme_faults(self, lake: Lake) -> Iterator[Fault]:
        if lake.daily_level_change_m is None:
            return
        place, days = ("daily_level_change_m",), self.horizon.day[-1] + 1
        if (count := len(lake.daily_level_change_m)) not in (days, 7):
            remedy = f"give one for each of the {days} calendar days, or 7 that repeat"
            yield Fault(place, f"the list has {count} values; {remedy}")
            return
        end_m, target_m = self.programme_m(lake)[-1], lake.end_target_m
        if target_m is not None and abs(end_m - target_m) > self.level_tolerance_m + 1e-9:
            yield Fault(
                place,
                f"the programme ends at {end_m:.7g} m, but the lake must end at {target_m:.7g} m; "
                f"change the programme or give end_level_m: {end_m:.7g}",
            )


def _course(name: str, flows_to: Mapping[str, str | None]) -> list[str]:
    """The names from this lake downstream, until the river ends or comes round again."""
    names, last = {name: None}, name
    while (lower := flows_to[last]) is not None and lower in flows_to and lower not in names:
        names[last := lower] = None
    return list(names)


def _typed_name(block: object, key: str) -> str | None:
    name = block.get(key) if isinstance(block, dict) else None
    return str(name) if isinstance(name, str | int | float) else None


def _name_faults(typed: dict[str, Any]) -> Iterator[Fault]:
    lakes, unit_types = typed.get("lakes"), typed.get("unit_types", {})
    if not isinstance(lakes, list | tuple):
        return
    names = [_typed_name(lake, "name") or f"lake {i + 1}" for i, lake in enumerate(lakes)]
    flows_to = {name: _typed_name(lake, "to") for name, lake in zip(names, lakes, strict=True)}
    yield from repeated_names("lakes", names)
    for index, (name, lake) in enumerate(zip(names, lakes, strict=True)):
        to, course = _typed_name(lake, "to"), _course(name, flows_to)
        if to is not None and to not in names:
            remedy = suggest(to, (other for other in names if other != name))
            yield Fault(("lakes", index, "to"), f"'{to}' is not a lake; {remedy}")
        elif flows_to[course[-1]] == name == max(course):
            message = f"the river runs in a loop ({' -> '.join([*course, name])})"
            yield Fault(("lakes", index, "to"), f"{message}; remove `to` from its last lake")
        unit = _typed_name(lake.get("plant"), "unit_type") if isinstance(lake, dict) else None
        if unit and isinstance(unit_types, dict) and unit not in map(str, unit_types):
            message = f"'{unit}' is not in unit_types; {suggest(unit, map(str, unit_types))}"
            yield Fault(("lakes", index, "plant", "unit_type"), message)
