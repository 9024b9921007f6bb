"""A lake's storage curve as points of volume, level and potential, counted from its start.

The potential is the integral of level over volume: the water's energy, but for a factor. After
these come the coordinates of any flows that the volume sets: the overflow and gates' capacity.
"""

import numpy as np

from evohydro.arrays import Floats, Record
from evohydro.inputs.curves import continued
from evohydro.models.cascade.river.arrays import NONE, slope_at
from evohydro.physics.curves import points

VOLUME, LEVEL, POTENTIAL = range(3)
_MOST_BENDS = 8
"""About how many breakpoints of those flows join the sample."""


class StorageCurve:
    def __init__(self, curves: Floats, lake: Record, start: Record, volume: Floats) -> None:
        """`volume` is the least and the most at each step's end."""
        volumes, levels = points(curves, lake["level_at"])
        initial, keys = start["volume_m3s_steps"], ("overflow_at", "capacity_at")
        self._range, volumes, levels = volume - initial, volumes - initial, levels - start["level"]
        flows = {key: points(curves, lake[key]) for key in keys if lake[key] != NONE}
        self.column = {key: 3 + place for place, key in enumerate(flows)}
        """The coordinate of each of those flows."""
        self._bends = np.unique([x - initial for xs, _ in flows.values() for x in xs])
        ends = self._range.min() - 1e-6, self._range.max() + 1e-6
        self._volumes = np.union1d(np.append(volumes, self._bends).clip(*ends), [*ends, 0.0])
        self._levels = continued(volumes, levels, self._volumes)
        self._flows = [np.interp(self._volumes + initial, *curve) for curve in flows.values()]
        self._slopes = slope_at(volumes, levels, self._volumes[1:])
        layers = np.diff(self._volumes) * (self._levels[1:] + self._levels[:-1]) / 2
        potentials = np.append(0, layers.cumsum())
        self._potentials = potentials - potentials[self._volumes == 0]

    def sample(self, count: int) -> Floats:
        """Points on the curve, by step."""
        even = np.linspace(self._range[0], self._range[1], count, axis=1)
        bends = self._bends[:: 1 + self._bends.size // _MOST_BENDS]
        return self._at(np.hstack([even, bends.clip(even[:, :1], even[:, -1:])]))

    def cheapest(self, reduced_costs: Floats) -> Floats:
        """The pricing problem: each step's cheapest point. On a segment the cost is a parabola."""
        best = self._at(self._range[0])
        per_volume, per_level, per_potential, *per_flow = reduced_costs.T
        flow_slopes = [np.diff(flows) / np.diff(self._volumes) for flows in self._flows]
        for k, slope in enumerate(self._slopes):
            rise = per_volume + per_level * slope + per_potential * self._levels[k]
            rise += sum(cost * by[k] for cost, by in zip(per_flow, flow_slopes, strict=True))
            bend = per_potential * slope
            lowest = self._volumes[k] - np.divide(rise, bend, out=0 * rise, where=bend > 0)
            for volume in (lowest.clip(*self._volumes[k : k + 2]), self._volumes[k + 1]):
                point = self._at(np.clip(volume, *self._range))
                better = ((point - best) * reduced_costs).sum(axis=1) < 0
                best[better] = point[better]
        return best

    def trapezoid_error(self, change: Floats) -> Floats:
        """How far mean level times such a change of volume can be from the potential's change."""
        chord = np.interp(self._volumes, self._volumes[[0, -1]], self._levels[[0, -1]])
        by_slopes = np.ptp(self._slopes) * change**2 / 8
        return np.asarray(np.minimum(by_slopes, np.ptp(self._levels - chord) * change))

    def _at(self, volume: Floats) -> Floats:
        below = np.searchsorted(self._volumes[1:-1], volume, "right")
        above = volume - self._volumes[below]
        level = self._levels[below] + self._slopes[below] * above
        potential = self._potentials[below] + above * (self._levels[below] + level) / 2
        flows = (np.interp(volume, self._volumes, each) for each in self._flows)
        return np.stack([volume, level, potential, *flows], axis=-1)
