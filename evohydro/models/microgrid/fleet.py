"""The generators together: which may run next, and how those that run share a load.

A *mode* is the set of generators that run, with a bit for each. A *state* also counts the steps
that each must yet run. With one generator and no minimum run time, both are just off and on.
Running generators share a load at equal marginal cost (Wood and Wollenberg, *Power Generation,
Operation, and Control*, chapter 3).
"""

import math
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Flags, Floats, Ints
from evohydro.models.microgrid.spec import MicrogridSpec

NO_STATE = -1


class Transitions(NamedTuple):
    """The state machine that keeps the minimum run times."""

    initial_state: int
    mode_of: Ints
    """By state."""
    after: Ints
    """By state and the mode wanted, to which the generators that must run on are added."""
    before: Ints
    """By state: those that can lead to it, filled up with `NO_STATE`."""
    by_size: Ints
    """The modes, by rising power."""
    longest_run: int
    """That a generator can be held to, in steps."""


class Fleet:
    """The generators' limits and fuel costs, as arrays."""

    def __init__(self, spec: MicrogridSpec) -> None:
        self._spec, sets = spec, spec.sets
        self.members: Flags = (np.arange(2 ** len(sets))[:, None] >> np.arange(len(sets))) % 2 > 0
        """By mode and generator."""
        self._min_kw = np.array([each.min_power_kw for each in sets])
        self._max_kw = np.array([each.max_power_kw for each in sets])
        self.min_kw, self.max_kw = self.members @ self._min_kw, self.members @ self._max_kw
        """By mode."""
        price = np.column_stack([each.fuel_price_per_l.values for each in sets])
        curves = np.array([[getattr(each.fuel_l_per_h, term) for each in sets] for term in "abc"])
        self._a, self._b, self._c = curves[:, None] * price * spec.horizon.step_h
        self.start_cost = price * [each.start_fuel_l for each in sets]
        """By step and generator."""

    def transitions(self) -> Transitions:
        """A generator's count is 0 if it is off, and else 1 more than the steps it must yet run."""
        spec = self._spec
        run = np.array([max(spec.steps_for(each.min_up_h), 1) for each in spec.sets])
        initial = [
            each.initially_running + spec.steps_for(each.remaining_run_h) for each in spec.sets
        ]
        shape = tuple(np.maximum(run, initial) + 1)
        counts = np.column_stack(np.unravel_index(np.arange(math.prod(shape)), shape))[:, None]
        following = np.where(counts > 1, counts - 1, self.members * np.where(counts, 1, run))
        after = np.ravel_multi_index(tuple(np.moveaxis(following, -1, 0)), shape)
        sources = [np.flatnonzero((after == state).any(axis=1)) for state in range(len(after))]
        before = np.full((len(after), max(map(len, sources))), NO_STATE)
        for row, own in zip(before, sources, strict=True):
            row[: own.size] = own
        return Transitions(
            initial_state=int(np.ravel_multi_index(initial, shape)),
            mode_of=(counts[:, 0] > 0) @ 2 ** np.arange(len(shape)),
            after=np.ascontiguousarray(after),
            before=before,
            by_size=np.argsort(self.max_kw, kind="stable"),
            longest_run=int(max(shape)) - 1,
        )

    def merit_order(self, running: Flags) -> tuple[Floats, Floats]:
        """Economic dispatch: all that are between their limits have one marginal cost.

        By step and corner: that cost where a generator reaches a limit, and each one's power there.
        Between two corners, both are linear.
        """
        low, high = self._min_kw * running, self._max_kw * running
        ends = np.hstack([self._b + 2 * self._a * low, self._b + 2 * self._a * high])
        order = np.argsort(ends, axis=1, kind="stable")
        marginal = np.take_along_axis(ends, order, axis=1)
        leaves_low, reaches_high = np.split(np.argsort(order, axis=1)[:, None], 2, axis=2)
        corner = np.arange(order.shape[1])[:, None]
        low, high = (np.broadcast_to(each, self._a.shape)[:, None] for each in (low, high))
        slope = np.where(self._a > 0, 2 * self._a, np.inf)[:, None]
        between = np.clip((marginal[..., None] - self._b[:, None]) / slope, low, high)
        powers = np.where(
            corner <= leaves_low, low, np.where(corner >= reaches_high, high, between)
        )
        return marginal, powers

    def least_cost(self, running: Flags) -> Floats:
        """Of each step, with these generators at their least power."""
        return np.asarray(((self._a * self._min_kw + self._b) * self._min_kw + self._c) @ running)

    def power_at(self, running: Flags, marginal: Floats) -> Floats:
        """In each step, the most kW of which none costs more than this."""
        margin = marginal[:, None] - self._b
        straight = np.where(margin < 0, 0.0, np.inf)
        wanted_kw = np.divide(margin, 2 * self._a, out=straight, where=self._a > 0)
        return np.asarray(wanted_kw.clip(self._min_kw, self._max_kw) @ running)

    def shared(self, running: Flags, total_kw: Floats) -> Floats:
        """Each generator's cheapest share of the total. `running` is by step and generator."""
        if running.shape[1] == 1:
            return total_kw[:, None]
        powers = self.merit_order(running)[1]
        corners_kw = powers.sum(axis=2)
        widths_kw = np.maximum(np.diff(corners_kw, axis=1), 1e-300)
        used = np.clip(total_kw[:, None] - corners_kw[:, :-1], 0, widths_kw) / widths_kw
        return np.asarray(powers[:, 0] + np.einsum("sk,skg->sg", used, np.diff(powers, axis=1)))
