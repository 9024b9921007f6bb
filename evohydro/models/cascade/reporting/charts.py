"""Pictures of a cascade's schedule."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.cascade.reporting.diagram import branch_by_branch, river_diagram, stores_water
from evohydro.models.cascade.spec import CascadeSpec, Lake, UnitGroup
from evohydro.models.charts import Chart, Panel, Timeline, Trace
from evohydro.models.contract import Outcome
from evohydro.models.palette import (
    GENERATING,
    GRID,
    INK,
    MUTED,
    PUMPING,
    SPILL,
    TROUBLE,
    WATER,
    tint,
)

MOST_PANELS = 6
"""About a screen or a printed page. Further lakes go on in another chart."""
_SPARE, _OVERFLOW = tint(GENERATING, 0.65), tint(SPILL, -0.35)
_OFF, _OUT_OF_SERVICE = tint(MUTED, 0.87), tint(MUTED, -0.3)
_NEAR = 5
"""An upper limit over this many times a flow's peak is not drawn, as it would flatten the flow."""


def charts(spec: CascadeSpec, outcome: Outcome) -> list[Chart]:
    """Power and unit commitment, then the water with a panel for each lake, then the river."""
    schedule, times, lakes = outcome.schedule, spec.horizon.times, branch_by_branch(spec)
    levels = [_storage_panel(spec, schedule, lake) for lake in lakes if stores_water(lake)]
    stored = "levels" if all(panel.label == "Level (m)" for panel in levels) else "storage"
    releases = [_release_panel(spec, schedule, lake) for lake in lakes if _shows_release(lake)]
    spilling = filter(spec.counts_spill, lakes)
    spills = [_spill_panel(schedule, lake) for lake in spilling if _shows_spill(schedule, lake)]
    return [
        *(_plant_charts(spec, schedule, lakes) if spec.groups else ()),
        *_paged("levels", f"Lake {stored} and limits", spec.horizon.edges, levels),
        *_paged("releases", "Releases and their limits", times, releases),
        *_paged("spill", "Water spilled", times, spills),
        river_diagram(spec),
    ]


