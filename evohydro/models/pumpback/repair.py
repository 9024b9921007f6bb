"""The repair, which corrects the pumps' switches as it scores them.

It steps forwards in time, keeping minimum run times, tank levels and the power supply. If water
then runs short, it lengthens runs before the shortage and tries again.
"""

import numpy as np

from evohydro.arrays import Flags, Floats, Records
from evohydro.compiler import entry_point, inner
from evohydro.models.pumpback.arrays import PumpbackArrays, ScheduleBuffers
from evohydro.models.pumpback.dispatch import SLACK_M3, SLACK_MW, dispatch

GRID, STARTS, RESTORED, HYDROKINETIC, MONEY, LIMITS, END_STATE = range(7)
"""The columns of the scores: five objectives, and two kinds of violation."""
SCORES = 7
_TOP_UP_ROUNDS = 4
"""The most times that pumping is added against a shortage."""
_DAM_SLACK_M3 = 100 * SLACK_M3
"""Wider than a tank's, since the dam's reserve is found by iteration."""
_M3_LIKE_ONE_MW = 1000.0  # puts missed volumes and missed power on one scale


def all_weights(weights: Floats) -> Floats:
    """A problem with no prices has no weight for money."""
    return np.pad(weights, (0, LIMITS - weights.size))


@inner
def _copy(source: Flags, target: Flags) -> None:
    for i in range(source.shape[0]):
        for t in range(source.shape[1]):
            target[i, t] = source[i, t]


@inner
def _stored_after(pumps: Records, pump_states: Records, on: Flags, i: int, t: int) -> float:
    """Eq. 16, for the tank that pump i fills."""
    change = on[i, t] * pumps[i]["lift_m3"] - on[i + 1, t] * pumps[i + 1]["lift_m3"]
    return float(pump_states[i]["stored"] + change)


@inner
def _violating_pump(
    plant: PumpbackArrays, pump_states: Records, on: Flags, t: int
) -> tuple[int, int]:
    """A pump that breaks a limit in this step, and one whose start would help; -1 for none."""
    pumps, demand, free = plant.pumps, 0.0, -1
    for i in range(pumps.size - 1):
        stored = _stored_after(pumps, pump_states, on, i, t)
        if stored > pumps[i]["tank_max_m3"] + SLACK_M3:
            return i, i + 1
        if stored < pumps[i]["tank_min_m3"] - SLACK_M3:
            return i + 1, i
    for i in range(pumps.size):
        if on[i, t]:
            demand += pumps[i]["power"]
            if (
                free < 0
                or pump_states[free]["held"]
                or not (pump_states[i]["run"] or pump_states[i]["held"])
            ):
                free = i
    return (free if demand > plant.steps[t]["max_demand"] + SLACK_MW else -1), -1


@inner
def _repair_step(plant: PumpbackArrays, pump_states: Records, on: Flags, t: int) -> None:
    """Stop each pump that breaks a limit, or else start its neighbour. Undo all if that fails."""
    while True:
        violating, neighbour = _violating_pump(plant, pump_states, on, t)
        if violating < 0:
            return
        if on[violating, t] and not pump_states[violating]["held"]:
            on[violating, t] = False
        elif neighbour >= 0 and not on[neighbour, t]:
            on[neighbour, t] = pump_states[neighbour]["held"] = True
        else:
            break
    for i in range(pump_states.size):
        on[i, t] = pump_states[i]["wanted"]


@inner
def _repair_forwards(plant: PumpbackArrays, pump_states: Records, on: Flags) -> float:
    """Keep run times, tank levels and the power supply. Returns the m3 by which tanks miss."""
    pumps, missed = plant.pumps, 0.0
    for i in range(pumps.size):
        pump_states[i]["stored"] = pumps[i]["tank_initial_m3"]
        pump_states[i]["run"] = pumps[i]["run"]
    for t in range(on.shape[1]):
        for i in range(pumps.size):
            pump_states[i]["held"] = 0 < pump_states[i]["run"] < pumps[i]["min_run"]
            pump_states[i]["wanted"] = on[i, t] = on[i, t] | (pump_states[i]["held"] > 0)
        _repair_step(plant, pump_states, on, t)
        for i in range(pumps.size):
            pump_states[i]["run"] = (pump_states[i]["run"] + 1) * on[i, t]
        for i in range(pumps.size - 1):
            pump_states[i]["stored"] = stored = _stored_after(pumps, pump_states, on, i, t)
            missed += max(
                0.0,
                max(stored - pumps[i]["tank_max_m3"], pumps[i]["tank_min_m3"] - stored) - SLACK_M3,
            )
    return missed


