"""The generations of a run."""

import math
import threading
from collections.abc import Callable
from copy import copy
from dataclasses import asdict, replace
from typing import Self

import numpy as np
from threadpoolctl import threadpool_limits

from evohydro.arrays import Floats
from evohydro.models.contract import Model, Tuning
from evohydro.models.deadline import deadline
from evohydro.phases import Phase, budget_clock, phase
from evohydro.search import archive, bounds
from evohydro.search.engines import make_engine
from evohydro.search.goal import Goal
from evohydro.search.settings import RunSpec
from evohydro.search.state import Progress, State
from evohydro.search.stopping import Budget, share_of
from evohydro.search.tidying import tidied
from evohydro.search.warm_up import warm_up
from evohydro.search.workers import Batch, RemoteWorkers, Workers, score

INTERRUPTED, PAUSED = "interrupted", "paused"
# Once no schedule can be feasible, a short search for the least bad one is enough.
# Once a problem is proved impossible, the search only looks for a least bad schedule to show.
_GENERATIONS_IF_IMPOSSIBLE = 3
# Of the time left, the most that a solver may take at one go.
_SHARE_FOR_SOLVER, _SHARE_FOR_BOUND = 0.6, 0.5
# The share of the budget by which a proof may overrun it, since half a proof is none.
OVERTIME = 0.1
# Tidying the solutions may take as long again, and this long however short the budget.
_LEAST_TIDYING_S = 2.0


def tuning_of(model: Model, goal: Goal, run: RunSpec) -> Tuning:
    is_auto = run.algorithm.name == "auto"
    tuning = model.tuning(goal.cost_names) if is_auto else Tuning(generations=500)
    return replace(tuning, population=run.algorithm.population or tuning.population)


def population_bytes(model: Model, goal: Goal, run: RunSpec) -> int:
    islands = run.algorithm.islands.count if run.algorithm.islands else 1
    return run.repeats * islands * tuning_of(model, goal, run).population * model.genes.low.nbytes


