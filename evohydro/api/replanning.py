"""Starting where an earlier run stood, or from a schedule that is already known."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from evohydro.api.loading import Target
from evohydro.errors import InputError
from evohydro.inputs.faults import wrong_type
from evohydro.outputs.findings import ScheduleFindings
from evohydro.studies.face import behind
from evohydro.studies.kind import read_folder
from evohydro.studies.result import Result
from evohydro.studies.study import LoadedStudy, load_study

Earlier: TypeAlias = str | os.PathLike[str] | Result
_STORAGE_KEYS = ("initial_level_m", "initial_volume_hm3")


def load_after(target: Target, options: Mapping[str, object], after: Earlier | None) -> LoadedStudy:
    """With the earlier run's state as settings, which the user's own then override."""
    if after is None:
        return load_study(target, options)
    earlier, origin = _result_of(after)
    is_measured = {key: key.endswith(_STORAGE_KEYS) for key in options}
    study = load_study(
        target, {key: value for key, value in options.items() if not is_measured[key]}
    )
    if study.model.spec_type is not earlier.model.spec_type:
        raise InputError(f"{origin}: it is not a {study.spec.model} run; name a run of this plant")
    state = earlier.model.state_after(earlier.schedule, _steps_until(study, earlier, origin))
    if state is None:
        remedy = "write the initial values into the problem file"
        raise InputError(f"{origin}: the {study.spec.model} model carries no state over; {remedy}")
    settings = {f"problem.{key}": value for key, value in state.items()}
    for key in filter(is_measured.get, options):  # a level takes a volume's place, and the reverse
        store = key.rpartition(".")[0]
        settings |= {k: None for name in _STORAGE_KEYS if (k := f"{store}.{name}") in settings}
    try:
        return load_study(target, {**settings, **options})
    except InputError as error:
        found = f"{origin}: its state does not fit this problem, for the reasons below"
        raise InputError(found, *error.messages) from None


def _result_of(after: object) -> tuple[ScheduleFindings, str]:
    if isinstance(after, Result):
        return behind(after), "the run given as `after`"
    if not isinstance(after, str | os.PathLike):
        raise wrong_type("after", after, "a run folder's path or a Result")
    return read_folder(Path(after)).found.one_run("--after"), f"--after {after}"


def _steps_until(study: LoadedStudy, earlier: ScheduleFindings, origin: str) -> int:
    new, old = study.spec.horizon, earlier.model.horizon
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
