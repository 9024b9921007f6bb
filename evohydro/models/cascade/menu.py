"""What one plant could do in one step, and what each choice is worth at the present heads.

A menu is a list of offers. Each is a number of pumps, or a number of turbines over a stretch of
flow on which power is taken to be linear. Any offer can be topped up with spill.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record, Records, record
from evohydro.compiler import inner
from evohydro.models.cascade import plant
from evohydro.models.cascade.river import NONE, River
from evohydro.physics.curves import next_point

OFFER = record(floats="flow most_flow pump_flow worth per_flow per_head", ints="units")
"""`worth` is at `flow`, and rises by `per_flow` a m3/s and by `per_head` a metre. Pumps count as
negative `units`."""
STRETCHES = 7
"""The most offers for one number of turbines."""
_PROBE_M = 0.01
_LEEWAY = 0.12
"""A plant that follows another may miss the wanted flow by this share of one unit's."""


class Rates(NamedTuple):
    """What things are worth to the weighted objective."""

    generating: Floats
    pumping: Floats
    """A MW for a step, by step."""
    start: Floats
    water: Floats
    """By lake: the cost of a start, and roughly what its plant makes of one more m3/s."""
    spill: float
    income: float
    friction: float
    """The least that a change to a step must gain."""


@inner
def worth_of(rates: Rates, t: int, cell: Record) -> float:
    rate = rates.pumping[t] if cell.pumps else rates.generating[t]
    return float(rate * cell.power - rates.spill * cell.spill)


@inner
def worth_of_head(river: River, rates: Rates, t: int, i: int, cell: Record) -> float:
    """What a metre more of head would add to a step as it is planned."""
    if cell.pumps:
        return float(_pumping(river, rates, t, i, cell.gross_head, cell.pumps)[2])
    return float(rates.generating[t] * cell.power / max(cell.head, 0.1))


@inner
def _pumping(
    river: River, rates: Rates, t: int, i: int, gross: float, pumps: int
) -> tuple[float, float, float]:
    """Flow, worth, and worth of a metre of head, which costs both power and lifted water."""
    curves, lake = river.curves, river.lakes[i]
    flow = power = extra_flow = extra_power = 0.0
    for rise in (_PROBE_M, 0.0):
        flow = plant.pumped_flow(curves, lake, gross + rise, pumps)
        head = plant.pump_head(curves, lake, gross + rise, flow, pumps)
        power = plant.pump_power(curves, lake, head, flow, pumps)
        extra_flow, extra_power = flow - extra_flow, power - extra_power
    per_head = (rates.pumping[t] * extra_power - rates.water[i] * extra_flow) / _PROBE_M
    return flow, -rates.pumping[t] * power, per_head


@inner
def write_menu(river: River, rates: Rates, t: int, i: int, cell: Record, menu: Records) -> int:
    """Fill the menu, and return how many offers it holds."""
    limit, count = river.limits[t, i], 0
    for pumps in range(limit.pumps + 1):
        offer = menu[count]
        offer.units, offer.flow, offer.most_flow, offer.per_flow = -pumps, 0.0, 0.0, 0.0
        offer.pump_flow = offer.worth = offer.per_head = 0.0
        if pumps:
            offer.pump_flow, offer.worth, offer.per_head = _pumping(
                river, rates, t, i, cell.gross_head, pumps
            )
        count += 1
    for units in range(1, limit.turbines + 1):
        count = _offer_turbines(river, rates.generating[t], t, i, cell, units, menu, count)
    return count


@inner
def _offer_turbines(
    river: River, rate: float, t: int, i: int, cell: Record, units: int, menu: Records, count: int
) -> int:
    """Stretches end at the power table's flows and at the planned flow."""
    curves, lake, limit = river.curves, river.lakes[i], river.limits[t, i]
    flow, most = plant.turbine_range(curves, lake, cell.gross_head, units)
    most = min(most, limit.max_release)
    if flow > most:
        return count
    head = plant.turbine_head(curves, lake, cell.gross_head, flow, units)
    worth = rate * plant.turbine_power(curves, lake, head, flow, units)
    for left in range(STRETCHES, 0, -1):
        end = flow + (most - flow) / max(left - 3, 1)
        if lake.power_table != NONE:
            beyond = flow + 1e-6 + (most - flow) / (2 * left)
            end = units * next_point(curves, lake.power_table, beyond / units)
        if units == cell.units and flow + 1e-3 < cell.flow < most - 1e-3:
            end = min(end, cell.flow)
        end = most if left == 1 else min(end, most)
        head = plant.turbine_head(curves, lake, cell.gross_head, end, units)
        end_worth = rate * plant.turbine_power(curves, lake, head, end, units)
        offer = menu[count]
        offer.units, offer.flow, offer.most_flow, offer.pump_flow = units, flow, end, 0.0
        offer.worth, offer.per_flow = worth, (end_worth - worth) / max(end - flow, 1e-9)
        offer.per_head = 1 / max(head, 0.1)
        flow, worth, count = end, end_worth, count + 1
        if end >= most:
            break
    return count


@inner
def take(limit: Record, offer: Record, outflow: float) -> tuple[float, float]:
    """The turbine flow and spill with which an offer comes nearest a net outflow."""
    released = min(max(outflow + offer.pump_flow, limit.min_release), limit.max_release)
    flow = min(max(released, offer.flow), offer.most_flow)
    return flow, min(max(released - flow, 0.0), limit.max_spill)


@inner
def best_offer(
    river: River,
    rates: Rates,
    t: int,
    i: int,
    menu: Records,
    count: int,
    outflow: float,
    running: int,
    exact: bool,
) -> int:
    """The offer worth most at this net outflow, leaning to the `running` units; or NONE."""
    limit, water, best, best_worth = river.limits[t, i], rates.water[i], NONE, -np.inf
    leeway = 1e-7 if exact else _LEEWAY * river.lakes[i].installed_flow + 1e-7
    for index in range(count):
        offer = menu[index]
        if offer.flow - offer.pump_flow > outflow + leeway:
            continue
        flow, spill = take(limit, offer, outflow)
        kept = outflow - (flow + spill - offer.pump_flow)
        if abs(kept) > leeway or flow + spill < limit.min_release - 1e-7:
            continue
        worth = offer.worth + offer.per_flow * (flow - offer.flow) - rates.spill * spill
        worth += water * kept - 0.2 * abs(water * kept) - 1e-12 * spill
        worth -= 0.5 * rates.start[i] * abs(offer.units - running)
        if worth > best_worth:
            best, best_worth = index, worth
    return best
