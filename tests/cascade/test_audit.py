"""The audit catches each way in which a schedule can be wrong."""

import numpy as np
import pytest

import evohydro
from evohydro.models.cascade.audit import audit
from tests.cascade.plants import cascade, free_lake, generating, limits, play

DECISIONS = {
    "turbine_flow_m3s": [150, 0, 0, 50],
    "generating_units": [2, 0, 0, 1],
    "pumping_units": [0, 1, 0, 0],
    "spill_m3s": [0, 0, 30, 0],
}
OUTAGE = {"start": "2024-05-06 00:00", "end": "2024-05-06 01:00", "units": 1}


def river():
    upper = free_lake(unit="reversible", to="lower", travel_time_h=0.5, plant={"units": 2})
    return cascade(upper, free_lake("lower", 50, None))


@pytest.fixture(scope="module")
def schedule():
    result = play(river(), upper=DECISIONS)
    assert result.feasible
    return result.schedule


@pytest.mark.parametrize(
    ("column", "step", "change", "limit"),
    [
        ("upper.volume_hm3", 2, 1e-5, "water balance"),
        ("upper.spill_m3s", 2, 0.01, "water balance"),
        ("upper.level_m", 2, 1e-5, "level_volume"),
        ("lower.level_m", 2, np.nan, "level_volume"),
        ("upper.head_m", 0, 1e-3, "head"),
        ("upper.head_m", 1, -1e-3, "head"),
        ("upper.power_mw", 0, 1e-3, "power"),
        ("upper.power_mw", 1, 1e-3, "power"),
        ("upper.power_mw", 2, 1e-3, "power"),
        ("cascade.power_mw", 3, 1e-3, "total power"),
        ("upper.pump_flow_m3s", 1, 1e-3, "pump flow"),
        ("upper.pump_flow_m3s", 2, 1e-3, "pump flow"),
        ("upper.turbine_flow_m3s", 0, 50.001, "max_flow_m3s"),
        ("upper.turbine_flow_m3s", 2, 1e-3, "max_flow_m3s"),
        ("upper.turbine_flow_m3s", 3, -30.001, "min_flow_m3s"),
        ("lower.spill_m3s", 0, -1e-3, "no negative spill"),
        ("upper.generating_units", 0, 1, "units"),
        ("upper.generating_units", 0, -0.1, "a whole number of generating_units"),
        ("upper.pumping_units", 2, -1, "a whole number of pumping_units"),
        ("upper.pumping_units", 3, 1, "one mode at a time"),
    ],
)
def test_a_changed_number_is_caught_in_its_step(schedule, column, step, change, limit):
    tampered = schedule.astype({column: float})
    tampered.loc[step, column] += change
    found = {(v.limit, v.component, v.time) for v in audit(evohydro.load(river()).spec, tampered)}
    assert (limit, column.split(".")[0], f"2024-05-06 0{step}:00") in found


@pytest.mark.parametrize(
    ("changes", "limit", "shortfall"),
    [
        ({"lakes.upper.min_level_m": [104.9, 100, 100, 100]}, "min_level_m", 0.05),
        ({"lakes.lower.max_level_m": [60, 55.05, 60, 60]}, "max_level_m", 0.05),
        ({"lakes.upper.end_water_value_per_hm3": None}, "end_level_m", 0.179),
        ({"lakes.upper.daily_level_change_m": [-0.2]}, "daily_level_change_m", 0.019),
        ({"lakes.upper.max_daily_level_change_m": 0.1}, "max_daily_level_change_m", 0.08),
        ({"lakes.upper.min_release_m3s": 5}, "min_release_m3s", 5),
        ({"lakes.upper.max_release_m3s": 140}, "max_release_m3s", 10),
        ({"lakes.upper.max_spill_m3s": 10}, "max_spill_m3s", 20),
        ({"lakes.upper.max_ramp_m3s_per_h": 100}, "max_ramp_m3s_per_h", 50),
        ({"lakes.upper.plant.outages": [OUTAGE]}, "outages", 1),
        ({"lakes.upper.travel_time_h": 0.4}, "water balance", 0.054),
        ({"generating_hours": ["01:00-24:00"]}, "generating_hours", 2),
        ({"pumping_hours": []}, "pumping_hours", 1),
    ],
)
def test_a_tightened_limit_is_named_with_its_shortfall(schedule, changes, limit, shortfall):
    spec = evohydro.load(river(), {f"problem.{key}": v for key, v in changes.items()}).spec
    violations = audit(spec, schedule)
    assert limits(violations) == {limit}
    assert max(v.shortfall for v in violations) == pytest.approx(shortfall)


@pytest.mark.parametrize(("unit", "lacks"), [("turbine", "pump"), ("pump", "turbine")])
def test_a_machine_that_is_not_there_cannot_run(schedule, unit, lacks):
    spec = evohydro.load(river(), {"problem.lakes.upper.plant.unit_type": unit}).spec
    assert f"unit_type (no {lacks})" in limits(audit(spec, schedule))


def test_the_audit_recomputes_the_objectives_by_hand(schedule):
    changes = {"problem.lakes.upper.plant.start_cost": 7}
    changes["problem.lakes.lower.end_water_value_per_hm3"] = 1000
    found = evohydro.load(river(), changes).model.audit_objectives(schedule)
    energy_mwh, gained_hm3 = schedule["upper.power_mw"].sum(), (150 - 50 + 30 + 50) * 0.0036
    assert found == pytest.approx(
        {
            "net_income": 100 * energy_mwh - 4 * 7 + 1000 * gained_hm3,
            "net_energy_mwh": energy_mwh,
            "unit_starts": 4,
            "spill_hm3": 30 * 0.0036,
        }
    )


@pytest.mark.parametrize(
    ("column", "limit"),
    [
        ("upper.overflow_m3s", "overflow_m3s"),
        ("cascade.reserve_up_mw", "total reserve up"),
        ("cascade.reserve_down_mw", "total reserve down"),
        ("g2.head_m", "head"),
        ("g2.power_mw", "power"),
        ("weir.volume_hm3", "water balance"),
    ],
)
def test_a_changed_result_of_a_branching_river_is_caught(column, limit):
    plant = {"units": [{"name": "g1"}, {"name": "g2"}]}
    crest = {"overflow_m3s": [[104, 0], [106, 80]], "spill_to": "weir"}
    weir = {"name": "weir", "max_volume_hm3": 0}
    problem = cascade(free_lake(plant=plant, inflow_m3s=100, **crest), weir, reserve_up_mw=1)
    result = play(problem, g2=generating(60), weir={"spill_m3s": 40})
    assert result.feasible
    tampered = result.schedule.copy()
    tampered.loc[1, column] += 0.01
    found = {(v.limit, v.component, v.time) for v in audit(evohydro.load(problem).spec, tampered)}
    assert (limit, column.split(".")[0], "2024-05-06 01:00") in found
