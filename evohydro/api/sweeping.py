"""A grid of runs, from a target to one table and its folder."""

import os
from collections.abc import Callable, Iterable, Mapping

from evohydro.api.common import with_options
from evohydro.api.loading import Target
from evohydro.studies.face import shown_as
from evohydro.studies.sweep.kind import SweepKind
from evohydro.studies.sweep.result import Sweep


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
    """Optimise, or just simulate, at each point of a grid of settings.

    Args:
        target: A run or problem file, an example's name, such a file as a dict, or a `Study`.
        vary: Dotted keys, each with its values or a range such as "0:1:0.25". They add to the
            run file's grid.
        simulate: Whether to play the model's plain rule in place of optimising.
        out: The run folder to write. By default nothing is written.
        overwrite: Whether to replace an earlier run in `out`.
        overrides: Changes to the files, by dotted keys as `--set` takes them.
        seed: The same seed and number of generations give the same result.
        workers: How many cores to use. By default all.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        time: Each point's budget, such as "30s" or a number of seconds.
        generations: The same in generations.
        progress: Told how many points are done, and of how many.

    Returns:
        A table with a row for each point. A point that fails is a row with its reason.

    Examples:
        >>> vary = {"problem.storage.capacity_kwh": [5, 10]}
        >>> table = evohydro.sweep("household-summer", vary, generations=2).table
        >>> table[["problem.storage.capacity_kwh", "status"]].to_numpy().tolist()
        [[5, 'ok'], [10, 'ok']]
    """
    options = with_options(
        overrides,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        time=time,
        generations=generations,
    )
    kind = SweepKind.of_target(target, options, vary or {}, simulate)
    return shown_as(Sweep, kind.start(out, overwrite, progress))
