"""Spreads jobs over workers in rounds of a few seconds, so that a kill loses one round at most."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import chain
from pathlib import Path

from evohydro.errors import InputError
from evohydro.parallel.jobs import Brief, Job, JobReport, JobRunner
from evohydro.parallel.pool import Processes, WorkerPool
from evohydro.phases import Phase, phase
from evohydro.search.settings import Parallel

_LOCAL_ROUND_S, _REMOTE_ROUND_S = 1.5, 5.0
"""Between checkpoints. Sending a chunk has a cost, so a worker gets longer."""
_FIRST_CHUNK_SIZE = 4
_BUSY_SHARE = 0.8
"""If threads already keep this share of the cores busy, processes would gain nothing."""
_WORTH_PROCESSES_S = 15.0
"""A process needs about 4 s to import and load kernels."""


def cluster_of(
    settings: Parallel, folder: Path, brief: Brief, interrupted: threading.Event
) -> AbstractContextManager[WorkerPool | None]:
    """The paths in `settings` are relative to `folder`."""
    if not (address := settings.scheduler):
        return nullcontext()
    try:
        from evohydro.parallel.cluster import connect
    except ImportError:
        remedy = "install it with: pip install 'evohydro[cluster]'"
        raise InputError(
            f"the scheduler {address} needs Dask, the extra `cluster`; {remedy}"
        ) from None
    return connect(settings, folder, brief, interrupted)


class ChunkScheduler:
    """Work starts here. It moves to processes if asked, or once it proves long enough to gain."""

    def __init__(
        self,
        runner: JobRunner,
        brief: Brief,
        settings: Parallel,
        cluster: WorkerPool | None,
        interrupted: threading.Event,
    ) -> None:
        self._runner, self._cluster, self._interrupted = runner, cluster, interrupted
        self._processes = Processes(brief, settings.workers, interrupted)
        self._wants_processes = bool(settings.workers)
        self._here_s = self._cpu_s = 0.0
        self._done_here, self._chunk_size = 0, _FIRST_CHUNK_SIZE

    def through(
        self, numbers: Iterable[int], job: Callable[[int], Job], later: int = 0
    ) -> Iterator[list[JobReport]]:
        """`job` is asked anew for each round, so the caller keeps each job's state.

        About `later` jobs will follow in other calls.
        """
        with phase(Phase.SEARCH):
            yield from self._rounds(numbers, job, later)

    def _rounds(
        self, numbers: Iterable[int], job: Callable[[int], Job], later: int
    ) -> Iterator[list[JobReport]]:
        waiting = deque(numbers)
        while waiting and not self._interrupted.is_set():
            pool = self._pool(len(waiting) + later)
            count = min(pool.size(), len(waiting)) if pool else 1
            taken = [waiting.popleft() for _ in range(min(count * self._chunk_size, len(waiting)))]
            chunks = [[job(number) for number in taken[first::count]] for first in range(count)]
            if pool:
                answered = pool.call("work", [(jobs, _REMOTE_ROUND_S) for jobs in chunks])
            else:
                answered = [self._here(chunks[0])]
            reports = {report.number: report for report in chain(*answered)}
            # Those under way come first, so that each is the first in some chunk.
            waiting.extendleft(number for number in reversed(taken) if number not in reports)
            waiting.extendleft(number for number, report in reports.items() if not report.is_done)
            # A chunk that was finished was too small. Else the next is twice what was done.
            longest = max(map(len, answered), default=1)
            self._chunk_size = longest * 8 if longest == self._chunk_size else longest * 2 + 2
            yield list(reports.values())

    def _pool(self, waiting: int) -> WorkerPool | None:
        cores = self._processes.size()
        if self._cluster or cores == 1 or waiting == 1:
            return self._cluster
        left_s = waiting * self._here_s / (self._done_here + 1)
        threads_suffice = self._cpu_s > _BUSY_SHARE * cores * self._here_s
        self._wants_processes |= left_s > _WORTH_PROCESSES_S and not threads_suffice
        return self._processes if self._wants_processes else None

    def _here(self, jobs: list[Job]) -> list[JobReport]:
        started, cpu_s = time.perf_counter(), time.process_time()
        reports = self._runner.work(jobs, _LOCAL_ROUND_S, self._interrupted)
        if self._done_here or not reports[0].is_done:  # the very first job also loads the kernels
            self._here_s += time.perf_counter() - started
            self._cpu_s += time.process_time() - cpu_s
        self._done_here += sum(report.is_done for report in reports)
        return reports
