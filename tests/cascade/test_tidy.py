"""Among equally good schedules, the one that is returned keeps its water and runs smoothly."""

import shutil

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import evohydro
from evohydro.inputs.tables import Table
from evohydro.models.deadline import deadline
from evohydro.studies.face import behind
from tests.cascade import real_rivers
from tests.cascade.plants import UNIT_TYPES, cascade, free_lake, generating, play, totals
from tests.conftest import ROOT
from tests.plants import tidier

FAULTS = ROOT / "tests" / "data" / "faults"
HM3 = 0.0036
"""A m3/s for an hour."""
INCOME = np.array([-1.0, 0, 0, 0])
TYPES = UNIT_TYPES | {
    "straight": {"turbine": {"power_curve_mw": [[5, 5], [50, 50]]}},
    "from_zero": {"turbine": {"power_curve_mw": [[0, 0], [50, 50]]}},
    "best_at_30": {"turbine": {"power_curve_mw": [[10, 5], [30, 30], [50, 45]]}},
}
FREE = {"min_end_volume_hm3": 0}


def dam(name="dam", unit="straight", units=1, **keys):
    sizes = {"max_volume_hm3": 100, "initial_volume_hm3": 50, "inflow_m3s": 10}
    return {"name": name, **sizes, "plant": {"unit_type": unit, "units": units}} | keys


def day(*lakes, **keys):
    return cascade(*lakes, **{"steps": 24, "unit_types": TYPES} | keys)


def run(problem, **keys):
    result = evohydro.run({"problem": problem, "stop": {"generations": 1}} | keys, workers=1)
    assert result.feasible
    return result


def tidied(problem, **decisions):
    """The schedule that takes the place of a given one."""
    given, model = play(problem, **decisions), evohydro.load(problem).model
    assert given.feasible
    genome = model.genome_of(Table.from_frame(given.schedule, "given"))
    found = model.outcome([genome, *tidier(model, genome, INCOME)][-1])
    assert model.audit(found.schedule) == []
    assert found.objectives["net_income"] >= given.objectives["net_income"] - 1e-6
    return found


@pytest.mark.parametrize(
    "options",
    [{}, {"stop.time": "2s"}, {"algorithm.warm_start": False, "stop.generations": 3}],
    ids=["exact", "timed", "local search"],
)
def test_a_half_full_lake_keeps_its_water(options):
    stop = {"stop.gap": 1e-6} if "stop.time" in options else {}
    result = evohydro.run(evohydro.load(FAULTS / "needless-spill.yaml", options | stop), workers=1)
    assert result.objectives["net_income"] == approx(50 * 50 * 24)
    assert result.metrics["spill_hm3"] == 0
    assert result.schedule["dam.volume_hm3"].iloc[-1] == approx(50 - 40 * 24 * HM3)


def test_a_backtest_keeps_its_water_for_later_windows():
    result = evohydro.backtest(FAULTS / "backtest-needless-spill.yaml")
    assert result.objectives["net_income"] == approx(240_000)
    assert result.metrics["spill_hm3"] == 0


def test_every_solution_of_a_front_keeps_its_water():
    prices = [50, 60, -20, 70, 40, -30, 80, 55]
    problem = day(dam(**FREE), steps=8, price_per_mwh=prices)
    result = run(problem, objectives=["net_income", "unit_starts"], stop={"generations": 3})
    assert len(result.front) >= 3
    for solution in result.front["solution"]:
        assert result.schedule_of(solution)["dam.spill_m3s"].max() == 0


@pytest.mark.parametrize("objective", ["net_income", "cvar_income"])
def test_so_does_a_schedule_under_price_scenarios(objective):
    problem = day(dam(**FREE), steps=4, price_scenarios_per_mwh={"a": 40, "b": [70, 50, 60, 30]})
    del problem["price_per_mwh"]
    result = run(problem, objectives=[objective])
    assert result.schedule["dam.turbine_flow_m3s"].tolist() == approx([50] * 4)
    assert result.metrics["spill_hm3"] == 0


def test_timing_that_hedges_a_risk_is_not_smoothed_away():
    # The mean price is flat, but only the first hour's is certain.
    scenarios = {"low": [50, 10, 10, 10], "high": [50, 90, 90, 90]}
    problem = day(dam(), steps=4, price_scenarios_per_mwh=scenarios, risk_fraction=0.5)
    del problem["price_per_mwh"]
    result = run(problem, objectives=["cvar_income"])
    assert result.schedule["dam.turbine_flow_m3s"].tolist() == approx([40, 0, 0, 0])


