"""One column of a table as a value a step."""

from dataclasses import dataclass, replace
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from evohydro.arrays import Floats, Ints
from evohydro.errors import InputError
from evohydro.inputs.horizon import DAY_S, Horizon
from evohydro.inputs.local_clock import (
    BY_CLOCK,
    OtherPeriod,
    clock_s,
    follows_clock,
    local_span,
    local_start,
)
from evohydro.inputs.tables.clock import Clock, read_clock
from evohydro.inputs.tables.columns import Columns, joined
from evohydro.inputs.tables.header_units import file_unit
from evohydro.inputs.tables.resample import resampled
from evohydro.inputs.tables.reshape import TITLE_DATE, one_row_a_time
from evohydro.inputs.tables.settings import SeriesFile
from evohydro.inputs.tables.time_columns import TimeColumns, find_time_columns
from evohydro.inputs.tables.timeline import RowIntervals, file_zone, place_rows
from evohydro.inputs.tables.titles import stated_zone
from evohydro.inputs.tables.values import (
    ColumnValues,
    choose_column,
    counter_column,
    is_identifier,
    read_values,
    rows_in_unit,
    rows_where,
)
from evohydro.inputs.tables.zones import FileZone, agree, clock_of, seconds_of, show_span
from evohydro.inputs.units import parse_unit

ROW_A_STEP = "one row a step"


@dataclass(frozen=True, eq=False)
class Reading:
    values: Floats
    """A value a step, in the unit asked for."""
    file: str
    column: str
    rows: int
    """How many the file has."""
    period: str
    """That the file covers."""
    unit: str
    """As found in the file or set; empty if neither says."""
    notes: tuple[str, ...]
    """What was assumed, converted or filled."""


def read_series(source: SeriesFile, table: Columns, horizon: Horizon, unit: str) -> Reading:
    """The stages after the layout: rows, columns, numbers, times, and then steps."""
    parts = [replace(part, takes_hints=table.takes_hints) for part in table.parts] or [table]
    turned = [one_row_a_time(part, source) for part in parts]
    upright = joined(table.name, [part for part, _ in turned])
    settled = source.model_copy(update={"column": turned[0][1]})
    try:
        return _read(settled, upright, horizon, unit)
    except InputError:
        # A day's profile may carry the date of its measuring. A day's prices are of that day alone.
        if TITLE_DATE not in upright.columns or _is_price(unit) or table.parts:
            raise
        undated = upright.without([upright.columns.index(TITLE_DATE)])
        found, day = _read(settled, undated, horizon, unit), upright.texts(TITLE_DATE)[0]
        note = f"its title is dated {day}, but it is assumed to hold for the horizon's days"
        return replace(found, notes=(*found.notes, note))


def _is_price(unit: str) -> bool:
    found = parse_unit(unit)
    return found is not None and found.dimension[3] == 1


def _read(source: SeriesFile, table: Columns, horizon: Horizon, unit: str) -> Reading:
    notes = [table.note] if table.note else []
    table = rows_in_unit(rows_where(table, source.where), source.unit or unit, notes)
    found = find_time_columns(table, source.time)
    counter = None if source.time == () else counter_column(table)
    taken = found.indices if found else []
    if counter is not None and source.column is None:
        taken.append(counter)
    index = choose_column(table, source, taken, unit)
    _refuse_unlike_files(table, index, found, source, unit)
    values = read_values(table, index, source, unit, notes)
    clock = read_clock(table, found, source, notes) if found else None
    if found and clock and clock.dated:
        series, period = _by_date(values, found, clock, source, horizon, notes)
    else:
        for setting in ("start", "timezone", "date_order"):
            if getattr(source, setting) is not None:
                raise table.error(f"the file has no dates; remove `{setting}`, or set `time`")
        if found and clock and np.unique(clock.seconds).size == len(table):
            named = stated_zone(table, found.indices) if table.takes_hints else None
            zone = clock_of(named.name) if named and horizon.timezone else None
            if named and not agree(zone, horizon):
                notes.append(f"the day's times are converted from {named.written}")
            series, period = (
                _each_day(values, clock, source, horizon, zone, notes),
                "a day, repeated",
            )
        else:
            order = np.arange(len(table)) if counter is None else np.argsort(table.parsed(counter))
            series, period = _by_row(values, order, clock, source, horizon, notes), ROW_A_STEP
    if not np.isfinite(series).all():
        raise table.error(f"'{table.label(index)}' grows too large to hold; correct `scale`")
    return Reading(
        series, source.name, table.label(index), len(table), period, values.unit, tuple(notes)
    )


