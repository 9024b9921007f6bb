"""results.xlsx: real dates and numbers, units, frozen headers and filters."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
import xlsxwriter

from evohydro.outputs import wording
from evohydro.outputs.solutions import Solutions

_MOST_CHARACTERS = 32_767  # of a cell, in UTF-16
_FIRST_DATE = pd.Timestamp("1900-03-01")  # Excel has none before 1900, and a 29 February in it


def run_workbook(result: Solutions) -> bytes:
    figures = [
        wording.total(result.model, *each) for each in (result.objectives | result.metrics).items()
    ]
    rows: list[tuple[str, object, str]] = [
        ("problem", result.name, ""),
        ("feasible", result.feasible, ""),
        ("solution", result.recommended, ""),
        *((figure.name, figure.value, figure.unit) for figure in figures),
    ]
    units = {figure.name: figure.unit for figure in figures}
    for name, value in (result.baseline or {}).items():
        rows.append((f"{name}, {result.model.baseline}", value, units[name]))
    for name, bound in result.bounds.items():
        rows.append((f"{name}, bound", bound.value, units.get(name, "")))
        rows.append((f"{name}, gap", None if bound.gap is None else 100 * bound.gap, "%"))
    sheets = {
        "front": with_units(result.front, figures),
        "solutions": with_units(result.solutions, figures)
        if len(result.front) > 1
        else pd.DataFrame(),
        "schedule": _with_readable_times(result),
        "violations": pd.DataFrame([asdict(violation) for violation in result.violations]),
        "repeats": with_units(result.repeats, figures),
        **result.tables,
    }
    return workbook_of(rows, sheets)


def _with_readable_times(result: Solutions) -> pd.DataFrame:
    """Excel's dates have no zone. Where they will not do, times are text as in schedule.csv."""
    horizon = result.model.horizon
    clock = horizon.times.tz_localize(None)
    if clock[0] < _FIRST_DATE or not (clock.is_unique and clock.is_monotonic_increasing):
        return result.schedule.assign(time=horizon.labels)
    return result.schedule


def with_units(frame: pd.DataFrame, figures: Sequence[wording.Total]) -> pd.DataFrame:
    return frame.rename(columns={f.name: f"{f.name} ({f.unit})" for f in figures if f.unit})


def workbook_of(
    summary: Sequence[tuple[str, object, str]], sheets: Mapping[str, pd.DataFrame]
) -> bytes:
    sheets = {"summary": pd.DataFrame(summary, columns=["quantity", "value", "unit"]), **sheets}
    stream = io.BytesIO()
    options = {
        "constant_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "remove_timezone": True,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd hh:mm",
    }
    with xlsxwriter.Workbook(stream, options) as book:
        for name, frame in sheets.items():
            if not frame.empty:
                _add_sheet(book, name, frame)
    return stream.getvalue()


def _add_sheet(book: Any, name: str, frame: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name[:31])
    # `write` would take text such as {=1+1} for a formula, whatever the options say.
    sheet.add_write_handler(str, _write_text)
    for index, column in enumerate(frame.columns):
        is_label = column == "time" and isinstance(frame[column].iloc[0], str)
        least = 44 if name == "summary" else 25 if is_label else 17
        sheet.set_column(index, index, min(max(least, len(column) + 3), 255))
    sheet.write_row(0, 0, list(frame.columns), book.add_format({"bold": True, "bottom": 1}))
    blanked = frame.astype(object).where(frame.notna(), None)
    for index, row in enumerate(blanked.itertuples(index=False, name=None), start=1):
        sheet.write_row(index, 0, row)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> Any:
    """Text too long for a cell would end its row there."""
    encoded = text.encode("utf-16-le", "replace")
    if len(encoded) > 2 * _MOST_CHARACTERS:
        mark = "… (cut short; the CSV file has it whole)"
        text = encoded[: 2 * (_MOST_CHARACTERS - len(mark))].decode("utf-16-le", "ignore") + mark
    return sheet.write_string(row, column, text, style)
