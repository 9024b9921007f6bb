"""Unit commitment of the pumps, by dynamic programming in a corridor round the present schedule.

Searching only a corridor is the idea of discrete differential dynamic programming (DDDP). A state
is a band of each tank's content and of the water lifted into the dam, whether each pump runs, and
under a limit the starts so far. The best path into a state survives with its exact contents, so
every path can be followed. Heads are those of the present schedule.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Record, Records, record
from evohydro.compiler import entry_point, hot, inner
from evohydro.models.pumpback.arrays import PumpbackArrays, ScheduleBuffers
from evohydro.models.pumpback.dispatch import SLACK_M3, SLACK_MW, power_choices

PATH = record("cost rank volume fullest", "starts switches state")
"""`volume` is the dam's if the pumps take all the hydrokinetic power, and `fullest` if least."""
OPTION = record("cost least_gain most_gain", "switches")
"""One setting of all the pumps in a step, and the range of what the dam then gains."""
PHASES = 3
"""A pump is off, held on by its minimum run time, or free to stop."""


class Corridor(NamedTuple):
    """The states to search: a row for what each pump fills, and a last one for the starts."""

    bottoms: Floats
    """Where the lowest band begins, with a column a step."""
    widths: Floats
    bands: Ints
    first_pump: int
    end_pump: int
    """Pumps outside this range keep their switches."""


class CommitmentCosts(NamedTuple):
    """The weights of the objectives, the limit on starts, and how paths are ranked."""

    per_grid_mwh: float
    per_start: float
    per_restored_m3: float
    per_hydrokinetic_mwh: float
    per_money_lost: float
    saving_steps: int
    """As in `dispatch`."""
    per_short_mwh: float
    """The cost of buying a MWh in place of hydrokinetic power, when the dam runs short."""
    most_starts: float
    usable_share: float
    """A guess at how much of the dam's water will free hydrokinetic power. It ranks paths."""
    per_reserve_m3: float
    """Likewise, at the value of water that keeps the load served."""


class DpBuffers(NamedTuple):
    """Working memory. The first three hold the paths of even and odd steps in turn."""

    paths: Records
    stored: Floats
    runs: Ints
    """Steps since a pump started, counted up to its minimum run time."""
    options: Records
    path_of_state: Ints
    """-1 between steps."""
    origins: Ints
    """By step and path: the path that it continues, times the count of options, plus its option."""


def new_dp_buffers(plant: PumpbackArrays, corridor: Corridor) -> DpBuffers:
    free = plant.pumps[corridor.first_pump : corridor.end_pump]
    bands, pumps = int(corridor.bands.prod()), plant.pumps.size
    count = bands * int(np.where(free["min_run"] > 1, PHASES, 2).prod()) + 1
    return DpBuffers(
        paths=np.zeros((2, count), PATH),
        stored=np.zeros((2, count, pumps)),
        runs=np.zeros((2, count, pumps), np.int64),
        options=np.zeros(2**free.size, OPTION),
        path_of_state=np.full(bands * PHASES**free.size, -1),
        origins=np.empty((plant.steps.size, count), np.int64),
    )


@inner
def _tabulate_options(
    plant: PumpbackArrays,
    work: ScheduleBuffers,
    corridor: Corridor,
    costs: CommitmentCosts,
    options: Records,
    t: int,
) -> None:
    step, step_h = plant.steps[t], plant.step_s / 3600
    mw_per_flow = plant.mw_per_flow_and_head * work.flows[t]["head"]
    per_bought_mwh = costs.per_grid_mwh + costs.per_money_lost * step["price"]
    for choice in range(options.size):
        option, demand, lifted, money = options[choice], 0.0, 0.0, 0.0
        option.switches = 0
        for i in range(plant.pumps.size):
            on = int(work.on[i, t])
            if corridor.first_pump <= i < corridor.end_pump:
                on = choice >> (i - corridor.first_pump) & 1
            option.switches |= on << i
            demand += on * plant.pumps[i]["power"]
            lifted = on * plant.pumps[i]["lift_m3"]
            money += on * plant.pumps[i]["tank_money"]
        output, least, most = power_choices(step, demand, mw_per_flow)
        is_barred = max(least - most, step["min_output"] - output) > SLACK_MW
        if step["saving_rank"] < costs.saving_steps:
            most = least
        option.cost = per_bought_mwh * (demand - most) + costs.per_hydrokinetic_mwh * most
        option.cost = option.cost * step_h + costs.per_restored_m3 * lifted
        option.cost -= costs.per_money_lost * money
        if is_barred:
            option.cost = np.inf
        gain = lifted + (step["inflow"] - (step["load"] - output) / mw_per_flow) * plant.step_s
        option.least_gain = gain - most / mw_per_flow * plant.step_s
        option.most_gain = gain - least / mw_per_flow * plant.step_s


@hot
def _band(corridor: Corridor, row: int, t: int, amount: float) -> int:
    """-1 outside the corridor."""
    place = (amount - corridor.bottoms[row, t]) / corridor.widths[row]
    return int(place) if 0 <= place < corridor.bands[row] else -1


