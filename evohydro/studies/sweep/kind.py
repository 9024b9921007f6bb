"""Solves each point of a grid, and gathers their rows in one table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

from evohydro.errors import InputError, suggest
from evohydro.inputs.context import locate
from evohydro.inputs.document import Document, with_files
from evohydro.inputs.ranges import cell
from evohydro.inputs.tables.sources import exists
from evohydro.outputs import stored, wording
from evohydro.outputs.checkpoint import LATEST
from evohydro.parallel.jobs import Job
from evohydro.studies.points import PointRunner, PointsCheckpoint, PointsKind
from evohydro.studies.snapshot import Snapshot
from evohydro.studies.study import LoadedStudy, load_study
from evohydro.studies.sweep.findings import SweepFindings, tabulate
from evohydro.studies.sweep.result import Sweep
from evohydro.studies.sweep.spec import SweepSpec


@dataclass
class SweepCheckpoint(PointsCheckpoint):
    grid: dict[str, Any] | None = None
    """As typed, since it labels the table. config.yaml names the copies of its files."""


class SweepRunner(PointRunner):
    within = "sweep"

    def __init__(
        self, target: object, options: Mapping[str, object], spec: SweepSpec, folders: list[Path]
    ) -> None:
        """The files that `spec` names are looked for in each of `folders`."""
        super().__init__()
        self._target, self.options, self.spec, self._folders = target, options, spec, folders
        self.simulates, self.points = spec.simulate, spec.points()

    def find(self, typed: str) -> str:
        places = (locate(typed, folder) for folder in self._folders)
        return next((str(path.resolve()) for path in places if exists(path)), typed)

    def _load(self, number: int, task: None) -> LoadedStudy:
        varied = with_files("", self.points[number - 1].overrides, self.find)
        kept = {key: value for key, value in self.options.items() if key not in varied}
        study = load_study(self._target, {**kept, "sweep": {}}, varied, self._tables)
        if study.settings.repeats > 1:
            raise InputError(f"{study.name}: a sweep takes no repeats; use --vary seed=1:N instead")
        return study.as_written()


class SweepKind(PointsKind[SweepCheckpoint]):
    name, face, checkpoint_type, summary_files = "sweep", Sweep, SweepCheckpoint, ("sweep.csv",)
    runner: SweepRunner

    def __init__(self, study: LoadedStudy, runner: SweepRunner | None = None) -> None:
        """By default `study` is a folder's, and has the whole grid."""
        super().__init__(study)
        self.runner = runner or SweepRunner(study, {}, _block(study), [study.run_file.folder])

    @classmethod
    def of_target(
        cls,
        target: object,
        options: Mapping[str, object],
        vary: Mapping[str, object],
        simulate: bool | None,
    ) -> Self:
        base = load_study(target, options)
        folders = [Path(), base.run_file.folder, base.problem_file.folder]
        return cls(base, SweepRunner(target, options, _grid(base, vary, simulate), folders))

    def check_start(self) -> None:
        _shown_figures(self.study, self.runner.spec)
        self.runner.refuse_if_none_loads(Job(point.number, None) for point in self.runner.points)

    @cached_property
    def snapshot(self) -> Snapshot:
        """With the whole grid, and copies of the files that it names."""
        snapshot, runner = Snapshot.of(self.study), self.runner
        if not self.study.settings.objectives:  # a point may have another model, or weights
            snapshot.config.pop("objectives", None)
        copy = cache(lambda at: snapshot.copy_varied(Path(runner.find(at)), runner.options) or at)
        grid = runner.spec.model_dump(exclude_defaults=True)
        snapshot.config["sweep"] = with_files("", grid, copy)
        return snapshot

    def finish(self) -> SweepFindings:
        base, kept, spec = self.study, self.checkpoint, self.runner.spec
        if kept.grid is not None:
            spec = Document.of(kept.grid, LATEST).validate(SweepSpec)
        kept.grid, points = spec.model_dump(exclude_defaults=True), spec.points()
        shown = _shown_figures(base, spec)
        wants_files = self.folder is not None and not spec.simulate
        for _ in self._solve((p.number for p in points), lambda n: Job(n, None, wants_files)):
            self._tell(len(kept.rows), len(points))
        table = tabulate(spec, points, kept.rows, [figure.name for figure in shown])
        name, notes = base.spec.name or base.spec.model, dict.fromkeys([*base.notes, *self.notes])
        return SweepFindings(name, table, spec, shown, self._seconds, notes=list(notes))

    @classmethod
    def read(cls, study: LoadedStudy, folder: Path, summary: dict[str, Any]) -> SweepFindings:
        spec = _block(study)
        texts = [
            k for k, values in spec.vary.items() if all(isinstance(cell(v), str) for v in values)
        ]
        with stored.reading(folder / "sweep.csv"):
            table = stored.read_frame(
                folder / "sweep.csv", dict.fromkeys(["case", "message", *texts], str)
            )
            table["message"] = table["message"].fillna("")
            shown = _shown_figures(study, spec)
            if lost := {"status", *spec.vary, *(figure.name for figure in shown)} - set(table):
                raise ValueError(f"it has no column {lost.pop()}")
        with stored.reading(folder / "summary.json"):
            name, seconds, notes = summary["name"], summary["seconds"], summary.get("notes", [])
            return SweepFindings(name, table, spec, shown, seconds, folder=folder, notes=[*notes])


def _block(study: LoadedStudy) -> SweepSpec:
    if study.settings.sweep is None:
        raise InputError(f"{study.run_file.name} has lost its `sweep` block; restore it")
    return study.settings.sweep


def _shown_figures(base: LoadedStudy, spec: SweepSpec) -> list[wording.Total]:
    if spec.show:
        outcome = base.model.plain_rule()
        known = [*outcome.objectives, *outcome.metrics]
        for name in set(spec.show) - set(known):
            remedy = suggest(name, known)
            raise InputError(f"{base.name}: sweep.show: '{name}' is not a result; {remedy}")
    return [wording.total(base.model, name, math.nan) for name in spec.show or base.goal.names]


def _grid(base: LoadedStudy, vary: Mapping[str, object], simulate: bool | None) -> SweepSpec:
    typed = base.settings.sweep.model_dump() if base.settings.sweep else {}
    typed["vary"] = typed.get("vary", {}) | dict(vary)
    if simulate is not None:
        typed["simulate"] = simulate
    spec = Document.of(typed, "the sweep").validate(SweepSpec)
    if not spec.vary and not spec.cases:
        remedy = "add one such as --vary seed=1:5, or a `sweep` block to the run file"
        raise InputError(f"{base.name}: no key is varied; {remedy}")
    return spec
