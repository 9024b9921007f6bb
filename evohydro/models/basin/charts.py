"""The paper's pictures: duration curves, mean days, the policy, storage and the base load."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.basin.policy import capacity_shares
from evohydro.models.basin.simulator import Simulator
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.contract import Outcome


def charts(spec: BasinSpec, simulator: Simulator, outcome: Outcome) -> list[Chart]:
    drawn = [
        _duration(spec, outcome.schedule),
        _mean_days(spec, simulator, outcome.schedule),
        _policy(spec, outcome.tables["policy"]),
        _storage(spec, outcome.schedule),
        _base_load(spec, simulator, outcome),
    ]
    return [chart for chart in drawn if chart.panels]


def _duration(spec: BasinSpec, table: pd.DataFrame) -> Chart:
    exceeded = np.linspace(0, 100, 401)
    firm = f"exceeded {spec.firm_percentile:g} % of the time"
    traces = []
    for label, column in (("wind and hydro", "pool.offered_mw"), ("wind alone", "pool.wind_mw")):
        traces += [
            Trace(label, np.percentile(table[column], 100 - exceeded)),
            Trace(firm, np.percentile(table[column], 100 - spec.firm_percentile), "limit"),
        ]
    panels = [Panel("Power (MW)", traces)]
    return Chart("duration", "Power for the importer", exceeded, panels, "Time exceeded (%)")


def _mean_days(spec: BasinSpec, simulator: Simulator, table: pd.DataFrame) -> Chart:
    alone = simulator.pool.dispatch(spec.wind_mw.values)
    power = pd.DataFrame(
        {
            "coal, coordinated": table["coal.power_mw"].to_numpy(),
            "coal, wind alone": alone.coal_mw,
            "import, coordinated": table["importer.import_mw"].to_numpy(),
            "import, wind alone": alone.import_mw,
            "demand": spec.importer.demand_mw.values,
        }
    )
    step_of_day = spec.horizon.second_of_day // spec.horizon.step_s
    steps, panels = np.unique(step_of_day), []
    for index, season in enumerate(spec.seasons):
        if (within := spec.season == index).any():
            day = power[within].groupby(step_of_day[within]).mean().reindex(steps)
            traces = [Trace(k, day[k], "limit" if k == "demand" else "line") for k in day.columns]
            panels.append(Panel("Power (MW)", traces, season))
    title = "The importer's mean day, with and without coordination"
    return Chart("mean-day", title, steps * spec.horizon.step_h, panels, "Hour of the day")


def _policy(spec: BasinSpec, policy: pd.DataFrame) -> Chart:
    def bars(part: str) -> list[Trace]:
        return [
            Trace(name, policy[part][policy["season"] == name], "bars") for name in spec.seasons
        ]

    panels = [
        Panel("α", bars("alpha"), "Share of the target that offsets the wind"),
        Panel("β", bars("beta"), "Share of capacity that regulates"),
    ]
    return Chart("policy", "The policy", [plant.name for plant in spec.plants], panels)


def _storage(spec: BasinSpec, table: pd.DataFrame) -> Chart:
    panels = []
    for site in spec.sites:
        if store := site.reservoir:
            rule_hm3 = store.rule_curve_hm3.values if store.rule_curve_hm3 else store.capacity_hm3
            traces = [
                Trace("storage", table[f"{site.name}.volume_hm3"], "ends"),
                Trace("rule curve", rule_hm3, "steps"),
                Trace("dead storage", store.dead_storage_hm3, "limit"),
            ]
            panels.append(Panel("Volume (hm3)", traces, site.name))
    return Chart("storage", "Storage against rule curves", spec.horizon.times, panels)


def _base_load(spec: BasinSpec, simulator: Simulator, outcome: Outcome) -> Chart:
    base_shares = np.linspace(0, 1, 21)
    objectives, violations = simulator.score(capacity_shares(spec, 1 - base_shares))
    firm_mw: Floats = objectives[:, 0]
    firm = [
        Trace("capacity shares", firm_mw),
        Trace("ends with less water", np.where(violations[:, 1] > 0, firm_mw, np.nan), "points"),
        Trace("this policy", outcome.objectives["firm_power_mw"]),
        Trace("wind alone", outcome.metrics["wind_only_firm_power_mw"], "limit"),
    ]
    panels = [
        Panel("Firm power (MW)", firm),
        Panel("Unmet basin demand (GWh)", [Trace("capacity shares", objectives[:, 1])]),
    ]
    title = "Firm power against base-load share"
    return Chart("base-load", title, base_shares, panels, "Base-load share, 1 − β")
