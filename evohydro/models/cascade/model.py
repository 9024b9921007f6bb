"""The cascade model: its side of the contract with the search and the outputs."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.cascade import audit
from evohydro.models.cascade.diagnosis.infeasibility import diagnose
from evohydro.models.cascade.genetics.genome import lay_out_genes
from evohydro.models.cascade.genetics.operators import (
    Variation,
    follow_prices,
    genome_for,
    natural_flow,
)
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.improvers.listing import LARGE, CascadeImprovers
from evohydro.models.cascade.improvers.solvers import Solvers
from evohydro.models.cascade.local_search.search import compile_ahead
from evohydro.models.cascade.reporting import plausibility, replanning
from evohydro.models.cascade.reporting.charts import charts
from evohydro.models.cascade.reporting.key_figures import site_sizes
from evohydro.models.cascade.reporting.schedule import describe, read_decisions
from evohydro.models.cascade.river.arrays import LIMITS, MACHINES, NET_INCOME, UNIT_STARTS
from evohydro.models.cascade.river.build import build_river, build_start
from evohydro.models.cascade.river.limits import limit_table
from evohydro.models.cascade.river.rates import rate_table, start_costs
from evohydro.models.cascade.spec import CascadeSpec
from evohydro.models.cascade.spec.cascade import RUNNING_FLOW_FRACTION
from evohydro.models.charts import Chart
from evohydro.models.contract import (
    BottomLine,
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
from evohydro.models.improvers import Improver
from evohydro.models.market import HedgedBound, MarketModel
from evohydro.models.metric_objectives import senses
from evohydro.models.price_risk import Hedge

_USUAL_GAP = 0.01
"""The gap to the bound at which a run waits its usual number of generations for a gain."""
_WORK_WITHOUT_HEADS = 60_000
"""Outlet-steps times generations, where no unit depends on the head."""
_MOST_COUNTED = 400
"""Outlet-steps. A larger front has too many points to visit each, and weighted sums do better."""
_SENSES = senses(
    least="*_cost pumping_energy_mwh end_tolerance_used_hm3",
    most="generated_mwh end_water_value storage_change_hm3 *_scenario_income",
)
"""Of the metrics that are no part of the income in the table of rates."""


class Cascade(MarketModel):
    """Lakes and reversible plants that trade power at given prices, or serve a load."""

    spec: CascadeSpec
    spec_type = CascadeSpec
    constraints = ("limits", "programme", "end_state")
    baseline = "passing the inflow through"
    default_objectives = ("net_income",)

    def __init__(self, spec: CascadeSpec, is_quick: bool = False) -> None:
        super().__init__(spec)
        self.spec = spec
        self.objectives = (
            Objective("net_income", "max", spec.currency, "net income"),
            Objective("net_energy_mwh", "max", "MWh", "net energy"),
            Objective("unit_starts", "min", "", "unit starts"),
            Objective("spill_hm3", "min", "hm3", "spill"),
        )
        income = [row for row in rate_table(spec) if row.objective == NET_INCOME]
        money = [*(row.name for row in income), "end_water_value", "missed_limits_cost"]
        self.metric_units = dict.fromkeys(money, spec.currency)
        self.metric_senses = _SENSES | {row.name: "min" if row.is_cost else "max" for row in income}
        self.power_columns = [f"{group.name}.power_mw" for group in spec.groups]
        self.marginal_columns = [f"{lake.name}.water_value_per_hm3" for lake in spec.upstream_first]
        self._river, self._start = build_river(spec, limit_table(spec)), build_start(spec)
        costs = start_costs(self._river, -np.eye(4)[NET_INCOME])[self._river.outlets["count"] > 0]
        priced = ["unit_starts"] if (costs > 0).all() else []
        self.bottom_line = BottomLine(self.objectives[0], ("net_energy_mwh", "spill_hm3", *priced))
        self.genes = lay_out_genes(self._river)
        self._variation = Variation(self._river, self.genes)
        self._solvers = Solvers(spec, self._river, self._start, is_quick)
        self._improvers = CascadeImprovers(self._solvers).listed()
        if self._river.availability.size <= _MOST_COUNTED:
            self.counted_objective = "unit_starts"

    def _simulator(self) -> Simulator:
        return Simulator(self._river, self._start)

    def for_objectives(self, names: Sequence[str]) -> Model:
        """Where starts are an objective, no unit may idle to dodge one."""
        if "unit_starts" not in names or self.spec.min_running_flow_fraction is not None:
            return self
        floor = {"min_running_flow_fraction": RUNNING_FLOW_FRACTION}
        return Cascade(self.spec.model_copy(update=floor))

    def as_in_release(self, release: object) -> tuple[Model, list[str]]:
        if release not in ("0.1.0", "0.2.0"):
            return self, []
        now, then, notes = self.spec, self.spec.as_released(), []
        if passed := [lake.name for lake in now.lakes if not now.counts_spill(lake)]:
            notes.append(
                f"This folder's spill_hm3 includes the water that passed {', '.join(passed)}, "
                "which is not spill. Run it anew for the right figure."
            )
        if any(not np.allclose(now.end_value(e).y, then.end_value(e).y, 1e-9) for e in now.lakes):
            notes.append(
                "This folder's end_water_value_per_mwh ignores losses of head and ratings, so its "
                "water is misvalued. Resume it, or run it anew, for the right figures."
            )
        return Cascade(then) if notes else self, notes

    def for_many_runs(self) -> Model:
        return Cascade(self.spec, is_quick=True)

    def evaluate(self, genomes: Floats) -> Scores:
        simulator, rows = self._simulator(), np.ascontiguousarray(genomes, dtype=np.float64)
        objectives, violations = np.empty((len(rows), 4)), np.empty((len(rows), 4))
        for row, genome in enumerate(rows):
            objectives[row], violations[row] = simulator.repair(genome)
        genomes[:] = rows
        violations[:, LIMITS] += violations[:, MACHINES]
        return Scores(objectives, violations[:, :MACHINES])

    def outcome(self, genome: Floats) -> Outcome:
        return self.stored_outcome(repaired(self, genome))

    def stored_outcome(self, genome: Floats) -> Outcome:
        simulator = self._simulator()
        simulator.read(genome)
        return describe(self.spec, simulator)

    def replay(self, table: Table) -> Outcome:
        simulator = self._simulator()
        read_decisions(self.spec, table, simulator)
        return describe(self.spec, simulator)

    def genome_of(self, table: Table) -> Floats:
        simulator = self._simulator()
        read_decisions(self.spec, table, simulator)
        return simulator.genome()

    def state_after(self, schedule: pd.DataFrame, steps: int) -> dict[str, object]:
        return replanning.ScheduleHistory(self.spec, schedule, steps).state()

    def settings_for_part(
        self, schedule: pd.DataFrame, first: int, last: int, has_end: bool
    ) -> dict[str, object]:
        return replanning.settings_for_part(self.spec, schedule, first, last, has_end)

    def plain_rule(self) -> Outcome:
        """Pass the inflow through, whatever the price, as nearly as the limits allow."""
        simulator = self._simulator()
        simulator.repair(genome_for(simulator, natural_flow(self._river)))
        return describe(self.spec, simulator)

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return audit.audit(self.spec, schedule)

    def audit_objectives(self, schedule: pd.DataFrame) -> dict[str, float]:
        return audit.objectives(self.spec, schedule)

    def key_figures(self) -> list[KeyFigure]:
        return [figure for site in site_sizes(self.spec) for figure in site.key_figures()]

    def plausibility_warnings(self) -> list[str]:
        return plausibility.plausibility_warnings(self.spec)

    def diagnose(self) -> list[Violation]:
        return diagnose(self.spec)

    def bound(self, weights: Floats, best: float, seconds_left: Callable[[], float]) -> Proof:
        with allowance(seconds_left):
            least_cost, method = self._solvers.bound(weights)
        if np.flatnonzero(weights).tolist() == [UNIT_STARTS]:
            least_cost = weights[UNIT_STARTS] * np.ceil(least_cost / weights[UNIT_STARTS] - 1e-6)
        return Proof(least_cost, method)

    def marginal_values(
        self, genome: Floats, weights: Floats, seconds_left: Callable[[], float]
    ) -> dict[str, Floats]:
        """In money, so only where income counts."""
        if not weights[NET_INCOME]:
            return {}
        with allowance(seconds_left):
            values = self._solvers.water_values(genome, weights)
        if values is None:
            return {}
        per_hm3 = values / -weights[NET_INCOME] * 1e6 / self.horizon.step_s
        return dict(zip(self.marginal_columns, per_hm3.round(2).T + 0.0, strict=True))

    def power_mw(self, genome: Floats) -> Floats:
        simulator = self._simulator()
        simulator.read(genome)
        return simulator.plan.units["power"][1:]

    def hedged(self, genome: Floats, weights: Floats, hedge: Hedge, turn: int) -> Floats | None:
        return self._solvers.hedged(genome, weights, hedge, turn)

    def hedged_bound(self, genome: Floats, weights: Floats, hedge: Hedge) -> HedgedBound:
        return self._solvers.hedged_bound(genome, weights, hedge)

    def charts(self, outcome: Outcome) -> list[Chart]:
        return charts(self.spec, outcome)

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        """A small population, since every child is improved; smaller still for a long horizon."""
        large = self._river.availability.size > LARGE
        if len(objectives) > 1:
            is_counted = self.counted_objective in objectives
            population, generations = (8, 12) if large else (16, 50 if is_counted else 24)
            return Tuning(population, generations, stall=6, tolerance=2e-3)
        if self._solvers.is_quick and not large:
            tight = Tuning(3, 80, stall=4, tolerance=1e-3)
            return Tuning(3, 60, stall=1, tolerance=1e-3, if_tight=tight)
        if not large and not self._river.outlets["needs_head"].any():
            # With a warm start the MILP is exact, and without one a long river is slow to improve.
            generations = min(_WORK_WITHOUT_HEADS // self._river.availability.size, 60)
            return Tuning(6, generations, stall=8, tolerance=1e-5, usual_gap=_USUAL_GAP)
        if large:
            return Tuning(2, 60, stall=5, tolerance=2e-4, time_s=480.0)
        # Where the limits leave little room, finding any way through them takes patience.
        tight = Tuning(6, 80, stall=16, tolerance=5e-5, usual_gap=_USUAL_GAP)
        return Tuning(6, 60, stall=8, tolerance=5e-5, if_tight=tight, usual_gap=_USUAL_GAP)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """The plain rule, then schedules that follow prices more or less boldly."""
        simulator, genomes = self._simulator(), np.empty((count, self.genes.low.size))
        for row, genome in enumerate(genomes):
            outflow = follow_prices(self._river, rng) if row else natural_flow(self._river)
            genome[:] = genome_for(simulator, outflow)
        return np.asarray(genomes.clip(self.genes.low, self.genes.high))

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        return self._variation(mothers, fathers, rng)

    def improvers(self) -> list[Improver]:
        return self._improvers

    def compile_ahead(self) -> None:
        compile_ahead(self._river, self._start)
