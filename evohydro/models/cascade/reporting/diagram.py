"""A cascade as a diagram: its lakes, weirs and plants, and the routes between them."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from evohydro.models.cascade.spec import CascadeSpec, Lake, Route, UnitGroup
from evohydro.models.cascade.spec.turbine import WATER_MW_PER_M3S_M
from evohydro.models.charts import Diagram, Link, Node

_NOTE = "Water flows down the page. A unit's power is at full load and the initial levels."


def river_diagram(spec: CascadeSpec) -> Diagram:
    nodes: list[Node] = []
    links: list[Link] = []
    on_their_way: list[tuple[int, Route, bool]] = []

    def add(node: Node, reached_as: str | None) -> int:
        """With the links that were waiting for it."""
        for source, route, is_spillway in [e for e in on_their_way if e[1].to == reached_as]:
            on_their_way.remove((source, route, is_spillway))
            links.append(Link(source, len(nodes), is_spillway))
        nodes.append(node)
        return len(nodes) - 1

    for lake in branch_by_branch(spec):
        at_lake = add(_lake_node(spec, lake), lake.name)
        for groups in _plants(spec, lake):
            links.append(Link(at_lake, len(nodes)))
            on_their_way.append((len(nodes), groups[0].route, False))
            nodes.append(_plant_node(spec, groups))
        if can_spill(lake):
            on_their_way.append((at_lake, Route.of(lake, None), bool(lake.all_plants)))
        if any(route.to is None for _, route, _ in on_their_way):
            add(Node("outflow", "outflow", "leaves the river"), None)
    return Diagram("river", "The river", nodes=nodes, links=links, note=_NOTE)


def branch_by_branch(spec: CascadeSpec) -> list[Lake]:
    """Upstream first, with each tributary's lakes together."""
    lakes, ordered = spec.upstream_first, dict[str, Lake]()
    below = {a.name: {Route.of(a, plant).to for plant in (None, *a.all_plants)} for a in lakes}
    pending = [lake for lake in reversed(lakes) if below[lake.name] == {None}]
    while pending:
        name = pending[-1].name
        above = (each for each in lakes if name in below[each.name] and each.name not in ordered)
        if upper := next(above, None):
            pending.append(upper)
        else:
            ordered[name] = pending.pop()
    return list(ordered.values())


def stores_water(lake: Lake) -> bool:
    return bool(lake.storage_range_hm3()[1].any() or lake.start_hm3)


def can_spill(lake: Lake) -> bool:
    return bool(lake.overflow_m3s or lake.filled(lake.max_spill_m3s, np.inf).any())


def _plants(spec: CascadeSpec, lake: Lake) -> Iterator[list[UnitGroup]]:
    for _, groups in groupby(spec.groups_of[lake.name], key=lambda group: id(group.plant)):
        yield list(groups)


def _lake_node(spec: CascadeSpec, lake: Lake) -> Node:
    least, most = lake.storage_range_hm3(priced=True)
    parts = []
    if stores_water(lake):
        parts.append(f"{_rounded(most.max() - least.min())} hm³ usable")
        if lake.level_volume:
            low_m, high_m = lake.level_m([least.min(), most.max()])
            parts.append(f"{round(low_m, 2):,g} to {round(high_m, 2):,g} m")
    spill = Route.of(lake, None)
    # Where the spill takes the same way as the plants, their words tell it.
    routes = {group.route for group in spec.groups_of[lake.name]}
    if can_spill(lake) and routes != {spill} and (routes or spill.to):
        parts.append(f"{'spills' if routes else 'flows'} {_way(spill) or 'out of the river'}")
    if lake.overflow_m3s:
        parts.append("has a free crest")
    return Node("lake" if stores_water(lake) else "weir", lake.name, "; ".join(parts))


def _plant_node(spec: CascadeSpec, groups: list[UnitGroup]) -> Node:
    first, types = groups[0], [group.unit_type for group in groups]
    parts = [_units(spec, group) for group in groups] + [_way(first.route)]
    name, details = first.plant.name or f"{first.lake.name} plant", "; ".join(filter(None, parts))
    if not any(unit.pump for unit in types):
        return Node("turbine", name, details)
    return Node("pump-turbine" if any(unit.turbine for unit in types) else "pump", name, details)


def _units(spec: CascadeSpec, group: UnitGroup) -> str:
    """Such as "g1: 2 × 35 MW, pumping 34 MW"."""
    unit, powers = group.unit_type, []
    if unit.turbine:
        powers.append(f"{_rounded(spec.full_load[group].power_mw)} MW")
    if unit.pump:
        pump_mw = f"{_rounded(_pump_mw(group, spec.initial_head_m(group)))} MW"
        powers.append(f"pumping {pump_mw}" if unit.turbine else f"{pump_mw} pumping")
    name = "" if group.block is group.plant else f"{group.name}: "
    return f"{name}{group.count} × {', '.join(powers)}"


def _pump_mw(group: UnitGroup, head_m: float) -> float:
    unit, pump, head_m = group.unit_type, group.unit_type.pump, float(np.nan_to_num(head_m))
    assert pump
    if pump.power_curve_mw:
        return float(pump.power_curve_mw.y[-1])
    if pump.power_mw:
        return float(np.interp(head_m, pump.power_mw.x, pump.power_mw.y)) / unit.motor_efficiency
    flow_m3s = float(np.interp(head_m, unit.pump_flow.x, unit.pump_flow.y))
    return WATER_MW_PER_M3S_M * flow_m3s * head_m / (pump.efficiency or 1) / unit.motor_efficiency


def _way(route: Route) -> str:
    delay = f" in {route.travel_time_h:g} h" if route.travel_time_h else ""
    return f"to {route.to}{delay}" if route.to else ""


def _rounded(value: float) -> str:
    if value >= 100:
        return f"{value:,.0f}"
    return np.format_float_positional(value, 3, fractional=False, trim="-")
