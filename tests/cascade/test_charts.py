import numpy as np
import pytest

import evohydro
from evohydro.models.cascade.charts import MOST_COLOURS, MOST_PANELS
from tests.cascade.rivers import river


@pytest.mark.parametrize("lakes", [1, 20])
def test_charts_show_every_lake_and_all_power_yet_stay_readable(lakes):
    model = evohydro.load(river(3, lakes=lakes, steps=12)).model
    outcome = model.plain_rule()
    charts = model.charts(outcome)
    assert len({chart.name for chart in charts}) == len(charts)
    for chart in charts:
        assert 1 <= len(chart.panels) <= MOST_PANELS
        for panel in chart.panels:
            assert len(panel.traces) <= MOST_COLOURS
            assert {len(trace.values) for trace in panel.traces} == {len(chart.x)}
    shown = [p.title for chart in charts if chart.name.startswith("levels") for p in chart.panels]
    assert sorted(shown) == sorted(f"lake{index}" for index in range(lakes))
    stacked = np.sum([trace.values for trace in charts[0].panels[1].traces], axis=0)
    assert stacked == pytest.approx(outcome.schedule["cascade.power_mw"].to_numpy())
