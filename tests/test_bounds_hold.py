"""No feasible schedule beats a bound, and the bounds are as tight as the docs say."""

import numpy as np
import pytest
from pytest import approx

import evohydro
from evohydro.models.cascade import envelope
from evohydro.models.cascade.hulls import HullProgram
from evohydro.models.program import Program
from tests.cascade.rivers import KINDS, river_and_witness
from tests.microgrid.sites import random_site
from tests.pumpback.exact import least_cost
from tests.pumpback.plants import random_plant, small_plant


def unhurried():
    return 600.0


def check_bounds(model, seed, known=()):
    """Against random schedules improved towards each weighting. Returns how many were feasible."""
    rng, count = np.random.default_rng(seed), 0
    signs = np.array([each.sign for each in model.objectives])
    scales = np.abs(model.evaluate(model.sample(4, rng)).objectives).max(axis=0) + 1
    chosen = np.eye(signs.size)[[0, 1 + seed % (signs.size - 1)]]
    for weights in signs * np.vstack([chosen, rng.random(signs.size) / scales]):
        genomes = np.vstack([model.warm_start(weights[None], unhurried), model.sample(3, rng)])
        genomes = genomes.clip(model.genes.low, model.genes.high)
        model.improve(genomes, np.tile(weights, (len(genomes), 1)), np.arange(len(genomes)))
        objectives, violations = model.evaluate(genomes)
        costs = np.vstack([objectives[~violations.any(axis=1)], *known]) @ weights
        least = model.bound(weights, np.inf, unhurried).least_cost
        assert (least <= costs + 1e-7 * (1 + abs(costs))).all()
        count += len(costs)
    return count


@pytest.mark.parametrize("seed", range(20))
def test_no_cascade_schedule_beats_its_bound(seed):
    problem, witness = river_and_witness(seed, kind=KINDS[seed % 4], steps=6 + seed)
    model, played = evohydro.load(problem).model, evohydro.simulate(problem, schedule=witness)
    figures = played.objectives | played.metrics
    assert played.feasible
    assert check_bounds(model, seed, [[figures[each.name] for each in model.objectives]]) >= 3


def test_no_microgrid_or_pumpback_schedule_beats_its_bound():
    falling = {"head_m": None, "tailwater_level_m": 10}
    plants = [random_plant(seed) for seed in range(12)]
    plants = [p | {"turbine": p["turbine"] | falling} for p in plants[::2]] + plants[1::2]
    for problems in (plants, [random_site(seed) for seed in range(6)]):
        models = [evohydro.load(problem).model for problem in problems]
        assert sum(check_bounds(model, seed) for seed, model in enumerate(models)) > 30


