"""Brings a plan within the lakes' limits by changing the steps that lead up to each breach."""

import math

from evohydro.compiler import entry_point, hot, inlined, inner
from evohydro.models.waterway.kernel import (
    FINE,
    allowed_setting,
    copy_settings,
    copy_step,
    solve_step,
    stop_rivals,
    tally,
    volume_after,
    walk,
)
from evohydro.models.waterway.plant import Desk, Plant

LEAST_GAIN = 0.01  # of the excess, for a pass to count as helping
HALVINGS = 34
PATIENCE = 200  # steps whose changes looked helpful and were not, before looking no further back
NOTICED = 0.5  # of the slack, for a breach to be corrected
AIM = 0.1  # of the slack, so that a correction survives the small change in head that it causes


@entry_point
def repair(plant: Plant, desk: Desk) -> tuple[float, float, float, float, float]:
    """Correct the desk's plan at fixed levels and walk it again, for as long as that helps.

    Of machines that are never together, the first keeps running: pumps come before turbines.
    A pass that does not help is undone, so a second repair changes nothing. Returns the three
    objectives, the lakes' excess and the steps with no operating point.
    """
    settings = desk.plan.settings
    for step in range(len(settings)):
        for index in range(len(plant.machines)):
            settings[step, index] = allowed_setting(plant, step, index, settings[step, index])
            stop_rivals(plant, settings, step, index)
    before, undone = math.inf, False
    while True:
        failures = walk(plant, desk)
        income, energy_mwh, starts, excess, _ = tally(plant, desk)
        if undone or not 0.0 < excess < math.inf:
            return income, energy_mwh, starts, excess, float(failures)
        if excess > (1.0 - LEAST_GAIN) * before:
            copy_settings(desk.saved_settings, settings)
            undone = True
        else:
            copy_settings(settings, desk.saved_settings)
            _correct(plant, desk)
            before = excess


@inlined
def _correct(plant: Plant, desk: Desk) -> None:
    """Relieve breaches from the earliest on, until one resists or lakes only trade theirs."""
    steps, lakes = desk.level_m.shape
    for lake in range(lakes):
        desk.course_hm3[0, lake] = plant.stores[lake].initial_hm3
    _reopen(desk, 0)
    step, reached, setbacks = 0, -1, 0
    while step < steps and setbacks <= 4 * lakes:
        _trace(plant, desk, step, step + 1, NOTICED)
        lake = 0
        while lake < lakes and desk.excess_hm3[step + 1, lake] == 0.0:
            lake += 1
        if lake == lakes:
            step += 1
            continue
        setbacks = 0 if step > reached else setbacks + 1
        reached = max(reached, step)
        step = _relieve(plant, desk, lake, step + 1)


@inlined
def _relieve(plant: Plant, desk: Desk, lake: int, steps: int) -> int:
    """Going back in time, turn machines down if that helps the lake; failing that, up.

    Returns the step from which to look for the next breach: the horizon's end if this one resists.
    """
    store, earliest, stale = plant.stores[lake], steps - 1, steps - 1
    _trace(plant, desk, stale, steps, AIM)
    side, excess = _side(plant, desk, lake, steps), desk.excess_hm3[steps, lake]
    # While this holds, the only excess is at the end, and only the lake's own links can cut it.
    is_simple = not store.receives_spill
    for rising in range(2):
        _trace(plant, desk, stale, steps, AIM)
        kind, stale = 4 * lake + 2 * rising + int(side > 0), steps - 1
        room_hm3, promising, misses = math.inf, steps, 0
        for step in range(steps - 1, (desk.tried_before[kind] if is_simple else 0) - 1, -1):
            if step < steps - 1:
                limit_hm3 = plant.low_hm3[step, lake] if side > 0 else plant.high_hm3[step, lake]
                room_hm3 = min(room_hm3, side * (desk.course_hm3[step + 1, lake] - limit_hm3))
            for choice in range(2 * len(plant.machines)):
                index, machine = choice // 2, plant.machines[choice // 2]
                old = desk.plan.settings[step, index]
                new = rising * machine.most if choice % 2 else machine.least
                if not plant.in_service[step, index] or (new <= old if rising else new >= old):
                    continue
                solved = _set(plant, desk, step, index, new)
                relief = side * (desk.kept.moved_hm3[step, lake] - desk.plan.moved_hm3[step, lake])
                least = 0.01 * store.slack_hm3
                if not solved or (is_simple and relief < least):
                    copy_step(desk.kept, desk.plan, step)
                    continue
                promising = stale = step
                fits = is_simple and relief < min(room_hm3, excess - least)
                left = excess - relief
                if not fits:
                    left = _excess_left(plant, desk, lake, steps, side, step, index)
                if left > excess - least:
                    copy_step(desk.kept, desk.plan, step)
                    continue
                copy_step(desk.plan, desk.kept, step)
                _reopen(desk, step)
                excess, earliest, is_simple, misses = left, min(earliest, step), fits, 0
                room_hm3 -= relief
                if excess == 0.0:
                    return earliest
            misses += promising == step
            if misses > PATIENCE:
                break
        if is_simple:
            desk.tried_before[kind] = max(promising, steps - PATIENCE)
    return len(desk.level_m)


