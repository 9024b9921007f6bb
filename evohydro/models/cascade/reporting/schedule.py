"""Turns a plan into a schedule's table and metrics, and a user's table into a plan."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats, Records
from evohydro.errors import suggest
from evohydro.inputs.tables import Table
from evohydro.inputs.units import unit_of_key
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.reporting.uphill import uphill_in
from evohydro.models.cascade.river.arrays import Plan, River
from evohydro.models.cascade.river.rates import rate_table
from evohydro.models.cascade.simulation import production
from evohydro.models.cascade.simulation.hydraulics import end_water
from evohydro.models.cascade.simulation.score import choose_units, end_water_value
from evohydro.models.cascade.spec import CascadeSpec, UnitGroup
from evohydro.models.contract import Outcome

OBJECTIVES = ("net_income", "net_energy_mwh", "unit_starts", "spill_hm3")
_GROUP_COLUMNS = {
    "turbine_flow_m3s": "flow",
    "generating_units": "units",
    "pumping_units": "pumps",
    "pump_flow_m3s": "pump_flow",
    "head_m": "head",
    "power_mw": "power",
}


def describe(spec: CascadeSpec, simulator: Simulator) -> Outcome:
    """Simulate the simulator's plan, and lay it out."""
    objectives = dict(zip(OBJECTIVES, simulator.simulate().objectives.tolist(), strict=True))
    lake_cells, units = (array[1:] for array in simulator.plan)
    columns = {"market.price_per_mwh": spec.price, "cascade.power_mw": units["power"].sum(axis=1)}
    if spec.needs_reserve:
        columns["cascade.reserve_up_mw"], columns["cascade.reserve_down_mw"] = _reserves(simulator)
    cells_of = {group: units[:, g] for g, (_, group) in enumerate(spec.outlets)}
    for lake, lake_cell in zip(spec.upstream_first, lake_cells.T, strict=True):
        if lake.level_volume:
            columns[f"{lake.name}.level_m"] = lake_cell["level"]
        volume_hm3 = lake_cell["volume_m3s_steps"] * spec.horizon.step_s / 1e6
        columns[f"{lake.name}.volume_hm3"] = volume_hm3
        columns[f"{lake.name}.spill_m3s"] = lake_cell["spill"]
        if lake.overflow_m3s:
            columns[f"{lake.name}.overflow_m3s"] = lake_cell["overflow"]
        for group in spec.groups_of[lake.name]:
            columns |= _group_columns(spec, group, cells_of[group])
    table = pd.DataFrame(columns)
    return Outcome(table, objectives, _metrics(spec, simulator), {}, list(uphill_in(spec, table)))


def _group_columns(spec: CascadeSpec, group: UnitGroup, cells: Records) -> dict[str, Floats]:
    has_head = not np.isnan(spec.initial_head_m(group))
    return {
        f"{group.name}.{name}": cells[key]
        for name, key in _GROUP_COLUMNS.items()
        if key != "head" or has_head
    }


def _reserves(simulator: Simulator) -> tuple[Floats, Floats]:
    up, down = np.zeros((2, simulator.steps))
    for g in np.flatnonzero(simulator.river.outlets["max_turbine_flow"]).tolist():
        cells = simulator.plan.units[1:, g]
        limits = production.powers(simulator.river, g, cells["head"], 1, 0.0)[1:]
        least, most = limits * cells["units"]
        generated = cells["power"] * (cells["units"] > 0)
        up, down = up + most - generated, down + generated - least
    return up, down


def _rated_totals(spec: CascadeSpec, river: River, plan: Plan) -> dict[str, float]:
    """A metric for each name in the table of rates, unless it is an objective's."""
    cells, to_hm3 = plan.units[1:], spec.horizon.step_s / 1e6
    energy_mwh, spilt_hm3 = cells["power"] * spec.horizon.step_h, np.zeros(cells.shape)
    spilt_hm3[:, river.lakes["first_outlet"]] = plan.spilt_m3s() * to_hm3
    quantities = {
        "sold": energy_mwh.clip(min=0),
        "bought": (-energy_mwh).clip(min=0),
        "turbined": cells["flow"] * to_hm3,
        "pumped": cells["pump_flow"] * to_hm3,
        "spilt": spilt_hm3,
        "start": plan.starts(),
    }
    totals = dict[str, float]()
    for row in (each for each in rate_table(spec) if each.name not in OBJECTIVES):
        amounts = quantities[row.quantity] * row.factors_by_outlet(spec)
        paid = row.per_unit @ amounts if np.ndim(row.per_unit) else row.per_unit * amounts
        totals[row.name] = totals.get(row.name, 0.0) + paid.sum()
    return totals


