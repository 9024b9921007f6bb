"""Variation that moves whole runs and their ends, since flipping single steps only adds starts."""

import math

import numpy as np

from evohydro.arrays import Flags, Floats
from evohydro.compiler import entry_point, inner
from evohydro.models.pumpback.plant import Plant
from evohydro.models.pumpback.repair import read_genome, write_genome


@inner
def _chance(probability: float) -> bool:
    return np.random.random() < probability


@inner
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def _length(steps: int) -> int:
    """Mostly a step or two, but every scale has its chance."""
    return int(math.exp(np.random.random() ** 2 * math.log(steps + 1)))


@inner
def _moment(plant: Plant) -> int:
    """Runs tend to start and stop where the hydrokinetic power changes."""
    if plant.changes.size > 2 and _chance(0.5):
        return int(plant.changes[_below(plant.changes.size)])
    return _below(plant.steps.size + 1)


@inner
def _paint(on: Flags, one_end: int, other_end: int, value: bool) -> None:
    for t in range(max(0, min(one_end, other_end)), min(on.size, max(one_end, other_end))):
        on[t] = value


@inner
def _stretch_at(on: Flags, t: int) -> tuple[int, int]:
    """The first step and the end of the run, or the pause, that holds step t."""
    first, end = t, t + 1
    while first > 0 and on[first - 1] == on[t]:
        first -= 1
    while end < on.size and on[end] == on[t]:
        end += 1
    return first, end


@inner
def _any_stretch(on: Flags) -> int:
    """A step of a run or a pause, short ones being as likely as long ones."""
    count = 1
    for t in range(1, on.size):
        count += on[t] != on[t - 1]
    skip, t = _below(count), 0
    while skip > 0:
        t += 1
        skip -= on[t] != on[t - 1]
    first, end = _stretch_at(on, t)
    return first + _below(end - first)


@inner
def _resize(on: Flags, t: int, steps: int, at_start: bool) -> None:
    """Run `steps` longer, or shorter if negative, by moving one end of the stretch at t."""
    first, end = _stretch_at(on, t)
    if (first == 0) != (end == on.size) and on[t] == (steps > 0):
        at_start = first > 0  # the other end has no room to grow
    outwards = steps if on[t] else -steps
    if at_start:
        _paint(on, first, first - outwards, steps > 0)
    else:
        _paint(on, end, end + outwards, steps > 0)


@inner
def _move(on: Flags, kind: float, t: int, moment: int, steps: int, at_start: bool) -> None:
    """One change to the stretch at t of one pump."""
    first, end = _stretch_at(on, t)
    value = on[t]
    if kind < 0.3:
        _resize(on, t, steps, at_start)
    elif kind < 0.45:  # trade time with another stretch
        _resize(on, t, steps, at_start)
        _resize(on, _any_stretch(on), -steps, _chance(0.5))
    elif kind < 0.6:  # shift
        _paint(on, first, end, not value)
        _paint(on, first + steps, end + steps, value)
    elif kind < 0.68:  # drop a run, or merge two
        _paint(on, first, end, not value)
    elif kind < 0.75:  # the same, giving the time to another stretch
        _paint(on, first, end, not value)
        _resize(on, _any_stretch(on), end - first if value else first - end, at_start)
    elif kind < 0.83:  # carry it elsewhere
        _paint(on, first, end, not value)
        _paint(on, moment, moment + (end - first if at_start else first - end), value)
    else:  # add a run, or split one
        _paint(on, moment, moment + 2 * steps + at_start, not on[min(moment, on.size - 1)])


@inner
def _mutate(plant: Plant, on: Flags) -> None:
    """Change one pump, or several neighbours, which keeps the tanks between them in balance."""
    pumps, horizon = on.shape
    while True:
        lead = _below(pumps)
        low, high = lead, lead + 1
        if _chance(0.45):
            low, high = (0, pumps) if _chance(0.7) else (_below(high), high + _below(pumps - lead))
        kind, t, moment = np.random.random(), _any_stretch(on[lead]), _moment(plant)
        steps, at_start = _length(horizon // 2) * (1 if _chance(0.5) else -1), _chance(0.5)
        in_step = _chance(0.6)
        for i in range(low, high):
            if i == lead or in_step:
                _move(on[i], kind, t, moment, steps, at_start)
            else:
                alike = round(steps * plant.pumps[lead]["volume"] / plant.pumps[i]["volume"])
                _move(on[i], kind, _any_stretch(on[i]), moment, alike, _chance(0.5))
        if _chance(0.7):
            return


@inner
def _cross(plant: Plant, on: Flags, father: Floats) -> None:
    """Take a window of time from the father, for one pump or all."""
    pumps, horizon = on.shape
    one_end, other_end = _moment(plant), _moment(plant) if _chance(0.6) else horizon * _below(2)
    only = _below(pumps) if _chance(0.3) else -1
    for i in range(pumps):
        if only < 0 or i == only:
            for t in range(min(one_end, other_end), max(one_end, other_end)):
                on[i, t] = father[i * horizon + t] >= 0.5


@entry_point
def breed(plant: Plant, on: Flags, children: Floats, fathers: Floats, seed: int) -> None:
    """`children` come in as copies of their mothers."""
    np.random.seed(seed)
    for row in range(len(children)):
        child = children[row]
        read_genome(child, on)
        crossed = _chance(0.35)
        if crossed:
            _cross(plant, on, fathers[row])
        if not crossed or _chance(0.4):
            _mutate(plant, on)
        write_genome(on, child)
        if plant.head_varies and _chance(0.3):
            child[-1] = min(1.0, max(0.0, child[-1] + (2 * np.random.random() - 1) ** 3))


def random_runs(plant: Plant, count: int, rng: np.random.Generator) -> Flags:
    """Schedules from idle to always on: in windows of time, or where hydrokinetic power is most."""
    pumps, steps = plant.pumps.size, plant.steps.size
    periods = steps / np.exp(rng.uniform(0, np.log(max(steps / 8, 1)), (count, 1, 1)))
    apart = rng.random((count, 1, 1)) < 0.5
    phases = rng.random((count, 1, 1)) + apart * rng.random((count, pumps, 1))
    by_time = (np.arange(steps) / periods + phases) % 1
    by_power = np.argsort(np.argsort(-plant.steps["max_output"], kind="stable")) / steps
    order = np.where(rng.random((count, 1, 1)) < 0.7, by_time, by_power)
    balanced = plant.pumps["volume"].min() / plant.pumps["volume"][:, None]
    on = order < rng.uniform(0, 1.2, (count, 1, 1)) * balanced
    on[:1], on[1:2] = True, False
    return np.asarray(on)
