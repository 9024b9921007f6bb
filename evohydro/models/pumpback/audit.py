"""Checks a schedule's table against the spec, sharing no formula with the kernels."""

import math

import numpy as np
import pandas as pd

from evohydro.arrays import Flags, Floats
from evohydro.inputs.series import Series
from evohydro.models.audit import Audit, Violation, last_step
from evohydro.models.pumpback.component_spec import Hydrokinetic, Pump, limit_values
from evohydro.models.pumpback.spec import PumpbackSpec

_MW_PER_M3S_AND_M = 9.81e-3
_TOLERANCE = 1e-5

Columns = dict[str, Floats]


def audit(spec: PumpbackSpec, schedule: pd.DataFrame) -> list[Violation]:
    columns = {str(name): schedule[name].to_numpy(float) for name in schedule if name != "time"}
    checks = [_dam(spec, columns), _turbine(spec, columns), _hydrokinetic(spec, columns)]
    checks.append(_grid(spec, columns))
    checks += [_pump(spec, columns, index) for index in range(len(spec.pumps))]
    checks += [_tank(spec, columns, index) for index in range(len(spec.tanks))]
    return [violation for check in checks for violation in check.violations]


def audit_objectives(spec: PumpbackSpec, schedule: pd.DataFrame) -> dict[str, float]:
    horizon, last = spec.horizon, spec.pumps[-1]
    on = schedule[[f"{pump.name}.on" for pump in spec.pumps]] > 0.5
    before = on.shift(fill_value=False)
    before.iloc[0] = [pump.initial_run_h > 0 for pump in spec.pumps]
    grid_mw, hydrokinetic_mw = schedule["grid.to_pumps_mw"], schedule["hydrokinetic.to_pumps_mw"]
    return {
        "grid_energy_mwh": math.fsum(grid_mw) * horizon.step_h,
        "pump_starts": float((on & ~before).to_numpy().sum()),
        "restored_volume_m3": math.fsum(schedule[f"{last.name}.flow_m3s"]) * horizon.step_s,
        "hydrokinetic_energy_mwh": math.fsum(hydrokinetic_mw) * horizon.step_h,
    }


def _between(
    check: Audit, key: str, found: Floats, least: Series, most: Series | None, unit: str
) -> None:
    check.at_least(f"min_{key}", found, least.values, unit)
    check.at_most(f"max_{key}", found, limit_values(most), unit)


def _dam(spec: PumpbackSpec, columns: Columns) -> Audit:
    check, dam, table = Audit(spec.horizon, "dam", 1e-6), spec.dam, spec.dam.level_volume
    level_m, volume_hm3 = columns["dam.level_m"], columns["dam.volume_hm3"]
    spill_m3s, pumped_m3s = columns["dam.spill_m3s"], columns[f"{spec.pumps[-1].name}.flow_m3s"]
    net_m3s = dam.inflow_m3s.values + pumped_m3s - columns["turbine.flow_m3s"] - spill_m3s
    balance_hm3 = (dam.initial_m3 + np.cumsum(net_m3s) * spec.horizon.step_s) / 1e6
    check.equal("water balance", volume_hm3, balance_hm3, "hm3")
    tabled_m = np.interp(volume_hm3, table.y, table.x)
    check.equal("level_volume", level_m.clip(table.x[0], table.x[-1]), tabled_m, "m")
    check.at_least("min_level_m", level_m, dam.lowest_m, "m")
    check.at_most("max_level_m", level_m, dam.highest_m, "m")
    check.at_least("spill", spill_m3s, 0, "m3/s")
    if (end_m := dam.min_end_level_m) is not None:
        check.at_least("min_end_level_m", level_m, end_m, "m", last_step(spec.horizon))
    return check


def _turbine(spec: PumpbackSpec, columns: Columns) -> Audit:
    check, turbine = Audit(spec.horizon, "turbine", _TOLERANCE), spec.turbine
    flow_m3s, power_mw = columns["turbine.flow_m3s"], columns["turbine.power_mw"]
    before_hm3 = np.append(spec.dam.initial_m3 / 1e6, columns["dam.volume_hm3"][:-1])
    before_m = np.interp(before_hm3, spec.dam.level_volume.y, spec.dam.level_volume.x)
    head_m = turbine.head_m or before_m - limit_values(turbine.tailwater_level_m)
    check.equal("head", columns["turbine.head_m"], head_m, "m")
    check.equal("power", power_mw, _MW_PER_M3S_AND_M * turbine.efficiency * head_m * flow_m3s, "MW")
    _between(check, "flow_m3s", flow_m3s, turbine.min_flow_m3s, turbine.max_flow_m3s, "m3/s")
    _between(check, "power_mw", power_mw, turbine.min_power_mw, turbine.max_power_mw, "MW")
    return check


def _available_mw(limits: Hydrokinetic) -> Floats:
    if (rotor := limits.rotor) and limits.water_speed_m_s and limits.units:
        shares = rotor.power_coefficient * rotor.efficiency
        unit_kw = rotor.area_m2 * limits.water_speed_m_s.values**3 * shares / 2
        return np.asarray(limits.units * unit_kw.clip(0, rotor.rated_power_kw) / 1e3)
    return limit_values(limits.power_mw)


