"""Dynamic programming over a window of time: the best sequence of moves for one run of plants.

The state is the volume moved so far. Paths that end in one bucket compete, but each keeps its
exact volume, so the result needs little repair. Heads are linearised, so it is only a proposal.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Ints, Record, Records, record
from evohydro.compiler import entry_point, hot, inner
from evohydro.models.cascade.kernel import daily_limits, volume_limits
from evohydro.models.cascade.menu import Rates, write_menu
from evohydro.models.cascade.moves import (
    ANY,
    KEEP,
    Run,
    bystanders_per_volume,
    list_moves,
    ramp_room,
    weigh,
)
from evohydro.models.cascade.river import NONE, River

PATH = record(
    floats="rank worth moved moved_by_dawn change extra_release turbine_starts pump_starts",
    ints="parent offer",
)
STAGE = record(
    floats="""
        low high day_low day_high later_low later_high floor ceiling per_bucket
        fall rise per_volume least_change most_change water penalty
    """,
    ints="moves lanes ends_day",
)
"""One step. `low` and `high` limit the volume moved, `day_` that moved since the day began, and
`later_` what could stay moved from here on. Buckets span `floor` to `ceiling`."""

_EXACT = 1e-7


class Search(NamedTuple):
    """Room to work in, with a row for each step."""

    stages: Records
    moves: Records
    paths: Records
    """Row 0 is the window's start. Slot 0 is for paths that have rejoined the plan."""
    spare_move: Records
    shape: Ints
    """Buckets, and lanes in each for different numbers of running units."""


@inner
def _limit_stage(river: River, plan: Records, run: Run, t: int, stage: Record) -> None:
    stage.low = stage.day_low = -np.inf
    stage.high = stage.day_high = np.inf
    top, bottom = run.lakes[0], river.lakes[run.lakes[-1]].below
    for i, step, sign in ((top, t, -1.0), (bottom, t + run.delays[-1], 1.0)):
        if i == NONE or step > run.last:
            continue
        volume, slack = plan[step, i].volume, river.lakes[i].volume_slack
        low, high = _room(volume_limits(river.limits[step, i]), volume, slack, sign)
        stage.low, stage.high = max(stage.low, low), min(stage.high, high)
        if step == t:
            low, high = _room(daily_limits(river, plan, t, i), volume, slack, sign)
            stage.day_low, stage.day_high = max(stage.day_low, low), min(stage.day_high, high)
    stage.ends_day = t == run.last or river.limits[t + 1, top].day_start == t
    stage.fall, stage.rise = ramp_room(river, plan, run, t)


@inner
def _room(
    limits: tuple[float, float], volume: float, slack: float, sign: float
) -> tuple[float, float]:
    """Limits on a lake as limits on the volume moved. One that is barely missed counts as met."""
    low, high = limits[0] - volume, limits[1] - volume
    low, high = (0.0 if 0 < low <= slack else low), (0.0 if -slack <= high < 0 else high)
    return (low, high) if sign > 0 else (-high, -low)


@inner
def _prepare(river: River, plan: Records, rates: Rates, run: Run, search: Search) -> None:
    later_low, later_high = -np.inf, np.inf
    for t in range(run.last, run.first - 1, -1):
        row = t - run.first
        stage = search.stages[row]
        for member in range(run.lakes.size):
            i, step = run.lakes[member], min(t + run.delays[member], run.last)
            menu = run.menus[row, member]
            run.menu_sizes[row, member] = write_menu(river, rates, step, i, plan[step, i], menu)
        stage.moves = list_moves(river, plan, rates, run, t, search.moves[row])
        stage.least_change = stage.most_change = 0.0
        for index in range(stage.moves):
            stage.least_change = min(stage.least_change, search.moves[row, index].change)
            stage.most_change = max(stage.most_change, search.moves[row, index].change)
        if river.limits[t, run.lakes[run.leader]].max_spill > 0:
            stage.most_change = np.inf
        stage.per_volume = bystanders_per_volume(river, plan, rates, run, t)
        _limit_stage(river, plan, run, t, stage)
        later_low, later_high = max(later_low, stage.low), min(later_high, stage.high)
        stage.later_low, stage.later_high = later_low, later_high
        stage.floor = min(max(stage.low, -run.reach), 0.0) - _EXACT
        stage.ceiling = max(min(stage.high, run.reach), 0.0) + _EXACT
        stage.per_bucket = (search.shape[0] - 1e-6) / (stage.ceiling - stage.floor)


@inner
def _water_worth(search: Search, steps: int) -> tuple[float, float]:
    """The worth of water at which the best moves add up to none, and one too high for any."""
    most = 1e-12
    for row in range(steps):
        for index in range(search.stages[row].moves):
            move = search.moves[row, index]
            if abs(move.change) > 0.05 * abs(search.stages[row].least_change) + 1e-3:
                most = max(most, abs(move.worth / move.change))
    low, high = -most, most
    for _ in range(14):
        worth, moved = (low + high) / 2, 0.0
        for row in range(steps):
            best, best_change = -np.inf, 0.0
            for index in range(search.stages[row].moves):
                move = search.moves[row, index]
                if move.worth - worth * move.change > best:
                    best, best_change = move.worth - worth * move.change, move.change
            moved += best_change
        low, high = (worth, high) if moved > 0 else (low, worth)
    return (low + high) / 2, 100 * most


