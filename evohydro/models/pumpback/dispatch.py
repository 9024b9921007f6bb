"""Dispatch for given pump switches: the power balances (eq. 17-24) and the dam's water (eq. 15).

Hydrokinetic power sent to the pumps saves as much grid power, and costs only water. So the best
split sends them all that the dam can spare, but in the steps that one gene sets aside for saving
water. Equation numbers are those of Wamalwa, Sichilalu and Xia.
"""

import math

from evohydro.arrays import Flags, Record, Records
from evohydro.compiler import entry_point, inner
from evohydro.models.pumpback.arrays import PumpbackArrays
from evohydro.physics.curves import interpolate

SLACK_MW, SLACK_M3 = 1e-9, 1e-5
"""A limit that is missed by less is met: the rest is rounding."""
_MOST_HEAD_ITERATIONS = 30


@inner
def _head(plant: PumpbackArrays, t: int, volume: float) -> float:
    step = plant.steps[t]
    if plant.head_varies:
        return float(interpolate(plant.level_of_volume, 0, volume) - step["tailwater"])
    return float(step["head"])


@inner
def power_choices(step: Record, demand: float, mw_per_flow: float) -> tuple[float, float, float]:
    """The most hydrokinetic output that has a use, and the least and most of it for the pumps."""
    least_turbine = max(step["min_power"], step["min_flow"] * mw_per_flow)
    most_turbine = min(step["max_power"], step["max_flow"] * mw_per_flow)
    least_export = max(step["min_export"], step["load"] - most_turbine)
    most_export = min(step["max_export"], step["load"] - least_turbine)
    least = max(step["min_to_pumps"], demand - step["max_import"])
    most = min(step["max_to_pumps"], demand - step["min_import"])
    output = max(0.0, min(step["max_output"], most_export + most))
    if step["unit_power"] > 0:
        output = step["unit_power"] * math.floor((output + SLACK_MW / 2) / step["unit_power"])
    return output, max(least, output - most_export), min(most, output - least_export)


@inner
def _set_reserves(plant: PumpbackArrays, on: Flags, flows: Records) -> None:
    """Backwards in time: the least volume from which the rest of the load can be served."""
    needed = 0.0
    for t in range(flows.size - 1, -1, -1):
        step, flow = plant.steps[t], flows[t]
        flow["reserve"] = needed = max(needed, step["floor"])
        unused = needed - step["inflow"] * plant.step_s - on[-1, t] * plant.pumps[-1]["lift_m3"]
        for _ in range(_MOST_HEAD_ITERATIONS):  # the head depends on the volume that is sought
            mw_per_flow = plant.mw_per_flow_and_head * _head(plant, t, needed)
            output, least, _most = power_choices(step, flow["demand"], mw_per_flow)
            guess = needed
            needed = unused + (step["load"] - output + least) / mw_per_flow * plant.step_s
            if not plant.head_varies or abs(needed - guess) < SLACK_M3:
                break


@inner
def _set_plenty(plant: PumpbackArrays, on: Flags, flows: Records, saving_steps: int) -> None:
    """Backwards in time: the volume above which saved water would only be spilt later."""
    plenty = math.inf
    for t in range(flows.size - 1, -1, -1):
        step, flow = plant.steps[t], flows[t]
        flow["plenty"] = plenty = max(min(plenty, step["ceiling"]), flow["reserve"])
        mw_per_flow = plant.mw_per_flow_and_head * _head(plant, t, plenty)
        output, least, most = power_choices(step, flow["demand"], mw_per_flow)
        power = step["load"] - output + (least if step["saving_rank"] < saving_steps else most)
        plenty += (power / mw_per_flow - step["inflow"]) * plant.step_s
        plenty -= on[-1, t] * plant.pumps[-1]["lift_m3"]


@inner
def _pass_water(plant: PumpbackArrays, t: int, flow: Record, unused: float) -> float:
    """The turbine makes up the load. `unused` is the volume if it took nothing."""
    step = plant.steps[t]
    flow["power"] = step["load"] - flow["output"] + flow["to_pumps"]
    flow["flow"] = flow["power"] / (plant.mw_per_flow_and_head * flow["head"])
    volume = unused - flow["flow"] * plant.step_s
    flow["spill"] = max(0.0, volume - step["ceiling"]) / plant.step_s
    flow["volume"] = min(volume, step["ceiling"])
    return float(flow["volume"])


@entry_point
def dispatch(plant: PumpbackArrays, on: Flags, flows: Records, saving_steps: int) -> float:
    """Fill in `flows`, and return by how many MW the limits on power are missed.

    In the first `saving_steps` by rank, the pumps cost the dam only water that it would spill.
    """
    for t in range(flows.size):
        flows[t]["demand"] = 0.0
        for i in range(plant.pumps.size):
            flows[t]["demand"] += on[i, t] * plant.pumps[i]["power"]
    _set_reserves(plant, on, flows)
    if plant.has_prices:
        _set_plenty(plant, on, flows, saving_steps)
    volume, missed = plant.initial_volume, 0.0
    for t in range(flows.size):
        step, flow = plant.steps[t], flows[t]
        flow["head"] = _head(plant, t, volume)
        mw_per_flow = plant.mw_per_flow_and_head * flow["head"]
        output, least, most = power_choices(step, flow["demand"], mw_per_flow)
        missed += max(0.0, max(least - most, step["min_output"] - output) - SLACK_MW)
        unused = volume + step["inflow"] * plant.step_s + on[-1, t] * plant.pumps[-1]["lift_m3"]
        kept = flow["reserve"]
        if step["saving_rank"] < saving_steps:
            kept = flow["plenty"] if plant.has_prices else step["ceiling"]
        affordable = (unused - kept) * mw_per_flow / plant.step_s - (step["load"] - output)
        flow["output"] = output
        flow["to_pumps"] = min(max(least, min(most, affordable)), min(output, flow["demand"]))
        volume = _pass_water(plant, t, flow, unused)
    return missed


@entry_point
def simulate_water(plant: PumpbackArrays, on: Flags, flows: Records) -> None:
    """Work out the water that a given `output` and `to_pumps` take."""
    volume = plant.initial_volume
    for t in range(flows.size):
        flows[t]["head"] = _head(plant, t, volume)
        arriving = plant.steps[t]["inflow"] * plant.step_s + on[-1, t] * plant.pumps[-1]["lift_m3"]
        volume = _pass_water(plant, t, flows[t], volume + arriving)
