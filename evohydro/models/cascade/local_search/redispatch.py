"""Redispatch: prices the limits on the river's power for the local search.

When a member changes its power, the other running units must make up the difference, in merit
order. What that costs them is added to the move's value.
"""

import numpy as np

from evohydro.arrays import Record, Records, record
from evohydro.compiler import inner
from evohydro.models.cascade.local_search.marginal_values import Rates, value_of
from evohydro.models.cascade.repair.power import allowed_power, reserve_limits, trim_range
from evohydro.models.cascade.river.arrays import POWER_SLACK_MW, Plan, River
from evohydro.models.cascade.simulation.hydraulics import net_flow, power_at_flow, running

TRIM = record(floats="power cost value own_flow")
"""How much `power` one other outlet can add, or shed.

For each MW of it: the water's `cost`, by which trims are ranked; the `value` that it adds to the
move; and the `own_flow` that it draws from the member's own lake."""


@inner
def list_trims(
    river: River,
    plan: Plan,
    rates: Rates,
    t: int,
    member: Record,
    situation: Record,
    trims: Records,
) -> None:
    """Row 0 of `trims` lowers the power and row 1 raises it, each in merit order."""
    situation.other_power = situation.other_least = situation.other_most = 0.0
    own_least = own_most = 0.0
    situation.down_trims = situation.up_trims = 0
    for g in range(river.outlets.size):
        outlet, cell = river.outlets[g], plan.units[t, g]
        least, most = reserve_limits(river.curves, outlet, cell.head, running(cell), cell.power)
        if g == member.lead or g == member.partner:
            own_least, own_most = own_least + least, own_most + most
            continue
        situation.other_power += cell.power
        situation.other_least += least
        situation.other_most += most
        ends = trim_range(river, plan, t, g, True)
        for side in range(2):
            flow = ends[side] - net_flow(cell)
            gained = power_at_flow(river.curves, outlet, cell, ends[side]) - cell.power
            if flow * gained <= 0 or abs(gained) < POWER_SLACK_MW:
                continue
            per_mw, is_own = flow / abs(gained), outlet.lake == river.outlets[member.lead].lake
            cost = outlet.water_value * per_mw
            place = situation.up_trims if side else situation.down_trims
            situation.down_trims += 1 - side
            situation.up_trims += side
            while place and trims[side, place - 1].cost > cost:
                trims[side, place], place = trims[side, place - 1], place - 1
            trim = trims[side, place]
            trim.power, trim.cost, trim.own_flow = abs(gained), cost, per_mw * is_own
            earned = value_of(rates.gains[t, g], cell.pumps > 0, np.sign(gained), per_mw)
            trim.value = earned - (0.0 if is_own else cost)
    step, power = river.steps[t], situation.power
    least, most = situation.other_least + own_least, situation.other_most + own_most
    low, high = allowed_power(step, least, most)
    situation.lowest_power = low - situation.other_power
    situation.highest_power = high - situation.other_power
    # Moves are valued against the plan's own redispatch, which is first valued against none.
    situation.redispatch_value = 0.0
    planned, _ = redispatch_value(step, rates, situation, trims, power, own_least, own_most)
    situation.redispatch_value = planned


@inner
def redispatch_value(
    step: Record,
    rates: Rates,
    situation: Record,
    trims: Records,
    power: float,
    least: float,
    most: float,
) -> tuple[float, float]:
    """What the others' trims add to the plan's value, and draw from the member's own lake."""
    if power < 0:
        least = most = power
    low, high = allowed_power(step, situation.other_least + least, situation.other_most + most)
    total = situation.other_power + power
    needed = min(max(total, low), high) - total
    side, left = int(needed > 0), abs(needed)
    crossed = max(low - high - POWER_SLACK_MW, 0.0)
    value, flow = -situation.redispatch_value - rates.unserved_cost * crossed, 0.0
    for place in range(situation.up_trims if side else situation.down_trims):
        trim = trims[side, place]
        taken = min(trim.power, left)
        value, flow, left = value + taken * trim.value, flow + taken * trim.own_flow, left - taken
    return value - rates.unserved_cost * max(left - POWER_SLACK_MW, 0.0), flow
