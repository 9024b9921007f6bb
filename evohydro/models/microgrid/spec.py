"""The problem file of a microgrid."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from evohydro.inputs.key_aliases import SpecWithAliases
from evohydro.inputs.schema import (
    Efficiency,
    Fault,
    Fraction,
    Name,
    NonNegative,
    Positive,
    Spec,
    default,
    repeated_names,
)
from evohydro.inputs.series import NonNegativeSeries
from evohydro.models.contract import ProblemSpec

MOST_GENERATORS, _MOST_STATES = 5, 1000
"""The search and the bound visit every combination of generators and of their times in a run."""
_OTHER_PARTS = ("load", "hydrokinetic", "other_renewable", "dump", "storage")


def _one_way(spec: Spec, key: str, others: tuple[str, ...]) -> Iterator[Fault]:
    """Either `key` is given, or all of `others`."""
    given = [name for name in others if getattr(spec, name) is not None]
    remedy = f"give either {key}, or {' and '.join(others)}"
    if getattr(spec, key) is not None:
        if given:
            yield Fault((given[0],), f"conflicts with {key}; {remedy}")
    elif len(given) < len(others):
        missing = next(name for name in others if name not in given) if given else key
        yield Fault((), f"{missing} is missing; {remedy}")


class Hydrokinetic(Spec):
    """Turbines in the current, described by their rating or by their rotor."""

    water_speed_m_s: NonNegativeSeries
    """The speed of the current."""
    rated_power_kw: NonNegative | None = None
    """The most that they give. Optional with `swept_area_m2`."""
    rated_speed_m_s: Positive | None = None
    """The speed at which they reach `rated_power_kw`."""
    swept_area_m2: Positive | None = None
    """In place of `rated_speed_m_s`: the area of all rotors."""
    power_coefficient: Efficiency | None = None
    """With `swept_area_m2`: the share of the current's power that a rotor takes."""
    efficiency: Efficiency | None = None
    """With `swept_area_m2`: that of drive and generator."""

    def faults(self) -> Iterator[Fault]:
        rotor = ("swept_area_m2", "power_coefficient", "efficiency")
        yield from _one_way(self, "rated_speed_m_s", rotor)
        if self.rated_speed_m_s and self.rated_power_kw is None:
            yield Fault(("rated_speed_m_s",), "needs rated_power_kw; give the power at that speed")


class Storage(SpecWithAliases):
    """The upper reservoir with its pump and turbine. Its content is potential energy."""

    capacity_kwh: NonNegative | None = None
    """What it holds when full, before the turbine's losses."""
    volume_m3: NonNegative | None = None
    """With `head_m`, in place of `capacity_kwh`."""
    head_m: Positive | None = None
    """The net head, taken as constant."""
    initial_fraction: Fraction
    """How full it is before the first step."""
    min_fraction: Fraction = 0.0
    """The least it may hold at the end of any step."""
    max_fraction: Fraction = 1.0
    """The most it may hold."""
    min_end_fraction: Fraction | None = None
    """The least it may hold after the last step. Without it the end is free."""
    end_fraction: Fraction | None = None
    """An earlier name for `min_end_fraction`."""
    leakage_fraction_per_day: Fraction = 0.0
    """The share of its content that leaks and evaporates in a day."""
    pump_efficiency: Efficiency
    """From electricity to stored energy."""
    turbine_efficiency: Efficiency
    """From stored energy to electricity."""
    max_pump_kw: NonNegative
    """The most that the pump takes."""
    max_turbine_kw: NonNegative
    """The most that the turbine gives."""
    wear_cost_per_kwh: NonNegative = 0.0
    """What each kWh from the turbine adds to `fuel_cost`."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        yield from _one_way(self, "capacity_kwh", ("volume_m3", "head_m"))
        for key in ("min_fraction", "initial_fraction", self.spelling("min_end_fraction")):
            if (value := getattr(self, key) or 0) > self.max_fraction:
                limit = f"max_fraction, {self.max_fraction:.10g}"
                yield Fault((key,), f"{value:.10g} is above {limit}; lower it or raise the limit")
        if self.initial_fraction < self.min_fraction:
            fault = f"{self.initial_fraction:.10g} is below min_fraction, {self.min_fraction:.10g}"
            yield Fault(("initial_fraction",), f"{fault}; raise it or lower the limit")


NO_STORAGE = Storage(
    capacity_kwh=0,
    initial_fraction=0,
    pump_efficiency=1,
    turbine_efficiency=1,
    max_pump_kw=0,
    max_turbine_kw=0,
)


class FuelCurve(Spec):
    """Litres an hour while running at P kW: a P² + b P + c."""

    a: NonNegative = 0.0
    """Litres an hour per kW squared; 0 for a straight line."""
    b: NonNegative
    """Litres per kWh."""
    c: NonNegative = 0.0
    """Litres an hour when idling."""


class Diesel(SpecWithAliases):
    """The diesel generator."""

    rated_power_kw: NonNegative
    """Its rating; 0 if it is out of service."""
    efficiency: Efficiency = 1.0
    """The share of its rating that it can deliver."""
    min_power_kw: NonNegative = 0.0
    """The least it delivers while running. What nothing can use goes to the dump load."""
    fuel_l_per_h: FuelCurve
    """Its consumption, by the power delivered."""
    fuel_price_per_l: NonNegativeSeries
    """What fuel costs."""
    start_fuel_l: NonNegative = 0.0
    """Fuel used by each start."""
    initially_running: bool = False
    """Whether it runs before the first step."""
    min_up_h: NonNegative = 0.0
    """Once started it runs this long, rounded up to steps, or to the horizon's end."""
    min_run_h: NonNegative = 0.0
    """An earlier name for `min_up_h`."""
    initial_run_h: NonNegative | None = None
    """How long it has been running before the first step. Default: long enough."""
    may_pump: bool = False
    """Whether its power may drive the pump. Otherwise only renewable power does."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.min_power_kw > self.max_power_kw:
            fault = (
                f"{self.min_power_kw:.10g} is above the {self.max_power_kw:.10g} kW it can deliver"
            )
            yield Fault(("min_power_kw",), f"{fault}; lower it or raise rated_power_kw")
        if self.initial_run_h is not None and not self.initially_running:
            yield Fault(("initial_run_h",), "needs initially_running: true; add it, or remove this")

    @property
    def remaining_run_h(self) -> float:
        """What remains of its minimum run time at the start. An outage ends it."""
        if self.initial_run_h is None or not self.rated_power_kw:
            return 0.0
        return max(self.min_up_h - self.initial_run_h, 0.0)

    @property
    def max_power_kw(self) -> float:
        return self.rated_power_kw * self.efficiency


class Generator(Diesel):
    """One of several diesel generators."""

    name: Name
    """It heads the generator's columns in the schedule."""


