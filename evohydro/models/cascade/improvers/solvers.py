"""The cascade's relaxation and exact MILP, and what they give: bounds, water values and hedges."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.genetics.operators import genome_for, natural_flow
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.milp import effort, polish
from evohydro.models.cascade.milp.model import Milp, all_steps, is_exact
from evohydro.models.cascade.relaxation.model import Relaxation
from evohydro.models.cascade.river.arrays import Plan, River
from evohydro.models.cascade.river.build import build_river
from evohydro.models.cascade.river.limits import limit_table, widened
from evohydro.models.cascade.spec import CascadeSpec
from evohydro.models.contract import Proof
from evohydro.models.deadline import note_cut_work, seconds_to_deadline
from evohydro.models.market import HedgedBound
from evohydro.models.price_risk import Hedge

_HEDGED_TRUST = 0.5
"""The trust region under price risk, as a share of each lake's range."""


class ExactSolution(NamedTuple):
    genome: Floats | None
    least_cost: float
    is_optimal: bool
    water_value: Floats | None
    """As in `RelaxedSolution`, if the programme is linear."""


def _key(weights: Floats) -> bytes:
    return (weights + 0.0).tobytes()  # adding 0 turns -0.0 into 0.0


class Solvers:
    """Keeps each weighting's relaxation and exact MILP, since several jobs need them."""

    def __init__(self, spec: CascadeSpec, river: River, start: Plan, is_quick: bool) -> None:
        self._spec, self.river, self.start = spec, river, start
        self.is_quick = is_quick
        """Unless rules bind the units, the local search then does the work of branching."""
        self._relaxations: dict[bytes, Relaxation] = {}
        self._exacts: dict[bytes, ExactSolution | None] = {}
        self.is_large = river.availability.size > effort.MOST_OUTLET_STEPS

    def bound(self, weights: Floats) -> Proof:
        """The better of the exact MILP's and the relaxation's."""
        proofs = []
        if exact := self.exact(weights):
            proofs.append(Proof(exact.least_cost, "branch and bound on the exact MILP"))
        if not (exact and exact.is_optimal):
            least_cost = self.relaxation(weights).solve().least_cost()
            proofs.append(Proof(least_cost, "convex relaxation over all reachable heads"))
        return max(proofs)

    def is_solved(self, weights: Floats) -> bool:
        """Whether the exact MILP has already proved the optimum."""
        exact = self._exacts.get(_key(weights))
        return bool(exact and exact.is_optimal)

    def water_values(self, genome: Floats, weights: Floats) -> Floats | None:
        """As in `RelaxedSolution`, from the MILP's linear relaxation at this genome's heads.

        The bound's own will not do. It narrows each volume to what the inflow allows, and so
        understates the value while a lake has yet to release anything.
        """
        if self.river.availability.size > effort.MOST_OUTLET_STEPS_FOR_DUALS:
            return None
        exact = self._exacts.get(_key(weights))
        if exact and exact.water_value is not None:
            return exact.water_value
        _, milp = self._whole_milp(weights, genome)
        duals = milp.multipliers()
        return None if duals is None else -duals[milp.balances].T

    def hedged(self, genome: Floats, weights: Floats, hedge: Hedge, turn: int) -> Floats | None:
        """A polish under price risk: of the whole horizon if it is small, or else of one window."""
        if self.is_large:
            return None
        simulator, milp = self._whole_milp(weights, genome)
        free, options = all_steps(self.river), effort.HEDGED_WHOLE
        if milp.binary_count > effort.MOST_BINARIES_FOR_FRONTS:
            free, options = polish.window(simulator, turn), effort.HEDGED_WINDOW
        simulator, trust = self.simulator(), _HEDGED_TRUST
        return polish.reoptimised(simulator, genome, weights, free, trust, options, hedge)

    def hedged_bound(self, genome: Floats, weights: Floats, hedge: Hedge) -> HedgedBound:
        """The exact MILP's bound under price risk, if there is one, and the scenarios' duals."""
        if self.is_large:
            return HedgedBound(-np.inf, None)
        (_, milp), least_cost = self._whole_milp(weights, genome), -np.inf
        scenarios = milp.add_hedge(hedge)
        duals = milp.multipliers()
        if is_exact(self.river) and milp.binary_count <= effort.MOST_BINARIES:
            options = effort.whole_horizon(milp.binary_count, effort.HEDGED_GAP)
            least_cost = milp.solve(**options).least_cost
        return HedgedBound(least_cost, None if duals is None else duals[scenarios])

    @cached_property
    def widened(self) -> River:
        """With the audit's margins on its limits."""
        return build_river(self._spec, widened(limit_table(self._spec)))

    def simulator(self) -> Simulator:
        return Simulator(self.river, self.start)

    def relaxation(self, weights: Floats) -> Relaxation:
        if (key := _key(weights)) not in self._relaxations:
            self._relaxations[key] = Relaxation(self.widened, self.start, weights)
        return self._relaxations[key]

    def exact(self, weights: Floats) -> ExactSolution | None:
        """Where nothing needs linearising, one MILP gives both a schedule and a bound.

        It is kept unless the clock stopped it. None if it does not apply, or is too large.
        """
        if (key := _key(weights)) in self._exacts or self.is_large:
            return self._exacts.get(key)
        if not is_exact(self.river):
            return None
        simulator, milp = self._whole_milp(weights)
        if milp.binary_count > effort.MOST_BINARIES:
            return self._exacts.setdefault(key, None)
        gap = effort.QUICK_GAP if self.is_quick else effort.EXACT_GAP
        options = effort.whole_horizon(milp.binary_count, gap)
        values, cost, least_cost, duals = milp.solve(**options)
        genome = None if values is None else simulator.genome()
        is_close = cost - least_cost <= 2 * effort.EXACT_GAP * abs(cost) + 1e-6
        is_optimal = genome is not None and is_close
        water_value = -duals[milp.balances].T if is_optimal and duals.any() else None
        found = ExactSolution(genome, least_cost, is_optimal, water_value)
        if seconds_to_deadline() > 0:
            self._exacts[key] = found
        else:
            note_cut_work()
        return found

    def _whole_milp(self, weights: Floats, genome: Floats | None = None) -> tuple[Simulator, Milp]:
        """With every step free, within the audit's margins, round this genome or the plain rule."""
        simulator = self.simulator()
        if genome is None:
            genome = genome_for(simulator, natural_flow(self.river))
        simulator.repair(genome.copy())
        return simulator, Milp(self.widened, simulator.plan, weights)
