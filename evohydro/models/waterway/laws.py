"""The head that each kind of link takes from the water, and a machine's power."""

import math

from evohydro.arrays import Floats, Record
from evohydro.compiler import hot
from evohydro.models.waterway.network import GOVERNED, PIPE, PUMP, VALVE
from evohydro.physics.machines import water_power_mw
from evohydro.physics.pipes import friction

# Keeps the split of a flow between two loss-free valves defined. In m per m3/s.
LEAST_SLOPE = 1e-11


@hot
def curve_at(curves: Floats, row: int, flow_m3s: float) -> tuple[float, float]:
    """The value and slope of the piecewise polynomial that begins in this row."""
    while flow_m3s > curves[row, 0]:  # a curve's last piece reaches to infinity
        row += 1
    value = slope = 0.0
    for column in range(1, curves.shape[1]):
        slope = slope * flow_m3s + value
        value = value * flow_m3s + curves[row, column]
    return value, slope


@hot
def head_lost(link: Record, curves: Floats, flow_m3s: float) -> tuple[float, float]:
    """The fall in head from the link's start to its end, and its slope against the flow."""
    if link.kind == GOVERNED:
        return 0.0, 0.0  # its head is the surplus of its loop
    if link.kind > VALVE:
        return curve_at(curves, link.loss_curve, flow_m3s)
    resistance = slope = LEAST_SLOPE
    if link.kind == PIPE:
        secant, tangent = friction(abs(flow_m3s) * link.reynolds_per_m3s, link.relative_roughness)
        resistance, slope = link.viscous_loss * secant, link.viscous_loss * tangent
    if link.minor_loss > 0.0:
        # |Q|, rounded off near zero so that still water has a slope.
        size = math.sqrt(flow_m3s * flow_m3s + link.creep_m3s * link.creep_m3s)
        resistance += link.minor_loss * size
        slope += link.minor_loss * (size + flow_m3s * flow_m3s / size)
    return resistance * flow_m3s, slope


@hot
def machine_power_mw(link: Record, curves: Floats, flow_m3s: float, head_m: float) -> float:
    """Power given by a turbine or, negative, taken by a pump (eq. 5 and 7)."""
    efficiency, _ = curve_at(curves, link.efficiency_curve, flow_m3s)
    water_mw = water_power_mw(flow_m3s, head_m)
    return -water_mw / efficiency if link.kind == PUMP else water_mw * efficiency
