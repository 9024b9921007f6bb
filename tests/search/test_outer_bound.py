"""No schedule lies beyond a front's outer bound."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.models.contract import Objective, Proof
from evohydro.models.deadline import deadline
from evohydro.outputs import wording
from evohydro.outputs.run_charts import all_charts
from evohydro.search.bounds import Bound
from evohydro.search.goal import Goal
from evohydro.search.outer_bound import outline, prove_outer_bound
from evohydro.studies.face import behind

# Income and starts. The third lies in a hollow, 15 short of the line between its neighbours.
EXACT = np.array([[100.0, 8], [90, 4], [30, 2], [0, 0]])
MODEL = SimpleNamespace(
    objectives=[Objective("income", "max", "", ""), Objective("starts", "min", "", "")],
    bound=lambda weights, *_: Proof((EXACT @ weights).min(), "enumeration"),
)
GOAL = Goal.front(MODEL, ["income", "starts"])
ENDS = {"income": Bound(100, 0, ""), "starts": Bound(0, 0, "")}


def proved(front, row, seconds_left=1.0):
    with deadline(lambda: seconds_left):
        return prove_outer_bound(MODEL, GOAL, front * GOAL.signs, row, ENDS)


def assert_inside(bound, points):
    assert any(np.count_nonzero(list(each.weights.values())) > 1 for each in bound.half_spaces)
    for each in bound.half_spaces:
        sums = sum(weight * points[name] for name, weight in each.weights.items())
        assert sums.min() >= each.least - 1e-5


def test_gaps_and_corners_agree_with_a_hand_calculation():
    assert proved(EXACT, 1).gap == 0
    assert (proved(EXACT, 2).value, proved(EXACT, 2).gap) == pytest.approx((45, 0.5))
    corners = outline(proved(EXACT, 1), GOAL, EXACT)
    assert np.unique(corners.round(6), axis=0).tolist() == [[0, 0], [90, 4], [100, 8]]
    short = np.array([[100.0, 8], [80, 4], [0, 0]])
    assert (proved(short, 1).value, proved(short, 1).gap) == pytest.approx((90, 0.125))
    assert proved(EXACT, 1, seconds_left=0) is None


@pytest.mark.parametrize("day", ["dry", "variable"])
def test_no_exact_pumpback_point_lies_outside(cases, reference, day):
    result = evohydro.run(cases / f"pangani-{day}.yaml", generations=3)
    exact = pd.read_csv(reference / f"pangani-{day}-front.csv")
    assert_inside(result.outer_bound, exact)
    first, *others = behind(result).goal.objectives
    no_worse = [e.sign * (exact[e.name] - result.objectives[e.name]) <= 1e-5 for e in others]
    assert exact[first.name][np.all(no_worse, axis=0)].min() >= result.outer_bound.value - 1e-5


def test_a_microgrid_s_bound_is_stored_and_drawn_and_leaves_the_search_alone(tmp_path):
    aims = {"objectives": ["fuel_cost", "diesel_hours"]}
    result = evohydro.run("household-winter", overrides=aims, generations=3, out=tmp_path)
    assert_inside(result.outer_bound, result.front)
    stored = evohydro.read(tmp_path)
    assert stored.outer_bound == result.outer_bound
    assert wording.front_gap(behind(stored)).startswith("Without doing worse in")
    assert next(all_charts(behind(stored))).panels[0].traces[-1].label == "outer bound"
    plain = evohydro.run("household-winter", overrides=aims | {"bound": False}, generations=3)
    assert plain.outer_bound is None
    assert plain.front.equals(result.front)
