"""Folders that release 0.1.0 wrote, less the files for people. Every release must open them."""

import json
import shutil

import pandas as pd
import pytest

import evohydro
from tests.conftest import ROOT

STORED = ROOT / "tests" / "data" / "v1"


@pytest.mark.parametrize("model", ["cascade", "pumpback", "microgrid", "basin", "waterway"])
def test_a_version_1_run_opens_whole_and_goes_on(model, tmp_path):
    folder = shutil.copytree(STORED / model, tmp_path / "run")
    summary = json.loads((folder / "summary.json").read_text())
    front = pd.read_csv(folder / "front.csv", index_col="solution")
    assert evohydro.read(folder).objectives == summary["objectives"]
    for solution, row in front.iterrows():
        played = evohydro.simulate(folder, evohydro.pick(folder, solution=solution).schedule)
        assert played.feasible
        assert played.objectives == pytest.approx(row.to_dict(), abs=1e-6)
    assert summary["name"] in evohydro.report(folder).read_text()

    history = pd.read_csv(folder / "history.csv")
    longer = evohydro.resume(folder, generations=summary["generations"] + 1).history
    assert len(longer) == len(history) + 1
    pd.testing.assert_frame_equal(longer[list(history)][:-1], history, check_dtype=False)


def test_a_version_1_sweep_that_was_interrupted_finishes(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    before = evohydro.read(folder)
    assert before.counts == {"ok": 1, "not run": 1}
    after = evohydro.resume(folder)
    assert after.counts == {"ok": 2}
    assert after.table["net_income"][0] == pytest.approx(before.table["net_income"][0])
