"""Impossible problems are proven so, and possible ones never are."""

import json
import subprocess
import sys

import pytest
from pytest import approx

import evohydro
from evohydro.models.cascade.milp import infeasibility, lenient_balance
from tests.cascade.plants import cascade, free_lake, lake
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
    monkeypatch.setattr(lenient_balance, "MOST_CHECKS", most_checks)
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
    monkeypatch.setattr(lenient_balance, "MOST_CHECKS", most_checks)
    for seed in range(40):
        assert diagnose(river(seed, kind="tight" if seed % 2 else None)) == [], seed


def test_an_impossible_problem_exits_3(tmp_path):
    path = tmp_path / "dry.yaml"
    path.write_text(json.dumps(cascade(free_lake(withdrawal_m3s=1500))))
    command = [sys.executable, "-m", "evohydro", "run", path, "--out", tmp_path / "out"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 3
    said = " ".join((done.stdout + done.stderr).split())
    assert "upper: min_level_m missed by 1 m at 2024-05-06 03:00" in said
    assert (tmp_path / "out" / "schedule.csv").is_file()
