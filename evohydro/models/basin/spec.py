"""A basin problem file."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, ValidationInfo, model_validator

from evohydro.arrays import Floats, Ints
from evohydro.errors import suggest
from evohydro.inputs.context import Context
from evohydro.inputs.document import overridden
from evohydro.inputs.faults import FaultsFoundError, faults_in
from evohydro.inputs.horizon import MAX_STEPS, Horizon
from evohydro.inputs.named_scenarios import Scenario, repeated_scenarios
from evohydro.inputs.schema import Fault, Fraction, Name, NonNegative, default
from evohydro.inputs.series import NonNegativeSeries
from evohydro.models.basin.power_spec import Firming, Importer, PlantPolicy
from evohydro.models.basin.river_spec import Reservoir, Site, river_faults
from evohydro.models.contract import ProblemSpec

ALPHA_TOLERANCE = 1e-5
"""By which a season's α may miss a sum of 1, since people type rounded shares."""
_RESERVED = ("pool", "importer", "coal")

Months = Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)]


class BasinSpec(ProblemSpec):
    """A river's plants firm up wind, for the basin's own demand and then for an importer."""

    takes_long_steps = True

    sites: Annotated[list[Site], Field(min_length=1)]
    """The river's reservoirs, plants and reaches."""
    seasons: dict[Name, Months] = default(
        {"dec-feb": [12, 1, 2], "mar-may": [3, 4, 5], "jun-aug": [6, 7, 8], "sep-nov": [9, 10, 11]}
    )
    """Each season's months, from 1 to 12. A plant has one α and one β a season."""
    wind_mw: NonNegativeSeries = default(0)
    """The wind power available."""
    basin_demand_mw: NonNegativeSeries = default(0)
    """The basin's own demand, which the pool serves first."""
    importer: Importer = default({"demand_mw": 0})
    """Who takes the rest. It has no bearing on firm power."""
    spinning_reserve_share: Fraction = 0.0
    """Capacity held back, as a share of the basin's peak demand. Plants share it by capacity."""
    firm_percentile: Annotated[float, Field(ge=1, le=100)] = 90.0
    """Firm power is what is exceeded for this percentage of the time."""
    base_load_share: Fraction | None = None
    """Fixes 1 − β for every plant and season, so that it is not searched."""
    policy: dict[str, PlantPolicy] | None = None
    """Today's policy, by plant: `simulate` plays it, and a search starts from it too."""
    firming: Firming | None = None
    """The rest of today's `policy`."""
    search_firming: bool = True
    """Whether the firming level and hedging are searched. If not, they stay as in `firming`, or
    else as in the paper."""
    min_end_volume_hm3: NonNegative | None = None
    """The least that all the reservoirs together may hold at the horizon's end. With it, only those
    that give their own have a limit each."""
    scenarios: Annotated[list[Scenario], Field(max_length=200)] = Field(default_factory=list)
    """Other years or sets of series, to search over or to hold out."""
    _scenario_specs: list["BasinSpec"] = PrivateAttr(default_factory=list)

    @model_validator(mode="wrap")
    @classmethod
    def _read_scenarios(
        cls, typed: Any, validate: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        spec, faults = validate(typed), list[Fault]()
        for index, scenario in enumerate(spec.scenarios):
            data = {key: value for key, value in typed.items() if key != "scenarios"}
            try:
                data = overridden(data, scenario.set)
                spec.add_scenario(data, Context.of(info))
            except ValueError as error:
                for fault in faults_in(error, data):
                    at = ".".join(map(str, fault.place))
                    faults.append(Fault(("scenarios", index), f"{at}: " * bool(at) + fault.message))
        if faults:
            raise FaultsFoundError(faults)
        return spec

    def add_scenario(self, data: dict[str, Any], context: Context) -> None:
        """Raises ValueError unless a policy for this problem suits the one in `data` too."""
        horizon = Horizon.model_validate(data.get("horizon"))
        steps = sum(each.horizon.steps for each in (self, *self._scenario_specs)) + horizon.steps
        if steps > MAX_STEPS:
            raise ValueError(f"this makes {steps:,} steps in all; use at most {MAX_STEPS:,}")
        other = self.model_validate(data, context=replace(context, valid_horizon=horizon))
        self._scenario_specs.append(other)
        if other.policy_frame != self.policy_frame or other.scenarios:
            found = "it changes the step, the seasons, the sites or what is searched"
            raise ValueError(f"{found}; change only the period, series and figures of the sites")
        if unseen := set(other.season.tolist()) - set(self.season.tolist()):
            found = f"it reaches {list(self.seasons)[min(unseen)]}, which the horizon does not"
            raise ValueError(f"{found}; give the problem a horizon with all the seasons")

    @property
    def policy_frame(self) -> tuple[object, ...]:
        """What a policy and its score take for granted."""
        sites = [(site.name, bool(site.plant), bool(site.reservoir)) for site in self.sites]
        searched = self.base_load_share, self.search_firming, self.firm_percentile
        return self.horizon.step, list(self.seasons.items()), sites, searched

    def members(self, held_out: bool) -> dict[str, "BasinSpec"]:
        """By name, those that are held out; or else this problem, named "", and the others."""
        pairs = zip(self.scenarios, self._scenario_specs, strict=True)
        others = {each.name: spec for each, spec in pairs if each.held_out == held_out}
        return others if held_out else {"": self, **others}

    @cached_property
    def reservoirs(self) -> dict[str, Reservoir]:
        return {site.name: site.reservoir for site in self.sites if site.reservoir}

    def least_end_hm3(self, store: Reservoir) -> float:
        if store.min_end_volume_hm3 is not None:
            return store.min_end_volume_hm3
        return store.initial_volume_hm3 if self.min_end_volume_hm3 is None else 0.0

    @property
    def demand_swing_mw(self) -> Floats:
        return np.asarray(self.basin_demand_mw.values - self.basin_demand_mw.values.mean())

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

    @cached_property
    def first_steps_of_years(self) -> dict[str, int]:
        """By date, for each twelve months from the horizon's start."""
        clock, times = self.horizon.clock, self.horizon.times.tz_localize(None)
        years = range(clock[-1].year - times[0].year + 1)
        firsts = clock.searchsorted([times[0] + pd.DateOffset(years=n) for n in years])
        return {f"{times[step]:%Y-%m-%d}": int(step) for step in firsts[firsts < clock.size]}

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

    def typed_firming(self) -> Floats:
        """`firming`, or the paper's, by season and part."""
        typed = [self.usable_mw.sum() if v is None else v for _, v in self.firming or Firming()]
        return np.array([[v[s] if isinstance(v, dict) else v for v in typed] for s in self.seasons])

    def faults(self) -> Iterator[Fault]:
        yield from river_faults(self.sites)
        yield from repeated_scenarios("scenarios", self.scenarios)
        full_hm3 = sum(store.capacity_hm3 for store in self.reservoirs.values())
        if (end_hm3 := self.min_end_volume_hm3 or 0.0) > full_hm3:
            found = f"{end_hm3:.10g} hm3 is more than the reservoirs hold"
            yield Fault(("min_end_volume_hm3",), f"{found}; give {full_hm3:.10g} or less")
        for key, value in self.firming or ():
            yield from self._seasonal_faults(("firming", key), value)
        if self.firming and self.search_firming and self.policy is None:
            remedy = "give policy too, or fix these values with search_firming: false"
            yield Fault(("firming",), f"it is part of today's policy; {remedy}")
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
            for key, value in part:
                yield from self._seasonal_faults(("policy", name, key), value)

    def _seasonal_faults(self, place: tuple[str, ...], value: object) -> Iterator[Fault]:
        if isinstance(value, dict) and value.keys() != self.seasons.keys():
            remedy = f"give one for each of {', '.join(self.seasons)}"
            yield Fault(place, f"has {', '.join(value)}; {remedy}")

    def _alpha_faults(self) -> Iterator[Fault]:
        for season, alpha in zip(self.seasons, self.typed_policy()[0], strict=True):
            if abs(alpha.sum() - 1) > ALPHA_TOLERANCE:
                yield Fault(("policy",), f"alpha sums to {alpha.sum():g} in {season}; make it 1")
