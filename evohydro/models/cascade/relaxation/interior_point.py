"""A primal-dual interior-point method for the master programme of a Dantzig-Wolfe decomposition.

The programme is to minimise c'x subject to Ax = b. Its variables come in small *blocks*, each a
convex combination of some points: x = P'w, with weights w >= 0 that sum to 1 and a row of P for
each point. A variable with two bounds, or a row's slack, is a block of two points.

HiGHS needs a column for each weight, and takes ten times as long. Here the weights are eliminated
block by block, so that an iteration costs one sparse factorisation of the size of the rows.

The method is the predictor-corrector of Mehrotra (1992), "On the implementation of a primal-dual
interior point method", SIAM Journal on Optimization 2(4), 575-601. With multipliers y for the rows
and u for a block's sum, the dual slacks are s = P(c - A'y) - u >= 0. The start is dual feasible and
its weights sum to 1, so Newton's equations for a step towards w * s = m are

    A P'dw = b - Ax,    sum(dw) = 0,    ds = -P A'dy - du,    s * dw + w * ds = m - w * s.

Write D = w / s for the `scaling`, and r = m / s - w for the scaled `complementarity` residual. Let
Q be the points less their mean under D. Eliminating du, ds and dw leaves the normal equations

    A (Q'DQ) A'dy = b - Ax - A Q'r,    and then    ds = sum(r) / sum(D) - Q A'dy,    dw = r - D ds.

The predictor has m = 0. The corrector has m = sigma * mu - dw * ds, with the predictor's dw and ds,
where mu is the mean of w * s and sigma the square of the share of it that the predictor leaves.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, bsr_array, csr_array, diags_array, eye_array, hstack

from evohydro.arrays import Floats, Ints
from evohydro.models.deadline import paced
from evohydro.models.program import Program

Block = tuple[Ints, Floats]
"""Many blocks of one kind: variables [block, coordinate] and points [block, point, coordinate]."""

_ITERATIONS = 80
_FEWEST_USEFUL = 5
"""Unless there is time for so many iterations, none is begun."""
_TOLERANCE = 2e-5
"""The relative duality gap, and share of the first primal residual, at which it has converged."""
_NEAR, _LOST = 1e-3, 100
"""Once the error has been under the first, it is lost in rounding if it grows so many times."""
_ROUNDING = 1e-13
"""This share of a proof's terms is given away, since large multipliers cancel only so exactly."""
_RUNAWAY = 1e-2
"""Multipliers diverge if they would give away this share of the cost."""
_TO_BOUNDARY = 0.99
"""The share of the way to the boundary that a step may go."""
_SHORT_STEP = 0.03
"""After a predictor shorter than this, the second-order correction is scaled down."""
_RELATIVE_RIDGE, _LEAST_RIDGE = 1e-11, 1e-18
"""Added to the normal matrix's diagonal, so that dependent rows can be factorised."""


class MasterSolution(NamedTuple):
    values: Floats
    reduced_costs: Floats
    """Each variable's cost, less what the equations' multipliers pay for it."""
    base_cost: float
    """No solution costs less than this plus `reduced_costs @ values` over the blocks."""
    precision: float
    """A difference in cost that the solver would not notice."""
    is_cut_short: bool
    multipliers: Floats
    """By row: what raising its limit by one would cost."""


class MasterProgram(Program):
    """A `Program` with blocks. Variables outside any block need finite bounds."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[Block] = []

    def convex_combinations(self, points: Floats) -> Ints:
        """Add variables [block, coordinate] that combine points [block, point, coordinate]."""
        variables = self.variables((len(points), points.shape[2]), np.nan, np.nan)
        self.blocks.append((variables, points))
        return variables

    def extend(self, index: int, points: Floats) -> None:
        """Give each block of one kind one more point."""
        variables, known = self.blocks[index]
        self.blocks[index] = variables, np.hstack([known, points[:, None]])

    def least_cost(
        self, solution: MasterSolution, cheapest: dict[int, Floats] | None = None
    ) -> float:
        """The multipliers' Lagrangian bound. `cheapest` replaces the points of some blocks."""
        cost, replaced = solution.base_cost, cheapest or {}
        for index, (variables, points) in enumerate(self.blocks):
            options = replaced[index][:, None] if index in replaced else points
            cost += (options @ solution.reduced_costs[variables][..., None]).min(axis=1).sum()
        return float(cost)

    def solve_by_interior_point(self, iterations: int = _ITERATIONS) -> MasterSolution:
        return InteriorPoint(self).run(iterations=iterations)


