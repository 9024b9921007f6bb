"""Genomes, and their translation to and from plans.

Genes run step by step, so a span of time is a span of genes. Each lake has, where it has the
choice: a flow (turbine flow if positive, else the usual flow of the pumps that run), a number of
generating units, and a spill (none if negative).
"""

import numpy as np

from evohydro.arrays import Floats, Records
from evohydro.compiler import compiled, entry_point
from evohydro.models.cascade.river import NONE, River
from evohydro.models.contract import Genes

_KINDS = ("flow_gene", "units_gene", "spill_gene")


def lay_out_genes(river: River) -> Genes:
    """Give each decision its place in `river.limits`, and return the ranges."""
    lakes, limits = river.lakes, river.limits[1:]
    spill = np.minimum(limits["max_spill"], limits["max_release"]).clip(max=_most_water(river))
    units = np.where(limits["turbines"] > 1, limits["turbines"], 0)
    low = np.stack([-limits["pumps"] * lakes["usual_pump_flow"], 0 * units, -spill], axis=-1)
    high = np.stack([limits["turbines"] * lakes["usual_turbine_flow"], units, spill], axis=-1)
    if not (high > low).any():
        high[0, 0, 1] = 1  # Engines need a gene, even where there is nothing to decide.
    free = high > low
    places = np.where(free, np.cumsum(free).reshape(free.shape) - 1, NONE)
    for index, kind in enumerate(_KINDS):
        limits[kind] = places[..., index]
    whole = np.broadcast_to([False, True, False], free.shape)
    return Genes(low[free], high[free], whole[free])


def _most_water(river: River) -> Floats:
    """For each lake, a flow that no spill needs to exceed."""
    lakes, limits = river.lakes, river.limits[1:]
    most = limits["max_volume"].max(axis=0) - limits["min_volume"].min(axis=0)
    most += limits["inflow"].max(axis=0).clip(min=0) + limits["ramp_floor"].max(axis=0)
    most += 2 * limits["pumps"].max(axis=0) * lakes["usual_pump_flow"]
    for i, below in enumerate(lakes["below"]):
        if below != NONE:
            most[below] += most[i]
    return np.asarray(most)


@entry_point
def decode(river: River, genome: Floats, plan: Records) -> None:
    """Read a genome's decisions into a plan, rounding what is counted."""
    for t in range(1, plan.shape[0]):
        for i in range(river.lakes.size):
            limit, cell = river.limits[t, i], plan[t, i]
            flow = _gene(genome, limit.flow_gene)
            cell.flow, cell.units, cell.pumps = 0.0, 0, 0
            if flow > 0 and limit.turbines:
                units = int(_gene(genome, limit.units_gene) + 0.5)
                cell.flow, cell.units = flow, min(max(units, 1), limit.turbines)
            elif flow < 0 and limit.pumps:
                cell.pumps = min(int(0.5 - flow / river.lakes[i].usual_pump_flow), limit.pumps)
            cell.spill = min(max(_gene(genome, limit.spill_gene), 0.0), limit.max_spill)


@compiled
def _gene(genome: Floats, place: int) -> float:
    return 0.0 if place == NONE else float(genome[place])


@entry_point
def encode(river: River, plan: Records, genome: Floats) -> None:
    """Write a plan's decisions into a genome."""
    for t in range(1, plan.shape[0]):
        for i in range(river.lakes.size):
            limit, cell = river.limits[t, i], plan[t, i]
            if limit.flow_gene != NONE:
                genome[limit.flow_gene] = cell.flow - cell.pumps * river.lakes[i].usual_pump_flow
            if limit.units_gene != NONE:
                genome[limit.units_gene] = cell.units
            if limit.spill_gene != NONE:
                genome[limit.spill_gene] = cell.spill
