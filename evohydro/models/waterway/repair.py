"""Brings a plan within the lakes' limits by changing the steps that lead up to each breach."""

from evohydro.arrays import Floats
from evohydro.compiler import entry_point, inner
from evohydro.models.waterway.kernel import (
    FINE,
    allowed_setting,
    copy_settings,
    copy_step,
    course,
    solve_step,
    tally,
    walk,
)
from evohydro.models.waterway.plant import Desk, Plant

MOST_PASSES = 50
HALVINGS = 34
AIM = 0.1  # of the slack, so that a correction survives the small change in head that it causes


@entry_point
def repair_all(plant: Plant, desk: Desk, genomes: Floats, scores: Floats) -> None:
    """Genomes are by row, step and machine. Scores are the objectives, then the violations."""
    for row in range(len(genomes)):
        copy_settings(genomes[row], desk.plan.settings)
        failures = repair(plant, desk)
        copy_settings(desk.plan.settings, genomes[row])
        scores[row, 0], scores[row, 1], scores[row, 2], scores[row, 3], _ = tally(plant, desk)
        scores[row, 4] = failures


@inner
def repair(plant: Plant, desk: Desk) -> int:
    """Correct at fixed levels and walk again, for as long as that helps. Returns as `walk`.

    A pass that does not help is undone, so a second repair changes nothing.
    """
    settings = desk.plan.settings
    for step in range(len(settings)):
        for index in range(len(plant.machines)):
            settings[step, index] = allowed_setting(plant, step, index, settings[step, index])
    failures = walk(plant, desk)
    excess = tally(plant, desk)[3]
    for _ in range(MOST_PASSES):
        if excess == 0.0:
            break
        copy_settings(settings, desk.saved_settings)
        _correct(plant, desk)
        failures = walk(plant, desk)
        before, excess = excess, tally(plant, desk)[3]
        if excess > 0.99 * before:
            copy_settings(desk.saved_settings, settings)
            return walk(plant, desk)
    return failures


@inner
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


@inner
def _relieve(plant: Plant, desk: Desk, lake: int, steps: int) -> bool:
    """Going back in time, turn machines down if that helps the lake; failing that, up."""
    excess = course(plant, desk, lake, steps, AIM)[0]
    for rising in range(2):
        for step in range(steps - 1, -1, -1):
            for choice in range(2 * len(plant.machines)):
                index, machine = choice // 2, plant.machines[choice // 2]
                old = desk.plan.settings[step, index]
                new = rising * machine.most if choice % 2 else machine.least
                if not plant.in_service[step, index] or (new <= old if rising else new >= old):
                    continue
                left = _excess_with(plant, desk, lake, steps, step, index, new)
                if left > excess - 0.01 * plant.stores[lake].slack_hm3:
                    copy_step(desk.kept, desk.plan, step)
                    continue
                if left == 0.0 and min(old, new) > 0.0:
                    for _ in range(HALVINGS):  # change a flow no more than is needed
                        middle = 0.5 * (old + new)
                        if _excess_with(plant, desk, lake, steps, step, index, middle) == 0.0:
                            new = middle
                        else:
                            old = middle
                    _excess_with(plant, desk, lake, steps, step, index, new)
                copy_step(desk.plan, desk.kept, step)
                excess = left
                if excess == 0.0:
                    return True
    return False


@inner
def _excess_with(
    plant: Plant, desk: Desk, lake: int, steps: int, step: int, machine: int, setting: float
) -> float:
    desk.plan.settings[step, machine] = setting
    if solve_step(plant, desk, step) != FINE:
        return 1e300
    return course(plant, desk, lake, steps, AIM)[0]
