"""The `design` block of a run file."""

import math
from collections.abc import Iterator
from itertools import repeat
from pathlib import PureWindowsPath
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evohydro.errors import suggest
from evohydro.inputs.document import with_files
from evohydro.inputs.named_scenarios import Period, problem_key_faults, repeated_scenarios
from evohydro.inputs.ranges import Values, cell
from evohydro.inputs.schema import (
    Fault,
    Fraction,
    NonNegative,
    Positive,
    Spec,
)
from evohydro.models.contract import Model
from evohydro.search.settings import RunSpec

CAPITAL_COST = "capital_cost"
NET_PRESENT_VALUE, PRESENT_WORTH, RATE_OF_RETURN, PAYBACK, COST_OF_ENERGY = ECONOMICS = (
    "net_present_value",
    "present_worth",
    "internal_rate_of_return_pct",
    "payback_years",
    "cost_of_energy_per_kwh",
)
DESIGN_OBJECTIVES = (CAPITAL_COST, *ECONOMICS)
OWN_COLUMNS = ("design", "solution", "status", "budget", "violation", "message", "reference")
"""Of designs.csv."""
_REAL_STEPS = 1000
"""A real choice is cut into so many steps, so that a design can be known when it comes again."""


class Life(NamedTuple):
    """How a part of a design wears out; see `Asset`."""

    life_years: int | None = None
    replacement_fraction: float = 1.0
    salvage_fraction: float = 0.0


class Level(NamedTuple):
    """One of a choice's values."""

    label: Any
    cost: float
    settings: dict[str, Any]
    life: Life


class Asset(Spec):
    life_years: Annotated[int, Field(ge=1)] | None = None
    """It is replaced each time that this has passed, and life that is left at the end counts as
    salvage. Default: the economics' `lifetime_years`."""
    replacement_fraction: NonNegative = 1.0
    """What each replacement costs, as a share of the capital cost."""
    salvage_fraction: Fraction = 0.0
    """What it fetches when it is worn out, as a share of the capital cost."""

    def life(self, otherwise: Life) -> Life:
        given = self.model_fields_set.intersection(Life._fields)
        return otherwise._replace(**{key: getattr(self, key) for key in given})


class Option(Asset):
    """Where it gives no life, replacement or salvage, those of its choice hold."""

    cost: float = 0.0
    """Its capital cost."""
    set: dict[str, Any] = Field(default_factory=dict)
    """What it changes, with keys as for `--set`."""

    def faults(self) -> Iterator[Fault]:
        for key in self.set:
            yield from problem_key_faults(key, "set")


class DesignChoice(Asset):
    """Give one of `values`, `between` and `options`."""

    values: Values | None = None
    """A list, or a range `first:last:step`."""
    between: tuple[float, float] | None = None
    """The ends of a real number, which is chosen to a thousandth of its range."""
    options: Annotated[dict[str, Option], Field(min_length=1)] | None = None
    """Names, each with one cost for several keys. The choice's own name is then free."""
    cost_per_unit: float | None = None
    """The capital cost is this times the value."""
    costs: list[float] | None = None
    """In place of `cost_per_unit`: the capital cost of each of the `values`."""

    def faults(self) -> Iterator[Fault]:
        kinds = [key for key in ("values", "between", "options") if getattr(self, key)]
        priced = [key for key in ("cost_per_unit", "costs") if getattr(self, key) is not None]
        if len(kinds) != 1:
            yield Fault((), f"it has {len(kinds)} of values, between and options; give one")
        elif self.options:
            for key in priced:
                yield Fault((key,), "each option has a cost of its own; remove this")
        elif len(priced) != 1:
            yield Fault((), "give either cost_per_unit or costs; write cost_per_unit: 0 if free")
        elif self.between and self.between[0] >= self.between[1]:
            yield Fault(("between",), f"{list(self.between)} does not rise; write [least, most]")
        elif self.costs is not None and len(self.costs) != len(self.values or ()):
            found = f"{len(self.costs)} costs for {len(self.values or ())} values"
            yield Fault(("costs",), f"{found}; give one for each, or use cost_per_unit")
        elif self.costs is None and not self.is_numeric:
            yield Fault(("cost_per_unit",), "not all values are numbers; give costs instead")

    @property
    def is_numeric(self) -> bool:
        return not self.options and all(type(each) in (int, float) for each in self.values or ())

    def levels(self, key: str) -> list[Level]:
        """Numbers in rising order, and others as listed."""
        life = self.life(Life())
        if self.options:
            return [Level(name, o.cost, o.set, o.life(life)) for name, o in self.options.items()]
        values = self.values or []
        if self.between:
            values = [float(f"{x:.12g}") for x in np.linspace(*self.between, _REAL_STEPS + 1)]
        costs = self.costs or [value * (self.cost_per_unit or 0.0) for value in values]
        labels = (
            cell(with_files("", each, lambda at: PureWindowsPath(at).name)) for each in values
        )
        levels = list(map(Level, labels, costs, ({key: value} for value in values), repeat(life)))
        return sorted(levels, key=lambda level: level.label) if self.is_numeric else levels


def _life_faults(life: Life, place: tuple[str, ...]) -> Iterator[Fault]:
    replacing = f"replacement_fraction {life.replacement_fraction:g}"
    if life.life_years is None and life.replacement_fraction != 1:
        yield Fault(place, f"it has {replacing}, but is never replaced; give it life_years")
    elif life.salvage_fraction > life.replacement_fraction:
        found = f"salvage_fraction {life.salvage_fraction:g} is above {replacing}"
        yield Fault(place, f"{found}, so wearing out would earn money; lower it")


