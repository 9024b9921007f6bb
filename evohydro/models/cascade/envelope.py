"""All that one plant can do in one step, between the levels that it can meet.

A point has the `COORDINATES`. Levels are counted from the lakes' initial ones, and a step's `room`
is the least and most upper level, the same of the lower, and the gross head when both are 0.
"""

import numpy as np

from evohydro.arrays import Floats, Record, Records, record
from evohydro.compiler import entry_point, inner
from evohydro.models.cascade import plant
from evohydro.models.cascade.audit import FLOW_TOLERANCE_M3S
from evohydro.models.cascade.river import NONE, River
from evohydro.physics.curves import points, table_axes

FLOW, PUMPED, SOLD, BOUGHT, TURBINES, PUMPS, UPPER, LOWER, OUT_UPPER, OUT_LOWER = range(10)
COORDINATES = 10
"""`OUT_` is the net outflow times a level."""
CORNER = record("units flow power least_head most_head")
"""Of a patch of flows and heads. Pumps have negative `units`, `flow` and `power`."""

_FINEST = 2e-4
"""Patches need span no less than this share of the head."""


@inner
def _write(point: Floats, units: float, flow: float, power: float, up: float, down: float) -> None:
    point[FLOW], point[PUMPED] = max(flow, 0.0), max(-flow, 0.0)
    point[SOLD], point[BOUGHT] = (power, 0.0) if units > 0 else (0.0, -power)
    point[TURBINES], point[PUMPS] = max(units, 0.0), max(-units, 0.0)
    point[UPPER], point[LOWER] = up, down
    point[OUT_UPPER], point[OUT_LOWER] = flow * up, flow * down


@inner
def _power(curves: Floats, lake: Record, head: float, flow: float, units: int) -> float:
    if units < 0:
        return -plant.pump_power(curves, lake, head, -flow, -units)
    return plant.turbine_power(curves, lake, head, flow, units)


@entry_point
def sample(river: River, i: int, room: Floats, settings: Floats, out: Floats) -> None:
    """Points for settings of: the share of the units, one unit's flow, the shares of the levels."""
    curves, lake = river.curves, river.lakes[i]
    for t in range(len(room)):
        limit, span = river.limits[t + 1, i], room[t]
        for k in range(len(settings)):
            share, flow, power = settings[k, 0], 0.0, 0.0
            up = span[0] + settings[k, 2] * (span[1] - span[0])
            down = span[2] + settings[k, 3] * (span[3] - span[2])
            gross = span[4] + up - down
            units = int(np.ceil(abs(share) * (limit.turbines if share > 0 else limit.pumps) - 1e-9))
            if units and share > 0:
                least, most = plant.turbine_range(curves, lake, gross, units)
                flow = min(max(units * settings[k, 1], least), most)
                head = plant.turbine_head(curves, lake, gross, flow, units)
                power = _power(curves, lake, head, flow, units)
            elif units:
                flow, units = -plant.pumped_flow(curves, lake, gross, units), -units
                head = plant.pump_head(curves, lake, gross, -flow, -units)
                power = _power(curves, lake, head, flow, units)
            _write(out[t, k], float(units), flow, power, up, down)


@entry_point
def _add_powers(river: River, i: int, corners: Records, heads: Floats) -> None:
    for k in range(corners.size):
        corner = corners[k]
        corner.power = _power(
            river.curves, river.lakes[i], heads[k], corner.flow, int(corner.units)
        )


@entry_point
def cheapest(limits: Records, corners: Records, room: Floats, rates: Floats, out: Floats) -> None:
    """For each step, a point that costs no more at these rates than anything the plant can do.

    At fixed levels the cost is linear in flow and power, which lie in the hull of their patch's
    corners. So one of those corners is as cheap, at levels that give a head within the patch's.
    """
    for t in range(len(room)):
        span, rate, best = room[t], rates[t], np.inf
        for k in range(corners.size):
            corner = corners[k]
            flow, units = corner.flow, corner.units
            least = max(corner.least_head - span[4], span[0] - span[3])
            most = min(corner.most_head - span[4], span[1] - span[2])
            if least > most or not -limits[t].pumps <= units <= limits[t].turbines:
                continue
            per_up = rate[UPPER] + rate[OUT_UPPER] * flow
            per_down = rate[LOWER] + rate[OUT_LOWER] * flow
            drop = (span[0] if per_up > 0 else span[1]) - (span[2] if per_down > 0 else span[3])
            drop = min(max(drop, least), most)
            low, high = max(span[0], span[2] + drop), min(span[1], span[3] + drop)
            up = low if per_up + per_down > 0 else high
            cost = per_up * up + per_down * (up - drop)
            if units > 0:
                cost += rate[FLOW] * flow + rate[SOLD] * corner.power + rate[TURBINES] * units
            else:
                cost -= rate[PUMPED] * flow + rate[BOUGHT] * corner.power + rate[PUMPS] * units
            if cost < best:
                best = cost
                _write(out[t], units, flow, corner.power, up, up - drop)


