"""How far a result is from the best possible, as a table and in sentences."""

from typing import NamedTuple

from evohydro.models.contract import implements
from evohydro.outputs.solutions import Solutions
from evohydro.outputs.wording.labels import axis, listed, total
from evohydro.outputs.wording.numbers import amount, decimals_for, fixed, percent

BOUND_TITLES = ("Objective", "Best found", "Bound", "Gap", "Proved by")
_SOLVERS_ROUNDING = 1e-6
_TIGHT_GAP = 0.01
"""A front's gap below this needs no word that the true one may be smaller."""


class BoundLine(NamedTuple):
    """A line of the table under `BOUND_TITLES`."""

    objective: str
    best: str
    bound: str
    gap: str
    method: str


def bound_table(result: Solutions) -> list[BoundLine]:
    lines = []
    for name, bound in result.bounds.items():
        quantity, best = total(result.model, name), _best_found(result, name)
        decimals = max(decimals_for([each], quantity.unit) for each in (best, bound.value))
        finer = decimals + (1 if decimals else 2)
        before, after = (fixed(best, n) == fixed(bound.value, n) for n in (decimals, finer))
        if bound.gap and before and not after:  # a gap should show in the figures too
            decimals = finer
        lines.append(
            BoundLine(
                axis(quantity),
                fixed(best, decimals) if result.feasible else "none",
                fixed(bound.value, decimals),
                _gap(bound.gap) or "n/a",
                bound.method,
            )
        )
    return lines


def _best_found(result: Solutions, name: str) -> float:
    goal = result.goal
    costs = result.front[list(goal.names)].to_numpy(float) @ goal.matrix[goal.columns]
    index = goal.cost_names.index(name)
    return goal.signs[index] * float(costs[:, index].min())


def _gap(gap: float | None) -> str:
    """A gap of 100 % or more would say nothing."""
    return percent(gap) if gap is not None and gap < 1 else ""


def bound_meaning(result: Solutions) -> str:
    alone = ", even if it gives up the other objectives" * (result.goal.size > 1)
    return f"No schedule can do better than the bound{alone}."


def missing_bound(result: Solutions) -> str:
    """Advice, if time was too short for a bound."""
    can_prove = result.seeks_bound and implements(result.model, "bound")
    is_missing = len(result.bounds) < result.goal.size
    if can_prove and is_missing and result.feasible and result.stopped == "time":
        return (
            "No useful bound was proved in that time. For one, allow longer, "
            "as with `evohydro resume DIR --time 5min`."
        )
    return ""


def gaps(result: Solutions) -> str:
    """How much could still be gained, in brief."""
    known = {name: bound.gap for name, bound in result.bounds.items() if bound.gap is not None}
    if not known:
        is_sought = result.feasible and not result.bounds
        return "No bound was proved, so a better schedule may exist." if is_sought else ""
    if not any(known.values()) and len(known) == result.goal.size > 1:
        return "Taking each objective alone, the front reaches the best that is possible."
    parts = [f"{percent(gap)} in {total(result.model, n).label}" for n, gap in known.items()]
    where = "Taking each objective alone, the" if result.goal.size > 1 else "The"
    return f"{where} gap to the bound is {listed(parts)}."


def front_gap(result: Solutions) -> str:
    """What could still be gained at the recommended solution."""
    if not (bound := result.outer_bound):
        return ""
    first, *others = result.goal.objectives
    rest = others[0].label if len(others) == 1 else "another objective"
    start = f"Without doing worse in {rest}, no schedule can beat solution {result.recommended}"
    if bound.gap is not None and abs(bound.gap) < _SOLVERS_ROUNDING:
        return f"{start} in {first.label}."
    gain = amount(first.sign * (result.objectives[first.name] - bound.value), first.unit)
    share = f" ({_gap(bound.gap)})" * bool(_gap(bound.gap))
    sentence = f"{start} in {first.label} by more than {gain}{share}."
    if bound.gap is not None and bound.gap < _TIGHT_GAP:
        return sentence
    return (
        f"{sentence} The true gap may be far smaller, as this bound cannot follow a hollow front."
    )
