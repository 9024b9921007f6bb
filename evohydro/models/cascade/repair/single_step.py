"""Brings one step within every limit that does not depend on a lake's volume."""

import numpy as np

from evohydro.compiler import hot, inner
from evohydro.models.cascade.repair.dispatch import OutflowTarget, dispatch
from evohydro.models.cascade.repair.power import fit_power
from evohydro.models.cascade.repair.step_limits import release_limits, unit_limits
from evohydro.models.cascade.river.arrays import FLOW_SLACK_M3S, Plan, River
from evohydro.models.cascade.simulation.hydraulics import most_spill, running, set_spill, settle
from evohydro.models.cascade.simulation.score import excess, machine_excess, power_excess

_FITS = 8
"""Each change moves the heads that it was based on, so a step is fitted up to this many times."""
_TRIM_SHARE = 0.03
"""A flow within this share of its units' range is trimmed, and no unit is started or stopped."""
KEEP_UNITS, KEEP_SPILL, ANY_MEANS, IGNORE_RELEASE_LIMITS = range(4)
"""Each attempt allows more than the last."""


@inner
def fit_step(river: River, plan: Plan, t: int) -> None:
    """Settle step t within the limits of the machines, the gates, the releases and the grid."""
    for _ in range(_FITS):
        settle(river, plan, t, False)
        changed = False
        for g in range(river.outlets.size):
            changed |= _fit_outlet(river, plan, t, g)
        if not changed and river.steps[t].limits_power and power_excess(river, plan, t) > 0:
            fit_power(river, plan, t)
        elif not changed:
            return
    settle(river, plan, t, False)


@hot
def _fit_outlet(river: River, plan: Plan, t: int, g: int) -> bool:
    """Whether anything was amiss."""
    outlet, cell = river.outlets[g], plan.units[t, g]
    limit, lake_cell = river.limits[t, outlet.lake], plan.lakes[t, outlet.lake]
    gates = most_spill(river.curves, river.lakes[outlet.lake], limit, lake_cell)
    if lake_cell.spill > gates + FLOW_SLACK_M3S / 2:
        lake_cell.volume_m3s_steps += lake_cell.spill - gates
        set_spill(lake_cell, gates)
        return True
    beyond = machine_excess(river.curves, river.modes, outlet, cell)
    fewest, most_units = unit_limits(river, plan, t, g)
    least, most = release_limits(river, plan, t, outlet.lake, t)
    is_sound = beyond == 0 and fewest <= running(cell) <= most_units
    least_spill = min(limit.min_spill, gates) - FLOW_SLACK_M3S
    spills_enough = not outlet.spills or lake_cell.spill > least_spill
    if is_sound and spills_enough and excess(lake_cell.release, least, most, FLOW_SLACK_M3S) == 0:
        return False
    outflow = min(max(lake_cell.release, least), most) - lake_cell.pumped
    first = KEEP_UNITS if 0 < beyond < _TRIM_SHARE * (cell.flow + cell.pump_flow) else KEEP_SPILL
    for attempt in range(first, IGNORE_RELEASE_LIMITS + 1):
        may_spill = attempt >= ANY_MEANS or least > lake_cell.release - lake_cell.spill
        spill = limit.max_spill if may_spill else lake_cell.spill
        if attempt == IGNORE_RELEASE_LIMITS:
            least, most = 0.0, np.inf
        keep_units = attempt == KEEP_UNITS
        target = OutflowTarget(
            outflow, -np.inf, np.inf, least, most, spill, keep_units, False, False
        )
        if dispatch(river, plan, t, g, target):
            break
    return True
