"""An upper bound on firm power, by a linear programme (LP) with perfect foresight.

A firm power needs so many steps at or above it. A linear programme finds the most steps that the
water could lift to it, and bisection the highest power for which they are enough. Its water is
balanced over blocks of steps, at the best head, with no evaporation, irrigation or rule curves.
"""

import math
from collections.abc import Sequence

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.inputs.horizon import DAY_S
from evohydro.models.basin.river_spec import Site, natural_flow_m3s
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.contract import Proof
from evohydro.models.deadline import note_cut_work, seconds_to_deadline
from evohydro.models.program import Program

_BLOCKS, _FEWEST_BLOCKS = 360, 12
"""In all the scenarios together, and in each."""
_SHORTEST_BLOCK_S = 7 * DAY_S
_TANGENTS = 12
"""To the convex energy that a block needs, against the steps that it serves."""
_BISECTIONS = 14
"""They leave about a ten-thousandth of the range."""
_MARGIN = 1e-6
"""The audit's, on each limit."""


def firm_power_bound(specs: Sequence[BasinSpec]) -> Proof:
    """Of the firm power's negative, over all the steps of these problems."""
    residual_demand_mw = [spec.basin_demand_mw.values - spec.wind_mw.values for spec in specs]
    flat_out_mw = np.hstack(
        [s.usable_mw.sum() - c for s, c in zip(specs, residual_demand_mw, strict=True)]
    )
    share = 1 - specs[0].firm_percentile / 100
    ceiling_mw = float(np.quantile(flat_out_mw.clip(0), share))
    # A percentile between two steps' values is at most the higher.
    needed = flat_out_mw.size - math.ceil(share * (flat_out_mw.size - 1) - 1e-9)
    blocks = max(_BLOCKS // len(specs), _FEWEST_BLOCKS)
    low_mw, high_mw = 0.0, ceiling_mw
    for turn in range(_BISECTIONS):
        if seconds_to_deadline() <= 0:
            note_cut_work()
            break
        tried_mw = (low_mw + high_mw) / 2 if turn else ceiling_mw
        most = (
            _most_steps(s, c + tried_mw, blocks)
            for s, c in zip(specs, residual_demand_mw, strict=True)
        )
        if sum(most) < needed - 1e-6:
            high_mw = tried_mw
        elif (low_mw := tried_mw) == ceiling_mw:
            break
    if high_mw == ceiling_mw:
        return Proof(-ceiling_mw, "every plant at its capacity in every step")
    return Proof(-high_mw, "linear programme of the river's energy, with perfect foresight")


def _most_steps(spec: BasinSpec, needs_mw: Floats, most_blocks: int) -> float:
    """In which hydro gives what is needed. A block serves its least needs first."""
    horizon, program = spec.horizon, Program()
    length = max(math.ceil(horizon.steps / most_blocks), int(_SHORTEST_BLOCK_S // horizon.step_s))
    firsts = np.arange(0, horizon.steps, length)
    energy_gwh = program.variables(firsts.size)
    _add_river(program, spec, firsts, energy_gwh)
    costs_gwh = needs_mw.clip(0) * horizon.lengths_s / 3.6e6
    costs_gwh[needs_mw > spec.usable_mw.sum() + _MARGIN * len(spec.plants)] = np.inf
    for energy, block in zip(energy_gwh, np.split(costs_gwh, firsts[1:]), strict=True):
        if (costs := np.sort(block[np.isfinite(block)])).size:
            served = program.variables(1, 0, costs.size, -1.0)
            at = np.unique(np.linspace(0, costs.size - 1, _TANGENTS).astype(int))
            tangents = costs.cumsum()[at] - costs[at] * (at + 1)
            program.rows(at.size, (1, energy), (-costs[at], served), low=tangents)
    least_cost = program.solve().least_cost
    # Where no water meets the limits, there is no feasible policy to bound.
    return horizon.steps if math.isinf(least_cost) else -least_cost


def _add_river(program: Program, spec: BasinSpec, firsts: Ints, energy_gwh: Ints) -> None:
    """Volumes are in hm3 a block."""

    def in_blocks(flow_m3s: Floats | float) -> Floats:
        return np.asarray(np.add.reduceat(flow_m3s * spec.horizon.lengths_s, firsts) / 1e6)

    count = firsts.size
    usable_mw = dict(zip((p.name for p in spec.plants), spec.usable_mw, strict=True))
    gains = {site.name: in_blocks(_most_gain_m3s(site)) for site in spec.sites}
    balances = {name: program.rows(count, high=gain + _MARGIN) for name, gain in gains.items()}
    made = program.rows(count, (1, energy_gwh), high=0)
    end = program.rows(1, low=(spec.min_end_volume_hm3 or 0.0) - _MARGIN)
    for site in spec.sites:
        store, balance = site.reservoir, balances[site.name]
        outflow = program.variables(count, in_blocks((site.min_flow_m3s.values - _MARGIN).clip(0)))
        program.add(balance, 1, outflow)
        if site.to:
            program.add(balances[site.to], -1, _arrival(program, spec, site, outflow))
        if store:
            low, high = np.zeros(count + 1), np.full(count + 1, store.capacity_hm3 + _MARGIN)
            low[0] = high[0] = store.initial_volume_hm3
            low[-1] = max(spec.least_end_hm3(store) - _MARGIN, 0)
            volume = program.variables(count + 1, low, high)
            program.add(balance[:, None], [1, -1], np.column_stack([volume[1:], volume[:-1]]))
            program.add(end, 1, volume[-1])
        if site.plant:
            best = float(site.yield_mw_per_m3s(store.capacity_hm3 if store else 0.0))
            most_m3s = min(usable_mw[site.name] / best, site.plant.max_flow_m3s or np.inf)
            turbined = program.variables(count, 0, in_blocks(most_m3s + _MARGIN))
            program.rows(count, (1, turbined), (-1, outflow), high=0)
            program.add(made, -best / 3.6, turbined)


def _most_gain_m3s(site: Site) -> Floats:
    """A loss counts only under a minimum flow, since a dry site loses nothing. Rain falls on all
    of a reservoir."""
    inflow_m3s = site.inflow_m3s.values
    gain_m3s = np.where(site.min_flow_m3s.values > 1e-5, inflow_m3s, inflow_m3s.clip(0))
    if store := site.reservoir:
        rain_mm_per_day = (-store.evaporation_mm_per_day.values).clip(0)
        gain_m3s = gain_m3s + rain_mm_per_day * store.area_km2.y.max() * 1e3 / DAY_S
    return gain_m3s


def _arrival(program: Program, spec: BasinSpec, site: Site, outflow: Ints) -> Ints:
    """A reach may hold its water for as long as that suits."""
    if site.delivers_within(spec.horizon.step_h):
        return outflow
    first_m3s = site.initial_release_m3s
    if first_m3s is None:
        first_m3s = max(natural_flow_m3s(site, spec.sites)[0], 0.0)
    hours = site.travel_time_h + site.attenuation_h + 2 * spec.horizon.step_h
    arrival, held = program.variables(outflow.size), program.variables(outflow.size)
    initial_hm3 = first_m3s * hours * 3600 / 1e6 * (np.arange(outflow.size) == 0)
    rows = program.rows(outflow.size, (1, held), (1, arrival), (-1, outflow), high=initial_hm3)
    program.add(rows[1:], -1, held[:-1])
    return arrival
