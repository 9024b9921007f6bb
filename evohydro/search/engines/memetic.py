"""`auto`: a memetic algorithm (Moscato, 1989) with the model's own operators and local search.

Selection is that of NSGA-II (Deb et al., 2002), on whole arrays. With one objective it is an
elitist genetic algorithm.
"""

from functools import cached_property

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.improvers import Role
from evohydro.models.released_hooks import improvers_of
from evohydro.search.engines.base import Engine, Offspring
from evohydro.search.engines.convex_hull import in_order
from evohydro.search.engines.epsilon_constraint import (
    offspring_for_gaps,
    offspring_within_limits,
)
from evohydro.search.engines.weighted_sums import first_shares, offspring_for_weights
from evohydro.search.population import Population, scaled, spans

_MATING_CANDIDATES = 8
"""Of so many drawn at random, a parent mates with the nearest on the front."""
_WEIGHT_CONCENTRATION = 0.5
"""Of the Dirichlet distribution of the first weights. Below 1, it favours the front's edges."""
_WEIGHT_OFFSET = 1.05
"""Above 1, so that even the objective that a parent is worst at keeps some weight."""


class Memetic(Engine):
    @cached_property
    def _has_solver_starts(self) -> bool:
        return self.goal.size == 2 and Role.ROUGH_START in improvers_of(self.model)

    def first(self, rng: np.random.Generator) -> Offspring:
        genomes = self.model.sample(self.size, rng)
        if self.goal.size == 1:
            return self._with_weights(genomes, np.ones((self.size, 1)))
        costs = self.goal.costs(self.model.evaluate(genomes).objectives)
        if self._has_solver_starts:
            shares = first_shares(self.size) / spans(costs)
            return self._with_weights(genomes, shares / shares.max(axis=1, keepdims=True))
        shares = rng.dirichlet(np.full(self.goal.size, _WEIGHT_CONCENTRATION), self.size)
        return self._with_weights(genomes, shares / spans(costs))

    def ask(
        self, parents: Population, archive: Population, generation: int, rng: np.random.Generator
    ) -> Offspring:
        if self.goal.size == 1:
            first_parents, mates = (self._tournament(len(parents), rng) for _ in range(2))
            children = self.model.vary(parents.genomes[first_parents], parents.genomes[mates], rng)
            return self._with_weights(children, np.ones((self.size, 1)))

        pool = Population.join(parents, archive)
        counted = self.model.counted_objective
        if self.goal.size == 2 and counted in self.goal.names and (pool.violation == 0).any():
            return offspring_within_limits(self.model, self.goal, pool, self.size, generation, rng)
        if self._has_solver_starts and len(in_order(*pool.costs[pool.violation == 0].T)) > 1:
            fills_gaps = self.model.limited_objective in self.goal.names
            breed = offspring_for_gaps if fills_gaps else offspring_for_weights
            return breed(self.model, self.goal, pool, self.size, generation, rng)
        position = scaled(pool.costs)
        first_parents = self._from_either(len(parents), len(archive), rng)
        # Distant parts of a front have little to swap, so the nearest candidate is the mate.
        candidates = rng.integers(len(pool), size=(self.size, _MATING_CANDIDATES))
        distance = np.abs(position[candidates] - position[first_parents, None]).sum(axis=2)
        mates = candidates[np.arange(self.size), distance.argmin(axis=1)]
        children = self.model.vary(pool.genomes[first_parents], pool.genomes[mates], rng)
        # Push each child on in the objectives that its first parent is good at.
        strength = (_WEIGHT_OFFSET - position[first_parents]) ** 2
        shares = rng.exponential(size=(self.size, self.goal.size)) * strength
        return self._with_weights(children, shares / spans(pool.costs))

    def tell(
        self, parents: Population, children: Population, rng: np.random.Generator
    ) -> Population:
        everyone = Population.join(children, parents)  # a child wins a tie, so plateaus are crossed
        return everyone[everyone.best_first()[: self.size]]

    def _tournament(self, count: int, rng: np.random.Generator) -> Ints:
        """Parents stand best first, so the lower index wins."""
        return np.asarray(rng.integers(count, size=(2, self.size)).min(axis=0))

    def _from_either(self, parents: int, archived: int, rng: np.random.Generator) -> Ints:
        """The archive is drawn on in proportion to its size: it may hold far more of the front."""
        drawn = rng.integers(parents + archived, size=self.size)
        return np.where(drawn < parents, self._tournament(parents, rng), drawn)

    def _with_weights(self, genomes: Floats, cost_weights: Floats) -> Offspring:
        return Offspring(genomes, cost_weights @ self.goal.matrix.T)
