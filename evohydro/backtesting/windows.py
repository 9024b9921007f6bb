"""Plans each window, and carries out its first part."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evohydro.backtesting.comparison import compared
from evohydro.backtesting.forecast import Forecast
from evohydro.backtesting.spans import Spans, Window
from evohydro.backtesting.subproblems import Subproblems
from evohydro.errors import InputError
from evohydro.inputs.tables import Table
from evohydro.models.contract import Model, Outcome, implements
from evohydro.outputs.result import BACKTEST, Result
from evohydro.search.loop import INTERRUPTED, Search
from evohydro.search.settings import Stop
from evohydro.studies.study import Study

Saved = dict[str, Any]
"""The rows of the table of `windows` so far, and the committed `steps` under their `columns`."""
_SLIPPED = (
    "An earlier release planned some windows, and let them slip when the clock changed; "
    "backtest anew to have them all follow the local clock."
)


class Backtest:
    def __init__(self, study: Study) -> None:
        if study.settings.backtest is None:
            remedy = "add one, such as backtest: {look_ahead: 72h, commit: 24h}"
            raise InputError(f"{study.name}: there is no backtest block; {remedy}")
        if study.goal.size > 1 or study.settings.repeats > 1:
            remedy = "give one objective or weights, and no repeats"
            raise InputError(f"{study.name}: a backtest carries out one plan; {remedy}")
        if not implements(study.model, "state_after"):
            found = f"the {study.spec.model} model carries no state from window to window"
            raise InputError(f"{study.name}: {found}; use `evohydro run`")
        if any(series.values.ndim > 1 for series in study._series.values()):
            remedy = "give the true prices as price_per_mwh, and a forecast under backtest"
            raise InputError(
                f"{study.name}: a backtest is paid on one truth, not on scenarios; {remedy}"
            )
        self._study, self._steps = study, study.spec.horizon.steps
        self._spans, self._forecast = Spans(study), Forecast(study)
        self._true, self._believed = Subproblems(study), Subproblems(self._forecast.believed)

    def finish(
        self,
        interrupted: threading.Event,
        saved: Saved | None = None,
        keep: Callable[[Saved], None] = lambda _: None,
        report: Callable[[int, int], None] = lambda *_: None,
    ) -> Result | None:
        """None if it was interrupted, since half a horizon is no schedule."""
        saved = saved or {"windows": [], "columns": [], "steps": []}
        windows, columns = list(saved["windows"]), list(saved["columns"])
        done = np.zeros((self._steps, len(columns)))
        done[: len(saved["steps"])] = np.reshape(
            saved["steps"], (len(saved["steps"]), len(columns))
        )
        due = self._spans.windows(len(saved["steps"]))
        for window in due:
            first, past = window.first, pd.DataFrame(done, columns=columns, copy=False)
            if (found := self._window(past, window, interrupted)) is None:
                return None
            row, schedule = found
            if not columns:
                columns, done = list(schedule), np.zeros((self._steps, schedule.shape[1]))
            done[first : first + len(schedule)] = schedule.reindex(columns=columns, fill_value=0)
            windows.append({"window": len(windows) + 1, **row})
            keep(
                {"windows": windows[:], "columns": columns, "steps": done[: first + len(schedule)]}
            )
            report(len(windows), len(saved["windows"]) + len(due))
        return self._result(pd.DataFrame(done, columns=columns), pd.DataFrame(windows), interrupted)

    def _window(
        self, past: pd.DataFrame, spans: Window, interrupted: threading.Event
    ) -> tuple[dict[str, object], pd.DataFrame] | None:
        first, until, _, last = spans
        window = self._believed.load(past, first, last, True, self._forecast.series(spans))
        is_default = window.settings.stop == Stop()
        search = Search(
            window.model.for_many_runs() if is_default else window.model,
            window.goal,
            window.settings,
        )
        if search.finish(interrupted) == INTERRUPTED:
            return None
        plan = window.model.outcome(search.tidied().state.archive.genomes[0].copy())
        broken = [*search.state.conflicts, *window.model.audit(plan.schedule)]
        truth = self._true.load(past, first, until, until == self._steps).model
        carried, correction = _carried_out(truth, plan.schedule[: until - first])
        name = self._study.goal.names[0]
        row = {
            "start": self._study.spec.horizon.labels[first],
            "feasible": not broken,
            f"planned_{name}": float(plan.objectives[name]),
            f"realised_{name}": float(carried.objectives[name]),
            **correction,
            "plan_breaks": str(broken[0]) if broken else "none",
        }
        return row, carried.schedule

    def _result(
        self, done: pd.DataFrame, windows: pd.DataFrame, interrupted: threading.Event
    ) -> Result | None:
        study = self._study
        outcome = study.model.replay(Table.from_frame(done, "the committed steps"))
        firsts = np.flatnonzero(np.isin(study.spec.horizon.labels, windows["start"].tolist()))
        if (found := compared(study, self._true, outcome, firsts, interrupted)) is None:
            return None
        counts = {
            "windows": len(windows),
            "infeasible_windows": (~windows["feasible"]).sum(),
            "corrected_windows": (windows["corrected_steps"] > 0).sum(),
        }
        metrics = {**found.metrics, **counts, **outcome.metrics}
        tables = {**outcome.tables, "windows": windows, **found.tables}
        outcome = replace(outcome, metrics=metrics, tables=tables)
        result = Result.of_simulation(study.spec, study.model, study.goal, outcome, False)
        notes = [*study.warnings, *study.notes, *self._forecast.notes, *outcome.warnings]
        if firsts.tolist() != [each.first for each in self._spans.windows()]:
            notes.append(_SLIPPED)
        return replace(result, stopped=BACKTEST, notes=notes)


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
