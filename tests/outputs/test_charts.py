"""What holds for the charts of every model."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import evohydro
from evohydro.models import palette
from evohydro.models.charts import Panel, Trace
from evohydro.outputs.value_axis import fixed_range
from evohydro.studies.face import behind
from tests.conftest import ROOT

MEANINGS = {
    palette.GENERATING: "generating|turbine|hydro$",
    palette.PUMPING: "pump",
    palette.WATER: "(level|volume|content|storage|inflow)$",
    palette.RENEWABLE: "hydrokinetic$|wind alone",
    palette.SPILL: "spill$|dump",
}


@pytest.mark.parametrize("example", ["valley", "pangani-dry", "household-winter", "galceag-week"])
def test_a_quantity_has_the_same_colour_in_every_model(example):
    result = evohydro.simulate(example)
    charts = behind(result).model.charts(behind(result).outcome)
    traces = [trace for chart in charts for panel in chart.panels for trace in panel.traces]
    for colour, words in MEANINGS.items():
        own = [t for t in traces if re.match(words, t.label) and "spare" not in t.label]
        assert {trace.colour for trace in own} <= {colour}
    assert all(trace.colour for trace in traces if trace.style in ("stack", "ends"))


def test_no_model_has_colours_of_its_own():
    for path in (ROOT / "evohydro" / "models").rglob("*charts*.py"):
        assert not re.search(r'"#[0-9a-fA-F]{6}"', path.read_text(encoding="utf-8")), path


def test_colours_and_shades_all_differ():
    named = [value for name, value in vars(palette).items() if str(value).startswith("#")]
    assert len({*named, *palette.SERIES}) == len(named) + len(palette.SERIES)
    for count in range(9):
        assert len(set(palette.shades(palette.PUMPING, count))) == count


def test_an_axis_fits_a_small_swing_but_not_noise():
    assert fixed_range(Panel("", [Trace("level", [177.0, 177.001])])) is None
    low, high = fixed_range(Panel("", [Trace("level", [177.0, 177.0 + 1e-11])]))
    assert high - low > 1


def test_convergence_shows_neither_last_digits_nor_half_generations():
    history = pd.DataFrame(
        {"generation": [1, 2], "violation": 0, "fuel_cost": [1_201_697.1, 1_201_697.4]}
    )
    figure = replace(evohydro.simulate("household-winter"), history=history).plot("convergence")
    figure.draw_without_rendering()
    (axis,) = figure.axes
    assert axis.get_ylim()[1] - axis.get_ylim()[0] > 1000
    assert not (axis.get_xticks() % 1).any()
    assert "1,201,500" in [label.get_text() for label in axis.get_yticklabels()]
