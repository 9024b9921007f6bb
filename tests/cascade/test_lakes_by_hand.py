"""Lakes by volume, routes, spillways, ends and priced limits, against arithmetic.

100 m3/s for an hour is 0.36 hm3, which is 0.1 m in `lake`.
"""

import numpy as np
import pytest
from pytest import approx

from tests.cascade.plants import (
    CURVE_TYPES,
    MW_PER_M3S_M,
    cascade,
    free_lake,
    generating,
    lake,
    missed,
    play,
    tank,
    totals,
)

SPILL = {"spill_m3s": 100}


def gained_m3s(result, name):
    return np.diff(result.schedule[f"{name}.volume_hm3"], prepend=18) / 0.0036


def test_a_lake_by_volume_has_no_level_and_its_plant_no_head():
    problem = cascade(tank(plant={"unit_type": "curve"}), unit_types=CURVE_TYPES)
    result = play(problem, upper=generating(100))
    assert result.feasible
    assert list(result.schedule["upper.volume_hm3"]) == approx([17.64, 17.28, 16.92, 16.56])
    assert not {"upper.level_m", "upper.head_m"} & set(result.schedule)
    assert totals(result)["net_income"] == approx(4 * 42 * 100)


def test_a_lake_with_levels_may_start_from_a_volume():
    problem = cascade(free_lake(initial_level_m=None, initial_volume_hm3=9), steps=1)
    result = play(problem, upper=generating(100))
    assert result.feasible
    assert result.schedule["upper.head_m"][0] == approx(102.45 - 55)


def test_a_weir_must_pass_all_that_reaches_it():
    problem = cascade({"name": "weir", "max_volume_hm3": 0, "inflow_m3s": [10, 30, 0, 5]})
    assert play(problem, weir={"spill_m3s": [10, 30, 0, 5]}).feasible
    late, early = (play(problem, weir={"spill_m3s": s}) for s in ([10, 20, 10, 5], [10, 30, 5, 0]))
    assert missed(late) == approx({"max_volume_hm3": 0.036})
    assert missed(early) == approx({"min_volume_hm3": 0.018})


@pytest.mark.parametrize(
    ("upper", "broken"),
    [
        (tank(min_volume_hm3=17), {"min_volume_hm3": 0.44}),
        (tank(max_volume_hm3=[17.5, 36, 36, 36]), {"max_volume_hm3": 0.14}),
        (
            free_lake(min_volume_hm3=17, min_level_m=104.7),
            {"min_volume_hm3": 0.44, "min_level_m": 0.1},
        ),
        (tank(end_volume_hm3=None), {"end_volume_hm3": 1.44}),
        (tank(end_volume_hm3=16.56), {}),
        (tank(end_volume_hm3=16.559998), {"end_volume_hm3": 2e-6}),
        (lake(end_volume_hm3=16.561), {"end_volume_hm3": 0.001}),
        (lake(end_level_m=104.6009), {}),
        (lake(end_level_m=104.602), {"end_level_m": 0.001}),
        (tank(min_end_volume_hm3=16), {}),
        (tank(min_end_volume_hm3=17), {"min_end_volume_hm3": 0.44}),
        (lake(min_end_level_m=104), {}),
        (lake(min_end_level_m=104.6005), {"min_end_level_m": 0.0005}),
        (lake(max_level_m=[104.9, 104.8, 104.7, 104.6]), {}),
        (tank(min_spill_m3s=[0, 130, 0, 0]), {"min_spill_m3s": 30}),
        (free_lake(spillway_capacity_m3s=[[104, 0], [105, 150]]), {"spillway_capacity_m3s": 10}),
    ],
)
def test_a_steady_spill_against_each_limit(upper, broken):
    assert missed(play(cascade(upper), upper=SPILL)) == approx(broken)


def test_a_crest_overflows_by_the_steps_last_level():
    crest = [[105, 0], [106, 1000]]
    upper = free_lake(unit=None, inflow_m3s=100, overflow_m3s=crest, spill_to="lower")
    result = play(cascade(upper, tank("lower"), steps=3))
    # Each m3/s that stays raises the lake by 1 mm, and so the overflow by 1 m3/s.
    assert result.feasible
    assert list(result.schedule["upper.overflow_m3s"]) == approx([50, 75, 87.5])
    assert gained_m3s(result, "lower") == approx([50, 75, 87.5])
    assert totals(result)["spill_hm3"] == approx(212.5 * 0.0036)


