"""A group of units as the relaxation sees it: a sample of points, and a search through all."""

import math
from itertools import pairwise, product

import numpy as np

from evohydro.arrays import Floats, Records
from evohydro.models.cascade import sampling
from evohydro.models.cascade.arrays import River
from evohydro.models.cascade.relaxation import plant_hull
from evohydro.models.deadline import paced, seconds_to_deadline

TAIL_SPILL = sampling.COORDINATES
"""In a flood, a point has one more coordinate: the spill that raises its tailwater."""
_SPILL_BANDS = 48
_STEPS_AT_ONCE = 250
"""Of the search, between looks at the clock."""


class GroupPoints:
    def __init__(
        self, river: River, g: int, rooms: Records, others: Floats, spilt: Floats | None, few: bool
    ) -> None:
        """`spilt` is the least and the most spill in each step, if it is to be a coordinate."""
        self._river, self._g, self._rooms, self._others = river, g, rooms, others
        self._spilt, self._few = spilt, few

    def sample(self) -> Floats:
        """By step, point and coordinate."""
        settings = _settings(self._river, self._g, self._few)
        if self._spilt is None:
            return self._sample(self._rooms, settings)
        rooms, samples = self._rooms.copy(), []
        for spill in (self._spilt[0], self._spilt.mean(axis=0), self._spilt[1]):
            rooms["tail_spill"] = spill
            found = self._sample(rooms, settings)
            samples.append(np.dstack([found, np.broadcast_to(spill[:, None], found.shape[:2])]))
        return np.hstack(samples)

    def cheapest(self, rates: Floats) -> Floats | None:
        """Each step's cheapest point of all; None if that would overrun the run's deadline."""
        size = 20_000 if self._few else 50_000
        if self._spilt is None:
            return self._cheapest(rates, self._others, size)
        (least, most), best = self._spilt, np.empty(rates.shape)
        lowest = np.full(len(rates), np.inf)
        # The bands are narrowest at the bottom, since the most spill is often a whole lake.
        edges = least.min() + np.ptp(self._spilt) * np.linspace(0, 1, _SPILL_BANDS + 1) ** 2
        for low, high in pairwise([*edges[:-1], most.max()]):
            others = np.array([self._others[0], low, high])
            if (found := self._cheapest(rates, others, size // 16)) is None:
                return None
            spill = np.where(rates[:, TAIL_SPILL] > 0, low, high).clip(least, most)
            found = np.column_stack([found, spill])
            cost = (found * rates).sum(axis=1)
            better = (cost < lowest) & (least <= high) & (low <= most)
            best[better], lowest[better] = found[better], cost[better]
        return best

    def _sample(self, rooms: Records, settings: Records) -> Floats:
        found = np.empty((rooms.size, settings.size, sampling.COORDINATES))
        sampling.sample(self._river, self._g, rooms, settings, found)
        return found

    def _cheapest(self, rates: Floats, others: Floats, size: int) -> Floats | None:
        river, g, rooms = self._river, self._g, self._rooms
        corners = plant_hull.cover(river, g, rooms, others, size)
        found, available = (
            np.empty((rooms.size, sampling.COORDINATES)),
            river.availability[1:, g].copy(),
        )
        parts, done = -(-rooms.size // _STEPS_AT_ONCE), 0
        # A part of a proof is none, so the outlets still to come must fit as well.
        for _ in paced(parts, seconds_to_deadline, needed=parts * (river.outlets.size - g)):
            at = slice(done, done + _STEPS_AT_ONCE)
            plant_hull.cheapest(available[at], corners, rooms[at], rates[at], found[at])
            done = at.stop
        return found if done >= rooms.size else None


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
    rows: list[tuple[float, ...]] = []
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
