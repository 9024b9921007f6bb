"""Water that a route takes to a higher level is warned of, in a problem and in a schedule."""

import pandas as pd
import pytest

import evohydro
from tests.cascade.plants import cascade, free_lake, generating, play
from tests.conftest import ROOT
from tests.waterway.networks import pipe
from tests.waterway.plants import pond, problem


def uphill(lines):
    return [line for line in lines if "uphill" in line]


def test_a_gate_into_a_higher_lake():
    study = evohydro.load(ROOT / "tests" / "data" / "faults" / "water-runs-uphill.yaml")
    (warning,) = uphill(study.warnings)
    assert "a: its spill would run uphill at the initial levels, from 675 m to b at 693" in warning
    decisions = pd.DataFrame({"a.spill_m3s": [0, 10], "b.turbine_flow_m3s": 0})
    # The 0.036 hm3 lower `a` by 0.9 m, and half of that counts in the step's mean.
    _, note = uphill(evohydro.simulate(study, decisions).notes)
    assert "to b, by up to 18.5 m, in 1 of 2 steps from 2024-05-06 01:00" in note


def test_levels_that_never_give_a_fall_are_found_beyond_a_junction():
    fork = {"name": "fork", "max_volume_hm3": 0, "to": "high"}
    river = cascade(free_lake(unit=None, to="fork"), fork, free_lake("high", 120))
    (warning,) = uphill(evohydro.load(river).warnings)
    assert "at any levels that are allowed, from 105 m to high at 125 m" in warning


@pytest.mark.parametrize(("flow_m3s", "steps"), [(0, None), (40, None), (100, 2)])
def test_a_turbine_whose_lakes_cross_only_in_the_schedule(flow_m3s, steps):
    # At 100 m3/s the mean gap is 0.3, 0.1, -0.1 and -0.3 m.
    upper = free_lake(to="lower", plant={"head_m": 50})
    river = cascade(upper, free_lake("lower", 99.6, None))
    assert not uphill(evohydro.load(river).warnings)
    notes = uphill(play(river, upper=generating(flow_m3s)).notes)
    said = f"upper: its turbine flow runs uphill to lower, by up to 0.3 m, in {steps} of 4 steps"
    assert [said in note for note in notes] == [True] * bool(steps)


def test_a_lake_whose_gates_cannot_open_is_not_warned_of():
    river = cascade(free_lake(unit=None, to="high", max_spill_m3s=0), free_lake("high", 120))
    assert not uphill(evohydro.load(river).warnings)


def test_a_waterways_spill():
    full = pond("upper", 200, max_level_m=200, inflow_m3s=10, spills=True, spill_to="lower")
    leak = pipe("leak", "lower", "sea", 1000, 0.1)
    plant = problem(2, lakes=[full, pond("lower", 205), pond("sea", 100)], pipes=[leak])
    in_check, in_schedule = uphill(evohydro.simulate(plant).notes)
    assert "from 200 m to lower at 205 m; check `spill_to`" in in_check
    assert "by up to 5.07 m, in 2 of 2 steps" in in_schedule


def test_a_basins_outflow():
    def site(name, floor_m, **keys):
        table = [[floor_m, 0], [floor_m + 10, 100]]
        store = {"capacity_hm3": 100, "initial_volume_hm3": 100, "level_volume": table}
        plant = {"capacity_mw": 10, "energy_kwh_per_m3": 0.1}
        return {"name": name, "reservoir": store, "plant": plant, "inflow_m3s": 50, **keys}

    horizon = {"start": "2024-05-06 00:00", "step": "1h", "steps": 24}
    sites = [site("a", 100, to="town"), {"name": "town", "to": "b"}, site("b", 130)]
    notes = evohydro.simulate({"model": "basin", "horizon": horizon, "sites": sites}).notes
    in_check, in_schedule = uphill(notes)
    assert "a: its outflow would run uphill" in in_check
    assert "to b, by up to 30 m, in 24 of 24 steps" in in_schedule
