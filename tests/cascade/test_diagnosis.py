"""Impossible problems are proven so, and possible ones never are."""

import json
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import evohydro
from evohydro.models.cascade.diagnosis import infeasibility, relaxed_balance
from evohydro.models.cascade.river.limits import Limit, Quantity, limit_table
from tests.cascade import real_rivers
from tests.cascade.plants import UNIT_TYPES, cascade, free_lake, lake
from tests.cascade.rivers import river


def diagnose(problem):
    return infeasibility.diagnose(evohydro.load(problem).spec)


@pytest.mark.parametrize(
    ("impossible", "limit", "hour", "shortfall"),
    [
        (free_lake(inflow_m3s=2100, max_spill_m3s=0), "max_level_m", 2, 3),
        (free_lake(withdrawal_m3s=1500), "min_level_m", 3, 1),
        (free_lake(min_release_m3s=1500), "min_release_m3s", 3, 1000),
        (free_lake(min_release_m3s=120, max_spill_m3s=5), "min_release_m3s", 0, 15),
        (lake(end_level_m=106, unit="pump"), "end_level_m", 3, 0.8),
        (lake(inflow_m3s=100, max_release_m3s=50), "end_level_m", 3, 0.199),
        (lake(initial_release_m3s=100, max_ramp_m3s_per_h=40), "end_level_m", 3, 0.08),
        (free_lake(daily_level_change_m=[0.3]), "daily_level_change_m", 3, 0.3),
        (
            free_lake(withdrawal_m3s=100, max_daily_level_change_m=0.1),
            "max_daily_level_change_m",
            3,
            0.3,
        ),
        (
            free_lake(initial_release_m3s=150, max_ramp_m3s_per_h=10, max_spill_m3s=0),
            "max_ramp_m3s_per_h",
            0,
            40,
        ),
    ],
)
def test_the_limit_lake_time_and_shortfall_are_named(impossible, limit, hour, shortfall):
    [found] = diagnose(cascade(impossible))
    assert (found.limit, found.component, found.time) == (limit, "upper", f"2024-05-06 0{hour}:00")
    assert found.shortfall == approx(shortfall)


def test_the_limit_in_the_way_is_named_even_at_another_lake():
    upper = free_lake(to="lower", max_release_m3s=30)
    [found] = diagnose(cascade(upper, lake("lower", 50, withdrawal_m3s=50)))
    assert (found.component, found.shortfall) == ("lower", approx(0.08))
    assert "max_release_m3s of upper" in found.detail


@pytest.mark.parametrize("most_checks", [1000, 5])
def test_the_proof_is_sharp_with_water_in_transit(most_checks, monkeypatch):
    monkeypatch.setattr(relaxed_balance, "MOST_CHECKS", most_checks)
    upper = free_lake(to="lower", travel_time_h=2.5, initial_release_m3s=20, max_spill_m3s=0)
    reach_m = 55 + (2.5 * 20 + 9.5 * 100) / 1000
    for beyond_m, proofs in ((0, 0), (1e-4, 1)):
        lower = lake("lower", 50, end_level_m=reach_m + beyond_m)
        assert len(diagnose(cascade(upper, lower, steps=12))) == proofs


def test_a_dry_year_of_hours_is_proven_impossible():
    upper = free_lake(to="lower", inflow_m3s=9)
    [found] = diagnose(cascade(upper, free_lake("lower", 50, min_release_m3s=11), steps=8784))
    # Together the lakes hold 10,000 hours of 1 m3/s, and lose 2 m3/s.
    assert (found.limit, found.time[:10]) == ("min_release_m3s", "2024-11-30")


@pytest.mark.parametrize("most_checks", [4000, 12])
def test_no_feasible_river_is_called_impossible(most_checks, monkeypatch):
    monkeypatch.setattr(relaxed_balance, "MOST_CHECKS", most_checks)
    for seed in range(40):
        assert diagnose(river(seed, kind="tight" if seed % 2 else None)) == [], seed


@pytest.mark.parametrize("most_checks", [4000, 12])
@pytest.mark.long
def test_no_feasible_real_river_is_called_impossible(most_checks, monkeypatch):
    monkeypatch.setattr(relaxed_balance, "MOST_CHECKS", most_checks)
    for seed in range(18):
        system, heads = ("free", "grid", "load")[seed % 3], (None, False)[seed % 2]
        problem = real_rivers.river(seed + most_checks, steps=10, heads=heads, system=system)
        assert diagnose(problem) == [], seed


