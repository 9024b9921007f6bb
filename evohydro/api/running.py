"""Optimising and simulating, from a target to a result and its folder."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from evohydro.inputs.tables import Table, read_table
from evohydro.outputs.folder import RunFolder
from evohydro.outputs.result import Result
from evohydro.search.loop import Progress, Search
from evohydro.search.stopping import interruptions
from evohydro.snapshot import Snapshot
from evohydro.study import Study, Target, load


def run(
    target: Target,
    *,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Optimise. A run folder is written only if `out` names one.

    `time` ("30s", or seconds) and `generations` replace the file's whole budget. An infeasible
    problem or an interruption raises nothing: see the result's `feasible` and `stopped`.
    """
    study = load(target, with_options(overrides, seed, workers, time, generations))
    folder = _claim(study, out, overwrite)
    search = Search(study.model, study.goal, study.settings)
    with interruptions() as interrupted:
        stopped = search.finish(interrupted, progress or (lambda _: None))
        return _deliver(Result.of_search(study.spec, search, stopped), study, folder)


def simulate(
    target: Target,
    schedule: str | os.PathLike[str] | pd.DataFrame | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
) -> Result:
    """Play a schedule with no repair, or else the model's plain rule, and audit it."""
    study = load(target, overrides)
    if schedule is None:
        outcome = study.model.plain_rule()
    elif isinstance(schedule, pd.DataFrame):
        outcome = study.model.replay(Table.from_frame(schedule, "the schedule given"))
    else:
        outcome = study.model.replay(read_table(Path(schedule)))
    folder = _claim(study, out, overwrite)
    result = Result.of_simulation(study.spec, study.model, study.goal, outcome, schedule is None)
    return _deliver(result, study, folder)


def with_options(
    overrides: Mapping[str, object] | None,
    seed: int | None,
    workers: int | None,
    time: str | float | None,
    generations: int | None,
) -> dict[str, object]:
    """The named options as overrides."""
    if time is not None and str(time).replace(".", "", 1).isdigit():
        time = f"{time}s"
    budget = {"time": time, "generations": generations}
    options = {
        "seed": seed,
        "parallel.workers": workers,
        "stop": {key: value for key, value in budget.items() if value is not None} or None,
    }
    given = {key: value for key, value in options.items() if value is not None}
    # The options stand first and win: `--set stop.stall=5` adds to `--time`, and loses no budget.
    return {**given, **(overrides or {}), **given}


def _deliver(result: Result, study: Study, folder: RunFolder | None) -> Result:
    unswept = ["This is the run file's base case; `evohydro sweep` runs its grid."]
    result = replace(result, notes=study.notes + (unswept if study.settings.sweep else []))
    return folder.write(result) if folder else result


def _claim(study: Study, out: str | os.PathLike[str] | None, overwrite: bool) -> RunFolder | None:
    return None if out is None else RunFolder(Path(out), Snapshot.of(study).files, overwrite)
