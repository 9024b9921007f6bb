"""The island model: an engine on several populations, which pass their best round a ring."""

import numpy as np

from evohydro.search.engines.base import Engine, Offspring
from evohydro.search.population import Population
from evohydro.search.settings import Islands


class Archipelago(Engine):
    """The islands stand one after another in one population, so all are scored together."""

    def __init__(self, engine: Engine, settings: Islands) -> None:
        super().__init__(engine.model, engine.goal, engine.size * settings.count)
        self._engine, self._settings = engine, settings

    def first(self, rng: np.random.Generator) -> Offspring:
        return _joined([self._engine.first(rng) for _ in range(self._settings.count)])

    def ask(
        self, parents: Population, archive: Population, generation: int, rng: np.random.Generator
    ) -> Offspring:
        # The archive holds every island's best, so it too is open only at a migration.
        seen = archive if generation % self._settings.every == 0 else archive[:0]
        return _joined(
            [self._engine.ask(own, seen, generation, rng) for own in self._split(parents)]
        )

    def tell(
        self, parents: Population, children: Population, rng: np.random.Generator
    ) -> Population:
        pairs = zip(self._split(parents), self._split(children), strict=True)
        return Population.join(*(self._engine.tell(*pair, rng) for pair in pairs))

    def migrated(self, population: Population, generation: int) -> Population:
        if generation % self._settings.every:
            return population
        count = min(self._settings.migrants, self._engine.size // 2)
        islands = [_ranked(island) for island in self._split(population)]
        mixed = (
            Population.join(own[:-count], islands[i - 1][:count]) for i, own in enumerate(islands)
        )
        return Population.join(*map(_ranked, mixed))

    def _split(self, population: Population) -> list[Population]:
        size = self._engine.size
        return [population[first : first + size] for first in range(0, self.size, size)]


def _ranked(population: Population) -> Population:
    return population[population.best_first()]


def _joined(offspring: list[Offspring]) -> Offspring:
    weights = [offspring.weights for offspring in offspring if offspring.weights is not None]
    genomes = np.concatenate([offspring.genomes for offspring in offspring])
    if not weights:
        return Offspring(genomes)
    limits = [np.full(len(b.genomes), np.inf) if b.limits is None else b.limits for b in offspring]
    is_limited = any(offspring.limits is not None for offspring in offspring)
    return Offspring(
        genomes, np.concatenate(weights), np.concatenate(limits) if is_limited else None
    )
