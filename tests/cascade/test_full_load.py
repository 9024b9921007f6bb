"""Full load counts every loss and rating: in `check`, in the charts and in the value of water."""

import pytest
from pytest import approx

import evohydro
from evohydro.studies.face import behind
from tests.cascade.plants import MW_PER_M3S_M, cascade, generating, play, solve, tank
from tests.cascade.real_rivers import river
from tests.cascade.test_right_values import FAULTS


def figures(problem):
    return {each.label: each.value for each in evohydro.load(problem).model.key_figures()}


def test_water_is_worth_what_it_gives_at_the_net_head():
    problem = FAULTS / "water-value-ignores-losses.yaml"
    full = play(problem, dam=generating(30))
    assert full.objectives["net_income"] == approx(2 * 69.92 * (170 - 160), abs=0.2)
    # The least flow loses 20.8 m and not 30 m, so it gains still more.
    best = solve(problem, 3)
    assert best.objectives["net_income"] == approx(2 * (60.25 * 170 - 0.09 * 103_594), abs=0.2)
    assert list(best.schedule["dam.water_value_per_hm3"]) == approx([103_594] * 2, abs=1)


def test_a_unit_at_its_rating_is_at_full_power_with_nothing_to_spare():
    problem = FAULTS / "rating-ignored.yaml"
    assert figures(problem)["full power"] == approx(48)
    assert figures(problem)["full turbine flow"] == approx(48 / (0.9 * MW_PER_M3S_M * 300))
    model = evohydro.load(problem).model
    half = 24 / (0.9 * MW_PER_M3S_M * 300)
    outcome = behind(play(problem, dam=generating([2 * half, half]))).outcome
    [row] = next(chart for chart in model.charts(outcome) if chart.name == "units").panels
    assert {trace.label: list(trace.values) for trace in row.traces} == {
        "generating": [1, 0.5],
        "generating, spare flow": [0, 0.5],
    }


@pytest.mark.parametrize(
    ("turbine", "plant", "flow_m3s", "head_m"),
    [
        ({}, {}, 100, 90),
        ({}, {"penstock_loss_s2_per_m5": 1e-4}, 100, 86),
        ({}, {"tailwater_rise_m": [[0, 0], [400, 6]]}, 100, 87),
        ({}, {"tailwater_rise_m": [[0, 0], [100, 2]]}, 100, 88),
        ({}, {"tailwater_rise_m": [[0, 0], [100, 2]], "tailwater_includes_spill": True}, 100, 86),
        ({"max_power_mw": 0.72 * MW_PER_M3S_M * 50 * 97.5}, {}, 50, 97.5),
        (
            {"max_power_mw": 0.72 * MW_PER_M3S_M * 50 * 97.5, "forbidden_flow_m3s": [40, 60]},
            {},
            40,
            98.4,
        ),
        ({"max_flow_m3s": [[93.6, 80], [100, 100]]}, {}, 80, 93.6),
    ],
)
def test_every_loss_and_limit_counts_here_and_below(turbine, plant, flow_m3s, head_m):
    unit = {"installed_flow_m3s": 100, "installed_head_loss_m": 10, "generator_efficiency": 0.8}
    types = {"u": unit | {"turbine": {"efficiency": 0.9, **turbine}}}
    lower = tank("lower", plant={"unit_type": "u", "units": 2, "head_m": 100, **plant})
    upper = tank(to="lower", inflow_m3s=100, end_water_value_per_mwh=30)
    problem = cascade(upper, lower, unit_types=types)
    mw_per_m3s = 0.72 * MW_PER_M3S_M * head_m
    assert figures(problem)["full power"] == approx(2 * flow_m3s * mw_per_m3s)
    assert play(problem).objectives["net_income"] == approx(30 * 4 * 100 * mw_per_m3s)


@pytest.mark.parametrize("seed", range(20))
def test_the_simulator_gives_the_full_power_at_the_full_flow(seed):
    problem = river(seed, lakes=1, steps=4, heads=True, system="free")
    [lake] = problem["lakes"]
    plant = (lake.get("plants") or [lake["plant"]])[0] | {"head_m": 40, "outlet_level_m": None}
    problem["lakes"] = [tank(plant=plant)]
    spec = evohydro.load(problem).spec
    loads = {group: load for group, load in spec.full_load.items() if load.flow_m3s}
    flows = {g.name: generating(g.count * load.flow_m3s, g.count) for g, load in loads.items()}
    result = play(problem, **flows)
    assert result.schedule["cascade.power_mw"][0] == approx(figures(problem).get("full power", 0))
    assert not [each for each in result.violations if each.limit.startswith(("max_flow", "forb"))]
