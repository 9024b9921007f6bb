"""The cascade's improvers, and the generations in which each takes its turn.

Where no unit depends on the head, the MILP is exact and gives the warm start. Otherwise the convex
relaxation does, once rounded, and a linearised MILP polishes.
"""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.genetics.operators import plan_flows
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.improvers import grid_dp
from evohydro.models.cascade.improvers.solvers import Solvers
from evohydro.models.cascade.local_search.search import LocalSearch
from evohydro.models.cascade.milp import effort, polish
from evohydro.models.cascade.milp.model import Milp, all_steps
from evohydro.models.cascade.relaxation.model import Relaxation, RelaxedSolution
from evohydro.models.cascade.river.arrays import UNIT_STARTS
from evohydro.models.cascade.simulation.production import FLOW, PUMPED, TURBINES
from evohydro.models.cascade.tidy.stages import tidied
from evohydro.models.improvers import Improver, Role, Subproblem
from evohydro.models.program import BRIEF

LARGE = 5000
"""In outlet-steps. A larger river gets a smaller population, and no rough starts."""
_MOST_WARM_STARTS = 3
"""Each has its own weights, and so its own relaxation to solve."""
_LEAST_UNITS, _LEAST_SPILL_M3S = 0.2, 1e-2
"""In rounding the relaxation, a smaller fraction of a turbine, or a smaller spill, is none."""
_FIRST_GENERATIONS = 3
"""So many are all polished where they disagree with the relaxation, and then every other one."""
_TRUST_HALVINGS = 4
"""A polish halves its trust region a random number of times, fewer than this."""
_COUNTED_START_COST = 1e-3
"""Where starts are limited, each costs this share of the largest weight, so that they count."""
_WINDOWS_A_VISIT = 7
"""Each visit to a front's point skips so many windows, so as not to take its neighbours'."""


