"""Wamalwa's pumpback plant, as a `Model`: pump scheduling for four objectives."""

from collections.abc import Callable, Sequence
from functools import cached_property
from types import MappingProxyType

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
    Model,
    Objective,
    Outcome,
    Proof,
    Scores,
    Tuning,
    repaired,
)
from evohydro.models.deadline import allowance
from evohydro.models.improvers import Improver, Role, Subproblem
from evohydro.models.metric_objectives import senses
from evohydro.models.pumpback import local_search, plausibility
from evohydro.models.pumpback.arrays import PumpbackArrays, build_arrays, new_buffers
from evohydro.models.pumpback.audit import audit, audit_objectives
from evohydro.models.pumpback.charts import charts
from evohydro.models.pumpback.diagnosis import diagnose
from evohydro.models.pumpback.gain import valued
from evohydro.models.pumpback.infeasible_subset import irreducible_conflict
from evohydro.models.pumpback.milp import PumpbackMilp
from evohydro.models.pumpback.operators import make_offspring, random_runs
from evohydro.models.pumpback.repair import LIMITS, MONEY, SCORES, all_weights, repair_all
from evohydro.models.pumpback.schedule import describe, read_decisions, state_after
from evohydro.models.pumpback.spec import PumpbackSpec

_OFFSPRING_PER_IMPROVED, _OFFSPRING_PER_IMPROVED_IN_A_DAY = 128, 1024
"""Local search costs as much as hundreds of plain offspring, which serve well for a day."""
_GENES_PER_GENERATION, _LEAST_POPULATION, _MOST_POPULATION = 80_000, 20, 400
# A run's length and its stall, both counted in offspring.
_OFFSPRING, _OFFSPRING_IN_A_DAY, _OFFSPRING_UNDER_LIMITS = 160_000, 600_000, 40_000
_STALL, _STALL_UNDER_LIMITS = 40_000, 10_000
_LEAST_STALL_OF_FRONT = 8000
"""A front gains far more often than one objective does. Its stall grows with the genome."""
_TIME_LIMIT_S = 120.0
_BLIND_FRONT = (
    "objectives: these ignore the prices, so the schedule that earns most may be missing from "
    "their front; add net_income to them."
)


