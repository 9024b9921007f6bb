"""The `sweep` block of a run file, and its points."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from evohydro.errors import suggest
from evohydro.inputs.ranges import MAX_POINTS, Values
from evohydro.inputs.schema import Fault, Spec, default

GAIN = "gain_in_"
"""Begins the name of a column of differences between two cases."""


class Point(NamedTuple):
    number: int
    """From 1."""
    case: str
    values: dict[str, Any]
    """Of the varied keys."""
    overrides: dict[str, Any]


class Gain(Spec):
    of: str
    """A case."""
    over: str
    """The case to subtract from it, point by point."""


class SweepSpec(Spec):
    vary: dict[str, Values] = default({})
    """Dotted keys, as `--set` takes them, each with a list or a range `first:last:step`."""
    simulate: bool = False
    """Play the model's plain rule at each point, with no search."""
    cases: dict[str, dict[str, Any]] = default({})
    """Named sets of settings, each run over the grid. One that sets a varied key fixes it."""
    gain: Gain | None = None
    """Adds the difference between two cases to the table and the charts."""
    show: list[str] | None = None
    """The objectives or metrics to draw. By default the objectives."""
    lines_at: list[Any] | None = None
    """Values of the second key at which to draw lines through a map."""

    def faults(self) -> Iterator[Fault]:
        size = sum(math.prod(map(len, self.axes(case))) for case in self.cases or [""])
        if size > MAX_POINTS:
            remedy = "take longer steps or fewer keys"
            yield Fault(("vary",), f"makes {size:,} points, over {MAX_POINTS:,}; {remedy}")
        for key, case in self.gain or ():
            if case not in self.cases:
                yield Fault(("gain", key), f"'{case}' is not a case; {suggest(case, self.cases)}")

    def points(self) -> list[Point]:
        points: list[Point] = []
        for case in self.cases or [""]:
            for combination in product(*self.axes(case)):
                values = dict(zip(self.vary, combination, strict=True))
                overrides = self.cases.get(case, {}) | values
                points.append(Point(len(points) + 1, case, values, overrides))
        return points

    def axes(self, case: str) -> list[list[Any]]:
        fixed = self.cases.get(case, {})
        return [[fixed[key]] if key in fixed else values for key, values in self.vary.items()]
