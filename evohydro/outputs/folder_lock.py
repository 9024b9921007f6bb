"""Taking a folder for one run, before the search, so that one that will not do costs no time."""

import logging
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from evohydro.errors import InputError
from evohydro.outputs.files import DRAFTS

_log = logging.getLogger("evohydro")
_LOCK = ".evohydro.lock"
_REPORT_BYTES = 2_500_000
"""About the least that a report takes, most of it the drawing library."""
_MOST_TRIED_BYTES = 20_000_000
"""A trial file for a quota is no larger, so that writing it delays no run."""


@contextmanager
def claimed(path: Path, needed_bytes: int, overwrite: bool) -> Iterator[None]:
    """An empty folder, or one whose earlier run may go."""
    with _writing(path):
        path.mkdir(parents=True, exist_ok=True)
    with locked(path):
        with _writing(path):
            if not overwrite and any(entry.name != _LOCK for entry in path.iterdir()):
                remedy = "choose another --out, add --overwrite, or go on with `evohydro resume`"
                raise InputError(f"{path} is not empty; {remedy}")
            require_room(path, needed_bytes)
        yield


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system frees the lock however its process ends, so none is ever stale."""
    lock = filelock.FileLock(path / _LOCK)
    with _writing(path):
        try:
            if _has_locks(path):
                lock.acquire(timeout=0)
            else:
                _log.warning(
                    "%s is on a file system without locks. Start no other run in it until this "
                    "one ends, since nothing would stop that.",
                    path,
                )
        except filelock.Timeout:
            remedy = "wait for it to end, or choose another folder"
            raise InputError(f"{path} is in use by another run; {remedy}") from None
    try:
        for place in ("", "inputs/", "points/*/", "points/*/inputs/"):
            for draft in path.glob(place + DRAFTS):
                with suppress(OSError):
                    draft.unlink()
        yield
    finally:
        with suppress(OSError):
            (path / _LOCK).unlink()
        lock.release()


def _has_locks(path: Path) -> bool:
    """Many a network drive has none. We try a file that nobody else can hold.

    By its version, filelock would there fail, take the folder to be in use, or make a lock that
    outlives a killed run.
    """
    with tempfile.TemporaryFile(dir=path) as trial:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(trial.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(trial, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def require_room(path: Path, needed_bytes: int) -> None:
    """It writes as well as asks, because a quota does not show in the free space."""
    needed_bytes += _REPORT_BYTES
    with _writing(path):
        if (free := shutil.disk_usage(path).free) < needed_bytes:
            sizes = f"{free / 1e6:,.1f} MB free, and the run needs {needed_bytes / 1e6:,.1f} MB"
            raise InputError(f"{path} has {sizes}; free some space, or choose another --out")
        with tempfile.TemporaryFile(dir=path) as trial:
            trial.write(bytes(min(needed_bytes, _MOST_TRIED_BYTES)))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "check its permissions and free space, or choose another --out"
        raise InputError(f"{path} cannot be written: {error.strerror}; {remedy}") from None
