"""From a target to a validated problem, its model and its goal."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from evohydro.arrays import Floats
from evohydro.bundle import example_file, examples, is_example
from evohydro.errors import InputError, suggest
from evohydro.inputs.context import Context, Tables, locate
from evohydro.inputs.document import Document, with_files
from evohydro.inputs.faults import Fault, Place, wrong_type
from evohydro.inputs.horizon import Horizon
from evohydro.inputs.series import Series
from evohydro.inputs.tables import Table
from evohydro.models.contract import Model, ProblemSpec
from evohydro.models.metric_objectives import bare_name
from evohydro.models.registry import is_model, model_class, model_names
from evohydro.outputs import wording
from evohydro.search.goal import Goal
from evohydro.search.loop import Search
from evohydro.search.state import State
from evohydro.search.workers import RemoteWorkers
from evohydro.studies.checks import engine_faults, size_faults
from evohydro.studies.design.spec import DESIGN_OBJECTIVES, design_faults, prices_of
from evohydro.studies.face import Face, behind
from evohydro.studies.objectives import objective_faults, recommend_faults, with_metric_objectives
from evohydro.studies.run_file import RunFile


class Start(NamedTuple):
    """A schedule to start from, with a row for each step."""

    table: Table
    genome: Floats


@dataclass(frozen=True, eq=False, repr=False)
class LoadedStudy:
    """A problem and its settings, read and checked. The user sees it as a `Study`."""

    name: str
    spec: ProblemSpec
    settings: RunFile
    model: Model
    goal: Goal
    files: Mapping[str, Path]
    run_file: Document
    problem_file: Document
    start: Start | None = None

    @property
    def config(self) -> dict[str, Any]:
        is_typed = self.settings.weights or self.settings.design
        chosen = {} if is_typed else {"objectives": self._typed_objectives}
        given = {key: value for key, value in self.run_file.data.items() if value is not None}
        given.pop("sweep", None)
        for key in given.keys() - {"problem", "parallel"}:  # the problem may be in another folder
            given[key] = with_files(
                key, given[key], lambda at: str(locate(at, self.run_file.folder))
            )
        return given | chosen | {"seed": self.settings.seed, "problem": self.problem_file.data}

    @property
    def without_design(self) -> dict[str, object]:
        """The overrides that leave a run for the same goal."""
        goal, sums = self.goal, self.goal.matrix[self.goal.columns, 0]
        weights = {
            typed: abs(w) / o.weight_scale
            for typed, o, w in zip(self._typed_objectives, goal.objectives, sums, strict=True)
        }
        aim = {"weights": weights} if goal.is_weighted else {"objectives": list(weights)}
        return {"design": None, "objectives": None, "recommend": {}, **aim}

    def as_written(self) -> "LoadedStudy":
        """Without any design block."""
        return load_study(self, self.without_design) if self.settings.design else self

    @property
    def _typed_objectives(self) -> list[str]:
        """The goal's, with any `min:` or `max:` that the user gave them."""
        typed = {bare_name(n): n for n in self.settings.weights or self.settings.objectives or ()}
        return [typed.get(name, name) for name in self.goal.names]

    def search(
        self,
        state: State | None,
        remote_workers: RemoteWorkers | None = None,
        seed: int | None = None,
    ) -> Search:
        settings = self.settings.model_copy(update={} if seed is None else {"seed": seed})
        start = self.start.genome if self.start else None
        return Search(self.model, self.goal, settings, state, remote_workers, start)

    @property
    def notes(self) -> list[str]:
        return [f"{key}: {note}" for key, each in self.given_series.items() for note in each.notes]

    @cached_property
    def given_series(self) -> dict[str, Series]:
        """Those that the problem gives, by dotted key."""
        return {self.problem_file.dotted(place): each for place, each in _series_in(self.spec, ())}

    @property
    def warnings(self) -> list[str]:
        rule = self.settings.recommend
        used = [*self.goal.names, *(rule.weights or ()), *rule.limits]
        return [*self.model.plausibility_warnings(), *wording.held_out_used(used)]


def checked_overrides(overrides: object) -> Mapping[str, object]:
    if overrides is None:
        return {}
    if not isinstance(overrides, Mapping) or not all(isinstance(key, str) for key in overrides):
        raise wrong_type("overrides", overrides, "a dict with dotted keys, such as {'seed': 2}")
    return overrides


def load_study(
    target: object,
    overrides: Mapping[str, object] | None = None,
    varied: Mapping[str, object] | None = None,
    tables: Tables | None = None,
    varied_by: str = "--vary",
) -> LoadedStudy:
    """`varied` is for one of many points, and `tables` keeps data files from point to point."""
    name, run, problem = _open(target)
    changes = [(key, value, f"--set {key}") for key, value in (overrides or {}).items()]
    changes += [(key, value, f"{varied_by} {key}") for key, value in (varied or {}).items()]
    run, problem = _changed(run, problem, changes)
    errors: list[str] = []
    try:
        settings = run.validate(RunFile)
    except InputError as error:
        errors += error.messages
    try:
        model_type = _model_type(problem)
        context = _context(problem, model_type, {} if tables is None else tables)
        context.takes_hints = bool(errors) or settings.file_hints
        if faults := list(size_faults(problem.data, context.valid_horizon)):
            raise problem.error(faults)
        spec = problem.validate(model_type.spec_type, context)
        model = model_type.from_spec(spec)
        errors += run.error(objective_faults(run.data, model)).messages
    except InputError as error:
        errors += error.messages
    if errors:
        raise InputError(*errors)

    model = with_metric_objectives(model, settings)
    faults = list(design_faults(settings.design, settings, model)) if settings.design else []
    if faults := [*faults, *recommend_faults(settings, model)]:
        raise run.error(faults)
    goal = _goal(settings, model)
    model = model.for_objectives(goal.names)
    if faults := list(engine_faults(settings, model, goal)):
        raise run.error(faults)
    for document in (run, problem):  # a Study outlives a change of working folder
        document.folder = document.folder.absolute()
    given = settings.start_from
    start = _start(model, Context(run.folder, None).table(given)) if given else None
    return LoadedStudy(name, spec, settings, model, goal, context.files, run, problem, start)


