"""How far a search's best is from the best possible."""

import math
from dataclasses import dataclass

from evohydro.models.contract import Model, Proof
from evohydro.models.deadline import countdown, seconds_to_deadline
from evohydro.search.goal import Goal
from evohydro.search.population import Population

_ROUNDING = 1e-9
_ZERO = 1e-6
"""The solvers' tolerance: a smaller value, in any objective's unit, is noise."""
_WIDEST_RUSHED_GAP = 0.5
"""Beyond it, a bound that was cut short tells of the lack of time, and not of the schedule."""


@dataclass(frozen=True)
class Bound:
    """A proof that no feasible schedule is better than `value`.

    Examples:
        >>> result = evohydro.run("household-summer", generations=5)
        >>> result.bound.value <= result.objectives["fuel_cost"], result.bound.gap < 0.01
        (True, True)
    """

    value: float
    """In the objective's own unit."""
    gap: float | None
    """From the best found to `value`, as a fraction of the best.

    None if nothing is feasible, or if the best is 0 and short of `value`: 0 has no fractions.
    """
    method: str
    """How it was proved, in words."""


def prove(model: Model, goal: Goal, archive: Population) -> dict[str, Proof]:
    """A proof for each of the goal's costs that the model can bound."""
    proofs = {}
    for name, weights, best in zip(goal.cost_names, goal.matrix.T, _bests(archive), strict=True):
        if seconds_to_deadline() <= 0:
            break
        proof = model.bound(weights.copy(), best, countdown())
        if proof and math.isfinite(proof.least_cost):
            proofs[name] = Proof(float(proof.least_cost), proof.method)
    return proofs


def tightest(*found: dict[str, Proof] | None) -> dict[str, Proof]:
    """For each cost, the highest of its proofs."""
    proofs: dict[str, Proof] = {}
    for each in found:
        for name, proof in (each or {}).items():
            proofs[name] = max(proof, proofs.get(name, proof))
    return proofs


def measured(
    proofs: dict[str, Proof], goal: Goal, archive: Population, are_rushed: bool
) -> dict[str, Bound]:
    """The useful proofs, in each objective's own sign and with their gaps."""
    bounds = {}
    for name, sign, best in zip(goal.cost_names, goal.signs, _bests(archive), strict=True):
        if name in proofs:
            least, method = proofs[name]
            share = gap(best, least)
            if not are_rushed or (share is not None and share <= _WIDEST_RUSHED_GAP):
                bounds[name] = Bound(sign * least + 0.0, share, method)
    return bounds


def gap(best: float, least: float) -> float | None:
    """Negative if a schedule beats its bound, which would be a fault and is not hidden."""
    if math.isinf(best):
        return None
    if math.isclose(best, least, rel_tol=_ROUNDING, abs_tol=_ROUNDING):
        return 0.0
    if abs(best) > _ZERO:
        return (best - least) / abs(best)
    if abs(least) <= _ZERO:
        return 0.0
    return None if least < 0 else -1.0


def _bests(archive: Population) -> list[float]:
    feasible = archive.costs[archive.violation == 0]
    return [float(best) for best in feasible.min(axis=0, initial=math.inf)]
