"""A schedule cut in two must mean what it meant whole."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evohydro
from evohydro.studies.face import behind
from tests.cascade import real_rivers, rivers
from tests.microgrid.sites import random_site
from tests.plants import command
from tests.pumpback import plants as pumpback
from tests.waterway import plants as waterway


def span(problem, first, last):
    """The overrides that cut a problem to these steps."""
    study = evohydro.load(problem)
    start = study.spec.horizon.edges[first]
    series = {
        f"problem.{key}": each.values[first:last]
        for key, each in behind(study).given_series.items()
    }
    return series | {"problem.horizon.start": start, "problem.horizon.steps": last - first}


def free_cascade(source, seed):
    """Ends and programmes belong to the whole horizon."""
    problem, witness = source.river_and_witness(seed, steps=20)
    for lake in problem["lakes"]:
        for key in [k for k in lake if k.startswith(("end_", "min_end_", "daily_level"))]:
            del lake[key]
        lake["end_water_value_per_hm3"] = 1000
    return problem, witness


def short_run(problem):
    return problem, evohydro.run(problem, generations=1, overrides={"bound": False}).schedule


PLANTS = {
    "river": lambda seed: free_cascade(rivers, seed),
    "real river": lambda seed: free_cascade(real_rivers, seed),
    "microgrid": lambda seed: short_run(random_site(seed, 20)),
    "pumpback": lambda seed: short_run(pumpback.random_plant(seed, 20)),
    "waterway": lambda seed: short_run(waterway.random_plant(seed, 20)),
}
CASES = [(kind, seed) for kind in PLANTS for seed in range(8 if "river" in kind else 3)]


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_the_rest_of_a_schedule_plays_the_same_after_its_start(kind, seed):
    problem, decisions = PLANTS[kind](seed)
    whole = evohydro.simulate(problem, decisions)
    cut = int(np.random.default_rng(seed).integers(1, 19))
    head = evohydro.simulate(problem, whole.schedule[:cut], overrides=span(problem, 0, cut))
    later = span(problem, cut, 20)
    tail = evohydro.simulate(problem, whole.schedule[cut:], overrides=later, after=whole)
    expected = whole.schedule[cut:].reset_index(drop=True)[list(tail.schedule)]
    pd.testing.assert_frame_equal(tail.schedule, expected, atol=1e-5, check_dtype=False)
    assert tail.feasible or not whole.feasible
    for name, value in behind(whole).outcome.objectives.items():
        parts = behind(head).outcome.objectives[name] + behind(tail).outcome.objectives[name]
        assert parts == approx(value, rel=1e-6, abs=1e-3), name


@pytest.mark.parametrize(("kind", "seed"), [case for case in CASES if case[1] < 3])
def test_a_new_plan_joins_the_old_one_without_breaking_a_limit(kind, seed):
    problem, decisions = PLANTS[kind](seed)
    whole = evohydro.simulate(problem, decisions)
    cut, quick = 7 + seed, {"generations": 1, "workers": 1}
    later = span(problem, cut, 20) | {"bound": False}
    plan = evohydro.run(problem, overrides=later, after=whole, start_from=whole, **quick)
    assert plan.feasible or not whole.feasible
    rows = pd.concat([whole.schedule[:cut], plan.schedule]).fillna(0)
    joined = evohydro.simulate(problem, rows)
    assert joined.feasible or not whole.feasible
    (name, value), sign = next(iter(joined.objectives.items())), behind(whole).goal.signs[0]
    if whole.feasible and len(whole.objectives) == 1:
        assert sign * value <= sign * whole.objectives[name] + 1e-3


def tarn(**plant):
    return {
        "model": "cascade",
        "horizon": {"start": "2024-05-06 00:00", "step": "1h", "steps": 4},
        "price_per_mwh": 10,
        "unit_types": {"unit": {"turbine": {"power_curve_mw": [[5, 5], [10, 10]]}}},
        "lakes": [
            {
                "name": "tarn",
                "level_volume": [[100, 0], [110, 1]],
                "initial_volume_hm3": 0.5,
                "end_water_value_per_hm3": 10_000,  # so that generating loses money
                "plant": {"unit_type": "unit", "units": 2, **plant},
            }
        ],
    }


def played(problem, units):
    columns = {"tarn.turbine_flow_m3s": 5 * np.array(units), "tarn.generating_units": units}
    return evohydro.simulate(problem, pd.DataFrame(columns))


LATER = {"problem.horizon.start": "2024-05-06 03:00"}


def test_each_unit_runs_out_its_own_minimum_time():
    problem = tarn(min_up_h=3)
    plan = evohydro.run(
        problem, overrides=LATER, after=played(problem, [0, 1, 2, 2]), generations=1
    )
    assert list(plan.schedule["tarn.generating_units"]) == [2, 1, 0, 0]
    assert plan.metrics["unit_starts"] == 0


def test_the_days_starts_and_level_so_far_count():
    problem = tarn(max_starts_per_day=1)
    problem["lakes"][0]["max_daily_level_change_m"] = 0.5
    earlier, again = played(problem, [2, 0, 0, 0]), played(problem, [1, 0, 0, 0]).schedule
    later = evohydro.simulate(problem, again.drop(columns="time"), overrides=LATER, after=earlier)
    assert {each.limit for each in later.violations} == {
        "max_starts_per_day",
        "max_daily_level_change_m",
    }
    problem["lakes"][0]["end_water_value_per_hm3"] = 0
    plan = evohydro.run(problem, overrides=LATER, after=earlier, generations=1)
    assert plan.feasible
    assert not plan.schedule["tarn.generating_units"].any()


def test_a_pump_runs_out_its_minimum_time_and_is_not_started_again():
    problem = pumpback.small_plant()
    problem["pumps"][0]["min_run_h"] = 3
    earlier = evohydro.simulate(problem, pd.DataFrame({"k.on": [0, 0, 1, 1]}))
    later = {"problem.horizon.start": "2024-01-01 03:00", "objectives": ["grid_energy_mwh"]}
    plan = evohydro.run(problem, overrides=later, after=earlier, generations=2)
    assert list(plan.schedule["k.on"]) == [1, 1, 0, 0]
    assert (plan.metrics["pump_starts"], plan.bound.value) == (0, approx(2))
    early = pd.DataFrame({"k.on": [1, 0, 0, 0]})
    assert not evohydro.simulate(problem, early, overrides=later, after=earlier).feasible


def test_a_measured_level_takes_the_planned_volumes_place():
    problem, measured = tarn(), {"problem.lakes.tarn.initial_level_m": 102}
    later = evohydro.simulate(problem, overrides=LATER | measured, after=played(problem, [1] * 4))
    assert later.schedule["tarn.volume_hm3"][0] == approx(0.2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"problem.horizon.start": "2024-05-07 00:00"}, "no state at 2024-05-07 00:00"),
        ({"problem.horizon.step": "2h"}, "same horizon.step"),
        (LATER | {"problem.lakes.0.name": "pond"}, "does not fit this problem"),
    ],
)
def test_a_run_that_cannot_be_followed_is_explained(changes, message):
    problem = evohydro.load(tarn(), changes)
    with pytest.raises(evohydro.InputError, match=message):
        evohydro.simulate(problem, after=played(tarn(), [0] * 4))


def test_a_weak_search_is_never_worse_than_its_start(cases, reference):
    weak = {"algorithm": {"name": "ga", "population": 4}, "bound": False}
    start = reference / "olt-week.csv"
    result = evohydro.run(cases / "olt-week.yaml", overrides=weak, generations=1, start_from=start)
    given = evohydro.simulate(cases / "olt-week.yaml", start)
    assert given.feasible and result.feasible
    assert result.objectives["net_income"] >= given.objectives["net_income"]


def test_the_next_days_folder_stands_alone(tmp_path):
    evohydro.run("household-winter", generations=1, out=tmp_path / "monday")
    day = evohydro.load("household-winter").spec.horizon.edges[-1]
    words = [
        "--after",
        "monday",
        "--start-from",
        "monday",
        "--generations",
        "2",
        "--out",
        "tuesday",
    ]
    done = command(
        "run", "household-winter", f"--set=problem.horizon.start={day}", *words, cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    (tmp_path / "monday").rename(tmp_path / "gone")
    again = evohydro.run(tmp_path / "tuesday")
    assert again.objectives == evohydro.read(tmp_path / "tuesday").objectives
    assert evohydro.resume(tmp_path / "tuesday", generations=3).feasible
