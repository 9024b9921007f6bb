"""The paper's pictures: duration curves, mean days, the policy, storage and the base load."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.basin.arrays import rule_curve_hm3
from evohydro.models.basin.metrics import MAIN
from evohydro.models.basin.policy import capacity_shares, policy_in, split_genome
from evohydro.models.basin.simulator import Simulator, score
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.contract import Outcome
from evohydro.models.palette import (
    FUEL,
    GENERATING,
    GRID,
    INK,
    MUTED,
    RENEWABLE,
    TROUBLE,
    WATER,
    tint,
)

_UNCOORDINATED = 0.55
"""How much paler the same source is drawn without coordination."""


def charts(simulator: Simulator, outcome: Outcome) -> list[Chart]:
    spec, schedule = simulator.spec, outcome.schedule
    genome = policy_in(spec, schedule)
    blind_mw = simulator.uncoordinated_offer_mw(genome)
    drawn = [_duration(spec, schedule, blind_mw)]
    if spec.horizon.step_h < 24 and spec.importer.demand_mw.values.any():
        drawn.append(_mean_days(simulator, schedule, blind_mw))
    drawn += [_policy(spec, genome), _firming(spec, genome), _storage(spec, schedule)]
    if len(years := outcome.tables.get("years", pd.DataFrame())) > 1:
        drawn.append(_years(years, outcome.objectives["firm_power_mw"]))
    if spec.wind_mw.values.any():
        drawn.append(_base_load(simulator, schedule))
    return [chart for chart in drawn if chart.panels]


def _duration(spec: BasinSpec, table: pd.DataFrame, blind_mw: Floats) -> Chart:
    exceeded, offered_mw = np.linspace(0, 100, 401), table["pool.offered_mw"].to_numpy()
    curves = [("hydro", offered_mw, GENERATING)]
    if (wind_mw := spec.wind_mw.values).any():
        curves = [
            ("coordinated", offered_mw, INK),
            ("hydro blind to the wind", blind_mw, tint(INK, _UNCOORDINATED)),
            ("wind alone", wind_mw, RENEWABLE),
        ]
    traces = [Trace(label, np.percentile(mw, 100 - exceeded), "line", c) for label, mw, c in curves]
    firm_mw = np.percentile(offered_mw, 100 - spec.firm_percentile)
    traces.append(Trace(f"exceeded {spec.firm_percentile:g} % of the time", firm_mw, "limit"))
    panels = [Panel("Power (MW)", traces)]
    return Chart("duration", "Power for the importer", exceeded, panels, "Time exceeded (%)")


def _mean_days(simulator: Simulator, table: pd.DataFrame, blind_mw: Floats) -> Chart:
    spec, blind = simulator.spec, simulator.pool.dispatch(blind_mw)
    lines = {
        "coal, coordinated": (table["coal.power_mw"].to_numpy(), FUEL),
        "coal, uncoordinated": (blind.coal_mw, tint(FUEL, _UNCOORDINATED)),
        "import, coordinated": (table["importer.import_mw"].to_numpy(), GRID),
        "import, uncoordinated": (blind.import_mw, tint(GRID, _UNCOORDINATED)),
        "demand": (spec.importer.demand_mw.values, INK),
    }
    power = pd.DataFrame({label: mw for label, (mw, _) in lines.items()})
    step_of_day = spec.horizon.second_of_day // spec.horizon.step_s
    steps, panels = np.unique(step_of_day), []
    for index, season in enumerate(spec.seasons):
        if (within := spec.season == index).any():
            day = power[within].groupby(step_of_day[within]).mean().reindex(steps)
            traces = [Trace(label, day[label], "line", c) for label, (_, c) in lines.items()]
            panels.append(Panel("Power (MW)", traces, season))
    title = "The importer's mean day, with and without coordination"
    return Chart("mean-day", title, steps * spec.horizon.step_h, panels, "Hour of the day")


def _policy(spec: BasinSpec, genome: Floats) -> Chart:
    def bars(genes: Floats) -> list[Trace]:
        return [Trace(name, row, "bars") for name, row in zip(spec.seasons, genes, strict=True)]

    alpha, beta, _ = split_genome(spec, genome)
    panels = [
        Panel("α", bars(alpha), "Share of the target that offsets the wind"),
        Panel("β", bars(beta), "Share of capacity that regulates"),
    ]
    return Chart("policy", "The policy", [plant.name for plant in spec.plants], panels)


def _firming(spec: BasinSpec, genome: Floats) -> Chart:
    level_mw, _, power, irrigation = split_genome(spec, genome).firming.T
    hedging = [Trace("power", 100 * power, "bars"), Trace("irrigation", 100 * irrigation, "bars")]
    title = "What the wind and the regulating plants aim at"
    panels = [Panel("Power (MW)", [Trace("power", level_mw, "bars")], title)]
    if power.any() or irrigation.any():
        panels.append(Panel("Live storage (%)", hedging, "Hedging begins below"))
    return Chart("firming", "The firming level and hedging", list(spec.seasons), panels)


def _storage(spec: BasinSpec, table: pd.DataFrame) -> Chart:
    panels = []
    for name, store in spec.reservoirs.items():
        traces = [
            Trace("rule curve", rule_curve_hm3(store, spec.horizon), "ends", INK),
            Trace("storage", table[f"{name}.volume_hm3"], "ends", WATER),
            Trace("dead storage", store.dead_storage_hm3, "limit"),
        ]
        panels.append(Panel("Volume (hm3)", traces, name))
    return Chart("storage", "Storage against rule curves", spec.horizon.times, panels)


def _years(years: pd.DataFrame, promised_mw: float) -> Chart:
    def bars(column: str) -> list[Trace]:
        kinds = (("searched", ~years["held_out"]), ("held out", years["held_out"]))
        return [Trace(k, years[column].where(rows), "bars") for k, rows in kinds if rows.any()]

    promised = Trace("over all searched years", promised_mw, "limit")
    panels = [
        Panel("Firm power (MW)", [*bars("firm_power_mw"), promised]),
        Panel("Least storage (hm3)", bars("least_storage_hm3")),
    ]
    if years["irrigation_deficit_hm3"].any():
        panels.append(Panel("Irrigation deficit (hm3)", bars("irrigation_deficit_hm3")))
    labels = years["start"].str[:4]
    if labels.duplicated().any():
        labels += (" " + years["scenario"].astype(str)).where(years["scenario"] != MAIN, "")
    return Chart("years", "Year by year", labels.tolist(), panels)


def _base_load(simulator: Simulator, table: pd.DataFrame) -> Chart:
    """The paper's Fig. 4, for its own policy with α by capacity."""
    spec, base_shares = simulator.spec, np.linspace(0, 1, 21)
    genomes = capacity_shares(spec, 1 - base_shares)
    objectives, violations, _ = score([simulator], genomes)
    firm_mw, firm_of = objectives[:, 0], simulator.pool.firm_mw
    broken_mw = np.where(violations.any(axis=1), firm_mw, np.nan)
    firm = [
        Trace("the paper's policy, α by capacity", firm_mw, "line", MUTED),
        Trace("breaks a limit", broken_mw, "points", TROUBLE),
        Trace("this policy", firm_of(table["pool.offered_mw"].to_numpy()), "line", INK),
        Trace("wind alone", firm_of(spec.wind_mw.values), "limit", RENEWABLE),
    ]
    panels = [Panel("Firm power (MW)", firm)]
    if (unmet_gwh := objectives[:, 1]).any():
        panels.append(
            Panel("Unmet basin demand (GWh)", [Trace(firm[0].label, unmet_gwh, "line", TROUBLE)])
        )
    title = "Firm power against base-load share"
    return Chart("base-load", title, base_shares, panels, "Base-load share, 1 − β")
