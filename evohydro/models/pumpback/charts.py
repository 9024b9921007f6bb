"""The paper's pictures: pumps and tanks, the dam, and the flows of power."""

import pandas as pd

from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.palette import GENERATING, GRID, PUMPING, RENEWABLE, SPILL, WATER, shades, tint
from evohydro.models.pumpback.arrays import available_mw
from evohydro.models.pumpback.spec import PumpbackSpec


def charts(spec: PumpbackSpec, table: pd.DataFrame) -> list[Chart]:
    times = spec.horizon.times
    return [
        Chart("pumps", "Pumps and tanks" if spec.tanks else "The pump", times, _pumps(spec, table)),
        Chart("dam", "The dam", times, _dam(spec, table)),
        Chart("power", "Power", times, _power(spec, table)),
    ]


def _pumps(spec: PumpbackSpec, table: pd.DataFrame) -> list[Panel]:
    demands = [
        Trace(pump.name, table[f"{pump.name}.power_mw"], "stack", colour)
        for pump, colour in zip(spec.pumps, shades(PUMPING, len(spec.pumps)), strict=True)
    ]
    panels = [Panel("Power (MW)", demands, "Pumps running")]
    for tank in spec.tanks:
        traces = [
            Trace("level", table[f"{tank.name}.level_m"], "ends", WATER),
            Trace("limits", tank.min_level_m, "limit"),
            Trace("limits", tank.max_level_m, "limit"),
        ]
        panels.append(Panel("Level (m)", traces, f"Tank {tank.name}"))
    return panels


def _dam(spec: PumpbackSpec, table: pd.DataFrame) -> list[Panel]:
    levels = [
        Trace("level", table["dam.level_m"], "ends", WATER),
        Trace("limits", spec.dam.lowest_m, "limit"),
        Trace("limits", spec.dam.highest_m, "limit"),
    ]
    flows = [
        Trace("inflow", table["dam.inflow_m3s"], "stack", WATER),
        Trace("pumped back", table[f"{spec.pumps[-1].name}.flow_m3s"], "stack", PUMPING),
        Trace("turbine", table["turbine.flow_m3s"], "steps", GENERATING),
    ]
    if table["dam.spill_m3s"].any():
        flows.append(Trace("spill", table["dam.spill_m3s"], "steps", SPILL))
    return [Panel("Level (m)", levels), Panel("Flow (m3/s)", flows)]


def _power(spec: PumpbackSpec, table: pd.DataFrame) -> list[Panel]:
    load = [
        Trace("turbine", table["turbine.power_mw"], "stack", GENERATING),
        Trace("hydrokinetic", table["hydrokinetic.to_grid_mw"], "stack", RENEWABLE),
    ]
    most_mw = available_mw(spec.hydrokinetic)
    pumps = [
        Trace("hydrokinetic", table["hydrokinetic.to_pumps_mw"], "stack", RENEWABLE),
        Trace("grid", table["grid.to_pumps_mw"], "stack", GRID),
        Trace("hydrokinetic available", most_mw, "steps", tint(RENEWABLE, -0.5)),
    ]
    return [Panel("Power (MW)", load, "To the load"), Panel("Power (MW)", pumps, "To the pumps")]
