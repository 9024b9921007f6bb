"""First genomes, crossover and mutation that know about time."""

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.cascade.genome import encode
from evohydro.models.cascade.river import NONE, River
from evohydro.models.cascade.simulator import Simulator
from evohydro.models.contract import Genes


def natural_flow(river: River) -> Floats:
    """What each lake would release in each step if none stored anything."""
    flow = river.limits["inflow"][1:].copy()
    for i, below in enumerate(river.lakes["below"]):
        if below != NONE:
            flow[:, below] += flow[:, i].clip(min=0)
    return np.asarray(flow.clip(min=0))


def genome_for(simulator: Simulator, outflow: Floats, size: int) -> Floats:
    """A genome that asks each plant for a net outflow, through as few units as can pass it."""
    lakes, limits = simulator.river.lakes, simulator.river.limits[1:]
    steps = simulator.plan[1:]
    turbine, pump = (lakes[f"usual_{kind}_flow"].clip(min=1e-9) for kind in ("turbine", "pump"))
    steps["flow"] = outflow.clip(0, limits["turbines"] * turbine)
    steps["units"] = np.minimum(np.ceil(steps["flow"] / turbine), limits["turbines"])
    steps["pumps"] = (-outflow / pump).round().clip(0, limits["pumps"])
    no_turbine = lakes["usual_turbine_flow"] == 0
    steps["spill"] = np.where(no_turbine, outflow.clip(0, limits["max_spill"]), 0.0)
    genome = np.zeros(size)
    encode(simulator.river, simulator.plan, genome)
    return genome


def follow_prices(river: River, rng: np.random.Generator) -> Floats:
    """Net outflows that pass the river's flow, more of it in each day's dearer steps."""
    limits, natural = river.limits[1:], natural_flow(river)
    price = limits["price"][:, 0]
    width = min(len(price), max(river.steps_per_day, 8) * int(rng.integers(1, 4)))
    ones = np.ones(width)
    usual = np.convolve(price, ones, "same") / np.convolve(np.ones(len(price)), ones, "same")
    dearness = (price - usual) / (np.std(price - usual) or 1.0)
    signal = dearness[:, None] + rng.normal(0, rng.uniform(0, 0.5), natural.shape)
    capacity = np.maximum(
        limits["turbines"].max(axis=0) * river.lakes["usual_turbine_flow"],
        limits["pumps"].max(axis=0) * river.lakes["usual_pump_flow"],
    )
    return np.asarray(natural + rng.random() * capacity * signal / 2)


class Variation:
    """Children take a block of time from the father, for all lakes or a run of them."""

    def __init__(self, river: River, genes: Genes) -> None:
        self._genes, self._day = genes, river.steps_per_day
        limits = river.limits[1:]
        places = np.stack([limits[f"{kind}_gene"] for kind in ("flow", "units", "spill")], axis=-1)
        self._steps, self._lakes = limits.shape
        self._step, self._lake, kind = np.nonzero(places != NONE)
        # A spill's range is the whole lake, so its changes are sized by the river instead.
        usual_spill = natural_flow(river).max(axis=0) + river.lakes["usual_turbine_flow"]
        span = genes.high - genes.low
        self._scale = np.where(kind == 2, np.minimum(usual_spill[self._lake], span), span)
        self._is_spill = kind == 2

    def __call__(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        children = mothers.copy()
        for child, father in zip(children, fathers, strict=True):
            block = self._block(rng, int(rng.integers(1, self._steps + 1)), all_lakes=0.6)
            child[block] = father[block]
            if rng.random() < 0.7:
                self._mutate(child, rng)
        return np.asarray(children.clip(self._genes.low, self._genes.high))

    def _block(self, rng: np.random.Generator, length: int, all_lakes: float) -> Ints:
        """The genes of so many steps, cut at midnights where the length allows."""
        grain = self._day if length >= self._day and rng.random() < 0.7 else 1
        first = int(rng.integers(1 - length, self._steps)) // grain * grain
        end = max(first + length // grain * grain, grain)
        top, bottom = np.sort(rng.integers(self._lakes, size=2))
        if rng.random() < all_lakes:
            top, bottom = 0, self._lakes
        during = (self._step >= first) & (self._step < end)
        return np.flatnonzero(during & (self._lake >= top) & (self._lake <= bottom))

    def _mutate(self, child: Floats, rng: np.random.Generator) -> None:
        """Raise, lower or stop the flows of a few steps. The repair finds the water."""
        block = self._block(rng, int(rng.geometric(0.4)), all_lakes=0.2)
        if rng.random() < 0.25:
            child[block] = 0.0
            return
        if rng.random() < 0.8 and not self._is_spill[block].all():
            block = block[~self._is_spill[block]]
        child[block] += rng.normal() * 10 ** rng.uniform(-1.5, -0.3) * self._scale[block]
