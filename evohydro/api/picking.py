"""Choosing a solution from a finished run, and writing its schedule or design."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evohydro.api.common import saying_what_is_replaced
from evohydro.errors import InputError
from evohydro.inputs import yaml
from evohydro.inputs.document import with_files
from evohydro.models.audit import Violation
from evohydro.models.metric_objectives import bare_name
from evohydro.outputs import stored, wording
from evohydro.outputs.choose import Ranking, Weights, limited_name
from evohydro.outputs.files import csv_bytes, write_whole
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.ownership import read_manifest
from evohydro.outputs.solutions import totals_of
from evohydro.studies.face import behind
from evohydro.studies.kind import read_folder
from evohydro.studies.result import Result


@dataclass(frozen=True, eq=False)
class Choice:
    """The solution that `pick` chose.

    Examples:
        >>> result = evohydro.run("pangani-variable", generations=5)
        >>> choice = evohydro.pick(result, limits="pump_starts<=4")
        >>> choice.meets_limits, choice.violations
        (True, [])
        >>> choice.schedule.equals(result.schedule_of(choice.solution))
        True
    """

    solution: int
    """Its number on the front."""
    objectives: dict[str, float]
    """Its value of each objective."""
    schedule: pd.DataFrame
    """A row for each step, as in schedule.csv."""
    violations: list[Violation]
    """The plant's limits that it breaks, by a fresh audit."""
    meets_limits: bool
    """False if no solution is within the limits asked for. This one is then the nearest."""
    nearest: pd.DataFrame
    """Its row of the front, with any metrics named. Or the nearest few, if none is in limits."""
    design: dict[str, Any] = field(default_factory=dict)
    """From a design search: the value of each choice."""
    metrics: dict[str, float] = field(default_factory=dict)
    """Its other totals."""
    cash_flows: pd.DataFrame | None = None
    """From a design search with economics: a row for each year."""


def pick(
    run: Result | str | os.PathLike[str],
    *,
    weights: Mapping[str, float] | Sequence[float] | None = None,
    limits: Iterable[str] | str = (),
    knee: bool = False,
    solution: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Choice:
    """Choose from a Pareto front as the report does: by default the recommended solution.

    Args:
        run: A result, or its folder.
        weights: How much each objective or metric counts over its range on the front, by name;
            or a weight for each objective, in order.
        limits: Such as "pump_starts<=4", on objectives or metrics. With no weights, the run's
            own rule chooses within them.
        knee: Whether to take the knee of the objectives, whatever the bottom line says.
        solution: A number from the front, in place of weights and limits.
        out: A CSV file for the schedule; or, for a design, a problem file that ends in `.yaml`.

    Returns:
        The solution with its schedule, audited afresh.

    Examples:
        >>> result = evohydro.run("pangani-variable", generations=5)
        >>> evohydro.pick(result, limits="pump_starts<=4").objectives["pump_starts"] <= 4
        True
    """
    result = behind(run) if isinstance(run, Result) else read_folder(Path(run)).found.one_run()
    limits = [limits] if isinstance(limits, str) else list(limits)
    choice = chosen(result, weights, limits, knee, solution)
    if out is not None:
        write_choice(result, choice, Path(out))
    return choice


def chosen(
    result: ScheduleFindings,
    weights: Weights | None,
    limits: list[str],
    knee: bool,
    solution: int | None,
) -> Choice:
    if knee and (weights is not None or solution is not None):
        raise InputError("--knee means equal weights; leave out --weights and --solution")
    if solution is None and weights is None and not limits and not knee:
        ranking = Ranking(np.array([result.recommended - 1]), True)
    elif solution is None:
        ranking = result.ranked(weights, limits, knee)
    elif weights is not None or limits:
        raise InputError("--solution names one solution; leave out --weights and --limit")
    elif 1 <= solution <= len(result.front):
        ranking = Ranking(np.array([solution - 1]), True)
    else:
        raise InputError(f"--solution {solution}: the front has 1 to {len(result.front)}; take one")
    number, weighed = ranking.solutions[0], list(weights) if isinstance(weights, Mapping) else []
    for warning in wording.held_out_used([*weighed, *limits]):
        logging.getLogger("evohydro").warning(warning)
    named = [*map(bare_name, weighed), *map(limited_name, limits)]
    table = result.solutions if named else result.front
    rows = table[list(dict.fromkeys([*result.front, *named]))].iloc[np.array(ranking.solutions) - 1]
    outcome = result.outcome_of(number)
    totals = totals_of(outcome)
    return Choice(
        solution=number,
        objectives={name: float(rows[name].iloc[0]) for name in result.goal.names},
        schedule=result.schedule_of(number),
        violations=result.violations_of(number),
        meets_limits=ranking.meets_limits,
        nearest=rows.reset_index(drop=True),
        design=result.choices_of(number),
        metrics={name: float(totals[name]) for name in totals if name not in result.goal.names},
        cash_flows=result.cash_flows_of(number),
    )


def write_choice(result: ScheduleFindings, choice: Choice, path: Path, what: str = "") -> None:
    _refuse_own_file(result, path)
    if what == "cash flow table" and choice.cash_flows is not None:
        content = csv_bytes(choice.cash_flows)
    elif is_yaml(path) and (problem := result.problem_of(choice.solution)):
        content = _problem_file(problem, path.absolute().parent)
    else:
        content = result.schedule_csv(choice.schedule)
    with saying_what_is_replaced({path: content}):
        write_whole(path, content)


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def _problem_file(problem: dict[str, Any], folder: Path) -> bytes:
    def from_folder(path: str) -> str:
        is_near = Path(path).anchor == folder.anchor  # Windows has no path between drives
        return (
            Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
            if is_near
            else path
        )

    return yaml.dump(with_files("", problem, from_folder)).encode()


def _refuse_own_file(result: ScheduleFindings, path: Path) -> None:
    """Neither this run nor another may lose a file that it needs."""
    place = path.resolve()
    needed = [place.parent / name for name in read_manifest(place.parent)]
    if (folder := result.folder) and (folder / "summary.json").is_file():
        needed += [folder / str(name) for name in stored.read_summary(folder)["input_sha256"]]
    if place in {each.resolve() for each in needed}:
        raise InputError(f"--out {path}: is one of the run's own files; choose another name")