def _hydrokinetic(spec: PumpbackSpec, columns: Columns) -> Audit:
    check, limits = Audit(spec.horizon, "hydrokinetic", _TOLERANCE), spec.hydrokinetic
    output_mw, export_mw, pumps_mw = (
        columns[f"hydrokinetic.{name}_mw"] for name in ("power", "to_grid", "to_pumps")
    )
    most_mw = _available_mw(limits)
    check.equal("power balance", export_mw + pumps_mw, output_mw, "MW")
    check.at_most("available power", output_mw, most_mw, "MW")
    if limits.units:
        whole = columns["hydrokinetic.running_units"].round()
        check.equal("whole units", output_mw, whole * most_mw / limits.units, "MW")
    _between(check, "output_mw", output_mw, limits.min_output_mw, limits.max_output_mw, "MW")
    _between(check, "to_grid_mw", export_mw, limits.min_to_grid_mw, limits.max_to_grid_mw, "MW")
    _between(check, "to_pumps_mw", pumps_mw, limits.min_to_pumps_mw, limits.max_to_pumps_mw, "MW")
    return check


def _grid(spec: PumpbackSpec, columns: Columns) -> Audit:
    check, grid = Audit(spec.horizon, "grid", _TOLERANCE), spec.grid
    import_mw = columns["grid.to_pumps_mw"]
    served_mw = columns["turbine.power_mw"] + columns["hydrokinetic.to_grid_mw"]
    check.equal("load_mw", served_mw, spec.load_mw.values, "MW")
    demand_mw = sum(columns[f"{pump.name}.power_mw"] for pump in spec.pumps)
    supply_mw = import_mw + columns["hydrokinetic.to_pumps_mw"]
    check.equal("pump power balance", supply_mw, demand_mw, "MW")
    _between(check, "to_pumps_mw", import_mw, grid.min_to_pumps_mw, grid.max_to_pumps_mw, "MW")
    return check


def _rating_mw(pump: Pump) -> float:
    return _MW_PER_M3S_AND_M * pump.flow_m3s * pump.head_m / pump.efficiency


def _is_due(spec: PumpbackSpec, pump: Pump) -> Flags:
    """The steps that are left of a minimum run which began before the horizon."""
    so_far = math.ceil(pump.initial_run_h / spec.horizon.step_h - 1e-9)
    run_h = (so_far + np.arange(spec.horizon.steps) + 1e-9) * spec.horizon.step_h
    return np.asarray((run_h < pump.min_up_h) & (so_far > 0))


def _has_tripped(spec: PumpbackSpec) -> Flags:
    """From the first step in which the supply cannot carry the pumps that are due to run."""
    limits = spec.hydrokinetic
    output_mw = np.minimum(_available_mw(limits), limit_values(limits.max_output_mw))
    own_mw = (output_mw - limits.min_to_grid_mw.values).clip(
        0, limit_values(limits.max_to_pumps_mw)
    )
    due_mw = sum(_is_due(spec, pump) * _rating_mw(pump) for pump in spec.pumps)
    return np.logical_or.accumulate(
        due_mw > own_mw + limit_values(spec.grid.max_to_pumps_mw) + 1e-9
    )


def _pump(spec: PumpbackSpec, columns: Columns, index: int) -> Audit:
    pump = spec.pumps[index]
    check, on = Audit(spec.horizon, pump.name, _TOLERANCE), columns[f"{pump.name}.on"]
    check.equal("on or off", on, on > 0.5, "")
    check.equal("flow_m3s", columns[f"{pump.name}.flow_m3s"], on * pump.flow_m3s, "m3/s")
    check.equal("power", columns[f"{pump.name}.power_mw"], on * _rating_mw(pump), "MW")
    run_h, key = np.full(on.size, math.inf), pump.spelling("min_up_h")
    for first, end in np.flatnonzero(np.diff(on > 0.5, prepend=False, append=False)).reshape(-1, 2):
        if end < on.size and (first or not pump.initial_run_h):
            run_h[first:end] = (end - first) * spec.horizon.step_h
    if pump.initial_run_h:
        is_due = _is_due(spec, pump) & ~_has_tripped(spec)
        check.at_least(f"{key}, after initial_run_h", on, 1, "", is_due)
    check.at_least(key, run_h.clip(max=pump.min_up_h), pump.min_up_h, "h")
    return check


def _tank(spec: PumpbackSpec, columns: Columns, index: int) -> Audit:
    tank = spec.tanks[index]
    check, level_m = Audit(spec.horizon, tank.name, _TOLERANCE), columns[f"{tank.name}.level_m"]
    filling, emptying = (columns[f"{pump.name}.flow_m3s"] for pump in spec.pumps[index : index + 2])
    rise_m = np.cumsum(filling - emptying) * spec.horizon.step_s / tank.surface_m2
    check.equal("water balance", level_m, tank.initial_level_m + rise_m, "m")
    check.at_least("min_level_m", level_m, tank.min_level_m, "m")
    check.at_most("max_level_m", level_m, tank.max_level_m, "m")
    if (end_m := tank.min_end_level_m) is not None:
        check.at_least("min_end_level_m", level_m, end_m, "m", last_step(spec.horizon))
    return check
