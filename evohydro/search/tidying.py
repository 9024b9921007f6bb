"""Swaps a search's solutions for equally good ones that the model prefers."""

import numpy as np

from evohydro.models.contract import Model, is_as_good
from evohydro.models.improvers import Role, Subproblem
from evohydro.models.released_hooks import improvers_of
from evohydro.search import archive
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.workers import Batch, score


def tidied(model: Model, goal: Goal, found: Population) -> Population:
    """One that gains by it may come to dominate another, which is then dropped."""
    each = (_tidiest(model, goal, found[row : row + 1]) for row in range(len(found)))
    return archive.updated(found[:0], Population.join(*each), len(found))


def _tidiest(model: Model, goal: Goal, solution: Population) -> Population:
    problem = Subproblem(goal.matrix.sum(axis=1))
    found = improvers_of(model).solve(Role.TIDY, solution.genomes[0].copy(), problem)
    for genome in () if found is None else found[::-1]:
        trial = score(model, goal, Batch(genome[None], None, np.zeros(1, np.int64)))
        if trial.violation[0] <= solution.violation[0] and is_as_good(trial.costs, solution.costs):
            return trial
    return solution