class Search:
    def __init__(
        self,
        model: Model,
        goal: Goal,
        run: RunSpec,
        state: State | None = None,
        remote_workers: RemoteWorkers | None = None,
        start: Floats | None = None,
    ) -> None:
        """`start` is a genome for the first population."""
        self._start, self._interrupted = start, threading.Event()
        self.model, self.goal, self.run, self._remote_workers = model, goal, run, remote_workers
        self.tuning = tuning_of(model, goal, run)
        if self.tuning.if_tight and model.audit(model.plain_rule().schedule):
            self.tuning = replace(self.tuning.if_tight, population=self.tuning.population)
        self.budget = Budget.of(run.stop, self.tuning)
        self.engine = make_engine(run.algorithm, model, goal, self.tuning.population)
        self.workers = Workers(model, goal, run.parallel.workers, remote_workers)
        self.state = replace(state) if state else State.empty(model, goal)

    def finish(
        self,
        interrupted: threading.Event,
        report: Callable[[Progress], None] = lambda _: None,
        keep: Callable[[State], None] = lambda _: None,
        pause_after_s: float = math.inf,
    ) -> str:
        """Search until a limit is reached, and say which.

        `keep` gets only the states that no interruption has touched, so that going on from one
        gives what an unbroken run gives.
        """
        self._interrupted = interrupted
        with phase(Phase.LOADING):
            warm_up(self.model, self.goal, self.run, self._remote_workers)
        state, pause_at_s = self.state, self.state.seconds + pause_after_s
        started = budget_clock() - state.seconds

        def seconds_left(overtime: float = 0.0) -> float:
            spent = budget_clock() - started
            return 0.0 if interrupted.is_set() else (1 + overtime) * self.budget.seconds - spent

        # One thread for BLAS: more would crowd the workers, and change the last digits of sums.
        with threadpool_limits(1), phase(Phase.SEARCH), deadline(seconds_left):
            while (needs_proof := self._needs_proof()) or not (reason := self._reason_to_stop()):
                if state.seconds > pause_at_s and not needs_proof:
                    return PAUSED
                if needs_proof:
                    self._prove(lambda: seconds_left(OVERTIME))
                    if interrupted.is_set():
                        state.rushed_within_s = 0.0
                else:
                    self._advance(seconds_left)
                state.seconds = budget_clock() - started
                progress = None if needs_proof else self._record()
                if not interrupted.is_set():
                    keep(replace(state))
                if progress:
                    report(progress)
                if interrupted.is_set():
                    return INTERRUPTED
        return reason

    def tidied(self) -> Self:
        """A copy whose solutions the model has tidied. No checkpoint holds them."""
        ends = budget_clock() + max(OVERTIME * self.budget.seconds, _LEAST_TIDYING_S)

        def seconds_left() -> float:
            return 0.0 if self._interrupted.is_set() else ends - budget_clock()

        with threadpool_limits(1), phase(Phase.POLISH), deadline(seconds_left):
            found = tidied(self.model, self.goal, self.state.archive)
        search = copy(self)
        search.state = replace(self.state, archive=found)
        return search

    @property
    def bounds(self) -> dict[str, bounds.Bound]:
        state, are_rushed = self.state, self.state.rushed_within_s < math.inf
        return bounds.measured(state.proofs or {}, self.goal, state.archive, are_rushed)

    @property
    def progress(self) -> Progress:
        state = self.state
        values = state.archive.objectives[:, self.goal.columns].T
        violation = float(state.archive.violation[0])
        return Progress(
            generation=state.generation,
            evaluations=state.evaluations,
            seconds=round(state.seconds, 3),
            solutions=0 if violation else len(state.archive),
            violation=violation,
            best={
                objective.name: float(column.min() if objective.sense == "min" else column.max())
                for objective, column in zip(self.goal.objectives, values, strict=True)
            },
            share_done=self.budget.share_used(*self._used()),
            gap=self._widest_gap(),
        )

    def _needs_proof(self) -> bool:
        state = self.state
        is_unproved = state.proofs is None or state.rushed_within_s < self.budget.seconds
        return state.generation > 0 and is_unproved

    def _prove(self, seconds_left: Callable[[], float]) -> None:
        """That no schedule is feasible, or else how good one can be."""
        state, proofs = self.state, {}
        if state.archive.violation[0] > 0:
            with phase(Phase.DIAGNOSIS), deadline(seconds_left):
                state.conflicts = self.model.diagnose()
        allowance = share_of(seconds_left, _SHARE_FOR_BOUND)
        with phase(Phase.BOUND), deadline(seconds_left) as limit:
            if self.run.bound and not state.conflicts:
                proofs = bounds.prove(self.model, self.goal, state.archive, allowance)
        state.proofs = bounds.tightest(state.proofs, proofs)
        is_rushed = limit.has_cut_work or allowance() <= 0
        state.rushed_within_s = self.budget.seconds if is_rushed else math.inf

    def _reason_to_stop(self) -> str:
        state = self.state
        if state.conflicts and state.generation >= _GENERATIONS_IF_IMPOSSIBLE:
            return "impossible"
        return self.budget.spent(*self._used()) or ""

    def _used(self) -> tuple[int, float, int, float | None]:
        """The gaps at a front's ends say nothing of its middle, so they end no search."""
        state, gap = self.state, self._widest_gap() if self.goal.size == 1 else None
        return state.generation, state.seconds, state.stalled, gap

    def _advance(self, seconds_left: Callable[[], float]) -> None:
        state = self.state
        # Each generation has its own stream, so nothing but arrays carries over to the next.
        rng = np.random.default_rng([self.run.seed, state.generation])
        if len(state.population):
            offspring = self.engine.ask(state.population, state.archive, state.generation, rng)
        else:
            offspring = self.engine.first(rng)
        if self.run.algorithm.warm_start and not state.conflicts:
            allowance = share_of(seconds_left, _SHARE_FOR_SOLVER)
            age = state.generation if len(state.population) else 0
            with phase(Phase.POLISH if age else Phase.WARM_START), self.workers.lent():
                offspring = self.engine.assisted(offspring, state.archive, age, allowance)
        if self._start is not None and not len(state.population):
            offspring.genomes[-1] = self._start
            # It enters the archive as it is, since the local search may trade one aim for another.
            given = score(self.model, self.goal, Batch(self._start[None], None, np.zeros(1, int)))
            state.archive = archive.updated(state.archive, given, self.run.algorithm.archive)
        seeds = rng.integers(2**31, size=len(offspring.genomes))
        children = self.workers.score(
            Batch(offspring.genomes, offspring.weights, seeds, offspring.limits, offspring.visits)
        )
        if len(children) == len(offspring.genomes):
            survivors = self.engine.tell(state.population, children, rng)
            state.population = self.engine.migrated(survivors, state.generation + 1)

        before = state.archive
        state.archive = archive.updated(before, children, self.run.algorithm.archive)
        state.stalled += 1
        if state.generation == 0 or (
            state.archive is not before
            and archive.gained(state.last_gain, state.archive, self.tuning.tolerance)
        ):
            state.last_gain, state.stalled = state.archive, 0
        state.generation += 1
        state.evaluations += len(children)

    def _record(self) -> Progress:
        progress = self.progress
        row = asdict(progress)
        del row["share_done"], row["best"], row["gap"]
        row |= progress.best
        if self.goal.is_weighted:
            row["weighted_sum"] = float(self.state.archive.costs[0, 0])
        self.state.history.append(row)
        return progress

    def _widest_gap(self) -> float | None:
        gaps = [bound.gap for bound in self.bounds.values() if bound.gap is not None]
        return max(gaps) if len(gaps) == self.goal.size else None
