import numpy as np
import pytest

import evohydro
from evohydro.outputs.figures import draw
from tests.waterway.networks import machine, random_network
from tests.waterway.plants import enumerated, problem, random_plant


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_enumerated_optimum(seed):
    plant = random_plant(seed, 4 + (seed == 3), governed=False)
    result = evohydro.run(plant)
    assert result.feasible
    assert result.objectives["net_income"] == pytest.approx(enumerated(plant, (0, 1))[:, 0].max())


def test_the_search_finds_the_enumerated_front():
    plant = random_plant(1, 4, governed=False)
    incomes, starts = enumerated(plant, (0, 1)).T
    best = sorted({incomes[starts <= most].max() for most in starts})
    front = evohydro.run({"problem": plant, "objectives": ["net_income", "unit_starts"]}).front
    assert sorted(front["net_income"]) == pytest.approx(best)


@pytest.mark.parametrize("seed", [4, 5])
def test_free_flows_do_as_well_as_any_plan_on_a_grid_of_flows(seed):
    plant = random_plant(seed, 3)
    result = evohydro.run(plant)
    assert result.feasible
    assert result.objectives["net_income"] >= enumerated(plant, (0, 3, 8, 12))[:, 0].max() - 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_the_repair_and_the_audit_agree_on_random_networks(seed):
    rng = np.random.default_rng(seed)
    parts = random_network(rng)
    parts["turbines"] = [machine("t", "j0", "sump", None, 0.5, 6.0)]
    parts["valves"][0]["open"] = rng.integers(2, size=6).tolist()
    parts["lakes"][0] |= {"max_level_m": parts["lakes"][0]["initial_level_m"], "spills": True}
    parts["lakes"][-1] |= {"min_level_m": 59.999, "max_level_m": 60.01}
    model = evohydro.load(problem(6, price_per_mwh=rng.uniform(0, 99, 6).tolist(), **parts)).model
    genomes = rng.uniform(-0.2, 1.2, (4, len(model.genes.high))) * model.genes.high
    objectives, violations = model.evaluate(genomes)
    again = genomes.copy()
    assert np.array_equal(model.evaluate(again).objectives, objectives)
    assert np.array_equal(again, genomes)
    assert not violations.any()
    for genome, scored in zip(genomes, objectives, strict=True):
        outcome = model.outcome(genome)
        assert model.audit(outcome.schedule) == []
        assert list(outcome.objectives.values()) == pytest.approx(scored, abs=1e-5)


def test_the_week_beats_a_rule_that_meets_the_limits():
    result = evohydro.run("galceag-week", generations=1, overrides={"algorithm.population": 4})
    assert result.feasible
    assert result.objectives["net_income"] > 1.03 * result.baseline["net_income"] > 0


def test_charts_survive_a_run_with_no_operating_point():
    overrides = {"problem.lakes.oasa.initial_level_m": 1230}
    model = evohydro.load("galceag-normal", overrides).model
    for chart in model.charts(model.plain_rule()):
        assert draw(chart, "svg").startswith(b"<?xml")
