from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import evohydro
from tests.waterway.plants import enumerated, random_plant, two_ponds

REVERSIBLE = {"never_together": [["t", "p"]]}


def steps_together(result):
    return result.schedule[["t.running", "p.running"]].all(axis=1).sum()


def test_a_reversible_unit_does_not_burn_power_at_a_negative_price():
    plant = yaml.safe_load(Path(__file__).with_name("reversible.yaml").read_text())
    assert steps_together(evohydro.run(plant | {"never_together": []}, generations=2)) > 0
    for result in (evohydro.run(plant, generations=2), evohydro.simulate(plant)):
        assert result.feasible
        assert result.objectives["net_income"] > 0
        assert steps_together(result) == 0


def test_the_best_of_one_step_by_hand():
    """Paid both to pump and to generate, the unit must choose."""
    generating, pumping = 50 * 9.81e-3 * 10 * 100 * 0.9, 9.81e-3 * 5 * 100 / 0.8
    for paid, best in ((60, generating), (80, 80 * pumping)):
        plant = two_ponds(1, pumping_price_per_mwh=-paid)
        apart = evohydro.run(plant | REVERSIBLE, generations=2)
        assert apart.objectives["net_income"] == pytest.approx(best)
        both = evohydro.run(plant, generations=2)
        assert both.objectives["net_income"] == pytest.approx(generating + paid * pumping)


@pytest.mark.parametrize("seed", range(20, 23))
def test_the_search_finds_the_enumerated_optimum(seed):
    plant = random_plant(seed, 3, governed=False)
    plant["pumping_price_per_mwh"] = [-price for price in plant["price_per_mwh"]]
    best = enumerated(plant | REVERSIBLE, (0, 1))[:, 0].max()
    assert best < enumerated(plant, (0, 1))[:, 0].max()
    result = evohydro.run(plant | REVERSIBLE)
    assert result.feasible
    assert result.objectives["net_income"] == pytest.approx(best)


def test_a_given_schedule_is_played_as_it_is_and_audited():
    schedule = pd.DataFrame({"t.flow_m3s": [5, 5, 0], "p.running": [0, 1, 1]})
    result = evohydro.simulate(two_ponds(3, **REVERSIBLE), schedule)
    (found,) = result.violations
    assert (found.limit, found.component, found.steps) == ("never_together", "t and p", 1)
    assert found.time.endswith("01:00")


def test_the_repair_keeps_the_pump_unless_it_is_out_of_service():
    plant = two_ponds(2, **REVERSIBLE)
    plant["pumps"][0]["outages"] = [{"start": "2024-05-06 01:00", "end": "2024-05-06 02:00"}]
    genomes = np.array([[1.0, 7, 1, 7]])
    evohydro.load(plant).model.evaluate(genomes)
    assert genomes.tolist() == [[1, 0, 0, 7]]


def test_the_repair_stops_one_turbine_to_start_its_rival():
    """Only the larger can pass the inflow, and the smaller one is in its way."""
    plant = two_ponds(1, {"inflow_m3s": 15, "max_level_m": 200}, pumps=[])
    plant["turbines"].append(plant["turbines"][0] | {"name": "large", "max_flow_m3s": 20})
    model = evohydro.load(plant | {"never_together": [["t", "large"]]}).model
    genomes = np.array([[10.0, 0.0]])
    assert not model.evaluate(genomes).violations.any()
    assert genomes[0, 0] == 0
    assert genomes[0, 1] > 15 - 1e-4


def test_groups_bind_only_their_own_members():
    groups = {"problem.never_together": [["t1", "p1"], ["t2", "p2"]]}
    model = evohydro.load("galceag-week", groups | {"problem.horizon.steps": 24}).model
    genomes = np.random.default_rng(0).random((2, len(model.genes.high))) * model.genes.high
    assert not model.evaluate(genomes).violations.any()
    p1, p2, t1, t2 = genomes.reshape(-1, 4).T > 0
    assert not (p1 & t1 | p2 & t2).any()
    assert (p1 & t2 | p2 & t1).any()
