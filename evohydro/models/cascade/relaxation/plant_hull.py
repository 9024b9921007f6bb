"""An outer approximation of the convex hull of a group's production function.

It holds all that the units can do in one step, between the levels that they can meet. *Patches*,
small rectangles of flow and net head, cover each operating mode. On a patch, power is bilinear or
within a known error of that, so the patch lies in the convex hull of its corners.
"""

from functools import reduce

import numpy as np

from evohydro.arrays import Floats, Record, Records, record
from evohydro.compiler import entry_point
from evohydro.models.cascade.river.arrays import NONE, River
from evohydro.models.cascade.simulation import production
from evohydro.models.cascade.simulation.production import (
    BOUGHT,
    FLOW,
    LOWER,
    OUT_LOWER,
    OUT_UPPER,
    PUMPED,
    PUMPS,
    SOLD,
    TURBINES,
    UPPER,
)
from evohydro.models.cascade.spec.tolerances import FLOW_M3S, HEAD_M, POWER_MW
from evohydro.physics.curves import points, table_axes
from evohydro.physics.machines import GRAVITY_M_S2

CORNER = record("units flow power power_error least_head most_head")
"""Pumps have negative `units`, `flow` and `power`. The heads are gross."""

_FINEST = 2e-4
"""Patches need span no less than this share of the head."""
_EXTRA_HEADS = 32
"""Rows of corners that even the narrowest range of head gets."""
_RESERVE_HEADS = 65
"""The heads at which a turbine's least and most power are tried, for its reserve."""
_CURVED_FLOWS = 200
"""So many patches across the flows, where the power is not bilinear or is itself limited."""


@entry_point
def cheapest(
    available: Records, corners: Records, level_ranges: Records, reduced_costs: Floats, out: Floats
) -> None:
    """The pricing problem: for each step, a point no dearer than anything the group can do.

    At fixed levels the cost is linear in flow and power, which lie in the convex hull of their
    patch's corners. So one of those corners is as cheap, at levels that give a head within the
    patch's.
    """
    for t in range(level_ranges.size):
        levels, cost_of, best = level_ranges[t], reduced_costs[t], np.inf
        lift = 0.0 if np.isnan(levels.lift) else levels.lift
        for k in range(corners.size):
            corner = corners[k]
            flow, units, power = corner.flow, corner.units, corner.power
            if not -available[t].pumps <= units <= available[t].turbines:
                continue
            if units > 0:
                power -= np.sign(cost_of[SOLD]) * corner.power_error
                fixed = cost_of[FLOW] * flow + cost_of[SOLD] * power + cost_of[TURBINES] * units
            else:
                fixed = -cost_of[PUMPED] * flow - cost_of[BOUGHT] * power - cost_of[PUMPS] * units
            per_up = cost_of[UPPER] + cost_of[OUT_UPPER] * flow
            per_down = cost_of[LOWER] + cost_of[OUT_LOWER] * flow
            least, most = corner.least_head - lift, corner.most_head - lift
            lowest = levels.least_lower
            if units > 0 and levels.outlet > lowest:  # the head need not depend on the lower level
                low = max(levels.least_upper, least + levels.outlet)
                high = min(levels.most_upper, most + levels.outlet)
                up = low if per_up > 0 else high
                down = lowest if per_down > 0 else min(levels.outlet, levels.most_lower)
                cost = fixed + per_up * up + per_down * down
                if low <= high and cost < best:
                    best = cost
                    production.write_point(out[t], units, flow, power, up, down)
                lowest = levels.outlet
            least = max(least, levels.least_upper - levels.most_lower)
            most = min(most, levels.most_upper - lowest)
            if least > most or lowest > levels.most_lower:
                continue
            up = levels.least_upper if per_up > 0 else levels.most_upper
            drop = min(max(up - (lowest if per_down > 0 else levels.most_lower), least), most)
            low = max(levels.least_upper, lowest + drop)
            high = min(levels.most_upper, levels.most_lower + drop)
            up = low if per_up + per_down > 0 else high
            cost = fixed + per_up * up + per_down * (up - drop)
            if cost < best:
                best = cost
                production.write_point(out[t], units, flow, power, up, up - drop)


def covering_corners(
    river: River, g: int, level_ranges: Records, shared_flows: Floats, size: int
) -> Records:
    """About `size` corners of patches that cover the group's range, none across a breakpoint.

    The ranges and `shared_flows` come from `bound_tightening.head_ranges`.
    """
    available, outlet = river.availability[:, g], river.outlets[g]
    fewest, most = -available["pumps"].max(), available["turbines"].max()
    own = (mode for _, mode in production.own_modes(river, g))
    modes = [mode for mode in own if mode["units"] and fewest <= mode["units"] <= most]
    each = size / max(sum(mode["units"] > 0 for mode in modes), 1)
    if outlet["needs_head"]:
        running = [_patches(river, g, mode, level_ranges, shared_flows, each) for mode in modes]
    else:
        running = [_curve(river, g, mode) for mode in modes]
    return np.concatenate([np.array([(0, 0, 0, 0, -np.inf, np.inf)], CORNER), *running])


