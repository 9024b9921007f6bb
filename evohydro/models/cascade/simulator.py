"""Holds one plan, and plays, repairs and scores it."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Records
from evohydro.models.cascade.genome import decode, encode
from evohydro.models.cascade.kernel import play
from evohydro.models.cascade.repair import correct
from evohydro.models.cascade.river import CELL, MACHINES, River

_PROGRESS = 0.9
"""A repair is kept only if it leaves less than this share of the violation."""


class Score(NamedTuple):
    objectives: Floats
    violations: Floats

    @property
    def violation(self) -> float:
        """In total. What no machine can do outweighs whatever a lake suffers."""
        return float(self.violations.sum() + 1e9 * self.violations[MACHINES])


class Simulator:
    def __init__(self, river: River, start: Records) -> None:
        self.river = river
        self.steps = len(river.limits) - 1
        self.plan = np.zeros(river.limits.shape, CELL)
        self.plan[0] = start
        self.rows = self.plan.view(np.float64)
        """The plan as plain numbers, which copy much faster than records."""

    def play(self, first: int = 1, last: int | None = None) -> Score:
        score = Score(np.empty(4), np.empty(4))
        play(self.river, self.plan, first, last or self.steps, *score)
        return score

    def read(self, genome: Floats) -> Score:
        decode(self.river, genome, self.plan)
        return self.play()

    def repair(self, genome: Floats) -> Score:
        """Repair a genome in place, leaving its plan here.

        It ends on a genome that is feasible or that one more correction fails to improve. Either
        holds again at the next call, so repairing twice changes nothing.
        """
        score = self.read(genome)
        encode(self.river, self.plan, genome)
        trial = genome.copy()
        while score.violation > 0:
            correct(self.river, self.plan, 1, self.steps)
            encode(self.river, self.plan, trial)
            corrected = self.read(trial)
            if not corrected.violation < _PROGRESS * score.violation:
                return self.read(genome)
            genome[:], score = trial, corrected
        return score
