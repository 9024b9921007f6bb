"""Checks a cascade's schedule against its spec. It shares no formula with the simulator."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.curves import Curve
from evohydro.models.audit import Audit, Violation
from evohydro.models.cascade.spec import CascadeSpec, Lake, Plant, Turbine, UnitType

LEVEL_TOLERANCE_M = 1e-6
DAILY_CHANGE_TOLERANCE_M = 1e-4
"""Schedules from solvers that linearise the head miss a daily limit by nearly this much."""
VOLUME_TOLERANCE_HM3 = 1e-6
FLOW_TOLERANCE_M3S = 1e-4
HEAD_TOLERANCE_M = 1e-5
POWER_TOLERANCE_MW = 1e-4
_WATER_MW_PER_M3S_M = 9.81e-3


def audit(spec: CascadeSpec, schedule: pd.DataFrame) -> list[Violation]:
    """Every balance, limit, head, pumped flow and power that the schedule gets wrong."""
    violations = [found for lake in spec.lakes for found in _LakeAudit(spec, schedule, lake).run()]
    whole = Audit(spec.horizon, "cascade", POWER_TOLERANCE_MW)
    total = sum(_column(schedule, lake, "power_mw") for lake in spec.lakes)
    whole.equal("total power", schedule["cascade.power_mw"].to_numpy(float), total, "MW")
    return violations + whole.violations


def objectives(spec: CascadeSpec, schedule: pd.DataFrame) -> dict[str, float]:
    """The objectives, from the schedule's columns and the spec's prices."""
    step_h, hm3_per_m3s = spec.horizon.step_h, spec.horizon.step_s / 1e6
    income = energy_mwh = starts = spill_hm3 = 0.0
    for lake in spec.lakes:
        lake_mwh = _column(schedule, lake, "power_mw") * step_h
        pumps = _column(schedule, lake, "pumping_units") > 0
        income += float(lake_mwh @ np.where(pumps, spec.pumping_price, spec.price_per_mwh.values))
        energy_mwh += lake_mwh.sum()
        spill_hm3 += _column(schedule, lake, "spill_m3s").sum() * hm3_per_m3s
        for mode in ("generating", "pumping") if lake.plant else ():
            assert lake.plant
            before = getattr(lake.plant, f"initial_{mode}_units")
            rises = np.diff(_column(schedule, lake, f"{mode}_units"), prepend=before).clip(0).sum()
            starts, income = starts + rises, income - rises * lake.plant.start_cost
        # Water on its way counts as stored, so the lake gains all that was released to it.
        checks = _LakeAudit(spec, schedule, lake)
        gained_hm3 = checks.column("volume_hm3")[-1] - _at(lake.level_volume, lake.initial_level_m)
        for upper in spec.above(lake):
            gained_hm3 += (checks.release(upper) - checks.arrival(upper)).sum() * hm3_per_m3s
        income += gained_hm3 * (lake.end_water_value_per_hm3 or 0.0)
    return {
        "net_income": float(income),
        "net_energy_mwh": float(energy_mwh),
        "unit_starts": float(starts),
        "spill_hm3": float(spill_hm3),
    }


class _LakeAudit:
    def __init__(self, spec: CascadeSpec, schedule: pd.DataFrame, lake: Lake) -> None:
        self.spec, self.schedule, self.lake = spec, schedule, lake
        self.all: list[Audit] = []
        self.volumes = self.within(VOLUME_TOLERANCE_HM3)
        self.levels = self.within(LEVEL_TOLERANCE_M)
        self.days = self.within(DAILY_CHANGE_TOLERANCE_M)
        self.units = self.within(0.0)
        self.flows = self.within(FLOW_TOLERANCE_M3S)
        self.heads = self.within(HEAD_TOLERANCE_M)
        self.powers = self.within(POWER_TOLERANCE_MW)

    def within(self, tolerance: float) -> Audit:
        self.all.append(Audit(self.spec.horizon, self.lake.name, tolerance))
        return self.all[-1]

    def run(self) -> list[Violation]:
        self.check_balance()
        self.check_levels()
        self.check_release()
        if self.lake.plant and (unit := self.spec.unit_type(self.lake)):
            self.check_unit_counts(self.lake.plant, unit)
            self.check_machines(self.lake.plant, unit)
        return [violation for checks in self.all for violation in checks.violations]

    def column(self, quantity: str, lake: Lake | None = None) -> Floats:
        return _column(self.schedule, lake or self.lake, quantity)

    def release(self, lake: Lake) -> Floats:
        return np.add(self.column("turbine_flow_m3s", lake), self.column("spill_m3s", lake))

    def arrival(self, upper: Lake) -> Floats:
        """The release from above, read at the time it set out."""
        step = np.arange(-1, self.spec.horizon.steps)
        history = np.append(upper.initial_release_m3s or 0.0, self.release(upper))
        set_out = step[1:] - upper.travel_time_h / self.spec.horizon.step_h
        return np.asarray(np.interp(set_out, step, history))

    def mean_level(self, lake: Lake) -> Floats:
        level = self.column("level_m", lake)
        return np.asarray((np.append(lake.initial_level_m, level[:-1]) + level) / 2)

    def gross_head(self) -> Floats:
        if lower := self.spec.below(self.lake):
            return self.mean_level(self.lake) - self.mean_level(lower)
        assert self.lake.tailwater_level_m, "the spec refuses a plant with nothing below it"
        return self.mean_level(self.lake) - self.lake.tailwater_level_m.values

    def check_balance(self) -> None:
        lake, table, volume = self.lake, self.lake.level_volume, self.column("volume_hm3")
        net = lake.inflow_m3s.values - lake.withdrawal_m3s.values
        net = net + self.column("pump_flow_m3s") - self.release(lake)
        for upper in self.spec.above(lake):
            net = net + self.arrival(upper) - self.column("pump_flow_m3s", upper)
        stored = _at(table, lake.initial_level_m) + net.cumsum() * self.spec.horizon.step_s / 1e6
        self.volumes.equal("water balance", volume, stored, "hm3")
        level = continued(table.y, table.x, volume)
        self.levels.equal("level_volume", self.column("level_m"), level, "m")

    def check_levels(self) -> None:
        lake, checks, level = self.lake, self.levels, self.column("level_m")
        within, ends_day = self.spec.level_tolerance_m, self.spec.horizon.ends_day
        checks.at_least("min_level_m", level, lake.lowest_m, "m")
        checks.at_most("max_level_m", level, lake.highest_m, "m")
        if lake.end_target_m is not None:
            is_last = np.arange(level.size) == level.size - 1
            checks.equal("end_level_m", level, lake.end_target_m, "m", is_last, within)
        if lake.daily_level_change_m is not None:
            programme = self.spec.programme_m(lake)
            checks.equal("daily_level_change_m", level, programme, "m", ends_day, within)
        if (most := lake.max_daily_level_change_m) is not None:
            day_start = np.append(lake.initial_level_m, level[ends_day])[self.spec.horizon.day]
            change = abs(level - day_start)
            self.days.at_most("max_daily_level_change_m", change, most, "m", ends_day)

    def check_release(self) -> None:
        lake, checks, release = self.lake, self.flows, self.release(self.lake)
        checks.at_least("no negative spill", self.column("spill_m3s"), 0.0, "m3/s")
        checks.at_most("max_spill_m3s", self.column("spill_m3s"), lake.most_spill_m3s, "m3/s")
        checks.at_least("min_release_m3s", release, lake.min_release_m3s.values, "m3/s")
        checks.at_most("max_release_m3s", release, lake.most_release_m3s, "m3/s")
        change = abs(np.diff(release, prepend=lake.initial_release_m3s or 0.0))
        most = lake.most_ramp_m3s_per_h * self.spec.horizon.step_h
        checks.at_most("max_ramp_m3s_per_h", change, most, "m3/s", np.isfinite(most))

    def check_unit_counts(self, plant: Plant, unit: UnitType) -> None:
        checks, available = self.units, self.spec.available_units(self.lake)
        for mode, machine, hours in (
            ("generating", "turbine", self.spec.generating_hours),
            ("pumping", "pump", self.spec.pumping_hours),
        ):
            count = self.column(f"{mode}_units")
            checks.equal(f"a whole number of {mode}_units", count, count.round().clip(0), "units")
            checks.at_most("units", count, plant.units, "units")
            checks.at_most("outages", count, available, "units", available < plant.units)
            checks.at_most(f"{mode}_hours", count, 0, "units", ~hours.allowed)
            if getattr(unit, machine) is None:
                checks.at_most(f"unit_type (no {machine})", count, 0, "units")
        both = np.minimum(self.column("generating_units"), self.column("pumping_units"))
        checks.at_most("one mode at a time", both, 0, "units")

    def check_machines(self, plant: Plant, unit: UnitType) -> None:
        generating_head, sold = self.check_turbines(plant, unit)
        pumping_head, bought = self.check_pumps(plant, unit)
        generates, pumps = self.column("generating_units") > 0, self.column("pumping_units") > 0
        head = np.where(pumps, pumping_head, generating_head)
        self.heads.equal("head", self.column("head_m"), head, "m", generates ^ pumps)
        power = self.column("power_mw")
        self.powers.equal("power", power, sold - bought, "MW", ~(generates & pumps))

    def check_turbines(self, plant: Plant, unit: UnitType) -> tuple[Floats, Floats]:
        """Checks the flow limits. Returns the net head and the power generated."""
        flow, units = self.column("turbine_flow_m3s"), self.column("generating_units")
        each = flow / np.maximum(units, 1)
        head = self.gross_head() - _loss(unit, each) - _at(plant.tailwater_rise_m, flow)
        self.flows.at_least("min_flow_m3s", flow, units * _at(unit.min_flow, head), "m3/s")
        self.flows.at_most("max_flow_m3s", flow, units * _at(unit.max_flow, head), "m3/s")
        shaft = _turbine_power(unit.turbine, each, head) if unit.turbine else 0.0
        return head, units * shaft * unit.generator_efficiency

    def check_pumps(self, plant: Plant, unit: UnitType) -> tuple[Floats, Floats]:
        """Checks the pumped flow. Returns the pumping head and the power drawn."""
        flow, units = self.column("pump_flow_m3s"), self.column("pumping_units")
        each = flow / np.maximum(units, 1)
        head = self.gross_head() + _loss(unit, each) + _at(plant.suction_drop_m, flow)
        self.flows.equal("pump flow", flow, units * _at(unit.pump_flow, head), "m3/s")
        shaft = np.zeros_like(head)
        if unit.pump and unit.pump.power_mw:
            shaft = _at(unit.pump.power_mw, head)
        elif unit.pump and unit.pump.efficiency:
            shaft = _water_power(each, head) / unit.pump.efficiency
        return head, units * shaft / unit.motor_efficiency


def _column(schedule: pd.DataFrame, lake: Lake, quantity: str) -> Floats:
    """A lake's column. Without a plant, the plant's quantities are 0."""
    if lake.plant is None and quantity not in ("level_m", "volume_hm3", "spill_m3s"):
        return np.zeros(len(schedule))
    return schedule[f"{lake.name}.{quantity}"].to_numpy(dtype=np.float64)


def _at(curve: Curve, x: Floats | float) -> Floats:
    return np.asarray(np.interp(x, curve.x, curve.y))


def continued(xs: Floats, ys: Floats, x: Floats) -> Floats:
    """The line through the points at x, continued beyond its ends."""
    first = np.clip(np.searchsorted(xs, x) - 1, 0, xs.size - 2)
    return np.asarray(ys[first] + (np.diff(ys) / np.diff(xs))[first] * (x - xs[first]))


def _loss(unit: UnitType, flow: Floats) -> Floats:
    return unit.installed_head_loss_m * (flow / unit.installed_flow_m3s) ** 2


def _water_power(flow: Floats, head: Floats) -> Floats:
    return _WATER_MW_PER_M3S_M * flow * np.maximum(head, 0.0)


def _turbine_power(turbine: Turbine, flow: Floats, head: Floats) -> Floats:
    if turbine.efficiency is not None:
        return turbine.efficiency * _water_power(flow, head)
    flows, heads, rows = turbine.flow_m3s or (), turbine.head_m or (), turbine.power_mw or ()
    power = np.zeros_like(flow)
    for row, is_row in zip(rows, np.eye(len(heads)), strict=True):
        power += np.interp(head, heads, is_row) * np.interp(flow, flows, row)
    return power
