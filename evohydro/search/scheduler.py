"""Says which of a model's improvers gets which offspring, in which generation, and runs them.

Solvers that need the whole population run here, before the offspring are scored. The others are
only booked, in `Offspring.visits`, and run with the local search on whichever worker scores them.
"""

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.contract import Model
from evohydro.models.improvers import Role, Subproblem
from evohydro.models.released_hooks import improvers_of
from evohydro.search.engines.base import Offspring
from evohydro.search.engines.epsilon_constraint import is_crossed_for_gaps
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.problem import within_range

_ROUGH_GENERATIONS = 3
"""After the first, the generations in which half of the offspring get a rough start."""
_POLISHES_OF_END = 4
"""The generations in which the best end of such a front is polished."""
_FIRST_FRONT_POLISH = 3
"""By this generation, the local search has found schedules for a solver to start from."""


class Scheduler:
    def __init__(self, model: Model, goal: Goal) -> None:
        self._model, self._goal, self._improvers = model, goal, improvers_of(model)
        self._starts_roughly = goal.size == 2 and Role.ROUGH_START in self._improvers

    def with_solvers(self, offspring: Offspring, archive: Population, generation: int) -> Offspring:
        """Offspring without weights come from an engine that takes no help."""
        if (weights := offspring.weights) is None:
            return offspring
        rows, is_limited = np.arange(len(offspring.genomes)), offspring.limits is not None
        if self._starts_roughly and not is_limited:
            is_due = (generation == 0) | ((generation <= _ROUGH_GENERATIONS) & (rows % 2 == 1))
            offspring = offspring._replace(visits=np.where(is_due, 0, -1))
        elif generation == 0:
            self._warm_start(offspring.genomes, weights)
        elif is_limited and self._model.limited_objective in self._goal.names:
            is_crossed = is_crossed_for_gaps(rows.size, generation)
            return offspring._replace(
                visits=np.where(is_crossed, -1, generation * rows.size + rows)
            )
        elif is_limited and Role.POLISH_FRONT in self._improvers:
            return self._with_next_limits(offspring, archive, generation)
        is_end_due = self._starts_roughly and generation <= _POLISHES_OF_END
        if generation and (self._goal.size == 1 or is_end_due):
            self._polish_best(offspring, archive, generation)
        return offspring

    def _warm_start(self, genomes: Floats, weights: Floats) -> None:
        starts = self._improvers.solve(Role.WARM_START, genomes[0].copy(), Subproblem(weights))
        if starts is not None and len(starts):
            genomes[: len(starts)] = starts
            if self._goal.size == 1:
                # A solver's schedule is far ahead of random ones, so they need not delay it.
                weights[0 if self._improvers.has_proved(weights[0]) else len(starts) :] = 0.0

    def _polish_best(self, offspring: Offspring, archive: Population, generation: int) -> None:
        """On a front, the end that is best in the model's main objective."""
        assert offspring.weights is not None
        column = 0 if self._goal.is_weighted else int(np.argmin(self._goal.columns))
        best = archive.genomes[archive.costs[:, column].argmin()].copy()
        problem = Subproblem(self._goal.matrix[:, column].copy(), turn=generation)
        if (polished := self._improvers.solve(Role.POLISH, best, problem)) is not None:
            offspring.genomes[0], offspring.weights[0] = polished, self._goal.matrix[:, column]
            if offspring.limits is not None:
                offspring.limits[0] = np.inf

    def _with_next_limits(
        self, offspring: Offspring, archive: Population, generation: int
    ) -> Offspring:
        """Half the offspring take the next limits, each from the best schedule known within it."""
        assert offspring.limits is not None
        counts = archive.costs[:, self._goal.names.index(str(self._model.counted_objective))]
        visits = np.full(len(offspring.genomes), -1)
        rows = np.arange(len(visits) // 2, len(visits))
        if generation >= _FIRST_FRONT_POLISH:
            turns = (generation - _FIRST_FRONT_POLISH) * rows.size + np.arange(rows.size)
            visits[rows], offspring.limits[rows] = np.divmod(turns, int(counts.max()) + 1)
            order = np.argsort(counts)
            within = np.searchsorted(counts[order], offspring.limits[rows], "right") - 1
            offspring.genomes[rows] = archive.genomes[order[within.clip(min=0)]]
        return offspring._replace(visits=visits)


def improved(
    model: Model,
    genomes: Floats,
    weights: Floats | None,
    seeds: Ints,
    limits: Floats | None,
    visits: Ints | None,
) -> Floats:
    """A worker's part: any solver that was booked, and then the local search."""
    genomes = within_range(model, genomes)
    if weights is None:
        return genomes
    improvers, role = improvers_of(model), Role.ROUGH_START if limits is None else Role.POLISH_FRONT
    for row, visit in enumerate(() if visits is None else visits.tolist()):
        problem = Subproblem(weights[row], None if limits is None else float(limits[row]), 0, visit)
        if (
            visit >= 0
            and (found := improvers.solve(role, genomes[row].copy(), problem)) is not None
        ):
            genomes[row] = within_range(model, found)
    if limits is not None:
        improvers.search_locally(genomes, weights, limits, seeds)
    elif (rows := weights.any(axis=1)).any():
        improvers.search_locally(searched := genomes[rows], weights[rows], None, seeds[rows])
        genomes[rows] = searched
    return genomes
