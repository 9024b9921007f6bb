"""The simulator that repairs. A genome is each step's diesel state, then the store's content."""

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import entry_point, inner
from evohydro.models.microgrid.site import OFF, ON, Site, Store

SLACK_KWH = 1e-7
"""The diesel is not started to make up for rounding."""


@inner
def supply_kw(mode: Record, store: Store, gain_kwh: float) -> tuple[float, float]:
    """The cheapest diesel power and unserved load that let the store gain so much (eq. 9-11)."""
    rate = store.kwh_per_pump_kw if gain_kwh > 0 else store.kwh_per_turbine_kw
    wanted = mode.net_load_kw + gain_kwh / rate
    diesel = max(min(wanted, mode.worth_kw), wanted - mode.sheddable_kw)
    diesel = min(max(diesel, mode.min_kw), mode.max_kw)
    return diesel, min(max(wanted - diesel, 0.0), mode.sheddable_kw)


@inner
def step_cost(mode: Record, store: Store, gain_kwh: float) -> float:
    """Eq. 8 for one step, with unserved load. It is convex in the gain, and never falls."""
    diesel, unserved = supply_kw(mode, store, gain_kwh)
    return float((mode.a * diesel + mode.b) * diesel + mode.c + mode.shed_cost * unserved)


@inner
def reach_kwh(mode: Record, store: Store, kept_kwh: float) -> tuple[float, float]:
    """The least and the most worth holding after a step. Free power is always stored."""
    most = min(kept_kwh + mode.most_gain_kwh, store.top_kwh)
    return min(max(kept_kwh + mode.least_gain_kwh, mode.floor_kwh), most), most


@entry_point
def repair(site: Site, genomes: Floats, totals: Floats) -> None:
    """Start the diesel where it must run, and bring each content within reach.

    `totals` gets each genome's cost, starts and running steps.
    """
    modes, store, steps = site.modes, site.store, len(site.modes)
    for row in range(len(genomes)):
        level, before = store.initial_kwh, site.initial_mode
        cost, starts, running = 0.0, 0, 0
        for step in range(steps):
            kept, off = level * store.kept, modes[step, OFF]
            needed = kept + off.most_gain_kwh < off.floor_kwh - SLACK_KWH
            state = ON if needed or genomes[row, step] > 0.5 else OFF
            mode = modes[step, state]
            least, most = reach_kwh(mode, store, kept)
            level = min(max(genomes[row, steps + step], least), most)
            genomes[row, step], genomes[row, steps + step] = state, level
            started = state > before
            cost += step_cost(mode, store, level - kept) + started * mode.start_cost
            starts, running, before = starts + started, running + state, state
        totals[row, 0], totals[row, 1], totals[row, 2] = cost, starts, running


@entry_point
def supplies(chosen: Records, store: Store, gain_kwh: Floats, powers_kw: Floats) -> None:
    """`supply_kw` for each step's chosen mode."""
    for step in range(len(chosen)):
        powers_kw[0, step], powers_kw[1, step] = supply_kw(chosen[step], store, gain_kwh[step])
