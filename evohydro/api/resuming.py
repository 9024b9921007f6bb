"""Going on with a study of any kind from its folder alone."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import cast

import numpy as np

from evohydro.api.common import with_options
from evohydro.errors import InputError
from evohydro.inputs.document import Document
from evohydro.outputs.checkpoint import Checkpoint, recover
from evohydro.outputs.folder_lock import locked
from evohydro.search.state import Progress
from evohydro.studies.face import shown_as
from evohydro.studies.kind import AS_FORMAT_1, kind_of_folder
from evohydro.studies.result import Result
from evohydro.studies.run_file import RunFile
from evohydro.studies.snapshot import CONFIG, Snapshot
from evohydro.studies.study import load_study
from evohydro.studies.sweep.result import Sweep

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
    told: dict[str, Callable[..., None] | None] = {
        "run": progress,
        "sweep": sweep_progress,
        "backtest": backtest_progress,
        "design": design_progress,
    }
    with locked(path):
        kind = kind_of_folder(path)
        stored, notes = recover(path, kind.checkpoint_type)
        snapshot = Snapshot.read(path, stored.checksums if stored else None)
        checkpoint = stored or kind.checkpoint_type(snapshot.checksums)
        _refuse_if_changed(path, checkpoint, snapshot)
        if time is not None:
            options["stop.time"] = _total_time(options, checkpoint)
        if stored and stored.is_format_1 and _reads_otherwise_now(path):
            options |= AS_FORMAT_1
            snapshot.config |= AS_FORMAT_1
            notes.append(_READ_AS_BEFORE)
        ready = kind(study := load_study(path / CONFIG, options))
        ready.check_resume(path, checkpoint, generations)
        snapshot.config |= {key: study.config[key] for key in ["stop"] if key in study.config}
        found = ready.resume(path, snapshot, checkpoint, told.get(kind.name), notes)
    return cast("Result | Sweep", shown_as(kind.face, found))


def _reads_otherwise_now(path: Path) -> bool:
    before = load_study(path / CONFIG, AS_FORMAT_1)
    try:
        now = load_study(path / CONFIG).given_series if before.files else before.given_series
    except InputError:
        return True
    return any(
        not np.array_equal(now[key].values, old.values) for key, old in before.given_series.items()
    )


def _total_time(options: Mapping[str, object], checkpoint: Checkpoint) -> str | None:
    """The time that the options allow, on top of the most that any search has had."""
    run = Document.of({"problem": {}}, CONFIG)
    for key, value in options.items():
        if key.partition(".")[0] == "stop":
            run.override(key, value, f"--set {key}")
    more = run.validate(RunFile).stop.time
    return f"{checkpoint.spent_s + more.total_seconds():.3f}s" if more else None


def _refuse_unless_resumable(path: Path, overrides: Mapping[str, object]) -> None:
    if not (path / CONFIG).is_file():
        raise InputError(f"{path} is not a run folder; name one that holds {CONFIG}")
    for key in overrides:
        if key.partition(".")[0] not in ("stop", "parallel"):
            remedy = f"for other changes, start anew with `evohydro run {path} --set {key}=...`"
            raise InputError(
                f"--set {key}: only stop and parallel can change on resuming; {remedy}"
            )


def _refuse_if_changed(path: Path, checkpoint: Checkpoint, snapshot: Snapshot) -> None:
    for name, checksum in checkpoint.checksums.items():
        if snapshot.checksums.get(name) != checksum:
            remedy = f"undo that, or start anew with `evohydro run {path}`"
            raise InputError(f"{path / name} was changed or removed since the checkpoint; {remedy}")
