"""Plans that follow the prices, and crossover and mutation by stretches of time.

Plans are by row, step and machine.
"""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.waterway.plant import Plant


def sample(plant: Plant, count: int, rng: np.random.Generator) -> Floats:
    """Turbines run above a price and pumps below one. The first plan is idle."""
    machines, steps = plant.machines, len(plant.sale_price)
    plans = np.zeros((count, steps, len(machines)))
    for plan in plans[1:]:
        for pumps, merit in ((0, plant.sale_price), (1, -plant.pumping_price)):
            noise = rng.normal(size=steps) * (merit.std() or 1.0) * rng.uniform(0, 0.3)
            chosen = np.argsort(-(merit + noise))[: round(steps * rng.random() ** 1.5)]
            load = rng.uniform(0.5, 1.0)
            setting = machines["least"] + load * (machines["most"] - machines["least"])
            plan[chosen] += setting * (machines["pumps"] == pumps)
    return plans


def vary(plant: Plant, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
    """A child takes one stretch from its father, and may have another stretch drawn anew."""
    count, steps, machines = mothers.shape
    time = np.arange(steps)[:, None]
    first, end = np.sort(rng.integers(steps + 1, size=(2, count, 1, 1)), axis=0)
    children = np.where((first <= time) & (time < end), fathers, mothers)
    first = rng.integers(steps, size=(count, 1, 1))
    drawn = (first <= time) & (time < first + rng.geometric(0.4, (count, 1, 1)))
    drawn = drawn & (rng.random((count, 1, machines)) < rng.random((count, 1, 1)))
    least, most = plant.machines["least"], plant.machines["most"]
    shape = (count, 1, machines)
    return np.where(drawn, rng.uniform(least, most, shape) * rng.integers(2, size=shape), children)
