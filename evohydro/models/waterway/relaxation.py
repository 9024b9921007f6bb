"""A linear (LP) relaxation that contains every feasible schedule, and so bounds the best.

It keeps continuity and the lakes' balances. In place of the heads it keeps one balance of energy
a step, which holds in any network (Tellegen's theorem): the turbines take from the water what the
lakes' levels and the pumps give it, less what the conduits lose. Energy is head times flow, in
m4/s. A machine may mix its operating points, and run for part of a step. The product of a
level and a flow lies under its McCormick envelope (1976, doi:10.1007/BF01580665).
"""

import math
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from evohydro.arrays import Floats, Ints
from evohydro.models.deadline import note_cut_work, seconds_to_deadline
from evohydro.models.program import Program
from evohydro.models.waterway import interval_bounds
from evohydro.models.waterway.extended_period import M3_PER_HM3
from evohydro.models.waterway.interval_bounds import HEAD_SLACK_M, ONE, extremes, piece
from evohydro.models.waterway.link_spec import Machine, Pipe, Pump, Valve
from evohydro.models.waterway.spec import Lake, WaterwaySpec
from evohydro.physics.machines import GRAVITY_M_S2

TANGENTS = np.array([0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0])  # shares of a conduit's greatest flow
MOST_LINK_STEPS = 20_000  # a larger programme would take the time that the search needs
FLOW = Polynomial([0.0, 1.0])


class _UnboundedError(Exception):
    """Some flow or power has no limit that can be proved."""


def least_cost(spec: WaterwaySpec, weights: Floats) -> float:
    """Weights are for income, energy and starts. Not finite where nothing is proved."""
    if len(spec.links) * spec.horizon.steps > MOST_LINK_STEPS:
        return -math.inf
    if seconds_to_deadline() <= 0:
        note_cut_work()
        return -math.inf
    try:
        relaxation = _Relaxation(spec, weights)
    except _UnboundedError:
        return -math.inf
    return relaxation.solve().least_cost


