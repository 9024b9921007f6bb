"""A convex relaxation of the cascade that holds for every head that the lakes can reach.

In each step a group of units may take any convex combination of what it could do at any levels, as
long as the combination has the lakes' actual levels on average. It would then generate on the high
levels and idle on the low ones. So each lake's balance is kept a second time, multiplied by its
level: the flows must carry just the potential energy that the lake loses.

A product of a spill and a level lies in the convex hull of its corners, which is the envelope of
McCormick (1976), "Computability of global solutions to factorable nonconvex programs: Part I",
Mathematical Programming 10, 147-175.

The programme is solved on a few points of each group and lake; `dual_bound` makes that a proof.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.cascade.milp.linear_constraints import (
    GroupVariables,
    LakeVariables,
    LinearPart,
)
from evohydro.models.cascade.relaxation import plant_hull
from evohydro.models.cascade.relaxation.bound_tightening import (
    head_ranges,
    mean_level_range,
    reachable_ranges,
    sees_level,
)
from evohydro.models.cascade.relaxation.dual_bound import DualBound, PricingProblem
from evohydro.models.cascade.relaxation.group_points import TAIL_SPILL, GroupPoints
from evohydro.models.cascade.relaxation.interior_point import (
    InteriorPoint,
    MasterProgram,
    MasterSolution,
)
from evohydro.models.cascade.relaxation.storage_curve import LEVEL, POTENTIAL, VOLUME, StorageCurve
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.simulation import production
from evohydro.physics.curves import points

_LONG = 6000
"""Beyond so many outlet-steps, fewer points keep the time and memory down."""
_CURVE_POINTS, _FEW_CURVE_POINTS = 17, 9
"""In the sample of a storage curve."""
_PINNED_M = 1e-3
"""A level with a narrower range than this is given that much slack."""
_ROUGH, _QUICK = 3e-4, 5e-3
"""The solver's tolerances for a solution that is only to be rounded."""
_FLOOD_M = 0.05
"""A mean rise of the tailwater that is worth solving again for."""


class RelaxedSolution(NamedTuple):
    """A solution of the relaxation."""

    groups: Floats
    """By step, outlet and coordinate of `production`."""
    spill: Floats
    water_value: Floats
    """Both by step and lake. The value is the fall in cost from one more flow step of inflow."""
    is_cut_short: bool
    least_cost: Callable[[], float]
    """Worked out when asked for, since a first schedule need not wait for the proof."""


