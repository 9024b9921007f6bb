"""Gebretsadik's basin, as a `Model`: direct policy search for firm wind and hydro power."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.basin import metrics, operators, plausibility, policy
from evohydro.models.basin.audit import audit, audit_objectives
from evohydro.models.basin.baseline import best_capacity_shares
from evohydro.models.basin.bound import firm_power_bound
from evohydro.models.basin.charts import charts
from evohydro.models.basin.outcome import describe
from evohydro.models.basin.river_simulation import IRRIGATION_HEDGING, LEVEL, POWER_HEDGING
from evohydro.models.basin.simulator import OBJECTIVES, Simulator, score
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.basin.successive_lp import polished
from evohydro.models.charts import Chart
from evohydro.models.contract import (
    BottomLine,
    Genes,
    KeyFigure,
    Model,
    Outcome,
    Proof,
    Scores,
    Tuning,
    repaired,
)
from evohydro.models.deadline import allowance, seconds_to_deadline
from evohydro.models.improvers import Improver, Role, Subproblem

_FIRST_POLISHES, _POLISH_EVERY = 12, 4
"""The best policy is polished in each of the first generations, and then in every few."""
_USUAL_STEPS, _MOST_EFFORT = 8760, 3
"""A horizon shorter than an hourly year gets up to this many times the generations."""
_LOG10_LEVEL_SPREAD = (-2, -0.3)
"""In a first population: the standard deviation of the logarithm of the firming level."""
_HEDGING_RANGE = (-0.9, 0.9)
"""In a first population. Negative draws are clipped to 0, so half the policies do not hedge."""


class Basin(Model):
    spec_type = BasinSpec
    constraints = ("limits", "end_state")
    baseline = "capacity shares"
    bottom_line = BottomLine(OBJECTIVES[0])  # water and power have no common price here

    def __init__(self, spec: BasinSpec, rations_irrigation: bool = False) -> None:
        super().__init__(spec)
        self.spec = spec
        self.objectives = OBJECTIVES
        self.default_objectives = ("firm_power_mw",)
        self.metric_senses = metrics.SENSES
        if spec.policy:
            self.baseline = "the problem file's policy"  # type: ignore[misc]
        searched = spec.members(held_out=False).values()
        most_wind_mw = max((each.wind_mw.values - each.demand_swing_mw).max() for each in searched)
        # From this level up, every plant aims at its capacity in every step.
        self._most_level_mw = float(spec.usable_mw.sum() + most_wind_mw)
        self.genes = self._genes(rations_irrigation)

    def _genes(self, rations_irrigation: bool) -> Genes:
        spec, typed = self.spec, self.spec.typed_firming()
        size = policy.capacity_shares(spec, np.ones(1)).size
        genes = Genes(np.zeros(size), np.ones(size), np.zeros(size, np.bool_))
        low, high = (policy.split_genome(spec, side) for side in genes[:2])
        high.firming[:, LEVEL] = np.maximum(self._most_level_mw, typed[:, LEVEL])
        if spec.base_load_share is not None:
            low.beta[:] = high.beta[:] = 1 - spec.base_load_share
        is_fixed = np.full(typed.shape[1], not spec.search_firming)
        is_fixed[IRRIGATION_HEDGING] |= not rations_irrigation
        low.firming[:, is_fixed] = high.firming[:, is_fixed] = typed[:, is_fixed]
        return genes

    @cached_property
    def _simulators(self) -> dict[str, Simulator]:
        """By scenario, those that are held out too."""
        members = self.spec.members(held_out=False) | self.spec.members(held_out=True)
        return {name: Simulator(member) for name, member in members.items()}

    @property
    def _searched(self) -> list[Simulator]:
        return [self._simulators[name] for name in self.spec.members(held_out=False)]

    def for_objectives(self, names: Sequence[str]) -> Model:
        """Unless its deficit counts, the search would ration irrigation only to gain power."""
        return Basin(self.spec, True) if any("irrigation" in name for name in names) else self

    def evaluate(self, genomes: Floats) -> Scores:
        policies = np.ascontiguousarray(np.clip(genomes, self.genes.low, self.genes.high))
        genomes[:] = policy.normalised(self.spec, policies)
        return Scores(*score(self._searched, policies)[:2])

    def migrated(self, genomes: Floats) -> Floats:
        """Format 1 had α and β alone."""
        firming = policy.paper_firming(self.spec).ravel()
        if genomes.shape[1:] != (self.genes.low.size - firming.size,):
            return genomes
        return np.hstack([genomes, np.tile(firming, (len(genomes), 1))])

    def outcome(self, genome: Floats) -> Outcome:
        row = self.migrated(np.reshape(genome, (1, -1)))[0] if np.ndim(genome) else genome
        return self._outcome_of(repaired(self, row), self._simulators)

    def stored_outcome(self, genome: Floats) -> Outcome:
        if genome.size == self.genes.low.size:
            return self.outcome(genome)
        as_stored = {"": Simulator(self.spec, as_format_1=True)}
        return self._outcome_of(self.migrated(genome[None])[0], as_stored)

    def _outcome_of(self, genome: Floats, simulators: dict[str, Simulator]) -> Outcome:
        return describe(simulators, genome, self._best_capacity_shares[1])

    def replay(self, table: Table) -> Outcome:
        return self._outcome_of(self.genome_of(table), self._simulators)

    def genome_of(self, table: Table) -> Floats:
        return policy.read_policy(self.spec, table)

    def plain_rule(self) -> Outcome:
        spec = self.spec
        genome = policy.typed_genome(spec) if spec.policy else self._best_capacity_shares[0]
        return self._outcome_of(genome, self._simulators)

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return [
            replace(each, component=f"{each.component} in {name}") if name else each
            for name, simulated in self._with_scenarios(schedule).items()
            for each in audit(*simulated)
        ]

    def audit_objectives(self, schedule: pd.DataFrame) -> dict[str, float]:
        return audit_objectives(list(self._with_scenarios(schedule).values()))

    def _with_scenarios(self, schedule: pd.DataFrame) -> dict[str, tuple[BasinSpec, pd.DataFrame]]:
        """This schedule, and those that its policy gives in the other searched scenarios."""
        simulated = {"": (self.spec, schedule)}
        for name, member in list(self.spec.members(held_out=False).items())[1:]:
            genome = policy.policy_in(self.spec, schedule)
            simulated[name] = member, self._simulators[name].schedule(genome)[1]
        return simulated

    def bound(
        self, weights: Floats, best: float, seconds_left: Callable[[], float]
    ) -> Proof | None:
        if weights[1:].any() or weights[0] >= 0:
            return None
        with allowance(seconds_left):
            least, method = firm_power_bound([each.spec for each in self._searched])
        return Proof(-weights[0] * least, method)

    def improvers(self) -> list[Improver]:
        return [Improver(Role.WARM_START, self._firmest_end), Improver(Role.POLISH, self._polished)]

    def _firmest_end(self, _: Floats, problem: Subproblem) -> Floats | None:
        """A front gets no polish as it evolves, so its end of most firm power gets it first."""
        weights, genomes = problem.weights, [self._best_capacity_shares[0]]
        if not (weights[:, 0].any() and weights[:, 1:].any()):
            return None
        rng = np.random.default_rng(0)
        while len(genomes) <= min(_FIRST_POLISHES, len(weights) // 4) and seconds_to_deadline() > 0:
            genomes.append(polished(self._searched, self.genes, genomes[-1], rng))
        return np.array(genomes)

    def _polished(self, genome: Floats, problem: Subproblem) -> Floats | None:
        is_due = problem.turn <= _FIRST_POLISHES or problem.turn % _POLISH_EVERY == 0
        if problem.weights[1:].any() or not is_due:
            return None
        return polished(self._searched, self.genes, genome, np.random.default_rng(problem.turn))

    def key_figures(self) -> list[KeyFigure]:
        return plausibility.key_figures(self.spec)

    def plausibility_warnings(self) -> list[str]:
        return plausibility.warnings(self.spec)

    def charts(self, outcome: Outcome) -> list[Chart]:
        return charts(self._simulators[""], outcome)

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        """Long steps are few, and so leave time for more generations."""
        steps = sum(each.spec.horizon.steps for each in self._searched)
        effort = int(np.clip(_USUAL_STEPS / steps, 1, _MOST_EFFORT))
        return Tuning(population=64, generations=100 * effort, stall=25 * effort, tolerance=5e-4)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """The best capacity shares, then copies with other levels, hedging and mostly shares."""
        spec = self.spec
        genomes = np.repeat(self._best_capacity_shares[0][None], count, axis=0)
        operators.scatter(spec, genomes[1 + count // 3 :], rng)
        firming, others = policy.split_genome(spec, genomes[1:]).firming, (count - 1, 1)
        noise = rng.normal(size=others) * 10 ** rng.uniform(*_LOG10_LEVEL_SPREAD, others)
        firming[..., LEVEL] *= np.exp(noise)
        for part in (POWER_HEDGING, IRRIGATION_HEDGING):
            firming[..., part] = rng.uniform(*_HEDGING_RANGE, others)
        if spec.policy:
            genomes[-1] = policy.typed_genome(spec)
        return genomes.clip(self.genes.low, self.genes.high)

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        low, high, _ = self.genes
        offspring = operators.crossed(self.spec, mothers, fathers, rng).clip(low, high)
        operators.mutate(self.spec, offspring, rng)
        return offspring.clip(low, high)

    @cached_property
    def _best_capacity_shares(self) -> tuple[Floats, float]:
        """The genome and its firm power."""
        genome = best_capacity_shares(self._searched, self._most_level_mw)
        return genome, float(score(self._searched, genome[None]).objectives[0, 0])
