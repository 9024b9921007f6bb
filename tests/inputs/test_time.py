"""Dates, zones, clock changes and resampling."""

import numpy as np
import pandas as pd
import pytest

from evohydro.errors import InputError
from evohydro.inputs.tables import Table, read_table
from tests.inputs.table_files import horizon, hourly, reading, series, write

BERLIN = "Europe/Berlin"
SPRING, AUTUMN = horizon("2024-03-30", 71, zone=BERLIN), horizon("2024-10-26", 73, zone=BERLIN)


def counted(header, stamps):
    """A file whose values count its rows."""
    return "|".join([f"{header},flow", *(f"{stamp},{row}" for row, stamp in enumerate(stamps))])


@pytest.mark.parametrize(
    ("header", "style"),
    [
        ("time", "{t:%Y-%m-%dT%H:%M:%S}.000"),
        ("time", "{t:%Y/%m/%d %H:%M}"),
        ("time", "{t:%d.%m.%y %H:%M}"),
        ("time", "{t:%d.%m.%Y %H.%M}"),
        ("time", "{t:%d/%m/%y %H:%M}"),
        ("time", "{t.month}/{t.day}/{t.year} {t:%I:%M:%S %p}"),
        ("time", '"{t:%a, %d %b %Y %H:%M}"'),
        ("time", '"{t:%B %d, %Y %I:%M %p}"'),
        ("time", "{t:%Y%m%d:%H%M}"),
        ("time", "{t:%Y%m%d%H%M}"),
        ("date", "{t:%Y%m%d%H}"),
        ("date", "{excel:.6f}"),
        ("timestamp", "{unix}"),
        ("time", "{t:%Y-%m-%d %H:%M}-{end:%H:%M}"),
        ("time", "{t:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}"),
        ("time", "{t:%Y-%m-%dT%H:%M}Z/{end:%Y-%m-%dT%H:%M}Z"),
        ("time", "{t:%Y-%m-%d} {he:02}:00"),
        ("Interval ending", "{end:%Y-%m-%d %H:%M}"),
        ("to,from", "{end:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H:%M}"),
        ("a,b", "{t:%Y-%m-%d %H:%M},{end:%Y-%m-%d %H:%M}"),
        ("published,start", "2024-01-01 10:00,{t:%Y-%m-%d %H:%M}"),
        ("date,time", "{t:%Y-%m-%d},{t:%H:%M}"),
        ("time,date", "{t:%H:%M},{t:%Y-%m-%d} 00:00:00"),
        ("date,time", "{t:%Y-%m-%d},{t:%H:%M}-{end:%H:%M}"),
        ("date,time", "{t:%Y-%m-%d},{t:%H:%M} - {t:%H}:59"),
        ("date,time", "{first_only},{t:%H:%M}"),
        ("date,time", "{t:%Y-%m-%d},{t:%H%M}"),
        ("Datum,von,bis", "{t:%d.%m.%Y},{t:%H:%M},{end:%H:%M}"),
        ("date,hour", "{t:%Y-%m-%d},{t.hour}"),
        ("Data,Ora", "{t:%Y%m%d},{he}"),
        ("date,Hours", "{t:%Y-%m-%d},{t:%H} - {end:%H}"),
        ("Delivery Date,Hour Ending", "{t:%m/%d/%Y},{he:02}:00"),
        ("YEAR,MO,DY,HR", "{t.year},{t.month},{t.day},{t.hour}"),
        ("Year,Month,Day,Hour,Minute", "{t.year},{t.month},{t.day},{t.hour},0"),
    ],
)
def test_every_way_of_writing_the_time_across_a_leap_day(tmp_path, header, style):
    stamps = [
        style.format(
            t=t,
            end=t + pd.Timedelta(hours=1),
            he=t.hour + 1,
            unix=int(t.timestamp()),
            excel=25569 + t.timestamp() / 86400,
            first_only="" if t.hour else t.date(),
        )
        for t in pd.date_range("2024-02-28", periods=72, freq="h")
    ]
    over = horizon("2024-02-28 22:00", 50)
    assert series(tmp_path, counted(header, stamps), over) == list(range(22, 72))


def test_dates_that_read_both_ways_need_a_setting(tmp_path):
    content = counted("time", [f"01/02/2024 0{hour}:00" for hour in range(3)])
    with pytest.raises(InputError, match=r"line 2: '01/02/2024'.*date_order"):
        series(tmp_path, content, horizon("2024-02-01"))
    assert series(tmp_path, content, horizon("2024-02-01"), date_order="day-first") == [0, 1, 2]
    assert series(tmp_path, content, horizon("2024-01-02"), date_order="month-first") == [0, 1, 2]
    with pytest.raises(InputError, match="date_order"):
        series(tmp_path, counted("date", ["01/01/2024", "02/01/2024"]), horizon("2024-01-01"))


def test_hours_that_run_on_from_day_to_day_settle_the_order(tmp_path):
    stamps = pd.date_range("2024-05-06", periods=48, freq="h").strftime("%d/%m/%Y %H:%M")
    found = reading(write(tmp_path, counted("time", stamps)), horizon("2024-05-07"))
    assert found.values.tolist() == [24, 25, 26] and "dates are read day-first" in found.notes


