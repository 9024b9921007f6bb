"""What HiGHS refuses, fails on or does not finish proves nothing, and holds nothing up."""

import math
import subprocess
import sys

import numpy as np
import pytest

import evohydro
from evohydro.models.program import Program


def knapsack(whole, factor=3.0, cost=-6.0, high=1.0, room=5.5):
    """As it stands, the best is -10 in whole numbers and -10.625 in fractions."""
    program = Program()
    chosen = program.variables(3, high=[high, 1, 1], cost=[cost, -5, -4], whole=whole)
    program.add(program.rows((), high=room)[..., None], [factor, 4, 2], chosen)
    return program


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    "fault",
    [
        {"factor": 1e16},  # HiGHS refuses the rows, and would solve the rest
        {"room": np.nan},
        {"high": np.nan},  # it refuses the variables
        {"factor": np.nan},  # it would say that there is no solution
        {"cost": np.nan},
        {"cost": -1e21},  # it would prove -4
    ],
    ids=str,
)
def test_a_programme_that_cannot_be_loaded_gives_nothing(fault, whole):
    assert knapsack(whole, **fault).solve()[:3] == (None, math.inf, -math.inf)


@pytest.mark.parametrize("whole", [False, True])
def test_a_run_that_fails_proves_nothing(whole, tmp_path):
    failed = knapsack(whole).solve(read_solution_file=str(tmp_path / "absent"))
    assert failed[:3] == (None, math.inf, -math.inf)


def test_a_relaxed_milp_proves_what_its_lp_does():
    relaxed = knapsack(whole=True).solve(solve_relaxation=True)
    assert relaxed.least_cost == pytest.approx(-10.625)


@pytest.mark.parametrize("run", ["cascade-seeds", "pumpback", "waterway", "basin"])
def test_no_model_takes_a_failure_for_a_bound_or_a_conflict(run, cases, monkeypatch, tmp_path):
    model = evohydro.load(cases.parent / "v2" / run).model
    solve, absent = Program.solve, {"read_solution_file": str(tmp_path / "absent")}
    monkeypatch.setattr(Program, "solve", lambda *given, **more: solve(*given, **more | absent))
    objectives, violations = model.evaluate(model.sample(20, np.random.default_rng(1)))
    feasible = objectives[~violations.any(axis=1)]
    for weights in np.diag([each.sign for each in model.objectives]):
        proof = model.bound(weights, math.inf, lambda: 60)
        assert not proof or proof.least_cost <= (feasible @ weights).min() + 1e-6
    assert model.diagnose() == []


LEAVES_A_SOLVER = """
import sys, threading, highspy
from evohydro.cli import commands
from evohydro.models.deadline import deadline
from evohydro.models.program import Program

def deaf(highs):
    {}

def command(**_):
    program = Program()
    program.rows(1, (1, program.variables(1, cost=1)), low=2)
    with deadline(lambda: 0.0):
        print(program.solve().least_cost)
    sys.exit(3)

highspy.Highs.run, commands.app = deaf, command
"""


def ended(solver, call):
    script = LEAVES_A_SOLVER.format(solver) + call
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=200
    )
    return done.returncode, done.stdout.split(), done.stderr


def test_a_command_exits_with_its_status_and_output_though_a_solver_never_ends():
    assert ended("threading.Event().wait()", "commands.main()") == (3, ["-inf"], "")


def test_a_script_ends_its_solver_before_python_shuts_down():
    """Like HiGHS's presolve, this one reads its time limit and makes no callbacks."""
    solver = (
        "threading.main_thread().join(); "
        "print(highs.getOptions().time_limit == 0 and not sys.is_finalizing())"
    )
    assert ended(solver, "command()") == (3, ["-inf", "True"], "")