class InteriorPoint:
    """Keeps its iterate, so a rough run can be followed by a finer one."""

    def __init__(self, program: MasterProgram) -> None:
        self._program = program
        (low, high, costs, _), (least, most) = program.columns(), program.row_limits()
        self._ranged = ranged = np.flatnonzero(least < most)
        self._is_open = np.isinf([least[ranged], most[ranged]])
        rows, size = program.matrix(), np.maximum(np.abs(low), np.abs(high))
        for variables, points in program.blocks:
            size[variables] = np.abs(points).max(axis=1)
        # Each open side is put where no solution comes near it.
        closed_side = np.abs(np.where(np.isinf(least), most, least))
        self._row_sizes = 1.1 * (abs(rows) @ size + closed_side) + 1
        least, most = np.maximum(least, -self._row_sizes), np.minimum(most, self._row_sizes)
        # A row with a range becomes an equation with a slack variable.
        self._matrix = hstack([rows, -eye_array(least.size, format="csc")[:, ranged]], "csr")
        self._costs = np.append(costs, 0 * ranged)
        self._targets = np.where(least < most, 0.0, least)
        ends = np.column_stack([np.append(low, least[ranged]), np.append(high, most[ranged])])
        self._boxed = np.flatnonzero(~np.isnan(ends[:, 0]))
        self._box_ends = ends[self._boxed]
        blocks = [*program.blocks, (self._boxed[:, None], self._box_ends[..., None])]
        self._batches = _Blocks.gather(blocks, self._costs)
        self._order = np.concatenate([each.variables.ravel() for each in self._batches])
        self._multipliers, self._infeasibility, self._done = np.zeros(least.size), 1.0, 0
        self._nearest: list[tuple[Floats, Floats]] = []
        self._least_error = np.inf

    def run(self, tolerance: float = _TOLERANCE, iterations: int = _ITERATIONS) -> MasterSolution:
        """Iterate to the tolerance. Cut short, its multipliers still give a bound.

        Returns the better of the iterate nearest a solution and the last: where the limits leave no
        interior, the last steps can be lost in rounding.
        """
        batches, columns, is_cut_short = self._batches, self._matrix[:, self._order], False
        in_time = paced(iterations, _FEWEST_USEFUL - self._done)
        while True:
            values = np.zeros(self._costs.size)
            values[self._order] = np.concatenate([each.values() for each in batches])
            gap = sum(each.gap() for each in batches)
            scale = np.abs(self._costs) @ np.abs(values) + 1e-9
            error = max(gap / scale, self._infeasibility)
            if error < self._least_error:
                self._nearest, self._least_error = [(values, self._multipliers)], error
            is_lost = self._least_error < _NEAR and error > _LOST * self._least_error
            if error < tolerance or is_lost or self._done >= iterations:
                break
            if is_cut_short := next(in_time, None) is None:
                break
            residual = self._targets - self._matrix @ values
            try:
                step_length, change = _step(batches, columns, residual, gap)
            except RuntimeError:  # singular to working precision: there is no more to learn
                self._done = iterations
                break
            if _ROUNDING * np.abs(self._multipliers + change) @ self._row_sizes > _RUNAWAY * scale:
                self._done = iterations  # they diverge, towards the points that are missing
                break
            self._multipliers, self._done = self._multipliers + change, self._done + 1
            self._infeasibility *= 1 - step_length
        last = [(values, self._multipliers)] * (not error <= self._least_error)
        solutions = [self._solution(*iterate, is_cut_short) for iterate in self._nearest + last]
        return max(solutions, key=self._program.least_cost)

    def _solution(self, values: Floats, multipliers: Floats, is_cut_short: bool) -> MasterSolution:
        multipliers, ranged = multipliers.copy(), self._ranged
        # A row's open side proves nothing.
        multipliers[ranged[np.where(multipliers[ranged] > 0, *self._is_open)]] = 0.0
        reduced_costs = self._costs - self._matrix.T @ multipliers
        cheapest_ends = (reduced_costs[self._boxed, None] * self._box_ends).min(1)
        cost = multipliers @ self._targets + cheapest_ends.sum()
        cost -= _ROUNDING * np.abs(multipliers) @ self._row_sizes
        precision = _TOLERANCE * float(np.abs(self._costs) @ np.abs(values))
        return MasterSolution(
            values, reduced_costs, float(cost), precision, is_cut_short, multipliers
        )


