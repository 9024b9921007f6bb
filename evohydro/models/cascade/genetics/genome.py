"""Genomes, and their translation to and from plans.

Genes run step by step, so a span of time is a span of genes. Within a step they run lake by lake.
Each group of units has, where it has the choice, a flow and a number of units. A positive flow is
turbined. A negative one is pumped at a variable speed, or else is the usual flow of the pumps that
run. After its groups, a lake has a spill (the least allowed, if the gene is below that).

Stored runs hold genomes, so a problem file must keep its layout from release to release.
"""

import numpy as np

from evohydro.arrays import Floats
from evohydro.compiler import compiled, entry_point
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.contract import Genes

FLOW_GENE, UNITS_GENE, SPILL_GENE = range(3)
_ODDS_AGAINST_SPILL = 30
"""A spill gene's range reaches this many times further below 0, which means no spill, than above.
A spill can empty a whole lake, so a random genome should seldom have one beside turbines."""


def lay_out_genes(river: River) -> Genes:
    """Give each decision its place in the river's arrays, and return the ranges."""
    outlets, limits, available = river.outlets, river.limits[1:], river.availability[1:]
    last_outlets = river.lakes["end_outlet"] - 1
    spill = np.zeros(available.shape)
    most_spill = np.minimum(limits["max_spill"], limits["max_release"])
    spill[:, last_outlets] = most_spill.clip(max=_most_water(river))
    units = np.maximum(available["turbines"], available["pumps"] * outlets["has_variable_speed"])
    units = np.where(units > 1, units, 0)
    has_turbine = np.bincount(outlets["lake"], outlets["max_turbine_flow"])[outlets["lake"]] > 0
    no_spill = -spill * np.where(has_turbine, _ODDS_AGAINST_SPILL, 1)
    low = np.stack([-available["pumps"] * outlets["mean_pump_flow"], 0 * units, no_spill], axis=-1)
    high = np.stack([available["turbines"] * outlets["max_turbine_flow"], units, spill], axis=-1)
    if not (high > low).any():
        high[0, 0, UNITS_GENE] = 1  # Engines need a gene, even where there is nothing to decide.
    free = high > low
    places = np.where(free, np.cumsum(free).reshape(free.shape) - 1, NONE)
    available["flow_gene"] = places[..., FLOW_GENE]
    available["units_gene"] = places[..., UNITS_GENE]
    limits["spill_gene"] = places[:, last_outlets, SPILL_GENE]
    whole = np.broadcast_to([False, True, False], free.shape)
    return Genes(low[free], high[free], whole[free])


def _most_water(river: River) -> Floats:
    """For each lake, a flow that no spill needs to exceed."""
    outlets, limits = river.outlets, river.limits[1:]
    most = limits["max_volume"].max(axis=0) - limits["min_volume"].min(axis=0)
    most += limits["inflow"].max(axis=0).clip(min=0) + limits["ramp_floor"].max(axis=0)
    pumped = 2 * river.availability["pumps"].max(axis=0) * outlets["mean_pump_flow"]
    np.add.at(most, outlets["lake"], pumped)
    for lake, below in sorted({(each["lake"], each["below"]) for each in outlets}):
        if below != NONE:
            most[below] += most[lake]
    return np.asarray(most)


@entry_point
def decode(river: River, genome: Floats, plan: Plan) -> None:
    """Read a genome's decisions into a plan, rounding what is counted."""
    for t in range(1, plan.lakes.shape[0]):
        for g in range(river.outlets.size):
            outlet, available, cell = river.outlets[g], river.availability[t, g], plan.units[t, g]
            flow = _gene(genome, available.flow_gene)
            units = max(int(_gene(genome, available.units_gene) + 0.5), 1)
            cell.flow, cell.pump_flow, cell.units, cell.pumps = 0.0, 0.0, 0, 0
            if flow > 0 and available.turbines:
                cell.flow, cell.units = flow, min(units, available.turbines)
            elif flow < 0 and available.pumps and outlet.has_variable_speed:
                cell.pump_flow, cell.pumps = -flow, min(units, available.pumps)
            elif flow < 0 and available.pumps:
                cell.pumps = min(int(0.5 - flow / outlet.mean_pump_flow), available.pumps)
        for i in range(river.lakes.size):
            limit = river.limits[t, i]
            spill = max(_gene(genome, limit.spill_gene), limit.min_spill)
            plan.lakes[t, i].spill = min(spill, limit.max_spill)


@compiled
def _gene(genome: Floats, place: int) -> float:
    return 0.0 if place == NONE else float(genome[place])


@entry_point
def encode(river: River, plan: Plan, genome: Floats) -> None:
    """Write a plan's decisions into a genome."""
    for t in range(1, plan.lakes.shape[0]):
        for g in range(river.outlets.size):
            outlet, available, cell = river.outlets[g], river.availability[t, g], plan.units[t, g]
            pumped, units = cell.pumps * outlet.mean_pump_flow, cell.units if cell.flow > 0 else 0
            if outlet.has_variable_speed and cell.pumps and cell.pump_flow > 0:
                pumped, units = cell.pump_flow, cell.pumps
            elif outlet.has_variable_speed:
                pumped = 0.0
            if available.flow_gene != NONE:
                genome[available.flow_gene] = cell.flow - pumped
            if available.units_gene != NONE:
                genome[available.units_gene] = units
        for i in range(river.lakes.size):
            limit, spill = river.limits[t, i], plan.lakes[t, i].spill
            if limit.spill_gene != NONE:
                # A gene far below the least spill stays there, so most mutations leave it shut.
                was = genome[limit.spill_gene]
                genome[limit.spill_gene] = spill if spill > limit.min_spill else min(was, spill)
