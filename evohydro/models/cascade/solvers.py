"""Chooses the solver for each job that the search hands over: bound, warm start and polish.

Where no unit depends on the head, the MILP is exact and does all three. Otherwise the convex
relaxation gives the bound and, once rounded, the warm start, and a linearised MILP polishes.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade import grid_dp
from evohydro.models.cascade.arrays import UNIT_STARTS, Plan, River
from evohydro.models.cascade.milp import effort, polish
from evohydro.models.cascade.milp.model import Milp, all_steps, is_exact
from evohydro.models.cascade.operators import genome_for, natural_flow, plan_flows
from evohydro.models.cascade.production import FLOW, PUMPED, TURBINES
from evohydro.models.cascade.relaxation.model import Relaxation, RelaxedSolution
from evohydro.models.cascade.simulator import Simulator
from evohydro.models.contract import Proof
from evohydro.models.deadline import note_cut_work, seconds_to_deadline
from evohydro.models.market import HedgedBound
from evohydro.models.price_risk import Hedge
from evohydro.models.program import BRIEF

_LEAST_UNITS, _LEAST_SPILL_M3S = 0.2, 1e-2
"""In rounding the relaxation, a smaller fraction of a turbine, or a smaller spill, is none."""
_FIRST_GENERATIONS = 3
"""So many are all polished where they disagree with the relaxation, and then every other one."""
_TRUST_HALVINGS = 4
"""A polish halves its trust region a random number of times, fewer than this."""
_HEDGED_TRUST = 0.5
"""The trust region under price risk, as a share of each lake's range."""
_COUNTED_START_COST = 1e-3
"""Where starts are limited, each costs this share of the largest weight, so that they count."""
_WINDOWS_A_VISIT = 7
"""Each visit to a front's point skips so many windows, so as not to take its neighbours'."""


class _ExactSolution(NamedTuple):
    genome: Floats | None
    least_cost: float
    is_optimal: bool
    water_value: Floats | None
    """As in `RelaxedSolution`, if the programme is linear."""


def _key(weights: Floats) -> bytes:
    return (weights + 0.0).tobytes()  # adding 0 turns -0.0 into 0.0


