"""A plant with all its turbines at full load, after its losses of head and within their ratings."""

from typing import NamedTuple

import numpy as np

from evohydro.inputs.curves import continued
from evohydro.models.cascade.spec.network import UnitGroup

_FLOWS, _ZOOMS = 257, 5
"""The most flow is sought among so many, and then again between the two that enclose it."""
_ROUNDS = 8
"""Unequal units share losses, so each is loaded again as the others' flows become known."""


class FullLoad(NamedTuple):
    """Of one unit."""

    flow_m3s: float
    power_mw: float


def full_loads(groups: list[UnitGroup], gross_head_m: float) -> dict[UnitGroup, FullLoad]:
    """For the groups of one plant. The head is NaN where there are no levels."""
    loads = dict.fromkeys(groups, FullLoad(0.0, 0.0))
    for _ in range(_ROUNDS):
        before = dict(loads)
        for group in (each for each in groups if each.unit_type.turbine):
            others = sum(each.count * loads[each].flow_m3s for each in groups if each is not group)
            loads[group] = _full_load(group, gross_head_m, others)
        if len(groups) == 1 or loads == before:
            break
    return loads


def _full_load(group: UnitGroup, gross_head_m: float, other_flow_m3s: float) -> FullLoad:
    unit, plant, turbine = group.unit_type, group.plant, group.unit_type.turbine
    assert turbine
    most_flow, rise = unit.max_flow, plant.tailwater_rise_m
    low, high = 0.0, float(most_flow.y.max())
    for _ in range(_ZOOMS):
        flow = np.linspace(low, high, _FLOWS)
        total = group.count * flow + other_flow_m3s
        rise_m = np.interp(total, rise.x, rise.y)
        if plant.tailwater_includes_spill and rise.x.size > 1:
            beyond_m = continued(rise.x, rise.y, total).clip(min=rise.y[-1])
            rise_m = np.where(total > rise.x[-1], beyond_m, rise_m)
        head_m = gross_head_m - rise_m - plant.penstock_loss_s2_per_m5 * total**2
        head_m -= unit.installed_head_loss_m * (flow / unit.rated_flow_m3s) ** 2
        power = unit.power_mw(flow, head_m)
        is_barred = flow > np.interp(np.nan_to_num(head_m), most_flow.x, most_flow.y)
        is_barred |= power > (turbine.max_power_mw or np.inf)
        for values, zones in (
            (flow, turbine.forbidden_flow_m3s),
            (power, turbine.forbidden_power_mw),
        ):
            for start, end in zones:
                is_barred |= (start < values) & (values < end)
        last = int(np.flatnonzero(~is_barred).max(initial=0))
        if last == _FLOWS - 1:
            break
        low, high = flow[last : last + 2]
    return FullLoad(float(flow[last]), float(power[last]))
