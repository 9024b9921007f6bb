"""The genetic operators: price-following samples, crossover of blocks of time, and block mutation.

It also turns each lake's wanted outflow into a genome, for the samples and for the solvers.
"""

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.cascade.genetics.genome import SPILL_GENE
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.river.arrays import NET_INCOME, NONE, River
from evohydro.models.contract import Genes

_LEAST_WINDOW_STEPS, _MOST_WINDOW_DAYS = 8, 3
"""A sample compares each price with a moving mean over one to three days, or as many times eight
steps if those are longer."""
_MOST_PRICE_NOISE = 0.5
"""In a sample, as a share of the prices' standard deviation about that mean."""
_MUTATION_RATE = 0.7
_CROSS_ALL_OUTLETS_CHANCE, _MUTATE_ALL_OUTLETS_CHANCE = 0.6, 0.2
"""That a block covers all outlets, rather than some neighbours."""
_WHOLE_DAYS_CHANCE = 0.7
"""That a block of a day or more is cut at midnights, which keeps daily patterns whole."""
_P_MUTATED_STEPS = 0.4
"""The p of the geometric distribution of a mutated block's length, whose mean is 1 / p."""
_STOP_CHANCE, _KEEP_SPILL_CHANCE = 0.25, 0.8
"""That a mutation stops its block's flows; and otherwise, that it leaves the spill alone."""
_LOG10_MUTATION_STEP = (-1.5, -0.3)
"""The range of a mutation's standard deviation, as a share of a gene's scale."""


def natural_flow(river: River) -> Floats:
    """What each lake would release in each step if none stored anything."""
    flow = river.limits["inflow"][1:].copy()
    for i, below in enumerate(river.outlets["below"][river.lakes["first_outlet"]]):
        if below != NONE:
            flow[:, below] += flow[:, i].clip(min=0)
    return np.asarray(flow.clip(min=0))


def split_over_outlets(river: River, outflow: Floats) -> Floats:
    """Each lake's net outflow over its outlets, each taking what it can of what is left."""
    available, outlets = river.availability[1:], river.outlets
    left, flows = outflow - river.limits["min_spill"][1:] * (outflow > 0), np.zeros(available.shape)
    for g, outlet in enumerate(outlets):
        least = -available["pumps"][:, g] * outlet["mean_pump_flow"]
        most = available["turbines"][:, g] * outlet["max_turbine_flow"]
        flows[:, g] = left[:, outlet["lake"]].clip(least, most)
        left[:, outlet["lake"]] -= flows[:, g]
    return flows


def plan_flows(simulator: Simulator, flows: Floats, spill: Floats) -> None:
    """Ask each outlet for a signed flow, through as few units as can pass it."""
    outlets, available = simulator.river.outlets, simulator.river.availability[1:]
    cells, limits = simulator.plan.units[1:], simulator.river.limits[1:]
    turbine, pump = (outlets[key].clip(min=1e-9) for key in ("max_turbine_flow", "mean_pump_flow"))
    cells["flow"] = flows.clip(0, available["turbines"] * turbine)
    cells["units"] = np.minimum(np.ceil(cells["flow"] / turbine - 1e-9), available["turbines"])
    cells["pumps"] = (-flows / pump).round().clip(0, available["pumps"])
    cells["pump_flow"] = (-flows).clip(0, cells["pumps"] * pump)
    simulator.plan.lakes["spill"][1:] = spill.clip(limits["min_spill"], limits["max_spill"])


def genome_for(simulator: Simulator, outflow: Floats) -> Floats:
    """A genome that asks each lake for a net outflow. Only a lake with no turbine spills it."""
    river = simulator.river
    has_turbine = np.bincount(river.outlets["lake"], river.outlets["max_turbine_flow"]) > 0
    plan_flows(simulator, split_over_outlets(river, outflow), np.where(has_turbine, 0.0, outflow))
    return simulator.genome()


