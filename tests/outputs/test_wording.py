"""Numbers, dates and sentences, as people write them."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import evohydro
from evohydro.outputs import wording
from evohydro.studies.face import behind
from tests.plants import small_plant


@pytest.mark.parametrize(
    ("value", "unit", "written"),
    [
        (1_201_697.4, "EUR", "1,201,697"),
        (6.9512, "USD", "6.95"),
        (15.1, "€", "15.10"),
        (40, "EUR", "40"),
        (0.004, "EUR", "0.004"),
        (92.001, "MWh", "92"),
        (114.22, "MWh", "114.2"),
        (999.96, "MWh", "1,000"),
        (0.51472, "kWh/m3", "0.515"),
        (62.982, "%", "63"),
        (2.675, "", "2.68"),
        (-7e-05, "hm3", "-0.00007"),
        (-3e-12, "hm3", "0"),
        (1e16, "", "10,000,000,000,000,000"),
        (float("nan"), "", "n/a"),
    ],
)
def test_a_number(value, unit, written):
    assert wording.number(value, unit) == written


def test_a_column_has_one_precision_that_shows_how_its_values_differ():
    assert wording.decimals_for([0, 92.001, 136.75]) == 1
    assert wording.decimals_for([2, 11, float("nan")]) == 0
    assert wording.decimals_for([9270.21, 9270.74]) == 2
    assert wording.decimals_for([9270.21, 9270.21 + 1e-9]) == 0


def test_an_input_keeps_its_digits():
    written = map(wording.significant, (177.45, 0.1 + 0.2, 1e-05, 2500.0))
    assert list(written) == ["177.45", "0.3", "0.00001", "2,500"]


@pytest.mark.parametrize(
    ("value", "base", "unit", "written"),
    [
        (11, 2, "", "+9"),
        (300, 400, "", "-100 (-25 %)"),
        (11, 2, "MWh", "+9 (+450 %)"),
        (5000, 2, "MWh", "+4,998"),
        (5, -2, "EUR", "+7"),
        (60, 50, "%", "+10"),
        (1e-9, 0, "hm3", "same"),
    ],
)
def test_a_change_has_a_percentage_only_where_that_helps(value, base, unit, written):
    assert wording.change(value, base, unit) == written


def test_a_gap_is_never_rounded_down():
    assert list(map(wording.percent, (0, 1e-7, 0.16511))) == ["0 %", "0.01 %", "16.6 %"]


@pytest.mark.parametrize(
    ("start", "end", "written"),
    [
        ("2016-09-01", "2016-09-02", "on 1 September 2016"),
        ("2024-05-06", "2024-05-13", "from 6 to 12 May 2024"),
        ("2024-01-01", "2025-01-01", "from 1 January to 31 December 2024"),
        ("2023-10-01", "2024-10-01", "from 1 October 2023 to 30 September 2024"),
        ("2024-05-06 06:00", "2024-05-07", "on 6 May 2024 from 06:00 to 24:00"),
        ("2024-05-06 06:00", "2024-05-07 06:00", "from 06:00 on 6 May 2024 to 06:00 on 7 May 2024"),
    ],
)
def test_a_period(start, end, written):
    assert wording.period(pd.Timestamp(start), pd.Timestamp(end)) == written


def test_a_count_takes_fewer_and_a_plural(front_run):
    result = replace(front_run, objectives={"pump_starts": 2}, baseline={"pump_starts": 11})
    assert wording.against_baseline(behind(result), "pump_starts").startswith("9 fewer than")
    assert wording.same_everywhere(behind(result), "pump_starts").startswith(
        "Pump starts are the same"
    )


def test_the_terminal_has_the_reports_labels_and_a_table_of_bounds(front_run, capsys):
    behind(front_run).show()
    shown = capsys.readouterr().out
    assert "Grid energy " in shown and "_mwh" not in shown
    lines = wording.bound_table(behind(front_run))
    assert [line.objective for line in lines][1:3] == ["Pump starts", "Restored volume (m³)"]
    assert lines[2].best == f"{front_run.front['restored_volume_m3'].max():,.0f}"
    assert all(shown.count(line.objective + "  ") for line in lines)


def test_the_best_weighted_sum_stands_beside_its_bound():
    run = {"problem": small_plant(), "weights": {"net_income": 2, "unit_starts": 100}}
    result = evohydro.run(run, generations=1)
    (line,) = wording.bound_table(behind(result))
    best = result.history["weighted_sum"].iloc[-1]
    assert float(line.best.replace(",", "")) == pytest.approx(best, abs=0.5)


def test_samples_that_break_a_limit_are_explained_where_they_stand(front_run, capsys):
    result = replace(front_run, metrics={"samples_breaking_a_limit_pct": 68.4})
    summary = json.loads((result.folder / "summary.json").read_text())
    behind(result).show()
    for text in (capsys.readouterr().out, behind(result).page(summary).decode()):
        assert "random errors in the load (load_uncertainty), and 68.4 % of them break" in text
