"""The bundled wind and demand have Eskom's figures for 2023."""

import runpy

import numpy as np
import pandas as pd
import pytest

from tests.conftest import ROOT

FOLDER = ROOT / "problems" / "zambezi"


def bundled():
    return pd.read_csv(FOLDER / "series.csv", index_col="time", parse_dates=True)


def test_wind_and_demand_match_the_published_figures():
    table = bundled()
    wind, day = table["wind_factor"], table.groupby(table.index.hour).mean()
    found = [wind.mean(), wind.quantile(0.1), wind.autocorr(1), wind.autocorr(24)]
    assert found == pytest.approx([0.385, 0.150, 0.974, 0.36], abs=0.002)
    assert list(day["wind_factor"][[9, 18]]) == pytest.approx([0.33, 0.46], abs=0.002)
    assert table["demand_mw"].mean() == pytest.approx(25_785, abs=5)
    assert list(day["demand_mw"][[2, 18]]) == pytest.approx([21_300, 29_600], abs=30)
    assert (day["demand_mw"].idxmin(), day["demand_mw"].idxmax()) == (2, 18)


def test_the_script_writes_the_bundled_file():
    made = runpy.run_path(str(FOLDER / "make_series.py"))["series"]()
    assert np.allclose(made, bundled(), rtol=0.001, atol=0.0011)
