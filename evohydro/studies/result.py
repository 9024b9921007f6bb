"""The face of what any kind of study found, if that is schedules."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Self

import pandas as pd

from evohydro.models.audit import Violation
from evohydro.models.contract import Model, Outcome, ProblemSpec
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.run_charts import all_charts
from evohydro.outputs.wording.numbers import number, pretty
from evohydro.search.bounds import Bound
from evohydro.search.goal import Goal
from evohydro.search.outer_bound import OuterBound
from evohydro.studies.face import Face, shown_as
from evohydro.studies.simulation.findings import SimulationFindings

if TYPE_CHECKING:  # matplotlib is slow to import, so only drawing does
    from matplotlib.figure import Figure

_MOST_SHOWN = 5  # broken limits, in a notebook


@dataclass(frozen=True, eq=False, repr=False)
class Result(Face[ScheduleFindings]):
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
    recommended: int
    marked: dict[str, int]
    baseline: dict[str, float] | None
    bounds: dict[str, Bound]
    conflicts: list[Violation]
    notes: list[str]
    history: pd.DataFrame
    repeats: pd.DataFrame
    stopped: str
    algorithm: str | None
    seed: int | None
    evaluations: int
    seconds: float
    folder: Path | None
    outer_bound: OuterBound | None

    @property
    def solutions(self) -> pd.DataFrame:
        """The `front` with every metric of each solution, as in solutions.csv.

        Examples:
            >>> bool(result.solutions["spill_hm3"][0] == result.metrics["spill_hm3"])
            True
        """
        return self._inner.solutions

    @property
    def feasible(self) -> bool:
        """Whether the recommended schedule passed the audit of every limit.

        Examples:
            >>> if not result.feasible:
            ...     print(result.violations[0])
        """
        return self._inner.feasible

    @property
    def bound(self) -> Bound | None:
        """With one objective, or weights: how good any feasible schedule could be.

        It is None for a front, which has `bounds`, and where no bound was proved.

        Examples:
            >>> result.objectives["net_income"] <= result.bound.value
            True
        """
        return self._inner.bound

    def schedule_of(self, solution: int) -> pd.DataFrame:
        """Any solution of the front in full, with the same columns as `schedule`.

        Args:
            solution: Its number on the front, from 1.

        Examples:
            >>> result.schedule_of(1).to_csv("first.csv", index=False)
        """
        return self._inner.schedule_of(solution)

    def violations_of(self, solution: int) -> list[Violation]:
        """A fresh audit of any solution: its limits, and the objectives reported for it.

        Args:
            solution: Its number on the front, from 1.

        Examples:
            >>> result.violations_of(1)
            []
        """
        return self._inner.violations_of(solution)

    @property
    def chart_names(self) -> list[str]:
        """The names that `plot` takes. They are the report's charts, and depend on the model.

        Examples:
            >>> "front" in result.chart_names
            False
        """
        return [chart.name for chart in self._inner.charts()]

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

        found = self._inner
        if name is None and (solution is not None or len(self.front) == 1):
            solution = self.recommended if solution is None else solution
            return figure_named(found.charts_of(found.outcome_of(solution), solution), None)
        return figure_named(list(all_charts(found, solution)), name)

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
        """For evohydro's own use: audit one schedule and make it a result. Prefer `simulate`."""
        found = SimulationFindings.of_outcome(spec, model, goal, outcome, is_baseline, scored)
        return shown_as(cls, found)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.7g}" for name, value in self.objectives.items())
        return f"Result({self.name!r}, {self._state}, {values})"

    def _repr_html_(self) -> str:
        """What a notebook shows: the verdict, the objectives, broken limits and the first steps."""
        units = {each.name: each.unit for each in self._inner.model.objectives}
        rows = []
        for name, value in self.objectives.items():
            values = {"value": value}
            if self.baseline:
                values[self._inner.model.baseline] = self.baseline[name]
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
