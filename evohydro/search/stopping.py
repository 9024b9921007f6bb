"""When a search ends."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

from evohydro.models.contract import Tuning
from evohydro.search.settings import Stop

_LEAST_PATIENCE, _MOST_PATIENCE = 0.35, 2.0
"""Multiples of a model's `stall`."""


@dataclass(frozen=True)
class Budget:
    generations: float
    seconds: float
    stall: float
    gap: float
    usual_gap: float | None = None

    @classmethod
    def of(cls, stop: Stop, tuning: Tuning) -> Self:
        """A budget in generations or time stands alone. Without one, the model's holds."""
        if stop.generations or stop.time:
            seconds = stop.time.total_seconds() if stop.time else math.inf
            gap = -math.inf if stop.gap is None else stop.gap
            return cls(stop.generations or math.inf, seconds, stop.stall or math.inf, gap)
        gap = tuning.tolerance if stop.gap is None else stop.gap
        usual_gap = None if stop.stall else tuning.usual_gap
        return cls(tuning.generations, tuning.time_s, stop.stall or tuning.stall, gap, usual_gap)

    def spent(self, generation: int, seconds: float, stalled: int, gap: float | None) -> str | None:
        """The limit that has been reached, if any."""
        if gap is not None and gap <= self.gap:
            return "gap"
        if generation >= self.generations:
            return "generations"
        if stalled >= self._patience(gap):
            return "stall"
        return "time" if seconds >= self.seconds else None

    def share_used(self, generation: int, seconds: float, stalled: int, gap: float | None) -> float:
        waited = stalled / self._patience(gap)
        return min(1.0, max(generation / self.generations, seconds / self.seconds, waited))

    def _patience(self, gap: float | None) -> float:
        """The generations without gain that are worth waiting for."""
        if gap is None or self.usual_gap is None:
            return self.stall
        return self.stall * min(max(gap / self.usual_gap, _LEAST_PATIENCE), _MOST_PATIENCE)


@contextmanager
def interruptions() -> Iterator[threading.Event]:
    """Ctrl-C or SIGTERM sets the event instead of ending the program. A second one ends it."""
    event = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield event
        return

    def note(*_: object) -> None:
        if event.is_set():
            raise KeyboardInterrupt
        event.set()

    previous = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield event
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