class Relaxation:
    def __init__(
        self,
        river: River,
        start: Plan,
        weights: Floats,
        flooded: Sequence[int] = (),
        is_quick: bool = False,
    ) -> None:
        """The river's limits must already be widened by the audit's margins.

        Only `flooded` outlets meet the lake's actual spill in their tailwater, which takes longer.
        The others meet whatever spill suits them. A quick one has fewer points, and ends sooner.
        """
        self._weights, self._flooded = weights, flooded
        self._river, self._start, self._steps = river, start, len(river.steps) - 1
        self._reachable = reachable_ranges(river, start)
        self._roughness = _QUICK if is_quick else _ROUGH
        self._has_few_points = is_quick or river.availability.size > _LONG
        self._program, self._pricing = MasterProgram(), dict[int, PricingProblem]()
        self._energies: dict[int, Ints] = {}
        self._spills: dict[int, Ints] = {}
        self._lakes = [self._add_lake(i) for i in range(river.lakes.size)]
        for i, spill in self._spills.items():
            self._carry_potential(i, river.lakes[i]["below"], *spill[:, 1:].T)
        groups = np.flatnonzero(river.outlets["count"]).tolist()
        self._groups = {g: self._add_group(g) for g in groups}
        part = LinearPart(self._program, river, start, weights, self._lakes, self._groups)
        self._balances = part.balances
        self._solver = InteriorPoint(self._program)
        self._rough: RelaxedSolution | None = None
        self._fine: RelaxedSolution | None = None

    def rough(self) -> RelaxedSolution:
        """Good enough to round to a schedule. If it was cut short, a later call carries on."""
        if self._rough is None or self._rough.is_cut_short:
            self._rough = self._relaxed(self._solver.run(self._roughness))
        return self._rough

    def solve(self) -> RelaxedSolution:
        """Carries on from `rough`, or from a call that was cut short."""
        if (rough := self.rough()).is_cut_short:
            return rough
        if self._fine is None or self._fine.is_cut_short:
            solution = self._solver.run()
            self._fine = dry = self._relaxed(solution)
            may_flood = not (self._flooded or solution.is_cut_short)
            if may_flood and (flooded := self._flooded_in(solution.values)):
                relaxation = Relaxation(self._river, self._start, self._weights, flooded)
                wet = relaxation.solve()
                self._fine = wet._replace(
                    least_cost=lambda: max(dry.least_cost(), wet.least_cost())
                )
        return self._fine

    def _relaxed(self, solution: MasterSolution) -> RelaxedSolution:
        values, proof = solution.values, DualBound(self._program, solution, self._pricing)
        groups = np.zeros((self._steps, self._river.outlets.size, production.COORDINATES))
        for g, group in self._groups.items():
            groups[:, g] = values[group.point[:, : production.COORDINATES]]
        spill = np.column_stack([lake.spill(values) for lake in self._lakes])
        water_value = -solution.multipliers[self._balances]
        for i, rows in self._energies.items():  # the inflow also brings its potential
            level = values[self._lakes[i].level]
            water_value[i] -= solution.multipliers[rows] * (level[1:] + level[:-1]) / 2
        is_cut_short = solution.is_cut_short
        return RelaxedSolution(groups, spill, water_value.T, is_cut_short, proof.least_cost)

    def _flooded_in(self, values: Floats) -> list[int]:
        """The outlets whose tailwater this solution's spill raises by more than they allow for."""
        flooded = []
        for g, group in self._groups.items() if not self._has_few_points else ():
            outlet = self._river.outlets[g]
            flow = values[group.point[:, production.FLOW]]
            rise = points(self._river.curves, outlet["tailwater_rise"])
            spilt = values[self._lakes[outlet["lake"]].spilt]
            least = self._reachable[outlet["lake"]].spilt[0].min()
            unseen_m = np.interp(flow + spilt, *rise) - np.interp(flow + least, *rise)
            feels_spill = outlet["needs_head"] and outlet["rise_includes_spill"]
            if feels_spill and unseen_m.mean() > _FLOOD_M:
                flooded.append(g)
        return flooded

    def _sampled(self, sample: Floats, find_cheapest: PricingProblem) -> Ints:
        """Add blocks on a sample, with the pricing problem for all that it stands for."""
        self._pricing[len(self._program.blocks)] = find_cheapest
        return self._program.convex_combinations(sample)

    def _add_lake(self, i: int) -> LakeVariables:
        program, lake, reached = self._program, self._river.lakes[i], self._reachable[i]
        start, level, overflow, capacity = self._start.lakes[i], None, None, None
        if lake["level_at"] == NONE:
            low, high = reached.volume_m3s_steps - start["volume_m3s_steps"]
            volume = program.variables(self._steps + 1, low, high)
        else:
            storage = StorageCurve(self._river.curves, lake, start, reached.volume_m3s_steps)
            count = _FEW_CURVE_POINTS if self._has_few_points else _CURVE_POINTS
            curve_point = self._sampled(storage.sample(count), storage.cheapest)
            volume, level = curve_point[:, VOLUME], curve_point[:, LEVEL]
            overflow, capacity = (
                curve_point[1:, storage.column[key]] if key in storage.column else None
                for key in ("overflow_at", "capacity_at")
            )
            self._add_energy_balance(i, curve_point, storage)
        # A spill, and that times each level.
        ends = i, lake["below"]
        levels = (mean_level_range(self._start, self._reachable, each) for each in ends)
        ranges = product(reached.spilt, *levels)
        corners = np.array([[spilt, spilt * up, spilt * down] for spilt, up, down in ranges])
        self._spills[i] = spill = program.convex_combinations(corners.transpose(2, 0, 1))
        release = program.variables(self._steps + 1, *reached.release)
        most = reached.release.max()
        return LakeVariables(volume, level, release, spill[:, 0], overflow, capacity, most)

    def _add_energy_balance(self, i: int, curve_point: Ints, storage: StorageCurve) -> None:
        """Only where every flow knows the lake's level: water that left earlier does not."""
        outlets = self._river.outlets
        touching = np.flatnonzero((outlets["lake"] == i) | (outlets["below"] == i)).tolist()
        is_known = all(sees_level(self._river, g, i) or not outlets["count"][g] for g in touching)
        if is_known and not (outlets["lag"] + outlets["late_share"])[outlets["below"] == i].any():
            level, potential = curve_point[:, LEVEL], curve_point[:, POTENTIAL]
            error = storage.trapezoid_error(self._reachable[i].most_change) + 1e-6
            half = -self._river.limits["inflow"][1:, i] / 2
            terms = (1, potential[1:]), (-1, potential[:-1]), (half, level[1:]), (half, level[:-1])
            self._energies[i] = self._program.rows(self._steps, *terms, low=-error, high=error)

    def _carry_potential(self, i: int, below: int, out_upper: Ints, out_lower: Ints) -> None:
        """Enter a flow times each level in the energy balances of the lakes at its ends."""
        for lake, sign, carried in ((i, 1, out_upper), (below, -1, out_lower)):
            if lake in self._energies:
                self._program.add(self._energies[lake], sign, carried)

    def _add_group(self, g: int) -> GroupVariables:
        river, outlet = self._river, self._river.outlets[g]
        level_ranges, shared_flows = head_ranges(river, self._start, self._reachable, g)
        spilt = self._reachable[outlet["lake"]].spilt if g in self._flooded else None
        group = GroupPoints(river, g, level_ranges, shared_flows, spilt, self._has_few_points)
        point = self._sampled(group.sample(), group.cheapest)
        if spilt is not None:
            terms = (1, self._lakes[outlet["lake"]].spilt), (-1, point[:, TAIL_SPILL])
            self._program.rows(self._steps, *terms, low=0, high=0)
        for i, seen in ((outlet["lake"], production.UPPER), (outlet["below"], production.LOWER)):
            if sees_level(self._river, g, i) and (level := self._lakes[i].level) is not None:
                mean = (0.5, level[1:]), (0.5, level[:-1])
                # Where the limits pin the level, an equation would leave the solver no interior.
                width = np.ptp(self._reachable[i].mean_level, axis=0)
                slack = (_PINNED_M - width).clip(min=0)
                self._program.rows(self._steps, *mean, (-1, point[:, seen]), low=-slack, high=slack)
        carried = point[:, production.OUT_UPPER], point[:, production.OUT_LOWER]
        self._carry_potential(outlet["lake"], outlet["below"], *carried)
        limits = np.zeros((2, self._steps))
        if river.steps["limits_power"].any():
            limits[:] = plant_hull.power_limits(river, g, level_ranges, shared_flows)
        return GroupVariables(point, limits)
