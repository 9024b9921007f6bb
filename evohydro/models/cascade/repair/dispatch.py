"""Sets one outlet in one step to the operating point nearest a wanted outflow of its lake."""

from typing import NamedTuple

import numpy as np

from evohydro.compiler import inner
from evohydro.models.cascade import plant
from evohydro.models.cascade.arrays import Plan, River
from evohydro.models.cascade.repair.power import others_of, own_power_range
from evohydro.models.cascade.repair.room import unit_limits
from evohydro.models.cascade.simulate import (
    most_spill,
    net_flow,
    net_outflow,
    running,
    set_spill,
    set_units,
    update_power,
)

# What an operating point costs beside each m3/s by which it misses the wanted outflow. In order:
# stopping short where the target must be reached, spilling, and less for keeping the units.
_SHORT_COST, _SPILL_COST, _KEEPING_BONUS, _POWER_BONUS = 1e6, 1e-3, 1e-4, 1e-8


class Target(NamedTuple):
    """For the whole lake. A net outflow is release less pumped flow."""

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
def dispatch(river: River, plan: Plan, t: int, g: int, target: Target) -> bool:
    """Take the best way to meet the target. False, with the plan untouched, if there is none."""
    curves, outlet, cell = river.curves, river.outlets[g], plan.units[t, g]
    limit, store = river.limits[t, outlet.lake], plan.lakes[t, outlet.lake]
    spill = least_spill = utmost_spill = 0.0
    if outlet.spills:
        gates = most_spill(curves, river.lakes[outlet.lake], limit, store)
        spill, least_spill = store.spill, min(limit.min_spill, gates)
        utmost_spill = max(min(target.most_spill, gates), least_spill)
    # From here on, flows are this outlet's share of the lake's.
    other_release = store.release - cell.flow - spill
    other_outflow = net_outflow(store) - net_flow(cell) - spill
    least_release, most_release = (
        target.least_release - other_release,
        target.most_release - other_release,
    )
    wanted, site = target.outflow - other_outflow, plant.site_of(cell)
    direction = np.sign(target.outflow - net_outflow(store)) if target.reach else 0.0
    fewest, most = unit_limits(river, plan, t, g)
    if target.keep_units:
        fewest, most = max(fewest, running(cell)), min(most, running(cell))
    keep_power = target.keep_power and river.steps[t].limits_power
    others = others_of(river, plan, t, g, keep_power)

    best, best_units, best_flow, best_spill = np.inf, 0, 0.0, 0.0
    for m in range(outlet.first_mode, outlet.end_mode):
        units = river.modes[m].units
        fullest = max(units, 0) * outlet.usual_turbine_flow + utmost_spill + other_outflow
        if not fewest <= units <= most or fullest < target.least_outflow - 1e-9:
            continue
        if (
            units == -cell.pumps < 0
            and not outlet.has_variable_speed
            and cell.head <= outlet.most_pump_head
        ):
            low = high = -cell.pump_flow
        else:
            low, high = plant.flow_range(curves, outlet, site, river.modes[m])
        if keep_power and low <= high:
            low, high = own_power_range(
                curves, outlet, site, river.steps[t], others, units, low, high
            )
        if units < 0:  # all that a pumping outlet releases is spill
            first_spill, last_spill = (
                max(least_spill, least_release),
                min(utmost_spill, most_release),
            )
            least, utmost = low + first_spill, high + last_spill
        else:
            first_spill, last_spill = least_spill, utmost_spill
            least, utmost = (
                max(low + first_spill, least_release),
                min(high + last_spill, most_release),
            )
        least = max(least, target.least_outflow - other_outflow)
        utmost = min(utmost, target.most_outflow - other_outflow)
        if least > utmost + 1e-9 or low > high + 1e-9 or first_spill > last_spill + 1e-9:
            continue
        outflow = min(max(wanted, least), utmost)
        flow = max(min(outflow - first_spill, high), low)
        spill = min(max(outflow - flow, first_spill), last_spill)
        miss = outflow - wanted
        cost = abs(miss) * (_SHORT_COST if miss * direction < -1e-9 else 1.0) + _SPILL_COST * spill
        if units == running(cell):
            cost -= _KEEPING_BONUS
        elif units > 0:
            cost -= _POWER_BONUS * plant.power(curves, outlet, site, units, flow)
        if cost < best:
            best, best_units, best_flow, best_spill = cost, units, flow, max(spill, 0.0)
    if best == np.inf:
        return False
    set_units(store, cell, best_units, best_flow)
    if river.steps[t].limits_power:
        update_power(curves, outlet, cell)
    if outlet.spills:
        set_spill(store, best_spill)
    return True
