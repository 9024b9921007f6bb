"""A run folder, back as the result that wrote it."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from evohydro.api.sweeping import shown_figures
from evohydro.designing.results import read_design
from evohydro.designing.space import DesignSpace
from evohydro.errors import InputError
from evohydro.inputs.local_clock import as_release
from evohydro.outputs import stored
from evohydro.outputs.result import DESIGN_ENDINGS, Result
from evohydro.outputs.sweep import Sweep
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
        >>> evohydro.read("plain").objectives == written.objectives
        True
    """
    path = Path(folder)
    return read_with_study(path, stored.read_summary(path))[0]


def read_with_study(folder: Path, summary: dict[str, Any]) -> tuple[Result | Sweep, Study]:
    with as_release(release := summary["versions"].get("evohydro")):
        study = load(folder / "config.yaml", AS_FORMAT_1 if summary["format_version"] == 1 else {})
    if summary.get("stopped") in DESIGN_ENDINGS:
        return read_design(folder, summary, DesignSpace(study)), study
    if "points" not in summary:
        model, notes = study.model.as_in_release(release)
        result = stored.read_result(folder, summary, model, study.goal, study.settings.recommend)
        return replace(result, notes=[*result.notes, *notes]), study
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
