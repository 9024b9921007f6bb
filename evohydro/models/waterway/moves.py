"""Random changes to a plan. Most leave the water used as it was, so they suit a tight limit."""

import numpy as np

from evohydro.arrays import Ints
from evohydro.compiler import hot, inlined, inner
from evohydro.models.waterway.extended import M3_PER_HM3
from evohydro.models.waterway.kernel import FINE, allowed_setting, solve_step, stop_rivals
from evohydro.models.waterway.plant import Desk, Plant

TRIES = 120  # steps looked at to make up for a change
LONGEST = 6  # steps in a stretch
MOST_TOUCHED = 2 * LONGEST + 6


@hot
def chance() -> float:
    return np.random.random()  # numba keeps a stream for each thread


@hot
def _below(count: int) -> int:
    return int(chance() * count)


@inlined
def propose(plant: Plant, desk: Desk, touched: Ints) -> tuple[int, bool]:
    """Change the plan. Returns how many steps are listed in `touched`, and if all were solved."""
    count = _disturb(plant, desk, touched)
    solved = count > 0
    for place in range(count):
        solved = solved and solve_step(plant, desk, touched[place]) == FINE
    if solved and chance() < 0.7:
        count, solved = _make_up(plant, desk, touched, count)
    return count, solved


@inner
def _disturb(plant: Plant, desk: Desk, touched: Ints) -> int:
    """Change one machine, those of its kind or all, over a stretch of steps."""
    settings, index = desk.plan.settings, _below(len(plant.machines))
    steps, machine = len(settings), plant.machines[index]
    length = min(1 if chance() < 0.6 else 2 + _below(LONGEST - 1), steps)
    first = min(_telling_step(desk, index), steps - length)
    other = min(_telling_step(desk, index), steps - length)
    kind, scope = chance(), chance()
    size = machine.least + (machine.most - machine.least) * min(1.5 * chance(), 1.0)
    nudge = (chance() - 0.5) * machine.most * 10.0 ** (-2.5 * chance())
    neighbour = first - 1 if chance() < 0.5 else first + length
    was_on, count = settings[first, index] > 0.0, 0
    for offset in range(length):
        step, partner = first + offset, other + offset
        for each in range(len(plant.machines)):
            alike = plant.machines[each].pumps == machine.pumps
            if not (each == index or (alike and scope < 0.55) or scope < 0.1):
                continue
            value = settings[step, each]
            if kind < 0.35:  # trade places with another stretch
                value, back = settings[partner, each], value
                settings[partner, each] = allowed_setting(plant, partner, each, back)
            elif kind < 0.5:  # stop or start
                value = 0.0 if was_on else size / machine.most * plant.machines[each].most
            elif kind < 0.65:  # follow a neighbouring step
                value = settings[neighbour % steps, each]
            elif kind < 0.72:  # hand over to another machine, or share the load anew
                mate = (each + 1 + _below(len(plant.machines) - 1)) % len(plant.machines)
                value, back = settings[step, mate], value
                if min(value, back) > 0.0 and plant.machines[mate].governed and machine.governed:
                    total = value + back
                    value = 0.5 * total if chance() < 0.5 else plant.machines[each].most
                    back = max(total - value, plant.machines[mate].least)
                settings[step, mate] = allowed_setting(plant, step, mate, back)
            elif value > 0.0 and plant.machines[each].governed:
                value = max(value + nudge, plant.machines[each].least)
            settings[step, each] = allowed_setting(plant, step, each, value)
        for changed in (step, partner):
            _give_way(plant, desk, changed)
            if _differs(desk, changed):
                touched[count] = changed
                count += 1
    return count


@hot
def _give_way(plant: Plant, desk: Desk, step: int) -> None:
    """A machine that the move has started takes over from its rivals."""
    for index in range(len(plant.machines)):
        if desk.kept.settings[step, index] == 0.0:
            stop_rivals(plant, desk.plan.settings, step, index)


@hot
def _telling_step(desk: Desk, machine: int) -> int:
    """Most often a step in or next to a run of this machine, where changes tend to pay."""
    settings, step = desk.plan.settings, 0
    for _ in range(4):
        step = _below(len(settings))
        if settings[min(max(step + _below(3) - 1, 0), len(settings) - 1), machine] > 0.0:
            break
    return step


@hot
def _differs(desk: Desk, step: int) -> bool:
    for index in range(desk.plan.settings.shape[1]):
        if desk.plan.settings[step, index] != desk.kept.settings[step, index]:
            return True
    return False


@inlined
def _make_up(plant: Plant, desk: Desk, touched: Ints, count: int) -> tuple[int, bool]:
    """Give one lake its water back, through the governed turbines of other steps."""
    plan, lake = desk.plan, _below(len(plant.stores))
    owed, m3s_per_hm3 = 0.0, M3_PER_HM3 / (plant.step_h * 3600.0)
    for step in range(len(plan.settings)):
        owed += desk.kept.moved_hm3[step, lake] - plan.moved_hm3[step, lake]
    choosy = TRIES // 2 if chance() < 0.7 else 0  # part loads are the cheapest to change
    for attempt in range(TRIES):
        if abs(owed) < 0.01 * plant.stores[lake].slack_hm3 or count == len(touched):
            break
        step = _below(len(plan.settings))
        before = plan.moved_hm3[step, lake]
        if before == 0.0:
            continue
        # The lake is taken to feed the turbines if it loses water, and else to receive theirs.
        rise_m3s = owed * m3s_per_hm3 * (1.0 if before > 0.0 else -1.0)
        if not _shift_flow(plant, desk, step, rise_m3s, attempt < choosy):
            continue
        touched[count] = step
        count += 1
        if solve_step(plant, desk, step) != FINE:
            return count, False
        was, owed = owed, owed - (plan.moved_hm3[step, lake] - before)
        if abs(owed) >= abs(was):
            return count, False
    return count, True


@hot
def _shift_flow(plant: Plant, desk: Desk, step: int, rise_m3s: float, choosy: bool) -> bool:
    """Change the flow of one governed turbine that runs; if choosy, at part load. Says if so."""
    settings, first = desk.plan.settings, _below(len(plant.machines))
    for offset in range(len(plant.machines)):
        index = (first + offset) % len(plant.machines)
        machine, old = plant.machines[index], settings[step, index]
        if old > 0.0 and (machine.least < old < machine.most or not choosy):
            settings[step, index] = min(max(old + rise_m3s, machine.least), machine.most)
            if settings[step, index] != old:
                return True
    return False
