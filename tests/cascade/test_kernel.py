"""Totals, and the reading of a user's decisions."""

import numpy as np
import pandas as pd
import pytest

import evohydro
from tests.cascade.rivers import river_and_witness


@pytest.mark.parametrize("seed", range(15))
def test_the_metrics_add_up_to_the_objectives_and_close_the_water_balance(seed):
    problem, witness = river_and_witness(seed)
    result = evohydro.simulate(problem, schedule=witness)
    totals, spec = result.metrics, evohydro.load(problem).spec
    income = totals["sales"] - totals["pumping_cost"] - totals["start_cost"]
    assert income + totals["end_water_value"] == pytest.approx(result.objectives["net_income"])

    net_m3s = sum((lake.inflow_m3s.values - lake.withdrawal_m3s.values) for lake in spec.lakes)
    for lake in (lake for lake in spec.lakes if lake.to is None):
        for column, sign in (("turbine_flow_m3s", -1), ("spill_m3s", -1), ("pump_flow_m3s", 1)):
            net_m3s = net_m3s + sign * result.schedule.get(f"{lake.name}.{column}", 0.0)
    on_its_way = totals["in_transit_at_end_hm3"] - totals["in_transit_at_start_hm3"]
    gained_hm3 = np.sum(net_m3s) * spec.horizon.step_s / 1e6
    assert totals["storage_change_hm3"] + on_its_way == pytest.approx(gained_hm3, abs=1e-8)


def test_missing_unit_counts_are_the_best_that_fit(cases, reference):
    given = pd.read_csv(reference / "olt-week.csv")
    flows = given.drop(columns=given.filter(like="generating_units").columns)
    full, chosen = (evohydro.simulate(cases / "olt-week.yaml", schedule=s) for s in (given, flows))
    assert {v.limit for v in chosen.violations} == {v.limit for v in full.violations}
    assert chosen.objectives["net_income"] >= full.objectives["net_income"] - 1e-6
    assert chosen.objectives["net_income"] == pytest.approx(1_201_826.93, rel=1e-3)


def test_a_missing_flow_or_a_part_of_a_unit_is_refused(cases, reference):
    given = pd.read_csv(reference / "olt-week.csv")
    for schedule, message in (
        (given.drop(columns="frunzaru.turbine_flow_m3s"), "frunzaru.turbine_flow_m3s"),
        (given.assign(**{"frunzaru.pumping_units": 0.5}), "0.5 in step 1"),
    ):
        with pytest.raises(evohydro.InputError, match=message):
            evohydro.simulate(cases / "olt-week.yaml", schedule=schedule)
