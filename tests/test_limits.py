"""Oversized input is refused, in a process that has too little memory to take it in."""

import json
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from evohydro.inputs import yaml
from tests.plants import small_plant

SCRIPT = """
import json, pathlib, resource, evohydro
evohydro.load("olt-week")
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 400 * 2**20,) * 2)
refusals = {}
for path in pathlib.Path().glob("*.yaml"):
    try:
        evohydro.load(path)
    except evohydro.InputError as error:
        refusals[path.stem] = str(error)[:300]
print(json.dumps(refusals))
"""


def priced_by(path):
    return yaml.dump(small_plant() | {"price_per_mwh": {"file": path.name}})


def sized(lakes, steps):
    plant = small_plant()
    plant["horizon"] |= {"step": "1min", "steps": steps}
    plant["price_per_mwh"] = 50
    return plant | {"lakes": [plant["lakes"][0] | {"name": f"l{i}"} for i in range(lakes)]}


def far_cell_workbook(path):
    """It declares a small sheet, and holds a cell in the far corner."""
    honest = path.with_name("honest.xlsx")
    with xlsxwriter.Workbook(honest) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 16_000, 1)
    with zipfile.ZipFile(honest) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'ref="A1:', b'ref="A1" x="'))
    return path


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is set in Linux's way")
def test_each_limit_refuses_under_a_memory_cap(tmp_path):
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**10)
    (tall := tmp_path / "tall.csv").write_text("1\n" * 20_000_000)
    (wide := tmp_path / "wide.csv").write_text(("1;" * 10_000 + "1\n") * 2_100)
    laughs = "".join(f"a{i}: &a{i} [{f'*a{i - 1},' * 9}]\n" for i in range(1, 12))
    merges = "".join(f"a{i}: &a{i} {{<<: [{f'*a{i - 1},' * 9}]}}\n" for i in range(1, 12))
    grid = {"vary": {"seed": "1:1000", "problem.lakes.0.inflow_m3s": "1:1000"}}
    cases = {
        "huge": (priced_by(huge), "larger than 100 MB"),
        "tall": (priced_by(tall), "over 3,000,000 lines"),
        "wide": (priced_by(wide), "over 20,000,000 cells"),
        "far": (priced_by(far_cell_workbook(tmp_path / "far.xlsx")), "over 20,000,000 cells"),
        "long": ("a: [" + "1," * 2_000_000 + "]", "500,000 values"),
        "deep": ("a: " + "[" * 100_000, "40 levels"),
        "aliases": ("a0: &a0 [1]\n" + laughs, "once aliases are expanded"),
        "merges": ("a0: &a0 {x: 1}\n" + merges, "once aliases are expanded"),
        "steps": (yaml.dump(sized(1, 10**9)), "less than or equal to 1000000"),
        "lakes": (json.dumps(sized(1001, 2)), "1,001 components"),
        "both": (json.dumps(sized(100, 10**6)), "over 10,000,000 in all"),
        "population": (
            yaml.dump({"problem": sized(1, 5000), "algorithm": {"population": 100_000}}),
            "GB of genomes is over 2 GB",
        ),
        "sweep": (yaml.dump({"problem": small_plant(), "sweep": grid}), "1,000,000 points"),
    }
    for name, (text, _) in cases.items():
        (tmp_path / f"{name}.yaml").write_text(text)
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, timeout=300)
    refusals = json.loads(printed)
    assert {
        n: refusals.get(n) for n, (_, words) in cases.items() if words not in refusals.get(n, "")
    } == {}
