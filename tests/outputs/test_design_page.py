"""The report of a search among designs, in a browser."""

import evohydro
from tests.test_design import QUICK, TURBINE, site


def test_the_page_plots_the_money_where_the_objectives_do_not_vary(opened, tmp_path):
    choose = {TURBINE: {"values": [0, 2, 3], "cost_per_unit": 1000}}
    run = site(choose=choose) | {"objectives": ["diesel_starts"]}
    page = opened(evohydro.design(run, out=tmp_path, **QUICK).folder)
    axes = page.locator("#scatter-x option").all_inner_texts()
    assert axes == ["Capital cost", "Net present value"]
    assert page.locator("#recommendation").get_attribute("data-solution") == "2"


def test_a_design_with_no_payback_is_outside_a_limit_on_it(opened, tmp_path):
    choose = {TURBINE: {"values": [0, 2], "cost_per_unit": 1000}}
    run = site(choose=choose) | {"objectives": ["capital_cost", "payback_years"]}
    page = opened(evohydro.design(run, out=tmp_path, **QUICK).folder)
    page.get_by_label("Most payback").fill("5")
    assert "1 of 2 solutions is within the limits" in page.inner_text("#recommendation")
