"""The one reader of every series, curve and schedule that a user points at."""

from evohydro.inputs.tables.reading import Reading, read_series
from evohydro.inputs.tables.settings import SeriesFile, TableFile
from evohydro.inputs.tables.table import Table, read_table

__all__ = ["Reading", "SeriesFile", "Table", "TableFile", "read_series", "read_table"]