def follow_prices(river: River, rng: np.random.Generator) -> Floats:
    """Net outflows that pass the river's flow, more of it in each day's dearer steps."""
    available, outlets, natural = river.availability[1:], river.outlets, natural_flow(river)
    price = river.rates["sold"][NET_INCOME, 1:].max(axis=1)
    days = int(rng.integers(1, _MOST_WINDOW_DAYS + 1))
    width = min(len(price), max(river.steps_per_day, _LEAST_WINDOW_STEPS) * days)
    ones = np.ones(width)
    moving_mean = np.convolve(price, ones, "same") / np.convolve(np.ones(len(price)), ones, "same")
    price_anomaly = (price - moving_mean) / (np.std(price - moving_mean) or 1.0)
    noise = rng.normal(0, rng.uniform(0, _MOST_PRICE_NOISE), natural.shape)
    signal = price_anomaly[:, None] + noise
    capacity = np.maximum(
        available["turbines"].max(axis=0) * outlets["max_turbine_flow"],
        available["pumps"].max(axis=0) * outlets["mean_pump_flow"],
    )
    return np.asarray(natural + rng.random() * np.bincount(outlets["lake"], capacity) * signal / 2)


class Variation:
    """Offspring take a block of time from the second parent, for all outlets or a run of them."""

    def __init__(self, river: River, genes: Genes) -> None:
        self._genes, self._day = genes, river.steps_per_day
        available, outlets = river.availability[1:], river.outlets
        spill = np.full(available.shape, NONE)
        spill[:, river.lakes["end_outlet"] - 1] = river.limits["spill_gene"][1:]
        places = np.stack([available["flow_gene"], available["units_gene"], spill], axis=-1)
        self._steps, self._outlets = available.shape
        self._step, self._outlet, kind = np.nonzero(places != NONE)
        self._is_spill = kind == SPILL_GENE
        # A spill's range is the whole lake, so its changes are sized by the river instead.
        spill_scale = natural_flow(river).max(axis=0)[outlets["lake"]] + outlets["max_turbine_flow"]
        span = genes.high - genes.low
        self._scale = np.where(self._is_spill, np.minimum(spill_scale[self._outlet], span), span)

    def __call__(
        self, first_parents: Floats, second_parents: Floats, rng: np.random.Generator
    ) -> Floats:
        offspring = first_parents.copy()
        for genome, second_parent in zip(offspring, second_parents, strict=True):
            length = int(rng.integers(1, self._steps + 1))
            block = self._block(rng, length, _CROSS_ALL_OUTLETS_CHANCE)
            genome[block] = second_parent[block]
            if rng.random() < _MUTATION_RATE:
                self._mutate(genome, rng)
        return np.asarray(offspring.clip(self._genes.low, self._genes.high))

    def _block(self, rng: np.random.Generator, length: int, all_outlets_chance: float) -> Ints:
        """The genes of so many steps, cut at midnights where the length allows."""
        grain = self._day if length >= self._day and rng.random() < _WHOLE_DAYS_CHANCE else 1
        first = int(rng.integers(1 - length, self._steps)) // grain * grain
        end = max(first + length // grain * grain, grain)
        top, bottom = np.sort(rng.integers(self._outlets, size=2))
        if rng.random() < all_outlets_chance:
            top, bottom = 0, self._outlets
        during = (self._step >= first) & (self._step < end)
        return np.flatnonzero(during & (self._outlet >= top) & (self._outlet <= bottom))

    def _mutate(self, genome: Floats, rng: np.random.Generator) -> None:
        """Raise, lower or stop the flows of a few steps. The repair finds the water."""
        block = self._block(rng, int(rng.geometric(_P_MUTATED_STEPS)), _MUTATE_ALL_OUTLETS_CHANCE)
        if rng.random() < _STOP_CHANCE:
            genome[block] = 0.0
            return
        if rng.random() < _KEEP_SPILL_CHANCE and not self._is_spill[block].all():
            block = block[~self._is_spill[block]]
        share = rng.normal() * 10 ** rng.uniform(*_LOG10_MUTATION_STEP)
        genome[block] += share * self._scale[block]
