"""A front with no knee recommends its middle, and says so."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.models.contract import Objective
from evohydro.outputs import wording
from evohydro.outputs.choose import has_knee, rank
from evohydro.studies.face import behind
from tests.conftest import ROOT

STEPS = np.linspace(0, 1, 5)


@pytest.mark.parametrize(
    ("columns", "knee", "solution"),
    [
        ([STEPS, 1 - STEPS], False, 3),
        ([STEPS, [1, 0.72, 0.5, 0.25, 0]], False, 3),  # a slight bend
        ([STEPS, [1, 0.9, 0.7, 0.4, 0]], False, 3),  # hollow
        ([STEPS, 1 - STEPS, 7 - 3 * STEPS, [2] * 5], False, 3),  # two objectives against one
        ([[1, 0, 0, 0.3], [0, 1, 0, 0.3], [0, 0, 1, 0.4]], False, 4),  # a plane
        ([STEPS, [1, 0.3, 0.2, 0.1, 0]], True, 2),
        ([[1, 0, 0, 0.0], [0, 1, 0, 0.1], [0, 0, 1, 0.4]], True, 4),
        ([[1], [2]], False, 1),
    ],
)
def test_the_knee_or_else_the_middle(columns, knee, solution):
    front = pd.DataFrame(dict(zip("abcd", columns, strict=False)))
    objectives = [Objective(name, "min", "", "") for name in front]
    assert has_knee(front, objectives) == knee
    assert rank(front, objectives).solutions == [solution]


@pytest.fixture(scope="module")
def straight(tmp_path_factory):
    case, out = ROOT / "tests/data/cases/pangani-dry.yaml", tmp_path_factory.mktemp("straight")
    return evohydro.run(
        case, generations=30, out=out, overrides={"bound": False, "recommend.knee": True}
    )


def test_the_dry_day_recommends_its_middle_and_weights_keep_their_meaning(straight):
    energy = straight.front["grid_energy_mwh"]
    middle = (energy.min() + energy.max()) / 2
    assert straight.objectives["grid_energy_mwh"] == pytest.approx(middle, abs=0.5)
    assert "no knee" in wording.choice(behind(straight))
    assert evohydro.pick(straight.folder).solution == straight.recommended
    assert evohydro.pick(straight, weights=[1] * 4).objectives["grid_energy_mwh"] == energy.max()


def test_a_stored_recommendation_stands(straight):
    older = replace(straight, recommended=1)
    assert evohydro.pick(older).solution == 1
    assert f"Today it would be solution {straight.recommended}:" in wording.choice(behind(older))


@pytest.mark.long
def test_the_page_chooses_as_pick_does_with_no_knee(straight, opened, tmp_path):
    older = replace(straight, recommended=1)
    summary = json.loads((straight.folder / "summary.json").read_text())
    (tmp_path / "report.html").write_bytes(behind(older).page(summary))
    page, card = opened(tmp_path), "[data-objective=grid_energy_mwh]"

    def recommended():
        return int(page.get_attribute("#recommendation", "data-solution"))

    assert recommended() == 1
    limit = "grid_energy_mwh<=85"
    page.fill(f"{card} [data-side=high]", "85")
    assert recommended() == evohydro.pick(older, limits=limit).solution == straight.recommended
    page.fill(f"{card} [type=range]", "51")
    assert recommended() == evohydro.pick(older, weights=[51, 50, 50, 50], limits=limit).solution
    assert recommended() != straight.recommended
    page.click("#reset")
    assert recommended() == 1
