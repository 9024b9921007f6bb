"""Scored genomes as whole arrays, and the ways to rank them."""

from dataclasses import dataclass
from typing import Self

import moocore
import numpy as np

from evohydro.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Population:
    genomes: Floats
    objectives: Floats
    violations: Floats
    costs: Floats

    @classmethod
    def join(cls, *parts: "Population") -> Self:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(arrays) for arrays in columns))

    def __len__(self) -> int:
        return len(self.genomes)

    def __getitem__(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(*(array[rows] for array in vars(self).values()))

    @property
    def violation(self) -> Floats:
        return np.asarray(self.violations.sum(axis=1))

    def best_first(self) -> Ints:
        """NSGA-II's order: by violation, front and crowding; repeats of a score come last."""
        violation = self.violation
        repeated = ~first_of_kind(np.column_stack([self.costs, violation]))
        if self.costs.shape[1] == 1:
            return np.lexsort((self.costs[:, 0], violation, repeated))
        front, room = np.zeros(len(self)), np.zeros(len(self))
        ranked = np.flatnonzero((violation == 0) & ~repeated)
        if ranked.size:
            front[ranked] = moocore.pareto_rank(self.costs[ranked])
        for level in np.unique(front[ranked]):
            members = ranked[front[ranked] == level]
            room[members] = crowding_distance(self.costs[members])
        return np.lexsort((-room, front, violation, repeated))


def first_of_kind(rows: Floats) -> Flags:
    """Which rows equal no earlier row."""
    order = np.lexsort(rows.T)
    first = np.ones(len(rows), dtype=np.bool_)
    first[order[1:]] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    return first


def scaled(costs: Floats) -> Floats:
    """Each column from 0 at its best to 1 at its worst; 0 throughout if it does not vary."""
    return np.asarray((costs - costs.min(axis=0)) / spans(costs))


def spans(costs: Floats) -> Floats:
    """Each column's range, where a range of 0 counts as 1."""
    span = np.ptp(costs, axis=0)
    return np.where(span > 0, span, 1.0)


def crowding_distance(costs: Floats) -> Floats:
    distance = np.zeros(len(costs))
    for column in scaled(costs).T:
        if column.any():
            order = np.argsort(column, kind="stable")
            distance[order[1:-1]] += column[order[2:]] - column[order[:-2]]
            distance[order[[0, -1]]] = np.inf
    return distance
