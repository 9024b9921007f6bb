from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import evohydro
from evohydro.models.cascade.reporting.charts import MOST_PANELS
from evohydro.models.cascade.reporting.diagram import river_diagram
from evohydro.models.charts import Diagram, Timeline
from evohydro.models.palette import GENERATING, PUMPING, SERIES
from evohydro.outputs import diagram
from evohydro.outputs.figures import draw
from evohydro.outputs.payload import Payload
from evohydro.studies.face import behind
from tests.cascade import real_rivers
from tests.cascade.rivers import river
from tests.conftest import ROOT
from tests.plants import small_plant

DATA = ROOT / "tests" / "data"


@pytest.mark.parametrize("lakes", [1, 20])
def test_charts_show_every_lake_and_all_power_yet_stay_readable(lakes):
    model = evohydro.load(river(3, lakes=lakes, steps=12)).model
    outcome = model.plain_rule()
    charts = model.charts(outcome)
    assert len({chart.name for chart in charts}) == len(charts)
    for chart in charts:
        if not isinstance(chart, Timeline | Diagram):  # these have a thin row for each part
            assert 1 <= len(chart.panels) <= MOST_PANELS
        for panel in chart.panels:
            assert len(panel.traces) <= len(SERIES)
            assert {len(trace.values) for trace in panel.traces} == {len(chart.x)}
    shown = [p.title for chart in charts if chart.name.startswith("levels") for p in chart.panels]
    assert sorted(shown) == sorted(f"lake{index}" for index in range(lakes))
    stacked = np.sum([trace.values for trace in charts[0].panels[1].traces], axis=0)
    assert stacked == pytest.approx(outcome.schedule["cascade.power_mw"].to_numpy())


def drawn(result):
    return {chart.name: chart for chart in behind(result).model.charts(behind(result).outcome)}


def reference(name):
    return evohydro.simulate(DATA / "cases" / f"{name}.yaml", DATA / "reference" / f"{name}.csv")


def values(panel):
    return {trace.label: np.asarray(trace.values).tolist() for trace in panel.traces}


def test_the_diagram_has_every_route_of_the_valley():
    picture = drawn(reference("valley"))["river"]
    names = [node.name for node in picture.nodes]
    ways = {(names[source], names[target], spills) for source, target, spills in picture.links}
    rivers = [
        ["tarn", "tarn plant", "main", "deep", "pond", "pond plant", "weir", "weir plant", "fjord"],
        ["main", "diversion", "fjord", "outflow"],
    ]
    spills = [("tarn", "main"), ("main", "weir"), ("pond", "weir"), ("weir", "fjord")]
    expected = {(*pair, False) for names in rivers for pair in pairwise(names)}
    assert ways == expected | {(*pair, True) for pair in spills}
    nodes = {name: (kind, details) for kind, name, details in picture.nodes}
    assert nodes["main"] == ("lake", "10 hm³ usable; spills to weir in 4 h")
    assert nodes["deep"] == ("turbine", "g1: 1 × 107 MW; g2: 1 × 36.7 MW; to pond in 1.5 h")
    assert nodes["diversion"] == ("turbine", "d1: 1 × 32.6 MW; to fjord")
    assert (nodes["tarn plant"][0], nodes["weir"][0]) == ("pump-turbine", "weir")


@pytest.mark.parametrize("target", ["valley", "skellefte", river(3, lakes=20, steps=12)])
def test_no_link_of_a_diagram_runs_through_another_link_or_a_node(target):
    picture = river_diagram(evohydro.load(target).spec)
    assert all(link.source < link.target for link in picture.links)
    for row in diagram.rows(picture)[0]:
        passing = [a[0] for (a, b, *_), _ in row.strokes if b[1] > diagram.ROW_HEIGHT]
        leaving = [points[-1][0] for points, _ in row.strokes if len(points) == 3]
        assert row.x not in passing
        assert len({*passing, *leaving}) == len(passing) + len(leaving)


