"""What mathematical programming lends the search: a bound, a warm start, and polish."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from evohydro.arrays import Flags, Floats
from evohydro.models.cascade.arrays import Plan, River
from evohydro.models.cascade.milp.model import Milp
from evohydro.models.cascade.operators import plan_flows
from evohydro.models.cascade.relaxation.model import Relaxation, Relaxed
from evohydro.models.cascade.sampling import FLOW, PUMPED, PUMPS, TURBINES
from evohydro.models.cascade.simulator import Simulator
from evohydro.models.deadline import note_cut_work
from evohydro.models.program import BRIEF
from evohydro.phases import budget_clock

_MOST_POLISHED = 6000
"""Outlet-steps. A larger MILP takes longer than the local search needs to do as well."""
_MOST_FREE, _ROUNDS = 100, 4
_MOST_CHOICES = 3000
"""Binary variables in a MILP of the whole horizon."""


class Solvers:
    def __init__(
        self, river: River, start: Plan, widened: Callable[[], River], gene_count: int
    ) -> None:
        """`widened` builds the river with the audit's margins on its limits."""
        self._river, self._start, self._gene_count = river, start, gene_count
        self._build_widened = widened
        self._relaxed: dict[bytes, tuple[Relaxed, float]] = {}
        """By weights, with the seconds that each took."""
        outlets = river.outlets
        self._has_heads = bool(outlets["needs_head"].any())
        self._has_rules = bool(outlets["is_timed"].any() or river.steps["limits_power"].any())

    @cached_property
    def _widened(self) -> River:
        return self._build_widened()

    def relaxed(self, weights: Floats, seconds_left: Callable[[], float]) -> Relaxed:
        """Kept, since the bound and the warm start both need it.

        One that was cut short is solved anew only if there is time to get further.
        """
        key = (weights + 0.0).tobytes()
        found, spent_s = self._relaxed.get(key, (None, 0.0))
        if found is None or (found.is_cut_short and seconds_left() > 2 * spent_s):
            started = budget_clock()
            found = Relaxation(self._widened, self._start, weights).solve(seconds_left)
            self._relaxed[key] = found, budget_clock() - started
        if found.is_cut_short:
            note_cut_work()
        return found

    def warm_start(self, weights: Floats, seconds_left: Callable[[], float]) -> Floats:
        """The relaxation's flows through whole units, for the repair to make good.

        Rounding keeps neither a load nor a minimum time, so there a MILP chooses all the units. So it
        does where no head matters, since it is then exact.
        """
        relaxed, simulator = (
            self.relaxed(weights, seconds_left),
            Simulator(self._river, self._start),
        )
        groups, cells = relaxed.groups.transpose(2, 0, 1), simulator.plan.units[1:]
        flows = groups[FLOW] - groups[PUMPED]
        flows[(flows > 0) & (groups[TURBINES] < 0.2)] = 0.0
        plan_flows(simulator, flows, np.where(relaxed.spill > 1e-2, relaxed.spill, 0.0))
        cells["units"] = np.maximum(cells["units"], groups[TURBINES].round() * (flows > 0))
        genome = simulator.genome(self._gene_count)
        if (self._has_rules or not self._has_heads) and cells.size <= _MOST_POLISHED:
            simulator.repair(genome)
            free = np.ones(cells.shape, bool)
            if Milp(self._river, simulator.plan, weights, free, 1.0).choices <= _MOST_CHOICES:
                solved = self._solved(genome, weights, free, 1.0, 0, seconds_left)
                return genome if solved is None else solved
        return genome

    def polished(
        self, genome: Floats, weights: Floats, generation: int, seconds_left: Callable[[], float]
    ) -> Floats | None:
        """Choose some steps' units anew, with all flows free."""
        if self._river.availability.size > _MOST_POLISHED or (generation > 3 and generation % 2):
            return None
        simulator, rng = Simulator(self._river, self._start), np.random.default_rng(generation)
        simulator.read(genome)
        free = self._doubtful(simulator, self.relaxed(weights, seconds_left), rng)
        return self._solved(genome, weights, free, 0.5 ** rng.integers(4), generation, seconds_left)

    def _solved(
        self,
        genome: Floats,
        weights: Floats,
        free: Flags,
        trust: float,
        seed: int,
        seconds_left: Callable[[], float],
    ) -> Floats | None:
        """After the MILP, linear programmes settle the flows on the heads that it gave."""
        simulator = Simulator(self._river, self._start)
        best, best_rank = None, (np.inf, np.inf)
        options = BRIEF | {"mip_rel_gap": 2e-5, "random_seed": seed}
        for _ in range(_ROUNDS if self._has_heads else 1):
            simulator.read(genome)
            milp = Milp(self._river, simulator.plan, weights, free, trust)
            if seconds_left() <= 0 or milp.solve(seconds_left, **options).values is None:
                break
            genome = simulator.genome(self._gene_count)
            trial = genome.copy()
            score = simulator.repair(trial)
            if (rank := (score.violation, float(weights @ score.objectives))) < best_rank:
                best, best_rank = trial, rank
            free, trust = np.zeros_like(free), trust / 3
        return best

    @staticmethod
    def _doubtful(simulator: Simulator, relaxed: Relaxed, rng: np.random.Generator) -> Flags:
        """Steps at which plan and relaxation disagree, and others, all near one moment."""
        cells, groups = simulator.plan.units[1:], relaxed.groups
        differs = np.abs(cells["units"] - groups[..., TURBINES]) > 0.02
        differs |= np.abs(cells["pumps"] - groups[..., PUMPS]) > 0.02
        distance = np.abs(np.arange(len(cells)) - rng.integers(len(cells)))[:, None] + 8.0
        order = (distance * np.where(differs, 1, 30) * rng.uniform(1, 3, cells.shape)).ravel()
        return np.reshape(order.argsort().argsort() < _MOST_FREE, cells.shape)
