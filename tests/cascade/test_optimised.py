"""Small problems whose best schedule is plain to see."""

import numpy as np
import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import MW_PER_M3S_M, cascade, lake, solve, totals

PRICES = [10, 200, 20, 30]


def flows(result, name="upper"):
    return list(result.schedule[f"{name}.turbine_flow_m3s"])


def releases(result):
    return (result.schedule["upper.turbine_flow_m3s"] + result.schedule["upper.spill_m3s"]).array


def exact(*lakes, **keys):
    return cascade(*lakes, **{"price_per_mwh": PRICES, "level_tolerance_m": 1e-5} | keys)


def test_water_is_kept_for_the_best_hour():
    assert flows(solve(exact(lake(inflow_m3s=25)))) == approx([0, 100, 0, 0], abs=0.5)


def test_at_a_negative_price_a_full_lake_never_pumps_and_generates_at_once():
    full = lake(unit="reversible", initial_level_m=110, plant={"units": 2}, max_spill_m3s=0)
    result = solve(cascade(full, steps=8, price_per_mwh=-50))
    generating, pumping = (result.schedule[f"upper.{m}_units"] for m in ("generating", "pumping"))
    assert not (generating * pumping).any()
    assert pumping[0] == 0
    assert totals(result)["net_income"] > 0  # by turns: pumping takes more than generating gives


def test_a_plant_with_every_flow_fixed_still_runs():
    fixed = {"min_release_m3s": 60, "max_release_m3s": 60, "max_spill_m3s": 0}
    result = solve(exact(lake(inflow_m3s=60, min_level_m=105, max_level_m=105, **fixed)))
    assert flows(result) == approx([60] * 4)
    assert totals(result)["net_income"] == approx(sum(PRICES) * 0.9 * MW_PER_M3S_M * 60 * 50)


def test_a_river_with_nothing_to_decide_still_runs():
    result = solve(cascade(lake(unit=None, max_spill_m3s=0), steps=1))
    assert totals(result)["net_income"] == 0


def test_a_pump_station_replaces_its_withdrawal_in_the_cheapest_hours():
    result = solve(exact(lake(unit="pump", withdrawal_m3s=25)))
    assert list(result.schedule["upper.pumping_units"]) == [1, 0, 1, 0]


def test_a_dear_pumping_price_ends_the_arbitrage():
    problem = exact(lake(unit="reversible"))
    assert list(solve(problem).schedule["upper.pumping_units"]) == [1, 0, 1, 0]
    assert not solve(problem | {"pumping_price_per_mwh": 150}).schedule["upper.pumping_units"].any()


def test_a_flood_spills_only_what_the_turbine_cannot_take():
    result = solve(exact(lake(inflow_m3s=250, initial_level_m=110)))
    assert flows(result) == approx([100] * 4, abs=0.5)
    assert totals(result)["spill_hm3"] == approx(150 * 4 * 0.0036, rel=0.01)


def test_a_lake_with_no_plant_spills_in_time_for_the_plant_below():
    store = lake("store", 200, None, to="upper", inflow_m3s=25, travel_time_h=1)
    pond = lake(level_volume=[[104.9, 0], [105.1, 0.002]])
    result = solve(exact(store, pond))
    assert result.schedule["store.spill_m3s"][0] == approx(100, abs=2)
    assert flows(result) == approx([0, 100, 0, 0], abs=2)


def test_a_minimum_release_is_met_and_the_rest_is_kept_for_the_best_hour():
    result = solve(exact(lake(inflow_m3s=25, min_release_m3s=10)))
    assert flows(result) == approx([10, 70, 10, 10], abs=0.5)


def test_a_minimum_release_below_the_turbines_least_flow_is_spilled():
    result = solve(
        exact(lake(unit="reversible", inflow_m3s=5, min_release_m3s=5), pumping_hours=[])
    )
    assert list(result.schedule["upper.spill_m3s"]) == approx([5] * 4, abs=0.05)


def test_a_ramp_limit_spreads_the_peak():
    ramped = lake(inflow_m3s=20, max_ramp_m3s_per_h=20, initial_release_m3s=0)
    assert list(releases(solve(exact(ramped)))) == approx([20, 40, 20, 0], abs=0.5)


def test_an_outage_takes_every_step_it_touches():
    outage = {"start": "2024-05-06 00:30", "end": "2024-05-06 01:10"}
    result = solve(exact(lake(inflow_m3s=25, plant={"outages": [outage]})))
    assert flows(result) == approx([0, 0, 0, 100], abs=0.5)


def test_generating_hours_are_kept():
    result = solve(exact(lake(inflow_m3s=25), generating_hours=["02:00-03:00"]))
    assert flows(result) == approx([0, 0, 100, 0], abs=0.5)


def test_a_start_cost_keeps_the_running_unit_on():
    plant = {"start_cost": 5000, "initial_generating_units": 1}
    problem = exact(lake(unit="reversible", inflow_m3s=25, plant=plant), pumping_hours=[])
    result = solve(problem)
    assert totals(result)["unit_starts"] == 0
    assert flows(result) == approx([20, 80, 0, 0], abs=0.5)


def test_an_end_level_releases_the_difference():
    assert flows(solve(exact(lake(end_level_m=104.85)))) == approx([0, 100, 0, 50], abs=0.5)


def test_valued_water_is_sold_only_above_its_value():
    # One hm3 gives 122.6 MWh at 50 m, so this value is 24.5 a MWh.
    result = solve(exact(lake(end_water_value_per_hm3=3000)))
    assert flows(result) == approx([0, 100, 0, 100], abs=0.5)
    sales = 0.9 * MW_PER_M3S_M * 100 * (200 * 49.95 + 30 * 49.85)
    assert totals(result)["net_income"] == approx(sales - 3000 * 0.72, rel=1e-3)


def test_a_weekly_programme_repeats():
    week = [-0.2] * 5 + [0.5] * 2
    result = solve(cascade(lake(inflow_m3s=40, daily_level_change_m=week), step="1d", steps=14))
    assert list(result.schedule["upper.level_m"]) == approx(105 + np.cumsum(week * 2), abs=1.001e-3)


@pytest.mark.parametrize("name", ["olt-week", "olt-market", "olt-tradeoff"])
@pytest.mark.long
def test_the_examples_run(name):
    result = evohydro.run(
        name, overrides={"algorithm.population": 4, "bound": False}, generations=1, workers=1
    )
    assert result.feasible
    assert result.objectives["net_income"] > 0
    assert ("unit_starts" in result.front) == (name == "olt-tradeoff")
