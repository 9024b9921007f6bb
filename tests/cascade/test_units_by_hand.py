"""Heads, power laws, run times, loads and reserve, against arithmetic."""

import numpy as np
import pytest
from pytest import approx

from tests.cascade.plants import (
    CURVE_TYPES,
    MW_PER_M3S_M,
    cascade,
    free_lake,
    generating,
    missed,
    play,
    tank,
    totals,
)

CURVE = CURVE_TYPES["curve"]["turbine"]
AXES = {"flow_m3s": [40, 100], "head_m": [40, 60]}
PUMPING = {"pumping_units": 1}


def at_50_m(unit, plant=None, **keys):
    """One plant with a fixed head."""
    upper = tank(plant={"unit_type": "own", "head_m": 50, **(plant or {})})
    return cascade(upper, unit_types={"own": unit}, **keys)


@pytest.mark.parametrize(
    ("turbine", "power_mw"),
    [
        ({"efficiency": 0.9}, 0.95 * 0.9 * MW_PER_M3S_M * 70 * 50),
        ({"efficiency_curve": [[40, 0.8], [100, 0.9]]}, 0.95 * 0.85 * MW_PER_M3S_M * 70 * 50),
        (AXES | {"hill_chart": [[0.7, 0.8], [0.8, 0.9]]}, 0.95 * 0.8 * MW_PER_M3S_M * 70 * 50),
        (AXES | {"power_mw": [[12, 34], [20, 52]]}, 0.95 * 29.5),
        (CURVE, 30),
    ],
)
def test_each_power_law(turbine, power_mw):
    unit = {"installed_flow_m3s": 100, "generator_efficiency": 0.95, "turbine": turbine}
    result = play(at_50_m(unit, {"units": 2}), upper=generating(140, 2))
    assert result.feasible
    assert list(result.schedule["upper.power_mw"]) == approx([2 * power_mw] * 4)


@pytest.mark.parametrize(
    ("keys", "flow_m3s", "broken"),
    [
        ({}, 15, {"min_flow_m3s": 10}),
        ({}, 104, {"max_flow_m3s": 8}),
        ({"min_power_mw": 18}, 40, {"min_power_mw": 2}),
        ({"max_power_mw": 31}, 80, {"max_power_mw": 3}),
        ({"forbidden_flow_m3s": [40, 60]}, 40, {}),
        ({"forbidden_flow_m3s": [40, 60]}, 60, {}),
        ({"forbidden_flow_m3s": [40, 60]}, 43, {"forbidden_flow_m3s": 3}),
        ({"forbidden_flow_m3s": [[70, 80], [40, 60]]}, 78, {"forbidden_flow_m3s": 2}),
        ({"forbidden_power_mw": [16, 26]}, 60, {}),
        ({"forbidden_power_mw": [16, 26]}, 56, {"forbidden_power_mw": 2}),
    ],
)
def test_the_range_of_each_of_two_equal_units(keys, flow_m3s, broken):
    problem = cascade(
        tank(plant={"unit_type": "own", "units": 2}), unit_types={"own": {"turbine": CURVE | keys}}
    )
    result = play(problem, upper=generating([0, 2 * flow_m3s, 0, 0], 2))
    assert missed(result) == approx(broken)


def test_a_variable_speed_pump_takes_any_flow_on_its_curve():
    problem = at_50_m(CURVE_TYPES["variable"] | {"motor_efficiency": 0.9}, {"units": 2})

    def pumped(flows_m3s):
        return play(problem, upper={"pumping_units": [1, 2, 2, 0], "pump_flow_m3s": flows_m3s})

    result = pumped([10, 40, 60, 0])
    assert result.feasible
    assert list(result.schedule["upper.power_mw"]) == approx([-8, -28, -40, 0])
    assert result.schedule["upper.volume_hm3"][3] == approx(18 + 110 * 0.0036)
    assert missed(pumped([10, 17, 60, 0])) == approx({"power_curve_mw": 3})
    assert missed(pumped([10, 40, 65, 0])) == approx({"power_curve_mw": 5})


def unequal(**plant):
    units = [{"name": "pair", "count": 2}, {"name": "single", "start_cost": 3}]
    plant = {"unit_type": "own", "head_m": 50, "units": units, **plant}
    own = CURVE_TYPES["reversible"] | {"installed_head_loss_m": 4}
    return cascade(tank(plant=plant), unit_types={"own": own}, steps=1)


