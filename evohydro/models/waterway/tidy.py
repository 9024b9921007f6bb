"""Among equally good plans, finds one in which no machine runs for nothing.

A lake spills only when it is full, and any change of timing changes the heads. So plans tie only
where the price is zero.
"""

from collections.abc import Iterator

import numpy as np

from evohydro.arrays import Flags, Floats, Ints
from evohydro.models.contract import Model, is_as_good
from evohydro.models.deadline import seconds_to_deadline
from evohydro.models.waterway.link_spec import Pump
from evohydro.models.waterway.spec import WaterwaySpec


def tidied(model: Model, spec: WaterwaySpec, genome: Floats, weights: Floats) -> Iterator[Floats]:
    """Stops each machine at a price of zero, from each step of such a spell to its end.

    The longest stop that loses nothing and spills no more is kept, latest spell first.
    """
    if not spec.has_price or not spec.machines:
        return
    is_free = np.column_stack([spec.prices[isinstance(each, Pump)] == 0 for each in spec.machines])
    if not genome.reshape(is_free.shape)[is_free].any():
        return
    signs = np.array([each.sign for each in model.objectives]) * (weights != 0)
    signs[0] = -1.0  # income is held, whatever the objectives

    def costs(row: Floats) -> Floats:
        """It repairs the row."""
        scores = model.evaluate(row[None])
        running = np.count_nonzero(row)
        return np.array([*signs * scores.objectives[0], scores.violations.sum(), running])

    best, spill_hm3 = costs(genome), model.outcome(genome).metrics["spill_hm3"]
    for machine, steps in _spells(is_free & (genome.reshape(is_free.shape) > 0)):
        for first in steps:
            if seconds_to_deadline() <= 0:
                return
            trial = genome.copy()
            trial.reshape(is_free.shape)[first : steps[-1] + 1, machine] = 0.0
            if is_as_good(found := costs(trial), best) and found[-1] < best[-1]:
                spilt_hm3 = model.outcome(trial).metrics["spill_hm3"]
                if spilt_hm3 <= spill_hm3 + 1e-9:
                    genome, best, spill_hm3 = trial, found, spilt_hm3
                    yield genome
                    break


def _spells(runs: Flags) -> list[tuple[int, Ints]]:
    """Each machine's unbroken runs of steps, the latest first."""
    found = []
    for machine, column in enumerate(runs.T):
        steps = np.flatnonzero(column)
        parts = np.split(steps, 1 + np.flatnonzero(np.diff(steps) > 1))
        found += [(machine, part) for part in parts if part.size]
    return sorted(found, key=lambda spell: -spell[1][-1])
