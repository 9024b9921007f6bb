"""What must hold on any river of real plants. Seeds were fixed before any was tried."""

import numpy as np
import pytest
from pytest import approx

import evohydro
from tests.cascade.exact import optimum
from tests.cascade.real_rivers import river, river_and_witness


def on_seeds(seeds, quick):
    """All but the first few are left to `make test-long`."""
    slow = [pytest.param(seed, marks=pytest.mark.long) for seed in seeds[quick:]]
    return pytest.mark.parametrize("seed", [*seeds[:quick], *slow])


def heads(seed):
    return (None, True, False)[seed % 3]


def genomes(model, seed):
    """The model's own first guesses, anything in range, and the corners."""
    rng, (low, high, _) = np.random.default_rng(seed), model.genes
    return np.vstack([model.sample(3, rng), rng.uniform(low, high, (3, low.size)), low, high])


def unaccounted_hm3(problem, schedule):
    """For each lake and step: what it gained, less what came in, plus what left."""
    step = np.arange(-1, len(schedule))
    step_h = float(problem["horizon"]["step"].removesuffix("min")) / 60
    net = {lake["name"]: np.zeros(len(schedule)) for lake in [*problem["lakes"], {"name": None}]}

    def move(lake, to, hours, pattern, before=0, sign=1):
        flow = sign * schedule.filter(regex=pattern).to_numpy().sum(axis=1)
        delay = (lake.get("travel_time_h", 0) if hours is None else hours) / step_h
        net[lake["name"]] -= flow
        net[to or lake.get("to")] += np.interp(step[1:] - delay, step, np.append(before, flow))

    for lake in problem["lakes"]:
        before = lake.get("initial_release_m3s", 0)
        for plant in [lake["plant"]] if "plant" in lake else lake.get("plants", []):
            to, units = plant.get("to"), rf"^{plant['name']}\d?\."
            move(lake, to, plant.get("travel_time_h"), units + "turbine_flow", before)
            move(lake, to, 0, units + "pump_flow", sign=-1)
            before = 0
        bypass = rf"^{lake['name']}\.(spill|overflow)"
        move(lake, lake.get("spill_to"), lake.get("spill_travel_time_h"), bypass, before)
    unaccounted = []
    for lake in problem["lakes"]:
        start = lake.get("initial_volume_hm3", 0)
        if "initial_level_m" in lake:
            start = np.interp(lake["initial_level_m"], *np.transpose(lake["level_volume"]))
        came = net[lake["name"]] + lake["inflow_m3s"] - lake.get("withdrawal_m3s", 0)
        gained = np.diff(schedule[f"{lake['name']}.volume_hm3"], prepend=start)
        unaccounted.append(gained - came * step_h * 0.0036)
    return np.array(unaccounted)


@on_seeds(range(60), quick=30)
def test_a_schedule_known_to_be_feasible_passes_the_audit(seed):
    problem, witness = river_and_witness(seed, heads=heads(seed))
    result = evohydro.simulate(problem, witness)
    assert result.violations == []
    assert unaccounted_hm3(problem, result.schedule) == approx(0, abs=1e-7)


@on_seeds(range(45), quick=15)
def test_a_second_repair_changes_nothing_and_a_batch_scores_as_its_members_do(seed):
    model = evohydro.load(river(seed, heads=heads(seed))).model
    drawn = genomes(model, seed)
    repaired = drawn.copy()
    scores = model.evaluate(repaired)
    for row in range(len(drawn)):
        for source in (drawn, repaired):
            genome = source[[row]]
            alone = model.evaluate(genome)
            np.testing.assert_array_equal(genome[0], repaired[row])
            np.testing.assert_array_equal(alone.objectives[0], scores.objectives[row])
            np.testing.assert_array_equal(alone.violations[0], scores.violations[row])


