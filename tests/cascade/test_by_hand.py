"""Given decisions, played with no repair, against arithmetic."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import MW_PER_M3S_M, cascade, free_lake, lake, limits, play, totals

FULL_FLOW = {"turbine_flow_m3s": 100, "generating_units": 1}


@pytest.mark.parametrize(("case", "income"), [("week", 1_201_826.93), ("market", 1_521_548.18)])
def test_reference_schedules_give_their_income_and_levels(case, income, cases, reference, request):
    overrides = {}
    if case == "market":
        prices = request.getfixturevalue("downloads") / "entsoe-de-2024.csv"
        overrides = {"problem.price_per_mwh.file": str(prices)}
    path = reference / f"olt-{case}.csv"
    result = evohydro.simulate(cases / f"olt-{case}.yaml", path, overrides=overrides)
    assert result.violations == []
    assert result.objectives["net_income"] == approx(income, rel=1e-5)
    for ending in ("level_m", "power_mw"):
        expected = pd.read_csv(path).filter(like=ending)
        assert np.abs(result.schedule[expected.columns] - expected).max(axis=None) < 1e-4


@pytest.mark.parametrize(("step", "steps"), [("15min", 96), ("1h", 24), ("3h", 8), ("1d", 1)])
def test_one_m3s_is_3600_m3_an_hour_at_any_step(step, steps):
    result = play(cascade(free_lake(inflow_m3s=1), step=step, steps=steps))
    hours = np.arange(1, steps + 1) * 24 / steps
    assert (result.schedule["upper.volume_hm3"].to_numpy() - 18) * 1e6 == approx(3600 * hours)


def test_a_constant_efficiency_works_on_the_mean_level():
    result = play(cascade(free_lake(), steps=2, price_per_mwh=[100, 40]), upper=FULL_FLOW)
    power = 0.9 * MW_PER_M3S_M * 100 * np.array([49.95, 49.85])
    assert result.feasible
    assert list(result.schedule["upper.power_mw"]) == approx(power)
    assert totals(result)["net_income"] == approx(power @ [100, 40])
    assert totals(result)["net_energy_mwh"] == approx(power.sum())


def test_a_power_table_is_read_at_the_net_head():
    table = {"flow_m3s": [40, 100], "head_m": [40, 60], "power_mw": [[12, 34], [20, 52]]}
    unit = {"installed_flow_m3s": 100, "installed_head_loss_m": 4, "generator_efficiency": 0.95}
    plant = {"units": 2, "tailwater_rise_m": [[0, 0], [200, 8]]}
    problem = cascade(
        lake(inflow_m3s=100, plant=plant), unit_types={"turbine": unit | {"turbine": table}}
    )
    result = play(problem, upper={"turbine_flow_m3s": 100, "generating_units": 2})
    assert result.feasible
    assert result.schedule["upper.head_m"][0] == approx(50 - 1 - 4)
    at_40_m, at_60_m = 12 + 22 / 6, 20 + 32 / 6
    assert result.schedule["upper.power_mw"][0] == approx(2 * 0.95 * (3 * at_40_m + at_60_m) / 4)


def test_raising_the_lower_lake_lowers_power():
    def power(level_m):
        lower = lake("lower", 50, None, initial_level_m=level_m)
        problem = cascade(lake(to="lower", inflow_m3s=100), lower)
        return play(problem, upper=FULL_FLOW, lower={"spill_m3s": 100}).schedule["upper.power_mw"]

    assert list(power(55) - power(58)) == approx([0.9 * MW_PER_M3S_M * 100 * 3] * 4)


def test_a_pump_lifts_from_the_lower_lake_at_once_and_pays_its_own_price():
    upper = free_lake(unit="pump", to="lower", travel_time_h=2, plant={"suction_drop_m": 1})
    problem = cascade(upper, free_lake("lower", 50, None), steps=1, pumping_price_per_mwh=30)
    result = play(problem, upper={"pumping_units": 1})
    assert result.feasible
    assert list(result.schedule.loc[0, ["upper.level_m", "lower.level_m"]]) == approx(
        [105.05, 54.95]
    )
    assert totals(result)["net_income"] == approx(-30 * MW_PER_M3S_M * 50 * 51.05 / 0.8)


def test_a_pumps_flow_settles_with_the_level_it_raises():
    pump = {"flow_m3s": [[50, 100], [51, 0]], "power_mw": 60}
    unit_types = {"pump": {"installed_flow_m3s": 100, "motor_efficiency": 0.96, "pump": pump}}
    problem = cascade(free_lake(unit="pump"), steps=1, unit_types=unit_types)
    result = play(problem, upper={"pumping_units": 1})
    assert result.feasible
    # The mean level rises by q / 2000, so q = 100 - 100 q / 2000.
    assert result.schedule["upper.pump_flow_m3s"][0] == approx(100 / 1.05)
    assert result.schedule["upper.power_mw"][0] == approx(-62.5)


def test_tributaries_join_whatever_order_they_are_listed_in():
    lakes = [
        free_lake("left", to="main"),
        free_lake("main", 50, None, withdrawal_m3s=10),
        free_lake("right", 200, None, to="main"),
        free_lake("elsewhere"),
    ]
    for listed in (lakes, lakes[::-1]):
        result = play(cascade(*listed), left=FULL_FLOW, right={"spill_m3s": 60})
        assert result.feasible
        assert list(result.schedule["main.level_m"]) == approx([55.15, 55.3, 55.45, 55.6])
        assert list(result.schedule["elsewhere.level_m"]) == approx([105] * 4)
        assert totals(result)["spill_hm3"] == approx(60 * 4 * 0.0036)


def test_a_curved_lake_rises_more_slowly_where_it_is_wider():
    curved = free_lake(level_volume=[[100, 0], [105.15, 18.54], [110, 53.46]], inflow_m3s=100)
    levels = play(cascade(curved)).schedule["upper.level_m"]
    assert list(levels) == approx([105.1, 105.175, 105.225, 105.275])


def test_an_overfull_lake_continues_its_table():
    result = play(cascade(free_lake(inflow_m3s=2000)))
    assert list(result.schedule["upper.level_m"]) == approx([107, 109, 111, 113])
    [found] = result.violations
    assert (found.limit, found.component, found.time) == (
        "max_level_m",
        "upper",
        "2024-05-06 02:00",
    )
    assert (found.steps, found.shortfall) == (2, approx(3))


def test_water_is_in_transit_at_both_ends_and_is_valued():
    upper = free_lake(unit=None, to="lower", travel_time_h=1.25, initial_release_m3s=40)
    lower = lake("lower", 50, None, end_water_value_per_hm3=1000)
    result = play(cascade(upper, lower), upper={"spill_m3s": [100, 0, 80, 20]})
    arrived = np.diff(result.schedule["lower.volume_hm3"], prepend=18) / 0.0036
    assert result.feasible
    assert arrived == approx([40, 10 + 75, 25, 60])
    # Stored or on its way, all that was released counts, and what set out earlier does not.
    assert totals(result)["net_income"] == approx(1000 * 200 * 0.0036)
    in_transit = [value for name, value in result.metrics.items() if "transit" in name]
    assert approx((20 + 20) * 0.0036) in in_transit


def test_a_travel_time_beyond_the_horizon_delivers_only_earlier_water():
    upper = free_lake(unit=None, to="lower", travel_time_h=30, initial_release_m3s=100)
    result = play(cascade(upper, free_lake("lower", 50, None)), upper={"spill_m3s": 7})
    assert result.feasible
    assert list(result.schedule["lower.level_m"]) == approx([55.1, 55.2, 55.3, 55.4])


@pytest.mark.parametrize(
    ("before", "starts"),
    [({}, 6), ({"initial_generating_units": 1}, 5), ({"initial_pumping_units": 2}, 6)],
)
def test_each_rise_in_either_mode_is_a_start(before, starts):
    plant = {"units": 3, "start_cost": 7, **before}
    decisions = {
        "generating_units": [2, 3, 0, 1],
        "turbine_flow_m3s": [100, 100, 0, 50],
        "pumping_units": [0, 0, 2, 0],
    }
    problem = cascade(free_lake(unit="reversible", plant=plant), price_per_mwh=0)
    result = play(problem, upper=decisions)
    assert result.feasible
    assert (totals(result)["unit_starts"], totals(result)["net_income"]) == (starts, -7 * starts)


def test_a_ramp_is_per_hour_and_its_first_step_is_free_without_an_initial_release():
    def broken(spill, **keys):
        ramped = free_lake(max_ramp_m3s_per_h=40, **keys)
        return limits(play(cascade(ramped, step="15min"), upper={"spill_m3s": spill}).violations)

    assert broken([90, 100, 90, 80]) == set()
    assert broken([90, 100, 89, 80]) == {"max_ramp_m3s_per_h"}
    assert broken([90, 100, 90, 80], initial_release_m3s=80) == set()
    assert broken([90, 100, 90, 80], initial_release_m3s=79) == {"max_ramp_m3s_per_h"}


def test_daily_limits_follow_calendar_days():
    problem = cascade(free_lake(inflow_m3s=100, max_daily_level_change_m=0.35), steps=7)
    problem["horizon"]["start"] = "2024-05-06 21:00"
    [found] = play(problem).violations
    assert (found.time, found.shortfall) == ("2024-05-07 03:00", approx(0.05))


def test_a_year_of_hours_keeps_its_water():
    result = play(cascade(lake(inflow_m3s=100), steps=8784), upper=FULL_FLOW)
    assert result.feasible
    assert totals(result)["net_energy_mwh"] == approx(8784 * 0.9 * MW_PER_M3S_M * 100 * 50)
