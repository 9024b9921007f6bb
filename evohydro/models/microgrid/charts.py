"""The paper's figures: load, power flows and the reservoir, then the diesel against baselines."""

import pandas as pd

from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.microgrid import ratings
from evohydro.models.microgrid.dispatch import diesel_only, load_following
from evohydro.models.microgrid.spec import MicrogridSpec

_BALANCE = (
    ("hydrokinetic", "hydrokinetic.power_kw", 1),
    ("other renewable", "other_renewable.power_kw", 1),
    ("turbine", "storage.turbine_kw", 1),
    ("diesel", "diesel.power_kw", 1),
    ("unserved", "load.unserved_kw", 1),
    ("pump", "storage.pump_kw", -1),
    ("dump load", "dump.power_kw", -1),
)


def charts(spec: MicrogridSpec, schedule: pd.DataFrame) -> list[Chart]:
    times = spec.horizon.times
    return [
        Chart("balance", "How the load is met", times, [_balance(schedule)]),
        Chart("flows", "Power flows and the reservoir", times, _flows(spec, schedule)),
        Chart("diesel", "The diesel against both baselines", times, [_baselines(spec, schedule)]),
    ]


def _balance(schedule: pd.DataFrame) -> Panel:
    stacked = [
        Trace(label, sign * schedule[column], "stack")
        for label, column, sign in _BALANCE
        if schedule[column].any()
    ]
    return Panel("Power (kW)", [*stacked, Trace("load", schedule["load.demand_kw"], "steps")])


def _flows(spec: MicrogridSpec, schedule: pd.DataFrame) -> list[Panel]:
    renewable = [
        Trace(label, schedule[column], "stack")
        for label, column, _ in _BALANCE[:2]
        if schedule[column].any()
    ]
    panels = [Panel("Power (kW)", renewable, "Renewable power")] if renewable else []
    storage = spec.store
    if ratings.full_kwh(storage):
        power = Trace("storage", schedule["storage.power_kw"], "steps")
        content = [
            Trace(
                "content", 100 * schedule["storage.energy_kwh"] / ratings.full_kwh(storage), "ends"
            ),
            Trace("limits", 100 * storage.min_fraction, "limit"),
            Trace("limits", 100 * storage.max_fraction, "limit"),
        ]
        panels += [
            Panel("Power (kW)", [power], "Pumped storage, negative when pumping"),
            Panel("Content (%)", content, "Reservoir"),
        ]
    diesel = Trace("diesel", schedule["diesel.power_kw"], "steps")
    return [*panels, Panel("Power (kW)", [diesel], "Diesel generator")]


def _baselines(spec: MicrogridSpec, schedule: pd.DataFrame) -> Panel:
    traces = [
        Trace("this schedule", schedule["diesel.power_kw"], "stack"),
        Trace("load following", load_following(spec).diesel_kw, "steps"),
        Trace("diesel only", diesel_only(spec).diesel_kw, "steps"),
    ]
    return Panel("Diesel power (kW)", traces)
