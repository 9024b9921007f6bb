"""A search among designs, from a target to a result and its folder."""

import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd

from evohydro.api.common import check_out, new_folder, with_options
from evohydro.api.points import PointCoordinator, refuse_if_none_loads
from evohydro.designing.results import design_result
from evohydro.designing.search import DesignSearch
from evohydro.designing.space import Design, DesignSpace
from evohydro.designing.table import FULL, DesignTable
from evohydro.errors import InputError
from evohydro.outputs.design import DesignResult
from evohydro.outputs.sweep import OK
from evohydro.parallel.chunk_scheduler import cluster_of
from evohydro.parallel.job_runners import DesignRunner, Job
from evohydro.search.stopping import interruptions
from evohydro.studies.snapshot import Snapshot
from evohydro.studies.study import Target, load, load_sharing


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
    space = DesignSpace(study := load(target, options | {"sweep": None}))
    runner, snapshot = DesignRunner(space), Snapshot.of(study)
    _check_periods(space)
    refuse_if_none_loads(runner, (Job(-1, None, design=each) for each in DesignSearch(space).ask()))
    with (
        interruptions() as interrupted,
        cluster_of(study, snapshot, interrupted) as cluster,
        tempfile.TemporaryDirectory() if out is None else nullcontext(out) as place,
        new_folder(place, overwrite, study, snapshot) as folder,
    ):
        coordinator = PointCoordinator.of(runner, study, snapshot, folder, cluster, interrupted)
        return DesignRun(space, coordinator, interrupted, progress, out is not None).finish()


def _check_periods(space: DesignSpace) -> None:
    length_s = space.study.spec.horizon.lengths_s.sum()
    for period in space.spec.periods:
        origin = f"design.periods.{period.name}"
        horizon = load_sharing(space.study, {}, period.set, {}, f"{origin}:").spec.horizon
        if not np.isclose(horizon.lengths_s.sum(), length_s):
            remedy = "give it the problem's length, and a weight for its share of the year"
            raise InputError(f"{origin}: its horizon has another length; {remedy}")


class DesignRun:
    """Screens the search's designs with short runs, and gives the front's a full one."""

    def __init__(
        self,
        space: DesignSpace,
        coordinator: PointCoordinator,
        interrupted: threading.Event,
        progress: Callable[[int, int], None] | None,
        keeps_folder: bool = True,
    ) -> None:
        self._space, self._coordinator, self._interrupted = space, coordinator, interrupted
        self._progress, self._keeps_folder = progress or (lambda *_: None), keeps_folder
        self._search = DesignSearch(space)
        # Scores are kept by number, so the numbers must outlast a change in the search.
        self._known: list[list[int]] = coordinator.checkpoint.sweep.setdefault("designs", [])
        self._numbers = {tuple(each): number for number, each in enumerate(self._known, start=1)}
        self._is_full: set[int] = set()

    def finish(self) -> DesignResult:
        folder = self._coordinator.folder
        assert folder
        try:
            history = self._searched()
            table = self._with_full_front()
        finally:
            folder.checkpoints.save()
        front, frame = table.offered(), table.frame.copy()
        if not folder.point(self._space.runs_of(front[0], True)[-1]).is_dir():
            raise InputError(f"no design can be run; one says: {frame['message'][front[0]]}")
        frame.insert(1, "solution", pd.Series(np.arange(1, len(front) + 1), front, dtype="Int64"))
        is_whole = len(frame) == self._space.count
        result = design_result(
            self._space,
            folder.path,
            frame.drop(columns="violation").reset_index(drop=True),
            np.array([self._known[number - 1] for number in front]),
            table.reference,
            history=history,
            stopped="all_designs" if is_whole else "most_designs",
            seconds=self._coordinator.seconds,
            notes=list(dict.fromkeys(self._coordinator.notes)),
        )
        if not self._keeps_folder:
            return result
        return replace(result, folder=folder.write(result).folder)

    def _searched(self) -> pd.DataFrame:
        """Returns the history."""
        search, history = self._search, list[dict[str, float]]()
        if reference := self._space.reference:
            self._score([reference], is_full=True)
            row = self._table([reference]).frame.iloc[0]
            if row["status"] != OK:
                remedy = "name a design that works, or leave it out for the cheapest that does"
                raise InputError(f"design.economics.reference: {row['message']}; {remedy}")
        while designs := search.ask():
            self._score([each for each in designs if each != reference], is_full=False)
            table = self._table(search.tried)
            costs, violation = table.scores([self._numbers[each] for each in search.tried])
            scores = dict(zip(search.tried, zip(costs, violation, strict=True), strict=True))
            best = table.most_valuable
            search.tell(scores, tuple(self._known[best - 1]) if best else None)
            bests = costs[violation == 0].min(axis=0, initial=np.inf)
            history.append(
                {
                    "generation": len(history) + 1,
                    "evaluations": len(search.tried),
                    "solutions": 0 if violation.all() else len(table.front()),
                    "violation": violation.min(),
                    **{
                        o.name: o.sign * b
                        for o, b in zip(self._space.objectives, bests, strict=True)
                    },
                }
            )
        return pd.DataFrame(history)

    def _with_full_front(self) -> DesignTable:
        """A full run can move a design on or off the front, so this goes on until none does."""
        while True:
            table = self._table(self._search.tried)
            if not (short := [n for n in table.offered() if table.frame["budget"][n] != FULL]):
                return table
            self._score([tuple(self._known[number - 1]) for number in short], is_full=True)

    def _table(self, designs: Iterable[Design]) -> DesignTable:
        """Blind to full runs that a checkpoint holds, until the search has come to them again."""
        runs = {run for number in self._is_full for run in self._space.runs_of(number, True)}
        rows = {
            run: row
            for run, row in self._coordinator.checkpoint.rows.items()
            if run < 0 or run in runs
        }
        return DesignTable(self._space, {self._numbers[each]: each for each in designs}, rows)

    def _score(self, designs: list[Design], is_full: bool) -> None:
        space, coordinator, jobs = self._space, self._coordinator, {}
        for each in designs:
            if each not in self._numbers:
                self._known.append(list(each))
                self._numbers[each] = len(self._known)
            for run in space.runs_of(self._numbers[each], is_full):
                jobs[run] = Job(run, None, is_full, each)
        tried, budget = len(self._search.tried), self._search.budget
        for _ in coordinator.solve(jobs, jobs.__getitem__, (budget - tried) * len(space.periods)):
            waiting = len(
                {job.design for run, job in jobs.items() if run not in coordinator.checkpoint.rows}
            )
            # The budget already counts the reference, whose only run is a full one.
            more = len(self._is_full) + len(designs) * is_full - bool(space.reference)
            self._progress(max(tried, 1) + more - waiting, budget + more)
        if self._interrupted.is_set():
            assert coordinator.folder
            raise KeyboardInterrupt(
                f"To go on: evohydro resume {coordinator.folder.path}" * self._keeps_folder
            )
        self._is_full.update(self._numbers[each] for each in designs if is_full)
