"""Warnings about values that are valid but look like a slip, such as a wrong unit."""

from collections.abc import Iterator

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.reporting.key_figures import site_sizes, total_inflows_m3s
from evohydro.models.cascade.reporting.uphill import uphill_at_start
from evohydro.models.cascade.spec import CascadeSpec, Lake, UnitGroup
from evohydro.models.plausibility import outside_horizon

_MARGIN = 0.05
"""The share by which a rough head or power may pass a limit unremarked."""


def plausibility_warnings(spec: CascadeSpec) -> list[str]:
    warnings = [warning for site in site_sizes(spec) for warning in site.warnings()]
    inflows = total_inflows_m3s(spec)
    levels = {lake.name: _reachable_m(spec, lake, inflows[lake.name]) for lake in spec.lakes}
    for lake in spec.lakes:
        warnings += _start_warnings(lake)
        for group in spec.groups_of[lake.name]:
            warnings += _outage_warnings(spec, group)
            warnings += _table_warnings(group, levels)
            warnings += _standstill_warnings(spec, group, levels)
            warnings += _efficiency_warnings(group)
    return list(dict.fromkeys([*warnings, *uphill_at_start(spec)]))


def _reachable_m(spec: CascadeSpec, lake: Lake, inflow_m3s: Floats) -> Floats:
    """About the lowest and the highest level that inflow and machines can bring, without spill."""
    taking_m3s = giving_m3s = 0.0
    for group in spec.groups:
        unit, count = group.unit_type, group.count
        turbined, pumped = count * unit.max_flow.y.max(), count * unit.pump_flow.y.max()
        if group.lake is lake:
            taking_m3s, giving_m3s = taking_m3s + turbined, giving_m3s + pumped
        elif group.route.to == lake.name:
            taking_m3s, giving_m3s = taking_m3s + pumped, giving_m3s + turbined
    own_m3s = lake.inflow_m3s.values - lake.withdrawal_m3s.values
    net_m3s = np.array([own_m3s - taking_m3s, np.maximum(own_m3s + giving_m3s, inflow_m3s)])
    volumes_hm3 = lake.start_hm3 + net_m3s.cumsum(axis=1) * spec.horizon.step_s / 1e6
    volumes_hm3 = np.append(volumes_hm3.clip(*lake.storage_range_hm3()), lake.start_hm3)
    return lake.level_m([volumes_hm3.min(), volumes_hm3.max()])


def _start_warnings(lake: Lake) -> Iterator[str]:
    for key in lake.given("min_level_m", "max_level_m", "min_volume_hm3", "max_volume_hm3"):
        limit, unit = getattr(lake, key).values[0], key.rpartition("_")[2]
        start = lake.start_m if unit == "m" else lake.start_hm3
        side, beyond = ("above", start - limit) if "max" in key else ("below", limit - start)
        if beyond > 1e-9:
            effect = "pays" if key in lake.limit_prices else "is infeasible"
            yield (
                f"{lake.name}: it starts at {start:.7g} {unit}, {side} {key} ({limit:.7g} {unit}), "
                f"so a schedule {effect} unless it is back by the first step's end; check both."
            )


def _outage_warnings(spec: CascadeSpec, group: UnitGroup) -> Iterator[str]:
    owners = (group.plant.name or group.lake.name, group.plant), (group.name, group.block)
    for name, block in owners:
        for index, outage in enumerate(block.outages):
            what = f"{name}: outages[{index}]"
            yield from outside_horizon(what, outage.start, outage.end, spec.horizon)


def _table_warnings(group: UnitGroup, levels: dict[str, Floats]) -> Iterator[str]:
    turbine = group.unit_type.turbine
    if not turbine or not turbine.head_m:
        return
    low_m, high_m = _net_heads_m(group, levels)
    first_m, last_m = turbine.head_m[0], turbine.head_m[-1]
    if low_m < first_m * (1 - _MARGIN) or high_m > last_m * (1 + _MARGIN):
        effect = "the nearest row is used beyond it"
        if low_m < (least_m := group.unit_type.least_head_m) and least_m:
            effect += f", and below {least_m:.4g} m the unit cannot run"
        yield (
            f"{group.name}: its head can be {low_m:.4g} to {high_m:.4g} m, but the table of "
            f"'{group.type_name}' covers {first_m:g} to {last_m:g} m, so {effect}; "
            "check the levels, or extend head_m."
        )


def _standstill_warnings(
    spec: CascadeSpec, group: UnitGroup, levels: dict[str, Floats]
) -> Iterator[str]:
    """Machines that the search would leave standing, with no word of why."""
    unit, turbine, head_m = group.unit_type, group.unit_type.turbine, spec.initial_head_m(group)
    for machine, is_impossible in (
        ("turbine", turbine and turbine.power_curve_mw and head_m < unit.least_head_m),
        ("pump", unit.variable_speed and head_m > unit.most_pump_head_m),
    ):
        if is_impossible:
            yield (
                f"{group.name}: at a head of {head_m:.4g} m, the {machine}'s power_curve_mw is an "
                "efficiency over 1, so it cannot run there; check the curve and the levels."
            )
    _, most_mw = unit.full_load(np.fmax(head_m, _net_heads_m(group, levels)[1]))
    if turbine and turbine.min_power_mw > most_mw * (1 + _MARGIN):
        yield (
            f"{group.name}: min_power_mw, {turbine.min_power_mw:g}, is above the {most_mw:.4g} MW "
            "of its full load, so it cannot generate; check that it is in MW, for one unit."
        )


def _net_heads_m(group: UnitGroup, levels: dict[str, Floats]) -> Floats:
    """The lowest and the highest, for one unit at its rated flow."""
    lake, plant, flow_m3s = group.lake, group.plant, group.unit_type.rated_flow_m3s
    tailwater_m = lake.filled(lake.tailwater_level_m, np.nan)
    below_m = levels[to] if (to := group.route.to) else [tailwater_m.min(), tailwater_m.max()]
    tail_m = np.fmax(below_m, np.nan if plant.outlet_level_m is None else plant.outlet_level_m)
    gross_m = np.full(2, plant.head_m) if plant.head_m else levels[lake.name] - tail_m[::-1]
    lost_m = group.unit_type.installed_head_loss_m + plant.penstock_loss_s2_per_m5 * flow_m3s**2
    rise_m = np.interp(flow_m3s, plant.tailwater_rise_m.x, plant.tailwater_rise_m.y)
    return np.asarray(gross_m - lost_m - rise_m)


def _efficiency_warnings(group: UnitGroup) -> Iterator[str]:
    unit = group.unit_type
    for key, machine in (("generator_efficiency", unit.turbine), ("motor_efficiency", unit.pump)):
        if machine and machine.power_curve_mw and (value := getattr(unit, key)) != 1:
            yield (
                f"{group.type_name}: {key}, {value:g}, has no effect, since power_curve_mw is "
                "power at the grid; remove it, and include it in the curve."
            )
