"""The genetic operators: sampling, crossover in time, and mutation of whole pump runs.

A *block* is a run or a pause of one pump. Mutation moves blocks and their ends, since flipping
single steps only adds starts. Offspring are many, so crossover and mutation are compiled.
"""

import math

import numpy as np

from evohydro.arrays import Flags, Floats
from evohydro.compiler import entry_point, inner
from evohydro.models.kernel_random import random_fraction, random_index, with_chance
from evohydro.models.pumpback.arrays import PumpbackArrays
from evohydro.models.pumpback.repair import read_genome, write_genome

_CROSSOVER_RATE = 0.35
_MUTATION_RATE_AFTER_CROSSOVER = 0.4
"""An offspring that is not crossed always mutates."""
_TWO_POINT_CHANCE, _ONE_PUMP_CHANCE = 0.6, 0.3
"""That a crossover has two cuts rather than one, and that it takes one pump rather than all."""
_POWER_CHANGE_CHANCE = 0.5
"""That a cut, or a new run, lies where the hydrokinetic power or the tariff changes."""
_SEVERAL_PUMPS_CHANCE, _ALL_PUMPS_CHANCE, _SAME_TIME_CHANCE = 0.45, 0.7, 0.6
"""That a mutation changes several pumps; if so, that it changes all, and all at the same time."""
_LAST_MUTATION_CHANCE = 0.7
"""After each mutation, that no other follows."""
_SAVING_MUTATION_RATE = 0.3
"""Of the last gene: the share of the horizon in which the dam saves water."""
_RESIZE, _TRADE, _SHIFT, _FLIP, _FLIP_AND_TRADE, _RELOCATE = 0.3, 0.45, 0.6, 0.68, 0.75, 0.83
"""The cumulative chances of the kinds of mutation in `_move`. The rest add or split a run."""
_SHORTEST_PERIOD_STEPS, _BY_TIME_CHANCE, _MOST_DUTY = 8, 0.7, 1.2
"""For `random_runs`. A duty over 1 makes always-on schedules common."""


@inner
def _random_length(steps: int) -> int:
    """Mostly a step or two, but every scale has its chance."""
    return int(math.exp(random_fraction() ** 2 * math.log(steps + 1)))


@inner
def _random_time(plant: PumpbackArrays) -> int:
    """Runs tend to start and stop where the hydrokinetic power or the tariff changes."""
    if plant.changes.size > 2 and with_chance(_POWER_CHANGE_CHANCE):
        return int(plant.changes[random_index(plant.changes.size)])
    return random_index(plant.steps.size + 1)


@inner
def _set_steps(on: Flags, one_end: int, other_end: int, value: bool) -> None:
    for t in range(max(0, min(one_end, other_end)), min(on.size, max(one_end, other_end))):
        on[t] = value


@inner
def _block_at(on: Flags, t: int) -> tuple[int, int]:
    """The first step and the end of the run, or the pause, that holds step t."""
    first, end = t, t + 1
    while first > 0 and on[first - 1] == on[t]:
        first -= 1
    while end < on.size and on[end] == on[t]:
        end += 1
    return first, end


@inner
def _step_of_random_block(on: Flags) -> int:
    """A step of a run or a pause, short ones being as likely as long ones."""
    count = 1
    for t in range(1, on.size):
        count += on[t] != on[t - 1]
    skip, t = random_index(count), 0
    while skip > 0:
        t += 1
        skip -= on[t] != on[t - 1]
    first, end = _block_at(on, t)
    return first + random_index(end - first)


@inner
def _resize(on: Flags, t: int, steps: int, at_start: bool) -> None:
    """Run `steps` longer, or shorter if negative, by moving one end of the block at t."""
    first, end = _block_at(on, t)
    if (first == 0) != (end == on.size) and on[t] == (steps > 0):
        at_start = first > 0  # the other end has no room to grow
    outwards = steps if on[t] else -steps
    if at_start:
        _set_steps(on, first, first - outwards, steps > 0)
    else:
        _set_steps(on, end, end + outwards, steps > 0)


