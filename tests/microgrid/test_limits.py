"""The audit, the proof that no schedule exists, and bad input."""

import pandas as pd
import pytest

import evohydro
from tests.microgrid.sites import small


def decisions(diesel=0, pump=0, turbine=0, **more):
    columns = {"diesel.power_kw": diesel, "storage.pump_kw": pump, "storage.turbine_kw": turbine}
    return pd.DataFrame([columns | more])


@pytest.mark.parametrize(
    ("limit", "storage", "given"),
    [
        ("load_kw", {}, decisions()),
        ("rated_power_kw", {}, decisions(11)),
        ("min_power_kw", {}, decisions(1, turbine=1)),
        ("no power while off", {}, decisions(3, **{"diesel.running": 0})),
        ("max_pump_kw", {"max_pump_kw": 1}, decisions(5, pump=2)),
        ("max_turbine_kw", {"max_turbine_kw": 1}, decisions(turbine=2)),
        ("never pumping and generating at once", {}, decisions(3, 1, 1)),
        ("pumping on renewable power alone", {}, decisions(6, pump=3)),
        ("pump power", {}, decisions(3, pump=-1)),
        ("min_fraction", {"min_fraction": 0.4}, decisions(turbine=2)),
        ("max_fraction", {"max_fraction": 0.6}, decisions(5, pump=2)),
        ("end_fraction", {"end_fraction": 0.5}, decisions(turbine=2)),
    ],
)
def test_the_audit_names_the_one_broken_limit(limit, storage, given):
    storage = {"initial_fraction": 0.5, **storage}
    problem = small([4], storage, {"min_power_kw": 2}, other_renewable_kw=2)
    assert [each.limit for each in evohydro.simulate(problem, given).violations] == [limit]


@pytest.mark.parametrize(
    ("column", "limit"),
    [
        ("storage.energy_kwh", "energy balance"),
        ("dump.power_kw", "power balance"),
        ("diesel.fuel_l", "fuel_l_per_h"),
        ("hydrokinetic.power_kw", "hydrokinetic power"),
    ],
)
def test_the_audit_recomputes_what_follows_from_the_decisions(column, limit):
    model = evohydro.load("household-winter").model
    schedule = model.plain_rule().schedule
    schedule.loc[20, column] += 0.001
    assert limit in {each.limit for each in model.audit(schedule)}


@pytest.mark.parametrize(
    ("problem", "limit", "hour", "shortfall"),
    [
        (small([12, 13], {"initial_fraction": 0.4}), "load_kw", "01:00", 1),
        (small([13], {"initial_fraction": 1, "max_turbine_kw": 1}), "load_kw", "00:00", 2),
        (small([1, 1], {"end_fraction": 0.5}, other_renewable_kw=1), "end_fraction", "01:00", 3),
        (
            small([1], {"initial_fraction": 1, "min_fraction": 1, "leakage_fraction_per_day": 0.5}),
            "min_fraction",
            "00:00",
            10 * (1 - 0.5 ** (1 / 24)),
        ),
    ],
)
def test_an_impossible_problem_is_explained(problem, limit, hour, shortfall):
    result = evohydro.run(problem, generations=2, workers=1)
    (conflict,) = result.conflicts
    assert (conflict.limit, conflict.time[-5:]) == (limit, hour)
    assert conflict.shortfall == pytest.approx(shortfall)
    assert [each.limit for each in result.violations] == [limit]


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (small([1], {"volume_m3": 5}), "conflicts with capacity_kwh"),
        (small([1], {"capacity_kwh": None, "volume_m3": 5}), "head_m is missing"),
        (small([1], {"min_fraction": 0.2}), "0 is below min_fraction"),
        (small([1], {"max_fraction": 0.8, "end_fraction": 0.9}), "0.9 is above max_fraction"),
        (small([1], diesel={"min_power_kw": 9, "efficiency": 0.8}), "above the 8 kW"),
        (small([1], hydrokinetic={"water_speed_m_s": 1}), "rated_speed_m_s is missing"),
        (small([1], hydrokinetic={"water_speed_m_s": 1, "rated_speed_m_s": 1}), "rated_power_kw"),
        (small([-1]), "negative"),
    ],
)
def test_bad_problems_are_refused(problem, message):
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.load(problem)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (decisions().drop(columns="storage.pump_kw"), "no column 'storage.pump_kw'"),
        (decisions(**{"diesel.running": 2}), "give 1 for on or 0 for off"),
    ],
)
def test_bad_schedules_are_refused(given, message):
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.simulate(small([1], {}), given)