def test_units_share_the_penstock_and_tailwater_but_have_their_own_loss():
    problem = unequal(penstock_loss_s2_per_m5=5e-5, tailwater_rise_m=[[0, 0], [400, 2]])
    result = play(problem, pair=generating(100, 2), single=generating(100))
    assert result.feasible
    for name, head_m in (("pair", 50 - 2 - 1 - 1), ("single", 50 - 2 - 1 - 4)):
        assert result.schedule[f"{name}.head_m"][0] == approx(head_m)
        assert result.schedule[f"{name}.power_mw"][0] == approx(0.9 * MW_PER_M3S_M * 100 * head_m)


def test_pumps_share_the_penstock_and_the_suction_drop():
    problem = unequal(penstock_loss_s2_per_m5=2e-4, suction_drop_m=[[0, 0], [200, 1]])
    result = play(problem, pair=PUMPING, single=PUMPING)
    assert result.feasible
    assert result.schedule["pair.head_m"][0] == approx(50 + 2 + 0.5 + 1)
    assert totals(result)["net_energy_mwh"] == approx(-MW_PER_M3S_M * 100 * 53.5 / 0.8)


def test_a_units_own_start_cost_wins():
    result = play(unequal(start_cost=10), pair=generating(100, 2), single=generating(100))
    assert totals(result)["start_cost"] == 2 * 10 + 3


def test_one_plant_cannot_pump_and_generate_at_once_but_two_can():
    decisions = {"pair": generating(100), "single": PUMPING}
    assert missed(play(unequal(), **decisions)) == {"one mode at a time": 1}
    plants = [{"name": name, "unit_type": "reversible"} for name in decisions]
    assert play(cascade(free_lake(unit=None, plants=plants)), **decisions).feasible


def test_an_outage_takes_only_its_own_unit():
    problem = unequal()
    outage = {"start": "2024-05-06 00:00", "end": "2024-05-06 00:10", "units": 1}
    problem["lakes"][0]["plant"]["units"][0]["outages"] = [outage]
    assert play(problem, pair=generating(100), single=generating(100)).feasible
    assert missed(play(problem, pair=generating(100, 2))) == {"outages": 1}


@pytest.mark.parametrize(
    ("below", "outlet_m", "generating_m", "pumping_m"),
    [
        (free_lake("lower", 50, None), 60, 104.95 - 60, 104.925 - 55.075),
        (free_lake("lower", 50, None), 40, 104.95 - 55.05, 104.925 - 55.075),
        (tank("lower"), 60, 104.95 - 60, 104.925 - 60),
    ],
)
def test_an_outlet_above_the_lower_lake_sets_the_tailwater(
    below, outlet_m, generating_m, pumping_m
):
    upper = free_lake(unit="reversible", to="lower", plant={"outlet_level_m": outlet_m})
    decisions = generating([100, 0]) | {"pumping_units": [0, 1]}
    result = play(cascade(upper, below, steps=2), upper=decisions)
    assert result.feasible
    assert list(result.schedule["upper.head_m"]) == approx([generating_m, pumping_m])


@pytest.mark.parametrize(("includes", "rise_m"), [(False, 1), (True, 1 + 0.6 + 0.4)])
def test_the_tailwater_may_rise_with_spill_and_overflow(includes, rise_m):
    plant = {"tailwater_rise_m": [[0, 0], [1000, 10]], "tailwater_includes_spill": includes}
    upper = free_lake(plant=plant, inflow_m3s=200, overflow_m3s=[[104, 0], [106, 80]])
    result = play(cascade(upper), upper=generating(100) | {"spill_m3s": 60})
    assert result.feasible
    assert list(result.schedule["upper.head_m"]) == approx([50 - rise_m] * 4)


def test_a_pump_cannot_lift_higher_than_its_power_allows():
    upper = free_lake(unit="variable", tailwater_level_m=[55, 30], withdrawal_m3s=30)
    problem = cascade(upper, unit_types=CURVE_TYPES, steps=2)
    result = play(problem, upper=PUMPING | {"pump_flow_m3s": 30})
    assert missed(result) == approx({"the pump's most head": 75 - 20 / (MW_PER_M3S_M * 30)})


GENERATES = {"initial_generating_units": 1}


