"""What a study found, which can write, draw and tell of itself."""

import io
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from evohydro.models.charts import Chart, Map
from evohydro.outputs import terminal, wording
from evohydro.outputs.files import csv_bytes
from evohydro.outputs.report import report_html
from evohydro.outputs.run_charts import all_charts
from evohydro.outputs.solutions import Solutions
from evohydro.outputs.summary import summarise
from evohydro.outputs.workbook import run_workbook


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings(ABC):
    """All that the run folder, `report`, `pick` and the terminal know of any kind of study."""

    notes: list[str] = field(default_factory=list)
    folder: Path | None = None

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Its own keys of summary.json."""

    @abstractmethod
    def files(self) -> dict[str, bytes]:
        """Its data files, by name."""

    @abstractmethod
    def workbook(self) -> bytes: ...

    @abstractmethod
    def page(self, summary: Mapping[str, Any]) -> bytes: ...

    @abstractmethod
    def charts(self) -> Iterator[Chart | Map]: ...

    @abstractmethod
    def show(self) -> None:
        """On the terminal."""

    @abstractmethod
    def one_run(self, flag: str = "") -> "ScheduleFindings":
        """Its schedules, or an InputError that tells whoever gave `flag` where to find some."""

    @property
    @abstractmethod
    def is_usable(self) -> bool:
        """Whether anything in it meets every limit."""

    @property
    def is_cut_short(self) -> bool:
        return False

    def rechecked(self) -> Self:
        """For a new report on a stored one: by this release's rules."""
        return self


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScheduleFindings(Solutions, Findings):
    """Of a kind that ends in schedules. Each words what is its own, and adds to the report."""

    template: ClassVar[str] = "report.html"
    """Or one under studies/ that extends it."""
    anew_by: ClassVar[str] = "resume"
    """The command that gives its folder a new schedule."""

    @property
    @abstractmethod
    def aim(self) -> str:
        """What was asked for."""

    @property
    @abstractmethod
    def effort(self) -> list[str]:
        """What it took to find."""

    @property
    def choice(self) -> str:
        """Why this solution is the recommended one."""
        return ""

    @property
    def gaps(self) -> str:
        return ""

    @property
    def no_baseline(self) -> str:
        return ""

    @property
    def failure(self) -> str:
        """The verdict, if it is infeasible."""
        return "The schedule breaks limits."

    @property
    def verdict(self) -> str:
        return wording.verdict(self, self.failure, self.anew_by)

    @property
    def remarks(self) -> list[str]:
        """For the terminal, under the totals."""
        notes = [
            "Warning: " * (note in self.outcome.warnings) + note
            for note in self.notes
            if not wording.is_assumption(note)
        ]
        return [wording.end_tolerance(self.metrics), *wording.stress_tests(self.metrics), *notes]

    @property
    def figures(self) -> dict[str, float]:
        """For its row, as one of many points."""
        return self.objectives | self.metrics

    def problem_of(self, solution: int) -> dict[str, Any] | None:
        """The problem file of a solution that has one of its own."""
        return None

    def cash_flows_of(self, solution: int) -> pd.DataFrame | None:
        return None

    def summary(self) -> dict[str, Any]:
        return summarise(self)

    def files(self) -> dict[str, bytes]:
        files = {
            "schedule.csv": self.schedule_csv(self.schedule),
            "front.csv": csv_bytes(self.front),
        }
        if self.genomes is not None:
            np.savez_compressed(genomes := io.BytesIO(), genomes=self.genomes)
            files["solutions.csv"] = csv_bytes(self.solutions)
            files["history.csv"] = csv_bytes(self.history)
            files["solutions.npz"] = genomes.getvalue()
        if not self.repeats.empty:
            files["repeats.csv"] = csv_bytes(self.repeats)
        return files | {f"{name}.csv": csv_bytes(table) for name, table in self.tables.items()}

    def schedule_csv(self, schedule: pd.DataFrame) -> bytes:
        return csv_bytes(schedule.assign(time=self.model.horizon.labels))

    def workbook(self) -> bytes:
        return run_workbook(self)

    def page(self, summary: Mapping[str, Any]) -> bytes:
        return report_html(self, summary, self.template)

    def charts(self) -> Iterator[Chart]:
        return all_charts(self)

    def show(self) -> None:
        console = terminal.console()
        console.print(self.name, style="bold")
        console.print(terminal.totals_table(self))
        lines = [*self.remarks, wording.front_gap(self), *self.effort, wording.missing_bound(self)]
        terminal.say(console, lines)
        if self.bounds:
            terminal.say(console, [wording.bound_meaning(self)])
            rows = wording.bound_table(self)
            console.print(terminal.plain_table(wording.BOUND_TITLES, rows, "lrrrl"))
        terminal.show_assumptions(console, self.notes)
        advice = [self.choice * (len(self.front) > 1 or bool(self.recommend.limits))]
        advice += [
            self.description_of(self.recommended),
            wording.gain(self),
            wording.held_out(self),
        ]
        terminal.say(console, advice, "yellow" if wording.loses(self) else "bold")
        console.print(self.verdict, style="green" if wording.is_sound(self) else "red")
        terminal.show_violations(console, "Why no schedule can work:", self.conflicts)
        terminal.show_violations(console, "Limits that this schedule breaks:", self.violations)
        terminal.say(console, [f"Written to {self.folder}; open report.html there."])

    def one_run(self, flag: str = "") -> Self:
        return self

    @property
    def is_usable(self) -> bool:
        return self.feasible

    def rechecked(self) -> Self:
        if self.feasible and (violations := self.violations_of(self.recommended)):
            return replace(self, violations=violations, passed_once=True)
        return self
