"""The recipes of docs/pymoo.md."""

from functools import cache, partial

import numpy as np
import pytest
from pymoo.algorithms.moo.dnsga2 import DNSGA2
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.es import ES
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize

import evohydro
from tests.test_contract import MODELS
from tests.test_docs import blocks

SIZES = {GA: "pop_size", DE: "pop_size", ES: "n_offsprings", PSO: "pop_size", NSGA2: "pop_size"}


@cache
def study_with(example, objectives):
    names = [each.name for each in evohydro.load(example).model.objectives]
    return evohydro.load(example, {"objectives": names[:objectives]})


@pytest.mark.parametrize("kind", [*SIZES, CMAES], ids=lambda kind: kind.__name__)
@pytest.mark.parametrize("example", MODELS.values())
def test_what_an_algorithm_returns_gives_the_schedule_that_it_scored(example, kind):
    study = study_with(example, 2 if kind is NSGA2 else 1)
    problem, model = study.problem, study.model
    if kind is CMAES:
        algorithm = CMAES(popsize=8)
    else:
        algorithm = kind(**{SIZES[kind]: 8}, repair=problem.repair)
    found = minimize(problem, algorithm, ("n_gen", 3), seed=1, return_least_infeasible=True)
    genome, costs, violations = (np.atleast_2d(each)[0] for each in (found.X, found.F, found.G))
    for outcome in (problem.outcome(genome), model.outcome(genome)):
        assert bool(model.audit(outcome.schedule)) == violations.any()
        if kind is not CMAES or not violations.any():  # it overwrites an infeasible one's cost
            signed = [each.sign * outcome.objectives[each.name] for each in study.goal.objectives]
            assert signed == pytest.approx(costs, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("algorithm", [MOEAD(np.eye(2)), DNSGA2()], ids=["MOEAD", "DNSGA2"])
def test_the_algorithms_said_to_refuse_constraints_do(algorithm):
    with pytest.raises(AssertionError, match="constrain"):
        minimize(study_with(MODELS["pumpback"], 2).problem, algorithm, ("n_gen", 1), seed=1)


@cache
def page():
    names = {}
    exec("\n".join(text for _, text in blocks("docs/pymoo.md")), names)
    return names


@pytest.mark.parametrize("kind", [partial(MOEAD, np.eye(2)), partial(DNSGA2, pop_size=4)])
@pytest.mark.parametrize("example", MODELS.values())
def test_the_models_own_operators_work_on_a_penalised_problem(example, kind):
    problem = study_with(example, 2).problem
    own = {name: getattr(problem, name) for name in ("sampling", "crossover", "repair")}
    found = minimize(page()["Penalised"](problem, 1e6), kind(**own), ("n_gen", 2), seed=1)
    genomes = found.pop.get("X")
    objectives, violations = problem.model.evaluate(repaired := genomes.copy())
    assert np.array_equal(repaired, genomes)
    costs = problem.goal.costs(objectives) + 1e6 * violations.sum(axis=1, keepdims=True)
    assert found.pop.get("F") == pytest.approx(costs)


def test_the_page_runs():
    names = page()
    assert len(names["outcome"].schedule) == 56
    assert names["feasible"]
    least_mwh = min(each.objectives["grid_energy_mwh"] for each in names["feasible"])
    assert least_mwh == pytest.approx(names["found"].F[:, 0].min())


@pytest.mark.parametrize(
    ("genome", "words"),
    [(None, "return_least_infeasible"), (np.zeros((2, 96)), "one row"), ([np.nan] * 96, "NaN")],
)
def test_what_is_not_a_genome_is_refused(genome, words):
    with pytest.raises(evohydro.InputError, match=words):
        evohydro.load("household-summer").problem.outcome(genome)
