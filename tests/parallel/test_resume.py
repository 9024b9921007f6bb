import errno
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.inputs import yaml
from evohydro.models.cascade.local_search.search import LocalSearch
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.studies.face import behind
from tests.parallel.conftest import wait_until
from tests.plants import command, quick_run, small_plant

INFLOW = "problem.lakes.0.inflow_m3s"


def assert_same(folder, straight):
    found = evohydro.read(folder)
    assert np.array_equal(behind(found).genomes, behind(straight).genomes)
    assert (found.evaluations, found.bounds) == (straight.evaluations, straight.bounds)
    histories = (each.history.drop(columns="seconds") for each in (found, straight))
    pd.testing.assert_frame_equal(*histories, check_dtype=False)


@pytest.mark.long
def test_ten_generations_and_ten_more_in_a_new_process_equal_twenty(tmp_path):
    names = ("auto", "popa-ga", "ga", "de", "nsga2", "nsga3", "sms-emoa")
    runs = {name: quick_run(name) for name in names}
    runs["one objective"] = quick_run("auto") | {"objectives": "net_income"}
    runs["repeats"] = quick_run("nsga2") | {"repeats": 2}
    runs["islands"] = quick_run("nsga2")
    runs["islands"]["algorithm"]["islands"] = {"count": 3, "every": 4}
    for name, run in runs.items():
        evohydro.run(run, generations=10, out=tmp_path / "first" / name)
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    script = "import sys, evohydro\nfor each in sys.argv[1:]: evohydro.resume(each, generations=20)"
    subprocess.run([sys.executable, "-c", script, *moved.iterdir()], check=True, timeout=300)
    for name, run in runs.items():
        assert_same(moved / name, evohydro.run(run, generations=20, workers=1))


def killed_then_resumed(words, folder, seed):
    """Killed first at its first checkpoint, and again once it has saved another."""
    rng, checkpoint = np.random.default_rng(seed), folder / "checkpoint.npz"

    def saved():
        found = Checkpoint.read(checkpoint)
        return found and (len(found.rows), [state.generation for state in found.states.values()])

    for step in ([*words, "--out", folder], ["resume", folder]):
        before = saved()
        with subprocess.Popen([sys.executable, "-m", "evohydro", *step]) as process:
            wait_until(lambda: saved() not in (before, None) or process.poll() is not None)  # noqa: B023
            time.sleep(rng.uniform(0, 0.4))
            process.kill()
    return evohydro.resume(folder)


KILLS_ITSELF = """
import os, signal, sys, evohydro
from evohydro.outputs import checkpoint

def die(now):
    if now.generation == 4:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

checkpoint._EVERY_S, checkpoint._SHARE_OF_TIME = 0, float("inf")  # save every generation
evohydro.run(sys.argv[1], out=sys.argv[2], generations=8, workers=1, progress=die)
"""


def test_a_killed_run_resumes_to_the_unbroken_result(tmp_path):
    run, out, generations = tmp_path / "run.yaml", tmp_path / "out", []
    run.write_text(yaml.dump(quick_run("nsga2")))
    straight = evohydro.run(run, generations=8, workers=1)
    assert subprocess.run([sys.executable, "-c", KILLS_ITSELF, run, out], timeout=300).returncode
    assert not (out / "summary.json").exists()
    evohydro.resume(out, workers=1, progress=lambda now: generations.append(now.generation))
    assert min(generations) >= 3  # it went on, and did not start again
    assert_same(out, straight)


@pytest.mark.long
def test_a_run_killed_at_seeded_moments_resumes_to_the_unbroken_result(tmp_path):
    (tmp_path / "run.yaml").write_text(yaml.dump(quick_run("nsga2")))
    killed_then_resumed(["run", tmp_path / "run.yaml", "--generations=500"], tmp_path / "out", 1)
    assert_same(tmp_path / "out", evohydro.run(tmp_path / "run.yaml", generations=500))


@pytest.mark.long
def test_a_killed_sweep_resumes_and_extends(tmp_path):
    run = quick_run("nsga2") | {"sweep": {"vary": {INFLOW: [6, 7, -1, 9], "seed": [1, 2]}}}
    (tmp_path / "run.yaml").write_text(yaml.dump(run))
    words = ["sweep", tmp_path / "run.yaml", "--generations=60"]
    assert "not run" not in killed_then_resumed(words, tmp_path / "out", 2).counts
    extended = evohydro.resume(tmp_path / "out", generations=65).table
    assert extended.iloc[:, :-1].equals(evohydro.sweep(run, generations=65).table.iloc[:, :-1])
    assert evohydro.pick(tmp_path / "out/points/2").objectives["net_income"] == pytest.approx(
        extended["net_income"][1]
    )


