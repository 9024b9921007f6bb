"""The limits on the river's power, as a price: what it costs the other running units to make up."""

import numpy as np

from evohydro.arrays import Record, Records, record
from evohydro.compiler import inner
from evohydro.models.cascade import plant
from evohydro.models.cascade.arrays import POWER_SLACK_MW, Plan, River
from evohydro.models.cascade.local_search.operating_points import Rates
from evohydro.models.cascade.repair.power import no_reserve, total_range, trim_range
from evohydro.models.cascade.simulate import net_flow, running

TRIM = record(floats="power cost value own_flow")
"""One other outlet's room to move one way. For each MW of it: the water's `cost`, by which they are
ranked; the `value` that the move adds; and the flow that it draws from the member's own lake."""


@inner
def list_trims(
    river: River, plan: Plan, rates: Rates, t: int, member: Record, here: Record, trims: Records
) -> None:
    """Row 0 of `trims` lowers the power and row 1 raises it, each in merit order."""
    here.other_power = here.other_least = here.other_most = own_least = own_most = 0.0
    here.cheaper = here.dearer = 0
    for g in range(river.outlets.size):
        outlet, cell = river.outlets[g], plan.units[t, g]
        least, most = no_reserve(river.curves, outlet, cell.head, running(cell), cell.power)
        if g == member.lead or g == member.partner:
            own_least, own_most = own_least + least, own_most + most
            continue
        here.other_power += cell.power
        here.other_least, here.other_most = here.other_least + least, here.other_most + most
        ends, rate = (
            trim_range(river, plan, t, g, True),
            rates.pumping[t] if cell.pumps else rates.generating[t],
        )
        for side in range(2):
            flow = ends[side] - net_flow(cell)
            gained = (
                plant.power(river.curves, outlet, plant.site_of(cell), running(cell), ends[side])
                - cell.power
            )
            if flow * gained <= 0 or abs(gained) < POWER_SLACK_MW:
                continue
            per_mw, is_own = flow / abs(gained), outlet.lake == river.outlets[member.lead].lake
            cost, place = outlet.water_value * per_mw, here.dearer if side else here.cheaper
            here.cheaper, here.dearer = here.cheaper + 1 - side, here.dearer + side
            while place and trims[side, place - 1].cost > cost:
                trims[side, place], place = trims[side, place - 1], place - 1
            trim = trims[side, place]
            trim.power, trim.cost, trim.own_flow = abs(gained), cost, per_mw * is_own
            trim.value = rate * np.sign(gained) - (0.0 if is_own else cost)
    low, high = total_range(
        river.steps[t], here.other_least + own_least, here.other_most + own_most
    )
    here.lowest_power, here.highest_power = low - here.other_power, high - here.other_power
    here.making_up = 0.0
    here.making_up = making_up(river.steps[t], rates, here, trims, here.power, own_least, own_most)[
        0
    ]


@inner
def making_up(
    step: Record,
    rates: Rates,
    here: Record,
    trims: Records,
    power: float,
    least: float,
    most: float,
) -> tuple[float, float]:
    """What the others' trims add to the plan's value, and draw from the member's own lake."""
    if power < 0:
        least = most = power
    low, high = total_range(step, here.other_least + least, here.other_most + most)
    total = here.other_power + power
    needed = min(max(total, low), high) - total
    side, left = int(needed > 0), abs(needed)
    value, flow = -here.making_up - rates.unserved * max(low - high - POWER_SLACK_MW, 0.0), 0.0
    for place in range(here.dearer if side else here.cheaper):
        trim = trims[side, place]
        taken = min(trim.power, left)
        value, flow, left = value + taken * trim.value, flow + taken * trim.own_flow, left - taken
    return value - rates.unserved * max(left - POWER_SLACK_MW, 0.0), flow
