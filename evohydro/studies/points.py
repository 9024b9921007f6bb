"""Many runs under one folder, as a sweep and a design search have them."""

import math
import threading
import time
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, TypeVar

from evohydro.errors import InputError
from evohydro.inputs.context import Tables
from evohydro.outputs import wording
from evohydro.outputs.checkpoint import (
    ERROR,
    INFEASIBLE,
    LATEST,
    NO_SOLUTION,
    OK,
    Checkpoint,
    PointSummary,
)
from evohydro.outputs.findings import Findings, ScheduleFindings
from evohydro.outputs.folder import point_files
from evohydro.parallel.jobs import Job, JobReport, JobRunner
from evohydro.search.state import RELEASE
from evohydro.studies.kind import Kind, kind_of_run_file
from evohydro.studies.simulation.kind import SimulationKind
from evohydro.studies.study import LoadedStudy


@dataclass
class PointsCheckpoint(Checkpoint):
    stop: object = None
    """The budget of the finished points, as typed."""
    release: str = ""
    earlier_points: list[int] = field(default_factory=list)
    """Those that another release finished."""
    seconds: float = 0.0
    longest_s: float = 0.0
    """At any one point."""

    @property
    def spent_s(self) -> float:
        return max(self.longest_s, super().spent_s)


class PointRunner(JobRunner):
    """Each job is a study of its own, with its own settings."""

    within: ClassVar[str]
    """The name of the kind whose points they are."""
    simulates = False

    def __init__(self) -> None:
        self._tables: Tables = {}
        self.load = lru_cache(maxsize=2)(self._load)

    @abstractmethod
    def _load(self, number: int, task: Any) -> LoadedStudy: ...

    def refuse_if_none_loads(self, jobs: Iterable[Job]) -> None:
        """A misspelt key spoils every point, and is better said once."""
        first_error = None
        for job in jobs:
            try:
                self.load(job.number, job.task)
            except InputError as error:
                first_error = first_error or error
            else:
                return
        assert first_error is not None
        raise first_error

    def _advance(self, job: Job, seconds: float, interrupted: threading.Event) -> JobReport:
        try:
            return self._solved(job, self.load(job.number, job.task), seconds, interrupted)
        except InputError as error:
            message = "; ".join(error.messages)
        except Exception as error:  # a fault at one point must not cost the others
            message = f"{type(error).__name__}: {error}"
        return JobReport(job.number, ERROR, row=PointSummary(ERROR, message=message))

    def _solved(
        self, job: Job, study: LoadedStudy, seconds: float, interrupted: threading.Event
    ) -> JobReport:
        own = kind_of_run_file(dict(study.settings), self.within)
        kind = SimulationKind(study) if self.simulates else own(study)
        kind.interrupted = interrupted
        report, found = kind.solve_point(job, seconds)
        if found is None:
            return report
        files = {}
        if job.wants_files:
            states = {study.settings.seed: report.state} if report.state else {}
            checkpoint = Checkpoint(kind.snapshot.checksums, states)
            files = point_files(kind.name, found, kind.snapshot.files, checkpoint)
        return report._replace(row=self._row(found), files=files)

    def _row(self, found: ScheduleFindings) -> PointSummary:
        figures = found.figures
        if found.bound and found.bound.gap is not None:
            figures |= {"bound": found.bound.value, "gap": found.bound.gap}
        if found.feasible:
            return PointSummary(OK, figures)
        message = str([*found.conflicts, *found.violations][0])
        if any(map(math.isnan, found.objectives.values())):
            return PointSummary(NO_SOLUTION, {}, message)
        return PointSummary(INFEASIBLE, figures, message)


SomePoints = TypeVar("SomePoints", bound=PointsCheckpoint)


class PointsKind(Kind[SomePoints]):
    """Has points solved, and keeps their rows, their folders and the checkpoint."""

    runner: PointRunner

    def _carried_out(self) -> Findings:
        kept, stop = self.checkpoint, self.snapshot.config.get("stop")
        if kept.stop != stop and not self.runner.simulates:
            # Each point goes on from the checkpoint in its own folder. Screening runs stand.
            kept.rows = {number: row for number, row in kept.rows.items() if number < 0}
        self._note_earlier_points()
        kept.stop, kept.release = stop, RELEASE
        self._started = time.perf_counter() - kept.seconds
        return super()._carried_out()

    def _note_earlier_points(self) -> None:
        """Finished points stay as they are, so a table that mixes releases must say so."""
        kept, finished = self.checkpoint, sorted(self.checkpoint.rows)
        before = set(kept.earlier_points if kept.release == RELEASE else finished)
        kept.earlier_points = earlier = [number for number in finished if number in before]
        if not earlier:
            return
        points = f"point {earlier[0]}" if len(earlier) == 1 else f"{len(earlier):,} of the points"
        simulates = self.runner.simulates
        remedy = "sweep again" if simulates else "resume with a new --generations or --time"
        self.notes.append(
            f"Another release finished {points}, by rules that may differ from this one's. "
            f"To score every point alike, {remedy}."
        )

    @property
    def _seconds(self) -> float:
        return float(time.perf_counter() - self._started)

    def _solve(
        self, numbers: Iterable[int], new_job: Callable[[int], Job], later: int = 0
    ) -> Iterator[None]:
        """Those that have no row yet. It yields whenever some may have finished."""
        waiting = [number for number in numbers if number not in self.checkpoint.rows]
        self._keep()
        for reports in self._chunks.through(waiting, lambda n: self._resumed(new_job(n)), later):
            for report in reports:
                self._note(report, new_job(report.number))
            self.checkpoint.seconds = self._seconds
            self._keep()
            yield

    def _resumed(self, job: Job) -> Job:
        state, folder = self.checkpoint.states.get(job.number), self.folder
        if folder and job.wants_files and state is None:
            earlier = Checkpoint.read(path := folder.point(job.number) / LATEST)
            if earlier is None and path.exists():
                self.notes.append(
                    f"The {LATEST} of point {job.number} was damaged, so it began again."
                )
            state = next(iter(earlier.states.values()), None) if earlier else None
        if state and state.release != RELEASE:
            self.notes.append(wording.RESCORED)
        return job._replace(state=state)

    def _note(self, report: JobReport, job: Job) -> None:
        kept, folder = self.checkpoint, self.folder
        if report.state:
            kept.states[report.number] = report.state
            kept.longest_s = max(kept.longest_s, report.state.seconds)
        if report.row:
            if folder and report.files:
                folder.write_point(report.number, report.files)
            kept.states.pop(report.number, None)
            kept.rows[report.number] = self._in_own_words(job, report.row)

    def _in_own_words(self, job: Job, row: PointSummary) -> PointSummary:
        """A worker's error would name its copy of the user's file."""
        try:
            if row.status == ERROR:
                self.runner.load(job.number, job.task)
        except InputError as error:
            return PointSummary(ERROR, {}, "; ".join(error.messages))
        except Exception:  # the row says so already
            return row
        return row
