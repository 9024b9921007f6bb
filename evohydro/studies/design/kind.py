"""Has the designs run that the search proposes, and reads them back from a folder."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evohydro.errors import InputError
from evohydro.outputs import stored
from evohydro.outputs.checkpoint import OK, PointSummary
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.ownership import RUN_FILES
from evohydro.parallel.jobs import Job
from evohydro.studies.design.assembly import assembled
from evohydro.studies.design.findings import DesignFindings
from evohydro.studies.design.result import DesignResult
from evohydro.studies.design.search import DesignSearch
from evohydro.studies.design.space import Design, DesignSpace
from evohydro.studies.design.table import FULL, DesignTable
from evohydro.studies.points import PointRunner, PointsCheckpoint, PointsKind
from evohydro.studies.study import LoadedStudy, load_study


@dataclass
class DesignCheckpoint(PointsCheckpoint):
    designs: list[list[int]] = field(default_factory=list)
    """In the order of their numbers. Scores are kept by number, whatever the search proposes."""


class DesignRunner(PointRunner):
    within = "design"

    def __init__(self, space: DesignSpace) -> None:
        super().__init__()
        self._space = space

    def _load(self, number: int, task: Design) -> LoadedStudy:
        settings = self._space.run_settings(task, number)
        study = load_study(self._space.study, {"sweep": None}, settings, self._tables, "design:")
        return study if number > 0 else replace(study, model=study.model.for_many_runs())

    def _row(self, found: ScheduleFindings) -> PointSummary:
        """With how far it is from feasible, which steers the search."""
        row, history = super()._row(found), found.history
        violation = float(history["violation"].iloc[-1]) if len(history) else len(found.violations)
        return row._replace(figures={**row.figures, "violation": violation})


class DesignKind(PointsKind[DesignCheckpoint]):
    """Screens the search's designs with short runs, and gives the front's a full one."""

    name, face, checkpoint_type, needs_folder = "design", DesignResult, DesignCheckpoint, True
    runner: DesignRunner

    def __init__(self, study: LoadedStudy) -> None:
        super().__init__(study)
        self._space = space = DesignSpace(study)
        self.runner, flows = DesignRunner(space), ["cash_flows.csv"] * bool(space.spec.economics)
        self.summary_files = [*RUN_FILES, "designs.csv", *flows]

    def check_start(self) -> None:
        space = self._space
        length_s = space.study.spec.horizon.lengths_s.sum()
        for period in space.spec.periods:
            origin = f"design.periods.{period.name}"
            own = load_study(space.study, varied=period.set, varied_by=f"{origin}:")
            if not np.isclose(own.spec.horizon.lengths_s.sum(), length_s):
                remedy = "give it the problem's length, and a weight for its share of the year"
                raise InputError(f"{origin}: its horizon has another length; {remedy}")
        first = DesignSearch(space).ask()
        self.runner.refuse_if_none_loads(Job(-1, None, task=each) for each in first)

    @classmethod
    def read(cls, study: LoadedStudy, folder: Path, summary: dict[str, Any]) -> DesignFindings:
        space = DesignSpace(study)
        texts = [name for name, choice in space.spec.choose.items() if not choice.is_numeric]
        with stored.reading(folder / "designs.csv"):
            table = stored.read_frame(
                folder / "designs.csv", dict.fromkeys(["message", *texts], str)
            )
            table = table.fillna({"message": ""}).astype({"solution": "Int64"})
            with np.load(io.BytesIO((folder / "solutions.npz").read_bytes())) as arrays:
                designs = arrays["genomes"].astype(np.int64)
            if not ((designs >= 0) & (designs < space.sizes)).all():
                raise ValueError("solutions.npz does not fit config.yaml")
            named = table["design"][table["reference"]].tolist() if "reference" in table else []
            return assembled(
                space,
                folder,
                table,
                designs,
                next(iter(named), None),
                history=stored.read_frame(folder / "history.csv"),
                folder=folder,
                **{key: summary[key] for key in ("stopped", "seconds", "notes", "recommended")},
            )

    def finish(self) -> DesignFindings:
        self._search, self._known = DesignSearch(self._space), self.checkpoint.designs
        self._numbers = {tuple(each): number for number, each in enumerate(self._known, start=1)}
        self._is_full: set[int] = set()
        folder, history, table = self.folder, self._searched(), self._with_full_front()
        assert folder
        front, frame = table.offered(), table.frame.copy()
        if not folder.point(self._space.runs_of(front[0], True)[-1]).is_dir():
            raise InputError(f"no design can be run; one says: {frame['message'][front[0]]}")
        frame.insert(1, "solution", pd.Series(np.arange(1, len(front) + 1), front, dtype="Int64"))
        is_whole = len(frame) == self._space.count
        return assembled(
            self._space,
            folder.path,
            frame.drop(columns="violation").reset_index(drop=True),
            np.array([self._known[number - 1] for number in front]),
            table.reference,
            history=history,
            stopped="all_designs" if is_whole else "most_designs",
            seconds=self._seconds,
            notes=list(dict.fromkeys(self.notes)),
        )

    def _searched(self) -> pd.DataFrame:
        """Returns the history."""
        search, history = self._search, list[dict[str, float]]()
        if reference := self._space.reference:
            self._score([reference], is_full=True)
            row = self._table([reference]).frame.iloc[0]
            if row["status"] != OK:
                remedy = "name a design that works, or leave it out for the cheapest that does"
                raise InputError(f"design.economics.reference: {row['message']}; {remedy}")
        while designs := search.ask():
            self._score([each for each in designs if each != reference], is_full=False)
            table = self._table(search.tried)
            costs, violation = table.scores([self._numbers[each] for each in search.tried])
            scores = dict(zip(search.tried, zip(costs, violation, strict=True), strict=True))
            best = table.most_valuable
            search.tell(scores, tuple(self._known[best - 1]) if best else None)
            bests = costs[violation == 0].min(axis=0, initial=np.inf)
            history.append(
                {
                    "generation": len(history) + 1,
                    "evaluations": len(search.tried),
                    "solutions": 0 if violation.all() else len(table.front()),
                    "violation": violation.min(),
                    **{
                        o.name: o.sign * b
                        for o, b in zip(self._space.objectives, bests, strict=True)
                    },
                }
            )
        return pd.DataFrame(history)

    def _with_full_front(self) -> DesignTable:
        """A full run can move a design on or off the front, so this goes on until none does."""
        while True:
            table = self._table(self._search.tried)
            if not (short := [n for n in table.offered() if table.frame["budget"][n] != FULL]):
                return table
            self._score([tuple(self._known[number - 1]) for number in short], is_full=True)

    def _table(self, designs: Iterable[Design]) -> DesignTable:
        """Blind to full runs that a checkpoint holds, until the search has come to them again."""
        runs = {run for number in self._is_full for run in self._space.runs_of(number, True)}
        rows = {run: row for run, row in self.checkpoint.rows.items() if run < 0 or run in runs}
        return DesignTable(self._space, {self._numbers[each]: each for each in designs}, rows)

    def _score(self, designs: list[Design], is_full: bool) -> None:
        space, rows, jobs = self._space, self.checkpoint.rows, {}
        for each in designs:
            if each not in self._numbers:
                self._known.append(list(each))
                self._numbers[each] = len(self._known)
            for run in space.runs_of(self._numbers[each], is_full):
                jobs[run] = Job(run, None, is_full, each)
        tried, budget = len(self._search.tried), self._search.budget
        for _ in self._solve(jobs, jobs.__getitem__, (budget - tried) * len(space.periods)):
            waiting = len({job.task for run, job in jobs.items() if run not in rows})
            # The budget already counts the reference, whose only run is a full one.
            more = len(self._is_full) + len(designs) * is_full - bool(space.reference)
            self._tell(max(tried, 1) + more - waiting, budget + more)
        if self.interrupted.is_set():
            raise self._interruption()
        self._is_full.update(self._numbers[each] for each in designs if is_full)
