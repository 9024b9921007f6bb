"""What was realised, beside perfect foresight and the plain rule, period by period."""

import threading
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from evohydro.arrays import Ints
from evohydro.inputs.tables import Table
from evohydro.models.contract import Outcome
from evohydro.search.loop import INTERRUPTED, Search
from evohydro.search.settings import Stop
from evohydro.studies.backtest.subproblems import Subproblems
from evohydro.studies.study import LoadedStudy

_MOST_PERIODS = 62
"""Two months of daily windows are compared one by one, and more by the calendar."""
_LONG_STEPS, _LONG_GENERATIONS = 2000, 1
"""A longer horizon gets only its warm start and local search, which leave little to gain."""


class Comparison(NamedTuple):
    metrics: dict[str, float]
    tables: dict[str, pd.DataFrame]


def compared(
    study: LoadedStudy,
    subproblems: Subproblems,
    realised: Outcome,
    window_starts: Ints,
    interrupted: threading.Event,
) -> Comparison | None:
    """None if it was interrupted. The periods are the windows' own, or months if those are many."""
    name, horizon, metrics = study.goal.names[0], study.spec.horizon, {}
    outcomes = {"realised": realised}
    if study.settings.backtest and study.settings.backtest.perfect_foresight:
        if (best := _with_foresight(study, realised, interrupted)) is None:
            return None
        outcomes["perfect_foresight"] = best
        metrics[f"perfect_foresight_{name}"] = best.objectives[name]
    outcomes["plain_rule"] = study.model.plain_rule()
    month = np.asarray(horizon.clock.strftime("%Y-%m"))
    firsts = np.unique(month, return_index=True)[1]
    if len(window_starts) <= _MOST_PERIODS:
        firsts = np.union1d(firsts, window_starts)
    edges = [*firsts.tolist(), horizon.steps]
    periods = pd.DataFrame({"month": month[firsts], "start": np.array(horizon.labels)[firsts]})
    for label, outcome in outcomes.items():
        values = np.array([_share(subproblems, outcome, name, *each) for each in pairwise(edges)])
        # Water valued by its energy is priced a little differently in each period.
        values[-1] += outcome.objectives[name] - values.sum()
        periods[f"{label}_{name}"] = values
    months = periods.drop(columns="start").groupby("month", as_index=False).sum()
    return Comparison(metrics, {"periods": periods.drop(columns="month"), "months": months})


def _share(subproblems: Subproblems, outcome: Outcome, name: str, first: int, last: int) -> float:
    model = subproblems.load(outcome.schedule, first, last, has_end=False).model
    rows = outcome.schedule[first:last].reset_index(drop=True)
    return model.replay(Table.from_frame(rows, "a period")).objectives[name]


def _with_foresight(
    study: LoadedStudy, realised: Outcome, interrupted: threading.Event
) -> Outcome | None:
    """It starts from what was realised, so that it cannot fall far behind that."""
    model, is_long = study.model, study.spec.horizon.steps > _LONG_STEPS
    changes = {"stop": Stop(generations=_LONG_GENERATIONS), "bound": False}
    settings = study.settings.model_copy(update=changes if is_long else {"stop": Stop()})
    start = model.genome_of(Table.from_frame(realised.schedule, "the committed steps"))
    search = Search(model, study.goal, settings, start=start)
    if search.finish(interrupted) == INTERRUPTED:
        return None
    return model.outcome(search.tidied().state.archive.genomes[0].copy())
