"""What a report opens with: what was asked, and whether limits hold."""

import math

from evohydro.models.contract import Objective
from evohydro.outputs.result import Result
from evohydro.outputs.wording.labels import (
    HELD_OUT_BROKEN,
    capitalised,
    is_count,
    key_words,
    listed,
    total,
)
from evohydro.outputs.wording.numbers import amount, counted, duration, is_same, period, relative
from evohydro.search.sweep_spec import SweepSpec


def aim(result: Result) -> str:
    """What was asked for."""
    horizon, objectives = result._model.horizon, result._goal.objectives
    step = horizon.step_text if horizon.has_long_steps else duration(horizon.step_s)
    when = period(horizon.edges[0], horizon.edges[-1])
    if len(periods := result._periods(result.recommended)) > 1:
        when = f"in {listed(periods)}"
    when += f", in steps of {step}"
    if result._is_backtest:
        return f"A backtest {when}."
    if not result._was_searched:
        return f"A simulation {when}. Nothing was optimised."
    wishes = listed(f"the {_superlative(each)} {each.label}" for each in objectives)
    if result._is_design:
        return f"What to build for {wishes}. Each design was operated {when}."
    return f"Optimised for {'a weighted sum of ' * result._goal.is_weighted}{wishes}, {when}."


def _superlative(objective: Objective) -> str:
    if is_count(objective):
        return "most" if objective.sense == "max" else "fewest"
    return "highest" if objective.sense == "max" else "lowest"


def sweep_aim(spec: SweepSpec) -> str:
    cases = [counted(len(spec.cases), "case")] if spec.cases else []
    varied = listed([*(key_words(key)[0] for key in spec.vary), *cases])
    return f"A sweep over {varied}. Each point was {'simulated' if spec.simulate else 'optimised'}."


def is_sound(result: Result) -> bool:
    """Whether limits hold, in the held-out scenarios too."""
    return result.feasible and not result.metrics.get(HELD_OUT_BROKEN)


def verdict(result: Result) -> str:
    if result.feasible and not is_sound(result):
        scenarios = counted(result.metrics[HELD_OUT_BROKEN], "held-out scenario")
        return (
            f"The policy breaks a limit in {scenarios}. It holds only in those that were searched."
        )
    if result.feasible:
        return "Every limit holds: the schedule passed the independent audit."
    if result._passed_once:
        command = "run" if result.stopped == "simulated" else "resume"
        return (
            "The schedule passed the audit when it was written, but breaks limits as they are "
            f"checked now. For one that meets them, use `evohydro {command}` on its folder."
        )
    if result._is_design:
        return "No design that was tried meets every limit. The least bad one is given."
    if result.conflicts:
        return "No schedule can meet every limit. The least bad one found is given."
    if not result._was_searched:
        return "The schedule breaks limits."
    return "No schedule that meets every limit was found. The least bad one is given."


def no_baseline(result: Result) -> str:
    if result._is_design:
        return ""
    if result.baseline is not None or result.stopped == "simulated" or not result.feasible:
        return ""
    return f"No gain is given over {result._model.baseline}, because that breaks limits here."


def against_baseline(result: Result, name: str) -> str:
    if result.baseline is None:
        return ""
    base, quantity = result.baseline[name], total(result._model, name, result.objectives[name])
    if math.isnan(gain := quantity.value - base):
        return ""
    if is_same(quantity.value, base):
        return f"the same as {result._model.baseline}"
    if is_same(base, 0):  # the difference would only repeat the value
        return f"against {amount(0, quantity.unit)} for {result._model.baseline}"
    share = relative(gain, base, quantity.unit)
    size = amount(abs(gain), quantity.unit) + f" ({share})" * bool(share)
    side = "more" if gain > 0 else "fewer" if is_count(quantity) else "less"
    return f"{size} {side} than {result._model.baseline}"


def same_everywhere(result: Result, name: str) -> str:
    """For an objective that does not vary along the front."""
    quantity = total(result._model, name, result.objectives[name])
    verb, value = "are" if is_count(quantity) else "is", amount(quantity.value, quantity.unit)
    return f"{capitalised(quantity.label)} {verb} the same in every solution: {value}."
