"""Several versions of one series: named ones, the columns of a file, or its past days or weeks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo

from evohydro.arrays import Floats
from evohydro.errors import InputError
from evohydro.inputs.context import Context
from evohydro.inputs.faults import Fault, FaultsFoundError, faults_in
from evohydro.inputs.horizon import Horizon, instant_of
from evohydro.inputs.local_clock import BY_CLOCK, OtherPeriod, cut, follows_clock, local_span
from evohydro.inputs.series import Series
from evohydro.inputs.tables import Reading, SeriesFile, read_series
from evohydro.inputs.tables.reading import value_columns
from evohydro.inputs.tables.settings import Column
from evohydro.inputs.units import unit_of_key

MAX_SCENARIOS, MAX_VALUES = 2000, 5_000_000
Count = Annotated[int, Field(ge=1, le=MAX_SCENARIOS)]
_Found = tuple[list[str], list[Floats], list[Reading]]


class ScenarioFile(SeriesFile):
    """Scenarios from one file. By default, each column of numbers is one."""

    columns: Annotated[list[Column], Field(min_length=1)] | None = None
    """The columns that are scenarios."""
    past_days: Count | None = None
    """Takes this many periods from one column, a day apart. All end by the horizon's start."""
    past_weeks: Count | None = None
    """The same, a week apart, so that each has the horizon's weekdays."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        given = [key for key in ("columns", "past_days", "past_weeks") if getattr(self, key)]
        if len(given) > 1:
            yield Fault((given[1],), f"conflicts with {given[0]}; keep one of the two")
        if self.column is not None and not (self.past_days or self.past_weeks):
            remedy = "add past_days or past_weeks, or list several under `columns`"
            yield Fault(("column",), f"one column is one scenario; {remedy}")


@dataclass(frozen=True, eq=False)
class Scenarios(Series):
    """`values` has a row for each name."""

    forms = ScenarioFile | dict[str, Series]

    names: tuple[str, ...] = ()

    @classmethod
    def resolve(cls, typed: object, info: ValidationInfo) -> Self:
        context = Context.of(info)
        unit = unit_of_key(info.field_name or "", context.currency)
        if not isinstance(typed, dict) or not typed:
            raise ValueError(
                "give names, each with a series, as in {low: [...], high: [...]}; "
                "or {file: ...} for a file's columns; or {file: ..., past_days: 20}"
            )
        if not isinstance(typed.get("file"), str):
            _require_room(len(typed), context.horizon)
            named = _named(typed, info)
            notes = dict.fromkeys(note for each in named for note in each.notes)
            values = np.array([each.values for each in named])
            return cls(values, unit, notes=tuple(notes), names=tuple(map(str, typed)))
        source = ScenarioFile.model_validate(typed)
        read = _past if source.past_days or source.past_weeks else _columns
        names, rows, readings = read(source, context, unit)
        notes = dict.fromkeys(note for each in readings for note in each.notes)
        reading = replace(readings[0], column="', '".join(each.column for each in readings[:3]))
        if len(readings) > 3:
            reading = replace(reading, column=f"{readings[0].column}' to '{readings[-1].column}")
        return cls(np.array(rows), unit, reading, notes=tuple(notes), names=tuple(names))


def _require_room(count: int, horizon: Horizon) -> None:
    if count > (most := min(MAX_SCENARIOS, MAX_VALUES // horizon.steps)):
        raise ValueError(
            f"{count:,} scenarios are too many for this horizon; give at most {most:,}"
        )


def _named(typed: dict[str, Any], info: ValidationInfo) -> list[Series]:
    found, faults = [], list[Fault]()
    for name, form in typed.items():
        try:
            found.append(Series.resolve(form, info))
        except ValueError as error:
            faults += faults_in(error, form, (name,))
    if len(found) < len(typed):
        raise FaultsFoundError(faults)
    return found


def _columns(source: ScenarioFile, context: Context, unit: str) -> _Found:
    table = context.table(source)
    columns = source.columns or [index + 1 for index in value_columns(source, table)]
    if not columns:
        raise table.error("no column holds numbers; check the file, or set `columns`")
    _require_room(len(columns), context.horizon)
    readings = [
        read_series(source.model_copy(update={"column": column}), table, context.horizon, unit)
        for column in columns
    ]
    names = [each.column for each in readings]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise table.error(f"two scenarios are called '{twice}'; give each its own column and name")
    return names, [each.values for each in readings], readings


def _past(source: ScenarioFile, context: Context, unit: str) -> _Found:
    """Each period keeps the horizon's times of day, by the local clock."""
    horizon, table = context.horizon, context.table(source)
    count = source.past_days or source.past_weeks or 0
    apart = timedelta(1 if source.past_days else 7)
    _require_room(count, horizon)
    now, zone, span = source.start or horizon.start, horizon.timezone, local_span(horizon)
    if follows_clock.get():
        now = instant_of(now, zone).tz_localize(None)
    else:
        span = horizon.steps * horizon.step
    nearest = math.ceil(span / apart)
    moments = [now - apart * back for back in range(nearest + count - 1, nearest - 1, -1)]
    past = OtherPeriod(horizon, moments[0], moments[-1] + span)
    whole, starts = past.pieces, [instant_of(moment, zone) for moment in moments]
    firsts = [(start - starts[0]) // horizon.step for start in starts]
    if not follows_clock.get():
        whole = cut(starts[0], horizon.step, firsts[-1] + horizon.steps)
    try:
        reading = read_series(source.model_copy(update={"start": None}), table, whole, unit)
    except InputError as error:
        found = f"the {count} past periods begin on {starts[0]:%Y-%m-%d}"
        raise InputError(*(f"{found}, and {message}" for message in error.messages)) from None
    if " to " not in reading.period:
        raise table.error("the file has no dates, and so no past; give a dated file")
    names = [f"from {moment:%Y-%m-%d}" for moment in moments]
    if not follows_clock.get():
        return names, [reading.values[first : first + horizon.steps] for first in firsts], [reading]
    reading = replace(reading, notes=reading.notes + (BY_CLOCK,) * past.has_change)
    return names, [past.from_time(reading.values, moment) for moment in moments], [reading]
