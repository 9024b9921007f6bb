"""Days follow the local calendar. The right values come from the standard library's zones."""

import shutil
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evohydro
from evohydro.inputs.tables import Table
from evohydro.studies.backtest.forecast import Forecast
from evohydro.studies.backtest.spans import Spans
from evohydro.studies.face import behind
from tests.conftest import ROOT
from tests.microgrid.sites import small

PLANS, STORED = (ROOT / "tests" / "data" / name for name in ("faults/plans", "v2-clock-change"))
QUICK = {"generations": 1, "workers": 1}
DAY, QUARTER = timedelta(days=1), timedelta(minutes=15)
CHANGES = [
    ("Europe/Berlin", datetime(2024, 3, 31)),
    ("Europe/Berlin", datetime(2024, 10, 27)),
    ("America/Santiago", datetime(2024, 9, 8)),  # skips midnight
    ("America/Santiago", datetime(2024, 4, 6)),  # repeats 23:00
    ("America/Havana", datetime(2024, 11, 3)),  # repeats midnight
    ("America/Nuuk", datetime(2024, 3, 30)),  # skips 23:00
    ("Australia/Lord_Howe", datetime(2024, 10, 6)),  # by half an hour
    ("Australia/Lord_Howe", datetime(2024, 4, 7)),
]
changes = pytest.mark.parametrize(("zone", "day"), CHANGES)
minutes = pytest.mark.parametrize("step_min", [15, 60, 120, 180])