class _Relaxation(Program):
    def __init__(self, spec: WaterwaySpec, weights: Floats) -> None:
        super().__init__()
        self.spec, self.weights, self.steps = spec, weights, spec.horizon.steps
        self.ranges = interval_bounds.find_ranges(spec)
        flows = self.ranges.flow_m3s
        if not all(np.isfinite(each).all() for each in self.ranges.outflow_m3s.values()):
            raise _UnboundedError
        sizes = np.nan_to_num(np.abs(list(flows.values())).max(axis=1), posinf=0.0)
        self.surplus = self.rows(self.steps, low=-2 * HEAD_SLACK_M * sizes.sum(axis=0))
        self.flow = {name: self.variables(self.steps, *each) for name, each in flows.items()}
        self.outflow = {
            node: self.rows(self.steps, low=0.0, high=0.0) for node in self.ranges.head_m
        }
        for link in spec.links:
            self.add(self.outflow[link.from_], 1.0, self.flow[link.name])
            self.add(self.outflow[link.to], -1.0, self.flow[link.name])
        self.spill = {
            lake.name: self.variables(self.steps, 0.0, np.inf if lake.spills else 0.0)
            for lake in spec.lakes
        }
        for lake in spec.lakes:
            self._add_lake(lake)
        for conduit in spec.conduits:
            self._add_conduit(conduit)
        running = {machine.name: self._add_machine(machine) for machine in spec.machines}
        for group in spec.never_together:
            self.rows(self.steps, *((1.0, running[name]) for name in group), high=1.0)

    def _add_lake(self, lake: Lake) -> None:
        steps, curve = self.steps, lake.level_volume
        volumes, outflows = self.ranges.volume_hm3[lake.name], self.ranges.outflow_m3s[lake.name]
        volume = self.variables(steps + 1, *volumes)
        outflow = self.variables(steps, *outflows)
        self.add(self.outflow[lake.name], -1.0, outflow)
        self.charge(
            self.weights[0] * lake.end_water_value_per_hm3 * np.array([-1, 1]), volume[[0, -1]]
        )
        m3s_per_hm3 = M3_PER_HM3 / self.spec.horizon.step_s
        self.rows(
            steps,
            (m3s_per_hm3, volume[1:]),
            (-m3s_per_hm3, volume[:-1]),
            (1.0, outflow),
            (1.0, self.spill[lake.name]),
            *((-1.0, self.spill[k.name]) for k in self.spec.lakes if k.spill_to == lake.name),
            low=lake.net_inflow_m3s,
            high=lake.net_inflow_m3s,
        )
        # The rise above the lowest level lies in a band round the chord of the capacity curve.
        (least, most), (lowest, highest) = volumes[:, :-1], self.ranges.head_m[lake.name]
        span = np.maximum(highest - lowest, 0.0)
        slope = span / np.maximum(most - least, 1e-12)
        corners = np.clip(np.r_[curve.y[0] - 1, curve.y, curve.y[-1] + 1][:, None], least, most)
        band = np.interp(corners, curve.y, curve.x) - lowest - slope * corners
        rise = self.variables(steps, 0.0, span)
        self.rows(steps, (1.0, rise), (-slope, volume[:-1]), low=band.min(0), high=band.max(0))
        # McCormick's two planes lie above rise times outflow.
        given = self.variables(steps, -span * np.abs(outflows[0]), span * np.abs(outflows[1]))
        self.rows(steps, (1.0, given), (-outflows[1], rise), high=0.0)
        terms = (1.0, given), (-outflows[0], rise), (-span, outflow)
        self.rows(steps, *terms, high=-span * outflows[0])
        self.add(self.surplus, 1.0, given)
        # Outflows sum to zero, so any datum serves, and a near one keeps the numbers small.
        self.add(self.surplus, lowest - self.spec.lakes[0].initial_level_m, outflow)

    def _add_conduit(self, conduit: Pipe | Valve) -> None:
        """It loses at least k |Q|³, which is convex, with the k of its greatest flow."""
        flows = self.ranges.flow_m3s[conduit.name]
        most = np.abs(flows).max()
        if not 0 < most < np.inf:
            return
        k = float(interval_bounds.resistance(self.spec, conduit, most))
        # The most that it may overstate the loss, where the flow is too slow for that law.
        laminar = k * interval_bounds.turbulent_m3s(self.spec, conduit) ** 3
        touch = np.outer([flows.min(), flows.max()], TANGENTS).ravel()
        # Tangents near zero flow would add rows and cut off next to nothing.
        touch = touch[np.abs(touch) > 0.1 * most][:, None]
        lost = self.variables(self.steps, 0.0, k * most**3)
        self.rows(
            (len(touch), self.steps),
            (1.0, lost),
            (-3 * k * touch * np.abs(touch), self.flow[conduit.name]),
            low=-2 * k * np.abs(touch) ** 3 - laminar,
        )
        self.add(self.surplus, -1.0, lost)

    def _add_machine(self, machine: Machine) -> Ints:
        """Returns the share of each step that it runs."""
        steps, (income, energy, starts) = self.steps, self.weights
        pumps = isinstance(machine, Pump)
        flow, taken, least, most = self._operating_points(machine)
        rate = (income * self.spec.prices[pumps] + energy)[:, None] * self.spec.horizon.step_h
        cost = np.minimum(rate * least, rate * most) * GRAVITY_M_S2 / 1000
        shares = self.variables((steps, len(flow)), 0.0, 1.0, cost)
        on = self.variables(steps, 0.0, self.spec.in_service(machine))
        for total, factors in ((on, 1.0), (self.flow[machine.name], flow)):
            self.add(self.rows(steps, (-1.0, total), low=0, high=0)[:, None], factors, shares)
        self.add(self.surplus[:, None], -taken, shares)
        was_on = machine.initially_running
        before = np.append(self.variables(1, was_on, was_on), on[:-1])
        per_start = starts - income * machine.start_cost
        start = self.variables(steps, 0.0, 1.0, per_start)
        if per_start >= 0:
            self.rows(steps, (1.0, start), (-1.0, on), (1.0, before), low=0.0)
        else:
            self.rows(steps, (1.0, start), (-1.0, on), high=0.0)
            self.rows(steps, (1.0, start), (1.0, before), high=1.0)
        return on

    def _operating_points(self, machine: Machine) -> Floats:
        """Rows of flow, the least energy taken from the water, and the least and most delivered.

        Any true operating point is a mix of those at its cell's edges, or is worse.
        """
        heads, sign = self.ranges.head_m, -1.0 if isinstance(machine, Pump) else 1.0
        across = sign * (heads[machine.from_] - heads[machine.to][::-1])
        low_m, high_m = max(across.min() - 2 * HEAD_SLACK_M, 0.0), across.max() + 2 * HEAD_SLACK_M
        points: dict[tuple[float, float], tuple[float, ...]] = {}
        for cell in pairwise(interval_bounds.cell_edges(machine)):
            efficiency = piece(machine.efficiency, *cell)
            if machine.head_m is None:  # both energies are linear in the head
                water, scales = FLOW, [low_m, max(min(high_m, self.ranges.greatest_fall_m), low_m)]
            else:
                head = piece(machine.head_m, *cell)
                least_m, most_m = extremes(head, ONE, *cell)
                if most_m < low_m - HEAD_SLACK_M or least_m > high_m:
                    continue
                water, scales = sign * FLOW * head, [1.0]
            ratio = (water, efficiency) if sign < 0 else (water * efficiency, ONE)
            edges = np.array([_enclosure(water, ONE, *cell)[0], *_enclosure(*ratio, *cell)]).T
            for scale in scales:
                for flow, found in zip(cell, scale * edges, strict=True):
                    old = points.get((flow, scale), found)
                    points[flow, scale] = (*np.minimum(old, found)[:2], max(old[2], found[2]))
        return np.array([(key[0], *rest) for key, rest in points.items()]).reshape(-1, 4).T


def _enclosure(above: Polynomial, below: Polynomial, low: float, high: float) -> Floats:
    """Two lines that hold a ratio between them, as rows of their values at the cell's edges."""
    if low == below.coef[0] == 0:  # an efficiency that vanishes with the flow
        above, below = above // FLOW, below // FLOW
    if extremes(below, ONE, low, high)[0] <= 0:
        raise _UnboundedError
    ends = above(np.array([low, high])) / below(np.array([low, high]))
    slope = (ends[1] - ends[0]) / (high - low) if high > low else 0.0
    chord = Polynomial([ends[0] - slope * low, slope])
    return np.add.outer(extremes(above - chord * below, below, low, high), ends)
