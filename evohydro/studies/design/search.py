"""pymoo's NSGA-II (Deb et al., 2002) over designs, which never proposes one twice.

It is a function of the seed and of the scores, so a resumed search plays itself back from those.
"""

import math
from itertools import product
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover

from evohydro.arrays import Floats, Ints
from evohydro.studies.design.space import Design, DesignSpace

_CROSSOVER_CHANCE, _JUMP_CHANCE = 0.3, 0.05
"""Of crossing two parents, and of a mutation that draws any value in place of a near one."""
_STEP_SHARE = 0.08
"""The spread of a mutation, as a share of the choice's values. It moves at least one."""
_TRIES = 8
"""Of each number of changes, before one more is made to reach an untried design."""
_CLIMBING_SHARE = 1 / 6
"""Of the offspring, which are neighbours of the design with the best net present value."""


class DesignSearch:
    def __init__(self, space: DesignSpace) -> None:
        self._space = space
        self._offspring: Any = None
        self.tried: dict[Design, None] = {}
        """In order."""
        spec, sizes, seed = space.spec, np.array(space.sizes), space.study.settings.seed
        self.budget = min(spec.most_designs, space.count)
        self._mutation = _UntriedNeighbour(self.tried, space.count)
        self._algorithm = NSGA2(
            pop_size=spec.population,
            n_offsprings=spec.population // 2,
            sampling=self._first(sizes, np.random.default_rng(seed)),
            crossover=UniformCrossover(prob=_CROSSOVER_CHANCE),
            mutation=self._mutation,
            eliminate_duplicates=False,
        )
        problem = Problem(sizes.size, len(space.objectives), n_ieq_constr=1, xl=0, xu=sizes - 1)
        self._algorithm.setup(problem, termination=NoTermination(), seed=seed)

    def _first(self, sizes: Ints, rng: np.random.Generator) -> Ints:
        """All designs if the budget allows; else the extremes, and a Latin hypercube."""
        space, count = self._space, self._space.spec.population
        named = [space.reference] if space.reference else []
        if space.count <= self.budget:
            return np.array(list(dict.fromkeys([*named, *product(*map(range, sizes))])))
        strata = np.column_stack([rng.permutation(count) + rng.random(count) for _ in sizes])
        drawn = map(tuple, (strata / count * sizes).astype(int).tolist())
        extremes = [space.cheapest, tuple((sizes - 1).tolist())]
        return np.array(list(dict.fromkeys([*named, *extremes, *drawn]))[:count])

    def ask(self) -> list[Design]:
        """The next designs, or none once the budget is spent."""
        if (left := self.budget - len(self.tried)) <= 0:
            return []
        self._offspring = self._algorithm.ask()[:left]
        designs = _designs(self._offspring)
        self.tried.update(dict.fromkeys(designs))
        return designs

    def tell(
        self, scores: dict[Design, tuple[Floats, float]], most_valuable: Design | None = None
    ) -> None:
        """Parents are scored anew too, since the economics' reference may have changed."""
        self._mutation.most_valuable = most_valuable
        for members in (self._algorithm.pop, self._offspring):
            if members is not None and len(members):
                costs, violation = map(
                    np.array, zip(*map(scores.__getitem__, _designs(members)), strict=True)
                )
                members.set(F=costs, G=violation[:, None], CV=violation[:, None])
        self._algorithm.tell(infills=self._offspring)


def _designs(members: Any) -> list[Design]:
    return list(map(tuple, members.get("X").astype(int).tolist()))


class _UntriedNeighbour(Mutation):  # type: ignore[misc]
    """Leaves a new design as crossover made it, and moves a known one until it is new."""

    def __init__(self, tried: dict[Design, None], count: int) -> None:
        super().__init__(prob=1.0)
        self._tried, self._count = tried, count
        self.most_valuable: Design | None = None

    def _do(self, problem: Any, genes: Ints, *, random_state: Any, **_: Any) -> Ints:
        sizes, taken, rows = problem.xu.astype(int) + 1, set(self._tried), []
        parents = genes.astype(int)
        if self.most_valuable:
            parents[: math.ceil(_CLIMBING_SHARE * len(parents))] = self.most_valuable
        for parent in parents:
            child, tries = parent, 0
            while tuple(child.tolist()) in taken and len(taken) < self._count:
                child, tries = _moved(parent, sizes, 1 + tries // _TRIES, random_state), tries + 1
            taken.add(tuple(child.tolist()))
            rows.append(child)
        return np.array(rows)


def _moved(design: Ints, sizes: Ints, changes: int, rng: np.random.Generator) -> Ints:
    if changes > 2 * sizes.size:
        return rng.integers(sizes)
    moved = design.copy()
    for choice in rng.integers(sizes.size, size=changes):
        step = max(round(abs(rng.normal(0, _STEP_SHARE * sizes[choice]))), 1) * rng.choice((-1, 1))
        jumps = rng.random() < _JUMP_CHANCE
        moved[choice] = rng.integers(sizes[choice]) if jumps else moved[choice] + step
    return np.asarray(moved.clip(0, sizes - 1))
