"""A table with named columns."""

from pathlib import Path

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import InputError, suggest
from evohydro.inputs.horizon import Horizon
from evohydro.inputs.tables.settings import TableFile
from evohydro.inputs.text import read_text


class Table:
    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        self.frame, self.name, self.columns = frame, name, [str(c) for c in frame.columns]

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str) -> "Table":
        return cls(frame, name)

    def __len__(self) -> int:
        return len(self.frame)

    def has(self, name: str) -> bool:
        return name in self.columns

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def texts(self, column: str | int) -> list[str]:
        if isinstance(column, str) and not self.has(column):
            raise self.error(f"no column '{column}'; {suggest(column, self.columns)}")
        index = column - 1 if isinstance(column, int) else self.columns.index(column)
        return [str(cell) for cell in self.frame.iloc[:, index]]

    def numbers(self, column: str | int) -> Floats:
        return np.array(self.texts(column), dtype=np.float64)

    def for_horizon(self, horizon: Horizon) -> "Table":
        if len(self) != horizon.steps:
            raise self.error(f"{len(self)} rows; give one for each of {horizon.steps} steps")
        return self


def read_table(path: Path, source: TableFile | None = None) -> Table:
    from io import StringIO

    return Table(pd.read_csv(StringIO(read_text(path)), dtype=str), str(path))
