import numpy as np
import pandas as pd
import pytest

import evohydro
from tests.waterway.networks import link
from tests.waterway.plants import enumerated, pond, problem, random_plant, two_ponds

FULL = {"max_level_m": 200, "spills": True, "spill_to": "lower"}


def three_ponds(steps, middle=None, **more):
    """Listed from the bottom up. The top one is full, and only spill can leave it."""
    unit = {"governed": True, "efficiency": 0.9, "min_flow_m3s": 4, "max_flow_m3s": 10}
    top = {"inflow_m3s": 8, "max_level_m": 300, "spills": True, "spill_to": "middle"}
    lakes = [pond("bottom", 100), pond("middle", 200, **middle or {}), pond("top", 300, **top)]
    turbines = [link("t", "middle", "bottom", **unit)]
    return problem(steps, price_per_mwh=50, lakes=lakes, turbines=turbines, **more)


def test_spill_runs_down_a_chain_of_lakes_within_the_step():
    middle = {"max_level_m": 200.036, "spills": True, "spill_to": "bottom"}  # room for 10 m3/s h
    plant = three_ponds(3, middle)
    plant["lakes"][0]["end_water_value_per_hm3"] = 1000
    result = evohydro.simulate(plant, pd.DataFrame({"t.flow_m3s": [0, 0, 5]}))
    assert result.feasible
    assert result.schedule["top.spill_m3s"].tolist() == pytest.approx([8, 8, 8])
    assert result.schedule["middle.spill_m3s"].tolist() == pytest.approx([0, 6, 3], abs=1e-8)
    assert result.schedule["bottom.volume_hm3"].tolist() == pytest.approx([20, 20.0216, 20.0504])
    income = 50 * 9.81e-3 * 5 * (200.036 - 100.0216) * 0.9 + 50.4
    assert result.objectives["net_income"] == pytest.approx(income)
    scores = evohydro.load(plant).model.evaluate(np.array([[0.0, 0.0, 5.0]]))
    assert scores.objectives[0, 0] == pytest.approx(income)


def test_the_search_sells_what_spills_in():
    result = evohydro.run(three_ponds(2, {"min_end_level_m": 200}), generations=2)
    assert result.feasible
    assert result.schedule["t.flow_m3s"].sum() == pytest.approx(16, abs=1e-3)


def test_the_repair_passes_on_spill_that_would_flood_a_lake():
    model = evohydro.load(three_ponds(2, {"max_level_m": 200})).model
    genomes = np.zeros((1, 2))
    assert not model.evaluate(genomes).violations.any()
    assert genomes[0] == pytest.approx([8, 8], abs=1e-3)


def test_a_proof_of_conflict_counts_the_spill_that_can_arrive():
    assert evohydro.load(three_ponds(2, {"min_end_level_m": 200.05})).model.diagnose() == []
    (conflict,) = evohydro.load(three_ponds(2, {"min_end_level_m": 200.06})).model.diagnose()
    assert conflict.shortfall == pytest.approx(0.06 - 2 * 8 * 0.0036)


def test_the_audit_catches_spill_that_never_arrives():
    lost = evohydro.simulate(two_ponds(2, FULL | {"inflow_m3s": 30, "spill_to": None}))
    model = evohydro.load(two_ponds(2, FULL | {"inflow_m3s": 30})).model
    found = [(each.component, each.limit) for each in model.audit(lost.schedule)]
    assert found == [("lower", "water balance")]


@pytest.mark.parametrize("seed", range(30, 33))
def test_the_search_finds_the_enumerated_optimum(seed):
    plant = random_plant(seed, 3, governed=False)
    upper, lower = plant["lakes"]
    upper |= FULL
    lower |= {"withdrawal_m3s": 2, "min_level_m": 99.8, "end_water_value_per_hm3": 3000}
    result = evohydro.run(plant)
    assert result.feasible
    assert result.objectives["net_income"] == pytest.approx(enumerated(plant, (0, 1))[:, 0].max())
