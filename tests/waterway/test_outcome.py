import numpy as np
import pandas as pd
import pytest

import evohydro
from tests.waterway.plants import random_plant, two_ponds


@pytest.mark.parametrize("seed", range(40, 48))
def test_any_genome_gives_the_schedule_that_was_scored(seed):
    plant = random_plant(seed, 12, governed=seed % 4 > 0)
    if seed >= 44:
        plant["never_together"] = [["t", "p"]]
        plant["lakes"][0] |= {"spills": True, "spill_to": "lower"}
        plant["lakes"][1] |= {"max_level_m": 101}
    model = evohydro.load(plant).model
    genomes = np.random.default_rng(seed).normal(0.5, 1, (4, 24)) * model.genes.high
    scores = model.evaluate(genomes.copy())
    for genome, scored, broken in zip(genomes, *scores, strict=True):
        given = genome.copy()
        outcome = model.outcome(genome)
        assert np.array_equal(genome, given)
        assert list(outcome.objectives.values()) == pytest.approx(scored, abs=1e-6)
        assert model.audit_objectives(outcome.schedule) == pytest.approx(outcome.objectives)
        assert bool(model.audit(outcome.schedule)) == broken.any()


def test_the_audit_recomputes_every_objective_from_the_schedule():
    upper, turbine = {"end_water_value_per_hm3": 1000}, {"start_cost": 7, "initially_running": True}
    plant = two_ponds(3, upper, turbine, price_per_mwh=[50, 60, 70], pumping_price_per_mwh=20)
    plant["horizon"]["step"] = "8h"
    schedule = pd.DataFrame(
        {
            "net_power_mw": [8, -6, 4],
            "t.running": [1, 0, 1],
            "t.power_mw": [8, 0, 4],
            "p.running": [0, 1, 0],
            "p.power_mw": [0, -6, 0],
            "upper.volume_hm3": [19, 20, 19.5],
            "lower.volume_hm3": [21, 20, 20.5],
        }
    )
    assert evohydro.load(plant).model.audit_objectives(schedule) == {
        "net_income": 8 * (8 * 50 - 6 * 20 + 4 * 70) - 7 - 500,
        "net_energy_mwh": 48,
        "unit_starts": 2,
    }
