"""Evaluates offspring in batches, on as many cores as help."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import Context, copy_context
from functools import partial
from typing import NamedTuple, Protocol, cast

import joblib
import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.contract import Model
from evohydro.models.deadline import seconds_to_deadline
from evohydro.phases import budget_clock
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.scheduler import improved

_ROUND_S = 0.5  # how long a stop may have to wait
_WORTH_SHARING_S = 0.04
"""Less work than this is done sooner than it is handed to threads."""
_IDLE_ROUNDS, _REST_ROUNDS = 3, 50
"""After so many rounds in which threads did not overlap, so many go without them."""


class Batch(NamedTuple):
    genomes: Floats
    weights: Floats | None
    seeds: Ints
    limits: Floats | None = None
    visits: Ints | None = None
    """As in `Offspring`."""

    def part(self, rows: Ints) -> "Batch":
        return Batch._make(None if array is None else array[rows] for array in self)


class RemoteWorkers(Protocol):
    """Workers on other machines."""

    def size(self) -> int: ...

    def score(self, batches: list[Batch]) -> list[Population]:
        """Nothing, if the run was interrupted and they did not answer in time."""


def score(model: Model, goal: Goal, batch: Batch) -> Population:
    genomes = improved(model, *batch)
    objectives, violations = model.evaluate(genomes)
    # A score that is not a number would compare as neither better nor worse.
    unsound = ~(np.isfinite(objectives).all(axis=1) & np.isfinite(violations).all(axis=1))
    objectives[unsound], violations[unsound] = 0.0, 1e30
    return Population(genomes, objectives, violations, goal.costs(objectives))


def cores(wanted: int | None) -> int:
    """Never more than this process may use."""
    return int(min(wanted or np.inf, joblib.cpu_count()))


class Workers:
    """Here threads serve, because kernels release the GIL. The split never changes the result."""

    def __init__(
        self, model: Model, goal: Goal, count: int | None, remote_workers: RemoteWorkers | None
    ) -> None:
        self._model, self._goal, self._remote_workers = model, goal, remote_workers
        self._threads, self._is_default = cores(count), count is None
        self._seconds_per_genome = _ROUND_S
        self._idle_rounds = self._rest_rounds = 0

    def score(self, offspring: Batch) -> Population:
        """All the offspring, or the first of them if the deadline comes meanwhile."""
        parts: list[Population] = []
        done, total = 0, len(offspring.genomes)
        while done < total and not (parts and seconds_to_deadline() <= 0):
            count = self._remote_workers.size() if self._remote_workers else self._threads
            round_s = min(_ROUND_S, seconds_to_deadline())
            each = max(1, int(round_s / self._seconds_per_genome))
            # Equal rounds, since a small last one would leave workers idle.
            rounds = math.ceil((total - done) / (each * count))
            size = count * math.ceil((total - done) / (rounds * count))
            parts += self._round(offspring, np.arange(done, min(total, done + size)), count)
            done = sum(map(len, parts))
        return Population.join(*parts)

    def lent(self) -> AbstractContextManager[object]:
        """Within this, a model's own `joblib.Parallel()` runs on these threads."""
        config = joblib.parallel_config("threading", n_jobs=self._threads)
        return cast(AbstractContextManager[object], config)

    def _round(self, offspring: Batch, rows: Ints, count: int) -> list[Population]:
        self._rest_rounds -= 1
        is_cheap = len(rows) * self._seconds_per_genome < _WORTH_SHARING_S
        if not self._remote_workers and (is_cheap or self._rest_rounds > 0):
            count = 1
        batches = [offspring.part(part) for part in np.array_split(rows, min(count, len(rows)))]
        started = budget_clock()
        if self._remote_workers:
            parts = self._remote_workers.score(batches) or self._on_threads(
                [offspring.part(rows[:1])]
            )
        else:
            parts = self._on_threads(batches)
        spent_s = (budget_clock() - started) * len(batches)
        self._seconds_per_genome = max(1e-7, spent_s / len(rows))
        return parts

    def _on_threads(self, batches: list[Batch]) -> list[Population]:
        if len(batches) == 1:
            return [score(self._model, self._goal, batches[0])]
        started, cpu_s = time.perf_counter(), time.process_time()
        parts = _together(partial(score, self._model, self._goal), batches)
        # A model that holds the GIL, or a busy machine, gains nothing from threads.
        overlapped = time.process_time() - cpu_s > 1.1 * (time.perf_counter() - started)
        self._idle_rounds = 0 if overlapped else self._idle_rounds + 1
        if self._is_default and self._idle_rounds >= _IDLE_ROUNDS:
            self._idle_rounds, self._rest_rounds = 0, _REST_ROUNDS
        return parts


def _together(work: Callable[[Batch], Population], batches: list[Batch]) -> list[Population]:
    """joblib looks for results every 10 ms, so it is asked only once they are all there."""
    ended = threading.Semaphore(0)

    def task(context: Context, batch: Batch) -> Population:
        try:
            return context.run(work, batch)  # a thread does not inherit the deadline
        finally:
            ended.release()

    parallel = joblib.Parallel(len(batches), backend="threading", return_as="generator")
    parts = parallel([joblib.delayed(task)(copy_context(), batch) for batch in batches])
    for _ in batches:
        ended.acquire(timeout=_ROUND_S)
    time.sleep(3e-4)
    return list(parts)
