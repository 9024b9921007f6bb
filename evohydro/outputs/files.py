"""Writing files so that each appears whole or not at all, and text stays text."""

import os
import shutil
import time
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import pandas as pd

from evohydro.errors import InputError

DRAFTS = ".*.evohydro-part"
DAMAGE = (
    *(OSError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error),
    *(ValueError, LookupError, TypeError, AttributeError),
)
"""What reading a damaged file can raise."""
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_RETRY_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_Answer = TypeVar("_Answer")


def write_whole(path: Path, content: bytes, old_as: Path | None = None) -> None:
    """`old_as` keeps the file that is replaced."""
    with _drafted({path: content}) as drafts:
        if old_as and path.exists():
            with _naming(path, old_as):
                _move(path, old_as)
        with _naming(path):
            _move(drafts[path], path)


def write_together(folder: Path, files: Mapping[str, bytes], remove: Iterable[str] = ()) -> None:
    """Removes, then writes, each in the order given. If any step fails, all are undone."""
    undo: list[tuple[Path, Path | None]] = []  # each path changed, and where its old content is
    with _drafted({folder / name: content for name, content in files.items()}) as drafts:
        try:
            for path in (folder / name for name in remove):
                if path.is_file():
                    with _naming(path):
                        _move(path, _beside(path, "old"))
                    undo.append((path, _beside(path, "old")))
            for path, draft in drafts.items():
                with _naming(path):
                    undo.append((path, _replace_keeping(draft, path)))
        except BaseException:
            for path, old in reversed(undo):
                with suppress(OSError):
                    _move(old, path) if old else path.unlink()
            raise
    _discard(old for _, old in undo if old)


def _replace_keeping(draft: Path, path: Path) -> Path | None:
    """The old file is copied and not moved, so that a kill never finds the name empty."""
    old = _beside(path, "old") if path.is_file() else None
    try:
        if old:
            patiently(lambda: shutil.copy2(path, old))
        _move(draft, path)
    except BaseException:
        _discard([old] if old else [])
        raise
    return old


def patiently(action: Callable[[], _Answer]) -> _Answer:
    """On Windows a virus scanner or a backup program may hold a file for a moment."""
    for pause_s in _RETRY_PAUSES_S:
        with suppress(PermissionError):
            return action()
        time.sleep(pause_s)
    return action()


def _move(source: Path, target: Path) -> None:
    patiently(lambda: source.replace(target))


@contextmanager
def _drafted(files: Mapping[Path, bytes]) -> Iterator[dict[Path, Path]]:
    drafts = {path: _beside(path, "new") for path in files}
    try:
        for path, content in files.items():
            with _naming(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                with drafts[path].open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
        yield drafts
    finally:
        _discard(drafts.values())


def _beside(path: Path, role: str) -> Path:
    return path.parent / DRAFTS.replace("*", f"{path.name}.{os.getpid()}.{role}")


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def _naming(*paths: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = (
            "close it in any program that has it open, check its permissions, and try again"
            if isinstance(error, PermissionError)
            else "free some space, or choose another place with --out"
        )
        place = " or ".join(map(str, paths))
        raise InputError(f"{place} cannot be written: {error.strerror}; {remedy}") from None


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Numbers keep every digit, so that a schedule read back plays the same."""
    safe = frame.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"]):
        safe[column] = safe[column].map(_as_text)
    text = safe.to_csv(index=False, lineterminator="\n")
    # Excel needs the mark to read accents, and other programs are happier without it.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def as_typed(cell: object) -> object:
    """Without the apostrophe that `csv_bytes` adds."""
    is_marked = isinstance(cell, str) and cell[:1] == "'" and cell[1:].startswith(_FORMULA_STARTS)
    return str(cell)[1:] if is_marked else cell


def _as_text(cell: object) -> object:
    """A spreadsheet would run `=1+1`; with an apostrophe before it, it shows it."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
