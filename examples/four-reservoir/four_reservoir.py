"""A model of one's own: reservoirs whose releases earn a benefit. See docs/own-model.md."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import linprog

from evohydro import plugin
from evohydro.plugin import Series

Floats = NDArray[np.float64]

CLIMBING_ROUNDS, MOVES_PER_ROUND = 4, 600  # of the local search on each offspring


class Reservoir(plugin.Spec):
    """One item of `reservoirs` in the problem file. Inflows and releases are per step."""

    name: str
    to: str | None = None
    initial_hm3: float
    final_hm3: float
    min_hm3: Series
    max_hm3: Series
    inflow_hm3: Series
    min_release_hm3: float
    max_release_hm3: float
    benefit_per_hm3: Series


class ReservoirsSpec(plugin.ProblemSpec):
    """The whole problem file."""

    reservoirs: list[Reservoir]
    whole_releases: bool = False

    def faults(self) -> Iterator[plugin.Fault]:
        for index, each in enumerate(self.reservoirs):
            if each.to not in [None, *(later.name for later in self.reservoirs[index + 1 :])]:
                message = f"'{each.to}' is not listed after it; list upstream reservoirs first"
                yield plugin.Fault(("reservoirs", index, "to"), message)


class Reservoirs(plugin.Model):
    """A genome holds the releases, by reservoir and step."""

    spec_type = ReservoirsSpec
    objectives = (plugin.Objective("benefit", "max", "", "benefit"),)
    default_objectives = ("benefit",)

    def __init__(self, spec: ReservoirsSpec) -> None:
        super().__init__(spec)
        self.sites, steps = spec.reservoirs, spec.horizon.steps
        self.benefit = np.array([each.benefit_per_hm3.values for each in self.sites])
        self.feeds = np.array([[a.to == b.name for a in self.sites] for b in self.sites], float)
        # Limits on what each has lost through releases, its own less those it received.
        gained = np.array([s.initial_hm3 + s.inflow_hm3.values.cumsum() for s in self.sites])
        self.least_lost = gained - [[*s.max_hm3.values[:-1], s.final_hm3] for s in self.sites]
        self.most_lost = gained - [[*s.min_hm3.values[:-1], s.final_hm3] for s in self.sites]
        low = np.repeat([each.min_release_hm3 for each in self.sites], steps)
        high = np.repeat([each.max_release_hm3 for each in self.sites], steps)
        self.genes = plugin.Genes(low, high, np.full(low.size, spec.whole_releases))

    def evaluate(self, genomes: Floats) -> plugin.Scores:
        releases = np.where(self.genes.whole, genomes.round(), genomes)
        releases = releases.reshape(-1, *self.benefit.shape)
        missed = sum(self._repair(releases, index) for index in range(len(self.sites)))
        genomes[:] = releases.reshape(genomes.shape)
        benefit = (releases * self.benefit).sum(axis=(1, 2))
        return plugin.Scores(benefit[:, None], np.reshape(missed, (-1, 1)))

    def _repair(self, releases: Floats, index: int) -> Floats:
        """Clip one reservoir's releases to those from which its limits can still be met."""
        site, steps = self.sites[index], self.horizon.steps
        received = releases[:, self.feeds[index] > 0].sum(axis=1).cumsum(axis=1)
        low, high = self.least_lost[index] + received, self.most_lost[index] + received
        for t in reversed(range(steps - 1)):
            low[:, t] = np.maximum(low[:, t], low[:, t + 1] - site.max_release_hm3)
            high[:, t] = np.minimum(high[:, t], high[:, t + 1] - site.min_release_hm3)
        total, missed = np.zeros((2, len(releases)))
        for t in range(steps):
            wanted = releases[:, index, t].clip(low[:, t] - total, high[:, t] - total)
            releases[:, index, t] = wanted.clip(site.min_release_hm3, site.max_release_hm3)
            total += releases[:, index, t]
            missed += np.maximum(low[:, t] - total, total - high[:, t]).clip(0).round(9)
        return np.asarray(missed)

    def improvers(self) -> list[plugin.Improver]:
        return [plugin.Improver(plugin.Role.LOCAL_SEARCH, self._climbed)]

    def _climbed(self, genome: Floats, problem: plugin.Subproblem) -> Floats:
        """Hill climbing: try many moves at once, and keep the best."""
        rng = np.random.default_rng(problem.seed)
        for _ in range(CLIMBING_ROUNDS):
            tried = genome + self._moves(MOVES_PER_ROUND, rng)
            objectives, missed = self.evaluate(tried)
            genome = tried[np.lexsort((objectives @ problem.weights, missed[:, 0]))[0]]
        return genome

    def _moves(self, count: int, rng: np.random.Generator) -> Floats:
        """In each, the reservoirs shift one amount of water among the same three steps."""
        sites, steps = self.benefit.shape
        amount = self.genes.high.max() * rng.random((count, 1)) ** 3  # mostly small
        amount = np.ceil(amount) if self.genes.whole[0] else amount
        trios, row = rng.integers(steps, size=(count, 3)), np.arange(count)[:, None]
        moves = np.zeros((count, sites, steps))
        for sign in (1, -1):
            moves[row, range(sites), trios[row, rng.integers(3, size=(count, sites))]] += (
                sign * amount
            )
        return moves.reshape(count, -1)

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        """Arithmetic crossover. The local search takes the place of mutation."""
        return mothers + rng.random((len(mothers), 1)) * (fathers - mothers)

    def tuning(self, objectives: tuple[str, ...]) -> plugin.Tuning:
        return plugin.Tuning(population=6, generations=300, stall=60, tolerance=1e-4)

    def outcome(self, genome: Floats) -> plugin.Outcome:
        return self._played(plugin.repaired(self, genome).reshape(self.benefit.shape))

    def _played(self, releases: Floats) -> plugin.Outcome:
        columns = {}
        for site, release, received in zip(
            self.sites, releases, self.feeds @ releases, strict=True
        ):
            change = site.inflow_hm3.values + received - release
            columns[f"{site.name}.release_hm3"] = release
            columns[f"{site.name}.storage_hm3"] = site.initial_hm3 + change.cumsum()
        return plugin.Outcome(pd.DataFrame(columns), {"benefit": (releases * self.benefit).sum()})

    def replay(self, table: plugin.Table) -> plugin.Outcome:
        table = table.for_horizon(self.horizon)
        releases = [table.numbers(f"{site.name}.release_hm3", "hm3") for site in self.sites]
        return self._played(np.array(releases))

    def plain_rule(self) -> plugin.Outcome:
        """Release as little as the limits allow."""
        return self.outcome(self.genes.low)

    def audit(self, schedule: pd.DataFrame) -> list[plugin.Violation]:
        violations, last = [], np.arange(len(schedule)) == len(schedule) - 1
        for site in self.sites:
            check = plugin.Audit(self.horizon, site.name)
            storage, release = (schedule[f"{site.name}.{k}_hm3"] for k in ("storage", "release"))
            above = [f"{each.name}.release_hm3" for each in self.sites if each.to == site.name]
            change = site.inflow_hm3.values + schedule[above].sum(axis=1) - release
            check.equal("water balance", np.diff(storage, prepend=site.initial_hm3), change, "hm3")
            check.at_least("min_hm3", storage, site.min_hm3.values, "hm3", where=~last)
            check.at_most("max_hm3", storage, site.max_hm3.values, "hm3", where=~last)
            check.equal("final_hm3", storage, site.final_hm3, "hm3", where=last)
            check.at_least("min_release_hm3", release, site.min_release_hm3, "hm3")
            check.at_most("max_release_hm3", release, site.max_release_hm3, "hm3")
            check.equal("whole_releases", release, release.round(), "hm3", self.genes.whole[0])
            violations += check.violations
        return violations

    def audit_objectives(self, schedule: pd.DataFrame) -> dict[str, float]:
        earned = (schedule[f"{s.name}.release_hm3"] @ s.benefit_per_hm3.values for s in self.sites)
        return {"benefit": float(sum(earned))}

    def key_figures(self) -> list[plugin.KeyFigure]:
        return [
            plugin.KeyFigure(site.name, "total inflow", site.inflow_hm3.values.sum(), "hm3")
            for site in self.sites
        ]

    def bound(
        self, weights: Floats, best: float, seconds_left: Callable[[], float]
    ) -> plugin.Proof | None:
        """The problem is a linear programme, apart from whole releases."""
        lost = np.kron(np.eye(len(self.sites)) - self.feeds, np.tri(self.horizon.steps))
        limits = np.append(self.most_lost, -self.least_lost)
        ranges = np.column_stack([self.genes.low, self.genes.high])
        costs = weights[0] * self.benefit.ravel()
        solved = linprog(costs, np.vstack([lost, -lost]), limits, bounds=ranges)
        return plugin.Proof(solved.fun, "linear programme") if solved.success else None
