"""Lays a river out for the kernel.

All water is in m3/s: a volume is the flow that would fill it in one step. Each policy of a
block has a lane in its site's record, so that the processor works on several at once.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Record, Records, record
from evohydro.inputs.horizon import DAY_S, Horizon
from evohydro.models.basin.river_spec import Site, course
from evohydro.physics.machines import GRAVITY_M_S2, WATER_DENSITY_KG_M3

LANES = 32
# The first three needs use water up, and the last two only need it to flow by.
# What is owed is a loss, or a gap in dead storage, that the site's own water does not cover.
OWED, IRRIGATION, STORAGE, MIN_FLOW, POWER = range(NEEDS := 5)
COLUMNS = {
    **dict.fromkeys(("inflow_m3s", "arrival_m3s", "irrigation_m3s", "outflow_m3s"), ""),
    **dict.fromkeys(("evaporation_m3s", "volume_hm3"), "reservoir"),
    **dict.fromkeys(("target_mw", "turbine_m3s", "spill_m3s", "power_mw"), "plant"),
}
"""The quantities of a trace, each with the part that a site needs to have it."""


def _by_lane(names: str, *shape: int) -> list[Any]:
    return [(name, "f8", (*shape, LANES)) for name in names.split()]


FORCING = record("inflow min_flow irrigation rule evaporation_per_km2 max_change")
SEGMENT = record("low high area_km2 area_slope mw_per_m3s mw_slope")
BLOCK = np.dtype(_by_lane("regulation_mw uncovered rise moved"))
SITE = np.dtype(
    [
        *record("dead live max_flow usable_mw reach_share tolerance").descr,
        *record("", "to joins routed plant first_segment lag first_slot limited").descr,
        ("priority", "i8", (NEEDS,)),
        ("padding", "i8", (5,)),  # so that the lanes start on a cache line
        *_by_lane("volume outflow reach routed_in joined arrival evaporation own ceiling"),
        *_by_lane("low high area_km2 area_slope mw_per_m3s mw_slope yield_mw target_mw power_mw"),
        *_by_lane("drain to_min_flow to_power shut blocked untaken bottleneck least most coverage"),
        *_by_lane("irrigation_deficit min_flow_deficit change_excess"),
        *_by_lane("want got rate", NEEDS),
    ]
)
"""`joins` is the site that the outflow reaches within the step, or else the sink."""


class Network(NamedTuple):
    start: Records
    """The sites before the first step, upstream first, and then a sink."""
    forcing: Records
    """By step and site."""
    segments: Records
    """The straight pieces of area and yield against volume, each given by its value at 0."""
    transit: Floats
    """The flows on their way through lagged reaches at the start, by slot and lane."""
    priorities: Ints
    storage_priority: int
    """The last priority if it is storage alone, or else -1."""
    hm3_per_m3s: float


def aligned_copy(records: Records) -> Records:
    """A copy that starts on a 64-byte cache line, so that no vector of lanes straddles two."""
    memory = np.empty(records.nbytes + 64, np.uint8)
    copy = memory[-memory.ctypes.data % 64 :][: records.nbytes].view(records.dtype)
    copy[:] = records
    return copy


def build_network(sites: Sequence[Site], horizon: Horizon) -> tuple[list[str], Network]:
    """The sites' names in the kernel's order, and the network."""
    below = {site.name: course(site.name, sites) for site in sites}
    ordered = sorted(sites, key=lambda site: (-len(below[site.name]), site.name))
    names = [site.name for site in ordered]
    plants = [site.name for site in sites if site.plant]
    hm3_per_m3s, sink = horizon.step_s / 1e6, len(sites)
    start, forcing = np.zeros(sink + 1, SITE), np.zeros((horizon.steps, sink), FORCING)
    segments: list[tuple[float, ...]] = []
    transit: list[float] = []
    for index, site in enumerate(ordered):
        row = start[index]
        catchment = [s for s in ordered if s is site or site.name in below[s.name]]
        _describe(row, site, hm3_per_m3s)
        _force(forcing[:, index], site, horizon)
        row["plant"] = plants.index(site.name) if site.plant else -1
        row["to"] = names.index(site.to) if site.to else sink
        row["first_segment"], row["first_slot"] = len(segments), len(transit)
        segments += _segments(site, hm3_per_m3s)
        flow = site.initial_outflow_m3s
        if flow is None:
            flow = max(sum(s.inflow_m3s.values[0] for s in catchment), 0.0)
        transit += _fill_reach(row, start[row["to"]], site, flow, horizon.step_h)
        row["joins"] = sink if row["routed"] else row["to"]
    start["tolerance"] = 1e-9 + 1e-14 * start["live"].sum()  # above the rounding of any sum
    start["coverage"][sink] = 1.0
    ranks = np.unique(start["priority"][:sink])
    last = -1 if ranks[-1] in np.delete(start["priority"], STORAGE, axis=1) else int(ranks[-1])
    slots = np.repeat(np.array(transit, float)[:, None], LANES, axis=1)
    pieces = np.array(segments, SEGMENT)
    return names, Network(start, forcing, pieces, slots, ranks[ranks >= 0], last, hm3_per_m3s)


def _describe(row: Record, site: Site, hm3_per_m3s: float) -> None:
    store, plant = site.reservoir, site.plant
    row["limited"] = site.max_flow_change_m3s_per_h is not None
    row["priority"] = (
        0,
        site.irrigation_priority if site.irrigation_m3s.values.any() else -1,
        store.priority if store else -1,
        site.min_flow_priority if site.min_flow_m3s.values.any() or row["limited"] else -1,
        plant.priority if plant else -1,
    )
    row["low"] = np.inf  # no segment is chosen yet
    if store:
        row["dead"] = store.dead_storage_hm3 / hm3_per_m3s
        row["live"] = (store.capacity_hm3 - store.dead_storage_hm3) / hm3_per_m3s
        row["volume"] = store.initial_volume_hm3 / hm3_per_m3s
    if plant:
        row["max_flow"] = plant.max_flow_m3s or np.inf


def _force(forcing: Records, site: Site, horizon: Horizon) -> None:
    forcing["inflow"] = site.inflow_m3s.values
    forcing["min_flow"] = site.min_flow_m3s.values
    forcing["irrigation"] = site.irrigation_m3s.values
    forcing["max_change"] = np.inf
    if change := site.max_flow_change_m3s_per_h:
        forcing["max_change"][1:] = change.values[1:] * horizon.step_h
    if store := site.reservoir:
        rule_hm3 = store.rule_curve_hm3.values if store.rule_curve_hm3 else store.capacity_hm3
        forcing["rule"] = (rule_hm3 - store.dead_storage_hm3) / (horizon.step_s / 1e6)
        forcing["evaporation_per_km2"] = store.evaporation_mm_per_day.values * 1e3 / DAY_S


def _fill_reach(row: Record, below: Record, site: Site, flow: float, step_h: float) -> list[float]:
    """Start the reach at a steady flow, and return its slots.

    A step's arrival is worked out at the end of the step before, which takes one step of lag.
    """
    lag, attenuated = int(site.lag_h / step_h + 0.5), site.attenuation_h >= step_h / 2
    if not (lag or attenuated):
        return []
    share = min(step_h / site.attenuation_h, 1.0) if attenuated else 1.0
    slots = lag if attenuated else lag - 1
    row["routed"], row["lag"], row["reach_share"] = 1, slots, share
    row["reach"] = flow / share - flow
    below["routed_in"] += flow
    return [flow] * slots


def _segments(site: Site, hm3_per_m3s: float) -> list[tuple[float, ...]]:
    store, plant = site.reservoir, site.plant
    table = store.level_volume if store else None
    knots_hm3 = np.union1d(store.area_km2.x if store else [0.0], table.y if table else [0.0])
    area_km2, mw_per_m3s = np.zeros((2, knots_hm3.size))
    if store:
        area_km2 = np.interp(knots_hm3, store.area_km2.x, store.area_km2.y)
    if plant and table and plant.efficiency and plant.tailwater_level_m is not None:
        head_m = np.interp(knots_hm3, table.y, table.x) - plant.tailwater_level_m
        mw_per_m3s = plant.efficiency * WATER_DENSITY_KG_M3 * GRAVITY_M_S2 * head_m / 1e6
    elif plant and plant.energy_kwh_per_m3:
        mw_per_m3s += 3.6 * plant.energy_kwh_per_m3
    knots = knots_hm3 / hm3_per_m3s
    lines = (*_lines(knots, area_km2), *_lines(knots, mw_per_m3s))
    return list(zip([-np.inf, *knots], [*knots, np.inf], *lines, strict=True))


def _lines(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Intercepts and slopes of a curve's pieces, with a level one before and after it."""
    slopes = np.r_[0.0, np.diff(y) / np.diff(x), 0.0]
    return np.r_[y[0], y] - slopes * np.r_[x[0], x], slopes
