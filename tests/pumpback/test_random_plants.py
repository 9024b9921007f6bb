import numpy as np
import pytest
from pytest import approx

import evohydro
from tests.pumpback.exact import least_cost
from tests.pumpback.plants import NAMES, SIGNS, random_plant


def with_falling_head(problem):
    turbine = problem["turbine"] | {"head_m": None, "tailwater_level_m": 10}
    return problem | {"turbine": turbine}


@pytest.mark.parametrize("seed", range(24))
def test_repair_is_final_and_agrees_with_the_audit(seed):
    problem = random_plant(seed, steps=24)
    model = evohydro.load(with_falling_head(problem) if seed % 2 else problem).model
    rng = np.random.default_rng(seed)
    genomes = rng.uniform(model.genes.low, model.genes.high, (200, model.genes.low.size))
    genomes[::2] = model.vary(model.sample(100, rng), model.sample(100, rng), rng)
    scores = model.evaluate(genomes)
    repaired = genomes.copy()
    np.testing.assert_array_equal(np.hstack(model.evaluate(genomes)), np.hstack(scores))
    np.testing.assert_array_equal(genomes, repaired)
    for genome, objectives, violations in zip(genomes[:12], *scores, strict=False):
        outcome = model.outcome(genome)
        assert list(outcome.objectives.values()) == approx(objectives)
        assert model.audit_objectives(outcome.schedule) == approx(outcome.objectives)
        assert bool(model.audit(outcome.schedule)) == violations.any()


@pytest.mark.parametrize("seed", range(16))
def test_weighted_search_reaches_the_proven_optimum(seed):
    problem = random_plant(seed, steps=10)
    shares = np.random.default_rng(seed).dirichlet(np.ones(4))
    weights = shares * SIGNS * [1, 1, 1 / 3600, 1]  # eq. 14, in steps of an hour
    run = {"problem": problem, "weights": dict(zip(NAMES, shares.tolist(), strict=True))}
    result, least = evohydro.run(run, generations=40, out=None), least_cost(problem, weights)
    assert result.feasible == (least is not None)
    if result.feasible:
        assert weights @ [result.objectives[name] for name in NAMES] == approx(least, abs=1e-4)


def test_one_objective_over_a_week_reaches_the_proven_optimum():
    problem = random_plant(23, steps=168)
    run = {"problem": problem, "objectives": ["hydrokinetic_energy_mwh"]}
    found = evohydro.run(run, generations=100, out=None).objectives["hydrokinetic_energy_mwh"]
    assert found == approx(-least_cost(problem, [0, 0, 0, -1]), rel=1e-3)


def test_only_impossible_plants_are_called_impossible():
    problems = [random_plant(seed, steps=16) for seed in range(60)]
    condemned = [each for each in problems if evohydro.load(each).model.diagnose()]
    assert len(condemned) >= 5
    assert all(least_cost(each, np.zeros(4)) is None for each in condemned)


def test_a_written_schedule_plays_back_the_same():
    problem = with_falling_head(random_plant(3, steps=16))
    result = evohydro.run(problem, generations=10, out=None)
    again = evohydro.simulate(problem, schedule=result.schedule)
    assert result.feasible and again.feasible
    assert again.objectives == approx(result.objectives)
