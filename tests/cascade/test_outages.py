"""An outage ends a minimum run that is under way, and no run begins too shortly before one."""

import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import CURVE_TYPES, cascade, generating, lake, limits, play, solve
from tests.cascade.test_right_values import FAULTS

RUNNING = {"min_up_h": 4, "initial_generating_units": 1, "initial_time_in_mode_h": 0.5}


def outage(first_h, end_h, **keys):
    return [{"start": f"2024-05-06 {first_h:02}:00", "end": f"2024-05-06 {end_h:02}:00", **keys}]


def plant(prices, unit="curve", **rules):
    upper = lake(unit=unit, plant=rules, end_water_value_per_hm3=1)
    return cascade(upper, steps=len(prices), price_per_mwh=prices, unit_types=CURVE_TYPES)


def test_a_unit_that_has_tripped_is_off_until_it_is_back():
    result = solve(FAULTS / "trip-in-min-up.yaml", 2)
    assert list(result.schedule["dam.generating_units"]) == [0, 0, 1, 1]
    income = 2 * (50 * 50 - 50 * 0.0036 * 1000)
    assert result.objectives["net_income"] == approx(income)
    assert result.bound.value == approx(income, rel=1e-4)


@pytest.mark.parametrize("warm_start", [True, False])
@pytest.mark.parametrize("unit", ["curve", "reversible"])
@pytest.mark.parametrize(
    ("rules", "units"),
    [
        ({"outages": outage(2, 3)}, [1, 1, 0, 0]),
        ({"outages": outage(1, 2, units=1), "units": 2}, [1, 1, 1, 1]),
        (
            {"outages": outage(1, 2, units=1), "units": 2, "initial_generating_units": 2},
            [2, 1, 1, 1],
        ),
    ],
)
def test_at_a_loss_only_the_units_that_no_outage_took_run_on(rules, units, unit, warm_start):
    problem = plant([-10] * 4, unit, **RUNNING | rules) | {"pumping_price_per_mwh": 10}
    settings = {"algorithm.warm_start": warm_start}
    result = evohydro.run(problem, overrides=settings, generations=2, workers=1)
    assert result.violations == []
    assert list(result.schedule["upper.generating_units"]) == units
    assert result.bound.gap >= 0


def test_a_pump_may_trip_too():
    rules = {"min_up_h": 4, "initial_pumping_units": 1, "initial_time_in_mode_h": 0}
    problem = plant([10] * 4, "pump", **rules, outages=outage(1, 2))
    assert list(solve(problem, 2).schedule["upper.pumping_units"]) == [1, 0, 0, 0]
    assert limits(play(problem).violations) == {"min_up_h"}


def test_a_new_plan_takes_over_from_a_unit_that_has_since_tripped():
    earlier = solve(plant([-500, 50, 50, 50], min_up_h=3), 2)
    problem = plant([50, -10], min_up_h=3, outages=outage(2, 3))
    problem["horizon"]["start"] = "2024-05-06 02:00"
    later = evohydro.run(problem, after=earlier, generations=2, workers=1)
    assert list(earlier.schedule["upper.generating_units"]) == [0, 1, 1, 1]
    assert later.feasible
    assert list(later.schedule["upper.generating_units"]) == [0, 0]


@pytest.mark.parametrize("steps", [4, 5, 6])
@pytest.mark.parametrize("unit", ["curve", "reversible"])
def test_no_unit_starts_too_shortly_before_an_outage_even_beyond_the_horizon(steps, unit):
    prices = [-900, -900, -900, 50, 50, 50][:steps]
    problem = plant(prices, unit, min_up_h=3, outages=outage(5, 7)) | {"pumping_price_per_mwh": 99}
    result = solve(problem, 2)
    assert not result.schedule["upper.generating_units"].any()
    assert result.bound.value == approx(0, abs=1)
    late = play(problem, upper=generating([0, 0, 0, 50, 50, 0][:steps]))
    assert [each.limit.split()[0] for each in late.violations] == ["min_up_h"]
    assert play(problem, upper=generating([0, 0, 50, 50, 50, 0][:steps])).feasible


def test_a_backtest_plans_round_an_outage_that_begins_after_its_window():
    problem = plant([-900, 50, 50, 50, 50, 50], min_up_h=3, outages=outage(2, 3))
    run = {"problem": problem, "backtest": {"look_ahead": "2h", "commit": "2h"}}
    result = evohydro.backtest(run, generations=2, workers=1)
    assert result.feasible
    assert list(result.schedule["upper.generating_units"]) == [0, 0, 0, 1, 1, 1]