def _refuse_unlike_files(
    table: Columns, index: int, found: TimeColumns | None, source: SeriesFile, unit: str
) -> None:
    """The first file's titles speak for all, so the others' must say the same."""
    said: dict[tuple[str, str], str] = {}
    first_row = table.take([0])
    for part in table.parts:
        titled = replace(first_row, preamble=part.preamble, unit_row=part.unit_row)
        zone = stated_zone(titled, found.indices) if found and not source.timezone else None
        own = "" if source.unit else file_unit(titled, index, unit, [])
        said.setdefault((own, zone.name if zone else ""), part.name)
    if len(said) > 1:
        files = (f"{name} says '{' '.join(key).strip()}'" for key, name in said.items())
        raise table.error(f"{' and '.join(files)}; read files of one unit and zone together")


def value_columns(source: SeriesFile, table: Columns) -> list[int]:
    """The columns of numbers that are neither times nor identifiers."""
    found = find_time_columns(table, source.time)
    taken = {counter_column(table), *(found.indices if found else ())}
    return [
        index
        for index, header in enumerate(table.columns)
        if index not in taken and table.kind(index) == "number" and not is_identifier(header)
    ]


def _by_date(
    values: ColumnValues,
    found: TimeColumns,
    clock: Clock,
    source: SeriesFile,
    horizon: Horizon,
    notes: list[str],
) -> tuple[Floats, str]:
    table, own, other = values.table, horizon, None
    if source.start is not None:
        if pd.isna(horizon.instant(source.start)):
            raise table.error(f"clocks in {horizon.timezone} skip {source.start}; correct `start`")
        horizon = Horizon.model_construct(
            start=source.start, step=horizon.step, steps=horizon.steps, timezone=horizon.timezone
        )
        for fault in horizon.faults():
            raise table.error(f"with this `start`, {fault.message}")
        notes.append(f"read from {horizon.labels[0]}")
        if _slips(own, horizon):
            other = OtherPeriod(own, horizon.edges[0], local_start(horizon) + local_span(own))
            horizon = other.pieces
            notes.append(BY_CLOCK)
    is_labelled = (clock.labels != "").all()
    zone = file_zone(
        table, found, source, horizon, [] if is_labelled and horizon.timezone else notes
    )
    if clock.has_labels and not horizon.timezone and not zone.stated:
        notes.append("the horizon has no timezone, so it is assumed to be on the file's clock")
    if horizon.timezone and not zone.stated and not is_labelled:
        notes.append(f"the file names no zone, so {horizon.timezone} is assumed")
    timeline = place_rows(table, clock, zone, horizon, ~np.isnan(values.numbers))
    edges = seconds_of(horizon.edges)
    period = show_span(timeline.starts[0], timeline.ends.max(), horizon.timezone)
    if source.stamps is None and timeline.starts[0] != edges[0]:
        _refuse_likely_ends(table, found, clock, timeline)
    if edges[0] < timeline.starts[0] or edges[-1] > timeline.ends.max():
        needed = show_span(edges[0], edges[-1], horizon.timezone)
        remedy = "change the horizon, or set `start` to read another period of the file"
        raise table.error(f"the file covers {period}, but {needed} is needed; {remedy}")
    series = resampled(values, timeline, edges, horizon.timezone, source, notes)
    return other.from_time(series, local_start(horizon)) if other else series, period


def _slips(horizon: Horizon, other: Horizon) -> bool:
    """Whether the clock changes in one where it does not in the other."""
    if not (horizon.timezone and horizon.step_s < DAY_S and follows_clock.get()):
        return False
    return bool(np.ptp(clock_s(horizon.times) - clock_s(other.times)))


