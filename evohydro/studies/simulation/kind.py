"""Plays the user's schedule, or the model's plain rule, with no search."""

import os
import threading
from pathlib import Path

from evohydro.errors import InputError
from evohydro.outputs import wording
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.outputs.findings import Findings, ScheduleFindings
from evohydro.parallel.jobs import Job, JobReport
from evohydro.studies.kind import Sitting
from evohydro.studies.schedule_kind import ScheduleKind
from evohydro.studies.simulation.replay import replay


class SimulationFindings(ScheduleFindings):
    anew_by = "run"

    @property
    def aim(self) -> str:
        return f"A simulation {wording.when(self)}. Nothing was optimised."

    @property
    def effort(self) -> list[str]:
        return ["The schedule was played as it is, with no search."]


class SimulationKind(ScheduleKind[Checkpoint]):
    name, checkpoint_type, findings_type = "simulation", Checkpoint, SimulationFindings

    def play(
        self, schedule: object, out: str | os.PathLike[str] | None, overwrite: bool
    ) -> Findings:
        """In place of `start`: there is nothing to save, so Ctrl-C need not wait."""
        found = self._noted(*self._played(schedule))
        with self._new_folder(out, overwrite) as folder:
            return folder.write(self.name, found) if folder else found

    def finish(self, sitting: Sitting[Checkpoint]) -> Findings:
        return self._noted(*self._played(None))

    def check_resume(self, folder: Path, stored: Checkpoint, generations: int | None) -> None:
        remedy = f"to optimise its problem, use `evohydro run {folder}`"
        raise InputError(f"{folder} holds a simulation, which has no search to resume; {remedy}")

    def solve_point(
        self, job: Job, seconds: float, interrupted: threading.Event
    ) -> tuple[JobReport, ScheduleFindings | None]:
        found, _ = self._played(None)
        return JobReport(job.number, found.stopped), found

    def _played(self, schedule: object) -> tuple[ScheduleFindings, list[str]]:
        spec, model, is_plain = self.study.spec, self.study.model, schedule is None
        outcome, notes = (model.plain_rule(), []) if is_plain else replay(model, schedule)
        found = SimulationFindings.of_outcome(
            spec, model, self.study.goal, outcome, is_plain, stopped="simulated"
        )
        return found, notes
