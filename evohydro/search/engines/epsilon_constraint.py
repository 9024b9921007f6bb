"""Offspring for a front of two objectives, by the epsilon-constraint method (Haimes et al., 1971).

A weighted sum reaches only the front's convex hull. So each child gets a limit on one objective,
and is improved in the other objective alone. Its parents are the best known near that limit.
"""

import numpy as np

from evohydro.arrays import Flags
from evohydro.models.contract import Model
from evohydro.search.engines.base import Offspring
from evohydro.search.engines.convex_hull import in_order, lower_hull, spread_over
from evohydro.search.goal import Goal
from evohydro.search.population import Population

_NEIGHBOURS = np.array([-4, -3, -2, -1, -1, 0, 0, 1, 1, 2, 3, 4])
"""Where the first parent stands on the front, from the limit."""
_CROSSOVER_CHANCE = 0.6
_ONE_CROSSED_IN = 3
"""Of the offspring for gaps. The others go to the solver as they are."""
_WITHIN_GAP = (0.4, 0.98)
"""A loose limit finds a point wherever in the gap it lies, and a middling one halves the gap."""


def offspring_within_limits(
    model: Model, goal: Goal, pool: Population, size: int, generation: int, rng: np.random.Generator
) -> Offspring:
    """The first child has no limit, so that the far end of the front moves on too."""
    column = goal.names.index(str(model.counted_objective))
    pool = pool[pool.violation == 0]
    counts, costs = pool.costs[:, column], pool.costs[:, 1 - column]
    front = in_order(counts, costs)
    limits = np.arange(max(counts[front[0]] // 2 - 1, 0), counts[front[-1]] + 2)
    reached = (np.searchsorted(counts[front], limits, "right") - 1).clip(min=0)
    hull = front[lower_hull(counts[front], costs[front])]
    on_hull = np.interp(limits, counts[hull], costs[hull])
    chosen = spread_over(costs[front[reached]] - on_hull, size, generation, rng)

    nearest = np.abs(counts[front] - limits[chosen, None]).argmin(axis=1)
    first, second = (
        (nearest + rng.choice(_NEIGHBOURS, size)).clip(0, front.size - 1) for _ in "12"
    )
    first[0] = front.size - 1
    genomes = pool.genomes[front[first]]
    crossed = rng.random(size) < _CROSSOVER_CHANCE
    genomes[crossed] = model.vary(genomes, pool.genomes[front[second]], rng)[crossed]

    slopes = np.append(-np.diff(costs[hull]) / np.diff(counts[hull]), 0.0)
    shares = np.ones((size, 2))
    shares[:, column] = slopes[(np.searchsorted(counts[hull], limits[chosen]) - 1).clip(min=0)]
    most = limits[chosen].astype(np.float64)
    shares[0, column], most[0] = 1e-9 * np.abs(costs).max(), np.inf
    return Offspring(genomes, shares @ goal.matrix.T, most)


def offspring_for_gaps(
    model: Model, goal: Goal, pool: Population, size: int, generation: int, rng: np.random.Generator
) -> Offspring:
    """For an objective of real values: each limit lies between two neighbours on the front.

    A gap gets offspring by the square root of its area. They start from its end within the limit.
    """
    column = goal.names.index(str(model.limited_objective))
    pool = pool[pool.violation == 0]
    front = in_order(pool.costs[:, column], pool.costs[:, 1 - column])
    sides = np.abs(np.diff(pool.costs[front], axis=0))
    effort = np.sqrt(sides.prod(axis=1)).cumsum()
    places = (np.arange(size) + rng.random()) / size * effort[-1]
    gaps = np.searchsorted(effort, places)
    limits = pool.costs[front[gaps], column] + rng.uniform(*_WITHIN_GAP, size) * sides[gaps, column]
    shares = sides[gaps, ::-1] / sides[gaps, column, None]
    genomes, is_crossed = pool.genomes[front[gaps]], is_crossed_for_gaps(size, generation)
    genomes[is_crossed] = model.vary(genomes, pool.genomes[front[gaps + 1]], rng)[is_crossed]
    return Offspring(genomes, shares @ goal.matrix.T, limits)


def is_crossed_for_gaps(size: int, generation: int) -> Flags:
    return np.asarray(np.arange(size) % _ONE_CROSSED_IN == generation % _ONE_CROSSED_IN)
