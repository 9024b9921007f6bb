"""A problem, read and checked, as the user sees it."""

import html
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from evohydro.models.contract import Model, ProblemSpec
from evohydro.search.goal import Goal
from evohydro.search.problem import ScheduleProblem
from evohydro.studies.face import Face, shown_as
from evohydro.studies.run_file import RunFile
from evohydro.studies.study import LoadedStudy, checked_overrides, load_study

_SERIES_COLUMNS = [
    "key",
    "unit",
    "min",
    "mean",
    "max",
    "file",
    "column",
    "rows",
    "period",
    "file_unit",
    "notes",
]


@dataclass(frozen=True, eq=False, repr=False)
class Study(Face[LoadedStudy]):
    """A problem and the settings to solve it with, read and checked. `load` makes one.

    Attributes:
        name: That of its file or example.
        spec: The problem file, validated, with each series as a value a step.
        settings: The run file: the objectives, the algorithm and the budget.
        model: The model that simulates, repairs and audits its schedules.
        goal: Its objectives, as the costs that the search minimises.

    Examples:
        >>> study = evohydro.load("household-summer")
        >>> study.spec.horizon.steps
        48
        >>> evohydro.run(study, generations=2).feasible
        True
    """

    name: str
    spec: ProblemSpec
    settings: RunFile
    model: Model
    goal: Goal
    files: Mapping[str, Path]
    """The data files read, by their paths as typed."""

    def __repr__(self) -> str:
        return f"<Study {self._title!r}: {self._outline}>"

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        series = self.series.drop(columns="notes").dropna(axis="columns", how="all")
        remarks = "".join(f"<li>{html.escape(line)}</li>" for line in self.warnings + self.notes)
        return (
            f"<p><b>{html.escape(self._title)}</b>: {html.escape(self._outline)}</p>"
            + series.to_html(index=False, na_rep="", float_format="{:,.6g}".format, max_rows=30)
            + f"<ul>{remarks}</ul>" * bool(remarks)
        )

    @property
    def _title(self) -> str:
        return self.spec.name or self.name

    @property
    def _outline(self) -> str:
        horizon = self.spec.horizon
        period = f"{horizon.steps:,} steps of {horizon.step_text} from {horizon.labels[0]}"
        return f"{self.spec.model}, {period}, for {', '.join(self.goal.names)}"

    @cached_property
    def problem(self) -> ScheduleProblem:
        """The pymoo Problem, for `pymoo.optimize.minimize`."""
        return ScheduleProblem(self.model, self.goal)

    @property
    def config(self) -> dict[str, Any]:
        """A run file with the problem written in place and every override applied."""
        return self._inner.config

    @property
    def notes(self) -> list[str]:
        """What was assumed or filled in while reading series."""
        return self._inner.notes

    @property
    def warnings(self) -> list[str]:
        """Inputs that are allowed, but are probably a slip."""
        return self._inner.warnings

    @property
    def series(self) -> pd.DataFrame:
        """What was read: a row for each quantity in the problem file that can vary in time."""
        rows = []
        for key, series in self._inner.given_series.items():
            row = {"key": key, "unit": series.unit}
            values = series.values
            figures = {"min": values.min(), "mean": values.mean(), "max": values.max()}
            found = series.reading
            notes = {"notes": "; ".join(series.notes)} if found or series.notes else {}
            source = found and {
                "file": str(found.file),
                "column": found.column,
                "rows": found.rows,
                "period": found.period,
                "file_unit": found.unit,
            }
            rows.append({**row, **figures, **(source or {}), **notes})
        return pd.DataFrame(rows, columns=_SERIES_COLUMNS)


Target: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Study


def load(target: Target, overrides: Mapping[str, object] | None = None) -> Study:
    """Read and check a problem without solving it. All its faults come in one `InputError`.

    Args:
        target: A run or problem file, an example's name, such a file as a dict, or a `Study`.
        overrides: Changes to the files, by dotted keys as `--set` takes them.

    Returns:
        A `Study`, which any function that takes a target accepts.

    Examples:
        >>> study = evohydro.load("household-summer", {"problem.storage.capacity_kwh": 10})
        >>> study.spec.storage.capacity_kwh, study.warnings
        (10.0, [])
    """
    return shown_as(Study, load_study(target, checked_overrides(overrides)))