def test_times_that_look_like_ends_need_a_setting(tmp_path):
    content = counted("time", pd.date_range("2024-05-12 01:00", periods=48, freq="h"))
    with pytest.raises(InputError, match="stamps: end"):
        series(tmp_path, content)
    assert series(tmp_path, content, stamps="end") == [24, 25, 26]
    assert series(tmp_path, content, stamps="start") == [23, 24, 25]


def _numbered(times, by_clock):
    hours = times.hour + 1 if by_clock else (times - times.normalize()) // pd.Timedelta("1h") + 1
    return [f"{time.date()},{hour}" for time, hour in zip(times, hours, strict=True)]


@pytest.mark.parametrize("over", [SPRING, AUTUMN], ids=["23 hours", "25 hours"])
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("time", lambda t: t.tz_localize(None)),
        ("time", lambda t: t),
        ("time", lambda t: t.strftime("%Y-%m-%d %H:%M %Z")),
        ("time,tz_cd", lambda t: t.tz_convert("America/New_York").strftime("%Y-%m-%d %H:%M,%Z")),
        ("time (UTC)", lambda t: t.tz_convert(None)),
        ("utc_timestamp", lambda t: t.tz_convert(None)),
        ("# All times are UTC|time", lambda t: t.tz_convert(None)),
        ("time (UTC+1)", lambda t: t.tz_convert(None) + pd.Timedelta("1h")),
        ("MTU (EET/EEST)", lambda t: t.tz_convert("Europe/Helsinki").tz_localize(None)),
        ("HourDK,HourUTC", lambda t: [f"{x.tz_localize(None)},{x.tz_convert(None)}" for x in t]),
        ("end", lambda t: (t + pd.Timedelta("1h")).tz_localize(None)),
        ("end", lambda t: t.tz_localize(None) + pd.Timedelta("1h")),
        ("date,hour", lambda t: _numbered(t, by_clock=False)),
        ("date,hour", lambda t: _numbered(t, by_clock=True)),
    ],
)
def test_clock_changes(tmp_path, over, order, header, stamps):
    rows = [f"{stamp},{row}" for row, stamp in enumerate(stamps(over.times))]
    content = "|".join([f"{header},flow", *rows[::order]])
    assert series(tmp_path, content, over) == list(range(over.steps))


@pytest.mark.parametrize("over", [SPRING, AUTUMN])
@pytest.mark.parametrize("style", ["%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M%z"])
def test_a_clock_change_needs_a_horizon_with_a_zone(tmp_path, over, style):
    content = counted("time", over.times.strftime(style))
    assert series(tmp_path, content, horizon(over.start)) == [0, 1, 2]
    with pytest.raises(InputError, match=r"horizon.timezone"):
        series(tmp_path, content, horizon(over.start, 48))


@pytest.mark.parametrize("header", ["time", "time (CET)"])
def test_a_file_that_ignores_summer_time_is_not_read_an_hour_out(tmp_path, header):
    content = counted(header, pd.date_range("2024-03-31", periods=72, freq="h"))
    over = horizon("2024-04-02", zone=BERLIN)
    with pytest.raises(InputError, match=r"line 4: .*`timezone`"):
        series(tmp_path, content, over)
    assert series(tmp_path, content, over, timezone="UTC") == [46, 47, 48]


def test_days_and_months_follow_the_calendar(tmp_path):
    assert series(tmp_path, "date,flow|2024-05-13,7") == [7, 7, 7]
    days = counted("date", ["2024-10-26", "2024-10-27", "2024-10-28"])
    assert series(tmp_path, days, AUTUMN) == [0] * 24 + [1] * 25 + [2] * 24
    for months in (["2024-01", "2024-02"], ["Jan 2024", "Feb 2024"], ["2024-01-31", "2024-02-29"]):
        assert (
            series(tmp_path, counted("month", months), horizon("2024-01-01", 60, "1d"))
            == [0] * 31 + [1] * 29
        )


def test_times_of_day_repeat_by_the_local_clock(tmp_path):
    content = counted("time", [f"{hour:02}:00" for hour in range(24)])
    assert series(tmp_path, content, AUTUMN) == AUTUMN.times.hour.tolist()


def test_a_change_of_resolution_is_no_gap_but_a_missing_row_is(tmp_path):
    hours = pd.date_range("2024-05-13", periods=4, freq="h")
    quarters = pd.date_range("2024-05-13 04:00", periods=8, freq="15min")
    over = horizon(steps=6)
    assert series(tmp_path, counted("time", [*hours, *quarters]), over) == [0, 1, 2, 3, 5.5, 9.5]
    with pytest.raises(InputError, match=r"lines 10-11: .*no row for 2024-05-13 05:15 to .*05:30"):
        series(tmp_path, counted("time", [*hours, *quarters.delete(5)]), over)


