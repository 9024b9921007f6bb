"""Unit dispatch: sets one outlet in one step to the operating point nearest a wanted outflow."""

from typing import NamedTuple

import numpy as np

from evohydro.compiler import inner
from evohydro.models.cascade.repair.power import own_power_range, totals_except
from evohydro.models.cascade.repair.step_limits import unit_limits
from evohydro.models.cascade.river.arrays import Plan, River
from evohydro.models.cascade.simulation import plant
from evohydro.models.cascade.simulation.hydraulics import (
    most_spill,
    net_flow,
    net_outflow,
    running,
    set_spill,
    set_units,
    update_power,
)

# An operating point costs 1 for each m3/s by which it misses the wanted outflow. Beside that,
# each of these counts for less than the one before it.
_SHORT_COST = 1e6
"""In place of 1, for stopping short of a target that must be reached."""
_SPILL_COST = 1e-3
"""For each m3/s spilt."""
_KEEPING_BONUS = 1e-4
"""For starting and stopping no unit."""
_POWER_BONUS = 1e-8
"""For each MW."""
_ROUNDING_M3S = 1e-9


class OutflowTarget(NamedTuple):
    """What to aim at and keep within, for the whole lake. Outflow is release less pumped flow."""

    outflow: float
    least_outflow: float
    most_outflow: float
    least_release: float
    most_release: float
    most_spill: float
    keep_units: bool
    """Leave the numbers of running turbines and pumps as they are."""
    reach: bool
    """Rather go past the wanted outflow than stop short of it."""
    keep_power: bool
    """Change the outlet's power by no more than other lakes' running units can make up."""


@inner
def dispatch(river: River, plan: Plan, t: int, g: int, target: OutflowTarget) -> bool:
    """Take the best way to meet the target. False, with the plan untouched, if there is none."""
    curves, outlet, cell = river.curves, river.outlets[g], plan.units[t, g]
    limit, lake_cell = river.limits[t, outlet.lake], plan.lakes[t, outlet.lake]
    spill = least_spill = top_spill = 0.0
    if outlet.spills:
        gates = most_spill(curves, river.lakes[outlet.lake], limit, lake_cell)
        spill, least_spill = lake_cell.spill, min(limit.min_spill, gates)
        top_spill = max(min(target.most_spill, gates), least_spill)
    # From here on, flows are this outlet's share of the lake's.
    other_release = lake_cell.release - cell.flow - spill
    other_outflow = net_outflow(lake_cell) - net_flow(cell) - spill
    least_release = target.least_release - other_release
    most_release = target.most_release - other_release
    wanted, conditions = target.outflow - other_outflow, plant.conditions_of(cell)
    direction = np.sign(target.outflow - net_outflow(lake_cell)) if target.reach else 0.0
    fewest, most = unit_limits(river, plan, t, g)
    if target.keep_units:
        fewest, most = max(fewest, running(cell)), min(most, running(cell))
    step = river.steps[t]
    keep_power = target.keep_power and step.limits_power
    others = totals_except(river, plan, t, g, keep_power)

    best, best_units, best_flow, best_spill = np.inf, 0, 0.0, 0.0
    for m in range(outlet.first_mode, outlet.end_mode):
        units = river.modes[m].units
        capacity = max(units, 0) * outlet.max_turbine_flow + top_spill + other_outflow
        if not fewest <= units <= most or capacity < target.least_outflow - _ROUNDING_M3S:
            continue
        keeps_pumps = units == -cell.pumps < 0 and not outlet.has_variable_speed
        if keeps_pumps and cell.head <= outlet.most_pump_head:
            low = high = -cell.pump_flow
        else:
            low, high = plant.flow_range(curves, outlet, conditions, river.modes[m])
        if keep_power and low <= high:
            low, high = own_power_range(curves, outlet, conditions, step, others, units, low, high)
        if units < 0:  # all that a pumping outlet releases is spill
            first_spill = max(least_spill, least_release)
            last_spill = min(top_spill, most_release)
            least, highest = low + first_spill, high + last_spill
        else:
            first_spill, last_spill = least_spill, top_spill
            least = max(low + first_spill, least_release)
            highest = min(high + last_spill, most_release)
        least = max(least, target.least_outflow - other_outflow)
        highest = min(highest, target.most_outflow - other_outflow)
        is_crossed = least > highest + _ROUNDING_M3S or low > high + _ROUNDING_M3S
        if is_crossed or first_spill > last_spill + _ROUNDING_M3S:
            continue
        outflow = min(max(wanted, least), highest)
        flow = max(min(outflow - first_spill, high), low)
        spill = min(max(outflow - flow, first_spill), last_spill)
        miss = outflow - wanted
        is_short = miss * direction < -_ROUNDING_M3S
        cost = abs(miss) * (_SHORT_COST if is_short else 1.0) + _SPILL_COST * spill
        if units == running(cell):
            cost -= _KEEPING_BONUS
        elif units > 0:
            cost -= _POWER_BONUS * plant.power(curves, outlet, conditions, units, flow)
        if cost < best:
            best, best_units, best_flow, best_spill = cost, units, flow, max(spill, 0.0)
    if best == np.inf:
        return False
    set_units(lake_cell, cell, best_units, best_flow)
    if step.limits_power:
        update_power(curves, outlet, cell)
    if outlet.spills:
        set_spill(lake_cell, best_spill)
    return True
