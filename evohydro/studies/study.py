"""From a target to a validated problem, its model and its goal."""

import html
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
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
from evohydro.search.design_spec import DESIGN_OBJECTIVES
from evohydro.search.goal import Goal
from evohydro.search.loop import Search
from evohydro.search.problem import ScheduleProblem
from evohydro.search.settings import RunSpec
from evohydro.search.state import State
from evohydro.search.workers import RemoteWorkers
from evohydro.studies.checks import (
    design_faults,
    engine_faults,
    prices_of,
    size_faults,
)
from evohydro.studies.objectives import objective_faults, recommend_faults, with_metric_objectives

_SERIES_COLUMNS = [
    "key",
    "unit",
    "min",
    "mean",
    "max",
    "file",
    "column",
    "rows",
    "period",
    "file_unit",
    "notes",
]


class Start(NamedTuple):
    """A schedule to start from, with a row for each step."""

    table: Table
    genome: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A problem and the settings to solve it with, read and checked. `load` makes one.

    Attributes:
        name: That of its file or example.
        spec: The problem file, validated, with each series as a value a step.
        settings: The run file: the objectives, the algorithm and the budget.
        model: The model that simulates, repairs and audits its schedules.
        goal: Its objectives, as the costs that the search minimises.

    Examples:
        >>> study = evohydro.load("household-summer")
        >>> study.spec.horizon.steps
        48
        >>> evohydro.run(study, generations=2).feasible
        True
    """

    name: str
    spec: ProblemSpec
    settings: RunSpec
    model: Model
    goal: Goal
    files: Mapping[str, Path]
    """The data files read, by their paths as typed."""
    _run: Document
    _problem: Document
    _start: Start | None = None

    def __repr__(self) -> str:
        return f"<Study {self._title!r}: {self._outline}>"

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        series = self.series.drop(columns="notes").dropna(axis="columns", how="all")
        remarks = "".join(f"<li>{html.escape(line)}</li>" for line in self.warnings + self.notes)
        return (
            f"<p><b>{html.escape(self._title)}</b>: {html.escape(self._outline)}</p>"
            + series.to_html(index=False, na_rep="", float_format="{:,.6g}".format, max_rows=30)
            + f"<ul>{remarks}</ul>" * bool(remarks)
        )

    @property
    def _title(self) -> str:
        return self.spec.name or self.name

    @property
    def _outline(self) -> str:
        horizon = self.spec.horizon
        period = f"{horizon.steps:,} steps of {horizon.step_text} from {horizon.labels[0]}"
        return f"{self.spec.model}, {period}, for {', '.join(self.goal.names)}"

    @cached_property
    def problem(self) -> ScheduleProblem:
        """The pymoo Problem, for `pymoo.optimize.minimize`."""
        return ScheduleProblem(self.model, self.goal)

    @property
    def config(self) -> dict[str, Any]:
        """A run file with the problem written in place and every override applied."""
        is_typed = self.settings.weights or self.settings.design
        chosen = {} if is_typed else {"objectives": self._typed_objectives}
        given = {key: value for key, value in self._run.data.items() if value is not None}
        given.pop("sweep", None)
        for key in given.keys() - {"problem", "parallel"}:  # the problem may be in another folder
            given[key] = with_files(key, given[key], lambda at: str(locate(at, self._run.folder)))
        return given | chosen | {"seed": self.settings.seed, "problem": self._problem.data}

    @property
    def _without_design(self) -> dict[str, object]:
        """The overrides that leave a run for the same goal."""
        goal, sums = self.goal, self.goal.matrix[self.goal.columns, 0]
        weights = {
            typed: abs(w) / o.weight_scale
            for typed, o, w in zip(self._typed_objectives, goal.objectives, sums, strict=True)
        }
        aim = {"weights": weights} if goal.is_weighted else {"objectives": list(weights)}
        return {"design": None, "objectives": None, "recommend": {}, **aim}

    @property
    def _typed_objectives(self) -> list[str]:
        """The goal's, with any `min:` or `max:` that the user gave them."""
        typed = {bare_name(n): n for n in self.settings.weights or self.settings.objectives or ()}
        return [typed.get(name, name) for name in self.goal.names]

    def _search(
        self,
        state: State | None,
        remote_workers: RemoteWorkers | None = None,
        seed: int | None = None,
    ) -> Search:
        settings = (
            self.settings if seed is None else self.settings.model_copy(update={"seed": seed})
        )
        start = self._start.genome if self._start else None
        return Search(self.model, self.goal, settings, state, remote_workers, start)

    @property
    def notes(self) -> list[str]:
        """What was assumed or filled in while reading series."""
        return [f"{key}: {note}" for key, each in self._series.items() for note in each.notes]

    @cached_property
    def _series(self) -> dict[str, Series]:
        """Those that the problem gives, by dotted key."""
        return {self._problem.dotted(place): each for place, each in _series_in(self.spec, ())}

    @property
    def warnings(self) -> list[str]:
        """Inputs that are allowed, but are probably a slip."""
        rule = self.settings.recommend
        used = [*self.goal.names, *(rule.weights or ()), *rule.limits]
        return [*self.model.plausibility_warnings(), *wording.held_out_used(used)]

    @property
    def series(self) -> pd.DataFrame:
        """What was read: a row for each quantity in the problem file that can vary in time."""
        rows = []
        for key, series in self._series.items():
            row = {"key": key, "unit": series.unit}
            values = series.values
            figures = {"min": values.min(), "mean": values.mean(), "max": values.max()}
            found = series.reading
            notes = {"notes": "; ".join(series.notes)} if found or series.notes else {}
            source = found and {
                "file": str(found.file),
                "column": found.column,
                "rows": found.rows,
                "period": found.period,
                "file_unit": found.unit,
            }
            rows.append({**row, **figures, **(source or {}), **notes})
        return pd.DataFrame(rows, columns=_SERIES_COLUMNS)


