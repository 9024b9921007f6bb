"""Every phase keeps to the budget and answers Ctrl-C. The clock is a fake that tests move."""

import math
import threading
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

import evohydro
from evohydro import phases
from evohydro.models.cascade.local_search import search as local_search
from evohydro.models.cascade.model import Cascade
from evohydro.models.cascade.relaxation import interior_point, plant_hull
from evohydro.models.contract import Proof, Tuning
from evohydro.models.deadline import deadline, paced, seconds_to_deadline
from evohydro.models.program import Program
from evohydro.models.waterway import annealing
from evohydro.models.waterway.model import Waterway
from evohydro.outputs import wording
from evohydro.phases import Phase, current_phase
from evohydro.search import workers
from evohydro.search.settings import Stop
from evohydro.search.stopping import Budget
from evohydro.studies.face import behind
from tests.plants import small_plant

INCOME = np.array([-1.0, 0, 0, 0])


@pytest.fixture
def clock(monkeypatch):
    """`clock.charge(owner, name, seconds)` makes each call of a function take that long."""

    def charge(owner, name, seconds):
        function = getattr(owner, name)

        def slow(*arguments):
            fake.now += seconds
            return function(*arguments)

        monkeypatch.setattr(owner, name, slow)

    fake = SimpleNamespace(now=0.0, charge=charge, perf_counter=lambda: fake.now)
    monkeypatch.setattr(phases, "time", fake)
    monkeypatch.setattr(phases, "_waited", (0.0, None))
    return fake


@pytest.mark.parametrize(("needed", "steps"), [(1, 3), (3, 3), (4, 1)])
def test_paced_work_ends_before_the_step_that_would_overrun(clock, needed, steps):
    with deadline(lambda: 10 - clock.now) as limit:
        for _ in paced(9, needed):
            clock.now += 3
    assert (clock.now, limit.has_cut_work) == (3 * steps, True)
    assert seconds_to_deadline() == math.inf


def test_compiling_is_not_charged_to_the_budget(clock):
    clock.now = 1
    with phases.off_the_clock(Phase.COMPILING):
        clock.now = 11
        with phases.off_the_clock(Phase.LOADING):
            clock.now = 21
        clock.now = 31
        assert (phases.budget_clock(), current_phase()) == (1, Phase.COMPILING)
    clock.now = 33
    assert (phases.budget_clock(), current_phase()) == (3, None)


def test_a_slow_cascade_keeps_its_budget_and_a_longer_one_brings_the_bound(clock, tmp_path):
    clock.charge(interior_point, "_step", 1.5)
    clock.charge(local_search, "propose", 0.1)
    clock.charge(Cascade, "evaluate", 0.01)
    short = evohydro.run(small_plant(), time="5s", workers=1, out=tmp_path)
    assert (short.stopped, short.feasible, short.bound) == ("time", True, None)
    assert 5 <= short.seconds <= 6
    assert "allow longer" in wording.missing_bound(behind(short))
    longer = evohydro.resume(tmp_path, time="100s")
    assert longer.seconds <= 106
    assert 0 <= longer.bound.gap < 0.05
    assert "allow longer" not in wording.missing_bound(behind(longer))


def test_a_run_that_wants_no_bound_gets_no_advice_on_one(clock, tmp_path):
    clock.charge(Cascade, "evaluate", 1.0)
    run = {"problem": small_plant(), "bound": False}
    result = evohydro.run(run, time="2s", workers=1, out=tmp_path)
    assert (result.stopped, result.feasible) == ("time", True)
    for each in (result, evohydro.read(tmp_path)):
        assert (wording.bound_table(behind(each)), wording.missing_bound(behind(each))) == ([], "")


def test_a_slow_waterway_keeps_its_budget(clock):
    clock.charge(annealing, "_round", 0.9)
    clock.charge(Waterway, "evaluate", 0.01)
    result = evohydro.run("galceag-week", time="5s", workers=1)
    assert (result.stopped, result.feasible) == ("time", True)
    assert 5 <= result.seconds <= 6


def test_a_proof_that_cannot_end_in_time_is_given_up_early(clock):
    horizon = {"start": "2024-05-06 00:00", "step": "1h", "steps": 1000}
    model = evohydro.load(small_plant() | {"horizon": horizon, "price_per_mwh": 50}).model
    clock.charge(plant_hull, "cheapest", 1.0)
    with deadline(lambda: 3.5 - clock.now):
        assert model.bound(INCOME, np.inf, lambda: 0.0).least_cost == -np.inf
    assert clock.now == 1
    assert np.isfinite(model.bound(INCOME, np.inf, lambda: 0.0).least_cost)


