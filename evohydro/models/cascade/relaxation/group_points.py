"""A group of units in the relaxation: a sample of its points, and its pricing problem."""

import math
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from evohydro.arrays import Floats, Records
from evohydro.models.cascade.relaxation import plant_hull
from evohydro.models.cascade.river.arrays import River
from evohydro.models.cascade.simulation import production
from evohydro.models.deadline import paced

TAIL_SPILL = production.COORDINATES
"""In a flood, a point has one more coordinate: the spill that raises its tailwater."""
_SPILL_BANDS, _BAND_SAVING = 48, 16
"""A flood's spill is priced in so many bands, each with so many times fewer corners."""
_CORNERS, _FEW_CORNERS = 50_000, 20_000
"""About how many cover a group's range. More make the bound tighter, and slower."""
_PART_LOAD = 0.8
"""The share of its most flow at which a turbine is sampled, beside its least and its most."""
_MOST_BREAKPOINTS = 8
"""About how many of a single turbine's are sampled too."""
_STEPS_AT_ONCE = 250
"""Of the pricing, between looks at the clock."""


@dataclass
class GroupPoints:
    river: River
    g: int
    level_ranges: Records
    shared_flows: Floats
    spilt: Floats | None
    """The least and the most spill in each step, if it is to be a coordinate."""
    few: bool

    def sample(self) -> Floats:
        """By step, point and coordinate."""
        settings = _settings(self.river, self.g, self.few)
        if self.spilt is None:
            return production.sampled_points(self.river, self.g, self.level_ranges, settings)
        level_ranges, samples = self.level_ranges.copy(), []
        for spill in (self.spilt[0], self.spilt.mean(axis=0), self.spilt[1]):
            level_ranges["tail_spill"] = spill
            found = production.sampled_points(self.river, self.g, level_ranges, settings)
            samples.append(np.dstack([found, np.broadcast_to(spill[:, None], found.shape[:2])]))
        return np.hstack(samples)

    def cheapest(self, reduced_costs: Floats) -> Floats | None:
        """Each step's cheapest point of all; None if that would overrun the run's deadline."""
        size = _FEW_CORNERS if self.few else _CORNERS
        if self.spilt is None:
            return self._cheapest(reduced_costs, self.shared_flows, size)
        (least, most), best = self.spilt, np.empty(reduced_costs.shape)
        lowest = np.full(len(reduced_costs), np.inf)
        # The bands are narrowest at the bottom, since the most spill is often a whole lake.
        edges = least.min() + np.ptp(self.spilt) * np.linspace(0, 1, _SPILL_BANDS + 1) ** 2
        for low, high in pairwise([*edges[:-1], most.max()]):
            shared_flows = np.array([self.shared_flows[0], low, high])
            if (found := self._cheapest(reduced_costs, shared_flows, size // _BAND_SAVING)) is None:
                return None
            spill = np.where(reduced_costs[:, TAIL_SPILL] > 0, low, high).clip(least, most)
            found = np.column_stack([found, spill])
            cost = (found * reduced_costs).sum(axis=1)
            better = (cost < lowest) & (least <= high) & (low <= most)
            best[better], lowest[better] = found[better], cost[better]
        return best

    def _cheapest(self, reduced_costs: Floats, shared_flows: Floats, size: int) -> Floats | None:
        river, g, level_ranges = self.river, self.g, self.level_ranges
        corners = plant_hull.covering_corners(river, g, level_ranges, shared_flows, size)
        found = np.empty((level_ranges.size, production.COORDINATES))
        available = river.availability[1:, g].copy()
        parts, done = -(-level_ranges.size // _STEPS_AT_ONCE), 0
        # A part of a proof is none, so the outlets still to come must fit as well.
        for _ in paced(parts, needed=parts * (river.outlets.size - g)):
            at = slice(done, done + _STEPS_AT_ONCE)
            plant_hull.cheapest(
                available[at], corners, level_ranges[at], reduced_costs[at], found[at]
            )
            done = at.stop
        return found if done >= level_ranges.size else None


def _settings(river: River, g: int, few: bool) -> Records:
    """A sample of the group's operating points: few at part load, and most with all its units."""
    outlet = river.outlets[g]
    count, most = outlet["count"], outlet["max_turbine_flow"]
    corners = list(product((0, 1), repeat=2)) if outlet["needs_head"] else [(0, 0)]
    sides = [] if few or not outlet["needs_head"] else [(0.5, 0), (0.5, 1), (0, 0.5), (1, 0.5)]
    fewest = math.ceil(count / 4)
    between = () if few else (math.ceil(count / 2), math.ceil(0.75 * count))
    rows: list[tuple[float, ...]] = []
    for m, mode in production.own_modes(river, g):
        units = abs(int(mode["units"]))
        breakpoints = production.breakpoints(river, g, mode["units"] < 0)[0].tolist()
        if not units:
            flows = [0.0]
        elif mode["units"] < 0:
            flows = [0.0, *breakpoints] if units in (fewest, count, *between[:1]) else []
        elif not outlet["needs_head"]:
            flows = [0.0, *breakpoints, most] if units in (1, count) else []
        elif units == count:
            bends = breakpoints[1:-1][:: 1 + len(breakpoints) // _MOST_BREAKPOINTS]
            flows = [0.0, _PART_LOAD * most, most, *(bends if count == 1 else [])]
            rows += [(flow, *at, m) for flow in (_PART_LOAD * most, most) for at in sides]
        else:
            flows = [0.0] * (units == fewest) + [_PART_LOAD * most] * (units in (fewest, *between))
        rows += [(flow, *at, m) for flow in dict.fromkeys(flows) for at in corners]
    return np.array(rows, production.SETTING)
