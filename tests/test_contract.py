"""What every model promises, tried on the first example of each."""

import numpy as np
import pytest

import evohydro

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
