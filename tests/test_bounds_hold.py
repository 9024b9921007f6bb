"""No feasible schedule beats a bound, and the bounds are as tight as the docs say."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import evohydro
from evohydro.models.cascade.relaxation import bound_tightening, dual_bound, plant_hull
from evohydro.models.cascade.relaxation.interior_point import MasterProgram
from evohydro.models.cascade.simulation import production
from evohydro.models.program import Program
from tests.cascade import real_rivers
from tests.cascade.plants import MW_PER_M3S_M
from tests.cascade.rivers import KINDS, river_and_witness
from tests.microgrid.sites import random_site
from tests.pumpback.exact import least_cost
from tests.pumpback.plants import random_plant, small_plant

FAULTS = Path(__file__).parent / "data" / "faults"
INCOME = np.array([-1.0, 0, 0, 0])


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


def most_income(problem):
    """All turbines at their most flow under the whole river's fall, or all pumps at their most
    power, whichever pays; and every lake ending with all the water that there could be."""
    spec = evohydro.load(problem).spec
    tops = [lake.level_volume.x[-1] for lake in spec.lakes if lake.level_volume]
    tails = [lake.tailwater_level_m.values.min() for lake in spec.lakes if lake.tailwater_level_m]
    income, fall_m = 0.0, max(tops, default=0) - min([0, *tails])
    for group in spec.groups:
        unit, head_m = group.unit_type, group.plant.head_m or fall_m
        sold = MW_PER_M3S_M * unit.max_flow.y.max() * head_m
        if unit.turbine and unit.turbine.power_curve_mw:
            sold = unit.turbine.power_curve_mw.y.max()
        bought = 2 * MW_PER_M3S_M * unit.pump_flow.y.max() * head_m
        if unit.pump and (curve := unit.pump.power_curve_mw or unit.pump.power_mw):
            bought = curve.y.max() / unit.motor_efficiency
        hourly = np.maximum(sold * spec.price, -bought * spec.pumping_price).clip(min=0)
        income += group.count * hourly.sum() * spec.horizon.step_h
    water_hm3 = sum(lake.storage_range_hm3()[1].max() for lake in spec.lakes)
    for value in map(spec.end_value, spec.lakes):
        income += np.abs(np.diff(value.y) / np.diff(value.x)).max() * water_hm3
    return income


def check_river(problem, witness, seed):
    model, played = evohydro.load(problem).model, evohydro.simulate(problem, schedule=witness)
    figures = played.objectives | played.metrics
    assert played.feasible
    assert check_bounds(model, seed, [[figures[each.name] for each in model.objectives]]) >= 3
    assert -model.bound(INCOME, np.inf, unhurried).least_cost <= most_income(problem) + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_no_cascade_schedule_beats_its_bound(seed):
    check_river(*river_and_witness(seed, kind=KINDS[seed % 4], steps=6 + seed), seed)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 12))]
)
def test_no_schedule_of_a_real_river_beats_its_bound(seed):
    system, heads = ("free", "grid", "load")[seed % 3], (None, True, None, False)[seed % 4]
    check_river(*real_rivers.river_and_witness(seed, None, 5 + seed, heads, None, system), seed)


def income_bound(problem):
    return -evohydro.load(problem).model.bound(INCOME, np.inf, unhurried).least_cost


@pytest.mark.parametrize(
    ("fault", "least", "most"),
    [
        ("free-water", 0, 0.01),
        ("huge-bound", 0.9 * MW_PER_M3S_M * 2 * (1286.68 - 1197.6) * 4 * 180, 1134),
        ("outlet", 593, 594),
        ("flood-tailwater", 893.2 * 4 * 100, 1.02 * 893.2 * 4 * 100),
    ],
)
def test_the_bound_is_tight_where_the_limits_leave_no_choice(fault, least, most):
    assert least <= income_bound(FAULTS / f"{fault}.yaml") <= most


def test_multipliers_that_run_away_in_rounding_prove_nothing_false():
    """A unit that must run on leaves no interior. Without the ramp, multipliers reached 1e20."""
    problem, _ = real_rivers.river_and_witness(10, heads=False, lakes=2, steps=5)
    with_ramp = income_bound(problem)
    del problem["lakes"][1]["max_ramp_m3s_per_h"]
    assert income_bound(problem) == approx(with_ramp, rel=1e-3)


def test_a_lake_whose_level_is_pinned_gets_a_bound_of_use():
    """The solver diverged here, which left only the trivial bound."""
    problem = real_rivers.river(191, steps=6)
    assert 0 < income_bound(problem) < 0.2 * most_income(problem)


def test_a_sample_with_no_solution_gets_the_points_that_it_lacks(monkeypatch):
    """The least x + y on the unit disc with x = 0.9, from a sample that ends at x = 0.5."""

    def least_cost():
        program = MasterProgram()
        [point] = program.convex_combinations(np.array([[[0.5, 0], [-0.5, 0.5], [-0.5, -0.5]]]))
        program.charge(1, point)
        program.rows(1, (1, point[0]), low=0.9, high=0.9)
        search = {0: lambda rates: -rates / np.linalg.norm(rates)}
        return dual_bound.DualBound(program, program.solve_by_interior_point(), search).least_cost()

    exact = 0.9 - np.sqrt(1 - 0.9**2)
    assert 0.98 * exact < least_cost() <= exact
    monkeypatch.setattr(dual_bound, "_MOST_ROUNDS", 0)
    assert least_cost() == approx(-np.sqrt(2))  # the trivial bound, which ignores the row


@pytest.mark.long
def test_no_microgrid_or_pumpback_schedule_beats_its_bound():
    falling = {"head_m": None, "tailwater_level_m": 10}
    plants = [random_plant(seed) for seed in range(12)]
    plants = [p | {"turbine": p["turbine"] | falling} for p in plants[::2]] + plants[1::2]
    for problems in (plants, [random_site(seed) for seed in range(6)]):
        models = [evohydro.load(problem).model for problem in problems]
        assert sum(check_bounds(model, seed) for seed, model in enumerate(models)) > 30


def undercutting(problem, seed, alone):
    """For each group and step, by how much its cheapest point undercuts 3,000 that it can run at,
    and the spread of their costs. Unless it is `alone`, other units and spill take some head."""
    model, rng = evohydro.load(problem).model, np.random.default_rng(seed)
    river, start = model._river, model._start
    reaches = bound_tightening.reachable_ranges(river, start)
    rates = rng.normal(size=(12, production.COORDINATES)) * [1, 1, 4, 4, 1, 1, 9, 9, 0.1, 0.1]
    for g in np.flatnonzero(river.outlets["count"]).tolist():
        outlet, (rooms, others) = (
            river.outlets[g],
            bound_tightening.head_ranges(river, start, reaches, g),
        )
        if bound_tightening.sees_level(river, g, outlet["lake"]):
            rooms["least_upper"], rooms["most_upper"] = -2, 1
            rooms["least_lower"], rooms["most_lower"] = -0.5, 3
            rooms["lift"] *= rng.uniform(0.6, 1.4)
        others *= not alone
        rooms["other_flow"], rooms["tail_spill"] = (
            rng.uniform(0, others[0], 12),
            rng.uniform(*others[1:], 12),
        )
        settings = np.zeros(3000, production.SETTING)
        settings["mode"] = rng.integers(outlet["first_mode"], outlet["end_mode"], 3000)
        most = max(outlet["max_turbine_flow"], outlet["mean_pump_flow"])
        settings["flow"] = most * rng.uniform(-0.1, 1.1, 3000)
        settings["upper"], settings["lower"] = rng.uniform(-1, 2, (2, 3000)).clip(0, 1)
        points, found = np.empty((12, 3000, production.COORDINATES)), np.empty(rates.shape)
        production.sample(river, g, rooms, settings, points)
        corners = plant_hull.covering_corners(river, g, rooms, others, 2000)
        plant_hull.cheapest(river.availability[1:, g].copy(), corners, rooms, rates, found)
        costs = (points @ rates[..., None])[..., 0]
        yield costs.min(axis=1) - (found * rates).sum(axis=1), np.ptp(costs, axis=1)


@pytest.mark.parametrize("seed", range(8))
def test_a_plants_cheapest_point_undercuts_all_that_it_can_do(seed):
    for margin, spread in undercutting(river_and_witness(seed, lakes=2, steps=12)[0], seed, True):
        assert (margin > -1e-9).all()
        assert (margin < 0.1 * spread + 1e-9).all()


@pytest.mark.parametrize("seed", range(16))
def test_the_cheapest_point_of_any_kind_of_unit_undercuts_all_that_it_can_do(seed):
    problem = real_rivers.river(seed, lakes=3, steps=12)
    assert all((margin > -1e-9).all() for margin, _ in undercutting(problem, seed, False))
    for margin, spread in undercutting(problem, seed, True):
        assert (margin > -1e-9).all()
        assert (margin < 0.1 * spread + 1e-9).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_hull_solver_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    points, costs = rng.normal(size=(20, 7, 3)), rng.normal(size=(20, 3))
    factors, ours, peer = rng.normal(size=(9, 20, 3)), MasterProgram(), Program()
    shares, free = peer.variables((20, 7)), peer.variables((20, 3), -np.inf)
    peer.add(peer.rows(20, low=1, high=1)[:, None], 1, shares)
    peer.add(peer.rows((20, 3), (-1, free), low=0, high=0)[:, None], points, shares[..., None])
    centre = (factors * points.mean(axis=1)).sum(axis=(1, 2))
    for program, variables in ((ours, ours.convex_combinations(points)), (peer, free)):
        program.charge(costs, variables)
        rows = program.rows(9, low=centre, high=centre + np.arange(9) % 2)
        program.add(rows[:, None, None], factors, variables)
    values, rates, base, *_ = ours.solve_by_interior_point()
    proven = base + (points @ rates[:60].reshape(20, 3, 1)).min(axis=1).sum()
    least = peer.solve().cost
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


@pytest.mark.parametrize(
    ("case", "best_known", "widest_gap"),
    [
        ("skellefte", 21_608_351.05, 1e-4),
        ("valley", 480_269.55, 0.005),
        ("load-and-reserve", 529_076.00, 0.01),
        ("two-dams", 1_399.49, 0.04),
        ("two-lakes", 38_480.84, 0.01),
    ],
)
@pytest.mark.long
def test_the_bound_is_near_what_other_solvers_reach(cases, case, best_known, widest_gap):
    assert best_known <= income_bound(cases / f"{case}.yaml") <= best_known * (1 + widest_gap)


def test_a_bound_cut_short_still_holds(cases):
    model = evohydro.load(cases / "olt-week.yaml").model
    proof = model.bound(INCOME, np.inf, lambda: 0.0)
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