def cover(river: River, i: int, room: Floats, size: int) -> Records:
    """About `size` corners of patches that cover the plant's range, none across a curve's kink."""
    limits = river.limits[:, i]
    gross = (
        (room[:, 4] + room[:, 0] - room[:, 3]).min(),
        (room[:, 4] + room[:, 1] - room[:, 2]).max(),
    )
    parts = [np.array([(0, 0, 0, -np.inf, np.inf)], CORNER)]
    for units in range(-limits["pumps"].max(), limits["turbines"].max() + 1):
        if units:
            parts.append(_patches(river, i, units, gross, size / max(limits["turbines"].max(), 1)))
    return np.concatenate(parts)


def _patches(river: River, i: int, units: int, gross: tuple[float, float], size: float) -> Records:
    lake, count, sign = river.lakes[i], abs(units), np.sign(units)
    keys = ("min_flow", "max_flow", "tailwater_rise") if units > 0 else ("pump_flow",) * 2
    least, most, rise = (points(river.curves, lake[key]) for key in (*keys, "suction_drop")[:3])
    flow_kinks, head_kinks = [rise[0] / count], [least[0], most[0], np.zeros(1)]
    if units > 0 and lake["power_table"] != NONE:
        flows, heads = table_axes(river.curves, lake["power_table"])
        flow_kinks, head_kinks = [*flow_kinks, flows], [*head_kinks, heads]
    if units < 0 and lake["pump_power"] != NONE:
        head_kinks.append(points(river.curves, lake["pump_power"])[0])

    def losses(flow: Floats) -> tuple[Floats, Floats]:
        friction = lake["head_loss"] * (flow / lake["installed_flow"]) ** 2
        return sign * friction, sign * np.interp(count * flow, *rise)

    span = max(least[1].min() - FLOW_TOLERANCE_M3S, 0.0), most[1].max() + FLOW_TOLERANCE_M3S
    lost = np.sort(losses(_grid(*span, 2, flow_kinks)))
    net = gross[0] - lost[:, -1].sum() - 1e-6, gross[1] - lost[:, 0].sum() + 1e-6
    height, width = net[1] - net[0], np.ptp(lost, axis=1).sum()
    fine = max(np.sqrt(height * width / size), height / size, _FINEST * max(np.abs(net)))
    heads = _grid(*net, int(height / fine * (1 if units > 0 else 2)) + 32, head_kinks)
    flows = _grid(*span, int(width / fine) + 2, flow_kinks)

    # A row of corners serves the patches below and above it.
    low = _with_neighbours(np.interp(heads, *least), np.minimum) - FLOW_TOLERANCE_M3S
    high = _with_neighbours(np.interp(heads, *most), np.maximum) + FLOW_TOLERANCE_M3S
    flow = flows.clip(low.clip(min=0)[:, None], high[:, None])
    around = [_with_neighbours(flows, pick) for pick in (np.minimum, np.maximum)]
    near = np.array([losses(each.clip(low[:, None], high[:, None]).clip(min=0)) for each in around])
    near = np.concatenate([near, [losses(flow)]])
    corners = np.zeros(flow.shape, CORNER)
    corners["units"], corners["flow"] = units, units * flow
    corners["least_head"] = _with_neighbours(heads, np.minimum)[:, None] + near.min(0).sum(0)
    corners["most_head"] = _with_neighbours(heads, np.maximum)[:, None] + near.max(0).sum(0)
    inside = (around[1] >= low[:, None]) & (around[0] <= high[:, None])
    corners = corners[inside]
    _add_powers(river, i, corners, np.broadcast_to(heads[:, None], flow.shape)[inside])
    return corners


def _grid(low: float, high: float, count: int, kinks: list[Floats]) -> Floats:
    return np.union1d(np.linspace(low, high, count), np.concatenate(kinks).clip(low, high))


def _with_neighbours(values: Floats, pick: np.ufunc) -> Floats:
    padded = np.pad(values, 1, "edge")
    return np.asarray(pick(pick(padded[:-2], padded[2:]), values))
