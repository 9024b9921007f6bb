"""Bounds on any feasible schedule's volumes, flows and heads, by interval arithmetic."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from evohydro.arrays import Floats
from evohydro.inputs.curves import Curve
from evohydro.models.waterway.extended_period import M3_PER_HM3
from evohydro.models.waterway.link_spec import Machine, MachineCurve, Pipe, Valve
from evohydro.models.waterway.spec import Lake, WaterwaySpec
from evohydro.physics.machines import GRAVITY_M_S2
from evohydro.physics.pipes import TURBULENT_REYNOLDS

HEAD_SLACK_M, SLACK = 1e-4, 1e-6  # what the audit allows for heads, and for all else
CELLS = 12  # across a machine's range of flow
FASTEST_M_S = 1000.0  # a conduit that cannot be shown to run slower has no range
MOST_SWEEPS = 10  # each carries the bounds at least one junction further; fewer are only looser
ONE = Polynomial([1.0])


class Ranges(NamedTuple):
    """By name, two rows: the least and the most in each step."""

    flow_m3s: dict[str, Floats]
    outflow_m3s: dict[str, Floats]
    """What the links take from a lake."""
    volume_hm3: dict[str, Floats]
    """At each step's start, and at the end."""
    head_m: dict[str, Floats]
    """Of a lake or a junction."""
    greatest_fall_m: float
    """Across any link that carries water."""


def find_ranges(spec: WaterwaySpec) -> Ranges:
    # Water rises only in pumps, and runs from lake to lake or in circles through a pump.
    levels = np.concatenate([(*lake.lowest_m, *lake.highest_m) for lake in spec.lakes])
    lifts = [
        max(
            extremes(piece(pump.head_m, *cell), ONE, *cell)[1]
            for cell in pairwise(cell_edges(pump))
        )
        for pump in spec.pumps
    ]
    fall_m = float(np.ptp(levels)) + sum(lifts) + HEAD_SLACK_M * len(spec.links)
    flows = _flows(spec, fall_m)
    outflows = {lake.name: _outflow(spec, flows, lake.name) for lake in spec.lakes}
    volumes = {lake.name: _volumes(spec, lake, outflows[lake.name]) for lake in spec.lakes}
    return Ranges(flows, outflows, volumes, _heads(spec, flows, volumes), fall_m)


def cell_edges(machine: Machine) -> Floats:
    """Flows between which each of the machine's curves is one polynomial."""
    low, high = machine.flow_range_m3s
    corners = [c.x for c in (machine.head_m, machine.efficiency) if isinstance(c, Curve)]
    edges = np.unique(np.concatenate([np.linspace(low, high, CELLS + 1), *corners]).clip(low, high))
    return edges if edges.size > 1 else edges.repeat(2)


def piece(curve: MachineCurve, low: float, high: float) -> Polynomial:
    """The curve within one cell."""
    if not isinstance(curve, Curve):
        return Polynomial(curve.polynomial)
    first, last = np.interp([low, high], curve.x, curve.y)
    slope = (last - first) / (high - low) if high > low else 0.0
    return Polynomial([first - slope * low, slope])


def extremes(above: Polynomial, below: Polynomial, low: float, high: float) -> tuple[float, float]:
    """The least and most of a ratio with no pole in the range: at an end, or where it is level."""
    level = (above.deriv() * below - above * below.deriv()).roots()
    flows = np.append(level.real.clip(low, high), [low, high])
    values = above(flows) / below(flows)
    return float(values.min()), float(values.max())


def resistance(spec: WaterwaySpec, conduit: Pipe | Valve, flow_m3s: Floats | float) -> Floats:
    """Head loss over the square of a turbulent flow. It never rises with the flow."""
    area_m2 = np.pi * conduit.diameter_m**2 / 4
    if isinstance(conduit, Valve):
        heads = np.full_like(flow_m3s, conduit.loss_coefficient, dtype=float)
    else:
        reynolds = TURBULENT_REYNOLDS * np.maximum(flow_m3s / turbulent_m3s(spec, conduit), 1.0)
        roughness = conduit.roughness_mm / 1000 / conduit.diameter_m
        with np.errstate(divide="ignore"):
            factor = 0.25 / np.log10(roughness / 3.7 + 5.74 / reynolds**0.9) ** 2
        heads = factor * conduit.length_m / conduit.diameter_m + conduit.minor_loss
    return np.asarray(heads / (2 * GRAVITY_M_S2 * area_m2**2))


