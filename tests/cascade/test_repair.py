"""The paper's correction rules by hand, and what the repair promises on random rivers."""

import numpy as np
import pytest

import evohydro
from tests.cascade.rivers import river

UNIT = {
    "installed_flow_m3s": 50,
    "turbine": {"efficiency": 0.9, "min_flow_m3s": 20},
    "pump": {"efficiency": 0.9, "flow_m3s": 30},
}


def corrected(upper_asks, lower_asks, lower_level_m, lower_inflow_m3s, mode):
    """One hour of two lakes with two units each. Returns their net outflows once repaired."""
    lake = {
        "max_spill_m3s": 0,
        "end_water_value_per_hm3": 0,
        "plant": {"unit_type": "unit", "units": 2},
    }
    upper = {"name": "upper", "to": "lower", "level_volume": [[40, 0], [42, 20]]}
    lower = {"name": "lower", "tailwater_level_m": 0, "level_volume": [[20, 0], [22, 2]]}
    problem = {
        "model": "cascade",
        "horizon": {"start": "2024-05-06 00:00", "step": "1h", "steps": 1},
        "price_per_mwh": 50,
        "pumping_hours" if mode == "generating" else "generating_hours": [],
        "unit_types": {"unit": UNIT},
        "lakes": [
            lake | upper | {"initial_level_m": 41},
            lake | lower | {"initial_level_m": lower_level_m, "inflow_m3s": lower_inflow_m3s},
        ],
    }
    model = evohydro.load(problem).model
    genomes = np.ones((1, model.genes.low.size))
    genomes[0, ~model.genes.whole] = upper_asks, lower_asks
    assert not model.evaluate(genomes).violations.any()
    row = model.outcome(genomes[0]).schedule.iloc[0]
    return [row[f"{n}.turbine_flow_m3s"] - row[f"{n}.pump_flow_m3s"] for n in ("upper", "lower")]


@pytest.mark.parametrize(
    ("mode", "level_m", "inflow_m3s", "asked", "expected"),
    [
        pytest.param("generating", 22, 30, (40, 25), (40, 70), id="full: turbine more"),
        pytest.param("generating", 22, 70, (45, 25), (30, 100), id="full: then less upstream"),
        pytest.param("generating", 20, 5, (25, 45), (25, 30), id="empty: turbine less"),
        pytest.param("generating", 20, 10, (0, 45), (0, 0), id="empty: stop below the least flow"),
        pytest.param("generating", 20, -40, (25, 45), (40, 0), id="empty: then more upstream"),
        pytest.param("pumping", 22, 0, (-30, -60), (-30, -30), id="full: pump less"),
        pytest.param("pumping", 22, 40, (-30, -30), (-60, 0), id="full: then more upstream"),
        pytest.param("pumping", 20, 10, (-60, -30), (-60, -60), id="empty: pump more"),
        pytest.param("pumping", 20, -20, (-60, 0), (-30, -60), id="empty: then less upstream"),
    ],
)
def test_the_papers_rules(mode, level_m, inflow_m3s, asked, expected):
    assert corrected(*asked, level_m, inflow_m3s, mode) == pytest.approx(expected, abs=0.01)


def random_genomes(model, count, seed):
    low, high, _ = model.genes
    return np.random.default_rng(seed).uniform(low, high, (count, low.size))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_repair_settles_in_range_and_agrees_with_the_audit(seed):
    model = evohydro.load(river(seed)).model
    genomes = random_genomes(model, 6, seed)
    alone = genomes[-1:].copy()
    scores = model.evaluate(genomes)
    again = genomes.copy()
    assert np.array_equal(np.hstack(model.evaluate(again)), np.hstack(scores))
    assert np.array_equal(again, genomes)
    model.evaluate(alone)
    assert np.array_equal(alone[0], genomes[-1])
    assert (genomes >= model.genes.low - 1e-9).all() and (genomes <= model.genes.high + 1e-9).all()
    for genome, objectives, violations in zip(genomes, *scores, strict=True):
        outcome = model.outcome(genome)
        assert list(outcome.objectives.values()) == objectives.tolist()
        assert violations.any() or not model.audit(outcome.schedule)
        assert violations.sum() < 1e-3 or model.audit(outcome.schedule)


def test_most_random_genomes_become_feasible(cases):
    for targets in ([cases / "olt-week.yaml"], [river(seed) for seed in range(200, 260)]):
        models = [evohydro.load(target).model for target in targets]
        broken = [m.evaluate(random_genomes(m, 20, 0)).violations.any(axis=1) for m in models]
        assert np.mean(broken) < 0.25


def test_the_plain_rule_keeps_the_weekly_programme(cases):
    assert evohydro.simulate(cases / "olt-week.yaml").feasible
