"""Evolution against proven optima."""

import numpy as np
import pytest
from pytest import approx

import evohydro
from tests.microgrid.exact import least_cost
from tests.microgrid.sites import random_site


@pytest.mark.parametrize(
    ("season", "overrides", "least_l", "diesel_only_l"),
    [
        ("summer", {}, 2.3100, 38.273),
        ("winter", {}, 24.5819, 66.405),
        ("winter", {"problem.storage.initial_fraction": 1}, 23.7250, 66.405),
        ("winter", {"problem.hydrokinetic.water_speed_m_s": 1.41}, 12.7404, 66.405),
    ],
)
def test_the_household_optima(cases, season, overrides, least_l, diesel_only_l):
    for seed, target in enumerate((cases / f"household-{season}.yaml", f"household-{season}")):
        result = evohydro.run(target, overrides=overrides, seed=seed, workers=1)
        assert result.feasible
        assert result.metrics["fuel_l"] == approx(least_l, rel=1e-4)
        assert result.metrics["diesel_only_fuel_l"] == approx(diesel_only_l, abs=1e-3)


# SCIP's least cost for each limit on the second objective; it finds no schedule below the first.
WINTER_FRONTS = {
    "diesel_starts": ([1, 2, 3], [34.8457, 34.5741, 34.4147]),
    "diesel_hours": (
        np.arange(6, 14.5, 0.5).tolist(),
        [
            *(53.4003, 48.0496, 44.8165, 42.2034, 40.0401, 38.4925, 37.0993, 36.1780, 35.6595),
            *(35.2518, 34.9094, 34.7141, 34.5632, 34.5064, 34.4696, 34.4416, 34.4147),
        ],
    ),
}


@pytest.mark.parametrize("objective", WINTER_FRONTS)
def test_the_winter_fronts_are_complete(objective):
    overrides = {"objectives": [objective, "fuel_cost"]}
    front = evohydro.run("household-winter", overrides=overrides, workers=1).front
    limits, costs = WINTER_FRONTS[objective]
    assert front[objective].tolist() == limits
    assert front["fuel_cost"].tolist() == approx(costs, abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_random_sites_agree_with_scip(seed):
    problem = random_site(seed)
    result, least = evohydro.run(problem, workers=1), least_cost(problem)
    assert result.feasible == (least is not None) == (not result.conflicts)
    if least is not None:
        assert result.objectives["fuel_cost"] == approx(least, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize(
    ("seed", "objective", "limit", "step"),
    [(4, "diesel_starts", "most_starts", 1), (11, "diesel_hours", "most_hours", 0.5)],
)
def test_a_front_has_every_point_that_scip_finds(seed, objective, limit, step):
    problem = random_site(seed)
    run = {"problem": problem, "objectives": ["fuel_cost", objective]}
    front = evohydro.run(run, generations=15, workers=1).front
    assert len(front) > 1
    for most in np.arange(0, front[objective].max() + 2 * step, step):
        found = front["fuel_cost"][front[objective] <= most]
        least = least_cost(problem, **{limit: most})
        assert found.empty if least is None else found.min() == approx(least, rel=1e-4)


def test_a_year_of_like_days_burns_365_times_one():
    """The store fills each night whatever it holds at midnight, so summer days are independent."""
    hourly = {"problem.horizon.step": "1h"}
    day, year = (
        evohydro.run(
            "household-summer",
            overrides={**hourly, "problem.horizon.steps": steps},
            generations=generations,
            workers=1,
        )
        for steps, generations in ((24, 20), (8760, 3))
    )
    assert year.feasible
    assert year.metrics["fuel_l"] == approx(365 * day.metrics["fuel_l"], rel=1e-3)
