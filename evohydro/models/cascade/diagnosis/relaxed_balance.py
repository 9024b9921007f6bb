"""A linear relaxation of the water balance, which every feasible schedule fits.

So if it has no solution, neither has the problem. Units may run in fractions, at whichever head
suits them. A long horizon is checked at fewer steps, which relaxes it further: volumes at the ends
of *blocks* of steps, and mean flows over *spans* within those blocks. Volumes here are in hm3.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from evohydro.arrays import Floats, Ints, Record, Records
from evohydro.models.cascade.diagnosis.elastic import ElasticProgram, NamedRows
from evohydro.models.cascade.relaxation import plant_hull
from evohydro.models.cascade.relaxation.bound_tightening import (
    head_ranges,
    most_flows,
    reachable_ranges,
)
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.river.limits import Limit, Quantity
from evohydro.models.cascade.spec import CascadeSpec, tolerances
from evohydro.physics.curves import points

MOST_CHECKS = 4000
"""About how many volumes are checked, over all lakes."""
_MOST_LINES = 12
"""About how many straight lines enclose a curve on each side."""
_CORNERS = 5000
"""About how many points cover a group's power."""
_LATE_DISCOUNT = 0.5
"""A miss in the last step is this share cheaper, so the time named is when the water runs out."""

# What missing a limit by 1 MWh, or by 1 hm3, costs. The cheapest in a conflict is blamed for it.
_RESERVE_COST, _POWER_COST = 0.05, 0.1
_RELEASE_COST, _TARGET_COST, _LEVEL_COST, _LAST_RESORT_COST = 1e3, 2e3, 3e3, 1e6


