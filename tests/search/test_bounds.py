import json
import math

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.models.cascade.model import Cascade
from evohydro.models.contract import Proof
from evohydro.models.program import Program
from evohydro.search.bounds import gap
from tests.plants import small_plant


@pytest.fixture
def income_up_to_12000(monkeypatch):
    def bound(self, weights, best, seconds_left):
        return Proof(weights[0] * 12000, "a test's say-so") if weights[0] else None

    monkeypatch.setattr(Cascade, "bound", bound)


@pytest.mark.usefixtures("income_up_to_12000")
def test_the_bound_stands_in_the_summary_and_the_history(tmp_path):
    result = evohydro.run(small_plant(), generations=3, out=tmp_path)
    income = result.objectives["net_income"]
    expected = {
        "value": 12000,
        "gap": pytest.approx(12000 / income - 1),
        "method": "a test's say-so",
    }
    assert json.loads((tmp_path / "summary.json").read_text())["bound"] == expected
    history = pd.read_csv(tmp_path / "history.csv")
    assert list(history["gap"]) == pytest.approx(list(12000 / history["net_income"] - 1))


@pytest.mark.usefixtures("income_up_to_12000")
@pytest.mark.parametrize(("wanted", "stopped"), [(1, ("gap", 1)), (0.01, ("generations", 3))])
def test_a_run_stops_once_it_is_within_the_gap(wanted, stopped):
    result = evohydro.run(small_plant(), generations=3, overrides={"stop.gap": wanted})
    assert (result.stopped, len(result.history)) == stopped


@pytest.mark.usefixtures("income_up_to_12000")
def test_a_front_has_a_bound_for_each_objective_and_no_single_one():
    both = {"objectives": ["unit_starts", "net_income"]}
    result = evohydro.run(small_plant(), generations=2, overrides=both)
    assert result.bound is None
    best = result.front["net_income"].max()
    assert result.bounds["net_income"].gap == pytest.approx(12000 / best - 1)
    with pytest.raises(evohydro.InputError, match="takes one objective"):
        evohydro.load(small_plant(), both | {"stop.gap": 0.1})


@pytest.mark.parametrize(
    ("best", "least", "expected"),
    [
        *[(10, 9, 0.1), (-10, -11, 0.1), (10, 11, -0.1), (math.inf, 1, None)],
        *[(0, 0, 0), (0, -1e-7, 0), (1e-8, 0, 0), (0, -3, None), (0, 3, -1)],
    ],
)
def test_gaps(best, least, expected):
    assert gap(best, least) == expected


@pytest.mark.parametrize(("whole", "optimum"), [(False, -10.625), (True, -10)])
def test_a_program_proves_its_optimum_and_something_when_cut_short(whole, optimum):
    program = Program()
    chosen = program.variables(3, high=1, cost=[-6, -5, -4], whole=whole)
    program.add(program.rows((), high=5.5)[..., None], [3, 4, 2], chosen)
    assert program.solve().least_cost == pytest.approx(optimum)
    cut = program.solve(presolve="off", simplex_iteration_limit=0, mip_max_nodes=0)
    assert -15 <= cut.least_cost <= optimum + 1e-9
    program.rows(3, (1, chosen), low=np.ones(3))
    assert program.solve().least_cost == math.inf
