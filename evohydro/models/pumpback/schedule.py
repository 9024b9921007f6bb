"""Between the kernels' arrays and the tables that people read and write."""

import numpy as np
import pandas as pd

from evohydro.arrays import Flags, Floats
from evohydro.inputs.tables import Table
from evohydro.models.contract import Outcome
from evohydro.models.on_off import read_on_off
from evohydro.models.pumpback.arrays import (
    PumpbackArrays,
    ScheduleBuffers,
    available_mw,
    new_buffers,
    started,
)
from evohydro.models.pumpback.component_spec import MOST_INITIAL_RUN_H
from evohydro.models.pumpback.dispatch import dispatch, simulate_water
from evohydro.models.pumpback.gain import water_worth
from evohydro.models.pumpback.spec import PumpbackSpec
from evohydro.models.pumpback.uncertainty import analyse
from evohydro.physics.curves import extrapolate


def describe(spec: PumpbackSpec, plant: PumpbackArrays, work: ScheduleBuffers) -> Outcome:
    """Lay out switches that have been dispatched."""
    flows, step_h = work.flows, spec.horizon.step_h
    objectives = {
        "grid_energy_mwh": float((flows["demand"] - flows["to_pumps"]).sum() * step_h),
        "pump_starts": float(started(plant, work.on).sum()),
        "restored_volume_m3": float(work.on[-1].sum() * plant.pumps["lift_m3"][-1]),
        "hydrokinetic_energy_mwh": float(flows["to_pumps"].sum() * step_h),
    }
    schedule = pd.DataFrame(_pump_columns(spec, plant, work.on) | _columns(spec, plant, work))
    worth = water_worth(plant)
    gained_mwh = worth.mwh(work, beyond_m3=worth.idle_end_m3)
    metrics = {"energy_gained_mwh": gained_mwh - objectives["grid_energy_mwh"]}
    if spec.has_prices:
        bill = float(spec.tariff_per_mwh @ (flows["demand"] - flows["to_pumps"]) * step_h)
        made_mwh = plant.steps["load"].sum() * step_h + worth.mwh(work, plant.initial_volume)
        objectives["net_income"] = float(spec.water_value_per_mwh * made_mwh - bill)
        metrics |= {"money_gained": spec.water_value_per_mwh * gained_mwh - bill, "grid_cost": bill}
    metrics |= _metrics(spec, plant, work, objectives)
    tables = {}
    if spec.load_uncertainty:
        spread, tables["load_uncertainty"] = analyse(spec.load_uncertainty, plant, work)
        metrics |= spread
    return Outcome(schedule, objectives, metrics, tables)


def _pump_columns(spec: PumpbackSpec, plant: PumpbackArrays, on: Flags) -> dict[str, Floats]:
    columns = {}
    for pump, row, running in zip(spec.pumps, plant.pumps, on, strict=True):
        columns[f"{pump.name}.on"] = running.astype(int)
        columns[f"{pump.name}.flow_m3s"] = running * pump.flow_m3s
        columns[f"{pump.name}.power_mw"] = running * row["power"]
    lifted_m3 = on.cumsum(axis=1) * plant.pumps["lift_m3"][:, None]
    for tank, gained_m3 in zip(spec.tanks, lifted_m3[:-1] - lifted_m3[1:], strict=True):
        columns[f"{tank.name}.level_m"] = tank.initial_level_m + gained_m3 / tank.surface_m2
    return columns


def _columns(spec: PumpbackSpec, plant: PumpbackArrays, work: ScheduleBuffers) -> dict[str, Floats]:
    flows, unit_mw = work.flows, plant.steps["unit_power"]
    columns = {
        "dam.level_m": np.array(
            [extrapolate(plant.level_of_volume, 0, volume) for volume in flows["volume"]]
        ),
        "dam.volume_hm3": flows["volume"] / 1e6,
        "dam.inflow_m3s": plant.steps["inflow"],
        "dam.spill_m3s": flows["spill"],
        "turbine.head_m": flows["head"],
        "turbine.flow_m3s": flows["flow"],
        "turbine.power_mw": flows["power"],
        "grid.load_mw": plant.steps["load"],
        "grid.to_pumps_mw": flows["demand"] - flows["to_pumps"],
        "hydrokinetic.to_pumps_mw": flows["to_pumps"],
        "hydrokinetic.to_grid_mw": flows["output"] - flows["to_pumps"],
        "hydrokinetic.power_mw": flows["output"],
    }
    if spec.hydrokinetic.units:
        running = flows["output"] / np.where(unit_mw > 0, unit_mw, np.inf)
        columns["hydrokinetic.running_units"] = running.round(6)
    return columns


