"""Made-up numbers in publishers' layouts, and other files of the same kinds."""

import json
import random
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import evohydro
from evohydro.errors import InputError
from evohydro.inputs import yaml
from evohydro.studies.face import behind
from tests.conftest import FUZZ_ROUNDS
from tests.inputs.table_files import horizon, hourly, reading, series, write
from tests.plants import command

FILES = Path(__file__).parents[1] / "data" / "faults" / "files"
BERLIN, PRICE = "Europe/Berlin", "EUR/MWh"
ASKS = {
    "elexon-where-advice": (
        r"APXMIDP}` \(98.88;.*N2EXMIDP}` \(0.00;",
        {"where": {"DataProvider": "APXMIDP"}},
    ),
    "omie-hours-across": (r"'Precio ES \(EUR/MWh\)' starts 40,13", {"column": "Precio ES"}),
    "unit-in-title": ("is in EUR/MWh, but NOK/MWh is needed; set `scale`", {"scale": 10}),
}
DAY = list(range(100, 124))


def from_file(study):
    (found,) = (each for each in behind(study).given_series.values() if each.reading)
    return found.values


@pytest.mark.parametrize("folder", sorted(FILES.iterdir()), ids=lambda path: path.name)
def test_each_look_alike_gives_its_right_values(folder):
    said, settings = ASKS.get(folder.name, (None, {}))
    if said:
        with pytest.raises(InputError, match=said):
            evohydro.load(folder / "problem.yaml")
    overrides = {f"problem.price_per_mwh.{key}": value for key, value in settings.items()}
    found = from_file(evohydro.load(folder / "problem.yaml", overrides))
    assert found == pytest.approx(json.loads((folder / "expected.json").read_text()))


def follow(tmp_path, content, over=None, wanted="m3/s"):
    """What each setting that the error offers leads to."""
    with pytest.raises(InputError) as caught:
        series(tmp_path, content, over, wanted)
    offers = re.findall(r"`(\w+: [^`]+)`", str(caught.value))
    return {
        offer: series(tmp_path, content, over, wanted, **yaml.parse(f"{{{offer}}}", "advice")[0])
        for offer in offers
    }


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("Discharge in l/s", 0.002),
        ("Gauge 12; all values in cfs", 0.0566337),
        ("# level in cm, flow in l/s", 0.002),
        ("# flow in l/s, level in cm", 0.002),
        ("Unit,l/s,cm", 0.002),
        ("#CUNITl/s|*|".replace("|*|", ";*;"), 0.002),
        ("# Unit of measure: l/s", 0.002),
        ("Design flow 500 l/s", 2),
        ("Largest discharge (l/s): 500", 2),
        ("Catchment area (km2): 40", 2),
        ("level in l/s", 2),
    ],
)
def test_a_titles_unit_counts_for_the_column_that_it_speaks_of(tmp_path, title, expected):
    content = f"{title}||" + hourly(["2,7"] * 3, "time,flow,level")
    assert series(tmp_path, content, column="flow") == pytest.approx([expected] * 3, rel=1e-5)
    assert series(tmp_path, content, column="flow", unit="m3/s") == [2] * 3


@pytest.mark.parametrize(
    ("title", "first"),
    [
        ("Flows (UTC)", 0),
        ("# all in UTC+1", 1),
        ("#TZUTC+1", 1),
        ("Time zone:,Europe/London", 1),
        ("lat,utc_offset_seconds,timezone|52,3600,Europe/Berlin", 1),
        ("Exported 2024-06-01 10:00 UTC", 2),
        ("A WET YEAR", 2),
    ],
)
def test_a_titles_zone_counts(tmp_path, title, first):
    over = horizon("2024-05-13 02:00", zone=BERLIN)
    assert series(tmp_path, f"{title}||{hourly(range(6))}", over)[0] == first


@pytest.mark.parametrize(
    ("title", "mark", "second"),
    [
        ("# missing values are indicated by -1.000", -1, 1),
        ("NoData: 8888", 8888, 1),
        ('# gaps are marked with "off"', "off", 1),
        ("# missing values: 12", 12, 12),
    ],
)
def test_a_titles_gap_mark_counts(tmp_path, title, mark, second):
    assert series(tmp_path, f"{title}|{hourly([1, mark, 3])}", fill="previous") == [1, second, 3]


def test_a_day_without_dates_keeps_the_zone_that_it_names(tmp_path):
    content = "|".join(["time (UTC),flow", *(f"{hour:02}:00,{hour}" for hour in range(24))])
    over = horizon("2024-10-26", 73, zone=BERLIN)
    assert series(tmp_path, content, over) == list(over.times.tz_convert("UTC").hour)


