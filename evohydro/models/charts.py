"""Pictures as plain data, so that a model needs no plotting library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

Style = Literal[
    "line",
    "marked line",
    "steps",
    "ends",
    "stack",
    "bars",
    "points",
    "crosses",
    "limit",
    "stepped limit",
    "band floor",
    "band",
]


@dataclass(frozen=True)
class Trace:
    """One line, area or set of marks in a `Panel`.

    Attributes:
        label: Its name in the legend. A label has one colour throughout a chart.
        values: One for each of the chart's `x`, or a single number for all. NaN leaves a gap.
        style: How it is drawn. `line` and `marked line` join the values, while `points` and
            `crosses` only mark them, and `bars` stand side by side. `steps` holds each value
            through its step, as for a price, and `stack` piles such values up as areas, with
            negative ones downwards. `ends` joins values that hold at each step's end, as a lake's
            level does. `limit` is dashed, as is `stepped limit`, which holds through its step.
            A `band` fills down to the `band floor` before it, and both hold through their steps.
        colour: Such as `#0072B2`, best taken from `evohydro.models.palette`, where each colour has
            one meaning. By default limits and crosses are grey, and other traces take in turn
            colours that mean nothing.

    Examples:
        >>> from evohydro.plugin import Trace
        >>> power = Trace("turbine", [0.0, 35.0, 35.0], "stack")
        >>> Trace("highest level", 177.5, "limit").values  # one number holds throughout
        177.5
    """

    label: str
    values: ArrayLike
    style: Style = "line"
    colour: str = ""


@dataclass(frozen=True)
class Panel:
    """One pair of axes in a `Chart`.

    Attributes:
        label: The vertical axis, with its unit, such as "Level (m)".
        traces: What is drawn, with later ones on top.
        title: Shown above it, such as a lake's name.
        least_span: The vertical axis covers at least this much, in its own unit, so that a
            change too small to matter looks small.
        categories: Names that the vertical axis shows in place of the values 0, 1, 2 and so on.

    Examples:
        >>> from evohydro.plugin import Panel, Trace
        >>> level = Trace("level", [176.4, 176.9, 176.6], "ends")
        >>> Panel("Level (m)", [level], title="Upper lake").traces == [level]
        True
    """

    label: str
    traces: Sequence[Trace]
    title: str = ""
    least_span: float = 0.0
    categories: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """Panels one above another, sharing the horizontal axis. A model's `charts` returns these.

    The report draws each with Plotly, and `Result.plot` and `report --figures` with matplotlib.

    Attributes:
        name: What `Result.plot` takes, and the figure's file name, such as `levels`.
        title: The heading above it.
        x: Times, numbers, or names of categories.
        panels: From the top down.
        x_label: The horizontal axis, with its unit. Times need none.

    Examples:
        >>> from evohydro.plugin import Chart, Panel, Trace
        >>> power = Panel("Power (MW)", [Trace("turbine", [0.0, 35.0, 35.0], "bars")])
        >>> Chart("power", "Power by hour", [1, 2, 3], [power], x_label="Hour").name
        'power'
    """

    name: str
    title: str
    x: ArrayLike | pd.DatetimeIndex
    panels: Sequence[Panel]
    x_label: str = ""


@dataclass(frozen=True)
class Timeline(Chart):
    """Each panel is one thin row, named by its label and filled by its traces' shares of their sum.

    Lines divide a row whose sum is a small whole number, such as a count of units.
    """

    note: str = ""


class Node(NamedTuple):
    kind: Literal["lake", "weir", "turbine", "pump", "pump-turbine", "outflow"]
    name: str
    details: str = ""


class Link(NamedTuple):
    """Water's way from a node to a later one, each given by its place in the list."""

    source: int
    target: int
    is_spillway: bool = False


@dataclass(frozen=True, kw_only=True)
class Diagram(Chart):
    """How a plant's parts connect, a row for each. It has no panels, and suits every schedule."""

    x: ArrayLike = ()
    panels: Sequence[Panel] = ()
    nodes: Sequence[Node]
    links: Sequence[Link]
    note: str = ""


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
