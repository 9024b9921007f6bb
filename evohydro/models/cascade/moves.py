"""The changes open to a run of plants in one step.

A run is consecutive plants that all change their net outflow by the same amount, each as the
water reaches it. So only two lakes change: the run's first, and the one below its last.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Ints, Record, Records, record
from evohydro.compiler import inner
from evohydro.models.cascade.kernel import net_outflow, release
from evohydro.models.cascade.menu import Rates, best_offer, take, worth_of, worth_of_head
from evohydro.models.cascade.river import NONE, River

MOVE = record(
    floats="change worth per_volume extra_release turbine_starts pump_starts",
    ints="offer units",
)
"""`change` is in net outflow, and `worth` the gain, plus `per_volume` for the volume moved so far.
`offer` is the leader's. The `starts` are what starting all running units would cost."""
KEEP, ANY = -2, -3
"""In place of an offer: leave the step as it is, or take the best."""


class Run(NamedTuple):
    lakes: Ints
    delays: Ints
    """In steps from the first plant; with one more entry, for the lake below the last."""
    leader: int
    """The member whose offers set the changes tried."""
    first: int
    last: int
    stride: float
    """The size of the small changes tried, in m3/s."""
    reach: float
    """The most volume to move."""
    menus: Records
    menu_sizes: Ints
    """By step from `first`, and member."""


@inner
def head_per_volume(river: River, run: Run, i: int) -> float:
    """How much the head of lake i's plant rises for each volume that the run moves down."""
    top, bottom = run.lakes[0], river.lakes[run.lakes[-1]].below
    below, rise = river.lakes[i].below, 0.0
    if top in (i, below):
        rise += (-1 if i == top else 1) / river.lakes[top].area
    if bottom != NONE and bottom in (i, below):
        rise += (1 if i == bottom else -1) / river.lakes[bottom].area
    return rise


@inner
def weigh(
    river: River, plan: Records, rates: Rates, run: Run, t: int, move: Record, apply: bool
) -> bool:
    """Complete a move from its `change` and `offer`, and apply it if asked. False if impossible."""
    move.worth = 0.0 if move.offer == KEEP else -rates.friction
    move.per_volume = move.extra_release = 0.0
    move.turbine_starts = move.pump_starts = 0.0
    move.units = 0
    for member in range(run.lakes.size):
        i, step = run.lakes[member], t + run.delays[member]
        if step > run.last:
            return bool(move.offer == KEEP or run.last == plan.shape[0] - 1)
        cell, leads = plan[step, i], member == run.leader
        units, per_head = cell.units - cell.pumps, 0.0
        if move.offer == KEEP:
            per_head = worth_of_head(river, rates, step, i, cell)
        else:
            menu, size = run.menus[t - run.first, member], run.menu_sizes[t - run.first, member]
            outflow, index = net_outflow(cell) + move.change, move.offer
            if index == ANY or not leads:
                index = best_offer(river, rates, step, i, menu, size, outflow, units, leads)
            if index == NONE:
                return False
            offer = menu[index]
            flow, spill = take(river.limits[step, i], offer, outflow)
            worth = offer.worth + offer.per_flow * (flow - offer.flow)
            units, per_head = offer.units, offer.per_head * (worth if offer.units > 0 else 1.0)
            kept = rates.water[i] * (outflow - (flow + spill - offer.pump_flow))
            move.worth += worth - rates.spill * spill - worth_of(rates, step, cell)
            move.worth += kept - 0.03 * abs(kept)
            if leads:
                move.extra_release = flow + spill - release(cell)
            if apply:
                cell.flow, cell.spill = flow, spill
                cell.units, cell.pumps = max(units, 0), max(-units, 0)
        move.per_volume += per_head * head_per_volume(river, run, i)
        move.turbine_starts += rates.start[i] * max(units, 0)
        move.pump_starts += rates.start[i] * max(-units, 0)
        move.units += units
    return True


@inner
def list_moves(river: River, plan: Records, rates: Rates, run: Run, t: int, moves: Records) -> int:
    """Keeping the step, small changes, and the ends of the leader's offers. Returns how many."""
    count, small = 0, 6
    i, step = run.lakes[run.leader], min(t + run.delays[run.leader], run.last)
    menu, size = run.menus[t - run.first, run.leader], run.menu_sizes[t - run.first, run.leader]
    outflow, limit = net_outflow(plan[step, i]), river.limits[step, i]
    for index in range(-small, 2 * size):
        move = moves[count]
        if index == -small:
            move.offer, move.change = KEEP, 0.0
        elif index < 0:
            move.offer, move.change = ANY, run.stride * (0.0, -3.0, 3.0, -1.0, 1.0)[index + 5]
        else:
            offer, at_start = menu[index // 2], index % 2 == 0
            if at_start and (offer.units <= 0 or menu[index // 2 - 1].units == offer.units):
                continue
            wanted = (offer.flow if at_start else offer.most_flow) - offer.pump_flow
            flow, spill = take(limit, offer, wanted)
            if flow + spill < limit.min_release - 1e-7:
                continue
            move.offer, move.change = index // 2, flow + spill - offer.pump_flow - outflow
        if abs(move.change) <= 2 * run.reach and weigh(river, plan, rates, run, t, move, False):
            count += 1
    return count


@inner
def bystanders_per_volume(river: River, plan: Records, rates: Rates, run: Run, t: int) -> float:
    """What moved volume is worth to the other plants whose heads it changes."""
    worth = 0.0
    for i in range(river.lakes.size):
        rise = head_per_volume(river, run, i)
        if rise != 0 and i != run.lakes[0] and i != run.lakes[-1]:
            worth += rise * worth_of_head(river, rates, t, i, plan[t, i])
    return worth


@inner
def ramp_room(river: River, plan: Records, run: Run, t: int) -> tuple[float, float]:
    """How far the extra release may fall and rise from the step before."""
    fall, rise = -np.inf, np.inf
    for member in range(run.lakes.size):
        i, step = run.lakes[member], t + run.delays[member]
        if step <= run.last:
            ramp = river.limits[step, i].ramp
            planned = release(plan[step, i]) - release(plan[step - 1, i])
            fall, rise = max(fall, -ramp - planned), min(rise, ramp - planned)
    return min(fall, 0.0), max(rise, 0.0)
