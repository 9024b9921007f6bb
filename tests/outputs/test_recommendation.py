"""A front recommends by the model's bottom line, and every solution carries its metrics."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from markupsafe import escape

import evohydro
from evohydro.models.contract import BottomLine, Objective
from evohydro.outputs import wording
from evohydro.outputs.choose import rank, real_terms, real_tiers
from evohydro.studies.face import behind
from tests.conftest import ROOT
from tests.plants import command, small_plant

DRY = ROOT / "tests/data/cases/pangani-dry.yaml"
INCOME, STARTS = Objective("income", "max", "", ""), Objective("starts", "min", "", "")
SPILL = Objective("spill", "min", "", "")
# Scaled, the sums over income and starts are 1, 0.6, 0.85, 1; solution 5 has only the least spill.
TABLE = pd.DataFrame(
    {"income": [100, 90, 40, 0, 89], "starts": [8, 4, 2, 0, 4], "spill": [9, 9, 9, 9, 0]}
)


@pytest.mark.parametrize(
    ("counts", "plain", "solution"),
    [
        (("spill", "starts"), np.nan, 1),  # all is priced, so the most income
        (("spill",), np.nan, 2),  # the knee is 5, but 2 earns more on as many starts
        (("spill",), 95, 1),  # the plain rule earns more than 2
        (("spill",), 200, 1),  # all lose, and this the least
        ((), np.nan, 5),
    ],
)
def test_real_terms_by_hand(counts, plain, solution):
    objectives = [INCOME, STARTS, SPILL]
    tiers = real_tiers(TABLE, real_terms(objectives, BottomLine(INCOME, counts)), plain)
    assert rank(TABLE, objectives, tiers=tiers).solutions == [solution]


def test_a_bottom_line_that_counts_no_objective_does_not_choose():
    assert real_terms([STARTS, SPILL], BottomLine(INCOME)) == []


@pytest.mark.parametrize("seed", range(20))
def test_nothing_beats_the_recommendation_in_real_terms(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.integers(9, size=(12, 3)), columns=TABLE.columns, dtype=float)
    plain, objectives = rng.choice(table["income"]), [INCOME, STARTS, SPILL]
    tiers = real_tiers(table, real_terms(objectives, BottomLine(INCOME, ("spill",))), plain)
    income, starts, _ = table.iloc[rank(table, objectives, tiers=tiers).order[0]]
    assert income >= plain
    rivals = table[(table["income"] >= income) & (table["starts"] <= starts)]
    assert (rivals[["income", "starts"]] == [income, starts]).all(axis=None)


def test_a_figure_that_a_solution_lacks_is_its_worst_and_outside_any_limit():
    table = TABLE.assign(rate=[np.nan, 3, 2, 1, 4])
    assert rank(table, [INCOME], {"max:rate": 1}).solutions == [5]
    assert rank(table, [INCOME], limits=["rate<=3"]).solutions == [2]


@pytest.fixture(scope="module")
def dry(tmp_path_factory):
    out = tmp_path_factory.mktemp("dry")
    return evohydro.run(DRY, generations=30, out=out, overrides={"bound": False})


def test_the_dry_day_imports_no_more_than_it_needs(dry):
    assert dry.objectives["grid_energy_mwh"] == pytest.approx(63.35, abs=0.01)
    assert dry.metrics["energy_gained_mwh"] == dry.solutions["energy_gained_mwh"].max()
    plain = evohydro.simulate(DRY).metrics["energy_gained_mwh"]
    sentence = f"It gains {dry.metrics['energy_gained_mwh'] - plain:.2f} MWh over"
    assert sentence in (dry.folder / "report.html").read_text()
    line = json.loads((dry.folder / "summary.json").read_text())["bottom_line"]
    assert line == {
        "name": "energy_gained_mwh",
        "value": dry.metrics[line["name"]],
        "baseline": plain,
    }


def test_each_row_has_what_its_schedule_gives_when_played(dry):
    stored = evohydro.read(dry.folder).solutions
    pd.testing.assert_frame_equal(stored, dry.solutions)
    for row in stored.iloc[::20].to_dict("records"):
        played = evohydro.simulate(DRY, dry.schedule_of(row.pop("solution")))
        assert row == pytest.approx(played.objectives | played.metrics, abs=1e-6)


def test_an_older_folder_gets_its_metrics_and_is_told_of_the_better_choice(tmp_path):
    older = evohydro.read(shutil.copytree(ROOT / "tests/data/v1/pumpback", tmp_path / "run"))
    best = older.solutions.set_index("solution")["energy_gained_mwh"].idxmax()
    assert evohydro.pick(older, limits="pump_starts<=99").solution == best
    other = replace(older, recommended=1 + (best == 1))
    assert evohydro.pick(other).solution == other.recommended
    assert f"Today it would be solution {best}" in wording.choice(behind(other))


def test_pick_takes_metrics(dry, tmp_path):
    table = dry.solutions.set_index("solution")
    assert evohydro.pick(dry, weights={"net_energy_mwh": 1}).metrics["net_energy_mwh"] == (
        pytest.approx(table["net_energy_mwh"].max())
    )
    most = evohydro.pick(dry, weights={"max:turbined_hm3": 1}).metrics["turbined_hm3"]
    assert most == pytest.approx(table["turbined_hm3"].max())
    with pytest.raises(evohydro.InputError, match="write max:turbine_energy_mwh or min:"):
        evohydro.pick(dry, weights={"turbine_energy_mwh": 1})

    limit = table["turbined_hm3"].quantile(0.9)
    best = table[table["turbined_hm3"] >= limit]["energy_gained_mwh"].idxmax()
    words = "--limit", f"turbined_hm3>={limit}", "--out", "mine.csv"
    done = command("pick", dry.folder, *words, cwd=tmp_path)
    assert f"solution {best} is in mine.csv" in done.stdout
    assert "It loses" in done.stdout


@pytest.mark.parametrize(
    "rule",
    [
        {"knee": True},
        {"weights": {"grid_energy_mwh": 1, "max:turbined_hm3": 3}},
        {"limits": ["grid_energy_mwh>=80"]},
    ],
)
def test_a_run_file_recommends_as_pick_chooses(rule, dry, tmp_path):
    overrides = {"bound": False, "recommend": rule}
    ruled = evohydro.run(DRY, generations=30, overrides=overrides, out=tmp_path)
    assert ruled.recommended == evohydro.pick(dry, **rule).solution != dry.recommended
    assert "is recommended" in wording.choice(behind(evohydro.read(tmp_path)))
    assert "It loses" in wording.gain(behind(ruled))


def test_limits_that_nothing_meets_are_said():
    result = evohydro.run(small_plant(), generations=1, overrides={"recommend.limits": "sales<1"})
    assert wording.choice(behind(result)) == "No solution meets the run file's limits, sales<1."


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"recommend": {"limits": ["sale<=4"]}}, "recommend.limits: .*did you mean 'sales'"),
        ({"recommend": {"limits": ["sales"]}}, "expected a limit"),
        ({"recommend": {"weights": {"turbined_hm3": 1}}}, "write max:turbined_hm3 or"),
        ({"recommend": {"weights": {"sales": 1}, "knee": True}}, "means equal weights"),
        ({"objectives": ["turbined_hm3"]}, "write max:turbined_hm3 or"),
        ({"objectives": ["max:turbine_hm3"]}, "did you mean 'turbined_hm3'"),
        ({"objectives": 0}, "'0' is not an objective"),
        ({"objectives": ["min:capital_cost"]}, "write capital_cost"),
        ({"objectives": ["min:net_income"]}, "write net_income"),
        ({"objectives": ["sales", "min:sales"]}, "repeats a name"),
    ],
)
def test_a_slip_is_found_before_the_search(settings, words):
    with pytest.raises(evohydro.InputError, match=words):
        evohydro.load({"problem": small_plant(), **settings})


def test_a_metric_is_an_objective_like_any_other(tmp_path):
    run = {"problem": small_plant(), "objectives": ["net_income", "min:turbined_hm3"]}
    result = evohydro.run(run, generations=3, out=tmp_path, overrides={"algorithm.population": 12})
    front = result.front
    assert len(front) > 2
    assert front["turbined_hm3"].is_monotonic_decreasing
    for solution, _, turbined_hm3 in front.itertuples(index=False):
        flow_m3s = evohydro.read(tmp_path).schedule_of(solution)["upper.turbine_flow_m3s"]
        assert turbined_hm3 == pytest.approx(flow_m3s.sum() * 7200 / 1e6)
    assert list(result.bounds) == ["net_income"]
    assert evohydro.resume(tmp_path, generations=4).feasible


def test_evolution_alone_finds_the_best_of_a_metric():
    """The load is fixed, so the most net energy takes the least from the grid."""
    result = evohydro.run({"problem": str(DRY), "objectives": "net_energy_mwh"}, generations=40)
    exact = pd.read_csv(ROOT / "tests/data/reference/pangani-dry-front.csv")["grid_energy_mwh"]
    assert result.metrics["grid_energy_mwh"] == pytest.approx(exact.min(), abs=0.01)


def dam_with_a_dry_spell_held_out():
    dam = {
        "name": "dam",
        "inflow_m3s": 100,
        "reservoir": {"capacity_hm3": 100, "initial_volume_hm3": 50},
        "plant": {"capacity_mw": 200, "energy_kwh_per_m3": 0.25},
    }
    return {
        "model": "basin",
        "horizon": {"start": "2024-01-01", "step": "1d", "steps": 30},
        "sites": [dam],
        "scenarios": [{"name": "dry", "set": {"sites.dam.inflow_m3s": 20}, "held_out": True}],
    }


def test_a_limit_that_breaks_on_held_out_data_heads_the_page(tmp_path):
    result = evohydro.run(dam_with_a_dry_spell_held_out(), generations=3, out=tmp_path)
    assert result.feasible
    opening = (tmp_path / "report.html").read_text().partition('class="cards"')[0]
    assert "Every limit holds" not in opening
    assert "✗ The policy breaks a limit in 1 held-out scenario" in opening
    unseen = wording.number(result.metrics["held_out_firm_power_mw"])
    assert f"it has firm power {unseen} MW" in opening


def test_choosing_by_held_out_data_is_said_to_spoil_the_test():
    run = {"problem": dam_with_a_dry_spell_held_out(), "objectives": "held_out_firm_power_mw"}
    assert "no longer a fair test" in evohydro.load(run).warnings[-1]


def test_the_page_lists_and_compares_every_metric(dry, opened):
    page = opened(dry.folder)
    assert "It gains" in page.inner_text("#advice")
    titles = [wording.axis(each) for each in wording.totals(behind(dry).model, dry.metrics)]
    assert set(titles) < set(page.locator("#solutions thead th").all_inner_texts())
    page.check("#compare-1")
    page.check("#compare-2")
    assert set(titles) < set(page.locator("#side-by-side th").all_inner_texts())
    page.fill("[data-objective=grid_energy_mwh] [data-side=low]", "80")
    picked = evohydro.pick(dry, limits="grid_energy_mwh>=80").solution
    assert page.get_attribute("#recommendation", "data-solution") == str(picked)
    assert "It loses" in page.inner_text("#recommendation")


def test_a_warning_is_on_the_first_screen_and_stays_there(tmp_path):
    done = command(
        "run", ROOT / "tests/data/faults/water-runs-uphill.yaml", "--out", "run", cwd=tmp_path
    )
    warning = evohydro.load(tmp_path / "run").warnings[0]
    assert f"Warning: {warning}" in done.stdout
    written = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert str(escape(warning)) in written.partition('class="cards"')[0]
    assert evohydro.report(tmp_path / "run").read_text(encoding="utf-8") == written
