"""The cascade as a mixed-integer linear programme, with heads linearised round a plan.

In each step, a group of units takes one segment of one operating mode, and a convex combination of
that segment's points. A first-order term corrects its power for the change of head from the plan.
"""

from typing import cast

import numpy as np

from evohydro.arrays import Flags, Floats, Ints, Records
from evohydro.models.cascade.milp.linear_constraints import (
    GroupVariables,
    LakeVariables,
    LinearPart,
)
from evohydro.models.cascade.milp.segments import ModeSegments, mode_segments
from evohydro.models.cascade.river.arrays import (
    NONE,
    POWER_SLACK_MW,
    Plan,
    River,
    all_volume_limits,
    slope_at,
)
from evohydro.models.cascade.river.rates import start_costs
from evohydro.models.cascade.simulation import production
from evohydro.models.cascade.simulation.production import (
    BOUGHT,
    FLOW,
    PUMPED,
    PUMPS,
    SOLD,
    TURBINES,
)
from evohydro.models.deadline import seconds_to_deadline
from evohydro.models.price_risk import Hedge
from evohydro.models.program import Program, Solution, Term
from evohydro.physics.curves import points

_PROBE_M, _PROBE_M3S = 0.01, 1e-3
"""The steps of finite differences in head and in flow."""
_KEPT = PUMPS + 1
"""The coordinates of a point that the MILP keeps: all but those with levels."""
_IMPOSSIBLE, _OTHER_UNITS = 1e9, 1e6
"""Added to a segment's distance from the planned flow: if it cannot run, and for each unit more
or fewer than the plan's."""
_INSIDE_SHARE = 0.01
"""A planned flow further than this share from every point is not at a limit that the head sets."""
_TRICKLE_M3S = 1e-7
"""A flow that the solver gives below this is its rounding."""


def is_exact(river: River) -> bool:
    """Whether nothing is linearised, so that with all steps free the MILP holds every schedule."""
    limits = river.limits[1:]
    limits_levels = np.isfinite([limits["min_daily_change"], limits["max_daily_change"]]).any()
    if river.outlets["needs_head"].any() or limits_levels:
        return False
    # A band of power is one band of flow only if more flow gives more power.
    for g in np.flatnonzero(river.outlets["limits_power"]).tolist():
        flows = production.breakpoints(river, g, pumping=False)[0]
        if not (np.diff(production.powers(river, g, np.zeros(1), 1, flows)[0]) > 0).all():
            return False
    return True


def all_steps(river: River) -> Flags:
    """The `free` of a MILP that chooses every outlet's units in every step."""
    return np.ones(river.availability[1:].shape, bool)


