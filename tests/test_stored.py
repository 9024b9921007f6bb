"""Folders that earlier formats wrote, less the files for people. Every release must open them."""

import json
import shutil

import pandas as pd
import pytest

import evohydro
from evohydro.outputs.wording import RESCORED
from tests.conftest import ROOT

STORED = ROOT / "tests" / "data" / "v1"


@pytest.mark.parametrize(
    "run",
    [
        *(f"v1/{name}" for name in ("cascade", "pumpback", "microgrid", "waterway")),
        *(f"v2/{name}" for name in ("basin", "pumpback", "microgrid", "waterway")),
        "v2/cascade-scenarios",
    ],
)
def test_a_stored_run_opens_whole_and_goes_on(run, tmp_path):
    folder = shutil.copytree(STORED.parent / run, tmp_path / "run")
    summary = json.loads((folder / "summary.json").read_text())
    front = pd.read_csv(folder / "front.csv", index_col="solution")
    assert evohydro.read(folder).objectives == summary["objectives"]
    for solution, row in front.iterrows():
        played = evohydro.simulate(folder, evohydro.pick(folder, solution=solution).schedule)
        assert played.feasible
        assert played.objectives == pytest.approx(row.to_dict(), abs=1e-6)
    assert summary["name"] in evohydro.report(folder).read_text()

    history = pd.read_csv(folder / "history.csv")
    longer = evohydro.resume(folder, generations=summary["generations"] + 1).history
    assert len(longer) == len(history) + 1
    pd.testing.assert_frame_equal(longer[list(history)][:-1], history, check_dtype=False)


def test_a_version_1_basin_opens_as_it_was_and_goes_on_without_spilling_to_even_out(tmp_path):
    folder = stored("basin", tmp_path)
    summary = json.loads((folder / "summary.json").read_text())
    before, choice = evohydro.read(folder), evohydro.pick(folder)
    assert before.objectives == summary["objectives"]
    assert not choice.violations
    assert choice.schedule["upper.spill_m3s"][0] == pytest.approx(124.35, abs=0.01)
    assert "Every limit holds" in evohydro.report(folder).read_text()

    played = evohydro.simulate(folder, choice.schedule)
    assert played.objectives == pytest.approx(before.objectives)
    assert list(played.schedule["lower.target_mw"]) == list(choice.schedule["lower.target_mw"])
    assert played.schedule["upper.spill_m3s"].max() == pytest.approx(0, abs=1e-9)

    history = pd.read_csv(folder / "history.csv")
    after = evohydro.resume(folder, generations=30)
    assert after.feasible
    assert after.notes == [RESCORED]
    kept = after.history[list(history)][: len(history)]
    pd.testing.assert_frame_equal(kept, history, check_dtype=False)
    assert evohydro.read(folder).objectives == after.objectives


