"""Offspring for a front of two objectives that has too many points to visit each.

The front's convex hull is found by dichotomic search (Aneja and Nair, 1979): a solver starts a
schedule at the weights that lie across each of its edges. Other offspring cross an edge's ends,
or neighbours on the front, and are improved at that edge's weights.
"""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.contract import Model
from evohydro.search.engines.base import Offspring
from evohydro.search.engines.convex_hull import in_order, lower_hull, spread_over
from evohydro.search.goal import Goal
from evohydro.search.population import Population, spans

_WIDEST_RATIO = 30.0
"""Of the first weights to their middle, each way."""
_JITTER = 0.25
"""The standard deviation of a weight's logarithm."""
_CROSSOVER_CHANCE = 0.35


def first_shares(size: int) -> Floats:
    """Each objective alone, then ratios in even steps of their logarithm."""
    ratios = np.geomspace(1 / _WIDEST_RATIO, _WIDEST_RATIO, size - 2)
    return np.vstack([np.eye(2), np.column_stack([np.ones(size - 2), ratios])])


def offspring_for_weights(
    model: Model, goal: Goal, pool: Population, size: int, generation: int, rng: np.random.Generator
) -> Offspring:
    pool = pool[pool.violation == 0]
    front = in_order(*pool.costs.T)
    span = spans(pool.costs[front])
    x, y = (pool.costs[front] / span).T
    hull = np.array(lower_hull(x, y))
    slopes = -np.diff(y[hull]) / np.diff(x[hull])
    # An edge is open to gain by its length, and by the bend at its ends.
    bends = np.abs(np.diff(np.r_[np.pi / 2, np.arctan(slopes), 0.0]))
    possible_gain = np.hypot(np.diff(x[hull]), np.diff(y[hull])) * (bends[:-1] + bends[1:])
    edge = spread_over(possible_gain, size, generation, rng)
    weights = slopes[edge] * np.exp(rng.normal(0, _JITTER, size))
    ends = hull[edge], hull[edge + 1]
    near = rng.integers(ends[0], ends[1] + 1)
    first = np.choose(rng.integers(4, size=size), [*ends, near, near])
    second = np.where(first == ends[0], ends[1], ends[0])
    genomes = pool.genomes[front[first]]
    crossed = rng.random(size) < _CROSSOVER_CHANCE
    genomes[crossed] = model.vary(genomes, pool.genomes[front[second]], rng)[crossed]
    shares = np.column_stack([weights, np.ones(size)]) / span
    return Offspring(genomes, shares / shares[:, :1] @ goal.matrix.T)
