"""A run folder, back as the result that wrote it."""

import io
import os
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evohydro.api.sweeping import shown_figures
from evohydro.arrays import Ints
from evohydro.designing.economics import assumptions
from evohydro.designing.space import DesignSpace
from evohydro.errors import InputError
from evohydro.inputs.context import locate
from evohydro.inputs.document import with_files
from evohydro.models.contract import Outcome
from evohydro.outputs import stored
from evohydro.outputs.choose import rank
from evohydro.outputs.design import DesignResult
from evohydro.outputs.ownership import POINTS
from evohydro.outputs.result import DESIGN_ENDINGS, Result
from evohydro.outputs.sweep import Sweep
from evohydro.search.design_spec import DESIGN_OBJECTIVES
from evohydro.search.goal import Goal
from evohydro.search.sweep_spec import cell
from evohydro.studies.study import Study, load

AS_FORMAT_1 = {"file_hints": False}
"""So that an old folder's data files give the numbers that it ran with."""


def read(folder: str | os.PathLike[str]) -> Result | Sweep:
    """Open the folder of a finished run, simulation, backtest, sweep or design search.

    Args:
        folder: The folder that holds summary.json, from this release or an earlier one.

    Returns:
        A `Sweep` for a sweep, and otherwise a `Result`.

    Examples:
        >>> written = evohydro.simulate("household-summer", out="plain")
        >>> schedule = evohydro.read("plain").schedule
    """
    path = Path(folder)
    return read_with_study(path, stored.read_summary(path))[0]


def read_with_study(folder: Path, summary: dict[str, Any]) -> tuple[Result | Sweep, Study]:
    study = load(folder / "config.yaml", AS_FORMAT_1 if summary["format_version"] == 1 else {})
    if summary.get("stopped") in DESIGN_ENDINGS:
        return _read_design(folder, summary, DesignSpace(study)), study
    if "points" not in summary:
        return stored.read_result(
            folder, summary, study.model, study.goal, study.settings.recommend
        ), study
    if (spec := study.settings.sweep) is None:
        raise InputError(f"{folder / 'config.yaml'} has lost its `sweep` block; restore it")
    texts = [k for k, values in spec.vary.items() if all(isinstance(cell(v), str) for v in values)]
    with stored.reading(folder / "sweep.csv"):
        table = stored.read_frame(
            folder / "sweep.csv", dict.fromkeys(["case", "message", *texts], str)
        )
        table["message"] = table["message"].fillna("")
        shown = shown_figures(study, spec)
        if lost := {"status", *spec.vary, *(figure.name for figure in shown)} - set(table):
            raise ValueError(f"it has no column {lost.pop()}")
    with stored.reading(folder / "summary.json"):
        notes = list(summary.get("notes", []))
        return Sweep(summary["name"], table, spec, shown, summary["seconds"], folder, notes), study


def _read_design(folder: Path, summary: dict[str, Any], space: DesignSpace) -> DesignResult:
    texts = [name for name, choice in space.spec.choose.items() if not choice.is_numeric]
    with stored.reading(folder / "designs.csv"):
        table = stored.read_frame(folder / "designs.csv", dict.fromkeys(["message", *texts], str))
        table = table.fillna({"message": ""}).astype({"solution": "Int64"})
        with np.load(io.BytesIO((folder / "solutions.npz").read_bytes())) as arrays:
            designs = arrays["genomes"].astype(np.int64)
        if not ((designs >= 0) & (designs < space.sizes)).all():
            raise ValueError("solutions.npz does not fit config.yaml")
        named = table["design"][table["reference"]].tolist() if "reference" in table else []
        return design_result(
            space,
            folder,
            table,
            designs,
            next(iter(named), None),
            history=stored.read_frame(folder / "history.csv"),
            folder=folder,
            **{key: summary[key] for key in ("stopped", "seconds", "notes")},
        )


def design_result(
    space: DesignSpace,
    place: Path,
    table: pd.DataFrame,
    designs: Ints,
    reference: int | None,
    **fields: Any,
) -> DesignResult:
    """From all designs tried, those of the front in its order, and their runs under `place`."""
    study, names = space.study, [each.name for each in space.objectives]
    economics = [name for name in DESIGN_OBJECTIVES if name in table and name not in names]
    rows = table.dropna(subset="solution").sort_values("solution").reset_index(drop=True)
    front = rows[["solution", *names, *space.levels, *economics, "design"]].astype(
        {"solution": int}
    )
    runs = [
        {
            period.name: _point(place / POINTS / str(run))
            for period, run in zip(space.periods, space.runs_of(number, True), strict=True)
        }
        for number in rows["design"]
    ]
    outcomes = [
        _mean_outcome(space, own, row)
        for own, row in zip(runs, rows.to_dict("records"), strict=True)
    ]
    front = front.assign(**{name: [each.objectives[name] for each in outcomes] for name in names})
    chosen = rank(front, space.objectives).solutions[0] - 1 if len(front) > 1 else 0
    first, outcome = next(iter(runs[chosen].values())), outcomes[chosen]
    model = copy(first._model)  # only to name and label the results
    model.objectives = tuple(space.results.values())
    named = None
    if reference:
        table = table.assign(reference=table["design"] == reference)
        record = table[table["reference"]][list(space.levels)].to_dict("records")[0]
        named = {str(name): value for name, value in record.items()}

    def problem_of(solution: int) -> dict[str, Any]:
        built = load(study, space.settings(tuple(designs[solution - 1].tolist())))._problem
        return dict(with_files("", built.data, lambda typed: str(locate(typed, built.folder))))

    totals = {**outcome.objectives, **outcome.metrics}
    notes = dict.fromkeys([*study.warnings, *study.notes, *fields.pop("notes")])
    return DesignResult(
        name=first.name,
        objectives={name: totals.pop(name) for name in names},
        metrics=totals,
        violations=[each for run in runs[chosen].values() for each in run.violations],
        conflicts=[each for run in runs[chosen].values() for each in run.conflicts],
        schedule=first.schedule,
        front=front,
        tables={"designs": table},
        recommended=chosen + 1,
        notes=list(notes),
        algorithm="nsga2",
        seed=study.settings.seed,
        evaluations=len(table),
        assumptions=assumptions(space, named),
        _model=model,
        _goal=Goal.front(model, names),
        _outcome=outcome,
        _genomes=designs.astype(np.float64),
        _choices=list(space.levels),
        _runs=runs,
        _outcomes=outcomes,
        _problem_of=problem_of,
        **fields,
    )


def _point(folder: Path) -> Result:
    found = read(folder)
    assert isinstance(found, Result)
    return found


def _mean_outcome(space: DesignSpace, runs: dict[str, Result], row: dict[Any, Any]) -> Outcome:
    """The first period's schedule, with the figures of all."""
    figures = pd.DataFrame([run.objectives | run.metrics for run in runs.values()]).dropna(axis=1)
    means = {str(name): float(space.shares @ figures[name]) for name in figures}
    objectives = {name: float(means.pop(name, row[name])) for name in space.results}
    return Outcome(next(iter(runs.values()))._outcome.schedule, objectives, means)