def test_resampling_conserves_volume(tmp_path):
    rng = np.random.default_rng(4)
    for _ in range(30):
        minutes = np.repeat(rng.choice([5, 15, 30, 60], 4), rng.integers(20, 40, 4))
        flows = rng.uniform(0, 100, minutes.size)
        starts = pd.Timestamp("2024-10-26 20:00", tz=BERLIN) + pd.to_timedelta(
            minutes.cumsum() - minutes, "min"
        )
        step = int(rng.choice([10, 15, 45, 60, 180]))
        over = horizon("2024-10-26 20:00", minutes.sum() // step, f"{step}min", BERLIN)
        content = pd.DataFrame({"time": starts, "flow": flows}).to_csv(index=False)
        by_minute = np.repeat(flows, minutes)[: over.steps * step]
        assert series(tmp_path, content, over) == pytest.approx(by_minute.reshape(-1, step).mean(1))


def test_a_large_value_is_no_date(tmp_path):
    assert series(tmp_path, hourly([45425.5] * 3, "time,Real-time load")) == [45425.5] * 3


@pytest.mark.parametrize(
    ("header", "style"),
    [
        ("date,Delivery Hour,Delivery Interval", "{he},{quarter}"),
        ("date,hour,minute", "{he},{start}"),
        ("date,hour,minute", "{he},{end}"),
        ("date,time", "{hhmm}"),
    ],
)
def test_quarters_of_numbered_hours(tmp_path, header, style):
    stamps = [
        "2024-05-13,"
        + style.format(
            he=h + 1,
            quarter=q + 1,
            start=15 * q,
            end=15 * q + 15,
            hhmm=100 * h + (15, 30, 45, 100)[q],
        )
        for h in range(24)
        for q in range(4)
    ]
    assert series(tmp_path, counted(header, stamps)) == [1.5, 5.5, 9.5]


@pytest.mark.parametrize(
    "ends", [("05-14", "05-19"), ("05-15", "05-20")], ids=["last day", "next day"]
)
def test_periods_of_days(tmp_path, ends):
    content = counted("from,to", [f"2024-05-13,2024-{ends[0]}", f"2024-05-15,2024-{ends[1]}"])
    assert series(tmp_path, content, horizon(steps=7, step="1d")) == [0] * 2 + [1] * 5
    with pytest.raises(InputError, match="covers 2024-05-13 00:00 to 2024-05-20 00:00"):
        series(tmp_path, content, horizon(steps=8, step="1d"))


def test_half_hours_numbered_through_the_day(tmp_path):
    content = counted(
        "Settlement Date,Settlement Period", [f"2024-05-13,{n + 1}" for n in range(48)]
    )
    assert series(tmp_path, content) == [0.5, 2.5, 4.5]


def test_another_period_can_be_read(tmp_path):
    content, over = hourly([1, 2, 3, 4]), horizon("2030-01-01")
    with pytest.raises(InputError, match=r"covers 2024-05-13 00:00 to .*`start`"):
        series(tmp_path, content, over)
    assert series(tmp_path, content, over, start="2024-05-13 01:00") == [2, 3, 4]
    assert series(tmp_path, hourly([1, 2, 3]), over, time=[]) == [1, 2, 3]


@pytest.mark.parametrize(
    "over", [SPRING, AUTUMN, horizon("2024-05-06", 8), horizon("2024-05-06", 3, "1d")]
)
def test_a_schedule_reads_back_however_it_was_saved(tmp_path, over):
    frame = pd.DataFrame({"time": over.labels, "a.flow_m3s": np.arange(over.steps) / 3})
    tables = [Table.from_frame(frame.set_index(over.times).drop(columns="time"), "schedule")]
    for saved in (
        frame.to_csv(index=False),
        frame[::-1].to_csv(index=False, sep=";", decimal=","),
        frame.drop(columns="time").to_csv(index=False),
        frame.assign(time=over.times.strftime("%m/%d/%Y %H:%M")).to_csv(index=False),
        frame.assign(time=over.times.strftime("%d/%m/%y %H:%M"))[::-1].to_csv(index=False),
    ):
        tables.append(read_table(write(tmp_path, saved)))
    for table in tables:
        assert np.array_equal(table.for_horizon(over).numbers("a.flow_m3s"), frame["a.flow_m3s"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (hourly([1, 2]), "no row for 2024-05-13 02:00"),
        (hourly([1, 2, 3, 4]), "line 5: 2024-05-13 03:00 is not the start of a step"),
        (hourly([1, 2, 3]) + "|2024-05-13 01:00,5", "is there twice"),
        ("flow|1|2", "2 rows"),
        ("time,flow|01:00,1|02:00,2|03:00,3", "line 2: the time of day"),
    ],
)
def test_a_schedule_must_match_the_horizon(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_table(write(tmp_path, content)).for_horizon(horizon())


def test_berlin_still_keeps_summer_time_in_2040(tmp_path):
    """Some zone libraries know no clock change after 2037."""
    content = "time,flow|" + "|".join(f"2040-07-01T{hour:02}:00Z,{hour}" for hour in range(8))
    assert series(tmp_path, content, horizon("2040-07-01 04:00", zone="Europe/Berlin")) == [2, 3, 4]
