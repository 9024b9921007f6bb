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
_MOST_CHOICES, _MOST_FOR_HEURISTICS = 3000, 1200
"""Binary variables in a MILP of the whole horizon. No node limit reaches HiGHS's heuristics."""
_WITH_HEURISTICS: dict[str, object] = {"mip_max_nodes": 50, "mip_allow_restart": False}
_WINDOW_MODES, _WINDOW_NODES = 140, 300
"""A window of the polish is as long as leaves about this many modes to choose among."""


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
        has_rules = outlets["is_timed"].any() or river.steps["limits_power"].any()
        self._needs_milp = bool(has_rules or not self._has_heads)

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

        Rounding keeps neither a load nor a minimum time, so there a MILP chooses all the units.
        So it does where no head matters, since it is then exact.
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
        if not self._needs_milp or cells.size > _MOST_POLISHED:
            return genome
        simulator.repair(genome)
        free = np.ones(cells.shape, bool)
        choices = Milp(self._river, simulator.plan, weights, free, 1.0).choices
        if choices > _MOST_CHOICES:
            return genome
        options = _WITH_HEURISTICS if choices <= _MOST_FOR_HEURISTICS else BRIEF
        solved = self._solved(genome, weights, free, 1.0, options, seconds_left)
        return genome if solved is None else solved

    def polished(
        self, genome: Floats, weights: Floats, generation: int, seconds_left: Callable[[], float]
    ) -> Floats | None:
        """Choose some steps' units anew, with all flows free."""
        is_due = generation <= 3 or generation % 2 == 0 or self._needs_milp
        if self._river.availability.size > _MOST_POLISHED or not is_due:
            return None
        simulator, rng = Simulator(self._river, self._start), np.random.default_rng(generation)
        simulator.read(genome)
        options = BRIEF | {"random_seed": generation}
        if self._needs_milp:
            free, options["mip_max_nodes"] = self._window(simulator, generation), _WINDOW_NODES
        else:
            free = self._doubtful(simulator, self.relaxed(weights, seconds_left), rng)
        return self._solved(genome, weights, free, 0.5 ** rng.integers(4), options, seconds_left)

    def _window(self, simulator: Simulator, generation: int) -> Flags:
        """All outlets over a few steps, as a load or a minimum time needs; round any broken limit.

        Successive windows are spread evenly by the golden ratio.
        """
        steps, free = simulator.steps, np.zeros(simulator.plan.units[1:].shape, bool)
        length = max(
            _WINDOW_MODES // self._river.modes.size, self._river.outlets["min_up"].max() + 1, 4
        )
        share = generation * 0.618 % 1
        first = int(share * (steps + length // 2)) - 3 * length // 4
        if (broken := np.flatnonzero(simulator.plan.lakes["violation"][1:].any(axis=1))).size:
            first = broken[int(share * broken.size)] - int(length * (generation * 0.414 % 1))
        first = min(max(first, 0), max(steps - length, 0))
        free[first : first + length] = True
        return free

    def _solved(
        self,
        genome: Floats,
        weights: Floats,
        free: Flags,
        trust: float,
        options: dict[str, object],
        seconds_left: Callable[[], float],
    ) -> Floats | None:
        """After the MILP, linear programmes settle the flows on the heads that it gave."""
        simulator = Simulator(self._river, self._start)
        best, best_rank = None, (np.inf, np.inf)
        options = options | {"mip_rel_gap": 2e-5}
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
