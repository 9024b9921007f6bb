"""What every model promises, tried on the first example of each."""

from dataclasses import replace

import numpy as np
import pytest

import evohydro
from evohydro.outputs.solutions import Solutions
from evohydro.plugin import repaired
from evohydro.studies.face import behind
from tests.conftest import ROOT

MODELS = {evohydro.load(name).spec.model: name for name in reversed(evohydro.examples())}
pytestmark = pytest.mark.parametrize("example", MODELS.values())


def test_a_schedule_plays_the_same_with_its_rows_newest_first(example):
    study = evohydro.load(example)
    genomes = study.model.sample(3, np.random.default_rng(1))
    study.model.evaluate(genomes)
    outcome = study.model.outcome(genomes[-1])
    schedule = outcome.schedule.assign(time=study.spec.horizon.labels)
    played = evohydro.simulate(example, schedule[::-1])
    assert played.objectives | played.metrics == pytest.approx(
        {**outcome.objectives, **outcome.metrics}, abs=1e-6, nan_ok=True
    )


def test_a_genome_scores_the_same_in_any_batch_and_after_a_second_repair(example):
    model = evohydro.load(example).model
    together = model.sample(5, np.random.default_rng(2))
    alone = together[3:4].copy()
    scores = model.evaluate(together)
    for _ in range(2):
        objectives, violations = model.evaluate(alone)
        assert np.array_equal(alone[0], together[3])
        assert np.array_equal(objectives[0], scores.objectives[3])
        assert np.array_equal(violations[0], scores.violations[3])


def test_a_genome_out_of_range_gives_the_schedule_that_is_scored(example):
    study = evohydro.load(example)
    model, (low, high, _) = study.model, study.model.genes
    for genome in low + (high - low + 1) * np.random.default_rng(3).uniform(-1, 2, (3, low.size)):
        given = genome.copy()
        outcome, scores = model.outcome(given), study.problem.repaired(genome[None])[1]
        assert np.array_equal(given, genome)
        found = [outcome.objectives[each.name] for each in model.objectives]
        assert found == pytest.approx(scores.objectives[0], rel=1e-6, abs=1e-6)
        assert model.audit_objectives(outcome.schedule) == pytest.approx(outcome.objectives)


def test_stored_genomes_need_no_repair_and_pass_the_audit(example):
    folder = ROOT / "tests/data/v1" / evohydro.load(example).spec.model
    # Release 0.1.0 searched as if every cascade had set its tolerance.
    as_released = {"problem.level_tolerance_m": 0.001} if folder.name == "cascade" else {}
    result, model = evohydro.read(folder), evohydro.load(folder, as_released).model
    for solution, genome in enumerate(model.migrated(behind(result).genomes), start=1):
        assert repaired(model, genome) == pytest.approx(genome, rel=1e-12, abs=1e-12)
        assert result.violations_of(solution) == []


def test_each_falsified_objective_of_a_simulation_is_caught(example, monkeypatch):
    study = evohydro.load(example)
    honest = study.model.plain_rule()
    for name, value in honest.objectives.items():
        error = 1e-4 * max(abs(value), 1)
        false = replace(honest, objectives={**honest.objectives, name: value + error})
        result = Solutions.of_outcome(study.spec, study.model, study.goal, false, True)
        assert falsehoods(result.violations) == {name: pytest.approx(error, rel=0.02)}
    monkeypatch.setattr(type(study.model), "plain_rule", lambda _: false)
    assert list(falsehoods(evohydro.simulate(example).violations)) == [name]


def test_a_falsified_score_is_caught_in_a_run_and_all_along_its_front(example, monkeypatch):
    model = evohydro.load(example).model
    honest, names = type(model).evaluate, [each.name for each in model.objectives[:2]]

    def flattering(self, genomes):
        scores = honest(self, genomes)
        scores.objectives[:, 0] += 100
        return scores

    monkeypatch.setattr(type(model), "evaluate", flattering)
    algorithm = {"name": "nsga2", "population": 4}
    overrides = {"objectives": names, "algorithm": algorithm, "bound": False}
    result = evohydro.run(example, overrides=overrides, generations=1, workers=1)
    assert not result.feasible
    for violations in (result.violations, *map(result.violations_of, result.front["solution"])):
        assert falsehoods(violations) == {names[0]: pytest.approx(100, rel=0.02)}


def falsehoods(violations):
    return {each.limit: each.shortfall for each in violations if each.component == "objectives"}
