"""What a run or a simulation found."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import InputError
from evohydro.models.audit import Violation, told_apart
from evohydro.models.charts import Chart
from evohydro.models.contract import Model, Outcome, ProblemSpec
from evohydro.models.metric_objectives import bare_name, senses_of
from evohydro.outputs import choose
from evohydro.search.bounds import Bound, gap
from evohydro.search.goal import Goal
from evohydro.search.loop import Search
from evohydro.search.outer_bound import OuterBound
from evohydro.search.settings import Recommend

if TYPE_CHECKING:  # matplotlib is slow to import, so only drawing does
    from matplotlib.figure import Figure

_OBJECTIVE_TOLERANCE = 1e-6  # relative, or absolute for a value under 1
_MOST_SHOWN = 5  # broken limits, in a notebook
SIMULATED, BACKTEST = "simulated", "backtest"
"""The endings of results that no single search found."""
DESIGN_ENDINGS = ("most_designs", "all_designs")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a run, a simulation or a backtest found.

    It always holds a schedule, so look at `feasible` before using one. With several objectives it
    holds a Pareto front, whose solutions are numbered from 1, and recommends one of them.

    Attributes:
        name: The problem's title.
        objectives: The chosen objectives, for the recommended solution.
        metrics: That solution's other totals.
        violations: The limits that it breaks, as the audit found them.
        schedule: The recommended solution, with a row for each step.
        front: A row for each solution, with its number in `solution` and its objectives.
        tables: The model's further tables, by name.
        recommended: The number of the solution in `schedule`: the best by the model's bottom line,
            or as the run file's `recommend` says.
        marked: The best solution on the front for each of the model's named weightings.
        baseline: The objectives of the model's plain rule, or None if that breaks a limit.
        bounds: How good each objective could be on its own, or the `weighted_sum` of them.
        conflicts: Limits that provably no schedule can meet.
        notes: What was assumed or filled in while reading data files, and warnings.
        history: The search's progress, with a row for each generation.
        repeats: With several seeds, a row for what each found.
        stopped: Why the search ended: `generations`, `time`, `stall`, `gap`, `impossible` or
            `interrupted`. With no single search it is `simulated` or `backtest`, and for designs
            `most_designs` or `all_designs`.
        algorithm: The name of the search's engine.
        seed: The search's seed.
        evaluations: How many schedules were scored.
        seconds: How long the search took.
        folder: Where the result was written, if anywhere.
        outer_bound: What no schedule can beat along a whole front, and the gap at the recommended
            solution.

    Examples:
        >>> result = evohydro.run("olt-week", generations=2)
        >>> result.feasible
        True
        >>> list(result.objectives), len(result.schedule)
        (['net_income'], 56)
    """

    name: str
    objectives: dict[str, float]
    metrics: dict[str, float]
    violations: list[Violation]
    schedule: pd.DataFrame
    front: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    _model: Model
    _goal: Goal
    _outcome: Outcome
    recommended: int = 1
    marked: dict[str, int] = field(default_factory=dict)
    baseline: dict[str, float] | None = None
    bounds: dict[str, Bound] = field(default_factory=dict)
    conflicts: list[Violation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    repeats: pd.DataFrame = field(default_factory=pd.DataFrame)
    stopped: str = SIMULATED
    algorithm: str | None = None
    seed: int | None = None
    evaluations: int = 1
    seconds: float = 0.0
    folder: Path | None = None
    outer_bound: OuterBound | None = None
    _genomes: Floats | None = None
    _seeks_bound: bool = True
    _passed_once: bool = False
    """Whether its folder calls it feasible, though a fresh audit does not."""
    _solutions: pd.DataFrame | None = None
    _recommend: Recommend = field(default_factory=Recommend)
    _plain_bottom_line: float = math.nan
    """The plain rule's, if that meets every limit."""

    @cached_property
    def solutions(self) -> pd.DataFrame:
        """The `front` with every metric of each solution, as in solutions.csv.

        Examples:
            >>> bool(result.solutions["spill_hm3"][0] == result.metrics["spill_hm3"])
            True
        """
        if self._solutions is not None:
            return self._solutions
        return _with_metrics(self.front, map(self._outcome_of, self.front["solution"]))

    def _ranked(
        self, weights: choose.Weights | None = None, limits: Iterable[str] = (), knee: bool = False
    ) -> choose.Ranking:
        """Limits alone narrow the run's own ranking."""
        tiers = 0 if knee or weights is not None else np.argsort(self._ranking.order)
        objectives, senses = self._goal.objectives, senses_of(self._model)
        return choose.rank(self.solutions, objectives, weights, limits, tiers, senses)

    @cached_property
    def _ranking(self) -> choose.Ranking:
        return recommendation(
            self.solutions, self._model, self._goal, self._recommend, self._plain_bottom_line
        )

    @property
    def feasible(self) -> bool:
        """Whether the recommended schedule passed the audit of every limit.

        Examples:
            >>> if not result.feasible:
            ...     print(result.violations[0])
        """
        return not self.violations

    @property
    def _was_searched(self) -> bool:
        return self.stopped not in (SIMULATED, BACKTEST)

    @property
    def _is_backtest(self) -> bool:
        return self.stopped == BACKTEST

    @property
    def _is_design(self) -> bool:
        return self.stopped in DESIGN_ENDINGS

    @property
    def bound(self) -> Bound | None:
        """With one objective, or weights: how good any feasible schedule could be.

        It is None for a front, which has `bounds`, and where no bound was proved.

        Examples:
            >>> result.objectives["net_income"] <= result.bound.value
            True
        """
        return next(iter(self.bounds.values()), None) if self._goal.size == 1 else None

    def schedule_of(self, solution: int) -> pd.DataFrame:
        """Any solution of the front in full, with the same columns as `schedule`.

        Args:
            solution: Its number on the front, from 1.

        Examples:
            >>> result.schedule_of(1).to_csv("first.csv", index=False)
        """
        return _timed(self._model, self._outcome_of(solution))

    def violations_of(self, solution: int) -> list[Violation]:
        """A fresh audit of any solution: its limits, and the objectives reported for it.

        Args:
            solution: Its number on the front, from 1.

        Examples:
            >>> result.violations_of(1)
            []
        """
        return self._violations_in(self._outcome_of(solution), solution)

    @property
    def chart_names(self) -> list[str]:
        """The names that `plot` takes. They are the report's charts, and depend on the model.

        Examples:
            >>> "front" in result.chart_names
            False
        """
        from evohydro.outputs.run_charts import all_charts

        return [chart.name for chart in all_charts(self)]

    def plot(self, name: str | None = None, *, solution: int | None = None) -> "Figure":
        """Draw one of the report's charts. A notebook shows it; `savefig` writes it to a file.

        Args:
            name: One of `chart_names`. By default it is the Pareto front if there are several
                solutions and none is asked for, and otherwise the first chart of the schedule.
            solution: The number on the front, from 1, of the schedule to draw. By default it is
                the recommended one.

        Returns:
            A matplotlib figure. It does not belong to pyplot, so it needs no closing.

        Raises:
            InputError: If no chart has that name. The message lists those that exist.
            IndexError: If the front has no such solution.

        Examples:
            >>> figure = result.plot()
            >>> result.plot("levels", solution=1).savefig("levels.png")
        """
        from evohydro.outputs.figures import figure_named
        from evohydro.outputs.run_charts import all_charts

        if name is None and (solution is not None or len(self.front) == 1):
            solution = self.recommended if solution is None else solution
            return figure_named(self._charts_of(self._outcome_of(solution), solution), None)
        return figure_named(list(all_charts(self, solution)), name)

    def _violations_in(self, outcome: Outcome, solution: int) -> list[Violation]:
        return _audit(self._model, outcome, _row(self.front, self._goal, solution))

    def _charts_of(self, outcome: Outcome, solution: int) -> list[Chart]:
        return self._model.charts(outcome)

    def _charts_by_period(self, outcome: Outcome, solution: int) -> dict[str, list[Chart]]:
        return {"": self._charts_of(outcome, solution)}

    def _periods(self, solution: int) -> Mapping[str, "Result"]:
        """A design's run in each of its periods."""
        return {}

    def _overview_charts(self) -> list[Chart]:
        return []

    def _require(self, solution: int) -> None:
        if not 1 <= solution <= len(self.front):
            raise IndexError(f"there is no solution {solution}; choose 1 to {len(self.front)}")

    def _outcome_of(self, solution: int) -> Outcome:
        self._require(solution)
        if self._genomes is None or solution == self.recommended:
            return self._outcome
        outcome = self._model.stored_outcome(self._genomes[solution - 1].copy())
        for name in self._goal.names if self.folder else ():
            stored, found = self.front[name][solution - 1], outcome.objectives[name]
            if not np.isclose(stored, found, rtol=1e-6, atol=1e-6):
                now, then = told_apart(found, stored)
                raise InputError(
                    f"{self.folder}: solution {solution} now gives {name} {now}, not the "
                    f"{then} in front.csv; undo changes to config.yaml and inputs/, or run anew"
                )
        marginal = {k: self.schedule[k] for k in self._model.marginal_columns if k in self.schedule}
        return replace(outcome, schedule=outcome.schedule.assign(**marginal))

    def _with_columns(self, columns: Mapping[str, Floats]) -> Self:
        added = pd.DataFrame(columns, index=self.schedule.index)
        outcome = replace(self._outcome, schedule=self._outcome.schedule.join(added))
        return replace(self, schedule=self.schedule.join(added), _outcome=outcome)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.7g}" for name, value in self.objectives.items())
        return f"Result({self.name!r}, {self._state}, {values})"

    def _repr_html_(self) -> str:
        """What a notebook shows: the verdict, the objectives, broken limits and the first steps."""
        from evohydro.outputs.wording import number, pretty  # which imports this module

        units = {each.name: each.unit for each in self._model.objectives}
        rows = []
        for name, value in self.objectives.items():
            values = {"value": value}
            if self.baseline:
                values[self._model.baseline] = self.baseline[name]
            if name in self.bounds:
                values["bound"] = self.bounds[name].value
            written = {title: number(each, units[name]) for title, each in values.items()}
            rows.append({"objective": name, "unit": pretty(units[name]), **written})
        broken = [*self.conflicts, *self.violations]
        items = [f"<li>{escape(str(each))}</li>" for each in broken[:_MOST_SHOWN]]
        if len(broken) > _MOST_SHOWN:
            items.append(f"<li>and {len(broken) - _MOST_SHOWN:,} more</li>")
        return (
            f"<p><strong>{escape(self.name)}</strong>: {self._state}</p>"
            + pd.DataFrame(rows).to_html(index=False, na_rep="")
            + (f"<ul>{''.join(items)}</ul>" if items else "")
            + self.schedule.to_html(index=False, max_rows=6, max_cols=12, show_dimensions=True)
        )

    @property
    def _state(self) -> str:
        verdict = "feasible" if self.feasible else "infeasible"
        place = f", solution {self.recommended} of {len(self.front)}"
        return verdict + place * (len(self.front) > 1)

    @classmethod
    def of_simulation(
        cls,
        spec: ProblemSpec,
        model: Model,
        goal: Goal,
        outcome: Outcome,
        is_baseline: bool,
        scored: Mapping[str, float] | None = None,
    ) -> Self:
        """For evohydro's own use: audit one schedule and make it a result.

        `scored` are the objectives that a search gave the schedule, which are audited too.
        """
        objectives = {name: float(outcome.objectives[name]) for name in goal.names}
        others = {**outcome.objectives, **outcome.metrics}
        baseline, plain = (None, math.nan) if is_baseline else _baseline(model, goal)
        return cls(
            name=spec.name or spec.model,
            objectives=objectives,
            metrics={
                name: float(value) for name, value in others.items() if name not in objectives
            },
            violations=_audit(model, outcome, scored or {}),
            schedule=_timed(model, outcome),
            front=pd.DataFrame([{"solution": 1, **objectives}]),
            tables=dict(outcome.tables),
            baseline=baseline,
            _plain_bottom_line=plain,
            _model=model,
            _goal=goal,
            _outcome=outcome,
        )

    @classmethod
    def of_search(cls, spec: ProblemSpec, search: Search, stopped: str) -> Self:
        """For evohydro's own use: make a result of a search's best solutions."""
        search = search.tidied()
        model, goal, state = search.model, search.goal, search.state
        found = state.archive[np.lexsort(state.archive.costs.T[::-1])]
        front = pd.DataFrame(found.objectives[:, goal.columns] + 0.0, columns=goal.names)
        front.insert(0, "solution", np.arange(1, len(found) + 1))
        table, chosen, rule = None, 0, search.run.recommend
        if len(front) > 1:
            table = _with_metrics(front, (model.outcome(each.copy()) for each in found.genomes))
            chosen = int(
                recommendation(table, model, goal, rule, _baseline(model, goal)[1]).order[0]
            )
        outcome = model.outcome(found.genomes[chosen].copy())
        scored = _row(front, goal, chosen + 1)
        return replace(
            cls.of_simulation(spec, model, goal, outcome, is_baseline=False, scored=scored),
            front=front,
            recommended=chosen + 1,
            marked={
                name: 1 + int(Goal.weighted(model, weights).costs(found.objectives).argmin())
                for name, weights in model.weightings.items()
                if goal.size > 1 and {key for key in weights if weights[key]} <= set(goal.names)
            },
            conflicts=state.conflicts,
            bounds=search.bounds,
            history=_history(search),
            stopped=stopped,
            algorithm=search.run.algorithm.name,
            seed=search.run.seed,
            evaluations=state.evaluations,
            seconds=state.seconds,
            _genomes=found.genomes,
            _seeks_bound=search.run.bound,
            _solutions=table,
            _recommend=rule,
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


def _with_metrics(front: pd.DataFrame, outcomes: Iterable[Outcome]) -> pd.DataFrame:
    totals = pd.DataFrame([{**each.objectives, **each.metrics} for each in outcomes], dtype=float)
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


def _row(front: pd.DataFrame, goal: Goal, solution: int) -> dict[str, float]:
    return {name: float(front[name].iloc[solution - 1]) for name in goal.names}


def _timed(model: Model, outcome: Outcome) -> pd.DataFrame:
    times = pd.DataFrame({"time": model.horizon.times})
    return pd.concat([times, outcome.schedule.reset_index(drop=True)], axis=1)


def _history(search: Search) -> pd.DataFrame:
    history, goal = pd.DataFrame(search.state.history), search.goal
    for name, sign in zip(goal.cost_names, goal.signs, strict=True):
        earlier = history.pop(f"{name}.bound") if f"{name}.bound" in history else None
        if bound := search.bounds.get(name):
            prefix = f"{name}." if goal.size > 1 else ""
            bests = (sign * history[name]).where(history["violation"] == 0, np.inf)
            history[f"{prefix}bound"] = (
                bound.value if earlier is None else earlier.fillna(bound.value)
            )
            gaps = map(gap, bests, sign * history[f"{prefix}bound"])
            history[f"{prefix}gap"] = np.array(list(gaps), float)
    return history


def _baseline(model: Model, goal: Goal) -> tuple[dict[str, float] | None, float]:
    """The plain rule's objectives and bottom line. A gain over broken limits would mean nothing."""
    outcome = model.plain_rule()
    if _audit(model, outcome, {}):
        return None, math.nan
    return {name: float(outcome.objectives[name]) for name in goal.names}, bottom_line_of(
        model, outcome
    )


def bottom_line_of(model: Model, outcome: Outcome) -> float:
    name = model.bottom_line.total.name if model.bottom_line else ""
    return float({**outcome.objectives, **outcome.metrics}.get(name, math.nan))
