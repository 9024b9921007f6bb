"""Cases small enough to work out on paper. The diesel burns 0.1 P² + 0.2 P + 0.5 l/h."""

import pytest
from pytest import approx

import evohydro
from tests.microgrid.sites import small


def best(problem):
    result = evohydro.run(problem, generations=5, workers=1)
    assert result.feasible, result.violations
    return result


def test_the_store_levels_the_diesel():
    result = best(small([6, 4], storage={"initial_fraction": 0.4}))
    assert result.schedule["diesel.power_kw"].tolist() == approx([3, 3], abs=0.01)
    assert result.metrics["fuel_l"] == approx(4, abs=1e-4)
    assert result.metrics["load_following_fuel_l"] == approx(1.3 + 2.9)
    assert result.metrics["diesel_only_fuel_l"] == approx(5.3 + 2.9)
    assert result.metrics["saving_against_load_following_l"] == approx(0.2, abs=1e-4)
    assert result.metrics["saving_against_diesel_only_pct"] == approx(100 * 4.2 / 8.2, abs=0.01)


@pytest.mark.parametrize(("may_pump", "fuel_l"), [(False, 0.8 + 0.8), (True, 1.3)])
def test_the_diesel_pumps_only_if_allowed(may_pump, fuel_l):
    result = best(small([1, 1], storage={}, diesel={"may_pump": may_pump}))
    assert result.metrics["fuel_l"] == approx(fuel_l)


def test_renewable_power_may_pump_while_the_diesel_serves_the_load():
    result = best(small([2, 1], storage={}, other_renewable_kw=[1, 0]))
    assert result.schedule["diesel.power_kw"].tolist() == approx([2, 0])


def test_a_minimum_load_is_dumped():
    result = best(small([1], diesel={"min_power_kw": 3}))
    assert result.metrics["dumped_kwh"] == approx(2)
    assert result.metrics["fuel_l"] == approx(2)


@pytest.mark.parametrize(("start_l", "running"), [(0.4, [1, 0, 1]), (0.6, [1, 1, 1])])
def test_the_diesel_idles_when_a_start_burns_more(start_l, running):
    result = best(small([1, 0, 1], diesel={"start_fuel_l": start_l}))
    assert result.schedule["diesel.running"].tolist() == running
    assert result.metrics["fuel_l"] == approx(1.6 + start_l + min(start_l, 0.5))


def test_load_is_shed_beyond_the_power_at_which_fuel_is_dearer():
    result = best(small([8], unserved_price_per_kwh=2))  # 2 (0.2 P + 0.2) = 2 at 4 kW
    assert result.metrics["unserved_kwh"] == approx(4)
    assert result.objectives["fuel_cost"] == approx(2 * 2.9 + 2 * 4)


def test_an_end_level_keeps_water_back():
    result = best(small([3], storage={"initial_fraction": 0.5, "end_fraction": 0.4}))
    assert result.schedule["diesel.power_kw"].tolist() == approx([2])
    assert result.metrics["load_following_end_shortfall_kwh"] == approx(2)


def test_leakage_compounds_to_its_daily_share():
    storage = {"initial_fraction": 1, "leakage_fraction_per_day": 0.19}
    energy = evohydro.simulate(small([0] * 24, storage)).schedule["storage.energy_kwh"]
    assert [energy[11], energy[23]] == approx([9, 8.1])


def test_the_rule_fills_the_store_dumps_the_rest_and_starts_the_diesel_last():
    storage = {"capacity_kwh": 2, "pump_efficiency": 0.8, "turbine_efficiency": 0.5}
    schedule = evohydro.simulate(small([1, 3], storage, other_renewable_kw=[5, 0])).schedule
    assert schedule["storage.power_kw"].tolist() == approx([-2.5, 1])
    assert schedule["dump.power_kw"].tolist() == approx([1.5, 0])
    assert schedule["diesel.power_kw"].tolist() == approx([0, 2])


def test_a_store_given_as_water():
    storage = {"capacity_kwh": None, "volume_m3": 100, "head_m": 36, "initial_fraction": 1}
    row = evohydro.simulate(small([0.981], storage)).schedule.iloc[0]
    assert row["storage.energy_kwh"] == approx(9.81 - 0.981)
    assert row["storage.volume_m3"] == approx(90)
    assert row["storage.turbine_flow_m3s"] == approx(10 / 3600)


@pytest.mark.parametrize(
    ("turbine", "power_kw"),
    [
        ({"rated_power_kw": 4, "rated_speed_m_s": 2}, [0.5, 4]),
        ({"swept_area_m2": 2, "power_coefficient": 0.4, "efficiency": 0.5}, [0.2, 5.4]),
    ],
)
def test_hydrokinetic_power(turbine, power_kw):
    problem = small([0, 0], hydrokinetic={"water_speed_m_s": [1, 3], **turbine})
    assert evohydro.simulate(problem).schedule["hydrokinetic.power_kw"].tolist() == approx(power_kw)


def test_a_baseline_that_cannot_serve_the_load_says_so():
    result = best(small([12], other_renewable_kw=3))
    assert result.metrics["diesel_only_unserved_kwh"] == approx(2)
    assert "load_following_unserved_kwh" not in result.metrics


def test_a_diesel_that_could_idle_for_free_stops():
    result = best(small([1, 0, 0, 1, 0], diesel={"fuel_l_per_h": {"b": 0.3}}))
    assert result.schedule["diesel.running"].tolist() == [1, 0, 0, 1, 0]


@pytest.mark.parametrize(
    ("changes", "per_kwh"),
    [
        ({}, 2 * (0.2 + 2 * 0.05**0.5)),  # most efficient at the root of 5 kW
        ({"diesel": {"min_power_kw": 5}}, 2 * (0.5 + 0.2 + 0.1)),
        ({"diesel": {"fuel_l_per_h": {"b": 0.2, "c": 0.5}}}, 2 * (0.2 + 0.05)),
        ({"diesel": {"fuel_l_per_h": {"a": 0.1, "b": 0.2}}}, 2 * 0.2),
        ({"unserved_price_per_kwh": 0.3}, 0.3),
    ],
)
def test_the_bottom_line_charges_for_the_energy_taken_from_the_store(changes, per_kwh):
    storage = {"initial_fraction": 1, "turbine_efficiency": 0.5, "wear_cost_per_kwh": 0.1}
    metrics = evohydro.simulate(small([3], storage, **changes)).metrics
    assert metrics["stored_energy_value"] == approx(-3 * (per_kwh - 0.1))
    assert metrics["net_cost"] == approx(3 * per_kwh)


@pytest.mark.parametrize(("start_l", "also"), [(0, ()), (1, ("diesel_starts",))])
def test_the_bottom_line_counts_starts_only_if_they_are_priced(start_l, also):
    problem = small([1], diesel={"start_fuel_l": start_l})
    total, counts = evohydro.load(problem).model.bottom_line
    assert counts == ("fuel_cost", *also)
    assert evohydro.simulate(problem).metrics[total.name] == approx(2 * (0.8 + start_l))
