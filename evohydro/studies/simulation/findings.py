"""How to tell of a schedule that was only played."""

from dataclasses import dataclass

from evohydro.outputs import wording
from evohydro.outputs.findings import ScheduleFindings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SimulationFindings(ScheduleFindings):
    anew_by = "run"
    stopped: str = "simulated"

    @property
    def aim(self) -> str:
        return f"A simulation {wording.when(self)}. Nothing was optimised."

    @property
    def effort(self) -> list[str]:
        return ["The schedule was played as it is, with no search."]
