"""What this process is busy with, for a display to look up, and a clock that skips compiling."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum


class Phase(StrEnum):
    READING = "reading the problem"
    CONNECTING = "waiting for the cluster"
    LOADING = "loading the kernels"
    COMPILING = "compiling kernels"
    WARM_START = "solving for a warm start"
    SEARCH = "searching"
    POLISH = "polishing the best schedule"
    DIAGNOSIS = "looking for limits that conflict"
    BOUND = "proving the bound"
    WRITING = "auditing and writing the results"


_under_way: list[Phase] = []
_compiling: tuple[float, float | None] = (0.0, None)
"""The seconds that finished compilations took, and when the present one began."""


@contextmanager
def phase(which: Phase) -> Iterator[None]:
    _under_way.append(which)
    try:
        yield
    finally:
        _under_way.remove(which)


def current_phase() -> Phase | None:
    """The innermost. Any thread may ask."""
    if _compiling[1] is not None:
        return Phase.COMPILING
    return next(iter(_under_way[-1:]), None)


def set_compiling(is_compiling: bool) -> None:
    global _compiling
    now = time.perf_counter()
    spent_s, since = _compiling
    _compiling = spent_s + (0.0 if since is None else now - since), now if is_compiling else None


def budget_clock() -> float:
    """Seconds, which stand still while kernels compile: a first run gets the same search."""
    spent_s, since = _compiling
    return (time.perf_counter() if since is None else since) - spent_s
