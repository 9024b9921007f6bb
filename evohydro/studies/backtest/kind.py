"""Plans each window, and carries out its first part."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import InputError
from evohydro.inputs.tables import Table
from evohydro.models.contract import Model, Outcome, implements
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.outputs.findings import ScheduleFindings
from evohydro.parallel.jobs import Job, JobReport
from evohydro.search.loop import INTERRUPTED, Search
from evohydro.search.settings import Stop
from evohydro.studies.backtest.comparison import compared
from evohydro.studies.backtest.findings import BacktestFindings
from evohydro.studies.backtest.forecast import Forecast
from evohydro.studies.backtest.spans import Spans, Window
from evohydro.studies.backtest.subproblems import Subproblems
from evohydro.studies.schedule_kind import ScheduleKind
from evohydro.studies.study import LoadedStudy

_SLIPPED = (
    "An earlier release planned some windows, and let them slip when the clock changed; "
    "backtest anew to have them all follow the local clock."
)


@dataclass
class BacktestCheckpoint(Checkpoint):
    section = "backtest"

    windows: list[dict[str, Any]] = field(default_factory=list)
    """The rows of their table so far."""
    columns: list[str] = field(default_factory=list)
    steps: Floats | list[list[float]] = field(default_factory=list)
    """Those that were carried out, under the `columns`."""


class BacktestKind(ScheduleKind[BacktestCheckpoint]):
    name, checkpoint_type, findings_type = "backtest", BacktestCheckpoint, BacktestFindings

    def __init__(self, study: LoadedStudy) -> None:
        super().__init__(study)
        study = self.study
        if study.settings.backtest is None:
            remedy = "add one, such as backtest: {look_ahead: 72h, commit: 24h}"
            raise InputError(f"{study.name}: there is no backtest block; {remedy}")
        if study.goal.size > 1 or study.settings.repeats > 1:
            remedy = "give one objective or weights, and no repeats"
            raise InputError(f"{study.name}: a backtest carries out one plan; {remedy}")
        if not implements(study.model, "state_after"):
            found = f"the {study.spec.model} model carries no state from window to window"
            raise InputError(f"{study.name}: {found}; use `evohydro run`")
        if any(series.values.ndim > 1 for series in study.given_series.values()):
            remedy = "give the true prices as price_per_mwh, and a forecast under backtest"
            raise InputError(
                f"{study.name}: a backtest is paid on one truth, not on scenarios; {remedy}"
            )
        self._steps = study.spec.horizon.steps
        self._spans, self._forecast = Spans(study), Forecast(study)
        self._true, self._believed = Subproblems(study), Subproblems(self._forecast.believed)

    def finish(self) -> ScheduleFindings:
        if (found := self._rolled()) is None:
            raise self._interruption()
        return found

    def solve_point(self, job: Job, seconds: float) -> tuple[JobReport, ScheduleFindings | None]:
        """It cannot pause, so it runs to its end."""
        found = self._rolled()
        return JobReport(job.number, found.stopped if found else INTERRUPTED), found

    def _rolled(self) -> ScheduleFindings | None:
        """None if it was interrupted, since half a horizon is no schedule."""
        saved = self.checkpoint
        windows, columns, count = list(saved.windows), list(saved.columns), len(saved.steps)
        done = np.zeros((self._steps, len(columns)))
        done[:count] = np.reshape(saved.steps, (count, len(columns)))
        due = self._spans.windows(count)
        for window in due:
            first, past = window.first, pd.DataFrame(done, columns=columns, copy=False)
            if (found := self._window(past, window)) is None:
                return None
            row, schedule = found
            if not columns:
                columns, done = list(schedule.columns), np.zeros((self._steps, schedule.shape[1]))
            done[first : first + len(schedule)] = schedule.reindex(columns=columns, fill_value=0)
            windows.append({"window": len(windows) + 1, **row})
            steps = done[: first + len(schedule)]
            self._keep(windows=windows[:], columns=columns, steps=steps)
            self._tell(len(windows), len(saved.windows) + len(due))
        return self._result(pd.DataFrame(done, columns=columns), pd.DataFrame(windows))

    def _window(
        self, past: pd.DataFrame, spans: Window
    ) -> tuple[dict[str, object], pd.DataFrame] | None:
        first, until, _, last = spans
        window = self._believed.load(past, first, last, True, self._forecast.series(spans))
        is_default = window.settings.stop == Stop()
        search = Search(
            window.model.for_many_runs() if is_default else window.model,
            window.goal,
            window.settings,
        )
        if search.finish(self.interrupted) == INTERRUPTED:
            return None
        plan = window.model.outcome(search.tidied().state.archive.genomes[0].copy())
        broken = [*search.state.conflicts, *window.model.audit(plan.schedule)]
        truth = self._true.load(past, first, until, until == self._steps).model
        carried, correction = _carried_out(truth, plan.schedule[: until - first])
        name = self.study.goal.names[0]
        row = {
            "start": self.study.spec.horizon.labels[first],
            "feasible": not broken,
            f"planned_{name}": float(plan.objectives[name]),
            f"realised_{name}": float(carried.objectives[name]),
            **correction,
            "plan_breaks": str(broken[0]) if broken else "none",
        }
        return row, carried.schedule

    def _result(self, done: pd.DataFrame, windows: pd.DataFrame) -> ScheduleFindings | None:
        study = self.study
        outcome = study.model.replay(Table.from_frame(done, "the committed steps"))
        firsts = np.flatnonzero(np.isin(study.spec.horizon.labels, windows["start"].tolist()))
        if (found := compared(study, self._true, outcome, firsts, self.interrupted)) is None:
            return None
        counts = {
            "windows": len(windows),
            "infeasible_windows": (~windows["feasible"]).sum(),
            "corrected_windows": (windows["corrected_steps"] > 0).sum(),
        }
        metrics = {**found.metrics, **counts, **outcome.metrics}
        tables = {**outcome.tables, "windows": windows, **found.tables}
        outcome = replace(outcome, metrics=metrics, tables=tables)
        result = BacktestFindings.of_outcome(study.spec, study.model, study.goal, outcome, False)
        notes = [*study.warnings, *study.notes, *self._forecast.notes, *outcome.warnings]
        if firsts.tolist() != [each.first for each in self._spans.windows()]:
            notes.append(_SLIPPED)
        return replace(result.warned_of(study.warnings), stopped="backtest", notes=notes)


def _carried_out(truth: Model, decisions: pd.DataFrame) -> tuple[Outcome, dict[str, object]]:
    """As they are if they keep every limit, and else as the model's repair corrects them."""
    table = Table.from_frame(decisions, "a window's plan")
    played = truth.replay(table)
    broken = truth.audit(played.schedule)
    if not broken or (genome := truth.genome_of(table)) is None:
        return played, {"corrected_steps": 0, "corrected_for": "none"}
    corrected = truth.outcome(genome)
    is_same = np.isclose(corrected.schedule, played.schedule, rtol=0, atol=1e-6, equal_nan=True)
    changed = int((~is_same.all(axis=1)).sum())
    return corrected, {"corrected_steps": changed, "corrected_for": str(broken[0])}
