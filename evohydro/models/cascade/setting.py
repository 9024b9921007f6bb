"""Sets one plant in one step to the operating point nearest a wanted outflow."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import entry_point, inner
from evohydro.models.cascade import plant
from evohydro.models.cascade.kernel import net_outflow, release, turbine_excess
from evohydro.models.cascade.river import River


class Wish(NamedTuple):
    """Net outflows are release less pumped flow."""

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


@inner
def release_limits(river: River, plan: Records, t: int, i: int, now: int) -> tuple[float, float]:
    """What step t may release, ramping from the step before, and to the next if that is past."""
    limit = river.limits[t, i]
    before, ramp = release(plan[t - 1, i]), limit.ramp
    least, most = before - ramp, before + ramp
    if t < now:
        after, ramp = release(plan[t + 1, i]), river.limits[t + 1, i].ramp
        least, most = max(least, after - ramp), min(most, after + ramp)
    low = min(limit.ramp_floor, limit.max_release)
    high = max(limit.ramp_ceiling, low)
    return min(max(least, low), high), max(min(most, high), low)


@inner
def grant(curves: Floats, lake: Record, limit: Record, cell: Record, wish: Wish) -> bool:
    """Take the best way to meet the wish. False, with the cell untouched, if there is none."""
    gross, present, running = cell.gross_head, net_outflow(cell), cell.units - cell.pumps
    direction = np.sign(wish.outflow - present) if wish.reach else 0.0
    best, best_units, best_flow, best_spill, best_pumped = np.inf, 0, 0.0, 0.0, 0.0
    # Pumps count as negative units, so that a plant never does both at once.
    fewest, most = (running, running) if wish.keep_units else (-limit.pumps, limit.turbines)
    for units in range(fewest, most + 1):
        low = high = pumped = 0.0
        if units > 0:
            low, high = plant.turbine_range(curves, lake, gross, units)
        elif units == running:
            pumped = cell.pump_flow
        elif units < 0:
            pumped = plant.pumped_flow(curves, lake, gross, -units)
        least = max(low, wish.least_release, wish.least_outflow + pumped)
        utmost = min(high + wish.most_spill, wish.most_release, wish.most_outflow + pumped)
        if least > utmost + 1e-9 or low > high + 1e-9:
            continue
        released = max(min(max(wish.outflow + pumped, least), utmost), low)
        flow = min(released, high)
        miss = released - pumped - wish.outflow
        cost = abs(miss) * (1e6 if miss * direction < -1e-9 else 1.0) + 1e-3 * (released - flow)
        if units == running:
            cost -= 1e-4
        elif units > 0:
            head = plant.turbine_head(curves, lake, gross, flow, units)
            cost -= 1e-8 * plant.turbine_power(curves, lake, head, flow, units)
        if cost < best:
            best, best_units, best_pumped = cost, units, pumped
            best_flow, best_spill = flow, min(released - flow, wish.most_spill)
    if best == np.inf:
        return False
    cell.units, cell.pumps = max(best_units, 0), max(-best_units, 0)
    cell.flow, cell.spill, cell.pump_flow = best_flow, best_spill, best_pumped
    return True


@entry_point
def choose_units(river: River, plan: Records, i: int) -> None:
    """For each of a played plan's flows, the count that fits it best, then gives most power."""
    lake = river.lakes[i]
    for t in range(1, plan.shape[0]):
        cell, best, best_units = plan[t, i], (np.inf, 0.0), 0
        for units in range(1, max(river.limits[t, i].turbines, 1) + 1 if cell.flow > 0 else 0):
            head = plant.turbine_head(river.curves, lake, cell.gross_head, cell.flow, units)
            power = plant.turbine_power(river.curves, lake, head, cell.flow, units)
            rank = (turbine_excess(river.curves, lake, head, cell.flow, units), -power)
            if rank < best:
                best, best_units = rank, units
        cell.units = best_units
