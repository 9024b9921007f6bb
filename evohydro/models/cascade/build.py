"""Turns a validated cascade into the arrays that the kernels read."""

import numpy as np

from evohydro.arrays import Floats, Record, Records
from evohydro.inputs.curves import Curve
from evohydro.models.cascade.river import CELL, LAKE, LEVEL_SLACK_M, LIMIT, NONE, River
from evohydro.models.cascade.spec import CascadeSpec, Lake, Plant, UnitType
from evohydro.physics.curves import Pack


def build_river(spec: CascadeSpec) -> River:
    order, horizon, pack = spec.upstream_first, spec.horizon, Pack()
    names = [lake.name for lake in order]
    lakes = np.zeros(len(order), LAKE)
    limits = np.zeros((horizon.steps + 1, len(order)), LIMIT)
    for i, lake in enumerate(order):
        lakes[i]["below"] = NONE if lake.to is None else names.index(lake.to)
        _describe_lake(lakes[i], spec, lake, pack)
        if lake.plant and (unit := spec.unit_type(lake)):
            _describe_plant(lakes[i], lake.plant, unit, pack)
        _set_flow_limits(limits[1:, i], spec, lake)
        _set_level_limits(limits[1:, i], spec, lake)
    return River(lakes, limits, pack.array(), horizon.step_h, horizon.steps_per_day)


def build_start(spec: CascadeSpec) -> Records:
    """Row 0 of every plan."""
    start = np.zeros(len(spec.lakes), CELL)
    for cell, lake in zip(start, spec.upstream_first, strict=True):
        cell["level"] = lake.initial_level_m
        cell["volume"] = _volume(spec, lake, lake.initial_level_m)
        cell["flow"] = lake.initial_release_m3s or 0.0
        if lake.plant:
            cell["units"] = lake.plant.initial_generating_units
            cell["pumps"] = lake.plant.initial_pumping_units
    return start


def _volume(spec: CascadeSpec, lake: Lake, level_m: Floats | float) -> Floats:
    curve = lake.level_volume
    return np.asarray(np.interp(level_m, curve.x, curve.y) * 1e6 / spec.horizon.step_s)


def _describe_lake(entry: Record, spec: CascadeSpec, lake: Lake, pack: Pack) -> None:
    levels = lake.level_volume.x
    volumes = _volume(spec, lake, levels)
    entry["level_at"], entry["volume_at"] = pack.curve(volumes, levels), pack.curve(levels, volumes)
    entry["area"] = np.ptp(volumes) / np.ptp(levels)
    entry["volume_slack"] = LEVEL_SLACK_M * np.min(np.diff(volumes) / np.diff(levels))
    entry["lag"], entry["late_share"] = spec.delay_steps(lake)
    entry["end_value"] = (lake.end_water_value_per_hm3 or 0.0) * spec.horizon.step_s / 1e6


def _describe_plant(entry: Record, plant: Plant, unit: UnitType, pack: Pack) -> None:
    def place(curve: Curve | None) -> int:
        return NONE if curve is None else pack.curve(curve.x, curve.y)

    entry["start_cost"] = plant.start_cost
    entry["tailwater_rise"] = place(plant.tailwater_rise_m)
    entry["suction_drop"] = place(plant.suction_drop_m)
    entry["installed_flow"] = unit.installed_flow_m3s
    entry["head_loss"] = unit.installed_head_loss_m
    entry["min_flow"], entry["max_flow"] = place(unit.min_flow), place(unit.max_flow)
    entry["pump_flow"] = place(unit.pump_flow)
    entry["usual_turbine_flow"] = unit.max_flow.y.max()
    entry["usual_pump_flow"] = unit.pump_flow.y.mean()
    entry["power_table"] = entry["pump_power"] = NONE
    if turbine := unit.turbine:
        entry["turbine_efficiency"] = unit.generator_efficiency * (turbine.efficiency or 1.0)
        if turbine.flow_m3s and turbine.head_m and turbine.power_mw:
            entry["power_table"] = pack.table(turbine.flow_m3s, turbine.head_m, turbine.power_mw)
    if pump := unit.pump:
        entry["pump_efficiency"] = unit.motor_efficiency * (pump.efficiency or 1.0)
        entry["pump_power"] = place(pump.power_mw)


def _set_flow_limits(limits: Records, spec: CascadeSpec, lake: Lake) -> None:
    limits["price"], limits["pumping_price"] = spec.price_per_mwh.values, spec.pumping_price
    limits["inflow"] = lake.inflow_m3s.values - lake.withdrawal_m3s.values
    limits["tailwater_level"] = lake.tailwater_level_m.values if lake.tailwater_level_m else np.nan
    limits["turbines"] = spec.most_generating_units(lake)
    limits["pumps"] = spec.most_pumping_units(lake)
    limits["max_spill"] = lake.most_spill_m3s
    limits["ramp"] = lake.most_ramp_m3s_per_h * spec.horizon.step_h
    limits["min_release"] = lake.min_release_m3s.values
    limits["max_release"] = lake.most_release_m3s
    limits["ramp_floor"] = -_ramp_ahead(-lake.min_release_m3s.values, limits["ramp"])
    limits["ramp_ceiling"] = _ramp_ahead(_most_release(limits, spec, lake), limits["ramp"])


def _most_release(limits: Records, spec: CascadeSpec, lake: Lake) -> Floats:
    unit = spec.unit_type(lake)
    through_turbines = limits["turbines"] * (unit.max_flow.y.max() if unit else 0.0)
    return np.asarray(np.minimum(limits["max_release"], through_turbines + limits["max_spill"]))


def _ramp_ahead(most: Floats, ramp: Floats) -> Floats:
    """The most in each step from which the ramp can still get under every later limit."""
    ceiling = most.copy()
    for t in np.flatnonzero(np.isfinite(ramp[1:]))[::-1]:
        ceiling[t] = min(ceiling[t], ceiling[t + 1] + ramp[t + 1])
    return ceiling


def _set_level_limits(limits: Records, spec: CascadeSpec, lake: Lake) -> None:
    horizon, tolerance = spec.horizon, spec.level_tolerance_m
    limits["min_volume"] = _volume(spec, lake, lake.lowest_m)
    limits["max_volume"] = _volume(spec, lake, lake.highest_m)
    end_m = np.full(horizon.steps, np.nan)
    end_m[-1] = np.nan if lake.end_target_m is None else lake.end_target_m
    for kind, target_m in (("programme", spec.programme_m(lake)), ("end", end_m)):
        for side, sign in (("low", -1), ("high", 1)):
            level_m = target_m + sign * tolerance
            # A programme may leave the table, where it must stay out of reach.
            beyond_m = level_m - np.clip(level_m, *lake.level_volume.x[[0, -1]])
            area = np.ptp(_volume(spec, lake, lake.level_volume.x)) / np.ptp(lake.level_volume.x)
            volume = _volume(spec, lake, level_m) + beyond_m * area
            limits[f"{kind}_{side}"] = np.where(np.isnan(target_m), sign * np.inf, volume)
    most = np.inf if lake.max_daily_level_change_m is None else lake.max_daily_level_change_m
    limits["max_level_change"] = np.where(horizon.ends_day, most, np.inf)
    limits["day_start"] = np.searchsorted(horizon.day, horizon.day)
