"""Dynamic programming over a window of time: the best sequence of moves for one path of outlets.

As in discrete differential dynamic programming (Heidari et al., 1971), the states lie in a corridor
round the present plan. The state is the volume moved so far, and which units run.

A *label* is one sequence of moves up to a step. The corridor is cut into *buckets* of volume, and
labels that end in one bucket compete. Each keeps its exact volume, so the result needs little
repair. Heads are linearised, so it is only a proposal.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Record, Records, record
from evohydro.compiler import entry_point, hot, inner
from evohydro.models.cascade.local_search.marginal_values import Rates
from evohydro.models.cascade.local_search.moves import (
    ANY,
    KEEP,
    PLANNED,
    OutletPath,
    evaluate_move,
    packed,
    unpacked,
)
from evohydro.models.cascade.local_search.stages import EXACT, prepare_stages, water_value
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.simulation.commitment import allowed_units, starts_between
from evohydro.models.cascade.simulation.hydraulics import running
from evohydro.physics.curves import extrapolate, interpolate

_DEAREST_START = 5.0
"""A start beyond the limit costs this many times `Rates.start_hint`."""
_RUNNING_CREDIT = 0.5
"""Running units may spare a start later, so a label's rank gains this share of their starts."""
LABEL = record(
    floats="rank value moved moved_by_day_start change extra_release",
    ints="commitment extra_starts parent point follows",
)
"""The best sequence of moves found so far into one slot of one step.

- `value` is its gain. Labels compete by `rank`, which also guesses at what the later steps add.
- `moved` is the volume moved so far, and `extra_starts` counts starts beyond the plan's.
- `parent` is its slot in the step before. The other fields are its last move's, as in `MOVE`.
"""
TRACK = record(floats="start_cost", ints="outlet delay least most")
"""An outlet whose starts matter. `least` and `most` units are those open to the label at hand."""


class DpTables(NamedTuple):
    """The dynamic programme's arrays, with a row for each step, and its resolution.

    A label's slot is set by its bucket, its lane within that, and its level of starts within that.
    """

    stages: Records
    moves: Records
    labels: Records
    """Row 0 is the window's start. Bucket 0 is for labels that have rejoined the plan."""
    spare_move: Records
    history: Records
    """One outlet's cells, as a label would leave them."""
    tracks: Records
    buckets: int
    lanes: int
    """In each bucket, for different commitments."""
    start_levels: int
    """In each lane, for numbers of starts round the plan's. 1 if they are not counted."""
    spare_starts: float
    """Starts allowed beyond the plan's. It may be negative, or infinite."""


@hot
def _switching(tracks: Records, before: int, after: int) -> tuple[float, int]:
    """The cost and number of the starts from one commitment to the next.

    The cost is infinite if a minimum time forbids the change.
    """
    cost, count = 0.0, 0
    for place in range(tracks.size):
        track, old, new = tracks[place], unpacked(before, place), unpacked(after, place)
        starts = starts_between(old, new)
        cost, count = cost + track.start_cost * starts, count + starts
        if new != old and not track.least <= new <= track.most:
            cost = np.inf
    return cost, count


