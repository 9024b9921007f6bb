"""`small_plant` passes 10 m3/s. They carry 20 kW at 2 m/s, and 125 kW at 5 m/s."""

import pytest

import evohydro
from tests.pumpback.plants import small_plant

ROTOR = {"area_m2": 2, "power_coefficient": 0.5, "efficiency": 1}  # 4 kW at 2 m/s
ROTORS = {"water_speed_m_s": 2, "rotor": ROTOR}


@pytest.mark.parametrize(
    ("kinetic", "words"),
    [
        ({"power_mw": 0.12}, None),
        ({"power_mw": 0.13}, "carry only 0.125 MW even at 5 m/s"),
        ({"power_mw": 3, "max_output_mw": 0.1}, None),
        ({"power_mw": 1, "river_flow_m3s": 100}, None),
        ({"power_mw": 1, "river_flow_m3s": [100, 100, 0, 100]}, "pass at 2024-01-01 02:00"),
        (ROTORS | {"units": 4}, None),
        (ROTORS | {"units": 6}, "0.024 MW is claimed"),
        (ROTORS | {"units": 1, "rotor": ROTOR | {"area_m2": 6}}, "fill only 5 m2"),
    ],
)
def test_a_flow_carries_no_more_than_its_kinetic_power(kinetic, words):
    warnings = evohydro.load(small_plant(hydrokinetic=kinetic)).warnings
    assert [words in each for each in warnings] == [True] * bool(words)


def test_a_run_warns():
    result = evohydro.run(small_plant(), generations=1, out=None)
    assert any("3 MW is claimed" in note for note in result.notes)


def test_a_design_search_warns_of_the_design_that_it_recommends():
    run = {
        "problem": small_plant(hydrokinetic=ROTORS | {"units": 1}, pumping_price_per_mwh=100),
        "objectives": ["capital_cost", "net_income"],
        "design": {
            "choose": {"problem.hydrokinetic.units": {"values": [1, 6], "cost_per_unit": 10}},
            "economics": {"discount_rate": 0.1, "lifetime_years": 10},
        },
    }
    result = evohydro.design(run, generations=1, workers=1)
    assert any("0.024 MW is claimed" in note for note in result.notes)
