"""Optimising and simulating, from a target to a result and its folder."""

import os
from collections.abc import Callable, Mapping

import pandas as pd

from evohydro.api.common import check_out, with_options
from evohydro.api.loading import Target
from evohydro.api.replanning import Earlier, load_after, start_file
from evohydro.inputs.faults import wrong_type
from evohydro.search.state import Progress
from evohydro.studies.face import shown_as
from evohydro.studies.result import Result
from evohydro.studies.run.kind import RunKind
from evohydro.studies.simulation.kind import SimulationKind
from evohydro.studies.study import checked_overrides

_WHOLE = {"backtest": None}
"""A run takes the whole horizon at once, so a fault in that block need not stop it."""


def run(
    target: Target,
    *,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
    seed: int | None = None,
    repeats: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    after: Earlier | None = None,
    start_from: Earlier | pd.DataFrame | None = None,
) -> Result:
    """Optimise a plant's schedule, or find the Pareto front of several objectives.

    Bad input raises `InputError`. An infeasible problem or a Ctrl-C raises nothing: see the
    result's `feasible` and `stopped`.

    Args:
        target: A run or problem file, an example's name, such a file as a dict, or a `Study`.
        out: The run folder to write. By default nothing is written.
        overwrite: Whether to replace an earlier run in `out`.
        overrides: Changes to the files, by dotted keys as `--set` takes them.
        seed: The same seed and number of generations give the same result.
        repeats: How many seeds to run, from `seed` upwards. Their fronts are merged.
        workers: How many cores to use. By default all.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        time: The budget, such as "30s" or a number of seconds. It replaces the file's.
        generations: The budget in generations. It replaces the file's.
        progress: Called with a `Progress` after each generation.
        after: An earlier run or its folder. Its state at this horizon's start is the initial
            state.
        start_from: A schedule, a run or a file, which joins the first population.

    Returns:
        The audited result.

    Examples:
        >>> result = evohydro.run("household-summer", generations=5)
        >>> result.feasible, round(result.objectives["fuel_cost"], 1), len(result.schedule)
        (True, 3.2, 48)
    """
    check_out(out)
    if progress is not None and not callable(progress):
        raise wrong_type("progress", progress, "a function that takes a Progress")
    options = with_options(
        checked_overrides(overrides),
        seed=seed,
        repeats=repeats,
        workers=workers,
        scheduler=scheduler,
        time=time,
        generations=generations,
        start_from=start_file(start_from),
    )
    study = load_after(target, options | _WHOLE, after)
    return shown_as(Result, RunKind(study).start(out, overwrite, progress))


def simulate(
    target: Target,
    schedule: str | os.PathLike[str] | pd.DataFrame | pd.Series | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
    after: Earlier | None = None,
) -> Result:
    """Play a schedule as it is, with no repair, and audit it.

    Args:
        target: A run or problem file, an example's name, such a file as a dict, or a `Study`.
        schedule: A CSV file or a DataFrame with the columns of schedule.csv. By default the
            model's plain rule is played: what an operator would do without optimising.
        out: The run folder to write. By default nothing is written.
        overwrite: Whether to replace an earlier run in `out`.
        overrides: Changes to the files, by dotted keys as `--set` takes them.
        after: An earlier run or its folder. Its state at this horizon's start is the initial
            state.

    Returns:
        What the schedule gives, with any limits that it breaks.

    Examples:
        >>> best = evohydro.run("household-summer", generations=5)
        >>> evohydro.simulate("household-summer", best.schedule).violations
        []
    """
    check_out(out)
    study = load_after(target, {**checked_overrides(overrides), **_WHOLE}, after)
    return shown_as(Result, SimulationKind(study).play(schedule, out, overwrite))
