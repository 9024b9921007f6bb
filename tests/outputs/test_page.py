"""The report, in a real browser."""

import json
import re
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.studies.face import behind
from tests.plants import small_plant

HOSTILE = "</script><img src=x onerror=alert(1)><b>$x$"


def recommended(page):
    return int(page.get_attribute("#recommendation", "data-solution"))


def control(page, objective, selector):
    return page.locator(f"fieldset[data-objective={objective}] {selector}")


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return pd.read_csv(download.value.path())


@pytest.mark.long
def test_sliders_and_limits_choose_as_pick_does(front_run, opened):
    page, rng, seen = opened(front_run.folder), np.random.default_rng(0), set()
    assert recommended(page) == front_run.recommended == evohydro.pick(front_run).solution
    for _ in range(8):
        weights = {name: int(rng.choice([0, 10, 100])) for name in front_run.objectives}
        weights["pump_starts"] += 1 - weights["pump_starts"] // 100
        most = int(rng.choice(front_run.front["pump_starts"]))
        for name, weight in weights.items():
            control(page, name, "[type=range]").fill(str(weight))
        control(page, "pump_starts", "[data-side=high]").fill(str(most))
        choice = evohydro.pick(front_run.folder, weights=weights, limits=f"pump_starts<={most}")
        assert recommended(page) == choice.solution
        seen.add(choice.solution)
    assert len(seen) > 3

    control(page, "pump_starts", "[data-side=high]").fill("-1")
    assert "No solution meets the limits" in page.inner_text("#recommendation")
    nearest = evohydro.pick(front_run, weights=weights, limits="pump_starts<=-1")
    assert recommended(page) == nearest.solution


def test_a_brush_sets_a_limit_that_the_table_obeys(front_run, opened):
    page, name = opened(front_run.folder), front_run.front.columns[1]
    grip = page.locator("#parallel .grip").first
    grip.scroll_into_view_if_needed()
    box = grip.bounding_box()
    page.mouse.move(box["x"] + 15, box["y"] + 0.5 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 15, box["y"] + 0.9 * box["height"], steps=3)
    page.mouse.up()
    low, high = (
        float(control(page, name, f"[data-side={s}]").input_value()) for s in ("low", "high")
    )
    within = front_run.front[name].between(low, high).sum()
    assert 0 < within < len(front_run.front)
    assert page.inner_text("#solutions .pages span").endswith(f"of {within}")
    limits = [f"{name}>={low}", f"{name}<={high}"]
    assert recommended(page) == evohydro.pick(front_run, limits=limits).solution


def test_a_solution_is_shown_compared_and_downloaded(front_run, opened, tmp_path):
    page, front = opened(front_run.folder), front_run.front
    page.locator("#solutions th button").nth(1).press("Enter")
    page.locator("#solutions th button").nth(1).press("Enter")
    first, second = (int(b.get_attribute("id")[5:]) for b in page.locator("[id^=show-]").all()[:2])
    assert front.iloc[first - 1, 1] == front.iloc[:, 1].max()

    page.press(f"#show-{first}", "Enter")
    assert page.inner_text("#schedule-title").endswith(f"solution {first}")
    evohydro.pick(front_run, solution=first, out=tmp_path / "picked.csv")
    picked = pd.read_csv(tmp_path / "picked.csv")
    pd.testing.assert_frame_equal(downloaded(page), picked, check_dtype=False, check_exact=True)

    page.check(f"#compare-{first}")
    page.check(f"#compare-{second}")
    assert f"Against solution {first}, solution {second} gives" in page.inner_text("#side-by-side")
    page.wait_for_function("document.querySelectorAll('#side-by-side h3').length == 2")

    page.click("#reset")
    star = page.locator("#scatter .trace").nth(-2).locator(".point")
    page.click(f"#show-{recommended(page)}")
    page.locator("[id^=show-]").first.click()
    star.scroll_into_view_if_needed()
    box = star.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    shown = int(page.inner_text("#schedule-title").split()[-1])
    assert front.iloc[shown - 1, 1] == pytest.approx(front.iloc[recommended(page) - 1, 1], rel=0.02)


@pytest.mark.parametrize(
    "example", ["olt-week", "pangani-dry", "household-winter", "galceag-week", "zambezi"]
)
@pytest.mark.long
def test_every_models_report_fits_a_phone_and_is_redrawn_the_same(example, opened, tmp_path):
    # A year's workbook is slow to write, and redrawing writes it too.
    with mock.patch("evohydro.outputs.findings.run_workbook", return_value=b""):
        result = evohydro.simulate(example, out=tmp_path)
    written = (tmp_path / "report.html").read_bytes()
    assert evohydro.report(tmp_path).read_bytes() == written
    assert len(written) < 15e6
    page = opened(tmp_path, width=380)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert page.locator("#schedule .js-plotly-plot").count() >= 2
    assert ("Thinned" in page.inner_text("#schedule")) == (len(result.schedule) > 2200)
    assert list(downloaded(page)) == list(result.schedule)


def test_a_page_that_cannot_hold_every_schedule_says_so(front_run, opened, tmp_path, monkeypatch):
    monkeypatch.setattr("evohydro.outputs.report._MOST_PACKED_BYTES", 1)
    evohydro.report(front_run.folder, out=tmp_path)
    page = opened(tmp_path)
    assert f"schedules of 1 of the {len(front_run.front)}" in page.inner_text("main")
    assert len(downloaded(page)) == len(front_run.schedule)
    page.locator("tr:not([aria-current])").locator("[id^=show-]").first.click()
    page.wait_for_selector("#schedule-note:has-text('evohydro pick')")
    assert page.is_disabled("#download")


@pytest.mark.long
def test_names_stay_text_in_runs_sweeps_and_comparisons(opened, tmp_path):
    problem = small_plant(name=HOSTILE, max_spill_m3s=0) | {"name": HOSTILE, "currency": "<i>$"}
    run = {"problem": problem, "objectives": ["net_income", "unit_starts", "spill_hm3"]}
    evohydro.run(run, generations=3, out=tmp_path / "a")
    evohydro.simulate(run, out=tmp_path / "b")
    grid = {"problem.name": [HOSTILE, "b"], "problem.lakes.0.inflow_m3s": [6, 8]}
    evohydro.sweep(run, grid, simulate=True, out=tmp_path / "sweep")
    evohydro.report(tmp_path / "a", tmp_path / "b", out=tmp_path / "both")
    for name in ("sweep", "both", "a"):
        page = opened(tmp_path / name)
        assert HOSTILE in page.inner_text("main")
        assert page.locator("main img, main b, main i").count() == 0
    assert "Spill is the same in every solution: 0 hm³." in page.inner_text("main")


def test_the_first_screen_has_the_trade_off_and_what_was_assumed(front_run, opened, tmp_path):
    summary = json.loads((front_run.folder / "summary.json").read_text())
    summary["notes"] = [
        "price_per_mwh: the file names no zone, so Europe/Bucharest is assumed",
        "lakes.upper.inflow_m3s: the file names no unit, so m3/s is assumed",
        "load_mw: the horizon has no timezone, so it is assumed to be on the file's clock",
    ]
    (tmp_path / "report.html").write_bytes(behind(front_run).page(summary))
    page = opened(tmp_path, width=1400)
    for part in (".assumed", "#scatter", "#front-legend"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 900
    cells = page.locator("#solutions tbody td:nth-child(2)").all_inner_texts()
    assert all(re.fullmatch(r"\d+\.\d", cell) for cell in cells)
    assert page.locator("#convergence .xtick").all_text_contents()[:6] == list("123456")
