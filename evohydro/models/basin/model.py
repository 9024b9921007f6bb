"""Gebretsadik's basin, as the search and the outputs see it."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.tables import Table
from evohydro.models.audit import Violation
from evohydro.models.basin import operators, sizes
from evohydro.models.basin.audit import audit, audit_objectives
from evohydro.models.basin.charts import charts
from evohydro.models.basin.policy import capacity_shares, read_policy
from evohydro.models.basin.simulator import OBJECTIVES, Simulator
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.charts import Chart
from evohydro.models.contract import Genes, KeyFigure, Model, Outcome, Scores, Tuning, repaired


class Basin(Model):
    spec_type = BasinSpec
    constraints = ("limits", "end_state")
    baseline = "capacity shares"

    def __init__(self, spec: BasinSpec) -> None:
        super().__init__(spec)
        self.spec = spec
        self.objectives = OBJECTIVES
        self.default_objectives = ("firm_power_mw",)
        if spec.policy:
            self.baseline = "the problem file's policy"  # type: ignore[misc]
        self._simulator = Simulator(spec)
        self._shape = (2, len(spec.seasons), len(spec.plants))
        low, high = np.zeros(self._shape), np.ones(self._shape)
        if spec.base_load_share is not None:
            low[1] = high[1] = 1 - spec.base_load_share
        self.genes = Genes(low.ravel(), high.ravel(), np.zeros(low.size, dtype=np.bool_))

    def evaluate(self, genomes: Floats) -> Scores:
        policies = self._policies(np.clip(genomes, self.genes.low, self.genes.high))
        policies[:, 0] = operators.shares(policies[:, 0])
        genomes[:] = policies.reshape(genomes.shape)
        return self._simulator.score(policies)

    def outcome(self, genome: Floats) -> Outcome:
        return self._played(repaired(self, genome).reshape(self._shape))

    def _played(self, policy: Floats) -> Outcome:
        outcome = self._simulator.describe(policy)
        compared = {"capacity_share_firm_power_mw": self._best_capacity_shares[1]}
        return replace(outcome, metrics={**compared, **outcome.metrics})

    def replay(self, table: Table) -> Outcome:
        return self._played(read_policy(self.spec, table))

    def plain_rule(self) -> Outcome:
        spec = self.spec
        return self._played(spec.typed_policy() if spec.policy else self._best_capacity_shares[0])

    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        return audit(self.spec, schedule)

    def audit_objectives(self, schedule: pd.DataFrame) -> dict[str, float]:
        return audit_objectives(self.spec, schedule)

    def key_figures(self) -> list[KeyFigure]:
        return sizes.key_figures(self.spec)

    def plausibility_warnings(self) -> list[str]:
        return sizes.warnings(self.spec)

    def charts(self, outcome: Outcome) -> list[Chart]:
        return charts(self.spec, self._simulator, outcome)

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        return Tuning(population=64, generations=200, stall=60, tolerance=1e-4)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """The best capacity shares, those for a spread of single β, and scattered copies."""
        policies = np.repeat(self._best_capacity_shares[0][None], count, axis=0)
        if self.spec.base_load_share is None:
            spread = count // 3
            policies[1 : 1 + spread] = capacity_shares(self.spec, np.linspace(0, 1, spread))
            policies[1 + spread :] = operators.scattered(policies[1 + spread :], rng)
        else:
            policies[1:] = self._mutated(policies[1:], rng)
        if self.spec.policy:
            policies[-1] = self.spec.typed_policy()
        return policies.reshape(count, -1)

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        children = operators.crossed(self._policies(mothers), self._policies(fathers), rng)
        return self._mutated(children, rng).reshape(mothers.shape)

    def _mutated(self, policies: Floats, rng: np.random.Generator) -> Floats:
        beta_is_free = self.spec.base_load_share is None
        return operators.mutated(policies, self.spec.usable_mw, beta_is_free, rng)

    def _policies(self, genomes: Floats) -> Floats:
        return genomes.reshape(-1, *self._shape)

    @cached_property
    def _best_capacity_shares(self) -> tuple[Floats, float]:
        """The policy and firm power of the best β in hundredths, feasible ones first."""
        fixed = self.spec.base_load_share
        betas = np.arange(101) / 100 if fixed is None else np.array([1 - fixed])
        policies = capacity_shares(self.spec, betas)
        objectives, violations = self._simulator.score(policies)
        best = np.lexsort((-objectives[:, 0], violations.sum(axis=1)))[0]
        return policies[best], float(objectives[best, 0])