class Solvers:
    """Keeps each weighting's relaxation and exact MILP, since several jobs need them."""

    def __init__(
        self, river: River, start: Plan, widened: Callable[[], River], gene_count: int
    ) -> None:
        """`widened` builds the river with the audit's margins on its limits."""
        self._river, self._start, self._gene_count = river, start, gene_count
        self._build_widened = widened
        self.is_quick = False
        """Unless rules bind the units, the local search then does the work of branching."""
        self._relaxations: dict[bytes, Relaxation] = {}
        self._exacts: dict[bytes, _ExactSolution | None] = {}
        outlets = river.outlets
        self._is_large = river.availability.size > effort.MOST_OUTLET_STEPS
        self._has_heads = bool(outlets["needs_head"].any())
        self._limits_power = bool(river.steps["limits_power"].any())
        self._has_rules = bool(outlets["has_time_rules"].any() or self._limits_power)
        self._needs_milp = self._has_rules or not self._has_heads
        # On linearised heads, the local search gains more for a front in the same time.
        self.polishes_fronts = not self._has_heads

    def bound(self, weights: Floats, seconds_left: Callable[[], float]) -> Proof:
        """The better of the exact MILP's and the relaxation's."""
        proofs = []
        if exact := self._exact(weights, seconds_left):
            proofs.append(Proof(exact.least_cost, "branch and bound on the exact MILP"))
        if not (exact and exact.is_optimal):
            least_cost = self._relaxation(weights).solve(seconds_left).least_cost()
            proofs.append(Proof(least_cost, "convex relaxation over all reachable heads"))
        return max(proofs)

    def is_solved(self, weights: Floats) -> bool:
        """Whether the exact MILP has already proved the optimum."""
        exact = self._exacts.get(_key(weights))
        return bool(exact and exact.is_optimal)

    def water_values(
        self, genome: Floats, weights: Floats, seconds_left: Callable[[], float]
    ) -> Floats | None:
        """As in `RelaxedSolution`, from the MILP's linear relaxation at this genome's heads.

        The bound's own will not do. It narrows each volume to what the inflow allows, and so
        understates the value while a lake has yet to release anything.
        """
        if self._river.availability.size > effort.MOST_OUTLET_STEPS_FOR_DUALS:
            return None
        exact = self._exacts.get(_key(weights))
        if exact and exact.water_value is not None:
            return exact.water_value
        _, milp = self._whole_milp(weights, genome)
        duals = milp.multipliers(seconds_left)
        return None if duals is None else -duals[milp.balances].T

    def warm_start(self, weights: Floats, seconds_left: Callable[[], float]) -> Floats:
        """The relaxation's flows through whole units, for the repair to make good.

        Rounding keeps neither a load nor a minimum time, so there a MILP chooses all the units.
        The exact MILP needs no relaxation, but its flows must be brought within the true limits.
        """
        if self.is_quick and not self._has_rules:
            return self.rough_start(weights)
        free = all_steps(self._river)
        if (exact := self._exact(weights, seconds_left)) and exact.genome is not None:
            solved = polish.reoptimised(
                self._simulator(), exact.genome, weights, ~free, 1.0, BRIEF, seconds_left
            )
            return exact.genome.copy() if solved is None else solved
        simulator = self._rounded(self._relaxation(weights).rough(seconds_left))
        genome = simulator.genome(self._gene_count)
        if exact or not self._needs_milp or free.size > effort.MOST_OUTLET_STEPS:
            return genome
        simulator.repair(genome)
        binary_count = Milp(self._river, simulator.plan, weights, free, 1.0).binary_count
        if binary_count > effort.MOST_BINARIES:
            return genome
        options = effort.whole_horizon(binary_count) | effort.GUESSED_HEADS
        solved = polish.reoptimised(
            self._simulator(), genome, weights, free, 1.0, options, seconds_left
        )
        return genome if solved is None else solved

    def rough_start(self, weights: Floats) -> Floats:
        """A coarse relaxation, solved loosely and rounded."""
        relaxation = Relaxation(self._widened, self._start, weights, is_quick=True)
        return self._rounded(relaxation.rough(seconds_to_deadline)).genome(self._gene_count)

    def polished(
        self, genome: Floats, weights: Floats, generation: int, seconds_left: Callable[[], float]
    ) -> Floats | None:
        """Choose some steps' units anew, with all flows free. A small river gets the grid first."""
        if self._is_large:
            return None
        simulator, rng = self._simulator(), np.random.default_rng(generation)
        is_broken = simulator.read(genome).violation > 0
        is_usual_turn = generation <= _FIRST_GENERATIONS or generation % 2 == 0
        if not is_broken and (self.is_quick or not (is_usual_turn or self._needs_milp)):
            return None
        if (exact := self._exact(weights, seconds_left)) and exact.is_optimal:
            return None
        if is_broken and self._limits_power:
            return self._restored(simulator, genome, weights, generation, seconds_left)
        if generation == 1 and self._has_heads and grid_dp.applies(self._river):
            water_value = self._relaxation(weights).rough(seconds_left).water_value
            if grid_dp.solve(self._river, simulator.plan, weights, water_value, seconds_left):
                return simulator.genome(self._gene_count)
        if self._needs_milp or not is_usual_turn:
            free, options = polish.window(simulator, generation), effort.POLISH_WINDOW
        else:
            relaxed = self._relaxation(weights).solve(seconds_left)
            free, options = polish.disagreement(simulator, relaxed.groups, rng), BRIEF
        trust, options = 0.5 ** rng.integers(_TRUST_HALVINGS), options | {"random_seed": generation}
        return polish.reoptimised(
            self._simulator(), genome, weights, free, trust, options, seconds_left
        )

    def polished_within(
        self, genome: Floats, weights: Floats, most_starts: float, visit: int
    ) -> Floats | None:
        """One point of a front, with starts limited and not priced (the epsilon-constraint method).

        A small MILP is solved once for the whole horizon, and a larger one a window at a time.
        """
        river, simulator, weights = self._river, self._simulator(), weights.copy()
        simulator.read(genome)
        weights[UNIT_STARTS] = _COUNTED_START_COST * np.abs(weights[:UNIT_STARTS]).max(initial=1e-6)
        milp = Milp(river, simulator.plan, weights, all_steps(river), np.inf)
        options = effort.FRONT_WHOLE
        if milp.binary_count > effort.MOST_BINARIES_FOR_FRONTS:
            free = polish.window(simulator, int(most_starts) + _WINDOWS_A_VISIT * visit)
            milp, options = Milp(river, simulator.plan, weights, free, np.inf), effort.FRONT_WINDOW
        elif visit:
            return None
        milp.limit_starts(most_starts)
        is_solved = milp.solve(seconds_to_deadline, **options).values is not None
        return simulator.genome(self._gene_count) if is_solved else None

    def hedged(self, genome: Floats, weights: Floats, hedge: Hedge, turn: int) -> Floats | None:
        """A polish under price risk: of the whole horizon if it is small, or else of one window."""
        if self._is_large:
            return None
        simulator, milp = self._whole_milp(weights, genome)
        free, options = all_steps(self._river), effort.HEDGED_WHOLE
        if milp.binary_count > effort.MOST_BINARIES_FOR_FRONTS:
            free, options = polish.window(simulator, turn), effort.HEDGED_WINDOW
        simulator, trust = self._simulator(), _HEDGED_TRUST
        return polish.reoptimised(
            simulator, genome, weights, free, trust, options, seconds_to_deadline, hedge
        )

    def hedged_bound(
        self, genome: Floats, weights: Floats, hedge: Hedge, seconds_left: Callable[[], float]
    ) -> HedgedBound:
        """The exact MILP's bound under price risk, if there is one, and the scenarios' duals."""
        if self._is_large:
            return HedgedBound(-np.inf, None)
        (_, milp), least_cost = self._whole_milp(weights, genome), -np.inf
        scenarios = milp.add_hedge(hedge)
        duals = milp.multipliers(seconds_left)
        if is_exact(self._river) and milp.binary_count <= effort.MOST_BINARIES:
            options = effort.whole_horizon(milp.binary_count, effort.HEDGED_GAP)
            least_cost = milp.solve(seconds_left, **options).least_cost
        return HedgedBound(least_cost, None if duals is None else duals[scenarios])

    @cached_property
    def _widened(self) -> River:
        return self._build_widened()

    def _simulator(self) -> Simulator:
        return Simulator(self._river, self._start)

    def _relaxation(self, weights: Floats) -> Relaxation:
        if (key := _key(weights)) not in self._relaxations:
            self._relaxations[key] = Relaxation(self._widened, self._start, weights)
        return self._relaxations[key]

    def _exact(self, weights: Floats, seconds_left: Callable[[], float]) -> _ExactSolution | None:
        """Where nothing needs linearising, one MILP gives both a schedule and a bound.

        It is kept unless the clock stopped it. None if it does not apply, or is too large.
        """
        if (key := _key(weights)) in self._exacts or self._is_large:
            return self._exacts.get(key)
        if not is_exact(self._river):
            return None
        simulator, milp = self._whole_milp(weights)
        if milp.binary_count > effort.MOST_BINARIES:
            return self._exacts.setdefault(key, None)
        gap = effort.QUICK_GAP if self.is_quick else effort.EXACT_GAP
        options = effort.whole_horizon(milp.binary_count, gap)
        values, cost, least_cost, duals = milp.solve(seconds_left, **options)
        genome = None if values is None else simulator.genome(self._gene_count)
        is_close = cost - least_cost <= 2 * effort.EXACT_GAP * abs(cost) + 1e-6
        is_optimal = genome is not None and is_close
        water_value = -duals[milp.balances].T if is_optimal and duals.any() else None
        found = _ExactSolution(genome, least_cost, is_optimal, water_value)
        if seconds_left() > 0:
            self._exacts[key] = found
        else:
            note_cut_work()
        return found

    def _whole_milp(self, weights: Floats, genome: Floats | None = None) -> tuple[Simulator, Milp]:
        """With every step free, within the audit's margins, round this genome or the plain rule."""
        simulator, free = self._simulator(), all_steps(self._river)
        if genome is None:
            genome = genome_for(simulator, natural_flow(self._river), self._gene_count)
        simulator.repair(genome.copy())
        return simulator, Milp(self._widened, simulator.plan, weights, free, np.inf)

    def _restored(
        self,
        simulator: Simulator,
        genome: Floats,
        weights: Floats,
        generation: int,
        seconds_left: Callable[[], float],
    ) -> Floats | None:
        """Every other time a small river has all its units chosen anew, and else a window's."""
        free = all_steps(self._river)
        binary_count = Milp(self._river, simulator.plan, weights, free, 1.0).binary_count
        if generation % 2 == 0 or binary_count > effort.MOST_BINARIES:
            free = polish.window(simulator, generation)
        options = effort.POLISH_WINDOW | {"random_seed": generation}
        return polish.restored(self._simulator(), genome, free, options, seconds_left)

    def _rounded(self, relaxed: RelaxedSolution) -> Simulator:
        """Its plan has the relaxation's flows, through whole units."""
        simulator = self._simulator()
        groups, cells = relaxed.groups.transpose(2, 0, 1), simulator.plan.units[1:]
        flows = groups[FLOW] - groups[PUMPED]
        flows[(flows > 0) & (groups[TURBINES] < _LEAST_UNITS)] = 0.0
        plan_flows(simulator, flows, np.where(relaxed.spill > _LEAST_SPILL_M3S, relaxed.spill, 0.0))
        cells["units"] = np.maximum(cells["units"], groups[TURBINES].round() * (flows > 0))
        return simulator