def test_with_no_time_left_the_gates_are_still_shut():
    with deadline(lambda: 0.0):
        found = tidied(day(dam(**FREE), steps=4), dam=generating(50) | {"spill_m3s": 900})
    assert found.objectives["spill_hm3"] == 0


@pytest.mark.parametrize("lake", [dam("upper", **FREE), free_lake()], ids=["volumes", "levels"])
def test_nothing_is_released_at_a_price_of_zero(lake):
    found = tidied(day(lake, steps=4, price_per_mwh=[50, 50, 0, 0]), upper=generating(50))
    assert found.schedule["upper.turbine_flow_m3s"].tolist() == approx([50, 50, 0, 0])


def test_nor_where_one_plant_gains_just_the_head_that_another_loses():
    problem = day(free_lake(to="lower"), free_lake("lower", 50), steps=2, price_per_mwh=[0, 50])
    found = tidied(problem, upper=generating([0, 100]), lower=generating([60, 100]))
    assert found.schedule["lower.turbine_flow_m3s"].tolist() == approx([0, 100])


def test_a_lake_that_may_fill_spills_only_when_it_is_full():
    lake = dam(inflow_m3s=80, initial_volume_hm3=100 - 45 * HM3, **FREE)
    found = tidied(day(lake, steps=4), dam=generating(50) | {"spill_m3s": [900, 0, 0, 0]})
    assert found.schedule["dam.spill_m3s"].tolist() == approx([0, 15, 30, 30])


def test_a_lake_that_must_end_as_it_began_spills_evenly():
    given = generating(50) | {"spill_m3s": [0, 120, 0, 0]}
    found = tidied(day(dam(inflow_m3s=80), steps=4), dam=given)
    assert found.schedule["dam.spill_m3s"].tolist() == approx([30] * 4)


def test_spill_that_feeds_a_plant_below_stays_until_it_would_arrive_too_late():
    weir = dam("weir", units=2, max_volume_hm3=0, initial_volume_hm3=0)
    result = run(day(dam(to="weir", travel_time_h=2, **FREE), weir, steps=6))
    assert result.schedule["dam.spill_m3s"].tolist() == approx([40, 40, 40, 40, 0, 0])
    assert result.schedule["weir.turbine_flow_m3s"].tolist() == approx([10, 10] + [100] * 4)


@pytest.mark.parametrize("unit", ["straight", "from_zero"])
def test_a_flat_price_gives_a_flat_flow(unit):
    result = run(day(dam(unit=unit)))
    assert result.schedule["dam.turbine_flow_m3s"].tolist() == approx([10] * 24)


def test_a_unit_that_pays_best_at_one_flow_runs_there_in_one_spell():
    found = tidied(day(dam(unit="best_at_30")), dam=generating([30, 0, 0] * 8))
    assert found.objectives["unit_starts"] == 1
    assert sorted(found.schedule["dam.turbine_flow_m3s"]) == approx([0] * 16 + [30] * 8)


def test_its_spells_are_as_long_as_a_small_lake_allows():
    # Four hours' running empties it, and eight hours' rest fills it.
    pond = dam(unit="best_at_30", max_volume_hm3=80 * HM3, initial_volume_hm3=80 * HM3)
    found = tidied(day(pond), dam=generating([30, 0, 0] * 8))
    assert found.schedule["dam.turbine_flow_m3s"].tolist() == approx(([30] * 4 + [0] * 8) * 2)


def wet_river(seed):
    """A tree of lakes with travel times, limits on release, and water that has no value."""
    rng, lakes, steps = np.random.default_rng(seed), [], 10
    for index in range(rng.integers(2, 5)):
        size_hm3 = float(rng.uniform(0.3, 4))
        lake = dam(f"lake{index}", "from_zero", int(rng.integers(1, 4)), max_volume_hm3=size_hm3)
        lake["initial_volume_hm3"] = start_hm3 = size_hm3 * rng.uniform(0.5, 1)
        lake["inflow_m3s"] = rng.uniform(20, rng.uniform(30, 200), steps).tolist()
        lake["min_end_volume_hm3"] = start_hm3 * rng.uniform(0, 1)
        lake["min_release_m3s"] = float(rng.choice([0, 15]))
        lake["min_spill_m3s"] = float(rng.choice([0, 0, 4]))
        if index:
            lake["to"] = f"lake{rng.integers(index)}"
            lake["travel_time_h"] = float(rng.choice([0, 1, 2.5]))
        lakes.append(lake)
    return day(*lakes, steps=steps, price_per_mwh=rng.choice([-10, 0, 40, 90], steps).tolist())


