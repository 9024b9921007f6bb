"""A user's files survive, and a folder is one run, whole."""

import errno
import os
import re
import shutil
from pathlib import Path

import pytest

import evohydro
from evohydro.inputs import yaml
from tests.plants import quick_run, small_plant
from tests.test_stored import STORED


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def priced(path, first=10):
    """A problem that reads its prices from `path`, which is written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("price\n" + "\n".join(str(first + hour) for hour in range(12)))
    return small_plant() | {"price_per_mwh": {"file": str(path), "column": "price"}}


@pytest.fixture
def hold(monkeypatch):
    """As Windows holds an open file: it can be read, but not moved, replaced or removed."""
    replace, unlink, refusals = Path.replace, Path.unlink, {}

    def guard(*paths):
        for name in (Path(path).name for path in paths):
            if refusals.get(name):
                refusals[name] -= 1
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    monkeypatch.setattr(Path, "replace", lambda path, to: guard(path, to) or replace(path, to))
    monkeypatch.setattr(Path, "unlink", lambda path, **k: guard(path) or unlink(path, **k))
    monkeypatch.setattr("evohydro.outputs.files.time.sleep", lambda _: None)

    def held(name, times=1000):
        refusals[name] = times
        return refusals

    return held


@pytest.mark.parametrize("has_manifest", [True, False], ids=["now", "as 0.1.0 left it"])
def test_originals_in_inputs_outlive_every_run(has_manifest, tmp_path):
    problems = [priced(tmp_path / f"inputs/{year}.csv", year) for year in (2023, 2024)]
    mine = contents(tmp_path)
    for problem in (*problems, small_plant()):
        evohydro.simulate(problem, out=tmp_path, overwrite=True)
        assert mine.items() <= contents(tmp_path).items()
        assert evohydro.simulate(tmp_path).objectives == evohydro.read(tmp_path).objectives
        if not has_manifest:
            (tmp_path / "evohydro-files.json").unlink()
            summary = tmp_path / "summary.json"
            listed = '"files": ["inputs/2023.csv", "inputs/2024.csv",'
            summary.write_text(summary.read_text().replace('"files": [', listed))


def test_a_copy_of_an_input_goes_with_its_run_unless_it_was_edited(tmp_path):
    out = tmp_path / "out"
    for name in ("a", "b"):
        evohydro.simulate(priced(tmp_path / f"{name}.csv"), out=out, overwrite=True)
    assert [path.name for path in out.glob("inputs/*")] == ["b.csv"]
    (out / "inputs/b.csv").write_text("an evening's work")
    evohydro.simulate(small_plant(), out=out, overwrite=True)
    assert (out / "inputs/b.csv").read_text() == "an evening's work"


@pytest.mark.parametrize(
    "name",
    ["config.yaml", "history.csv", "summary.json", "checkpoint.npz", "report.html", "inputs/p.csv"],
)
def test_a_file_of_the_users_is_named_and_spared_before_the_search(name, tmp_path):
    out, problem = tmp_path / "out", priced(tmp_path / "p.csv")
    (out / name).parent.mkdir(parents=True)
    (out / name).write_text("mine")
    with pytest.raises(evohydro.InputError, match=re.escape(f"{out / name} is your own file")):
        evohydro.run(problem, out=out, overwrite=True, progress=pytest.fail)
    assert contents(out) == {out / name: b"mine"}


def test_tables_points_and_a_bare_config_are_spared_too(tmp_path):
    (tmp_path / "points/1").mkdir(parents=True)
    for name in ("policy.csv", "points/1/front.csv", ".download.part"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(evohydro.InputError, match=r"policy\.csv is your own"):
        evohydro.simulate(STORED / "basin", out=tmp_path, overwrite=True)
    with pytest.raises(evohydro.InputError, match=r"front\.csv is your own"):
        evohydro.sweep(small_plant(), {"seed": [1]}, out=tmp_path, overwrite=True)
    assert contents(tmp_path) == before

    (tmp_path / "config.yaml").write_text("# my notes\n" + yaml.dump(quick_run("ga")))
    before = contents(tmp_path)
    with pytest.raises(evohydro.InputError, match="holds no run"):
        evohydro.resume(tmp_path, generations=2)
    assert contents(tmp_path) == before


def test_a_file_that_appears_during_the_search_is_spared_and_the_search_kept(tmp_path):
    mine = tmp_path / "front.csv"
    with pytest.raises(evohydro.InputError, match=r"front\.csv is your own"):
        evohydro.run(quick_run("ga"), generations=2, out=tmp_path, progress=lambda _: mine.touch())
    assert mine.read_bytes() == b""
    mine.unlink()
    assert len(evohydro.resume(tmp_path).history) == 2


@pytest.mark.parametrize("stored", ["cascade", "basin", "sweep"])
def test_a_folder_of_the_first_release_is_replaced_whole(stored, tmp_path):
    old = shutil.copytree(STORED / stored, tmp_path / "old")
    evohydro.simulate(small_plant(), out=old, overwrite=True)
    evohydro.simulate(small_plant(), out=tmp_path / "new")
    assert sorted(p.name for p in old.rglob("*")) == sorted(p.name for p in tmp_path.glob("new/*"))


def test_a_run_that_died_before_its_first_checkpoint_can_be_replaced(tmp_path, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(type(evohydro.load(small_plant()).model), "sample", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            evohydro.run(quick_run("auto"), out=tmp_path)
    assert evohydro.simulate(small_plant(), out=tmp_path, overwrite=True).folder == tmp_path


@pytest.mark.parametrize("name", ["results.xlsx", "summary.json", "config.yaml", "p.csv"])
def test_a_held_file_leaves_the_old_run_as_it_was(name, hold, tmp_path):
    out = tmp_path / "out"
    evohydro.run(priced(tmp_path / "p.csv"), generations=1, out=out)
    before = contents(out)
    hold(name)
    with pytest.raises(evohydro.InputError, match=f"{name} cannot be written.*close it"):
        evohydro.simulate(priced(tmp_path / "p.csv", 20), out=out, overwrite=True)
    assert contents(out) == before


def test_a_held_workbook_leaves_the_old_results_until_a_second_resume(hold, tmp_path):
    def results():
        found = contents(tmp_path)
        return {path: found[path] for path in found if not path.name.startswith(("check", "conf"))}

    evohydro.run(quick_run("nsga2"), generations=2, out=tmp_path)
    before = results()
    hold("results.xlsx")
    with pytest.raises(evohydro.InputError, match=r"results\.xlsx cannot be written"):
        evohydro.resume(tmp_path, generations=6)
    manifest = tmp_path / "evohydro-files.json"
    assert results() | {manifest: b""} == before | {manifest: b""}
    hold("results.xlsx", 0)
    assert evohydro.resume(tmp_path).front.equals(
        evohydro.run(quick_run("nsga2"), generations=6).front
    )
    (tmp_path / "summary.json").write_bytes(before[tmp_path / "summary.json"])
    with pytest.raises(evohydro.InputError, match="is missing or damaged"):
        evohydro.read(tmp_path)


def test_a_checkpoint_that_is_held_for_a_moment_is_saved(hold, tmp_path):
    refusals = hold("checkpoint.npz", 3)
    evohydro.run(quick_run("ga"), generations=2, out=tmp_path)
    assert refusals == {"checkpoint.npz": 0}
    assert len(evohydro.resume(tmp_path, generations=3).history) == 3


def test_a_checkpoint_that_cannot_be_opened_is_not_taken_for_damaged(hold, monkeypatch, tmp_path):
    evohydro.run(quick_run("ga"), generations=2, out=tmp_path)
    before, opened, refusals = contents(tmp_path), Path.open, [1000]

    def refusing(path, *rest, **more):
        if path.name == "checkpoint.npz" and refusals[0]:
            refusals[0] -= 1
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return opened(path, *rest, **more)

    monkeypatch.setattr(Path, "open", refusing)
    with pytest.raises(evohydro.InputError, match=r"checkpoint\.npz cannot be read"):
        evohydro.resume(tmp_path)
    refusals[0] = 0
    assert contents(tmp_path) == before
    refusals[0] = 2
    assert evohydro.resume(tmp_path).notes == []


def test_inputs_that_differ_only_in_case_get_two_names(tmp_path):
    inflow = priced(tmp_path / "b/FLOW.csv", 1)["price_per_mwh"]
    problem = priced(tmp_path / "a/flow.csv") | {"pumping_price_per_mwh": inflow}
    evohydro.simulate(problem, out=tmp_path / "out")
    assert len({path.name.lower() for path in tmp_path.glob("out/inputs/*")}) == 2
    spec = evohydro.load(tmp_path / "out").spec
    assert (spec.price_per_mwh.values[0], spec.pumping_price_per_mwh.values[0]) == (10, 1)


def test_pick_and_report_say_what_they_replace(tmp_path, caplog):
    run, other = (evohydro.simulate(small_plant(), out=tmp_path / name).folder for name in "ab")
    evohydro.pick(run, out=tmp_path / "new.csv")
    evohydro.report(run)
    assert not caplog.messages
    mine = [tmp_path / "mine.csv", tmp_path / "report.html"]
    for path in mine:
        path.write_text("mine")
    evohydro.pick(run, out=mine[0])
    evohydro.report(run, out=tmp_path)
    assert caplog.messages == [f"Replaced the file that was at {path}." for path in mine]
    with pytest.raises(evohydro.InputError, match="own files"):
        evohydro.pick(run, out=other / "schedule.csv")
