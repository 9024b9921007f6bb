"""The period to schedule, cut into equal steps."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Annotated, cast
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from evohydro.arrays import Flags, Floats, Ints
from evohydro.errors import suggest
from evohydro.inputs.schema import Fault, Spec

MAX_STEPS = 1_000_000
DAY_S = 86_400
_UNITS_S = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), DAY_S),
}


def _duration(value: object) -> timedelta:
    if isinstance(value, timedelta):
        return value
    match = re.fullmatch(r"\s*(\d{1,9}\.?\d*|\.\d+)\s*([a-z]+)\s*", str(value).lower())
    if not match or match[2] not in _UNITS_S:
        raise ValueError(f"{value!r} is not a duration; write one like 30s, 15min, 1h or 1d")
    return timedelta(seconds=float(match[1]) * _UNITS_S[match[2]])


def _moment(value: object) -> datetime:
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        if text.endswith(" 24:00"):
            moment = datetime.fromisoformat(text.removesuffix(" 24:00")) + timedelta(days=1)
        else:
            moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{value!r} is not a time; write one like 2024-05-06 00:00") from None
    if not 1800 <= moment.year <= 2200:
        raise ValueError(f"the year {moment.year} is out of range; use 1800 to 2200")
    return moment


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        remedy = suggest(name, sorted(available_timezones()))
        remedy = remedy if remedy.endswith("?") else "use a name such as Europe/Berlin or UTC"
        raise ValueError(f"'{name}' is not a time zone; {remedy}") from None
    return name


Duration = Annotated[timedelta, BeforeValidator(_duration), WithJsonSchema({"type": "string"})]
Moment = Annotated[datetime, BeforeValidator(_moment), WithJsonSchema({"type": "string"})]
Zone = Annotated[str, AfterValidator(_zone)]


class Horizon(Spec):
    """Steps are equal in elapsed time; days and hours of the day follow the local clock."""

    start: Moment
    """The first step's start, on the local clock."""
    step: Duration
    """The length of a step, such as `15min`, `1h` or `1d`."""
    steps: Annotated[int, Field(ge=1, le=MAX_STEPS)]
    """How many steps."""
    timezone: Zone | None = None
    """A zone such as `Europe/Berlin`. Without one the clock never changes."""

    def faults(self) -> Iterator[Fault]:
        if self.step_s < 1 or DAY_S % self.step_s:
            remedy = "use one such as 15min, 1h, 3h or 1d"
            yield Fault(("step",), f"{self.step_s:g} s does not divide a day; {remedy}")
        elif self.step_s * self.steps > 60 * 366 * DAY_S:
            yield Fault(("steps",), f"{self.steps} steps span over 60 years; use fewer")
        if pd.isna(self.instant(self.start)):
            message = f"clocks in {self.timezone} skip {self.start}; start an hour later"
            yield Fault(("start",), message)

    @property
    def step_s(self) -> float:
        return self.step.total_seconds()

    @property
    def step_h(self) -> float:
        return self.step_s / 3600

    @property
    def steps_per_day(self) -> int:
        return round(DAY_S / self.step_s)

    def instant(self, moment: datetime) -> pd.Timestamp:
        """A typed time on this horizon's clock. A repeated hour means its first pass."""
        stamp = pd.Timestamp(moment)
        if stamp.tzinfo is None:
            local = stamp.tz_localize(self.timezone, ambiguous=True, nonexistent="NaT")
            return cast(pd.Timestamp, local)
        return stamp.tz_convert(self.timezone) if self.timezone else stamp.tz_localize(None)

    @cached_property
    def edges(self) -> pd.DatetimeIndex:
        """Every step's start, then the last one's end. Aware of the zone, if there is one."""
        offsets = pd.to_timedelta(np.arange(self.steps + 1) * self.step_s, unit="s")
        return pd.DatetimeIndex(self.instant(self.start) + offsets)

    @property
    def times(self) -> pd.DatetimeIndex:
        """Every step's start."""
        return self.edges[:-1]

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """The local clock in the middle of each step, which decides its day and month."""
        return (self.times + self.step / 2).tz_localize(None)

    @property
    def second_of_day(self) -> Floats:
        """How long after midnight each step's middle is, by the local clock."""
        return np.asarray((self.clock - self.clock.normalize()).total_seconds())

    @cached_property
    def day(self) -> Ints:
        """Each step's calendar day, counted from 0."""
        days = self.clock.to_numpy().astype("datetime64[D]").astype(np.int64)
        return np.asarray(days - days[0])

    @property
    def ends_day(self) -> Flags:
        """The last step of each calendar day, and of the horizon."""
        return np.append(np.diff(self.day) > 0, True)

    @cached_property
    def labels(self) -> list[str]:
        """Step starts as text, with their offsets if the clock changes within the horizon."""
        local = self.times.tz_localize(None)
        whole_minutes = self.step_s % 60 == 0 and self.start.second == 0
        if len(set(np.diff(local.to_numpy()))) > 1:
            return [t.isoformat(" ", "minutes" if whole_minutes else "seconds") for t in self.times]
        text = np.datetime_as_string(local.to_numpy(), unit="m" if whole_minutes else "s")
        return [label.replace("T", " ") for label in text.tolist()]

    def share_between(self, start: datetime, end: datetime) -> Floats:
        """The fraction of each step that lies between two times."""
        first, last = (self._steps_until(moment) for moment in (start, end))
        step = np.arange(self.steps)
        return np.asarray(np.clip(np.minimum(step + 1, last) - np.maximum(step, first), 0, 1))

    def _steps_until(self, moment: datetime) -> float:
        instant = self.instant(moment)
        if pd.isna(instant):  # in the hour that the clock skips
            instant = self.instant(moment + timedelta(hours=1))
        return (instant - self.edges[0]).total_seconds() / self.step_s
