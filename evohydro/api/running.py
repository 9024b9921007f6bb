"""Optimising and simulating, from a target to a result and its folder."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from evohydro.api.common import check_out, new_folder, with_options
from evohydro.api.replanning import Earlier, load_after, no_worse_than_start, start_file
from evohydro.api.replaying import replay
from evohydro.inputs.faults import wrong_type
from evohydro.models.deadline import deadline, lasting
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.outputs.folder import RunFolder
from evohydro.outputs.repeats import merged_history, repeats_table
from evohydro.outputs.result import Result
from evohydro.parallel.chunk_scheduler import ChunkScheduler, cluster_of
from evohydro.parallel.job_runners import Job, SeedRunner
from evohydro.parallel.pool import WorkerPool
from evohydro.phases import Phase, phase
from evohydro.search.loop import INTERRUPTED, OVERTIME, Search
from evohydro.search.outer_bound import prove_outer_bound
from evohydro.search.state import Progress, State
from evohydro.search.stopping import interruptions
from evohydro.search.workers import cores
from evohydro.studies.snapshot import Snapshot
from evohydro.studies.study import Study, Target, checked_overrides, load

_WHOLE = {"backtest": None}
"""A run takes the whole horizon at once, and its folder must not pass for a backtest's."""
_MARGINAL_SHARE, _LEAST_MARGINAL_S = 0.25, 10.0
"""Marginal values may take this share of a budget on top of it, and at least so many seconds."""
_OUT_OF_TIME = "the time ran out. `evohydro resume` with a longer --time works it out"
_UNSOLVED = "its linear programme is too large, or could not be solved. Try a shorter horizon"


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
    study, notes = _as_written(study)
    snapshot = Snapshot.of(study)
    with (
        interruptions() as interrupted,
        cluster_of(study, snapshot, interrupted) as cluster,
        new_folder(out, overwrite, study, snapshot) as folder,
    ):
        return OptimisationRun(study, snapshot, folder, cluster, interrupted, progress).finish(
            {}, notes
        )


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
    study, notes = _as_written(study)
    if schedule is None:
        outcome = study.model.plain_rule()
    else:
        outcome, remarks = replay(study.model, schedule)
        notes += remarks
    result = Result.of_simulation(study.spec, study.model, study.goal, outcome, schedule is None)
    with new_folder(out, overwrite, study, Snapshot.of(study)) as folder:
        return _deliver(result, study, folder, notes)


def _as_written(study: Study) -> tuple[Study, list[str]]:
    """Without any design block, and with a note if there was one."""
    if not study.settings.design:
        return study, []
    note = "This is the plant as written; `evohydro design` searches its design block."
    return load(study, study._without_design), [note]