def test_commitment_and_limits_of_a_given_schedule():
    outage = {"start": "2024-05-06 04:00", "end": "2024-05-06 06:00", "units": 2}
    problem = small_plant(
        plant={"unit_type": "unit", "units": 3, "outages": [outage]},
        min_level_m=102,
        min_release_m3s=3,
        limit_prices={"min_level_m": 10, "min_release_m3s": 10},
        spillway_capacity_m3s=[[100, 6], [110, 6]],
        overflow_m3s=[[100, 0], [110, 1]],
    ) | {
        "horizon": {"start": "2024-05-06 00:00", "step": "2h", "steps": 3},
        "price_per_mwh": 50,
        "max_power_mw": 40,
        "unit_types": {
            "unit": {
                "installed_flow_m3s": 10,
                "turbine": {"efficiency": 0.9},
                "pump": {"efficiency": 0.9},
            }
        },
    }
    decisions = {
        "turbine_flow_m3s": [15, 0, 10],
        "generating_units": [2, 0, 1],
        "pumping_units": [0, 1, 0],
        "spill_m3s": [0, 2, 0],
    }
    result = evohydro.simulate(problem, pd.DataFrame(decisions).add_prefix("upper."))
    charts = drawn(result)
    (row,) = charts["units"].panels
    assert row.label == "upper × 3"
    assert values(row) == {
        "generating": [1.5, 0, 1],
        "generating, spare flow": [0.5, 0, 0],
        "pumping": [0, 1, 0],
        "off": [1, 2, 0],
        "out of service": [0, 0, 2],
    }
    assert values(charts["power"].panels[1])["grid limit"] == [40] * 3
    assert values(charts["levels"].panels[0])["priced limit"] == [102] * 4
    assert values(charts["releases"].panels[0])["priced limit"] == [3] * 3
    overflow = (result.schedule["upper.level_m"] - 100) / 10
    assert values(charts["spill"].panels[0]) == {
        "spill": [0, 2, 0],
        "overflow": pytest.approx(overflow.tolist()),
        "gate limit": [6] * 3,
    }
    traces = [t for chart in charts.values() for panel in chart.panels for t in panel.traces]
    for label, colour in (("generating", GENERATING), ("pumping", PUMPING)):
        assert {t.colour for t in traces if t.label == label} == {colour}
        assert {t.label.split()[0] for t in traces if t.colour == colour} == {label}


def test_a_load_lies_on_the_power_and_the_reserve_above_its_need():
    charts = drawn(reference("load-and-reserve"))
    power = values(charts["power"].panels[-1])
    assert power["generating"] == pytest.approx(power["load"], abs=1e-3)
    for panel, needed in zip(charts["reserve"].panels, (25, 15), strict=True):
        assert values(panel)["needed"] == [needed] * 24
        assert min(values(panel)["held"]) >= needed - 1e-3


def test_lakes_with_no_levels_show_volumes_and_every_chart_becomes_a_figure():
    charts = drawn(reference("valley"))
    assert list(charts) == ["power", "units", "levels", "releases", "spill", "river"]
    starts = {panel.title: values(panel)["volume"][0] for panel in charts["levels"].panels}
    assert starts == {"tarn": 0.5, "main": 7, "pond": 0.4}
    for chart in charts.values():
        assert draw(chart, "svg").startswith(b"<?xml")


@pytest.mark.parametrize("seed", range(20))
def test_any_river_is_drawn_with_all_of_its_lakes_and_units(seed):
    result = evohydro.simulate(real_rivers.river(seed))
    spec, charts = behind(result).model.spec, drawn(result)
    picture = charts["river"]
    lakes = [node.name for node in picture.nodes if node.kind in ("lake", "weir")]
    assert sorted(lakes) == sorted(lake.name for lake in spec.lakes)
    assert not any("nan" in node.details for node in picture.nodes)
    rows = charts["units"].panels if spec.groups else []
    wholes = np.array([np.sum(list(values(row).values()), axis=0) for row in rows]).round(6)
    counts = sorted(group.count for group in spec.groups)
    assert all(sorted(step) == counts for step in wholes.T)
    for chart in charts.values():
        assert Payload().chart(chart)["title"] == chart.title
