"""The marginal values that guide the local search: of power, starts, water and head."""

from typing import NamedTuple

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import inner
from evohydro.models.cascade.river.arrays import River
from evohydro.models.cascade.simulation import plant
from evohydro.models.cascade.simulation.score import flow_rate, power_rate
from evohydro.physics.curves import interpolate

_PROBE_M = 0.01
"""The step of a finite difference in head."""


class Rates(NamedTuple):
    """What one unit of each result adds to the weighted objective, or takes from it."""

    gains: Records
    """From `step_gains`."""
    start: Floats
    """By outlet: its cost."""
    end_water: Floats
    """By lake: one more flow step at the horizon's end."""
    income: float
    """The weight of money."""
    min_gain: float
    """The least that a change to a step must gain."""
    unserved_cost: float
    """A MW that nothing can make up."""
    start_hint: float
    """The part of `start` that only guides the search, since starts are counted and not priced."""


@inner
def value_of(gains: Record, is_pumping: bool, power: float, flow: float) -> float:
    """Of an outlet's power and flow for a step."""
    return power_rate(gains, is_pumping) * power + flow_rate(gains, is_pumping) * flow


@inner
def value_of_head(river: River, rates: Rates, t: int, g: int, cell: Record) -> float:
    """What a metre more of head would add to a step as it is planned."""
    curves, outlet, gains = river.curves, river.outlets[g], rates.gains[t, g]
    if not outlet.needs_head:
        return 0.0
    if cell.pumps:
        conditions = plant.conditions_of(cell)
        return pumping_per_head(curves, outlet, conditions, gains, -cell.pumps, -cell.pump_flow)
    share = share_per_head(curves, outlet, cell.head, cell.units, cell.flow)
    return float(gains.sold * cell.power * share)


@inner
def share_per_head(curves: Floats, outlet: Record, head: float, units: int, flow: float) -> float:
    """By what share a metre more of head raises the power of generating units."""
    if not (units and outlet.needs_head):
        return 0.0
    power = plant.power_at_head(curves, outlet, head, units, flow)
    higher = plant.power_at_head(curves, outlet, head + _PROBE_M, units, flow)
    return (higher / power - 1) / _PROBE_M if power > 0 else 0.0


@inner
def pumping_per_head(
    curves: Floats,
    outlet: Record,
    conditions: plant.HeadConditions,
    gains: Record,
    units: int,
    flow: float,
) -> float:
    """More head costs both power and lifted water."""
    if outlet.has_variable_speed or not outlet.needs_head:
        return 0.0
    head = plant.net_head(curves, outlet, conditions, units, flow)
    extra_flow = units * interpolate(curves, outlet.pump_flow, head + _PROBE_M)
    extra_flow -= units * interpolate(curves, outlet.pump_flow, head)
    extra_power = plant.power_at_head(curves, outlet, head + _PROBE_M, units, flow + extra_flow)
    extra_power -= plant.power_at_head(curves, outlet, head, units, flow)
    value = value_of(gains, True, extra_power, extra_flow)
    return float((value - outlet.water_value * extra_flow) / _PROBE_M)
