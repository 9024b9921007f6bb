"""Where a search stands: all that it needs to go on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from typing import Self

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.audit import Violation
from evohydro.models.contract import Model, Proof
from evohydro.search import archive, bounds
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.problem import is_playable
from evohydro.search.workers import Batch, score

RELEASE = version("evohydro")


@dataclass(frozen=True)
class Progress:
    """Where a run stands after a generation.

    Examples:
        >>> seen = []
        >>> result = evohydro.run("household-summer", generations=3, progress=seen.append)
        >>> seen[-1].generation, seen[-1].best["fuel_cost"] <= seen[0].best["fuel_cost"]
        (3, True)
    """

    generation: int
    """How many are done."""
    evaluations: int
    """Candidates scored. The simulations within local search and solvers are not counted."""
    seconds: float
    """Spent so far, apart from compiling."""
    solutions: int
    """Feasible solutions in the archive."""
    violation: float
    """The least total violation so far; 0 once a schedule is feasible."""
    best: dict[str, float]
    """The archive's best value of each objective."""
    share_done: float
    """Of the budget, from 0 to 1."""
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
    """A row a generation. A copy of the state shares the list, and may see later rows."""
    conflicts: list[Violation] = field(default_factory=list)
    """The proof, if there is one, that no schedule is feasible."""
    proofs: dict[str, Proof] | None = None
    """The bounds, by cost; None until they have been sought."""
    rushed_within_s: float = math.inf
    """The budget that cut the proofs short, if one did. A longer one seeks them again."""
    release: str = RELEASE
    """Whose rules gave the scores and proofs. Empty for 0.1.0, which did not say."""

    @classmethod
    def empty(cls, model: Model, goal: Goal) -> Self:
        nobody = Population(*(np.empty((0, width)) for width in _widths(model, goal)))
        return cls(nobody, nobody, nobody)

    @classmethod
    def merged(cls, states: Mapping[int, "State"], cap: int) -> Self:
        """Several seeds' searches as one, with the tightest of their proofs."""
        each = [states[seed] for seed in sorted(states)]
        found = each[0].archive
        for state in each:
            found = archive.updated(found, state.archive, cap)
        return cls(
            population=found,
            archive=found,
            last_gain=found,
            generation=max(state.generation for state in each),
            evaluations=sum(state.evaluations for state in each),
            seconds=sum(state.seconds for state in each),
            conflicts=next((state.conflicts for state in each if state.conflicts), []),
            proofs=bounds.tightest(*(state.proofs for state in each)),
            rushed_within_s=max(
                (state.rushed_within_s for state in each if state.proofs), default=math.inf
            ),
        )

    def rescored(self, model: Model, goal: Goal, cap: int) -> Self:
        """By this release's rules: what another one allowed must not stay the best for ever."""
        if self.release == RELEASE:
            return self
        genomes = model.migrated(Population.join(self.archive, self.population).genomes)
        everyone = score(model, goal, Batch(genomes, None, np.zeros(len(genomes), np.int64)))
        found = archive.updated(everyone[:0], everyone, cap)
        are_rushed = self.rushed_within_s < math.inf
        # Earlier generations keep the bound that they were measured against.
        measured = bounds.measured(self.proofs or {}, goal, self.archive, are_rushed)
        old_bounds = {f"{name}.bound": bound.value for name, bound in measured.items()}
        return replace(
            self,
            population=everyone[len(self.archive) :],
            archive=found,
            last_gain=found,
            stalled=self.stalled if np.array_equal(found.costs, self.archive.costs) else 0,
            history=[old_bounds | row for row in self.history[: self.generation]],
            conflicts=[],
            proofs=None,
            rushed_within_s=math.inf,
            release=RELEASE,
        )

    def fits(self, model: Model, goal: Goal) -> bool:
        """Whether a stored state could have come from this problem.

        Another release's may have fewer genes or objectives, until it is `rescored`.
        """
        _, objectives, *others = _widths(model, goal)
        if self.release != RELEASE and self.archive.objectives.ndim == 2:
            objectives = min(objectives, self.archive.objectives.shape[1])
        return len(self.archive) > 0 and all(
            [array.shape for array in vars(part).values()][1:]
            == [(len(part), width) for width in (objectives, *others)]
            and is_playable(model, self._genomes_of(part, model))
            for part in (self.population, self.archive, self.last_gain)
        )

    def _genomes_of(self, part: Population, model: Model) -> Floats:
        return part.genomes if self.release == RELEASE else model.migrated(part.genomes)


def _widths(model: Model, goal: Goal) -> tuple[int, ...]:
    return model.genes.low.size, len(model.objectives), len(model.constraints), goal.size
