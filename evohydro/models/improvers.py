"""The ways in which a model makes a genome better: its local search, and its solvers."""

from collections.abc import Callable, Iterable
from enum import Enum
from typing import NamedTuple

from evohydro.arrays import Floats, Ints


class Role(Enum):
    """What an improver is for, which tells the scheduler when to call it and on what.

    Attributes:
        LOCAL_SEARCH: Improves each offspring, which is not yet repaired.
        WARM_START: Solves for the first population. Its weights have a row for each member, and it
            returns a row of genes for each of the first few.
        ROUGH_START: Solves for one genome, so quickly that a front of two objectives can ask for
            dozens. It then takes the place of the warm start.
        POLISH: Tries a solver on the best genome so far, in each generation.
        POLISH_FRONT: Tries a solver on one point of a front, under a limit.
        TIDY: When the search has ended, returns ever tidier rows of genes for a solution, such as
            ones that waste less water. The last that proves no worse takes its place.

    Examples:
        >>> from evohydro.plugin import Role
        >>> model = evohydro.load("household-summer").model
        >>> [each.role for each in model.improvers()] == [Role.LOCAL_SEARCH]
        True
    """

    LOCAL_SEARCH = "local search"
    WARM_START = "warm start"
    ROUGH_START = "rough start"
    POLISH = "polish"
    POLISH_FRONT = "polish of a front"
    TIDY = "tidying"


class Subproblem(NamedTuple):
    """What an improver is to aim at: one cost, and perhaps one limit.

    Attributes:
        weights: `weights @ objectives` is the cost, so an objective to maximise has a negative one.
        limit: The most that the model's `counted_objective`, or the cost of its
            `limited_objective`, may be. That objective's weight then only says what one more is
            likely to gain. It is None unless a front is traced by limits, and inf at its far end.
        seed: For a local search, its only source of randomness.
        turn: For a polish, the generation, so that a slow solver can let most pass. For a front's,
            how often the search has been round all the limits.

    Examples:
        The least fuel cost, with two starts at most:

        >>> import numpy as np
        >>> from evohydro.plugin import Subproblem
        >>> Subproblem(np.array([1.0, 0.0, 0.0]), limit=2).turn
        0
    """

    weights: Floats
    limit: float | None = None
    seed: int = 0
    turn: int = 0


class Improver(NamedTuple):
    """One way to a better genome. Of several in a role, the first that returns one is taken.

    Attributes:
        role: What it is for.
        solve: Takes a genome, which it may overwrite, and a `Subproblem`. Returns a genome to be
            scored, or None to pass. Given time enough, it always returns the same.
        has_proved: For a warm start: whether it has just proved its genome optimal for some
            weights, which spares that genome the local search.

    Examples:
        >>> import numpy as np
        >>> from evohydro.plugin import Improver, Role, Subproblem
        >>> rounding = Improver(Role.LOCAL_SEARCH, lambda genome, problem: genome.round())
        >>> rounding.solve(np.array([0.2, 0.9]), Subproblem(np.ones(1))).tolist()
        [0.0, 1.0]
    """

    role: Role
    solve: Callable[[Floats, Subproblem], Floats | None]
    has_proved: Callable[[Floats], bool] | None = None


class Improvers:
    """A model's list, to be asked by role."""

    def __init__(self, listed: Iterable[Improver]) -> None:
        self._listed = list(listed)

    def __contains__(self, role: Role) -> bool:
        return any(each.role is role for each in self._listed)

    def solve(self, role: Role, genome: Floats, problem: Subproblem) -> Floats | None:
        for each in self._listed:
            if each.role is role and (found := each.solve(genome, problem)) is not None:
                return found
        return None

    def has_proved(self, weights: Floats) -> bool:
        return any(each.has_proved and each.has_proved(weights) for each in self._listed)

    def search_locally(
        self, genomes: Floats, weights: Floats, limits: Floats | None, seeds: Ints
    ) -> None:
        """On each row, in place."""
        most = [None] * len(genomes) if limits is None else map(float, limits)
        for row, problem in enumerate(map(Subproblem, weights, most, map(int, seeds))):
            if (found := self.solve(Role.LOCAL_SEARCH, genomes[row], problem)) is not None:
                genomes[row] = found
