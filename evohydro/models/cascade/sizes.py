"""A cascade's sizes as a planner knows them, and warnings of those that look like a slip."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.spec import CascadeSpec, Lake
from evohydro.models.contract import KeyFigure
from evohydro.models.plausibility import SiteSizes, outside_horizon


def key_figures(spec: CascadeSpec) -> list[KeyFigure]:
    return [figure for site in _sites(spec) for figure in site.key_figures()]


def plausibility_warnings(spec: CascadeSpec) -> list[str]:
    warnings = [warning for site in _sites(spec) for warning in site.warnings()]
    for lake in spec.lakes:
        for index, outage in enumerate(lake.plant.outages if lake.plant else ()):
            what = f"{lake.name}: outages[{index}]"
            warnings += outside_horizon(what, outage.start, outage.end, spec.horizon)
    return warnings


def _sites(spec: CascadeSpec) -> list[SiteSizes]:
    inflows: dict[str, Floats] = {}
    for lake in spec.upstream_first:
        from_above = sum(inflows[upper.name] for upper in spec.above(lake))
        inflows[lake.name] = lake.inflow_m3s.values - lake.withdrawal_m3s.values + from_above
    return [_site(spec, lake, inflows[lake.name]) for lake in spec.upstream_first]


def _site(spec: CascadeSpec, lake: Lake, inflow_m3s: Floats) -> SiteSizes:
    """At the initial levels, and before losses of head."""
    table, unit = lake.level_volume, spec.unit_type(lake)
    storage_hm3 = np.ptp(np.interp([lake.lowest_m.min(), lake.highest_m.max()], table.x, table.y))
    power_mw = head_m = flow_m3s = None
    if lake.plant and unit:
        lower, tailwater = spec.below(lake), lake.tailwater_level_m
        tail_m = lower.initial_level_m if lower else tailwater.values[0] if tailwater else np.nan
        head_m = float(lake.initial_level_m - tail_m)
        if unit.turbine:
            each_m3s = float(np.interp(head_m, unit.max_flow.x, unit.max_flow.y))
            flow_m3s = lake.plant.units * each_m3s
            power_mw = lake.plant.units * unit.generated_mw(each_m3s, head_m)
    return SiteSizes(lake.name, power_mw, head_m, flow_m3s, float(storage_hm3), inflow_m3s)
