"""What the report and the terminal show of a cascade."""

import pandas as pd
import pytest

import evohydro
from evohydro.studies.face import behind
from tests.conftest import ROOT
from tests.outputs.test_page import HOSTILE
from tests.plants import small_plant

DATA = ROOT / "tests" / "data"


@pytest.mark.parametrize("name", ["valley", "skellefte"])
def test_a_bundled_river_has_the_data_of_its_case(name):
    example, case = evohydro.load(name), evohydro.load(DATA / "cases" / f"{name}.yaml")
    assert example.spec.price.tolist() == case.spec.price.tolist()
    prices = {"price_per_mwh": None}
    assert example.config["problem"] | prices == case.config["problem"] | prices


def test_the_river_and_its_units_fit_a_phone_with_names_as_text(opened, tmp_path):
    names = {"problem.lakes.main.plants.0.name": HOSTILE, "problem.lakes.tarn.name": "<b>"}
    evohydro.simulate("valley", out=tmp_path, overrides=names)
    page = opened(tmp_path, width=380)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert page.locator("#diagrams .part").count() == 11
    assert HOSTILE in page.inner_text("#diagrams")
    rows = page.locator("[aria-label='Unit commitment'] .ytick").all_text_contents()
    assert rows == ["<b> r1", "<b> p1", "main g1", "main g2", "main d1", "pond", "weir"]
    assert page.locator("main img, main b").count() == 0


@pytest.mark.parametrize(("more_m3", "words"), [(0, None), (150, "gave this schedule 150 m³")])
def test_the_end_tolerance_is_mentioned_only_where_it_gave_water(more_m3, words, tmp_path, capsys):
    problem = small_plant()
    horizon = evohydro.load(problem).spec.horizon
    flow_m3s = problem["lakes"][0]["inflow_m3s"] + more_m3 / (horizon.steps * horizon.step_s)
    schedule = pd.DataFrame({"upper.turbine_flow_m3s": [flow_m3s] * horizon.steps})
    result = evohydro.simulate(problem, schedule, out=tmp_path)
    assert result.feasible
    behind(result).show()
    for text in (capsys.readouterr().out, (tmp_path / "report.html").read_text("utf-8")):
        assert words in text if words else "level_tolerance_m" not in text
        assert "tolerance used" not in text
