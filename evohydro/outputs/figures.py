"""Draws charts with matplotlib, with no screen and no browser."""

import io
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evohydro.models.charts import Chart, Map, Panel
from evohydro.outputs.wording import pretty

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#444444", "#B8A900")
_DASHES = ("-", "--", ":")
_STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "grid.color": "#e8e8e8",
    "date.converter": "concise",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "svg.hashsalt": "evohydro",
}


def draw(chart: Chart | Map, kind: str) -> bytes:
    """The chart as a `png`, `svg` or `pdf` file."""
    # A name in a script that the font lacks is no reason for a warning.
    with mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = _map_figure(chart) if isinstance(chart, Map) else _chart_figure(chart)
        figure.suptitle(chart.title, x=0.01, ha="left", fontsize=12)
        stream = io.BytesIO()
        figure.savefig(stream, format=kind, dpi=130)
    return stream.getvalue()


def _chart_figure(chart: Chart) -> Figure:
    count = len(chart.panels)
    figure = Figure(figsize=(9, 1.9 + 1.6 * count), layout="constrained")
    axes = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    labels = [t.label for panel in chart.panels for t in panel.traces if t.style != "limit"]
    order = {label: index for index, label in enumerate(dict.fromkeys(labels))}
    for axis, panel in zip(axes, chart.panels, strict=True):
        _draw_panel(axis, panel, _x_values(chart), order)
    axes[-1].set_xlabel(chart.x_label)
    return figure


def _map_figure(chart: Map) -> Figure:
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axis = figure.subplots()
    x, y = np.meshgrid(np.asarray(chart.x), np.asarray(chart.y))
    values = np.ma.masked_invalid(np.asarray(chart.values, dtype=float))
    reach = np.abs(values).max()
    # A quantity that changes sign is white at zero.
    both_signs = values.min() < 0 < values.max()
    scale: Any = {"cmap": "RdBu", "vmin": -reach, "vmax": reach} if both_signs else {}
    filled = axis.contourf(x, y, values, levels=14, **scale)
    axis.contour(filled, colors="#00000055", linewidths=0.4, linestyles="solid")
    figure.colorbar(filled, label=chart.label)
    if (blank := np.ma.getmaskarray(values)).any():
        label = "no feasible result"
        axis.plot(x[blank], y[blank], "x", color="#777777", ms=4, clip_on=False, label=label)
        axis.legend(loc="lower right", bbox_to_anchor=(1, 1))
    axis.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axis.grid(visible=False)
    return figure


def _x_values(chart: Chart) -> Any:
    if isinstance(chart.x, pd.DatetimeIndex):
        return chart.x.tz_localize(None).to_numpy()
    return np.asarray(chart.x)


def _draw_panel(axis: Axes, panel: Panel, x: Any, order: dict[str, int]) -> None:
    named = x.dtype.kind in "OUS"
    if named:
        tilt: Any = {"rotation": 30, "ha": "right"} if len(x) > 6 else {}
        axis.set_xticks(np.arange(len(x)), x, **tilt)
        axis.grid(axis="x", visible=False)
        x = np.arange(len(x))
    step = x[-1] - x[-2] if len(x) > 1 else np.timedelta64(1, "h") if x.dtype.kind == "M" else 1
    edges = np.append(x, x[-1] + step)
    piles = {sign: np.zeros(len(edges)) for sign in (1, -1)}
    bars = [trace.label for trace in panel.traces if trace.style == "bars"]
    handles: dict[str, Any] = {}
    for trace in panel.traces:
        y = np.broadcast_to(np.asarray(trace.values, dtype=float), len(x))
        held = np.append(y, y[-1])
        turn, shade = divmod(order.get(trace.label, 0), len(COLOURS))
        line: Any = {"color": COLOURS[shade], "linestyle": _DASHES[turn % len(_DASHES)]}
        handle: Any
        if trace.style == "stack":
            fill: Any = {"step": "post", "color": line["color"], "linewidth": 0, "alpha": 0.85}
            for sign, pile in piles.items():
                top = pile + sign * np.maximum(sign * held, 0)
                handle = axis.fill_between(edges, pile, top, rasterized=len(x) > 1000, **fill)
                piles[sign] = top
        elif trace.style == "bars":
            width = step * 0.8 / len(bars)
            shift = width * (bars.index(trace.label) - (len(bars) - 1) / 2)
            handle = axis.bar(x + shift, y, width, color=line["color"])
        elif trace.style == "steps":
            (handle,) = axis.step(edges, held, where="post", **line)
        elif trace.style == "ends":
            (handle,) = axis.plot(edges[1:], y, **line)
        elif trace.style == "points":
            size = 8 if np.isfinite(y).sum() == 1 else 4
            (handle,) = axis.plot(x, y, "o", color=line["color"], markersize=size)
        elif trace.style == "crosses":
            (handle,) = axis.plot(x, y, "x", color="#777777")
        elif trace.style == "limit":
            (handle,) = axis.plot(x, y, color="#777777", linestyle="--", linewidth=0.9)
        else:
            marked = len(x) == 1 or trace.style == "marked line"
            (handle,) = axis.plot(x, y, marker="o" if marked else None, markersize=3, **line)
        handles[trace.label] = handle
    axis.set_ylabel(textwrap.fill(pretty(panel.label), 24))
    axis.set_title(panel.title)
    if len(handles) > 1:
        axis.legend(handles.values(), handles.keys(), loc="upper left", bbox_to_anchor=(1, 1))
