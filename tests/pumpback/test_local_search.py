"""The dynamic programme by itself, against HiGHS."""

import numpy as np
import pytest
from pytest import approx

import evohydro
from tests.pumpback.exact import least_cost
from tests.pumpback.plants import SIGNS, priced, random_plant, unequal_week


def improved(problem, weights, limit):
    """The best feasible scores after a few rounds on one schedule. Such seeds are all improved."""
    model = evohydro.load(problem).model
    genome = model.genes.high[None].copy()
    for seed in range(6):
        model.improve_within(genome, weights[None], np.array([limit]), np.array([seed << 10]))
    objectives, violations = model.evaluate(genome)
    assert not violations.any()
    return objectives[0]


@pytest.mark.parametrize("pumps", [1, 2, 3])
def test_it_reaches_the_weighted_optimum(pumps):
    problem, weights = unequal_week(pumps, pumps, steps=14), SIGNS * [1, 1, 1 / 3600, 1]
    assert improved(problem, weights, np.inf) @ weights == approx(least_cost(problem, weights))


@pytest.mark.parametrize("pumps", [1, 2, 3])
def test_it_reaches_the_most_income_less_the_cost_of_starts(pumps):
    problem = priced(unequal_week(pumps, pumps, steps=14), pumps)
    weights = np.array([0, 30.0, 0, 0, -1])
    assert improved(problem, weights, np.inf) @ weights == approx(least_cost(problem, weights))


@pytest.mark.parametrize("limit", [2, 3])
def test_it_reaches_the_optimum_under_a_limit_on_starts(limit):
    problem, weights = unequal_week(2, steps=16), np.array([1.0, 0, 0, -1])
    objectives = improved(problem, weights, limit)
    assert objectives[1] <= limit
    assert objectives @ weights == approx(least_cost(problem, weights, most_starts=limit))


def test_of_many_pumps_some_are_planned_at_a_time_and_nothing_gets_worse():
    model = evohydro.load(random_plant(3, pumps=5)).model
    genomes, weights = model.sample(20, np.random.default_rng(0)), SIGNS * [1, 1, 1 / 3600, 1]
    before = model.evaluate(genomes)
    model.improve(genomes, np.tile(weights, (20, 1)), np.arange(20) << 10)
    after, was_feasible = model.evaluate(genomes), ~before.violations.any(axis=1)
    gains = ((before.objectives - after.objectives) @ weights)[was_feasible]
    assert not after.violations[was_feasible].any()
    assert gains.min() >= 0 and gains.max() > 0