@hot
def _extend(stage: Record, path: Record, parent: int, move: Record, rivals: Records) -> None:
    """Add a move to a path, and keep the result if it is the best in its bucket."""
    moved, ramp = path.moved + move.change, move.extra_release - path.extra_release
    if not (stage.floor <= moved <= stage.ceiling):
        return
    if not (stage.fall - _EXACT <= ramp <= stage.rise + _EXACT):
        return
    today = moved - path.moved_by_dawn
    beyond = max(stage.low - moved, moved - stage.high, _EXACT)
    beyond += max(stage.day_low - today, today - stage.day_high, _EXACT) - 2 * _EXACT
    worth = path.worth + move.worth - stage.penalty * beyond
    worth += (move.per_volume + stage.per_volume) * (moved - move.change / 2)
    worth -= max(move.turbine_starts - path.turbine_starts, 0.0)
    worth -= max(move.pump_starts - path.pump_starts, 0.0)
    # Running units may spare a start later, and moved water must be given back.
    rank = worth - stage.water * moved + 0.5 * (move.turbine_starts + move.pump_starts)
    lanes, slot = stage.lanes, 0
    if abs(moved) > _EXACT:
        slot = (1 + int((moved - stage.floor) * stage.per_bucket)) * lanes
    if lanes > 1:
        slot += move.units % lanes
    rival = rivals[slot]
    if rank > rival.rank:
        rival.rank, rival.worth, rival.moved = rank, worth, moved
        rival.moved_by_dawn = moved if stage.ends_day else path.moved_by_dawn
        rival.change, rival.extra_release = move.change, move.extra_release
        rival.turbine_starts, rival.pump_starts = move.turbine_starts, move.pump_starts
        rival.parent, rival.offer = parent, move.offer


@inner
def _free_changes(stage: Record, path: Record) -> tuple[float, ...]:
    """Changes that no offer suggests: those that just meet a limit, or rejoin the plan."""
    moved, pinned = path.moved, stage.later_low == stage.later_high
    return (
        -moved,
        stage.low - moved,
        stage.high - moved,
        np.nan if pinned or stage.later_low == stage.low else stage.later_low - moved,
        np.nan if pinned or stage.later_high == stage.high else stage.later_high - moved,
        stage.day_low + path.moved_by_dawn - moved,
        stage.day_high + path.moved_by_dawn - moved,
        stage.fall + path.extra_release,
        stage.rise + path.extra_release,
    )


@inner
def _advance(river: River, plan: Records, rates: Rates, run: Run, search: Search, row: int) -> None:
    stage, free = search.stages[row], search.spare_move[0]
    moves, rivals = search.moves[row], search.paths[row + 1]
    slots = (search.shape[0] + 1) * search.shape[1]
    for slot in range(slots):
        rivals[slot].rank = -np.inf
    for slot in range(slots if row else 1):
        path = search.paths[row, slot]
        if path.rank == -np.inf:
            continue
        for index in range(stage.moves):
            _extend(stage, path, slot, moves[index], rivals)
        for change in _free_changes(stage, path):
            possible = stage.least_change <= change <= stage.most_change
            if possible and stage.floor <= path.moved + change <= stage.ceiling:
                free.change, free.offer = change, ANY
                if weigh(river, plan, rates, run, run.first + row, free, False):
                    _extend(stage, path, slot, free, rivals)


@inner
def _running(plan: Records, rates: Rates, run: Run, t: int) -> tuple[float, float]:
    """What starting the run's turbines, and its pumps, of step t would cost."""
    turbines = pumps = 0.0
    for member in range(run.lakes.size):
        i = run.lakes[member]
        cell = plan[min(t + run.delays[member], plan.shape[0] - 1), i]
        turbines += rates.start[i] * cell.units
        pumps += rates.start[i] * cell.pumps
    return turbines, pumps


@inner
def _best_end(river: River, plan: Records, rates: Rates, run: Run, search: Search) -> int:
    turbines = pumps = end_value = 0.0
    if run.last < plan.shape[0] - 1:
        turbines, pumps = _running(plan, rates, run, run.last + 1)
    else:
        bottom = river.lakes[run.lakes[-1]].below
        end_value = river.lakes[bottom].end_value if bottom != NONE else 0.0
        end_value -= river.lakes[run.lakes[0]].end_value
    best, best_worth = NONE, -np.inf
    for slot in range((search.shape[0] + 1) * search.shape[1]):
        path = search.paths[run.last - run.first + 1, slot]
        worth = path.worth + rates.income * end_value * path.moved
        worth -= max(turbines - path.turbine_starts, 0.0) + max(pumps - path.pump_starts, 0.0)
        if path.rank > -np.inf and worth > best_worth:
            best, best_worth = slot, worth
    return best


@entry_point
def propose(river: River, plan: Records, rates: Rates, run: Run, search: Search) -> int:
    """Write the best path's decisions into the plan. Returns the first step changed, or NONE."""
    steps = run.last - run.first + 1
    _prepare(river, plan, rates, run, search)
    water, penalty = _water_worth(search, steps)
    start = search.paths[0, 0]
    start.rank = start.worth = start.moved = start.moved_by_dawn = start.extra_release = 0.0
    start.turbine_starts, start.pump_starts = _running(plan, rates, run, run.first - 1)
    for row in range(steps):
        stage = search.stages[row]
        stage.water, stage.penalty, stage.lanes = water, penalty, search.shape[1]
        _advance(river, plan, rates, run, search, row)
    slot, changed, move = _best_end(river, plan, rates, run, search), NONE, search.spare_move[0]
    for row in range(steps - 1 if slot != NONE else -1, -1, -1):
        path = search.paths[row + 1, slot]
        if path.offer != KEEP:
            move.change, move.offer, changed = path.change, path.offer, run.first + row
            weigh(river, plan, rates, run, changed, move, True)
        slot = path.parent
    return changed
