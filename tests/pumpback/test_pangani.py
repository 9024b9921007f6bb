import moocore
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evohydro
from tests.pumpback.plants import NAMES, SIGNS


@pytest.mark.parametrize(
    ("day", "generations", "share"), [("dry", 100, 0.999), ("variable", 300, 0.995)]
)
def test_the_front_nears_the_exact_one_and_never_beats_it(
    cases, reference, day, generations, share
):
    result = evohydro.run(cases / f"pangani-{day}.yaml", generations=generations, out=None)
    exact = pd.read_csv(reference / f"pangani-{day}-front.csv")[NAMES].to_numpy() * SIGNS
    found = result.front[NAMES].to_numpy() * SIGNS
    assert result.feasible
    assert (exact[None] <= found[:, None] + 1e-5).all(axis=2).any(axis=1).all()
    low, span = exact.min(axis=0), np.where(np.ptp(exact, axis=0), np.ptp(exact, axis=0), 1)
    ours, whole = (moocore.hypervolume((front - low) / span, ref=1.1) for front in (found, exact))
    assert ours >= share * whole
    equal = np.array([1, 0.25, 1 / 3600, 1])
    assert len(result.marked) == 5
    assert found[result.marked["equal weights"] - 1] @ equal == approx(min(exact @ equal), rel=2e-3)


def test_the_rainy_day_gives_the_papers_figures():
    metrics = evohydro.run("pangani-rainy", generations=5, out=None).metrics
    assert metrics["pumping_energy_mwh"] == 0
    assert metrics["turbine_energy_mwh"] == approx(781.02, abs=0.02)
    assert metrics["hydrokinetic_export_mwh"] == approx(518.99, abs=0.01)
    assert metrics["yield_increase_pct"] == approx(66.45, abs=0.005)


def test_the_published_dry_day_is_short_of_water():
    result = evohydro.run("pangani-as-published", out=None)
    (conflict,) = result.conflicts
    assert (result.feasible, result.stopped) == (False, "impossible")
    assert "needs 1.813 and they give 1.755" in conflict.detail


def test_the_papers_schedule_overfills_the_tank_just_after_nine():
    morning = (np.arange(96) < 48).astype(int)
    schedule = pd.DataFrame({"k1.on": morning, "k2.on": 1 - morning})
    violations = evohydro.simulate("pangani-dry", schedule=schedule).violations
    (overfull,) = (each for each in violations if each.component == "r")
    assert (overfull.limit, overfull.time) == ("max_level_m", "2016-09-01 09:00")


@pytest.mark.parametrize("example", ["pangani-dry", "pangani-single-pump"])
def test_one_pump_and_two_take_the_same_energy_per_m3(example):
    model = evohydro.load(example).model
    outcome = model.outcome(model.genes.high)
    assert outcome.metrics["pumping_kwh_per_m3"] == approx(0.515, abs=5e-4)
    assert outcome.metrics["full_lift_kwh_per_m3"] == approx(0.515, abs=5e-4)
