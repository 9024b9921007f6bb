"""No machine runs at a price of zero unless that gains something, and what counts as spill."""

import numpy as np
import pandas as pd
import pytest

import evohydro
from tests.plants import tidier
from tests.waterway.plants import two_ponds

PRICES = [50, 50, 0, 0]


def test_a_search_leaves_the_water_that_would_earn_nothing():
    result = evohydro.run(two_ponds(4, price_per_mwh=PRICES), generations=1, workers=1)
    assert result.schedule["t.flow_m3s"].tolist() == pytest.approx([10, 10, 0, 0])
    assert not result.schedule["p.running"].any()


@pytest.mark.parametrize(
    ("upper", "weights", "flows_m3s"),
    [
        ({}, [-1, 0, 0], [10, 10, 0, 0]),
        ({}, [0, -1, 0], [10] * 4),
        ({"inflow_m3s": 10, "max_level_m": 200}, [-1, 0, 0], [10] * 4),
        ({"inflow_m3s": 10, "max_level_m": 200, "spills": True}, [-1, 0, 0], [10] * 4),
    ],
    ids=["for nothing", "for energy", "for a limit", "against spill"],
)
def test_a_turbine_runs_on_only_for_a_reason(upper, weights, flows_m3s):
    model = evohydro.load(two_ponds(4, upper, price_per_mwh=PRICES, pumps=[])).model
    genome = np.full(4, 10.0)
    found = [genome, *tidier(model, genome.copy(), np.array(weights, float))][-1]
    assert found.tolist() == pytest.approx(flows_m3s)


def test_water_that_leaves_below_the_machines_is_not_spill():
    plant = two_ponds(2, {"inflow_m3s": 14, "max_level_m": 200, "spills": True}, pumps=[])
    plant["lakes"][1] |= {"max_level_m": 100, "spills": True}
    result = evohydro.simulate(plant, pd.DataFrame({"t.flow_m3s": [10, 10]}))
    assert result.schedule["lower.spill_m3s"].tolist() == pytest.approx([10, 10])
    assert result.metrics["spill_hm3"] == pytest.approx(4 * 2 * 0.0036)
