"""Scores broods in batches, on as many cores as help."""

import time
from collections.abc import Callable

import joblib
import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.contract import Model
from evohydro.search.engines.base import Brood
from evohydro.search.goal import Goal
from evohydro.search.population import Population
from evohydro.search.problem import within_range

_ROUND_S = 0.5  # how long a stop may have to wait
_WORTH_SHARING_S = 0.04  # joblib takes about 10 ms to hand back a round


def score(
    model: Model, goal: Goal, genomes: Floats, weights: Floats | None, seeds: Ints
) -> Population:
    genomes = within_range(model, genomes)
    if weights is not None:
        model.improve(genomes, weights, seeds)
    objectives, violations = model.evaluate(genomes)
    # A score that is not a number would compare as neither better nor worse.
    unsound = ~(np.isfinite(objectives).all(axis=1) & np.isfinite(violations).all(axis=1))
    objectives[unsound], violations[unsound] = 0.0, 1e30
    return Population(genomes, objectives, violations, goal.costs(objectives))


class Workers:
    """Threads serve, because kernels release the GIL. The split never changes the result."""

    def __init__(self, model: Model, goal: Goal, count: int | None) -> None:
        self._model = model
        self._goal = goal
        self._count = count or joblib.cpu_count(only_physical_cores=False)
        self._seconds_per_genome = _ROUND_S

    def score(self, brood: Brood, seeds: Ints, must_stop: Callable[[], bool]) -> Population:
        """The whole brood, or its first part if the run must stop meanwhile."""
        parts: list[Population] = []
        done, total = 0, len(brood.genomes)
        while done < total and not (parts and must_stop()):
            each = max(1, int(_ROUND_S / self._seconds_per_genome))
            rows = np.arange(done, min(total, done + each * self._count))
            parts += self._round(brood, seeds, rows)
            done += len(rows)
        return Population.join(*parts)

    def _round(self, brood: Brood, seeds: Ints, rows: Ints) -> list[Population]:
        def batch(part: Ints) -> Population:
            weights = None if brood.weights is None else brood.weights[part]
            return score(self._model, self._goal, brood.genomes[part], weights, seeds[part])

        started = time.perf_counter()
        worth_sharing = len(rows) * self._seconds_per_genome > _WORTH_SHARING_S
        count = min(self._count, len(rows)) if worth_sharing else 1
        if count == 1:
            parts = [batch(rows)]
        else:
            tasks = map(joblib.delayed(batch), np.array_split(rows, count))
            parts = joblib.Parallel(count, backend="threading")(tasks)
        self._seconds_per_genome = max(1e-7, (time.perf_counter() - started) * count / len(rows))
        return parts
