"""Unit commitment as linear rows: starts, minimum up and down times, and a plant's direction.

The minimum times are the inequalities on sums of starts of Rajan and Takriti (2005), "Minimum
up/down polytopes of the unit commitment problem with start-up costs", IBM report RC23628. They
hold for counts of identical units too.
"""

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.river.rates import start_costs
from evohydro.models.cascade.simulation.production import PUMPS, TURBINES
from evohydro.models.program import Program


def add_commitment(
    program: Program, river: River, start: Plan, weights: Floats, groups: dict[int, Ints]
) -> list[Ints]:
    """`groups` has each outlet's points, by step. Returns the variables of starts that matter."""
    costs, starts = start_costs(river, weights), list[Ints]()
    for g, point in groups.items():
        outlet = river.outlets[g]
        if costs[g] or outlet["has_time_rules"]:
            starts += _add_starts(program, river, start, g, point, costs[g])
        if g == outlet["first_sibling"] < outlet["end_sibling"] - 1:
            siblings = {each: groups[each] for each in range(g, outlet["end_sibling"])}
            _add_direction(program, river, siblings)
    return starts


def _add_starts(
    program: Program, river: River, start: Plan, g: int, point: Ints, cost: float
) -> list[Ints]:
    added = []
    outlet, available, steps = river.outlets[g], river.availability[1:, g], len(point)
    day, is_first = river.steps["day_start"][1:], np.arange(steps) == 0
    initial = start.units[g]["units"] + start.units[g]["pumps"]
    if down := outlet["min_down"]:
        # Units that ran `down` steps ago, or have started since, cannot be started now.
        spare = outlet["count"] - available["resting"] - initial * (np.arange(steps) < down)
        rested = program.rows(steps, high=spare)
    if is_rationed := available["starts_allowed"][0] != NONE:
        firsts, day = np.unique(day, return_inverse=True)
        daily = program.rows(firsts.size, high=available["starts_allowed"][firsts])
    for kind, name, column in (("turbines", "units", TURBINES), ("pumps", "pumps", PUMPS)):
        units, held = point[:, column], available[f"held_{kind}"]
        if not (available[kind].any() or held.any() or start.units[g][name]):
            continue
        starts = program.variables(steps, 0, outlet["count"], cost)
        added.append(starts)
        rows = program.rows(steps, (1, units), (-1, starts), high=start.units[g][name] * is_first)
        program.add(rows[1:], -1, units[:-1])
        if outlet["min_up"] > 1 or held.any():
            running = program.rows(steps, (-1, units), high=-held)
            _add_recent(program, running, starts, outlet["min_up"])
        # Those rows end with the horizon, and an outage may follow it.
        startable = available[f"startable_{kind}"]
        within = np.minimum.accumulate((available[kind] - held)[::-1])[::-1]
        late = np.flatnonzero(startable < within)
        program.rows(late.size, (1, starts[late]), high=startable[late])
        if down:
            _add_recent(program, rested, starts, down)
            program.add(rested[down:], 1, units[: max(steps - down, 0)])
        if is_rationed:
            program.add(daily[day], 1, starts)
    return added


def _add_recent(program: Program, rows: Ints, starts: Ints, length: int) -> None:
    """Add to each step's row the starts of that step and of those before, `length` in all."""
    for back in range(min(length, rows.size)):
        program.add(rows[back:], 1, starts[: rows.size - back])


def _add_direction(program: Program, river: River, siblings: dict[int, Ints]) -> None:
    """A binary variable in each step lets the plant's units generate or pump, but not both."""
    available = river.availability[1:, list(siblings)]
    if available["turbines"].any() and available["pumps"].any():
        generates = program.variables(len(available), 0, 1, whole=True)
        for g, point in siblings.items():
            count = river.outlets[g]["count"]
            program.rows(len(point), (1, point[:, TURBINES]), (-count, generates), high=0)
            program.rows(len(point), (1, point[:, PUMPS]), (count, generates), high=count)
