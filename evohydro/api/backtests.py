"""A backtest, from a target to a result and its folder."""

import os
import threading
from collections.abc import Callable, Mapping

from evohydro.api.common import check_out, new_folder, with_options
from evohydro.backtesting.windows import Backtest, Saved
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.outputs.folder import RunFolder
from evohydro.outputs.result import Result
from evohydro.search.stopping import interruptions
from evohydro.studies.snapshot import Snapshot
from evohydro.studies.study import Target, load


def backtest(
    target: Target,
    *,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Plan on forecasts window by window, and be paid on what really happened.

    The run file's `backtest` block gives the windows and the forecasts. Ctrl-C raises
    KeyboardInterrupt once the checkpoint is saved; `resume` goes on from it.

    Args:
        target: A run or problem file, an example's name, such a file as a dict, or a `Study`.
        out: The run folder to write. By default nothing is written.
        overwrite: Whether to replace an earlier run in `out`.
        overrides: Changes to the files, by dotted keys as `--set` takes them.
        seed: The same seed and number of generations give the same result.
        workers: How many cores to use. By default all.
        time: Each window's budget, such as "30s" or a number of seconds.
        generations: The same in generations.
        progress: Told how many windows are done, and of how many.

    Returns:
        The schedule that was carried out, audited as a whole.

    Examples:
        >>> result = evohydro.backtest("tarn-backtest", overrides={"problem.horizon.steps": 240})
        >>> len(result.tables["windows"])  # one a day
        10
    """
    check_out(out)
    options = with_options(
        overrides, seed=seed, workers=workers, time=time, generations=generations
    )
    study = load(target, options)
    if study.settings.design:  # or its folder would pass for a design search's
        study = load(study, study._without_design)
    test, snapshot = Backtest(study), Snapshot.of(study)
    with interruptions() as interrupted, new_folder(out, overwrite, study, snapshot) as folder:
        return finish_backtest(test, Checkpoint(snapshot.checksums), folder, interrupted, progress)


def finish_backtest(
    test: Backtest,
    checkpoint: Checkpoint,
    folder: RunFolder | None,
    interrupted: threading.Event,
    progress: Callable[[int, int], None] | None,
) -> Result:
    def keep(saved: Saved) -> None:
        if folder:
            folder.checkpoints.offer(Checkpoint(checkpoint.checksums, backtest=saved))

    try:
        result = test.finish(interrupted, checkpoint.backtest, keep, progress or (lambda *_: None))
    finally:
        if folder:
            folder.checkpoints.save()
    if result is None:
        raise KeyboardInterrupt(f"To go on: evohydro resume {folder.path}" if folder else "")
    return folder.write(result) if folder else result
