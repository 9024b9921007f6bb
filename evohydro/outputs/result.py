"""What a run or a simulation found."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import InputError
from evohydro.models.audit import Violation
from evohydro.models.contract import Model, Outcome, ProblemSpec
from evohydro.outputs.choose import rank
from evohydro.search.bounds import Bound, gap
from evohydro.search.goal import Goal
from evohydro.search.loop import Search


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Always holds a schedule, and says whether the audit found it feasible."""

    name: str
    """The problem's title."""
    objectives: dict[str, float]
    """The chosen objectives, for the recommended solution."""
    metrics: dict[str, float]
    """Its other totals."""
    violations: list[Violation]
    """The limits that it breaks."""
    schedule: pd.DataFrame
    """The recommended solution, a row a step."""
    front: pd.DataFrame
    """A row for each solution, numbered from 1 in `solution`."""
    tables: dict[str, pd.DataFrame]
    """The model's further tables."""
    _model: Model
    _goal: Goal
    _outcome: Outcome
    recommended: int = 1
    """The solution in `schedule`: the best, or the knee of a front."""
    marked: dict[str, int] = field(default_factory=dict)
    """The best solution on the front for each of the model's named weightings."""
    baseline: dict[str, float] | None = None
    """The objectives of the model's plain rule, if that meets every limit."""
    bounds: dict[str, Bound] = field(default_factory=dict)
    """How good each objective could be on its own, or the `weighted_sum` of them."""
    conflicts: list[Violation] = field(default_factory=list)
    """Limits that provably no schedule can meet."""
    notes: list[str] = field(default_factory=list)
    """What was assumed or filled in while reading data files."""
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Progress by generation."""
    repeats: pd.DataFrame = field(default_factory=pd.DataFrame)
    """With several seeds, what each found."""
    stopped: str = "simulated"
    """`generations`, `time`, `stall`, `gap`, `impossible`, `interrupted` or `simulated`."""
    algorithm: str | None = None
    seed: int | None = None
    evaluations: int = 1
    seconds: float = 0.0
    folder: Path | None = None
    """Where it was written, if anywhere."""
    _genomes: Floats | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def bound(self) -> Bound | None:
        """With one objective, or weights: how good any feasible schedule could be."""
        return next(iter(self.bounds.values()), None) if self._goal.size == 1 else None

    def schedule_of(self, solution: int) -> pd.DataFrame:
        """Any solution of the front in full."""
        if not 1 <= solution <= len(self.front):
            raise IndexError(f"there is no solution {solution}; choose 1 to {len(self.front)}")
        return _timed(self._model, self._outcome_of(solution))

    def _outcome_of(self, solution: int) -> Outcome:
        if self._genomes is None or solution == self.recommended:
            return self._outcome
        outcome = self._model.outcome(self._genomes[solution - 1].copy())
        for name in self._goal.names if self.folder else ():
            stored, found = self.front[name][solution - 1], outcome.objectives[name]
            if not np.isclose(stored, found, rtol=1e-6, atol=1e-6):
                raise InputError(
                    f"{self.folder}: solution {solution} now gives {name} {found:g}, not the "
                    f"{stored:g} in front.csv; undo changes to config.yaml and inputs/, or run anew"
                )
        return outcome

    def __repr__(self) -> str:
        state = "feasible" if self.feasible else "infeasible"
        return f"Result({self.name!r}, {state}, {self.objectives}, {len(self.front)} on the front)"

    @classmethod
    def of_simulation(
        cls, spec: ProblemSpec, model: Model, goal: Goal, outcome: Outcome, is_baseline: bool
    ) -> Self:
        objectives = {name: float(outcome.objectives[name]) for name in goal.names}
        others = {**outcome.objectives, **outcome.metrics}
        return cls(
            name=spec.name or spec.model,
            objectives=objectives,
            metrics={
                name: float(value) for name, value in others.items() if name not in objectives
            },
            violations=model.audit(outcome.schedule),
            schedule=_timed(model, outcome),
            front=pd.DataFrame([{"solution": 1, **objectives}]),
            tables=dict(outcome.tables),
            baseline=None if is_baseline else _baseline(model, goal),
            _model=model,
            _goal=goal,
            _outcome=outcome,
        )

    @classmethod
    def of_search(cls, spec: ProblemSpec, search: Search, stopped: str) -> Self:
        model, goal, state = search.model, search.goal, search.state
        found = state.archive[np.lexsort(state.archive.costs.T[::-1])]
        front = pd.DataFrame(found.objectives[:, goal.columns] + 0.0, columns=goal.names)
        front.insert(0, "solution", np.arange(1, len(found) + 1))
        chosen = rank(front, goal.objectives).solutions[0] - 1
        outcome = model.outcome(found.genomes[chosen].copy())
        return replace(
            cls.of_simulation(spec, model, goal, outcome, is_baseline=False),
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
        )


def _timed(model: Model, outcome: Outcome) -> pd.DataFrame:
    times = pd.DataFrame({"time": model.horizon.times})
    return pd.concat([times, outcome.schedule.reset_index(drop=True)], axis=1)


def _history(search: Search) -> pd.DataFrame:
    history, goal = pd.DataFrame(search.state.history), search.goal
    for name, sign in zip(goal.cost_names, goal.signs, strict=True):
        if bound := search.bounds.get(name):
            prefix = f"{name}." if goal.size > 1 else ""
            bests = (sign * history[name]).where(history["violation"] == 0, np.inf)
            history[f"{prefix}bound"] = bound.value
            history[f"{prefix}gap"] = np.array([gap(b, sign * bound.value) for b in bests], float)
    return history


def _baseline(model: Model, goal: Goal) -> dict[str, float] | None:
    """A gain over a rule that breaks limits would mean nothing."""
    outcome = model.plain_rule()
    if model.audit(outcome.schedule):
        return None
    return {name: float(outcome.objectives[name]) for name in goal.names}
