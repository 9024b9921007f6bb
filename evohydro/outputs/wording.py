"""A result in plain words, the same in the terminal, the workbook and the report."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from evohydro.inputs.units import unit_of_key
from evohydro.models.contract import Model, Objective
from evohydro.outputs.result import Result

_STOPPED = {
    "generations": "it reached its number of generations",
    "time": "its time ran out",
    "stall": "it no longer gained",
    "gap": "it came close enough to the bound",
    "impossible": "no schedule can meet every limit",
    "interrupted": "it was interrupted",
}


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    label: str


def number(value: float) -> str:
    """About five digits, and never an exponent for an everyday size."""
    if not math.isfinite(value):
        return "n/a"
    if abs(value) >= 1e4 or abs(value - round(value)) < 1e-9:
        return f"{round(value):,}"
    return f"{value:,.5g}"


def objective_figures(result: Result) -> list[Figure]:
    return [figure(result._model, name, value) for name, value in result.objectives.items()]


def metric_figures(result: Result) -> list[Figure]:
    return [figure(result._model, name, value) for name, value in result.metrics.items()]


def verdict(result: Result) -> str:
    if result.feasible:
        return "Every limit holds: the schedule passed the independent audit."
    if result.conflicts:
        return "No schedule can meet every limit. The least bad one found is given."
    if result.stopped == "simulated":
        return "The schedule breaks limits."
    return "No schedule that meets every limit was found. The least bad one is given."


def effort(result: Result) -> str:
    if result.stopped == "simulated":
        return "The schedule was played as it is, with no search."
    return (
        f"The search ({result.algorithm}, seed {result.seed}) scored {result.evaluations:,} "
        f"schedules in {result.seconds:.1f} s, and stopped because {_STOPPED[result.stopped]}."
    )


def bounds(result: Result) -> list[str]:
    """A sentence for each bound."""
    sentences = []
    for name, bound in result.bounds.items():
        quantity = figure(result._model, name, bound.value)
        is_max = any(each.name == name and each.sense == "max" for each in result._goal.objectives)
        limit = f"{'above' if is_max else 'below'} {number(bound.value)} {quantity.unit}".rstrip()
        sentence = f"No schedule can bring {quantity.label} {limit} ({bound.method})"
        if bound.gap is not None:
            near = "reaches that" if bound.gap == 0 else f"is within {percent(bound.gap)} of that"
            sentence += f"; the best found {near}"
        sentences.append(f"{sentence}.")
    return sentences


def percent(fraction: float) -> str:
    """Rounded up, so that a gap never looks smaller than it is."""
    return f"{math.ceil(round(fraction * 1e4, 6)) / 100:g} %"


def choice(result: Result) -> str:
    if len(result.front) == 1:
        return ""
    return (
        f"Solution {result.recommended} of {len(result.front):,} is recommended: it is the knee, "
        "the best balance when each objective counts equally over its range."
    )


def against_baseline(result: Result, name: str) -> str:
    if result.baseline is None:
        return ""
    base = result.baseline[name]
    change = result.objectives[name] - base
    if math.isclose(change, 0, abs_tol=1e-9 * max(1, abs(base))):
        return f"the same as {result._model.baseline}"
    share = f" ({abs(change / base):.1%})" if base > 0 else ""
    side = "more" if change > 0 else "less"
    return f"{number(abs(change))}{share} {side} than {result._model.baseline}"


def figure(model: Model, name: str, value: float) -> Figure:
    for objective in model.objectives:
        if objective.name == name:
            return Figure(name, value, objective.unit, objective.label)
    unit = model.metric_units.get(name) or unit_of_key(name)
    return Figure(name, value, unit, without_unit(name, unit).replace("_", " "))


def without_unit(name: str, unit: str) -> str:
    suffix = "_pct" if unit == "%" else "_" + re.sub(r"[^a-z0-9]", "", unit.lower())
    return name.removesuffix(suffix) if unit else name


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def axis(quantity: Figure | Objective) -> str:
    label = capitalised(quantity.label)
    return f"{label} ({quantity.unit})" if quantity.unit else label


def tally(counts: Mapping[str, int]) -> str:
    """How a sweep's points ended."""
    parts = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    return f"{sum(counts.values()):,} points: {parts}."
