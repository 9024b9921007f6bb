"""Runs seeds, a sweep's points or designs in slices of time, the same here and on any worker."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from evohydro.backtesting.windows import Backtest
from evohydro.designing.space import Design, DesignSpace
from evohydro.errors import InputError
from evohydro.inputs.context import Tables, locate
from evohydro.inputs.document import with_files
from evohydro.inputs.tables.sources import exists
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.outputs.folder import point_files
from evohydro.outputs.result import Result
from evohydro.outputs.sweep import ERROR, PointSummary
from evohydro.search.loop import INTERRUPTED, PAUSED, Search
from evohydro.search.population import Population
from evohydro.search.state import State
from evohydro.search.sweep_spec import SweepSpec
from evohydro.search.workers import Batch, score
from evohydro.studies.snapshot import Snapshot
from evohydro.studies.study import Study, Target, load, load_sharing


class Job(NamedTuple):
    number: int
    """A seed, or a point."""
    state: State | None
    wants_files: bool = False
    design: Design = ()


class JobReport(NamedTuple):
    """What became of a job."""

    number: int
    stopped: str
    state: State | None = None
    """To go on from."""
    best: State | None = None
    """The same, or what an interrupted generation added to it."""
    row: PointSummary | None = None
    files: Mapping[str, bytes] = {}

    @property
    def is_done(self) -> bool:
        return self.stopped not in (PAUSED, INTERRUPTED)


class JobRunner(ABC):
    def work(
        self, jobs: Sequence[Job], seconds: float, interrupted: threading.Event | None = None
    ) -> list[JobReport]:
        """One job after another, for about this long."""
        ends, reports = time.perf_counter() + seconds, []
        for job in jobs:
            left_s = max(ends - time.perf_counter(), 0.0)
            reports.append(self._advance(job, left_s, interrupted or threading.Event()))
            if not reports[-1].is_done or time.perf_counter() >= ends:
                break
        return reports

    @abstractmethod
    def _advance(self, job: Job, seconds: float, interrupted: threading.Event) -> JobReport: ...

    @staticmethod
    def _searched(
        job: Job, search: Search, seconds: float, interrupted: threading.Event
    ) -> JobReport:
        kept = {"state": job.state}
        stopped = search.finish(
            interrupted, keep=lambda s: kept.update(state=s), pause_after_s=seconds
        )
        best = search.state if stopped == INTERRUPTED else kept["state"]
        return JobReport(job.number, stopped, kept["state"], best)


class SeedRunner(JobRunner):
    def __init__(self, study: Study) -> None:
        self._study = study

    def score(self, batch: Batch) -> Population:
        return score(self._study.model, self._study.goal, batch)

    def _advance(self, job: Job, seconds: float, interrupted: threading.Event) -> JobReport:
        search = self._study._search(job.state, seed=job.number)
        return self._searched(job, search, seconds, interrupted)


class PointRunner(JobRunner):
    """Each job is a run of its own, with its own settings."""

    _simulate = False

    def __init__(self) -> None:
        self._tables: Tables = {}
        self.load = lru_cache(maxsize=2)(self._load)

    @abstractmethod
    def _load(self, number: int, design: Design = ()) -> Study: ...

    def _row(self, result: Result) -> PointSummary:
        return PointSummary.of(result)

    def _advance(self, job: Job, seconds: float, interrupted: threading.Event) -> JobReport:
        try:
            return self._solved(job, self.load(job.number, job.design), seconds, interrupted)
        except InputError as error:
            message = "; ".join(error.messages)
        except Exception as error:  # a fault at one point must not cost the others
            message = f"{type(error).__name__}: {error}"
        return JobReport(job.number, ERROR, row=PointSummary(ERROR, message=message))

    def _solved(
        self, job: Job, study: Study, seconds: float, interrupted: threading.Event
    ) -> JobReport:
        model, goal = study.model, study.goal
        if self._simulate:
            plain = Result.of_simulation(study.spec, model, goal, model.plain_rule(), True)
            return JobReport(job.number, plain.stopped, row=PointSummary.of(plain))
        if study.settings.backtest:  # it cannot pause, so it runs to its end
            if (result := Backtest(study).finish(interrupted)) is None:
                return JobReport(job.number, INTERRUPTED)
            return self._finished(job, study, result, JobReport(job.number, result.stopped), {})
        if job.state and not job.state.fits(model, goal):
            job = job._replace(state=None)
        state = job.state and job.state.rescored(model, goal, study.settings.algorithm.archive)
        search = study._search(state)
        report = self._searched(job, search, seconds, interrupted)
        if not report.is_done:
            return report
        result = Result.of_search(study.spec, search, report.stopped)
        result = replace(result, notes=list(result._outcome.warnings))
        return self._finished(job, study, result, report, {study.settings.seed: search.state})

    def _finished(
        self, job: Job, study: Study, result: Result, report: JobReport, states: dict[int, State]
    ) -> JobReport:
        files = {}
        if job.wants_files:
            snapshot = Snapshot.of(study)
            files = point_files(result, snapshot.files, Checkpoint(snapshot.checksums, states))
        return report._replace(row=self._row(result), files=files)


class SweepRunner(PointRunner):
    def __init__(
        self, target: Target, options: Mapping[str, object], spec: SweepSpec, folders: list[Path]
    ) -> None:
        """The files that `spec` names are looked for in each of `folders`."""
        super().__init__()
        self._target, self._options, self._folders = target, options, folders
        self._simulate, self.points = spec.simulate, spec.points()

    def find(self, typed: str) -> str:
        places = (locate(typed, folder) for folder in self._folders)
        return next((str(path.resolve()) for path in places if exists(path)), typed)

    def _load(self, number: int, design: Design = ()) -> Study:
        varied = with_files("", self.points[number - 1].overrides, self.find)
        kept = {key: value for key, value in self._options.items() if key not in varied}
        study = load_sharing(self._target, {**kept, "sweep": {}}, varied, self._tables)
        if study.settings.repeats > 1:
            raise InputError(f"{study.name}: a sweep takes no repeats; use --vary seed=1:N instead")
        return load(study, study._without_design) if study.settings.design else study


class DesignRunner(PointRunner):
    def __init__(self, space: DesignSpace) -> None:
        super().__init__()
        self._space = space

    def _load(self, number: int, design: Design = ()) -> Study:
        settings = self._space.run_settings(design, number)
        study = load_sharing(self._space.study, {"sweep": None}, settings, self._tables, "design:")
        return study if number > 0 else replace(study, model=study.model.for_many_runs())

    def _row(self, result: Result) -> PointSummary:
        """With how far it is from feasible, which steers the search."""
        row, history = PointSummary.of(result), result.history
        violation = float(history["violation"].iloc[-1]) if len(history) else len(result.violations)
        return row._replace(figures={**row.figures, "violation": violation})