class RelaxedBalance:
    def __init__(self, spec: CascadeSpec, river: River, start: Plan) -> None:
        """The river's limits must already be widened by the audit's margins."""
        self.program = ElasticProgram()
        self._spec, self._river, self._start = spec, river, start
        self._steps, self._hm3_per_m3s = spec.horizon.steps, spec.horizon.step_s / 1e6
        self._index = {lake.name: i for i, lake in enumerate(spec.upstream_first)}
        self._names = [(group or lake).name for lake, group in spec.outlets]
        stride = ceil(self._steps * len(spec.lakes) / MOST_CHECKS)
        self._ends = np.flatnonzero(spec.horizon.ends_day | (np.arange(self._steps) % stride == 0))
        self._blocks = np.append(0, self._ends[:-1] + 1)
        gains = np.add.reduceat(river.limits["inflow"][1:], self._blocks)
        gains[0] += start.lakes["volume_m3s_steps"]
        gains_hm3 = gains.T * self._hm3_per_m3s
        self._balances = [self.program.rows(gain.size, low=gain, high=gain) for gain in gains_hm3]
        self._spans = [self._cut_spans(lake) for lake in river.lakes]
        self._variables: dict[tuple[int, str], Ints] = {}
        """By lake, or NONE for the river, and a quantity; or by outlet and kind of machine."""
        self._capacities = dict(zip(("turbines", "pumps"), most_flows(river), strict=True))
        for name, i in self._index.items():
            self._add_lake(i, name)

    def add_limit(self, row: Limit) -> None:
        """Add a row of the table of limits. One on the whole river needs `add_power` first."""
        i, quantity = self._index.get(row.component, NONE), row.quantity
        if quantity == Quantity.VOLUME:
            self._limit_volume(i, row)
        elif quantity == Quantity.DAILY_CHANGE:
            self._limit_daily_change(i, row)
        elif quantity == Quantity.RAMP:
            self._limit_ramp(i, row)
        else:
            self._limit_mean(i, row)

    def add_curves(self) -> None:
        """Hold overflows and gates within their curves' convex hulls, if every step is checked."""
        for name, i in self._index.items() if self._ends.size == self._steps else ():
            for key, curve, flow, sides in (
                ("overflow_m3s", "overflow_at", "overflow", (1, -1)),
                ("spillway_capacity_m3s", "capacity_at", Quantity.SPILL, (1,)),
            ):
                if (place := self._river.lakes[i][curve]) == NONE:
                    continue
                volumes, flows = self._curve_within_limits(i, place)
                cost = _LAST_RESORT_COST * self._hm3_per_m3s
                named = self._flow_rows(key, name, self._ends, cost)
                for slope, least, most in _enclosing_lines(volumes, flows, sides):
                    rows = self.program.limit(named, self._variables[i, flow], least, most)
                    self.program.add(rows, -slope, self._variables[i, Quantity.VOLUME])

    def add_power(self) -> None:
        """The river's power and reserves in each block, at any heads that the lakes can reach."""
        river, program, size = self._river, self.program, self._blocks.size
        totals = {}
        for quantity in (Quantity.POWER, Quantity.RESERVE_UP, Quantity.RESERVE_DOWN):
            self._variables[NONE, quantity] = total = program.variables(size, low=-np.inf)
            totals[quantity] = program.rows(size, low=0, high=0)
            program.add(totals[quantity], -1.0, total)
        reachable = reachable_ranges(river, self._start)
        for g in np.flatnonzero(river.outlets["count"]).tolist():
            level_ranges, shared_flows = head_ranges(river, self._start, reachable, g)
            corners = plant_hull.covering_corners(river, g, level_ranges, shared_flows, _CORNERS)
            if (g, "pumps") in self._variables:
                _, bought = self._add_machines(g, "pumps", corners[corners["units"] < 0])
                program.add(totals[Quantity.POWER], -1.0, bought)
            if (g, "turbines") in self._variables:
                units, sold = self._add_machines(g, "turbines", corners[corners["units"] > 0])
                least, most = plant_hull.power_limits(river, g, level_ranges, shared_flows)
                for quantity, per_mw, per_unit in (
                    (Quantity.POWER, 1.0, 0.0),
                    (Quantity.RESERVE_UP, -1.0, np.maximum.reduceat(most, self._blocks)),
                    (Quantity.RESERVE_DOWN, 1.0, -np.minimum.reduceat(least, self._blocks)),
                ):
                    program.add(totals[quantity], per_mw, sold)
                    program.add(totals[quantity], per_unit, units)

    def _cut_spans(self, lake: Record) -> Ints:
        """Their first steps. Each leaves within one block, and arrives within one by any route."""
        routes = self._river.outlets[lake["first_outlet"] : lake["end_outlet"]]
        lags = np.union1d(routes["lag"], routes["lag"] + (routes["late_share"] > 0))
        cuts = np.append(self._blocks, self._steps) - np.append(0, lags)[:, None]
        return np.unique(cuts[(cuts >= 0) & (cuts < self._steps)])

    def _lengths(self, spans: Ints) -> Ints:
        return np.diff(spans, append=self._steps)

    def _mean(self, values: Floats, spans: Ints) -> Floats:
        return np.asarray(np.add.reduceat(values, spans) / self._lengths(spans))

    def _flow_rows(self, key: str, name: str, spans: Ints, cost: float | None = None) -> NamedRows:
        return NamedRows(key, name, spans, "m3/s", 2 * tolerances.FLOW_M3S, cost)

    def _add_lake(self, i: int, name: str) -> None:
        program, lake, spans = self.program, self._river.lakes[i], self._spans[i]
        volume = program.variables(self._ends.size, low=-np.inf)
        self._variables[i, Quantity.VOLUME] = volume
        program.add(self._balances[i], 1.0, volume)
        program.add(self._balances[i][1:], -1.0, volume[:-1])
        self._variables[i, Quantity.RELEASE] = release = program.variables(spans.size, low=-np.inf)
        self._move(release, spans, i, -1.0)
        parts = program.rows(spans.size, low=0, high=0)
        program.add(parts, -1.0, release)

        def add_flow(key: tuple[int, str], most: Floats | float, *named: str) -> Ints:
            self._variables[key] = flow = program.variables(spans.size)
            program.limit(self._flow_rows(named[0], named[1], spans), flow, most=most)
            return flow

        gates, crest = (
            otherwise if lake[curve] == NONE else self._curve_within_limits(i, lake[curve])[1].max()
            for curve, otherwise in (("capacity_at", np.inf), ("overflow_at", 0.0))
        )
        outflows = [(lake, add_flow((i, Quantity.SPILL), gates, "spillway_capacity_m3s", name))]
        if lake["overflow_at"] != NONE:
            outflows.append((lake, add_flow((i, "overflow"), crest, "overflow_m3s", name)))
        for g in range(lake["first_outlet"], lake["end_outlet"]):
            for kind, capacity in self._capacities.items():
                if not capacity[:, g].any():
                    continue
                most, outlet = self._mean(capacity[:, g], spans), self._river.outlets[g]
                most -= tolerances.FLOW_M3S * self._mean(self._available(g, kind), spans)
                flow = add_flow((g, kind), most, f"the {kind}' capacity", self._names[g])
                if kind == "turbines":
                    outflows.append((outlet, flow))
                else:
                    self._move(flow, spans, i, 1.0)
                    self._move(flow, spans, outlet["below"], -1.0)
        for route, flow in outflows:
            program.add(parts, 1.0, flow)
            self._move(flow, spans, route["below"], 1 - route["late_share"], route["lag"])
            self._move(flow, spans, route["below"], route["late_share"], route["lag"] + 1)

    def _available(self, g: int, kind: str) -> Floats:
        return np.asarray(self._river.availability[kind][1:, g], float)

    def _move(self, flow: Ints, spans: Ints, i: int, share: float, delay: int = 0) -> None:
        """Bring this share of a flow into a lake, `delay` steps later."""
        if i != NONE and share:
            inside = spans + delay < self._steps
            rows = self._balances[i][np.searchsorted(self._ends, spans[inside] + delay)]
            hm3 = self._lengths(spans) * self._hm3_per_m3s
            self.program.add(rows, -share * hm3[inside], flow[inside])

    def _curve_within_limits(self, i: int, place: int) -> tuple[Floats, Floats]:
        """A flow by hm3."""
        limits, (volumes, flows) = self._river.limits[1:, i], points(self._river.curves, place)
        ends = limits["min_volume"].min(), limits["max_volume"].max()
        within = np.union1d(volumes.clip(*ends), ends)
        return within * self._hm3_per_m3s, np.interp(within, volumes, flows)

    def _add_machines(self, g: int, kind: str, corners: Records) -> tuple[Ints, Ints]:
        """The mean number of these machines that run in each block, and their mean power."""
        program, blocks = self.program, self._blocks
        spans = self._spans[self._river.outlets[g]["lake"]]
        units, flow, power = (program.variables(blocks.size) for _ in range(3))
        rows, block = program.rows(blocks.size, low=0, high=0), np.searchsorted(self._ends, spans)
        shares = self._lengths(spans) / self._lengths(blocks)[block]
        program.add(rows, -1.0, flow)
        program.add(rows[block], shares, self._variables[g, kind])
        named = NamedRows(f"the {kind}' power", self._names[g], blocks, "MW", 0.0)
        most_units = self._mean(self._available(g, kind), blocks) * bool(corners.size)
        program.limit(named, units, most=most_units)
        flows, powers, errors = (
            corners[key] / corners["units"] if corners.size else np.zeros(1)
            for key in ("flow", "power", "power_error")
        )
        lines = _enclosing_lines(np.tile(flows, 2), np.append(powers - errors, powers + errors))
        ranges = [(flow, 0.0, flows.min(), flows.max()), *((power, *line) for line in lines)]
        for variables, slope, least, most in ranges:
            for per_unit, sides in ((least, (0.0, np.inf)), (most, (-np.inf, 0.0))):
                if np.isfinite(per_unit):
                    rows = program.limit(named, variables, *sides)
                    program.add(rows, -slope, flow)
                    program.add(rows, -per_unit, units)
        return units, power

    def _limit_mean(self, i: int, row: Limit) -> None:
        """A flow or a power. The most that a lake may pass is never blamed."""
        spans = self._blocks if i == NONE else self._spans[i]
        if i == NONE:
            price = _POWER_COST if row.quantity == Quantity.POWER else _RESERVE_COST
            unit, price = "MW", price * self._spec.horizon.step_h
        else:
            unit, price = "m3/s", _RELEASE_COST * self._hm3_per_m3s
        cost = price * self._lengths(spans) * (1 - _LATE_DISCOUNT * spans / self._steps)
        may_miss = i == NONE or np.isfinite(row.least).any()
        named = NamedRows(row.key, row.component, spans, unit, 2 * row.margin)
        # Where a flow has no least, it is still no less than 0.
        least = row.least if i == NONE else row.least.clip(min=0)
        least = self._mean(least, spans)
        self.program.limit(
            named._replace(cost=cost if may_miss else None),
            self._variables[i, row.quantity],
            least if i == NONE else np.where(least > 0, least, -np.inf),
            self._mean(row.most, spans),
        )

    def _limit_ramp(self, i: int, row: Limit) -> None:
        spans = self._spans[i]
        lengths, sides = self._lengths(spans), []
        for limit, none in ((row.least, -np.inf), (row.most, np.inf)):
            # From one mean to the next, each step's change counts by how much of the way it spans.
            reached, unlimited = (
                np.diff(self._mean(each.cumsum(), spans), prepend=0.0)
                for each in (np.where(np.isinf(limit), 0.0, limit), 1.0 * np.isinf(limit))
            )
            sides.append(np.where(unlimited > 0, none, reached))
        cost, margin = _LAST_RESORT_COST * lengths * self._hm3_per_m3s, row.margin * lengths.max()
        self.program.limit_change(
            NamedRows(row.key, row.component, spans, "m3/s", margin, cost),
            self._variables[i, Quantity.RELEASE],
            self._start.lakes[i]["release"],
            *sides,
        )

    def _limit_volume(self, i: int, row: Limit) -> None:
        cost = _LEVEL_COST if row.kind == "limits" else _TARGET_COST
        named = NamedRows(row.key, row.component, self._ends, "hm3", row.margin, cost)
        if row.key.endswith("_m"):
            named = named._replace(unit="m", shown=self._spec.upstream_first[i].level_m)
        volume = self._variables[i, Quantity.VOLUME]
        self.program.limit(named, volume, row.least[self._ends], row.most[self._ends])

    def _limit_daily_change(self, i: int, row: Limit) -> None:
        """A metre of the lake holds no more than its widest, and no less than its narrowest."""
        lake, daily = self._spec.upstream_first[i], self._spec.horizon.ends_day[self._ends]
        assert lake.level_volume
        widths = np.diff(lake.level_volume.y) / np.diff(lake.level_volume.x)
        steps, widest = self._ends[daily], float(widths.max())
        named = NamedRows(row.key, row.component, steps, "m", row.margin * widest, _LEVEL_COST)
        self.program.limit_change(
            named._replace(shown=lambda hm3: hm3 / widest),
            self._variables[i, Quantity.VOLUME][daily],
            float(lake.volume_hm3(self._river.lakes[i]["day_start_level"])),
            np.outer(row.least[steps], widths).min(axis=1),
            np.outer(row.most[steps], widths).max(axis=1),
        )


def _enclosing_lines(
    x: Floats, y: Floats, sides: tuple[int, ...] = (1, -1)
) -> Iterator[tuple[float, float, float]]:
    """Slopes along the top (1) or the bottom (-1) of the points' convex hull.

    Each comes with the least and the most of `y - slope * x`. The other side's is infinite.
    """
    for side in sides:
        ahead, slopes = np.lexsort((-side * y, x)), list[float]()
        while (later := ahead[x[ahead] > x[ahead[0]] + 1e-5 * np.ptp(x)]).size:
            rises = (y[later] - y[ahead[0]]) / (x[later] - x[ahead[0]])
            steepest = (side * rises).argmax()
            ahead, slopes = later[steepest:], [*slopes, rises[steepest]]
        slopes = np.unique(slopes or [0.0]).tolist()
        for slope in slopes[:: 1 + len(slopes) // _MOST_LINES]:
            rest = y - slope * x
            yield (slope, -np.inf, rest.max()) if side > 0 else (slope, rest.min(), np.inf)
