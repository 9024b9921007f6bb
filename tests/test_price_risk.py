import itertools

import numpy as np
import pandas as pd
import pytest

import evohydro
from benchmarks.price_risk import AIMS, RISKY, hypervolume_pct
from evohydro.models.price_risk import PriceRisk
from evohydro.studies.face import behind
from tests.conftest import ROOT

PRICES = {"calm": [10, 20, 30], "windy": [40, 0, 0], "cold": [10, 20, 90], "mild": [20, 20, 20]}


def plant(**keys):
    """Water for one hour at 10 MW, which may be spread over three."""
    lake = {"name": "tarn", "max_volume_hm3": 1, "initial_volume_hm3": 0.036, "end_volume_hm3": 0}
    return {
        "model": "cascade",
        "horizon": {"start": "2024-03-30 00:00", "step": "1h", "steps": 3},
        "price_scenarios_per_mwh": PRICES,
        "risk_fraction": 0.25,
        "unit_types": {"unit": {"turbine": {"power_curve_mw": [[0, 0], [10, 10]]}}},
        "lakes": [lake | {"plant": {"unit_type": "unit", "units": 1}}],
    } | keys


def played(flows, **keys):
    result = evohydro.simulate(plant(**keys), pd.DataFrame({"tarn.turbine_flow_m3s": flows}))
    assert result.feasible
    return result


@pytest.mark.parametrize(
    ("keys", "mean", "cvar"),
    [
        ({}, 350, 0),
        ({"risk_fraction": 0.5}, 350, 100),
        ({"risk_fraction": 0.375}, 350, 200 / 3),  # all of windy, and half of mild
        ({"risk_fraction": 1}, 350, 350),
        ({"price_scenario_weights": [4, 1, 0, 5]}, 220, 120),
        ({"price_scenario_weights": {"mild": 5, "cold": 0, "windy": 1, "calm": 4}}, 220, 120),
    ],
)
def test_mean_and_cvar_by_hand(keys, mean, cvar):
    result = played([0, 0, 10], **keys)
    assert result.tables["scenarios"]["net_income"].tolist() == pytest.approx([300, 0, 900, 200])
    assert result.objectives["net_income"] == pytest.approx(mean)
    assert result.metrics["cvar_income"] == pytest.approx(cvar, abs=1e-9)


def test_the_safest_schedule_hedges_and_is_proved():
    # With x in the first hour and the rest in the last, windy gives 40x and calm 300 - 20x.
    result = evohydro.run({"problem": plant(), "objectives": ["cvar_income"]}, generations=2)
    assert result.objectives["cvar_income"] == pytest.approx(200, abs=0.01)
    assert result.bound.value == pytest.approx(200, abs=0.1)
    assert result.schedule["tarn.turbine_flow_m3s"].tolist() == pytest.approx([5, 0, 5], abs=1e-3)


def test_a_fixed_pumping_price_carries_no_risk():
    schedule = evohydro.simulate(RISKY).schedule[["tarn.turbine_flow_m3s", "tarn.pumping_units"]]
    schedule.loc[0, "tarn.pumping_units"], schedule.loc[18, "tarn.turbine_flow_m3s"] = 1, 20
    result = evohydro.simulate(RISKY, schedule, overrides={"problem.pumping_price_per_mwh": 30})
    prices = evohydro.load(RISKY).spec.price_scenarios_per_mwh.values[:, 18]
    by_hand = prices * (16.5 + 28.1 * 10 / 15) - 45 * 30 - 2 * 150
    assert result.feasible
    assert result.tables["scenarios"]["net_income"].to_numpy() == pytest.approx(by_hand)


@pytest.mark.parametrize("seed", range(5))
def test_no_admissible_shares_undercut_the_tail(seed):
    rng = np.random.default_rng(seed)
    risk = PriceRisk(np.zeros((6, 1)), rng.dirichlet(np.ones(6)), rng.uniform(0.05, 1), True)
    gains = rng.normal(size=6)
    tails = [risk.tail(np.array(order, float)) for order in itertools.permutations(range(6))]
    assert risk.tail(gains) @ gains == pytest.approx(min(tail @ gains for tail in tails))
    for scale in (0, 0.1, 10):
        shares = risk.as_tail(scale * rng.normal(size=6))
        assert shares.sum() == pytest.approx(1)
        assert shares @ gains >= risk.tail(gains) @ gains - 1e-12


@pytest.fixture
def download(tmp_path):
    """Each price is the day of the year, and the hour in hundredths, by Berlin's clock."""
    times = pd.date_range("2024-03-01", "2024-04-30", freq="h", tz="Europe/Berlin")
    table = pd.DataFrame({"time": times, "price": times.day_of_year + times.hour / 100})
    table.to_csv(tmp_path / "prices.csv", index=False)
    return str(tmp_path / "prices.csv")


