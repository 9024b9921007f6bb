"""Writing files so that each appears whole or not at all, and text stays text."""

import os
from pathlib import Path

import pandas as pd

from evohydro.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        remedy = "free some space, close the file, or choose another place with --out"
        raise InputError(f"{path} cannot be written: {error.strerror}; {remedy}") from None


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
