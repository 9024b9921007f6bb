"""A grid of runs, from a target to one table and its folder."""

import math
import os
import threading
import time as clock
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from evohydro.api.running import with_options
from evohydro.errors import InputError, suggest
from evohydro.inputs.context import Tables, locate
from evohydro.inputs.document import Document, with_files
from evohydro.outputs import wording
from evohydro.outputs.folder import RunFolder
from evohydro.outputs.result import Result
from evohydro.outputs.sweep import ERROR, Row, Sweep, tabulate
from evohydro.search.grid import Point, SweepSpec
from evohydro.search.loop import Search
from evohydro.search.stopping import interruptions
from evohydro.snapshot import Snapshot
from evohydro.study import Study, Target, load, load_sharing


def sweep(
    target: Target,
    vary: Mapping[str, Iterable[object] | str] | None = None,
    *,
    simulate: bool | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Optimise, or just simulate, at each point of a grid. A point that fails is a marked row.

    `vary` adds to the run file's grid: dotted keys, each with values or a range `"0:1:0.25"`.
    A budget is for each point. `progress` is told how many points are done, and of how many.
    """
    started = clock.perf_counter()
    options = with_options(overrides, seed, workers, time, generations)
    base = load(target, options)
    spec = _grid(base, vary or {}, simulate)
    shown = shown_figures(base, spec)
    points = spec.points()
    runner = _Runner(target, options, base, spec.simulate)
    runner.refuse_if_none_loads(points)
    folder = None
    if out is not None:
        snapshot = Snapshot.of_sweep(base, runner.located(spec.model_dump(exclude_defaults=True)))
        folder = RunFolder(Path(out), snapshot.files, overwrite)
    rows: dict[int, Row] = {}
    with interruptions() as interrupted:
        for point in points:
            row = runner.row(point, folder, interrupted)
            if interrupted.is_set():
                break
            rows[point.number] = row
            if progress:
                progress(len(rows), len(points))
        table = tabulate(spec, points, rows, [figure.name for figure in shown])
        name = base.spec.name or base.spec.model
        found = Sweep(name, table, spec, shown, clock.perf_counter() - started)
        return folder.write_sweep(found) if folder else found


def _grid(base: Study, vary: Mapping[str, object], simulate: bool | None) -> SweepSpec:
    typed = base.settings.sweep.model_dump() if base.settings.sweep else {}
    typed["vary"] = typed.get("vary", {}) | dict(vary)
    if simulate is not None:
        typed["simulate"] = simulate
    spec = Document.of(typed, "the sweep").validate(SweepSpec)
    if not spec.vary and not spec.cases:
        remedy = "add one such as --vary seed=1:5, or a `sweep` block to the run file"
        raise InputError(f"{base.name}: no key is varied; {remedy}")
    return spec


def shown_figures(base: Study, spec: SweepSpec) -> list[wording.Figure]:
    names = spec.show or base.goal.names
    if spec.show:
        outcome = base.model.plain_rule()
        known = [*outcome.objectives, *outcome.metrics]
        for name in set(names) - set(known):
            remedy = suggest(name, known)
            raise InputError(f"{base.name}: sweep.show: '{name}' is not a result; {remedy}")
    return [wording.figure(base.model, name, math.nan) for name in names]


class _Runner:
    def __init__(
        self, target: Target, options: Mapping[str, object], base: Study, simulate: bool
    ) -> None:
        self._target, self._options, self._simulate = target, options, simulate
        self._folders = Path(), base._run.folder, base._problem.folder
        self._tables: Tables = {}

    def located(self, settings: dict[str, object]) -> dict[str, object]:
        """Files are looked for where the user stands, then beside the run and problem files."""

        def find(typed: str) -> str:
            places = (locate(typed, folder) for folder in self._folders)
            return next((str(path.resolve()) for path in places if os.path.isfile(path)), typed)  # noqa: PTH113

        return dict(with_files("", settings, find))

    def refuse_if_none_loads(self, points: list[Point]) -> None:
        """A misspelt key spoils every point, and is better said once."""
        errors = []
        for point in points:
            try:
                self._load(point)
            except InputError as error:
                errors.append(error)
            else:
                return
        raise errors[0]

    def row(self, point: Point, folder: RunFolder | None, interrupted: threading.Event) -> Row:
        try:
            study = self._load(point)
            result = self._solve(study, interrupted)
        except InputError as error:
            return Row(ERROR, message="; ".join(error.messages))
        except Exception as error:  # a fault at one point must not cost the others
            return Row(ERROR, message=f"{type(error).__name__}: {error}")
        if folder and not self._simulate:
            folder.write_point(point.number, Snapshot.of(study).files, result)
        return Row.of(result)

    def _load(self, point: Point) -> Study:
        varied = self.located(point.overrides)
        kept = {key: value for key, value in self._options.items() if key not in varied}
        return load_sharing(self._target, {**kept, "sweep": {}}, varied, self._tables)

    def _solve(self, study: Study, interrupted: threading.Event) -> Result:
        if self._simulate:
            outcome = study.model.plain_rule()
            return Result.of_simulation(study.spec, study.model, study.goal, outcome, True)
        search = Search(study.model, study.goal, study.settings)
        return Result.of_search(study.spec, search, search.finish(interrupted, lambda _: None))
