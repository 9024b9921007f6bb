"""Holds one plan, and decodes, simulates, repairs and scores it."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.genetics.genome import decode, encode
from evohydro.models.cascade.repair.corrections import correct
from evohydro.models.cascade.river.arrays import MACHINES, Plan, River
from evohydro.models.cascade.simulation.score import simulate

_PROGRESS = 0.9
"""A repair is kept only if it leaves less than this share of the violation."""
_MACHINE_WEIGHT = 1e9
"""What no machine can do outweighs any limit that a lake misses."""


class PlanScore(NamedTuple):
    """Both are in the orders that `arrays` gives."""

    objectives: Floats
    violations: Floats

    @property
    def violation(self) -> float:
        """In total."""
        return float(self.violations.sum() + _MACHINE_WEIGHT * self.violations[MACHINES])


class Simulator:
    def __init__(self, river: River, start: Plan) -> None:
        self.river = river
        self.steps = len(river.steps) - 1
        self.plan = Plan(*(np.zeros((self.steps + 1, row.size), row.dtype) for row in start))
        self.plan.lakes[0], self.plan.units[0] = start
        # As plain numbers, which copy much faster than records.
        self._numbers = [array.view(np.float64) for array in self.plan]

    def copy_steps(self, first: int, last: int) -> list[Floats]:
        return [numbers[first : last + 1].copy() for numbers in self._numbers]

    def restore_steps(self, first: int, copies: list[Floats]) -> None:
        for numbers, copy in zip(self._numbers, copies, strict=True):
            numbers[first : first + len(copy)] = copy

    def simulate(self, first: int = 1, last: int | None = None) -> PlanScore:
        """Work out the plan as it is, from step `first` to `last`, and score those steps."""
        score = PlanScore(np.empty(4), np.empty(4))
        simulate(self.river, self.plan, first, last or self.steps, *score)
        return score

    def read(self, genome: Floats) -> PlanScore:
        """Decode a genome into the plan and simulate it, with no repair."""
        decode(self.river, genome, self.plan)
        return self.simulate()

    def genome(self) -> Floats:
        """The plan's decisions."""
        available, limits = self.river.availability, self.river.limits
        places = available["flow_gene"], available["units_gene"], limits["spill_gene"]
        genome = np.zeros(1 + max(each.max() for each in places))
        encode(self.river, self.plan, genome)
        return genome

    def repair(self, genome: Floats) -> PlanScore:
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
            encode(self.river, self.plan, genome)
            score = corrected
        return score
