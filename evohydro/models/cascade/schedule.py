"""Between plans and the tables that people read and write."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats, Record, Records
from evohydro.errors import suggest
from evohydro.inputs.tables import Table
from evohydro.inputs.units import unit_of_key
from evohydro.models.cascade.river import NONE
from evohydro.models.cascade.setting import choose_units
from evohydro.models.cascade.simulator import Simulator
from evohydro.models.cascade.spec import CascadeSpec, Lake
from evohydro.models.contract import Outcome

OBJECTIVES = ("net_income", "net_energy_mwh", "unit_starts", "spill_hm3")
_PLANT_COLUMNS = {
    "turbine_flow_m3s": "flow",
    "generating_units": "units",
    "pumping_units": "pumps",
    "pump_flow_m3s": "pump_flow",
    "head_m": "head",
    "power_mw": "power",
}


def describe(spec: CascadeSpec, simulator: Simulator) -> Outcome:
    """Play the simulator's plan, and lay it out."""
    objectives = dict(zip(OBJECTIVES, simulator.play().objectives.tolist(), strict=True))
    steps = simulator.plan[1:]
    columns = {
        "market.price_per_mwh": spec.price_per_mwh.values,
        "cascade.power_mw": steps["power"].sum(axis=1),
    }
    for lake, cells in zip(spec.upstream_first, steps.T, strict=True):
        columns[f"{lake.name}.level_m"] = cells["level"]
        columns[f"{lake.name}.volume_hm3"] = cells["volume"] * spec.horizon.step_s / 1e6
        columns[f"{lake.name}.spill_m3s"] = cells["spill"]
        if lake.plant:
            columns |= {f"{lake.name}.{name}": cells[key] for name, key in _PLANT_COLUMNS.items()}
    return Outcome(pd.DataFrame(columns), objectives, _metrics(spec, simulator))


def _metrics(spec: CascadeSpec, simulator: Simulator) -> dict[str, float]:
    plan, lakes, to_hm3 = simulator.plan, simulator.river.lakes, spec.horizon.step_s / 1e6
    energy_mwh = plan["power"][1:] * spec.horizon.step_h
    generated_mwh, pumped_mwh = energy_mwh.clip(min=0), (-energy_mwh).clip(min=0)
    starts = sum(np.diff(plan[count], axis=0).clip(min=0) for count in ("units", "pumps"))
    stored = plan["volume"][-1] - plan["volume"][0]
    before, after = (
        np.array([_in_transit(lake, cells) for lake, cells in zip(lakes, rows.T, strict=True)])
        for rows in (plan[:1], plan)
    )
    value_below = np.where(lakes["below"] == NONE, 0.0, lakes["end_value"][lakes["below"]])
    totals = {
        "generated_mwh": generated_mwh,
        "pumping_energy_mwh": pumped_mwh,
        "sales": spec.price_per_mwh.values @ generated_mwh,
        "pumping_cost": spec.pumping_price @ pumped_mwh,
        "start_cost": starts * lakes["start_cost"],
        "end_water_value": stored * lakes["end_value"] + (after - before) * value_below,
        "turbined_hm3": plan["flow"][1:] * to_hm3,
        "pumped_hm3": plan["pump_flow"][1:] * to_hm3,
        "storage_change_hm3": stored * to_hm3,
        "in_transit_at_start_hm3": before * to_hm3,
        "in_transit_at_end_hm3": after * to_hm3,
    }
    return {name: float(np.sum(values)) for name, values in totals.items()}


def _in_transit(lake: Record, cells: Records) -> float:
    """What has been released by the last of these rows, and has not yet arrived."""
    latest_first = (cells["flow"] + cells["spill"])[::-1]
    releases = np.pad(latest_first, (0, lake["lag"]), mode="edge")
    return float(releases[: lake["lag"]].sum() + lake["late_share"] * releases[lake["lag"]])


def read_decisions(spec: CascadeSpec, table: Table, simulator: Simulator) -> None:
    """Put a user's decisions into the simulator's plan, as they are."""
    table = table.for_horizon(spec.horizon)
    for lake, cells in zip(spec.upstream_first, simulator.plan[1:].T, strict=True):
        cells["spill"] = _column(table, lake, "spill_m3s")
        if unit := spec.unit_type(lake):
            cells["flow"] = _column(table, lake, "turbine_flow_m3s", unit.turbine is not None)
            cells["pumps"] = _count(table, lake, "pumping_units", unit.turbine is None)
            cells["units"] = _count(table, lake, "generating_units", False)
    simulator.play()
    for i, lake in enumerate(spec.upstream_first):
        if lake.plant and not table.has(f"{lake.name}.generating_units"):
            choose_units(simulator.river, simulator.plan, i)


def _column(table: Table, lake: Lake, quantity: str, required: bool = False) -> Floats | float:
    name = f"{lake.name}.{quantity}"
    if table.has(name):
        return table.numbers(name, unit_of_key(name))
    if required:
        raise table.error(f"the schedule has no column '{name}'; {suggest(name, table.columns)}")
    return 0.0


def _count(table: Table, lake: Lake, quantity: str, required: bool) -> Floats:
    counts = np.atleast_1d(_column(table, lake, quantity, required))
    if (wrong := np.flatnonzero((counts != counts.round()) | (counts < 0) | (counts > 1e6))).size:
        value = f"{lake.name}.{quantity} is {counts[wrong[0]]:g} in step {wrong[0] + 1}"
        raise table.error(f"{value}; give a whole number of units, 0 or more")
    return counts
