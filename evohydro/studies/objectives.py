"""The totals that a run file names: as objectives, and in how it recommends."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from evohydro.errors import InputError, suggest
from evohydro.inputs.faults import Fault
from evohydro.models.contract import Model, Objective
from evohydro.models.metric_objectives import (
    WithMetricObjectives,
    bare_name,
    metric_names,
    sense_of,
    senses_of,
)
from evohydro.outputs import choose, wording
from evohydro.studies.design.spec import DESIGN_OBJECTIVES
from evohydro.studies.run_file import RunFile


def objective_faults(run: Mapping[str, Any], model: Model) -> Iterator[Fault]:
    """On the run file as typed, so that these come together with its other faults."""
    own = {each.name: each.sense for each in model.objectives}
    metrics = cache(lambda: metric_names(model))  # it costs a simulation, so only if it must
    for key in ("objectives", "weights"):
        given = [] if run.get(key) is None else run[key]
        for typed in map(str, given if isinstance(given, list | dict) else [given]):
            name, sense = bare_name(typed), sense_of(typed, senses_of(model))
            if typed in DESIGN_OBJECTIVES and key == "objectives":
                if not run.get("design"):
                    yield Fault((key,), f"{name!r} needs a design block; add one, or remove this")
            elif name in own or (name in DESIGN_OBJECTIVES and key == "objectives"):
                if name not in own or sense != own[name]:
                    yield Fault((key,), f"{name!r} has a direction of its own; write {name}")
            elif name not in metrics():
                known = [*own, *DESIGN_OBJECTIVES * bool(run.get("design")), *metrics()]
                found = f"{name!r} is not an objective of this model, or one of its metrics"
                yield Fault((key,), f"{found}; {suggest(name, known)}")
            elif not sense:
                found = f"it is not plain whether more {name!r} is better"
                yield Fault((key,), f"{found}; write max:{name} or min:{name}")


def recommend_faults(settings: RunFile, model: Model) -> Iterator[Fault]:
    """Before the search, which a slip here must not waste."""
    rule, senses = settings.recommend, senses_of(model)
    names = [each.name for each in model.objectives]
    if settings.design:
        names += [*DESIGN_OBJECTIVES, *settings.design.choose]
        senses |= dict.fromkeys(DESIGN_OBJECTIVES, "max")  # a design's result has their true ones
    if {*map(bare_name, rule.weights or ()), *map(choose.limited_name, rule.limits)} - {*names}:
        names += metric_names(model)
    for key, typed in [
        *(("weights", w) for w in rule.weights or ()),
        *(("limits", t) for t in rule.limits),
    ]:
        try:
            if key == "weights":
                choose.weighed(typed, names, senses, "")
            else:
                choose.parse_limit(typed, names, "")
        except InputError as error:
            yield Fault(("recommend", key), str(error))


def with_metric_objectives(model: Model, settings: RunFile) -> Model:
    own, added = [*DESIGN_OBJECTIVES, *(each.name for each in model.objectives)], []
    for typed in settings.weights or settings.objectives or ():
        if bare_name(typed) not in own and (sense := sense_of(typed, senses_of(model))):
            total = wording.total(model, bare_name(typed))
            added.append(Objective(total.name, sense, total.unit, total.label))
    return WithMetricObjectives(model, added) if added else model
