"""A grid of runs, from a target to one table and its folder."""

import math
import os
import threading
import time as clock
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from evohydro.api.common import new_folder, with_options
from evohydro.errors import InputError, suggest
from evohydro.inputs.document import Document
from evohydro.outputs import wording
from evohydro.outputs.checkpoint import LATEST, Checkpoint
from evohydro.outputs.folder import RunFolder
from evohydro.outputs.sweep import ERROR, Row, Sweep, tabulate
from evohydro.parallel.desks import Job, PointDesk, Turn
from evohydro.parallel.pool import Pool
from evohydro.parallel.waves import Waves, cluster_of
from evohydro.search.grid import SweepSpec
from evohydro.search.state import RELEASE
from evohydro.search.stopping import interruptions
from evohydro.snapshot import Snapshot
from evohydro.study import Study, Target, load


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
    scheduler: str | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Optimise, or just simulate, at each point of a grid. A point that fails is a marked row.

    `vary` adds to the run file's grid: dotted keys, each with values or a range `"0:1:0.25"`.
    A budget is for each point. `progress` is told how many points are done, and of how many.
    """
    options = with_options(
        overrides,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        time=time,
        generations=generations,
    )
    base = load(target, options)
    spec = _grid(base, vary or {}, simulate)
    shown = shown_figures(base, spec)
    desk = PointDesk(target, options, spec, [Path(), base._run.folder, base._problem.folder])
    _refuse_if_none_loads(desk)
    snapshot = Snapshot.of_sweep(base, spec.model_dump(exclude_defaults=True), desk.find, options)
    with (
        interruptions() as interrupted,
        cluster_of(base, snapshot, interrupted) as cluster,
        new_folder(out, overwrite, base, snapshot) as folder,
    ):
        survey = Survey(base, spec, shown, desk, snapshot, folder, Checkpoint(snapshot.checksums))
        return survey.finish(cluster, interrupted, progress)


@dataclass
class Survey:
    """A sweep under way."""

    base: Study
    spec: SweepSpec
    """As typed, since it labels the table."""
    shown: list[wording.Figure]
    desk: PointDesk
    snapshot: Snapshot
    folder: RunFolder | None
    checkpoint: Checkpoint
    notes: list[str] = field(default_factory=list)

    def finish(
        self,
        cluster: Pool | None,
        interrupted: threading.Event,
        progress: Callable[[int, int], None] | None,
    ) -> Sweep:
        base, points, kept = self.base, self.spec.points(), self.checkpoint
        started = clock.perf_counter() - kept.sweep.get("seconds", 0.0)
        kept.sweep["grid"] = self.spec.model_dump(exclude_defaults=True)
        kept.sweep["stop"] = self.snapshot.config.get("stop")
        kept.sweep["release"] = RELEASE
        waves = Waves(self.desk, self.snapshot, base.settings.parallel, cluster, interrupted)
        waiting = [point.number for point in points if point.number not in kept.rows]
        self._offer()
        for turns in waves.through(waiting, self._job):
            for turn in turns:
                self._note(turn)
            kept.sweep["seconds"] = clock.perf_counter() - started
            self._offer()
            if progress:
                progress(len(kept.rows), len(points))
        table = tabulate(self.spec, points, kept.rows, [figure.name for figure in self.shown])
        name, seconds = base.spec.name or base.spec.model, clock.perf_counter() - started
        found = Sweep(
            name, table, self.spec, self.shown, seconds, notes=list(dict.fromkeys(self.notes))
        )
        return self.folder.write_sweep(found) if self.folder else found

    def _job(self, number: int) -> Job:
        state = self.checkpoint.states.get(number)
        if self.folder and not self.spec.simulate and state is None:
            earlier = Checkpoint.read(path := self.folder.point(number) / LATEST)
            if earlier is None and path.exists():
                self.notes.append(f"The {LATEST} of point {number} was damaged, so it began again.")
            state = next(iter(earlier.states.values()), None) if earlier else None
        if state and state.release != RELEASE:
            self.notes.append(wording.RESCORED)
        return Job(number, state, wants_files=self.folder is not None)

    def _note(self, turn: Turn) -> None:
        kept = self.checkpoint
        if turn.state:
            kept.states[turn.number] = turn.state
            kept.sweep["longest_s"] = max(kept.sweep.get("longest_s", 0.0), turn.state.seconds)
        if turn.row:
            if self.folder and turn.files:
                self.folder.write_point(turn.number, turn.files)
            kept.states.pop(turn.number, None)
            kept.rows[turn.number] = self._in_own_words(turn.number, turn.row)

    def _in_own_words(self, number: int, row: Row) -> Row:
        """A worker's error would name its copy of the user's file."""
        try:
            if row.status == ERROR:
                self.desk.load(number)
        except InputError as error:
            return Row(ERROR, {}, "; ".join(error.messages))
        except Exception:  # the row says so already
            return row
        return row

    def _offer(self) -> None:
        if self.folder:
            self.folder.checkpoints.offer(self.checkpoint)


def shown_figures(base: Study, spec: SweepSpec) -> list[wording.Figure]:
    if spec.show:
        outcome = base.model.plain_rule()
        known = [*outcome.objectives, *outcome.metrics]
        for name in set(spec.show) - set(known):
            remedy = suggest(name, known)
            raise InputError(f"{base.name}: sweep.show: '{name}' is not a result; {remedy}")
    return [wording.figure(base.model, name, math.nan) for name in spec.show or base.goal.names]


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


def _refuse_if_none_loads(desk: PointDesk) -> None:
    """A misspelt key spoils every point, and is better said once."""
    first_error = None
    for point in desk.points:
        try:
            desk.load(point.number)
        except InputError as error:
            first_error = first_error or error
        else:
            return
    assert first_error is not None
    raise first_error
