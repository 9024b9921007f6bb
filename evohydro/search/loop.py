"""The generations of a run."""

import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field

import numpy as np

from evohydro.models.audit import Violation
from evohydro.models.contract import Model, Tuning
from evohydro.search import archive
from evohydro.search.engines import make_engine
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.settings import RunSpec
from evohydro.search.stopping import Budget
from evohydro.search.workers import Workers, score

# Once no schedule can be feasible, a short search for the least bad one is enough.
_GENERATIONS_IF_IMPOSSIBLE = 3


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

        def must_stop() -> bool:
            return interrupted.is_set() or time.perf_counter() - started >= self.budget.seconds

        while True:
            self._advance(must_stop)
            state.seconds = time.perf_counter() - started
            report(self._record())
            if interrupted.is_set():
                return "interrupted"
            if state.generation == 1 and state.archive.violation[0] > 0:
                state.conflicts = self.model.diagnose()
            if state.conflicts and state.generation >= _GENERATIONS_IF_IMPOSSIBLE:
                return "impossible"
            if reason := self.budget.spent(state.generation, state.seconds, state.stalled):
                return reason

    def _warm_up(self) -> Population:
        """Compile the kernels before the clock starts."""
        rng = np.random.default_rng(0)
        genome = self.model.sample(1, rng)
        weights = self.goal.matrix.sum(axis=1)[None] if self.run.algorithm.name == "auto" else None
        child = self.model.vary(genome, genome.copy(), rng)
        return score(self.model, self.goal, child, weights, np.zeros(1, dtype=np.int64))

    def _advance(self, must_stop: Callable[[], bool]) -> None:
        state = self.state
        # Each generation has its own stream, so nothing but arrays carries over to the next.
        rng = np.random.default_rng([self.run.seed, state.generation])
        if state.generation == 0:
            brood = self.engine.first(rng)
        else:
            brood = self.engine.ask(state.population, state.archive, state.generation, rng)
        seeds = rng.integers(2**31, size=len(brood.genomes))
        children = self.workers.score(brood, seeds, must_stop)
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
        )
        row = asdict(progress)
        del row["share_done"], row["best"]
        state.history.append(row | progress.best)
        return progress