@inlined
def _excess_left(
    plant: Plant, desk: Desk, lake: int, steps: int, side: int, step: int, machine: int
) -> float:
    """After a change to a machine. A flow that has moved further than needed is moved back."""
    too_little, enough = desk.kept.settings[step, machine], desk.plan.settings[step, machine]
    _trace(plant, desk, step, steps, AIM)
    if _side(plant, desk, lake, steps) == side or min(too_little, enough) == 0.0:
        return float(desk.excess_hm3[steps, lake])
    solved = True
    for halving in range(HALVINGS):
        setting = 0.5 * (too_little + enough) if halving < HALVINGS - 1 else enough
        solved = _set(plant, desk, step, machine, setting)
        _trace(plant, desk, step, steps, AIM)
        if solved and _side(plant, desk, lake, steps) != side:
            enough = setting
        else:
            too_little = setting
    return float(desk.excess_hm3[steps, lake]) if solved else math.inf


@inlined
def _set(plant: Plant, desk: Desk, step: int, machine: int, setting: float) -> bool:
    """Says whether the step still has an operating point."""
    desk.effort[0] += 1
    desk.plan.settings[step, machine] = setting
    stop_rivals(plant, desk.plan.settings, step, machine)
    return solve_step(plant, desk, step) == FINE


@inner
def _trace(plant: Plant, desk: Desk, first: int, steps: int, last_slack: float) -> None:
    """Bring the lakes' course and excess up to date over these steps."""
    desk.effort[0] += steps - first
    for step in range(first, steps):
        slack = last_slack if step == steps - 1 else NOTICED
        for lake in plant.spill_order:
            volume = volume_after(plant, desk, step, lake, desk.course_hm3[step, lake])
            beyond = max(plant.low_hm3[step, lake] - volume, volume - plant.high_hm3[step, lake])
            beyond = max(beyond - slack * plant.stores[lake].slack_hm3, 0.0)
            desk.course_hm3[step + 1, lake] = volume
            desk.excess_hm3[step + 1, lake] = desk.excess_hm3[step, lake] + beyond


@hot
def _reopen(desk: Desk, step: int) -> None:
    for kind in range(len(desk.tried_before)):
        desk.tried_before[kind] = min(desk.tried_before[kind], step)


@hot
def _side(plant: Plant, desk: Desk, lake: int, steps: int) -> int:
    """1 if the lake ends these steps too high, -1 if too low, and otherwise 0."""
    volume, allowed = desk.course_hm3[steps, lake], 0.5 * AIM * plant.stores[lake].slack_hm3
    too_high = volume - plant.high_hm3[steps - 1, lake] > allowed
    return int(too_high) - int(plant.low_hm3[steps - 1, lake] - volume > allowed)
