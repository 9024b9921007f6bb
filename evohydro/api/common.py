"""What the commands share: their options, and a word on files that they replace."""

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from evohydro.inputs.faults import wrong_type
from evohydro.outputs.ownership import holds
from evohydro.studies.study import checked_overrides

_log = logging.getLogger("evohydro")  # with no handler, Python prints a warning to stderr


def with_options(
    overrides: Mapping[str, object] | None,
    *,
    seed: int | None = None,
    repeats: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    start_from: object = None,
) -> dict[str, object]:
    """The overrides, and then the named options, which so win whatever block is set beside them.

    A budget or a start takes the place of the file's whole block, and the overrides add to it.
    """
    if time is not None and str(time).replace(".", "", 1).isdigit():
        time = f"{time}s"
    options = {
        "seed": seed,
        "repeats": repeats,
        "parallel.workers": workers,
        "parallel.scheduler": scheduler,
        "stop.time": time,
        "stop.generations": generations,
        "start_from.file": start_from,
    }
    given = {key: value for key, value in options.items() if value is not None}
    rest = {key: value for key, value in checked_overrides(overrides).items() if key not in given}
    replaced = {key.partition(".")[0] for key in given} - rest.keys()
    return {block: {} for block in ("stop", "start_from") if block in replaced} | rest | given


def check_out(out: object) -> None:
    if not isinstance(out, str | os.PathLike | None):
        raise wrong_type("out", out, "a folder's path")


@contextmanager
def saying_what_is_replaced(files: Mapping[Path, bytes]) -> Iterator[None]:
    """Round the writing of these files. Nothing is said if that fails."""
    changed = [path for path in files if os.path.lexists(path) and not holds(path, files[path])]
    yield
    for path in changed:
        _log.warning("Replaced the file that was at %s.", path)
