"""A table whose columns are read whole, as for curves and schedules."""

from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import InputError
from evohydro.inputs.horizon import DAY_S, Horizon
from evohydro.inputs.tables.cells import sentinels, text_of
from evohydro.inputs.tables.clock import read_clock
from evohydro.inputs.tables.columns import Columns, joined
from evohydro.inputs.tables.formats import read_grid
from evohydro.inputs.tables.frames import columns_of, from_text
from evohydro.inputs.tables.header_units import conversion
from evohydro.inputs.tables.layout import find_columns
from evohydro.inputs.tables.reading import require_row_a_step
from evohydro.inputs.tables.reshape import hour_columns
from evohydro.inputs.tables.settings import Column, SeriesFile, TableFile
from evohydro.inputs.tables.sources import read_sources
from evohydro.inputs.tables.time_columns import TimeColumns, find_time_columns
from evohydro.inputs.tables.timeline import RowIntervals, file_zone, place_rows
from evohydro.inputs.tables.workbook import MAX_CELLS, too_many_cells
from evohydro.inputs.tables.zones import seconds_of, show


class Table(Columns):
    """A user's table, such as the schedule that `Model.replay` is given.

    Examples:
        >>> import pandas as pd
        >>> from evohydro.plugin import Table
        >>> table = Table.from_frame(pd.DataFrame({"flow [l/s]": [500, 750]}), "my table")
        >>> table.numbers("flow", "m3/s").tolist()
        [0.5, 0.75]
    """

    @classmethod
    def from_frame(cls, frame: pd.DataFrame | pd.Series, name: str) -> Self:
        """A table from pandas. An index of times, or one with a name, becomes the first column.

        Args:
            frame: The data.
            name: What an error calls it.
        """
        if frame.empty:
            raise InputError(f"{name}: the table is empty; give it a row for each step")
        return cls(name, *columns_of(frame), range(1, len(frame) + 1))

    @classmethod
    def from_text(cls, source: TableFile) -> Self:
        """The table that stands in a `file` setting."""
        names, cells = from_text(source.file, source.name)
        return cls(source.name, names, cells, range(1, len(cells[0]) + 1), decimal=source.decimal)

    def numbers(self, column: Column, unit: str = "") -> Floats:
        """Every row's number. A gap or text is an `InputError` that names its line.

        Args:
            column: Its name, or its number from 1.
            unit: The unit to convert to, if the file names another.
        """
        index = self.index(column)
        self.refuse_uncalculated(index, range(len(self)))
        is_switch = not unit and all(cell in (0, 1) for cell in self.cells[index])
        values = np.array(self.cells[index], np.float64) if is_switch else self.parsed(index)
        bad = np.flatnonzero(np.isnan(values) | (sentinels(values) & (values <= -999)))
        if bad.size:
            text = text_of(self.cells[index][bad[0]])[:40]
            what = (
                f"'{text}' in '{self.label(index)}'"
                if text
                else f"a blank in '{self.label(index)}'"
            )
            raise self.error(f"{what} is no value; give a number in every row", bad)
        found = conversion(self, index, unit, None, False, [])
        if found.per_second:
            raise self.error(f"'{self.label(index)}' is in {found.unit}; give it in {unit}")
        return values * found.factor

    def for_horizon(self, horizon: Horizon) -> Self:
        """One row a step, in order. Times, if there are any, must be the steps' own.

        Args:
            horizon: The problem's.
        """
        if self.has("time") and self.texts("time") == horizon.labels:
            return self
        found = find_time_columns(self, None)
        if found is None:
            require_row_a_step(self, horizon, None)
            return self
        # Only the horizon's own times are accepted, so they settle the order of day and month.
        errors = []
        for order in (None, "day-first", "month-first", "year-first"):
            try:
                return self._at_steps(found, SeriesFile(file=self.name, date_order=order), horizon)
            except InputError as error:
                errors.append(error)
        raise next((e for e in errors if "date_order" not in str(e)), errors[0])

    def repeated_over(self, horizon: Horizon) -> Self:
        """A row a step, from any dated period. A step beyond it takes the nearest day's row."""
        source, found = SeriesFile(file=self.name), find_time_columns(self, None)
        if found is None or not (clock := read_clock(self, found, source, [])).dated:
            return self
        zone = file_zone(self, found, source, horizon, [])
        timeline = place_rows(self, clock, zone, horizon, np.zeros(len(self), dtype=np.bool_))
        steps, starts = seconds_of(horizon.times), timeline.starts
        own = seconds_of(horizon.times.tz_localize(None))
        instants = pd.to_datetime(np.append(starts, timeline.ends[-1] - 1), unit="s", utc=True)
        local = seconds_of(instants.tz_convert(horizon.timezone).tz_localize(None))
        first, end = local[0], local[-1]
        days = np.ceil((first - own).clip(0) / DAY_S) - np.ceil((own - end).clip(0) / DAY_S)
        theirs = np.maximum.accumulate(local[:-1])
        places = np.searchsorted(theirs, own + days * DAY_S, "right") - 1
        inside = (steps >= starts[0]) & (steps < timeline.ends[-1])
        places[inside] = np.searchsorted(starts, steps[inside], "right") - 1
        return self.take(timeline.rows[places.clip(0)]).without(found.indices)

    def _at_steps(self, found: TimeColumns, source: SeriesFile, horizon: Horizon) -> Self:
        clock = read_clock(self, found, source, [])
        if not clock.dated:
            require_row_a_step(self, horizon, clock)
            return self
        if np.array_equal(clock.seconds, seconds_of(horizon.times.tz_localize(None))) and not (
            clock.has_labels
            or clock.marks_end
            or file_zone(self, found, source, horizon, []).stated
        ):
            return self
        zone = file_zone(self, found, source, horizon, [])
        timeline = place_rows(self, clock, zone, horizon, np.zeros(len(self), dtype=np.bool_))
        self._require_steps(timeline, horizon)
        return self.take(timeline.rows)

    def _require_steps(self, timeline: RowIntervals, horizon: Horizon) -> None:
        steps, starts = seconds_of(horizon.times), timeline.starts
        remedy = f"give one row for each step from {horizon.labels[0]} to {horizon.labels[-1]}"
        for wrong, fault in (
            (~np.isin(starts, steps), "is not the start of a step"),
            (np.diff(starts, prepend=starts[0] - 1) == 0, "is there twice"),
        ):
            if wrong.any():
                time = show(starts[wrong][0], horizon.timezone)
                raise self.error(f"{time} {fault}; {remedy}", timeline.rows[wrong])
        if (absent := np.flatnonzero(~np.isin(steps, starts))).size:
            raise self.error(f"there is no row for {horizon.labels[absent[0]]}; {remedy}")


def read_table(path: Path, source: TableFile | None = None) -> Table:
    source = source or TableFile(file=str(path))
    column, parts, cells = getattr(source, "column", None), [], 0
    for file in read_sources(path, source.member):
        parts.append(part := find_columns(read_grid(file, source), source, column))
        if (cells := cells + len(part) * len(part.columns)) > MAX_CELLS:
            raise too_many_cells(str(path))
    if len(parts) > 1 and isinstance(source, SeriesFile) and hour_columns(parts[0].columns):
        # Days of 23 and 25 hours have other columns, so these are joined once they are reshaped.
        return replace(Table(**vars(parts[0])), name=str(path), parts=parts)
    return Table(**vars(joined(str(path), parts)))
