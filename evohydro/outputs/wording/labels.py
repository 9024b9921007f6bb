"""The plain names and units of objectives, metrics and keys."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from evohydro.inputs.units import unit_of_key
from evohydro.models.contract import Model, Objective
from evohydro.outputs.wording.numbers import pretty, significant

END_TOLERANCE = "end_tolerance_used_hm3"
HELD_OUT_BROKEN = "held_out_scenarios_breaking_limits"
_SPELT_OUT = {
    "_std": ", standard deviation",
    "_p05": ", 5th percentile",
    "_p95": ", 95th percentile",
    "samples_breaking_a_limit": "samples with load errors that break a limit",
    "diesel_only_": "diesel-only ",
    "load_following_": "load-following ",
    "held_out_": "held-out ",
    "wind_only_": "wind-only ",
    "yield_increase": "hydrokinetic export less import, per turbine energy",
}
"""Parts of metrics' names that would mislead, or read badly, with their underscores taken out."""


class Total(NamedTuple):
    """An objective or a metric of one schedule, with the words that a reader sees."""

    name: str
    value: float
    unit: str
    label: str


def total(model: Model, name: str, value: float = 0.0) -> Total:
    for objective in (*model.objectives, *(model.bottom_line or ())[:1]):
        if objective.name == name:
            return Total(name, value, objective.unit, objective.label)
        if name == f"perfect_foresight_{objective.name}":
            return Total(name, value, objective.unit, f"{objective.label} with perfect foresight")
    unit = model.metric_units.get(name) or unit_of_key(name)
    words = _without_unit(name, unit)
    for part, spelt in _SPELT_OUT.items():
        words = words.replace(part, spelt)
    return Total(name, value, unit, words.replace("_", " "))


def totals(model: Model, values: Mapping[str, float]) -> list[Total]:
    """Those for a table. What the end tolerance gave has a sentence instead."""
    return [total(model, name, value) for name, value in values.items() if name != END_TOLERANCE]


def is_count(quantity: Total | Objective) -> bool:
    """Whether it takes "fewer" and a plural verb, as "pump starts" does."""
    return not quantity.unit and quantity.label.endswith("s")


def axis(quantity: Total | Objective) -> str:
    label = capitalised(quantity.label)
    return f"{label} ({pretty(quantity.unit)})" if quantity.unit else label


def key_axis(key: str) -> str:
    words, unit = key_words(key)
    return axis(Total(key, 0.0, unit, words))


def setting(key: str, value: object) -> str:
    words, unit = key_words(key)
    shown = significant(value) if isinstance(value, float) else value
    return f"{words} {shown} {pretty(unit)}".rstrip()


def design(chosen: Mapping[str, object]) -> str:
    """Such as "storage capacity 12 kWh and machines “large”"."""
    return listed(setting(k, f"“{v}”" if isinstance(v, str) else v) for k, v in chosen.items())


def key_words(key: str) -> tuple[str, str]:
    """`problem.lakes.tau.initial_level_m` reads as "tau initial level", in m."""
    *parents, last = key.removeprefix("problem.").split(".")
    unit = unit_of_key(last)
    if last == "scale" and parents:  # of a series, whose own name says too little
        return f"{key_words('.'.join(parents))[0]} scale", ""
    if unit == "fraction":  # a word of the name, more than a unit
        unit = ""
    return " ".join([*parents[-1:], _without_unit(last, unit)]).replace("_", " "), unit


def _without_unit(name: str, unit: str) -> str:
    suffix = "_pct" if unit == "%" else "_" + re.sub(r"[^a-z0-9]", "", unit.lower())
    spelt = "_" + unit.lower().replace("/", "_per_")
    return name.removesuffix(spelt if name.endswith(spelt) else suffix) if unit else name


def listed(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
