"""Models that trade power, and their risk-averse form: mean income and CVaR under price scenarios.

`PriceScenarioModel` wraps such a model, lets it work at the mean price, and adds `cvar_income` as a
last objective. A *tail* is a set of weights on the scenarios, those of a schedule's worst. A
*risk-adjusted price* moves the mean price towards a tail's. A weighted sum of mean income and CVaR
is never above the income at such a price, and equals it for the schedule's own tail (the dual form
of CVaR). So the model's own local search and bound serve, at risk-adjusted prices, and only its
solver needs to know of the scenarios. `price_risk` has the definitions and their source.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from evohydro.arrays import Floats, Ints
from evohydro.inputs.series import Series
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.charts import Chart
from evohydro.models.contract import (
    KeyFigure,
    Model,
    Objective,
    Outcome,
    ProblemSpec,
    Proof,
    Scores,
    Tuning,
)
from evohydro.models.deadline import seconds_to_deadline
from evohydro.models.price_risk import Hedge, MarketSpec, PriceRisk
from evohydro.models.risk_charts import income_spread, price_fan

INCOME, CVAR = 0, -1
"""Places among the objectives."""
_SPREAD_METRICS = ("worst_scenario_income", "best_scenario_income")
_TAIL_ROUNDS = 2
"""Rounds of local search for one offspring. Each averages the tails of those before."""
_WIDEST_TAIL = 3.0
"""The first round's tail is up to this many times too wide, so that offspring differ."""
_TIE_BREAK = 1e-3
"""The risk premium's weight under a limit on it."""
_FRONT_POPULATION, _FRONT_GENERATIONS, _FRONT_STALL = 12, 14, 5
"""For mean income against CVaR. They are small, since a solver works on each point."""
_WARM_STARTS = 3
"""The most rows of weights for which a solver gives a first genome."""
_TIGHT_GAP = 1e-3
"""A bound this near the best cost is not sought again at risk-adjusted prices."""


class HedgedBound(NamedTuple):
    """What a model's solver can say of the cost with its risk term."""

    least_cost: float
    """Proved for the weights and the hedge together, or -inf."""
    multipliers: Floats | None
    """Of the scenarios' rows in a linear relaxation."""


class MarketModel(Model):
    """Its first objective is `net_income`, which is linear in the prices."""

    spec: MarketSpec
    power_columns: Sequence[str]
    """Of the schedule: one for each machine or group, negative when it pumps."""

    @classmethod
    def from_spec(cls, spec: ProblemSpec) -> Model:
        model = cls(spec)
        return PriceScenarioModel(model) if model.spec.price_scenarios_per_mwh else model

    @abstractmethod
    def power_mw(self, genome: Floats) -> Floats:
        """Of a repaired genome, by step and machine."""

    @abstractmethod
    def hedged(self, genome: Floats, weights: Floats, hedge: Hedge, turn: int) -> Floats | None:
        """A solver's try from this genome. A large problem frees other steps at each turn."""

    @abstractmethod
    def hedged_bound(
        self, genome: Floats, weights: Floats, hedge: Hedge, seconds_left: Callable[[], float]
    ) -> HedgedBound:
        """Whatever is linearised, is so round this genome."""


