"""A basin problem file."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from evohydro.arrays import Floats, Ints
from evohydro.errors import suggest
from evohydro.inputs.schema import (
    Efficiency,
    Fault,
    Fraction,
    Name,
    NonNegative,
    Positive,
    Spec,
    default,
)
from evohydro.inputs.series import NonNegativeSeries
from evohydro.models.basin.river_spec import Site, river_faults
from evohydro.models.contract import ProblemSpec

ALPHA_TOLERANCE = 1e-5
_RESERVED = ("pool", "importer", "coal")

Months = Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)]


class Coal(Spec):
    """The importer's coal fleet, as one unit. The defaults are the paper's."""

    capacity_mw: NonNegative
    """Its rated power."""
    min_share: Fraction = 0.35
    """The least it gives, as a share of capacity (eq. 7)."""
    ramp_share_per_h: Positive = 0.32
    """The most it changes in an hour, as a share of capacity (eq. 8)."""
    efficient_share: Fraction = 0.65
    """Below this share of capacity it loses efficiency (eq. 9)."""
    efficiency_at_min: Efficiency = 0.5
    """Its efficiency at `min_share`, as a share of that at full load (eq. 10)."""

    @property
    def min_mw(self) -> float:
        return self.min_share * self.capacity_mw

    def faults(self) -> Iterator[Fault]:
        if self.efficient_share <= self.min_share and self.efficiency_at_min < 1:
            found = f"{self.efficient_share:g} is not above min_share, {self.min_share:g}"
            yield Fault(("efficient_share",), f"{found}; raise it, or set efficiency_at_min to 1")


class Importer(Spec):
    """The system that takes what the basin does not need."""

    demand_mw: NonNegativeSeries
    """Its demand."""
    other_plants_mw: NonNegativeSeries = default(0)
    """What its plants other than wind and coal give, such as nuclear and gas."""
    coal: Coal = default({"capacity_mw": 0})
    """The plants that follow what is left. By default there are none."""


class PlantPolicy(Spec):
    """One plant's part in eq. 1. Each is a number, or a number for each season by name."""

    alpha: Fraction | dict[str, Fraction]
    """Its share of the target that offsets the wind. A season's shares sum to 1."""
    beta: Fraction | dict[str, Fraction]
    """The share of its capacity that regulates. The rest is base load."""


class BasinSpec(ProblemSpec):
    """A river's plants firm up wind, for the basin's own demand and then for an importer."""

    sites: Annotated[list[Site], Field(min_length=1)]
    """The river's reservoirs, plants and reaches."""
    seasons: dict[Name, Months] = default(
        {"dec-feb": [12, 1, 2], "mar-may": [3, 4, 5], "jun-aug": [6, 7, 8], "sep-nov": [9, 10, 11]}
    )
    """Each season's months, from 1 to 12. A plant has one α and one β a season."""
    wind_mw: NonNegativeSeries
    """The wind power available."""
    basin_demand_mw: NonNegativeSeries = default(0)
    """The basin's own demand, which the pool serves first."""
    importer: Importer
    """Who takes the rest."""
    spinning_reserve_share: Fraction = 0.0
    """Capacity held back, as a share of the basin's peak demand. Plants share it by capacity."""
    firm_percentile: Annotated[float, Field(ge=1, le=100)] = 90.0
    """Firm power is what is exceeded for this percentage of the time."""
    base_load_share: Fraction | None = None
    """Fixes 1 − β for every plant and season, so that only α is searched."""
    policy: dict[str, PlantPolicy] | None = None
    """Today's policy, by plant: `simulate` plays it, and a search starts from it too."""

    @cached_property
    def plants(self) -> list[Site]:
        """The sites that generate."""
        return [site for site in self.sites if site.plant]

    @property
    def installed_mw(self) -> Floats:
        return np.array([site.plant.capacity_mw for site in self.sites if site.plant])

    @cached_property
    def season(self) -> Ints:
        """Each step's season, by its place in `seasons`."""
        of_month = np.zeros(13, dtype=np.int64)
        for index, months in enumerate(self.seasons.values()):
            of_month[months] = index
        return np.asarray(of_month[self.horizon.clock.month.to_numpy()])

    @property
    def reserve_mw(self) -> float:
        return self.spinning_reserve_share * float(self.basin_demand_mw.values.max())

    @cached_property
    def usable_mw(self) -> Floats:
        """Each plant's capacity less its part of the reserve: H_cap of eq. 1-2."""
        return np.asarray(self.installed_mw * (1 - self.reserve_mw / self.installed_mw.sum()))

    def typed_policy(self) -> Floats:
        """`policy` as α and β, by season and plant."""
        typed = [(self.policy or {})[plant.name] for plant in self.plants]
        parts = [each.alpha for each in typed], [each.beta for each in typed]
        return np.array(
            [
                [[v[season] if isinstance(v, dict) else v for v in part] for season in self.seasons]
                for part in parts
            ]
        )

    def faults(self) -> Iterator[Fault]:
        yield from river_faults(self.sites)
        for index, site in enumerate(self.sites):
            if site.name in _RESERVED:
                message = f"'{site.name}' names a part of the power system; rename it"
                yield Fault(("sites", index, "name"), message)
        installed_mw = self.installed_mw.sum()
        if not self.plants:
            yield Fault(("sites",), "none generates; give at least one a plant")
        elif self.reserve_mw >= installed_mw:
            found = f"{self.reserve_mw:,.0f} MW of reserve takes all {installed_mw:,.0f} MW"
            yield Fault(("spinning_reserve_share",), f"{found} installed; give a smaller share")
        yield from self._season_faults()
        if self.policy is not None:
            yield from list(self._policy_faults(self.policy)) or self._alpha_faults()

    def _season_faults(self) -> Iterator[Fault]:
        listed = [month for months in self.seasons.values() for month in months]
        for month in range(1, 13):
            if (count := listed.count(month)) != 1:
                found = f"month {month} is listed {count} times"
                yield Fault(("seasons",), f"{found}; put each month in one season")

    def _policy_faults(self, policy: dict[str, PlantPolicy]) -> Iterator[Fault]:
        if self.base_load_share is not None:
            yield Fault(("base_load_share",), "conflicts with the β in policy; keep one of the two")
        names = [plant.name for plant in self.plants]
        for name in names:
            if name not in policy:
                yield Fault(("policy",), f"'{name}' is missing; give every plant an alpha and beta")
        for name, part in policy.items():
            if name not in names:
                yield Fault(("policy", name), f"'{name}' is not a plant; {suggest(name, names)}")
            for key, value in (("alpha", part.alpha), ("beta", part.beta)):
                if isinstance(value, dict) and value.keys() != self.seasons.keys():
                    remedy = f"give one for each of {', '.join(self.seasons)}"
                    yield Fault(("policy", name, key), f"has {', '.join(value)}; {remedy}")

    def _alpha_faults(self) -> Iterator[Fault]:
        for season, alpha in zip(self.seasons, self.typed_policy()[0], strict=True):
            if abs(alpha.sum() - 1) > ALPHA_TOLERANCE:
                yield Fault(("policy",), f"alpha sums to {alpha.sum():g} in {season}; make it 1")
