"""Ramp limits up and down: one row of the table of limits reaches every part of the model."""

import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import cascade, free_lake, lake, limits, play

PEAK = [10, 200, 20, 15]


def test_the_audit_tells_a_rise_from_a_fall():
    def broken(spill):
        ramped = free_lake(max_ramp_up_m3s_per_h=30, max_ramp_down_m3s_per_h=10)
        return limits(play(cascade(ramped), upper={"spill_m3s": spill}).violations)

    assert broken([0, 30, 20, 10]) == set()
    assert broken([0, 31, 21, 11]) == {"max_ramp_up_m3s_per_h"}
    assert broken([0, 30, 19, 10]) == {"max_ramp_down_m3s_per_h"}


@pytest.mark.parametrize("warm_start", [True, False])
@pytest.mark.parametrize(
    ("key", "flows"),
    [("max_ramp_up_m3s_per_h", [20, 40, 0, 0]), ("max_ramp_down_m3s_per_h", [0, 40, 20, 0])],
)
def test_the_peak_spreads_to_the_limited_side_and_the_bound_knows_it(key, flows, warm_start):
    ramped = lake(inflow_m3s=15, initial_release_m3s=0, **{key: 20})
    problem = cascade(ramped, price_per_mwh=PEAK)
    result = evohydro.run(problem, overrides={"algorithm.warm_start": warm_start}, workers=1)
    assert result.feasible
    assert list(result.schedule["upper.turbine_flow_m3s"]) == approx(flows, abs=0.5)
    assert result.bound.gap < 0.01


def test_the_diagnosis_names_the_limit():
    ramped = free_lake(initial_release_m3s=150, max_ramp_down_m3s_per_h=10, max_spill_m3s=0)
    [found] = evohydro.load(cascade(ramped)).model.diagnose()
    assert (found.limit, found.shortfall) == ("max_ramp_down_m3s_per_h", approx(40))