class PriceScenarioModel(Model):
    """A `MarketModel` with the objective `cvar_income` added."""

    def __init__(self, base: MarketModel, optimised: Sequence[str] = ()) -> None:
        """`optimised` are the objectives that will be optimised."""
        super().__init__(base.spec)
        self.spec, self._base, self._risk = base.spec, base, PriceRisk.of(base.spec)
        mean, *others = base.objectives
        worst = f"income in the worst {100 * base.spec.risk_fraction:g} % of scenarios"
        cvar = Objective("cvar_income", "max", mean.unit, worst)
        self.objectives = (replace(mean, label="mean net income"), *others, cvar)
        self.bottom_line = base.bottom_line and base.bottom_line._replace(total=self.objectives[0])
        self.default_objectives, self.genes = base.default_objectives, base.genes
        self.metric_units = {**base.metric_units, **dict.fromkeys(_SPREAD_METRICS, mean.unit)}
        self.counted_objective, self.marginal_columns = (
            base.counted_objective,
            base.marginal_columns,
        )
        self.polishes_fronts, self.has_rough_start = base.polishes_fronts, base.has_rough_start
        for name in ("spec_type", "constraints", "baseline", "metric_senses"):
            setattr(self, name, getattr(base, name))
        if set(optimised) == {mean.name, cvar.name}:
            self.limited_objective = cvar.name
            self.polishes_fronts = self.has_rough_start = True

    def for_objectives(self, names: Sequence[str]) -> Model:
        base = self._base.for_objectives(names)
        assert isinstance(base, MarketModel)
        return PriceScenarioModel(base, names)

    def evaluate(self, genomes: Floats) -> Scores:
        objectives, violations = self._base.evaluate(genomes)
        premiums = [self._risk.premium(self._base.power_mw(genome)) for genome in genomes]
        return Scores(np.column_stack([objectives, objectives[:, INCOME] - premiums]), violations)

    def outcome(self, genome: Floats) -> Outcome:
        return self._with_scenarios(self._base.outcome(genome))

    def stored_outcome(self, genome: Floats) -> Outcome:
        return self._with_scenarios(self._base.stored_outcome(genome))

    def replay(self, table: Table) -> Outcome:
        return self._with_scenarios(self._base.replay(table))

    def plain_rule(self) -> Outcome:
        return self._with_scenarios(self._base.plain_rule())

    def _incomes(self, outcome: Outcome) -> Floats:
        power_mw = outcome.schedule[list(self._base.power_columns)].to_numpy(float)
        return outcome.objectives["net_income"] + self._risk.gains(power_mw)

    def _with_scenarios(self, outcome: Outcome) -> Outcome:
        assert self.spec.price_scenarios_per_mwh
        incomes = self._incomes(outcome)
        tail = self._risk.tail(incomes)
        table = {
            "scenario": self.spec.price_scenarios_per_mwh.names,
            "probability": self._risk.probabilities,
            "net_income": incomes,
            "share_in_cvar": tail,
        }
        spread = dict(zip(_SPREAD_METRICS, map(float, (incomes.min(), incomes.max())), strict=True))
        return replace(
            outcome,
            objectives={**outcome.objectives, "cvar_income": float(tail @ incomes)},
            metrics={**spread, **outcome.metrics},
            tables={**outcome.tables, "scenarios": pd.DataFrame(table)},
        )

    def audit_objectives(self, schedule: pd.DataFrame) -> Mapping[str, float]:
        """From the spec's own prices, and by the formula that needs no sorting."""
        spec, found = self.spec, self._base.audit_objectives(schedule)
        assert spec.price_scenarios_per_mwh
        incomes = np.full(len(spec.probabilities), found["net_income"])
        for column in self._base.power_columns:
            mwh = schedule[column].to_numpy(float) * spec.horizon.step_h
            mwh = np.maximum(mwh, 0) if spec.pumping_price_per_mwh else mwh
            incomes += spec.price_scenarios_per_mwh.values @ mwh - spec.price @ mwh
        shortfalls = np.maximum(incomes[:, None] - incomes, 0) @ spec.probabilities
        return {**found, "cvar_income": float(np.max(incomes - shortfalls / spec.risk_fraction))}

    def charts(self, outcome: Outcome) -> list[Chart]:
        incomes = self._incomes(outcome)
        spread = income_spread(self.spec, incomes, self._risk.tail(incomes))
        return [price_fan(self.spec), spread, *self._base.charts(outcome)]

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        tuning = self._base.tuning(objectives)
        if self.limited_objective in objectives:
            population = min(tuning.population, _FRONT_POPULATION)
            return Tuning(population, _FRONT_GENERATIONS, _FRONT_STALL)
        return tuning

    def _at_mean(self, weights: Floats) -> Floats:
        """The base's weights, with CVaR counted as if it were the mean."""
        merged = weights[..., :CVAR].copy()
        merged[..., INCOME] += weights[..., CVAR]
        return merged

    def _at_risk_adjusted_price(self, weights: Floats, tail: Floats) -> MarketModel:
        """The base model, built anew at the price that these weights and this tail give."""
        share = weights[CVAR] / (weights[INCOME] + weights[CVAR])
        price = self.spec.price + share * tail @ self._risk.deviations / self.horizon.step_h
        prices = {"price_per_mwh": Series(price, ""), "price_scenarios_per_mwh": None}
        return type(self._base)(self.spec.model_copy(update=prices))

    def _tail_of(self, genome: Floats, widening: float = 1.0) -> Floats:
        return self._risk.tail(self._risk.gains(self._base.power_mw(genome)), widening)

    def _hedge(self, weights: Floats) -> Hedge:
        return Hedge(self._risk, -float(weights[CVAR]))

    @cached_property
    def _first_guess(self) -> Floats:
        """A good schedule at the mean price."""
        weights = -np.eye(len(self._base.objectives))[:1]
        found = self._base.warm_start(weights, seconds_to_deadline)
        genomes = found if len(found) else self._base.sample(1, np.random.default_rng(0))
        self._base.evaluate(genomes)
        return np.asarray(genomes[0])

    def warm_start(self, weights: Floats, seconds_left: Callable[[], float]) -> Floats:
        if not weights[:, CVAR].any():
            return self._base.warm_start(weights[:, :CVAR], seconds_left)
        distinct = weights[: 1 if (weights == weights[0]).all() else _WARM_STARTS]
        return np.array([self._hedged(self._first_guess, row, 0) for row in distinct])

    def rough_start(self, weights: Floats) -> Floats | None:
        if weights[CVAR] or self.limited_objective:
            return self._hedged(self._first_guess, weights, 0)
        return self._base.rough_start(weights[:CVAR])

    def _hedged(self, genome: Floats, weights: Floats, turn: int) -> Floats:
        found = self._base.hedged(genome, self._at_mean(weights), self._hedge(weights), turn)
        return genome.copy() if found is None else found

    def is_solved(self, weights: Floats) -> bool:
        return not weights[CVAR] and self._base.is_solved(weights[:CVAR])

    def polish(
        self, genome: Floats, weights: Floats, generation: int, seconds_left: Callable[[], float]
    ) -> Floats | None:
        if weights[CVAR]:
            return self._hedged(genome, weights, generation)
        return self._base.polish(genome, weights[:CVAR], generation, seconds_left)

    def polish_within(
        self, genome: Floats, weights: Floats, limit: float, visit: int
    ) -> Floats | None:
        """A limit on the premium reaches every point that one on CVaR does, and needs no income.

        The weights give the slope of the front from this genome to the limit.
        """
        if not self.limited_objective:
            base = (
                self._at_risk_adjusted_price(weights, self._tail_of(genome))
                if weights[CVAR]
                else self._base
            )
            return base.polish_within(genome, self._at_mean(weights), limit, visit)
        scored = self.evaluate(genome[None].copy()).objectives[0]
        expected_income = scored[INCOME] + (scored[CVAR] + limit) * weights[CVAR] / weights[INCOME]
        hedge = Hedge(self._risk, _TIE_BREAK, expected_income + limit)
        return self._base.hedged(genome, -np.eye(len(weights) - 1)[INCOME], hedge, visit)

    def improve(self, genomes: Floats, weights: Floats, seeds: Ints) -> None:
        if weights[:, CVAR].any():
            self.improve_within(genomes, weights, np.full(len(genomes), np.inf), seeds)
        else:
            self._base.improve(genomes, weights[:, :CVAR].copy(), seeds)

    def improve_within(self, genomes: Floats, weights: Floats, limits: Floats, seeds: Ints) -> None:
        if not (weights[:, CVAR].any() or self.limited_objective):
            self._base.improve_within(genomes, weights[:, :CVAR].copy(), limits, seeds)
            return
        for genome, *settings in zip(genomes, weights, limits, seeds, strict=True):
            genome[:] = self._improved(genome, *settings)

    def _improved(self, genome: Floats, weights: Floats, limit: float, seed: int) -> Floats:
        """The best answer to one tail can make other scenarios the worst, so true scores judge."""
        tried, rng = [genome[None].copy()], np.random.default_rng(seed)
        scores = [self.evaluate(tried[0])]
        tails = [self._tail_of(tried[0][0], rng.uniform(1, _WIDEST_TAIL))]
        most_starts = np.array([math.inf if self.limited_objective else limit])
        for turn in range(_TAIL_ROUNDS if weights[CVAR] else 1):
            base = (
                self._at_risk_adjusted_price(weights, np.mean(tails, axis=0))
                if weights[CVAR]
                else self._base
            )
            tried.append(tried[-1].copy())
            base.improve_within(
                tried[-1], self._at_mean(weights)[None], most_starts, np.array([seed + turn])
            )
            scores.append(self.evaluate(tried[-1]))
            tails.append(self._tail_of(tried[-1][0]))
        objectives, violations = map(np.vstack, zip(*scores, strict=True))
        excess = self._excess(objectives, limit) if math.isfinite(limit) else np.zeros(len(tried))
        return np.asarray(
            tried[np.lexsort((objectives @ weights, excess, violations.sum(1)))[0]][0]
        )

    def tidied(self, genome: Floats, weights: Floats) -> Sequence[Floats]:
        """At the mean price. The search refuses those that lower the CVaR."""
        return self._base.tidied(genome, self._at_mean(weights))

    def _as_in_release(self, release: object) -> tuple[Model, list[str]]:
        base, notes = self._base._as_in_release(release)
        assert isinstance(base, MarketModel)
        return self if base is self._base else PriceScenarioModel(base), notes

    def _excess(self, objectives: Floats, limit: float) -> Floats:
        """Beyond the limit. Income may not fall, or a non-convex point would be lost."""
        if self.limited_objective:
            least = [objectives[0, INCOME], min(objectives[0, CVAR], -limit)]
            return np.asarray((least - objectives[:, [INCOME, CVAR]]).clip(min=0).sum(axis=1))
        column = [each.name for each in self.objectives].index(str(self.counted_objective))
        return np.asarray((objectives[:, column] - limit).clip(min=0))

    def bound(
        self, weights: Floats, best: float, seconds_left: Callable[[], float]
    ) -> Proof | None:
        if not weights[CVAR]:
            return self._base.bound(weights[:CVAR], best, seconds_left)
        at_mean, hedge = self._at_mean(weights), self._hedge(weights)
        least, multipliers = self._base.hedged_bound(
            self._first_guess, at_mean, hedge, seconds_left
        )
        proofs = [Proof(least, "branch and bound on the exact MILP")]
        if not math.isclose(least, best, rel_tol=_TIGHT_GAP):
            shares = self._risk.probabilities if multipliers is None else multipliers / hedge.weight
            adjusted = self._at_risk_adjusted_price(weights, self._risk.as_tail(shares))
            if proof := adjusted.bound(at_mean, math.inf, seconds_left):
                proofs.append(Proof(proof.least_cost, f"{proof.method}, at unfavourable prices"))
        return max(proofs)

    def marginal_values(
        self, genome: Floats, weights: Floats, seconds_left: Callable[[], float]
    ) -> Mapping[str, Floats]:
        return self._base.marginal_values(genome, self._at_mean(weights), seconds_left)

    # The scenarios change none of the rest.

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return self._base.audit(schedule)

    def genome_of(self, table: Table) -> Floats | None:
        return self._base.genome_of(table)

    def state_after(self, schedule: pd.DataFrame, steps: int) -> Mapping[str, object] | None:
        return self._base.state_after(schedule, steps)

    def key_figures(self) -> list[KeyFigure]:
        return self._base.key_figures()

    def plausibility_warnings(self) -> list[str]:
        return self._base.plausibility_warnings()

    def diagnose(self) -> list[Violation]:
        return self._base.diagnose()

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return self._base.sample(count, rng)

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        return self._base.vary(mothers, fathers, rng)

    def compile_ahead(self) -> None:
        self._base.compile_ahead()