class _Blocks:
    """All blocks of one shape, with each point's weight w and dual slack s."""

    def __init__(self, variables: Ints, points: Floats, costs: Floats, scale: float) -> None:
        self.variables, self.points = variables, points
        cost = np.einsum("gpc,gc->gp", points, costs[variables])
        self.slacks = cost - cost.min(axis=1, keepdims=True) + scale * points.shape[1]
        self.weights = 1 / self.slacks
        self.weights /= self.weights.sum(axis=1, keepdims=True)

    @classmethod
    def gather(cls, blocks: list[Block], costs: Floats) -> list["_Blocks"]:
        """One batch for each shape, at a start that is dual feasible and well centred."""
        spreads = [np.ptp(np.einsum("gpc,gc->gp", p, costs[v]), axis=1) for v, p in blocks]
        scale = float(np.concatenate(spreads).mean()) or 1.0
        shapes: dict[tuple[int, ...], list[Block]] = {}
        for variables, points in blocks:
            if variables.size:
                shapes.setdefault(points.shape[1:], []).append((variables, points))
        joined = (map(np.concatenate, zip(*alike, strict=True)) for alike in shapes.values())
        return [cls(variables, points, costs, scale) for variables, points in joined]

    def values(self) -> Floats:
        return np.asarray(self.weights[:, None] @ self.points).ravel()

    def gap(self, primal: float = 0.0, dual: float = 0.0) -> float:
        """The sum of w * s, after steps of these lengths."""
        if not (primal or dual):
            return float(np.vdot(self.weights, self.slacks))
        weights = self.weights + primal * self.weight_step
        slacks = self.slacks + dual * self.slack_step
        return float(np.vdot(weights, slacks))

    def normal_block(self) -> bsr_array:
        """Q'DQ for each block. It also sets D and Q for this iteration."""
        self.scaling = self.weights / self.slacks
        self.scaling_sum = self.scaling.sum(axis=1, keepdims=True)
        self.centred = self.points - (self.scaling / self.scaling_sum)[:, None] @ self.points
        blocks = self.centred.transpose(0, 2, 1) @ (self.centred * self.scaling[..., None])
        return bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))

    def right_hand_side(self, centring: float | None) -> Floats:
        """Q'r, for the predictor if `centring` is None, or else for the corrector at sigma * mu."""
        self.complementarity = -self.weights
        if centring is not None:
            self.complementarity += (centring - self.weight_step * self.slack_step) / self.slacks
        return np.asarray(self.complementarity[:, None] @ self.centred).ravel()

    def back_substitute(self, dual_step: Floats) -> tuple[float, float]:
        """From A'dy, set dw and ds. Returns the inverses of the longest primal and dual steps."""
        by_point = (self.centred @ dual_step.reshape(len(self.points), -1, 1))[..., 0]
        common = self.complementarity.sum(axis=1, keepdims=True) / self.scaling_sum
        self.slack_step = common - by_point
        self.weight_step = self.complementarity - self.scaling * self.slack_step
        return -(self.weight_step / self.weights).min(), -(self.slack_step / self.slacks).min()


def _step(
    batches: list[_Blocks], columns: csr_array, residual: Floats, gap: float
) -> tuple[float, Floats]:
    """One predictor-corrector iteration. Returns the primal step's length and the change in y."""
    normal = columns @ block_diag([each.normal_block() for each in batches], "csr") @ columns.T
    normal = normal + diags_array(_RELATIVE_RIDGE * normal.diagonal() + _LEAST_RIDGE)
    from scipy.sparse.linalg import splu  # 0.1 s, which `check` and a linear river never need

    factors = splu(
        normal.tocsc(), "MMD_AT_PLUS_A", 0.0, relax=1, panel_size=1, options={"SymmetricMode": True}
    )
    ends = np.cumsum([each.variables.size for each in batches])[:-1]

    def direction(centring: float | None) -> tuple[float, float, Floats]:
        moved = np.concatenate([each.right_hand_side(centring) for each in batches])
        change = factors.solve(residual - columns @ moved)
        if not np.isfinite(change).all():
            raise RuntimeError
        dual_step = zip(batches, np.split(columns.T @ change, ends), strict=True)
        ratios = np.max([each.back_substitute(by_point) for each, by_point in dual_step], axis=0)
        primal, dual = _TO_BOUNDARY / np.maximum(ratios, _TO_BOUNDARY)
        return primal, dual, change

    primal, dual, _ = direction(None)
    affine_gap = sum(each.gap(primal, dual) for each in batches)
    count = sum(each.weights.size for each in batches)
    if (shortest := min(primal, dual)) < _SHORT_STEP:
        for each in batches:  # correcting for a whole step would then overshoot, and diverge
            each.weight_step *= shortest
    primal, dual, change = direction(min(affine_gap / gap, 1.0) ** 2 * gap / count)
    for each in batches:
        each.weights += primal * each.weight_step
        each.slacks += dual * each.slack_step
    return primal, dual * change
