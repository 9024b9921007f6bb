"""Makes objectives of a model's metrics. No solver knows of them, so evolution does the work."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Literal

import numpy as np
import pandas as pd

from evohydro.arrays import Floats, Ints
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.charts import Chart
from evohydro.models.contract import Model, Objective, Outcome, Proof, Scores, Tuning

Sense = Literal["min", "max"]
HELD_OUT = "held_out_"
"""Begins the name of a metric of data that the search does not see."""
_OFFSPRING_PER_IMPROVED = 8
"""Local search is blind to the metrics, and would undo what evolution gains if it had them all."""
_TUNING = Tuning(population=48, generations=150, stall=30, tolerance=1e-4)
_FORWARDED = (
    *("spec_type", "constraints", "baseline", "default_objectives", "genes", "horizon"),
    *("bottom_line", "weightings", "metric_units", "metric_senses", "metric_ratios"),
    "supplied_energy",
    *("migrated", "audit_objectives", "genome_of", "state_after", "settings_for_part"),
    *("key_figures", "plausibility_warnings", "diagnose", "sample", "vary", "compile_ahead"),
)


def senses(least: str, most: str) -> dict[str, Sense]:
    """For `Model.metric_senses`, from two lists of names or patterns with spaces between."""
    lists: dict[Sense, str] = {"min": least, "max": most}
    return {name: sense for sense, names in lists.items() for name in names.split()}


def bare_name(typed: str) -> str:
    """Without the `min:` or `max:` that says which way is better."""
    return typed[4:] if typed.startswith(("min:", "max:")) else typed


def sense_of(typed: str, known: Mapping[str, Sense]) -> Sense | None:
    """As typed, or else by the first of the names or patterns that fits."""
    if typed != bare_name(typed):
        return "min" if typed.startswith("min:") else "max"
    own = typed.removeprefix(HELD_OUT)
    fitting = (sense for pattern, sense in known.items() if fnmatchcase(own, pattern))
    return known.get(typed) or next(fitting, None)


def senses_of(model: Model) -> dict[str, Sense]:
    totals = [*model.objectives, *([model.bottom_line.total] if model.bottom_line else [])]
    own = {each.name: each.sense for each in totals}
    return own | {name: sense for name, sense in model.metric_senses.items() if name not in own}


def metric_names(model: Model) -> list[str]:
    """Some exist only where machines run, so a few schedules are tried."""
    genomes = model.sample(4, np.random.default_rng(0))
    model.evaluate(genomes)
    outcomes = [model.plain_rule(), *map(model.outcome, genomes)]
    return list(dict.fromkeys(name for each in outcomes for name in each.metrics))


class WithMetricObjectives(Model):
    """Another model, with some of its metrics after its objectives."""

    def __init__(self, base: Model, added: Iterable[Objective]) -> None:
        self._base, self._added, self._own = base, tuple(added), len(base.objectives)
        self.objectives = (*base.objectives, *self._added)
        for name in _FORWARDED:
            setattr(self, name, getattr(base, name))

    def for_objectives(self, names: Sequence[str]) -> Model:
        return WithMetricObjectives(self._base.for_objectives(names), self._added)

    def for_many_runs(self) -> Model:
        return WithMetricObjectives(self._base.for_many_runs(), self._added)

    def evaluate(self, genomes: Floats) -> Scores:
        objectives, violations = self._base.evaluate(genomes)
        added = [list(self._values(self._base.outcome(row.copy())).values()) for row in genomes]
        return Scores(np.column_stack([objectives, added]), violations)

    def _values(self, outcome: Outcome) -> dict[str, float]:
        return {each.name: outcome.metrics.get(each.name, math.nan) for each in self._added}

    def _promoted(self, outcome: Outcome) -> Outcome:
        return replace(outcome, objectives={**outcome.objectives, **self._values(outcome)})

    def outcome(self, genome: Floats) -> Outcome:
        return self._promoted(self._base.outcome(genome))

    def stored_outcome(self, genome: Floats) -> Outcome:
        return self._promoted(self._base.stored_outcome(genome))

    def replay(self, table: Table) -> Outcome:
        return self._promoted(self._base.replay(table))

    def plain_rule(self) -> Outcome:
        return self._promoted(self._base.plain_rule())

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return self._base.audit(schedule)

    def charts(self, outcome: Outcome) -> list[Chart]:
        metrics = {each.name: outcome.objectives[each.name] for each in self._added}
        return self._base.charts(replace(outcome, metrics={**outcome.metrics, **metrics}))

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        return _TUNING

    def bound(
        self, weights: Floats, best: float, seconds_left: Callable[[], float]
    ) -> Proof | None:
        if weights[self._own :].any():
            return None
        return self._base.bound(weights[: self._own], best, seconds_left)

    def warm_start(self, weights: Floats, seconds_left: Callable[[], float]) -> Floats:
        """With metrics alone it aims at the first objective, which at least meets the limits."""
        own = weights[:, : self._own].copy()
        own[~own.any(axis=1), 0] = self.objectives[0].sign
        return self._base.warm_start(own, seconds_left)

    def tidied(self, genome: Floats, weights: Floats) -> Sequence[Floats]:
        return self._base.tidied(genome, weights[: self._own])

    def improve(self, genomes: Floats, weights: Floats, seeds: Ints) -> None:
        own = weights[:, : self._own]
        if (rows := own.any(axis=1) & (seeds % _OFFSPRING_PER_IMPROVED == 0)).any():
            improved = genomes[rows]
            self._base.improve(improved, own[rows], seeds[rows] // _OFFSPRING_PER_IMPROVED)
            genomes[rows] = improved
