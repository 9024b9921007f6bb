"""A relaxation of the cascade that holds for every head that the lakes can reach.

In each step a group of units may take any mixture of what it could do at any levels, as long as the
mixture has the lakes' actual levels on average. It would then generate on the high levels of its
mixture and idle on the low ones. So each lake's balance is kept a second time, multiplied by its
level: the flows must carry just the potential that the lake loses.

The programme is solved on a few points of each group and lake; `dual_bound` makes that a proof.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Records
from evohydro.models.cascade import sampling
from evohydro.models.cascade.arrays import NONE, Plan, River
from evohydro.models.cascade.milp.water_balance import (
    GroupVariables,
    LakeVariables,
    add_linear_part,
)
from evohydro.models.cascade.relaxation import plant_hull
from evohydro.models.cascade.relaxation.bound_tightening import (
    level_range,
    reach,
    sees_level,
    surroundings,
)
from evohydro.models.cascade.relaxation.dual_bound import Cheapest, DualBound
from evohydro.models.cascade.relaxation.interior_point import HullProgram
from evohydro.models.cascade.relaxation.storage_curve import LEVEL, POTENTIAL, VOLUME, Storage
from evohydro.models.deadline import paced, seconds_to_deadline

_LONG = 6000
"""Beyond so many lake-steps, fewer points keep the time and memory down."""
_STEPS_AT_ONCE = 250
"""Of the proof, between looks at the clock."""


class Relaxed(NamedTuple):
    """A solution of the relaxation."""

    groups: Floats
    """By step, outlet and coordinate of `sampling`."""
    spill: Floats
    """By step and lake."""
    is_cut_short: bool
    least_cost: Callable[[], float]
    """Worked out when asked for, since a first schedule need not wait for the proof."""


class Relaxation:
    def __init__(self, river: River, start: Plan, weights: Floats) -> None:
        """The river's limits must already be widened by the audit's margins."""
        self._river, self._start, self._steps = river, start, len(river.steps) - 1
        self._reaches, self._is_long = reach(river, start), river.availability.size > _LONG
        self._program, self._searches = HullProgram(), dict[int, Cheapest]()
        self._energies: dict[int, Ints] = {}
        self._spills: dict[int, Ints] = {}
        self._lakes = [self._add_lake(i) for i in range(river.lakes.size)]
        for i, spill in self._spills.items():
            self._carry_potential(i, river.lakes[i]["below"], *spill[:, 1:].T)
        groups = np.flatnonzero(river.outlets["count"]).tolist()
        self._groups = {g: self._add_group(g) for g in groups}
        add_linear_part(self._program, river, start, weights, self._lakes, self._groups)

    def solve(self, seconds_left: Callable[[], float]) -> Relaxed:
        answer = self._program.solve_hulls(seconds_left)
        values, proof = answer.values, DualBound(self._program, answer, self._searches)
        groups = np.zeros((self._steps, self._river.outlets.size, sampling.COORDINATES))
        for g, group in self._groups.items():
            groups[:, g] = values[group.point]
        spill = [
            values[each.spilt] - (0 if each.overflow is None else values[each.overflow])
            for each in self._lakes
        ]
        return Relaxed(groups, np.column_stack(spill), answer.is_cut_short, proof.least_cost)

    def _sampled(self, points: Floats, search: Cheapest) -> Ints:
        self._searches[len(self._program.hulls)] = search
        return self._program.hull(points)

    def _add_lake(self, i: int) -> LakeVariables:
        program, lake, reached = self._program, self._river.lakes[i], self._reaches[i]
        start, level, overflow, capacity = self._start.lakes[i], None, None, None
        if lake["level_at"] == NONE:
            volume = program.variables(self._steps + 1, *(reached.volume - start["volume"]))
        else:
            storage = Storage(self._river.curves, lake, start, reached.volume)
            store = self._sampled(storage.sample(9 if self._is_long else 17), storage.cheapest)
            volume, level = store[:, VOLUME], store[:, LEVEL]
            overflow, capacity = (
                store[1:, storage.column[key]] if key in storage.column else None
                for key in ("overflow_at", "capacity_at")
            )
            self._add_energy_balance(i, store, storage)
        # A spill, and that times each level.
        levels = (level_range(self._start, self._reaches, each) for each in (i, lake["below"]))
        ranges = product(reached.spilt, *levels)
        points = np.array([[spilt, spilt * up, spilt * down] for spilt, up, down in ranges])
        self._spills[i] = spill = program.hull(points.transpose(2, 0, 1))
        release = program.variables(self._steps + 1, *reached.release)
        return LakeVariables(
            volume, level, release, spill[:, 0], overflow, capacity, reached.release.max()
        )

    def _add_energy_balance(self, i: int, store: Ints, storage: Storage) -> None:
        """Only where every flow knows the lake's level: water that left earlier does not."""
        outlets = self._river.outlets
        touching = np.flatnonzero((outlets["lake"] == i) | (outlets["below"] == i))
        is_known = all(sees_level(self._river, g, i) or not outlets["count"][g] for g in touching)
        if is_known and not (outlets["lag"] + outlets["late_share"])[outlets["below"] == i].any():
            level, potential = store[:, LEVEL], store[:, POTENTIAL]
            error = storage.trapezoid_error(self._reaches[i].most_change) + 1e-6
            half = -self._river.limits["inflow"][1:, i] / 2
            terms = (1, potential[1:]), (-1, potential[:-1]), (half, level[1:]), (half, level[:-1])
            self._energies[i] = self._program.rows(self._steps, *terms, low=-error, high=error)

    def _carry_potential(self, i: int, below: int, out_upper: Ints, out_lower: Ints) -> None:
        for lake, sign, carried in ((i, 1, out_upper), (below, -1, out_lower)):
            if lake in self._energies:
                self._program.add(self._energies[lake], sign, carried)

    def _add_group(self, g: int) -> GroupVariables:
        river, outlet = self._river, self._river.outlets[g]
        rooms, shared = surroundings(river, self._start, self._reaches, g)
        settings = _settings(river, g, self._is_long)
        points = np.empty((self._steps, settings.size, sampling.COORDINATES))
        sampling.sample(river, g, rooms, settings, points)

        def search(rates: Floats) -> Floats | None:
            corners = plant_hull.cover(river, g, rooms, shared, 20_000 if self._is_long else 50_000)
            found, available = np.empty(rates.shape), river.availability[1:, g].copy()
            parts, done = -(-self._steps // _STEPS_AT_ONCE), 0
            # A part of a proof is none, so the outlets still to come must fit as well.
            for _ in paced(parts, seconds_to_deadline, needed=parts * (river.outlets.size - g)):
                at = slice(done, done + _STEPS_AT_ONCE)
                plant_hull.cheapest(available[at], corners, rooms[at], rates[at], found[at])
                done = at.stop
            return found if done >= self._steps else None

        point = self._sampled(points, search)
        for i, seen in ((outlet["lake"], sampling.UPPER), (outlet["below"], sampling.LOWER)):
            if sees_level(self._river, g, i) and (level := self._lakes[i].level) is not None:
                mean = (0.5, level[1:]), (0.5, level[:-1])
                self._program.rows(self._steps, *mean, (-1, point[:, seen]), low=0, high=0)
        self._carry_potential(outlet["lake"], outlet["below"], *point[:, sampling.OUT_UPPER :].T)
        least = most = np.zeros(self._steps)
        if river.steps["limits_power"].any():
            least, most = plant_hull.power_limits(river, g, rooms, shared)
        return GroupVariables(point, least, most)


def _settings(river: River, g: int, few: bool) -> Records:
    """A sample of the group's operating points: few at part load, and most with all its units."""
    outlet = river.outlets[g]
    count, usual = outlet["count"], outlet["usual_turbine_flow"]
    corners = list(product((0, 1), repeat=2)) if outlet["needs_head"] else [(0, 0)]
    sides = [] if few or not outlet["needs_head"] else [(0.5, 0), (0.5, 1), (0, 0.5), (1, 0.5)]
    fewest, between = (
        math.ceil(count / 4),
        () if few else (math.ceil(count / 2), math.ceil(0.75 * count)),
    )
    rows = []
    for m, mode in sampling.own_modes(river, g):
        units, kinks = (
            abs(int(mode["units"])),
            sampling.kinks(river, g, mode["units"] < 0)[0].tolist(),
        )
        if not units:
            flows = [0.0]
        elif mode["units"] < 0:
            flows = [0.0, *kinks] if units in (fewest, count, *between[:1]) else []
        elif not outlet["needs_head"]:
            flows = [0.0, *kinks, usual] if units in (1, count) else []
        elif units == count:
            flows = [
                0.0,
                0.8 * usual,
                usual,
                *(kinks[1:-1][:: 1 + len(kinks) // 8] if count == 1 else []),
            ]
            rows += [(flow, *at, m) for flow in (0.8 * usual, usual) for at in sides]
        else:
            flows = [0.0] * (units == fewest) + [0.8 * usual] * (units in (fewest, *between))
        rows += [(flow, *at, m) for flow in dict.fromkeys(flows) for at in corners]
    return np.array(rows, sampling.SETTING)