class Milp:
    """The MILP round a simulated plan, which `solve` overwrites.

    Only the `free` steps of each outlet, by default all, may change their mode. Where heads matter,
    no volume moves by more than `trust` times its lake's range (a trust region). No running unit's
    flow moves by more than `flow_trust` times its installed flow. If `is_strict`, no mixture wastes
    water to meet a limit on power.
    """

    def __init__(
        self,
        river: River,
        plan: Plan,
        weights: Floats,
        free: Flags | None = None,
        trust: float = np.inf,
        flow_trust: float = np.inf,
        is_strict: bool = False,
    ) -> None:
        free = all_steps(river) if free is None else free
        self._flow_trust, self._is_strict = flow_trust, is_strict
        self._river, self._plan, self._start_costs = river, plan, start_costs(river, weights)
        self._program, self._steps = Program(), len(free)
        self._hints: list[tuple[Flags, Ints]] = [(np.empty(0, bool), np.empty(0, np.int64))]
        self._segments_taken: dict[int, tuple[ModeSegments, Ints]] = {}
        trust = trust if river.outlets["needs_head"].any() else np.inf
        self._lakes = [self._add_lake(i, free, trust) for i in range(river.lakes.size)]
        groups = np.flatnonzero(river.outlets["count"]).tolist()
        self._points = {g: self._program.variables((self._steps, _KEPT), -np.inf) for g in groups}
        variables = {g: self._add_group(g, free[:, g]) for g in groups}
        start = Plan(plan.lakes[0], plan.units[0])
        part = LinearPart(self._program, river, start, weights, self._lakes, variables)
        self.balances, self._starts = part.balances, part.starts
        self._power_limits = part.power_limits

    def add_hedge(self, hedge: Hedge) -> Ints:
        """Add the price risk to the objective. Returns the scenarios' rows."""
        sold, bought = (
            [cast(Term, (1, point[:, [column]])) for point in self._points.values()]
            for column in (SOLD, BOUGHT)
        )
        return hedge.add_to(self._program, sold, bought)

    def multipliers(self) -> Floats | None:
        """The rows' duals in the linear relaxation. None if that was not solved in time."""
        # On a long horizon the simplex method takes many times as long.
        solution = self._program.solve(solve_relaxation=True, solver="ipm")
        return solution.duals if solution.values is not None and seconds_to_deadline() > 0 else None

    def minimise_missed_power(self) -> None:
        """Let the river's power and reserves miss their limits, at 1 a MW beyond the slack."""
        for most, cost in ((POWER_SLACK_MW / 2, 0.0), (np.inf, 1.0)):
            missed = self._program.variables((self._power_limits.size, 2), 0, most, cost)
            self._program.add(self._power_limits[:, None], [-1, 1], missed)

    def limit_starts(self, most: float) -> None:
        """Allow no more starts than this. The weights must give starts a cost, however small."""
        row = self._program.rows(1, high=most)
        for starts in self._starts:
            self._program.add(row, 1, starts)

    @property
    def binary_count(self) -> int:
        """How many binary variables are free."""
        return sum(modes.size for _, modes in self._hints)

    def solve(self, **options: object) -> Solution:
        """Also puts the solver's decisions in the plan, if it found any."""
        chosen, modes = (np.concatenate(part) for part in zip(*self._hints, strict=True))
        solution = self._program.solve((chosen, modes) if modes.size else None, **options)
        if (values := solution.values) is None:
            return solution
        for lake_cells, lake in zip(self._plan.lakes[1:].T, self._lakes, strict=True):
            spill = lake.spill(values)
            lake_cells["spill"] = np.where(spill > _TRICKLE_M3S, spill, 0.0)
        for g, (segments, taken) in self._segments_taken.items():
            cells, point = self._plan.units[1:, g], values[self._points[g]]
            # Where segments may be mixed, the most units pass the flow best.
            units = np.where(values[taken] > (1e-6 if segments.may_mix else 0.5), segments.units, 0)
            cells["units"] = units.max(axis=1).clip(min=0) * (point[:, FLOW] > _TRICKLE_M3S)
            cells["pumps"] = (-units).max(axis=1).clip(min=0)
            cells["flow"] = point[:, FLOW] * (cells["units"] > 0)
            cells["pump_flow"] = point[:, PUMPED] * (cells["pumps"] > 0)
        return solution

    def _add_lake(self, i: int, free: Flags, trust: float) -> LakeVariables:
        program, lake, rows = self._program, self._river.lakes[i], self._steps + 1
        limits, lake_cells = self._river.limits[:, i], self._plan.lakes[:, i]
        planned, (low, high) = lake_cells["volume_m3s_steps"], all_volume_limits(limits)
        low[0] = high[0] = initial = planned[0]
        if lake["level_at"] != NONE and np.isfinite(trust):
            stride = trust * (high.max() - low.min())
            low, high = np.clip([planned - stride, planned + stride], low, high)
        volume, level = program.variables(rows, low - initial, high - initial), None
        if lake["level_at"] != NONE:
            level = program.variables(rows, -np.inf)
            slope = slope_at(*points(self._river.curves, lake["level_at"]), planned)
            offset = lake_cells["level"] - lake_cells["level"][0] - slope * (planned - initial)
            program.rows(rows, (1, level), (-slope, volume), low=offset, high=offset)
        releases = np.array([limits["min_release"], limits["max_release"]])
        releases[:, 0] = lake_cells["release"][0]
        most_spilt = limits["max_spill"][1:] + (0 if lake["overflow_at"] == NONE else np.inf)
        spilt = program.variables(self._steps, limits["min_spill"][1:], most_spilt)
        is_free = np.asarray(free[:, lake["first_outlet"] : lake["end_outlet"]].any(axis=1))
        overflow, capacity = (
            None if curve == NONE else self._add_curve(curve, volume[1:], planned, is_free)
            for curve in (lake["overflow_at"], lake["capacity_at"])
        )
        release = program.variables(rows, *releases)
        return LakeVariables(volume, level, release, spilt, overflow, capacity, np.inf)

    def _add_curve(self, curve: int, volume: Ints, planned: Floats, free: Flags) -> Ints:
        """A flow by volume. A step that is not free keeps to its segment in the plan."""
        program, (volumes, flows) = self._program, points(self._river.curves, curve)
        bends = np.abs(np.diff(np.diff(flows) / np.diff(volumes))) > 1e-12
        volumes, flows = (each[np.r_[True, bends, True]] for each in (volumes, flows))
        count = volumes.size - 1
        current = np.searchsorted(volumes[1:-1], planned[1:])[:, None] == np.arange(count)
        segments = self._add_choice(current, current | free[:, None], free & (count > 1))
        ends = program.variables((self._steps, count, 2))
        program.add(program.rows(segments.shape, (-1, segments), low=0, high=0)[..., None], 1, ends)
        flow, pairs = program.variables(self._steps), np.arange(count)[:, None] + np.arange(2)
        for variable, values in ((volume, volumes - planned[0]), (flow, flows)):
            rows = program.rows(self._steps, (-1, variable), low=0, high=0)
            program.add(rows[:, None, None], values[pairs], ends)
        return flow

    def _add_choice(self, current: Flags, allowed: Flags, whole: Flags) -> Ints:
        """In each step, one of the columns."""
        chosen = self._program.variables(current.shape, 0, allowed, whole=whole[:, None])
        self._program.add(self._program.rows(self._steps, low=1, high=1)[:, None], 1, chosen)
        self._hints.append((current[whole].ravel(), chosen[whole].ravel()))
        return chosen

    def _add_group(self, g: int, free: Flags) -> GroupVariables:
        """A step takes one segment of a mode, and mixes that segment's points."""
        program, river, cells = self._program, self._river, self._plan.units[1:, g]
        level_ranges = self._level_ranges(g)
        starts_cost = bool(self._start_costs[g])
        segments = mode_segments(river, g, level_ranges, starts_cost, self._is_strict)
        sampled = self._sample(g, segments, level_ranges)
        flows = sampled[..., FLOW] - sampled[..., PUMPED]
        units = sampled[..., TURBINES] - sampled[..., PUMPS]
        firsts = np.unique(segments.segment_of, return_index=True)[1]
        possible = units[:, firsts] == segments.units
        # The plan's segment is the one nearest its flow, among those with its units.
        low, high = (pick.reduceat(flows, firsts, axis=1) for pick in (np.minimum, np.maximum))
        flow = (cells["flow"] - cells["pump_flow"])[:, None]
        distance = np.maximum(low - flow, flow - high).clip(min=0) + _IMPOSSIBLE * ~possible
        running = (cells["units"] - cells["pumps"])[:, None]
        distance += _OTHER_UNITS * np.abs(segments.units - running)
        current = distance.argmin(axis=1)[:, None] == np.arange(firsts.size)
        allowed = np.where(free[:, None] | segments.may_mix, possible, current)
        taken = self._add_choice(current, allowed, free & (not segments.may_mix))
        self._segments_taken[g] = segments, taken
        shares = program.variables(flows.shape, 0, allowed[:, segments.segment_of])
        sums = program.rows(taken.shape, (-1, taken), low=0, high=0)
        program.add(sums[:, segments.segment_of], 1, shares)

        terms: list[Term] = []
        planned, per_metre = np.zeros(self._steps), np.zeros((self._steps, _KEPT))
        if river.outlets[g]["needs_head"]:
            terms, planned = self._head_terms(g)
            level_ranges["lift"] += _PROBE_M
            off_plan = np.where(current[:, segments.segment_of], np.abs(flows - flow), np.inf)
            nearest = np.arange(self._steps), off_plan.argmin(axis=1)
            higher = self._sample(g, segments, level_ranges)[nearest]
            is_alike = (higher[:, TURBINES:] == sampled[nearest][:, TURBINES:]).all(axis=1)
            per_metre = (higher - sampled[nearest]) * is_alike[:, None] / _PROBE_M
            inside = (cells["flow"] > 0) & (off_plan[nearest] > _INSIDE_SHARE * cells["flow"])
            per_metre[inside, FLOW] = 0.0  # its flow is not held by the head
            per_metre[inside, SOLD] = (cells["power"] / cells["head"].clip(min=0.1))[inside]
        offset = per_metre * planned[:, None]
        rows = program.rows(offset.shape, (-1, self._points[g]), low=offset, high=offset)
        program.add(rows[:, None], sampled, shares[..., None])
        for factor, variables in terms:
            factors = np.asarray(factor)[..., None] * per_metre
            program.add(rows, factors, np.asarray(variables)[:, None])
        return self._with_reserve(g, terms, planned)

    def _with_reserve(self, g: int, head_terms: list[Term], planned: Floats) -> GroupVariables:
        """The powers between which a turbine holds its reserve move with the head too."""
        river, cells = self._river, self._plan.units[1:, g]
        heads = np.where(cells["units"] > 0, cells["head"], cells["gross_head"])
        limits = production.powers(river, g, heads, 1, 0.0)[1:]
        reserves = river.steps[1:][["min_reserve_up", "min_reserve_down"]].tolist()
        if not (head_terms and np.isfinite(reserves).any()):
            return GroupVariables(self._points[g], limits)
        rise = self._program.variables(self._steps, -np.inf)
        self._program.rows(self._steps, *head_terms, (-1, rise), low=planned, high=planned)
        higher = production.powers(river, g, heads + _PROBE_M, 1, 0.0)[1:]
        per_metre = np.nan_to_num(higher - limits) / _PROBE_M * cells["units"]
        return GroupVariables(self._points[g], limits, (per_metre, rise))

    def _head_terms(self, g: int) -> tuple[list[Term], Floats]:
        """How the head changes with the levels and the plant's other flows; and that as planned."""
        outlet, cells = self._river.outlets[g], self._plan.units[1:, g]
        terms: list[Term] = []
        planned = np.zeros(self._steps)
        sees_below = (cells["pumps"] > 0) | (cells["gross_head"] == cells["lift"])
        for i, half in ((outlet["lake"], 0.5), (outlet["below"], -0.5 * sees_below)):
            level = self._lakes[i].level if i != NONE and np.isnan(outlet["fixed_head"]) else None
            if level is not None:
                known = self._plan.lakes["level"][:, i]
                terms += [(half, level[1:]), (half, level[:-1])]
                planned += half * (known[1:] + known[:-1] - 2 * known[0])
        total = cells["flow"] + cells["other_flow"]
        rise = points(self._river.curves, outlet["tailwater_rise"])
        at = total + cells["tail_spill"]
        lost = np.interp(at, *rise) - np.interp(at + _PROBE_M3S, *rise)
        per_spill = lost / _PROBE_M3S * (cells["units"] > 0)
        per_flow = per_spill - 2 * outlet["penstock_loss"] * total * (cells["units"] > 0)
        others = [h for h in range(outlet["first_sibling"], outlet["end_sibling"]) if h != g]
        terms += [(per_flow, self._points[h][:, FLOW]) for h in others]
        if outlet["rise_includes_spill"]:
            terms.append((per_spill, self._lakes[outlet["lake"]].spilt))
        return terms, planned + per_flow * cells["other_flow"] + per_spill * cells["tail_spill"]

    def _level_ranges(self, g: int) -> Records:
        level_ranges, cells = np.zeros(self._steps, production.LEVEL_RANGE), self._plan.units[1:, g]
        level_ranges["lift"] = np.nan
        if self._river.outlets[g]["needs_head"]:
            level_ranges["lift"] = cells["lift"]
            level_ranges["outlet"] = cells["lift"] - cells["gross_head"]
            level_ranges["other_flow"] = cells["other_flow"]
            level_ranges["tail_spill"] = cells["tail_spill"]
        if np.isfinite(self._flow_trust):
            stride = self._flow_trust * self._river.outlets[g]["installed_flow"]
            running = (cells["units"] + cells["pumps"]).clip(min=1)
            level_ranges["least_flow"] = (cells["flow"] + cells["pump_flow"]) / running - stride
            level_ranges["flow_span"] = 2 * stride
        return level_ranges

    def _sample(self, g: int, segments: ModeSegments, level_ranges: Records) -> Floats:
        found = production.sampled_points(self._river, g, level_ranges, segments.settings)
        return found[..., :_KEPT]
