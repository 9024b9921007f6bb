"""Starting where an earlier run stood, or from a schedule that is already known."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from evohydro.api.reading import read
from evohydro.errors import InputError
from evohydro.inputs.faults import wrong_type
from evohydro.models.contract import is_as_good
from evohydro.outputs.result import Result
from evohydro.studies.study import Study, Target, load

Earlier: TypeAlias = str | os.PathLike[str] | Result
_STORAGE_KEYS = ("initial_level_m", "initial_volume_hm3")


def load_after(target: Target, options: Mapping[str, object], after: Earlier | None) -> Study:
    """With the earlier run's state as settings, which the user's own then override."""
    if after is None:
        return load(target, options)
    earlier, origin = _result_of(after)
    is_measured = {key: key.endswith(_STORAGE_KEYS) for key in options}
    study = load(target, {key: value for key, value in options.items() if not is_measured[key]})
    if study.model.spec_type is not earlier._model.spec_type:
        raise InputError(f"{origin}: it is not a {study.spec.model} run; name a run of this plant")
    state = earlier._model.state_after(earlier.schedule, _steps_until(study, earlier, origin))
    if state is None:
        remedy = "write the initial values into the problem file"
        raise InputError(f"{origin}: the {study.spec.model} model carries no state over; {remedy}")
    settings = {f"problem.{key}": value for key, value in state.items()}
    for key in filter(is_measured.get, options):  # a level takes a volume's place, and the reverse
        store = key.rpartition(".")[0]
        settings |= {k: None for name in _STORAGE_KEYS if (k := f"{store}.{name}") in settings}
    try:
        return load(target, {**settings, **options})
    except InputError as error:
        found = f"{origin}: its state does not fit this problem, for the reasons below"
        raise InputError(found, *error.messages) from None


def _result_of(after: object) -> tuple[Result, str]:
    if isinstance(after, Result):
        return after, "the run given as `after`"
    if not isinstance(after, str | os.PathLike):
        raise wrong_type("after", after, "a run folder's path or a Result")
    if not isinstance(found := read(after), Result):
        remedy = f"name one of its points, such as {Path(after, 'points', '1')}"
        raise InputError(f"--after {after}: this is a sweep; {remedy}")
    return found, f"--after {after}"


def _steps_until(study: Study, earlier: Result, origin: str) -> int:
    new, old = study.spec.horizon, earlier._model.horizon
    if new.step != old.step:
        found = f"its steps are {old.step_text}, and this problem's {new.step_text}"
        raise InputError(f"{origin}: {found}; give both the same horizon.step")
    steps = np.flatnonzero(old.edges[1:] == old.instant(new.edges[0].to_pydatetime()))
    if not steps.size:
        first, last = (f"{old.edges[index]:%Y-%m-%d %H:%M}" for index in (1, -1))
        remedy = f"set problem.horizon.start to the end of one of its steps, {first} to {last}"
        raise InputError(f"{origin}: it has no state at {new.labels[0]}; {remedy}")
    return int(steps[0]) + 1


def start_file(start_from: Earlier | pd.DataFrame | None) -> Path | pd.DataFrame | None:
    if isinstance(start_from, Result):
        start_from = start_from.schedule
    if isinstance(start_from, str | os.PathLike):
        path = Path(start_from).absolute()
        return path / "schedule.csv" if path.is_dir() else path
    if not isinstance(start_from, pd.DataFrame | None):
        raise wrong_type("start_from", start_from, "a path, a DataFrame or a Result")
    return start_from


def no_worse_than_start(result: Result, study: Study) -> Result:
    """The search may keep to stricter margins than the audit, and so lose by repairing a start."""
    if study._start is None or study.goal.size > 1:
        return result
    model, goal = study.model, study.goal
    given = Result.of_simulation(study.spec, model, goal, model.replay(study._start.table), True)
    values = [[r._outcome.objectives[o.name] for o in model.objectives] for r in (given, result)]
    given_cost, found_cost = goal.costs(np.array(values))[:, 0]
    if not given.feasible or (result.feasible and is_as_good(found_cost, given_cost)):
        return result
    marginal = result.schedule.filter(list(model.marginal_columns))
    given = given._with_columns({name: marginal[name].to_numpy() for name in marginal.columns})
    keys = ("objectives", "metrics", "violations", "schedule", "front", "tables", "_outcome")
    return replace(result, **{key: getattr(given, key) for key in keys})
