"""All the designs that a run file allows. A design is the index of a value for each choice."""

import math
from typing import TypeAlias

import numpy as np

from evohydro.errors import InputError
from evohydro.inputs.named_scenarios import Period
from evohydro.models.contract import Objective
from evohydro.models.metric_objectives import bare_name
from evohydro.search.loop import tuning_of
from evohydro.studies.design.spec import (
    CAPITAL_COST,
    COST_OF_ENERGY,
    NET_PRESENT_VALUE,
    PAYBACK,
    PRESENT_WORTH,
    RATE_OF_RETURN,
    DesignSpec,
    Level,
    prices_of,
)
from evohydro.studies.study import LoadedStudy

Design: TypeAlias = tuple[int, ...]
_SCREENING_SHARE, _LEAST_SCREENING = 1 / 30, 2
"""A short run's generations: this share of the model's, and at least so many."""


class DesignSpace:
    def __init__(self, study: LoadedStudy) -> None:
        if not study.settings.design:
            remedy = "add one, as in `evohydro init household-design DIR`"
            raise InputError(f"{study.name}: there is no design block; {remedy}")
        self.study = study
        self.spec = spec = DesignSpec.model_validate(study.config["design"])  # with full paths
        self.levels = {name: choice.levels(name) for name, choice in spec.choose.items()}
        self.sizes = [len(levels) for levels in self.levels.values()]
        self.periods = spec.periods or [Period(name="the horizon")]
        weights = np.array([period.weight for period in self.periods])
        self.shares = weights / weights.sum()
        money = spec.currency or str(getattr(study.spec, "currency", ""))
        own = [Objective(CAPITAL_COST, "min", money, "capital cost")]
        if spec.economics:
            own.append(Objective(NET_PRESENT_VALUE, "max", money, "net present value"))
            own.append(Objective(PRESENT_WORTH, "max", money, "present worth"))
            own.append(Objective(RATE_OF_RETURN, "max", "%", "internal rate of return"))
            own.append(Objective(PAYBACK, "min", "years", "payback"))
        if spec.economics and study.model.supplied_energy:
            per_kwh = f"{money}/kWh" if money else "per kWh"
            own.append(Objective(COST_OF_ENERGY, "min", per_kwh, "cost of energy"))
        self.results = {each.name: each for each in (*own, *study.model.objectives)}
        names = study.settings.objectives or [CAPITAL_COST, *study.goal.names]
        self.objectives = tuple(self.results[bare_name(name)] for name in names)
        self.prices = prices_of(spec.economics, study.model)
        operating = [each.name for each in study.model.objectives]
        self.needed = list(filter(None, [*operating, study.model.supplied_energy]))
        """Of a run's figures, to rank and to appraise a design."""

    @property
    def count(self) -> int:
        return math.prod(self.sizes)

    @property
    def horizon_h(self) -> float:
        return float(self.study.spec.horizon.lengths_s.sum()) / 3600

    @property
    def cheapest(self) -> Design:
        return tuple(int(np.argmin([each.cost for each in own])) for own in self.levels.values())

    @property
    def reference(self) -> Design | None:
        """The one that the economics name, if they do."""
        given = self.spec.economics.reference if self.spec.economics else None
        if given is None:
            return None
        return tuple(
            self.spec.level_of(name, given[name]) or 0 if name in given else cheapest
            for name, cheapest in zip(self.levels, self.cheapest, strict=True)
        )

    @property
    def reference_name(self) -> str:
        return "the reference" if self.reference else "the cheapest feasible design"

    def chosen(self, design: Design) -> dict[str, Level]:
        return {name: own[at] for (name, own), at in zip(self.levels.items(), design, strict=True)}

    def capital_cost(self, design: Design) -> float:
        return self.spec.fixed_cost + sum(level.cost for level in self.chosen(design).values())

    def settings(self, design: Design) -> dict[str, object]:
        return {k: v for level in self.chosen(design).values() for k, v in level.settings.items()}

    def runs_of(self, number: int, is_full: bool) -> list[int]:
        """The numbers of a design's runs, one for each period. A screening run's is negative."""
        count, sign = len(self.periods), 1 if is_full else -1
        return [sign * ((number - 1) * count + period + 1) for period in range(count)]

    def run_settings(self, design: Design, run: int) -> dict[str, object]:
        study, period = self.study, self.periods[(abs(run) - 1) % len(self.periods)]
        settings = {**study.without_design, **period.set, **self.settings(design)}
        if run > 0:
            return settings
        if study.settings.backtest:  # its windows are brief already
            return settings | {"backtest.perfect_foresight": False}
        usual = tuning_of(study.model, study.goal, study.settings).generations
        share = max(math.ceil(usual * _SCREENING_SHARE), _LEAST_SCREENING)
        stop = {"generations": self.spec.screening_generations or share}
        return settings | {"stop": stop, "bound": False}
