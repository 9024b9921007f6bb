"""What each row's time cells say, before any zone is applied."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evohydro.arrays import Flags, Ints
from evohydro.inputs.horizon import DAY_S
from evohydro.inputs.tables.cells import text_of
from evohydro.inputs.tables.columns import Columns
from evohydro.inputs.tables.dates import days_of, settle_order
from evohydro.inputs.tables.settings import SeriesFile
from evohydro.inputs.tables.stamps import Span, Stamp, parse_span
from evohydro.inputs.tables.time_columns import TimeColumns, is_named, number_as_time, says

_NUMBERED = re.compile(r"(?:he?|hour|q|p)? ?(\d{1,4})(?:[.,]0+)?[ab*x]?( ?[-–] ?\d\d?)?")


@dataclass(frozen=True)
class Clock:
    seconds: Ints
    """Since 1970 on the file's clock; since midnight if the file has no dates."""
    labels: list[str]
    """The offset or abbreviation beside each time, where there is one."""
    dated: bool
    length_s: Ints
    """Each row's length where the file states it, else 0."""
    elapsed_s: Ints
    """Counted on from `seconds` whatever the clock does, as on a day of 25 numbered hours."""
    marks_end: bool = False
    whole_days: bool = False
    """Whether there are dates alone."""


def read_clock(table: Columns, found: TimeColumns, source: SeriesFile, notes: list[str]) -> Clock:
    spans = _spans(table, found.start)
    starts = [start for start, _ in spans]
    ends = [s for s, _ in _spans(table, found.end)] if found.end else [end for _, end in spans]
    dated = bool(starts[0].date)
    dates = [stamp.date for stamp in starts]
    if undated := [row for row, date in enumerate(dates) if bool(date) != dated]:
        raise table.error("some times have a date and some have none; give each one", undated)
    days = {"": 0}
    if dated:
        order = settle_order(table, dates, source.date_order, notes)
        typed = {*dates, *(end.date for end in ends if end and end.date)}
        days = {date: day for date, day in days_of(typed, order).items() if day is not None}
    midnight = DAY_S * np.array([days[date] for date in dates], dtype=np.int64)
    labels = [stamp.zone for stamp in starts]
    if found.zone is not None:
        labels = [text.lower() for text in table.texts(found.zone + 1)]
    if found.hour is not None:
        return _numbered(table, found, midnight, labels, source, notes)
    of_day = np.array([stamp.second or 0 for stamp in starts], dtype=np.int64)
    length = _lengths(starts, ends, days)
    if length.any() and source.stamps == "end":
        raise table.error("each row gives its own start and end; remove `stamps`")
    header = " ".join(table.columns[index] for index in found.start)
    by_name = says(header, "end") and not says(header, "start")
    by_midnight = (of_day == DAY_S).any() and not (of_day == 0).any()
    marks_end = (
        source.stamps == "end" if source.stamps else not length.any() and (by_name or by_midnight)
    )
    whole_days = all(stamp.second is None for stamp in starts)
    if marks_end and whole_days:
        midnight += DAY_S  # a week ending on Sunday includes Sunday
    if marks_end and not source.stamps:
        notes.append("each time is read as the end of its interval")
    return Clock(
        midnight + of_day, labels, dated, length, np.zeros_like(length), bool(marks_end), whole_days
    )


def _spans(table: Columns, indices: tuple[int, ...]) -> list[Span]:
    """Year, month and day are joined to a date, and a date to its time of day."""
    columns = [[text_of(cell) for cell in table.cells[index]] for index in indices]
    if is_named(table.columns[indices[0]], "year") and len(indices) > 1:
        count = 3 if len(indices) > 2 and is_named(table.columns[indices[2]], "day") else 2
        columns[:count] = [["-".join(parts) for parts in zip(*columns[:count], strict=True)]]
    if len(columns) == 1:
        return _parsed(table, columns[0])
    dates = _parsed(table, _filled_down(columns[0]))
    return [
        (start._replace(date=date.date), end)
        for (date, _), (start, end) in zip(dates, _parsed(table, columns[1]), strict=True)
    ]


def _filled_down(texts: list[str]) -> list[str]:
    """A date may stand only in its day's first row."""
    last = ""
    return [last := text or last for text in texts]


def _parsed(table: Columns, texts: list[str]) -> list[Span]:
    known = {text: parse_span(number_as_time(text)) for text in set(texts)}
    dashes = {span[0].zone for span in known.values() if span and span[0].zone.startswith("-")}
    if len(dashes) > 2 or "-24:00" in dashes:  # more offsets than any zone has
        known = {text: parse_span(text, dash_is_range=True) for text in known}
    spans = [span for text in texts if (span := known[text])]
    if len(spans) < len(texts):
        rows = [row for row, text in enumerate(texts) if known[text] is None]
        remedy = "write it like 2024-05-06 00:00, or remove the row"
        raise table.error(f"'{texts[rows[0]][:60]}' is not a time; {remedy}", rows)
    return spans