class MicrogridSpec(ProblemSpec):
    """A load that is supplied by renewable power, pumped storage and diesel generators."""

    currency: str = ""
    """The currency of prices and costs, such as `USD`."""
    load_kw: NonNegativeSeries
    """The demand."""
    hydrokinetic: Hydrokinetic | None = None
    """Turbines in the current, if there are any."""
    other_renewable_kw: NonNegativeSeries = default(0)
    """Solar, wind or other free power. It may pump too."""
    storage: Storage | None = None
    """Pumped storage, if there is any."""
    diesel: Diesel | None = None
    """The generator that makes up the rest."""
    generators: Annotated[tuple[Generator, ...], Field(max_length=MOST_GENERATORS)] = ()
    """In place of `diesel`: several, which may differ."""
    unserved_price_per_kwh: NonNegativeSeries | None = None
    """What load that is not served adds to `fuel_cost`. Without it, all load must be served."""

    @property
    def store(self) -> Storage:
        return self.storage or NO_STORAGE

    @property
    def sets(self) -> tuple[Diesel, ...]:
        """The generators, however they were given."""
        return (self.diesel,) if self.diesel else self.generators

    @property
    def named_sets(self) -> dict[str, Diesel]:
        return {"diesel": self.diesel} if self.diesel else {g.name: g for g in self.generators}

    @property
    def diesel_may_pump(self) -> bool:
        return self.sets[0].may_pump

    def steps_for(self, hours: float) -> int:
        return min(math.ceil(hours / self.horizon.step_h - 1e-9), self.horizon.steps)

    def faults(self) -> Iterator[Fault]:
        if self.diesel and self.generators:
            yield Fault(("generators",), "conflicts with diesel; list that one here too")
        elif not self.sets:
            yield Fault(("diesel",), "is missing; add it, or list several under generators")
        yield from repeated_names("generators", [each.name for each in self.generators])
        for index, each in enumerate(self.generators):
            if each.name in _OTHER_PARTS:
                found = f"'{each.name}' heads other columns of the schedule"
                yield Fault(("generators", index, "name"), f"{found}; choose another")
            if each.may_pump != self.generators[0].may_pump:
                found = "differs from the first generator's, though they feed one grid"
                yield Fault(("generators", index, "may_pump"), f"{found}; give all the same")
        states = math.prod(max(self.steps_for(each.min_up_h), 1) + 1 for each in self.sets)
        if states > _MOST_STATES:
            found = f"the least runs make {states:,} combinations of times, over {_MOST_STATES:,}"
            place = "diesel" if self.diesel else "generators"
            key = max(self.sets, key=lambda each: each.min_up_h).spelling("min_up_h")
            yield Fault((place,), f"{found}; shorten {key}, or take longer steps")
