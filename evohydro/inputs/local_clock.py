"""Matches a horizon with another period by the local clock, which may change in either."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.horizon import MAX_STEPS, Horizon, instant_of

BY_CLOCK = "the clock changes, so the file is matched to the horizon by the local time of day"
follows_clock = ContextVar("follows_clock", default=True)
_TICK = timedelta(milliseconds=1)
_EPOCH = datetime(1970, 1, 1)


@contextmanager
def as_release(release: object) -> Iterator[None]:
    """Read files as that release did, so that its run folders give the numbers that they hold."""
    token = follows_clock.set(release not in ("0.1.0", "0.2.0"))
    try:
        yield
    finally:
        follows_clock.reset(token)


def local_start(horizon: Horizon) -> pd.Timestamp:
    return horizon.edges[0].tz_localize(None)


def local_span(horizon: Horizon) -> timedelta:
    """A day of 23 or 25 hours counts as 24."""
    return (horizon.edges[-1] - _TICK).tz_localize(None) + _TICK - local_start(horizon)


def clock_s(times: pd.DatetimeIndex) -> Floats:
    """What the local clock shows, as seconds since 1970."""
    return np.array((times.tz_localize(None) - _EPOCH).total_seconds())


class OtherPeriod:
    """From one time to another, beside a horizon.

    A change of the clock shifts the steps of one against those of the other. So both are cut into
    *pieces* that divide the step and the change.
    """

    def __init__(self, horizon: Horizon, first: datetime, last: datetime) -> None:
        start, zone = instant_of(first, horizon.timezone), horizon.timezone
        end = instant_of(last - _TICK, zone) + _TICK
        shifts = [_shifts(start, end), _shifts(horizon.edges[0], horizon.edges[-1])]
        self.has_change = any(shifts)
        piece = _TICK * int(np.gcd.reduce([each // _TICK for each in (horizon.step, *shifts)]))
        if max(end - start, horizon.steps * horizon.step) > MAX_STEPS * piece:
            piece = horizon.step
        if (count := max(-((start - end) // piece), 1)) > MAX_STEPS:
            raise ValueError(
                f"these periods span over {MAX_STEPS:,} steps; take fewer or shorter ones"
            )
        self.pieces = cut(start, piece, count)
        """The period, as a horizon to read a series for."""
        own = cut(horizon.edges[0], piece, horizon.steps * (horizon.step // piece))
        self.middles_s = clock_s(own.clock).reshape(horizon.steps, -1)
        """The local clock in the horizon's pieces, a row a step."""
        self._starts_s = clock_s(self.pieces.clock) - self.pieces.step_s / 2
        self._ends_s = np.maximum.accumulate(self._starts_s) + self.pieces.step_s

    def means(self, values: Floats, wanted_s: Floats) -> Floats:
        """Of the pieces' `values` at each row of local times.

        A repeated time means its first pass, and a skipped one the piece before it.
        """
        piece = np.searchsorted(self._ends_s, wanted_s, "right").clip(max=len(values) - 1)
        found = values[(piece - (self._starts_s[piece] > wanted_s)).clip(0)]
        return np.asarray(found[:, 0] + (found - found[:, :1]).mean(axis=1))  # steady stays exact

    def from_time(self, values: Floats, moment: datetime) -> Floats:
        """A value for each step, as if the horizon began at this local time."""
        began_s = self.middles_s[0, 0] - self.pieces.step_s / 2
        return self.means(values, self.middles_s - began_s + (moment - _EPOCH).total_seconds())


def _shifts(start: pd.Timestamp, end: pd.Timestamp) -> timedelta:
    """The greatest common divisor of the clock's changes between two times."""
    if start.tz is None:
        return timedelta(0)
    days = pd.date_range(start, max(start, end - _TICK), periods=abs(end - start).days + 2)
    offsets = days.tz_localize(None) - days.tz_convert(None)
    return _TICK * int(np.gcd.reduce(np.asarray((offsets - offsets[0]) // _TICK)))


def cut(start: pd.Timestamp, step: timedelta, count: int) -> Horizon:
    """A horizon in the zone of `start`."""
    zone = str(start.tz) if start.tz else None
    moment = (start.tz_convert(UTC) if zone else start).to_pydatetime()
    return Horizon.model_construct(start=moment, step=step, steps=count, timezone=zone)
