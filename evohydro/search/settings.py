"""The keys of a run file that a search reads: what to optimise, how, and for how long."""

import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from evohydro.inputs.horizon import Duration
from evohydro.inputs.schema import Fault, Fraction, NonNegative, Positive, Spec, one_or_several
from evohydro.inputs.tables import TableFile

EngineName = Literal["auto", "popa-ga", "ga", "de", "nsga2", "nsga3", "sms-emoa"]
Count = Annotated[int, Field(ge=1)]
Span = Annotated[Duration, Field(gt=timedelta(0))]


class Popa(Spec):
    """The first two figures are the paper's. It gives none for the rest."""

    crossover_probability: Fraction = 0.75
    """The chance that a pair of parents is blended."""
    mutation_probability: Fraction = 0.02
    """The chance that a gene mutates."""
    best_probability: Annotated[float, Field(gt=0, lt=1)] = 0.08
    """The chance of selecting the best solution in geometric ranking."""
    mutation_shape: Positive = 3.0
    """How fast mutations shrink."""
    mutation_generations: Count = 500
    """Mutations shrink to nothing over this many generations, then start again."""
    p1: NonNegative = 1e9
    """The penalty per unit by which the daily programme is missed."""
    p2: NonNegative = 1e9
    """The penalty per unit by which the end state, or any other limit, is missed."""


class Islands(Spec):
    """Several populations, each of the size `population`, that evolve apart."""

    count: Annotated[int, Field(ge=2, le=1000)]
    """How many."""
    every: Count = 10
    """Generations between migrations."""
    migrants: Count = 2
    """How many of its best each island sends to the next; at most half of it."""


def _counted(typed: object) -> object:
    return {"count": typed} if isinstance(typed, int) else typed


class Algorithm(Spec):
    name: EngineName = "auto"
    """`auto` is the model's own tuned search."""
    population: Annotated[int, Field(ge=4, le=100_000)] | None = None
    """Solutions kept, and children made, in each generation. The model has a default."""
    warm_start: bool = True
    """Whether a mathematical-programming solver may supply or polish schedules."""
    archive: Annotated[int, Field(ge=2, le=100_000)] = 2000
    """The most solutions that a front holds. Beyond it, the most crowded ones go."""
    islands: Annotated[Islands | None, BeforeValidator(_counted, int | Islands | None)] = None
    """For long runs: a count of islands, or their settings."""
    popa: Popa | None = None
    """Settings of `popa-ga`."""

    def faults(self) -> Iterator[Fault]:
        if self.popa and self.name != "popa-ga":
            yield Fault(("popa",), f"has no effect on {self.name}; remove it or use name: popa-ga")


class Stop(Spec):
    """The run ends at whichever comes first. With none given, the model's defaults hold."""

    generations: Count | None = None
    """The first population counts as generation 1."""
    time: Span | None = None
    """Time spent searching, such as `60s`; compiling kernels and writing files come on top."""
    gap: Fraction | None = None
    """Stop once the best value is within this fraction of the bound."""
    stall: Count | None = None
    """Stop after this many generations without gain."""


class Tls(Spec):
    """PEM files, relative to the run file."""

    ca_file: str
    """The certificate of the authority that the cluster trusts."""
    cert_file: str
    """This machine's certificate."""
    key_file: str
    """Its private key."""


class Parallel(Spec):
    workers: Annotated[int, Field(ge=1, le=4096)] | None = None
    """Cores to use. By default, all of them when that helps."""
    scheduler: str | None = None
    """A Dask scheduler, such as `tcp://host:8786`, whose workers do the work."""
    tls: Tls | None = None
    """For a `tls://` scheduler. Without it, Dask's own configuration applies."""

    def faults(self) -> Iterator[Fault]:
        if self.scheduler is not None and not re.fullmatch(r"(\w+://)?\S+:\d{1,5}", self.scheduler):
            remedy = "write one like tcp://host:8786"
            yield Fault(("scheduler",), f"'{self.scheduler}' is not an address; {remedy}")
        elif self.tls and self.scheduler and not self.scheduler.startswith("tls://"):
            yield Fault(("tls",), f"{self.scheduler} is not encrypted; begin it with tls://")


class Recommend(Spec):
    """How to choose from a front, in the terms of `evohydro pick`."""

    weights: dict[str, NonNegative] | None = None
    """How much each objective or metric counts, over its range on the front."""
    limits: Annotated[list[str], one_or_several(str)] = Field(default_factory=list)
    """Such as `pump_starts<=4`, on objectives or metrics."""
    knee: bool = False
    """Whether to take the knee, whatever the bottom line says."""

    def faults(self) -> Iterator[Fault]:
        if self.weights is not None and self.knee:
            yield Fault(("knee",), "means equal weights; remove it, or the weights")
        if self.weights is not None and not any(self.weights.values()):
            yield Fault(("weights",), "none is above 0; give at least one a weight")


def _named(typed: object) -> object:
    return {"name": typed} if isinstance(typed, str) else typed


class RunSpec(Spec):
    problem: str | dict[str, Any]
    """The problem file, relative to this one, or the problem written in place."""
    objectives: Annotated[list[str], Field(min_length=1), one_or_several(str)] | None = None
    """One objective, or several for a front. The model has a default. Any metric may be one; where
    it is not plain which way is better, write `max:NAME` or `min:NAME`."""
    weights: dict[str, NonNegative] | None = None
    """In place of `objectives`: a weight for each objective, to optimise their sum."""
    recommend: Recommend = Recommend()
    """Which solution of a front to recommend. By default, the best by the model's bottom line."""
    algorithm: Annotated[Algorithm, BeforeValidator(_named, EngineName | Algorithm)] = Algorithm()
    """The engine's name, or its settings."""
    start_from: TableFile | None = None
    """A schedule that the search starts from too, such as yesterday's plan."""
    stop: Stop = Stop()
    """The budget."""
    bound: bool = True
    """Whether to prove how much could still be gained."""
    file_hints: bool = True
    """Whether a data file's title, its publisher's conventions and its clock changes count.
    `false` reads files as release 0.1.0 did."""
    seed: Annotated[int, Field(ge=0)] = 1
    """One seed and one count of generations give one result."""
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    """Seeds to run, from `seed` on, each with the whole budget. Their fronts are merged."""
    parallel: Parallel = Parallel()
    """How the work is spread. It never changes the result."""

    def faults(self) -> Iterator[Fault]:
        if self.weights is not None and self.objectives:
            yield Fault(("weights",), "conflicts with objectives; keep one of the two")
        if self.weights is not None and not any(self.weights.values()):
            yield Fault(("weights",), "none is above 0; give at least one objective a weight")
        if self.stop.gap is not None and not self.bound:
            yield Fault(("stop", "gap"), "needs a bound; remove it, or remove bound: false")
        if self.objectives and len({n.rpartition(":")[2] for n in self.objectives}) < len(
            self.objectives
        ):
            yield Fault(("objectives",), f"{self.objectives} repeats a name; list each once")