class CascadeImprovers:
    def __init__(self, solvers: Solvers) -> None:
        self._solvers, self._river = solvers, solvers.river
        outlets = self._river.outlets
        self._has_heads = bool(outlets["needs_head"].any())
        self._limits_power = bool(self._river.steps["limits_power"].any())
        self._has_rules = bool(outlets["has_time_rules"].any() or self._limits_power)
        self._needs_milp = self._has_rules or not self._has_heads

    def listed(self) -> list[Improver]:
        polishes = not self._solvers.is_large
        applying = [
            (Improver(Role.WARM_START, self._warm_starts, self._solvers.is_solved), True),
            (Improver(Role.ROUGH_START, self._rough_start), self._river.availability.size <= LARGE),
            (Improver(Role.POLISH, self._load_milp), polishes and self._limits_power),
            (Improver(Role.POLISH, self._grid_dp), polishes and self._has_heads),
            (Improver(Role.POLISH, self._neighbourhood_milp), polishes),
            # On linearised heads, the local search gains more for a front in the same time.
            (Improver(Role.POLISH_FRONT, self._front_milp), not self._has_heads),
            (Improver(Role.LOCAL_SEARCH, self._corridor_dp), True),
            (Improver(Role.TIDY, self._tidied), True),
        ]
        return [improver for improver, applies in applying if applies]

    def _warm_starts(self, genome: Floats, problem: Subproblem) -> Floats:
        weights = problem.weights
        distinct = weights[: 1 if (weights == weights[0]).all() else _MOST_WARM_STARTS]
        if self._solvers.is_quick and not self._has_rules:
            return np.array([self._rough_start(genome, Subproblem(row)) for row in distinct])
        return np.array([self._warm_start(row) for row in distinct])

    def _warm_start(self, weights: Floats) -> Floats:
        """The relaxation's flows through whole units, for the repair to make good.

        Rounding keeps neither a load nor a minimum time, so there a MILP chooses all the units.
        The exact MILP needs no relaxation, but its flows must be brought within the true limits.
        """
        solvers, free = self._solvers, all_steps(self._river)
        if (exact := solvers.exact(weights)) and exact.genome is not None:
            solved = polish.reoptimised(solvers.simulator(), exact.genome, weights, ~free, 1, BRIEF)
            return exact.genome.copy() if solved is None else solved
        simulator = self._rounded(solvers.relaxation(weights).rough())
        genome = simulator.genome()
        if exact or not self._needs_milp or solvers.is_large:
            return genome
        simulator.repair(genome)
        binary_count = Milp(self._river, simulator.plan, weights, free, 1.0).binary_count
        if binary_count > effort.MOST_BINARIES:
            return genome
        options = effort.whole_horizon(binary_count) | effort.GUESSED_HEADS
        solved = polish.reoptimised(solvers.simulator(), genome, weights, free, 1.0, options)
        return genome if solved is None else solved

    def _rough_start(self, genome: Floats, problem: Subproblem) -> Floats:
        """A coarse relaxation, solved loosely and rounded."""
        solvers = self._solvers
        relaxation = Relaxation(solvers.widened, solvers.start, problem.weights, is_quick=True)
        return self._rounded(relaxation.rough()).genome()

    def _rounded(self, relaxed: RelaxedSolution) -> Simulator:
        """Its plan has the relaxation's flows, through whole units."""
        simulator = self._solvers.simulator()
        groups, cells = relaxed.groups.transpose(2, 0, 1), simulator.plan.units[1:]
        flows = groups[FLOW] - groups[PUMPED]
        flows[(flows > 0) & (groups[TURBINES] < _LEAST_UNITS)] = 0.0
        plan_flows(simulator, flows, np.where(relaxed.spill > _LEAST_SPILL_M3S, relaxed.spill, 0.0))
        cells["units"] = np.maximum(cells["units"], groups[TURBINES].round() * (flows > 0))
        return simulator

    def _to_polish(self, genome: Floats, problem: Subproblem) -> tuple[Simulator | None, bool]:
        """A simulator with its plan if a polish is due, and whether that plan breaks a limit."""
        simulator = self._solvers.simulator()
        is_broken = simulator.read(genome).violation > 0
        is_turn = not self._solvers.is_quick and (self._needs_milp or _is_usual(problem.turn))
        if not (is_broken or is_turn):
            return None, is_broken
        exact = self._solvers.exact(problem.weights)
        return None if exact and exact.is_optimal else simulator, is_broken

    def _load_milp(self, genome: Floats, problem: Subproblem) -> Floats | None:
        """To meet a load, a small river has all its units chosen anew every other time."""
        simulator, is_broken = self._to_polish(genome, problem)
        if not (simulator and is_broken):
            return None
        free = all_steps(self._river)
        binary_count = Milp(self._river, simulator.plan, problem.weights, free, 1.0).binary_count
        if problem.turn % 2 == 0 or binary_count > effort.MOST_BINARIES:
            free = polish.window(simulator, problem.turn)
        options = effort.POLISH_WINDOW | {"random_seed": problem.turn}
        return polish.restored(self._solvers.simulator(), genome, free, options)

    def _grid_dp(self, genome: Floats, problem: Subproblem) -> Floats | None:
        """Once, for a small river."""
        if problem.turn != 1 or not (simulator := self._to_polish(genome, problem)[0]):
            return None
        if not grid_dp.applies(self._river):
            return None
        water_value = self._solvers.relaxation(problem.weights).rough().water_value
        is_solved = grid_dp.solve(self._river, simulator.plan, problem.weights, water_value)
        return simulator.genome() if is_solved else None

    def _neighbourhood_milp(self, genome: Floats, problem: Subproblem) -> Floats | None:
        """Choose some steps' units anew, with all flows free."""
        simulator, is_broken = self._to_polish(genome, problem)
        if not simulator or (is_broken and self._limits_power):
            return None
        weights, generation = problem.weights, problem.turn
        rng = np.random.default_rng(generation)
        if self._needs_milp or not _is_usual(generation):
            free, options = polish.window(simulator, generation), effort.POLISH_WINDOW
        else:
            relaxed = self._solvers.relaxation(weights).solve()
            free, options = polish.disagreement(simulator, relaxed.groups, rng), BRIEF
        trust, options = 0.5 ** rng.integers(_TRUST_HALVINGS), options | {"random_seed": generation}
        return polish.reoptimised(self._solvers.simulator(), genome, weights, free, trust, options)

    def _front_milp(self, genome: Floats, problem: Subproblem) -> Floats | None:
        """One point of a front, with starts limited and not priced (the epsilon-constraint method).

        A small MILP is solved once for the whole horizon, and a larger one a window at a time.
        """
        assert problem.limit is not None
        river, simulator, weights = self._river, self._solvers.simulator(), problem.weights.copy()
        simulator.read(genome)
        weights[UNIT_STARTS] = _COUNTED_START_COST * np.abs(weights[:UNIT_STARTS]).max(initial=1e-6)
        milp = Milp(river, simulator.plan, weights)
        options = effort.FRONT_WHOLE
        if milp.binary_count > effort.MOST_BINARIES_FOR_FRONTS:
            free = polish.window(simulator, int(problem.limit) + _WINDOWS_A_VISIT * problem.turn)
            milp, options = Milp(river, simulator.plan, weights, free), effort.FRONT_WINDOW
        elif problem.turn:
            return None
        milp.limit_starts(problem.limit)
        return None if milp.solve(**options).values is None else simulator.genome()

    def _corridor_dp(self, genome: Floats, problem: Subproblem) -> Floats:
        most_starts = np.inf if problem.limit is None else problem.limit
        search = LocalSearch(self._river, self._solvers.start)
        rng = np.random.default_rng(problem.seed)
        return search.improve(genome, problem.weights, most_starts, rng)

    def _tidied(self, genome: Floats, problem: Subproblem) -> Floats:
        return np.array(list(tidied(self._solvers.simulator(), genome, problem.weights)))


def _is_usual(generation: int) -> bool:
    return generation <= _FIRST_GENERATIONS or generation % 2 == 0
