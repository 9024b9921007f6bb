import json
import shutil

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.cli.options import varied
from evohydro.inputs import yaml
from evohydro.models.charts import Map
from evohydro.studies.face import behind
from evohydro.studies.sweep.spec import SweepSpec
from tests.plants import command, small_plant

INFLOW, LEVEL = "problem.lakes.upper.inflow_m3s", "problem.lakes.upper.initial_level_m"
PRICE_FILE = "problem.price_per_mwh.file"


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("1,2,5", [1, 2, 5]),
        ("[1, 2]", [1, 2]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("10:4:3", [10, 7, 4]),
        ("-1..1,7", [-1, 0, 1, 7]),
        ("1:4:2", [1, 3]),
        ("06:00,true,a b.csv", ["06:00", True, "a b.csv"]),
        ("[t1,t2],[p1]", [["t1", "t2"], ["p1"]]),
    ],
)
def test_values_are_lists_or_ranges(typed, values):
    assert SweepSpec(vary=varied([f"key={typed}"])).vary == {"key": values}


def test_each_row_is_the_run_at_its_point():
    grid = {INFLOW: [6, 9], "seed": "1:2"}
    table = evohydro.sweep(small_plant(), grid, generations=2).table
    assert table[list(grid)].to_numpy().tolist() == [[6, 1], [6, 2], [9, 1], [9, 2]]
    alone = evohydro.run(small_plant(), overrides={INFLOW: 9}, seed=2, generations=2)
    assert table["net_income"][3] == alone.objectives["net_income"]


def test_a_simulated_grid_agrees_with_a_hand_calculation_and_is_mapped():
    found = evohydro.sweep(small_plant(), {INFLOW: [5, 8], LEVEL: "103:107:2"}, simulate=True)
    table = found.table
    power_mw = 9.81e-3 * 0.9 * table[INFLOW] * (table[LEVEL] - 50)
    assert table["net_energy_mwh"].to_numpy() == pytest.approx(24 * power_mw, rel=1e-3)
    contours, lines = behind(found).charts()
    assert isinstance(contours, Map)
    assert contours.values[2, 0] == table.set_index([INFLOW, LEVEL])["net_income"][5, 107]
    assert np.array_equal(lines.panels[0].traces[1].values, contours.values[1])


def test_failed_points_are_marked_and_the_rest_go_on(tmp_path):
    (tmp_path / "plant.yaml").write_text(yaml.dump(small_plant(min_release_m3s=7)))
    grid = "--vary", f"{INFLOW}=1,8", "--vary", f"{LEVEL}=200,105"
    done = command("sweep", "plant.yaml", *grid, "--generations=2", "--out=out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(tmp_path / "out" / "sweep.csv")
    assert list(table["status"]) == ["error", "infeasible", "error", "ok"]
    assert "200" in table["message"][0]
    summary = json.loads((tmp_path / "out/points/4/summary.json").read_text())
    assert summary["objectives"]["net_income"] == pytest.approx(table["net_income"][3])


def test_a_sweep_over_files_repeats_from_its_folder_alone(tmp_path):
    source = tmp_path / "source"
    for name, price in (("a", 10), ("b", 30)):
        (source / name).mkdir(parents=True)
        (source / name / "prices.csv").write_text("price\n" + f"{price}\n" * 12)
        plant = small_plant() | {"price_per_mwh": {"file": "prices.csv"}}
        (source / name / "plant.yaml").write_text(yaml.dump(plant))
    grids = {
        "data": {PRICE_FILE: ["a/prices.csv", "b/prices.csv", "absent.csv"]},
        "problems": {"problem": ["a/plant.yaml", "b/plant.yaml", "absent.yaml"]},
    }
    for name, vary in grids.items():
        run = {"problem": "a/plant.yaml", "sweep": {"vary": vary, "simulate": True}}
        (source / "run.yaml").write_text(yaml.dump(run))
        evohydro.sweep(source / "run.yaml", out=tmp_path / name)
    shutil.rmtree(source)
    for name in grids:
        table = evohydro.sweep(tmp_path / name).table
        assert list(table["status"]) == ["ok", "ok", "error"]
        assert table["net_income"][1] == pytest.approx(3 * table["net_income"][0])


def test_cases_fix_a_key_and_give_a_gain():
    cases = {"low": {LEVEL: 103}, "high": {LEVEL: 107}, "one": {INFLOW: 5}}
    sweep = {"vary": {INFLOW: [5, 8]}, "cases": cases, "gain": {"of": "high", "over": "low"}}
    run = {"problem": small_plant(), "objectives": "net_energy_mwh", "sweep": sweep}
    table = evohydro.sweep(run, simulate=True).table
    assert list(table["case"]) == ["low", "low", "high", "high", "one"]
    gain_mwh = [np.nan, np.nan, *(9.81e-3 * 0.9 * flow * 4 * 24 for flow in (5, 8)), np.nan]
    assert list(table["gain_in_net_energy_mwh"]) == pytest.approx(gain_mwh, rel=1e-2, nan_ok=True)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "no key is varied"),
        ({"problem.lakes.upper.inflow": [1, 2]}, "did you mean 'inflow_m3s'"),
        ({"seed": "1:5:0"}, "the step of 1:5:0 is 0"),
        ({"seed": "0:1e12"}, "over 100,000 values"),
        ({"seed": "1:1000", INFLOW: "1:1000"}, "1,000,000 points"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_is_written(vary, words, tmp_path):
    with pytest.raises(evohydro.InputError, match=words):
        evohydro.sweep(small_plant(), vary, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.long
def test_the_galceag_maps_mark_the_points_with_too_little_head(reference):
    table = evohydro.sweep("galceag-maps").table
    table.columns = ["point", "scenario", "upper_level_m", "lower_level_m", *table.columns[4:]]
    assert len(table) == 903
    normal = table[table["scenario"] == "normal"]
    too_low = normal["upper_level_m"] - normal["lower_level_m"] < 465
    assert too_low.sum() == 55
    assert list(normal["status"]) == list(np.where(too_low, "no solution", "ok"))
    # The levels move little in the hour, so its energy is near the first instant's power.
    both = pd.read_csv(reference / "galceag-snapshots.csv").merge(table)
    assert list(both["net_energy_mwh"]) == pytest.approx(list(both["net_power_mw"]), abs=0.6)
    peak = table.loc[table["gain_in_net_energy_mwh"][table["lower_level_m"] == 770].idxmax()]
    assert peak["upper_level_m"] == pytest.approx(1242, abs=1)
    assert peak["gain_in_net_energy_mwh"] == pytest.approx(1.8, abs=0.05)
