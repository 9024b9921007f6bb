"""The period to schedule, cut into steps."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta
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
MEAN_MONTH = timedelta(days=30.4375)
_LAST_END = datetime(2262, 1, 1)  # pandas counts nanoseconds no further
_UNITS_S = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), DAY_S),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 7 * DAY_S),
}


def _duration(value: object) -> timedelta:
    if isinstance(value, timedelta):
        return value
    match = re.fullmatch(r"\s*(\d{1,9}\.?\d*|\.\d+)\s*([a-z]+)\s*", str(value).lower())
    if not match or match[2] not in _UNITS_S:
        raise ValueError(f"{value!r} is not a duration; write one like 30s, 15min, 1h or 1d")
    seconds = float(match[1]) * _UNITS_S[match[2]]
    return timedelta(seconds=min(seconds, timedelta.max.days * DAY_S))


def _step(value: object) -> timedelta:
    text = str(value).strip().lower()
    if re.fullmatch(r"monthly|1\s*(mo|months?)", text):
        return MEAN_MONTH
    if re.fullmatch(r"[\d.]*\s*(mo|months?|y|yr|years?)", text):
        raise ValueError(f"{value!r} is not a step; for calendar months write 1mo")
    return _duration({"hourly": "1h", "daily": "1d", "weekly": "1w"}.get(text, value))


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


def instant_of(moment: datetime, zone: str | None) -> pd.Timestamp:
    """A time that the clock skips is taken as if it had not yet changed."""
    if zone is None:
        return pd.Timestamp(moment).tz_localize(None)
    if moment.tzinfo is None:
        moment = pd.Timestamp(moment).to_pydatetime().replace(tzinfo=ZoneInfo(zone), fold=0)
    return pd.Timestamp(moment.astimezone(UTC)).tz_convert(zone)


Duration = Annotated[timedelta, BeforeValidator(_duration), WithJsonSchema({"type": "string"})]
Step = Annotated[timedelta, BeforeValidator(_step), WithJsonSchema({"type": "string"})]
Moment = Annotated[datetime, BeforeValidator(_moment), WithJsonSchema({"type": "string"})]
Zone = Annotated[str, AfterValidator(_zone)]


class Horizon(Spec):
    """Steps of up to a day are equal in elapsed time; longer ones follow the local calendar."""

    start: Moment
    """The first step's start, on the local clock."""
    step: Step
    """The length of a step, such as `15min`, `1h` or `1d`; for a basin also `1w` or `1mo`."""
    steps: Annotated[int, Field(ge=1, le=MAX_STEPS)]
    """How many steps."""
    timezone: Zone | None = None
    """A zone such as `Europe/Berlin`. Without one the clock never changes."""

    def faults(self) -> Iterator[Fault]:
        start, span_s = self.instant(self.start), self.step_s * self.steps
        most_years = 200 if self.step_s >= DAY_S else 60
        if self.has_long_steps and self.step_s % DAY_S and not self.is_monthly:
            remedy = "use a step such as 1h or 1d, or for a basin 10d, 1w or 1mo"
            found = f"{self.step_h:g} h does not divide a day, and is not whole days"
            yield Fault(("step",), f"{found}; {remedy}")
        elif not self.has_long_steps and (self.step_s < 1 or DAY_S % self.step_s):
            yield self.undivided_day()
        elif span_s > most_years * 366 * DAY_S:
            yield Fault(("steps",), f"{self.steps} steps span over {most_years} years; use fewer")
        elif span_s > (_LAST_END - self.start.replace(tzinfo=None)).total_seconds():
            message = f"{self.steps} steps end after {_LAST_END.year - 1}"
            yield Fault(("steps",), f"{message}; use fewer, or start earlier")
        if pd.isna(start):
            message = f"clocks in {self.timezone} skip {self.start}; start an hour later"
            yield Fault(("start",), message)
        elif self.is_monthly and (start.day != 1 or start.time() != datetime.min.time()):
            remedy = f"with monthly steps, write one like {start:%Y-%m}-01"
            yield Fault(("start",), f"{self.start} is not the start of a month; {remedy}")

    def undivided_day(self) -> Fault:
        """For a step that must divide a day, and does not."""
        step = self.step_text if self.has_long_steps else f"{self.step_s:g} s"
        return Fault(
            ("step",), f"{step} does not divide a day; use one such as 15min, 1h, 3h or 1d"
        )

    @property
    def step_text(self) -> str:
        """Such as `15 min`, `1 h`, `10 days` or `1 month`."""
        if self.is_monthly:
            return "1 month"
        if self.has_long_steps:
            return "1 week" if self.step.days == 7 else f"{self.step.days} days"
        return f"{self.step_s / 60:g} min" if self.step_s % 3600 else f"{self.step_h:g} h"

    @property
    def step_s(self) -> float:
        return self.step.total_seconds()

    @property
    def step_h(self) -> float:
        return self.step_s / 3600

    @property
    def steps_per_day(self) -> int:
        return max(round(DAY_S / self.step_s), 1)

    @property
    def has_long_steps(self) -> bool:
        """Whether a step is longer than a day."""
        return self.step_s > DAY_S

    @property
    def is_monthly(self) -> bool:
        """Whether steps are calendar months. `step` is then the mean month."""
        return self.step == MEAN_MONTH

    @cached_property
    def lengths_s(self) -> Floats:
        """Each step's own length."""
        if not self.has_long_steps:
            return np.full(self.steps, self.step_s)
        return np.array((self.edges[1:] - self.times).total_seconds(), dtype=np.float64)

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
        start, count = self.instant(self.start), self.steps + 1
        if not self.has_long_steps:
            offsets = pd.to_timedelta(np.arange(count) * self.step_s, unit="s")
            return pd.DatetimeIndex(start + offsets)
        every = "MS" if self.is_monthly else f"{self.step.days}D"
        local = pd.date_range(start.tz_localize(None), periods=count, freq=every)
        first_pass = np.ones(count, dtype=np.bool_)
        return local.tz_localize(self.timezone, ambiguous=first_pass, nonexistent="shift_forward")

    @property
    def times(self) -> pd.DatetimeIndex:
        """Every step's start."""
        return self.edges[:-1]

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """The local clock in the middle of each step, which decides its day and month."""
        return pd.DatetimeIndex(self.times + (self.edges[1:] - self.times) / 2).tz_localize(None)

    def by_calendar(self, value_at: Callable[[pd.DatetimeIndex], Floats]) -> Floats:
        """A value a step, from one for each local time. A long step has the mean of its days."""
        if not self.has_long_steps:
            return value_at(self.clock)
        edges = self.edges.tz_localize(None)
        cuts = edges.union(pd.date_range(edges[0].ceil("D"), edges[-1], freq="D"))
        values, seconds = value_at(cuts[:-1]), np.asarray((cuts[1:] - cuts[:-1]).total_seconds())
        step = edges.searchsorted(cuts[:-1], side="right") - 1
        first = values[cuts.searchsorted(edges[:-1])]  # so that a steady value stays exact
        departure = np.bincount(step, (values - first[step]) * seconds)
        return np.asarray(first + departure / np.bincount(step, seconds))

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
        """Step starts as text, with their offsets if a change of the clock shifts them."""
        local = self.times.tz_localize(None)
        whole_minutes = self.step_s % 60 == 0 and self.start.second == 0
        if not self.has_long_steps and (local[1:] - local[:-1] != self.step).any():
            return [t.isoformat(" ", "minutes" if whole_minutes else "seconds") for t in self.times]
        text = np.datetime_as_string(local.to_numpy(), unit="m" if whole_minutes else "s")
        return [label.replace("T", " ") for label in text.tolist()]

    def share_between(self, start: datetime, end: datetime, steps: int | None = None) -> Floats:
        """The fraction of each step that lies between two times. `steps` may pass the horizon."""
        first, last = (self._steps_until(moment) for moment in (start, end))
        step = np.arange(steps or self.steps)
        return np.asarray(np.clip(np.minimum(step + 1, last) - np.maximum(step, first), 0, 1))

    def _steps_until(self, moment: datetime) -> float:
        instant = instant_of(moment, self.timezone)
        if not self.has_long_steps:
            return (instant - self.edges[0]).total_seconds() / self.step_s
        edges_s = self.edges[0].timestamp() + np.append(0, np.cumsum(self.lengths_s))
        return float(np.interp(instant.timestamp(), edges_s, np.arange(self.steps + 1)))
