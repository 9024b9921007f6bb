"""Where each window begins and ends. Its spans are counted on the local clock."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np

from evohydro.errors import InputError
from evohydro.inputs.faults import Fault
from evohydro.inputs.horizon import DAY_S, Horizon
from evohydro.inputs.local_clock import clock_s
from evohydro.studies.study import LoadedStudy


class Window(NamedTuple):
    """Its first step, and the step before which each of its spans ends."""

    first: int
    committed: int
    known: int
    last: int


def block_error(study: LoadedStudy, place: tuple[str, ...], message: str) -> InputError:
    return study.run_file.error([Fault(("backtest", *place), message)])


def whole_steps(study: LoadedStudy, span: timedelta, *place: str) -> timedelta:
    horizon = study.spec.horizon
    if span % horizon.step:
        found = f"{span.total_seconds() / 3600:g} h is not a whole number of steps"
        raise block_error(study, place, f"{found}; give a multiple of {horizon.step_text}")
    return span


def is_on_clock(span: timedelta, horizon: Horizon) -> bool:
    """A shorter span is elapsed time, or a change of the clock could double it or leave nothing."""
    return span > max(horizon.step, timedelta(hours=1))


class Spans:
    """As a step belongs to the day of its middle, so it does to the span of its middle."""

    def __init__(self, study: LoadedStudy) -> None:
        spec, self._horizon = study.settings.backtest, study.spec.horizon
        assert spec
        self._commit, self._known_for, self._look_ahead = (
            whole_steps(study, getattr(spec, key) or timedelta(0), key)
            for key in ("commit", "known_for", "look_ahead")
        )
        self._middles_s = np.maximum.accumulate(clock_s(self._horizon.clock))
        self._starts_s = clock_s(self._horizon.times)
        start = self._horizon.edges[0]
        if (start - timedelta(seconds=1)).date() < start.date():  # the clock may skip midnight
            self._starts_s[0] -= self._starts_s[0] % DAY_S

    def windows(self, first: int = 0) -> list[Window]:
        """From this step on. If it is not where one is due, the first is cut short."""
        found = []
        while first < self._horizon.steps:
            due_s = self._starts_s[first]
            if is_on_clock(self._commit, self._horizon):
                middle_s = self._middles_s[first]
                due_s = middle_s - (middle_s - self._starts_s[0]) % self._commit.total_seconds()
            committed, known, last = (
                self._end(first, due_s, span)
                for span in (self._commit, self._known_for, self._look_ahead)
            )
            found.append(Window(first, committed, known, max(last, committed)))
            first = committed
        return found

    def _end(self, first: int, due_s: float, span: timedelta) -> int:
        if not is_on_clock(span, self._horizon):
            return min(first + span // self._horizon.step, self._horizon.steps)
        return max(int(np.searchsorted(self._middles_s, due_s + span.total_seconds())), first)
