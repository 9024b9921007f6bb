"""How a result and its violations read."""

from dataclasses import replace

import pytest

import evohydro
from evohydro.models.audit import Audit


@pytest.mark.parametrize(
    ("value", "most", "detail"),
    [
        (141.000002, 141, "141.000002, where the most is 141"),
        (141, 140.999998, "141, where the most is 140.999998"),
        (65_000.00001, 65_000, "65,000.00001, where the most is 65,000"),
        (1000 / 7, 141, "142.8571, where the most is 141"),
    ],
)
def test_a_violation_shows_the_digits_that_differ(value, most, detail):
    check = Audit(evohydro.load("household-summer").spec.horizon, "lake")
    check.at_most("max_level_m", value, most, "m")
    assert [each.detail for each in check.violations] == [detail]


def test_the_repr_is_one_short_line():
    result = replace(evohydro.simulate("household-summer"), objectives={"fuel_cost": 1 / 3})
    assert repr(result) == "Result('Rural household, summer', feasible, fuel_cost=0.3333333)"


def test_the_notebook_view_is_short_and_keeps_text_as_text():
    result = evohydro.simulate("pangani-as-published", overrides={"problem.name": "<script>"})
    broken = replace(result.violations[0], component="<script>")
    page = replace(result, violations=[broken] * 7)._repr_html_()
    assert "<script>" not in page
    for words in (
        "&lt;script&gt;</strong>: infeasible",
        "grid_energy_mwh",
        "and 2 more",
        "96 rows",
    ):
        assert words in page
    assert page.count("<tr") < 15


def test_an_outcome_can_still_be_made_a_result():
    study = evohydro.load("household-summer")
    made = evohydro.Result.of_simulation(
        study.spec, study.model, study.goal, study.model.plain_rule(), True
    )
    played = evohydro.simulate(study)
    assert (made.objectives, made.stopped, made.feasible) == (played.objectives, "simulated", True)
