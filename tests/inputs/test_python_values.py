"""What a Python program may pass in place of YAML and files."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro import InputError
from tests.plants import quick_run, small_plant

PRICES = small_plant()["price_per_mwh"]
TIMES = pd.date_range("2024-05-06", periods=12, freq="2h")
SERIES = pd.Series(PRICES, TIMES)
BERLIN = {"problem.horizon.timezone": ZoneInfo("Europe/Berlin")}


def prices_read(given, **overrides):
    study = evohydro.load(small_plant() | {"price_per_mwh": given}, overrides)
    return study.spec.price_per_mwh.values.tolist()


@pytest.mark.parametrize(
    "given",
    [
        SERIES[::-1],
        SERIES.sample(frac=1, random_state=1).rename(2024),
        SERIES[::-1].rename_axis("updated"),
        SERIES[::-1].to_period("2h"),
        SERIES.set_axis(TIMES.astype(str))[::-1],
        SERIES.set_axis(TIMES.time)[::-1],
        SERIES.set_axis(pd.IntervalIndex.from_arrays(TIMES, TIMES + TIMES.freq))[::-1],
        pd.concat({"DE": SERIES[::-1]}),
        SERIES.tz_localize("Europe/Berlin").tz_convert("America/New_York"),
        SERIES.reindex(pd.date_range("2024-05-05", "2024-05-08", freq="h"), method="ffill"),
        SERIES[::-1].to_frame("price"),
        pd.DataFrame({"time": TIMES, "price": PRICES})[::-1],
        {"file": pd.DataFrame({"DE": SERIES, "FR": 1.0})[::-1], "column": "DE"},
        pd.Series(PRICES),
        pd.Index(PRICES),
    ],
)
def test_prices_land_on_their_own_times(given):
    assert prices_read(given, **BERLIN) == PRICES


def test_a_series_is_averaged_converted_and_filled_as_a_file_is():
    hourly = pd.Series(np.arange(24.0), pd.date_range("2024-05-06", periods=24, freq="h"))
    hourly.iloc[5] = np.nan
    given = hourly.rename("price [EUR/kWh]")
    with pytest.raises(InputError, match=r"price_per_mwh: the table given, row 6: .* `fill`"):
        prices_read(given)
    filled = prices_read(given, **{"problem.price_per_mwh.fill": "linear"})
    assert filled == pytest.approx(np.arange(500, 24_000, 2000))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (SERIES.shift(1, "D"), "covers 2024-05-07 00:00 to"),
        (SERIES > 50, "'False' in 'value' is not a number"),
        (pd.DataFrame({"DE": SERIES, "FR": SERIES}), "set `column` to one of 'DE', 'FR'"),
        (pd.DataFrame(), "the table is empty"),
        (set(PRICES), "of type set, will not do"),
        ([1, 2j], "price_per_mwh.1: 2j, of type complex"),
    ],
)
def test_prices_that_will_not_do(given, message):
    with pytest.raises(InputError, match=message):
        prices_read(given)


@pytest.mark.parametrize(
    "given",
    [
        pd.DataFrame([[100, 1], [110, 3]]),
        pd.DataFrame({"level [m]": [110, 100], "volume [m3]": [3e6, 1e6]}),
        pd.DataFrame({"level": [100, 110], "volume": [1, 3]}).set_index("level"),
    ],
)
def test_a_frame_is_a_curve(given):
    curve = evohydro.load(small_plant(level_volume=given)).spec.lakes[0].level_volume
    assert [*curve.x, *curve.y] == pytest.approx([100, 110, 1, 3])


def test_a_folder_repeats_a_run_of_python_values(tmp_path):
    prices = SERIES / 3
    horizon = {
        "start": datetime(2024, 5, 5, 22, tzinfo=UTC),
        "step": timedelta(hours=2),
        "steps": np.int64(12),
        "timezone": ZoneInfo("Europe/Berlin"),
    }
    given = quick_run("ga", price_per_mwh=prices[::-1], horizon=horizon)
    curve = {"problem.lakes.upper.level_volume": pd.DataFrame([[100, 1], [110, 3]])}
    first = evohydro.run(given, overrides=curve, generations=2, out=tmp_path / "run")
    assert evohydro.load(tmp_path / "run").spec.price_per_mwh.values.tolist() == prices.tolist()
    pd.testing.assert_frame_equal(evohydro.run(tmp_path / "run").schedule, first.schedule)


@pytest.mark.parametrize("step", [np.timedelta64(7200 * 10**9, "ns"), pd.Timedelta("120min")])
def test_other_kinds_of_duration(step):
    assert evohydro.load(small_plant(), {"problem.horizon.step": step}).spec.horizon.step_h == 2


@pytest.mark.parametrize("index", [TIMES, TIMES.astype(str), TIMES.to_period("2h")])
def test_a_schedule_lands_on_its_own_times(index):
    flows = pd.Series(np.arange(12.0) + 4, index, name="upper.turbine_flow_m3s")
    for given in (flows[::-1], flows[::-1].to_frame()):
        played = evohydro.simulate(small_plant(), given).schedule
        assert played[flows.name].tolist() == flows.tolist()


@pytest.mark.parametrize("target", [small_plant(), quick_run("ga")])
def test_a_study_is_a_target_that_keeps_its_overrides_and_is_not_changed(target):
    inflow = "problem.lakes.upper.inflow_m3s"
    study = evohydro.load(target, {inflow: 6, "seed": 4, "objectives": "net_income"})
    changed = evohydro.load(study, {inflow: 5})
    assert (changed.spec.lakes[0].inflow_m3s.values[0], changed.settings.seed) == (5, 4)
    income = evohydro.simulate(study).objectives["net_income"]
    assert income == evohydro.simulate(small_plant(inflow_m3s=6)).objectives["net_income"]
    swept = evohydro.sweep(changed, {inflow: [6, 7]}, simulate=True, workers=1)
    assert swept.table["net_income"].iloc[0] == income
    assert evohydro.run(study, generations=1, overrides={"algorithm": "ga"}).seed == 4


def test_a_study_finds_its_files_from_another_folder(tmp_path, monkeypatch):
    SERIES.to_csv(tmp_path / "prices.csv")
    monkeypatch.chdir(tmp_path)
    study = evohydro.load(small_plant() | {"price_per_mwh": {"file": "prices.csv"}})
    monkeypatch.chdir(tmp_path.parent)
    assert evohydro.load(study).spec.price_per_mwh.values.tolist() == PRICES


@pytest.mark.parametrize("argument", ["target", "schedule", "overrides", "out"])
@pytest.mark.parametrize("value", [3, ["a"], SERIES.to_numpy()])
def test_an_argument_of_a_wrong_type_is_named(argument, value):
    with pytest.raises(InputError, match=f"^{argument}: .* of type {type(value).__name__}"):
        evohydro.simulate(**{"target": small_plant(), argument: value})


def test_a_study_shows_itself_briefly_and_keeps_text_as_text():
    study = evohydro.load(small_plant() | {"name": "<Small>"}, {"objectives": "net_income"})
    outline = "cascade, 12 steps of 2 h from 2024-05-06 00:00, for net_income"
    assert repr(study) == f"<Study '<Small>': {outline}>"
    page = study._repr_html_()
    assert "&lt;Small&gt;" in page and "<td>price_per_mwh</td>" in page


def test_a_models_warnings_are_among_the_notes(monkeypatch):
    cascade = type(evohydro.load(small_plant()).model)
    monkeypatch.setattr(cascade, "plausibility_warnings", lambda _: ["The lake is tiny."])
    study = evohydro.load(quick_run("ga"))
    assert study.warnings == evohydro.simulate(study).notes == ["The lake is tiny."]
    assert "The lake is tiny." in evohydro.run(study, generations=1).notes
