"""The bottom line, by hand. In `small_plant`, 1 m3/s for an hour gives 1 MWh."""

import numpy as np
import pytest
from pytest import approx

import evohydro
from tests.pumpback.exact import least_cost
from tests.pumpback.plants import NAMES, priced, random_plant, small_plant
from tests.pumpback.test_by_hand import DAM, PUMP, play
from tests.pumpback.test_random_plants import with_falling_head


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
    assert result.metrics["money_gained"] == approx(money)
    # Idle pumps turn the river's 20 MWh into load and stored water.
    assert result.objectives["net_income"] == approx(20 * (40 if value is None else value) + money)
    assert evohydro.load(problem).model.bottom_line.total.name == "net_income"


def test_a_cheap_hour_buys_power_so_that_the_turbine_saves_water():
    dam = DAM | {"end_water_value_per_mwh": 100}
    problem = small_plant(dam=dam, pumping_price_per_mwh=[60, 10, 150, 40])
    result = evohydro.run({"problem": problem, "objectives": ["net_income"]}, generations=3)
    assert list(result.schedule["grid.to_pumps_mw"]) == approx([0, 4, 0, 4])
    assert result.metrics["money_gained"] == approx(2 * 200 - 4 * (10 + 40))
    assert result.bound.value == approx(result.objectives["net_income"])


@pytest.mark.parametrize("seed", [4, 6, 10, 18, 19])
def test_a_priced_front_holds_the_richest_schedule(seed):
    problem = priced(random_plant(seed), seed)
    front = evohydro.run(problem, generations=10, out=None).front
    assert front["net_income"].max() == approx(-least_cost(problem, [0, 0, 0, 0, -1]))


@pytest.mark.parametrize("seed", range(8))
def test_the_search_and_the_schedule_agree_on_the_income(seed):
    problem = priced(random_plant(seed), seed)
    model = evohydro.load(with_falling_head(problem) if seed % 2 else problem).model
    genomes = model.sample(12, np.random.default_rng(seed))
    for genome, objectives, violations in zip(genomes, *model.evaluate(genomes), strict=True):
        outcome = model.outcome(genome)
        assert list(outcome.objectives.values()) == approx(objectives)
        assert bool(model.audit(outcome.schedule)) == violations.any()


def test_a_front_that_ignores_the_prices_is_warned_of():
    run = {"problem": small_plant(pumping_price_per_mwh=50, hydrokinetic={"power_mw": 0})}
    assert evohydro.load(run).warnings == []
    (warning,) = evohydro.load(run | {"objectives": NAMES}).warnings
    assert "add net_income" in warning


def test_the_first_example_has_its_greatest_gain_on_the_front():
    result = evohydro.run("tributary", generations=60, out=None)
    # The tank must end as it began, and the rotors' power costs no water.
    gains_mwh = result.front.eval(
        "restored_volume_m3 * 9.81e-3 * 0.88 * 60 / 3600 - grid_energy_mwh"
    )
    model = evohydro.load("tributary", {"problem.dam.end_water_value_per_mwh": 1}).model
    most = -model.bound(np.array([0, 0, 0, 0, -1.0]), np.inf, lambda: 60.0).least_cost
    assert gains_mwh.max() == approx(most - model.plain_rule().objectives["net_income"], abs=0.03)
    assert gains_mwh.max() > 1


def test_without_prices_the_bottom_line_is_energy():
    total, counts = evohydro.load(small_plant()).model.bottom_line
    assert (total.name, total.sense, list(counts)) == ("energy_gained_mwh", "max", NAMES)
