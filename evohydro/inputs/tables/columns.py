"""Named columns of cells that remember their lines in the file."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Self

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.errors import InputError, suggest
from evohydro.inputs.tables.cells import (
    UNCALCULATED,
    Cell,
    Kind,
    decimal_votes,
    kind_of,
    spread,
    text_of,
    to_number,
)
from evohydro.inputs.tables.settings import Column


@dataclass(frozen=True, eq=False)
class Columns:
    name: str
    columns: list[str]
    """The names; empty where a column has none."""
    cells: Sequence[Sequence[Cell]] = field(repr=False)
    """Column by column."""
    lines: Sequence[int] = field(repr=False)
    unit_row: Sequence[str] = ()
    preamble: Sequence[Sequence[str]] = ()
    """The titles and comments above the data."""
    separator: str = ""
    """Empty unless read from text."""
    decimal: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, message: str, rows: Sequence[int] | Ints = ()) -> InputError:
        """An error that names the file and the lines of these rows, counted from 0."""
        lines = sorted({self.lines[row] for row in rows})
        if not lines:
            return InputError(f"{self.name}: {message}")
        noun = ("line" if self.separator else "row") + "s" * (len(lines) > 1)
        return InputError(f"{self.name}, {noun} {_ranges(lines)}: {message}")

    def refuse_uncalculated(self, index: int, rows: Sequence[int] | Ints) -> None:
        if found := [row for row in rows if self.cells[index][row] is UNCALCULATED]:
            message = f"a formula in '{self.label(index)}' has never been calculated"
            remedy = "open the workbook in a spreadsheet program, recalculate it and save it"
            raise self.error(f"{message}; {remedy}", found)

    def has(self, name: str) -> bool:
        return bool(self._named(name, loosely=False))

    def index(self, column: Column) -> int:
        """Where a column is, from 0, given its name or its number from 1."""
        count = len(self.columns)
        if isinstance(column, int) and 1 <= column <= count:
            return column - 1
        found = self._named(str(column), loosely=True)
        if len(found) == 1:
            return found[0]
        if found:
            names = ", ".join(f"{index + 1} ('{self.columns[index]}')" for index in found)
            raise self.error(f"'{column}' fits columns {names}; give the column's number")
        if isinstance(column, int) or not any(self.columns):
            raise self.error(f"there is no column {column!r}; give a number from 1 to {count}")
        raise self.error(
            f"there is no column '{column}'; {suggest(column, filter(None, self.columns))}"
        )

    def _named(self, name: str, loosely: bool) -> list[int]:
        """Exact matches; else regardless of case and spacing; else of the unit in brackets."""
        if exact := [index for index, header in enumerate(self.columns) if header == name]:
            return exact
        wanted = simplified(name)
        found = [i for i, header in enumerate(self.columns) if simplified(header) == wanted != ""]
        if found or not loosely:
            return found
        for index, header in enumerate(self.columns):
            cuts = (cut for m in re.finditer(r"[\[(].*?[])]", header) for cut in m.span())
            if any(simplified(header[:cut]) == wanted for cut in cuts):
                found.append(index)
        return found

    def label(self, index: int) -> str:
        return self.columns[index] or f"column {index + 1}"

    def texts(self, column: Column) -> list[str]:
        return [text_of(cell) for cell in self.cells[self.index(column)]]

    def kind(self, index: int) -> Kind:
        """What most of a column's filled cells hold."""
        filled = [cell for cell in self.cells[index] if cell != ""]
        kinds: list[Kind] = [
            kind for cell in spread(filled, 30) if (kind := kind_of(cell)) != "empty"
        ]
        kinds = kinds or [k for cell in set(filled) if (k := kind_of(cell)) != "empty"]
        order: tuple[Kind, ...] = ("number", "time", "text")
        return max(order, key=kinds.count) if kinds else "empty"

    def take(self, rows: Sequence[int] | Ints) -> Self:
        picked = list(map(int, rows))
        cells = [[column[row] for row in picked] for column in self.cells]
        return replace(self, cells=cells, lines=[self.lines[row] for row in picked])

    def without(self, indices: Sequence[int]) -> Self:
        kept = [index for index in range(len(self.columns)) if index not in indices]
        return replace(
            self,
            columns=[self.columns[index] for index in kept],
            cells=[self.cells[index] for index in kept],
            unit_row=[self.unit_row[index] for index in kept if self.unit_row],
        )

    def renamed(self, index: int, name: str) -> Self:
        return replace(self, columns=[*self.columns[:index], name, *self.columns[index + 1 :]])

    def parsed(self, index: int) -> Floats:
        """A column's numbers, with NaN for whatever is none."""
        decimal = self.decimal or self._decimal(index)
        return np.array([to_number(cell, decimal) for cell in self.cells[index]], dtype=np.float64)

    def _decimal(self, index: int) -> str:
        """The column's own numbers settle the mark, or else the rest of the table does."""
        cells = self.cells[index]
        points, commas, doubtful = decimal_votes(cells)
        if doubtful and not points and not commas:
            points, commas, _ = decimal_votes(chain.from_iterable(map(spread, self.cells)))
            if (points > 0) == (commas > 0) and (
                "," in doubtful or self._may_group_by_points(index)
            ):
                remedy = 'set `decimal: ","` or `decimal: "."`'
                message = f"'{doubtful}' has either a decimal mark or a thousands mark; {remedy}"
                raise self.error(message, [cells.index(doubtful)])
            if "," not in doubtful and (points or self.separator == ","):
                return "."
        return "," if commas > points else "."

    def _may_group_by_points(self, index: int) -> bool:
        """1.234 is in doubt beside semicolons, dotted dates or whole numbers such as 987."""
        if self.separator == ",":
            return False
        dotted = any(re.match(r"\d+\.\d+\.\d", str(column[0])) for column in self.cells)
        whole = any(re.fullmatch(r"-?[1-9]\d\d", str(cell)) for cell in self.cells[index])
        return self.separator == ";" or dotted or whole


def simplified(name: str) -> str:
    """A name without case, accents, spacing or punctuation."""
    return re.sub(r"[^\w%€$£+]|_", "", unicodedata.normalize("NFKD", name).casefold())


def _ranges(lines: list[int]) -> str:
    """`3, 7-9`, cut short after a few."""
    runs = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)
    shown = [f"{run[0]}-{run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs[:5]]
    more = sum(run.size for run in runs[5:])
    return ", ".join(shown) + (f" and {more} more" if more else "")
