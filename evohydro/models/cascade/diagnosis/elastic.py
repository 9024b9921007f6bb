"""An elastic linear programme: if its named limits conflict, it finds the cheapest to miss.

Each limit gets a slack variable with a cost, as in the elastic programming of Chinneck and
Dravnieks (1991), "Locating minimal infeasible constraint sets in linear programs", ORSA Journal on
Computing 3(2). The limits whose duals are then not zero are those that stand in the way.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Flags, Floats, Ints
from evohydro.inputs.horizon import Horizon
from evohydro.models.audit import Violation
from evohydro.models.deadline import allowance
from evohydro.models.program import Program

_NOISE = 1e-7
"""A smaller dual is the solver's rounding."""
PATIENCE_S = 60.0
"""The most time for one solve of the diagnosis."""
_MOST_NAMED = 6
"""Limits in one message."""


class NamedRows(NamedTuple):
    """A run of rows that hold one limit of one component."""

    key: str
    component: str
    steps: Ints
    """The step of each row."""
    unit: str
    margin: float
    """How far a schedule may miss a row and still pass the audit."""
    cost: Floats | float | None = None
    """The price of missing a row by 1. None if it cannot be missed."""
    shown: Callable[[Floats], Floats] = np.asarray
    """Turns a row's value into `unit`."""


class ElasticProgram(Program):
    """Rows added by `limit` have names, and may be missed. All others must hold."""

    def __init__(self) -> None:
        super().__init__()
        self._limits: list[tuple[NamedRows, Ints]] = []

    def limit(
        self,
        limit: NamedRows,
        variables: Ints,
        least: Floats | float = -np.inf,
        most: Floats | float = np.inf,
    ) -> Ints:
        """Rows that keep each variable within its bounds. A bound that is NaN is none."""
        low, high = np.fmax(least, -np.inf), np.fmin(most, np.inf)
        rows = self.rows(variables.size, (1.0, variables), low=low, high=high)
        self._limits.append((limit, rows))
        return rows

    def limit_change(
        self, limit: NamedRows, variables: Ints, before: float, least: Floats, most: Floats
    ) -> None:
        """Bounds each variable less the one before it, and the first less `before`."""
        centre = np.append(before, np.zeros(variables.size - 1))
        rows = self.limit(limit, variables, centre + least, centre + most)
        self.add(rows[1:], -1.0, variables[:-1])

    def conflicts(self, horizon: Horizon) -> list[Violation]:
        """The cheapest set of misses, if the limits cannot all be met even with their margins."""
        least, most = self.row_limits()
        margin, cost = np.zeros((2, least.size))
        for limit, rows in self._limits:
            margin[rows], cost[rows] = limit.margin, 0.0 if limit.cost is None else limit.cost
        widened = self.with_row_limits(least - margin, most + margin)
        with allowance(lambda: PATIENCE_S):
            if widened.solve().least_cost < np.inf:
                return []
            nearest, matrix = self._with_slacks(cost).solve(), self.matrix()
        if nearest.values is None:
            return []
        value = matrix @ nearest.values[: matrix.shape[1]]
        allowed = np.clip(value, least, most)
        missed = (np.abs(value - allowed) > margin) & (cost > 0)
        binds = (np.abs(nearest.duals) > _NOISE) & ~missed
        binding = [limit for limit, rows in self._limits if binds[rows].any()]
        misses = [
            _first_miss(limit, missed[rows], value[rows], allowed[rows], binding, horizon)
            for limit, rows in self._limits
            if missed[rows].any()
        ]
        return sorted(misses, key=lambda miss: miss.time)

    def _with_slacks(self, cost: Floats) -> Program:
        """A copy in which rows with a cost may be missed at that price."""
        least, most = self.row_limits()
        program = self.with_row_limits(least, most)
        for bound, sign in ((least, 1.0), (most, -1.0)):
            rows = np.flatnonzero((cost > 0) & np.isfinite(bound))
            program.add(rows, sign, program.variables(rows.size, cost=cost[rows]))
        return program


def _first_miss(
    limit: NamedRows,
    missed: Flags,
    value: Floats,
    allowed: Floats,
    binding: list[NamedRows],
    horizon: Horizon,
) -> Violation:
    """The first run of rows in which the limit is missed."""
    first = int(missed.argmax())
    end = first + int(np.append(missed[first:], False).argmin())
    return Violation(
        limit=limit.key,
        component=limit.component,
        time=horizon.labels[limit.steps[first]],
        steps=int(limit.steps[end - 1] - limit.steps[first] + 1),
        shortfall=float(np.abs(limit.shown(value) - limit.shown(allowed))[first:end].max()),
        unit=limit.unit,
        detail=_reason(limit, binding),
    )


def _reason(limit: NamedRows, binding: list[NamedRows]) -> str:
    """Names the limits that stand in the way, the same component's first."""
    others = sorted(
        (b for b in binding if b[:2] != limit[:2]), key=lambda b: b.component != limit.component
    )
    names = ["the inflows and withdrawals"]
    names += listed([(other.key, other.component) for other in others])
    return f"in the nearest water balance, given {'; '.join(names)}"


def listed(limits: list[tuple[str, str]]) -> list[str]:
    """The first few of these keys and components, in words."""
    names = [f"{key} of {component}" for key, component in dict.fromkeys(limits)]
    left_out = len(names) - _MOST_NAMED
    return names[:_MOST_NAMED] + [f"{left_out} more limits"] * (left_out > 0)
