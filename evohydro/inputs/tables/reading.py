"""One column of a table as a value a step."""

from dataclasses import dataclass

from evohydro.arrays import Floats
from evohydro.inputs.horizon import Horizon
from evohydro.inputs.tables.settings import SeriesFile
from evohydro.inputs.tables.table import Table


@dataclass(frozen=True, eq=False)
class Reading:
    values: Floats
    file: str
    column: str
    rows: int
    period: str
    unit: str
    notes: tuple[str, ...]


def read_series(source: SeriesFile, table: Table, horizon: Horizon, unit: str) -> Reading:
    start = horizon.start.strftime("%d.%m.%Y %H:%M")
    first = next((i for i, text in enumerate(table.texts(1)) if text.startswith(start)), 0)
    rows = Table(table.frame.iloc[first : first + horizon.steps], table.name).for_horizon(horizon)
    column = source.column or len(table.columns)
    return Reading(rows.numbers(column), source.file, str(column), len(rows), "", unit, ())
