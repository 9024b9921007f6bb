"""Finds the formulas of an .xlsx workbook that no spreadsheet program has calculated.

A script that writes a formula stores no result with it, or else stores 0 and asks for a
calculation on opening. The workbook reader shows neither, so the XML is read here.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree

Position = tuple[int, int]
"""A row and a column, from 0."""

_FORMULA = re.compile(rb"<(\w+:)?f[ />]")
_ADDRESS = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})")


def uncalculated_cells(data: bytes, title: str) -> Iterator[Position]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        sheet = archive.read(_sheet_part(archive, book, title))
    if not _FORMULA.search(sheet):
        return
    settings = book.iterfind("{*}calcPr")
    is_pending = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)
    formulas = list(_formulas(sheet))
    # A script that supplies its own results does so down a column, and some may truly be 0.
    supplied = {first[1] for first, _, result in formulas if result not in (None, "0")}
    for first, last, result in formulas:
        if result is None or (is_pending and result == "0" and first[1] not in supplied):
            yield from product(range(first[0], last[0] + 1), range(first[1], last[1] + 1))


def column_number(letters: str) -> int:
    """A is 1."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_part(archive: zipfile.ZipFile, book: ElementTree.Element, title: str) -> str:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheet = {sheet.get("name"): sheet for sheet in book.iterfind("{*}sheets/{*}sheet")}[title]
    link = {key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]
    parts = {part.lower(): part for part in archive.namelist()}
    return parts["xl/" + targets[link].lower().removeprefix("/").removeprefix("xl/")]


def _formulas(sheet: bytes) -> Iterator[tuple[Position, Position, str | None]]:
    """The first and last cell that each formula fills, and its stored result."""
    for _, row in ElementTree.iterparse(io.BytesIO(sheet)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        for cell in row:
            if (formula := cell.find("{*}f")) is None:
                continue
            span = formula.get("ref", "") if formula.get("t") == "array" else cell.get("r", "")
            corners = [(int(n) - 1, column_number(c) - 1) for c, n in _ADDRESS.findall(span)]
            is_text = cell.get("t") in ("str", "inlineStr")
            if corners:
                yield corners[0], corners[-1], cell.findtext("{*}v") or ("" if is_text else None)
        row.clear()