@hot
def _next_state(
    pumps: Records, corridor: Corridor, buffers: DpBuffers, t: int, source: int, target: int
) -> int:
    """Fill in the target's runs, tanks and starts. Returns its state, or -1 if it has none."""
    old, new, state = t & 1, 1 - (t & 1), 0
    path, is_last_step = buffers.paths[new, target], t == len(buffers.origins) - 1
    path.starts = buffers.paths[old, source].starts
    for i in range(pumps.size):
        pump, on, run = pumps[i], path.switches >> i & 1, buffers.runs[old, source, i]
        if not on and 0 < run < pump.min_run:
            return -1
        path.starts += on and run == 0
        buffers.runs[new, target, i] = run = on * min(run + 1, max(pump.min_run, 1))
        stored = buffers.stored[old, source, i] + on * pump.lift_m3
        if i < pumps.size - 1:
            stored -= (path.switches >> (i + 1) & 1) * pumps[i + 1].lift_m3
            low = max(pump.tank_min_m3, pump.tank_end_m3) if is_last_step else pump.tank_min_m3
            if not low - SLACK_M3 <= stored <= pump.tank_max_m3 + SLACK_M3:
                return -1
        buffers.stored[new, target, i] = stored
        if corridor.first_pump <= i < corridor.end_pump:
            band = _band(corridor, i, t, stored)
            if band < 0:
                return -1
            state = (state * corridor.bands[i] + band) * PHASES + on * (1 + (run >= pump.min_run))
    layer = _band(corridor, pumps.size, t, float(path.starts))
    state = state * corridor.bands[pumps.size] + layer
    return -1 if layer < 0 else state


@hot
def _pass_water(step: Record, option: Record, before: Record, path: Record, per_m3: float) -> None:
    """Where the dam would run short, the pumps have had to do with less hydrokinetic power."""
    path.fullest = min(before.fullest + option.most_gain, step.ceiling)
    volume = min(before.volume + option.least_gain, step.ceiling)
    path.volume = max(volume, step.floor)
    path.cost = before.cost + option.cost + per_m3 * (path.volume - volume)


@inner
def _advance(
    plant: PumpbackArrays,
    corridor: Corridor,
    costs: CommitmentCosts,
    buffers: DpBuffers,
    t: int,
    count: int,
    per_m3: float,
) -> int:
    """Extend each of `count` paths by each option. Returns how many survive."""
    step, old, new, found = plant.steps[t], t & 1, 1 - (t & 1), 0
    paths, stored, runs, options, path_of_state, origins = buffers
    per_kept_m3 = costs.per_money_lost * plant.money_per_m3
    for source in range(count):
        before = paths[old, source]
        for choice in range(options.size):
            option, path = options[choice], paths[new, found]  # tried in the first free place
            path.switches = option.switches
            state = _next_state(plant.pumps, corridor, buffers, t, source, found)
            if state < 0 or option.cost == np.inf or path.starts > costs.most_starts:
                continue
            _pass_water(step, option, before, path, per_m3)
            if path.fullest < step.floor - SLACK_M3:
                continue
            path.cost += costs.per_start * (path.starts - before.starts)
            path.cost -= per_kept_m3 * (path.volume - before.volume)
            path.rank = path.cost - costs.usable_share * (per_m3 - per_kept_m3) * path.volume
            path.rank -= costs.per_reserve_m3 * path.fullest
            path.state, incumbent = state, path_of_state[state]
            if incumbent < 0:
                path_of_state[state] = incumbent = found
                found += 1
            elif path.rank < paths[new, incumbent].rank:
                paths[new, incumbent] = path
                for i in range(plant.pumps.size):
                    stored[new, incumbent, i] = stored[new, found, i]
                    runs[new, incumbent, i] = runs[new, found, i]
            else:
                continue
            origins[t, incumbent] = source * options.size + choice
    for place in range(found):
        path_of_state[paths[new, place].state] = -1
    return found


@entry_point
def commit_pumps(
    plant: PumpbackArrays,
    work: ScheduleBuffers,
    corridor: Corridor,
    costs: CommitmentCosts,
    buffers: DpBuffers,
) -> bool:
    """Rewrite `work.on`, which has just been simulated. False if no path keeps every limit."""
    steps, count, origin = plant.steps.size, 1, buffers.paths[0, 0]
    origin.volume = origin.fullest = plant.initial_volume
    for i in range(plant.pumps.size):
        buffers.stored[0, 0, i] = plant.pumps[i].tank_initial_m3
        buffers.runs[0, 0, i] = plant.pumps[i].run
    for t in range(steps):
        _tabulate_options(plant, work, corridor, costs, buffers.options, t)
        mwh_per_m3 = plant.mw_per_flow_and_head * work.flows[t]["head"] / 3600
        per_m3 = costs.per_short_mwh * mwh_per_m3
        count = _advance(plant, corridor, costs, buffers, t, count, per_m3)
        if count == 0:
            return False
    best = 0
    for place in range(count):
        if buffers.paths[steps & 1, place].cost < buffers.paths[steps & 1, best].cost:
            best = place
    for t in range(steps - 1, -1, -1):
        best, choice = divmod(buffers.origins[t, best], buffers.options.size)
        for i in range(corridor.first_pump, corridor.end_pump):
            work.on[i, t] = choice >> (i - corridor.first_pump) & 1
    return True
