"""From a dispatch to an `Outcome`: the schedule's table, its objectives and its totals."""

import math
from itertools import accumulate

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.contract import Outcome
from evohydro.models.microgrid import ratings
from evohydro.models.microgrid.arrays import ROUNDING, build_store
from evohydro.models.microgrid.dispatch import Dispatch, diesel_only, load_following, positive_part
from evohydro.models.microgrid.spec import Diesel, MicrogridSpec

_ENERGIES = {
    "load_kwh": "load.demand_kw",
    "hydrokinetic_kwh": "hydrokinetic.power_kw",
    "other_renewable_kwh": "other_renewable.power_kw",
    "diesel_kwh": "",
    "pump_kwh": "storage.pump_kw",
    "turbine_kwh": "storage.turbine_kw",
    "dumped_kwh": "dump.power_kw",
    "unserved_kwh": "load.unserved_kw",
}


def describe(spec: MicrogridSpec, dispatch: Dispatch) -> Outcome:
    schedule, step_h = _table(spec, dispatch), spec.horizon.step_h
    fuel_l, unserved_kwh = _fuel_l(spec, dispatch), schedule["load.unserved_kw"] * step_h
    price = spec.unserved_price_per_kwh
    unserved_cost = float(unserved_kwh @ price.values) if price else 0.0
    fuel_prices = np.column_stack([each.fuel_price_per_l.values for each in spec.sets])
    wear_cost = float(dispatch.turbine_kw.sum() * step_h * spec.store.wear_cost_per_kwh)
    objectives = {
        "fuel_cost": float(np.vdot(fuel_l, fuel_prices)) + unserved_cost + wear_cost,
        "diesel_starts": float(_starts(spec, dispatch).sum()),
        "diesel_hours": float(dispatch.running.sum() * step_h),
    }
    metrics = {"fuel_l": float(fuel_l.sum()), **_savings(spec, fuel_l)}
    for name, column in _ENERGIES.items():
        metrics[name] = float((schedule[column] if column else dispatch.diesel_kw).sum() * step_h)
    metrics["served_kwh"] = metrics["load_kwh"] - metrics["unserved_kwh"]
    if spec.store.wear_cost_per_kwh:
        metrics["wear_cost"] = wear_cost
    if price:
        metrics["unserved_cost"] = unserved_cost
    gain_kwh = schedule["storage.energy_kwh"].iloc[-1] - build_store(spec).initial_kwh
    stored_value = float(gain_kwh * _value_per_stored_kwh(spec)) + 0.0
    if spec.storage:
        metrics["stored_energy_value"] = stored_value
    metrics["net_cost"] = objectives["fuel_cost"] - stored_value
    return Outcome(schedule, objectives, metrics)


def _value_per_stored_kwh(spec: MicrogridSpec) -> float:
    """What the turbine makes of it, at the least that a kWh costs otherwise, less the wear."""
    costs = [
        _least_l_per_kwh(each) * each.fuel_price_per_l.values.mean()
        for each in spec.sets
        if each.max_power_kw
    ]
    if spec.unserved_price_per_kwh:
        costs.append(spec.unserved_price_per_kwh.values.mean())
    saved = max(min(costs, default=0.0) - spec.store.wear_cost_per_kwh, 0.0)
    return float(saved * spec.store.turbine_efficiency * bool(spec.store.max_turbine_kw))


def _least_l_per_kwh(diesel: Diesel) -> float:
    """At its most efficient power, where a P + b + c / P is least."""
    curve = diesel.fuel_l_per_h
    best_kw = math.sqrt(curve.c / curve.a) if curve.a else math.inf
    best_kw = min(max(best_kw, diesel.min_power_kw), diesel.max_power_kw)
    return curve.a * best_kw + curve.b + (curve.c / best_kw if curve.c else 0.0)


