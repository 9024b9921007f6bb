"""Georgescu's waterway, as a `Model`: pump and turbine scheduling on a pipe network."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.charts import Chart
from evohydro.models.contract import (
    BottomLine,
    Genes,
    KeyFigure,
    Objective,
    Outcome,
    Proof,
    Scores,
    Tuning,
    repaired,
)
from evohydro.models.deadline import allowance
from evohydro.models.improvers import Improver, Role, Subproblem
from evohydro.models.market import HedgedBound, MarketModel
from evohydro.models.metric_objectives import senses
from evohydro.models.price_risk import Hedge
from evohydro.models.waterway import annealing, baseline, operators, plausibility
from evohydro.models.waterway.arrays import WaterwayArrays, build_arrays, new_plan_buffers
from evohydro.models.waterway.audit import audit, audit_objectives
from evohydro.models.waterway.charts import charts
from evohydro.models.waterway.diagnosis import diagnose
from evohydro.models.waterway.link_spec import is_governed
from evohydro.models.waterway.network import build_network
from evohydro.models.waterway.polish import hedged, is_small_enough, polish, scenario_multipliers
from evohydro.models.waterway.relaxation import least_cost
from evohydro.models.waterway.repair import repair
from evohydro.models.waterway.schedule import describe, read_settings, unsolved_steps
from evohydro.models.waterway.simulator import simulate
from evohydro.models.waterway.spec import WaterwaySpec
from evohydro.models.waterway.tidy import tidied

_MONEY = ("sales", "pumping_cost", "start_cost", "stored_water_value")
_POLISHED_GENERATIONS = (1, 2, 3, 6)
"""For one objective: the generations in which the MILP polishes the best plan."""
_FAR_END_POLISHES, _FAR_END_ANNEALS = 2, 5
"""The effort on the *far end* of a front against starts: its point with no limit on them."""
_STEPS_TIMES_GENERATIONS, _FEWEST_GENERATIONS, _MOST_GENERATIONS = 2100, 5, 40
"""An hourly week gets twelve generations."""


class Waterway(MarketModel):
    """A genome holds, step after step, each machine's setting: see `arrays.MACHINE`."""

    spec: WaterwaySpec
    spec_type = WaterwaySpec
    constraints = ("levels", "operating point")
    counted_objective = "unit_starts"
    metric_senses = senses(
        least="*_cost pumping_mwh spill_hm3",
        most="generated_mwh sales stored_water_value *_scenario_income",
    )

    def __init__(self, spec: WaterwaySpec) -> None:
        super().__init__(spec)
        self.spec = spec
        self._network = build_network(spec)
        self._is_rule_given = spec.running is not None or not spec.machines
        self._skipped = 0 if spec.has_price else 1  # with no price there is no income
        self.objectives = (
            Objective("net_income", "max", spec.currency, "net income"),
            Objective("net_energy_mwh", "max", "MWh", "net energy"),
            Objective("unit_starts", "min", "", "unit starts"),
        )[self._skipped :]
        self.default_objectives = (self.objectives[0].name,)
        is_priced = spec.has_price and all(machine.start_cost > 0 for machine in spec.machines)
        counts = ("net_energy_mwh", *["unit_starts"] * is_priced)
        self.bottom_line = BottomLine(self.objectives[0], counts)
        self.metric_units = dict.fromkeys(_MONEY, spec.currency)
        self.power_columns = [f"{machine.name}.power_mw" for machine in spec.machines]
        whole = np.array([not is_governed(machine) for machine in spec.machines], np.bool_)
        most = np.where(whole, 1.0, [machine.max_flow_m3s for machine in spec.machines])
        high = np.tile(most, spec.horizon.steps)
        self.genes = Genes(np.zeros_like(high), high, np.tile(whole, spec.horizon.steps))

    @cached_property
    def _plant(self) -> WaterwayArrays:
        """Only a search needs it, and a sweep builds many models that never search."""
        return build_arrays(self.spec, self._network)

    def _plans(self, genomes: Floats) -> Floats:
        shape = len(genomes), self.horizon.steps, len(self.spec.machines)
        return np.ascontiguousarray(genomes, dtype=np.float64).reshape(shape)

    def _plan(self, genome: Floats) -> Floats:
        return np.asarray(self._plans(genome[None])[0])

    def evaluate(self, genomes: Floats) -> Scores:
        plans, scores = self._plans(genomes), np.empty((len(genomes), 5))
        buffers = new_plan_buffers(self._plant)
        for plan, score in zip(plans, scores, strict=True):
            buffers.plan.settings[:] = plan
            score[:] = repair(self._plant, buffers)
            plan[:] = buffers.plan.settings
        genomes[:] = plans.reshape(genomes.shape)
        return Scores(scores[:, self._skipped : 3], scores[:, 3:])

    def outcome(self, genome: Floats) -> Outcome:
        return describe(self.spec, self._network, self._plan(repaired(self, genome)))

    def replay(self, table: Table) -> Outcome:
        return describe(self.spec, self._network, read_settings(self.spec, table))

    def genome_of(self, table: Table) -> Floats:
        return read_settings(self.spec, table).ravel()

    def state_after(self, schedule: pd.DataFrame, steps: int) -> dict[str, object]:
        last, step = schedule.iloc[steps - 1], min(steps, self.horizon.steps - 1)
        state: dict[str, object] = {
            f"lakes.{lake.name}.initial_level_m": float(
                np.clip(last[f"{lake.name}.level_m"], lake.lowest_m[step], lake.highest_m[step])
            )
            for lake in self.spec.lakes
        }
        for key in ("pumps", "turbines"):
            for name in (machine.name for machine in getattr(self.spec, key)):
                state[f"{key}.{name}.initially_running"] = bool(last[f"{name}.running"])
        return state

    def settings_for_part(
        self, schedule: pd.DataFrame, first: int, last: int, has_end: bool
    ) -> dict[str, object]:
        keys = (f"lakes.{lake.name}.min_end_level_m" for lake in self.spec.lakes)
        return {} if has_end else dict.fromkeys(keys)

    def plain_rule(self) -> Outcome:
        """The machines in `running`, or else the best daily peak and off-peak hours, repaired."""
        if self._is_rule_given:
            return describe(self.spec, self._network, baseline.throughout(self.spec))
        return self.outcome(self._rule_genome)

    @cached_property
    def _rule_genome(self) -> Floats:
        """Up to 52 repairs, which the first population and the baseline share."""
        if self._is_rule_given:
            return baseline.throughout(self.spec).ravel()
        genomes = _flat(baseline.peak_and_off_peak(self.spec))
        objectives, violations = self.evaluate(genomes)
        return np.array(genomes[np.lexsort((-objectives[:, 0], violations.sum(axis=1)))[0]])

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return unsolved_steps(self.spec, self._network, schedule) + audit(self.spec, schedule)

    def audit_objectives(self, schedule: pd.DataFrame) -> dict[str, float]:
        return audit_objectives(self.spec, schedule)

    def key_figures(self) -> list[KeyFigure]:
        return plausibility.key_figures(self.spec)

    def plausibility_warnings(self) -> list[str]:
        return plausibility.warnings(self.spec)

    def diagnose(self) -> list[Violation]:
        return diagnose(self.spec)

    def bound(
        self, weights: Floats, best: float, seconds_left: Callable[[], float]
    ) -> Proof | None:
        with allowance(seconds_left):
            cost = least_cost(self.spec, self._all_weights(weights))
        return Proof(cost, "linear relaxation of the energy balance") if np.isfinite(cost) else None

    def improvers(self) -> list[Improver]:
        return [
            Improver(Role.WARM_START, self._ends_of_front),
            Improver(Role.POLISH, self._polish_best),
            Improver(Role.POLISH_FRONT, self._polish_front),
            Improver(Role.LOCAL_SEARCH, self._annealed),
            Improver(Role.TIDY, self._tidied),
        ]

    def _ends_of_front(self, _: Floats, problem: Subproblem) -> Floats | None:
        """For fronts, since the polish serves one objective. Some rows are solved for an end.

        Against starts alone, all rows set out from the far end, and `_polish_front` does the rest.
        """
        weights = problem.weights
        counted = np.flatnonzero(weights.any(axis=0))
        if (weights == weights[0]).all() or not is_small_enough(self._plant):
            return None
        solved_weights = weights.copy()
        shares = np.abs(weights[:, counted] / weights[:, counted].mean(axis=0))
        most_one_sided = (shares.T / shares.sum(axis=1)).argmax(axis=1)
        for column, row in zip(counted, most_one_sided, strict=True):
            solved_weights[row] *= np.arange(len(self.objectives)) == column
        is_limited = counted.size == 2 and counted[-1] == len(self.objectives) - 1
        if is_limited:
            solved_weights = np.array([_without_starts(weights.sum(axis=0))] * _FAR_END_POLISHES)
        genomes = [self._rule_genome]
        for row_weights in solved_weights:
            found = self._polished(genomes[-1], row_weights)
            genomes.append(genomes[-1] if found is None else found)
        return np.array(genomes[-1:] * len(weights) if is_limited else genomes[1:])

    def _polish_best(self, genome: Floats, problem: Subproblem) -> Floats | None:
        is_due = problem.turn in _POLISHED_GENERATIONS
        return self._polished(genome, problem.weights) if is_due else None

    def _polish_front(self, genome: Floats, problem: Subproblem) -> Floats | None:
        assert problem.limit is not None
        weights = _without_starts(problem.weights)
        return None if problem.turn else self._polished(genome, weights, problem.limit)

    def _polished(
        self, genome: Floats, weights: Floats, most_starts: float = math.inf
    ) -> Floats | None:
        found = polish(self._plant, self._plan(genome), self._all_weights(weights), most_starts)
        return None if found is None else found.ravel()

    def _tidied(self, genome: Floats, problem: Subproblem) -> Floats:
        return np.array(list(tidied(self, self.spec, genome, problem.weights)))

    def power_mw(self, genome: Floats) -> Floats:
        history, _ = simulate(self.spec, self._network, self._plan(genome))
        return np.nan_to_num(history.power_mw)

    def hedged(self, genome: Floats, weights: Floats, hedge: Hedge, turn: int) -> Floats | None:
        found = hedged(self._plant, self._plan(genome), weights, hedge)
        return None if found is None else found.ravel()

    def hedged_bound(self, genome: Floats, weights: Floats, hedge: Hedge) -> HedgedBound:
        multipliers = scenario_multipliers(self._plant, self._plan(genome), weights, hedge)
        return HedgedBound(-math.inf, multipliers)

    def _all_weights(self, weights: Floats) -> Floats:
        """For income, energy and starts, whether or not there is a price."""
        return np.insert(weights, [0] * self._skipped, 0.0, axis=-1)

    def charts(self, outcome: Outcome) -> list[Chart]:
        return charts(self.spec, outcome.schedule)

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        """Every offspring is annealed, so a few go far, and a longer horizon gets fewer."""
        affordable = _STEPS_TIMES_GENERATIONS / self.horizon.steps
        generations = int(np.clip(affordable, _FEWEST_GENERATIONS, _MOST_GENERATIONS))
        if len(objectives) == 1:
            return Tuning(8, generations, stall=10, tolerance=1e-5)
        if len(objectives) == 2 and "unit_starts" in objectives and is_small_enough(self._plant):
            # The solver takes ten limits in a generation, from the fourth on.
            return Tuning(20, int(np.clip(4 + self.horizon.steps / 24, 8, 20)), stall=6)
        return Tuning(20, generations, stall=6)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """The plain rule comes first, since a run short of time may score no other."""
        genomes = _flat(operators.sample(self._plant, count, rng))
        genomes = np.roll(genomes, 1, axis=0)  # the idle plan stays, as the second
        genomes[:1] = self._rule_genome
        return genomes

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        return _flat(operators.vary(self._plant, self._plans(mothers), self._plans(fathers), rng))

    def _annealed(self, genome: Floats, problem: Subproblem) -> Floats | None:
        """Few rows are at the far end, yet they must match a whole run for one objective."""
        if not self.spec.machines:
            return None
        plan, weights = self._plan(genome), self._all_weights(problem.weights)
        limit = math.inf if problem.limit is None else problem.limit
        for turn in range(_FAR_END_ANNEALS if problem.limit == math.inf else 1):
            annealing.improve(self._plant, plan, weights, limit, problem.seed + turn)
        return np.ravel(plan)


def _flat(plans: Floats) -> Floats:
    return plans.reshape(len(plans), plans.shape[1] * plans.shape[2])


def _without_starts(weights: Floats) -> Floats:
    return np.append(weights[:-1], 0.0)
