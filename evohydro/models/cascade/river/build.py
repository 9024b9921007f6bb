"""Turns a validated cascade into the arrays that the kernels read."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from evohydro.arrays import Floats, Ints, Record, Records
from evohydro.inputs.curves import Curve, continued
from evohydro.models.cascade.river import arrays
from evohydro.models.cascade.river.arrays import NONE, Plan, River, slope_at
from evohydro.models.cascade.river.limits import WHOLE_RIVER, Limit, Quantity
from evohydro.models.cascade.river.rates import rate_table, summed_rates
from evohydro.models.cascade.spec import CascadeSpec, Lake, Route, UnitGroup
from evohydro.models.cascade.spec.network import whole_steps
from evohydro.physics.curves import Pack

_GREATEST_SPILL_M3S = 1e9
"""A tailwater curve that includes spill is continued this far."""
_ENERGY_VALUE = 1e-3
"""Money for a MWh in a rough water value. It is small, so it only orders lakes of equal value."""
_NOMINAL_DEPTH_M, _LEAST_VOLUME_PER_M = 10.0, 10.0
"""For a lake with no levels, or a weir, so that its violations weigh about as another's do."""
_POWER_MARGIN = 1e-5
"""Keeps a slight change of head from breaking a limit in MW. A load may need all of a rating, so
under one there is no margin."""


def build_river(spec: CascadeSpec, table: list[Limit]) -> River:
    return _Builder(spec).river(table)


def build_start(spec: CascadeSpec) -> Plan:
    """Row 0 of every plan."""
    lake_cells = np.zeros(len(spec.lakes), arrays.LAKE_CELL)
    for cell, lake in zip(lake_cells, spec.upstream_first, strict=True):
        cell["level"] = lake.level_m(lake.start_hm3)
        cell["volume_m3s_steps"] = lake.start_hm3 * 1e6 / spec.horizon.step_s
        cell["release"] = lake.initial_release_m3s or 0.0
    cells = np.zeros(len(spec.outlets), arrays.UNIT_CELL)
    for cell, (_, group) in zip(cells, spec.outlets, strict=True):
        if group:
            cell["units"] = group.block.initial_generating_units
            cell["pumps"] = group.block.initial_pumping_units
    return Plan(lake_cells, cells)


def initial_arrivals_m3s(spec: CascadeSpec) -> dict[str, Floats]:
    """Water already on its way to each lake, by step of arrival. It may outlast the horizon."""
    arriving = {lake.name: np.zeros(spec.horizon.steps) for lake in spec.lakes}
    for lake in spec.lakes:
        route = Route.of(lake, next(iter(lake.all_plants), None))
        if route.to is not None and lake.initial_release_m3s:
            whole, late = route.delay_steps(spec.horizon)
            known = arriving[route.to]
            known = arriving[route.to] = np.pad(known, (0, max(whole + 1 - known.size, 0)))
            known += lake.initial_release_m3s * np.clip(whole + late - np.arange(known.size), 0, 1)
    for lake in spec.lakes:
        if (given := lake.initial_arrivals_m3s) is not None:
            arriving[lake.name] = np.append(given, np.zeros(spec.horizon.steps))
    return arriving