@on_seeds(range(45), quick=15)
def test_the_repair_conserves_water_and_agrees_with_the_audit(seed):
    problem = river(seed, heads=heads(seed))
    model = evohydro.load(problem).model
    repaired = genomes(model, seed)
    scores = model.evaluate(repaired)
    for genome, objectives, violations in zip(
        repaired, scores.objectives, scores.violations, strict=True
    ):
        schedule = model.outcome(genome).schedule
        assert unaccounted_hm3(problem, schedule) == approx(0, abs=1e-7)
        if found := model.audit(schedule):
            assert violations.any(), found
        else:
            assert violations.sum() < 0.01
            audited = model.audit_objectives(schedule)["net_income"]
            assert abs(objectives[0]) == approx(abs(audited), rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("warm_start", [True, False])
@on_seeds(range(9), quick=1)
def test_a_short_run_beats_the_witness_and_plays_back(seed, warm_start):
    problem, witness = river_and_witness(seed, steps=10, heads=heads(seed))
    overrides = {"algorithm.warm_start": warm_start}
    result = evohydro.run(problem, overrides=overrides, generations=6, workers=1)
    assert result.violations == []
    known = evohydro.simulate(problem, witness).objectives["net_income"]
    assert result.objectives["net_income"] >= known - 1e-3
    replayed = evohydro.simulate(problem, result.schedule)
    assert replayed.violations == []
    assert replayed.objectives == approx(result.objectives, abs=1e-3)


def small_river(seed):
    return river_and_witness(seed, heads=False, lakes=1 + seed % 3, steps=(8, 5, 3)[seed % 3])


def tightened(seed):
    """A small river with harder rules, which its witness need not meet."""
    problem, rng = small_river(seed)[0], np.random.default_rng(seed)
    step_h = float(problem["horizon"]["step"].removesuffix("min")) / 60
    for lake in problem["lakes"]:
        if rng.random() < 0.5:
            lake["max_spill_m3s"] = lake.get("min_spill_m3s", 0) + rng.uniform(0, 3)
        if rng.random() < 0.3:
            lake["max_ramp_m3s_per_h"] = rng.uniform(2, 15) / step_h
        for plant in [lake["plant"]] if "plant" in lake else lake.get("plants", []):
            plant[str(rng.choice(["min_up_h", "min_down_h"]))] = rng.uniform(1, 5) * step_h
            if rng.random() < 0.3:
                plant["max_starts_per_day"] = int(rng.integers(2))
    for key in problem.keys() & {"reserve_up_mw", "reserve_down_mw"}:
        problem[key] = np.multiply(problem[key], 2).tolist()
    return problem


def most_income(problem):
    weights = np.array([-1.0, 0, 0, 0])
    return -evohydro.load(problem).model.bound(weights, np.inf, lambda: np.inf).least_cost


@on_seeds(range(30), quick=10)
def test_the_witness_never_beats_the_bound(seed):
    problem, witness = river_and_witness(seed, steps=6, heads=heads(seed))
    known = evohydro.simulate(problem, witness).objectives["net_income"]
    assert known - 1e-3 <= most_income(problem) < np.inf


def test_the_bound_holds_on_a_river_where_it_once_did_not():
    problem = small_river(10)[0]
    del problem["lakes"][1]["max_ramp_m3s_per_h"]
    assert most_income(problem) >= optimum(problem)[0]


def assert_agrees_with_scip(problem):
    """Returns the best income, or None if the river is impossible."""
    best, decisions = optimum(problem)
    result = evohydro.run(problem, workers=1)
    if best is None:
        assert not result.feasible
        return None
    played = evohydro.simulate(problem, decisions)
    assert played.violations == []
    assert played.objectives["net_income"] == approx(best, rel=1e-6, abs=1e-2)
    assert result.violations == []
    assert result.bound.value >= best - 1e-6 * abs(best) - 1e-3
    assert result.objectives["net_income"] == approx(best, rel=1e-4, abs=1e-2)
    return best


@on_seeds([*range(24), 34, 41], quick=1)  # the last two failed in a wider sweep
def test_a_small_river_reaches_scips_optimum(seed):
    problem, witness = small_river(seed)
    known = evohydro.simulate(problem, witness).objectives["net_income"]
    assert assert_agrees_with_scip(problem) >= known - 1e-2


@on_seeds(range(100, 124), quick=5)
def test_a_tightened_river_is_impossible_exactly_when_scip_says_so(seed):
    assert_agrees_with_scip(tightened(seed))
