"""Choosing what to build, on a site small enough to work out by hand."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evohydro
from benchmarks.design import HOUSEHOLD, hypervolume_pct
from evohydro.inputs import yaml
from evohydro.studies.design.economics import payback_years, rate_of_return
from evohydro.studies.design.periods import combined
from evohydro.studies.design.search import DesignSearch
from evohydro.studies.design.space import DesignSpace
from evohydro.studies.face import behind
from tests.parallel.test_resume import killed_then_resumed
from tests.plants import command
from tests.test_backtest import tarn

TURBINE, DIESEL = "problem.hydrokinetic.rated_power_kw", "problem.diesel.rated_power_kw"
ANNUITY = 1 / 1.1 + 1 / 1.21
FAULTS = Path(__file__).parent / "data" / "faults"
QUICK = {"generations": 2, "workers": 1}


def site(**design):
    """A flat 4 kW for two hours. Diesel costs 0.5 a kWh, so a kW of river saves 4,380 a year."""
    problem = {
        "model": "microgrid",
        "horizon": {"start": "2024-01-01 00:00", "step": "1h", "steps": 2},
        "load_kw": 4,
        "hydrokinetic": {"rated_power_kw": 1, "rated_speed_m_s": 1, "water_speed_m_s": 1},
        "diesel": {
            "rated_power_kw": 4,
            "fuel_l_per_h": {"a": 0, "b": 0.25, "c": 0},
            "fuel_price_per_l": 2,
        },
    }
    choose = {
        TURBINE: {"values": [0, 2, 4, 6], "cost_per_unit": 1000},
        DIESEL: {"values": [-1, 1, 4], "costs": [0, 100, 500]},
    }
    economics = {"discount_rate": 0.1, "lifetime_years": 2, "upkeep_fraction_per_year": 0.05}
    design = {"choose": choose, "economics": economics} | design
    return {"problem": problem, "objectives": ["capital_cost", "fuel_cost"], "design": design}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return evohydro.design(site(), out=tmp_path_factory.mktemp("design"), **QUICK)


def test_the_front_and_its_economics_by_hand(result):
    front = result.front
    assert front[[TURBINE, DIESEL]].to_numpy().tolist() == [[0, 4], [2, 4], [4, 1]]
    assert list(front["capital_cost"]) == [500, 2500, 4100]
    assert list(front["fuel_cost"]) == approx([4, 2, 0], abs=1e-6)
    yearly = [2 * 4380 - 0.05 * 2000, 4 * 4380 - 0.05 * 3600]
    assert list(front["net_present_value"]) == approx(
        [0, ANNUITY * yearly[0] - 2000, ANNUITY * yearly[1] - 3600]
    )
    assert list(front["payback_years"][1:]) == approx([2000 / yearly[0], 3600 / yearly[1]])
    assert front["cost_of_energy_per_kwh"][2] == approx((4100 / ANNUITY + 205) / (4 * 8760))
    assert any("only 2 h stands for 2 years" in each for each in result.assumptions)


def test_a_failed_design_keeps_its_reason_and_the_front_has_full_runs(result):
    designs = result.designs.set_index([TURBINE, DIESEL])
    assert len(designs) == 12
    assert designs.index.is_unique
    assert designs["status"][2, -1] == "error"
    assert "rated_power_kw" in designs["message"][2, -1]
    assert designs["status"][2, 1] == "infeasible"
    assert designs["message"][2, 1]
    assert set(designs.dropna(subset="solution")["budget"]) == {"full"}


def test_the_folder_reads_back_and_pick_writes_a_problem_that_runs(result, tmp_path):
    again = evohydro.read(result.folder)
    pd.testing.assert_frame_equal(again.front, result.front, check_dtype=False)
    assert again.design_of(2) == {TURBINE: 2, DIESEL: 4}
    assert command("report", result.folder, cwd=tmp_path).returncode == 0
    assert command("pick", result.folder, "--solution", "2", cwd=tmp_path).returncode == 0
    built = evohydro.run(result.folder / "design-2.yaml", generations=2)
    assert built.objectives["fuel_cost"] == approx(2)
    assert list(pd.read_csv(result.folder / "cash-flows-2.csv")["gain"]) == approx(
        [-2000, 8660, 8660]
    )


def test_the_recommended_designs_cash_flows_are_in_every_output(result):
    gains = approx([-3600, 17340, 17340])
    assert result.recommended == 3
    assert result.baseline == approx({"capital_cost": 500, "fuel_cost": 4})
    assert list(evohydro.read(result.folder).tables["cash_flows"]["gain"]) == gains
    assert list(pd.read_csv(result.folder / "cash_flows.csv")["gain"]) == gains
    book = pd.read_excel(result.folder / "results.xlsx", "cash_flows", engine="calamine")
    assert list(book["gain"]) == gains
    page = (result.folder / "report.html").read_text("utf-8")
    assert "<td>17,340</td>" in page
    assert f"It gains {ANNUITY * 17340 - 3600:,.0f} over the cheapest feasible design" in page
    assert list(result.solutions["diesel_kwh"]) == approx([8, 4, 0], abs=1e-6)


def test_lives_salvage_and_rising_prices_by_hand():
    """The turbine is renewed for 1,200 in years 2 and 4, and has half a life left in year 5."""
    turbine = {"values": [0, 2], "cost_per_unit": 1000, "life_years": 2}
    turbine |= {"replacement_fraction": 0.6, "salvage_fraction": 0.1}
    diesel = {"life_years": 1, "options": {"big": {"cost": 500, "life_years": 20}}}
    economics = {"discount_rate": 0.1, "lifetime_years": 5, "upkeep_fraction_per_year": 0.05}
    economics |= {"price_escalation_per_year": 0.5}
    run = site(choose={TURBINE: turbine, "diesel": diesel}, economics=economics)
    result = evohydro.design(run, **QUICK)
    flows, found = result.tables["cash_flows"], result.metrics
    fuel = 8760 * np.array([0, 1, 1.5, 2.25, 3.375, 5.0625])
    assert list(flows["capital"]) == [-2500, 0, 0, 0, 0, 0]
    assert list(flows["replacements"]) == approx([0, 0, -1200, 0, -1200, 0])
    assert list(flows["salvage"]) == approx([0, 0, 200, 0, 200, 700 + 375])
    assert list(flows["upkeep"]) == approx([0, *[-125] * 5])
    assert list(flows["operation"]) == approx(-fuel)
    assert list(flows["reference_cash_flow"]) == approx(-2 * fuel + [-500, *[-25] * 4, 350])
    gains = fuel + np.array([-2000, -100, -1100, -100, -1100, 600])
    assert list(flows["gain"]) == approx(gains)
    discounts = 1.1 ** -np.arange(6)
    assert found["net_present_value"] == approx(gains @ discounts)
    assert found["net_present_value"] == approx(flows["cumulative_discounted_gain"][5])
    assert found["payback_years"] == approx(2000 / 8660)
    growth = 1 + found["internal_rate_of_return_pct"] / 100
    assert gains @ growth ** -np.arange(6) == approx(0, abs=1e-6)
    cost = (fuel + np.array([2500, 125, 1125, 125, 1125, -950])) @ discounts
    assert found["present_worth"] == approx(-cost)
    assert found["cost_of_energy_per_kwh"] == approx(cost / (4 * 8760 * discounts[1:].sum()))


@pytest.mark.parametrize(
    ("gains", "rate"),
    [
        ((-100, 0, 121), 0.1),
        ((-100, 50, 0), -0.5),
        ((0, -100, 130), 0.3),
        ((-100, 160, -28), 0.4),  # and -80 %, which only the last year's cost makes
        ((-100, 230, -132), math.nan),  # both 10 and 20 %
        ((-100, 100, -100), math.nan),
        ((-100, -5, -5), math.nan),
        ((100, -60, -60), math.nan),  # a loan, for which a high rate is bad
        ((0, 5, 5), math.nan),
        ((0, 0, 0), math.nan),
    ],
)
def test_a_rate_of_return_is_given_only_where_there_is_one(gains, rate):
    assert rate_of_return(gains) == approx(rate, nan_ok=True)


def test_a_rate_of_return_parts_the_discount_rates_that_pay_from_those_that_do_not():
    rng, rates, found = np.random.default_rng(0), np.linspace(0, 2, 201), 0
    for years in rng.integers(2, 80, 100):
        gains = np.array([-rng.uniform(1, 40), *rng.uniform(0, 4, years)])
        gains[1:][rng.random(years) < 0.1] -= 15
        if not math.isnan(rate := rate_of_return(tuple(gains))):
            values = (1 + rates[:, None]) ** -np.arange(years + 1) @ gains
            assert list(values > 0) == list(rates < rate)
            found += 1
    assert found > 50


@pytest.mark.parametrize(
    ("running", "other", "years"),
    [
        ([40, 40, 40], [0, 0, 0], 2.5),
        ([80, 80, 80], [0, -100, 0], 2.5),  # a replacement undoes it
        ([20, 20, 20], [0, 0, 500], 3),  # salvage comes at the year's end
        ([20, 20, 20], [0, 0, 0], 5),
        ([20, 20, 20], [0, -30, 0], math.nan),
        ([-1, -1, -1], [0, 0, 0], math.nan),
    ],
)
def test_the_payback_of_100(running, other, years):
    gains = np.array([-100.0, *np.add(running, other)])
    assert payback_years(gains, np.array([0.0, *running])) == approx(years, nan_ok=True)


def test_the_cost_of_energy_is_for_each_kwh_served():
    front = evohydro.design(FAULTS / "cost-of-energy.yaml", **QUICK).front
    half = (1000 + 10_950 + 0.6 * 43_800) / 43_800
    assert list(front["cost_of_energy_per_kwh"]) == approx([half, (2000 + 21_900) / 87_600])


def test_building_nothing_is_recommended_if_nothing_pays(tmp_path):
    result = evohydro.design(FAULTS / "design-loses-money.yaml", out=tmp_path, **QUICK)
    assert result.objectives["capital_cost"] == result.metrics["net_present_value"] == 0
    assert "loses 53,388 or more" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("objectives", [["capital_cost"], ["capital_cost", "payback_years"]])
def test_the_best_value_and_the_reference_are_offered_whatever_the_objectives(objectives, tmp_path):
    economics = {"discount_rate": 0, "lifetime_years": 1, "reference": {TURBINE: 2, DIESEL: 4}}
    run = site(economics=economics) | {"objectives": objectives}
    result = evohydro.design(run, out=tmp_path, **QUICK)
    assert result.design_of(result.recommended) == {TURBINE: 4, DIESEL: 1}
    assert result.metrics["net_present_value"] == approx(2 * 4380 - 1600)
    assert {TURBINE: 2, DIESEL: 4} in map(result.design_of, result.front["solution"])
    assert result.plot().axes


def test_the_run_file_may_say_how_to_recommend():
    result = evohydro.design(site() | {"recommend": {"limits": ["capital_cost<=3000"]}}, **QUICK)
    assert result.design_of(result.recommended) == {TURBINE: 2, DIESEL: 4}
    assert result.tables["cash_flows"]["capital"][0] == -2500


def test_a_plant_that_does_not_earn_its_cost_is_told_apart():
    run = tarn([9, 1, 1, 9]) | {"backtest": None}
    choose = {"problem.lakes.tarn.inflow_m3s": {"values": [5], "costs": [1e9]}}
    run["design"] = {"choose": choose, "economics": {"discount_rate": 0, "lifetime_years": 1}}
    assert "building nothing is better" in evohydro.design(run, **QUICK).assumptions[-1]


def test_the_warnings_are_those_of_the_recommended_design(tmp_path):
    """A full store of 4 kWh that may end empty seems to save 2 in each 2 h."""
    store = {"capacity_kwh": 4, "initial_fraction": 1, "min_end_fraction": 0}
    store |= {"max_pump_kw": 4, "max_turbine_kw": 4, "pump_efficiency": 1, "turbine_efficiency": 1}
    built = {"problem.storage": store, "problem.hydrokinetic.water_speed_m_s": 40}
    options = {"none": {}, "built": {"cost": 10, "set": built}}
    result = evohydro.design(site(choose={"store": {"options": options}}), out=tmp_path, **QUICK)
    (warning,) = result.notes
    assert "faster than rivers run" in warning
    assert '<p class="warning">Warning: hydrokinetic' in (tmp_path / "report.html").read_text(
        "utf-8"
    )
    assert result.assumptions[-1].startswith("Warning: 8,760 of the recommended design's yearly")


def test_a_saving_in_percent_is_that_of_the_mean_litres():
    periods = [{"name": "a", "weight": 3}, {"name": "b", "set": {"problem.load_kw": 2}}]
    run = site(periods=periods, choose={TURBINE: {"values": [2], "costs": [1]}})
    assert evohydro.design(run, **QUICK).metrics["saving_against_diesel_only_pct"] == approx(
        100 * 2 / 3.5
    )


@pytest.mark.parametrize(
    ("right", "names"),
    [
        (3, "fuel_l diesel_starts end_water_value storage_change_hm3 corrected_windows sales"),
        (6, "peak_pumping_mw worst_basin_shortage_mw worst_sample_water_short_hm3"),
        (2, "least_storage_hm3 held_out_firm_power_mw worst_scenario_income"),
        (None, "yield_increase_pct lift_kwh_per_m3 wind_penetration firm_power_reliability"),
        (None, "turbine_energy_std_mwh energy_p05_mwh held_out_end_storage_hm3 level_m"),
        (None, "in_transit_at_end_hm3 in_transit_at_start_hm3 flow_m3s"),
    ],
)
def test_each_kind_of_figure_over_periods_is_right_or_left_out(right, names):
    space = DesignSpace(
        behind(evohydro.load(site(periods=[{"name": "a", "weight": 3}, {"name": "b"}])))
    )
    for name in names.split():
        assert combined(space, [{name: 2.0}, {name: 6.0}]).get(name) == right, name
        assert combined(space, [{name: 2.0}, {name: 2.0}]) == {name: 2}


@pytest.mark.parametrize("seed", range(3))
def test_the_search_climbs_to_a_best_value_that_its_objectives_shun(seed):
    choose = {key: {"values": "0:39", "cost_per_unit": 1} for key in (TURBINE, DIESEL)}
    run = site(choose=choose, most_designs=400) | {"seed": seed}
    search = DesignSearch(DesignSpace(behind(evohydro.load(run))))
    while search.ask():
        best = min(search.tried, key=lambda each: math.dist(each, (30, 25)))
        search.tell({each: ([sum(each), -each[0]], 0.0) for each in search.tried}, best)
    assert math.dist(best, (30, 25)) <= 1


def test_periods_are_weighted_and_a_named_reference_counts():
    periods = [{"name": "a", "weight": 3}, {"name": "b", "set": {"problem.load_kw": 2}}]
    economics = {"discount_rate": 0, "lifetime_years": 1, "reference": {TURBINE: 2, DIESEL: 4}}
    front = evohydro.design(site(periods=periods, economics=economics), **QUICK).front
    assert list(front["fuel_cost"]) == approx([3.5, 1.5, 0], abs=1e-6)
    assert list(front["net_present_value"]) == approx([2000 - 2 * 4380, 0, 1.5 * 4380 - 1600])


def test_a_backtest_scores_each_design_where_the_file_has_one():
    run = tarn([9, 1, 1, 9], forecast={"problem.price_per_mwh": [1, 9, 1, 9]})
    run["design"] = {"choose": {"problem.lakes.tarn.inflow_m3s": {"values": [5], "costs": [1]}}}
    assert evohydro.design(run, **QUICK).front["net_income"][0] == approx(100, abs=0.01)


@pytest.mark.parametrize(
    ("design", "said"),
    [
        ({"choose": {"problem.diesel.power": {"values": [1], "costs": [1]}}}, "power"),
        ({"choose": {"seed": {"values": [1], "costs": [1]}}}, "no key of the problem"),
        ({"choose": {DIESEL: {"values": [1, 2], "costs": [1]}}}, "1 costs for 2 values"),
        ({"choose": {DIESEL: {"values": [1, 2]}}}, "cost_per_unit"),
        ({"choose": {DIESEL: {"values": [4], "costs": [1], "replacement_fraction": 0.5}}}, "life"),
        ({"periods": [{"name": "a", "set": {"problem.horizon.steps": 3}}]}, "another length"),
        (
            {"economics": {"discount_rate": 0, "lifetime_years": 1, "reference": {DIESEL: 1}}},
            "name a design that works",
        ),
    ],
)
def test_a_mistake_is_said_once(design, said):
    with pytest.raises(evohydro.InputError, match=said):
        evohydro.design(site(**design), **QUICK)


@pytest.mark.parametrize("seed", range(3))
def test_no_design_is_proposed_twice_even_when_few_are_left(seed):
    choose = {key: {"values": "1:7", "cost_per_unit": 1} for key in (TURBINE, DIESEL)}
    run = site(choose=choose, most_designs=48, population=6) | {"seed": seed}
    search, asked = DesignSearch(DesignSpace(behind(evohydro.load(run)))), []
    while designs := search.ask():
        asked += designs
        search.tell({each: ([sum(each), -each[0]], 0.0) for each in asked})
    assert len(asked) == len(set(asked)) == 48


@pytest.mark.long
def test_one_seed_gives_one_front_on_any_workers_and_after_a_kill(tmp_path):
    run = evohydro.load(HOUSEHOLD, {"design.most_designs": 120}).config
    (tmp_path / "run.yaml").write_text(yaml.dump(run))
    alone = evohydro.design(tmp_path / "run.yaml", workers=1)
    resumed = killed_then_resumed(["design", tmp_path / "run.yaml"], tmp_path / "out", 1)
    for other in (evohydro.design(tmp_path / "run.yaml", workers=2), resumed):
        pd.testing.assert_frame_equal(other.front, alone.front, check_dtype=False)
        assert list(other.designs[TURBINE]) == list(alone.designs[TURBINE])


@pytest.mark.long
def test_a_tenth_of_the_households_designs_gives_its_front():
    result = evohydro.design(HOUSEHOLD, seed=11)
    assert len(result.designs) <= 460
    assert hypervolume_pct(result.front) >= 99.5


def test_a_metric_may_be_an_objective_of_designs(tmp_path):
    """Each kW of river takes 2 kWh from the diesel, up to the load's 4 kW."""
    run = site() | {"objectives": ["capital_cost", "min:diesel_kwh"]}
    evohydro.design(run, generations=10, workers=1, out=tmp_path)
    front = evohydro.read(tmp_path).front
    assert list(front[TURBINE]) == [0, 2, 4]
    assert list(front["diesel_kwh"]) == approx([8, 4, 0], abs=1e-6)
