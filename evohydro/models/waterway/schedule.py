"""Between the machines' settings and a schedule's table, objectives and totals."""

from itertools import groupby

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.contract import Outcome
from evohydro.models.waterway.extended_period import M3_PER_HM3, History
from evohydro.models.waterway.link_spec import is_governed
from evohydro.models.waterway.network import Network
from evohydro.models.waterway.plausibility import counts_spill, uphill_in
from evohydro.models.waterway.simulator import simulate
from evohydro.models.waterway.spec import WaterwaySpec
from evohydro.models.waterway.steady_state import REASONS, SOLVED


def describe(spec: WaterwaySpec, network: Network, settings: Floats) -> Outcome:
    """A step with no operating point has no flows, heads or powers, and voids every total."""
    history, spill_m3s = simulate(spec, network, settings)
    failed = history.status != SOLVED
    for array in (history.flow_m3s, history.head_m, history.power_mw, history.net_power_mw):
        array[failed] = np.nan
    step_h, (sale_price, pumping_price) = spec.horizon.step_h, spec.prices
    generated = np.maximum(history.power_mw, 0).sum(axis=1) * step_h
    pumped = np.maximum(-history.power_mw, 0).sum(axis=1) * step_h
    before = np.array([[machine.initially_running for machine in spec.machines]], float)
    starts = (np.diff(settings > 0, axis=0, prepend=before) > 0).sum(axis=0)
    objectives = {"net_energy_mwh": generated.sum() - pumped.sum(), "unit_starts": starts.sum()}
    counted = [lake.spills and counts_spill(spec, lake) for lake in spec.lakes]
    metrics = {
        "generated_mwh": generated.sum(),
        "pumping_mwh": pumped.sum(),
        "spill_hm3": spill_m3s[:, counted].sum() * spec.horizon.step_s / M3_PER_HM3,
    }
    if spec.has_price:
        stored_hm3 = history.volume_hm3[-1] - history.volume_hm3[0]
        sales, bought = generated @ sale_price, pumped @ pumping_price
        wear = starts @ [machine.start_cost for machine in spec.machines]
        water = stored_hm3 @ [lake.end_water_value_per_hm3 for lake in spec.lakes]
        objectives = {"net_income": sales - bought - wear + water, **objectives}
        metrics |= {"sales": sales, "pumping_cost": bought}
        metrics |= {"start_cost": wear, "stored_water_value": water}
    objectives, metrics = (
        {name: np.nan if failed.any() else float(value) for name, value in totals.items()}
        for totals in (objectives, metrics)
    )
    table = _table(spec, settings, history, spill_m3s)
    return Outcome(table, objectives, metrics, warnings=uphill_in(spec, table))


def _table(
    spec: WaterwaySpec, settings: Floats, history: History, spill_m3s: Floats
) -> pd.DataFrame:
    columns = {"net_power_mw": history.net_power_mw}
    if spec.has_price:
        columns["market.price_per_mwh"] = spec.price
    for index, machine in enumerate(spec.machines):
        link, setting = len(spec.conduits) + index, settings[:, index]
        flow = setting if is_governed(machine) else history.flow_m3s[:, link]
        columns[f"{machine.name}.running"] = np.sign(setting)
        columns[f"{machine.name}.flow_m3s"] = flow
        columns[f"{machine.name}.head_m"] = history.head_m[:, link]
        columns[f"{machine.name}.power_mw"] = history.power_mw[:, link]
    for index, lake in enumerate(spec.lakes):
        columns[f"{lake.name}.level_m"] = history.level_m[1:, index]
        columns[f"{lake.name}.volume_hm3"] = history.volume_hm3[1:, index]
        if lake.spills:
            columns[f"{lake.name}.spill_m3s"] = spill_m3s[:, index]
    for index, conduit in enumerate(spec.conduits):
        columns[f"{conduit.name}.flow_m3s"] = history.flow_m3s[:, index]
        columns[f"{conduit.name}.head_loss_m"] = history.head_m[:, index]
    return pd.DataFrame(np.array(list(columns.values())).T + 0.0, columns=list(columns))


def read_settings(spec: WaterwaySpec, table: Table) -> Floats:
    """Each governed turbine's `flow_m3s`, and every other machine's `running`."""
    table = table.for_horizon(spec.horizon)
    settings = np.zeros((spec.horizon.steps, len(spec.machines)))
    for index, machine in enumerate(spec.machines):
        switch, flow = f"{machine.name}.running", f"{machine.name}.flow_m3s"
        if is_governed(machine):
            values = table.numbers(flow, "m3/s")
            wrong, message = values < 0, f"'{flow}' is negative; give 0 or more"
            if not wrong.any() and table.has(switch):
                wrong = table.numbers(switch) != (values > 0)
                message = f"'{switch}' contradicts '{flow}'; change both, or remove the first"
        else:
            values = table.numbers(switch)
            wrong, message = (values != 0) & (values != 1), f"'{switch}' must be 1 or 0"
        if wrong.any():
            raise table.error(f"{values[wrong][0]:g}: {message}", np.flatnonzero(wrong))
        settings[:, index] = values
    return settings


def unsolved_steps(spec: WaterwaySpec, network: Network, schedule: pd.DataFrame) -> list[Violation]:
    """The steps that a schedule leaves blank, each with the solver's reason."""
    blank = np.isnan(schedule["net_power_mw"].to_numpy())
    if not blank.any():
        return []
    decisions = [f"{m.name}.{'flow_m3s' if is_governed(m) else 'running'}" for m in spec.machines]
    history, _ = simulate(spec, network, schedule[decisions].to_numpy(float))
    found, first = [], 0
    for (is_blank, status, failed_link), group in groupby(
        zip(blank.tolist(), history.status.tolist(), history.failed_link.tolist(), strict=True)
    ):
        steps = len(list(group))
        if is_blank:
            name = spec.links[failed_link].name if failed_link >= 0 else "waterway"
            reason = f"{name} {REASONS.get(status, 'has no power in the schedule')}"
            when, hours = spec.horizon.labels[first], steps * spec.horizon.step_h
            found.append(Violation("operating point", name, when, steps, hours, "h", reason))
        first += steps
    return found
