"""The linear constraints and the objective, which the MILP and the relaxation share.

These are the water balances, ramps, daily limits, power and reserve limits, soft limits and the
value of the water left at the end.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Record
from evohydro.inputs.curves import continued
from evohydro.models.cascade.milp.commitment import add_commitment
from evohydro.models.cascade.river.arrays import NET_INCOME, NONE, Plan, River
from evohydro.models.cascade.river.rates import weighted
from evohydro.models.cascade.simulation.production import BOUGHT, FLOW, PUMPED, SOLD, TURBINES
from evohydro.models.program import Program, Term
from evohydro.physics.curves import points


class LakeVariables(NamedTuple):
    """The first three have a row for the start. Volume and level are counted from it."""

    volume_m3s_steps: Ints
    level: Ints | None
    release: Ints
    spilt: Ints
    """Spill and overflow."""
    overflow: Ints | None
    capacity: Ints | None
    """Of the gates, at the step's last level."""
    most_release: float
    """No release is above this. It may be infinite."""

    def spill(self, values: Floats) -> Floats:
        """Through the gates, in a solution."""
        return values[self.spilt] - (0 if self.overflow is None else values[self.overflow])


class GroupVariables(NamedTuple):
    """Those of one group of units."""

    point: Ints
    """A column for each coordinate of `production`, up to `PUMPS` at least."""
    power_limits: Floats
    """One turbine's least and most power, by step, for its reserve."""
    by_head: tuple[Floats, Ints] | None = None
    """What a metre of head adds to those for all running turbines, and the head's variables."""

    def reserve(self, is_up: bool) -> Iterator[Term]:
        sign, side = (1, 1) if is_up else (-1, 0)
        # A pump with no turbine may have no head either, and then its turbine's powers are NaN.
        yield sign * np.nan_to_num(self.power_limits[side]), self.point[:, TURBINES]
        yield -sign, self.point[:, SOLD]
        if self.by_head:
            yield sign * self.by_head[0][side], self.by_head[1]


def rated_terms(
    river: River, weights: Floats, lakes: list[LakeVariables], groups: dict[int, Ints]
) -> Iterator[Term]:
    """What powers and flows add to `weights @ objectives`. `groups` has each outlet's points."""
    costs = weighted(river.rates[:, 1:], weights * river.step_h)
    for g, point in groups.items():
        yield costs["sold"][:, g], point[:, SOLD]
        yield costs["bought"][:, g], point[:, BOUGHT]
        yield costs["turbined"][:, g] * 3600 / 1e6, point[:, FLOW]
        yield costs["pumped"][:, g] * 3600 / 1e6, point[:, PUMPED]
    for g, lake in zip(river.lakes["first_outlet"], lakes, strict=True):
        yield costs["spilt"][:, g] * 3600 / 1e6, lake.spilt


