import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evohydro
from tests.pumpback.plants import small_plant

DAM = small_plant()["dam"]
TURBINE = small_plant()["turbine"]
PUMP = small_plant()["pumps"][0]


def play(problem, on=(1, 1, 0, 1), **columns):
    return evohydro.simulate(problem, schedule=pd.DataFrame({"k.on": on, **columns}))


def broken(result):
    return {(each.component, each.limit) for each in result.violations}


def test_the_pump_takes_hydrokinetic_power_and_the_turbine_makes_it_up():
    result = play(small_plant())
    assert result.feasible
    assert list(result.objectives.values()) == approx([3, 2, 3 * 7200, 9])
    assert list(result.schedule["turbine.flow_m3s"]) == approx([10, 10, 7, 10])
    assert result.metrics["storage_change_hm3"] == approx((20 + 6 - 37) * 0.0036)
    assert result.metrics["net_energy_mwh"] == approx(37)


def test_short_water_moves_the_pump_to_the_grid():
    # 6 hours of 1 m3/s are stored, and 2 are needed with all hydrokinetic power exported.
    result = play(small_plant(dam=DAM | {"initial_volume_hm3": 6 * 0.0036}))
    assert result.feasible
    assert result.objectives["hydrokinetic_energy_mwh"] == approx(4)
    assert result.schedule["dam.level_m"].iloc[-1] == approx(100)


def test_a_full_dam_spills():
    result = play(small_plant(dam=DAM | {"initial_volume_hm3": 1, "inflow_m3s": 12}))
    assert result.feasible
    assert list(result.schedule["dam.spill_m3s"]) == approx([4, 4, 5, 4])


def test_whole_units_stop_so_that_the_turbine_keeps_its_least_flow():
    kinetic, turbine = {"power_mw": 3, "units": 3}, TURBINE | {"min_flow_m3s": 8.5}
    result = play(small_plant(hydrokinetic=kinetic, turbine=turbine))
    assert result.feasible
    assert list(result.schedule["hydrokinetic.running_units"]) == [3, 3, 1, 3]
    assert result.metrics["hydrokinetic_unused_mwh"] == approx(2)


def test_the_head_follows_the_level():
    result = play(small_plant(turbine={"tailwater_level_m": 5, "efficiency": 1}))
    fall_m = (10 / 0.981 - 7) * 3600 / 1e5
    assert result.feasible
    assert list(result.schedule["turbine.head_m"][:2]) == approx([100, 100 - fall_m])


@pytest.mark.parametrize(("speed", "total_mw"), [(3, 1.1598), (4, 1.69)])
def test_table_4s_turbines(speed, total_mw):
    rotor = {"area_m2": 9.6, "power_coefficient": 0.45, "efficiency": 0.765, "rated_power_kw": 65}
    result = play(small_plant(hydrokinetic={"water_speed_m_s": speed, "units": 26, "rotor": rotor}))
    assert list(result.schedule["hydrokinetic.power_mw"]) == approx([total_mw] * 4, abs=2e-4)


@pytest.mark.parametrize(
    ("changes", "columns", "limit"),
    [
        ({"pumps": [PUMP | {"min_run_h": 3}]}, {}, ("k", "min_run_h")),
        ({"dam": DAM | {"min_end_level_m": 106}}, {}, ("dam", "min_end_level_m")),
        ({"dam": DAM | {"initial_volume_hm3": 0}}, {}, ("dam", "min_level_m")),
        ({"grid": {"max_to_pumps_mw": 0.5}}, {}, ("grid", "max_to_pumps_mw")),
        ({"turbine": TURBINE | {"max_power_mw": 6}}, {}, ("turbine", "max_power_mw")),
        ({}, {"hydrokinetic.power_mw": 4}, ("hydrokinetic", "available power")),
        ({}, {"hydrokinetic.to_pumps_mw": 3}, ("grid", "min_to_pumps_mw")),
    ],
)
def test_a_played_schedule_is_not_repaired(changes, columns, limit):
    assert broken(play(small_plant(**changes), **columns)) == {limit}


def test_the_audit_notices_any_altered_column():
    model = evohydro.load("pangani-variable").model
    schedule = model.outcome(model.genes.high).schedule
    assert not model.audit(schedule)
    for column in schedule.columns.drop(["dam.inflow_m3s", "grid.load_mw"]):
        assert model.audit(schedule.assign(**{column: schedule[column] - 0.01})), column


def test_load_errors_add_up_as_independent_readings():
    settings = {"sigma_mw": 0.5, "reading_interval": "2h", "samples": 2000}
    first, again = (play(small_plant(load_uncertainty=settings)) for _ in range(2))
    assert first.metrics == again.metrics
    assert first.metrics["turbine_energy_std_mwh"] == approx(0.5 * 2 * np.sqrt(2), rel=0.05)
    assert first.metrics["turbine_energy_uncertainty_mwh"] == approx(37 * 0.5 / 10)
    assert first.metrics["samples_breaking_a_limit_pct"] == 0
    assert len(first.tables["load_uncertainty"]) == 2000


def test_a_schedule_that_ends_on_its_limit_fails_under_half_the_loads():
    dam, settings = DAM | {"min_end_level_m": 104.8}, {"sigma_mw": 0.1}
    result = play(small_plant(dam=dam, load_uncertainty=settings))
    assert result.metrics["samples_breaking_a_limit_pct"] == approx(50, abs=6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pumps": [PUMP, PUMP | {"name": "j"}]}, "one between each two"),
        ({"pumps": [PUMP | {"name": "dam"}]}, "names another part"),
        ({"dam": DAM | {"initial_level_m": 104}}, "conflicts with initial_volume_hm3"),
        ({"dam": DAM | {"initial_volume_hm3": 2}}, "2 lies outside level_volume"),
        ({"turbine": {"efficiency": 1}}, "give head_m or tailwater_level_m"),
        ({"turbine": {"efficiency": 1, "tailwater_level_m": 101}}, "leaves no head"),
        ({"turbine": TURBINE | {"min_flow_m3s": 5, "max_flow_m3s": 4}}, "above max_flow_m3s"),
        ({"hydrokinetic": {"water_speed_m_s": 2}}, "needs rotor and units"),
        ({"load_uncertainty": {"sigma_mw": 1, "reading_interval": "90min"}}, "whole steps"),
    ],
)
def test_bad_problems_are_explained(changes, words):
    with pytest.raises(evohydro.InputError, match=words):
        evohydro.load(small_plant(**changes))


def test_half_a_switch_is_refused():
    with pytest.raises(evohydro.InputError, match="give 1 for on"):
        play(small_plant(), on=[1, 0.5, 0, 0])