CURVE = [[20, 8], [100, 48]]
"""0.4 MW for each m3/s at the least flow, and 0.48 at the most."""
TYPES = UNIT_TYPES | {
    "curve": {"turbine": {"power_curve_mw": CURVE}},
    "rough": {"turbine": {"power_curve_mw": CURVE, "forbidden_flow_m3s": [40, 60]}},
    "variable": {"pump": {"power_curve_mw": [[10, 8], [20, 14]]}},
}
OUT_AT_2 = [{"start": "2024-05-06 02:00", "end": "2024-05-06 03:00"}]


def pond(name="upper", unit="curve", plant=None, hm3=1.8, **keys):
    """With no levels and a free end. 100 m3/s for an hour is 0.36 hm3."""
    sizes = {"max_volume_hm3": 3.6, "initial_volume_hm3": hm3, "end_water_value_per_hm3": 0}
    machines = {"plant": {"unit_type": unit, **(plant or {})}} if unit else {}
    return {"name": name} | sizes | machines | keys


def weir(name="lower", **keys):
    return {"name": name, "max_volume_hm3": 0} | keys


def valley(*lakes, **keys):
    return cascade(*lakes, unit_types=TYPES, **keys)


def load(mw):
    return {"min_power_mw": mw, "max_power_mw": mw}


TWO_PLANTS = [
    {"name": "near", "unit_type": "curve"},
    {"name": "far", "unit_type": "curve", "to": "sea"},
]
CREST = [[104, 0], [110, 600]]


@pytest.mark.parametrize(
    ("problem", "named", "hour", "shortfall", "unit"),
    [
        (valley(pond(withdrawal_m3s=150)), "upper: min_volume_hm3", 3, 0.36, "hm3"),
        (valley(pond(min_end_volume_hm3=2)), "upper: min_end_volume_hm3", 3, 0.2, "hm3"),
        (valley(weir(inflow_m3s=3, min_spill_m3s=4)), "lower: min_spill_m3s", 0, 1, "m3/s"),
        # Only one of the two plants, and none of the spill, reaches the weir.
        (
            valley(
                pond(unit=None, plants=TWO_PLANTS, to="lower", spill_to="sea"),
                weir(min_release_m3s=110),
                weir("sea"),
            ),
            "lower: min_release_m3s",
            0,
            10,
            "m3/s",
        ),
        # The spill takes 1.5 hours, so half of it is there in the second.
        (
            valley(
                pond(to="lower", spill_travel_time_h=1.5, max_spill_m3s=40),
                weir(min_release_m3s=[100, 130, 140, 140]),
            ),
            "lower: min_release_m3s",
            1,
            10,
            "m3/s",
        ),
        # The crest passes 600 m3/s at the brim, which leaves 5.6 m to store in 5.
        (
            valley(free_lake(unit=None, inflow_m3s=2000, max_spill_m3s=0, overflow_m3s=CREST)),
            "upper: max_level_m",
            3,
            0.6,
            "m",
        ),
        # The crest takes 0.1 m an hour for each metre above it, at the step's last level.
        (valley(lake(unit=None, overflow_m3s=CREST)), "upper: end_level_m", 3, 1 - 1.1**-4, "m"),
        # After an hour of 20.7 + 49.3 m3/s the level is 104.93 m, at which the gates pass 49.3.
        (
            valley(
                free_lake(
                    unit=None,
                    withdrawal_m3s=20.7,
                    min_release_m3s=[60, 0, 0, 0],
                    spillway_capacity_m3s=[[100, 0], [110, 100]],
                )
            ),
            "upper: min_release_m3s",
            0,
            10.7,
            "m3/s",
        ),
        (valley(pond(), min_power_mw=[0, 50, 0, 0]), "cascade: min_power_mw", 1, 2, "MW"),
        # The pond holds 3.5 hours at full load.
        (valley(pond(hm3=1.26), min_power_mw=48), "cascade: min_power_mw", 3, 24, "MW"),
        # 50 m3/s give 23 MW.
        (
            valley(
                weir(inflow_m3s=50, max_spill_m3s=0, plant={"unit_type": "curve"}), max_power_mw=20
            ),
            "cascade: max_power_mw",
            0,
            3,
            "MW",
        ),
        (valley(pond(unit="variable"), max_power_mw=-20), "cascade: max_power_mw", 0, 6, "MW"),
        (valley(pond(), min_power_mw=40, reserve_up_mw=10), "cascade: reserve_up_mw", 0, 2, "MW"),
        (valley(pond(), reserve_down_mw=45), "cascade: reserve_down_mw", 0, 5, "MW"),
        (
            valley(pond(plant={"outages": OUT_AT_2}), min_power_mw=10),
            "cascade: min_power_mw",
            2,
            10,
            "MW",
        ),
        # No head is above the first, 50 m.
        (valley(free_lake(), min_power_mw=[50, 0, 0, 0]), "cascade: min_power_mw", 0, 5.855, "MW"),
    ],
)
def test_every_route_and_limit_is_followed(problem, named, hour, shortfall, unit):
    [found] = diagnose(problem)
    assert (f"{found.component}: {found.limit}", found.time) == (named, f"2024-05-06 0{hour}:00")
    assert (found.shortfall, found.unit) == (approx(shortfall, rel=2e-4), unit)