@pytest.mark.parametrize(
    ("rules", "running", "broken"),
    [
        ({"min_up_h": 2}, [1, 1, 0, 0, 0, 1], None),
        ({"min_up_h": 2.1}, [1, 1, 0, 0, 0, 1], ("min_up_h", 2)),
        ({"min_up_h": 2}, [0, 1, -1, -1, 0, 0], ("min_up_h", 2)),
        ({"min_up_h": 2}, [0, 0, -1, 0, 0, 0], ("min_up_h", 3)),
        ({"min_up_h": 2, "units": 2}, [1, 2, 1, 0, 0, 0], None),
        ({"min_up_h": 2, "units": 2}, [0, 2, 1, 0, 0, 0], ("min_up_h", 2)),
        ({"min_up_h": 3, **GENERATES}, [0, 0, 0, 0, 0, 0], None),
        ({"min_up_h": 3, "initial_time_in_mode_h": 1, **GENERATES}, [1, 1, 0, 0, 0, 0], None),
        (
            {"min_up_h": 3, "initial_time_in_mode_h": 0.9, **GENERATES},
            [1, 1, 0, 0, 0, 0],
            ("min_up_h", 2),
        ),
        ({"min_down_h": 2}, [1, 0, 0, -1, 0, 0], None),
        ({"min_down_h": 2}, [1, 0, -1, 0, 0, 0], ("min_down_h", 2)),
        ({"min_down_h": 0.1}, [1, -1, 0, 0, 0, 0], ("min_down_h", 1)),
        ({"min_down_h": 2, "units": 2}, [1, 0, 1, 0, 0, 0], None),
        ({"min_down_h": 2, **GENERATES}, [0, 1, 0, 0, 0, 0], ("min_down_h", 1)),
        ({"min_down_h": 3, "initial_time_in_mode_h": 1}, [0, 0, 1, 1, 1, 1], None),
        ({"min_down_h": 3, "initial_time_in_mode_h": 1}, [0, 1, 1, 1, 1, 1], ("min_down_h", 1)),
        ({"max_starts_per_day": 2}, [1, 0, -1, 0, 0, 0], None),
        ({"max_starts_per_day": 2}, [1, 0, -1, 0, 1, 0], ("max_starts_per_day", 5)),
        ({"max_starts_per_day": 2, "units": 2}, [1, 0, -1, 0, 2, 0], None),
    ],
)
def test_run_times_and_starts(rules, running, broken):
    """A negative count pumps."""
    counts, problem = np.array(running), cascade(free_lake(unit="reversible", plant=rules), steps=6)
    decisions = generating(50 * counts.clip(min=0), counts) | {"pumping_units": (-counts).clip(0)}
    found = [(v.limit, v.time, v.shortfall) for v in play(problem, upper=decisions).violations]
    assert found == ([(broken[0], f"2024-05-06 0{broken[1]}:00", 1)] if broken else [])


def test_starts_are_counted_afresh_at_midnight():
    problem = cascade(free_lake(plant={"max_starts_per_day": 1}))
    problem["horizon"]["start"] = "2024-05-06 22:00"
    assert play(problem, upper=generating([50, 0, 50, 0])).feasible


def test_the_net_power_of_all_plants_has_limits():
    def broken(**keys):
        lakes = tank(plant={"unit_type": "curve"}), tank("other", plant={"unit_type": "variable"})
        problem = cascade(*lakes, unit_types=CURVE_TYPES, **keys)
        return missed(play(problem, upper=generating(100), other=PUMPING | {"pump_flow_m3s": 30}))

    assert broken(min_power_mw=22, max_power_mw=22, price_per_mwh=None) == {}
    assert broken(min_power_mw=[0, 25, 0, 0]) == approx({"min_power_mw": 3})
    assert broken(max_power_mw=20) == approx({"max_power_mw": 2})


FULL_MW = 0.9 * MW_PER_M3S_M * 100 * 50


@pytest.mark.parametrize(
    ("turbine", "up_mw", "down_mw"),
    [
        (CURVE, 42 - 26, 26 - 6),
        (CURVE | {"min_power_mw": 10, "max_power_mw": 40}, 40 - 26, 26 - 10),
        ({"efficiency": 0.9}, 0.4 * FULL_MW, 0.55 * FULL_MW),
        ({"efficiency": 0.9, "min_flow_m3s": [[40, 20], [60, 40]]}, 0.4 * FULL_MW, 0.3 * FULL_MW),
    ],
)
def test_only_generating_units_hold_reserve(turbine, up_mw, down_mw):
    unit = {"installed_flow_m3s": 100, "turbine": turbine}
    problem = at_50_m(unit, {"units": 3}, steps=2, reserve_up_mw=[60, 0], reserve_down_mw=[70, 0])
    result = play(problem, upper=generating([120, 0], 2))
    assert list(result.schedule["cascade.reserve_up_mw"]) == approx([2 * up_mw, 0])
    assert list(result.schedule["cascade.reserve_down_mw"]) == approx([2 * down_mw, 0])
    assert missed(result) == approx(
        {"reserve_up_mw": 60 - 2 * up_mw, "reserve_down_mw": 70 - 2 * down_mw}
    )
