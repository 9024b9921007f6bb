"""A search among designs, from a target to a result and its folder."""

import os
from collections.abc import Callable, Mapping

from evohydro.api.common import check_out, with_options
from evohydro.api.loading import Target
from evohydro.studies.design.kind import DesignKind
from evohydro.studies.design.result import DesignResult
from evohydro.studies.face import shown_as
from evohydro.studies.study import load_study


def design(
    target: Target,
    *,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> DesignResult:
    """Search the run file's `design` block for the Pareto front of capital cost against operation.

    Ctrl-C raises KeyboardInterrupt once the checkpoint is saved; `resume` goes on from it.

    Args:
        target: A run file, an example's name, a dict or a `Study`.
        out: The run folder to write. By default none is kept.
        overwrite: Whether to replace an earlier run in `out`.
        overrides: Dotted keys, as `--set` takes them.
        seed: Of the search, and of each design's run.
        workers: Cores to use.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        time: The budget of each full run, such as "30s".
        generations: The same in generations.
        progress: Told how many designs are done, and of how many.

    Examples:
        >>> brief = {"design.most_designs": 8, "stop.generations": 1}
        >>> result = evohydro.design("household-design", overrides=brief)
        >>> {"capital_cost", "net_present_value"} <= set(result.front)
        True
    """
    check_out(out)
    options = with_options(
        overrides,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        time=time,
        generations=generations,
    )
    kind = DesignKind(load_study(target, options | {"sweep": None}))
    return shown_as(DesignResult, kind.start(out, overwrite, progress))
