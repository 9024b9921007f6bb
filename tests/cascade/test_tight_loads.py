"""A load that some schedule meets is met, however little room it leaves."""

import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import cascade, free_lake, solve
from tests.cascade.real_rivers import river
from tests.cascade.test_right_values import FAULTS


def seeds(all_of_them, quick):
    marked = [pytest.param(s, marks=() if s in quick else pytest.mark.long) for s in all_of_them]
    return pytest.mark.parametrize("seed", marked)


@seeds(range(1, 11), quick=(2, 3))
def test_every_seed_meets_a_load_that_fixes_the_pumps_heads(seed):
    problem = FAULTS / "load-missed.yaml"
    assert evohydro.simulate(problem, FAULTS / "load-missed.csv").feasible
    assert evohydro.run(problem, seed=seed, generations=2, workers=1).violations == []


@pytest.mark.parametrize("warm_start", [True, False])
def test_a_load_may_take_all_of_a_rating(warm_start):
    unit = {"installed_flow_m3s": 200, "turbine": {"efficiency": 0.9, "max_power_mw": 48}}
    load = {"min_power_mw": [48, 20, 48, 48], "max_power_mw": [48, 20, 48, 48]}
    problem = cascade(free_lake(), unit_types={"turbine": unit}, **load)
    settings = {"algorithm.warm_start": warm_start}
    result = evohydro.run(problem, overrides=settings, generations=1, workers=1)
    assert result.violations == []
    assert list(result.schedule["cascade.power_mw"]) == approx([48, 20, 48, 48], abs=1e-4)


@seeds(range(12), quick=(10,))
def test_the_power_of_a_random_schedule_can_be_met_as_a_load(seed):
    problem = river(seed, lakes=1, steps=12, heads=True, system="load")
    assert evohydro.run(problem, generations=4, workers=1).violations == []


@seeds(range(114, 120), quick=(115,))
def test_the_power_of_a_schedule_made_for_other_prices_can_be_met_as_a_load(seed):
    problem = river(seed, lakes=1, steps=12, heads=True, system="free")
    known = solve(problem, 1).schedule
    load = known["cascade.power_mw"].round(5).tolist()
    problem |= {"min_power_mw": load, "max_power_mw": load}
    problem["price_per_mwh"].reverse()
    assert evohydro.simulate(problem, known).feasible
    assert evohydro.run(problem, generations=12, workers=1).violations == []
