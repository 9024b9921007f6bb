"""Every model gives the same on an untried release of numba, and with no compiler at all."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import evohydro
from tests.conftest import ROOT

UNTRIED = "import numba; numba.__version__ = '0.999.0'\n", {}
INTERPRETED = "", {"NUMBA_DISABLE_JIT": "1"}
MODELS = "basin", "cascade", "microgrid", "pumpback", "waterway"
KINDS = """
import json, sys
from typing import NamedTuple
import numpy as np
from evohydro import phases
from evohydro.arrays import record
from evohydro.compiler import compiled, entry_point, formula, hot, inlined, inner, vectorised

class Plant(NamedTuple):
    lakes: np.ndarray
    lake: np.void
    head: float

@formula
def ratio(a, b): return a / b
@compiled
def double(x): return 2 * x
@hot
def draw(): return np.random.random()
@inlined
def fill(lake, x): lake.level = double(x)
@inner
def step(plant): fill(plant.lakes[0], plant.lake.level + draw())
@vectorised
def total(row): return row[0] + row[1]
@entry_point
def play(plant):
    np.random.seed(5)
    step(plant)
    return ratio(1.0, plant.head)

lakes = np.ones(2, record("level"))
np.random.seed(9)
found = [play(Plant(lakes, lakes[1], 0.0)), total(lakes["level"]), ratio(1, 2), np.random.random()]
loaded = [name.split(".")[-1] for name in sys.modules if name.startswith("evohydro.compiler.")]
print(json.dumps([found, loaded, phases._waited[0] > 0]))
"""


def run_with(way, script, folder):
    (folder / "script.py").write_text(way[0] + script)
    environment = os.environ | way[1] | {"PYTHONPATH": str(ROOT)}
    words = [sys.executable, folder / "script.py"]
    done = subprocess.run(words, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.mark.parametrize("way", [UNTRIED, INTERPRETED], ids=["untried", "interpreted"])
def test_each_kind_of_kernel_works_without_numbas_private_parts(way, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (found, loaded, is_off_the_clock), said = run_with(way, KINDS, tmp_path)
    kernels_draw, users_draw = (np.random.RandomState(seed).random() for seed in (5, 9))
    assert found == [np.inf, 2 * (1 + kernels_draw) + 1, 0.5, users_draw]
    assert not {"cache", "decorators", "pipeline"} & set(loaded)
    assert is_off_the_clock == ("not been tried with numba 0.999.0" in said) == (way is UNTRIED)


def bred(name, searches):
    """Genomes and their scores, after the repair, the model's operators and its local search."""
    model, rng = evohydro.load(ROOT / "tests/data/v1" / name).model, np.random.default_rng(0)
    parents = model.sample(4, rng)
    scores = model.evaluate(parents)
    offspring = model.vary(parents[:2], parents[2:], rng)
    model.evaluate(offspring)
    if searches:
        weights = np.array([[each.sign for each in model.objectives]], float)
        model.improve(offspring[:1], weights, np.ones(1, np.int64))
    found = parents, *scores, *model.evaluate(offspring), offspring
    return np.concatenate([each.ravel() for each in found]).tolist()


@pytest.mark.parametrize(
    ("way", "searches"),
    [
        pytest.param(INTERPRETED, False, id="interpreted"),
        pytest.param(INTERPRETED, True, id="interpreted-search", marks=pytest.mark.long),
        pytest.param(UNTRIED, True, id="untried-search", marks=pytest.mark.long),
    ],
)
def test_every_model_breeds_the_same(way, searches, tmp_path):
    script = (
        "import json; from tests.test_plain_numba import bred\n"
        f"print(json.dumps([bred(name, {searches}) for name in {MODELS}]))"
    )
    for name, found in zip(MODELS, run_with(way, script, tmp_path)[0], strict=True):
        assert found == pytest.approx(bred(name, searches), rel=1e-9, abs=1e-9), name
