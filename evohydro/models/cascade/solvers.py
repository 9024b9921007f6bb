"""What mathematical programming lends the search: a bound, a first schedule, and polish."""

from collections.abc import Callable

import numpy as np

from evohydro.arrays import Flags, Floats, Records
from evohydro.models.cascade import envelope
from evohydro.models.cascade.genome import encode
from evohydro.models.cascade.linearised import Linearised
from evohydro.models.cascade.operators import genome_for
from evohydro.models.cascade.relaxation import Relaxation, Relaxed
from evohydro.models.cascade.river import River
from evohydro.models.cascade.simulator import Simulator
from evohydro.models.deadline import note_cut_work
from evohydro.models.program import BRIEF
from evohydro.phases import budget_clock

_MOST_POLISHED = 6000
"""Lake-steps. A larger program takes longer than the local search needs to do as well."""
_MOST_FREE, _ROUNDS = 100, 4


class Solvers:
    def __init__(self, river: River, start: Records, gene_count: int) -> None:
        self._river, self._start, self._gene_count = river, start, gene_count
        self._relaxed: dict[bytes, tuple[Relaxed, float]] = {}
        """By weights, with the seconds that each took."""

    def relaxed(self, weights: Floats, seconds_left: Callable[[], float]) -> Relaxed:
        """Kept, since the bound and the first schedule both need it.

        One that was cut short is solved anew only if there is time to get further.
        """
        key = (weights + 0.0).tobytes()
        found, spent_s = self._relaxed.get(key, (None, 0.0))
        if found is None or (found.is_cut_short and seconds_left() > 2 * spent_s):
            started = budget_clock()
            found = Relaxation(self._river, self._start, weights).solve(seconds_left)
            self._relaxed[key] = found, budget_clock() - started
        if found.is_cut_short:
            note_cut_work()
        return found

    def rounded(self, weights: Floats, seconds_left: Callable[[], float]) -> Floats:
        """The relaxation's flows through whole units. The repair makes up the difference."""
        relaxed, simulator = (
            self.relaxed(weights, seconds_left),
            Simulator(self._river, self._start),
        )
        plants, cells = relaxed.plants.transpose(2, 0, 1), simulator.plan[1:]
        outflow = plants[envelope.FLOW] - plants[envelope.PUMPED]
        outflow[(outflow > 0) & (plants[envelope.TURBINES] < 0.2)] = 0.0
        genome = genome_for(simulator, outflow, self._gene_count)
        cells["units"] = np.maximum(
            cells["units"], plants[envelope.TURBINES].round() * (outflow > 0)
        )
        cells["spill"] = np.where(relaxed.spill > 1e-2, relaxed.spill, 0.0)
        encode(self._river, simulator.plan, genome)
        return genome

    def polished(
        self, genome: Floats, weights: Floats, generation: int, seconds_left: Callable[[], float]
    ) -> Floats | None:
        """Choose some steps' units anew, then settle all flows on the heads that this gives."""
        if self._river.limits.size > _MOST_POLISHED or (generation > 3 and generation % 2):
            return None
        simulator, rng = Simulator(self._river, self._start), np.random.default_rng(generation)
        simulator.read(genome)
        free = self._doubtful(simulator, self.relaxed(weights, seconds_left), rng)
        best, best_rank, trust = None, (np.inf, np.inf), 0.5 ** rng.integers(4)
        for _ in range(_ROUNDS):
            model = Linearised(simulator, weights, free, trust)
            options = BRIEF | {"mip_rel_gap": 2e-5, "random_seed": generation}
            if seconds_left() <= 0 or not model.solve(seconds_left, **options):
                break
            encode(self._river, simulator.plan, genome)
            trial = genome.copy()
            score = simulator.repair(trial)
            if (rank := (score.violation, float(weights @ score.objectives))) < best_rank:
                best, best_rank = trial, rank
            simulator.read(genome)
            free, trust = np.zeros_like(free), trust / 3
        return best

    @staticmethod
    def _doubtful(simulator: Simulator, relaxed: Relaxed, rng: np.random.Generator) -> Flags:
        """Steps at which plan and relaxation disagree, and others, all near one moment."""
        cells, plants = simulator.plan[1:], relaxed.plants
        differs = np.abs(cells["units"] - plants[..., envelope.TURBINES]) > 0.02
        differs |= np.abs(cells["pumps"] - plants[..., envelope.PUMPS]) > 0.02
        distance = np.abs(np.arange(len(cells)) - rng.integers(len(cells)))[:, None] + 8.0
        order = (distance * np.where(differs, 1, 30) * rng.uniform(1, 3, cells.shape)).ravel()
        return np.reshape(order.argsort().argsort() < _MOST_FREE, cells.shape)
