import numpy as np
import pandas as pd
import pytest

import evohydro
from tests.waterway.networks import link, pipe
from tests.waterway.plants import pond, problem, two_ponds

OUTAGE = [{"start": "2024-05-06 01:30", "end": "2024-05-06 01:45"}]


def play(plant, turbine, pump):
    return evohydro.simulate(plant, pd.DataFrame({"t.flow_m3s": turbine, "p.running": pump}))


def test_income_counts_both_prices_starts_and_water():
    plant = two_ponds(
        upper={"end_water_value_per_hm3": 1000}, turbine={"start_cost": 7}, pumping_price_per_mwh=20
    )
    result = play(plant, [10, 0], [0, 1])
    head_m = 100 - 2 * 0.036
    lifted_m3s = (150 - head_m) / 10
    taken_mw = 9.81e-3 * lifted_m3s * head_m / 0.8
    assert result.feasible
    assert result.schedule["net_power_mw"].tolist() == pytest.approx([8.829, -taken_mw])
    water = 1000 * (lifted_m3s - 10) * 0.0036
    assert result.objectives["net_income"] == pytest.approx(50 * 8.829 - 20 * taken_mw - 7 + water)
    assert result.metrics["unit_starts"] == 2


def test_a_machine_already_running_makes_no_start():
    plant = two_ponds(turbine={"initially_running": True})
    assert play(plant, [5, 5], [0, 0]).metrics["unit_starts"] == 0


@pytest.mark.parametrize("spills", [True, False])
def test_a_full_lake_spills_or_breaks_its_limit(spills):
    upper = {"inflow_m3s": 30, "withdrawal_m3s": 5, "max_level_m": 200.036, "spills": spills}
    result = play(two_ponds(3, upper), [10, 10, 0], [0, 0, 0])
    assert [found.limit for found in result.violations] == ([] if spills else ["max_level_m"])
    if spills:
        assert result.schedule["upper.spill_m3s"].tolist() == pytest.approx([5, 15, 25])
        assert result.schedule["t.head_m"][1] == pytest.approx(100)


def test_a_valve_passes_water_only_while_open_and_needs_no_price():
    gate = link("gate", "a", "b", diameter_m=1, loss_coefficient=19.62, open=[False, True])
    plant = problem(2, lakes=[pond("a", 100), pond("b", 104)], valves=[gate])
    for result in (evohydro.simulate(plant), evohydro.run(plant, generations=2)):
        assert result.feasible
        assert result.objectives == {"net_energy_mwh": 0}
        assert result.schedule["gate.flow_m3s"].tolist() == pytest.approx([0, -np.pi / 2])


@pytest.mark.parametrize("drop_m", [0.02, 0.09, 5])
def test_the_audit_accepts_laminar_transitional_and_turbulent_flow(drop_m):
    tube = pipe("tube", "a", "b", 10, 0.01, roughness_mm=0)
    plant = problem(1, lakes=[pond("a", 100 + drop_m), pond("b", 100)], pipes=[tube])
    assert evohydro.simulate(plant).feasible


def test_an_outage_stops_the_rule_and_the_search_and_is_audited():
    plant = two_ponds(3, turbine={"outages": OUTAGE, "rule_flow_m3s": 6}, running=["t"])
    assert evohydro.simulate(plant).schedule["t.flow_m3s"].tolist() == [6, 0, 6]
    searched = evohydro.run(plant, generations=2).schedule["t.flow_m3s"]
    assert searched.tolist() == pytest.approx([10, 0, 10], rel=1e-12, abs=0)
    assert [found.limit for found in play(plant, [5, 5, 5], [0, 0, 0]).violations] == ["outages"]


def test_a_step_with_no_operating_point_gives_its_reason_and_no_figure():
    result = play(two_ponds(3), [10, 11, 10], [0, 0, 0])
    (found,) = result.violations
    assert (found.limit, found.component, found.steps) == ("operating point", "t", 1)
    assert "greatest flow" in found.detail
    assert result.schedule["net_power_mw"].isna().tolist() == [False, True, False]
    assert np.isnan([*result.objectives.values(), *result.metrics.values()]).all()


def test_an_end_level_out_of_reach_is_proved_so():
    result = evohydro.run(two_ponds(upper={"min_end_level_m": 201}))
    (conflict,) = result.conflicts
    assert (result.stopped, conflict.limit) == ("impossible", "min_end_level_m")
    assert conflict.shortfall == pytest.approx(1 - 2 * 9 * 0.0036)
    assert result.schedule["p.running"].all()


def test_scenarios_give_the_reference_power(reference):
    rows = pd.read_csv(reference / "galceag-snapshots.csv").query("upper_level_m == 1255")
    for row in rows.query("lower_level_m == 770").itertuples():
        result = evohydro.simulate(f"galceag-{row.scenario}")
        assert result.feasible
        assert result.schedule["net_power_mw"][0] == pytest.approx(row.net_power_mw, rel=5e-4)
        assert result.metrics["net_energy_mwh"] == pytest.approx(row.net_power_mw, rel=5e-3)


@pytest.mark.parametrize(
    ("column", "limit"),
    [
        ("headrace.flow_m3s", "continuity"),
        ("suction.flow_m3s", "water balance"),
        ("penstock.head_loss_m", "head loss"),
        ("tailrace.head_loss_m", "energy balance"),
        ("oasa.level_m", "energy balance"),
        ("tau.level_m", "level_volume"),
        ("cugir.volume_hm3", "water balance"),
        ("p1.head_m", "head_m"),
        ("t2.power_mw", "efficiency"),
        ("net_power_mw", "power balance"),
    ],
)
def test_the_audit_catches_a_changed_cell(column, limit):
    model = evohydro.load("galceag-simultaneous").model
    schedule = model.plain_rule().schedule
    schedule.loc[30, column] += 0.05
    assert limit in {found.limit for found in model.audit(schedule)}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"t.flow_m3s": [-1, 0], "p.running": 0}, "negative"),
        ({"t.flow_m3s": [5, 0], "p.running": 0.5}, "must be 1 or 0"),
        ({"t.flow_m3s": [5, 0], "t.running": 0, "p.running": 0}, "contradicts"),
        ({"t.flow_m3s": [5, 0]}, "p.running"),
    ],
)
def test_an_unclear_schedule_is_refused(columns, message):
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.simulate(two_ponds(), pd.DataFrame(columns))
