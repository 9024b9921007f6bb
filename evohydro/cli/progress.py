"""A bar on a terminal; in a log, a plain line every few seconds."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars

from evohydro.cli.display import terminal
from evohydro.outputs.wording import number, percent
from evohydro.search.loop import Progress

_LOG_EVERY_S = 5.0
_STARTING = "Starting; a model's first run compiles its kernels"


@contextmanager
def of_search() -> Iterator[Callable[[Progress], None]]:
    with _shown() as show:
        yield lambda now: show(now.share_done, now.seconds, _status(now))


@contextmanager
def of_sweep() -> Iterator[Callable[[int, int], None]]:
    started = time.perf_counter()
    with _shown() as show:
        yield lambda done, total: show(
            done / total, time.perf_counter() - started, f"{done:,} of {total:,} points"
        )


@contextmanager
def _shown() -> Iterator[Callable[[float, float, str], None]]:
    """Takes the share done, the seconds spent and a few words."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    columns = (
        bars.BarColumn(bar_width=20),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=terminal(stderr=True), transient=True) as bar:
        task = bar.add_task(_STARTING, total=None)
        yield lambda share, _, text: bar.update(
            task, total=1.001, completed=share, description=text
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
