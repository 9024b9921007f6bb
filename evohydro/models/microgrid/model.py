"""Kusakana's microgrid, as a `Model`: diesel unit commitment with pumped storage."""

from collections.abc import Callable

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
from evohydro.models.microgrid import dispatch, operators, plausibility, ratings
from evohydro.models.microgrid.arrays import build_arrays
from evohydro.models.microgrid.audit import audit, audit_objectives
from evohydro.models.microgrid.bound import least_cost
from evohydro.models.microgrid.charts import charts
from evohydro.models.microgrid.diagnosis import diagnose
from evohydro.models.microgrid.local_search import LocalSearch
from evohydro.models.microgrid.repair import repair
from evohydro.models.microgrid.schedule import describe
from evohydro.models.microgrid.spec import MicrogridSpec

_STEPS_PER_GENERATION, _STEPS_PER_GENERATION_OF_FRONT = 2000, 8000
"""The population times the horizon's steps, which sets the time that a generation takes."""
_LEAST_POPULATION, _MOST_POPULATION, _MOST_POPULATION_OF_FRONT = 4, 16, 64
_GENERATIONS_AND_STALL = {1: (100, 20), 2: (150, 30), 3: (300, 70)}
"""By the number of objectives."""
_LONG_HORIZON_STEPS = 1000
"""Beyond this, a run makes few generations."""
_WITH_STORE = ", with stored energy counted"


