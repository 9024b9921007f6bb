"""The heads, flows and powers of a group's turbines and pumps."""

from collections.abc import Sequence

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.audit import Audit
from evohydro.models.cascade.audit.audited_schedule import AuditedSchedule, at
from evohydro.models.cascade.spec import Turbine, UnitGroup, tolerances

_WATER_MW_PER_M3S_M = 9.81e-3


class MachineAudit:
    def __init__(self, audited: AuditedSchedule, group: UnitGroup) -> None:
        self.audited, self.group, self.unit = audited, group, group.unit_type
        self.flows = audited.checks(group.name, tolerances.FLOW_M3S)
        self.heads = audited.checks(group.name, tolerances.HEAD_M)
        self.powers = audited.checks(group.name, tolerances.POWER_MW)
        self.turbines, self.pumps = self.column("generating_units"), self.column("pumping_units")
        self.turbine_flow = self.column("turbine_flow_m3s") / np.maximum(self.turbines, 1)
        self.pump_flow = self.column("pump_flow_m3s") / np.maximum(self.pumps, 1)
        self.least_turbine_flow, self.least_pump_flow = audited.spec.running_flows_m3s(group)
        self.has_head = not np.isnan(audited.spec.initial_head_m(group))
        # Without a head, the spec allows only machines that do not depend on it.
        heads = self.net_heads() if self.has_head else np.zeros((2, self.pumps.size))
        self.turbine_head, self.pump_head = heads

    def column(self, quantity: str) -> Floats:
        return self.audited.column(self.group.name, quantity)

    def run(self) -> None:
        generates, pumps = self.turbines > 0, self.pumps > 0
        self.check_turbine_flow()
        if self.unit.turbine:
            self.check_turbine_limits(self.unit.turbine)
        self.check_pump_flow()
        if self.has_head:
            self.check_heads()
        sold = self.turbines * self.generated_mw(self.turbine_flow)
        net = sold - self.pumps * self.drawn_mw()
        self.powers.equal("power", self.column("power_mw"), net, "MW", ~(generates & pumps))

    def gross_heads(self) -> tuple[Floats, Floats]:
        """For generating, and for pumping."""
        audited, lake, plant = self.audited, self.group.lake, self.group.plant
        if plant.head_m is not None:
            return (np.full(self.pumps.size, plant.head_m),) * 2
        below = lake.filled(lake.tailwater_level_m, np.nan)
        if lower := audited.spec.lake_named.get(plant.to or lake.to):
            below = audited.mean_level_m(lower)
        outlet = np.nan if plant.outlet_level_m is None else plant.outlet_level_m
        above = audited.mean_level_m(lake)
        return above - np.fmax(below, outlet), above - np.where(np.isnan(below), outlet, below)

    def net_heads(self) -> Floats:
        """For generating, and for pumping."""
        audited, lake, plant = self.audited, self.group.lake, self.group.plant
        turbined, pumped = (
            audited.total(audited.groups_in(lake, plant), flow)
            for flow in ("turbine_flow_m3s", "pump_flow_m3s")
        )
        tailrace = turbined + (audited.bypass_m3s(lake) if plant.tailwater_includes_spill else 0.0)
        curve = plant.tailwater_rise_m
        lost = self.friction_m(self.turbine_flow, turbined) + at(curve, tailrace)
        if plant.tailwater_includes_spill and curve.x.size > 1:
            last_slope = max(np.diff(curve.y)[-1] / np.diff(curve.x)[-1], 0.0)
            lost += last_slope * np.maximum(tailrace - curve.x[-1], 0.0)
        added = self.friction_m(self.pump_flow, pumped) + at(plant.suction_drop_m, pumped)
        generating, pumping = self.gross_heads()
        return np.array([generating - lost, pumping + added])

    def friction_m(self, own_flow: Floats, plant_flow: Floats) -> Floats:
        own = self.unit.installed_head_loss_m * (own_flow / self.unit.rated_flow_m3s) ** 2
        return own + self.group.plant.penstock_loss_s2_per_m5 * plant_flow**2

    def check_heads(self) -> None:
        unit, generates, pumps = self.unit, self.turbines > 0, self.pumps > 0
        head = np.where(pumps, self.pump_head, self.turbine_head)
        self.heads.equal("head", self.column("head_m"), head, "m", generates ^ pumps)
        least, most = unit.least_head_m, unit.most_pump_head_m
        self.heads.at_least("the turbine's least head", self.turbine_head, least, "m", generates)
        self.heads.at_most("the pump's most head", self.pump_head, most, "m", pumps)
        # The least head is meant to ensure this, but the law holds whether it does or not.
        power = self.law_mw(self.turbine_flow)
        water = _water_mw(self.turbine_flow, self.turbine_head)
        is_high_enough = generates & (self.turbine_head >= least) & (self.turbine_flow >= 0)
        self.powers.at_most("an efficiency of at most 1", power, water, "MW", is_high_enough)

    def check_turbine_flow(self) -> None:
        flow, units, head = self.column("turbine_flow_m3s"), self.turbines, self.turbine_head
        self.flows.at_least("min_flow_m3s", flow, units * at(self.unit.min_flow, head), "m3/s")
        self.flows.at_most("max_flow_m3s", flow, units * at(self.unit.max_flow, head), "m3/s")
        least = units * self.least_turbine_flow
        self.flows.at_least("min_running_flow_fraction", flow, least, "m3/s", least > 0)

    def check_turbine_limits(self, turbine: Turbine) -> None:
        """These are for each running unit."""
        runs, flow = self.turbines > 0, self.turbine_flow
        power = self.generated_mw(flow)
        if turbine.min_power_mw:
            self.powers.at_least("min_power_mw", power, turbine.min_power_mw, "MW", runs)
        if turbine.max_power_mw:
            self.powers.at_most("max_power_mw", power, turbine.max_power_mw, "MW", runs)
        self.check_zones(self.flows, "forbidden_flow_m3s", flow, "m3/s")
        self.check_zones(self.powers, "forbidden_power_mw", power, "MW")

    def check_zones(self, checks: Audit, key: str, values: Floats, unit: str) -> None:
        """The shortfall is the way to the zone's nearer end."""
        for low, high in getattr(self.unit.turbine, key):
            runs, is_nearer_low = self.turbines > 0, values <= (low + high) / 2
            checks.at_most(key, values, low, unit, runs & is_nearer_low)
            checks.at_least(key, values, high, unit, runs & ~is_nearer_low)

    def check_pump_flow(self) -> None:
        checks, flow, units = self.flows, self.column("pump_flow_m3s"), self.pumps
        if curve := self.unit.variable_speed:
            checks.at_least("power_curve_mw", flow, units * curve.x[0], "m3/s")
            checks.at_most("power_curve_mw", flow, units * curve.x[-1], "m3/s")
            least = units * self.least_pump_flow
            checks.at_least("min_running_flow_fraction", flow, least, "m3/s", least > 0)
        else:
            checks.equal("pump flow", flow, units * at(self.unit.pump_flow, self.pump_head), "m3/s")

    def reserves_mw(self) -> Floats:
        """Up and down, of all the group's generating units."""
        if (turbine := self.unit.turbine) is None:
            return np.zeros((2, self.turbines.size))
        least_flow = np.maximum(at(self.unit.min_flow, self.turbine_head), self.least_turbine_flow)
        most_flow = at(self.unit.max_flow, self.turbine_head)
        least = np.maximum(self.generated_mw(least_flow), turbine.min_power_mw)
        most = np.minimum(self.generated_mw(most_flow), turbine.max_power_mw or np.inf)
        power = self.generated_mw(self.turbine_flow)
        return np.asarray(self.turbines * np.array([most - power, power - least]))

    def generated_mw(self, flow: Floats) -> Floats:
        """What one unit would give the grid at this flow and its present head."""
        is_grid_power = self.unit.turbine and self.unit.turbine.power_curve_mw
        return self.law_mw(flow) * (1.0 if is_grid_power else self.unit.generator_efficiency)

    def law_mw(self, flow: Floats) -> Floats:
        turbine, head = self.unit.turbine, self.turbine_head
        if turbine is None:
            return np.zeros_like(flow)
        if turbine.power_curve_mw:
            return at(turbine.power_curve_mw, flow)
        if turbine.power_mw:
            return _bilinear(turbine, turbine.power_mw, flow, head)
        if turbine.hill_chart:
            return _bilinear(turbine, turbine.hill_chart, flow, head) * _water_mw(flow, head)
        if turbine.efficiency_curve:
            return at(turbine.efficiency_curve, flow) * _water_mw(flow, head)
        return (turbine.efficiency or 0.0) * _water_mw(flow, head)

    def drawn_mw(self) -> Floats:
        """What one pump takes from the grid."""
        pump, shaft = self.unit.pump, np.zeros_like(self.pump_flow)
        if pump and pump.power_curve_mw:
            return at(pump.power_curve_mw, self.pump_flow)
        if pump and pump.power_mw:
            shaft = at(pump.power_mw, self.pump_head)
        elif pump and pump.efficiency:
            shaft = _water_mw(self.pump_flow, self.pump_head) / pump.efficiency
        return shaft / self.unit.motor_efficiency


def _water_mw(flow: Floats, head: Floats) -> Floats:
    return _WATER_MW_PER_M3S_M * flow * np.maximum(head, 0.0)


def _bilinear(
    turbine: Turbine, rows: Sequence[Sequence[float]], flow: Floats, head: Floats
) -> Floats:
    flows, heads = turbine.flow_m3s or (), turbine.head_m or ()
    value = np.zeros_like(flow)
    for row, is_row in zip(rows, np.eye(len(heads)), strict=True):
        value += np.interp(head, heads, is_row) * np.interp(flow, flows, row)
    return value
