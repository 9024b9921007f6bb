"""Writing files so that each appears whole or not at all, and text stays text."""

import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from evohydro.errors import InputError

DRAFTS = ".*.part"
DAMAGE = (
    *(OSError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error),
    *(ValueError, LookupError, TypeError, AttributeError),
)
"""What reading a damaged file can raise."""
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_whole(path: Path, content: bytes, old_as: Path | None = None) -> None:
    """`old_as` keeps the file that is replaced."""
    with _drafted({path: content}) as drafts:
        if old_as and path.exists():
            path.replace(old_as)
        drafts[path].replace(path)


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """Nothing is replaced until all are on the disk, so a full disk leaves the old set whole."""
    with _drafted({folder / name: content for name, content in files.items()}) as drafts:
        for path, draft in drafts.items():
            draft.replace(path)


@contextmanager
def _drafted(files: Mapping[Path, bytes]) -> Iterator[dict[Path, Path]]:
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in files}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with drafts[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        yield drafts
    except OSError as error:
        place = error.filename2 or path
        remedy = "free some space, close the file, or choose another place with --out"
        raise InputError(f"{place} cannot be written: {error.strerror}; {remedy}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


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
