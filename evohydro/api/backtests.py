"""A backtest, from a target to a result and its folder."""

import os
from collections.abc import Callable, Mapping

from evohydro.api.common import check_out, with_options
from evohydro.api.loading import Target
from evohydro.studies.backtest.kind import BacktestKind
from evohydro.studies.face import shown_as
from evohydro.studies.result import Result
from evohydro.studies.study import load_study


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
    kind = BacktestKind(load_study(target, options))
    return shown_as(Result, kind.start(out, overwrite, progress))
