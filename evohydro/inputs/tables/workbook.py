"""A workbook's sheet as rows of cells."""

import io
import re
import zipfile
import zlib
from typing import IO, TYPE_CHECKING
from xml.etree.ElementTree import ParseError

from evohydro.errors import InputError, suggest
from evohydro.inputs.tables.cells import UNCALCULATED, Cell, cell_of, kind_of, spread
from evohydro.inputs.tables.formulas import column_number, uncalculated_cells
from evohydro.inputs.text import MAX_FILE_BYTES

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MAX_CELLS = 20_000_000
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb'[<:]c [^<>]{0,80}?\br="([A-Z]{1,7})(\d{1,12})"[^<>]{0,200}(?<!/)>')
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, KeyError, ParseError)


def read_sheet(data: bytes, name: str, sheet: str | int | None) -> tuple[str, list[list[Cell]]]:
    """The title and rows of the sheet named, or else of the only one that holds data."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if is_archive := data.startswith(b"PK"):
            _refuse_oversize(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        titles = shown if sheet is None else [_sheet_title(book.sheet_names, sheet, name)]
        grids = {title: _rows(book.get_sheet_by_name(title), name) for title in titles}
        for title in titles if is_archive else ():
            _mark_uncalculated(grids[title], data, title, name)
    except (CalamineError, *_DAMAGE):
        remedy = "unpack it if it is an archive, or save it again as .xlsx without a password"
        raise InputError(f"{name}: this is not a readable workbook; {remedy}") from None
    tables = [title for title, rows in grids.items() if _holds_data(rows)] or titles[:1]
    if len(tables) != 1:
        raise InputError(
            f"{name}: several sheets hold data; set `sheet` to one of: {', '.join(tables)}"
        )
    return tables[0], grids[tables[0]]


def _rows(sheet: "CalamineSheet", name: str) -> list[list[Cell]]:
    try:
        rows = sheet.to_python(skip_empty_area=False)
    except BaseException as error:  # Rust's panic is no Exception, and cannot be imported
        if not isinstance(error, OverflowError | ValueError) and "Panic" not in repr(type(error)):
            raise
        if sheet.height < 2:  # too short to be the table that is wanted
            return []
        raise InputError(
            f"{name}, sheet '{sheet.name}': a cell shown as a date or a time is far too large "
            "for one; correct it or its format, or set `sheet` to read another"
        ) from None
    return [[cell_of(value) for value in row] for row in rows]


def _mark_uncalculated(rows: list[list[Cell]], data: bytes, title: str, name: str) -> None:
    for row, column in uncalculated_cells(data, title):
        if (row + 1) * (column + 1) > MAX_CELLS:
            raise too_many_cells(name)
        rows.extend([] for _ in range(len(rows), row + 1))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = UNCALCULATED


def _holds_data(rows: list[list[Cell]]) -> bool:
    return sum(any(kind_of(cell) == "number" for cell in row) for row in spread(rows)) > 1


def _sheet_title(titles: list[str], sheet: str | int, name: str) -> str:
    alike = [title for title in titles if title.strip().casefold() == str(sheet).strip().casefold()]
    if alike:
        return alike[0]
    if isinstance(sheet, int) and 1 <= sheet <= len(titles):
        return titles[sheet - 1]
    raise InputError(f"{name}: there is no sheet '{sheet}'; {suggest(str(sheet), titles)}")


def _refuse_oversize(data: bytes, name: str) -> None:
    """A small workbook can unpack to a huge one, and a far stray cell fills all up to it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > 10 * MAX_FILE_BYTES:
            raise too_many_cells(name)
        for part in archive.namelist():
            with archive.open(part) as file:
                if _cells_spanned(file) > MAX_CELLS:
                    raise too_many_cells(name)


def _cells_spanned(sheet: IO[bytes]) -> int:
    """From the cells that hold something, since the size that a sheet declares may be wrong."""
    width, height, text = 0, 0, b""
    while width * height <= MAX_CELLS and (chunk := sheet.read(2**20)):
        text = text[-300:] + chunk
        if found := _FILLED_CELL.findall(text):
            for letters in {column for column, _ in found}:
                width = max(width, column_number(letters.decode()))
            height = max(height, *(int(row) for _, row in found))
    return width * height


def too_many_cells(name: str) -> InputError:
    return InputError(f"{name}: over {MAX_CELLS:,} cells; keep only the part that you need")
