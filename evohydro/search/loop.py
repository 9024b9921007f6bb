"""The generations of a run."""

import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field

import numpy as np

from evohydro.models.audit import Violation
from evohydro.models.contract import Model, Proof, Tuning
from evohydro.search import archive, bounds
from evohydro.search.engines import make_engine
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.settings import RunSpec
from evohydro.search.stopping import Budget, share_of
from evohydro.search.workers import Workers, score

# Once no schedule can be feasible, a short search for the least bad one is enough.
_GENERATIONS_IF_IMPOSSIBLE = 3
# Of the time left, the most that a solver may take at one go.
_SHARE_FOR_SOLVER, _SHARE_FOR_BOUND = 0.6, 0.5


@dataclass(frozen=True)
class Progress:
    """Where a run stands after a generation."""

    generation: int
    evaluations: int
    seconds: float
    solutions: int
    """Feasible solutions in the archive."""
    violation: float
    """The least total violation so far; 0 once a schedule is feasible."""
    best: dict[str, float]
    """The archive's best value of each objective."""
    share_done: float
    gap: float | None = None
    """The widest gap to a bound, as a fraction, once one is known."""


@dataclass
class State:
    population: Population
    archive: Population
    last_gain: Population
    """The archive as it was when it last gained."""
    generation: int = 0
    stalled: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    history: list[dict[str, float]] = field(default_factory=list)
    conflicts: list[Violation] = field(default_factory=list)
    """The proof, if there is one, that no schedule is feasible."""
    proofs: dict[str, Proof] | None = None
    """The bounds, by cost; None until they have been sought."""


class Search:
    def __init__(self, model: Model, goal: Goal, run: RunSpec) -> None:
        self.model, self.goal, self.run = model, goal, run
        is_auto = run.algorithm.name == "auto"
        self.tuning = model.tuning(goal.cost_names) if is_auto else Tuning(generations=500)
        self.budget = Budget.of(run.stop, self.tuning)
        size = run.algorithm.population or self.tuning.population
        self.engine = make_engine(run.algorithm, model, goal, size)
        self.workers = Workers(model, goal, run.parallel.workers)
        nobody = self._warm_up()[:0]
        self.state = State(nobody, nobody, nobody)

    def finish(self, interrupted: threading.Event, report: Callable[[Progress], None]) -> str:
        """Search until a limit is reached, and say which."""
        state = self.state
        started = time.perf_counter() - state.seconds

        def seconds_left() -> float:
            spent = time.perf_counter() - started
            return 0.0 if interrupted.is_set() else self.budget.seconds - spent

        while True:
            self._advance(seconds_left)
            state.seconds = time.perf_counter() - started
            report(self._record())
            if state.proofs is None and not interrupted.is_set():
                self._prove(seconds_left)
                state.seconds = time.perf_counter() - started
            if interrupted.is_set():
                return "interrupted"
            if reason := self._reason_to_stop():
                return reason

    def _prove(self, seconds_left: Callable[[], float]) -> None:
        """That no schedule is feasible, or else how good one can be."""
        state, proofs = self.state, {}
        if state.archive.violation[0] > 0:
            state.conflicts = self.model.diagnose()
        if self.run.bound and not state.conflicts:
            allowance = share_of(seconds_left, _SHARE_FOR_BOUND)
            proofs = bounds.prove(self.model, self.goal, state.archive, allowance)
        state.proofs = proofs

    def _reason_to_stop(self) -> str | None:
        state = self.state
        if state.conflicts and state.generation >= _GENERATIONS_IF_IMPOSSIBLE:
            return "impossible"
        gap = self._widest_gap() if self.goal.size == 1 else None
        return self.budget.spent(state.generation, state.seconds, state.stalled, gap)

    @property
    def bounds(self) -> dict[str, bounds.Bound]:
        return bounds.measured(self.state.proofs or {}, self.goal, self.state.archive)

    def _warm_up(self) -> Population:
        """Compile the kernels before the clock starts."""
        rng = np.random.default_rng(0)
        genome = self.model.sample(1, rng)
        weights = self.goal.matrix.sum(axis=1)[None] if self.run.algorithm.name == "auto" else None
        child = self.model.vary(genome, genome.copy(), rng)
        return score(self.model, self.goal, child, weights, np.zeros(1, dtype=np.int64))

    def _advance(self, seconds_left: Callable[[], float]) -> None:
        state = self.state
        # Each generation has its own stream, so nothing but arrays carries over to the next.
        rng = np.random.default_rng([self.run.seed, state.generation])
        if state.generation == 0:
            brood = self.engine.first(rng)
        else:
            brood = self.engine.ask(state.population, state.archive, state.generation, rng)
        if self.run.algorithm.warm_start and not state.conflicts:
            allowance = share_of(seconds_left, _SHARE_FOR_SOLVER)
            brood = self.engine.assisted(brood, state.archive, state.generation, allowance)
        seeds = rng.integers(2**31, size=len(brood.genomes))
        children = self.workers.score(brood, seeds, lambda: seconds_left() <= 0)
        if len(children) == len(brood.genomes):
            state.population = self.engine.tell(state.population, children, rng)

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
        state = self.state
        values = state.archive.objectives[:, self.goal.columns].T
        violation = float(state.archive.violation[0])
        progress = Progress(
            generation=state.generation,
            evaluations=state.evaluations,
            seconds=round(state.seconds, 3),
            solutions=0 if violation else len(state.archive),
            violation=violation,
            best={
                objective.name: float(column.min() if objective.sense == "min" else column.max())
                for objective, column in zip(self.goal.objectives, values, strict=True)
            },
            share_done=self.budget.share_used(state.generation, state.seconds, state.stalled),
            gap=self._widest_gap(),
        )
        row = asdict(progress)
        del row["share_done"], row["best"], row["gap"]
        row |= progress.best
        if self.goal.is_weighted:
            row["weighted_sum"] = float(state.archive.costs[0, 0])
        state.history.append(row)
        return progress

    def _widest_gap(self) -> float | None:
        gaps = [bound.gap for bound in self.bounds.values() if bound.gap is not None]
        return max(gaps) if len(gaps) == self.goal.size else None
