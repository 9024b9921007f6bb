"""A new row in the table of rates is all that the score, the solvers and the metrics need."""

import numpy as np
import pytest
from pytest import approx

import evohydro
from evohydro.models.cascade import model as cascade_model
from evohydro.models.cascade.improvers import grid_dp
from evohydro.models.cascade.reporting import schedule
from evohydro.models.cascade.river import build
from evohydro.models.cascade.river.rates import Rate, rate_table
from evohydro.models.improvers import Role, Subproblem
from tests.cascade import real_rivers
from tests.cascade.plants import cascade, tank
from tests.test_bounds_hold import check_bounds

INCOME = np.array([-1.0, 0.0, 0.0, 0.0])
UNIT = {
    "turbine": {"power_curve_mw": [[0, 0], [100, 50]]},
    "pump": {"power_curve_mw": [[0, 0], [50, 40]]},
}
PRICES = [10, 30, 45, 80]
# Water is worth 36 for each MWh that it gives, and 22.5 for each that lifts it. At full load, a
# half hour turbines 0.18 hm3 for 25 MWh, and so gains -650, -150, 225 or 1100. Or it pumps
# 0.09 hm3 with 20 MWh, and gains 250, -150 or less.
CASES = {
    # A row; the best net flows; the row's total; and the income without it.
    "fee": (Rate("new", "bought", 15, is_cost=True), [0, 0, 100, 100], 0, 1325),
    "small fee": (Rate("new", "bought", 5, is_cost=True), [-50, 0, 100, 100], 100, 1575),
    "certificate": (Rate("new", "sold", np.array([0, 10, 2, 0])), [-50, 100, 100, 100], 300, 1425),
    "wear": (Rate("new", "turbined", 2000, is_cost=True), [-50, 0, 0, 100], 360, 1350),
    "lifting": (Rate("new", "pumped", 2000), [-50, -50, 100, 100], 360, 1425),
    "start": (Rate("new", "start", 300, is_cost=True), [0, 0, 100, 100], 300, 1325),
    # Spilling the most, 0.036 hm3 a step, loses 180 of water.
    "spill": (Rate("new", "spilt", 6000), [-50, 0, 100, 100], 864, 1575 - 720),
}


@pytest.fixture
def load(monkeypatch):
    def with_rows(problem, *rows):
        for module in (build, schedule, cascade_model):
            monkeypatch.setattr(module, "rate_table", lambda spec: [*rate_table(spec), *rows])
        return evohydro.load(problem).model

    return with_rows


def one_lake(**plant):
    lake = tank(
        plant={"unit_type": "unit", **plant}, max_spill_m3s=20, end_water_value_per_hm3=5000
    )
    return cascade(lake, step="30min", price_per_mwh=PRICES, unit_types={"unit": UNIT})


def by_improver(model, role, weights):
    [improver] = [each for each in model.improvers() if each.role == role]
    idle = model.sample(1, np.random.default_rng(0))[0]
    return np.atleast_2d(improver.solve(idle, Subproblem(weights)))[0]


def by_local_search(model):
    return by_improver(model, Role.LOCAL_SEARCH, INCOME)


def by_milp(model):
    return by_improver(model, Role.WARM_START, INCOME[None])


def by_grid_dp(model):
    simulator = model._simulator()
    assert grid_dp.solve(simulator.river, simulator.plan, INCOME, np.full((4, 1), 9.0))
    return simulator.genome()


@pytest.mark.parametrize("solve", [by_local_search, by_milp, by_grid_dp])
@pytest.mark.parametrize("case", [name for name in CASES if name != "spill"])
def test_each_solver_follows_a_new_row(load, case, solve):
    row, flows, total, without = CASES[case]
    model = load(one_lake(), row)
    outcome = model.outcome(solve(model))
    found = outcome.schedule["upper.turbine_flow_m3s"] - outcome.schedule["upper.pump_flow_m3s"]
    assert list(found) == approx(flows, abs=1e-3)
    assert outcome.metrics["new"] == approx(total, abs=0.01)
    income = without - total if row.is_cost else without + total
    assert outcome.objectives["net_income"] == approx(income, abs=0.01)


@pytest.mark.parametrize("case", CASES)
def test_both_bounds_and_the_tidying_follow_a_new_row(load, case):
    row, _, total, without = CASES[case]
    model, income = load(one_lake(), row), without - total if row.is_cost else without + total
    relaxed = model._solvers.relaxation(INCOME).solve().least_cost()
    exact = model.bound(INCOME, np.inf, lambda: 600.0).least_cost
    assert (-relaxed, -exact) == approx((income, income), rel=1e-3)
    [tidy] = [each for each in model.improvers() if each.role == Role.TIDY]
    best = by_milp(model)
    for genome in (best, *tidy.solve(best.copy(), Subproblem(INCOME))):
        outcome = model.outcome(genome)
        assert outcome.objectives["net_income"] == approx(income, abs=0.01)
        assert outcome.metrics["new"] == approx(total, abs=0.01)


@pytest.mark.parametrize("solve", [by_local_search, by_milp])
@pytest.mark.parametrize("row", [CASES["certificate"][0], Rate("new", "turbined", 1000)])
def test_a_row_may_be_for_one_unit_of_a_plant(load, row, solve):
    """Either makes the second step pay."""
    model = load(one_lake(units=[{"name": "a"}, {"name": "b"}]), row._replace(factors={"b": 1}))
    found = model.outcome(solve(model)).schedule
    assert list(found["a.turbine_flow_m3s"]) == approx([0, 0, 100, 100], abs=1e-3)
    assert list(found["b.turbine_flow_m3s"]) == approx([0, 100, 100, 100], abs=1e-3)


def test_a_new_metric_is_money_and_has_a_sense(load):
    model = load(one_lake(), CASES["fee"][0], Rate("certificates", "sold", 3))
    assert model.metric_units["new"] == model.metric_units["certificates"] == "EUR"
    assert (model.metric_senses["new"], model.metric_senses["certificates"]) == ("min", "max")


@pytest.mark.parametrize("seed", range(3))
def test_on_random_rivers_the_metrics_add_up_and_the_bound_holds(load, seed):
    problem, rng = real_rivers.river(seed, lakes=2, steps=6), np.random.default_rng(seed)
    spec = evohydro.load(problem).spec
    factors = {each.name: rng.random() for each in (*spec.lakes, *spec.groups)}
    sizes = {"sold": 30, "bought": 30, "turbined": 3000, "pumped": 3000, "spilt": 3000}
    rows = [Rate("new", key, rng.normal(0, size, 6), factors) for key, size in sizes.items()]
    model = load(problem, *rows)
    outcome = model.outcome(model.sample(2, rng)[1])
    metrics = outcome.metrics
    gained = metrics["sales"] + metrics["end_water_value"] + metrics["new"]
    lost = sum(value for name, value in metrics.items() if name.endswith("_cost"))
    assert metrics["new"] and outcome.objectives["net_income"] == approx(gained - lost)
    assert check_bounds(model, seed)