@dataclass
class OptimisationRun:
    study: Study
    snapshot: Snapshot
    folder: RunFolder | None
    cluster: WorkerPool | None
    interrupted: threading.Event
    progress: Callable[[Progress], None] | None

    def finish(self, states: dict[int, State], notes: list[str]) -> Result:
        """From the states that a checkpoint holds, by seed."""
        try:
            result = (self._repeated if self.study.settings.repeats > 1 else self._single)(states)
        finally:
            if self.folder:
                self.folder.checkpoints.save()
        return _deliver(no_worse_than_start(result, self.study), self.study, self.folder, notes)

    def _single(self, states: dict[int, State]) -> Result:
        study, seed = self.study, self.study.settings.seed
        has_spare_core = not self.cluster and cores(study.settings.parallel.workers) > 1
        if has_spare_core and study.settings.algorithm.name == "auto":
            study.model.compile_ahead()
        search = study._search(states.get(seed), self.cluster)
        report = self.progress or (lambda _: None)
        stopped = search.finish(self.interrupted, report, lambda state: self._keep({seed: state}))
        result = Result.of_search(study.spec, search, stopped)
        return self._bounded(result, search.budget.seconds, search.state.seconds)

    def _repeated(self, states: dict[int, State]) -> Result:
        study, settings, runner = self.study, self.study.settings, SeedRunner(self.study)
        seeds = range(settings.seed, settings.seed + settings.repeats)
        stopped, best = dict.fromkeys(seeds, INTERRUPTED), dict(states)
        chunks = ChunkScheduler(
            runner, self.snapshot, settings.parallel, self.cluster, self.interrupted
        )
        for reports in chunks.through(seeds, lambda seed: Job(seed, states.get(seed))):
            states.update({report.number: report.state for report in reports if report.state})
            best |= {report.number: report.best for report in reports if report.best}
            stopped |= {report.number: report.stopped for report in reports if report.is_done}
            self._keep(states)
            if self.progress and best:
                done = sum(reason != INTERRUPTED for reason in stopped.values())
                self.progress(replace(self._merged(best).progress, share_done=done / len(seeds)))
        if not best:  # interrupted before any worker answered
            return self._single({})
        search = self._merged(best)
        search.state.history = merged_history(best)
        reasons = Counter(stopped.values())
        reason = INTERRUPTED if INTERRUPTED in reasons else reasons.most_common(1)[0][0]
        table = repeats_table(study.goal, best, stopped, search.state)
        result = replace(Result.of_search(study.spec, search, reason), repeats=table)
        return self._bounded(result, search.budget.seconds, max(s.seconds for s in best.values()))

    def _bounded(self, result: Result, budget_s: float, spent_s: float) -> Result:
        """With marginal values and a front's outer bound, which no state keeps or depends on."""
        if not result.feasible or not self.study.settings.bound:
            return result
        model, goal, row = self.study.model, self.study.goal, result.recommended - 1
        if len(result.front) > 1:
            costs = result.front[list(goal.names)].to_numpy() * goal.signs
            with self._within((1 + OVERTIME) * budget_s - spent_s):
                bound = prove_outer_bound(model, goal, costs, row, result.bounds)
            result = replace(result, outer_bound=bound)
        if result._genomes is None or self.interrupted.is_set():
            return result
        # A search may use all of its budget, so these have time of their own.
        allowed_s = max(_MARGINAL_SHARE * budget_s, budget_s - spent_s, _LEAST_MARGINAL_S)
        main = goal.matrix[:, 0 if goal.is_weighted else int(np.argmin(goal.columns))]
        with self._within(allowed_s) as seconds_left:
            values = model.marginal_values(result._genomes[row].copy(), main.copy(), seconds_left)
            why = _OUT_OF_TIME if seconds_left() <= 0 else _UNSOLVED
        if model.marginal_columns and main[0] and not values:
            quantity = model.marginal_columns[0].rpartition(".")[2]
            return replace(result, notes=[f"The schedule has no {quantity}: {why}."])
        return result._with_columns(values)

    @contextmanager
    def _within(self, allowed_s: float) -> Iterator[Callable[[], float]]:
        """For a solver's work after the search. Gives the seconds that it has left."""
        seconds_left = lasting(allowed_s, self.interrupted)
        with threadpool_limits(1), phase(Phase.BOUND), deadline(seconds_left):
            yield seconds_left

    def _merged(self, states: Mapping[int, State]) -> Search:
        study = self.study
        state = State.merged(states, study.settings.algorithm.archive)
        return study._search(state)

    def _keep(self, states: Mapping[int, State]) -> None:
        if self.folder:
            self.folder.checkpoints.offer(Checkpoint(self.snapshot.checksums, dict(states)))


def _deliver(result: Result, study: Study, folder: RunFolder | None, notes: list[str]) -> Result:
    if study.settings.sweep:
        notes = [*notes, "This is the run file's base case; `evohydro sweep` runs its grid."]
    notes = [*study.warnings, *study.notes, *result._outcome.warnings, *result.notes, *notes]
    result = replace(result, notes=notes)
    return folder.write(result) if folder else result