def _refuse_likely_ends(
    table: Columns, found: TimeColumns, clock: Clock, timeline: RowIntervals
) -> None:
    first, last = clock.seconds.min(), clock.seconds.max()
    in_doubt = not clock.marks_end and not clock.length_s.any() and not clock.has_labels
    looks_so = last % DAY_S == 0 and first % DAY_S == timeline.ends[0] - timeline.starts[0]
    if in_doubt and looks_so and not _has_other_times_in_utc(table, found):
        raise table.error(
            f"the times run from {show_span(first, last, None)}, as if each marked the end of its "
            "interval; set `stamps: end` if so, or else `stamps: start`"
        )


def _has_other_times_in_utc(table: Columns, found: TimeColumns) -> bool:
    """Whole days in UTC, beside their local times, also run from 01:00 to midnight."""
    others = (i for i in range(len(table.columns)) if i not in found.indices)
    zones = (stated_zone(table, [i]) for i in others if table.kind(i) == "time")
    return any(zone and zone.name == "UTC" for zone in zones)


def _each_day(
    values: ColumnValues,
    clock: Clock,
    source: SeriesFile,
    horizon: Horizon,
    zone: tzinfo | None,
    notes: list[str],
) -> Floats:
    """Times of day without dates hold for every day, by the file's zone or the local clock."""
    if horizon.has_long_steps:
        one_day = Horizon(start=horizon.start, step=timedelta(days=1), steps=1)
        return np.repeat(_each_day(values, clock, source, one_day, None, notes), horizon.steps)
    step = round(horizon.step_s)
    local = seconds_of(horizon.clock)
    first = seconds_of(horizon.times[:1].tz_localize(None))[0] - step
    if zone:
        times = (horizon.times, horizon.times.tz_convert(zone))
        own, theirs = (seconds_of(each.tz_localize(None)) for each in times)
        local, first = local + theirs - own, first + theirs[0] - own[0]
    position = (local - first) // step
    edges = first + step * np.arange(position.min(), position.max() + 2)
    plain = Horizon(start=horizon.start, step=horizon.step, steps=1)
    day = place_rows(values.table, clock, FileZone(None), plain, ~np.isnan(values.numbers))
    inside = day.starts < day.starts[0] + DAY_S
    midnights = DAY_S * np.arange(edges[0] // DAY_S - 1, edges[-1] // DAY_S + 2)[:, np.newaxis]
    starts, ends = ((midnights + times[inside]).ravel() for times in (day.starts, day.ends))
    timeline = RowIntervals(np.tile(day.rows[inside], midnights.size), starts, ends)
    means = resampled(values, timeline, edges, None, source, notes)
    return np.asarray(means[position - position.min()])


def _by_row(
    values: ColumnValues,
    order: Ints,
    clock: Clock | None,
    source: SeriesFile,
    horizon: Horizon,
    notes: list[str],
) -> Floats:
    require_row_a_step(values.table, horizon, clock)
    edges = seconds_of(horizon.edges)
    timeline = RowIntervals(order, edges[:-1], edges[1:])
    return resampled(values, timeline, edges, horizon.timezone, source, notes)


def require_row_a_step(table: Columns, horizon: Horizon, clock: Clock | None) -> None:
    """For a table without dates. Its times of day, if it has any, must be the horizon's."""
    if len(table) != horizon.steps:
        raise table.error(
            f"there are {len(table)} rows and no dates, but the horizon has {horizon.steps} "
            "steps; give one row a step, or add a column of times like 2024-05-06 00:00"
        )
    if clock is not None:
        times = horizon.edges[1:] if clock.marks_end else horizon.times
        wrong = np.flatnonzero((seconds_of(times.tz_localize(None)) - clock.seconds) % DAY_S)
        if wrong.size:
            message = f"the time of day is not that of the step at {horizon.labels[wrong[0]]}"
            raise table.error(f"{message}; correct it, or add dates", wrong[:1])