class Pumpback(Model):
    spec_type = PumpbackSpec
    constraints = ("limits", "end_state")
    baseline = "pumping only when water runs short"
    counted_objective = "pump_starts"
    metric_ratios = MappingProxyType(
        {"pumping_kwh_per_m3": ("pumping_energy_mwh", "restored_volume_m3", 1e3)}
    )
    metric_senses = senses(
        least="*pumping_* *_cost spill_hm3 turbined_hm3 *_unused_mwh samples_* worst_*",
        most="*_gained* net_energy_mwh *_export_mwh storage_change_hm3 yield_increase_pct",
    )

    def __init__(self, spec: PumpbackSpec, ignores_prices: bool = False) -> None:
        super().__init__(spec)
        self.spec, self._ignores_prices = spec, ignores_prices
        # Eq. 14 multiplies MW, starts and m3/s alike by the step in hours.
        self.objectives = (
            Objective("grid_energy_mwh", "min", "MWh", "grid energy"),
            Objective("pump_starts", "min", "", "pump starts", spec.horizon.step_h),
            Objective("restored_volume_m3", "max", "m3", "restored volume", 1 / 3600),
            Objective("hydrokinetic_energy_mwh", "max", "MWh", "hydrokinetic use"),
        )
        papers = tuple(each.name for each in self.objectives)
        self.weightings = {"equal weights": dict.fromkeys(papers, 0.25)} | {
            f"only {each.label}": {each.name: 1.0} for each in self.objectives
        }
        total = Objective("energy_gained_mwh", "max", "MWh", "energy gained")
        if spec.has_prices:  # an objective, since the paper's four are blind to the tariff
            total = Objective("net_income", "max", spec.currency, "net income")
            self.objectives += (total,)
        self.bottom_line = BottomLine(total, papers)
        self.default_objectives = tuple(each.name for each in self.objectives)
        self.metric_units = dict.fromkeys(("pumping_kwh_per_m3", "full_lift_kwh_per_m3"), "kWh/m3")
        self.metric_units |= dict.fromkeys(("money_gained", "grid_cost"), spec.currency)
        self._plant = build_arrays(spec)
        self._is_one_day = spec.horizon.steps * spec.horizon.step_h <= 24
        switches = np.ones(len(spec.pumps) * spec.horizon.steps)
        high = np.append(switches, self._plant.head_varies or spec.has_prices)
        self.genes = Genes(np.zeros_like(high), high, np.arange(high.size) < switches.size)

    @cached_property
    def _valued(self) -> PumpbackArrays:
        """Made on first use, since it takes a kernel and reading a problem calls none."""
        spec = self.spec
        return valued(self._plant, spec.water_value_per_mwh) if spec.has_prices else self._plant

    def for_objectives(self, names: Sequence[str]) -> Model:
        is_blind = self.spec.has_prices and not {"net_income", "money_gained"} & set(names)
        return Pumpback(self.spec, ignores_prices=True) if is_blind and len(names) > 1 else self

    def evaluate(self, genomes: Floats) -> Scores:
        rows = np.ascontiguousarray(genomes, dtype=np.float64)
        scores = np.empty((len(rows), SCORES))
        repair_all(self._valued, new_buffers(self._plant), rows, scores)
        genomes[:] = rows
        return Scores(scores[:, : len(self.objectives)], scores[:, LIMITS:])

    def outcome(self, genome: Floats) -> Outcome:
        work = new_buffers(self._plant)
        repair_all(self._plant, work, repaired(self, genome)[None], np.empty((1, SCORES)))
        return describe(self.spec, self._plant, work)

    def replay(self, table: Table) -> Outcome:
        return describe(self.spec, self._plant, read_decisions(self.spec, self._plant, table))

    def genome_of(self, table: Table) -> Floats:
        return np.append(read_decisions(self.spec, self._plant, table).on, 0.0)

    def state_after(self, schedule: pd.DataFrame, steps: int) -> dict[str, object]:
        return state_after(self.spec, schedule, steps)

    def settings_for_part(
        self, schedule: pd.DataFrame, first: int, last: int, has_end: bool
    ) -> dict[str, object]:
        stores = ["dam", *(f"tanks.{tank.name}" for tank in self.spec.tanks)]
        return {} if has_end else dict.fromkeys(f"{store}.min_end_level_m" for store in stores)

    def plain_rule(self) -> Outcome:
        """Leave the pumps off, but for what the repair adds against a shortage."""
        return self.outcome(self.genes.low)

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return audit(self.spec, schedule)

    def audit_objectives(self, schedule: pd.DataFrame) -> dict[str, float]:
        return audit_objectives(self.spec, schedule)

    def key_figures(self) -> list[KeyFigure]:
        return plausibility.key_figures(self.spec, self._plant)

    def plausibility_warnings(self) -> list[str]:
        return plausibility.warnings(self.spec, self._plant) + [_BLIND_FRONT] * self._ignores_prices

    def diagnose(self) -> list[Violation]:
        return diagnose(self.spec, self._plant) or irreducible_conflict(self.spec, self._plant)

    def bound(self, weights: Floats, best: float, seconds_left: Callable[[], float]) -> Proof:
        with allowance(seconds_left):
            least_cost = PumpbackMilp(self._valued, weights).solved().least_cost
        starts = [each.name for each in self.objectives].index("pump_starts")
        if weights[starts] > 0 and np.count_nonzero(weights) == 1:  # a count is a whole number
            least_cost = weights[starts] * np.ceil(least_cost / weights[starts] - 1e-6)
        return Proof(least_cost, "mixed-integer relaxation over all reachable heads")

    def improvers(self) -> list[Improver]:
        return [
            Improver(Role.WARM_START, self._milp),
            Improver(Role.LOCAL_SEARCH, self._corridor_dp),
        ]

    def _milp(self, _: Floats, problem: Subproblem) -> Floats | None:
        """For one objective, or for a front's richest end. Its other points gain nothing by it."""
        weights, aim = problem.weights, all_weights(problem.weights[0])
        if not (weights == weights[0]).all():
            if not weights[:, MONEY:].any():
                return None
            aim = -np.eye(LIMITS)[MONEY]
        milp = PumpbackMilp(self._valued, aim)
        if (values := milp.solved().values) is None:
            return None
        # Switches may be fractions. Whole running totals keep the tanks near their levels.
        genome = np.append(np.diff(np.round(values[milp.on].cumsum(axis=1)), prepend=0), 0.0)
        return local_search.with_best_saving(self._valued, genome, aim)[None]

    def charts(self, outcome: Outcome) -> list[Chart]:
        return charts(self.spec, outcome.schedule)

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        """Offspring are cheap, so many are made. A longer genome has fewer, for longer."""
        size = self.genes.low.size
        population = min(max(_GENES_PER_GENERATION // size, _LEAST_POPULATION), _MOST_POPULATION)
        if len(objectives) == 2 and self.counted_objective in objectives:  # in wide corridors
            offspring, stall = _OFFSPRING_UNDER_LIMITS, _STALL_UNDER_LIMITS
        else:
            offspring = _OFFSPRING_IN_A_DAY if self._is_one_day else _OFFSPRING
            least = _STALL if len(objectives) == 1 else _LEAST_STALL_OF_FRONT
            stall = int(np.clip(size**2 / 5, least, _STALL))
        generations = offspring // population
        return Tuning(population, generations, stall // population, time_s=_TIME_LIMIT_S)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        switches = random_runs(self._plant, count, rng).reshape(count, -1)
        return np.column_stack([switches, rng.random(count) * self.genes.high[-1]])

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        offspring, seed = np.array(mothers, dtype=np.float64, order="C"), int(rng.integers(2**31))
        second_parents = np.ascontiguousarray(fathers, dtype=np.float64)
        make_offspring(self._plant, new_buffers(self._plant).on, offspring, second_parents, seed)
        return offspring

    def _corridor_dp(self, genome: Floats, problem: Subproblem) -> Floats | None:
        """Only a few offspring, picked by their seeds."""
        limit = np.inf if problem.limit is None else problem.limit
        is_easy = self._is_one_day and limit == np.inf
        if problem.seed % (
            _OFFSPRING_PER_IMPROVED_IN_A_DAY if is_easy else _OFFSPRING_PER_IMPROVED
        ):
            return None
        genome, rng = np.array(genome, np.float64), np.random.default_rng(problem.seed)
        local_search.improve(self._valued, genome, problem.weights, limit, rng)
        return genome