@inner
def _move(on: Flags, kind: float, t: int, moment: int, steps: int, at_start: bool) -> None:
    """One change to the block at t of one pump."""
    first, end = _block_at(on, t)
    value = on[t]
    if kind < _RESIZE:
        _resize(on, t, steps, at_start)
    elif kind < _TRADE:  # trade time with another block
        _resize(on, t, steps, at_start)
        _resize(on, _step_of_random_block(on), -steps, with_chance(0.5))
    elif kind < _SHIFT:
        _set_steps(on, first, end, not value)
        _set_steps(on, first + steps, end + steps, value)
    elif kind < _FLIP:  # drop a run, or merge two
        _set_steps(on, first, end, not value)
    elif kind < _FLIP_AND_TRADE:  # the same, giving the time to another block
        _set_steps(on, first, end, not value)
        _resize(on, _step_of_random_block(on), end - first if value else first - end, at_start)
    elif kind < _RELOCATE:
        _set_steps(on, first, end, not value)
        _set_steps(on, moment, moment + (end - first if at_start else first - end), value)
    else:  # add a run, or split one
        _set_steps(on, moment, moment + 2 * steps + at_start, not on[min(moment, on.size - 1)])


@inner
def _mutate(plant: PumpbackArrays, on: Flags) -> None:
    """Change one pump, or several neighbours, which keeps the tanks between them in balance."""
    pumps, horizon = on.shape
    while True:
        lead = random_index(pumps)
        low, high = lead, lead + 1
        if with_chance(_SEVERAL_PUMPS_CHANCE):
            if with_chance(_ALL_PUMPS_CHANCE):
                low, high = 0, pumps
            else:
                low, high = random_index(high), high + random_index(pumps - lead)
        kind, t, moment = random_fraction(), _step_of_random_block(on[lead]), _random_time(plant)
        steps = _random_length(horizon // 2) * (1 if with_chance(0.5) else -1)
        at_start = with_chance(0.5)
        at_same_time = with_chance(_SAME_TIME_CHANCE)
        for i in range(low, high):
            if i == lead or at_same_time:
                _move(on[i], kind, t, moment, steps, at_start)
            else:
                alike = round(steps * plant.pumps[lead]["lift_m3"] / plant.pumps[i]["lift_m3"])
                _move(on[i], kind, _step_of_random_block(on[i]), moment, alike, with_chance(0.5))
        if with_chance(_LAST_MUTATION_CHANCE):
            return


@inner
def _cross(plant: PumpbackArrays, on: Flags, second_parent: Floats) -> None:
    """Take a window of time from the second parent, for one pump or all."""
    pumps, horizon = on.shape
    one_end = _random_time(plant)
    other_end = _random_time(plant) if with_chance(_TWO_POINT_CHANCE) else horizon * random_index(2)
    only = random_index(pumps) if with_chance(_ONE_PUMP_CHANCE) else -1
    for i in range(pumps):
        if only < 0 or i == only:
            for t in range(min(one_end, other_end), max(one_end, other_end)):
                on[i, t] = second_parent[i * horizon + t] >= 0.5


@entry_point
def make_offspring(
    plant: PumpbackArrays, on: Flags, offspring: Floats, second_parents: Floats, seed: int
) -> None:
    """`offspring` come in as copies of their first parents."""
    np.random.seed(seed)
    for row in range(len(offspring)):
        genome = offspring[row]
        read_genome(genome, on)
        crossed = with_chance(_CROSSOVER_RATE)
        if crossed:
            _cross(plant, on, second_parents[row])
        if not crossed or with_chance(_MUTATION_RATE_AFTER_CROSSOVER):
            _mutate(plant, on)
        write_genome(on, genome)
        if (plant.head_varies or plant.has_prices) and with_chance(_SAVING_MUTATION_RATE):
            genome[-1] = min(1.0, max(0.0, genome[-1] + (2 * random_fraction() - 1) ** 3))


def random_runs(plant: PumpbackArrays, count: int, rng: np.random.Generator) -> Flags:
    """Schedules from idle to always on: in windows of time, or where hydrokinetic power is most."""
    pumps, steps = plant.pumps.size, plant.steps.size
    periods = steps / np.exp(
        rng.uniform(0, np.log(max(steps / _SHORTEST_PERIOD_STEPS, 1)), (count, 1, 1))
    )
    apart = rng.random((count, 1, 1)) < 0.5
    phases = rng.random((count, 1, 1)) + apart * rng.random((count, pumps, 1))
    by_time = (np.arange(steps) / periods + phases) % 1
    by_power = np.argsort(np.argsort(-plant.steps["max_output"], kind="stable")) / steps
    order = np.where(rng.random((count, 1, 1)) < _BY_TIME_CHANCE, by_time, by_power)
    balanced = plant.pumps["lift_m3"].min() / plant.pumps["lift_m3"][:, None]
    on = order < rng.uniform(0, _MOST_DUTY, (count, 1, 1)) * balanced
    on[:1], on[1:2] = True, False
    return np.asarray(on)
