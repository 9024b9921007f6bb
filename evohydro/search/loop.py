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
from evohydro.models.deadline import (
    allowance,
    countdown,
    deadline,
    lasting,
    seconds_to_deadline,
    share_of_time,
)
from evohydro.phases import Phase, budget_clock, phase
from evohydro.search import archive, bounds
from evohydro.search.engines import make_engine
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.scheduler import Scheduler
from evohydro.search.settings import RunSpec
from evohydro.search.state import Progress, State
from evohydro.search.stopping import Budget
from evohydro.search.tidying import tidied
from evohydro.search.warm_up import warm_up
from evohydro.search.workers import Batch, RemoteWorkers, Workers, score

INTERRUPTED, PAUSED = "interrupted", "paused"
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
        self._scheduler = Scheduler(model, goal)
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
        in_budget, in_overtime = (
            lasting(share * self.budget.seconds - state.seconds, interrupted)
            for share in (1, 1 + OVERTIME)
        )
        # One thread for BLAS: more would crowd the workers, and change the last digits of sums.
        with threadpool_limits(1), phase(Phase.SEARCH), deadline(in_budget):
            while (needs_proof := self._needs_proof()) or not (reason := self._reason_to_stop()):
                if state.seconds > pause_at_s and not needs_proof:
                    return PAUSED
                if needs_proof:
                    with deadline(in_overtime):
                        self._prove()
                    if interrupted.is_set():
                        state.rushed_within_s = 0.0
                else:
                    self._advance()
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
        allowed = lasting(max(OVERTIME * self.budget.seconds, _LEAST_TIDYING_S), self._interrupted)
        with threadpool_limits(1), phase(Phase.POLISH), deadline(allowed):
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

    def _prove(self) -> None:
        """That no schedule is feasible, or else how good one can be."""
        state, proofs = self.state, {}
        if state.archive.violation[0] > 0:
            with phase(Phase.DIAGNOSIS):
                state.conflicts = self.model.diagnose()
        allowed = share_of_time(_SHARE_FOR_BOUND)
        with phase(Phase.BOUND), deadline(countdown()) as limit, allowance(allowed):
            if self.run.bound and not state.conflicts:
                proofs = bounds.prove(self.model, self.goal, state.archive)
            is_rushed = limit.has_cut_work or seconds_to_deadline() <= 0
        state.proofs = bounds.tightest(state.proofs, proofs)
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

    def _advance(self) -> None:
        """One generation of the memetic algorithm. The other engines skip the improvers."""
        state, engine = self.state, self.engine
        # Each generation has its own stream, so nothing but arrays carries over to the next.
        rng = np.random.default_rng([self.run.seed, state.generation])
        # Selection, crossover and mutation, which also aim each offspring at a subproblem.
        if age := state.generation if len(state.population) else 0:
            offspring = engine.ask(state.population, state.archive, age, rng)
        else:
            offspring = engine.first(rng)
        # The solvers whose turn it is.
        if self.run.algorithm.warm_start and not state.conflicts:
            doing, allowed = (
                Phase.POLISH if age else Phase.WARM_START,
                share_of_time(_SHARE_FOR_SOLVER),
            )
            with phase(doing), allowance(allowed), self.workers.lent():
                offspring = self._scheduler.with_solvers(offspring, state.archive, age)
        if self._start is not None and not age:
            offspring.genomes[-1] = self._start
            # It enters the archive as it is, since the local search may trade one aim for another.
            given = score(self.model, self.goal, Batch(self._start[None], None, np.zeros(1, int)))
            state.archive = archive.updated(state.archive, given, self.run.algorithm.archive)
        # Local search, repair and scoring, on the workers.
        genomes, weights, limits, visits = offspring
        seeds = rng.integers(2**31, size=len(genomes))
        children = self.workers.score(Batch(genomes, weights, seeds, limits, visits))
        # Survival, unless the deadline left some unscored.
        if len(children) == len(genomes):
            survivors = engine.tell(state.population, children, rng)
            state.population = engine.migrated(survivors, state.generation + 1)
        self._archive(children)

    def _archive(self, children: Population) -> None:
        """Keep the best, and count the generation."""
        state, before = self.state, self.state.archive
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
