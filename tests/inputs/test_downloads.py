"""Real downloads, read unchanged and compared with a plain reading of their lines."""

import pandas as pd
import pytest

from evohydro.errors import InputError
from tests.inputs.table_files import horizon, reading

BERLIN = "Europe/Berlin"
GERMANY = "Deutschland/Luxemburg"
AUTUMN_WEEK = horizon("2024-10-21", 169, zone=BERLIN)


def test_entsoe_and_smard_agree_hour_for_hour(downloads):
    over = horizon("2024-01-01", 277 * 24 - 1, zone=BERLIN)
    entsoe = reading(downloads / "entsoe-de-2024.csv", over, "EUR/MWh")
    smard = reading(downloads / "smard-2024.csv", over, "EUR/MWh", column=GERMANY)
    assert entsoe.values.tolist() == smard.values.tolist()
    assert entsoe.period == smard.period == "2024-01-01 00:00 to 2025-01-01 00:00"


def test_smards_autumn_week_has_169_hours(downloads):
    frame = pd.read_csv(downloads / "smard-2024.csv", sep=";", decimal=",")
    week = frame[frame["Datum von"].str.match(r"2[1-7]\.10\.2024")].iloc[:, 2]
    found = reading(downloads / "smard-2024.csv", AUTUMN_WEEK, "EUR/MWh", column=GERMANY)
    assert found.values.tolist() == week.tolist()


def test_entsoes_german_autumn_week_is_refused(downloads):
    with pytest.raises(InputError, match=r"entsoe-de-2024.csv, lines 7058-7226: '-'"):
        reading(downloads / "entsoe-de-2024.csv", AUTUMN_WEEK, "EUR/MWh")


def test_the_newer_entsoe_export_on_another_zones_clock(downloads):
    path, over = (
        downloads / "entsoe-fi-2024.csv",
        horizon("2024-01-01 01:00", 8784, zone="Europe/Helsinki"),
    )
    assert reading(path, over, "EUR/MWh").values.tolist() == pd.read_csv(path).iloc[:, 3].tolist()


def test_usgs_flows_become_cubic_metres(downloads):
    found = reading(downloads / "usgs-chattooga.rdb", horizon("2012-09-30", 4, "12h"))
    assert found.values == pytest.approx([6.88099, 6.88099, 10.33565, 10.33565], abs=1e-5)
    assert (found.rows, found.unit) == (31, "cubic feet per second")


def test_eskoms_two_time_columns(downloads):
    path, over = (
        downloads / "eskom-2022-2024.csv",
        horizon("2022-06-23", 15552, zone="Africa/Johannesburg"),
    )
    frame = pd.read_csv(path)
    found = reading(path, over, "fraction", column="Wind", per="Wind Installed Capacity")
    assert found.values == pytest.approx(
        (frame["Wind"] / frame["Wind Installed Capacity"]).to_numpy()
    )
