"""Hours of the day in which something is allowed."""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import numpy as np
from pydantic import ValidationInfo

from evohydro.arrays import Flags
from evohydro.inputs.context import Context
from evohydro.inputs.horizon import DAY_S, Horizon
from evohydro.inputs.local_clock import clock_s
from evohydro.inputs.resolved import Resolved
from evohydro.inputs.schema import Spec

_WINDOW = re.compile(r"\s*(\d\d?):([0-5]\d)\s*[-–]\s*(\d\d?):([0-5]\d)\s*")
_MONDAY_S = 4 * DAY_S  # 1970 began on a Thursday


class WeekHours(Spec):
    weekday: str | list[str]
    """Spans such as `06:00-12:00`, for Monday to Friday; `[]` for never."""
    weekend: str | list[str]
    """The same for Saturday and Sunday."""


@dataclass(frozen=True, eq=False)
class Hours(Resolved):
    """A list such as `["06:00-12:00", "22:00-02:00"]`, or one for `weekday` and `weekend` each.

    A step is allowed if all of it lies within the windows.
    """

    forms = str | list[str] | WeekHours

    allowed: Flags

    @classmethod
    def resolve(cls, typed: object, info: ValidationInfo) -> Self:
        horizon = Context.of(info).horizon
        if not isinstance(typed, dict):
            typed = {"weekday": typed, "weekend": typed}
        if typed.keys() != {"weekday", "weekend"}:
            keys = ", ".join(map(str, typed))
            raise ValueError(f"the keys are {keys}; give weekday and weekend, with [] for never")
        week = np.concatenate([_minutes(typed["weekday"])] * 5 + [_minutes(typed["weekend"])] * 2)
        if horizon.step_s >= 7 * DAY_S:  # each step holds every minute of the week
            allowed = np.full(horizon.steps, week.all())
        else:
            allowed = _steps_within(week, horizon)
        if week.any() and not allowed.any() and horizon.steps >= 7 * horizon.steps_per_day:
            remedy = "widen the hours or shorten horizon.step"
            raise ValueError(f"no step of {horizon.step_h:g} h fits in these hours; {remedy}")
        return cls(allowed)


def _minutes(windows: object) -> Flags:
    """For each minute of a day, whether a window holds it."""
    inside = np.zeros(1440, dtype=np.bool_)
    for window in windows if isinstance(windows, list) else [windows]:
        match = _WINDOW.fullmatch(str(window))
        start, end = (int(match[i]) * 60 + int(match[i + 1]) if match else 0 for i in (1, 3))
        if start == end or start >= 1440 or end > 1440:
            raise ValueError(f"{window!r} is not a span of hours; write one like 06:00-24:00")
        inside[np.arange(start, end if end > start else end + 1440) % 1440] = True
    return inside


def _steps_within(week: Flags, horizon: Horizon) -> Flags:
    first_s = (clock_s(horizon.times) - _MONDAY_S) % (7 * DAY_S)
    # A step in which the clock changes ends earlier or later by the clock than its length says.
    ends_s = clock_s(horizon.edges[1:] - timedelta(seconds=1)) + 1
    end_s = first_s + np.maximum(ends_s - clock_s(horizon.times), 1)
    first, end = (first_s // 60).astype(np.int64), np.ceil(end_s / 60).astype(np.int64)
    barred_before = np.concatenate([[0], np.cumsum(~np.tile(week, 3))])
    return np.asarray(barred_before[end] == barred_before[first])
