"""What runs, simulations and backtests share: each schedules the plant as it is written."""

from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from evohydro.outputs import stored
from evohydro.outputs.checkpoint import SomeCheckpoint
from evohydro.outputs.findings import ScheduleFindings
from evohydro.studies.kind import Kind
from evohydro.studies.result import Result
from evohydro.studies.study import LoadedStudy


class ScheduleKind(Kind[SomeCheckpoint]):
    face = Result
    findings_type: ClassVar[type[ScheduleFindings]]

    def __init__(self, study: LoadedStudy) -> None:
        super().__init__(study.as_written())
        note = "This is the plant as written; `evohydro design` searches its design block."
        self.notes += [note] * bool(study.settings.design)

    @classmethod
    def read(cls, study: LoadedStudy, folder: Path, summary: dict[str, Any]) -> ScheduleFindings:
        model, notes = study.model.as_in_release(summary["versions"].get("evohydro"))
        rule = study.settings.recommend
        found = stored.read_solutions(cls.findings_type, folder, summary, model, study.goal, rule)
        return replace(found, notes=[*found.notes, *notes])

    def _noted(self, found: ScheduleFindings) -> ScheduleFindings:
        """With all that the user should know of the inputs and the outcome, too."""
        study = self.study
        said = [*study.warnings, *study.notes, *found.outcome.warnings, *found.notes, *self.notes]
        if study.settings.sweep:
            said.append("This is the run file's base case; `evohydro sweep` runs its grid.")
        return replace(found.warned_of(study.warnings), notes=said)
