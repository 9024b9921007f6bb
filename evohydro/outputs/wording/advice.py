"""What is recommended and why, what it gains or costs, and how it fares on unseen data."""

import math
from collections.abc import Mapping

from evohydro.models.metric_objectives import HELD_OUT
from evohydro.outputs.choose import has_knee, rank, real_terms
from evohydro.outputs.solutions import Solutions
from evohydro.outputs.wording.labels import HELD_OUT_BROKEN, listed, total
from evohydro.outputs.wording.numbers import amount, is_same, number, relative

NO_KNEE = "The front has no knee: no compromise stands out, so choose by your own priorities."


def choice(result: Solutions) -> str:
    if not result.feasible:
        return ""
    rule, ranking, count = result.recommend, result.ranking, len(result.front)
    if not ranking.meets_limits:
        nearest = f" Solution {result.recommended} of {count:,} is the nearest." * (count > 1)
        return f"No solution meets the run file's limits, {listed(rule.limits)}.{nearest}"
    if count == 1:
        alone = ", on every objective at once" if result.goal.size > 1 else ""
        which = "This" if loses(result) else "The recommended"
        return f"{which} schedule is the best that the search found{alone}."
    start = f"Solution {result.recommended} of {count:,}"
    if (best := ranking.solutions[0]) != result.recommended:
        return (
            f"{start} was recommended when this run was written. Today it would be solution "
            f"{best}: {_reason(result, best)}"
        )
    if loses(result) and rule == type(rule)() and _terms(result):
        return f"No solution found pays, so keep to {result.model.baseline}. {start} loses least."
    within = f" among those with {listed(rule.limits)}" if rule.limits else ""
    return f"{start} is recommended{within}: {_reason(result, best)}"


def _terms(result: Solutions) -> list[str]:
    terms = real_terms(result.goal.objectives, result.model.bottom_line)
    return [] if result.recommend.knee else [each.label for each in terms]


def _reason(result: Solutions, solution: int) -> str:
    front, objectives, terms = result.front, result.goal.objectives, _terms(result)
    if result.recommend.weights:
        return "it is the best by the run file's weights."
    if len(terms) == 1:
        return f"it has the best {terms[0]}."
    if terms and solution != rank(front, objectives).solutions[0] and not result.recommend.limits:
        rivals = f"neither {result.model.baseline} nor another solution"
        return f"it is the best balance of those that {rivals} beats in {listed(terms)}."
    if has_knee(front, objectives):
        return "it is the knee, the best balance when each objective counts equally over its range."
    return f"it is nearest the middle of the front. {NO_KNEE}"


def loses(result: Solutions) -> bool:
    """Whether the plain rule has a better bottom line."""
    return _gain(result, result.objectives | result.metrics) < 0


def _gain(result: Solutions, totals: Mapping[str, float]) -> float:
    if not (line := result.model.bottom_line):
        return math.nan
    value, plain = totals.get(line.total.name, math.nan), result.plain_bottom_line
    return 0.0 if is_same(value, plain) else line.total.sign * (plain - value)


def gain(result: Solutions, totals: Mapping[str, float] | None = None) -> str:
    """In the bottom line, of the solution with these totals; by default the recommended one."""
    totals, line = totals or result.objectives | result.metrics, result.model.bottom_line
    if not (line and result.feasible and line.total.name in totals):
        return ""
    unit, label, rule = line.total.unit, line.total.label, result.model.baseline
    has = f"{label} is {amount(totals[line.total.name], unit)}"
    if math.isnan(gained := _gain(result, totals)):
        return f"Its {has}." * (line.total.name not in result.objectives)
    if not gained:
        return f"It gains nothing over {rule}: its {has}."
    share = relative(gained, result.plain_bottom_line, unit)
    size = amount(abs(gained), unit) + f" ({share})" * bool(share)
    start = f"It gains {size} over" if gained > 0 else f"It loses {size} against"
    if is_same(result.plain_bottom_line, 0):  # the total would only repeat the gain
        return f"{start} {rule}" + f", in {label}" * ("gain" not in label) + "."
    return f"{start} {rule}: its {has}."


def held_out(result: Solutions, totals: Mapping[str, float] | None = None) -> str:
    """The objectives on the scenarios that the search never saw, beside those on the others."""
    is_own, totals, parts = totals is None, totals or result.objectives | result.metrics, []
    for name in result.objectives:
        if HELD_OUT + name in totals:
            _, searched, unit, label = total(result.model, name, totals[name])
            unseen = amount(totals[HELD_OUT + name], unit)
            parts.append(f"{label} {unseen} (searched: {number(searched, unit)})")
    if not parts:
        return ""
    sentence = f"In the held-out scenarios, which the search never saw, it has {listed(parts)}."
    if not totals.get(HELD_OUT_BROKEN) or (is_own and len(result.front) == 1):
        return sentence
    if not is_own:
        return f"{sentence} It breaks a limit there."
    broken = int((result.solutions[HELD_OUT_BROKEN] > 0).sum())
    return f"{sentence} Limits break there in {broken:,} of the {len(result.front):,} solutions."
