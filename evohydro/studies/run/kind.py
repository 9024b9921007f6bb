"""Searches with one seed or several, and then bounds what was found."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from evohydro.errors import InputError
from evohydro.models.contract import is_as_good
from evohydro.models.deadline import deadline, lasting
from evohydro.outputs import wording
from evohydro.outputs.checkpoint import LATEST, Checkpoint
from evohydro.outputs.findings import Findings, ScheduleFindings
from evohydro.outputs.stored import read_genomes
from evohydro.parallel.jobs import Job, JobReport, JobRunner, searched
from evohydro.phases import Phase, phase
from evohydro.search.loop import INTERRUPTED, OVERTIME, Search
from evohydro.search.outer_bound import prove_outer_bound
from evohydro.search.population import Population
from evohydro.search.state import RELEASE, State
from evohydro.search.workers import Batch, cores, score
from evohydro.studies.run.findings import RunFindings
from evohydro.studies.run.repeats import merged_history, repeats_table
from evohydro.studies.schedule_kind import ScheduleKind
from evohydro.studies.snapshot import CONFIG
from evohydro.studies.study import LoadedStudy

_MARGINAL_SHARE, _LEAST_MARGINAL_S = 0.25, 10.0
"""Marginal values may take this share of a budget on top of it, and at least so many seconds."""
_OUT_OF_TIME = "the time ran out. `evohydro resume` with a longer --time works it out"
_UNSOLVED = "its linear programme is too large, or could not be solved. Try a shorter horizon"


class SeedRunner(JobRunner):
    reads_files = False

    def __init__(self, study: LoadedStudy) -> None:
        self._study = study

    def score(self, batch: Batch) -> Population:
        return score(self._study.model, self._study.goal, batch)

    def _advance(self, job: Job, seconds: float, interrupted: threading.Event) -> JobReport:
        search = self._study.search(job.state, seed=job.number)
        return searched(job, search, seconds, interrupted)


class RunKind(ScheduleKind[Checkpoint]):
    name, checkpoint_type, findings_type = "run", Checkpoint, RunFindings

    def __init__(self, study: LoadedStudy) -> None:
        super().__init__(study)
        self.runner = SeedRunner(self.study)

    @classmethod
    def read(cls, study: LoadedStudy, folder: Path, summary: dict[str, Any]) -> ScheduleFindings:
        found = super().read(study, folder, summary)
        return replace(found, genomes=read_genomes(folder, found.model, len(found.front)))

    def check_resume(self, folder: Path, stored: Checkpoint, generations: int | None) -> None:
        for state in stored.states.values():
            if not state.fits(self.study.model, self.study.goal):
                found = f"{folder / LATEST} does not fit the problem in {CONFIG}"
                raise InputError(f"{found}; start anew with `evohydro run {folder}`")
            if generations is not None and generations < state.generation:
                done = f"{folder} has already done {state.generation}"
                raise InputError(f"--generations {generations}: {done}; give the new total")

    def finish(self) -> Findings:
        stored = self.checkpoint.states
        if any(state.release != RELEASE for state in stored.values()):
            self.notes.append(wording.RESCORED)
        states = {seed: self._rescored(state) for seed, state in stored.items()}
        search = self._repeated if self.study.settings.repeats > 1 else self._single
        return self._noted(_no_worse_than_start(search(states), self.study))

    def solve_point(self, job: Job, seconds: float) -> tuple[JobReport, ScheduleFindings | None]:
        study, state = self.study, job.state
        state = self._rescored(state) if state and state.fits(study.model, study.goal) else None
        search = study.search(state)
        report = searched(job._replace(state=state), search, seconds, self.interrupted)
        if not report.is_done:
            return report, None
        found = RunFindings.of_search(study.spec, search, report.stopped)
        return report, replace(found, notes=list(found.outcome.warnings))

    def _rescored(self, state: State) -> State:
        study = self.study
        return state.rescored(study.model, study.goal, study.settings.algorithm.archive)

    def _single(self, states: dict[int, State]) -> RunFindings:
        study, seed = self.study, self.study.settings.seed
        has_spare_core = not self.cluster and cores(study.settings.parallel.workers) > 1
        if has_spare_core and study.settings.algorithm.name == "auto":
            study.model.compile_ahead()
        search = study.search(states.get(seed), self.cluster)
        report = self.progress or (lambda _: None)
        stopped = search.finish(self.interrupted, report, lambda it: self._keep(states={seed: it}))
        result = RunFindings.of_search(study.spec, search, stopped)
        return self._bounded(result, search.budget.seconds, search.state.seconds)

    def _repeated(self, states: dict[int, State]) -> RunFindings:
        study, settings = self.study, self.study.settings
        seeds = range(settings.seed, settings.seed + settings.repeats)
        stopped, best = dict.fromkeys(seeds, INTERRUPTED), dict(states)
        for reports in self._chunks.through(seeds, lambda seed: Job(seed, states.get(seed))):
            states.update({report.number: report.state for report in reports if report.state})
            best |= {report.number: report.best for report in reports if report.best}
            stopped |= {report.number: report.stopped for report in reports if report.is_done}
            self._keep(states=dict(states))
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
        result = replace(RunFindings.of_search(study.spec, search, reason), repeats=table)
        return self._bounded(result, search.budget.seconds, max(s.seconds for s in best.values()))

    def _bounded(self, result: RunFindings, budget_s: float, spent_s: float) -> RunFindings:
        """With marginal values and a front's outer bound, which no state keeps or depends on."""
        if not result.feasible or not self.study.settings.bound:
            return result
        model, goal, row = self.study.model, self.study.goal, result.recommended - 1
        if len(result.front) > 1:
            costs = result.front[list(goal.names)].to_numpy() * goal.signs
            with self._within((1 + OVERTIME) * budget_s - spent_s):
                bound = prove_outer_bound(model, goal, costs, row, result.bounds)
            result = replace(result, outer_bound=bound)
        if result.genomes is None or self.interrupted.is_set():
            return result
        # A search may use all of its budget, so these have time of their own.
        allowed_s = max(_MARGINAL_SHARE * budget_s, budget_s - spent_s, _LEAST_MARGINAL_S)
        main = goal.matrix[:, 0 if goal.is_weighted else int(np.argmin(goal.columns))]
        with self._within(allowed_s) as seconds_left:
            values = model.marginal_values(result.genomes[row].copy(), main.copy(), seconds_left)
            why = _OUT_OF_TIME if seconds_left() <= 0 else _UNSOLVED
        if model.marginal_columns and main[0] and not values:
            quantity = model.marginal_columns[0].rpartition(".")[2]
            return replace(result, notes=[f"The schedule has no {quantity}: {why}."])
        return result.with_columns(values)

    @contextmanager
    def _within(self, allowed_s: float) -> Iterator[Callable[[], float]]:
        """For a solver's work after the search. Gives the seconds that it has left."""
        seconds_left = lasting(allowed_s, self.interrupted)
        with threadpool_limits(1), phase(Phase.BOUND), deadline(seconds_left):
            yield seconds_left

    def _merged(self, states: Mapping[int, State]) -> Search:
        study = self.study
        state = State.merged(states, study.settings.algorithm.archive)
        return study.search(state)


def _no_worse_than_start(result: RunFindings, study: LoadedStudy) -> RunFindings:
    """The search may keep to stricter margins than the audit, and so lose by repairing a start."""
    if study.start is None or study.goal.size > 1:
        return result
    model, goal = study.model, study.goal
    given = RunFindings.of_outcome(study.spec, model, goal, model.replay(study.start.table), True)
    values = [[r.outcome.objectives[o.name] for o in model.objectives] for r in (given, result)]
    given_cost, found_cost = goal.costs(np.array(values))[:, 0]
    if not given.feasible or (result.feasible and is_as_good(found_cost, given_cost)):
        return result
    marginal = result.schedule.filter(list(model.marginal_columns))
    given = given.with_columns({name: marginal[name].to_numpy() for name in marginal.columns})
    keys = ("objectives", "metrics", "violations", "schedule", "front", "tables", "outcome")
    return replace(result, **{key: getattr(given, key) for key in keys})
