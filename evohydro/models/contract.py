"""The interface between a model and the rest of evohydro: `Model`, and the types that it returns.

The search and the outputs know nothing else about a model. `evohydro.plugin` exports these names.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import field_validator

from evohydro.arrays import Flags, Floats
from evohydro.errors import InputError
from evohydro.inputs.faults import FaultsFoundError
from evohydro.inputs.horizon import Horizon
from evohydro.inputs.schema import Spec
from evohydro.inputs.tables import Table
from evohydro.models import variation
from evohydro.models.audit import Violation
from evohydro.models.charts import Chart
from evohydro.models.improvers import Improver
from evohydro.models.released_hooks import ReleasedHooks


class ProblemSpec(Spec):
    """The keys that every problem file has. Subclass it to describe a model's own file.

    Attributes:
        model: Which model the file describes.
        name: A title for reports.
        horizon: The period to schedule, with its `steps`, `step_h` and `labels`.

    Examples:
        >>> from evohydro.plugin import ProblemSpec, Series
        >>> class TankSpec(ProblemSpec):
        ...     capacity_m3: float
        ...     inflow_m3s: Series
        >>> list(TankSpec.model_fields)
        ['model', 'name', 'horizon', 'capacity_m3', 'inflow_m3s']
    """

    takes_long_steps: ClassVar[bool] = False
    """Whether the model takes steps of over a day, whose lengths are `horizon.lengths_s`."""

    model: str
    """Which model the file describes."""
    name: str = ""
    """A title for reports."""
    horizon: Horizon
    """The period to schedule."""

    @field_validator("horizon")
    @classmethod
    def _refuse_long_steps(cls, horizon: Horizon) -> Horizon:
        if horizon.has_long_steps and not cls.takes_long_steps:
            raise FaultsFoundError([horizon.undivided_day()])
        return horizon


@dataclass(frozen=True)
class Objective:
    """A total that the user may choose to optimise.

    Attributes:
        name: What run files and tables call it, such as `spill_hm3`.
        sense: `"min"` or `"max"`.
        unit: Such as `hm3`; empty for a count.
        label: Plain words for a reader, such as "net income".
        weight_scale: What one unit counts for in a user's weighted sum.

    Examples:
        >>> from evohydro.plugin import Objective
        >>> Objective("energy_mwh", "max", "MWh", "energy").sign
        -1.0
    """

    name: str
    sense: Literal["min", "max"]
    unit: str
    label: str
    weight_scale: float = 1.0

    @property
    def sign(self) -> float:
        """Multiply by this to get a value to minimise."""
        return 1.0 if self.sense == "min" else -1.0


class BottomLine(NamedTuple):
    """What a schedule is worth in real terms, such as money. A front is recommended from by it.

    Attributes:
        total: One of the model's objectives or metrics.
        counts: The objectives that it already takes into account. Any other that the user chose
            remains a trade-off against it.

    Examples:
        Income pays for the spill, but not for the wear of starts:

        >>> from evohydro.plugin import BottomLine, Objective
        >>> BottomLine(Objective("net_income", "max", "EUR", "net income"), ("spill_hm3",)).counts
        ('spill_hm3',)
    """

    total: Objective
    counts: tuple[str, ...] = ()


class Genes(NamedTuple):
    """The range of each gene. A *genome* is one schedule's decisions, as a row of numbers.

    Attributes:
        low: Each gene's lower bound.
        high: Each gene's upper bound.
        whole: Which genes are integers. The model's repair rounds them.

    Examples:
        A turbine's flow in each of 24 hours, from 0 to 50 m3/s:

        >>> import numpy as np
        >>> from evohydro.plugin import Genes
        >>> genes = Genes(np.zeros(24), np.full(24, 50.0), np.zeros(24, bool))
        >>> genes.high.shape
        (24,)
    """

    low: Floats
    high: Floats
    whole: Flags


class Scores(NamedTuple):
    """What `Model.evaluate` returns. Both arrays have a row for each genome.

    Attributes:
        objectives: A column for each of `Model.objectives`, in its own unit and sign.
        violations: A column for each of `Model.constraints`: exactly 0 when met, else how far off.

    Examples:
        Two genomes, of which the second earns more but is infeasible:

        >>> import numpy as np
        >>> from evohydro.plugin import Scores
        >>> scores = Scores(np.array([[900.0], [950.0]]), np.array([[0.0], [0.3]]))
        >>> scores.violations.any(axis=1).tolist()
        [False, True]
    """

    objectives: Floats
    violations: Floats


@dataclass(frozen=True)
class Outcome:
    """One schedule in full, with its totals.

    Attributes:
        schedule: A row a step, with columns `component.quantity_unit` and no `time`. A store's
            content is that at the step's end.
        objectives: All of the model's objectives, by name.
        metrics: Other totals, each name ending in its unit.
        tables: Further tables, written as NAME.csv.
        warnings: Sentences on what no limit forbids, but a planner should look at.

    Examples:
        >>> import pandas as pd
        >>> from evohydro.plugin import Outcome
        >>> schedule = pd.DataFrame({"dam.power_mw": [0.0, 12.0]})
        >>> outcome = Outcome(schedule, {"energy_mwh": 12.0}, metrics={"spill_hm3": 0.0})
        >>> outcome.tables, outcome.warnings
        ({}, ())
    """

    schedule: pd.DataFrame
    objectives: Mapping[str, float]
    metrics: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: Sequence[str] = ()


class KeyFigure(NamedTuple):
    """A size that a planner would recognise, such as a plant's power or its hours of storage.

    Attributes:
        component: The part of the plant that it describes.
        label: Plain words, such as "full power".
        value: The size.
        unit: Such as `MW`.

    Examples:
        >>> from evohydro.plugin import KeyFigure
        >>> KeyFigure("upper", "live storage", 12.5, "hm3")
        KeyFigure(component='upper', label='live storage', value=12.5, unit='hm3')
    """

    component: str
    label: str
    value: float
    unit: str


class Proof(NamedTuple):
    """A proven lower bound on the cost, from which a run works out its optimality gap.

    Attributes:
        least_cost: No schedule that passes the audit has a lower `weights @ objectives`.
        method: A few plain words, such as "linear relaxation over all reachable heads".

    Examples:
        No schedule earns over 1,200. Income is maximised, so its weight was -1:

        >>> from evohydro.plugin import Proof
        >>> Proof(-1200.0, "linear relaxation")
        Proof(least_cost=-1200.0, method='linear relaxation')
    """

    least_cost: float
    method: str


@dataclass(frozen=True)
class Tuning:
    """The population and the stopping rules of the `auto` algorithm, where the user sets none.

    Attributes:
        population: Genomes in a generation.
        generations: The most generations.
        stall: Stop after this many generations that together gain less than `tolerance`.
        tolerance: A fraction of the best value. A front gains if it moves by 0.1 % of its range.
        time_s: A backstop. The limits above should come first, since they repeat exactly.
        if_tight: Takes this one's place where the plain rule breaks a limit. Give it the same
            population.
        usual_gap: The optimality gap for which `stall` is meant. Given one, a run waits longer
            where more could be gained, and less where the bound leaves little.

    Examples:
        >>> from evohydro.plugin import Tuning
        >>> Tuning(population=20, generations=300, stall=50).time_s
        600.0
    """

    population: int = 100
    generations: int = 1000
    stall: int = 100
    tolerance: float = 1e-6
    time_s: float = 600.0
    if_tight: "Tuning | None" = None
    usual_gap: float | None = None


class Model(ReleasedHooks, ABC):
    """A kind of plant: how to simulate, repair, score and audit its schedules.

    A subclass sets `spec_type`, `objectives`, `default_objectives` and `genes`, and writes
    `evaluate`, `outcome`, `replay`, `plain_rule` and `audit`. The other methods have defaults.

    Methods keep no state between calls and may run on several threads. What happens to a
    genome never depends on the others in its batch, so any split over workers gives one result.
    Wherever a method takes `weights`, `weights @ objectives` is a cost to lower, so the weight of
    an objective to maximise is negative.

    Args:
        spec: The problem file, validated.

    Attributes:
        spec_type: The class that validates the model's problem files.
        constraints: The kinds of violation in `Scores`. The `popa-ga` algorithm weighs one named
            `programme` by its penalty p1, and the others by p2.
        baseline: What a report calls `plain_rule`.
        objectives: All that the user may optimise.
        default_objectives: The names of those that are optimised if the user names none.
        genes: The range of each gene.
        horizon: The period to schedule.
        bottom_line: What a front's recommendation goes by. Without one, it is the knee.
        weightings: Named weights, by objective. The best solution for each is marked on a front.
        metric_units: The units of metrics whose names do not end in one, such as sums of money.
        metric_senses: Whether `"min"` or `"max"` is better for a metric, by its name or a pattern
            such as `*_cost`. To optimise or weigh another, a user writes `max:NAME` or `min:NAME`.
        metric_ratios: For a metric that is one total over another, times a factor: those three.
            A design with several periods then works it out from the totals of all.
        supplied_energy: The metric of the kWh served, that a design's cost of energy is divided by.
        counted_objective: A whole number to minimise, such as starts, that its improvers can
            hold under a limit (the epsilon-constraint method).
        limited_objective: The same for an objective of real values. Its limit is on its cost,
            which is its value times `Objective.sign`.
        marginal_columns: The names of the columns that `marginal_values` returns.

    Examples:
        Score five random genomes of a built-in model, and audit the first. The examples of the
        methods go on from this one.

        >>> import math
        >>> import numpy as np
        >>> from evohydro.plugin import Subproblem
        >>> model = evohydro.load("household-summer").model
        >>> rng = np.random.default_rng(1)
        >>> genomes = model.sample(5, rng)
        >>> scores = model.evaluate(genomes)
        >>> schedule = model.outcome(genomes[0]).schedule
        >>> model.audit(schedule)
        []
        >>> weights = np.array([1.0, 0.0, 0.0])  # the fuel cost alone
    """

    spec_type: ClassVar[type[ProblemSpec]]
    constraints: ClassVar[tuple[str, ...]] = ("limits",)
    baseline: ClassVar[str] = "the plain rule"

    objectives: tuple[Objective, ...]
    default_objectives: tuple[str, ...]
    genes: Genes
    bottom_line: BottomLine | None = None
    weightings: Mapping[str, Mapping[str, float]] = {}
    metric_units: Mapping[str, str] = {}
    metric_senses: Mapping[str, Literal["min", "max"]] = {}
    metric_ratios: Mapping[str, tuple[str, str, float]] = {}
    supplied_energy: str | None = None
    counted_objective: str | None = None
    limited_objective: str | None = None
    marginal_columns: Sequence[str] = ()

    def __init__(self, spec: ProblemSpec) -> None:
        self.horizon = spec.horizon

    @classmethod
    def from_spec(cls, spec: ProblemSpec) -> "Model":
        """Build the model. Override it where some specs call for another class.

        Args:
            spec: The problem file, validated.

        Examples:
            >>> type(model).from_spec(evohydro.load("household-summer").spec).default_objectives
            ('fuel_cost',)
        """
        return cls(spec)

    @abstractmethod
    def evaluate(self, genomes: Floats) -> Scores:
        """Repair each genome in place and score it. A second call must change nothing.

        Args:
            genomes: A row for each genome.

        Examples:
            >>> objectives, violations = model.evaluate(genomes)
            >>> objectives.shape == (5, len(model.objectives)), bool(violations.any())
            (True, False)
        """

    @abstractmethod
    def outcome(self, genome: Floats) -> Outcome:
        """Return the schedule that `evaluate` scores for this genome.

        Start from `repaired(self, genome)`. evohydro itself passes only repaired genomes, so a
        plug-in that does not repair works too.

        Args:
            genome: One row of genes.

        Examples:
            >>> fuel_cost = model.outcome(genomes[0]).objectives["fuel_cost"]
            >>> math.isclose(fuel_cost, scores.objectives[0, 0])
            True
        """

    def migrated(self, genomes: Floats) -> Floats:
        """Convert genomes that an earlier release stored with fewer genes to today's layout.

        Args:
            genomes: A row for each genome, in either layout.

        Examples:
            >>> np.array_equal(model.migrated(genomes), genomes)  # they have today's layout
            True
        """
        return genomes

    def stored_outcome(self, genome: Floats) -> Outcome:
        """Return the schedule of a stored genome, even if today's repair would change it.

        Args:
            genome: One row of genes, from a run folder.

        Examples:
            >>> model.stored_outcome(genomes[0]).schedule.equals(schedule)
            True
        """
        return self.outcome(genome)

    @abstractmethod
    def replay(self, table: Table) -> Outcome:
        """Simulate a user's decisions as they are, with no repair.

        Args:
            table: The user's schedule. Its `for_horizon` gives a row for each step.

        Examples:
            >>> evohydro.simulate("household-summer", schedule).feasible  # calls `replay`
            True
        """

    @abstractmethod
    def plain_rule(self) -> Outcome:
        """Return the baseline: what an operator would do without optimising.

        Examples:
            >>> round(model.plain_rule().objectives["fuel_cost"], 2)
            4.31
        """

    @abstractmethod
    def audit(self, schedule: pd.DataFrame) -> list[Violation]:
        """Check every balance and limit against the spec, sharing no code with the repair.

        Args:
            schedule: A table as in `Outcome.schedule`.

        Returns:
            The broken limits; none if the schedule is feasible.

        Examples:
            >>> broken = model.audit(schedule.assign(**{"diesel.power_kw": 99.0}))
            >>> "rated_power_kw" in {each.limit for each in broken}
            True
        """

    def audit_objectives(self, schedule: pd.DataFrame) -> Mapping[str, float]:
        """Recompute the objectives from the schedule and the spec, with no code of the simulator.

        One that differs from what `outcome` or `replay` reported counts as a broken limit.

        Args:
            schedule: A table as in `Outcome.schedule`.

        Examples:
            >>> starts = model.audit_objectives(schedule)["diesel_starts"]
            >>> bool(starts == model.outcome(genomes[0]).objectives["diesel_starts"])
            True
        """
        return {}

    def for_objectives(self, names: Sequence[str]) -> "Model":
        """Return the model with which to optimise these objectives; by default, this one.

        Override it where the choice changes the decisions. The basin, for one, may ration
        irrigation only if the irrigation deficit is an objective.

        Args:
            names: The objectives that the user chose.

        Examples:
            >>> model.for_objectives(["fuel_cost"]) is model
            True
        """
        return self

    def for_many_runs(self) -> "Model":
        """Return the model for one of hundreds of runs, as in a backtest; by default, this one.

        It may be quicker by leaving out a proof of optimality.

        Examples:
            >>> model.for_many_runs() is model
            True
        """
        return self

    def genome_of(self, table: Table) -> Floats | None:
        """Convert the decisions that `replay` reads to a genome, for `--start-from`.

        Args:
            table: The user's schedule.

        Returns:
            A genome that is yet to be repaired, or None if the model cannot start from a schedule.

        Examples:
            A run that starts from a schedule calls it:

            >>> schedule.to_csv("today.csv", index=False)
            >>> study = evohydro.load("household-summer", {"start_from.file": "today.csv"})
            >>> evohydro.run(study, generations=1).objectives["fuel_cost"] <= fuel_cost
            True
        """
        return None

    def state_after(self, schedule: pd.DataFrame, steps: int) -> Mapping[str, object] | None:
        """Return the settings that start a problem where part of a schedule ends, for `--after`.

        Args:
            schedule: A table as in `Outcome.schedule`.
            steps: How many of its steps have passed; at least one.

        Returns:
            Dotted keys, as `--set` takes them under `problem.`; a value of None removes a key. None
            if the model cannot go on from a schedule.

        Examples:
            >>> "storage.initial_fraction" in model.state_after(schedule, 12)
            True
        """
        return None

    def settings_for_part(
        self, schedule: pd.DataFrame, first: int, last: int, has_end: bool
    ) -> Mapping[str, object]:
        """Return further settings for a backtest's problem that covers part of the horizon.

        Args:
            schedule: What has been operated so far.
            first: The part's first step.
            last: The step after its last.
            has_end: Whether the part keeps this problem's end condition. If not, its end is free.

        Returns:
            Dotted keys, as for `state_after`.

        Examples:
            >>> model.settings_for_part(schedule, 0, 12, has_end=False)
            {'storage.min_end_fraction': None}
        """
        return {}

    def key_figures(self) -> list[KeyFigure]:
        """Return the sizes that `check` shows, so that a planner sees how the file was read.

        Examples:
            >>> model.key_figures()[0].label
            'peak'
        """
        return []

    def plausibility_warnings(self) -> list[str]:
        """Return a sentence, naming its key, for each input that is valid but probably a slip.

        Examples:
            >>> model.plausibility_warnings()
            []
        """
        return []

    def diagnose(self) -> list[Violation]:
        """Return the limits that provably no schedule can meet; none without such a proof.

        Examples:
            >>> model.diagnose()
            []
        """
        return []

    def bound(
        self, weights: Floats, best: float, seconds_left: Callable[[], float]
    ) -> Proof | None:
        """Prove how low `weights @ objectives` can go. It must be a proof, never an estimate.

        Args:
            weights: One for each objective.
            best: The cost of the best feasible schedule so far, or inf.
            seconds_left: Returns the time that remains. Short of time, prove less.

        Returns:
            The bound, or None if there is none.

        Examples:
            >>> 0 < model.bound(weights, math.inf, lambda: 10.0).least_cost <= fuel_cost
            True
        """
        return None

    def marginal_values(
        self, genome: Floats, weights: Floats, seconds_left: Callable[[], float]
    ) -> Mapping[str, Floats]:
        """Return further columns for an optimised schedule, such as water values from LP duals.

        Args:
            genome: The optimised genome.
            weights: One for each objective.
            seconds_left: Returns the time that remains.

        Returns:
            A value a step for each of `marginal_columns`; nothing if time does not allow.

        Examples:
            >>> columns = model.marginal_values(genomes[0], weights, lambda: 10.0)
            >>> list(columns) == list(model.marginal_columns)
            True
        """
        return {}

    def as_in_release(self, release: object) -> tuple["Model", list[str]]:
        """Return the model that gives an old run folder's own totals, and notes on how they differ.

        Args:
            release: The version of evohydro that wrote the folder.

        Examples:
            >>> model.as_in_release("0.1.0") == (model, [])  # none of its totals has been corrected
            True
        """
        return self, []

    def charts(self, outcome: Outcome) -> list[Chart]:
        """Return the model's own charts of a schedule, for the report.

        Args:
            outcome: The schedule to draw.

        Examples:
            >>> [chart.name for chart in model.charts(model.plain_rule())]
            ['balance', 'flows', 'diesel']
        """
        return []

    def tuning(self, objectives: tuple[str, ...]) -> Tuning:
        """Return the default population and stopping rules for this problem.

        Args:
            objectives: The names of the user's objectives, or `("weighted_sum",)` if weights make
                them one.

        Examples:
            >>> model.tuning(("fuel_cost",)).population
            16
        """
        return Tuning()

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Return a first population. By default each gene is uniform within its range.

        Args:
            count: How many genomes.
            rng: The only source of randomness.

        Examples:
            >>> len(model.sample(20, rng))
            20
        """
        return variation.uniform(self.genes.low, self.genes.high, count, rng)

    def vary(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        """Return one new offspring of each pair of parents, by crossover and mutation.

        The default, `variation.crossover_and_mutate`, knows nothing of time. Operators that move
        whole blocks of time usually do better on a schedule.

        Args:
            mothers: The first parent of each pair, a row each.
            fathers: The second parent of each pair.
            rng: The only source of randomness.

        Examples:
            >>> len(model.vary(genomes[:2], genomes[2:4], rng))
            2
        """
        return variation.crossover_and_mutate(mothers, fathers, *self.genes, rng)

    def compile_ahead(self) -> None:
        """Start compiling the local search. A run calls this if it has a core to spare.

        Examples:
            >>> model.compile_ahead()
        """
        return

    def improvers(self) -> Sequence[Improver]:
        """Return its local search and its solvers, for the `auto` algorithm; by default, none.

        Examples:
            >>> [local_search] = model.improvers()
            >>> better = local_search.solve(genomes[0].copy(), Subproblem(weights, seed=1))
            >>> model.outcome(better).objectives["fuel_cost"] < fuel_cost
            True
        """
        return ()


def implements(model: Model, method: str) -> bool:
    """Whether it has more than the default, which does nothing."""
    return getattr(getattr(model, method), "__func__", None) is not getattr(Model, method)


def is_as_good(costs: Floats, others: Floats) -> bool:
    """Whether no cost is above the other's by more than a solver's rounding."""
    return bool(np.all(costs <= others + 1e-9 * (1 + np.abs(others))))


def repaired(model: Model, genome: Floats) -> Floats:
    """Return a copy of one genome as it is scored: clipped to the genes' range, and then repaired.

    Args:
        model: The model whose `evaluate` does the repair.
        genome: One row of genes. It is left as it is.

    Raises:
        InputError: If the genome is None, has the wrong size or holds NaN.

    Examples:
        >>> from evohydro.plugin import repaired
        >>> model = evohydro.load("household-summer").model
        >>> genome = repaired(model, model.genes.low)
        >>> model.audit(model.outcome(genome).schedule)
        []
    """
    row, size = np.asarray(genome, dtype=np.float64), model.genes.low.size
    if genome is None:
        remedy = "give pymoo's minimize return_least_infeasible=True, or search for longer"
        raise InputError(f"the genome is None, as when no feasible one was found; {remedy}")
    if row.size != size:
        remedy = f"give {size} numbers, such as one row of a front's X"
        raise InputError(f"the genome has the shape {row.shape}; {remedy}")
    if np.isnan(row).any():
        raise InputError(f"gene {np.isnan(row).argmax()} of the genome is NaN; give a number")
    rows = row.reshape(1, size).clip(model.genes.low, model.genes.high)
    model.evaluate(rows)
    return rows.reshape(size)
