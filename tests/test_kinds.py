"""Which kind of study a folder holds, and that a new kind needs nothing but its own classes."""

import json
import shutil
from dataclasses import dataclass, fields, replace

import numpy as np
import pytest

import evohydro
from evohydro.outputs.checkpoint import Checkpoint
from evohydro.outputs.findings import Findings
from evohydro.studies.face import Face, behind
from evohydro.studies.kind import KINDS, Kind, kind_of_folder, kind_of_run_file
from tests.conftest import ROOT
from tests.plants import small_plant

DATA = ROOT / "tests" / "data"
STORED = sorted(path.parent for path in DATA.glob("v*/*/checkpoint.npz"))


@pytest.mark.parametrize("folder", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_folder_has_its_kind_and_its_checkpoint_loses_nothing(folder, tmp_path):
    named = folder.name.partition("-")[0]
    kind = kind_of_folder(folder)
    assert kind.name == (named if named in KINDS else "run")
    shutil.copy(folder / "config.yaml", tmp_path)
    assert kind_of_folder(tmp_path) is kind  # with no summary, as when it was killed

    old, new = folder / "checkpoint.npz", tmp_path / "checkpoint.npz"
    new.write_bytes(bytes(kind.checkpoint_type.read(old)))
    with np.load(old) as before, np.load(new) as after:
        was, now = (json.loads(each["json"].tobytes()) for each in (before, after))
    assert (now["checksums"], list(now["states"])) == (was["checksums"], list(was["states"]))
    assert json.dumps(now["rows"]) == json.dumps(was["rows"])
    for section in ("sweep", "backtest"):
        for key, value in was.get(section, {}).items():
            assert json.dumps(now[section][key]) == json.dumps(value)


@pytest.mark.parametrize(
    ("blocks", "within", "name"),
    [
        ("", "", "run"),
        ("backtest design sweep", "", "sweep"),
        ("backtest design", "", "design"),
        ("backtest design", "design", "backtest"),
        ("sweep", "sweep", "run"),
    ],
)
def test_the_outermost_block_decides(blocks, within, name):
    assert kind_of_run_file({block: {} for block in blocks.split()}, within).name == name


def test_a_kind_of_a_later_release_is_refused(tmp_path):
    evohydro.simulate(small_plant(), out=tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["kind"] == "simulation"
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"kind": "tender"}))
    with pytest.raises(evohydro.InputError, match=r"'tender' is no kind of study.*upgrade"):
        evohydro.read(tmp_path)


@dataclass
class CountCheckpoint(Checkpoint):
    section = "count"
    steps: int = 0


@dataclass(frozen=True)
class CountFindings(Findings):
    steps: int
    is_usable = True

    def summary(self):
        return {"steps": self.steps}

    def files(self):
        return {"count.csv": b"steps\n%d\n" % self.steps}

    def page(self, summary):
        return b"<p>%d steps</p>" % summary["steps"]

    def workbook(self):
        return b""

    def charts(self):
        return iter(())

    def show(self):
        print(self.steps)

    def one_run(self, flag=""):
        raise evohydro.InputError("a count has no schedule")


@dataclass(frozen=True)
class Count(Face):
    steps: int


class CountKind(Kind):
    """Counts the horizon's steps, and is interrupted after five."""

    name, face, checkpoint_type = "count", Count, CountCheckpoint

    def finish(self):
        done = min(self.checkpoint.steps + 5, self.study.spec.horizon.steps)
        self._keep(steps=done)
        if done < self.study.spec.horizon.steps:
            raise self._interruption()
        return CountFindings(done)

    @classmethod
    def read(cls, study, folder, summary):
        return CountFindings(summary["steps"], folder=folder)


def test_a_new_kind_is_started_resumed_read_and_reported(tmp_path, monkeypatch):
    monkeypatch.setattr("evohydro.studies.kind._kind_named", lambda _: CountKind)
    with pytest.raises(KeyboardInterrupt, match="evohydro resume"):
        CountKind(behind(evohydro.load(small_plant()))).start(tmp_path, overwrite=False)
    with pytest.raises(KeyboardInterrupt):
        evohydro.resume(tmp_path)
    assert evohydro.resume(tmp_path).steps == 12
    monkeypatch.setitem(KINDS, "count", "")
    assert evohydro.read(tmp_path).steps == 12
    assert evohydro.report(tmp_path, out=tmp_path / "again").read_bytes() == b"<p>12 steps</p>"
    with pytest.raises(evohydro.InputError, match="a count has no schedule"):
        evohydro.pick(tmp_path)


def test_a_face_shows_only_its_own_fields_and_follows_a_change():
    result = evohydro.simulate(small_plant())
    hidden = {each.name for each in fields(behind(result))} - set(dir(result))
    assert {"model", "goal", "outcome", "genomes"} <= hidden
    assert behind(replace(result, name="other")).name == "other"
    assert behind(replace(result)) is behind(result)


def test_no_template_reads_a_private_member():
    """ruff sees to the Python files."""
    templates = list((ROOT / "evohydro").rglob("*.html"))
    assert len(templates) > 5
    assert [path.name for path in templates if "._" in path.read_text(encoding="utf-8")] == []