def instants(zone, first, last, step=QUARTER):
    start, end = (each.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC) for each in (first, last))
    return [(start + n * step).astimezone(ZoneInfo(zone)) for n in range((end - start) // step)]


def horizon(zone, first, last, step_min=60):
    times = instants(zone, first, last, timedelta(minutes=step_min))
    start = times[0].isoformat()
    return {"start": start, "step": f"{step_min}min", "steps": len(times), "timezone": zone}


def record(zone, first, last, value):
    times = instants(zone, first, last)
    lines = (f"{each.isoformat()},{value(each)}\n" for each in times)
    return {"file": "time,value\n" + "".join(lines)}


def by_day(time):
    """It rises from 05:00 to 21:00, and is steady in the hours in which clocks change."""
    return max(time.hour + time.minute / 60 - 4, 0) * (time.hour < 21)


def site(period, load_kw, **backtest):
    problem = small([0], horizon=period) | {"load_kw": load_kw}
    return {"problem": problem, "backtest": {"look_ahead": "2d", "commit": "24h"} | backtest}


@changes
@minutes
def test_windows_and_their_spans_are_calendar_days(zone, day, step_min):
    period, step = (
        horizon(zone, day - 2 * DAY, day + 4 * DAY, step_min),
        timedelta(minutes=step_min),
    )
    middles = instants(zone, day - 2 * DAY, day + 5 * DAY, step / 2)[1::2][: period["steps"]]
    days = [(each.date() - middles[0].date()).days for each in middles]
    first = [sum(each < n for each in days) for n in range(8)]
    windows = Spans(behind(evohydro.load(site(period, 1, known_for="1d")))).windows()
    assert windows == [(first[n], first[n + 1], first[n + 1], first[n + 2]) for n in range(6)]


@changes
@pytest.mark.parametrize(("commit", "hours"), [("1d", {0}), ("6h", {0, 6, 12, 18})])
def test_windows_that_begin_on_the_day_of_a_change_keep_the_clock(zone, day, commit, hours):
    study = evohydro.load(site(horizon(zone, day, day + 3 * DAY, 30), 1, commit=commit))
    starts = study.spec.horizon.times[[each.first for each in Spans(behind(study)).windows()]]
    assert len(starts) == 3 * len(hours)
    assert {each.hour + each.minute / 60 for each in starts[1:]} == hours


@changes
@pytest.mark.parametrize(("step_min", "commit", "steps"), [(15, "1h", 4), (120, "2h", 1)])
def test_an_hour_or_a_step_is_elapsed_time(zone, day, step_min, commit, steps):
    period = horizon(zone, day - DAY, day + 2 * DAY, step_min)
    windows = Spans(behind(evohydro.load(site(period, 1, commit=commit)))).windows()
    assert [each.first for each in windows] == list(range(0, period["steps"], steps))


def forecasts(period, load_kw, lag, **backtest):
    block = {"forecast": {"problem.load_kw": {"persistence": lag}}, **backtest}
    study = evohydro.load(site(period, load_kw, **block))
    forecast = Forecast(behind(study))
    seen = {each: forecast.series(each)["load_kw"] for each in Spans(behind(study)).windows()}
    return study.spec.load_kw.values, seen


@changes
@minutes
def test_persistence_foresees_a_day_that_repeats_by_the_clock(zone, day, step_min):
    period = horizon(zone, day - DAY, day + 3 * DAY, step_min)
    for lag, days in (("24h", 1), ("7d", 7)):  # the second is longer than the horizon
        load_kw = record(zone, day - (1 + days) * DAY, day + 3 * DAY, by_day)
        truth, seen = forecasts(period, load_kw, lag)
        for window, values in seen.items():
            assert values == approx(truth[window.first : window.last])


@changes
@pytest.mark.parametrize("seed", range(2))
def test_persistence_never_sees_what_is_yet_to_come(zone, day, seed):
    rng = np.random.default_rng([seed, day.toordinal()])
    step_min = int(rng.choice([15, 60, 180]))
    period, origin = horizon(zone, day - DAY, day + 2 * DAY, step_min), day - 9 * DAY
    clock = record(zone, origin, day + 2 * DAY, lambda time: time.timestamp() - origin.timestamp())
    lag, commit, known = (f"{n * step_min}min" for n in rng.integers([1, 1, 0], [9, 9, 4]))
    for each in (lag, "1d"):
        truth, seen = forecasts(period, clock, each, commit=commit, known_for=known)
        for window, values in seen.items():
            count = window.known - window.first
            assert list(values[:count]) == list(truth[window.first : window.known])
            assert (values[count:] < truth[min(window.known, truth.size - 1)]).all()


def plant(period, prices):
    return {
        "model": "cascade",
        "horizon": period,
        "price_scenarios_per_mwh": prices,
        "unit_types": {"unit": {"turbine": {"power_curve_mw": [[5, 5], [10, 10]]}}},
        "lakes": [{"name": "lake", "max_volume_hm3": 1, "plant": {"unit_type": "unit"}}],
    }


@changes
@minutes
def test_past_days_and_another_start_keep_the_times_of_day(zone, day, step_min):
    for first in (day, day + 2 * DAY):  # the change is in the horizon, and then in the past
        period = horizon(zone, first, first + DAY, step_min)
        prices = record(zone, day - 4 * DAY, day + 3 * DAY, by_day)
        other = day - DAY if first == day else day
        other = instants(zone, other, other + DAY)[0]
        forms = {"truth": prices, "then": prices | {"start": other.isoformat()}}
        truth, then = evohydro.load(plant(period, forms)).spec.price_scenarios_per_mwh.values
        past = evohydro.load(plant(period, prices | {"past_days": 3})).spec.price_scenarios_per_mwh
        assert past.names[-1] == f"from {first - DAY:%Y-%m-%d}"
        assert past.values == approx(np.tile(truth, (3, 1)))
        if period["start"][11:13] == f"{other:%H}":  # or one of the days has no midnight
            assert then == approx(truth)


def test_a_day_of_23_hours_takes_no_hour_from_the_next():
    zone, day = CHANGES[0]
    prices = record(zone, day - DAY, day + 2 * DAY, lambda time: time.day) | {"past_days": 1}
    study = evohydro.load(plant(horizon(zone, day + DAY, day + 2 * DAY), prices))
    assert study.spec.price_scenarios_per_mwh.values.tolist() == [[31] * 24]


def test_the_peak_of_every_past_day_is_sold():
    result = evohydro.run(PLANS / "past-days-clock-change.yaml", **QUICK)
    assert result.objectives["net_income"] == approx(10 * 100, abs=0.01)


def test_last_week_is_a_perfect_forecast_of_a_daily_peak():
    changes = {"backtest.perfect_foresight": False}
    result = evohydro.backtest(PLANS / "persistence-clock-change.yaml", overrides=changes, **QUICK)
    assert result.objectives["net_income"] == approx(10 * 10 * 100, abs=0.1)
    assert "slip" not in str(result.notes)


def test_every_window_starts_at_midnight():
    tables = evohydro.backtest(PLANS / "backtest-clock-change.yaml", **QUICK).tables
    for name in ("windows", "periods"):
        assert [each[8:16] for each in tables[name]["start"]] == [
            f"{day} 00:00" for day in ("30", "31", "01", "02")
        ]


@pytest.mark.parametrize(("zone", "day"), [CHANGES[n] for n in (0, 1, 2, 4)])
def test_a_daily_programme_is_kept_window_by_window(zone, day):
    lake = {
        "name": "lake",
        "level_volume": [[100, 0], [110, 10]],
        "initial_level_m": 105,
        "end_level_m": 105.1,
        "inflow_m3s": 8,
        "daily_level_change_m": [0.2, -0.1, 0],
        "plant": {"unit_type": "unit"},
    }
    problem = plant(horizon(zone, day - DAY, day + 2 * DAY), None)
    problem |= {"lakes": [lake], "price_per_mwh": {"daily": [20, 80]}}
    block = {"look_ahead": "1d", "commit": "1d", "perfect_foresight": False}
    result = evohydro.backtest({"problem": problem, "backtest": block}, **QUICK)
    levels_m = result.schedule.groupby(result.schedule["time"].dt.date)["lake.level_m"].last()
    assert list(levels_m) == approx([105.2, 105.1, 105.1], abs=0.011)
    assert result.feasible
    assert result.metrics["corrected_windows"] == result.metrics["infeasible_windows"] == 0


def test_the_two_passes_of_an_hour_are_told_apart():
    zone, day = CHANGES[1]
    problem = small([0, 0, 4, 0, 0], diesel={"min_up_h": 3})
    problem["horizon"] |= {"start": str(day), "timezone": zone}
    earlier = evohydro.simulate(problem)  # it starts in the first pass
    for offset, running in (("+02:00", [0, 0]), ("+01:00", [1, 1])):
        later = problem | {"load_kw": 0}
        later["horizon"] = problem["horizon"] | {"start": f"2024-10-27 02:00{offset}", "steps": 2}
        result = evohydro.run(later, after=earlier, **QUICK)
        assert list(result.schedule["diesel.running"]) == running
        assert len(set(evohydro.load(later).spec.horizon.labels)) == 2


@changes
def test_a_schedule_to_start_from_is_repeated_by_the_clock(zone, day):
    times = instants(zone, day - DAY, day, timedelta(minutes=30))
    frame = pd.DataFrame({"time": [t.isoformat() for t in times], "kw": list(map(by_day, times))})
    later = evohydro.load(site(horizon(zone, day, day + 2 * DAY, 30), 1)).spec.horizon
    repeated = Table.from_frame(frame, "a plan").repeated_over(later)
    assert list(repeated.numbers("kw")) == list(map(by_day, later.times))


def test_a_step_that_the_change_carries_beyond_the_allowed_hours_is_barred():
    zone, day = CHANGES[0]
    problem = plant(horizon(zone, day, day + DAY, 180), {"flat": 1})
    for hours, allowed in (("00:00-03:00", False), ("00:00-04:00", True)):
        study = evohydro.load(problem | {"generating_hours": hours})
        assert study.spec.generating_hours.allowed[0] == allowed


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("backtest-spring", [0, 0, 1, 1, 1]),
        ("backtest-spring-interrupted", [0, 0, 1, 1, 0]),
        ("backtest-autumn-interrupted", [0, 0, 23, 23, 0, 0]),
    ],
)
def test_a_backtest_whose_windows_slipped_opens_and_goes_on(name, hours, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    if "interrupted" not in name:
        assert len(evohydro.read(folder).tables["windows"]) == len(hours)
        assert "5 windows" in evohydro.report(folder).read_text()
    told = []
    result = evohydro.resume(folder, backtest_progress=lambda *counts: told.append(counts))
    windows, load_kw = result.tables["windows"], result.schedule["load.demand_kw"]
    assert [int(each[11:13]) for each in windows["start"]] == hours
    assert told == [(n + 1, len(hours)) for n in range(3, len(hours)) if "interrupted" in name]
    assert result.feasible
    assert result.objectives["fuel_cost"] == approx((0.25 * load_kw + 1).sum())
    realised = "realised_fuel_cost"
    assert list(result.tables["periods"][realised].cumsum())[-1] == approx(windows[realised].sum())
    assert "let them slip" in result.notes[-1]


def test_a_front_of_past_days_that_slipped_opens_as_it_was_and_is_mended_on_resuming(tmp_path):
    folder = shutil.copytree(STORED / "past-days", tmp_path / "run")
    assert "passed the audit when" not in evohydro.report(folder).read_text()
    front = evohydro.read(folder).front
    assert len(front) > 1
    for solution in front["solution"]:
        assert not evohydro.pick(folder, solution=solution).violations
    assert front["net_income"].max() < 2000 - 1
    front = evohydro.resume(folder, generations=4).front
    assert front["net_income"].max() == approx(2 * 10 * 100, abs=0.01)
    for solution in front["solution"]:
        assert not evohydro.pick(folder, solution=solution).violations
    assert "passed the audit when" not in evohydro.report(folder).read_text()
