"""Jobs, such as seeds or points, done in slices of time: the same here and on any worker."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from evohydro.outputs.checkpoint import PointSummary
from evohydro.search.loop import INTERRUPTED, PAUSED, Search
from evohydro.search.state import State


class Job(NamedTuple):
    number: int
    """A seed, or a point."""
    state: State | None
    wants_files: bool = False
    task: Any = None
    """What else its runner must know, such as a design."""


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
    reads_files = True
    """Whether it still needs the study's files once it is built."""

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


def searched(job: Job, search: Search, seconds: float, interrupted: threading.Event) -> JobReport:
    kept = {"state": job.state}
    stopped = search.finish(interrupted, keep=lambda s: kept.update(state=s), pause_after_s=seconds)
    best = search.state if stopped == INTERRUPTED else kept["state"]
    return JobReport(job.number, stopped, kept["state"], best)


class Brief(NamedTuple):
    """What a worker needs to take part in a study."""

    files: Callable[[], dict[str, bytes]]
    runner_in: Callable[[Path], JobRunner]
    """From a folder that holds those files. It is pickled."""
