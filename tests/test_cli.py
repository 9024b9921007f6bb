import json
import signal
import subprocess
import sys

import pytest

import evohydro
from evohydro.inputs import yaml
from tests.plants import command, small_plant


@pytest.fixture
def plant(tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text(yaml.dump(small_plant(name="[red]upper")))
    return path


def test_help_loads_nothing_heavy():
    script = "import sys, evohydro.cli; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("example", evohydro.examples())
def test_every_example_loads_from_its_copy(example, tmp_path):
    copy = evohydro.load(evohydro.init(example, tmp_path))
    assert copy.config == evohydro.load(example).config
    with pytest.raises(evohydro.InputError, match="already holds"):
        evohydro.init(example, tmp_path)


def test_init_and_check_show_what_was_read(tmp_path):
    assert "olt-market" in command("examples", cwd=tmp_path).stdout
    assert command("init", "olt-market", "mine", cwd=tmp_path).returncode == 0
    shown = command("check", "mine/run.yaml", cwd=tmp_path).stdout
    assert "EUR/MWh" in shown
    assert "168 rows" in shown


def test_a_run_in_another_process_gives_the_same_result(plant):
    done = command("run", plant, "--generations", 4, "--seed", 3, cwd=plant.parent)
    assert done.returncode == 0, done.stderr
    assert "generation 1:" in done.stderr
    assert "\x1b" not in done.stdout + done.stderr
    (summary,) = plant.parent.glob("results/*/summary.json")
    here = evohydro.run(plant, generations=4, seed=3)
    assert json.loads(summary.read_text())["objectives"] == here.objectives


def test_bad_input_exits_2_with_no_traceback_and_no_folder(plant):
    done = command("run", plant, "--set", "problem.lakes.0.inflw_m3s=3", cwd=plant.parent)
    assert done.returncode == 2
    assert "did you mean 'inflow_m3s'" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (plant.parent / "results").exists()


def test_an_impossible_problem_exits_3_and_still_writes_a_schedule(plant):
    setting = "problem.lakes.0.min_release_m3s=20"
    done = command("run", plant, "--set", setting, "--out", "out", cwd=plant.parent)
    assert done.returncode == 3
    assert "No schedule can meet every limit" in done.stdout
    assert "[red]upper: " in done.stdout
    assert (plant.parent / "out" / "schedule.csv").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these to a process")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_exits_130_with_the_best_so_far(plant, number):
    words = [sys.executable, "-m", "evohydro", "run", plant, "--time", "100s", "--out", "out"]
    with subprocess.Popen(words, cwd=plant.parent, stderr=subprocess.PIPE, text=True) as process:
        assert any("generation 1" in line for line in process.stderr)
        process.send_signal(number)
        assert "Interrupted; stopping" in process.stderr.read()
        assert process.wait(timeout=90) == 130
    summary = json.loads((plant.parent / "out" / "summary.json").read_text())
    assert (summary["stopped"], summary["feasible"]) == ("interrupted", True)
