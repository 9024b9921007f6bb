"""What the search loop asks of an engine."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.contract import Model
from evohydro.search.goal import Goal
from evohydro.search.population import Population


class Offspring(NamedTuple):
    """Genomes waiting to be scored."""

    genomes: Floats
    weights: Floats | None = None
    """If given, each genome gets a local search at its row, unless that is all zeros."""
    limits: Floats | None = None
    """If given too, the search keeps within these; see `Subproblem`."""
    visits: Ints | None = None
    """The scheduler books a row for a solver by giving it a turn of 0 or more."""


class Engine(ABC):
    """Keeps nothing between generations: the population and the archive are a run's whole state."""

    def __init__(self, model: Model, goal: Goal, size: int) -> None:
        self.model = model
        self.goal = goal
        self.size = size

    def first(self, rng: np.random.Generator) -> Offspring:
        return Offspring(self.model.sample(self.size, rng))

    @abstractmethod
    def ask(
        self, parents: Population, archive: Population, generation: int, rng: np.random.Generator
    ) -> Offspring: ...

    @abstractmethod
    def tell(
        self, parents: Population, children: Population, rng: np.random.Generator
    ) -> Population:
        """The next population. In the first generation `parents` is empty."""

    def migrated(self, population: Population, generation: int) -> Population:
        """Only islands have anyone to move."""
        return population