Target: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Study


def load(target: Target, overrides: Mapping[str, object] | None = None) -> Study:
    """Read and check a problem without solving it. All its faults come in one `InputError`.

    Args:
        target: A run or problem file, an example's name, such a file as a dict, or a `Study`.
        overrides: Changes to the files, by dotted keys as `--set` takes them.

    Returns:
        A `Study`, which any function that takes a target accepts.

    Examples:
        >>> study = evohydro.load("household-summer", {"problem.storage.capacity_kwh": 10})
        >>> study.spec.storage.capacity_kwh, study.warnings
        (10.0, [])
    """
    return load_sharing(target, checked_overrides(overrides), {}, {})


def checked_overrides(overrides: object) -> Mapping[str, object]:
    if overrides is None:
        return {}
    if not isinstance(overrides, Mapping) or not all(isinstance(key, str) for key in overrides):
        raise wrong_type("overrides", overrides, "a dict with dotted keys, such as {'seed': 2}")
    return overrides


def load_sharing(
    target: Target,
    overrides: Mapping[str, object],
    varied: Mapping[str, object],
    tables: Tables,
    varied_by: str = "--vary",
) -> Study:
    """As `load`, for one point of a sweep. `tables` keeps data files from point to point."""
    name, run, problem = _open(target)
    changes = [(key, value, f"--set {key}") for key, value in overrides.items()]
    changes += [(key, value, f"{varied_by} {key}") for key, value in varied.items()]
    run, problem = _changed(run, problem, changes)
    errors: list[str] = []
    try:
        settings = run.validate(RunSpec)
    except InputError as error:
        errors += error.messages
    try:
        model_type = _model_type(problem)
        context = _context(problem, model_type, tables)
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
    if faults := [*design_faults(settings, model), *recommend_faults(settings, model)]:
        raise run.error(faults)
    goal = _goal(settings, model)
    model = model.for_objectives(goal.names)
    if faults := list(engine_faults(settings, model, goal)):
        raise run.error(faults)
    for document in (run, problem):  # a Study outlives a change of working folder
        document.folder = document.folder.absolute()
    given = settings.start_from
    start = _start(model, Context(run.folder, None).table(given)) if given else None
    return Study(name, spec, settings, model, goal, context.files, run, problem, start)


def _goal(settings: RunSpec, model: Model) -> Goal:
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


def _open(target: Target) -> tuple[str, Document, Document | None]:
    """A name, the run, and the problem unless the run has yet to be asked for it."""
    if isinstance(target, Study):
        return target.name, *deepcopy((target._run, target._problem))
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
