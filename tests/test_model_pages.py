"""The small problem that opens each model's page."""

import runpy

import pytest

import evohydro
from tests.conftest import ROOT

MAKE_IMAGES = runpy.run_path(str(ROOT / "docs" / "make_images.py"))
CHART_OF_MODEL = MAKE_IMAGES["CHART_OF_MODEL"]
QUOTED = {
    "cascade": ("net_income", 92_700),
    "pumpback": ("grid_energy_mwh", 10),
    "microgrid": ("fuel_cost", 19.5),
    "basin": ("firm_power_mw", 310),
    "waterway": ("net_income", 11_900),
}
"""The rounded figure that each page gives for its result; for a front, that of its least."""


@pytest.mark.parametrize("model", CHART_OF_MODEL)
def test_a_pages_problem_loads_with_no_other_file_and_no_warning(model, tmp_path):
    problem = MAKE_IMAGES["write_problem"](model, tmp_path)
    study = evohydro.load(problem)
    assert study.spec.model == model
    assert not study.model.plausibility_warnings()
    page = (ROOT / "docs" / f"{model}.md").read_text(encoding="utf-8")
    assert f"evohydro run {problem.name} " in page


@pytest.mark.long
@pytest.mark.parametrize("model", CHART_OF_MODEL)
def test_a_pages_problem_gives_the_result_that_the_page_quotes(model, tmp_path):
    result = evohydro.run(MAKE_IMAGES["write_problem"](model, tmp_path))
    objective, quoted = QUOTED[model]
    assert result.feasible
    assert result.front[objective].min() == pytest.approx(quoted, rel=0.02)
    assert f"{quoted:,}" in (ROOT / "docs" / f"{model}.md").read_text(encoding="utf-8")
    MAKE_IMAGES["save_picture"](result, CHART_OF_MODEL[model], tmp_path / "result.png")


def test_a_bound_on_pump_starts_is_a_whole_number(tmp_path):
    problem = MAKE_IMAGES["write_problem"]("pumpback", tmp_path)
    result = evohydro.run(problem, generations=20, overrides={"objectives": ["pump_starts"]})
    assert result.bound.value == result.objectives["pump_starts"] == 2
