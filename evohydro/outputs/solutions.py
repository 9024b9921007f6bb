"""A front of audited schedules, one of which is recommended."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import InputError
from evohydro.models.audit import Violation, told_apart
from evohydro.models.charts import Chart
from evohydro.models.contract import Model, Objective, Outcome, ProblemSpec
from evohydro.models.metric_objectives import bare_name, senses_of
from evohydro.outputs import choose
from evohydro.search.bounds import Bound
from evohydro.search.goal import Goal
from evohydro.search.outer_bound import OuterBound
from evohydro.search.settings import Recommend

_OBJECTIVE_TOLERANCE = 1e-6  # relative, or absolute for a value under 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solutions:
    """`Result` shows most of these fields to the user, and explains them."""

    name: str
    objectives: dict[str, float]
    metrics: dict[str, float]
    violations: list[Violation]
    schedule: pd.DataFrame
    front: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    model: Model
    goal: Goal
    outcome: Outcome
    recommended: int = 1
    marked: dict[str, int] = field(default_factory=dict)
    baseline: dict[str, float] | None = None
    bounds: dict[str, Bound] = field(default_factory=dict)
    conflicts: list[Violation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    repeats: pd.DataFrame = field(default_factory=pd.DataFrame)
    stopped: str = ""
    algorithm: str | None = None
    seed: int | None = None
    evaluations: int = 1
    seconds: float = 0.0
    folder: Path | None = None
    outer_bound: OuterBound | None = None
    genomes: Floats | None = None
    seeks_bound: bool = True
    passed_once: bool = False
    """Whether its folder calls it feasible, though a fresh audit does not."""
    known_solutions: pd.DataFrame | None = None
    recommend: Recommend = field(default_factory=Recommend)
    plain_bottom_line: float = math.nan
    """The plain rule's, if that meets every limit."""

    @cached_property
    def solutions(self) -> pd.DataFrame:
        if self.known_solutions is not None:
            return self.known_solutions
        return with_metrics(self.front, map(self.outcome_of, self.front["solution"]))

    def ranked(
        self, weights: choose.Weights | None = None, limits: Iterable[str] = (), knee: bool = False
    ) -> choose.Ranking:
        """Limits alone narrow the run's own ranking."""
        tiers = 0 if knee or weights is not None else np.argsort(self.ranking.order)
        objectives, senses = self.goal.objectives, senses_of(self.model)
        return choose.rank(self.solutions, objectives, weights, limits, tiers, senses)

    @cached_property
    def ranking(self) -> choose.Ranking:
        return recommendation(
            self.solutions, self.model, self.goal, self.recommend, self.plain_bottom_line
        )

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def bound(self) -> Bound | None:
        return next(iter(self.bounds.values()), None) if self.goal.size == 1 else None

    def schedule_of(self, solution: int) -> pd.DataFrame:
        return _timed(self.model, self.outcome_of(solution))

    def violations_of(self, solution: int) -> list[Violation]:
        return self.violations_in(self.outcome_of(solution), solution)

    def violations_in(self, outcome: Outcome, solution: int) -> list[Violation]:
        return _audit(self.model, outcome, objectives_in(self.front, self.goal, solution))

    def charts_of(self, outcome: Outcome, solution: int) -> list[Chart]:
        return self.model.charts(outcome)

    def charts_by_period(self, outcome: Outcome, solution: int) -> dict[str, list[Chart]]:
        return {"": self.charts_of(outcome, solution)}

    def overview_charts(self) -> list[Chart]:
        """Of the study as a whole."""
        return []

    @property
    def axes(self) -> tuple[Objective, ...]:
        """Those of the page's plots."""
        return self.goal.objectives

    def choices_of(self, solution: int) -> dict[str, Any]:
        """What a solution decides besides its schedule, by the columns of the front."""
        return {}

    def description_of(self, solution: int) -> str:
        """Those choices in a sentence."""
        return ""

    def warned_of(self, inputs: Iterable[str]) -> Self:
        """With the warnings about its inputs before those about its schedule."""
        warnings = [*inputs, *self.outcome.warnings]
        return replace(self, outcome=replace(self.outcome, warnings=warnings))

    def require(self, solution: int) -> None:
        if not 1 <= solution <= len(self.front):
            raise IndexError(f"there is no solution {solution}; choose 1 to {len(self.front)}")

    def outcome_of(self, solution: int) -> Outcome:
        self.require(solution)
        if self.genomes is None or solution == self.recommended:
            return self.outcome
        outcome = self.model.stored_outcome(self.genomes[solution - 1].copy())
        for name in self.goal.names if self.folder else ():
            stored, found = self.front[name][solution - 1], outcome.objectives[name]
            if not np.isclose(stored, found, rtol=1e-6, atol=1e-6):
                now, then = told_apart(found, stored)
                raise InputError(
                    f"{self.folder}: solution {solution} now gives {name} {now}, not the "
                    f"{then} in front.csv; undo changes to config.yaml and inputs/, or run anew"
                )
        marginal = {k: self.schedule[k] for k in self.model.marginal_columns if k in self.schedule}
        return replace(outcome, schedule=outcome.schedule.assign(**marginal))

    def with_columns(self, columns: Mapping[str, Floats]) -> Self:
        added = pd.DataFrame(columns, index=self.schedule.index)
        outcome = replace(self.outcome, schedule=self.outcome.schedule.join(added))
        return replace(self, schedule=self.schedule.join(added), outcome=outcome)

    @classmethod
    def of_outcome(
        cls,
        spec: ProblemSpec,
        model: Model,
        goal: Goal,
        outcome: Outcome,
        is_baseline: bool,
        scored: Mapping[str, float] | None = None,
    ) -> Self:
        """Audits one schedule.

        `scored` are the objectives that a search gave the schedule, which are audited too.
        """
        objectives = {name: float(outcome.objectives[name]) for name in goal.names}
        totals = totals_of(outcome)
        baseline, plain = (None, math.nan) if is_baseline else baseline_of(model, goal)
        return cls(
            name=spec.name or spec.model,
            objectives=objectives,
            metrics={
                name: float(value) for name, value in totals.items() if name not in objectives
            },
            violations=_audit(model, outcome, scored or {}),
            schedule=_timed(model, outcome),
            front=pd.DataFrame([{"solution": 1, **objectives}]),
            tables=dict(outcome.tables),
            baseline=baseline,
            plain_bottom_line=plain,
            model=model,
            goal=goal,
            outcome=outcome,
        )