def power_limits(
    river: River, g: int, level_ranges: Records, shared_flows: Floats
) -> tuple[Floats, Floats]:
    """For the reserve: one turbine's least power is no lower in each step, nor its most higher."""
    outlet, heads = river.outlets[g], np.full((level_ranges.size, 1), np.nan)
    if outlet["needs_head"]:
        total = outlet["count"] * outlet["max_turbine_flow"] + shared_flows[0]
        lost = outlet["head_loss"] * (outlet["max_turbine_flow"] / outlet["installed_flow"]) ** 2
        flows, rises = points(river.curves, outlet["tailwater_rise"])
        lost += outlet["penstock_loss"] * total**2
        lost += np.interp(flows.clip(max=total + shared_flows[2]), flows, rises).max()
        lowers = [level_ranges["least_lower"], level_ranges["most_lower"]]
        tail = np.maximum(lowers, level_ranges["outlet"])
        lowest = level_ranges["least_upper"] - tail[1] - lost
        highest = level_ranges["most_upper"] - tail[0]
        ends = (level_ranges["lift"] + [lowest, highest]).clip(min=outlet["least_head"] - HEAD_M)
        heads = np.linspace(ends[0], ends[1], _RESERVE_HEADS, axis=1)
    least, most = production.powers(river, g, heads, 1, 0.0)[1:]
    # Between two of these heads, neither can stray by more than it changes from one to the next.
    strays = [np.abs(np.diff(each, axis=1)).max(axis=1, initial=0) for each in (least, most)]
    return least.min(axis=1) - strays[0], most.max(axis=1) + strays[1]


def _flow_limits(river: River, g: int, mode: Record, heads: Floats) -> tuple[Floats, Floats]:
    """One unit's, by net head, with the audit's margin."""
    outlet, least, most = river.outlets[g], mode["least_flow"], mode["most_flow"]
    if mode["units"] > 0 or not outlet["has_variable_speed"]:
        keys = ("min_flow", "max_flow") if mode["units"] > 0 else ("pump_flow",) * 2
        low, high = (np.interp(heads, *points(river.curves, outlet[key])) for key in keys)
        least, most = np.maximum(least, low), np.minimum(most, high)
    return np.maximum(least - FLOW_M3S + 0 * heads, 0.0), most + FLOW_M3S + 0 * heads


def _curve(river: River, g: int, mode: Record) -> Records:
    """Where power does not depend on the head, the corners are a curve's points."""
    units, sign = int(mode["units"]), np.sign(mode["units"])
    low, high = (each[0] for each in _flow_limits(river, g, mode, np.zeros(1)))
    flows = _grid(low, high, 2, [production.breakpoints(river, g, units < 0)[0]])
    power = np.abs(production.powers(river, g, np.zeros(1), int(sign), sign * flows)[0])
    least, most = mode["least_power"] - POWER_MW, mode["most_power"] + POWER_MW
    crossings = [
        flows[k] + (limit - power[k]) / (power[k + 1] - power[k]) * (flows[k + 1] - flows[k])
        for limit in (least, most)
        for k in np.flatnonzero(np.diff(power > limit))
    ]
    flows = np.union1d(flows, crossings)
    corners = np.zeros(flows.size, CORNER)
    corners["units"], corners["flow"] = units, units * flows
    corners["power"] = production.powers(river, g, np.zeros(1), units, units * flows)[0]
    corners["least_head"], corners["most_head"] = -np.inf, np.inf
    power = corners["power"] / units
    return np.asarray(corners[(least - 1e-9 <= power) & (power <= most + 1e-9)])


