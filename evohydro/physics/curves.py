"""Piecewise-linear curves and tables, packed into one array so that a kernel needs only one."""

import numpy as np
from numpy.typing import ArrayLike

from evohydro.arrays import Floats
from evohydro.compiler import compiled


class Pack:
    """Collects curves and tables. Each is known by the place in `array()` where it begins."""

    def __init__(self) -> None:
        self._numbers: list[float] = []

    def curve(self, x: ArrayLike, y: ArrayLike) -> int:
        """Add points whose x rise."""
        return self._add(np.size(x), x, y)

    def table(self, x: ArrayLike, y: ArrayLike, values: ArrayLike) -> int:
        """Add a grid of values with a row for each y and a column for each x."""
        return self._add(np.size(x), x, np.size(y), y, values)

    def array(self) -> Floats:
        return np.array(self._numbers, dtype=np.float64)

    def _add(self, *parts: ArrayLike) -> int:
        place = len(self._numbers)
        for part in parts:
            self._numbers += np.ravel(part).tolist()
        return place


def points(pack: Floats, curve: int) -> tuple[Floats, Floats]:
    """A curve's x and y."""
    count = int(pack[curve])
    return pack[curve + 1 :][:count], pack[curve + 1 + count :][:count]


def table_axes(pack: Floats, table: int) -> tuple[Floats, Floats]:
    x = points(pack, table)[0]
    return x, points(pack, table + 1 + x.size)[0]


@compiled
def _locate(pack: Floats, axis: int, x: float) -> tuple[int, int, float]:
    """The two points nearest either side of x, and how far along from the first x lies."""
    left, right = 0, int(pack[axis]) - 1
    if right == 0:
        return 0, 0, 0.0
    while right - left > 1:
        middle = (left + right) >> 1
        if x < pack[axis + 1 + middle]:
            right = middle
        else:
            left = middle
    start = pack[axis + 1 + left]
    return left, right, (x - start) / (pack[axis + 1 + right] - start)


@compiled
def _blend(pack: Floats, left: int, right: int, share: float) -> float:
    return float(pack[left] + share * (pack[right] - pack[left]))


@compiled
def interpolate(pack: Floats, curve: int, x: float) -> float:
    """The curve at x, holding its end values beyond its ends."""
    left, right, share = _locate(pack, curve, x)
    y = curve + 1 + int(pack[curve])
    return _blend(pack, y + left, y + right, min(max(share, 0.0), 1.0))


@compiled
def extrapolate(pack: Floats, curve: int, x: float) -> float:
    """The curve at x, continuing its end segments beyond its ends."""
    left, right, share = _locate(pack, curve, x)
    y = curve + 1 + int(pack[curve])
    return _blend(pack, y + left, y + right, share)


@compiled
def bilinear(pack: Floats, table: int, x: float, y: float) -> float:
    """The table at (x, y), holding its edge values beyond its edges."""
    columns = int(pack[table])
    y_axis = table + 1 + columns
    values = y_axis + 1 + int(pack[y_axis])
    left, right, across = _locate(pack, table, x)
    lower, upper, up = _locate(pack, y_axis, y)
    across, up = min(max(across, 0.0), 1.0), min(max(up, 0.0), 1.0)
    below = _blend(pack, values + lower * columns + left, values + lower * columns + right, across)
    above = _blend(pack, values + upper * columns + left, values + upper * columns + right, across)
    return below + up * (above - below)


@compiled
def next_point(pack: Floats, curve: int, x: float) -> float:
    """The first x of a curve or table that lies above this one, or infinity."""
    for place in range(curve + 1, curve + 1 + int(pack[curve])):
        if pack[place] > x:
            return float(pack[place])
    return np.inf
