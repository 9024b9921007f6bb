"""Files as text, whatever encoding they were saved in."""

import codecs
import os
import re
from itertools import pairwise
from pathlib import Path

from evohydro.errors import InputError, suggest

MAX_FILE_BYTES = 100_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030"]
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE_BYTES = 65_536


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe, which may never end
            data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; {_nearest_file(path)}") from None
    except OSError as error:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can itself raise)
            raise InputError(f"{path}: this is a folder; name a file in it") from None
        remedy = "check its permissions, and close it in other programs"
        raise InputError(f"{path}: cannot be read ({error.strerror}); {remedy}") from None
    except ValueError:
        raise InputError(
            f"{str(path)!r} is not a file name; retype it with / between folders"
        ) from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES / 1e6:g} MB"
        raise InputError(f"{path}: larger than {limit}; keep only the part that you need")
    return data


def read_text(path: Path) -> str:
    """The file's text, with `\\n` for every line end and no byte-order mark."""
    return decode(read_bytes(path), str(path))


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    data = data if encoding else _mended(data)
    encoding = encoding or _encoding_of(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{name}: '{encoding}' is not an encoding; use one like cp1252") from None
    except UnicodeError:
        raise InputError(f"{name}: this is not {encoding} text; save it as UTF-8") from None
    text = text.rstrip("\0\x1a")  # padding, and the end mark of old Windows programs
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file; save it as UTF-8 text")
    return (
        text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )


def _mended(data: bytes) -> bytes:
    """UTF-8 with a few Western bytes pasted in stays UTF-8, or all its accents would be spoilt."""
    if data.isascii() or b"\0" in data[:_SAMPLE_BYTES] or _fits(data, "utf-8"):
        return data
    text = data.decode("utf-8", "surrogateescape")
    strays = _STRAY.subn("", text)[1]
    if 2 * strays > len(text) - len(text.encode("ascii", "ignore")) - strays:
        return data
    return _STRAY.sub(lambda s: bytes([ord(s[0]) & 255]).decode("cp1252", "replace"), text).encode()


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = (data[start:_SAMPLE_BYTES:2].count(0) for start in (0, 1))
    if max(even, odd) > max(4 * min(even, odd), min(len(data), _SAMPLE_BYTES) / 4):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _fits(data, "utf-8") else _code_page(data)


def _code_page(data: bytes) -> str:
    """A few accents say little, so the commonest page is kept unless it makes a mess of them."""
    from charset_normalizer import from_bytes

    accented = b"\n".join(line for line in data.splitlines() if not line.isascii())
    sample = accented[:_SAMPLE_BYTES]
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    western = any("cp1252" in match.could_be_from_charset for match in matches)
    high_pairs = sum(a > 127 and b > 127 for a, b in pairwise(sample))
    other_alphabet = high_pairs > sum(byte > 127 for byte in sample) / 2
    if best is not None and (other_alphabet or not (western or _fits(data, "cp1252"))):
        return best.encoding
    return "cp1252" if _fits(data, "cp1252") else "latin-1"


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _nearest_file(path: Path) -> str:
    try:
        remedy = suggest(path.name, sorted(entry.name for entry in path.parent.iterdir()))
    except OSError:
        remedy = ""
    return remedy if remedy.endswith("?") else "paths are relative to the file that names them"
