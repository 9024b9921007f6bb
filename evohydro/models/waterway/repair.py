"""Brings a plan within the lakes' limits by changing the steps that lead up to each breach."""

import math

from evohydro.compiler import entry_point, hot, inlined
from evohydro.models.waterway.kernel import (
    FINE,
    allowed_setting,
    copy_settings,
    copy_step,
    course,
    solve_step,
    stop_rivals,
    tally,
    walk,
)
from evohydro.models.waterway.plant import Desk, Plant

LEAST_GAIN = 0.01  # of the excess, for a pass to count as helping
HALVINGS = 34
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
    reached, setbacks = -1, 0
    while setbacks <= 4 * lakes:
        step, lake = steps, 0
        for other in range(lakes):
            first = course(plant, desk, other, steps, 0.5)[1]
            if first < step:
                step, lake = first, other
        if step == steps or not _relieve(plant, desk, lake, step + 1):
            return
        setbacks = 0 if step > reached else setbacks + 1
        reached = max(reached, step)


@inlined
def _relieve(plant: Plant, desk: Desk, lake: int, steps: int) -> bool:
    """Going back in time, turn machines down if that helps the lake; failing that, up."""
    excess, _, gain_hm3, _ = course(plant, desk, lake, steps, AIM)
    side = _side(plant, lake, steps - 1, gain_hm3)
    for rising in range(2):
        for step in range(steps - 1, -1, -1):
            for choice in range(2 * len(plant.machines)):
                index, machine = choice // 2, plant.machines[choice // 2]
                old = desk.plan.settings[step, index]
                new = rising * machine.most if choice % 2 else machine.least
                if not plant.in_service[step, index] or (new <= old if rising else new >= old):
                    continue
                left = _change(plant, desk, lake, steps, side, step, index, new)
                if left > excess - 0.01 * plant.stores[lake].slack_hm3:
                    copy_step(desk.kept, desk.plan, step)
                    continue
                copy_step(desk.plan, desk.kept, step)
                excess = left
                if excess == 0.0:
                    return True
    return False


@inlined
def _change(
    plant: Plant,
    desk: Desk,
    lake: int,
    steps: int,
    side: int,
    step: int,
    machine: int,
    setting: float,
) -> float:
    """Move a machine to a setting, or a flow only as far as is needed. Returns the excess left."""
    too_little, enough, left = desk.plan.settings[step, machine], setting, math.inf
    for halving in range(HALVINGS + 1):
        desk.plan.settings[step, machine] = setting
        stop_rivals(plant, desk.plan.settings, step, machine)
        solved = solve_step(plant, desk, step) == FINE
        left, _, gain_hm3, _ = course(plant, desk, lake, steps, AIM)
        left = left if solved else math.inf
        suffices = solved and _side(plant, lake, steps - 1, gain_hm3) != side
        if halving == 0 and not (suffices and min(too_little, enough) > 0.0):
            break
        if suffices:
            enough = setting
        else:
            too_little = setting
        setting = 0.5 * (too_little + enough) if halving < HALVINGS - 1 else enough
    return left


@hot
def _side(plant: Plant, lake: int, step: int, gain_hm3: float) -> int:
    """1 if the lake ends this step too high, -1 if too low, and otherwise 0."""
    volume, allowed = plant.stores[lake].initial_hm3 + gain_hm3, AIM * plant.stores[lake].slack_hm3
    too_high = volume - plant.high_hm3[step, lake] > 0.5 * allowed
    return int(too_high) - int(plant.low_hm3[step, lake] - volume > 0.5 * allowed)