def _metrics(
    spec: PumpbackSpec, plant: PumpbackArrays, work: ScheduleBuffers, objectives: dict[str, float]
) -> dict[str, float]:
    """Table 6's energy flows, and the water behind them."""
    flows, step_h = work.flows, spec.horizon.step_h
    turbine_mwh, pumping_mwh = flows["power"].sum() * step_h, flows["demand"].sum() * step_h
    export_mwh = (flows["output"] - flows["to_pumps"]).sum() * step_h
    net_mwh = turbine_mwh + export_mwh - objectives["grid_energy_mwh"]
    metrics = {
        "turbine_energy_mwh": turbine_mwh,
        "hydrokinetic_export_mwh": export_mwh,
        "hydrokinetic_unused_mwh": (available_mw(spec.hydrokinetic) - flows["output"]).sum()
        * step_h,
        "pumping_energy_mwh": pumping_mwh,
        "net_energy_mwh": net_mwh,
        "peak_pumping_mw": flows["demand"].max(),
        "full_lift_kwh_per_m3": (
            1e3 * step_h * plant.pumps["power"] / plant.pumps["lift_m3"]
        ).sum(),
        "turbined_hm3": flows["flow"].sum() * plant.step_s / 1e6,
        "spill_hm3": flows["spill"].sum() * plant.step_s / 1e6,
        "storage_change_hm3": (flows["volume"][-1] - plant.initial_volume) / 1e6,
    }
    if turbine_mwh > 0:
        metrics["yield_increase_pct"] = 100 * (net_mwh / turbine_mwh - 1)
    if restored_m3 := objectives["restored_volume_m3"]:
        metrics["pumping_kwh_per_m3"] = 1e3 * pumping_mwh / restored_m3
    return {name: float(value) for name, value in metrics.items()}


def read_decisions(spec: PumpbackSpec, plant: PumpbackArrays, table: Table) -> ScheduleBuffers:
    """A user's switches as they are. Power that the table leaves open is dispatched."""
    table = table.for_horizon(spec.horizon)
    work = new_buffers(plant)
    work.on[:] = [read_on_off(table, f"{pump.name}.on") for pump in spec.pumps]
    flows = work.flows
    dispatch(plant, work.on, flows, 0)
    if table.has("hydrokinetic.power_mw"):
        flows["output"] = table.numbers("hydrokinetic.power_mw", "MW")
    elif table.has(units := "hydrokinetic.running_units"):
        if not spec.hydrokinetic.units:
            raise table.error(f"'{units}' needs hydrokinetic.units in the problem; add it")
        flows["output"] = table.numbers(units) * plant.steps["unit_power"]
    if table.has("hydrokinetic.to_pumps_mw"):
        flows["to_pumps"] = table.numbers("hydrokinetic.to_pumps_mw", "MW")
    elif table.has("grid.to_pumps_mw"):
        flows["to_pumps"] = flows["demand"] - table.numbers("grid.to_pumps_mw", "MW")
    else:
        flows["to_pumps"] = np.minimum(flows["to_pumps"], flows["output"])
    simulate_water(plant, work.on, flows)
    return work


def state_after(spec: PumpbackSpec, schedule: pd.DataFrame, steps: int) -> dict[str, object]:
    last, volumes_hm3 = schedule.iloc[steps - 1], spec.dam.level_volume.y
    volume_hm3 = float(np.clip(last["dam.volume_hm3"], *volumes_hm3[[0, -1]]))
    state: dict[str, object] = {"dam.initial_volume_hm3": volume_hm3, "dam.initial_level_m": None}
    for tank in spec.tanks:
        level_m = np.clip(last[f"{tank.name}.level_m"], tank.min_level_m, tank.max_level_m)
        state[f"tanks.{tank.name}.initial_level_m"] = float(level_m)
    for pump in spec.pumps:
        run = int(schedule[f"{pump.name}.on"].to_numpy()[steps - 1 :: -1].cumprod().sum())
        run_h = run * spec.horizon.step_h + (run == steps) * pump.initial_run_h
        state[f"pumps.{pump.name}.initial_run_h"] = min(run_h, float(MOST_INITIAL_RUN_H))
    return state
