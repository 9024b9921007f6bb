"""What must hold for any genome on any site."""

import numpy as np
import pytest

import evohydro
from evohydro.inputs.tables import Table
from tests.microgrid.sites import random_site, small

EXTREMES = [
    small([1, 0, 2]),
    small([0], {}),
    small([1, 2], {"initial_fraction": 1}, {"rated_power_kw": 0}),
    small([1, 2], {"initial_fraction": 1, "leakage_fraction_per_day": 1}),
    small([1, 2], {}, {"fuel_price_per_l": 0}, unserved_price_per_kwh=0),
    small([9e4, 2e4], {"capacity_kwh": 1e6, "initial_fraction": 0.5}, {"rated_power_kw": 1e5}),
]


@pytest.mark.parametrize("problem", [*(random_site(seed, 30) for seed in range(30)), *EXTREMES])
def test_repaired_and_improved_genomes_pass_the_audit_with_the_scores_given(problem):
    model, rng = evohydro.load(problem).model, np.random.default_rng(0)
    genomes = rng.uniform(model.genes.low, model.genes.high, (4, model.genes.low.size))
    model.improve(genomes[:2], rng.random((2, 3)), np.arange(2))
    scores, repaired = model.evaluate(genomes), genomes.copy()
    assert np.array_equal(model.evaluate(genomes).objectives, scores.objectives)
    assert np.array_equal(genomes, repaired)
    for genome, objectives, violation in zip(genomes, *scores, strict=True):
        outcome = model.outcome(genome)
        assert list(outcome.objectives.values()) == pytest.approx(objectives)
        assert model.audit_objectives(outcome.schedule) == pytest.approx(outcome.objectives)
        assert bool(model.audit(outcome.schedule)) == violation.any() == bool(model.diagnose())
    replayed = model.replay(Table.from_frame(outcome.schedule, "schedule"))
    assert replayed.objectives == pytest.approx(outcome.objectives)


@pytest.mark.parametrize("seed", range(8))
def test_local_search_never_loses_even_across_windows(seed):
    model = evohydro.load(random_site(seed, 600 if seed < 3 else 40)).model
    genomes, weights = model.sample(2, np.random.default_rng(seed)), [[1.0, 0, 0], [1, 2, 0.5]]
    for attempt in range(3):
        before = (model.evaluate(genomes).objectives * weights).sum(axis=1)
        model.improve(genomes, np.array(weights), np.array([attempt, attempt + 5]))
        after = (model.evaluate(genomes).objectives * weights).sum(axis=1)
        assert (after <= before * (1 + 1e-6)).all()


@pytest.mark.parametrize("problem", [random_site(1), small([1, 0, 2])])
def test_charts_hold_a_value_for_each_step(problem):
    model = evohydro.load(problem).model
    charts = model.charts(model.plain_rule())
    traces = [trace for chart in charts for panel in chart.panels for trace in panel.traces]
    assert {np.size(t.values) for t in traces if t.style != "limit"} == {model.horizon.steps}
    *stacked, load = charts[0].panels[0].traces
    assert sum(trace.values for trace in stacked).tolist() == pytest.approx(load.values.tolist())
