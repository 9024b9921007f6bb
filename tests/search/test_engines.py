import random

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import evohydro
from evohydro.models.contract import Genes
from evohydro.search.engines import popa
from tests.plants import small_plant

ONE, TWO = ["net_income"], ["net_income", "unit_starts"]
ENGINES = [
    *((name, ONE) for name in ("auto", "popa-ga", "ga", "de", "nsga2")),
    *((name, TWO) for name in ("auto", "nsga2", "nsga3", "sms-emoa")),
]


def solve(name, objectives, **options):
    algorithm = {"name": name, "population": 20}
    run = {"problem": small_plant(), "objectives": objectives, "algorithm": algorithm}
    return evohydro.run(run, **{"generations": 15} | options)


@pytest.mark.parametrize(("name", "objectives"), ENGINES)
def test_every_engine_beats_the_plain_rule_and_repeats_itself(name, objectives):
    result = solve(name, objectives, workers=1)
    assert result.feasible
    assert result.front["net_income"].max() > 1.1 * result.baseline["net_income"]
    assert result.history["net_income"].is_monotonic_increasing
    assert result.evaluations == 15 * 20

    random.seed(99)
    again = solve(name, objectives, workers=2)
    assert again.front.equals(result.front)
    assert again.schedule.equals(result.schedule)


def test_another_seed_searches_differently():
    assert solve("ga", ONE, generations=2).objectives != (
        solve("ga", ONE, generations=2, seed=2).objectives
    )


def test_weights_optimise_their_sum():
    def starts(weight):
        run = {"problem": small_plant(), "weights": {"net_income": 1, "unit_starts": weight}}
        return evohydro.run(run, generations=30).objectives["unit_starts"]

    assert starts(1e6) < starts(0)


def test_a_stall_ends_the_run():
    result = evohydro.run({"problem": small_plant(), "stop": {"stall": 3}})
    best = result.history["net_income"]
    assert result.stopped == "stall"
    assert best.iloc[-1] == pytest.approx(best.iloc[-4], rel=1e-3)


def test_a_budget_given_as_an_option_replaces_the_files():
    run = {"problem": small_plant(), "algorithm": "ga", "stop": {"generations": 2, "stall": 1}}
    assert len(evohydro.run(run, generations=9).history) == 9
    assert evohydro.run(run, time="0.2s").stopped == "time"


def test_the_problem_works_in_a_users_own_minimize():
    study = evohydro.load(small_plant())
    algorithm = GA(pop_size=20, repair=study.problem.repair)
    found = minimize(study.problem, algorithm, ("n_gen", 10), seed=1)
    outcome = study.model.outcome(found.X)
    assert outcome.objectives["net_income"] == pytest.approx(-found.F[0])
    assert not study.model.audit(outcome.schedule)


def test_geometric_ranking_has_the_textbook_chances():
    people = [popa.Individual(np.array([cost]), cost) for cost in (5.0, 1.0, 3.0)]
    chosen = popa.geometric_ranking(people, 20_000, 0.5, np.random.default_rng(0))
    shares = [np.mean([each.genes[0] == cost for each in chosen]) for cost in (1, 3, 5)]
    assert shares == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.01)


def test_arithmetic_crossover_keeps_the_parents_sum():
    parents = popa.Individual(np.array([0.0, 4.0]), 0), popa.Individual(np.array([2.0, 0.0]), 0)
    first, second = popa.arithmetic_crossover(*parents, np.random.default_rng(0))
    assert first.genes + second.genes == pytest.approx([2, 4])
    assert 0 < first.genes[0] < 2


def test_non_uniform_mutation_hits_its_share_of_genes_and_shrinks():
    genes = Genes(np.zeros(50_000), np.ones(50_000), np.zeros(50_000, dtype=bool))
    moves = []
    for reach in (1.0, 0.01):
        individual = popa.Individual(np.full(50_000, 0.5), 0)
        popa.non_uniform_mutation(individual, genes, 0.02, reach, np.random.default_rng(0))
        moves.append(np.abs(individual.genes - 0.5))
    assert (moves[0] > 0).mean() == pytest.approx(0.02, abs=0.002)
    assert moves[0].max() <= 0.5
    assert moves[1].sum() < moves[0].sum() / 20