def test_a_priced_limit_is_in_no_conflict_but_the_lakes_bed_is():
    priced = {"min_level_m": 104, "limit_prices": {"min_level_m": 10, "min_release_m3s": 10}}
    assert diagnose(cascade(free_lake(withdrawal_m3s=1000, min_release_m3s=900, **priced))) == []
    [found] = diagnose(cascade(free_lake(withdrawal_m3s=1500, min_release_m3s=900, **priced)))
    assert (found.limit, found.shortfall, found.unit) == ("the lake's size", approx(3.6), "hm3")


def test_a_new_row_of_the_table_needs_no_change_to_the_diagnosis(monkeypatch):
    """The release may fall by 10 m3/s a step, and rise at will."""
    row = Limit("max_fall", "upper", Quantity.RAMP, np.full(4, -10.0), np.full(4, np.inf), 1e-4)
    monkeypatch.setattr(infeasibility, "limit_table", lambda *given: [*limit_table(*given), row])
    assert diagnose(cascade(free_lake(min_release_m3s=[0, 0, 90, 0]))) == []
    flows = {"min_release_m3s": [0, 0, 90, 0], "max_release_m3s": [99, 99, 99, 70]}
    [found] = diagnose(cascade(free_lake(**flows)))
    assert (found.limit, found.shortfall) == ("min_release_m3s", approx(10))
    assert "max_fall of upper" in found.detail


def test_a_unit_that_must_run_on_into_forbidden_hours_is_named():
    rules = {"initial_generating_units": 1, "initial_time_in_mode_h": 1}
    hours = {"generating_hours": ["03:00-24:00", "00:00-02:00"]}
    assert diagnose(cascade(free_lake(plant=rules | {"min_up_h": 3}), **hours)) == []
    [found] = diagnose(cascade(free_lake(plant=rules | {"min_up_h": 4}), **hours))
    assert (found.limit, found.time, found.shortfall) == ("min_up_h", "2024-05-06 02:00", 1)


@pytest.mark.parametrize(
    ("upper", "impossible", "possible", "hour"),
    [
        (pond(), [20, 5, 20, 20], [20, 8, 20, 20], 1),
        (pond(unit="rough"), [18, 28, 23, 48], [18, 28, 28, 48], 2),
        (pond(plant={"min_up_h": 3}), [0, 20, 20, 0], [20, 20, 20, 0], 3),
        (pond(plant={"min_down_h": 2}), [20, 0, 20, 0], [20, 0, 0, 20], 2),
        (pond(plant={"max_starts_per_day": 1}), [20, 0, 0, 20], [20, 20, 0, 0], 3),
    ],
)
def test_whole_units_cannot_serve_every_load(upper, impossible, possible, hour):
    assert diagnose(valley(upper, **load(possible))) == []
    [found] = diagnose(valley(upper, **load(impossible)))
    assert str(found).startswith(f"cascade: min_power_mw cannot be met at 2024-05-06 0{hour}:00")
    assert found.detail.endswith("the inflows and withdrawals; max_power_mw of cascade")


def test_only_the_limits_that_whole_units_cannot_meet_together_are_named():
    """The turbine passes 20 m3/s or nothing, and the spill cannot make up 10."""
    flows = {"min_release_m3s": 10, "max_release_m3s": 15, "max_spill_m3s": 5}
    [found] = diagnose(valley(pond(to="lower", **flows), weir(min_spill_m3s=1), max_power_mw=30))
    assert (found.component, found.limit) == ("upper", "min_release_m3s")
    assert found.detail.endswith("withdrawals; max_release_m3s of upper; max_spill_m3s of upper")


def test_an_impossible_problem_exits_3(tmp_path):
    path = tmp_path / "dry.yaml"
    path.write_text(json.dumps(cascade(free_lake(withdrawal_m3s=1500))))
    command = [sys.executable, "-m", "evohydro", "run", path, "--out", tmp_path / "out"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 3
    said = " ".join((done.stdout + done.stderr).split())
    assert "upper: min_level_m missed by 1 m at 2024-05-06 03:00" in said
    assert (tmp_path / "out" / "schedule.csv").is_file()