def _goal(settings: RunFile, model: Model) -> Goal:
    """A design's own objectives are not the schedule's, which then aims at what they price."""
    if settings.weights:
        return Goal.weighted(model, {bare_name(k): w for k, w in settings.weights.items()})
    names = [bare_name(n) for n in settings.objectives or () if n not in DESIGN_OBJECTIVES]
    prices = prices_of(settings.design.economics if settings.design else None, model)
    if not names and len(prices) > 1:
        scales = {each.name: each.weight_scale for each in model.objectives}
        return Goal.weighted(model, {name: price / scales[name] for name, price in prices.items()})
    return Goal.front(model, names or list(prices) or model.default_objectives)


def _start(model: Model, table: Table) -> Start:
    try:
        genome = model.genome_of(table)
    except InputError:
        genome = model.genome_of(table := table.repeated_over(model.horizon))
    if genome is None:
        raise table.error("this model cannot start from a schedule; leave out --start-from")
    return Start(table, genome)


def _open(target: object) -> tuple[str, Document, Document | None]:
    """A name, the run, and the problem unless the run has yet to be asked for it."""
    if isinstance(study := behind(target) if isinstance(target, Face) else target, LoadedStudy):
        return study.name, *deepcopy((study.run_file, study.problem_file))
    name, document = _document(target)
    if "problem" in document.data:
        return name, document, None
    return name, Document({"problem": {}}, document.name, document.folder, {}), document


def _document(target: object) -> tuple[str, Document]:
    if isinstance(target, Mapping):
        return "run", Document.of(target, "the settings given")
    if not isinstance(target, str | os.PathLike):
        raise wrong_type("target", target, "a file's path, an example's name, a dict or a Study")
    path = Path(target)
    inside = [path / name for name in ("run.yaml", "config.yaml") if (path / name).is_file()]
    if inside:
        return path.resolve().name, Document.read(inside[0])
    if not path.is_file() and is_example(str(target)):
        return str(target), Document.read(example_file(str(target)))
    if not path.is_file():
        known = [*examples(), *map(str, path.parent.glob("*.y*ml"))]
        raise InputError(
            f"'{target}' is neither a file nor an example; {suggest(str(path), known)}"
        )
    return path.stem, Document.read(path)


def _changed(
    run: Document, problem: Document | None, changes: list[tuple[str, object, str]]
) -> tuple[Document, Document]:
    """The run and the problem, each with its changes: a key, its value and who set it."""
    if isinstance(name := run.data.get("algorithm"), str):
        run.data["algorithm"] = {"name": name}
    for key, value, origin in changes:
        if not key.startswith("problem."):
            run.override(key, value, origin)

    if problem is None or any(key == "problem" for key, _, _ in changes):
        problem = _problem_of(run)
    for key, value, origin in changes:
        if key.startswith("problem."):
            problem.override(key.removeprefix("problem."), value, origin)
    return run, problem


def _problem_of(run: Document) -> Document:
    typed = run.data.get("problem")
    if isinstance(typed, dict):
        return run.part("problem")
    if isinstance(typed, str) and locate(typed, run.folder).is_file():
        return Document.read(Path(os.path.normpath(locate(typed, run.folder))))
    remedy = f"give a problem file's path, relative to {run.folder.resolve()}"
    raise run.error([Fault(("problem",), f"{typed!r} is not a file; {remedy}")])


def _model_type(problem: Document) -> type[Model]:
    name = problem.data.get("model")
    if not isinstance(name, str) or not is_model(name):
        found = "is missing" if name is None else f"{name!r} is not a model"
        raise problem.error([Fault(("model",), f"{found}; {suggest(str(name), model_names())}")])
    return model_class(name)


def _context(problem: Document, model_type: type[Model], tables: Tables) -> Context:
    field = model_type.spec_type.model_fields.get("currency")
    currency = problem.data.get("currency", field.default if field else "")
    currency = currency if isinstance(currency, str) else ""
    context = Context(problem.folder, None, currency, tables=tables)
    with suppress(ValidationError):  # reported with the problem's other faults
        horizon = Horizon.model_validate(problem.data.get("horizon"))
        if model_type.spec_type.takes_long_steps or not horizon.has_long_steps:
            context.valid_horizon = horizon
    return context


def _series_in(value: object, place: Place) -> Iterator[tuple[Place, Series]]:
    if isinstance(value, Series):
        yield place, value
    elif isinstance(value, BaseModel):
        for key, item in value:
            if key in value.model_fields_set:
                yield from _series_in(item, (*place, key))
    elif isinstance(value, dict | list | tuple):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _series_in(item, (*place, step))
