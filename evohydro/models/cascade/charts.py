"""Pictures of a cascade's schedule."""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np
import pandas as pd

from evohydro.models.cascade.spec import CascadeSpec, Lake
from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.contract import Outcome

MOST_PANELS = 6
MOST_COLOURS = 8


def charts(spec: CascadeSpec, outcome: Outcome) -> list[Chart]:
    """Power against price, then levels, units and spill with a panel for each lake."""
    schedule, horizon, lakes = outcome.schedule, spec.horizon, spec.upstream_first
    plants = [lake for lake in lakes if lake.plant]
    spilling = [lake for lake in lakes if schedule[f"{lake.name}.spill_m3s"].max() > 1e-6]
    market = [_price_panel(spec), _power_panel(schedule, plants)]

    def paged(
        name: str,
        title: str,
        x: pd.DatetimeIndex,
        shown: list[Lake],
        draw: Callable[[CascadeSpec, pd.DataFrame, Lake], Panel],
    ) -> Iterator[Chart]:
        pages = ceil(len(shown) / MOST_PANELS)
        for page in range(pages):
            part = shown[page * len(shown) // pages : (page + 1) * len(shown) // pages]
            yield Chart(
                f"{name}-{page + 1}" if page else name,
                f"{title} ({page + 1} of {pages})" if pages > 1 else title,
                x,
                [draw(spec, schedule, lake) for lake in part],
            )

    return [
        *([Chart("power", "Power against price", horizon.times, market)] if plants else []),
        *paged("levels", "Lake levels within their limits", horizon.edges, lakes, _level_panel),
        *paged("units", "Units running; pumps below zero", horizon.times, plants, _unit_panel),
        *paged("spill", "Water spilled", horizon.times, spilling, _spill_panel),
    ]


def _price_panel(spec: CascadeSpec) -> Panel:
    traces = [Trace("price", spec.price_per_mwh.values, "steps")]
    if spec.pumping_price_per_mwh:
        traces.append(Trace("pumping price", spec.pumping_price, "steps"))
    return Panel(f"Price ({spec.currency}/MWh)" if spec.currency else "Price (per MWh)", traces)


def _power_panel(schedule: pd.DataFrame, plants: list[Lake]) -> Panel:
    """A layer for each plant. If they are too many to tell apart, the smallest share layers."""
    power = pd.DataFrame({lake.name: schedule[f"{lake.name}.power_mw"] for lake in plants})
    others = []
    if len(plants) > MOST_COLOURS:
        small = power[power.abs().sum().nsmallest(len(plants) - MOST_COLOURS + 2).index]
        power = power.drop(columns=small.columns)
        others = [
            Trace("others generating", small.clip(lower=0).sum(axis=1).to_numpy(), "stack"),
            Trace("others pumping", small.clip(upper=0).sum(axis=1).to_numpy(), "stack"),
        ]
    named = [Trace(str(name), column.to_numpy(), "stack") for name, column in power.items()]
    return Panel("Power (MW)", named + others)


def _level_panel(spec: CascadeSpec, schedule: pd.DataFrame, lake: Lake) -> Panel:
    """Levels belong to the steps' edges, so the initial one comes first."""
    traces = [
        Trace("level", np.append(lake.initial_level_m, schedule[f"{lake.name}.level_m"])),
        Trace("highest", np.append(lake.highest_m[0], lake.highest_m), "limit"),
        Trace("lowest", np.append(lake.lowest_m[0], lake.lowest_m), "limit"),
    ]
    targets = np.append(np.nan, spec.programme_m(lake))
    if lake.end_target_m is not None:
        targets[-1] = lake.end_target_m
    if np.isfinite(targets).any():
        traces.append(Trace("target", targets, "points"))
    return Panel("Level (m)", traces, lake.name)


def _unit_panel(spec: CascadeSpec, schedule: pd.DataFrame, lake: Lake) -> Panel:
    unit, traces = spec.unit_type(lake), []
    if unit and unit.turbine:
        generating = schedule[f"{lake.name}.generating_units"].to_numpy(float)
        traces.append(Trace("generating", generating, "stack"))
    if unit and unit.pump:
        pumping = schedule[f"{lake.name}.pumping_units"].to_numpy(float)
        traces.append(Trace("pumping", -pumping, "stack"))
    if lake.plant and lake.plant.outages:
        sign = 1 if unit and unit.turbine else -1
        traces.append(Trace("in service", sign * spec.available_units(lake), "limit"))
    return Panel("Units", traces, lake.name)


def _spill_panel(_: CascadeSpec, schedule: pd.DataFrame, lake: Lake) -> Panel:
    spill = schedule[f"{lake.name}.spill_m3s"].to_numpy()
    return Panel("Spill (m3/s)", [Trace("spill", spill, "steps")], lake.name)
