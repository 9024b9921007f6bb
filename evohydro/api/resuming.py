"""Going on with a run or a sweep from its folder alone."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from evohydro.api.backtests import finish_backtest
from evohydro.api.common import room_bytes, summary_files, tables_in, with_options
from evohydro.api.designs import DesignRun
from evohydro.api.points import PointCoordinator
from evohydro.api.reading import AS_FORMAT_1
from evohydro.api.running import OptimisationRun
from evohydro.api.sweeping import finish_sweep, shown_figures
from evohydro.backtesting.windows import Backtest
from evohydro.designing.space import DesignSpace
from evohydro.errors import InputError
from evohydro.inputs.document import Document
from evohydro.outputs import wording
from evohydro.outputs.checkpoint import LATEST, Checkpoint, recover
from evohydro.outputs.folder import RunFolder
from evohydro.outputs.folder_lock import locked, require_room
from evohydro.outputs.result import Result
from evohydro.outputs.stored import read_summary
from evohydro.outputs.sweep import Sweep
from evohydro.parallel.chunk_scheduler import cluster_of
from evohydro.parallel.job_runners import DesignRunner, PointRunner, SweepRunner
from evohydro.search.settings import RunSpec
from evohydro.search.state import RELEASE, Progress
from evohydro.search.stopping import interruptions
from evohydro.search.sweep_spec import SweepSpec
from evohydro.studies.snapshot import CONFIG, Snapshot
from evohydro.studies.study import Study, load

_READ_AS_BEFORE = (
    "This run goes on with its data files read as release 0.1.0 read them, which may be wrong: "
    "a title or a clock change says otherwise. Check with `evohydro check --set file_hints=true`."
)


def resume(
    folder: str | os.PathLike[str],
    *,
    overrides: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    sweep_progress: Callable[[int, int], None] | None = None,
    backtest_progress: Callable[[int, int], None] | None = None,
    design_progress: Callable[[int, int], None] | None = None,
) -> Result | Sweep:
    """Continue a run, a sweep, a backtest or a design search, or extend a finished one.

    Args:
        folder: The run folder, which is brought up to date.
        overrides: Dotted keys under `stop` and `parallel`. Nothing else may change.
        workers: How many cores to use. By default all.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        time: More time, on top of what was spent. It replaces the whole budget.
        generations: The new total of generations. It replaces the whole budget.
        progress: For a run: called with a `Progress` after each generation.
        sweep_progress: Told how many points are done, and of how many.
        backtest_progress: The same for windows.
        design_progress: The same for designs.

    Returns:
        A `Sweep` for a sweep, and otherwise a `Result`.

    Examples:
        >>> short = evohydro.run("household-summer", generations=2, out="first")
        >>> longer = evohydro.resume("first", generations=4)
        >>> longer.history["generation"].tolist()
        [1, 2, 3, 4]
    """
    path = Path(folder)
    _refuse_unless_resumable(path, overrides or {})
    options = with_options(
        overrides, workers=workers, scheduler=scheduler, time=time, generations=generations
    )
    with locked(path):
        stored, notes = recover(path)
        snapshot = Snapshot.read(path, stored.checksums if stored else None)
        checkpoint = stored or Checkpoint(snapshot.checksums)
        _refuse_if_changed(path, checkpoint, snapshot)
        if time is not None:
            options["stop.time"] = _total_time(options, checkpoint)
        if stored and stored.is_format_1 and _reads_otherwise_now(path):
            options |= AS_FORMAT_1
            snapshot.config |= AS_FORMAT_1
            notes.append(_READ_AS_BEFORE)
        study = load(path / CONFIG, options)
        if not (has_points := bool(summary_files(snapshot))):
            _refuse_unless_it_fits(path, checkpoint, study, generations)
        snapshot.config |= {key: study.config[key] for key in ["stop"] if key in study.config}
        require_room(path, room_bytes(study, snapshot))
        with interruptions() as interrupted, cluster_of(study, snapshot, interrupted) as cluster:
            spec = study.settings.sweep
            tables = tables_in(path, study)
            held = RunFolder.resumed(path, snapshot.files, summary_files(snapshot), tables)
            if not has_points and study.settings.backtest:
                test = Backtest(study)
                return finish_backtest(test, checkpoint, held, interrupted, backtest_progress)
            if not has_points:
                run = OptimisationRun(study, snapshot, held, cluster, interrupted, progress)
                states, cap = checkpoint.states, study.settings.algorithm.archive
                if any(state.release != RELEASE for state in states.values()):
                    notes.append(wording.RESCORED)
                states = {n: s.rescored(study.model, study.goal, cap) for n, s in states.items()}
                return run.finish(states, notes)
            simulates = bool(spec and spec.simulate)
            if checkpoint.sweep.get("stop") != snapshot.config.get("stop") and not simulates:
                # Each point goes on from the checkpoint in its own folder. Screening runs stand.
                checkpoint.rows = {n: row for n, row in checkpoint.rows.items() if n < 0}
            notes += _note_earlier_points(checkpoint, simulates)

            def coordinator(runner: PointRunner) -> PointCoordinator:
                return PointCoordinator.of(
                    runner, study, snapshot, held, cluster, interrupted, checkpoint, notes
                )

            if not spec:
                space = DesignSpace(study)
                return DesignRun(
                    space, coordinator(DesignRunner(space)), interrupted, design_progress
                ).finish()
            runner = SweepRunner(path / CONFIG, options, spec, [path])
            if "grid" in checkpoint.sweep:
                spec = Document.of(checkpoint.sweep["grid"], LATEST).validate(SweepSpec)
            return finish_sweep(
                study, spec, shown_figures(study, spec), coordinator(runner), sweep_progress
            )


def _reads_otherwise_now(path: Path) -> bool:
    before = load(path / CONFIG, AS_FORMAT_1)
    try:
        now = load(path / CONFIG)._series if before.files else before._series
    except InputError:
        return True
    return any(
        not np.array_equal(now[key].values, old.values) for key, old in before._series.items()
    )


def _note_earlier_points(checkpoint: Checkpoint, simulates: bool) -> list[str]:
    """Finished points stay as they are, so a table that mixes releases must say so."""
    sweep, finished = checkpoint.sweep, sorted(checkpoint.rows)
    earlier = sweep.get("earlier_points", []) if sweep.get("release") == RELEASE else finished
    sweep["earlier_points"] = earlier = [number for number in finished if number in earlier]
    if not earlier:
        return []
    points = f"point {earlier[0]}" if len(earlier) == 1 else f"{len(earlier):,} of the points"
    remedy = "sweep again" if simulates else "resume with a new --generations or --time"
    return [
        f"Another release finished {points}, by rules that may differ from this one's. "
        f"To score every point alike, {remedy}."
    ]


def _total_time(options: Mapping[str, object], checkpoint: Checkpoint) -> str | None:
    """The time that the options allow, on top of the most that any search has had."""
    run = Document.of({"problem": {}}, CONFIG)
    for key, value in options.items():
        if key.partition(".")[0] == "stop":
            run.override(key, value, f"--set {key}")
    more = run.validate(RunSpec).stop.time
    spent_s = [
        checkpoint.sweep.get("longest_s", 0),
        *(s.seconds for s in checkpoint.states.values()),
    ]
    return f"{max(spent_s) + more.total_seconds():.3f}s" if more else None


def _refuse_unless_resumable(path: Path, overrides: Mapping[str, object]) -> None:
    if not (path / CONFIG).is_file():
        raise InputError(f"{path} is not a run folder; name one that holds {CONFIG}")
    for key in overrides:
        if key.partition(".")[0] not in ("stop", "parallel"):
            remedy = f"for other changes, start anew with `evohydro run {path} --set {key}=...`"
            raise InputError(
                f"--set {key}: only stop and parallel can change on resuming; {remedy}"
            )
    summary = {}
    with suppress(InputError):  # a damaged one is written anew
        summary = read_summary(path)
    if summary.get("stopped") == "simulated":
        remedy = f"to optimise its problem, use `evohydro run {path}`"
        raise InputError(f"{path} holds a simulation, which has no search to resume; {remedy}")


def _refuse_if_changed(path: Path, checkpoint: Checkpoint, snapshot: Snapshot) -> None:
    for name, checksum in checkpoint.checksums.items():
        if snapshot.checksums.get(name) != checksum:
            remedy = f"undo that, or start anew with `evohydro run {path}`"
            raise InputError(f"{path / name} was changed or removed since the checkpoint; {remedy}")


def _refuse_unless_it_fits(
    path: Path, checkpoint: Checkpoint, study: Study, generations: int | None
) -> None:
    for state in checkpoint.states.values():
        if not state.fits(study.model, study.goal):
            remedy = f"start anew with `evohydro run {path}`"
            raise InputError(f"{path / LATEST} does not fit the problem in {CONFIG}; {remedy}")
        if generations is not None and generations < state.generation:
            done = f"{path} has already done {state.generation}"
            raise InputError(f"--generations {generations}: {done}; give the new total")
