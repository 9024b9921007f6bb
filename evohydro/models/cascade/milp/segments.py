"""Cuts a group's operating modes into the segments of a piecewise-linear power curve.

The MILP chooses one segment with a binary variable, and takes any convex combination of its points.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Record, Records
from evohydro.models.cascade.river.arrays import NET_INCOME, River
from evohydro.models.cascade.simulation import production
from evohydro.physics.curves import points

_MOST_BREAKPOINTS = 8
"""Of a table or curve that depends on the head, which is linearised anyway."""
_SMOOTH_POINTS = 4
"""For a power that depends on the head, and has no breakpoints of its own."""
_STRAIGHT = 1e-9
"""A smaller change of slope is rounding."""


class ModeSegments(NamedTuple):
    settings: Records
    """See `production.SETTING`."""
    segment_of: Ints
    """By setting."""
    units: Ints
    """By segment."""
    may_mix: bool
    """Whether any mixture of the segments is itself a way to run, so no binary is needed."""


def mode_segments(
    river: River, g: int, level_ranges: Records, starts_cost: bool, is_strict: bool
) -> ModeSegments:
    """Segments for all the modes of outlet g.

    A mixture of points gives the most power only where the curve is concave, so it is cut wherever
    it is not. Where less power may be wanted, it is cut at every breakpoint: on linearised
    heads only if `is_strict`, and never where the flows are held close to a plan's.
    """
    outlet, steps, income = river.outlets[g], river.steps[1:], river.rates[NET_INCOME, 1:, g]
    pays_to_waste = (income["sold"] < 0).any() or (income["bought"] > 0).any()
    wants_less = steps["limits_power"].any() or pays_to_waste
    cuts_all = bool(wants_less and (is_strict or not outlet["needs_head"]))
    heads = level_ranges["lift"] - level_ranges["outlet"]
    head = np.array(np.median(heads) if outlet["needs_head"] else np.nan)
    settings, segment_of, is_convex = [], [], True
    units: list[int] = []
    for m, mode in production.own_modes(river, g):
        flows, sign = _flows(river, g, mode), int(np.sign(mode["units"]))
        power = production.powers(river, g, head, sign or 1, sign * flows)[0]
        bends = np.diff(np.diff(power) / np.diff(flows))
        cuts = 1 + np.flatnonzero((np.abs(bends) if cuts_all else bends) > _STRAIGHT)
        if level_ranges["flow_span"].any():
            cuts = cuts[:0]
        for first, last in zip([0, *cuts], [*cuts, flows.size - 1], strict=True):
            settings += [(flow, 0, 0, m) for flow in flows[first : last + 1]]
            segment_of += [len(units)] * (last + 1 - first)
            units.append(mode["units"])
        is_whole_range = mode["units"] >= 0 and not (flows[0] or mode["least_power"] or cuts.size)
        is_convex &= bool(is_whole_range)
    has_reserve = np.isfinite([steps["min_reserve_up"], steps["min_reserve_down"]]).any()
    has_siblings = outlet["end_sibling"] - outlet["first_sibling"] > 1
    may_oppose = has_siblings and river.availability["pumps"].any()
    units_count = starts_cost or outlet["has_time_rules"] or has_reserve or may_oppose
    sampled = np.array(settings, production.SETTING)
    return ModeSegments(
        sampled, np.array(segment_of), np.array(units), is_convex and not units_count
    )


def _flows(river: River, g: int, mode: Record) -> Floats:
    """One unit's flows at the ends of a mode's band, and where its power bends between them."""
    outlet, pumping = river.outlets[g], mode["units"] < 0
    if mode["units"] == 0 or (pumping and not outlet["has_variable_speed"]):
        return np.zeros(1)
    low, high = mode["least_flow"], mode["most_flow"]
    if not pumping:
        low = max(low, points(river.curves, outlet["min_flow"])[1].min())
        high = min(high, outlet["max_turbine_flow"])
    breakpoints = production.breakpoints(river, g, pumping)[0]
    breakpoints = breakpoints[(low < breakpoints) & (breakpoints < high)]
    if outlet["needs_head"]:
        thinned = breakpoints[:: 1 + breakpoints.size // _MOST_BREAKPOINTS]
        breakpoints = thinned if thinned.size else np.linspace(low, high, _SMOOTH_POINTS)
    return np.unique([low, *breakpoints, high])