def _lengths(starts: list[Stamp], ends: Sequence[Stamp | None], days: dict[str, int]) -> Ints:
    """From each start to its end on the clock; 0 where the end is absent or makes no sense."""
    lengths = np.zeros(len(starts), dtype=np.int64)
    # `1 May - 31 May` includes its last day, but `1 May - 1 June` before `1 June - ...` does not.
    shared = any(
        end and end.date == start.date for end, start in zip(ends, starts[1:], strict=False)
    )
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if end is None or (end.date and end.date not in days):
            continue
        length = (DAY_S * (not shared) if end.second is None else end.second) - (start.second or 0)
        if end.date and start.date and end.date != start.date:
            length += DAY_S * (days[end.date] - days[start.date])
        elif length < 0 and end.second == 0:
            length += DAY_S
        lengths[row] = max(length, 0)
    lengths[lengths % 60 == 59] += 1  # 00:00 to 00:59:59
    lengths[lengths % 300 == 240] += 60  # 00:00 to 00:59
    return lengths


def _numbered(
    table: Columns,
    found: TimeColumns,
    midnight: Ints,
    labels: list[str],
    source: SeriesFile,
    notes: list[str],
) -> Clock:
    """Dates beside hours numbered from 0 or from 1, or beside numbered periods."""
    assert found.hour is not None
    header = table.columns[found.hour]
    number, ranged = _whole_numbers(table, found.hour)
    within = None if found.minute is None else _whole_numbers(table, found.minute)[0]
    in_minutes = found.minute is not None and is_named(table.columns[found.minute], "minute")
    if within is None and number.max() > 300:  # 0630
        return _hours_and_minutes(midnight, number // 100, number % 100, labels, source)
    if within is not None and in_minutes:
        return _hours_and_minutes(midnight, number, within, labels, source)
    first = 0 if ranged else _first_number(table, header, number, source)
    count = int(number.max()) + 1 - first
    per_day = next(n for n in (24, 48, 96, 144, 288, count) if count <= n + n // 24)
    if is_named(header, "period") and count < per_day - per_day // 24:
        remedy = "give whole days, or the time of day in place of the number"
        raise table.error(f"'{header}' counts only to {count}, so its length is unknown; {remedy}")
    length = DAY_S // per_day
    notes.append(f"'{table.label(found.hour)}' {first} is the {length // 60} min from midnight")
    position = number - first
    if within is not None and 0 < (parts := int(np.ptp(within)) + 1) <= 60:  # quarters of each hour
        position, per_day, length = (
            position * parts + within - within.min(),
            per_day * parts,
            length // parts,
        )
    counted = _counts_through(midnight, position, per_day)
    clock, elapsed = (
        np.where(counted, 0, position * length),
        np.where(counted, position * length, 0),
    )
    return Clock(midnight + clock, labels, True, np.full_like(number, length), elapsed)


def _hours_and_minutes(
    midnight: Ints, hour: Ints, minute: Ints, labels: list[str], source: SeriesFile
) -> Clock:
    of_day = 3600 * hour + 60 * minute
    if hour.min() == 1 and of_day.max() > DAY_S:  # minutes within the hours 1 to 24
        of_day -= 3600
    by_midnight = of_day.max() == DAY_S and of_day.min() > 0
    marks_end = source.stamps == "end" if source.stamps else bool(by_midnight)
    none = np.zeros_like(of_day)
    return Clock(midnight + of_day, labels, True, none, none, marks_end)


def _whole_numbers(table: Columns, index: int) -> tuple[Ints, bool]:
    """The column's numbers, and whether they are ranges such as `00 - 01`."""
    table.refuse_uncalculated(index, range(len(table)))
    texts = table.texts(index + 1)
    matches = [match for text in texts if (match := _NUMBERED.fullmatch(text.lower()))]
    if len(matches) < len(texts):
        rows = [row for row, text in enumerate(texts) if not _NUMBERED.fullmatch(text.lower())]
        remedy = "give a whole number or a time like 06:30, or set `time`"
        raise table.error(
            f"'{texts[rows[0]]}' in '{table.label(index)}' is no time of day; {remedy}", rows
        )
    return np.array([int(match[1]) for match in matches], dtype=np.int64), bool(matches[0][2])


def _first_number(table: Columns, header: str, number: Ints, source: SeriesFile) -> int:
    """The number of a day's first hour."""
    if source.stamps:
        return int(source.stamps == "end")
    if says(header, "end") or says(header, "start"):
        return int(says(header, "end"))
    if number.min() == 0 or number.max() >= 24 or is_named(header, "period"):
        return int(number.min() > 0)
    remedy = "set `stamps: start` if hour 1 starts at 01:00, or `stamps: end` if it ends then"
    raise table.error(f"'{header}' has neither an hour 0 nor an hour 24; {remedy}")


def _counts_through(midnight: Ints, position: Ints, per_day: int) -> Flags:
    """Rows of days numbered without a gap to 23 or 25 hours, so not by the clock."""
    _, day, rows = np.unique(midnight, return_inverse=True, return_counts=True)
    last = np.zeros_like(rows)
    np.maximum.at(last, day, position)
    return np.asarray(((last + 1 == rows) & (abs(rows - per_day) == per_day // 24))[day])