@pytest.mark.parametrize("seed", range(8))
def test_a_plants_cheapest_point_undercuts_all_that_it_can_do(seed):
    problem, _ = river_and_witness(seed, lakes=2, steps=12)
    river, rng = evohydro.load(problem).model._river, np.random.default_rng(seed)
    room = np.tile([-2.0, 1.0, -0.5, 3.0, rng.uniform(18, 42)], (12, 1))
    rates = rng.normal(size=(12, envelope.COORDINATES)) * [1, 1, 4, 4, 1, 1, 9, 9, 0.1, 0.1]
    for i, lake in enumerate(river.lakes):
        settings = rng.uniform([-1, 0, -1, -1], [1, lake["usual_turbine_flow"], 2, 2], (3000, 4))
        settings[:, 2:] = settings[:, 2:].clip(0, 1)
        settings[::10, 0] = 0
        points, found = np.empty((12, 3000, envelope.COORDINATES)), np.empty(rates.shape)
        envelope.sample(river, i, room, settings, points)
        corners = envelope.cover(river, i, room, 2000)
        envelope.cheapest(river.limits[1:, i].copy(), corners, room, rates, found)
        costs = (points @ rates[..., None])[..., 0]
        margin = costs.min(axis=1) - (found * rates).sum(axis=1)
        assert (margin > -1e-9).all()
        assert (margin < 0.1 * np.ptp(costs, axis=1) + 1e-9).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_hull_solver_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    points, costs = rng.normal(size=(20, 7, 3)), rng.normal(size=(20, 3))
    factors, ours, peer = rng.normal(size=(9, 20, 3)), HullProgram(), Program()
    shares, free = peer.variables((20, 7)), peer.variables((20, 3), -np.inf)
    peer.add(peer.rows(20, low=1, high=1)[:, None], 1, shares)
    peer.add(peer.rows((20, 3), (-1, free), low=0, high=0)[:, None], points, shares[..., None])
    centre = (factors * points.mean(axis=1)).sum(axis=(1, 2))
    for program, variables in ((ours, ours.hull(points)), (peer, free)):
        program.charge(costs, variables)
        rows = program.rows(9, low=centre, high=centre + np.arange(9) % 2)
        program.add(rows[:, None, None], factors, variables)
    values, rates, base = ours.solve_hulls(unhurried)
    proven = base + (points @ rates[:60].reshape(20, 3, 1)).min(axis=1).sum()
    least = peer.solve(unhurried).cost
    assert costs.ravel() @ values[:60] == approx(least, rel=1e-3)
    assert least - 1e-3 * abs(least) < proven <= least


@pytest.mark.parametrize(
    ("case", "best_known", "widest_gap"),
    [
        ("olt-week", 1_201_826.93, 0.01),
        ("olt-market", 1_521_548.18, 0.01),
        ("household-summer", None, 0.005),
        ("household-winter", None, 0.005),
    ],
)
def test_the_first_generation_is_near_a_tight_bound(cases, request, case, best_known, widest_gap):
    options = {}
    if case == "olt-market":  # only this one needs a download, and skips without it
        prices = request.getfixturevalue("downloads") / "entsoe-de-2024.csv"
        options["overrides"] = {"problem.price_per_mwh.file": str(prices)}
    result = evohydro.run(cases / f"{case}.yaml", generations=1 if best_known else 20, **options)
    assert 0 <= result.bound.gap <= widest_gap
    if best_known:
        assert 0.999 * best_known < result.objectives["net_income"]
        assert best_known < result.bound.value


def test_a_bound_cut_short_still_holds(cases):
    model = evohydro.load(cases / "olt-week.yaml").model
    proof = model.bound(np.array([-1.0, 0, 0, 0]), np.inf, lambda: 0.0)
    assert 1_201_826.93 < -proof.least_cost < np.inf


def test_at_a_fixed_head_the_pumpback_bound_is_the_optimum_unless_its_nodes_run_out():
    weights, shortfalls = np.array([1, 0.5, -1 / 3600, -1]), []
    for problem in map(random_plant, range(8)):
        model, least = evohydro.load(problem).model, least_cost(problem, weights)
        assert (least is None) == bool(model.diagnose())
        if least is not None:
            shortfalls.append(least - model.bound(weights, np.inf, unhurried).least_cost)
    assert min(shortfalls) > -1e-6
    assert sum(shortfall < 1e-3 for shortfall in shortfalls) >= 5


def test_limits_that_conflict_only_together_are_named():
    """The tank must gain 3,600 m3, the pumps move 7,200 a step, and only 5,000 fit."""
    pump = {"flow_m3s": 2, "head_m": 50, "efficiency": 0.8}
    tank = {"name": "r", "area_m2": 1000, "max_level_m": 5, "initial_level_m": 0}
    problem = small_plant(
        pumps=[{"name": "a", **pump}, {"name": "b", **pump}],
        tanks=[tank | {"min_end_level_m": 3.6}],
    )
    result = evohydro.run(problem)
    assert result.stopped == "impossible"
    assert "limits on level_m cannot be met" in str(result.conflicts[0])
    assert "min_end_level_m of tanks" in str(result.conflicts[0])
