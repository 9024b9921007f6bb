"""Cells of a workbook that look like numbers and are none."""

import zipfile
from datetime import datetime

import pytest
import xlsxwriter

from evohydro import InputError
from evohydro.inputs.tables import read_table
from tests.inputs.table_files import horizon, reading


def workbook(folder, rows, others=(), **columns):
    """A sheet of hours from the default horizon's start. A tuple is a formula and its result."""
    path = folder / "data.xlsx"
    columns = {"time": [datetime(2024, 5, 13, hour) for hour in range(len(rows))]} | columns
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        other, sheet = book.add_worksheet("Other"), book.add_worksheet("Data")
        for column, (name, values) in enumerate((columns | {"flow": rows}).items()):
            for row, value in enumerate([name, *values]):
                if isinstance(value, tuple):
                    sheet.write_formula(row, column, value[0], None, value[1])
                else:
                    sheet.write(row, column, value)
        for row, (number, shown_as) in enumerate(others):
            other.write_number(row, 0, number, book.add_format({"num_format": shown_as}))
    return path


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))
    return path


@pytest.mark.parametrize("stored", [0, ""])
def test_formulas_that_were_never_calculated_are_refused(tmp_path, stored):
    path = workbook(tmp_path, [5, ("=B2*2", stored), ("=B3*2", stored)])
    message = "sheet 'Data', rows 3-4: a formula in 'flow' has never been calculated; open"
    with pytest.raises(InputError, match=message):
        reading(path, fill="zero")
    with pytest.raises(InputError, match=message):
        read_table(path).numbers("flow")
    assert reading(path, horizon(steps=1)).values.tolist() == [5]


def test_times_that_were_never_calculated_are_refused(tmp_path):
    path = workbook(tmp_path, [1, 2, 3], time=[datetime(2024, 5, 13), "=A2+1/24", "=A3+1/24"])
    with pytest.raises(InputError, match="a formula in 'time' has never been calculated"):
        reading(path, column="flow")


def test_a_formula_in_another_column_does_no_harm(tmp_path):
    path = workbook(tmp_path, [1, 2, 3], twice=["=C2*2", "=C3*2", "=C4*2"])
    assert reading(path, column="flow").values.tolist() == [1, 2, 3]


def test_calculated_formulas_are_read_even_if_they_give_zero(tmp_path):
    supplied = workbook(tmp_path, [("=2", 2), ("=0", 0), ("=3", 3)])
    assert reading(supplied).values.tolist() == [2, 0, 3]
    saved_by_excel = rewritten(workbook(tmp_path, ["=0"] * 3), b' fullCalcOnLoad="1"', b"")
    assert reading(saved_by_excel).values.tolist() == [0, 0, 0]


def test_true_is_a_switch_but_no_quantity(tmp_path):
    path = workbook(tmp_path, [4, True, 6], on=[True, False, 1])
    with pytest.raises(InputError, match="row 3: 'TRUE' in 'flow' is not a number"):
        reading(path, column="flow")
    with pytest.raises(InputError, match="row 3: 'TRUE' in 'flow'"):
        read_table(path).numbers("flow")
    assert read_table(path).numbers("on").tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "absurd", [(2958465.9999999, "yyyy-mm-dd"), (1e7, "yyyy-mm-dd"), (1e12, "[h]:mm")]
)
def test_an_absurd_date_on_another_sheet_does_no_harm(tmp_path, absurd):
    assert reading(workbook(tmp_path, [1, 2, 3], [absurd])).values.tolist() == [1, 2, 3]


def test_a_sheet_that_cannot_be_read_is_named(tmp_path):
    path = workbook(tmp_path, [1, 2, 3], [(1e12, "[h]:mm")] * 3)
    with pytest.raises(InputError, match=r"sheet 'Other': .* far too large .* set `sheet`"):
        reading(path)
    assert reading(path, sheet="Data").values.tolist() == [1, 2, 3]


def test_a_spill_error_spoils_only_its_own_cell(tmp_path):
    path = workbook(tmp_path, [1, ("=C1:C9", "#REF!"), 3])
    rewritten(path, b"#REF!", b"#SPILL!")
    assert reading(path, fill="linear").values.tolist() == [1, 2, 3]
