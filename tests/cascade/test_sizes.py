"""What `check` shows of a cascade, and what it warns of."""

import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import CURVE_TYPES, MW_PER_M3S_M, cascade, lake, tank

LAST_YEAR = {"start": "2023-05-06 00:00", "end": "2023-05-07 00:00"}


def test_key_figures_agree_with_a_hand_calculation():
    upper = lake(to="lower", inflow_m3s=150, plant={"units": 2})
    model = evohydro.load(cascade(upper, lake("lower", 50, inflow_m3s=250))).model
    figures = {(each.component, each.label): each.value for each in model.key_figures()}
    assert figures["upper", "full power"] == approx(0.9 * MW_PER_M3S_M * 200 * 50)
    assert figures["upper", "head"] == approx(50)
    assert figures["upper", "storage at full flow"] == approx(50)
    assert figures["lower", "inflow that can be turbined"] == approx(25)
    assert model.plausibility_warnings() == []


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ({"level_volume": [[100, 0], [110, 36e6]]}, "level_volume is in hm3"),
        ({"inflow_m3s": 3000}, "30 times the 100 m3/s"),
        ({"plant": {"outages": [LAST_YEAR]}}, "has no effect"),
        ({"plant": {"units": [{"name": "g1", "outages": [LAST_YEAR]}]}}, "g1: outages[0]"),
        ({"max_level_m": 104.9}, "starts at 105 m, above max_level_m (104.9 m)"),
        ({"min_volume_hm3": 20}, "starts at 18 hm3, below min_volume_hm3 (20 hm3)"),
    ],
)
def test_a_likely_slip_is_warned_of(slip, said):
    [warning] = evohydro.load(cascade(lake(**slip))).model.plausibility_warnings()
    assert said in warning


def warnings(*lakes, **keys):
    return evohydro.load(cascade(*lakes, **keys)).model.plausibility_warnings()


def test_several_plants_share_their_lakes_water_by_size():
    plants = [
        {"name": "big", "to": "left", "unit_type": "curve", "units": 3},
        {"name": "small", "to": "right", "unit_type": "turbine", "head_m": 20},
    ]
    upper = tank(plants=plants, spill_to="right", inflow_m3s=500, min_volume_hm3=7.2)
    weir = {"name": "right", "max_volume_hm3": 0}
    model = evohydro.load(cascade(upper, tank("left"), weir, unit_types=CURVE_TYPES)).model
    figures = {(each.component, each.label): each.value for each in model.key_figures()}
    assert figures["big", "full power"] == approx(3 * 42)
    assert ("big", "head") not in figures
    assert figures["upper", "full power"] == approx(3 * 42 + 0.9 * MW_PER_M3S_M * 100 * 20)
    assert figures["upper", "storage at full flow"] == approx(20)
    assert figures["left", "mean inflow"] == approx(300)
    assert figures["right", "mean inflow"] == approx(100 + 100)
    assert figures["right", "live storage"] == 0


def test_a_volume_in_m3_is_warned_of_by_its_key():
    huge = tank(max_volume_hm3=36e6, plant={"unit_type": "curve"})
    [warning] = warnings(huge, unit_types=CURVE_TYPES)
    assert "max_volume_hm3 is in hm3" in warning


def test_a_table_is_warned_of_only_if_the_horizon_is_long_enough_to_leave_it():
    table = {"flow_m3s": [40, 100], "head_m": [49, 60], "power_mw": [[12, 34], [20, 52]]}
    unit_types = {"turbine": {"turbine": table}}
    assert warnings(lake(), unit_types=unit_types) == []
    [warning] = warnings(lake(), unit_types=unit_types, steps=40)
    assert "can be 46 to 50 m, but the table of 'turbine' covers 49 to 60 m" in warning


@pytest.mark.parametrize(
    ("unit", "key"), [("curve", "generator_efficiency"), ("variable", "motor_efficiency")]
)
def test_an_efficiency_that_a_power_curve_ignores_is_warned_of(unit, key):
    [warning] = warnings(lake(unit=unit), unit_types={unit: CURVE_TYPES[unit] | {key: 0.97}})
    assert f"{key}, 0.97, has no effect" in warning


@pytest.mark.parametrize(
    ("unit", "said"),
    [
        ({"turbine": {"power_curve_mw": [[20, 8], [100, 60]]}}, "the turbine's power_curve_mw"),
        ({"pump": {"power_curve_mw": [[10, 4], [30, 20]]}}, "the pump's power_curve_mw"),
        ({"turbine": {"efficiency": 0.9, "min_power_mw": 30_000}}, "above the 44.1"),
    ],
)
def test_a_machine_that_cannot_run_is_warned_of(unit, said):
    [warning] = warnings(lake(), unit_types={"turbine": {"installed_flow_m3s": 100, **unit}})
    assert said in warning


@pytest.mark.parametrize(
    "case", ["olt-week", "skellefte", "valley", "load-and-reserve", "two-dams", "two-lakes"]
)
def test_real_rivers_get_no_warning(case, cases):
    assert evohydro.load(cases / f"{case}.yaml").model.plausibility_warnings() == []