class _Builder:
    def __init__(self, spec: CascadeSpec) -> None:
        self.spec, self.horizon, self.pack = spec, spec.horizon, Pack()
        self.m3s_steps_per_hm3 = 1e6 / spec.horizon.step_s
        self.index = {lake.name: i for i, lake in enumerate(spec.upstream_first)}
        rows, lakes, outlets = spec.horizon.steps + 1, len(spec.lakes), len(spec.outlets)
        self.lakes, self.outlets = np.zeros(lakes, arrays.LAKE), np.zeros(outlets, arrays.OUTLET)
        self.steps, self.limits = np.zeros(rows, arrays.STEP), np.zeros((rows, lakes), arrays.LIMIT)
        self.availability = np.zeros((rows, outlets), arrays.AVAILABILITY)
        self.modes: list[tuple[float, ...]] = []

    def river(self, table: list[Limit]) -> River:
        for g, (lake, group) in enumerate(self.spec.outlets):
            self.add_outlet(g, lake, group)
        arriving = initial_arrivals_m3s(self.spec)
        for i, lake in enumerate(self.spec.upstream_first):
            self.add_lake(i, lake, arriving[lake.name])
        self.add_limits(table)
        self.add_ramp_ranges()
        # The last is the sea's, which NONE picks.
        values = np.array([*map(self.rough_water_value, self.spec.upstream_first), 0.0])
        self.outlets["water_value"] = values[self.outlets["lake"]] - values[self.outlets["below"]]
        return River(
            self.lakes,
            self.outlets,
            np.array(self.modes, arrays.MODE),
            self.steps,
            self.limits,
            self.availability,
            summed_rates(self.spec, rate_table(self.spec)),
            self.pack.array(),
            self.horizon.step_h,
            self.horizon.steps_per_day,
        )

    def place(self, curve: Curve | None) -> int:
        """Pack a curve, and return its place in `River.curves`."""
        return NONE if curve is None else self.pack.curve(curve.x, curve.y)

    def set_route(self, entry: Record, route: Route) -> None:
        entry["below"] = NONE if route.to is None else self.index[route.to]
        entry["lag"], entry["late_share"] = route.delay_steps(self.horizon)

    def rough_water_value(self, lake: Lake) -> float:
        """Of a flow step: its value at the end, and a little for its energy."""
        value = self.spec.end_value(lake)
        per_hm3 = float(slope_at(value.x, value.y, lake.start_hm3))
        per_hm3 += _ENERGY_VALUE * self.spec.energy_mwh_per_hm3(lake)
        return per_hm3 / self.m3s_steps_per_hm3

    def add_lake(self, i: int, lake: Lake, arriving_m3s: Floats) -> None:
        entry, limits, steps = self.lakes[i], self.limits[1:, i], self.horizon.steps
        own = np.flatnonzero(self.outlets["lake"] == i)
        entry["first_outlet"], entry["end_outlet"] = own[0], own[-1] + 1
        self.set_route(entry, Route.of(lake, None))
        least, most = lake.storage_range_hm3()
        entry["has_storage"] = most.max() > least.min()
        usable = (most.max() - least.min()) * self.m3s_steps_per_hm3
        entry["volume_per_m"] = max(usable / _NOMINAL_DEPTH_M, _LEAST_VOLUME_PER_M)
        entry["volume_slack"] = arrays.VOLUME_SLACK_M3 / self.horizon.step_s
        for key in ("level", "volume", "overflow", "capacity"):
            entry[f"{key}_at"] = entry["overflow_from"] = entry["capacity_from"] = NONE
        if lake.level_volume:
            self.add_levels(entry, lake, lake.level_volume)
        value = self.spec.end_value(lake)
        entry["end_value"] = self.pack.curve(value.x * self.m3s_steps_per_hm3, value.y)
        entry["day_start_level"] = lake.day_start_m
        entry["in_transit"] = arriving_m3s.sum()
        entry["arriving_later"] = arriving_m3s[steps:].sum()
        natural = lake.inflow_m3s.values - lake.withdrawal_m3s.values
        limits["inflow"] = natural + arriving_m3s[:steps]
        limits["tailwater_level"] = lake.filled(lake.tailwater_level_m, np.nan)

    def add_levels(self, entry: Record, lake: Lake, table: Curve) -> None:
        levels, volumes, curve = table.x, table.y * self.m3s_steps_per_hm3, self.pack.curve
        entry["level_at"], entry["volume_at"] = curve(volumes, levels), curve(levels, volumes)
        entry["volume_per_m"] = np.ptp(volumes) / np.ptp(levels)
        entry["rise_per_volume"] = 1 / entry["volume_per_m"]
        narrowest = np.min(np.diff(volumes) / np.diff(levels))
        entry["volume_slack"] = min(entry["volume_slack"], arrays.LEVEL_SLACK_M * narrowest)
        outflows = {"overflow": lake.overflow_m3s, "capacity": lake.spillway_capacity_m3s}
        levels = np.unique([*levels, *(x for each in outflows.values() if each for x in each.x)])
        volumes = before_outflow = lake.volume_hm3(levels) * self.m3s_steps_per_hm3
        for key, outflow in outflows.items():
            if outflow:
                flows = np.interp(levels, outflow.x, outflow.y)
                before_outflow = before_outflow + flows
                entry[f"{key}_at"] = curve(volumes, flows)
                entry[f"{key}_from"] = curve(before_outflow, flows)

    def add_outlet(self, g: int, lake: Lake, group: UnitGroup | None) -> None:
        entry, spillway = self.outlets[g], Route.of(lake, None)
        entry["lake"], entry["spills"] = self.index[lake.name], not group or group.route == spillway
        self.set_route(entry, group.route if group else spillway)
        # Plants may be equal as settings, so they are told apart by identity.
        siblings = [
            other
            for other, (at, each) in enumerate(self.spec.outlets)
            if other == g or (group and each and at is lake and each.plant is group.plant)
        ]
        entry["first_sibling"], entry["end_sibling"] = siblings[0], siblings[-1] + 1
        entry["fixed_head"] = entry["outlet_level"] = np.nan
        entry["power_table"] = entry["efficiency_table"] = entry["pump_power"] = NONE
        entry["first_mode"] = len(self.modes)
        self.modes += _modes(self.spec, group) if group else [(0, 0, 0, 0, 0)]
        entry["end_mode"] = len(self.modes)
        if group:
            self.add_plant(entry, group)
            self.add_machines(entry, group)
            self.add_availability(self.availability[1:, g], group)

    def add_plant(self, entry: Record, group: UnitGroup) -> None:
        plant = group.plant
        entry["count"] = group.count
        entry["min_up"], entry["min_down"] = group.min_up_steps, group.min_down_steps
        entry["has_time_rules"] = group.has_time_rules
        for key, given in (("fixed_head", plant.head_m), ("outlet_level", plant.outlet_level_m)):
            entry[key] = np.nan if given is None else given
        entry["penstock_loss"] = plant.penstock_loss_s2_per_m5
        entry["rise_includes_spill"] = plant.tailwater_includes_spill
        flows, rises = plant.tailwater_rise_m.x, plant.tailwater_rise_m.y
        if plant.tailwater_includes_spill and flows.size > 1 and rises[-1] > rises[-2]:
            far = flows[-1] + _GREATEST_SPILL_M3S
            flows, rises = np.append(flows, far), np.append(rises, continued(flows, rises, far))
        entry["tailwater_rise"] = self.pack.curve(flows, rises)
        entry["suction_drop"] = self.place(plant.suction_drop_m)

    def add_machines(self, entry: Record, group: UnitGroup) -> None:
        unit, table = group.unit_type, self.pack.table
        entry["needs_head"], entry["installed_flow"] = unit.needs_head, unit.rated_flow_m3s
        entry["head_loss"] = unit.installed_head_loss_m
        entry["least_head"], entry["most_pump_head"] = unit.least_head_m, unit.most_pump_head_m
        entry["min_flow"], entry["max_flow"] = self.place(unit.min_flow), self.place(unit.max_flow)
        entry["pump_flow"] = self.place(unit.pump_flow)
        entry["max_turbine_flow"] = unit.max_flow.y.max()
        entry["mean_pump_flow"] = unit.pump_flow.y.mean()
        entry["least_flow"] = self.spec.running_flows_m3s(group)[0]
        if turbine := unit.turbine:
            entry["turbine_efficiency"] = unit.generator_efficiency * (turbine.efficiency or 1.0)
            entry["least_power"] = turbine.min_power_mw
            entry["most_power"] = turbine.max_power_mw or np.inf
            entry["limits_power"] = unit.power_bands_mw != [(0.0, np.inf)]
            has_load = self.spec.min_power_mw and self.spec.min_power_mw.values.max() > 0
            entry["power_margin"] = _POWER_MARGIN * (unit.needs_head and not has_load)
            for key, rows, curve in (
                ("power_table", turbine.power_mw, turbine.power_curve_mw),
                ("efficiency_table", turbine.hill_chart, turbine.efficiency_curve),
            ):
                if rows or curve:
                    values = curve.y if curve else np.array(rows)
                    entry[key] = table(turbine.flows_m3s, turbine.head_m or [0.0], values)
            if turbine.power_curve_mw:
                entry["turbine_efficiency"] = 1.0
        if pump := unit.pump:
            entry["has_variable_speed"] = is_variable = pump.power_curve_mw is not None
            motor = 1.0 if is_variable else unit.motor_efficiency
            entry["pump_efficiency"] = motor * (pump.efficiency or 1.0)
            entry["pump_power"] = self.place(pump.power_curve_mw or pump.power_mw)

    def add_availability(self, rows: Records, group: UnitGroup) -> None:
        spec, horizon = self.spec, self.horizon
        rows["turbines"] = spec.most_generating_units(group)
        rows["pumps"] = spec.most_pumping_units(group)

        def still_bound(hours_in_mode: Floats, least_h: float) -> Ints:
            left = [whole_steps(max(least_h - hours, 0.0), horizon) for hours in hours_in_mode]
            return np.asarray((np.arange(horizon.steps)[:, None] < np.array(left)).sum(axis=1))

        # An outage ends a run that is under way, and the unit need not come back to finish it.
        never_out = np.minimum.accumulate(group.in_service)
        generating_h, pumping_h, off_h = group.hours_in_mode.values()
        for kind, hours in (("turbines", generating_h), ("pumps", pumping_h)):
            rows[f"held_{kind}"] = held = np.minimum(still_bound(hours, group.min_up_h), never_out)
            ahead = np.append((rows[kind] - held).clip(min=0), group.in_service_later)
            runs = sliding_window_view(ahead, group.in_service_later.size + 1)
            rows[f"startable_{kind}"] = runs.min(axis=1)
        rows["resting"] = still_bound(off_h, group.min_down_h)
        allowed = group.max_starts_per_day
        earlier = group.starts_today * (horizon.day == 0)
        rows["starts_allowed"] = NONE if allowed is None else np.maximum(allowed - earlier, 0)

    def add_limits(self, table: list[Limit]) -> None:
        steps, limits = self.steps[1:], self.limits[1:]
        steps["day_start"] = np.searchsorted(self.horizon.day, self.horizon.day)
        for rows in (steps, limits):
            for key in rows.dtype.names or ():
                side = key.removeprefix("priced_")[:4]
                if side in ("min_", "max_") and not key.endswith("_price"):
                    rows[key] = -np.inf if side == "min_" else np.inf
        limits["min_release"] = limits["min_spill"] = 0.0
        for row in table:
            is_whole = row.component == WHOLE_RIVER
            rows = steps if is_whole else limits[:, self.index[row.component]]
            self.apply_limit(rows, row)
            if is_whole:
                steps["limits_power"] |= np.isfinite([row.least, row.most]).any(axis=0)

    def add_ramp_ranges(self) -> None:
        """The releases from which every later release limit can still be ramped to."""
        for lake, rows in zip(self.lakes, self.limits[1:].T, strict=True):
            own = slice(lake["first_outlet"], lake["end_outlet"])
            available = self.availability["turbines"][1:, own]
            turbines = available @ self.outlets["max_turbine_flow"][own]
            outlets = turbines + rows["max_spill"] + (0 if lake["overflow_at"] == NONE else np.inf)
            least = np.maximum(rows["min_release"], rows["min_spill"])
            rows["ramp_floor"] = -_ramp_ahead(-least, rows["max_ramp"])
            most = np.minimum(rows["max_release"], outlets)
            rows["ramp_ceiling"] = _ramp_ahead(most, -rows["min_ramp"])

    def apply_limit(self, rows: Records, limit: Limit) -> None:
        """Enter one row of the table of limits. Hard rows combine into the narrowest range."""
        name = limit.quantity.value if limit.kind == "limits" else limit.kind
        scale = self.m3s_steps_per_hm3 if limit.quantity == Quantity.VOLUME else 1.0
        for key, values, narrow in (
            (f"min_{name}", limit.least * scale, np.maximum),
            (f"max_{name}", limit.most * scale, np.minimum),
        ):
            if np.isinf(limit.price):
                rows[key] = narrow(rows[key], values)
            elif np.isfinite(values).any():
                rows[f"priced_{key}"], rows[f"{key}_price"] = values, limit.price / scale
                rows["is_priced"] = True


def _modes(spec: CascadeSpec, group: UnitGroup) -> Iterator[tuple[float, ...]]:
    """From the most pumps to the most turbines. Each entry has its own, so sizes only add up."""
    unit, (turbine_floor, pump_floor) = group.unit_type, spec.running_flows_m3s(group)
    curve = unit.variable_speed
    pump_band = (max(curve.x[0], pump_floor), curve.x[-1]) if curve else (0.0, np.inf)
    for pumps in range(group.count if unit.pump else 0, 0, -1):
        yield (*pump_band, 0.0, np.inf, -pumps)
    yield 0, 0, 0, 0, 0
    for units, (low, high), powers in product(
        range(1, group.count + 1), unit.flow_bands_m3s, unit.power_bands_mw
    ):
        if high >= turbine_floor:
            yield (max(low, turbine_floor), high, *powers, units)


def _ramp_ahead(most: Floats, fall: Floats) -> Floats:
    """The most in each step from which the release can still fall under every later limit."""
    ceiling = most.copy()
    for t in np.flatnonzero(np.isfinite(fall[1:]))[::-1]:
        ceiling[t] = min(ceiling[t], ceiling[t + 1] + fall[t + 1])
    return ceiling
