"""Rows of any length to steps, by time-weighted means, which conserve water and energy."""

from dataclasses import dataclass

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.inputs.tables.timeline import Timeline


@dataclass(frozen=True)
class Pieces:
    """The steps, cut wherever a row starts or ends."""

    starts: Ints
    ends: Ints
    step: Ints
    entry: Ints
    """The position in the timeline of the row that covers it, or -1."""


def cut(timeline: Timeline, edges: Ints) -> Pieces:
    cuts = np.concatenate([edges, timeline.starts, timeline.ends])
    cuts = np.unique(cuts[(cuts >= edges[0]) & (cuts <= edges[-1])])
    starts = cuts[:-1]
    entry = np.searchsorted(timeline.starts, starts, side="right") - 1
    entry[starts >= timeline.ends[entry]] = -1
    return Pieces(starts, cuts[1:], np.searchsorted(edges, starts, side="right") - 1, entry)


def fill_values(rule: str, timeline: Timeline, values: Floats, pieces: Pieces) -> Floats:
    """What the rule gives each piece; NaN where it lacks the values to go by."""
    known = ~np.isnan(values)
    if rule == "zero" or not known.any():
        return np.full(pieces.starts.size, 0.0 if rule == "zero" else np.nan)
    if rule == "previous":
        before = np.searchsorted(timeline.starts[known], pieces.starts, side="right") - 1
        return np.where(before >= 0, values[known][before], np.nan)
    middles = (timeline.starts + timeline.ends) / 2
    at = np.where(pieces.entry >= 0, middles[pieces.entry], (pieces.starts + pieces.ends) / 2)
    return np.asarray(np.interp(at, middles[known], values[known], left=np.nan, right=np.nan))


def step_means(pieces: Pieces, values: Floats) -> Floats:
    """Summed as departures from each step's first value, so a steady value stays exact."""
    length = pieces.ends - pieces.starts
    first = values[np.flatnonzero(np.diff(pieces.step, prepend=-1))]
    departure = np.bincount(pieces.step, (values - first[pieces.step]) * length)
    return np.asarray(first + departure / np.bincount(pieces.step, length))
