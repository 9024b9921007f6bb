"""Pictures as plain data, so that a model needs no plotting library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd
from numpy.typing import ArrayLike

Style = Literal[
    "line", "marked line", "steps", "ends", "stack", "bars", "points", "crosses", "limit"
]


@dataclass(frozen=True)
class Trace:
    label: str
    values: ArrayLike
    """One for each x, or a single number."""
    style: Style = "line"
    """`steps` holds a value through its step; `stack` piles such values up as areas, negative
    ones downwards; `ends` joins values that hold at each step's end, as a store's do; `limit`
    is dashed and grey, and
    `crosses` are grey. A label has one colour throughout a chart."""


@dataclass(frozen=True)
class Panel:
    label: str
    """The vertical axis, with its unit: "Level (m)"."""
    traces: Sequence[Trace]
    title: str = ""


@dataclass(frozen=True)
class Chart:
    """Panels one above another, sharing the horizontal axis."""

    name: str
    """A file name with no ending, such as `levels`."""
    title: str
    x: ArrayLike | pd.DatetimeIndex
    """Times, numbers, or names of categories."""
    panels: Sequence[Panel]
    x_label: str = ""


@dataclass(frozen=True)
class Map:
    """Contours of one quantity over two others."""

    name: str
    title: str
    x: ArrayLike
    y: ArrayLike
    values: ArrayLike
    """A row for each y and a column for each x; NaN where there is no result."""
    x_label: str
    y_label: str
    label: str
