"""Samples the hydro production function, for the MILP and the relaxation.

A *point* is one thing that a group of units can do in one step: its flows, powers and numbers of
units, and the levels at which it does so. Both programmes take convex combinations of points.
"""

import numpy as np

from evohydro.arrays import Floats, Record, Records, record
from evohydro.compiler import entry_point, inner
from evohydro.models.cascade.river.arrays import NONE, River
from evohydro.models.cascade.simulation import plant
from evohydro.physics.curves import points, table_axes

FLOW, PUMPED, SOLD, BOUGHT, TURBINES, PUMPS, UPPER, LOWER, OUT_UPPER, OUT_LOWER = range(10)
COORDINATES = 10
"""Of a point: the turbined and the pumped flow, the power sold and bought, the units in each mode,
the levels above and below, and the net flow times each level. Levels count from the start's."""
LEVEL_RANGE = record(
    "least_upper most_upper least_lower most_lower lift outlet other_flow tail_spill "
    "least_flow flow_span"
)
"""The levels that a group can meet in one step, above it and below it.

`lift` is the gross head when both are 0, or NaN for units that need none. Below a lower level of
`outlet`, the turbines discharge freely. `other_flow` and `tail_spill` are as in
`plant.HeadConditions`. A `flow_span` above 0 keeps one unit's flow that near above `least_flow`."""
SETTING = record(floats="flow upper lower", ints="mode")
"""Where to sample: one unit's flow, without a sign, and how far each level is through its range."""


@inner
def write_point(
    point: Floats, units: float, flow: float, power: float, up: float, down: float
) -> None:
    point[FLOW], point[PUMPED] = max(flow, 0.0), max(-flow, 0.0)
    point[SOLD], point[BOUGHT] = (power, 0.0) if units > 0 else (0.0, -power)
    point[TURBINES], point[PUMPS] = max(units, 0.0), max(-units, 0.0)
    point[UPPER], point[LOWER] = up, down
    point[OUT_UPPER], point[OUT_LOWER] = flow * up, flow * down


@inner
def _available_mode(modes: Records, outlet: Record, m: int, available: Record) -> int:
    """The same band with as many of its units as are available; NONE if none is."""
    units = min(max(modes[m].units, -available.pumps), available.turbines)
    for other in range(outlet.first_mode, outlet.end_mode if units else 0):
        mode, band = modes[other], (modes[m].least_flow, modes[m].least_power)
        if mode.units == units and (mode.least_flow, mode.least_power) == band:
            return other
    return NONE


@entry_point
def sample(river: River, g: int, level_ranges: Records, settings: Records, out: Floats) -> None:
    """A point for each step and setting: the nearest flow in the mode, or else no units at all."""
    curves, outlet = river.curves, river.outlets[g]
    for t in range(level_ranges.size):
        levels = level_ranges[t]
        for k in range(settings.size):
            setting, units, flow = settings[k], 0, 0.0
            up = levels.least_upper + setting.upper * (levels.most_upper - levels.least_upper)
            down = levels.least_lower + setting.lower * (levels.most_lower - levels.least_lower)
            upper = levels.lift + up
            gross, lift = upper - max(down, levels.outlet), upper - down
            conditions = plant.HeadConditions(gross, lift, levels.other_flow, levels.tail_spill)
            m = _available_mode(river.modes, outlet, setting.mode, river.availability[t + 1, g])
            if m != NONE:
                low, high = plant.flow_range(curves, outlet, conditions, river.modes[m])
                if low <= high:
                    units, flow, least = river.modes[m].units, setting.flow, levels.least_flow
                    if levels.flow_span > 0:
                        flow = min(max(flow, least), least + levels.flow_span)
                    flow = min(max(units * flow, low), high)
            power = plant.power(curves, outlet, conditions, units, flow)
            write_point(out[t, k], float(units), flow, power, up, down)


def sampled_points(river: River, g: int, level_ranges: Records, settings: Records) -> Floats:
    """What `sample` finds, by step, setting and coordinate."""
    found = np.empty((level_ranges.size, settings.size, COORDINATES))
    sample(river, g, level_ranges, settings, found)
    return found


@entry_point
def _powers(river: River, g: int, heads: Floats, units: int, flows: Floats, out: Floats) -> None:
    """Rows of `out`: the power, and the least and the most power at that head."""
    curves, outlet = river.curves, river.outlets[g]
    for k in range(heads.size):
        out[0, k] = plant.power_at_head(curves, outlet, heads[k], units, flows[k])
        out[1, k], out[2, k] = plant.power_limits(curves, outlet, heads[k], units)


def powers(river: River, g: int, heads: Floats, units: int, flows: Floats | float) -> Floats:
    """At these net heads and signed flows: the power, the least power and the most power."""
    heads, flows = (np.array(each, np.float64) for each in np.broadcast_arrays(heads, flows))
    out = np.empty((3, heads.size))
    _powers(river, g, heads.ravel(), units, flows.ravel(), out)
    return out.reshape(3, *heads.shape)


def breakpoints(river: River, g: int, pumping: bool) -> tuple[Floats, Floats]:
    """One unit's flows, and the heads, at which its power curve or table bends."""
    outlet, none = river.outlets[g], np.empty(0)
    if pumping:
        at = none if outlet["pump_power"] == NONE else points(river.curves, outlet["pump_power"])[0]
        return (at, none) if outlet["has_variable_speed"] else (none, at)
    table = max(outlet["power_table"], outlet["efficiency_table"])
    return (none, none) if table == NONE else table_axes(river.curves, table)


def own_modes(river: River, g: int) -> list[tuple[int, Record]]:
    """Each mode of outlet g, with its place in `River.modes`."""
    outlet = river.outlets[g]
    return [(m, river.modes[m]) for m in range(outlet["first_mode"], outlet["end_mode"])]
