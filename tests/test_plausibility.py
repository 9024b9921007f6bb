"""What `check` shows and warns of, against sizes worked out by hand."""

from datetime import datetime

import numpy as np
import pytest

import evohydro
from evohydro.cli.display import show_study
from evohydro.models.plausibility import SiteSizes, outside_horizon


def figures(example, overrides=None):
    found = evohydro.load(example, overrides).model.key_figures()
    return {(each.component, each.label): each.value for each in found}


@pytest.mark.parametrize("example", evohydro.examples())
def test_an_example_has_key_figures_and_no_warning(example):
    model = evohydro.load(example).model
    assert model.key_figures()
    # The paper claims megawatts from Pangani's tailrace, and its days are kept as published.
    overclaims = example.startswith("pangani") and example != "pangani-design"
    assert ["MW is claimed" in each for each in model.plausibility_warnings()] == [
        True
    ] * overclaims


def test_a_pumpback_by_hand():
    found, flow_m3s = figures("pangani-dry"), 68 / (0.00981 * 0.93 * 170)
    assert found["dam", "full power"] == 68
    assert found["dam", "storage at full flow"] == pytest.approx(800_000 / flow_m3s / 3600)
    assert found["k1", "power"] == pytest.approx(0.00981 * 5.5 * 85 / 0.9)
    assert found["pumpback", "round-trip efficiency"] == pytest.approx(93 * 0.9)


def test_a_microgrid_by_hand():
    found = figures("household-summer", {"problem.load_kw": 4})
    assert found["renewables", "energy"] == pytest.approx(50)
    assert found["storage", "storage at mean load"] == pytest.approx(5.6 * 0.5**0.5 / 4)
    assert found["diesel", "fuel at full power"] == pytest.approx(16.8293 / 8)


def test_a_basin_by_hand():
    inflows = {"victoria_falls": 1500, "kariba": 500}
    found = figures("zambezi", {f"problem.sites.{k}.inflow_m3s": v for k, v in inflows.items()})
    assert found["victoria_falls", "inflow that can be turbined"] == pytest.approx(10)
    assert found["kariba", "head"] == 109
    assert found["kariba", "mean inflow"] == 2000
    assert found["kariba", "full turbine flow"] == pytest.approx(1470 / (0.00981 * 0.73 * 109))


@pytest.mark.parametrize(("storage_hm3", "share_pct"), [(None, 50), (1.0, 100)])
def test_only_a_lake_saves_a_flood_for_the_turbines(storage_hm3, share_pct):
    flood = np.array([0.0, 20.0])
    site = SiteSizes("a", turbine_flow_m3s=10, live_storage_hm3=storage_hm3, inflow_m3s=flood)
    assert site.key_figures()[-1] == ("a", "inflow that can be turbined", share_pct, "%")


IN_M3 = {"dam.level_volume": [[176, 9e5], [177.5, 1.7e6]], "dam.initial_volume_hm3": 1.5e6}
SMALL_IN_M3 = {"dam.level_volume": [[176, 0], [177.5, 1e5]], "dam.initial_volume_hm3": 5e4}
BEYOND_BETZ = {"water_speed_m_s": 1, "swept_area_m2": 2, "power_coefficient": 0.9, "efficiency": 1}


@pytest.mark.parametrize(
    ("example", "slip", "words"),
    [
        ("pangani-dry", IN_M3, "level_volume is in hm3"),
        ("pangani-dry", SMALL_IN_M3, "for 72.3 years"),
        ("pangani-dry", {"dam.inflow_m3s": 1315}, "is 30 times the 43.8 m3/s"),
        ("pangani-dry", {"load_mw": 50_000}, "the peak of load_mw"),
        ("pangani-dry", {"pumps.k1.flow_m3s": 5500}, "k1: flow_m3s"),
        ("pangani-dry", {"pumps.k1.min_run_h": 90}, "longer than the horizon"),
        ("pangani-dry", {"pumps.k1.head_m": 8.5}, "gives back 152 %"),
        ("pangani-dry", {"turbine.head_m": 17_000}, "a head of 17,000 m"),
        ("household-summer", {"load_kw": 4000}, "the peak of load_kw"),
        ("household-summer", {"diesel.rated_power_kw": 8000}, "rated_power_kw"),
        ("household-summer", {"other_renewable_kw": 3000}, "renewable power"),
        ("household-summer", {"storage.capacity_kwh": 5600}, "capacity_kwh, 5600, is in kWh"),
        ("household-summer", {"storage.capacity_kwh": 0.0056}, "under a minute"),
        ("household-summer", {"hydrokinetic.water_speed_m_s": 141}, "faster than rivers"),
        ("household-summer", {"hydrokinetic": BEYOND_BETZ}, "Betz's limit, 0.59"),
        ("household-summer", {"diesel.fuel_l_per_h": {"b": 0.03}}, "than the fuel holds"),
        ("zambezi", {"sites.batoka_gorge.reservoir.capacity_hm3": 1754e6}, "capacity_hm3 is in"),
        ("zambezi", {"sites.victoria_falls.inflow_m3s": 4500}, "is 30 times the 150 m3/s"),
        ("zambezi", {"sites.kariba.lag_h": 8770}, "reaches cahora_bassa"),
        ("zambezi", {"sites.nkula.plant.energy_kwh_per_m3": 140}, "than any plant yields"),
        ("zambezi", {"sites.nkula.plant.capacity_mw": 124_000}, "124,000 MW is more"),
        ("zambezi", {"wind_mw": 0.4}, "capacity factor"),
        ("zambezi", {"wind_mw": 9e6}, "the peak of wind_mw"),
    ],
)
def test_check_warns_of_a_slip(example, slip, words, capsys):
    show_study(evohydro.load(example, {f"problem.{key}": value for key, value in slip.items()}))
    lines = capsys.readouterr().out.splitlines()
    assert any(line.startswith("Warning: ") and words in line for line in lines)
    assert "see the warnings" in lines[-1]


def test_check_shows_the_key_figures(capsys):
    show_study(evohydro.load("pangani-design"))
    shown = capsys.readouterr().out
    assert "full power 68 MW; head 170 m" in shown
    assert shown.endswith("The files are valid.\n")


@pytest.mark.parametrize(("first", "last", "warned"), [(2, 3, True), (1, 3, False)])
def test_a_period_must_touch_the_horizon(first, last, warned):
    horizon = evohydro.load("pangani-dry").spec.horizon  # 1 September 2016
    period = datetime(2016, 9, first), datetime(2016, 9, last)
    assert bool(outside_horizon("an outage", *period, horizon)) == warned