def test_overflow_counts_as_release_but_not_as_spill():
    limits = {"max_release_m3s": 45, "min_spill_m3s": 3, "max_spill_m3s": 3}
    upper = free_lake(inflow_m3s=100, overflow_m3s=[[105, 0], [106, 1000]], **limits)
    assert missed(play(cascade(upper, steps=1))) == approx(
        {"max_release_m3s": 5, "min_spill_m3s": 3}
    )


def forked(**keys):
    plants = [
        {"name": "first", "unit_type": "curve"},
        {"name": "second", "unit_type": "curve", "to": "side", "travel_time_h": 0.5},
    ]
    routes = {"to": "main", "travel_time_h": 1, "spill_to": "bed", "spill_travel_time_h": 2}
    upper = tank(plants=plants, initial_release_m3s=30, **routes, **keys)
    problem = cascade(upper, tank("main"), tank("side"), tank("bed"), unit_types=CURVE_TYPES)
    return play(problem, first=generating(60), second=generating(20), upper={"spill_m3s": 8})


def test_each_plant_and_the_spill_take_their_own_route():
    result = forked()
    assert result.feasible
    assert gained_m3s(result, "upper") == approx([-88] * 4)
    assert gained_m3s(result, "main") == approx([30, 60, 60, 60])
    assert gained_m3s(result, "side") == approx([10, 20, 20, 20])
    assert gained_m3s(result, "bed") == approx([0, 0, 8, 8])
    assert list(result.schedule["cascade.power_mw"]) == approx([26 + 6] * 4)


def test_release_limits_cover_all_outlets_together():
    result = forked(max_release_m3s=80, max_ramp_m3s_per_h=50)
    assert missed(result) == approx({"max_release_m3s": 8, "max_ramp_m3s_per_h": 8})


def test_a_pump_draws_from_its_plants_lake():
    upper = tank(to="main", plant={"unit_type": "variable", "to": "side"})
    problem = cascade(upper, tank("main"), tank("side"), unit_types=CURVE_TYPES, steps=1)
    result = play(problem, upper={"pumping_units": 1, "pump_flow_m3s": 25})
    assert result.feasible
    assert [gained_m3s(result, n)[0] for n in ("upper", "main", "side")] == approx([25, 0, -25])


@pytest.mark.parametrize(
    ("points", "gain"),
    [
        ([[0, 0], [19, 1900], [36, 2580]], 0.64 * 100 + 0.8 * 40),
        ([[0, 0], [5, 500], [10, 700]], 1.44 * 40),
    ],
)
def test_a_water_value_curve_includes_water_in_transit(points, gain):
    upper = tank(to="lower", travel_time_h=2, initial_release_m3s=50)
    result = play(cascade(upper, tank("lower", end_water_value=points)), upper=SPILL)
    # The lower lake and its river hold 18.36 hm3 at first, and 19.8 hm3 at last.
    assert result.feasible
    assert totals(result)["net_income"] == approx(gain)


def test_a_water_value_per_mwh_counts_the_plants_below():
    upper = lake(to="lower", inflow_m3s=100, end_water_value_per_mwh=30)
    problem = cascade(upper, free_lake("lower", 50, "curve"), unit_types=CURVE_TYPES)
    full_load_mw = 0.9 * MW_PER_M3S_M * 100 * 50 + 42
    assert totals(play(problem))["net_income"] == approx(30 * 4 * full_load_mw)


@pytest.mark.parametrize(
    ("key", "limit", "missed_hm3"),
    [
        ("min_release_m3s", 150, 4 * 0.09),
        ("max_release_m3s", 75, 4 * 0.045),
        ("min_level_m", 104.9, (0.18 + 0.36) / 2),
        ("max_level_m", 104.9, 0.18 / 2),
        ("min_volume_hm3", 17.5, (0.04 + 0.22) / 2),
        ("max_volume_hm3", 17.5, (0.32 + 0.14) / 2),
    ],
)
def test_a_priced_limit_costs_money_and_is_no_violation(key, limit, missed_hm3):
    problem = cascade(free_lake(limit_prices={key: 1000}, **{key: limit}), step="30min")
    result = play(problem, upper=SPILL)
    assert result.feasible
    assert totals(result)["net_income"] == approx(-1000 * missed_hm3)
    assert totals(result)["missed_limits_cost"] == approx(1000 * missed_hm3)


def test_no_price_buys_more_than_the_lake_holds():
    upper = free_lake(inflow_m3s=1500, max_level_m=106, limit_prices={"max_level_m": 1})
    assert missed(play(cascade(upper))) == approx({"the lake's size": 1})