def test_a_version_1_sweep_that_was_interrupted_finishes(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    before = evohydro.read(folder)
    assert before.counts == {"ok": 1, "not run": 1}
    after = evohydro.resume(folder)
    assert after.counts == {"ok": 2}
    assert after.table["net_income"][0] == pytest.approx(before.table["net_income"][0])


def stored(name, tmp_path, version="v1"):
    return shutil.copytree(STORED.parent / version / name, tmp_path / name)


def test_a_front_that_sold_the_end_tolerance_replays_and_its_report_says_so(tmp_path):
    folder = stored("cascade-tolerance", tmp_path)
    for solution, row in pd.read_csv(folder / "front.csv", index_col="solution").iterrows():
        choice = evohydro.pick(folder, solution=solution)
        played = evohydro.simulate(folder, choice.schedule)
        assert played.feasible
        assert not choice.violations
        assert played.objectives == pytest.approx(row.to_dict(), abs=1e-6)
        sold_hm3 = (105 - choice.schedule["upper.level_m"].iloc[-1]) * 50  # it holds 50 hm3 a metre
        assert played.metrics["end_tolerance_used_hm3"] == pytest.approx(max(sold_hm3, 0), abs=1e-6)
    page = evohydro.report(folder).read_text("utf-8")
    assert "gave this schedule 0.05 hm³ of water" in page
    assert "Every limit holds" in page


@pytest.mark.parametrize("generations", [None, 3])
@pytest.mark.parametrize("name", ["cascade-tolerance", "cascade-seeds"])
def test_free_water_does_not_survive_resuming(name, generations, tmp_path):
    folder = stored(name, tmp_path)
    before = evohydro.read(folder)
    after = evohydro.resume(folder, generations=generations)
    assert after.notes == [RESCORED]
    for solution in after.front["solution"]:
        assert after.schedule_of(solution)["upper.level_m"].iloc[-1] >= 105 - 1e-8
        assert not after.violations_of(solution)
    best, bound = after.front["net_income"].max(), after.bounds["net_income"].value
    # The 0.05 hm3 made 6.7 MWh, and no price is under 20.
    assert best <= bound < before.bounds["net_income"].value - 6.7 * 20
    assert (after.history["net_income.gap"] >= 0).all()
    if name == "cascade-seeds":
        assert list(after.repeats) == list(before.repeats)
        assert after.repeats["net_income"].max() == best
    assert evohydro.resume(folder, generations=4).notes == []


def test_a_unit_that_idled_is_picked_as_it_was_and_repaired_on_resuming(tmp_path):
    folder = stored("cascade-idle", tmp_path)
    before, choice = evohydro.read(folder), evohydro.pick(folder)
    assert before.feasible
    assert choice.schedule["upper.turbine_flow_m3s"][5:8].tolist() == pytest.approx([1e-4] * 3)
    assert choice.violations
    played = evohydro.simulate(folder, choice.schedule)
    assert played.objectives == pytest.approx(before.objectives)
    assert played.violations == choice.violations
    assert "passed the audit when it was written" in evohydro.report(folder).read_text()

    after = evohydro.resume(folder)
    assert after.feasible
    running = after.schedule[after.schedule["upper.generating_units"] > 0]
    assert running["upper.turbine_flow_m3s"].min() >= 0.05 * 10 - 1e-9
    assert after.objectives["net_income"] <= after.bound.value < before.objectives["net_income"]


def test_a_sweep_names_the_points_of_another_release_until_a_new_budget_rescores_them(tmp_path):
    folder = stored("sweep", tmp_path)
    for _ in range(2):
        (note,) = evohydro.resume(folder).notes
        assert "Another release finished point 1" in note
    assert evohydro.resume(folder, generations=3).notes == [RESCORED]
    for point in ("1", "2"):
        assert evohydro.read(folder / "points" / point).schedule["upper.level_m"][11] >= 105 - 1e-8
    assert evohydro.resume(folder).notes == []


def assert_holds(found, written):
    """A later release may add columns. A CSV file has no types, so only numbers are compared."""
    numbers = written.select_dtypes("number")
    pd.testing.assert_frame_equal(found[list(numbers)].astype(float), numbers.astype(float))


def opened_whole(folder):
    """Each solution is picked with the figures that it was stored with, and is reported on."""
    summary = json.loads((folder / "summary.json").read_text())
    front, result = pd.read_csv(folder / "front.csv"), evohydro.read(folder)
    assert result.objectives == summary["objectives"]
    assert_holds(result.front, front)
    assert_holds(result.schedule, pd.read_csv(folder / "schedule.csv"))
    for row in front.to_dict("records"):
        choice = evohydro.pick(folder, solution=row["solution"])
        assert not choice.violations
        assert len(choice.schedule) == len(result.schedule)
        for name in summary["objectives"]:
            assert choice.objectives[name] == pytest.approx(row[name])
    assert summary["name"] in evohydro.report(folder).read_text()
    return result


@pytest.mark.parametrize("name", ["cascade-junction", "cascade-water-value", "cascade-seeds"])
def test_a_format_2_cascade_opens_as_it_was_and_goes_on_by_todays_rules(name, tmp_path):
    folder = stored(name, tmp_path, "v2")
    before = opened_whole(folder)
    after = evohydro.resume(folder, generations=3, workers=1)
    assert after.history["generation"].max() == 3
    kept = after.history[after.history["generation"] < 3].reset_index(drop=True)
    assert_holds(kept, before.history.drop(columns=["bound", "gap"], errors="ignore"))
    for row in after.front.to_dict("records"):
        played = evohydro.simulate(folder, after.schedule_of(row.pop("solution")))
        assert played.feasible
        assert played.objectives == pytest.approx(row, abs=1e-6)
    if name == "cascade-seeds":
        assert list(after.repeats["seed"]) == list(before.repeats["seed"]) == [1, 2]


def test_water_valued_at_the_gross_head_is_noted_and_valued_anew_on_resuming(tmp_path):
    def value_per_hm3(result):
        return result.metrics["end_water_value"] / result.metrics["storage_change_hm3"]

    folder, per_m = stored("cascade-water-value", tmp_path, "v2"), 55 * 0.9 * 9.81 / 3.6
    before = evohydro.read(folder)
    assert value_per_hm3(before) == pytest.approx(55 * per_m)
    assert "ignores losses of head" in before.notes[-1]
    assert "ignores losses of head" in evohydro.report(folder).read_text()
    evohydro.resume(folder, workers=1)
    after = opened_whole(folder)
    assert value_per_hm3(after) == pytest.approx((55 - 2 - 0.004 * 30**2) * per_m)
    assert after.notes == [RESCORED]


@pytest.mark.parametrize(
    ("name", "counts"), [("sweep", {"ok": 2}), ("sweep-interrupted", {"ok": 4, "not run": 1})]
)
def test_a_format_2_sweep_opens_and_finishes(name, counts, tmp_path):
    folder = stored(name, tmp_path, "v2")
    before = evohydro.read(folder)
    assert before.counts == counts
    assert opened_whole(folder / "points" / "2").objectives["net_income"] == pytest.approx(
        before.table["net_income"][1]
    )
    after = evohydro.resume(folder, workers=1)
    assert after.counts == {"ok": sum(counts.values())}
    assert_holds(after.table[: counts["ok"]], before.table[["net_income"]][: counts["ok"]])
    assert after.table["net_income"].is_monotonic_increasing  # with the inflow
    assert "Small plant" in evohydro.report(folder).read_text()


@pytest.mark.parametrize(("name", "done"), [("backtest", 4), ("backtest-interrupted", 2)])
def test_a_format_2_backtest_keeps_what_was_carried_out(name, done, tmp_path):
    whole = opened_whole(stored("backtest", tmp_path / "whole", "v2"))
    folder = stored(name, tmp_path, "v2")
    after = evohydro.resume(folder, workers=1)
    assert after.feasible
    assert len(after.tables["windows"]) == 4
    steps = 3 * done
    assert_holds(after.schedule[:steps], whole.schedule[["upper.turbine_flow_m3s"]][:steps])
    assert evohydro.read(folder).objectives == after.objectives


@pytest.mark.parametrize(
    ("name", "finished"),
    [("design", "design"), ("design-interrupted", "design"), ("design-periods", "design-periods")],
)
def test_a_format_2_design_search_opens_and_finishes(name, finished, tmp_path):
    whole = opened_whole(stored(finished, tmp_path / "whole", "v2"))
    folder = stored(name, tmp_path, "v2")
    after = evohydro.resume(folder, workers=1)
    assert after.feasible
    assert_holds(after.front, whole.front[["capital_cost", "fuel_cost", "net_present_value"]])
    assert evohydro.pick(folder, solution=2).design == whole.design_of(2)
    assert "net present value" in evohydro.report(folder).read_text().lower()
