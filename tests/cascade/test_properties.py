"""What must hold on any river."""

from itertools import count, islice

import numpy as np
import pytest
from pytest import approx

import evohydro
from tests.cascade.rivers import river, river_and_witness

SEEDS = range(40)


def genomes(model, seed):
    """The model's own first guesses, anything in range, and the corners."""
    rng, (low, high, _) = np.random.default_rng(seed), model.genes
    return np.vstack([model.sample(4, rng), rng.uniform(low, high, (4, low.size)), low, high])


def unaccounted_hm3(spec, schedule):
    """Over the whole river: what is stored, less what came in, plus what left or is on its way."""
    hm3_per_m3s, total = spec.horizon.step_s / 1e6, 0.0
    for lake in spec.lakes:
        columns = schedule.filter(regex=rf"^{lake.name}\.")
        release = columns.filter(regex="spill|turbine_flow").sum(axis=1).to_numpy()
        start = np.interp(lake.initial_level_m, lake.level_volume.x, lake.level_volume.y)
        total += columns[f"{lake.name}.volume_hm3"].iloc[-1] - start
        gained = lake.inflow_m3s.values.sum() - lake.withdrawal_m3s.values.sum()
        if lake.to is None:
            gained += columns.filter(like="pump_flow").to_numpy().sum() - release.sum()
        else:
            delay, age = lake.travel_time_h / spec.horizon.step_h, np.arange(release.size)
            gained += (lake.initial_release_m3s or 0) * min(delay, release.size)
            gained -= release[::-1] @ np.clip(delay - age, 0, 1)
        total -= gained * hm3_per_m3s
    return total


@pytest.mark.parametrize("seed", SEEDS)
def test_a_schedule_known_to_be_feasible_passes_the_audit(seed):
    assert evohydro.simulate(*river_and_witness(seed)).violations == []


@pytest.mark.parametrize("seed", SEEDS)
def test_repair_conserves_water_settles_at_once_and_agrees_with_the_audit(seed):
    study = evohydro.load(river(seed))
    model, repaired = study.model, genomes(study.model, seed)
    scores = model.evaluate(repaired)
    again = repaired.copy()
    np.testing.assert_array_equal(model.evaluate(again).objectives, scores.objectives)
    np.testing.assert_array_equal(again, repaired)
    for genome, violations in zip(repaired, scores.violations, strict=True):
        schedule = model.outcome(genome).schedule
        assert unaccounted_hm3(study.spec, schedule) == approx(0, abs=1e-7)
        if not violations.any():
            assert model.audit(schedule) == []


@pytest.mark.parametrize("seed", range(12))
def test_a_feasible_river_is_solved_and_its_schedule_plays_back(seed):
    problem, witness = river_and_witness(seed, steps=16)
    result = evohydro.run(problem, overrides={"algorithm.population": 8}, generations=4, workers=1)
    assert result.violations == []
    known = evohydro.simulate(problem, witness)
    assert result.objectives["net_income"] >= known.objectives["net_income"] - 1e-6
    replayed = evohydro.simulate(problem, result.schedule)
    assert replayed.violations == []
    assert replayed.objectives == approx(result.objectives, abs=1e-3)


@pytest.mark.parametrize("seed", [116, 126, 132])
@pytest.mark.long
def test_a_river_with_little_room_is_solved(seed):
    assert evohydro.run(river(seed), workers=1).violations == []


@pytest.mark.long
def test_rivers_on_which_the_plain_rule_fails_are_solved():
    """The first twelve from a seed that was fixed before any was tried."""
    tight = ((seed, river(seed, kind="tight")) for seed in count(7000))
    hard = ((seed, each) for seed, each in tight if not evohydro.simulate(each).feasible)
    until_feasible = {"stop": {"generations": 30, "gap": 1.0}}
    for seed, problem in islice(hard, 12):
        assert evohydro.run(problem, overrides=until_feasible, workers=1).feasible, seed