def _paged(name: str, title: str, x: pd.DatetimeIndex, panels: list[Panel]) -> Iterator[Chart]:
    pages = ceil(len(panels) / MOST_PANELS)
    for page in range(pages):
        yield Chart(
            f"{name}-{page + 1}" if page else name,
            f"{title} ({page + 1} of {pages})" if pages > 1 else title,
            x,
            panels[page * len(panels) // pages : (page + 1) * len(panels) // pages],
        )


def _plant_charts(spec: CascadeSpec, schedule: pd.DataFrame, lakes: list[Lake]) -> Iterator[Chart]:
    times, has_price = spec.horizon.times, spec.price.any() or spec.pumping_price.any()
    panels = [_price_panel(spec)] if has_price else []
    panels.append(_power_panel(spec, schedule))
    yield Chart("power", "Power against price" if has_price else "Power", times, panels)
    if reserves := list(_reserve_panels(spec, schedule)):
        yield Chart("reserve", "Reserve held and needed", times, reserves)
    rows = [_unit_row(schedule, g) for lake in lakes for g in spec.groups_of[lake.name]]
    note = "A row's height is all of its units. A generating unit is dark as far as it is loaded."
    yield Timeline("units", "Unit commitment", times, rows, note=note)


def _column(schedule: pd.DataFrame, part: Lake | UnitGroup, quantity: str) -> Floats:
    """0 for a quantity that the part lacks."""
    name = f"{part.name}.{quantity}"
    return schedule[name].to_numpy(float) if name in schedule else np.zeros(len(schedule))


def _price_panel(spec: CascadeSpec) -> Panel:
    traces = [Trace("price", spec.price, "steps", INK)]
    if spec.pumping_price_per_mwh:
        traces.append(Trace("pumping price", spec.pumping_price, "steps", PUMPING))
    return Panel(f"Price ({spec.currency}/MWh)" if spec.currency else "Price (per MWh)", traces)


def _power_panel(spec: CascadeSpec, schedule: pd.DataFrame) -> Panel:
    power = np.array([_column(schedule, group, "power_mw") for group in spec.groups])
    generated, pumped = power.clip(min=0).sum(axis=0), power.clip(max=0).sum(axis=0)
    traces = [Trace("generating", generated, "stack", GENERATING)]
    if any(group.unit_type.pump for group in spec.groups):
        traces.append(Trace("pumping", pumped, "stack", PUMPING))
    least, most = spec.min_power_mw, spec.max_power_mw
    if (least or most) and (generated * pumped).any():  # the limits are on the net power
        traces.append(Trace("net", generated + pumped, "steps", INK))
    limits = {"least power": least, "grid limit": most}
    if least and most and np.array_equal(least.values, most.values):
        limits = {"load": least}
    for label, limit in limits.items():
        if limit:
            colour = GRID if limit is most else INK
            traces.append(Trace(label, limit.values, "stepped limit", colour))
    return Panel("Power (MW)", traces)


def _reserve_panels(spec: CascadeSpec, schedule: pd.DataFrame) -> Iterator[Panel]:
    for side, needed in (("up", spec.reserve_up_mw), ("down", spec.reserve_down_mw)):
        if needed and needed.values.any():
            held = Trace("held", schedule[f"cascade.reserve_{side}_mw"].to_numpy(), "stack", _SPARE)
            limit = Trace("needed", needed.values, "stepped limit", INK)
            yield Panel(f"Reserve {side} (MW)", [held, limit])


def _unit_row(schedule: pd.DataFrame, group: UnitGroup) -> Panel:
    """In units, which add up to the group's count even where a given schedule runs too many."""
    generating = _column(schedule, group, "generating_units").clip(max=group.count)
    pumping = _column(schedule, group, "pumping_units").clip(max=group.count - generating)
    idle = group.count - generating - pumping
    out = np.minimum(group.count - group.in_service, idle)
    # Two decimals are finer than a row's pixels, and keep a front's page small.
    loaded = _loaded_units(schedule, group).round(2).clip(0, generating)
    states = [
        Trace("generating", loaded, "stack", GENERATING),
        Trace("generating, spare flow", (generating - loaded).round(2), "stack", _SPARE),
        Trace("pumping", pumping, "stack", PUMPING),
        Trace("off", idle - out, "stack", _OFF),
        Trace("out of service", out, "stack", _OUT_OF_SERVICE),
    ]
    name = group.name if group.block is group.plant else f"{group.lake.name} {group.name}"
    label = f"{name} × {group.count}" if group.count > 1 else name
    return Panel(label, [state for state in states if np.any(state.values)])


def _loaded_units(schedule: pd.DataFrame, group: UnitGroup) -> Floats:
    """A unit is full when it reaches its most flow or its rating, whichever comes first."""
    unit = group.unit_type
    if not unit.turbine:
        return np.zeros(len(schedule))
    most_m3s = np.interp(_column(schedule, group, "head_m"), unit.max_flow.x, unit.max_flow.y)
    most_m3s = most_m3s.clip(1e-9, unit.flow_bands_m3s[-1][1])
    by_power = _column(schedule, group, "power_mw") / unit.power_bands_mw[-1][1]
    return np.asarray(np.maximum(_column(schedule, group, "turbine_flow_m3s") / most_m3s, by_power))


def _storage_panel(spec: CascadeSpec, schedule: pd.DataFrame, lake: Lake) -> Panel:
    """A level, or else a volume. It belongs to the steps' edges, so the initial one comes first."""

    def shown(volumes_hm3: Floats) -> Floats:
        return lake.level_m(volumes_hm3).round(9) if lake.level_volume else volumes_hm3

    if lake.level_volume:
        label, axis = "level", "Level (m)"
        values = np.append(lake.start_m, _column(schedule, lake, "level_m"))
    else:
        label, axis = "volume", "Volume (hm3)"
        values = np.append(lake.start_hm3, _column(schedule, lake, "volume_hm3"))
    traces = [Trace(label, values, "line", WATER)]
    for firm, priced in zip(lake.storage_range_hm3(), lake.storage_range_hm3(True), strict=True):
        traces.append(Trace("limit", shown(np.append(firm[0], firm)), "limit"))
        if not np.array_equal(firm, priced):
            edges = np.append(priced[0], priced)
            traces.append(Trace("priced limit", shown(edges), "limit", TROUBLE))
    targets, least_end = np.append(np.nan, spec.daily_target_m(lake)), np.full(values.size, np.nan)
    if lake.end_target_hm3 is not None:
        targets[-1:] = shown(np.array([lake.end_target_hm3]))
    if lake.min_end_level_m is not None:
        least_end[-1] = lake.min_end_level_m
    elif lake.min_end_volume_hm3 is not None:
        least_end[-1:] = shown(np.array([lake.min_end_volume_hm3]))
    for name, points, colour in (("target", targets, INK), ("least end", least_end, MUTED)):
        if np.isfinite(points).any():
            traces.append(Trace(name, points, "points", colour))
    return Panel(axis, traces, lake.name)


def _peak(stack: list[Trace]) -> float:
    return float(np.sum([np.asarray(trace.values) for trace in stack], axis=0).max())


def _shows_release(lake: Lake) -> bool:
    """Where it has limits, or where a weir divides it between a plant and the spillway."""
    is_limited = lake.min_release_m3s.values.any() or lake.given("max_release_m3s", "max_ramp")
    return bool(is_limited) or (bool(lake.all_plants) and not stores_water(lake))


def _release_panel(spec: CascadeSpec, schedule: pd.DataFrame, lake: Lake) -> Panel:
    turbined = np.zeros(len(schedule))
    for group in spec.groups_of[lake.name]:
        turbined += _column(schedule, group, "turbine_flow_m3s")
    traces = [Trace("generating", turbined, "stack", GENERATING)] if lake.all_plants else []
    traces += _spill_traces(schedule, lake, "spill" if spec.counts_spill(lake) else "outflow")
    peak = _peak(traces)
    for key, limit in (
        ("min_release_m3s", lake.min_release_m3s.values),
        ("max_release_m3s", lake.filled(lake.max_release_m3s, np.inf)),
    ):
        if limit.any() if key.startswith("min") else limit.min() <= _NEAR * peak:
            is_priced = key in lake.limit_prices
            label, colour = ("priced limit", TROUBLE) if is_priced else ("limit", INK)
            traces.append(Trace(label, limit, "stepped limit", colour))
    return Panel("Release (m3/s)", traces, lake.name)


def _spill_traces(schedule: pd.DataFrame, lake: Lake, label: str = "spill") -> list[Trace]:
    """The gates' spill lies lowest, where its own limits can be drawn against it."""
    traces = [Trace(label, _column(schedule, lake, "spill_m3s"), "stack", SPILL)]
    if lake.overflow_m3s:
        overflow = _column(schedule, lake, "overflow_m3s")
        traces.append(Trace("overflow", overflow, "stack", _OVERFLOW))
    return traces


def _shows_spill(schedule: pd.DataFrame, lake: Lake) -> bool:
    spilled = _column(schedule, lake, "spill_m3s") + _column(schedule, lake, "overflow_m3s")
    return bool(spilled.max() > 1e-6 or lake.min_spill_m3s.values.any())


def _spill_panel(schedule: pd.DataFrame, lake: Lake) -> Panel:
    traces, most = _spill_traces(schedule, lake), lake.filled(lake.max_spill_m3s, np.inf)
    peak = _peak(traces)
    if gates := lake.spillway_capacity_m3s:
        most = np.minimum(most, np.interp(_column(schedule, lake, "level_m"), gates.x, gates.y))
    if most.min() <= _NEAR * peak:
        traces.append(Trace("gate limit", most, "stepped limit"))
    if lake.min_spill_m3s.values.any():
        traces.append(Trace("least spill", lake.min_spill_m3s.values, "stepped limit", INK))
    return Panel("Spill (m3/s)", traces, lake.name)
