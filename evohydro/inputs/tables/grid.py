"""A text file or a workbook as rows of cells."""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path

from evohydro.errors import InputError
from evohydro.inputs.tables.cells import Cell, kind_of, spread
from evohydro.inputs.tables.settings import TableFile
from evohydro.inputs.tables.workbook import MAX_CELLS, WORKBOOK_MARKS, read_sheet, too_many_cells
from evohydro.inputs.text import decode, read_bytes
from evohydro.inputs.units import parse_unit

MAX_LINES = 3_000_000
_COMMENT = re.compile(r'\s*"?(#(?![A-Z/0]+[!?]|N/?[AVD]\b|#+(?:[,;\t]|$))|//)')
_DECIMAL_COMMA = re.compile(r"\s*[-+−]?[\d. ]*\d(,\d+)?\s*|\s*[-+−]?\d{1,3}(,\d{3})+\.\d+\s*")
_BETWEEN_FIELDS = re.compile(r'"([^"]*)"|(\S+(?: \d\d?:\d\d\S*| [\[(]\S*[])])?)')


@dataclass(frozen=True)
class Grid:
    name: str
    rows: list[list[Cell]]
    lines: list[int]
    """Each row's line in the file, from 1."""
    separator: str = ""
    comments: dict[int, str] = field(default_factory=dict)
    """By line."""


def read_grid(path: Path, source: TableFile) -> Grid:
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MARKS):
        title, rows = read_sheet(data, str(path), source.sheet)
        return Grid(f"{path}, sheet '{title}'", rows, list(range(1, len(rows) + 1)))
    if source.sheet is not None:
        raise InputError(f"{path}: a text file has no sheet '{source.sheet}'; remove `sheet`")
    text = decode(data, str(path), source.encoding)
    if re.match(r'(<(!doctype|html|\?xml|table)|%PDF|\[?\s*\{\s*")', text.lstrip(), re.IGNORECASE):
        remedy = "download or save the data as CSV or .xlsx"
        raise InputError(f"{path}: this is a web page, XML, JSON or PDF, not a table; {remedy}")
    return _text_grid(text, str(path), source)


def _text_grid(text: str, name: str, source: TableFile) -> Grid:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{name}: over {MAX_LINES:,} lines; keep only the part that you need")
    numbered = dict(enumerate(text.split("\n"), start=1))
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', numbered[1], re.IGNORECASE)
    comments = {n: line for n, line in numbered.items() if _COMMENT.match(line)}
    skipped = comments.keys() | ({1} if declared else set())
    kept = {n: line for n, line in numbered.items() if line.strip() and n not in skipped}
    typed = source.separator or (declared[1] if declared else "")
    separator = {"tab": "\t", "space": " "}.get(typed, typed)
    separator = separator or _separator(list(kept.values()), source.decimal)
    if text.count(separator) > MAX_CELLS:
        raise too_many_cells(name)
    rows, lines = [], []
    try:
        for line, record in _records(kept, separator):
            rows.append(split(record, separator))
            lines.append(line)
    except csv.Error:
        raise InputError(f"{name}, line {line}: a field is too long; is this a table?") from None
    return Grid(name, rows, lines, separator, comments)


def _records(lines: dict[int, str], separator: str) -> list[tuple[int, str]]:
    """Joins the lines of a quoted field, such as a header with its unit on a second line."""
    opens = re.compile(rf'(^|{re.escape(separator)})"[^"]*$')
    records: list[tuple[int, str]] = []
    for number, line in lines.items():
        odd = line.count('"') % 2
        recent = range(max(len(records) - 4, 0), len(records))
        first = next((i for i in recent if records[i][1].count('"') % 2), None) if odd else None
        if first is not None and opens.search(records[first][1]) and not _holds_value(line):
            joined = " ".join([*(record for _, record in records[first:]), line])
            records[first:] = [(records[first][0], joined)]
        else:
            records.append((number, line))
    return records


def _holds_value(line: str) -> bool:
    return kind_of(re.split(r'[,;\t"]', line)[0]) in ("number", "time")


def split(line: str, separator: str) -> list[Cell]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _BETWEEN_FIELDS.findall(line)]
    if '"' not in line:
        return list(map(str.strip, line.split(separator)))
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [re.sub(r'^="(.*)"$', r"\1", c) if c[:1] == "=" else c.strip() for c in cells]


def _separator(lines: list[str], decimal: str | None) -> str:
    """The first that cuts most lines of data into fields. One column gets an unused character."""
    sample = [line[:2000] for line in spread(lines[len(lines) // 3 :]) if re.search(r"\d", line)]
    for separator in "\t;|, ":
        if separator == "," and _is_one_column(lines, decimal):
            break
        if separator == " " and 2 * sum(kind_of(s.strip()) != "text" for s in sample) > len(sample):
            break
        rows = [split(line, separator) for line in sample]
        cut = sum(len(row) > 1 and any(kind_of(c) != "text" for c in row if c) for row in rows)
        spaced = separator == "," and all(
            re.search(r"\d,\d+ +-?\d|:\d\d +-?\d+,\d", s) for s in sample
        )
        if 2 * cut >= max(len(sample), 1) and not spaced:
            return separator
    return "\x1f"


def _is_one_column(lines: list[str], decimal: str | None) -> bool:
    """Whether lines such as `1,5` hold one number each, not two."""
    first = next((i for i, line in enumerate(lines) if _DECIMAL_COMMA.fullmatch(line[:200])), None)
    if first is None:
        return False
    numbers = [line for line in spread(lines[first:]) if re.match(r"\s*[-+−]?\d", line)]
    if not all(_DECIMAL_COMMA.fullmatch(line[:200]) for line in numbers):
        return False
    if first == 0 or decimal == ",":
        return decimal == "," or not all("," in line for line in numbers)
    names = split(lines[first - 1][:2000], ",")
    return len(names) == 1 or (parse_unit(str(names[1])) is not None and len(str(names[1])) > 1)
