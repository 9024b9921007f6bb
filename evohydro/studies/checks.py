"""Checks that no single spec can make: on sizes, and on how the settings fit the model."""

from collections.abc import Iterator, Mapping
from typing import Any

from evohydro.errors import suggest
from evohydro.inputs.faults import Fault
from evohydro.inputs.horizon import Horizon
from evohydro.models.contract import Model
from evohydro.search.design_spec import COST_OF_ENERGY, ECONOMICS, Economics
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


def design_faults(settings: RunSpec, model: Model) -> Iterator[Fault]:
    if not settings.design:
        return
    economics, known = settings.design.economics, [each.name for each in model.objectives]
    for name in settings.objectives or ():
        if name in ECONOMICS and not economics:
            yield Fault(("objectives",), f"{name} needs design.economics; add that, or remove this")
        elif name == COST_OF_ENERGY and not model.supplied_energy:
            yield Fault(("objectives",), f"this model serves no load to give {name}; remove it")
    place = ("design", "economics", "prices")
    for name in (prices := prices_of(economics, model)):
        if name not in known:
            yield Fault((*place, name), f"'{name}' is not an objective; {suggest(name, known)}")
    if economics and not prices:
        found = "no objective of this model is a sum of money"
        yield Fault(place, f"{found}; give a price for one, as in {{{known[0]}: 80}}")
    if settings.repeats > 1:
        yield Fault(("repeats",), "a design search takes none; run it again with another --seed")


def prices_of(economics: Economics | None, model: Model) -> dict[str, float]:
    """What a unit of each objective is worth to a design."""
    if economics is None:
        return {}
    money = [each.name for each in model.objectives if each.name.endswith(("_income", "_cost"))]
    return economics.prices or dict.fromkeys(money[:1], 1.0)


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
