"""A minimum run that began before the horizon."""

import numpy as np
import pytest

import evohydro
from tests.pumpback.plants import random_plant, small_plant
from tests.pumpback.test_by_hand import PUMP, broken, play

RUNNING = [PUMP | {"min_up_h": 4, "initial_run_h": 1}]


@pytest.mark.parametrize(
    ("grid_mw", "on"),
    [([0, 0, 9, 9], [0, 0, 0, 0]), ([9, 0, 9, 9], [1, 0, 0, 0]), ([9, 9, 9, 0], [1, 1, 1, 0])],
)
def test_a_loss_of_supply_ends_it(grid_mw, on):
    problem = small_plant(pumps=RUNNING, grid={"max_to_pumps_mw": grid_mw})
    result = evohydro.run({"problem": problem, "objectives": ["grid_energy_mwh"]}, generations=2)
    assert result.feasible
    assert list(result.schedule["k.on"]) == on


def test_it_holds_until_the_supply_fails():
    problem = small_plant(pumps=RUNNING, grid={"max_to_pumps_mw": [9, 0, 9, 9]})
    assert broken(play(problem, on=[0] * 4)) == {("k", "min_up_h, after initial_run_h")}


@pytest.mark.parametrize("seed", range(12))
def test_repair_and_audit_agree_on_a_trip(seed):
    problem, rng = random_plant(seed, steps=6), np.random.default_rng(seed)
    problem["grid"] = {"max_to_pumps_mw": rng.choice([0.0, 1, 9], 6).tolist()}
    for pump in problem["pumps"]:
        pump |= {"min_run_h": int(rng.integers(2, 9)), "initial_run_h": int(rng.integers(3))}
    model = evohydro.load(problem).model
    genomes = model.sample(8, rng)
    for genome, violations in zip(genomes, model.evaluate(genomes).violations, strict=True):
        assert bool(model.audit(model.outcome(genome).schedule)) == violations.any()


def test_it_outlasts_windows_of_one_step():
    run = {"problem": small_plant(pumps=RUNNING), "objectives": ["grid_energy_mwh"]}
    windows = {"backtest": {"look_ahead": "1h", "commit": "1h"}}
    result = evohydro.backtest(run | windows, generations=2, workers=1)
    assert result.feasible
    assert list(result.schedule["k.on"]) == [1, 1, 1, 0]