def _metrics(spec: CascadeSpec, simulator: Simulator) -> dict[str, float]:
    river, (lake_cells, cells), to_hm3 = simulator.river, simulator.plan, spec.horizon.step_s / 1e6
    volumes = lake_cells["volume_m3s_steps"]
    at_end = np.array([end_water(river, simulator.plan, i) for i in range(river.lakes.size)])
    totals = {
        **_rated_totals(spec, river, simulator.plan),
        "end_water_value": end_water_value(river, simulator.plan),
        "turbined_hm3": cells["flow"][1:] * to_hm3,
        "pumped_hm3": cells["pump_flow"][1:] * to_hm3,
        "storage_change_hm3": (volumes[-1] - volumes[0]) * to_hm3,
        "in_transit_at_start_hm3": river.lakes["in_transit"] * to_hm3,
        "in_transit_at_end_hm3": (at_end - volumes[-1]) * to_hm3,
    }
    if river.limits["is_priced"].any():
        totals["missed_limits_cost"] = _missed_limits_cost(river.limits[1:], lake_cells[1:])
    if borrowed := _borrowed_hm3(spec, volumes[-1] * to_hm3):
        totals["end_tolerance_used_hm3"] = borrowed
    return {name: float(np.sum(values)) for name, values in totals.items()}


def _missed_limits_cost(limits: Records, lake_cells: Records) -> float:
    cost = 0.0
    for side, sign in (("min", 1), ("max", -1)):
        for key, field in (("volume", "volume_m3s_steps"), ("release", "release")):
            missed = (sign * (limits[f"priced_{side}_{key}"] - lake_cells[field])).clip(min=0)
            cost += float((limits[f"{side}_{key}_price"] * missed).sum())
    return cost


def _borrowed_hm3(spec: CascadeSpec, end_hm3: Floats) -> list[float]:
    """For each lake that must end at a level: the water that it takes from `level_tolerance_m`."""
    borrowed = []
    for lake, volume_hm3 in zip(spec.upstream_first, end_hm3, strict=True):
        target_m = spec.daily_target_m(lake)[-1] if lake.end_target_m is None else lake.end_target_m
        if not np.isnan(target_m):
            lowest_hm3, target_hm3 = lake.volume_hm3([target_m - spec.level_tolerance_m, target_m])
            borrowed.append(round(target_hm3 - np.clip(volume_hm3, lowest_hm3, target_hm3), 6))
    return borrowed


def read_decisions(spec: CascadeSpec, table: Table, simulator: Simulator) -> None:
    """Put a user's decisions into the simulator's plan, as they are."""
    table, (lake_cells, units) = table.for_horizon(spec.horizon), simulator.plan
    for lake, lake_cell in zip(spec.upstream_first, lake_cells[1:].T, strict=True):
        lake_cell["spill"] = _column(table, f"{lake.name}.spill_m3s")
    groups = {g: group for g, (_, group) in enumerate(spec.outlets) if group}
    for g, group in groups.items():
        _read_group(table, group, units[1:, g])
    simulator.simulate()
    for g, group in groups.items():
        if not table.has(f"{group.name}.generating_units"):
            choose_units(simulator.river, simulator.plan, g)


def _read_group(table: Table, group: UnitGroup, cells: Records) -> None:
    unit, name = group.unit_type, group.name
    cells["flow"] = _column(table, f"{name}.turbine_flow_m3s", unit.turbine is not None)
    cells["units"] = _count(table, f"{name}.generating_units", False)
    # A plain plant's pumped flow has always been a result, unless its speed can vary.
    decides_flow = bool(unit.variable_speed) or group.block is not group.plant
    pumped, count = f"{name}.pump_flow_m3s", f"{name}.pumping_units"
    if unit.pump and decides_flow and table.has(pumped) and not table.has(count):
        shares = _column(table, pumped) / unit.pump_flow.y.max()
        cells["pumps"] = np.ceil(np.clip(shares - 1e-4, 0, 1e6))
    else:
        cells["pumps"] = _count(table, count, unit.turbine is None)
    if unit.variable_speed:
        cells["pump_flow"] = _column(table, pumped, unit.turbine is None or table.has(count))


def _column(table: Table, name: str, required: bool = False) -> Floats | float:
    if table.has(name):
        return table.numbers(name, unit_of_key(name))
    if required:
        raise table.error(f"the schedule has no column '{name}'; {suggest(name, table.columns)}")
    return 0.0


def _count(table: Table, name: str, required: bool) -> Floats:
    counts = np.atleast_1d(_column(table, name, required))
    if (wrong := np.flatnonzero((counts != counts.round()) | (counts < 0) | (counts > 1e6))).size:
        value = f"{name} is {counts[wrong[0]]:g} in step {wrong[0] + 1}"
        raise table.error(f"{value}; give a whole number of units, 0 or more")
    return counts
