"""A relaxation of the cascade that holds for every head the lakes can reach.

In each step a plant may take any mixture of what it could do at any levels, as long as the mixture
has the lakes' actual levels on average. It would then generate on the high levels of its mixture
and idle on the low ones. So each lake's balance is kept a second time, multiplied by its level:
the flows must carry just the potential that the lake loses.

The program is solved on a few points of each plant and lake. Its multipliers are then set against
all that they can do, which by weak duality is a proof however rough the solution was.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Records
from evohydro.models.cascade import envelope
from evohydro.models.cascade.audit import DAILY_CHANGE_TOLERANCE_M, FLOW_TOLERANCE_M3S
from evohydro.models.cascade.hulls import HullProgram
from evohydro.models.cascade.reach import reach
from evohydro.models.cascade.river import NONE, River
from evohydro.models.cascade.storage import LEVEL, POTENTIAL, VOLUME, Storage
from evohydro.models.cascade.water import LakeVariables, Margins, Water
from evohydro.models.deadline import paced, seconds_to_deadline

_LONG = 6000
"""Beyond so many lake-steps, fewer points keep the time and memory down."""
_STEPS_AT_ONCE = 250
"""Of the proof, between looks at the clock."""


class Relaxed(NamedTuple):
    least_cost: Callable[[], float]
    """Worked out when asked for, since a first schedule need not wait for the proof.

    It is -inf if the proof would overrun the run's deadline.
    """
    plants: Floats
    """By step, lake and coordinate of the envelope."""
    spill: Floats
    is_cut_short: bool


class Relaxation:
    def __init__(self, river: River, start: Records, weights: Floats) -> None:
        self._river, self._start, self._steps = river, start, len(river.limits) - 1
        self._reaches, self._is_long = reach(river, start), river.limits.size > _LONG
        self._program = HullProgram()
        self._searches: dict[int, Callable[[Floats], Floats | None]] = {}
        """For each hull that is a sample, the cheapest point of all that it stands for."""
        self._stores: list[Ints] = []
        self._energies: dict[int, Ints] = {}
        for i in range(river.lakes.size):
            self._add_store(i)
        self._lakes = [self._add_outlets(i) for i in range(river.lakes.size)]
        margins = Margins(FLOW_TOLERANCE_M3S, 2 * DAILY_CHANGE_TOLERANCE_M)
        Water(self._program, river, start, weights).connect(self._lakes, margins)

    def solve(self, seconds_left: Callable[[], float]) -> Relaxed:
        values, rates, base_cost = self._program.solve_hulls(seconds_left)
        sampled = []
        for index, (variables, points) in enumerate(self._program.hulls):
            if search := self._searches.get(index):
                sampled.append((search, rates[variables]))
            else:
                base_cost += (points @ rates[variables][..., None]).min(axis=1).sum()

        proved: list[float] = []

        def least_cost() -> float:
            for search, own in sampled[len(proved) :]:
                if (found := search(own)) is None:
                    return -math.inf
                proved.append(float(np.vdot(found, own)))
            return float(base_cost + sum(proved))

        plants = values[np.stack([lake.plant for lake in self._lakes], axis=1)]
        spill = values[np.stack([lake.spill for lake in self._lakes], axis=1)]
        return Relaxed(least_cost, plants, spill, self._program.is_cut_short)

    def _sampled(self, points: Floats, search: Callable[[Floats], Floats | None]) -> Ints:
        self._searches[len(self._program.hulls)] = search
        return self._program.hull(points)

    def _add_store(self, i: int) -> None:
        river, reached = self._river, self._reaches[i]
        storage = Storage(river.curves, river.lakes[i], self._start[i], reached.volume)
        store = self._sampled(storage.sample(9 if self._is_long else 17), storage.cheapest)
        self._stores.append(store)
        above = river.lakes[river.lakes["below"] == i]
        # Water that left earlier arrives at a level of which its plant knew nothing.
        if not (above["lag"] + above["late_share"]).any():
            level, potential = store[:, LEVEL], store[:, POTENTIAL]
            error = storage.trapezoid_error(reached.most_change) + 1e-6
            half = -river.limits["inflow"][1:, i] / 2
            terms = (1, potential[1:]), (-1, potential[:-1]), (half, level[1:]), (half, level[:-1])
            self._energies[i] = self._program.rows(self._steps, *terms, low=-error, high=error)

    def _add_outlets(self, i: int) -> LakeVariables:
        program, room, releases = self._program, self._room(i), self._reaches[i].release
        most = self._river.limits["max_spill"][1:, i] + FLOW_TOLERANCE_M3S
        # A spill, and that times each level.
        spills = np.zeros((self._steps, 5, 3))
        for k, (upper, lower) in enumerate(product((0, 1), (2, 3))):
            spills[:, k] = np.column_stack([np.ones(self._steps), room[:, upper], room[:, lower]])
        spill = program.hull(spills * np.minimum(most, releases[1, 1:])[:, None, None])
        plant = self._add_plant(i, room)
        for lake, sign, seen, carried, spilt in (
            (i, 1, envelope.UPPER, envelope.OUT_UPPER, 1),
            (self._river.lakes[i]["below"], -1, envelope.LOWER, envelope.OUT_LOWER, 2),
        ):
            if lake != NONE:
                level = self._stores[lake][:, LEVEL]
                mean = (0.5, level[1:]), (0.5, level[:-1])
                program.rows(self._steps, *mean, (-1, plant[:, seen]), low=0, high=0)
            if lake in self._energies:
                program.add(self._energies[lake], sign, plant[:, carried])
                program.add(self._energies[lake], sign, spill[:, spilt])
        store, release = self._stores[i], program.variables(self._steps + 1, *releases)
        return LakeVariables(store[:, VOLUME], store[:, LEVEL], release, spill[:, 0], plant)

    def _room(self, i: int) -> Floats:
        below, level = self._river.lakes[i]["below"], self._start["level"]
        room = np.zeros((self._steps, 5))
        room[:, :2] = self._reaches[i].mean_level.T - level[i]
        if below == NONE:
            room[:, 4] = np.nan_to_num(level[i] - self._river.limits["tailwater_level"][1:, i])
        else:
            room[:, 2:4] = self._reaches[below].mean_level.T - level[below]
            room[:, 4] = level[i] - level[below]
        return room

    def _add_plant(self, i: int, room: Floats) -> Ints:
        river, is_long = self._river, self._is_long
        settings = _settings(river.lakes[i]["usual_turbine_flow"], is_long)
        points = np.empty((self._steps, len(settings), envelope.COORDINATES))
        envelope.sample(river, i, room, settings, points)

        def search(rates: Floats) -> Floats | None:
            corners = envelope.cover(river, i, room, 20_000 if is_long else 50_000)
            found = np.empty((len(room), envelope.COORDINATES))
            limits, parts, done = river.limits[1:, i].copy(), -(-len(room) // _STEPS_AT_ONCE), 0
            # A part of a proof is none, so the lakes still to come must fit as well.
            for _ in paced(parts, seconds_to_deadline, needed=parts * (river.lakes.size - i)):
                at = slice(done, done + _STEPS_AT_ONCE)
                envelope.cheapest(limits[at], corners, room[at], rates[at], found[at])
                done = at.stop
            return found if done >= len(room) else None

        return self._sampled(points, search)


def _settings(most_flow: float, few: bool) -> Floats:
    """See `envelope.sample`."""
    corners = list(product((0, 1), repeat=2))
    sides = [] if few else [(0.5, 0), (0.5, 1), (0, 0.5), (1, 0.5)]
    rows: list[tuple[float, ...]] = [(1, x * most_flow, *at) for x in (1, 0.8) for at in sides]
    loads = [(0, 0), (-1, 0), (-0.25, 0), (1, 1), (1, 0), (1, 0.8), (0.25, 0.8), (0.25, 0)]
    loads += [] if few else [(-0.5, 0), (0.5, 0.8), (0.75, 0.8)]
    rows += [(share, load * most_flow, *at) for share, load in loads for at in corners]
    return np.array(rows, dtype=np.float64)