@pytest.mark.parametrize(
    ("steps", "key", "days"),
    [
        (3, "past_days", [90, 91, 92]),
        (30, "past_days", [89, 90, 91]),
        (3, "past_weeks", [72, 79, 86]),
    ],
)
def test_past_periods_keep_the_clock_and_end_before_the_horizon(download, steps, key, days):
    horizon = {
        "start": "2024-04-02 06:00",
        "step": "1h",
        "steps": steps,
        "timezone": "Europe/Berlin",
    }
    study = evohydro.load(
        plant(horizon=horizon, price_scenarios_per_mwh={"file": download, key: 3})
    )
    assert study.spec.price_scenarios_per_mwh.values[:, 0] == pytest.approx(np.add(days, 0.06))


def test_a_files_columns_are_scenarios_and_travel_with_the_folder(tmp_path):
    times = pd.date_range("2024-03-30", periods=3, freq="h", name="time")
    pd.DataFrame(PRICES, times).to_csv(tmp_path / "fan.csv")
    problem = plant(price_scenarios_per_mwh={"file": str(tmp_path / "fan.csv")})
    run = {"problem": problem, "objectives": AIMS}
    result = evohydro.run(run, generations=2, out=tmp_path / "run")
    (tmp_path / "fan.csv").unlink()
    stored = evohydro.read(tmp_path / "run")
    assert stored.tables["scenarios"]["scenario"].tolist() == list(PRICES)
    assert result.front[AIMS].max().tolist() == pytest.approx([350, 200], abs=0.01)
    assert all(not stored.violations_of(number) for number in stored.front["solution"])
    assert {"price-fan", "income-spread"} <= {
        c.name for c in behind(stored).model.charts(behind(stored).outcome)
    }


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"price_per_mwh": 3}, "conflicts with price_scenarios_per_mwh"),
        ({"price_scenarios_per_mwh": [1, 2, 3]}, "give names, each with a series"),
        ({"price_scenarios_per_mwh": {"a": 1, "b": [1] * 5}}, r"mwh\.b: the list has 5 values"),
        ({"price_scenarios_per_mwh": {"a": {"file": "none.csv"}}}, r"mwh\.a: .*none\.csv"),
        ({"price_scenario_weights": [1, 2]}, "2 weights for 4 scenarios"),
        ({"price_scenario_weights": {"clam": 1}}, "did you mean 'calm'"),
        ({"price_scenario_weights": [0] * 4}, "none is above 0"),
        ({"risk_fraction": 10}, "for 10 % write 0.1"),
        ({"risk_fraction": 0}, "risk_fraction"),
        ({"price_scenarios_per_mwh": None, "price_per_mwh": 1}, "needs price_scenarios_per_mwh"),
    ],
)
def test_slips_are_named(keys, said):
    with pytest.raises(evohydro.InputError, match=said):
        evohydro.load(plant(**keys))


def test_too_little_past_is_refused(download):
    with pytest.raises(evohydro.InputError, match=r"begin on 2024-02-19, and .* the file covers"):
        evohydro.load(plant(price_scenarios_per_mwh={"file": download, "past_days": 40}))


def test_a_backtest_refuses_scenarios():
    with pytest.raises(evohydro.InputError, match="one truth"):
        evohydro.backtest({"problem": plant(), "backtest": {"look_ahead": "2h", "commit": "1h"}})


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2])
def test_the_front_matches_the_exact_one(seed):
    result = evohydro.run(RISKY, overrides={"objectives": AIMS}, seed=seed)
    assert hypervolume_pct(result.front[AIMS].to_numpy()) >= 99.5
    assert 7353.79 <= result.bounds["net_income"].value + 0.005 < 7355
    assert 241.66 <= result.bounds["cvar_income"].value + 0.005 < 243


@pytest.mark.long
@pytest.mark.parametrize("problem", ["galceag/week.yaml", "olt/market.yaml"])
def test_plants_with_heads_hedge_within_their_bounds(problem):
    path, rng = ROOT / "problems" / problem, np.random.default_rng(1)
    day = evohydro.load(path).spec.price[:24]
    prices = {f"s{n}": np.roll(day, n - 4) * rng.uniform(0.6, 1.4, 24) for n in range(10)}
    changes = {"price_per_mwh": None, "price_scenarios_per_mwh": prices, "horizon.steps": 24}
    overrides = {f"problem.{key}": value for key, value in changes.items()}
    result = evohydro.run(path, overrides=overrides | {"objectives": AIMS}, generations=3)
    assert len(result.front) > 2
    assert all(not result.violations_of(number) for number in result.front["solution"])
    for name in AIMS:
        assert 0 <= result.bounds[name].gap < 0.25
