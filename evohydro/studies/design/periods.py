"""A design's figures from those of its periods. One that they do not determine is left out."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from evohydro.inputs.units import unit_of_key
from evohydro.studies.design.space import DesignSpace

_AMOUNTS = re.compile(r"[kMGT]?Wh|[hk]?m3|l|kg|h|s|days?")
"""The units of what adds up over time."""
_MONEY = re.compile(r"(^|_)(income|cost|value|sales)$")
_SPREADS = re.compile(r"(^|_)(std|p\d\d|median|percentile)(_|$)")
_STATES = re.compile(r"(^|_)(end|final|initial|at_start)(?!_tolerance|_shortfall)(_|$)")
_GREATEST = re.compile(r"(^|_)(peak|max|highest|best|breaking_limits|worst_.*short(age)?)(_|$)")
_LEAST = re.compile(r"(^|_)(least|min|lowest|firm_power_mw|worst_.*income)(_|$)")


def combined(
    space: DesignSpace, periods: Sequence[Mapping[str, float]], names: Iterable[str] | None = None
) -> dict[str, float]:
    """Of these names, or of all. An objective must have a value, if need be its worst period's."""
    model, found = space.study.model, {}
    periods = list(map(_with_served_energy, periods))

    def mean(name: str) -> float:
        """A model leaves out an amount that is 0."""
        return float(space.shares @ [each.get(name, 0.0) for each in periods])

    for name in names or dict.fromkeys(name for each in periods for name in each):
        values, objective = [each.get(name, math.nan) for each in periods], space.results.get(name)
        unit = objective.unit if objective else model.metric_units.get(name)
        rule = _rule(name, unit)
        if ratio := model.metric_ratios.get(name):
            above, below, factor = ratio
            found[name] = factor * mean(above) / mean(below) if mean(below) else math.nan
        elif rule is sum and not name.startswith("held_out_"):
            found[name] = mean(name)
        elif any(map(math.isnan, values)):
            continue
        elif rule is sum:
            found[name] = mean(name)
        elif rule or len(set(values)) == 1:
            found[name] = (rule or max)(values)
        elif objective:
            found[name] = max(values) if objective.sense == "min" else min(values)
    return found


@cache
def _rule(name: str, given_unit: str | None) -> Callable[[list[float]], float] | None:
    """`sum` stands for the weighted mean. A count has no unit, and a name in the plural."""
    unit = given_unit or unit_of_key(name)
    if _SPREADS.search(name):
        return None
    if _GREATEST.search(name):
        return max
    if _LEAST.search(name):
        return min
    if "/" in unit or "_per_" in name or unit in ("%", "fraction"):
        return None
    if _MONEY.search(name) or re.match("(mean|average)_", name):
        return sum
    if unit_of_key(name):
        return sum if _AMOUNTS.fullmatch(unit) and not _STATES.search(name) else None
    return sum if given_unit is not None or name.endswith("s") else None


def _with_served_energy(figures: Mapping[str, float]) -> Mapping[str, float]:
    """The runs that release 0.2.0 stored lack it."""
    if "served_kwh" in figures or not {"load_kwh", "unserved_kwh"} <= figures.keys():
        return figures
    return {**figures, "served_kwh": figures["load_kwh"] - figures["unserved_kwh"]}
