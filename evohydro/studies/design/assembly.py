"""The findings of a search among designs, from their table and the folders of their runs."""

import math
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evohydro.arrays import Ints
from evohydro.inputs.context import locate
from evohydro.inputs.document import with_files
from evohydro.models.contract import BottomLine, Model, Outcome
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.ownership import POINTS
from evohydro.outputs.solutions import recommendation, totals_of
from evohydro.search.goal import Goal
from evohydro.studies.design.assumptions import assumptions, doubts
from evohydro.studies.design.economics import Appraisal
from evohydro.studies.design.findings import CASH_FLOWS, DesignFindings
from evohydro.studies.design.periods import combined
from evohydro.studies.design.space import DesignSpace
from evohydro.studies.design.spec import CAPITAL_COST, DESIGN_OBJECTIVES, NET_PRESENT_VALUE
from evohydro.studies.kind import read_folder
from evohydro.studies.study import load_study


def assembled(
    space: DesignSpace,
    place: Path,
    table: pd.DataFrame,
    designs: Ints,
    reference: int | None,
    recommended: int | None = None,
    **fields: Any,
) -> DesignFindings:
    """From all designs tried, those on offer in their order, and their runs under `place`."""
    study, names = space.study, [each.name for each in space.objectives]
    numbers = table.dropna(subset="solution").sort_values("solution")["design"].tolist()
    rows = table.set_index("design", drop=False)
    runs = {n: _runs(space, place, n) for n in {*numbers, *filter(None, [reference])}}
    figures = {
        n: combined(space, [run.objectives | run.metrics for run in own.values()])
        | {CAPITAL_COST: float(rows[CAPITAL_COST][n])}
        for n, own in runs.items()
    }
    cash_flows, against = [], None
    if reference:
        # Release 0.2.0 did not always offer the reference, but its parts had no lives of their own.
        levels = dict(zip(numbers, map(tuple, designs.tolist()), strict=True))
        appraisal = Appraisal(space, levels, pd.DataFrame(figures).T, reference)
        for number, merits in zip(figures, appraisal.totals().to_dict("records"), strict=True):
            figures[number] |= {str(name): value for name, value in merits.items()}
        cash_flows = list(map(appraisal.cash_flows, numbers))
        table = table.assign(reference=table["design"] == reference)
        against = {name: rows[name][[reference]].item() for name in space.levels}
    outcomes = [_outcome(space, runs[number], figures[number]) for number in numbers]
    solutions = pd.DataFrame(list(map(totals_of, outcomes))) + 0.0
    solutions = solutions.join(rows.loc[numbers, ["design", *space.levels]].reset_index(drop=True))
    solutions["solution"] = solutions.index + 1
    economics = [name for name in DESIGN_OBJECTIVES if name in space.results and name not in names]
    front = solutions[["solution", *names, *space.levels, *economics, "design"]]
    solutions = solutions[list(dict.fromkeys([*front, *solutions]))]

    model = _as_model(space, next(iter(runs[numbers[0]].values())).model, bool(reference))
    goal, rule = Goal.front(model, names), study.settings.recommend
    no_gain = 0.0 if reference else math.nan
    recommended = recommended or recommendation(solutions, model, goal, rule, no_gain).solutions[0]
    number, outcome = numbers[recommended - 1], outcomes[recommended - 1]
    first = next(iter(runs[number].values()))

    def problem_of(solution: int) -> dict[str, Any]:
        built = load_study(
            study, space.settings(tuple(designs[solution - 1].tolist()))
        ).problem_file
        return dict(with_files("", built.data, lambda typed: str(locate(typed, built.folder))))

    totals = totals_of(outcome)
    sentences = assumptions(space, against)
    if reference:
        sentences += doubts(space, figures[number], figures[reference])
    return DesignFindings(
        name=first.name,
        objectives={name: totals.pop(name) for name in names},
        metrics=totals,
        violations=[each for run in runs[number].values() for each in run.violations],
        conflicts=[each for run in runs[number].values() for each in run.conflicts],
        schedule=first.schedule,
        front=front,
        tables={"designs": table} | ({CASH_FLOWS: cash_flows[recommended - 1]} if against else {}),
        recommended=recommended,
        baseline={name: figures[reference][name] for name in names} if reference else None,
        notes=list(dict.fromkeys([*outcome.warnings, *study.notes, *fields.pop("notes")])),
        algorithm="nsga2",
        seed=study.settings.seed,
        evaluations=len(table),
        assumptions=sentences,
        model=model,
        goal=goal,
        outcome=outcome,
        genomes=designs.astype(np.float64),
        known_solutions=solutions,
        recommend=rule,
        plain_bottom_line=no_gain,
        choices=list(space.levels),
        runs=[runs[each] for each in numbers],
        outcomes=outcomes,
        cash_flows=cash_flows,
        problem_builder=problem_of,
        **fields,
    )


def _runs(space: DesignSpace, place: Path, number: int) -> dict[str, ScheduleFindings]:
    """A design's full runs, by period."""
    pairs = zip(space.periods, space.runs_of(number, True), strict=True)
    return {
        period.name: read_folder(place / POINTS / str(run)).found.one_run() for period, run in pairs
    }


def _outcome(
    space: DesignSpace, runs: dict[str, ScheduleFindings], figures: dict[str, float]
) -> Outcome:
    """The first period's schedule, with the figures and the warnings of all."""
    metrics = {k: v for k, v in figures.items() if k not in space.results and not math.isnan(v)}
    objectives = {name: figures.get(name, math.nan) for name in space.results}
    periods: dict[str, list[str]] = {}
    for period, run in runs.items():
        for warning in dict.fromkeys([*run.model.plausibility_warnings(), *run.notes]):
            periods.setdefault(warning, []).append(period)
    warnings = [
        warning if len(own) == len(runs) else f"In {' and '.join(own)}, {warning}"
        for warning, own in periods.items()
        if warning not in space.study.notes
    ]
    return Outcome(next(iter(runs.values())).outcome.schedule, objectives, metrics, {}, warnings)


def _as_model(space: DesignSpace, operated: Model, is_appraised: bool) -> Model:
    """Only to name, label and rank the results. The net present value decides, if there is one."""
    model = copy(operated)
    model.objectives, model.bottom_line = tuple(space.results.values()), None
    if is_appraised:
        model.bottom_line = BottomLine(space.results[NET_PRESENT_VALUE], tuple(space.results))
    vars(model)["baseline"] = space.reference_name  # otherwise the same for a whole class
    return model