def least_release_m3s(problem, income):
    """The least that the lakes can let out for this income, by a linear programme of our own."""
    lakes, steps = problem["lakes"], problem["horizon"]["steps"]
    place = np.eye(2 * len(lakes) * steps).reshape(2, len(lakes), steps, -1)
    turbined, released = place[0], place[0] + place[1]
    rows, most = [-np.array(problem["price_per_mwh"]) @ turbined.sum(axis=0)[None]], [[-income]]
    for i, lake in enumerate(lakes):
        net = -released[i]
        for j, upper in enumerate(lakes):
            if upper.get("to") == lake["name"]:
                late = np.subtract.outer(range(steps), range(steps)) - upper["travel_time_h"]
                net = net + (1 - np.abs(late)).clip(min=0) @ released[j]
        untouched = lake["initial_volume_hm3"] / HM3 + np.cumsum(lake["inflow_m3s"])
        floor = np.append(np.zeros(steps - 1), lake["min_end_volume_hm3"] / HM3)
        rows += [net.cumsum(axis=0), -net.cumsum(axis=0), -released[i], -place[1, i], turbined[i]]
        most += [lake["max_volume_hm3"] / HM3 - untouched, untouched - floor]
        limits = -lake["min_release_m3s"], -lake["min_spill_m3s"], 50 * lake["plant"]["units"]
        most += [np.full(steps, limit) for limit in limits]
    return linprog(released.sum(axis=(0, 1)), np.vstack(rows), np.hstack(most)).fun


@pytest.mark.parametrize("seed", range(20))
def test_no_water_can_be_held_back_at_the_same_income(seed):
    problem = wet_river(seed)
    result = run(problem)
    released = result.schedule.filter(regex="spill_m3s|turbine_flow_m3s").to_numpy().sum()
    least = least_release_m3s(problem, result.objectives["net_income"] - 1e-5)
    assert released == approx(least, abs=0.01)


@pytest.mark.parametrize("seed", range(16))
def test_on_any_river_tidying_breaks_no_limit_and_loses_nothing(seed):
    problem, witness = real_rivers.river_and_witness(seed, heads=(None, True, False)[seed % 3])
    problem["price_per_mwh"] = (np.array(problem["price_per_mwh"]) // 60 * 60).tolist()
    problem.pop("pumping_price_per_mwh", None)
    model, signs = evohydro.load(problem).model, np.array([-1.0, -1, 1, 1])
    genome = model.genome_of(Table.from_frame(witness, "the witness"))
    before = model.evaluate(genome[None]).objectives[0]
    for weights in (INCOME, signs):
        for each in tidier(model, genome.copy(), weights):
            schedule = model.outcome(each).schedule
            assert model.audit(schedule) == []
            after = np.array(list(model.audit_objectives(schedule).values()))
            assert (weights * after <= weights * before + 1e-8 * np.abs(before) + 1e-8).all()


def through_a_junction():
    fork = {"name": "fork", "max_volume_hm3": 0, "to": "sea"}
    sea = {"name": "sea", "max_volume_hm3": 1, "initial_volume_hm3": 0}
    return day(dam(to="fork", inflow_m3s=60), fork, sea, steps=4)


def test_water_that_passes_a_junction_or_leaves_the_river_is_not_spill():
    passed = {"spill_m3s": 60}
    given = {"dam": generating(50) | {"spill_m3s": 10}, "fork": passed, "sea": passed}
    result = play(through_a_junction(), **given)
    assert result.feasible
    assert totals(result)["spill_hm3"] == approx(10 * 4 * HM3)
    drawn = {chart.name: chart for chart in behind(result).model.charts(behind(result).outcome)}
    assert [panel.title for panel in drawn["spill"].panels] == ["dam"]


def test_the_least_spill_and_its_bound_leave_that_water_out():
    result = run(through_a_junction(), objectives=["spill_hm3"])
    assert result.objectives["spill_hm3"] == approx(10 * 4 * HM3)
    assert result.bound.value == approx(10 * 4 * HM3, abs=1e-4)


def test_a_folder_that_counted_it_says_so_until_it_is_resumed(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "v2" / "cascade-junction", tmp_path / "run")
    assert "includes the water that passed fork" in evohydro.report(folder).read_text()
    after = evohydro.resume(folder, generations=3, workers=1)
    spilt = after.schedule[["upper.spill_m3s", "lower.spill_m3s"]].to_numpy().sum()
    assert after.objectives["spill_hm3"] == approx(spilt * 2 * HM3)
    assert not any("fork" in note for note in evohydro.read(folder).notes)