@pytest.mark.parametrize(
    ("is_rushed", "factor", "is_given"), [(True, 1.2, True), (True, 5, False), (False, 5, True)]
)
def test_only_a_bound_spoilt_by_haste_is_left_out(clock, monkeypatch, is_rushed, factor, is_given):
    def bound(self, weights, best, seconds_left):
        clock.now += seconds_left() * is_rushed
        return Proof(factor * best, "a test's say-so")

    monkeypatch.setattr(Cascade, "bound", bound)
    result = evohydro.run(small_plant(), time="60s", generations=1)
    assert (result.bound is not None, "gap" in result.history) == (is_given, is_given)


def test_an_optimum_of_zero_is_given_no_gap_of_100_percent():
    """With no inflow nothing can be earned, but the bound allows for the audit's margins."""
    result = evohydro.run(small_plant(inflow_m3s=0), generations=1)
    assert (result.objectives["net_income"], result.bound.gap) == (0, None)
    assert "%" not in " ".join(wording.bound_table(behind(result))[0]) + wording.gaps(
        behind(result)
    )


def test_each_call_into_the_model_has_its_phase_and_a_deadline(clock, monkeypatch):
    evohydro.run(small_plant(), generations=1)  # loads the kernels
    seen, reports = set(), []

    def watched(name):
        method = getattr(Cascade, name)

        def call(*arguments):
            seen.add((name, current_phase(), round(seconds_to_deadline())))
            return method(*arguments)

        return call

    for name in ("warm_start", "improve", "diagnose", "bound", "polish"):
        monkeypatch.setattr(Cascade, name, watched(name))
    for plant in (small_plant(), small_plant(min_release_m3s=20)):
        evohydro.run(plant, time="100s", generations=2, workers=1, progress=reports.append)
    assert seen == {
        ("warm_start", Phase.WARM_START, 60),
        ("improve", Phase.SEARCH, 100),
        ("diagnose", Phase.DIAGNOSIS, 110),
        ("bound", Phase.BOUND, 55),
        ("polish", Phase.POLISH, 60),
    }
    assert [report.generation for report in reports] == [1, 2, 1, 2]


def test_threads_share_the_deadline():
    with deadline(lambda: 7.0):
        found = workers._together(
            lambda _: (
                threading.current_thread() is threading.main_thread(),
                seconds_to_deadline(),
            ),
            [None, None],
        )
    assert found == [(False, 7.0)] * 2


@pytest.mark.parametrize("whole", [False, True])
def test_highs_stops_at_a_deadline_that_falls_due_meanwhile(whole, monkeypatch):
    monkeypatch.setattr("evohydro.models.program._GRACE_S", 600)
    rng, program, answers = np.random.default_rng(0), Program(), iter([600.0])
    chosen = program.variables(30, high=1, cost=-rng.uniform(1, 2, 30), whole=whole)
    program.add(program.rows(12, high=4)[:, None], rng.random((12, 30)), chosen)
    optimum = program.solve().cost
    with deadline(lambda: next(answers, 0.0)):  # as after Ctrl-C, once HiGHS has its time limit
        cut = program.solve()
    assert cut.least_cost < optimum - 1e-3 < cut.cost


def test_a_solver_that_does_not_listen_is_left_behind(monkeypatch):
    program, released = Program(), threading.Event()
    program.rows(1, (1, program.variables(1, cost=1)), low=2)
    monkeypatch.setattr(highspy.Highs, "run", lambda _: released.wait(600))
    try:
        with deadline(lambda: 0.0):
            assert program.solve()[:3] == (None, math.inf, -math.inf)
    finally:
        released.set()


@pytest.mark.parametrize(("gap", "waits"), [(None, 8), (0.001, 3), (0.005, 4), (0.5, 16)])
def test_a_default_run_waits_longer_where_more_could_be_gained(gap, waits):
    tuning = Tuning(stall=8, usual_gap=0.01)
    default, told = Budget.of(Stop(), tuning), Budget.of(Stop(stall=5), tuning)
    assert [default.spent(20, 0, waits + more, gap) for more in (-1, 0)] == [None, "stall"]
    assert [told.spent(20, 0, stalled, gap) for stalled in (4, 5)] == [None, "stall"]
