"""Checks a schedule against the spec, with hydraulics of its own in plain NumPy."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evohydro.arrays import Flags, Floats
from evohydro.models.audit import Audit, Violation, last_step
from evohydro.models.waterway.link_spec import Machine, NetworkLink, Pipe, Pump, Valve, curve_values
from evohydro.models.waterway.spec import Lake, WaterwaySpec

GRAVITY_M_S2 = 9.81
HEAD_TOLERANCE_M = 1e-4
"""By which heads may disagree, since they come from an iterative solver."""


def audit(spec: WaterwaySpec, schedule: pd.DataFrame) -> list[Violation]:
    """Steps with no `net_power_mw` have no operating point, and count as moving no water."""
    return [violation for check in _Auditor(spec, schedule).run() for violation in check.violations]


def audit_objectives(spec: WaterwaySpec, schedule: pd.DataFrame) -> dict[str, float]:
    """All are NaN if any step has no operating point."""
    sale_price, pumping_price = spec.prices
    income = energy_mwh = starts = 0.0
    for machine in spec.machines:
        step_mwh = schedule[f"{machine.name}.power_mw"].to_numpy(float) * spec.horizon.step_h
        on = np.append(machine.initially_running, schedule[f"{machine.name}.running"] > 0)
        own_starts = np.count_nonzero(on[1:] & ~on[:-1])
        income += step_mwh @ (pumping_price if isinstance(machine, Pump) else sale_price)
        income -= own_starts * machine.start_cost
        energy_mwh += step_mwh.sum()
        starts += own_starts
    for lake in spec.lakes:
        end_hm3 = schedule[f"{lake.name}.volume_hm3"].iloc[-1]
        income += (end_hm3 - lake.volume_hm3(lake.initial_level_m)) * lake.end_water_value_per_hm3
    found = {"net_income": income} if spec.has_price else {}
    found |= {"net_energy_mwh": energy_mwh, "unit_starts": starts}
    unsolved = schedule["net_power_mw"].isna().any()
    return {name: np.nan if unsolved else float(value) for name, value in found.items()}


class _Auditor:
    def __init__(self, spec: WaterwaySpec, schedule: pd.DataFrame) -> None:
        self.spec = spec
        self.columns = dict(zip(schedule.columns.tolist(), schedule.to_numpy().T, strict=True))
        self.solved: Flags = ~np.isnan(self.columns["net_power_mw"].astype(float))

    def of(self, part: Lake | NetworkLink, quantity: str) -> Floats:
        return np.asarray(self.columns[f"{part.name}.{quantity}"], dtype=float)

    def run(self) -> Iterator[Audit]:
        spec = self.spec
        nodes = (*(lake.name for lake in spec.lakes), *spec.junctions)
        gain_m3s = {node: np.zeros(spec.horizon.steps) for node in nodes}
        for link in spec.links:
            flow = np.where(self.solved, self.of(link, "flow_m3s"), 0.0)
            gain_m3s[link.from_] -= flow
            gain_m3s[link.to] += flow
        for lake in spec.lakes:
            if lake.spill_to:
                gain_m3s[lake.spill_to] += self.of(lake, "spill_m3s")
        for junction in spec.junctions:
            check = Audit(spec.horizon, junction)
            check.equal("continuity", gain_m3s[junction], 0.0, "m3/s")
            yield check
        yield from (self._lake(lake, gain_m3s[lake.name]) for lake in spec.lakes)
        yield from map(self._machine, spec.machines)
        yield from map(self._never_together, spec.never_together)
        yield from map(self._conduit, spec.conduits)
        yield from self._energy()
        check = Audit(spec.horizon, "waterway")
        total_mw = sum(self.of(machine, "power_mw") for machine in spec.machines)
        net_mw = self.columns["net_power_mw"].astype(float)
        check.equal("power balance", net_mw, total_mw, "MW", self.solved)
        yield check

    def _lake(self, lake: Lake, gain_m3s: Floats) -> Audit:
        check, curve = Audit(self.spec.horizon, lake.name), lake.level_volume
        level, volume = self.of(lake, "level_m"), self.of(lake, "volume_hm3")
        spill = self.of(lake, "spill_m3s") if lake.spills else 0.0
        gained_hm3 = np.cumsum(gain_m3s + lake.net_inflow_m3s - spill) * self.spec.horizon.step_s
        balance = lake.volume_hm3(lake.initial_level_m) + gained_hm3 / 1e6
        check.equal("water balance", volume, balance, "hm3")
        charted = (curve.y[0] <= volume) & (volume <= curve.y[-1])
        charted |= (curve.x[0] <= level) & (level <= curve.x[-1])
        check.equal("level_volume", level, np.interp(volume, curve.y, curve.x), "m", charted)
        check.at_least("min_level_m", level, lake.lowest_m, "m")
        check.at_most("max_level_m", level, lake.highest_m, "m")
        if lake.spills:
            check.at_least("spill", spill, 0.0, "m3/s")
            check.at_least("spills only when full", level, lake.highest_m, "m", spill > 1e-4)
        if lake.min_end_level_m is not None:
            is_last = last_step(self.spec.horizon)
            check.at_least("min_end_level_m", level, lake.min_end_level_m, "m", is_last)
        return check

    def _machine(self, machine: Machine) -> Audit:
        check, on = Audit(self.spec.horizon, machine.name), self._is_open(machine)
        flow, head = self.of(machine, "flow_m3s"), self.of(machine, "head_m")
        if machine.outages:
            out = ~self.spec.in_service(machine)
            check.at_most("outages", self.of(machine, "running"), 0.0, "", out)
        check.at_least("min_flow_m3s", flow, on * machine.min_flow_m3s, "m3/s", self.solved)
        check.at_most("max_flow_m3s", flow, on * machine.max_flow_m3s, "m3/s", self.solved)
        check.at_least("head", head, 0.0, "m", on)
        if machine.head_m is not None:
            wanted = curve_values(machine.head_m, flow)
            check.equal("head_m", head, wanted, "m", on, HEAD_TOLERANCE_M)
        efficiency = np.where(on, curve_values(machine.efficiency, flow), 1.0)
        factor = -1 / efficiency if isinstance(machine, Pump) else efficiency
        power_mw = GRAVITY_M_S2 * flow * head * factor / 1000
        check.equal("efficiency", self.of(machine, "power_mw"), power_mw, "MW", self.solved)
        return check

    def _never_together(self, group: tuple[str, ...]) -> Audit:
        check = Audit(self.spec.horizon, " and ".join(group))
        running = sum(self.columns[f"{name}.running"] > 0 for name in group)
        check.at_most("never_together", running, 1, "running")
        return check

    def _conduit(self, conduit: Pipe | Valve) -> Audit:
        check, is_open = Audit(self.spec.horizon, conduit.name), self._is_open(conduit)
        flow = self.of(conduit, "flow_m3s")
        speed = flow / (np.pi * conduit.diameter_m**2 / 4)
        velocity_head = speed * np.abs(speed) / (2 * GRAVITY_M_S2)
        doubt: Floats | float = 0.0
        if isinstance(conduit, Pipe):
            factor, spread = _friction(conduit, np.abs(speed), self.spec.viscosity_m2s)
            slenderness = conduit.length_m / conduit.diameter_m
            loss = (factor * slenderness + conduit.minor_loss) * velocity_head
            doubt = spread * slenderness * np.abs(velocity_head)
        else:
            loss = conduit.loss_coefficient * velocity_head
            check.equal("open", flow, 0.0, "m3/s", self.solved & ~is_open)
        found = self.of(conduit, "head_loss_m")
        check.equal("head loss", found, loss, "m", is_open, HEAD_TOLERANCE_M + doubt)
        return check

    def _is_open(self, link: NetworkLink) -> Flags:
        if isinstance(link, Machine):
            return self.solved & (self.of(link, "running") > 0)
        return self.solved & (link.open.values > 0) if isinstance(link, Valve) else self.solved

    def _fall_m(self, link: NetworkLink) -> Floats:
        """NaN where the link is shut, and so ties no heads together."""
        head = self.of(link, "head_m" if isinstance(link, Machine) else "head_loss_m")
        return np.where(self._is_open(link), -head if isinstance(link, Pump) else head, np.nan)

    def _energy(self) -> Iterator[Audit]:
        """Carry the lakes' levels along the links. Every link must then agree with its ends."""
        spec = self.spec
        falls = [(link, self._fall_m(link)) for link in spec.links]
        heads = {name: np.full(spec.horizon.steps, np.nan) for name in spec.junctions}
        for lake in spec.lakes:
            heads[lake.name] = np.append(lake.initial_level_m, self.of(lake, "level_m")[:-1])
        _spread(heads, falls)
        for junction in spec.junctions:
            if (cut_off := np.isnan(heads[junction]) & self.solved).any():
                heads[junction][cut_off] = 0.0  # any datum serves a part that reaches no lake
                _spread(heads, falls)
        for link, fall in falls:
            check, across = Audit(spec.horizon, link.name), heads[link.from_] - heads[link.to]
            check.equal("energy balance", fall, across, "m", ~np.isnan(fall), HEAD_TOLERANCE_M)
            yield check


def _spread(heads: dict[str, Floats], falls: list[tuple[NetworkLink, Floats]]) -> None:
    unknown = None
    while unknown != (unknown := np.isnan(list(heads.values())).sum()) and unknown:
        for link, fall in falls:
            start, end = heads[link.from_], heads[link.to]
            np.copyto(end, start - fall, where=np.isnan(end))
            np.copyto(start, end + fall, where=np.isnan(start))


def _friction(pipe: Pipe, speed_m_s: Floats, viscosity_m2s: float) -> tuple[Floats, Floats]:
    """Swamee and Jain's friction factor, and its doubt between laminar and turbulent flow."""
    reynolds = np.maximum(speed_m_s * pipe.diameter_m / viscosity_m2s, 1e-9)
    roughness = pipe.roughness_mm / 1000 / pipe.diameter_m
    turbulent = 0.25 / np.log10(roughness / 3.7 + 5.74 / np.maximum(reynolds, 2000) ** 0.9) ** 2
    between = (reynolds > 2000) & (reynolds < 4000)
    factor = np.where(reynolds <= 2000, 64 / reynolds, turbulent)
    return factor, between * (turbulent - 64 / reynolds)
