"""Checks a schedule against the problem file, in plain NumPy and apart from the kernel."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.audit import Audit, Violation, last_step
from evohydro.models.basin.river_spec import Plant, Reservoir, Site, catchment
from evohydro.models.basin.spec import ALPHA_TOLERANCE, BasinSpec

Columns = dict[str, Floats]
_MW_PER_M3S_AND_M = 9.81e-3


def audit(spec: BasinSpec, schedule: pd.DataFrame) -> list[Violation]:
    parts: dict[str, Columns] = {}
    for column in schedule.columns.drop("time", errors="ignore"):
        name, _, quantity = column.rpartition(".")
        parts.setdefault(name, {})[quantity] = schedule[column].to_numpy(dtype=np.float64)
    checks = {name: Audit(spec.horizon, name) for name in parts}
    for site in spec.sites:
        check, own = checks[site.name], parts[site.name]
        above = [
            _routed(spec, s, parts[s.name]["outflow_m3s"]) for s in spec.sites if s.to == site.name
        ]
        check.equal("routing", own["arrival_m3s"], sum(above), "m3/s")
        _flows(check, spec, site, own)
        if site.reservoir:
            _reservoir(check, spec, site.reservoir, own)
        if site.plant:
            _plant(check, site, site.plant, own)
    _end_volumes(checks, spec, parts)
    _targets(checks, spec, parts)
    _pool(checks["pool"], spec, parts)
    _importer(checks, spec, parts)
    return [violation for check in checks.values() for violation in check.violations]


def audit_objectives(scenarios: Sequence[tuple[BasinSpec, pd.DataFrame]]) -> dict[str, float]:
    """For the schedules of a problem and of the scenarios that are searched with it."""
    spare_mw, sums, stored_hm3 = [], [], []
    for spec, schedule in scenarios:

        def total(names: Iterable[str], quantity: str, table: pd.DataFrame = schedule) -> Floats:
            columns = table[[f"{name}.{quantity}" for name in names]]
            return np.asarray(columns.to_numpy(float).sum(axis=1))

        lengths_s, coal_capacity_mw = spec.horizon.lengths_s, spec.importer.coal.capacity_mw
        hydro_mw = total((plant.name for plant in spec.plants), "power_mw")
        spare_mw.append(hydro_mw + spec.wind_mw.values - spec.basin_demand_mw.values)
        coal_moves_mw = np.abs(np.diff(schedule["coal.power_mw"].to_numpy(float))).sum()
        wanted_m3s = sum(site.irrigation_m3s.values for site in spec.sites)
        lacking_m3s = wanted_m3s - total((site.name for site in spec.sites), "irrigation_m3s")
        unmet_gwh = (-spare_mw[-1]).clip(0) @ lengths_s / 3.6e6
        cycling = coal_moves_mw / coal_capacity_mw if coal_capacity_mw else 0.0
        sums.append((unmet_gwh, cycling, lacking_m3s @ lengths_s / 1e6))
        stored_hm3.append(total(spec.reservoirs, "volume_hm3").min())
    share = 1 - scenarios[0][0].firm_percentile / 100
    names = "unmet_basin_demand_gwh", "coal_cycling", "irrigation_deficit_hm3"
    return {
        "firm_power_mw": float(np.quantile(np.concatenate(spare_mw).clip(0), share)),
        **dict(zip(names, np.array(sums).mean(axis=0).tolist(), strict=True)),
        "least_storage_hm3": float(min(stored_hm3)),
    }


def _first_outflow_m3s(spec: BasinSpec, site: Site) -> float:
    if site.initial_release_m3s is not None:
        return site.initial_release_m3s
    return max(sum(float(s.inflow_m3s.values[0]) for s in catchment(site, spec.sites)), 0.0)


def _routed(spec: BasinSpec, site: Site, outflow_m3s: Floats) -> Floats:
    """Volumes are routed, since calendar months differ in length."""
    step_h, first_m3s = spec.horizon.step_h, _first_outflow_m3s(spec, site)
    lag = int(np.floor(site.travel_time_h / step_h + 0.5))
    length_ratio = spec.horizon.lengths_s / 3600 / step_h
    lagged = np.append(np.full(lag, first_m3s), outflow_m3s * length_ratio)[: outflow_m3s.size]
    if site.attenuation_h < step_h / 2:
        return np.asarray(lagged / length_ratio)
    share = min(step_h / site.attenuation_h, 1.0)
    leaving = accumulate(lagged[:-1], lambda out, new: out + share * (new - out), initial=first_m3s)
    return np.asarray(np.array(list(leaving)) / length_ratio)


def _start_hm3(store: Reservoir, own: Columns) -> Floats:
    return np.append(store.initial_volume_hm3, own["volume_hm3"][:-1])


def _flows(check: Audit, spec: BasinSpec, site: Site, own: Columns) -> None:
    natural_m3s, outflow_m3s = site.inflow_m3s.values, own["outflow_m3s"]
    net_m3s = own["inflow_m3s"] + own["arrival_m3s"] - own["irrigation_m3s"] - outflow_m3s
    net_hm3 = (net_m3s - own.get("evaporation_m3s", 0.0)) * spec.horizon.lengths_s / 1e6
    gain_hm3 = own["volume_hm3"] - _start_hm3(site.reservoir, own) if site.reservoir else 0.0
    check.equal("water balance", net_hm3, gain_hm3, "hm3")
    # A loss is cut short only where it leaves no water.
    dry = (natural_m3s < 0) & (outflow_m3s + own.get("volume_hm3", 0.0) < 1e-6)
    check.at_least("inflow_m3s", own["inflow_m3s"], natural_m3s, "m3/s")
    check.at_most("inflow_m3s", own["inflow_m3s"], np.where(dry, 0.0, natural_m3s), "m3/s")
    check.at_least("irrigation_m3s", own["irrigation_m3s"], 0, "m3/s")
    check.at_least("min_flow_m3s", outflow_m3s, site.min_flow_m3s.values, "m3/s")
    if most := site.max_ramp_m3s_per_h:
        before_m3s = _first_outflow_m3s(spec, site)
        if site.initial_release_m3s is None:
            least_m3s = site.min_flow_m3s.values[0]
            before_m3s = max(before_m3s, least_m3s) if site.reservoir else outflow_m3s[0]
        change = np.abs(np.diff(outflow_m3s, prepend=before_m3s))
        most_m3s = most.values * spec.horizon.lengths_s / 3600
        check.at_most(site.spelling("max_ramp_m3s_per_h"), change, most_m3s, "m3/s")


def _reservoir(check: Audit, spec: BasinSpec, store: Reservoir, own: Columns) -> None:
    volume_hm3, start_hm3 = own["volume_hm3"], _start_hm3(store, own)
    area_km2 = np.interp(start_hm3, store.area_km2.x, store.area_km2.y)
    loss_m3s = area_km2 * store.evaporation_mm_per_day.values * 1000 / 86_400
    loss_m3s = np.minimum(loss_m3s, start_hm3 * 1e6 / spec.horizon.lengths_s)
    check.equal("evaporation_mm_per_day", own["evaporation_m3s"], loss_m3s, "m3/s")
    check.at_most("capacity_hm3", volume_hm3, store.capacity_hm3, "hm3")
    releasing = own["outflow_m3s"] + own["irrigation_m3s"] > 1e-6
    check.at_least("dead_storage_hm3", volume_hm3, releasing * store.dead_storage_hm3, "hm3")
    outlet_m3s = store.outlet_capacity_m3s or np.inf
    check.at_most("outlet_capacity_m3s", own["outflow_m3s"], outlet_m3s, "m3/s")


def _end_volumes(checks: dict[str, Audit], spec: BasinSpec, parts: dict[str, Columns]) -> None:
    last, key = last_step(spec.horizon), "min_end_volume_hm3"
    for name, store in spec.reservoirs.items():
        limit = "end storage (initial_volume_hm3)" if store.min_end_volume_hm3 is None else key
        checks[name].at_least(
            limit, parts[name]["volume_hm3"], spec.least_end_hm3(store), "hm3", last
        )
    total_hm3 = sum(parts[name]["volume_hm3"] for name in spec.reservoirs)
    checks["pool"].at_least(key, total_hm3, spec.min_end_volume_hm3 or 0.0, "hm3", last)


def _hedged(spec: BasinSpec, parts: dict[str, Columns], threshold: Floats | float) -> Floats:
    """The share of a demand that is asked for in each step."""
    stores = spec.reservoirs
    live_hm3 = sum(each.capacity_hm3 - each.dead_storage_hm3 for each in stores.values())
    if not live_hm3:
        return np.ones(spec.horizon.steps)
    held_hm3 = sum(_start_hm3(each, parts[n]) - each.dead_storage_hm3 for n, each in stores.items())
    fill = np.maximum(held_hm3, 0) / live_hm3
    return np.asarray(np.divide(fill, threshold, out=np.ones(fill.shape), where=fill < threshold))


def _plant(check: Audit, site: Site, plant: Plant, own: Columns) -> None:
    mw_per_m3s = np.full_like(own["power_mw"], 3.6 * (plant.energy_kwh_per_m3 or 0.0))
    if plant.efficiency and site.reservoir and (table := site.reservoir.level_volume):
        level_m = np.interp(_start_hm3(site.reservoir, own), table.y, table.x)
        mw_per_m3s = (
            _MW_PER_M3S_AND_M * plant.efficiency * (level_m - (plant.tailwater_level_m or 0.0))
        )
    check.equal("power from flow", own["power_mw"], mw_per_m3s * own["turbine_m3s"], "MW")
    check.equal("outflow", own["turbine_m3s"] + own["spill_m3s"], own["outflow_m3s"], "m3/s")
    check.at_least("flow direction", np.minimum(own["turbine_m3s"], own["spill_m3s"]), 0, "m3/s")
    check.at_most("max_flow_m3s", own["turbine_m3s"], plant.max_flow_m3s or np.inf, "m3/s")


def _targets(checks: dict[str, Audit], spec: BasinSpec, parts: dict[str, Columns]) -> None:
    """Eq. 1-4 with the firming level and hedging, and the reserve."""
    plants = list(zip([plant.name for plant in spec.plants], spec.usable_mw, strict=True))
    band_mw = sum(parts[name]["beta"] * usable_mw for name, usable_mw in plants)
    pool = parts["pool"]  # a schedule in format 1 has the paper's firming, and no columns for it
    share = _hedged(spec, parts, pool.get("power_hedging_below", 0.0))
    level_mw = pool.get("firming_level_mw", spec.usable_mw.sum())
    checks["pool"].at_least("firming_level_mw", level_mw, 0, "MW")
    for part in ("demand_following", "power_hedging_below", "irrigation_hedging_below"):
        checks["pool"].equal(f"{part} from 0 to 1", pool.get(part, 0.0), 0.5, "", within=0.5)
    level_target_mw = share * level_mw + pool.get("demand_following", 0.0) * spec.demand_swing_mw
    total_mw = np.minimum(np.maximum(level_target_mw - spec.wind_mw.values, 0), band_mw)
    irrigation_share = _hedged(spec, parts, pool.get("irrigation_hedging_below", 0.0))
    for site in spec.sites:
        given_m3s = parts[site.name]["irrigation_m3s"]
        most_m3s = site.irrigation_m3s.values * irrigation_share
        checks[site.name].at_most("irrigation_m3s", given_m3s, most_m3s, "m3/s")
    for name, usable_mw in plants:
        check, own = checks[name], parts[name]
        for part in ("alpha", "beta"):
            check.equal(f"{part} from 0 to 1", own[part], 0.5, "", within=0.5)
        if spec.base_load_share is not None:
            check.equal("base_load_share", 1 - own["beta"], spec.base_load_share, "")
        base_mw = share * (1 - own["beta"]) * usable_mw
        target_mw = np.minimum(own["alpha"] * total_mw + base_mw, usable_mw)
        check.equal("power target", own["target_mw"], target_mw, "MW")
        check.at_most("capacity_mw less reserve", own["power_mw"], usable_mw, "MW")
    alpha = sum(parts[name]["alpha"] for name, _ in plants)
    checks["pool"].equal("sum of alpha", alpha, 1, "", within=ALPHA_TOLERANCE)


def _pool(check: Audit, spec: BasinSpec, parts: dict[str, Columns]) -> None:
    pool, demand_mw = parts["pool"], spec.basin_demand_mw.values
    hydro_mw = sum(parts[plant.name]["power_mw"] for plant in spec.plants)
    pooled_mw = spec.wind_mw.values + hydro_mw
    served_mw = demand_mw - pool["unmet_basin_demand_mw"]
    check.equal("sum of hydro power", pool["hydro_mw"], hydro_mw, "MW")
    check.equal("basin demand first", served_mw, np.minimum(pooled_mw, demand_mw), "MW")
    check.equal("power balance", served_mw + pool["offered_mw"], pooled_mw, "MW")


def _importer(checks: dict[str, Audit], spec: BasinSpec, parts: dict[str, Columns]) -> None:
    check, own, coal = checks["importer"], parts["importer"], spec.importer.coal
    coal_mw = parts["coal"]["power_mw"]
    supply_mw = coal_mw + own["import_mw"] + spec.importer.other_plants_mw.values
    served_mw = spec.importer.demand_mw.values - own["unserved_mw"]
    check.equal("power balance", supply_mw - own["surplus_mw"], served_mw, "MW")
    check.equal("offer", own["import_mw"] + own["curtailed_mw"], parts["pool"]["offered_mw"], "MW")
    check.at_least("power direction", np.min(list(own.values()), axis=0), 0, "MW")
    check = checks["coal"]
    check.at_least("min_share", coal_mw, coal.min_share * coal.capacity_mw, "MW")
    check.at_most("capacity_mw", coal_mw, coal.capacity_mw, "MW")
    ramp_mw_per_h = np.abs(np.diff(coal_mw, prepend=coal_mw[0])) / spec.horizon.step_h
    check.at_most(
        "ramp_share_per_h", ramp_mw_per_h, coal.ramp_share_per_h * coal.capacity_mw, "MW/h"
    )
