"""Crossover, mutation and polish each do what no other part of the search does for them."""

import numpy as np
import pytest

import evohydro
from tests.cascade.plants import cascade, lake

INCOME = np.array([-1.0, 0, 0, 0])
STOCK_GA = {"algorithm": {"name": "ga", "population": 20}, "bound": False}


def income(model, genomes):
    objectives, violations = model.evaluate(genomes.copy())
    return np.where(violations.any(axis=1), -np.inf, objectives[:, 0])


def one_turbine(prices):
    """Its genes are the steps' flows. Water is worth 24.5 a MWh."""
    valued = lake(end_water_value_per_hm3=3000, max_spill_m3s=0)
    return evohydro.load(cascade(valued, steps=len(prices), price_per_mwh=prices)).model


def test_crossover_joins_the_good_days_of_two_parents():
    best = np.tile([0.0, 100.0, 100.0, 0.0], 12)
    model, first_day = one_turbine(best.tolist()), np.arange(48) < 24
    mothers, fathers = (
        np.tile(np.where(good, best, 100 - best), (200, 1)) for good in (first_day, ~first_day)
    )
    children = model.vary(mothers, fathers, np.random.default_rng(0))
    assert (children == best).all(axis=1).any()


def test_mutation_finds_flows_that_neither_parent_has():
    model, idle = one_turbine([0, 100, 100, 0]), np.zeros((50, 4))
    children = model.vary(idle, idle, np.random.default_rng(0))
    assert income(model, children).max() > income(model, idle).max() + 100


def test_without_local_search_or_solver_the_operators_improve_on_the_first_population(cases):
    result = evohydro.run(cases / "olt-week.yaml", overrides=STOCK_GA, generations=30, workers=1)
    first, last = result.history["net_income"].iloc[[0, -1]]
    assert last > 1.01 * first


@pytest.mark.parametrize("generation", [1, 2])
def test_polish_alone_improves_the_plain_rule(cases, generation):
    model = evohydro.load(cases / "olt-week.yaml").model
    plain = model.sample(1, np.random.default_rng(0))
    model.evaluate(plain)
    polished = model.polish(plain[0].copy(), INCOME, generation, lambda: 600.0)
    assert income(model, polished[None])[0] > 1.02 * income(model, plain)[0]
