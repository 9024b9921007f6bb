"""A schedule's totals: for the importer, for reliability, by year and by scenario."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from evohydro.arrays import Flags, Floats
from evohydro.models.audit import Violation
from evohydro.models.basin.simulator import Simulator
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.metric_objectives import senses

MAIN = "main"
"""What tables call the problem's own horizon."""
SENSES = senses(
    least="worst_* *_deficit_hm3 unmet_* *curtailed_gwh *coal_* *unserved_gwh scenarios_breaking_*",
    most="*firm_power_mw *_reliability hydro_energy_gwh *wind_penetration least_storage_hm3",
)
_MET = 1e-6
"""A demand that is missed by less counts as met."""


def comparisons(
    searched: Sequence[Simulator], genome: Floats, schedule: pd.DataFrame, plain_mw: float
) -> dict[str, float]:
    """With the policy, with its hydro blind to the wind, and with no hydro.

    Firm powers are over all searched scenarios, like the objective. Totals are the schedule's.
    """
    main, metrics = searched[0], {}
    winds_mw, firm_mw = [each.spec.wind_mw.values for each in searched], main.pool.firm_mw
    offered_by_case_mw = {"": schedule["pool.offered_mw"].to_numpy()}
    if any(wind_mw.any() for wind_mw in winds_mw):
        blind_mw = [each.uncoordinated_offer_mw(genome) for each in searched]
        metrics["uncoordinated_firm_power_mw"] = float(firm_mw(np.hstack(blind_mw)))
        offered_by_case_mw["uncoordinated_"] = blind_mw[0]
    metrics["capacity_share_firm_power_mw"] = plain_mw
    metrics["wind_only_firm_power_mw"] = float(firm_mw(np.hstack(winds_mw)))
    metrics["hydro_energy_gwh"] = float(main.pool.energy_gwh(schedule["pool.hydro_mw"].to_numpy()))
    if "importer" in main.spec.model_fields_set:
        for prefix, offered_mw in (offered_by_case_mw | {"reference_": winds_mw[0]}).items():
            metrics |= {prefix + k: v for k, v in _importer_totals(main, offered_mw).items()}
        del metrics["coal_cycling"]  # an objective
    return metrics


def _importer_totals(simulator: Simulator, offered_mw: Floats) -> dict[str, float]:
    """Curtailment falls on the wind first, because the hydro's water is already released."""
    spec, pool, energy_gwh = simulator.spec, simulator.pool, simulator.pool.energy_gwh
    dispatch = pool.dispatch(offered_mw)
    used_mw = np.maximum(spec.wind_mw.values - dispatch.curtailed_mw, 0)
    demand_gwh = energy_gwh(spec.importer.demand_mw.values) or np.inf
    fuel_mw = spec.importer.coal.fuel_mw(dispatch.coal_mw)
    totals = {
        "wind_penetration": energy_gwh(used_mw) / demand_gwh,
        "import_share": energy_gwh(dispatch.import_mw) / demand_gwh,
        "curtailed_gwh": energy_gwh(dispatch.curtailed_mw),
        "coal_energy_gwh": energy_gwh(dispatch.coal_mw),
        "coal_efficiency_loss_gwh": energy_gwh(fuel_mw - dispatch.coal_mw),
        "coal_cycling": pool.cycling(dispatch.coal_mw),
        "unserved_gwh": energy_gwh(dispatch.unserved_mw),
    }
    return {name: float(value) for name, value in totals.items()}


def steps_of(spec: BasinSpec, schedule: pd.DataFrame) -> Floats:
    """What `summary` needs, with a column a step."""

    def total(names: Iterable[str], quantity: str) -> Floats:
        columns = (schedule[f"{name}.{quantity}"].to_numpy() for name in names)
        return sum(columns, np.zeros(len(schedule)))

    wanted_m3s = sum(site.irrigation_m3s.values for site in spec.sites)
    lacking_m3s = wanted_m3s - total((site.name for site in spec.sites), "irrigation_m3s")
    pool = [total(["pool"], name) for name in ("offered_mw", "hydro_mw", "unmet_basin_demand_mw")]
    stored_hm3 = total(spec.reservoirs, "volume_hm3")
    return np.array([spec.horizon.lengths_s / 3600, *pool, wanted_m3s, lacking_m3s, stored_hm3])


def summary(steps: Floats, percentile: float, promised_mw: float) -> dict[str, float]:
    """Reliability is the share of time in which a demand is met in full; for irrigation, of the
    time in which any is wanted. The firm power's demand is `promised_mw`."""
    hours, offered_mw, hydro_mw, unmet_mw, wanted_m3s, lacking_m3s, stored_hm3 = steps

    def share(is_met: Flags, counts: Flags | bool = True) -> float:
        return float((hours * counts) @ is_met / total) if (total := (hours * counts).sum()) else 1

    figures = {
        "firm_power_mw": np.percentile(offered_mw, 100 - percentile),
        "hydro_energy_gwh": hydro_mw @ hours / 1e3,
        "unmet_basin_demand_gwh": unmet_mw @ hours / 1e3,
        "irrigation_deficit_hm3": lacking_m3s.clip(0) @ hours * 3600 / 1e6,
        "least_storage_hm3": stored_hm3.min(),
        "end_storage_hm3": stored_hm3[-1],
        "firm_power_reliability": share(offered_mw >= promised_mw - _MET),
        "basin_demand_reliability": share(unmet_mw <= _MET),
        "irrigation_reliability": share(lacking_m3s <= _MET, wanted_m3s > 0),
        "worst_firm_power_shortage_mw": max(promised_mw - offered_mw.min(), 0),
        "worst_basin_shortage_mw": unmet_mw.max(),
        "worst_irrigation_shortage_m3s": max(lacking_m3s.max(), 0),
    }
    return {name: round(float(value), 9) + 0.0 for name, value in figures.items()}


def years_table(spec: BasinSpec, steps: Mapping[str, Floats], promised_mw: float) -> pd.DataFrame:
    """A row for each twelve months of each scenario, whose steps are given by name."""
    held_out, rows = spec.members(held_out=True), []
    for name, member in (spec.members(held_out=False) | held_out).items():
        firsts = member.first_steps_of_years
        for start, year in zip(
            firsts, np.split(steps[name], list(firsts.values())[1:], axis=1), strict=True
        ):
            row = {"scenario": name or MAIN, "held_out": name in held_out, "start": start}
            figures = summary(year, spec.firm_percentile, promised_mw)
            rows.append({**row, "days": year[0].sum() / 24, **figures})
    return pd.DataFrame(rows)


def scenarios_table(
    spec: BasinSpec,
    steps: Mapping[str, Floats],
    broken: Mapping[str, list[Violation]],
    promised_mw: float,
) -> pd.DataFrame:
    held_out = spec.members(held_out=True)
    rows = [
        {
            "scenario": name or MAIN,
            "held_out": name in held_out,
            "feasible": not broken[name],
            **summary(steps[name], spec.firm_percentile, promised_mw),
            "first_broken_limit": str(broken[name][0]) if broken[name] else "none",
        }
        for name in steps
    ]
    return pd.DataFrame(rows)
