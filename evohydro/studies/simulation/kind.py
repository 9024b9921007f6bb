"""Plays the user's schedule, or the model's plain rule, with no search."""

import os
from pathlib import Path

from evohydro.errors import InputError
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.outputs.findings import Findings, ScheduleFindings
from evohydro.parallel.jobs import Job, JobReport
from evohydro.studies.schedule_kind import ScheduleKind
from evohydro.studies.simulation.findings import SimulationFindings
from evohydro.studies.simulation.replay import replay


class SimulationKind(ScheduleKind[Checkpoint]):
    name, checkpoint_type, findings_type = "simulation", Checkpoint, SimulationFindings

    def play(
        self, schedule: object, out: str | os.PathLike[str] | None, overwrite: bool
    ) -> Findings:
        """In place of `start`: there is nothing to save, so Ctrl-C need not wait."""
        found = self._noted(self.finish(schedule))
        with self._new_folder(out, overwrite) as folder:
            return folder.write(self.name, found) if folder else found

    def finish(self, schedule: object = None) -> ScheduleFindings:
        spec, model, goal = self.study.spec, self.study.model, self.study.goal
        is_plain = schedule is None
        outcome, remarks = (model.plain_rule(), []) if is_plain else replay(model, schedule)
        self.notes += remarks
        return SimulationFindings.of_outcome(spec, model, goal, outcome, is_plain)

    def check_resume(self, folder: Path, stored: Checkpoint, generations: int | None) -> None:
        remedy = f"to optimise its problem, use `evohydro run {folder}`"
        raise InputError(f"{folder} holds a simulation, which has no search to resume; {remedy}")

    def solve_point(self, job: Job, seconds: float) -> tuple[JobReport, ScheduleFindings | None]:
        found = self.finish()
        return JobReport(job.number, found.stopped), found