def turbulent_m3s(spec: WaterwaySpec, conduit: Pipe | Valve) -> float:
    return TURBULENT_REYNOLDS * spec.viscosity_m2s * np.pi * conduit.diameter_m / 4


def _flows(spec: WaterwaySpec, fall_m: float) -> dict[str, Floats]:
    flows = {m.name: np.outer([0.0, m.max_flow_m3s], spec.in_service(m)) for m in spec.machines}
    for conduit in spec.conduits:
        fastest = FASTEST_M_S * np.pi * conduit.diameter_m**2 / 4
        least, most = float(resistance(spec, conduit, fastest)), np.inf
        if least * fastest**2 > fall_m:
            most = max(np.sqrt(fall_m / least), turbulent_m3s(spec, conduit))
        flows[conduit.name] = np.where(spec.is_open(conduit), [[-most], [most]], 0.0)
    for _ in range(min(len(spec.junctions), MOST_SWEEPS)):
        for link in spec.conduits:
            if link.from_ in spec.junctions:
                _narrow(flows[link.name], -_outflow(spec, flows, link.from_, link.name)[::-1])
            if link.to in spec.junctions:
                _narrow(flows[link.name], _outflow(spec, flows, link.to, link.name))
    return flows


def _narrow(known: Floats, also: Floats) -> None:
    known[:] = np.maximum(known[0], also[0]), np.minimum(known[1], also[1])


def _outflow(spec: WaterwaySpec, flows: dict[str, Floats], node: str, but: str = "") -> Floats:
    total = np.zeros((2, spec.horizon.steps))
    for link in spec.links:
        if link.name != but and node in (link.from_, link.to):
            total += flows[link.name] if link.from_ == node else -flows[link.name][::-1]
    return total


def _volumes(spec: WaterwaySpec, lake: Lake, outflow_m3s: Floats) -> Floats:
    curve, initial = lake.level_volume, lake.volume_hm3(lake.initial_level_m)
    slack = SLACK * (1 + (np.diff(curve.y) / np.diff(curve.x)).max())
    low = np.append(initial, lake.volume_hm3(lake.lowest_m))
    high = np.append(initial, lake.volume_hm3(lake.highest_m))
    if lake.min_end_level_m is not None:
        low[-1] = lake.volume_hm3(lake.min_end_level_m)
    most, least = (lake.net_inflow_m3s - outflow_m3s) * spec.horizon.step_s / M3_PER_HM3
    if any(other.spill_to == lake.name for other in spec.lakes):
        most = most + np.inf
    for step in range(spec.horizon.steps):
        low[step + 1] = max(low[step + 1], min(low[step] + least[step], high[step + 1]))
        high[step + 1] = min(high[step + 1], high[step] + most[step])
    for step in range(spec.horizon.steps - 1, 0, -1):
        low[step] = max(low[step], low[step + 1] - most[step])
    slacks = np.append(0.0, np.full(spec.horizon.steps, slack))
    return np.array([low - slacks, high + slacks])


def _heads(
    spec: WaterwaySpec, flows: dict[str, Floats], volumes: dict[str, Floats]
) -> dict[str, Floats]:
    """Carry the lakes' levels along the open conduits."""
    heads = {
        name: np.outer([-np.inf, np.inf], np.ones(spec.horizon.steps)) for name in spec.junctions
    }
    for lake in spec.lakes:
        curve = lake.level_volume
        heads[lake.name] = np.interp(volumes[lake.name][:, :-1], curve.y, curve.x)
    falls, sides = [], np.array([[-1.0], [1.0]])
    for conduit in spec.conduits:
        # No slower flow, of whatever regime, loses more than a well turbulent one.
        size = np.maximum(sides * flows[conduit.name], 2 * turbulent_m3s(spec, conduit))
        is_known = np.isfinite(size) & (spec.is_open(conduit) > 0)
        size = np.where(is_known, size, 1.0)
        loss = np.where(is_known, resistance(spec, conduit, size) * size**2, np.inf)
        falls.append((conduit, sides * (loss + HEAD_SLACK_M)))
    for _ in range(min(len(spec.junctions), MOST_SWEEPS)):
        for conduit, fall in falls:
            if conduit.to in spec.junctions:
                _narrow(heads[conduit.to], heads[conduit.from_] - fall[::-1])
            if conduit.from_ in spec.junctions:
                _narrow(heads[conduit.from_], heads[conduit.to] + fall)
    return heads