@dataclass
class LinearPart:
    """Adds the balances, the limits that span steps or plants, and all costs to a programme."""

    program: Program
    river: River
    start: Plan
    weights: Floats
    lakes: list[LakeVariables]
    groups: dict[int, GroupVariables]
    """By outlet."""

    def __post_init__(self) -> None:
        self.steps = len(self.river.steps) - 1
        self.balances = self.balance_lakes()
        for i, lake in enumerate(self.lakes):
            self.limit_lake(i, lake)
            self.price_limits(i, lake)
            self.value_end_water(i, lake)
        self.power_limits = self.limit_power()
        groups = {g: each.point for g, each in self.groups.items()}
        for term in rated_terms(self.river, self.weights, self.lakes, groups):
            self.program.charge(*term)
        self.starts = add_commitment(self.program, self.river, self.start, self.weights, groups)
        """The variables of the starts that have a cost or a rule."""

    def arcs(self) -> Iterator[tuple[int, Record, Ints]]:
        """The lake that each flow leaves, its route and its variables."""
        for i, lake in enumerate(self.lakes):
            yield i, self.river.lakes[i], lake.spilt
        for g, group in self.groups.items():
            yield self.river.outlets[g]["lake"], self.river.outlets[g], group.point[:, FLOW]

    def balance_lakes(self) -> Ints:
        """Eq. 1. Returns its rows, by lake and step, whose duals are the water values."""
        program, inflow = self.program, self.river.limits["inflow"][1:].T
        balances = program.rows(inflow.shape, low=inflow, high=inflow)
        releases = program.rows(inflow.shape, low=0, high=0)
        for balance, release, lake in zip(balances, releases, self.lakes, strict=True):
            program.add(release, -1, lake.release[1:])
            program.add(balance, 1, lake.volume_m3s_steps[1:])
            program.add(balance, -1, lake.volume_m3s_steps[:-1])
            program.add(balance, 1, lake.release[1:])
        for i, route, flow in self.arcs():
            program.add(releases[i], 1, flow)
            for later, share in enumerate((1 - route["late_share"], route["late_share"])):
                if route["below"] != NONE and (lag := route["lag"] + later) < self.steps:
                    program.add(balances[route["below"], lag:], -share, flow[: self.steps - lag])
        for g, group in self.groups.items():
            outlet = self.river.outlets[g]
            program.add(balances[outlet["lake"]], -1, group.point[:, PUMPED])
            if outlet["below"] != NONE:
                program.add(balances[outlet["below"]], 1, group.point[:, PUMPED])
        return balances

    def limit(self, low: Floats | float, high: Floats | float, *terms: Term) -> Ints:
        """A row for each step that has a limit."""
        low, high = (np.broadcast_to(each, self.steps) for each in (low, high))
        at = np.flatnonzero(np.isfinite(low) | np.isfinite(high))
        kept = [(np.broadcast_to(by, self.steps)[at], np.asarray(each)[at]) for by, each in terms]
        return self.program.rows(at.size, *kept, low=low[at], high=high[at])

    def limit_lake(self, i: int, lake: LakeVariables) -> None:
        """Ramps, the daily change of level and the gates. The variables' bounds do the rest."""
        limits, day_start = self.river.limits[1:, i], self.river.steps["day_start"][1:]
        ramp = (1, lake.release[1:]), (-1, lake.release[:-1])
        self.limit(limits["min_ramp"], limits["max_ramp"], *ramp)
        if lake.level is not None:
            offset = self.river.lakes[i]["day_start_level"] - self.start.lakes[i]["level"]
            offset *= day_start == 0
            low, high = limits["min_daily_change"] + offset, limits["max_daily_change"] + offset
            self.limit(low, high, (1, lake.level[1:]), (-1, lake.level[day_start]))
        gates: list[Term] = [(1, lake.spilt)]
        if lake.overflow is not None:
            gates.append((-1, lake.overflow))
            self.limit(limits["min_spill"], limits["max_spill"], *gates)
        if lake.capacity is not None:
            self.limit(-np.inf, 0.0, *gates, (-1, lake.capacity))

    def price_limits(self, i: int, lake: LakeVariables) -> None:
        """Each soft limit gets a variable for the amount missed."""
        limits, income = self.river.limits[1:, i], -self.weights[NET_INCOME]
        initial = self.start.lakes[i]["volume_m3s_steps"]
        widest = {"volume": limits["max_volume"].max(), "release": lake.most_release}
        for name, variables, offset in (
            ("volume", lake.volume_m3s_steps, initial),
            ("release", lake.release, 0),
        ):
            for side, sign in (("min", 1), ("max", -1)):
                price, limit = limits[f"{side}_{name}_price"], limits[f"priced_{side}_{name}"]
                if income and price.any():
                    most = widest[name] + np.abs(limit[np.isfinite(limit)]).max()
                    missed = self.program.variables(self.steps, 0, most, income * price)
                    self.limit(sign * (limit - offset), np.inf, (sign, variables[1:]), (1, missed))

    def value_end_water(self, i: int, lake: LakeVariables) -> None:
        """The curve is concave, so its segments fill in order."""
        program, entry, weight = self.program, self.river.lakes[i], self.weights[NET_INCOME]
        volumes, values = points(self.river.curves, entry["end_value"])
        if not (weight and np.ptp(values)):
            return
        initial, limit = self.start.lakes[i]["volume_m3s_steps"], self.river.limits[-1, i]
        known = initial + entry["arriving_later"]
        most = limit["max_volume"] + entry["in_transit"] + 1
        row = program.rows(1, (1, lake.volume_m3s_steps[-1]), low=-known, high=-known)
        for upper, route, flow in self.arcs():
            if route["below"] == i and (delay := route["lag"] + route["late_share"]):
                on_its_way = np.clip(delay - np.arange(self.steps)[::-1], 0, 1)
                program.add(row, on_its_way, flow)
                most += on_its_way.sum() * self.lakes[upper].most_release
        least = min(limit["min_volume"], volumes[0]) - 1
        edges = np.array([least, *volumes[1:-1], max(most, volumes[-1])])
        costs = weight * np.diff(values) / np.diff(volumes)
        program.add(row, -1, program.variables(edges.size - 1, 0, np.diff(edges), costs))
        at_least, at_start = continued(volumes, values, [least, initial + entry["in_transit"]])
        program.add(row, -least, program.variables(1, 1, 1, weight * (at_least - at_start)))

    def limit_power(self) -> Ints:
        """Of the whole river, and its reserves. Returns their rows."""
        steps, groups = self.river.steps[1:], self.groups.values()
        sold = [(1, group.point[:, SOLD]) for group in groups]
        bought = [(-1, group.point[:, BOUGHT]) for group in groups]
        rows = [self.limit(steps["min_power"], steps["max_power"], *sold, *bought)]
        for way in ("up", "down"):
            held = (term for group in groups for term in group.reserve(way == "up"))
            rows.append(self.limit(steps[f"min_reserve_{way}"], np.inf, *held))
        return np.concatenate(rows)