@inner
def _simulate(
    plant: PumpbackArrays, work: ScheduleBuffers, saving_steps: int, scores: Floats
) -> tuple[int, int, float]:
    """Score the switches. Returns the store that is shortest of water: its pump, when, and m3."""
    on, pumps, last = work.on, plant.pumps, plant.pumps.size - 1
    missed_m3 = _repair_forwards(plant, work.pump_states, on)
    missed_mw = dispatch(plant, on, work.flows, saving_steps)
    grid, hydrokinetic, lifts, starts, end_m3 = 0.0, 0.0, 0, 0, 0.0
    filler, when, most_short = last, 0, 0.0
    money, step_h = plant.load_money, plant.step_s / 3600
    for t in range(on.shape[1]):
        flow = work.flows[t]
        grid += flow["demand"] - flow["to_pumps"]
        hydrokinetic += flow["to_pumps"]
        money -= plant.steps[t]["price"] * (flow["demand"] - flow["to_pumps"]) * step_h
        lifts += on[last, t]
        for i in range(pumps.size):
            money += on[i, t] * pumps[i]["tank_money"]
            starts += on[i, t] and not (on[i, t - 1] if t > 0 else pumps[i]["run"] > 0)
        short = plant.steps[t]["floor"] - flow["volume"]
        if short > _DAM_SLACK_M3:
            if t == on.shape[1] - 1:
                end_m3 += short
            else:
                missed_m3 += short
            if short > most_short:
                when, most_short = t, short
    for i in range(last):
        short = pumps[i]["tank_end_m3"] - work.pump_states[i]["stored"]
        if short > SLACK_M3:
            end_m3 += short
            if short > most_short:
                filler, when, most_short = i, on.shape[1] - 1, short
    scores[GRID] = grid * plant.step_s / 3600
    scores[STARTS] = starts
    scores[RESTORED] = lifts * pumps[last]["lift_m3"]
    scores[HYDROKINETIC] = hydrokinetic * plant.step_s / 3600
    scores[MONEY] = money + plant.money_per_m3 * (work.flows[-1]["volume"] - plant.initial_volume)
    scores[LIMITS] = missed_mw + missed_m3 / _M3_LIKE_ONE_MW
    scores[END_STATE] = end_m3 / _M3_LIKE_ONE_MW
    return filler, when, most_short


@inner
def _top_up(pumps: Records, on: Flags, filler: int, when: int, short: float) -> None:
    """Lengthen the filler's last run before `when`, forwards and then back, with those below it."""
    last_on = when
    while last_on >= 0 and not on[filler, last_on]:
        last_on -= 1
    for count in range(when + 1):
        t = last_on + 1 + count if 0 <= last_on < when - count else when - count
        if short > 0 and not on[filler, t]:
            short -= pumps[filler]["lift_m3"]
            for i in range(filler + 1):
                on[i, t] = True


@inner
def _repair(
    plant: PumpbackArrays, work: ScheduleBuffers, saving_steps: int, scores: Floats
) -> None:
    """Correct `work.on`. Pumping added against a shortage stays only if every limit then holds."""
    for attempt in range(_TOP_UP_ROUNDS + 1):
        filler, when, short = _simulate(plant, work, saving_steps, scores)
        if scores[LIMITS] + scores[END_STATE] == 0:
            return
        if attempt == 0:
            _copy(work.on, work.before_top_up)
        if short == 0:
            break
        _top_up(plant.pumps, work.on, filler, when, short)
    _copy(work.before_top_up, work.on)
    _simulate(plant, work, saving_steps, scores)


@inner
def read_genome(genome: Floats, on: Flags) -> int:
    """A genome is each pump's switches in turn, then the share of the horizon spent saving."""
    for i in range(on.shape[0]):
        for t in range(on.shape[1]):
            on[i, t] = genome[i * on.shape[1] + t] >= 0.5
    return int(genome[-1] * on.shape[1] + 1e-3)  # so that rounding loses no step


@inner
def write_genome(on: Flags, genome: Floats) -> None:
    for i in range(on.shape[0]):
        for t in range(on.shape[1]):
            genome[i * on.shape[1] + t] = on[i, t]


@entry_point
def repair_all(
    plant: PumpbackArrays, work: ScheduleBuffers, genomes: Floats, scores: Floats
) -> None:
    for row in range(len(genomes)):
        _repair(plant, work, read_genome(genomes[row], work.on), scores[row])
        write_genome(work.on, genomes[row])
