"""The operators and the local search, against a linear programme and known schedules."""

import numpy as np
import pytest
from scipy.optimize import linprog

import evohydro
from tests.cascade.rivers import KINDS, river, river_and_witness


@pytest.mark.parametrize("seed", range(3))
def test_one_plant_at_a_fixed_head_reaches_the_linear_programmes_optimum(seed):
    steps, rng = 72, np.random.default_rng(seed)
    price, inflow = rng.uniform(-20, 120, steps), rng.uniform(10, 50, steps)
    lake = {
        "name": "lake",
        "tailwater_level_m": 0,
        "level_volume": [[999.9, 0], [1000.1, 0.72]],  # 200 m3/s for an hour
        "initial_level_m": 1000,
        "inflow_m3s": inflow.tolist(),
        "min_release_m3s": 5,
        "plant": {"unit_type": "unit"},
    }
    problem = {
        "model": "cascade",
        "horizon": {"start": "2024-05-06 00:00", "step": "1h", "steps": steps},
        "price_per_mwh": price.tolist(),
        "level_tolerance_m": 0,
        "unit_types": {"unit": {"installed_flow_m3s": 60, "turbine": {"efficiency": 1}}},
        "lakes": [lake],
    }
    released = np.tile(np.eye(steps), 2)  # turbine flows, then spills
    so_far, arrived = released.cumsum(axis=0), inflow.cumsum()
    best = -linprog(
        np.append(-9.81 * price, np.zeros(steps)),
        A_ub=np.vstack([so_far, -so_far, -released]),
        b_ub=np.concatenate([arrived + 100, 100 - arrived, np.full(steps, -5)]),
        A_eq=so_far[-1:],
        b_eq=arrived[-1:],
        bounds=[(0, 60)] * steps + [(0, None)] * steps,
    ).fun
    result = evohydro.run(problem, seed=seed, out=None)
    assert result.feasible
    assert result.objectives["net_income"] == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(300, 303))
def test_a_short_run_beats_the_schedule_a_river_was_built_around(seed, kind):
    problem, witness = river_and_witness(seed, kind=kind)
    result = evohydro.run(problem, seed=1, generations=6, out=None)
    known = evohydro.simulate(problem, schedule=witness)
    assert result.feasible
    assert result.objectives["net_income"] >= known.objectives["net_income"]


@pytest.mark.parametrize("objective", range(4))
def test_improving_gains_on_each_objective_and_depends_on_the_seed_alone(objective):
    model = evohydro.load(river(5, lakes=3, steps=72, step_h=1, kind="ordinary")).model
    rng = np.random.default_rng(0)
    genomes = rng.uniform(model.genes.low, model.genes.high, (4, model.genes.low.size))
    before = model.evaluate(genomes)
    weights = np.zeros((4, 4))
    weights[:, objective] = model.objectives[objective].sign
    alone = genomes[-1:].copy()
    model.improve(genomes, weights, np.arange(4))
    model.improve(alone, weights[:1], np.array([3]))
    assert np.array_equal(alone[0], genomes[-1])
    feasible = ~before.violations.any(axis=1)
    after = model.evaluate(genomes)
    assert feasible.any() and not after.violations[feasible].any()
    assert ((after.objectives - before.objectives)[feasible] @ weights[0] < 0).all()


def test_children_stay_in_range_and_take_after_both_parents(cases):
    model = evohydro.load(cases / "olt-week.yaml").model
    low, high = (np.tile(bound, (40, 1)) for bound in model.genes[:2])
    children = model.vary(low, high, np.random.default_rng(0))
    assert ((low <= children) & (children <= high)).all()
    assert 0.05 < (children == high).mean() < (children == low).mean()