def test_a_publishers_clock_is_noted_and_a_setting_wins(tmp_path):
    path = FILES / "aemo-market-time" / "aemo.csv"
    over = horizon("2021-01-01 02:00", 1, "30min", "Australia/Hobart")
    found = reading(path, over, "AUD/MWh")
    assert list(found.values) == [61.63]
    assert "the file names no zone, so AEMO's is assumed: UTC+10 all year" in found.notes
    chosen = reading(path, over, "AUD/MWh", timezone="Australia/Hobart", stamps="start")
    assert list(chosen.values) == [45.88]


def clocked(start, days, zone):
    """Each value is its hour of the day in UTC, on a clock that the file does not name."""
    times = pd.date_range(start, periods=24 * days, freq="h", tz="UTC")[3:]
    local = times.tz_convert(zone).tz_localize(None)
    return "|".join(["time,flow", *map("{},{}".format, local, times.hour)])


@pytest.mark.parametrize("start", ["2024-03-29", "2024-10-25"])
@pytest.mark.parametrize("zone", ["UTC", "Etc/GMT-1"])
@pytest.mark.parametrize("day", [1, 3], ids=["before", "after"])
def test_a_file_on_another_clock_is_refused_with_the_right_one_on_offer(tmp_path, start, zone, day):
    over = horizon(f"{pd.Timestamp(start) + pd.Timedelta(days=day, hours=12)}", zone=BERLIN)
    hours = list(over.times.tz_convert("UTC").hour)
    assert follow(tmp_path, clocked(start, 5, zone), over)[f"timezone: {zone}"] == hours
    assert series(tmp_path, clocked(start, 5, BERLIN), over) == hours


@pytest.mark.parametrize(
    ("own", "other"), [("Europe/Helsinki", BERLIN), (BERLIN, "Africa/Johannesburg")]
)
def test_a_file_whose_clock_changes_at_another_time_is_refused(tmp_path, own, other):
    with pytest.raises(InputError, match="comes twice"):
        series(tmp_path, clocked("2024-10-24", 5, own), horizon("2024-10-25", zone=other))


def test_each_offered_where_gives_its_own_series(tmp_path):
    names = ["NO", "a, b", "07", "x: y"]
    rows = [f'2024-05-13 0{h}:00,"{name}",{n}' for h in range(3) for n, name in enumerate(names)]
    found = follow(tmp_path, "|".join(["time,area code,flow", *rows]))
    assert list(found.values()) == [[n] * 3 for n in range(4)]


def test_one_of_two_tables_is_read_by_column_or_by_its_rows(tmp_path):
    content = hourly([1, 2, 3], "time,upper") + "||" + hourly([4, 5, 6], "time,lower")
    assert list(follow(tmp_path, content).values()) == [[1, 2, 3], [4, 5, 6]]
    assert series(tmp_path, content, column="upper") == [1, 2, 3]
    assert series(tmp_path, content, column="lower") == [4, 5, 6]


def test_first_and_last_row_cut_out_anything_else(tmp_path):
    content = "time,flow [l/s]|2020-01-01,0|soon,7|" + hourly([1, 2, 3])[10:] + "|a,1,2,3"
    assert series(tmp_path, content, header_row=1, first_row=4, last_row=6) == [1e-3, 2e-3, 3e-3]


@pytest.mark.parametrize(
    "label",
    ["{end}", "{start}", "H{end}", "HE {end}", "Hour {end}", "{start:02}-{end:02}", "{start}:00"],
)
def test_hours_across_columns(tmp_path, label):
    header = ",".join(label.format(start=hour, end=hour + 1) for hour in range(24))
    rows = [f"2024-05-{12 + n},9,{','.join(str(v * n) for v in DAY)}" for n in range(3)]
    content, over = "|".join([f"date,mean,{header}", *rows]), horizon(steps=24)
    assert series(tmp_path, content, over) == DAY
    assert series(tmp_path, content, over, column="mean") == [9] * 24


@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_hours_across_on_the_days_that_the_clock_changes(tmp_path, day, hours):
    cells = ",".join([*map(str, range(hours)), *[""] * (25 - hours)])
    content = f"date,{','.join(map(str, range(1, 26)))}|{day},{cells}"
    assert series(tmp_path, content, horizon(day, hours, zone=BERLIN)) == list(range(hours))


def test_series_named_1_to_24_are_no_hours(tmp_path):
    row = ",".join(map(str, DAY))
    content = hourly([row] * 3, f"time,{','.join(map(str, range(1, 25)))}")
    assert series(tmp_path, content, column="2") == [101] * 3


def test_days_across_columns(tmp_path):
    rows = [f"{hour + 1},0,{value}" for hour, value in enumerate(DAY)]
    assert series(tmp_path, "|".join(["hour,2024-05-12,2024-05-13", *rows])) == DAY[:3]