@hot
def _extend(
    curves: Floats,
    tracks: Records,
    stage: Record,
    label: Record,
    parent: int,
    move: Record,
    next_labels: Records,
) -> None:
    """Add a move to a label, and keep the result if it is the best in its bucket."""
    moved, ramp = label.moved + move.moved, move.extra_release - label.extra_release
    if stage.overflow_curve != NONE:
        overflow = interpolate(curves, stage.overflow_curve, stage.volume_before_overflow - moved)
        moved += overflow - stage.overflow
    if not (stage.floor <= moved <= stage.ceiling):
        return
    if not (stage.fall - EXACT <= ramp <= stage.rise + EXACT):
        return
    today = moved - label.moved_by_day_start
    beyond = max(stage.low - moved, moved - stage.high, EXACT)
    beyond += max(stage.day_low - today, today - stage.day_high, EXACT) - 2 * EXACT
    value = label.value + move.value - stage.penalty * beyond
    value += (move.per_volume + stage.per_volume) * (moved - move.moved / 2)
    if stage.is_priced:
        value -= stage.top_low_price * max(stage.top_low - moved, 0.0)
        value -= stage.top_high_price * max(moved - stage.top_high, 0.0)
        value -= stage.bottom_low_price * max(stage.bottom_low - moved, 0.0)
        value -= stage.bottom_high_price * max(moved - stage.bottom_high, 0.0)
    # Moved water must be given back, at about the water value.
    rank = value - stage.water * moved + _RUNNING_CREDIT * move.running_cost
    lanes, slot = stage.lanes, 0
    if abs(moved) > EXACT:
        slot = (1 + int((moved - stage.floor) * stage.per_bucket)) * lanes
    if lanes > 1:
        slot += move.lane % lanes
    levels, extra_starts = stage.start_levels, 0
    # Unless they are counted, starts need looking at only if the label could win without them.
    if move.commitment != label.commitment and (levels > 1 or rank > next_labels[slot].rank):
        cost, extra_starts = _switching(tracks, label.commitment, move.commitment)
        value, rank = value - cost, rank - cost
    if levels > 1:
        extra_starts += label.extra_starts - stage.planned_starts
        if abs(extra_starts) > levels // 2:
            return
        slot = slot * levels + levels // 2 + extra_starts
    incumbent = next_labels[slot]
    if rank > incumbent.rank:
        incumbent.rank, incumbent.value, incumbent.moved = rank, value, moved
        incumbent.moved_by_day_start = moved if stage.ends_day else label.moved_by_day_start
        incumbent.change, incumbent.extra_release = move.change, move.extra_release
        incumbent.extra_starts, incumbent.follows = extra_starts, move.follows
        incumbent.commitment, incumbent.point = move.commitment, move.point
        incumbent.parent = parent


@inner
def _free_changes(stage: Record, label: Record) -> tuple[float, ...]:
    """Changes that no operating point suggests: to just meet a limit, or to rejoin the plan."""
    moved, pinned = label.moved, stage.later_low == stage.later_high
    return (
        -moved,
        0.0 if stage.start_levels > 1 and moved else np.nan,
        stage.low - moved,
        stage.high - moved,
        np.nan if pinned or stage.later_low == stage.low else stage.later_low - moved,
        np.nan if pinned or stage.later_high == stage.high else stage.later_high - moved,
        stage.day_low + label.moved_by_day_start - moved,
        stage.day_high + label.moved_by_day_start - moved,
        stage.fall + label.extra_release,
        stage.rise + label.extra_release,
        max(stage.top_low, stage.bottom_low) - moved,
        min(stage.top_high, stage.bottom_high) - moved,
    )


@inner
def _limit_tracks(
    river: River, plan: Plan, path: OutletPath, tables: DpTables, row: int, slot: int
) -> None:
    """The units open to a label in its next step, by walking back through its commitments."""
    for place in range(tables.tracks.size):
        track = tables.tracks[place]
        outlet, t = river.outlets[track.outlet], path.first + row + track.delay
        track.least, track.most = -outlet.count, outlet.count
        if not outlet.has_time_rules or t > path.last:
            continue
        available, day_start = river.availability[t, track.outlet], river.steps[t].day_start
        earliest = t - max(outlet.min_up, outlet.min_down, 1)
        if available.starts_allowed != NONE:
            earliest = min(earliest, day_start)
        at, back = slot, row
        for step in range(t - 1, max(earliest, 0) - 1, -1):
            units = running(plan.units[step, track.outlet])
            if back > 0:
                label = tables.labels[back, at]
                units, at, back = unpacked(label.commitment, place), label.parent, back - 1
            tables.history[step].units, tables.history[step].pumps = max(units, 0), max(-units, 0)
        track.least, track.most = allowed_units(outlet, available, tables.history, t, day_start)


