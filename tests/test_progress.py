"""The display names the phase that is running, and answers Ctrl-C. Times are made up."""

import os
import signal
import subprocess
import sys

import pytest

import evohydro
from evohydro.cli.progress import Bar, Log, Reporter
from evohydro.phases import Phase, phase

STUCK_COMPILER = """
import signal, sys, threading
from numba.core import event
from evohydro.cli import main
from evohydro.models.cascade.model import Cascade

def never_compiled(*_):
    with event.trigger_event("numba:compile"):
        signal.raise_signal(signal.SIGINT)
        threading.Event().wait()

Cascade.sample = never_compiled
sys.argv[1:] = "run olt-week --out out".split()
main()
"""


def test_a_log_names_the_phases_that_last_and_only_once(capsys):
    report = Reporter(Log())
    for which, ticks in [
        (Phase.LOADING, [0, 0.2]),
        (Phase.WARM_START, [0.3, 1, 9]),
        (Phase.SEARCH, [10, 11]),
        (Phase.BOUND, [12, 13]),
        (Phase.SEARCH, [14, 15]),
    ]:
        with phase(which):
            for now_s in ticks:
                report.tick(now_s, 0)
    lines = ["Solving for a warm start", "Searching", "Proving the bound"]
    assert capsys.readouterr().err.splitlines() == lines
    report.counter("points")(1, 1)
    report.tick(16, 0)
    report.tick(17, 0)
    assert capsys.readouterr().err.endswith("1 of 1 points\nAuditing and writing the results\n")


def test_the_bar_shows_the_phase_beside_the_status():
    report = Reporter(bar := Bar())
    report.counter("points")(1, 4)
    with phase(Phase.BOUND):
        report.tick(0, 0)
    with bar._bar.console.capture() as shown:
        bar._bar.console.print(bar._bar)
    bar.close()
    assert "Proving the bound; 1 of 4 points" in shown.get()


def test_only_a_second_ctrl_c_cuts_the_writing_short(capsys, monkeypatch):
    monkeypatch.setattr(os, "_exit", sys.exit)
    report = Reporter(Log())
    with phase(Phase.WRITING):
        report.tick(0, 1)
        assert capsys.readouterr().err.startswith("Interrupted; stopping")
        report.tick(60, 1)
        with pytest.raises(SystemExit, match="130"):
            report.tick(61, 0)


def test_ctrl_c_ends_a_command_whose_compiler_never_returns(tmp_path):
    words = [sys.executable, "-c", STUCK_COMPILER]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 128 + signal.SIGINT
    assert "Interrupted; stopping" in done.stderr
    assert "Stopped while compiling" in done.stderr
    assert evohydro.resume(tmp_path / "out", generations=1).feasible