def test_two_header_rows_name_a_column_together(tmp_path):
    content = ",Upper,,Lower,|" + hourly(["1,2,3,4"] * 3, "time,flow,level,flow,level")
    assert series(tmp_path, content, column="Lower flow") == [3] * 3


def test_a_titles_date_binds_prices_but_not_a_profile(tmp_path):
    rows = "|".join(f"{hour + 1},{value}" for hour, value in enumerate(DAY))
    content = f"Printed 12.05.2024|For 13.05.2024|hour,value|{rows}|Base load,7"
    assert series(tmp_path, content, wanted=PRICE) == DAY[:3]
    other_day = horizon("2024-05-14", 24)
    with pytest.raises(InputError, match="covers 2024-05-13"):
        series(tmp_path, content, other_day, PRICE)
    found = reading(write(tmp_path, content), other_day)
    assert list(found.values) == DAY
    assert "dated 13.05.2024" in found.notes[-1]


@pytest.mark.parametrize("row", ["2024 5 13 {0} {0}.5", "2024,05,13,{0},0,{0}.5"])
def test_year_month_and_day_without_a_header(tmp_path, row):
    content = "|".join(row.format(hour) for hour in range(24))
    assert series(tmp_path, content) == [0.5, 1.5, 2.5]


def test_a_market_that_goes_from_hours_to_quarter_hours(tmp_path):
    rows = [f"2025;9;30;{n + 1};{n}.5" for n in range(24)]
    rows += [f"2025;10;1;{n + 1};{n}.5" for n in range(96)]
    assert series(tmp_path, "|".join(rows), horizon("2025-09-30 22:00")) == [22.5, 23.5, 2]


@pytest.mark.parametrize("space", "\xa0\u202f\u2009\u2003\u3000")
def test_any_kind_of_space(tmp_path, space):
    content = hourly(["1 000,5", 2, 3], "time;the flow\u200b", ";").replace(" ", space)
    assert series(tmp_path, content, column="the flow") == [1000.5, 2, 3]


def test_what_was_assumed_closes_the_run_and_opens_the_report(tmp_path):
    problem = FILES / "pvgis-utc" / "problem.yaml"
    done = command("simulate", problem, "--out", "run", cwd=tmp_path)
    said = "is assumed: UTC"
    assert said in "".join(done.stdout.splitlines()[-12:])
    assert said in (tmp_path / "run" / "report.html").read_text().partition('class="cards"')[0]


def test_a_folder_of_format_1_keeps_the_numbers_that_it_ran_with(tmp_path):
    """Release 0.1.0 wrote it, and took the title's EUR for the problem's NOK."""
    folder = shutil.copytree(FILES.parents[1] / "v1-titled", tmp_path / "run")
    with pytest.raises(InputError, match="scale"):
        evohydro.load(folder)
    stored = evohydro.read(folder)
    assert stored.violations_of(1) == []
    resumed = evohydro.resume(folder, generations=3)
    assert any("as release 0.1.0 read them" in note for note in resumed.notes)
    for result in (stored, resumed, evohydro.read(folder), evohydro.resume(folder, generations=4)):
        assert list(result.schedule["market.price_per_mwh"][:2]) == [40.13, 77.38]


def test_damaged_look_alikes_give_values_or_an_input_error(tmp_path):
    rng = random.Random(5)
    pieces = [*'\n,;"#-:./ 019()[]{}*', "", "", "\n\n", "H1", "Unit:", "24", "UTC+99", "²"]
    contents = [
        path.read_bytes().decode("latin-1")
        for path in sorted(FILES.glob("*/*"))
        if path.suffix not in (".json", ".yaml", ".xlsx")
    ]
    contents.append(
        '{"unit": "l/s", "a": [{"time": "2024-05-13", "v": 1}, {"time": "2024-05-14"}]}'
    )
    refused, rounds = 0, FUZZ_ROUNDS
    for _ in range(rounds):
        content = rng.choice(contents)
        for _ in range(rng.randint(1, 4)):
            at = int(rng.random() ** 3 * len(content))
            content = content[:at] + rng.choice(pieces) + content[at + rng.choice([0, 1, 9, 70]) :]
        settings = rng.choice([{}, {"column": 2}, {"column": 6}, {"first_row": 3}, {"last_row": 5}])
        over = horizon(rng.choice(["2020-10-22", "2024-10-27"]), zone=rng.choice([None, BERLIN]))
        try:
            assert len(series(tmp_path, content.encode(), over, PRICE, **settings)) == 3
        except InputError as error:
            refused += 1
            assert "data.csv" in str(error)
    assert refused
