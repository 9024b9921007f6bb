"""Builds linear and mixed-integer programmes (LP, MILP) from whole arrays, for HiGHS to solve.

This is the one builder that all models use. For the least cost of two flows that add up to 5:

    program = Program()
    flows = program.variables(2, high=4, cost=[1, 3])
    program.add(program.rows(1, low=5, high=5), 1, flows)
    program.solve().values  # [4, 1]

The cascade has two subclasses. `diagnosis.elastic` names the limits that conflict, and
`relaxation.interior_point` solves programmes of one special structure faster than HiGHS.
"""

import math
from concurrent.futures import wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array

from evohydro.arrays import Floats, Ints
from evohydro.models import solver_threads
from evohydro.models.deadline import countdown, seconds_to_deadline

Term = tuple[ArrayLike, ArrayLike]
"""Factors and variables, which broadcast against each other and against the rows."""
BRIEF: dict[str, object] = {
    "mip_max_nodes": 10,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
"""Options for a good solution soon. Most of HiGHS's time otherwise goes into proving it.

Its heuristics solve nested programmes that no node limit reaches, and one can take minutes.
"""
_POLL_S, _GRACE_S = 0.1, 0.5
"""How often the clock is read while HiGHS runs, and how long it gets to stop once time is up."""
_ERROR, _STATUS = highspy.HighsStatus.kError, highspy.HighsModelStatus
_ORDERLY_ENDS = (
    _STATUS.kOptimal,
    _STATUS.kTimeLimit,
    _STATUS.kIterationLimit,
    _STATUS.kSolutionLimit,
    _STATUS.kObjectiveTarget,
    _STATUS.kInterrupt,
)
"""After any other, HiGHS's own bound means nothing."""
_INFINITE_COST = 1e20
"""From this cost on, HiGHS fixes the variable and leaves it out of its bound."""


class Solution(NamedTuple):
    values: Floats | None
    """Of the variables; None if no point that meets the rows was found."""
    cost: float
    least_cost: float
    """Proven, even if the solver was cut short: -inf if nothing is, inf if there is no solution."""
    duals: Floats
    """By row: what raising its limit by one would cost. Zeros if the solver has none."""


class Program:
    """A programme that minimises. Variables and rows are arrays of indices, of any shape."""

    def __init__(self) -> None:
        self._columns: list[Floats] = [np.empty((4, 0))]
        self._rows: list[Floats] = [np.empty((2, 0))]
        self._entries: list[tuple[Any, ...]] = []
        self._charges: list[tuple[Any, ...]] = []
        self._column_count = self._row_count = 0

    def variables(
        self,
        shape: int | tuple[int, ...],
        low: ArrayLike = 0.0,
        high: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        whole: ArrayLike = False,
    ) -> Ints:
        """Add variables. Their bounds, costs and whether they are integers broadcast to `shape`."""
        block = np.array(
            [np.broadcast_to(each, shape).ravel() for each in (low, high, cost, whole)]
        )
        self._columns.append(block)
        first, self._column_count = self._column_count, self._column_count + block.shape[1]
        return np.arange(first, self._column_count).reshape(shape)

    def rows(
        self,
        shape: int | tuple[int, ...],
        *terms: Term,
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
    ) -> Ints:
        """Add constraints. Each row keeps the sum of its terms between `low` and `high`."""
        block = np.array([np.broadcast_to(each, shape).ravel() for each in (low, high)])
        self._rows.append(block)
        first, self._row_count = self._row_count, self._row_count + block.shape[1]
        rows = np.arange(first, self._row_count).reshape(shape)
        for factors, variables in terms:
            self.add(rows, factors, variables)
        return rows

    def add(self, rows: ArrayLike, factors: ArrayLike, variables: ArrayLike) -> None:
        """Add `factors * variables` to the rows.

        Terms that meet in one row add up, so `rows[..., None]` sums over a last axis.
        """
        self._entries.append(
            tuple(a.ravel() for a in np.broadcast_arrays(rows, variables, factors))
        )

    def charge(self, costs: ArrayLike, variables: ArrayLike) -> None:
        """Add to the variables' costs."""
        self._charges.append(tuple(a.ravel() for a in np.broadcast_arrays(variables, costs)))

    def with_row_limits(self, low: Floats, high: Floats) -> "Program":
        """A copy with other limits on all its rows. What is added to it leaves this one alone."""
        other = Program()
        other._columns, other._rows = [*self._columns], [np.array([low, high])]
        other._entries, other._charges = [*self._entries], [*self._charges]
        other._column_count, other._row_count = self._column_count, self._row_count
        return other

    def solve(self, hint: Term | None = None, **options: object) -> Solution:
        """`options` are HiGHS's. Limit nodes or iterations, since a limit in time cannot repeat.

        `hint` has values of some whole variables, which the solver completes and starts from.
        The solver stops at the deadline.
        If HiGHS refuses the programme or fails on it, nothing is found and nothing is proven.
        """

        low, high, cost, whole = self.columns()
        least, most = self.row_limits()
        matrix, highs = self.matrix(), highspy.Highs()
        limits = {
            "output_flag": False,
            "threads": 1,
            "time_limit": max(seconds_to_deadline(), 1e-3),
        }
        for name, value in (limits | options).items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses {name}={value!r}")
        unsolved = Solution(None, math.inf, -math.inf, np.zeros(least.size))
        if not _load(highs, (low, high, cost, whole), (least, most), matrix):
            return unsolved
        if hint:  # one that HiGHS refuses costs only time
            values, hinted = (a.ravel() for a in np.broadcast_arrays(*hint))
            highs.setSolution(hinted.size, hinted.astype(np.int32), values.astype(float))
        if not _run_in_time(highs):
            return unsolved

        status, info, found = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        duals = np.array(found.row_dual) if found.dual_valid else np.zeros(least.size)
        if status == _STATUS.kInfeasible:
            return Solution(None, math.inf, math.inf, duals)
        duals[np.isinf(np.where(duals > 0, least, most))] = 0.0
        proven = _least_over_box(duals, least, most) + _least_over_box(
            cost - matrix.T @ duals, low, high
        )
        # Unless HiGHS began to branch and bound, it leaves the count at -1 and its bound at 0.
        if info.mip_node_count >= 0 and status in _ORDERLY_ENDS:
            proven = max(proven, info.mip_dual_bound)
        elif status == _STATUS.kOptimal and math.isinf(proven):
            proven = info.objective_function_value
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution(None, math.inf, proven, duals)
        return Solution(np.array(found.col_value), info.objective_function_value, proven, duals)

    def row_limits(self) -> Floats:
        """The least and the most of each row."""
        return np.hstack(self._rows)

    def columns(self) -> Floats:
        """Of each variable: the least, the most, the cost and whether it is an integer."""
        columns = np.hstack(self._columns)
        for variables, costs in self._charges:
            np.add.at(columns[2], variables, costs)
        return columns

    def matrix(self) -> csr_array:
        """The factors, by row and variable."""
        rows, variables, factors = map(np.concatenate, zip(*self._entries, strict=True))
        shape = self._row_count, self._column_count
        matrix = coo_array((factors.astype(float), (rows, variables)), shape).tocsr()
        matrix.eliminate_zeros()
        return matrix


def _load(
    highs: Any, columns: tuple[Floats, ...], limits: tuple[Floats, Floats], matrix: csr_array
) -> bool:
    """False unless HiGHS took all of it. It would go on to solve whatever part it did take."""
    (low, high, cost, whole), (least, most) = columns, limits
    # It takes these without complaint, and may then call a sound problem infeasible.
    if not (np.isfinite(matrix.data).all() and (np.abs(cost) < _INFINITE_COST).all()):
        return False
    starts, integers = matrix.indptr[:-1], np.flatnonzero(whole)
    kinds = np.ones(integers.size, np.uint8)
    return bool(
        highs.addVars(cost.size, low, high) != _ERROR
        and highs.changeColsCost(cost.size, np.arange(cost.size), cost) != _ERROR
        and highs.addRows(least.size, least, most, matrix.nnz, starts, matrix.indices, matrix.data)
        != _ERROR
        and (not kinds.size or highs.changeColsIntegrality(kinds.size, integers, kinds) != _ERROR)
    )


def _run_in_time(highs: Any) -> bool:
    """Run HiGHS. False if it failed, or was left behind to end when it next looks at its clock.

    That can take seconds, so it runs on a thread and this one can leave.
    """
    is_left_behind, seconds_left = False, countdown()

    def stop_if_due(event: Any) -> None:
        if is_left_behind or seconds_left() <= 0:
            event.interrupt()

    def run() -> bool:
        # HiGHS refuses a count of threads other than that of its last run, ours or the caller's.
        highs.resetGlobalScheduler(True)
        status = highs.run()
        highs.resetGlobalScheduler(True)
        return bool(status != _ERROR)

    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(stop_if_due)
    running = solver_threads.started(run)
    try:
        while wait([running], _POLL_S).not_done and seconds_left() > 0:
            pass
    finally:
        is_left_behind = True
        if not running.done():  # its presolve makes no callbacks, but does read this limit
            highs.setOptionValue("time_limit", 0.0)
    try:
        return running.result(_GRACE_S)
    except TimeoutError:
        return False


def _least_over_box(rates: Floats, low: Floats, high: Floats) -> float:
    """The least of `rates @ x` over a box. With any duals, weak duality makes it a bound."""
    return float(rates @ np.where(rates > 0, low, np.where(rates < 0, high, 0.0)))
