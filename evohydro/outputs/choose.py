"""Choosing one solution from a front."""

from evohydro.arrays import Floats
from evohydro.search.population import scaled


def knee(costs: Floats) -> int:
    """The row that bulges furthest towards the ideal, with each objective scaled by its range."""
    return int(scaled(costs).sum(axis=1).argmin())
