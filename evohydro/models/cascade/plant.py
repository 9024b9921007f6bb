"""One plant in one step: heads, flow limits and power (eq. 8-10)."""

from evohydro.arrays import Floats, Record
from evohydro.compiler import compiled, inner
from evohydro.models.cascade.river import NONE
from evohydro.physics.curves import bilinear, interpolate
from evohydro.physics.machines import head_loss_m, water_power_mw

_ITERATIONS = 40
_FLOW_MARGIN = 1e-5
"""Flows are set this share inside their limits, so that a slight change of head breaks none."""


@inner
def turbine_head(curves: Floats, lake: Record, gross: float, flow: float, units: int) -> float:
    loss = head_loss_m(flow / units, lake.installed_flow, lake.head_loss)
    return gross - loss - interpolate(curves, lake.tailwater_rise, flow)


@inner
def turbine_power(curves: Floats, lake: Record, head: float, flow: float, units: int) -> float:
    if lake.power_table == NONE:
        return float(lake.turbine_efficiency * water_power_mw(flow, max(head, 0.0)))
    one_unit = bilinear(curves, lake.power_table, flow / units, head)
    return float(lake.turbine_efficiency * units * one_unit)


@inner
def turbine_range(curves: Floats, lake: Record, gross: float, units: int) -> tuple[float, float]:
    """The least and the most that so many units can pass, each at the head it leaves them."""
    least = _flow_on_limit(curves, lake, lake.min_flow, gross, units)
    most = _flow_on_limit(curves, lake, lake.max_flow, gross, units)
    margin = min(_FLOW_MARGIN * most, max(most - least, 0.0) / 2)
    return least + margin, most - margin


@inner
def _flow_on_limit(curves: Floats, lake: Record, limit: int, gross: float, units: int) -> float:
    flow = units * interpolate(curves, limit, gross)
    for iteration in range(_ITERATIONS):
        head = turbine_head(curves, lake, gross, flow, units)
        change = units * interpolate(curves, limit, head) - flow
        flow += change * damping(iteration)
        if abs(change) <= _FLOW_MARGIN * flow:
            break
    return flow


@inner
def pump_head(curves: Floats, lake: Record, gross: float, flow: float, pumps: int) -> float:
    loss = head_loss_m(flow / pumps, lake.installed_flow, lake.head_loss)
    return gross + loss + interpolate(curves, lake.suction_drop, flow)


@inner
def pump_power(curves: Floats, lake: Record, head: float, flow: float, pumps: int) -> float:
    if lake.pump_power == NONE:
        return float(water_power_mw(flow, max(head, 0.0)) / lake.pump_efficiency)
    return float(pumps * interpolate(curves, lake.pump_power, head) / lake.pump_efficiency)


@inner
def pumped_flow(curves: Floats, lake: Record, gross: float, pumps: int) -> float:
    """What so many pumps lift against this gross head and their own losses."""
    flow = pumps * interpolate(curves, lake.pump_flow, gross)
    for iteration in range(_ITERATIONS if pumps else 0):
        head = pump_head(curves, lake, gross, flow, pumps)
        change = pumps * interpolate(curves, lake.pump_flow, head) - flow
        flow += change * damping(iteration)
        if abs(change) <= _FLOW_MARGIN * flow:
            break
    return flow


@compiled
def damping(iteration: int) -> float:
    """Whole steps at first, then shorter ones, which also settle on a steep curve."""
    return 1.0 if iteration < 6 else 0.5 if iteration < 20 else 0.2