def _patches(
    river: River, g: int, mode: Record, level_ranges: Records, shared_flows: Floats, size: float
) -> Records:
    """The corners of one mode, where its power depends on the head."""
    outlet, units = river.outlets[g], int(mode["units"])
    count, sign = abs(units), np.sign(units)
    rise = points(river.curves, outlet["tailwater_rise" if units > 0 else "suction_drop"])
    flow_breakpoints, head_breakpoints = production.breakpoints(river, g, units < 0)
    limits = "min_flow", "max_flow", "pump_flow"
    limit_breakpoints = [points(river.curves, outlet[key])[0] for key in limits]
    other_flow, beside = shared_flows[0], shared_flows[1:] * (units > 0) + [0, shared_flows[0]]
    turns = rise[0] if (np.diff(rise[1]) < 0).any() else ()

    def losses(low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The least and the most gross head over the net head, between two flows of one unit."""
        own = [outlet["head_loss"] * (flow / outlet["installed_flow"]) ** 2 for flow in (low, high)]
        shared = outlet["penstock_loss"] * np.array([count * low, count * high + other_flow]) ** 2
        ends = np.array([count * low + beside[0], count * high + beside[1]])
        rises = [np.interp(at, *rise) for at in (*ends, *(np.clip(x, *ends) for x in turns))]
        least = own[0] + shared[0] + reduce(np.minimum, rises)
        most = own[1] + shared[1] + reduce(np.maximum, rises)
        return (least, most) if units > 0 else (-most, -least)

    lows, highs = _flow_limits(river, g, mode, np.concatenate(limit_breakpoints))
    span = lows.min(), highs.max()
    lost = losses(np.array(span[0]), np.array(span[1]))
    lowers = [level_ranges["least_lower"], level_ranges["most_lower"]]
    tail = np.maximum(lowers, level_ranges["outlet"] if units > 0 else -np.inf)
    net = (
        (level_ranges["lift"] + level_ranges["least_upper"] - tail[1]).min() - lost[1] - 1e-6,
        (level_ranges["lift"] + level_ranges["most_upper"] - tail[0]).max() - lost[0] + 1e-6,
    )
    if units > 0:
        net = min(max(net[0], outlet["least_head"] - HEAD_M), net[1] - 1e-6), net[1]
    # Only the losses that its own flow causes get narrower with more flows.
    own = losses(np.array(span), np.array(span))[0]
    height, width = net[1] - net[0], float(np.ptp(own))
    fine = max(np.sqrt(height * width / size), height / size, _FINEST * max(np.abs(net)))
    limits_power = mode["least_power"] or np.isfinite(mode["most_power"])
    is_curved = outlet["efficiency_table"] != NONE or limits_power
    across = max(int(width / fine) + 2, _CURVED_FLOWS if is_curved and units > 0 else 0)
    along = min(int(height / fine * (1 if units > 0 else 2)), int(size / across)) + _EXTRA_HEADS
    edges = [np.array([0.0, outlet["least_head"], outlet["most_pump_head"]])]
    heads = _grid(*net, along, [head_breakpoints, *limit_breakpoints, *edges])
    flows = _grid(*span, across, [flow_breakpoints, rise[0] / count])

    # A row of corners serves the patches below and above it.
    low, high = _flow_limits(river, g, mode, heads)
    low = _with_neighbours(low, np.minimum)[:, None]
    high = _with_neighbours(high, np.maximum)[:, None]
    around = [_with_neighbours(flows, pick) for pick in (np.minimum, np.maximum)]
    heads_around = [_with_neighbours(heads, pick)[:, None] for pick in (np.minimum, np.maximum)]
    corners = np.zeros((heads.size, flows.size), CORNER)
    corners["units"], corners["flow"] = units, units * flows.clip(low, high)
    corners["power"] = production.powers(river, g, heads[:, None], units, corners["flow"])[0]
    corners["power_error"] = count * _power_error(river, g, flows, heads) * (units > 0)
    least, most = losses(*(each.clip(low, high) for each in around))
    corners["least_head"], corners["most_head"] = heads_around[0] + least, heads_around[1] + most
    inside = (around[1] >= low) & (around[0] <= high) & (low <= high)
    if units < 0:
        return np.asarray(corners[inside & (heads_around[0] <= outlet["most_pump_head"] + HEAD_M)])
    power, error = sign * corners["power"] / count, corners["power_error"] / count + POWER_MW
    weakest, strongest = (
        _with_neighbours(_with_neighbours(power, pick).T, pick).T
        for pick in (np.minimum, np.maximum)
    )
    inside &= (strongest + error >= mode["least_power"]) & (weakest - error <= mode["most_power"])
    return np.asarray(corners[inside & (heads_around[1] >= outlet["least_head"] - HEAD_M)])


def _power_error(river: River, g: int, flows: Floats, heads: Floats) -> float:
    """How far one unit's power, an efficiency times flow times head, can be from bilinear.

    Along each axis, a patch's width squared over 8, times the most that the power bends.
    """
    if (table := river.outlets[g]["efficiency_table"]) == NONE:
        return 0.0
    by_flow, by_head = table_axes(river.curves, table)
    first = table + 2 + by_flow.size + by_head.size
    values = river.curves[first:][: by_flow.size * by_head.size].reshape(by_head.size, -1)
    per_flow = np.abs(np.diff(values, axis=1) / np.diff(by_flow)).max()
    per_head = np.abs(np.diff(values, axis=0) / np.diff(by_head)[:, None]).max(initial=0)
    along_flow = np.diff(flows).max(initial=0) ** 2 * per_flow * np.abs(heads).max()
    along_head = np.diff(heads).max(initial=0) ** 2 * per_head * flows.max()
    return float(2 * GRAVITY_M_S2 * 1e-3 * (along_flow + along_head) / 8)


def _grid(low: float, high: float, count: int, breakpoints: list[Floats]) -> Floats:
    """Evenly spaced values, and the breakpoints among them."""
    return np.union1d(np.linspace(low, high, count), np.concatenate(breakpoints).clip(low, high))


def _with_neighbours(values: Floats, pick: np.ufunc) -> Floats:
    """The least, or the most, of each value and its two neighbours along the first axis."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    return np.asarray(pick(pick(padded[:-2], padded[2:]), values))
