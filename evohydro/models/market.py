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
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.series import Series
from evohydro.models.charts import Chart
from evohydro.models.contract import Model, Objective, Outcome, ProblemSpec, Proof, Scores, Tuning
from evohydro.models.deadline import allowance
from evohydro.models.improvers import Improver, Role, Subproblem
from evohydro.models.price_risk import Hedge, MarketSpec, PriceRisk
from evohydro.models.released_hooks import improvers_of
from evohydro.models.risk_charts import income_spread, price_fan
from evohydro.models.wrapper import Wrapper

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
    def hedged_bound(self, genome: Floats, weights: Floats, hedge: Hedge) -> HedgedBound:
        """Whatever is linearised, is so round this genome."""


class PriceScenarioModel(Wrapper):
    """A `MarketModel` with the objective `cvar_income` added."""

    _base: MarketModel

    def __init__(self, base: Model, optimised: Sequence[str] = ()) -> None:
        """`optimised` are the objectives that will be optimised."""
        assert isinstance(base, MarketModel)
        super().__init__(base)
        self.spec, self._risk, self._optimised = base.spec, PriceRisk.of(base.spec), optimised
        mean, *others = base.objectives
        worst = f"income in the worst {100 * base.spec.risk_fraction:g} % of scenarios"
        cvar = Objective("cvar_income", "max", mean.unit, worst)
        self.objectives = (replace(mean, label="mean net income"), *others, cvar)
        self.bottom_line = base.bottom_line and base.bottom_line._replace(total=self.objectives[0])
        self.metric_units = {**base.metric_units, **dict.fromkeys(_SPREAD_METRICS, mean.unit)}
        if set(optimised) == {mean.name, cvar.name}:
            self.limited_objective = cvar.name

    def _around(self, base: Model) -> Model:
        return PriceScenarioModel(base, self._optimised)

    def for_objectives(self, names: Sequence[str]) -> Model:
        return PriceScenarioModel(self._base.for_objectives(names), names)

    def evaluate(self, genomes: Floats) -> Scores:
        objectives, violations = self._base.evaluate(genomes)
        premiums = [self._risk.premium(self._base.power_mw(genome)) for genome in genomes]
        return Scores(np.column_stack([objectives, objectives[:, INCOME] - premiums]), violations)

    def _incomes(self, outcome: Outcome) -> Floats:
        power_mw = outcome.schedule[list(self._base.power_columns)].to_numpy(float)
        return outcome.objectives["net_income"] + self._risk.gains(power_mw)

    def _extended(self, outcome: Outcome) -> Outcome:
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
        if not weights[CVAR]:
            return self._base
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
        with allowance():
            found = self._solved(Role.WARM_START, self.genes.low.copy(), Subproblem(weights))
        genomes = self._base.sample(1, np.random.default_rng(0)) if found is None else found
        self._base.evaluate(genomes)
        return np.asarray(genomes[0])

    def improvers(self) -> list[Improver]:
        base = improvers_of(self._base)
        listed = [
            Improver(
                Role.WARM_START,
                self._warm_start,
                lambda w: not w[CVAR] and base.has_proved(w[:CVAR]),
            ),
            Improver(Role.ROUGH_START, self._rough_start),
            Improver(Role.POLISH, self._polish_best),
            Improver(Role.POLISH_FRONT, self._polish_front),
            Improver(Role.LOCAL_SEARCH, self._local_search),
            # At the mean price. The search refuses those that lower the CVaR.
            Improver(Role.TIDY, partial(self._solved_at_mean, Role.TIDY)),
        ]
        fronts = () if self.limited_objective else (Role.ROUGH_START, Role.POLISH_FRONT)
        return [each for each in listed if each.role in base or each.role not in fronts]

    def _solved(self, role: Role, genome: Floats, problem: Subproblem) -> Floats | None:
        return improvers_of(self._base).solve(role, genome, problem)

    def _solved_at_mean(self, role: Role, genome: Floats, problem: Subproblem) -> Floats | None:
        return self._solved(role, genome, problem._replace(weights=self._at_mean(problem.weights)))

    def _warm_start(self, genome: Floats, problem: Subproblem) -> Floats | None:
        if not (weights := problem.weights)[:, CVAR].any():
            return self._solved_at_mean(Role.WARM_START, genome, problem)
        distinct = weights[: 1 if (weights == weights[0]).all() else _WARM_STARTS]
        return np.array([self._hedged(self._first_guess, row, 0) for row in distinct])

    def _rough_start(self, genome: Floats, problem: Subproblem) -> Floats | None:
        if problem.weights[CVAR] or self.limited_objective:
            return self._hedged(self._first_guess, problem.weights, 0)
        return self._solved_at_mean(Role.ROUGH_START, genome, problem)

    def _hedged(self, genome: Floats, weights: Floats, turn: int) -> Floats:
        found = self._base.hedged(genome, self._at_mean(weights), self._hedge(weights), turn)
        return genome.copy() if found is None else found

    def _polish_best(self, genome: Floats, problem: Subproblem) -> Floats | None:
        if problem.weights[CVAR]:
            return self._hedged(genome, problem.weights, problem.turn)
        return self._solved_at_mean(Role.POLISH, genome, problem)

    def _polish_front(self, genome: Floats, problem: Subproblem) -> Floats | None:
        """A limit on the premium reaches every point that one on CVaR does, and needs no income.

        The weights give the slope of the front from this genome to the limit.
        """
        weights, limit, _, visit = problem
        if not self.limited_objective:
            base = improvers_of(self._at_risk_adjusted_price(weights, self._tail_of(genome)))
            return base.solve(
                Role.POLISH_FRONT, genome, problem._replace(weights=self._at_mean(weights))
            )
        scored = self.evaluate(genome[None].copy()).objectives[0]
        expected_income = scored[INCOME] + (scored[CVAR] + limit) * weights[CVAR] / weights[INCOME]
        hedge = Hedge(self._risk, _TIE_BREAK, expected_income + limit)
        return self._base.hedged(genome, -np.eye(len(weights) - 1)[INCOME], hedge, visit)

    def _local_search(self, genome: Floats, problem: Subproblem) -> Floats | None:
        weights, limit, seed, _ = problem
        if weights[CVAR] or (self.limited_objective and limit is not None):
            return self._improved(genome, weights, math.inf if limit is None else limit, seed)
        return self._solved_at_mean(Role.LOCAL_SEARCH, genome, problem)

    def _improved(self, genome: Floats, weights: Floats, limit: float, seed: int) -> Floats:
        """The best answer to one tail can make other scenarios the worst, so true scores judge."""
        tried, rng = [genome[None].copy()], np.random.default_rng(seed)
        scores = [self.evaluate(tried[0])]
        tails = [self._tail_of(tried[0][0], rng.uniform(1, _WIDEST_TAIL))]
        most_starts = np.array([math.inf if self.limited_objective else limit])
        for turn in range(_TAIL_ROUNDS if weights[CVAR] else 1):
            base = improvers_of(self._at_risk_adjusted_price(weights, np.mean(tails, axis=0)))
            tried.append(tried[-1].copy())
            base.search_locally(
                tried[-1], self._at_mean(weights)[None], most_starts, np.array([seed + turn])
            )
            scores.append(self.evaluate(tried[-1]))
            tails.append(self._tail_of(tried[-1][0]))
        objectives, violations = map(np.vstack, zip(*scores, strict=True))
        excess = self._excess(objectives, limit) if math.isfinite(limit) else np.zeros(len(tried))
        best = np.lexsort((objectives @ weights, excess, violations.sum(1)))[0]
        return np.asarray(tried[best][0])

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
        with allowance(seconds_left):
            least, multipliers = self._base.hedged_bound(self._first_guess, at_mean, hedge)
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
