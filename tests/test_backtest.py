"""Planning on forecasts, against hand calculations and exact answers."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evohydro
from tests.cascade import real_rivers, rivers
from tests.conftest import ROOT
from tests.microgrid.sites import random_island, small
from tests.pumpback import plants as pumpback
from tests.waterway import plants as waterway

HM3 = 0.0036  # of 1 m3/s in an hour
QUICK = {"generations": 1, "workers": 1}
MINIMUM_TIMES = ("min_up_h", "min_run_h", "min_down_h")


def tarn(prices, lake=(), plant=(), **backtest):
    """It holds 10 MWh, gains 5 an hour, and may sell 10 an hour."""
    lake = {
        "name": "tarn",
        "max_volume_hm3": 10 * HM3,
        "inflow_m3s": 5,
        "plant": {"unit_type": "unit", **dict(plant)},
    } | dict(lake)
    problem = {
        "model": "cascade",
        "horizon": {"start": "2024-05-31 22:00", "step": "1h", "steps": 4},
        "price_per_mwh": prices,
        "unit_types": {"unit": {"turbine": {"power_curve_mw": [[1, 1], [10, 10]]}}},
        "lakes": [lake],
    }
    return {"problem": problem, "backtest": {"look_ahead": "2h", "commit": "2h"} | backtest}


def test_a_plan_is_made_on_the_forecast_and_paid_on_the_truth(tmp_path):
    run = tarn([9, 1, 1, 9], forecast={"problem.price_per_mwh": [1, 9, 1, 9]})
    result = evohydro.backtest(run, out=tmp_path, **QUICK)
    assert list(result.schedule["tarn.power_mw"]) == approx([0, 10, 0, 10], abs=1e-4)
    assert result.objectives["net_income"] == approx(100, abs=0.01)
    assert result.metrics["perfect_foresight_net_income"] == approx(45 + 5 + 90, abs=0.01)
    months = result.tables["months"].set_index("month")
    assert months.loc[
        "2024-05", ["realised_net_income", "plain_rule_net_income"]
    ].tolist() == approx([10, 50], abs=0.01)
    assert list(result.tables["windows"]["planned_net_income"]) == approx([90, 90], abs=0.01)
    page = (tmp_path / "report.html").read_text()
    assert "71.4 % of that with perfect foresight" in page
    assert evohydro.report(tmp_path, figures="png").read_text() == page
    assert evohydro.simulate(tmp_path, tmp_path / "schedule.csv").objectives == approx(
        result.objectives
    )


def test_the_known_span_is_planned_on_the_truth():
    run = tarn([9, 1, 1, 9], forecast={"problem.price_per_mwh": [1, 5, 1, 5]}, known_for="1h")
    power_mw = evohydro.backtest(run, **QUICK).schedule["tarn.power_mw"]
    assert list(power_mw) == approx([5, 5, 0, 10], abs=1e-4)


def test_a_plan_is_corrected_when_less_water_comes():
    run = tarn(
        [1, 9, 1, 9], {"inflow_m3s": [5, 2, 5, 5]}, forecast={"problem.lakes.tarn.inflow_m3s": 5}
    )
    result = evohydro.backtest(run, **QUICK)
    assert result.feasible
    assert list(result.schedule["tarn.power_mw"]) == approx([0, 7, 0, 10], abs=1e-3)
    windows = result.tables["windows"]
    assert list(windows["corrected_steps"]) == [1, 0]
    assert "min_volume_hm3" in windows["corrected_for"][0]


def test_an_infeasible_window_is_reported_and_the_backtest_goes_on():
    forecast = {"problem.lakes.tarn.inflow_m3s": [0, 0, 5, 5]}
    result = evohydro.backtest(tarn(1, {"min_release_m3s": 2}, forecast=forecast), **QUICK)
    assert list(result.tables["windows"]["feasible"]) == [False, True]
    assert result.feasible


def test_a_start_is_counted_once_across_a_seam():
    run = tarn(9, plant={"start_cost": 7, "min_up_h": 3}, look_ahead="4h", commit="1h")
    result = evohydro.backtest(run, **QUICK)
    assert result.objectives["net_income"] == approx(180 - 7, abs=0.01)
    assert result.tables["windows"]["realised_net_income"].sum() == approx(180 - 7, abs=0.01)
    assert result.feasible


def test_persistence_sees_only_the_past_even_beyond_its_lag():
    def decisions(prices):
        dated = pd.Series(prices, pd.date_range("2024-05-31 20:00", periods=6, freq="h"), float)
        run = tarn(
            dated, look_ahead="4h", forecast={"problem.price_per_mwh": {"persistence": "2h"}}
        )
        return list(evohydro.backtest(run, **QUICK).schedule["tarn.power_mw"])

    assert decisions([1, 9, 9, 1, 1, 9]) == approx([0, 10, 5, 5], abs=1e-4)
    assert decisions([1, 9, 99, 0, 50, -4])[:2] == decisions([1, 9, 9, 1, 1, 9])[:2]


LAGGED = {"problem.price_per_mwh": {"persistence": "6h"}}


def dated(prices):
    times = pd.date_range(end="2024-06-01 01:00", periods=len(prices), freq="h")
    return pd.Series(prices, times, float, "price").rename_axis("time")


def test_a_lag_longer_than_the_horizon_reads_the_earlier_rows_and_the_folder_keeps_them(tmp_path):
    dated([1, 9, 9, 1, 0, 0, 9, 1, 1, 9]).to_csv(prices := tmp_path / "prices.csv")
    result = evohydro.backtest(tarn({"file": prices}, forecast=LAGGED), out=tmp_path / "a", **QUICK)
    prices.unlink()
    for each in (result, evohydro.backtest(tmp_path / "a", **QUICK)):
        assert list(each.schedule["tarn.power_mw"]) == approx([0, 10, 5, 5], abs=1e-4)


def test_persistence_counts_back_from_where_the_file_is_read():
    prices = dated([1, 9, 9, 1, 0, 0, 9, 1, 1, 9]).shift(-2, freq="D").to_csv()
    run = tarn({"file": prices, "start": "2024-05-29 22:00"}, forecast=LAGGED)
    power_mw = evohydro.backtest(run, **QUICK).schedule["tarn.power_mw"]
    assert list(power_mw) == approx([0, 10, 5, 5], abs=1e-4)


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (dated([1] * 9), r"(?s)begins by 2024-05-31 16:00.*covers 2024-05-31 17:00"),
        ([1, 9, 1, 9], "a list has no past"),
        ({"file": "price\n1\n9\n1\n9\n"}, "a list has no past"),
    ],
)
def test_a_past_that_does_not_reach_back_is_refused(prices, message):
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.backtest(tarn(prices, forecast=LAGGED))


@pytest.mark.parametrize(("prices", "lag"), [([9, 1, 1, 9], "4h"), ([1, 9, 1, 9], "2h")])
def test_a_list_that_stands_for_its_own_past_is_said_to_be_the_truth(prices, lag):
    run = tarn(prices, forecast={"problem.price_per_mwh": {"persistence": lag}})
    assert "is the truth itself" in evohydro.backtest(run, **QUICK).notes[-1]


def test_a_gap_in_the_past_that_is_filled_from_later_values_is_noted():
    prices = {"file": dated([1, 9, 9, 1, 0, None, 9, 1, 1, 9]).to_csv(), "fill": "linear"}
    notes = evohydro.backtest(tarn(prices, forecast=LAGGED), **QUICK).notes
    assert "filled (linear), first at 2024-05-31 21:00" in notes[-1]


PLANTS = {
    "river": lambda seed: rivers.river(seed, steps=12, step_h=1, lakes=2),
    "real river": lambda seed: real_rivers.river(seed, steps=12, step_h=1, lakes=2),
    "pumpback": lambda seed: pumpback.unequal_week(seed, steps=12),
    "waterway": lambda seed: waterway.random_plant(seed, 12),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", PLANTS)
def test_windows_that_know_the_truth_join_into_one_sound_schedule(kind, seed):
    study = evohydro.load(PLANTS[kind](seed))
    hours, name = study.spec.horizon.step_h, study.goal.names[0]
    block = {"look_ahead": f"{12 * hours}h", "commit": f"{5 * hours}h", "perfect_foresight": False}
    changes = {"backtest": block, "objectives": [name], "bound": False}
    result = evohydro.backtest(study, overrides=changes, generations=2, workers=1)
    windows = result.tables["windows"]
    assert windows["feasible"].all()
    assert result.feasible
    assert not windows["corrected_steps"].any()
    assert windows[f"realised_{name}"].sum() == approx(result.objectives[name], rel=1e-4)


SHORT_PLANTS = {
    "river": lambda seed, steps: rivers.river(seed, steps=steps, step_h=1, lakes=2),
    "real river": lambda seed, steps: real_rivers.river(seed, steps=steps, step_h=1, lakes=2),
    "pumpback": lambda seed, steps: pumpback.unequal_week(seed, steps=steps),
    "waterway": waterway.random_plant,
    "microgrid": random_island,
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("steps", "ahead"), [(1, 1), (5, 1), (5, 3)])
@pytest.mark.parametrize("kind", SHORT_PLANTS)
def test_windows_may_be_shorter_than_any_minimum_run_or_rest(kind, steps, ahead, seed):
    """A short look may lead into a dead end, but the window must then say so."""
    study = evohydro.load(SHORT_PLANTS[kind](seed, steps))
    hours, name = study.spec.horizon.step_h, study.goal.names[0]
    block = {"look_ahead": f"{ahead * hours}h", "commit": f"{hours}h", "perfect_foresight": False}
    changes = {"backtest": block, "objectives": [name], "bound": False}
    result = evohydro.backtest(study, overrides=changes, **QUICK)
    windows = result.tables["windows"]
    assert len(windows) == steps
    assert result.feasible or not windows["feasible"].all()
    assert not [each for each in result.violations if each.limit.startswith(MINIMUM_TIMES)]
    assert not windows["corrected_steps"][windows["feasible"]].any()


def test_a_minimum_run_is_carried_through_windows_of_one_step():
    result = evohydro.backtest(
        ROOT / "tests/data/faults/plans/diesel-min-up-one-step.yaml", **QUICK
    )
    assert result.objectives["fuel_cost"] == approx(24 * (0.25 * 4 + 1))
    block = {"look_ahead": "1h", "commit": "1h"}
    run = {"problem": small([0, 4, 0, 0, 0], diesel={"min_up_h": 3}), "backtest": block}
    assert list(evohydro.backtest(run, **QUICK).schedule["diesel.running"]) == [0, 1, 1, 1, 0]


def test_a_diesel_that_goes_out_of_service_need_not_finish_its_minimum_run():
    problem = small([4, 0, 0], diesel={"min_up_h": 3})
    outage = {"diesel.rated_power_kw": 0, "horizon.start": "2024-01-01 01:00", "horizon.steps": 2}
    changes = {f"problem.{key}": value for key, value in (outage | {"load_kw": 0}).items()}
    result = evohydro.run(problem, after=evohydro.simulate(problem), overrides=changes, **QUICK)
    assert result.feasible
    assert result.metrics["fuel_l"] == 0


def test_the_diesel_makes_up_a_load_that_was_not_foreseen():
    block = {"look_ahead": "2h", "commit": "1h", "forecast": {"problem.load_kw": 0}}
    result = evohydro.backtest({"problem": small([0, 4, 0]), "backtest": block}, **QUICK)
    assert list(result.schedule["diesel.power_kw"]) == approx([0, 4, 0])
    assert list(result.tables["windows"]["corrected_steps"]) == [0, 1, 0]


def test_an_interrupted_backtest_resumes_to_the_unbroken_result(tmp_path):
    forecast = tmp_path / "forecast.csv"
    forecast.write_text("price\n1\n9\n1\n9\n")
    run = tarn([9, 1, 1, 9], commit="1h", forecast={"problem.price_per_mwh": {"file": forecast}})

    def stop(done, _):
        if done == 2:
            raise KeyboardInterrupt

    unbroken, seen = evohydro.backtest(run, **QUICK), []
    with pytest.raises(KeyboardInterrupt):
        evohydro.backtest(run, out=tmp_path / "run", progress=stop, **QUICK)
    forecast.unlink()
    resumed = evohydro.resume(tmp_path / "run", backtest_progress=lambda n, _: seen.append(n))
    assert seen == [3, 4]
    pd.testing.assert_frame_equal(resumed.schedule, unbroken.schedule)
    pd.testing.assert_frame_equal(resumed.tables["windows"], unbroken.tables["windows"])


def test_a_sweep_backtests_each_point_and_a_run_ignores_the_block(tmp_path):
    run = tarn([9, 1, 1, 9], forecast={"problem.price_per_mwh": [1, 9, 1, 9]})
    table = evohydro.sweep(run, {"backtest.known_for": ["0h", "2h"]}, out=tmp_path, **QUICK).table
    assert list(table["net_income"]) == approx([100, 140], abs=0.01)
    assert len(evohydro.read(tmp_path / "points" / "2").tables["windows"]) == 2
    assert "windows" not in evohydro.run(run, **QUICK).metrics


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"commit": "3h"}, "longer than look_ahead"),
        ({"commit": "90min"}, "1.5 h is not a whole number of steps"),
        ({"forecast": {"price_per_mwh": 3}}, "as in problem.price_per_mwh"),
        ({"forecast": {"problem.price_per_mwh": [1, 2, 3, 4, 5]}}, "backtest.forecast.*5 values"),
        ({"forecast": {"problem.price_per_mwh": {"persistence": "1h"}}}, "a list has no past"),
    ],
)
def test_a_faulty_block_is_explained(block, message):
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.backtest(tarn([9, 1, 1, 9], **block))


@pytest.mark.long
@pytest.mark.parametrize(
    ("changes", "exact", "within"),
    [({}, 1_338_726, 0.02), ({"backtest.forecast": {}}, 1_566_070, 0.002)],
)
def test_a_real_month_earns_what_exact_windows_do(cases, changes, exact, within):
    changes = changes | {"backtest.perfect_foresight": False}
    result = evohydro.backtest(cases / "backtest-month.yaml", overrides=changes)
    assert result.feasible
    assert result.objectives["net_income"] == approx(exact, rel=within)
    assert np.isclose(result.schedule["tarn.volume_hm3"].iloc[-1], 0.76)