def recommendation(
    table: pd.DataFrame, model: Model, goal: Goal, rule: Recommend, plain_bottom_line: float
) -> choose.Ranking:
    """By the run file's rule, or else by the model's bottom line."""
    named = [*map(bare_name, rule.weights or ()), *map(choose.limited_name, rule.limits)]
    table = table.reindex(columns=list(dict.fromkeys([*table, *named])))  # which all may lack
    is_own = rule.knee or rule.weights
    terms = [] if is_own else choose.real_terms(goal.objectives, model.bottom_line)
    tiers = choose.real_tiers(table, terms, plain_bottom_line)
    return choose.rank(table, goal.objectives, rule.weights, rule.limits, tiers, senses_of(model))


def totals_of(outcome: Outcome) -> dict[str, float]:
    return {**outcome.objectives, **outcome.metrics}


def with_metrics(front: pd.DataFrame, outcomes: Iterable[Outcome]) -> pd.DataFrame:
    totals = pd.DataFrame(list(map(totals_of, outcomes)), dtype=float)
    return front.join(totals.drop(columns=front.columns, errors="ignore") + 0.0)


def _audit(model: Model, outcome: Outcome, scored: Mapping[str, float]) -> list[Violation]:
    """Broken limits, and objectives that the outcome or the search gave but the schedule denies."""
    violations = list(model.audit(outcome.schedule))
    # Where a model recomputes nothing, the search must still agree with the outcome.
    recomputed = {**outcome.objectives, **model.audit_objectives(outcome.schedule)}
    for each in model.objectives:
        claims = [given[each.name] for given in (outcome.objectives, scored) if each.name in given]
        if wrong := [claim for claim in claims if not _agree(claim, recomputed[each.name])]:
            reported, found = told_apart(wrong[0], recomputed[each.name])
            violations.append(
                Violation(
                    limit=each.name,
                    component="objectives",
                    time=model.horizon.labels[0],
                    steps=model.horizon.steps,
                    shortfall=float(abs(wrong[0] - recomputed[each.name])),
                    unit=each.unit,
                    detail=f"reported as {reported}, where the schedule gives {found}",
                )
            )
    return violations


def _agree(reported: float, recomputed: float) -> bool:
    within = _OBJECTIVE_TOLERANCE
    both_unknown = math.isnan(reported) and math.isnan(recomputed)
    return both_unknown or math.isclose(reported, recomputed, rel_tol=within, abs_tol=within)


def objectives_in(front: pd.DataFrame, goal: Goal, solution: int) -> dict[str, float]:
    return {name: float(front[name].iloc[solution - 1]) for name in goal.names}


def _timed(model: Model, outcome: Outcome) -> pd.DataFrame:
    times = pd.DataFrame({"time": model.horizon.times})
    return pd.concat([times, outcome.schedule.reset_index(drop=True)], axis=1)


def baseline_of(model: Model, goal: Goal) -> tuple[dict[str, float] | None, float]:
    """The plain rule's objectives and bottom line. A gain over broken limits would mean nothing."""
    outcome = model.plain_rule()
    if _audit(model, outcome, {}):
        return None, math.nan
    objectives = {name: float(outcome.objectives[name]) for name in goal.names}
    return objectives, bottom_line_of(model, outcome)


def bottom_line_of(model: Model, outcome: Outcome) -> float:
    name = model.bottom_line.total.name if model.bottom_line else ""
    return float(totals_of(outcome).get(name, math.nan))