class Microgrid(Model):
    spec_type = MicrogridSpec
    metric_senses = senses(
        least="fuel_l *_cost diesel_kwh dumped_kwh unserved_kwh", most="saving_*"
    )
    baseline = "load following"
    default_objectives = ("fuel_cost",)
    supplied_energy = "served_kwh"

    def __init__(self, spec: MicrogridSpec) -> None:
        super().__init__(spec)
        self.spec = spec
        others = ["wear"] * bool(spec.store.wear_cost_per_kwh)
        others += ["unserved load"] * bool(spec.unserved_price_per_kwh)
        label = "fuel cost"
        if others:
            label = f"cost of {', '.join(['fuel', *others[:-1]])} and {others[-1]}"
        self.objectives = (
            Objective("fuel_cost", "min", spec.currency, label),
            Objective("diesel_starts", "min", "", "diesel starts"),
            Objective("diesel_hours", "min", "h", "diesel running hours"),
        )
        self.bottom_line = BottomLine(
            Objective("net_cost", "min", spec.currency, label + _WITH_STORE * bool(spec.storage)),
            ("fuel_cost",) + ("diesel_starts",) * all(each.start_fuel_l for each in spec.sets),
        )
        sums = ("net_cost", "stored_energy_value", "unserved_cost", "wear_cost")
        self.metric_units = dict.fromkeys(sums, spec.currency)
        self.metric_ratios = {
            f"saving_against_{rule}_pct": (f"saving_against_{rule}_l", f"{rule}_fuel_l", 100)
            for rule in ("diesel_only", "load_following")
        }
        self._site, self._shortfall = build_arrays(spec)
        steps = spec.horizon.steps
        high = np.repeat([2.0 ** len(spec.sets) - 1, self._site.store.max_kwh], steps)
        self.genes = Genes(np.zeros(2 * steps), high, np.repeat([True, False], steps))

    def evaluate(self, genomes: Floats) -> Scores:
        """The repair meets every limit that can be met, so all genomes miss by the same."""
        rows, totals = np.ascontiguousarray(genomes, dtype=np.float64), np.empty((len(genomes), 3))
        repair(self._site, rows, totals)
        genomes[:] = rows
        totals[:, 2] *= self.horizon.step_h
        load_kw, store_kwh = self._shortfall
        missed_kwh = load_kw.sum() * self.horizon.step_h + store_kwh.sum()
        return Scores(totals, np.full((len(rows), 1), missed_kwh))

    def outcome(self, genome: Floats) -> Outcome:
        return describe(
            self.spec, dispatch.of_genome(self.spec, self._site, repaired(self, genome))
        )

    def replay(self, table: Table) -> Outcome:
        return describe(self.spec, dispatch.of_table(self.spec, table))

    def genome_of(self, table: Table) -> Floats:
        schedule = self.replay(table).schedule
        modes = sum(2**bit * schedule[f"{n}.running"] for bit, n in enumerate(self.spec.named_sets))
        return np.append(modes, schedule["storage.energy_kwh"])

    def state_after(self, schedule: pd.DataFrame, steps: int) -> dict[str, object]:
        store, last = self.spec.store, schedule.iloc[steps - 1]
        state: dict[str, object] = {}
        for name, diesel in self.spec.named_sets.items():
            key = name if self.spec.diesel else f"generators.{name}"
            off = np.flatnonzero(schedule[f"{name}.running"].to_numpy()[:steps] < 0.5)
            run_h = (steps - 1 - off[-1] if off.size else steps) * self.horizon.step_h
            if diesel.initially_running and not off.size:
                run_h += diesel.min_up_h - diesel.remaining_run_h
            state[f"{key}.initially_running"] = bool(run_h)
            state[f"{key}.initial_run_h"] = float(run_h) if 0 < run_h < diesel.min_up_h else None
        if full_kwh := ratings.full_kwh(store):
            share = last["storage.energy_kwh"] / full_kwh
            state["storage.initial_fraction"] = min(
                max(share, store.min_fraction), store.max_fraction
            )
        return state

    def settings_for_part(
        self, schedule: pd.DataFrame, first: int, last: int, has_end: bool
    ) -> dict[str, object]:
        if has_end or not self.spec.storage:
            return {}
        return {f"storage.{self.spec.storage.spelling('min_end_fraction')}": None}

    def plain_rule(self) -> Outcome:
        return describe(self.spec, dispatch.load_following(self.spec))

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return audit(self.spec, schedule)

    def audit_objectives(self, schedule: pd.DataFrame) -> dict[str, float]:
        return audit_objectives(self.spec, schedule)

    def key_figures(self) -> list[KeyFigure]:
        return plausibility.key_figures(self.spec)

    def plausibility_warnings(self) -> list[str]:
        return plausibility.warnings(self.spec)

    def diagnose(self) -> list[Violation]:
        return diagnose(self.spec, self._shortfall)

    def bound(self, weights: Floats, best: float, seconds_left: Callable[[], float]) -> Proof:
        with allowance(seconds_left):
            least = least_cost(self._site, weights, self.horizon.step_h)
        return Proof(least, "dynamic programming with the store rounded up")

    def charts(self, outcome: Outcome) -> list[Chart]:
        return charts(self.spec, outcome.schedule)

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        """Every offspring is improved, so a longer horizon gets fewer of them."""
        several, steps = len(objectives) > 1, self.horizon.steps
        work = _STEPS_PER_GENERATION_OF_FRONT if several else _STEPS_PER_GENERATION
        most = _MOST_POPULATION_OF_FRONT if several else _MOST_POPULATION
        population = int(np.clip(work / steps, _LEAST_POPULATION, most))
        if steps > _LONG_HORIZON_STEPS:
            return Tuning(population, generations=40, stall=5, tolerance=1e-4)
        return Tuning(population, *_GENERATIONS_AND_STALL[len(objectives)])

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return operators.sample(
            count, self.horizon.steps, len(self.spec.sets), self._site.store.max_kwh, rng
        )

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        return operators.vary(mothers, fathers, len(self.spec.sets), self._site.store.max_kwh, rng)

    def improvers(self) -> list[Improver]:
        return [Improver(Role.LOCAL_SEARCH, self._recommitted)]

    def _recommitted(self, genome: Floats, problem: Subproblem) -> Floats:
        genome, rng = np.array(genome, np.float64), np.random.default_rng(problem.seed)
        LocalSearch(self._site, self.horizon.step_h).improve(genome, problem.weights, rng)
        return genome