def _table(spec: MicrogridSpec, dispatch: Dispatch) -> pd.DataFrame:
    surplus_kw = _surplus_kw(spec, dispatch, ratings.renewable_kw(spec))
    by_generator = {
        "running": dispatch.running.astype(np.int64),
        "power_kw": dispatch.generator_kw,
        "fuel_l": _fuel_l(spec, dispatch),
    }
    columns = {
        "load.demand_kw": spec.load_kw.values,
        "load.unserved_kw": positive_part(-surplus_kw),
        "hydrokinetic.power_kw": ratings.hydrokinetic_kw(spec),
        "other_renewable.power_kw": spec.other_renewable_kw.values,
        **{
            f"{name}.{quantity}": values[:, index]
            for index, name in enumerate(spec.named_sets)
            for quantity, values in by_generator.items()
        },
        "dump.power_kw": positive_part(surplus_kw),
        "storage.pump_kw": dispatch.pump_kw,
        "storage.turbine_kw": dispatch.turbine_kw,
        "storage.power_kw": dispatch.turbine_kw - dispatch.pump_kw,
    }
    return pd.DataFrame(columns | _reservoir(spec, dispatch))


def _reservoir(spec: MicrogridSpec, dispatch: Dispatch) -> dict[str, Floats]:
    """Eq. 12, and eq. 4-6 for a store that is given as water."""
    store = build_store(spec)
    in_kwh = dispatch.pump_kw * store.kwh_per_pump_kw
    out_kwh = dispatch.turbine_kw * store.kwh_per_turbine_kw
    levels = accumulate(
        in_kwh - out_kwh,
        lambda level, gain: level * store.retention + gain,
        initial=store.initial_kwh,
    )
    energy_kwh = np.round(list(levels)[1:], 10) + 0.0
    if not (kwh_per_m3 := ratings.kwh_per_m3(spec.store)):
        return {"storage.energy_kwh": energy_kwh}
    return {
        "storage.energy_kwh": energy_kwh,
        "storage.volume_m3": energy_kwh / kwh_per_m3,
        "storage.pump_flow_m3s": in_kwh / kwh_per_m3 / spec.horizon.step_s,
        "storage.turbine_flow_m3s": out_kwh / kwh_per_m3 / spec.horizon.step_s,
    }


def _savings(spec: MicrogridSpec, fuel_l: Floats) -> dict[str, float]:
    """A baseline burns less for missing the load or the end level, so that is reported too."""
    metrics, rule = {}, load_following(spec)
    for name, dispatch, renewable_kw in (
        ("diesel_only", diesel_only(spec), np.zeros(len(fuel_l))),
        ("load_following", rule, ratings.renewable_kw(spec)),
    ):
        base_l = float(_fuel_l(spec, dispatch).sum())
        saved_l = base_l - float(fuel_l.sum())
        metrics[f"{name}_fuel_l"], metrics[f"saving_against_{name}_l"] = base_l, saved_l
        if base_l > 0:
            metrics[f"saving_against_{name}_pct"] = 100 * saved_l / base_l
        if unserved_kw := positive_part(-_surplus_kw(spec, dispatch, renewable_kw)).sum():
            metrics[f"{name}_unserved_kwh"] = float(unserved_kw * spec.horizon.step_h)
    if min_end_fraction := spec.store.min_end_fraction:
        left_kwh = _reservoir(spec, rule)["storage.energy_kwh"][-1]
        short_kwh = float(min_end_fraction * ratings.full_kwh(spec.store) - left_kwh)
        if short_kwh > ROUNDING:
            metrics["load_following_end_shortfall_kwh"] = short_kwh
    return metrics


def _surplus_kw(spec: MicrogridSpec, dispatch: Dispatch, renewable_kw: Floats) -> Floats:
    supply_kw = renewable_kw + dispatch.diesel_kw + dispatch.turbine_kw
    return supply_kw - dispatch.pump_kw - spec.load_kw.values


def _starts(spec: MicrogridSpec, dispatch: Dispatch) -> Floats:
    before = [[each.initially_running for each in spec.sets]]
    return np.maximum(np.diff(dispatch.running, axis=0, prepend=before), 0)


def _fuel_l(spec: MicrogridSpec, dispatch: Dispatch) -> Floats:
    """By step and generator."""
    a, b, c = (np.array([getattr(each.fuel_l_per_h, k) for each in spec.sets]) for k in "abc")
    l_per_h = dispatch.running * ((a * dispatch.generator_kw + b) * dispatch.generator_kw + c)
    start_l = _starts(spec, dispatch) * np.array([each.start_fuel_l for each in spec.sets])
    return np.asarray(l_per_h * spec.horizon.step_h + start_l)
