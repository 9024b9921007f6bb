"""A bar on a terminal; in a log, a plain line every few seconds."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars

from evohydro.cli.display import terminal
from evohydro.outputs.wording import number, percent
from evohydro.search.state import Progress

_LOG_EVERY_S = 5.0
_STARTING = "Starting; a model's first run compiles its kernels"


class Reporter:
    def __init__(self, show: Callable[[float, float, str], None]) -> None:
        """`show` takes the share done, the seconds spent and a few words."""
        self._show, self._started = show, time.perf_counter()

    def search(self, now: Progress) -> None:
        self._show(now.share_done, now.seconds, _status(now))

    def sweep(self, done: int, total: int) -> None:
        seconds = time.perf_counter() - self._started
        self._show(done / total, seconds, f"{done:,} of {total:,} points")


@contextmanager
def reporter() -> Iterator[Reporter]:
    if not sys.stderr.isatty():
        yield Reporter(_log_lines())
        return
    columns = (
        bars.BarColumn(bar_width=20),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=terminal(stderr=True), transient=True) as bar:
        task = bar.add_task(_STARTING, total=None)
        yield Reporter(
            lambda share, _, text: bar.update(task, total=1.001, completed=share, description=text)
        )


def _log_lines() -> Callable[[float, float, str], None]:
    logged_at = -math.inf

    def log(_: float, seconds: float, text: str) -> None:
        nonlocal logged_at
        if seconds - logged_at >= _LOG_EVERY_S:
            logged_at = seconds
            print(f"{seconds:.1f} s, {text}", file=sys.stderr, flush=True)

    return log


def _status(now: Progress) -> str:
    if now.violation:
        found = "no feasible schedule yet"
    elif now.solutions > 1:
        found = f"{now.solutions:,} solutions on the front"
    else:
        found = ", ".join(f"{name} {number(value)}" for name, value in now.best.items())
        found += "" if now.gap is None else f", gap {percent(now.gap)}"
    return f"generation {now.generation}: {found}"
