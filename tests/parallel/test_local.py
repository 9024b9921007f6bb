import subprocess
import sys

import moocore
import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.inputs import yaml
from evohydro.search.engines import make_engine
from evohydro.search.population import Population
from evohydro.studies.face import behind
from tests.plants import quick_run

GRID = {"problem.lakes.0.inflow_m3s": [6, "much", 8]}
SCRIPT = f"""
import multiprocessing, os, evohydro
multiprocessing.set_start_method("spawn")
print("started once")
options = dict(workers=2, generations=4)
evohydro.run("run.yaml", repeats=3, out="repeats", **options)
evohydro.sweep("run.yaml", {GRID}, out="sweep", **options)
print(len(multiprocessing.active_children()) == 2 or os.cpu_count() == 1)
"""


@pytest.mark.long
def test_processes_give_one_workers_result_from_a_script_with_no_main_guard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.yaml").write_text(yaml.dump(quick_run("nsga2")))
    (tmp_path / "script.py").write_text(SCRIPT)
    printed = subprocess.check_output([sys.executable, "script.py"], text=True, timeout=300)
    assert printed == "started once\nTrue\n"
    alone = {"workers": 1, "generations": 4}
    assert np.array_equal(
        behind(evohydro.read("repeats")).genomes,
        behind(evohydro.run("run.yaml", repeats=3, **alone)).genomes,
    )
    tables = evohydro.read("sweep").table, evohydro.sweep("run.yaml", GRID, **alone).table
    pd.testing.assert_frame_equal(*(t.drop(columns=list(GRID)) for t in tables), check_dtype=False)


WORKER = """
import sys, time
from evohydro.parallel.entry import settle_in
settle_in(int(sys.argv[1]))
time.sleep(0.6)
print("working", flush=True)
time.sleep(60)
print("left behind")
"""
PARENT = """
import os, subprocess, sys
subprocess.Popen([sys.executable, "-c", sys.argv[1], str(os.getpid())], stdout=sys.stdout)
input()
os._exit(9)
"""


def test_a_worker_lasts_as_long_as_its_parent():
    words, pipe = [sys.executable, "-c", PARENT, WORKER], subprocess.PIPE
    with subprocess.Popen(words, stdin=pipe, stdout=pipe, text=True) as parent:
        assert parent.stdout.readline() == "working\n"
        assert parent.communicate("die\n")[0] == ""


def test_repeats_merge_the_fronts_of_their_seeds(tmp_path):
    run = quick_run("nsga2")
    merged = evohydro.run(run, seed=5, repeats=3, generations=3, out=tmp_path)
    fronts = [evohydro.run(run, seed=seed, generations=3).front for seed in (5, 6, 7)]
    best = moocore.filter_dominated(pd.concat(fronts).iloc[:, 1:].to_numpy() * [-1, 1]) * [-1, 1]
    assert sorted(best.tolist(), reverse=True) == merged.front.iloc[:, 1:].to_numpy().tolist()
    spread = pd.read_csv(tmp_path / "repeats.csv")
    assert list(spread["seed"]) == [5, 6, 7]
    assert list(spread["net_income"]) == pytest.approx([f["net_income"].max() for f in fronts])
    assert spread["hypervolume_pct"].between(1, 100).all()
    assert "3 of 3 seeds" in (tmp_path / "report.html").read_text()


def test_islands_pass_their_best_round_a_ring():
    run = quick_run("ga")
    run["algorithm"] |= {"population": 4, "islands": {"count": 3, "every": 5, "migrants": 1}}
    study = evohydro.load(run)
    engine = make_engine(study.settings.algorithm, study.model, study.goal, 4)
    costs = np.array([4, 3, 2, 1, 11, 12, 13, 14, 21, 22, 23, 24.0])[:, None]
    everyone = Population(costs, costs, 0 * costs, costs)
    assert engine.migrated(everyone, 4) is everyone
    after = engine.migrated(everyone, 5).costs.reshape(3, 4)
    assert after.tolist() == [[1, 2, 3, 21], [1, 11, 12, 13], [11, 21, 22, 23]]


@pytest.mark.parametrize("name", ["auto", "popa-ga", "de", "nsga3", "sms-emoa"])
def test_every_kind_of_engine_runs_on_islands(name):
    run = quick_run(name)
    run["algorithm"]["islands"] = {"count": 2, "every": 2}
    result = evohydro.run(run, generations=4)
    assert (result.feasible, result.evaluations) == (True, 4 * 2 * 8)
