"""A lower bound on the cost, by backward dynamic programming over a grid of the store's content.

The content is rounded up to the grid in every step. That gives away a little energy, so no true
schedule costs less. Each step finds its minima by divide and conquer on a monotone matrix
(Aggarwal et al., 1987, doi:10.1007/BF01840359).
"""

import numpy as np

from evohydro.arrays import Floats, Ints, Record
from evohydro.compiler import entry_point, inner
from evohydro.models.deadline import seconds_to_deadline
from evohydro.models.microgrid.arrays import MicrogridArrays, Store
from evohydro.models.microgrid.repair import step_cost

_WORK = 8_000_000
"""Steps times grid points, for two states of the generators. It sets the time taken."""
_FEWEST_POINTS, _MOST_POINTS = 512, 2**15
"""In the grid of contents."""
_MOST_CELLS = 20_000_000
"""Transitions times grid points, which are held at once. It limits the memory."""
_MARGIN_KWH = 1e-5
"""More than the audit lets a step miss by."""
_UNREACHABLE_COST_PER_KWH = 1e9
"""The cost of a kWh that cannot be had. Being finite, it keeps a step's cost convex."""


def least_cost(site: MicrogridArrays, weights: Floats, step_h: float) -> float:
    """Short of time, the earlier steps count as free."""
    store, scale = site.store, weights.max()
    fuel, start, hour = weights / scale
    mode_of, after = site.transitions.mode_of, site.transitions.after
    affordable = _WORK / len(site.modes) / np.sqrt(len(mode_of) / 2)
    most = min(_MOST_POINTS, _MOST_CELLS / after.size)
    count = int(np.clip(affordable, _FEWEST_POINTS, most)) if store.max_kwh else 1
    contents, started = np.linspace(0, store.max_kwh, count), mode_of[after] & ~mode_of[:, None]
    cost_to_go, chosen = np.zeros((len(mode_of), count)), np.empty(count, np.int64)
    for modes in site.modes[::-1]:
        if seconds_to_deadline() <= 0:
            return float(scale * cost_to_go.min())
        costs = np.full(cost_to_go.shape, np.inf)
        for state, mode in enumerate(modes[mode_of]):
            if mode["most_gain_kwh"] > -np.inf:
                _step_back(mode, store, fuel, contents, cost_to_go[state], chosen, costs[state])
        costs += hour * step_h * modes["generators"][mode_of, None]
        start_costs = start * modes["generators"] + fuel * modes["start_cost"]
        cost_to_go = (costs[after] + start_costs[started][..., None]).min(axis=1)
    first = int(np.searchsorted(contents, store.initial_kwh - 1e-12))
    return float(scale * cost_to_go[site.transitions.initial_state, min(first, count - 1)])


@inner
def _cost(mode: Record, store: Store, fuel: float, before_kwh: float, after_kwh: float) -> float:
    gain = after_kwh - before_kwh * store.retention - _MARGIN_KWH
    beyond = max(gain - mode.most_gain_kwh, 0.0)
    return float(fuel * step_cost(mode, store, gain - beyond) + _UNREACHABLE_COST_PER_KWH * beyond)


@entry_point
def _step_back(
    mode: Record,
    store: Store,
    fuel: float,
    contents: Floats,
    cost_to_go: Floats,
    best_next: Ints,
    out: Floats,
) -> None:
    """The least cost from each content on.

    A step's cost is convex, so a fuller store never does best to end emptier. Each content thus
    looks only between the choices of two that are already settled.
    """
    count, floor = contents.size, 0
    spacing = contents[1] if count > 1 else 0.0
    while floor < count - 1 and contents[floor] < mode.floor_kwh - _MARGIN_KWH:
        floor += 1
    stride = 1
    while 2 * stride <= count:
        stride *= 2
    while stride:
        for j in range(stride - 1, count, 2 * stride):
            first = best_next[j - stride] if j >= stride else floor
            last = best_next[j + stride] if j + stride < count else count - 1
            best_next[j] = first
            for k in range(first, max(first, last) + 1):
                least_kwh = max(contents[k] - spacing, mode.floor_kwh)
                cost = _cost(mode, store, fuel, contents[j], least_kwh) + cost_to_go[k]
                if cost < out[j]:
                    out[j], best_next[j] = cost, k
        stride //= 2
