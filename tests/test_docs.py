import ast
import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import evohydro
from docs import reference_api
from evohydro.inputs.document import Document
from evohydro.studies.schemas import json_schema
from tests.conftest import ROOT
from tests.plants import command, small_plant


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def follow(page, folder, after_init=lambda: None):
    """Runs each evohydro command, and writes each YAML block that starts by naming its file."""
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.yaml)\n", text):
            (folder / named[1]).write_text(text, "utf-8")
        for line in text.splitlines() if language == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            if program == "evohydro":
                done = command(*words, cwd=folder)
                assert done.returncode == 0, (line, done.stdout, done.stderr)
                if words[0] == "init":
                    after_init()


@pytest.mark.long
def test_the_readmes_commands_run(tmp_path):
    """Those that install and test are what .ci/run does."""
    follow("README.md", tmp_path)
    assert (tmp_path / "first-run" / "report.html").is_file()


@pytest.mark.long
def test_the_tutorial_runs(tmp_path):
    def download():
        real, saved = (
            ROOT.parent / "shared/data/entsoe-de-2024.csv",
            tmp_path / "my-plant/entsoe.csv",
        )
        if real.is_file():
            shutil.copyfile(real, saved)
            return
        hours = pd.date_range("2024-05-01", periods=720, freq="h")
        spans = [f"{t:%d.%m.%Y %H:%M} - {t + hours.freq:%d.%m.%Y %H:%M}" for t in hours]
        prices = 70 + 50 * np.sin(hours.hour * np.pi / 6)
        table = pd.DataFrame({"MTU (CET/CEST)": spans, "Day-ahead Price [EUR/MWh]": prices})
        table.to_csv(saved, index=False)

    follow("docs/tutorial.md", tmp_path, download)
    two, three, played = (evohydro.read(tmp_path / n) for n in ("first", "three-units", "played"))
    assert 0 < two.objectives["net_income"] < three.objectives["net_income"]
    assert played.objectives["unit_starts"] <= 12


def test_the_python_page_runs():
    names = {}
    exec("\n".join(text for _, text in blocks("docs/python.md")), names)
    assert len(names["schedule"]) == 56


def test_the_notebook_runs(monkeypatch):
    """In this process, whose kernels are loaded. `make notebook` runs it in Jupyter."""
    monkeypatch.chdir(ROOT / "docs")
    cells = json.loads(Path("prices-to-front.ipynb").read_text("utf-8"))["cells"]
    names, pictures = {}, []
    for source in ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"):
        *statements, last = ast.parse(source).body
        is_shown = isinstance(last, ast.Expr)
        exec(ast.unparse(statements) if is_shown else source, names)
        shown = eval(ast.unparse(last), names) if is_shown else None
        if isinstance(shown, Figure):
            pictures.append(shown._repr_png_())
    assert [picture[:4] for picture in pictures] == [b"\x89PNG"] * 2
    assert len(names["result"].front) > 5
    assert names["result"].outer_bound
    assert names["choice"].meets_limits
    assert not names["choice"].violations


def test_the_site_loads_nothing_from_other_hosts(tmp_path):
    pytest.importorskip("mkdocs")
    build = [sys.executable, "-m", "mkdocs", "build", "--quiet", "--site-dir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    loads = r"""(<link[^>]+href=|\bsrc=|url\(|@import )["']?(https?:)?//"""
    for path in [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]:
        assert not re.search(loads, path.read_text("utf-8")), path.name


def test_a_docstring_becomes_markdown():
    source = '''
def pump(flow_m3s: float, *, hours: int = 1) -> float:
    """Lift water.

    Args:
        flow_m3s: The flow, as in
            this: 20.

    Returns:
        The volume.

    Examples:
        >>> pump(1)
        3600
    """
'''
    (node,) = ast.parse(source).body
    assert "pump(flow_m3s: float, *, hours: int = 1) -> float" in reference_api.signature(node)
    assert reference_api.docstring(node) == [
        "Lift water.",
        "**Parameters**",
        "- `flow_m3s`: The flow, as in this: 20.",
        "**Returns:** The volume.",
        "**Example**",
        "```pycon\n>>> pump(1)\n3600\n```",
    ]


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for link, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            target = page.parent / link if link else page
            assert target.exists(), f"{page.name} links to {link}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w-]", "", t.replace(" ", "-")) for t in titles], page


def test_the_reference_is_what_make_docs_writes():
    for name, text in runpy.run_path(str(ROOT / "docs/make_reference.py"))["files"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run `make docs`"


def test_the_schema_takes_every_example_and_refuses_slips():
    validator = jsonschema.Draft202012Validator(json.loads(json.dumps(json_schema())))
    for pattern in ("configs/*.yaml", "problems/*/*.yaml", "tests/data/cases/*.yaml"):
        for path in ROOT.glob(pattern):
            validator.validate(Document.read(path).data)
    for slip in (
        small_plant(inflow=3),
        small_plant(inflow_m3s={"file": "a.csv", "colum": "Q"}),
        {"problem": small_plant(initial_level_m="high")},
        {"problem": "plant.yaml", "algorithm": "nsga"},
    ):
        with pytest.raises(jsonschema.ValidationError):
            validator.validate(slip)
