"""Reference schedules of real rivers, and inputs that release 0.1.0 got wrong."""

import pytest
from pytest import approx

import evohydro
from tests.cascade.plants import MW_PER_M3S_M, cascade, free_lake, generating, missed, play, solve
from tests.conftest import ROOT

FAULTS = ROOT / "tests" / "data" / "faults"


@pytest.mark.parametrize(
    ("case", "income"),
    [
        ("valley", 480_269.55),
        ("load-and-reserve", 529_076.00),
        ("two-dams", 1_399.49),
        ("two-lakes", 38_480.84),
    ],
)
def test_a_reference_schedule_replays_to_the_cent(case, income, cases, reference):
    problem = cases / f"{case}.yaml"
    result = evohydro.simulate(problem, reference / f"{case}.csv")
    audited = evohydro.load(problem).model.audit_objectives(result.schedule)
    assert result.violations == []
    assert result.objectives["net_income"] == approx(income, abs=0.005)
    assert audited["net_income"] == approx(income, abs=0.005)


def test_a_plant_that_discharges_above_its_lower_lake_loses_that_head():
    income = solve(FAULTS / "outlet.yaml", 3).objectives["net_income"]
    assert income == approx(4 * 180 * 0.9 * MW_PER_M3S_M * 2 * 46.68, rel=1e-4)


def test_a_flood_raises_the_tailwater():
    problem = FAULTS / "flood-tailwater.yaml"
    steady = play(problem, a=generating(1500, 6) | {"spill_m3s": 3000})
    assert steady.feasible
    assert list(steady.schedule["a.head_m"]) == approx([65.975] * 4)
    assert list(steady.schedule["a.power_mw"]) == approx([893.2] * 4, abs=0.05)


def test_no_head_is_gained_by_spilling_beyond_the_tailwater_curve():
    schedule = solve(FAULTS / "flood-tailwater.yaml", 3).schedule
    assert schedule["a.power_mw"].mean() == approx(893.2, abs=0.1)


def test_a_start_above_the_limit_is_drawn_down_in_the_first_step():
    result = solve(FAULTS / "start-above-limit.yaml", 3)
    assert result.schedule["dam1.level_m"].max() <= 307.0882 + 1e-6


def test_the_default_end_tolerance_is_not_sold():
    assert solve(FAULTS / "free-water.yaml", 3).objectives["net_income"] == approx(0, abs=0.005)


def test_a_power_table_cannot_be_used_far_below_its_heads():
    table = {"flow_m3s": [10, 30], "head_m": [100, 110], "power_mw": [[8, 26], [9, 29]]}
    upper = free_lake(tailwater_level_m=85, inflow_m3s=30)
    problem = cascade(upper, unit_types={"turbine": {"turbine": table}})
    shortfall_m = 26 / (MW_PER_M3S_M * 30) - 20
    result = play(problem, upper=generating(30))
    assert missed(result) == approx({"the turbine's least head": shortfall_m})
    assert not solve(problem, 3).schedule["upper.turbine_flow_m3s"].any()


def test_water_is_not_turbined_uphill():
    upper = free_lake(
        tailwater_level_m=[55, 120, 55, 55], inflow_m3s=30, min_release_m3s=[0, 30, 0, 0]
    )
    result = play(cascade(upper), upper=generating(30))
    assert missed(result) == approx({"the turbine's least head": 15})
    assert solve(cascade(upper), 3).schedule["upper.turbine_flow_m3s"][1] == 0


def test_a_unit_cannot_idle_to_dodge_a_start():
    idling, prices = generating([100, 0.0003, 0.0003, 100]), [100, -10, -10, 100]
    assert play(cascade(free_lake(), price_per_mwh=prices), upper=idling).feasible
    problem = cascade(free_lake(plant={"start_cost": 500}), price_per_mwh=prices)
    assert missed(play(problem, upper=idling)) == approx({"min_running_flow_fraction": 4.9997})
    flows_m3s = solve(problem, 3).schedule["upper.turbine_flow_m3s"]
    assert list(flows_m3s) == approx([100, 5, 5, 100], abs=1e-3)
