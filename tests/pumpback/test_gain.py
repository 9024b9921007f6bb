"""The bottom line, by hand. In `small_plant`, 1 m3/s for an hour gives 1 MWh."""

import pytest
from pytest import approx

import evohydro
from tests.pumpback.plants import NAMES, small_plant
from tests.pumpback.test_by_hand import DAM, PUMP, play


@pytest.mark.parametrize(
    ("changes", "gained_mwh"),
    [
        # Three hours lift 6 MWh. They buy 3, and the turbine makes up 9 of hydrokinetic power.
        ({}, 6 - 3 - 9),
        # Power that cannot go to the load costs no water.
        ({"hydrokinetic": {"power_mw": 3, "max_to_grid_mw": 0}}, 6 - 3),
        ({"hydrokinetic": {"power_mw": 3, "max_to_grid_mw": 1}}, 6 - 3 - 3),
        # All that is lifted spills.
        ({"dam": DAM | {"initial_volume_hm3": 1, "inflow_m3s": 12}}, -3),
        # Idle pumps would leave the dam 2 MWh short. These end it empty, and buy 8.
        ({"dam": DAM | {"initial_volume_hm3": 6 * 0.0036}}, 2 - 8),
    ],
)
def test_energy_gained(changes, gained_mwh):
    problem = small_plant(**changes)
    assert play(problem).metrics["energy_gained_mwh"] == approx(gained_mwh)
    assert play(problem, on=[0] * 4).metrics["energy_gained_mwh"] == 0


@pytest.mark.parametrize(
    ("upper_efficiency", "low", "high", "gained_mwh"),
    [
        (0.8, 1, 0, 2 - 1.25 - 1.25),  # the tank's 2 MWh need 1.25 more to reach the dam
        (0.8, 0, 1, 0),
        (0.8, 1, 1, 2 - 2.5),
        (0.4, 1, 0, -1.25),  # not worth lifting further, so worth nothing
    ],
)
def test_a_tanks_water_is_worth_the_dams_less_the_rest_of_the_lift(
    upper_efficiency, low, high, gained_mwh
):
    half = PUMP | {"head_m": 500 / 9.81, "efficiency": 0.8}
    problem = small_plant(
        hydrokinetic={"power_mw": 0},
        pumps=[half, half | {"name": "j", "efficiency": upper_efficiency}],
        tanks=[{"name": "r", "area_m2": 7200, "max_level_m": 4, "initial_level_m": 2}],
    )
    result = play(problem, on=[low, 0, 0, 0], **{"j.on": [high, 0, 0, 0]})
    assert result.metrics["energy_gained_mwh"] == approx(gained_mwh)


def test_water_counts_at_the_head_that_is_left():
    turbine = {"tailwater_level_m": 5, "efficiency": 1}
    problem = small_plant(turbine=turbine, hydrokinetic={"power_mw": 0})
    head_m = play(problem, on=[0] * 4).schedule["dam.level_m"].iloc[-1] - 5
    gained_mwh = play(problem, on=[0, 0, 0, 1]).metrics["energy_gained_mwh"]
    assert gained_mwh == approx(2 * 9.81e-3 * head_m - 4)


@pytest.mark.parametrize(
    ("tariff", "value", "money"),
    [
        ([10, 20, 90, 40], 100, 6 * 100 - 4 * 70),
        ([10, 20, 90, 40], None, 6 * 40 - 4 * 70),
        (None, 100, (6 - 12) * 100),
        ([10, -20, 90, 40], 0, -4 * 30),
    ],
)
def test_money_gained(tariff, value, money):
    dam = DAM | {"end_water_value_per_mwh": value}
    problem = small_plant(dam=dam, pumping_price_per_mwh=tariff, hydrokinetic={"power_mw": 0})
    result = play(problem)
    assert {**result.objectives, **result.metrics}["money_gained"] == approx(money)
    assert evohydro.load(problem).model.bottom_line.total.name == "money_gained"


def test_without_prices_the_bottom_line_is_energy():
    total, counts = evohydro.load(small_plant()).model.bottom_line
    assert (total.name, total.sense, list(counts)) == ("energy_gained_mwh", "max", NAMES)
