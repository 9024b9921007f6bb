"""What a report opens with: what was asked, and whether limits hold."""

import math
from collections.abc import Collection

from evohydro.models.contract import Objective
from evohydro.outputs.solutions import Solutions
from evohydro.outputs.wording.labels import (
    HELD_OUT_BROKEN,
    capitalised,
    is_count,
    listed,
    total,
)
from evohydro.outputs.wording.numbers import amount, counted, duration, is_same, period, relative


def when(result: Solutions, periods: Collection[str] = ()) -> str:
    """The horizon, or else the names of several, and its step."""
    horizon = result.model.horizon
    step = horizon.step_text if horizon.has_long_steps else duration(horizon.step_s)
    dates = period(horizon.edges[0], horizon.edges[-1])
    return f"{f'in {listed(periods)}' if len(periods) > 1 else dates}, in steps of {step}"


def wishes(result: Solutions) -> str:
    return listed(f"the {_superlative(each)} {each.label}" for each in result.goal.objectives)


def _superlative(objective: Objective) -> str:
    if is_count(objective):
        return "most" if objective.sense == "max" else "fewest"
    return "highest" if objective.sense == "max" else "lowest"


def is_sound(result: Solutions) -> bool:
    """Whether limits hold, in the held-out scenarios too."""
    return result.feasible and not result.metrics.get(HELD_OUT_BROKEN)


def verdict(result: Solutions, failure: str, command: str) -> str:
    """`failure` tells of a schedule that breaks limits, and `command` would make another."""
    if result.feasible and not is_sound(result):
        scenarios = counted(result.metrics[HELD_OUT_BROKEN], "held-out scenario")
        return (
            f"The policy breaks a limit in {scenarios}. It holds only in those that were searched."
        )
    if result.feasible:
        return "Every limit holds: the schedule passed the independent audit."
    if result.passed_once:
        return (
            "The schedule passed the audit when it was written, but breaks limits as they are "
            f"checked now. For one that meets them, use `evohydro {command}` on its folder."
        )
    return failure


def no_baseline(result: Solutions) -> str:
    if result.baseline is not None or not result.feasible:
        return ""
    return f"No gain is given over {result.model.baseline}, because that breaks limits here."


def against_baseline(result: Solutions, name: str) -> str:
    if result.baseline is None:
        return ""
    base, quantity = result.baseline[name], total(result.model, name, result.objectives[name])
    if math.isnan(gain := quantity.value - base):
        return ""
    if is_same(quantity.value, base):
        return f"the same as {result.model.baseline}"
    if is_same(base, 0):  # the difference would only repeat the value
        return f"against {amount(0, quantity.unit)} for {result.model.baseline}"
    share = relative(gain, base, quantity.unit)
    size = amount(abs(gain), quantity.unit) + f" ({share})" * bool(share)
    side = "more" if gain > 0 else "fewer" if is_count(quantity) else "less"
    return f"{size} {side} than {result.model.baseline}"


def same_everywhere(result: Solutions, name: str) -> str:
    """For an objective that does not vary along the front."""
    quantity = total(result.model, name, result.objectives[name])
    verb, value = "are" if is_count(quantity) else "is", amount(quantity.value, quantity.unit)
    return f"{capitalised(quantity.label)} {verb} the same in every solution: {value}."
