"""results.xlsx: real dates and numbers, units, frozen headers and filters."""

import io
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd
import xlsxwriter

from evohydro.outputs import wording
from evohydro.outputs.result import Result


def workbook_bytes(result: Result) -> bytes:
    figures = wording.objective_figures(result) + wording.metric_figures(result)
    sheets = {
        "summary": pd.DataFrame(
            [
                ("problem", result.name, ""),
                ("feasible", result.feasible, ""),
                ("solution", result.recommended, ""),
                *((figure.name, figure.value, figure.unit) for figure in figures),
            ],
            columns=["quantity", "value", "unit"],
        ),
        "front": result.front.rename(
            columns={f.name: f"{f.name} ({f.unit})" for f in figures if f.unit}
        ),
        "schedule": result.schedule,
        "violations": pd.DataFrame([asdict(violation) for violation in result.violations]),
        **result.tables,
    }
    return sheets_bytes(sheets)


def sheets_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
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
    sheet.add_write_handler(str, lambda page, *cell: page.write_string(*cell))
    for index, column in enumerate(frame.columns):
        sheet.set_column(index, index, 34 if name == "summary" else max(17, len(column) + 3))
    sheet.write_row(0, 0, list(frame.columns), book.add_format({"bold": True, "bottom": 1}))
    blanked = frame.astype(object).where(frame.notna(), None)
    for index, row in enumerate(blanked.itertuples(index=False, name=None), start=1):
        sheet.write_row(index, 0, row)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
