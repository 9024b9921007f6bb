"""Checks a schedule against the spec, sharing no code with the simulator."""

import numpy as np
import pandas as pd

from evohydro.arrays import Flags, Floats
from evohydro.models.audit import Audit, Violation, last_step
from evohydro.models.microgrid.spec import Diesel, MicrogridSpec

Columns = dict[str, Floats]


def audit(spec: MicrogridSpec, schedule: pd.DataFrame) -> list[Violation]:
    columns = {str(name): schedule[name].to_numpy(float) for name in schedule if name != "time"}
    checks = [
        _load(spec, columns),
        *(_diesel(spec, columns, *each) for each in spec.named_sets.items()),
        _machines(spec, columns),
        _reservoir(spec, columns),
    ]
    return [violation for check in checks for violation in check.violations]


def audit_objectives(spec: MicrogridSpec, schedule: pd.DataFrame) -> dict[str, float]:
    step_h, starts, running = spec.horizon.step_h, 0, 0
    cost = schedule["storage.turbine_kw"].to_numpy(float) * step_h * spec.store.wear_cost_per_kwh
    for name, diesel in spec.named_sets.items():
        on = schedule[f"{name}.running"].to_numpy(float) > 0.5
        fuel_l = _burnt_l(diesel, on, schedule[f"{name}.power_kw"].to_numpy(float), step_h)
        cost += fuel_l * diesel.fuel_price_per_l.values
        starts, running = starts + int(_started(diesel, on).sum()), running + int(on.sum())
    if price := spec.unserved_price_per_kwh:
        cost += schedule["load.unserved_kw"].to_numpy(float) * step_h * price.values
    return {
        "fuel_cost": float(cost.sum()),
        "diesel_starts": float(starts),
        "diesel_hours": running * step_h,
    }


def _started(diesel: Diesel, on: Flags) -> Flags:
    return np.asarray(on & ~np.append(diesel.initially_running, on[:-1]))


def _burnt_l(diesel: Diesel, on: Flags, power_kw: Floats, step_h: float) -> Floats:
    curve = diesel.fuel_l_per_h
    running_l = np.polyval([curve.a, curve.b, curve.c], power_kw) * on * step_h
    return np.asarray(running_l + _started(diesel, on) * diesel.start_fuel_l)


def _load(spec: MicrogridSpec, columns: Columns) -> Audit:
    check, demand = Audit(spec.horizon, "load"), spec.load_kw.values
    unserved, dumped = columns["load.unserved_kw"], columns["dump.power_kw"]
    hydrokinetic, other = columns["hydrokinetic.power_kw"], columns["other_renewable.power_kw"]
    check.equal("hydrokinetic power", hydrokinetic, _hydrokinetic_kw(spec), "kW")
    check.equal("other_renewable_kw", other, spec.other_renewable_kw.values, "kW")
    diesel = sum(columns[f"{name}.power_kw"] for name in spec.named_sets)
    given = hydrokinetic + other + diesel + columns["storage.turbine_kw"]
    taken = demand - unserved + columns["storage.pump_kw"] + dumped
    check.equal("power balance", given, taken, "kW")
    check.at_least("dumped power", dumped, 0, "kW")
    check.at_least("unserved power", unserved, 0, "kW")
    if spec.unserved_price_per_kwh:
        check.at_least("served power", demand - unserved, 0, "kW")
    else:
        check.at_least("load_kw", demand - unserved, demand, "kW")
    return check


def _hydrokinetic_kw(spec: MicrogridSpec) -> Floats:
    if not (units := spec.hydrokinetic):
        return np.zeros(spec.horizon.steps)
    if units.rated_speed_m_s:
        kw_per_cubed_speed = (units.rated_power_kw or 0) / units.rated_speed_m_s**3
    else:
        shares = (units.power_coefficient or 0) * (units.efficiency or 0)
        kw_per_cubed_speed = (units.swept_area_m2 or 0) * shares / 2
    return (kw_per_cubed_speed * units.water_speed_m_s.values**3).clip(0, units.rated_power_kw)


def _diesel(spec: MicrogridSpec, columns: Columns, name: str, diesel: Diesel) -> Audit:
    check, step_h = Audit(spec.horizon, name), spec.horizon.step_h
    power, on = columns[f"{name}.power_kw"], columns[f"{name}.running"] > 0.5
    check.equal("on or off", columns[f"{name}.running"], on.astype(float), "")
    check.equal("no power while off", power, 0, "kW", where=~on)
    check.at_least("min_power_kw", power, diesel.min_power_kw, "kW", where=on)
    check.at_most("rated_power_kw", power, diesel.rated_power_kw * diesel.efficiency, "kW")
    check.equal("fuel_l_per_h", columns[f"{name}.fuel_l"], _burnt_l(diesel, on, power, step_h), "l")
    # How long the run had lasted, in each step that ends one.
    hours = np.arange(len(on)) * step_h
    before_h = diesel.initial_run_h if diesel.rated_power_kw else None  # an outage ends a run
    before_h = np.inf if before_h is None else before_h
    run_h = hours - np.maximum.accumulate(np.where(_started(diesel, on), hours, -before_h))
    stops = ~on & np.append(diesel.initially_running, on[:-1])
    check.at_least(diesel.spelling("min_up_h"), run_h, diesel.min_up_h, "h", where=stops)
    return check


def _machines(spec: MicrogridSpec, columns: Columns) -> Audit:
    check = Audit(spec.horizon, "storage")
    pump, turbine = columns["storage.pump_kw"], columns["storage.turbine_kw"]
    check.at_least("pump power", pump, 0, "kW")
    check.at_least("turbine power", turbine, 0, "kW")
    check.at_most("max_pump_kw", pump, spec.store.max_pump_kw, "kW")
    check.at_most("max_turbine_kw", turbine, spec.store.max_turbine_kw, "kW")
    check.at_most("never pumping and generating at once", np.minimum(pump, turbine), 0, "kW")
    if not spec.diesel_may_pump:
        free = _hydrokinetic_kw(spec) + spec.other_renewable_kw.values
        check.at_most("pumping on renewable power alone", pump, free, "kW")
    return check


def _reservoir(spec: MicrogridSpec, columns: Columns) -> Audit:
    check, storage, hours = Audit(spec.horizon, "storage"), spec.store, spec.horizon.step_h
    energy = columns["storage.energy_kwh"]
    full = storage.capacity_kwh or 9.81 * (storage.volume_m3 or 0) * (storage.head_m or 0) / 3600
    before = np.append(storage.initial_fraction * full, energy[:-1])
    left = before * (1 - storage.leakage_fraction_per_day) ** (1 / spec.horizon.steps_per_day)
    pumped = columns["storage.pump_kw"] * storage.pump_efficiency * hours
    drawn = columns["storage.turbine_kw"] / storage.turbine_efficiency * hours
    check.equal("energy balance", energy, left + pumped - drawn, "kWh")
    check.at_least("min_fraction", energy, storage.min_fraction * full, "kWh")
    check.at_most("max_fraction", energy, storage.max_fraction * full, "kWh")
    if storage.min_end_fraction is not None:
        key, last = storage.spelling("min_end_fraction"), last_step(spec.horizon)
        check.at_least(key, energy, storage.min_end_fraction * full, "kWh", where=last)
    return check