def test_an_interruption_within_a_generation_leaves_no_trace(tmp_path, monkeypatch):
    run, calls = quick_run("auto"), []
    straight, improve = evohydro.run(run, generations=6), LocalSearch.improve

    def interrupting(search, genome, *rest):
        calls.append(genome)
        if len(calls) > 20:
            monkeypatch.undo()
            signal.raise_signal(signal.SIGINT)
        return improve(search, genome, *rest)

    monkeypatch.setattr(LocalSearch, "improve", interrupting)
    assert evohydro.run(run, generations=6, workers=1, out=tmp_path).stopped == "interrupted"
    evohydro.resume(tmp_path)
    assert_same(tmp_path, straight)


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b[:900] + b"x" + b[901:]])
def test_a_damaged_checkpoint_falls_back_to_the_one_before(damage, tmp_path):
    straight = evohydro.run(quick_run("ga"), generations=9, out=tmp_path)
    latest, previous = tmp_path / "checkpoint.npz", tmp_path / "checkpoint.previous.npz"
    latest.write_bytes(damage(latest.read_bytes()))
    assert "went on from the one before" in evohydro.resume(tmp_path).notes[0]
    assert_same(tmp_path, straight)
    for path in (latest, previous):
        path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(evohydro.InputError, match="no sound one comes before it"):
        evohydro.resume(tmp_path)


def test_a_sweep_says_which_checkpoints_were_damaged(tmp_path):
    grid = {"seed": [1, 2]}
    evohydro.sweep(quick_run("ga"), grid, generations=2, out=tmp_path)
    for name in ("checkpoint.npz", "points/2/checkpoint.npz"):
        (tmp_path / name).write_bytes(b"damaged")
    found = evohydro.resume(tmp_path, generations=3)
    assert found.table.equals(evohydro.sweep(quick_run("ga"), grid, generations=3).table)
    fell_back, began_again = found.notes
    assert "went on from the one before" in fell_back
    assert "point 2 was damaged" in began_again
    assert evohydro.read(tmp_path).notes == found.notes
    assert fell_back in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_what_cannot_be_resumed_is_refused_and_left_alone(tmp_path):
    evohydro.run(quick_run("ga"), generations=3, out=tmp_path)
    config = tmp_path / "config.yaml"
    with pytest.raises(evohydro.InputError, match="already done 3"):
        evohydro.resume(tmp_path, generations=2)
    with pytest.raises(evohydro.InputError, match="only stop and parallel"):
        evohydro.resume(tmp_path, overrides={"seed": 2})
    assert "generations: 3" in config.read_text()
    config.write_text(config.read_text().replace("inflow_m3s: 8", "inflow_m3s: 9"))
    with pytest.raises(evohydro.InputError, match=r"config\.yaml was changed"):
        evohydro.resume(tmp_path, generations=5)
    evohydro.simulate(small_plant(), out=tmp_path, overwrite=True)
    with pytest.raises(evohydro.InputError, match="holds a simulation"):
        evohydro.resume(tmp_path)


def test_time_comes_on_top_of_what_was_spent(tmp_path):
    first = evohydro.run(quick_run("ga") | {"bound": False}, time=0.6, out=tmp_path)
    second = evohydro.resume(tmp_path, time="0.5s")
    assert second.evaluations > first.evaluations
    assert second.stopped == "time"


def test_two_runs_cannot_share_a_folder(tmp_path):
    def intrude(_):
        with pytest.raises(evohydro.InputError, match="in use by another run"):
            evohydro.run(small_plant(), out=tmp_path, overwrite=True)
        done = command("resume", tmp_path, cwd=tmp_path)
        assert (done.returncode, "in use by another run" in done.stderr) == (2, True)

    assert evohydro.run(quick_run("ga"), generations=1, out=tmp_path, progress=intrude).feasible
    assert not list(tmp_path.glob(".*"))


@pytest.mark.skipif(os.name == "nt", reason="it takes away flock, which Windows lacks")
@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS", "EOPNOTSUPP"])
def test_a_file_system_without_locks_gets_a_warning(code, tmp_path, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(getattr(errno, code), os.strerror(getattr(errno, code)))

    monkeypatch.setattr("fcntl.flock", refuse)
    evohydro.run(quick_run("ga"), generations=1, workers=1, out=tmp_path)
    assert len(evohydro.resume(tmp_path, generations=2).history) == 2
    assert caplog.text.count(f"{tmp_path} is on a file system without locks") == 2
    assert not list(tmp_path.glob(".*"))


def test_a_disk_that_is_or_becomes_full_spoils_nothing(tmp_path):
    resource = pytest.importorskip("resource", reason="Windows has no limit on a file's size")
    straight = evohydro.run(quick_run("ga"), generations=9)
    evohydro.run(quick_run("ga"), generations=3, out=tmp_path)
    summary, limits = (
        (tmp_path / "summary.json").read_bytes(),
        resource.getrlimit(resource.RLIMIT_FSIZE),
    )

    def fill(now=None):
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))

    try:
        with pytest.raises(evohydro.InputError, match="cannot be written"):
            evohydro.resume(tmp_path, generations=9, progress=fill)
        with pytest.raises(evohydro.InputError, match="cannot be written"):
            evohydro.run(quick_run("ga"), out=tmp_path, overwrite=True, progress=pytest.fail)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (tmp_path / "summary.json").read_bytes() == summary
    assert not list(tmp_path.glob(".*"))
    evohydro.resume(tmp_path)
    assert_same(tmp_path, straight)
    with pytest.raises(evohydro.InputError, match="cannot be written"):
        evohydro.run(small_plant(), out=tmp_path / "front.csv" / "out")
