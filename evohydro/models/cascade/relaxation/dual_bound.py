"""The Lagrangian dual bound: multipliers found on a sample of points give a proof for all.

A *pricing problem* finds the cheapest point at the reduced costs, among all that a sample stands
for. By weak duality those points give a bound, however rough the multipliers are. But where the
sample has no solution, or barely one, the multipliers diverge, and so does the bound.

The points that undercut the sample are just those that it lacks, so they join it and it is solved
again. This is column generation: Dantzig and Wolfe (1960), "Decomposition principle for linear
programs", Operations Research 8(1), 101-111.
"""

import math
from collections.abc import Callable

from evohydro.arrays import Floats
from evohydro.models.cascade.relaxation.interior_point import MasterProgram, MasterSolution
from evohydro.models.deadline import allowance

PricingProblem = Callable[[Floats], Floats | None]
"""Each step's cheapest point at these reduced costs. None if the deadline is too near."""

_CLOSE = 0.01
"""A bound within this share of the sample's own cost needs no other round."""
_MOST_ROUNDS, _MOST_POINTS = 8, 400_000
"""The points are summed over the rounds, so a large programme gets fewer."""


class DualBound:
    def __init__(
        self, program: MasterProgram, solution: MasterSolution, pricing: dict[int, PricingProblem]
    ) -> None:
        """`pricing` is by the index of each kind of block that is a sample."""
        self._program, self._pricing = program, pricing
        self._solution: MasterSolution | None = solution
        self._found: dict[int, Floats] = {}
        """The cheapest points at the solution's reduced costs, so far."""
        self._best, self._has_tried_zero = -math.inf, False
        points = sum(math.prod(points.shape[:2]) for _, points in program.blocks)
        self._rounds_left = min(_MOST_ROUNDS, _MOST_POINTS // points)

    def least_cost(self) -> float:
        """The best proven before the run's deadline, or -inf. A later call carries on."""
        with allowance():
            while self._solution is not None and self._price(self._solution.reduced_costs):
                proven = self._program.least_cost(self._solution, self._found)
                self._best = max(self._best, proven)
                self._solution, self._found = self._next(self._solution, proven), {}
        return self._best

    def _price(self, reduced_costs: Floats) -> bool:
        for index, find_cheapest in self._pricing.items():
            if index not in self._found:
                if (found := find_cheapest(reduced_costs[self._program.blocks[index][0]])) is None:
                    return False
                self._found[index] = found
        return True

    def _next(self, last: MasterSolution, proven: float) -> MasterSolution | None:
        """Multipliers that may prove more. The last resort is none at all: the trivial bound."""
        if self._has_tried_zero:
            return None
        sampled = self._program.least_cost(last)
        is_close = sampled - proven <= _CLOSE * abs(sampled) + last.precision
        if self._rounds_left and not (is_close or last.is_cut_short):
            self._rounds_left -= 1
            for index, points in self._found.items():
                self._program.extend(index, points)
            return self._program.solve_by_interior_point()
        self._has_tried_zero = True
        unpriced = self._program.solve_by_interior_point(0)
        return unpriced if self._program.least_cost(unpriced) > self._best else None