@inner
def _advance(
    river: River, plan: Plan, rates: Rates, path: OutletPath, tables: DpTables, row: int
) -> None:
    """One stage: extend every label by every listed move, and by its own `_free_changes`."""
    stage, free, tracks = tables.stages[row], tables.spare_move[0], tables.tracks
    moves, next_labels, curves = tables.moves[row], tables.labels[row + 1], river.curves
    slots = (tables.buckets + 1) * tables.lanes * tables.start_levels
    for slot in range(slots):
        next_labels[slot].rank = -np.inf
    for slot in range(slots if row else 1):
        label = tables.labels[row, slot]
        if label.rank == -np.inf:
            continue
        if tracks.size:
            _limit_tracks(river, plan, path, tables, row, slot)
        for index in range(stage.moves):
            _extend(curves, tracks, stage, label, slot, moves[index], next_labels)
        for change in _free_changes(stage, label):
            possible = stage.least_change <= change <= stage.most_change
            if not (possible and stage.floor <= label.moved + change <= stage.ceiling):
                continue
            free.change, free.point = change, ANY
            free.follows = label.commitment if tables.start_levels > 1 else PLANNED
            if evaluate_move(river, plan, rates, path, path.first + row, free, False):
                _extend(curves, tracks, stage, label, slot, free, next_labels)


@inner
def _planned_commitment(plan: Plan, tracks: Records, t: int) -> int:
    commitment = 0
    for place in range(tracks.size):
        step = min(t + tracks[place].delay, plan.units.shape[0] - 1)
        commitment |= packed(running(plan.units[step, tracks[place].outlet]), place)
    return commitment


@inner
def _end_value(river: River, plan: Plan, rates: Rates, path: OutletPath, moved: float) -> float:
    """Of the volume that a label leaves moved."""
    if not np.isnan(path.end_price):
        return -path.end_price * moved
    value = 0.0
    for i, gained in ((path.top, -moved), (path.bottom, moved)):
        if i != NONE and path.last == plan.lakes.shape[0] - 1:
            volume = plan.lakes[path.last, i].volume_m3s_steps + gained
            value += rates.income * extrapolate(river.curves, river.lakes[i].end_value, volume)
    return value


@inner
def _best_end(river: River, plan: Plan, rates: Rates, path: OutletPath, tables: DpTables) -> int:
    """The slot of the best label after the last step, or NONE."""
    following = _planned_commitment(plan, tables.tracks, path.last + 1)
    row, best, best_value = path.last - path.first + 1, NONE, -np.inf
    planned_starts = _switching(tables.tracks, tables.moves[row - 1, 0].commitment, following)[1]
    for slot in range((tables.buckets + 1) * tables.lanes * tables.start_levels):
        label = tables.labels[row, slot]
        if label.rank > -np.inf:
            value = label.value + _end_value(river, plan, rates, path, label.moved)
            extra_starts = label.extra_starts
            if path.last < plan.lakes.shape[0] - 1:
                _limit_tracks(river, plan, path, tables, row, slot)
                cost, starts = _switching(tables.tracks, label.commitment, following)
                value, extra_starts = value - cost, extra_starts + starts - planned_starts
            # A start too many costs more than any start earns, but less than a broken limit.
            too_many = max(extra_starts - tables.spare_starts, 0.0)
            value -= _DEAREST_START * rates.start_hint * too_many
            if value > best_value:
                best, best_value = slot, value
    return best


@entry_point
def propose(river: River, plan: Plan, rates: Rates, path: OutletPath, tables: DpTables) -> bool:
    """Write the best sequence of moves into the plan. False if that changes nothing."""
    steps = path.last - path.first + 1
    prepare_stages(river, plan, rates, path, tables.stages, tables.moves, tables.buckets)
    water, penalty = water_value(tables.stages, tables.moves, steps)
    start = tables.labels[0, 0]
    start.rank = start.value = start.moved = start.moved_by_day_start = start.extra_release = 0.0
    start.commitment = _planned_commitment(plan, tables.tracks, path.first - 1)
    start.extra_starts, planned = 0, start.commitment
    for row in range(steps):
        stage, kept = tables.stages[row], tables.moves[row, 0].commitment  # the first move is KEEP
        stage.start_levels = tables.start_levels
        stage.planned_starts = _switching(tables.tracks, planned, kept)[1]
        planned = kept
        stage.water, stage.penalty, stage.lanes = water, penalty, tables.lanes
        _advance(river, plan, rates, path, tables, row)
    slot, changed, move = _best_end(river, plan, rates, path, tables), False, tables.spare_move[0]
    for row in range(steps - 1 if slot != NONE else -1, -1, -1):
        label = tables.labels[row + 1, slot]
        if label.point != KEEP:
            move.change, move.point, changed = label.change, label.point, True
            move.follows = label.follows
            evaluate_move(river, plan, rates, path, path.first + row, move, True)
        slot = label.parent
    return changed
