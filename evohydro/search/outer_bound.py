"""How far a whole front is from the best possible.

A proof for a weighted sum of costs is a half-space that no feasible schedule can leave.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.contract import Model
from evohydro.models.deadline import countdown, seconds_to_deadline
from evohydro.search.bounds import Bound, gap
from evohydro.search.goal import Goal
from evohydro.search.population import spans

_ROUNDING = 1e-9


@dataclass(frozen=True)
class HalfSpace:
    """No feasible schedule has a sum of weight × objective under `least`."""

    weights: dict[str, float]
    """In the objectives' own units; negative for one that is maximised."""
    least: float
    method: str


@dataclass(frozen=True)
class OuterBound:
    half_spaces: list[HalfSpace]
    value: float
    """The best that the first objective could be, with no other worse than the recommended's."""
    gap: float | None
    """From the recommended solution to `value`, as for a `Bound`."""


def prove_outer_bound(
    model: Model,
    goal: Goal,
    costs: Floats,
    recommended: int,
    ends: Mapping[str, Bound],
) -> OuterBound | None:
    """For a front's `costs`, a row of them, and each objective's own bound. None if time is out."""

    def half_space(weights: Floats, least: float, method: str) -> HalfSpace:
        signed = (weights * goal.signs + 0.0).tolist()
        return HalfSpace(dict(zip(goal.names, signed, strict=True)), float(least) + 0.0, method)

    known = [
        half_space(weights, sign * ends[name].value, ends[name].method)
        for name, sign, weights in zip(goal.names, goal.signs, np.eye(goal.size), strict=True)
        if name in ends
    ]
    for weights in _weightings(costs, recommended):
        if seconds_to_deadline() <= 0:
            if len(known) == len(ends):
                return None
            break
        proof = model.bound(goal.matrix @ weights, float((costs @ weights).min()), countdown())
        if proof and math.isfinite(proof.least_cost):
            known.append(half_space(weights, *proof))
    rows, leasts = _in_costs(known, goal)
    own, bears = costs[recommended], rows[:, 0] > 0
    if not bears.any():
        return None
    least = float(((leasts - rows[:, 1:] @ own[1:])[bears] / rows[bears, 0]).max())
    return OuterBound(known, goal.signs[0] * least + 0.0, gap(float(own[0]), least))


def outline(bound: OuterBound, goal: Goal, front: Floats) -> Floats:
    """The corners of a bound on two objectives, in order, as far as the front's worst values."""
    rows, leasts = _in_costs(bound.half_spaces, goal)
    costs = front * goal.signs
    worst, span = costs.max(axis=0), spans(costs)
    # Measured from the worst corner in shares of each range, so that one tolerance suits all.
    leasts, rows = np.append(leasts - rows @ worst, [0, 0]), np.vstack([rows * span, -np.eye(2)])
    lengths = np.linalg.norm(rows, axis=1)
    leasts, rows = leasts / lengths, rows / lengths[:, None]
    pairs = [list(pair) for pair in combinations(range(len(rows)), 2)][:-1]  # less that corner
    crossing = [pair for pair in pairs if abs(np.linalg.det(rows[pair])) > _ROUNDING]
    corners = np.reshape([np.linalg.solve(rows[pair], leasts[pair]) for pair in crossing], (-1, 2))
    corners = corners[(corners @ rows.T >= leasts - _ROUNDING).all(axis=1)]
    in_order = corners[np.argsort(corners[:, 0] - corners[:, 1])]
    return np.asarray((worst + in_order * span) * goal.signs)


def _in_costs(half_spaces: Sequence[HalfSpace], goal: Goal) -> tuple[Floats, Floats]:
    weights = [[each.weights[name] for name in goal.names] for each in half_spaces]
    rows = np.reshape(weights, (-1, goal.size)) * goal.signs
    return rows, np.array([each.least for each in half_spaces])


def _weightings(costs: Floats, recommended: int) -> list[Floats]:
    """At most three, the most telling first. Each counts the first cost once, and some other."""
    span = spans(costs.round(6))  # a range that is only rounding would give a vast weight
    offsets = (costs - costs[recommended]) / span
    found = [_supporting(offsets)]
    if costs.shape[1] == 2:
        # Across the chords from the recommended solution to each end.
        found += [np.abs(offsets[end, ::-1]) for end in costs.argmin(axis=0)]
    found.append(np.ones(costs.shape[1]))
    distinct: list[Floats] = []
    for shares in (each / each[0] for each in found if each[0] > 0 and each[1:].any()):
        if not any(np.allclose(shares, other, rtol=0.01) for other in distinct):
            distinct.append(shares)
    return [shares * span[0] / span for shares in distinct[:3]]


def _supporting(offsets: Floats) -> Floats:
    """Weights by which no solution beats the one at the origin; in a hollow, by the least."""
    if offsets.sum(axis=1).min() >= -_ROUNDING:
        return np.ones(offsets.shape[1])
    from scipy.optimize import linprog  # slow to import, and a knee does without

    # The unknowns are the other costs' weights, and the most by which any solution wins.
    rows = -np.column_stack([offsets[:, 1:], np.ones(len(offsets))])
    solved = linprog(np.eye(offsets.shape[1])[-1], A_ub=rows, b_ub=offsets[:, 0])
    return np.append(1.0, solved.x[:-1].clip(min=0)) if solved.success else np.ones(rows.shape[1])
