"""A worker's side: it builds a run's runner once, from the files that it is sent."""

import platform
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from evohydro.errors import InputError
from evohydro.outputs.files import write_together
from evohydro.parallel.jobs import JobRunner

_MOST_KEPT = 3
"""Runs whose job runners a worker keeps, since several users may share a cluster."""
_kept: dict[str, tuple[JobRunner, tempfile.TemporaryDirectory[str]]] = {}
_building = threading.Lock()


def serve(
    digest: str,
    files: dict[str, bytes] | None,
    runner_in: Callable[[Path], JobRunner],
    method: str,
    arguments: tuple[Any, ...],
) -> Any:
    """None if this worker needs the files."""
    with _building:
        if digest not in _kept:
            if files is None:
                return None
            _kept[digest] = _built(files, runner_in)
        runner, _folder = _kept[digest] = _kept.pop(digest)
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    return getattr(runner, method)(*arguments)


def _built(
    files: dict[str, bytes], runner_in: Callable[[Path], JobRunner]
) -> tuple[JobRunner, tempfile.TemporaryDirectory[str]]:
    scratch = tempfile.TemporaryDirectory(prefix="evohydro-")
    try:
        write_together(folder := Path(scratch.name), files)
        runner = runner_in(folder)
    except InputError as error:
        raise InputError(*(f"on {platform.node()}: {each}" for each in error.messages)) from None
    if not runner.reads_files:
        scratch.cleanup()
    return runner, scratch
