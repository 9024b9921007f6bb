"""Checks that no single spec can make: on sizes, and on how the settings fit the model."""

from collections.abc import Iterator, Mapping
from typing import Any

from evohydro.inputs.faults import Fault
from evohydro.inputs.horizon import Horizon
from evohydro.models.contract import Model
from evohydro.search.engines import MANY_OBJECTIVES, SINGLE_OBJECTIVE
from evohydro.search.goal import Goal
from evohydro.search.loop import population_bytes
from evohydro.search.settings import RunSpec

MAX_COMPONENTS, MAX_COMPONENT_STEPS, MAX_POPULATION_BYTES = 1000, 10_000_000, 2_000_000_000


def size_faults(problem: Mapping[str, Any], horizon: Horizon | None) -> Iterator[Fault]:
    """Before validation, which makes an array of every series."""
    counts = {
        key: sum(isinstance(item, dict | str) for item in items)
        for key, items in problem.items()
        if isinstance(items, list)
    }
    count, steps = sum(counts.values()), horizon.steps if horizon else 1
    if count > MAX_COMPONENTS:
        found = f"the problem has {count:,} components, over {MAX_COMPONENTS:,}"
        yield Fault((max(counts, key=counts.__getitem__),), f"{found}; split it, or merge some")
    elif count * steps > MAX_COMPONENT_STEPS:
        found = f"{steps:,} steps of {count:,} components are over {MAX_COMPONENT_STEPS:,} in all"
        yield Fault(("horizon", "steps"), f"{found}; use fewer or longer steps")


def engine_faults(settings: RunSpec, model: Model, goal: Goal) -> Iterator[Fault]:
    name, place = settings.algorithm.name, ("algorithm", "name")
    if (size := population_bytes(model, goal, settings)) > MAX_POPULATION_BYTES:
        sizes = f"{size / 1e9:,.1f} GB of genomes is over {MAX_POPULATION_BYTES / 1e9:g} GB"
        remedy = "use a smaller population, or fewer islands, repeats or steps"
        yield Fault(("algorithm", "population"), f"{sizes}; {remedy}")
    if name in SINGLE_OBJECTIVE and goal.size > 1:
        remedy = "name one under objectives, give weights, or use auto or nsga2"
        yield Fault(place, f"{name} takes one objective, not {goal.size}; {remedy}")
    if settings.stop.gap is not None and goal.size > 1:
        yield Fault(("stop", "gap"), "takes one objective; remove it, name one, or give weights")
    if name in MANY_OBJECTIVES and goal.size == 1:
        yield Fault(place, f"{name} needs several objectives; list more, or use auto or ga")
