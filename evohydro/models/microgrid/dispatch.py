"""The decisions of a schedule: from a genome, from a user's table or from a baseline's rule."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats
from evohydro.errors import suggest
from evohydro.inputs.tables import Table
from evohydro.models.microgrid import ratings
from evohydro.models.microgrid.kernel import supplies
from evohydro.models.microgrid.site import ROUNDING, Site, build_store, max_pump_kw
from evohydro.models.microgrid.spec import MicrogridSpec


class Dispatch(NamedTuple):
    """The dump load and unserved load close the balance."""

    running: Floats
    diesel_kw: Floats
    pump_kw: Floats
    turbine_kw: Floats


def of_genome(site: Site, genome: Floats) -> Dispatch:
    running, contents = genome.reshape(2, -1)
    gain_kwh = contents - np.append(site.store.initial_kwh, contents[:-1]) * site.store.kept
    chosen = site.modes[np.arange(len(running)), running.astype(np.int64)]
    powers_kw = np.empty((2, len(running)))
    supplies(chosen, site.store, gain_kwh, powers_kw)
    return _with_intake(running, powers_kw[0], site.store.intake_kw(gain_kwh))


def of_table(spec: MicrogridSpec, table: Table) -> Dispatch:
    table = table.for_horizon(spec.horizon)
    diesel_kw = _power_kw(table, "diesel.power_kw")
    running = (diesel_kw > 0).astype(np.float64)
    if table.has("diesel.running"):
        running = table.numbers("diesel.running")
        if (wrong := np.flatnonzero(~np.isin(running, (0, 1)))).size:
            value = f"diesel.running is {running[wrong[0]]:g} in step {wrong[0] + 1}"
            raise table.error(f"{value}; give 1 for on or 0 for off")
    if spec.storage is None:
        return _with_intake(running, diesel_kw, np.zeros(len(running)))
    machines = (_power_kw(table, f"storage.{name}_kw") for name in ("pump", "turbine"))
    return Dispatch(running, diesel_kw, *machines)


def load_following(spec: MicrogridSpec) -> Dispatch:
    """The paper's rule: renewable power first, then the store, and the diesel as a last resort."""
    store, diesel, pump_limit_kw = build_store(spec), spec.diesel, max_pump_kw(spec)
    level, floor_kwh = store.initial_kwh, spec.store.min_fraction * ratings.full_kwh(spec.store)
    diesel_kw, intake_kw = np.zeros((2, spec.horizon.steps))
    for step, net_kw in enumerate((spec.load_kw.values - ratings.renewable_kw(spec)).tolist()):
        level *= store.kept
        stored_kw = max(level - floor_kwh, 0) / store.kwh_per_turbine_kw
        turbine_kw = min(stored_kw, spec.store.max_turbine_kw)
        room_kw = min((store.top_kwh - level) / store.kwh_per_pump_kw, pump_limit_kw[step])
        if (lacking_kw := net_kw - turbine_kw) > ROUNDING:
            diesel_kw[step] = min(max(lacking_kw, diesel.min_power_kw), diesel.max_power_kw)
        intake_kw[step] = intake = min(max(diesel_kw[step] - net_kw, -turbine_kw), room_kw)
        level += intake * (store.kwh_per_pump_kw if intake > 0 else store.kwh_per_turbine_kw)
    return _with_intake((diesel_kw > 0).astype(np.float64), diesel_kw, intake_kw)


def diesel_only(spec: MicrogridSpec) -> Dispatch:
    """The diesel alone follows the load as far as it can, and stops when there is none."""
    load_kw, diesel = spec.load_kw.values, spec.diesel
    diesel_kw = np.where(load_kw > 0, load_kw.clip(diesel.min_power_kw, diesel.max_power_kw), 0.0)
    return _with_intake((diesel_kw > 0).astype(np.float64), diesel_kw, np.zeros(len(load_kw)))


def _with_intake(running: Floats, diesel_kw: Floats, intake_kw: Floats) -> Dispatch:
    return Dispatch(running, diesel_kw, positive_part(intake_kw), positive_part(-intake_kw))


def positive_part(power_kw: Floats) -> Floats:
    return np.where(power_kw > ROUNDING, power_kw, 0.0)


def _power_kw(table: Table, name: str) -> Floats:
    if not table.has(name):
        raise table.error(f"the schedule has no column '{name}'; {suggest(name, table.columns)}")
    return table.numbers(name, "kW")
