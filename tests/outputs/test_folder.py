import hashlib
import json
from datetime import datetime

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import evohydro
from tests.plants import small_plant


def test_a_run_folder_repeats_its_run_after_it_is_moved(tmp_path):
    prices = tmp_path / "prices.csv"
    prices.write_text("price\n" + "\n".join(str(10 + 7 * hour % 50) for hour in range(12)))
    problem = small_plant() | {"price_per_mwh": {"file": prices, "column": "price"}}
    run = {"problem": problem, "objectives": ["net_income", "unit_starts"]}
    first = evohydro.run(run, generations=5, seed=4, out=tmp_path / "a")
    checksum = hashlib.sha256(prices.read_bytes()).hexdigest()
    prices.unlink()
    moved = first.folder.rename(tmp_path / "b")

    summary = json.loads((moved / "summary.json").read_text())
    front = pd.read_csv(moved / "front.csv", index_col="solution")
    assert summary["input_sha256"]["inputs/prices.csv"] == checksum
    assert front.loc[summary["recommended"]].to_dict() == pytest.approx(summary["objectives"])
    assert not front.duplicated().any()
    assert evohydro.run(moved / "config.yaml").front.equals(first.front)
    played = evohydro.simulate(moved, moved / "schedule.csv")
    assert played.feasible
    assert played.objectives == pytest.approx(first.objectives)


def test_every_solution_of_a_front_plays_to_its_row():
    run = {"problem": small_plant(), "objectives": ["net_income", "unit_starts"]}
    result = evohydro.run(run, generations=10)
    assert len(result.front) > 1
    for row in result.front.to_dict("records"):
        played = evohydro.simulate(run, result.schedule_of(row.pop("solution")))
        assert played.feasible
        assert played.objectives == pytest.approx(row)


def test_an_earlier_run_is_replaced_only_when_asked(tmp_path):
    evohydro.run(small_plant(), generations=2, out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(evohydro.InputError, match="--overwrite"):
        evohydro.simulate(small_plant(), out=tmp_path)
    evohydro.simulate(small_plant(), out=tmp_path, overwrite=True)
    assert (tmp_path / "notes.txt").exists()
    assert not (tmp_path / "history.csv").exists()


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "</script><b>$x^$"])
def test_names_stay_text(tmp_path, name):
    problem = small_plant(name=name) | {"name": name}
    evohydro.simulate(problem, out=tmp_path)

    book = CalamineWorkbook.from_path(tmp_path / "results.xlsx")
    assert book.get_sheet_by_name("summary").to_python()[1][1] == name
    schedule = book.get_sheet_by_name("schedule").to_python()
    assert f"{name}.level_m" in schedule[0]
    assert schedule[2][0] == datetime(2024, 5, 6, 2)
    assert ",=" not in (tmp_path / "schedule.csv").read_text()
    assert "<b>" not in (tmp_path / "report.html").read_text()
    assert evohydro.simulate(problem, tmp_path / "schedule.csv").feasible


def sheet(folder, name):
    return CalamineWorkbook.from_path(folder / "results.xlsx").get_sheet_by_name(name).to_python()


@pytest.mark.parametrize("text", ["x" * 40_000, "\N{WATER WAVE}" * 20_000], ids=["ascii", "wide"])
def test_text_too_long_for_a_cell_spares_the_rest_of_its_row(text, tmp_path):
    found = evohydro.sweep(small_plant(), {"problem.name": [text]}, simulate=True, out=tmp_path)
    row = dict(zip(*sheet(tmp_path, "sweep"), strict=True))
    assert row["net_income (EUR)"] == pytest.approx(found.table["net_income"][0])
    assert row["problem.name"].startswith(text[:9]) and "cut short" in row["problem.name"]
    assert len(row["problem.name"].encode("utf-16-le")) <= 2 * 32_767
    assert text in (tmp_path / "sweep.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("start", "zone", "times"),
    [
        ("1899-12-31 22:00", None, ["1899-12-31 23:00", "1900-01-01 00:00"]),
        ("2024-10-27 01:00", "Europe/Berlin", ["2024-10-27 02:00+02:00", "2024-10-27 02:00+01:00"]),
        ("2024-03-31 00:00", "Europe/Berlin", [datetime(2024, 3, 31, hour) for hour in (1, 3)]),
    ],
)
def test_times_that_excel_cannot_hold_are_text(start, zone, times, tmp_path):
    horizon = {"start": start, "step": "1h", "steps": 12, "timezone": zone}
    evohydro.simulate(small_plant() | {"horizon": horizon}, out=tmp_path)
    assert [row[0] for row in sheet(tmp_path, "schedule")[2:4]] == times
