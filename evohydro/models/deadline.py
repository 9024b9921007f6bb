"""The one clock for long work. Outside a search it never runs out.

The search sets a `deadline` round each call into a model, and gives a solver an `allowance` within
it. Work asks `seconds_to_deadline`, or counts its steps with `paced`.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from evohydro.phases import budget_clock

Countdown = Callable[[], float]
"""Returns the seconds that are left."""


def _unlimited() -> float:
    return math.inf


@dataclass
class Deadline:
    """The time limit in force, and whether it has cost anything."""

    seconds_left: Countdown
    has_cut_work: bool = False
    """Whether something was given up because it would not have ended in time."""


_deadline: ContextVar[Deadline | None] = ContextVar("deadline", default=None)
_allowance: ContextVar[Countdown] = ContextVar("allowance", default=_unlimited)


@contextmanager
def deadline(seconds_left: Countdown) -> Iterator[Deadline]:
    """Set the time limit for the calls made within this block."""
    token = _deadline.set(limit := Deadline(seconds_left))
    try:
        yield limit
    finally:
        _deadline.reset(token)


@contextmanager
def allowance(seconds_left: Countdown = _unlimited) -> Iterator[None]:
    """Set an earlier end. With none given, lift it: for work that is worth nothing half done."""
    token = _allowance.set(seconds_left)
    try:
        yield
    finally:
        _allowance.reset(token)


def countdown() -> Countdown:
    """`seconds_to_deadline` as it holds here, for a plug-in or another thread to ask."""
    limit, allowed = _deadline.get(), _allowance.get()
    return (lambda: min(limit.seconds_left(), allowed())) if limit else allowed


def seconds_to_deadline() -> float:
    """Infinite outside a search, and 0 once the run is interrupted."""
    return countdown()()


def lasting(seconds: float, interrupted: threading.Event) -> Countdown:
    """From now, unless the run is interrupted."""
    ends = budget_clock() + seconds
    return lambda: 0.0 if interrupted.is_set() else ends - budget_clock()


def share_of_time(share: float) -> Countdown:
    """Of the time that is now left."""
    ends = budget_clock() + share * seconds_to_deadline()
    return lambda: ends - budget_clock()


def note_cut_work() -> None:
    """Tell the search that more time would have given a better answer."""
    if limit := _deadline.get():
        limit.has_cut_work = True


def paced(count: int, needed: int = 1) -> Iterator[int]:
    """Counts steps of like length, and ends before one that would overrun.

    If fewer than `needed` steps are of no use, it ends as soon as that many will not fit.
    """
    started = budget_clock()
    for done in range(count):
        step_s = (budget_clock() - started) / max(done, 1)
        if seconds_to_deadline() <= (step_s * max(needed - done, 1) if done else 0.0):
            note_cut_work()
            return
        yield done