class Economics(Spec):
    """Capital is spent at the start, and each year's result counts at that year's end."""

    discount_rate: Fraction
    """A year's, in real terms."""
    lifetime_years: Annotated[int, Field(ge=1, le=200)]
    """The years that are counted. A choice lasts as long, unless it has `life_years`."""
    price_escalation_per_year: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """How fast income and operating cost rise from the second year on, beyond inflation: 0.02 is
    2 %. Upkeep and replacements do not rise."""
    upkeep_fraction_per_year: Fraction = 0.0
    """Of the capital cost."""
    reference: dict[str, Any] | None = None
    """The design to measure against, as a value for each choice; one left out takes its cheapest.
    Default: the cheapest feasible design."""
    prices: Annotated[dict[str, Positive], Field(min_length=1)] | None = None
    """What a unit of each of the model's objectives is worth. Default: its income or cost as is."""

    @property
    def annuity_factor(self) -> float:
        """What 1 a year is worth today."""
        return sum((1 + self.discount_rate) ** -year for year in range(1, self.lifetime_years + 1))


class DesignSpec(Spec):
    choose: Annotated[dict[str, DesignChoice], Field(min_length=1)]
    """Keys as for `--set`, each with its values and their costs; or names, each with options."""
    fixed_cost: float = 0.0
    """Capital that every design needs."""
    currency: str | None = None
    """Default: the problem's."""
    periods: list[Period] = Field(default_factory=list)
    """Each design is run in each, and its totals are their weighted mean."""
    economics: Economics | None = None
    """Adds the cash flows, `net_present_value`, `present_worth`, `internal_rate_of_return_pct`,
    `payback_years` and, for a microgrid, `cost_of_energy_per_kwh`."""
    most_designs: Annotated[int, Field(ge=1, le=100_000)] = 450
    """The budget. If there are no more designs than this, all are tried."""
    population: Annotated[int, Field(ge=4, le=10_000)] = 24
    """Half as many designs are tried at once, so raise it for a large cluster."""
    screening_generations: Annotated[int, Field(ge=1)] | None = None
    """The short run that first scores a design. Default: a thirtieth of the model's, at least 2."""

    def faults(self) -> Iterator[Fault]:
        yield from repeated_scenarios("periods", self.periods)
        setters = {key: "a period" for period in self.periods for key in period.set}
        for name, choice in self.choose.items():
            place = ("choose", name)
            if not choice.options:
                yield from problem_key_faults(name, "choose")
            elif name in (*OWN_COLUMNS, *DESIGN_OBJECTIVES):
                yield Fault(place, f"'{name}' heads another column of designs.csv; rename it")
            if name.endswith(".file"):
                yield Fault(place, "choose the whole series, with values such as {file: a.csv}")
            levels = choice.levels(name)
            for life in {level.life for level in levels}:
                yield from _life_faults(life, place)
            for key in {key for level in levels for key in level.settings}:
                if key.startswith("problem.horizon"):
                    yield Fault(place, "designs must share a horizon; use periods for several")
                elif (other := setters.setdefault(key, name)) != name:
                    yield Fault(place, f"{key} is set by {other} too; set it in one place")
        yield from self._reference_faults()

    def _reference_faults(self) -> Iterator[Fault]:
        for name, value in ((self.economics and self.economics.reference) or {}).items():
            place = ("economics", "reference", name)
            if name not in self.choose:
                yield Fault(place, f"'{name}' is not a choice; {suggest(name, self.choose)}")
            elif self.level_of(name, value) is None:
                yield Fault(place, f"{value!r} is not among this choice's values; add it there")

    def level_of(self, name: str, value: object) -> int | None:
        for index, level in enumerate(self.choose[name].levels(name)):
            if self.choose[name].is_numeric and isinstance(value, int | float):
                if math.isclose(level.label, value):
                    return index
            elif level.label == str(value) or level.settings == {name: value}:
                return index
        return None


def design_faults(design: DesignSpec, settings: RunSpec, model: Model) -> Iterator[Fault]:
    """Where the block does not fit the other settings, or the model."""
    economics, known = design.economics, [each.name for each in model.objectives]
    for name in settings.objectives or ():
        if name in ECONOMICS and not economics:
            yield Fault(("objectives",), f"{name} needs design.economics; add that, or remove this")
        elif name == COST_OF_ENERGY and not model.supplied_energy:
            yield Fault(("objectives",), f"this model serves no load to give {name}; remove it")
    place = ("design", "economics", "prices")
    for name in (prices := prices_of(economics, model)):
        if name not in known:
            yield Fault((*place, name), f"'{name}' is not an objective; {suggest(name, known)}")
    if economics and not prices:
        found = "no objective of this model is a sum of money"
        yield Fault(place, f"{found}; give a price for one, as in {{{known[0]}: 80}}")
    if settings.repeats > 1:
        yield Fault(("repeats",), "a design search takes none; run it again with another --seed")


def prices_of(economics: Economics | None, model: Model) -> dict[str, float]:
    """What a unit of each objective is worth to a design."""
    if economics is None:
        return {}
    money = [each.name for each in model.objectives if each.name.endswith(("_income", "_cost"))]
    return economics.prices or dict.fromkeys(money[:1], 1.0)
