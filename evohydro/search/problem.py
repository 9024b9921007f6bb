"""Any model as a pymoo Problem, with its repair and its operators."""

from copy import copy
from typing import Any, Self

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from evohydro.arrays import Floats
from evohydro.models.contract import Model, Outcome, Scores, repaired
from evohydro.search.goal import Goal

# pymoo has no type information, so to mypy its classes are Any.
# mypy: disable-error-code="misc"


class ScheduleProblem(Problem):
    """Minimises the goal's costs: an objective to maximise appears negated in `F`.

    Give an algorithm `repair=problem.repair`, so that corrections reach its genomes.
    `sampling` and `crossover` are the model's own operators, for those who want them.
    """

    def __init__(self, model: Model, goal: Goal) -> None:
        super().__init__(
            n_var=model.genes.low.size,
            n_obj=goal.size,
            n_ieq_constr=len(model.constraints),
            xl=model.genes.low,
            # pymoo's operators divide by the range, and a fixed gene has none.
            xu=np.maximum(model.genes.high, model.genes.low + 1e-9),
            vtype=float,
        )
        self.model = model
        self.goal = goal
        self.repair = _ModelRepair(self)
        self.sampling = _ModelSampling(self)
        self.crossover = _ModelCrossover(self, n_parents=2, n_offsprings=1, prob=1.0)
        self._last: tuple[Floats, Scores] | None = None

    def repaired(self, genomes: Floats) -> tuple[Floats, Scores]:
        """Repaired copies and their scores. Scoring a batch just repaired costs no second pass."""
        last = self._last
        if last is None or not np.array_equal(last[0], genomes):
            copies = within_range(self.model, genomes)
            last = self._last = copies, self.model.evaluate(copies)
        return last[0].copy(), last[1]

    def outcome(self, genome: Floats) -> Outcome:
        """The schedule that was scored, even if the algorithm or a plug-in skips the repair."""
        return self.model.outcome(repaired(self.model, genome))

    def _evaluate(self, genomes: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self.repaired(genomes)[1]
        out["F"], out["G"] = self.goal.costs(scores.objectives), scores.violations


def within_range(model: Model, genomes: Floats) -> Floats:
    """A copy that a kernel can take, whatever made the genomes."""
    clipped = np.clip(genomes, model.genes.low, model.genes.high)
    return np.ascontiguousarray(clipped, dtype=np.float64)


def is_playable(model: Model, genomes: Floats) -> bool:
    """Whether stored genomes are safe for kernels, which index by whole genes and check nothing."""
    low, high, whole = model.genes
    if genomes.dtype != np.float64 or genomes.shape[1:] != low.shape:
        return False
    beyond = np.abs(genomes - genomes.clip(low, high))
    return bool(np.isfinite(genomes).all() and (beyond[:, whole] < 0.5).all())


class _ModelOperator:
    """Remembers its problem, since pymoo may hand it a user's wrapper, which has no model."""

    def __init__(self, problem: ScheduleProblem, **settings: Any) -> None:
        super().__init__(**settings)
        self._own = problem

    def _unwrapped(self, problem: Problem) -> ScheduleProblem:
        return problem if isinstance(problem, ScheduleProblem) else self._own

    def __deepcopy__(self, _: object) -> Self:
        """pymoo copies an algorithm with its operators, and the model must not be copied too."""
        return copy(self)


class _ModelRepair(_ModelOperator, Repair):
    def _do(self, problem: Problem, genomes: Floats, **_: Any) -> Floats:
        return self._unwrapped(problem).repaired(genomes)[0]


class _ModelSampling(_ModelOperator, Sampling):
    def _do(
        self, problem: Problem, count: int, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        return self._unwrapped(problem).model.sample(count, random_state)


class _ModelCrossover(_ModelOperator, Crossover):
    def _do(
        self, problem: Problem, parents: Floats, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        first_parents, mates = np.ascontiguousarray(parents)
        return self._unwrapped(problem).model.vary(first_parents, mates, random_state)[None]
