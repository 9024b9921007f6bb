import math

import numpy as np
import pytest

import evohydro
from tests.waterway.networks import link, machine, random_network
from tests.waterway.plants import enumerated, problem, random_plant, two_ponds


def least(model, weights, seconds=math.inf):
    proof = model.bound(np.array(weights, float), math.inf, lambda: seconds)
    return proof and proof.least_cost


def test_one_step_by_hand():
    """10 m3/s fall 100 m at 90 %, for 50 a MWh."""
    model = evohydro.load(two_ponds(1)).model
    assert -least(model, [-1, 0, 0]) == pytest.approx(9.81 * 0.9 * 50, rel=1e-4)
    assert least(model, [-1, 0, 0], seconds=0) is None


def test_a_flow_without_limit_proves_nothing():
    plant = two_ponds(valves=[link("v", "upper", "lower", diameter_m=1)])
    assert least(evohydro.load(plant).model, [-1, 0, 0]) is None


@pytest.mark.parametrize("seed", range(3))
def test_no_enumerated_plan_beats_the_bound(seed):
    plant = random_plant(seed, 3, governed=False)
    model, scores = evohydro.load(plant).model, enumerated(plant, (0, 1))
    for income, starts in ((-1, 0), (1, 0), (-1, -500)):
        assert least(model, [income, 0, starts]) <= (scores @ [income, starts]).min() + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_no_annealed_plan_beats_the_bound(seed):
    rng, plant = np.random.default_rng(seed), random_plant(seed, 8)
    if seed >= 4:
        parts = random_network(rng)
        parts["turbines"] = [machine("t", "j0", "sump", None, 0.5, 6.0)]
        parts["valves"][0]["open"] = rng.integers(2, size=4).tolist()
        plant = problem(4, price_per_mwh=rng.uniform(-20, 99, 4).tolist(), **parts)
    model = evohydro.load(plant).model
    for weights in ([-1.0, 0, 0], rng.normal(size=3) * [1, 50, 50]):
        genomes = model.sample(3, rng)
        model.improve(genomes, np.tile(weights, (3, 1)), np.arange(3))
        objectives, violations = model.evaluate(genomes)
        assert least(model, weights) <= (objectives @ weights)[~violations.any(1)].min() + 1e-6


def test_the_polish_alone_finds_the_dear_step():
    """There is water for one step at full flow."""
    plant = two_ponds(3, {"min_end_level_m": 199.964}, price_per_mwh=[50, 60, 55])
    model = evohydro.load(plant).model
    genome = model.polish(np.zeros(6), np.array([-1.0, 0, 0]), 1, lambda: math.inf)
    assert genome == pytest.approx([0, 0, 0, 10, 0, 0], abs=1e-4)


def test_the_first_population_holds_the_plain_rule():
    model = evohydro.load(random_plant(1, 48)).model
    seeded = model.outcome(model.sample(2, np.random.default_rng(0))[0])
    assert seeded.objectives == model.plain_rule().objectives
