"""Warnings of water that runs uphill. The balances follow the routes, whatever the levels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.cascade.reporting.diagram import can_spill
from evohydro.models.cascade.spec import CascadeSpec, Lake, Route
from evohydro.models.plausibility import Fall


def uphill_at_start(spec: CascadeSpec) -> Iterator[str]:
    for fall, lake, lower, _ in _falls(spec):
        highest_m = float(lake.level_m(lake.storage_range_hm3()[1].max()))
        below_m = lowest_m = lake.filled(lake.tailwater_level_m, np.nan)
        if lower:
            below_m = np.array([lower.start_m])
            lowest_m = lower.level_m(lower.storage_range_hm3()[0])
        yield from fall.warnings_at_start(lake.start_m, below_m[0], highest_m < lowest_m.min())


def uphill_in(spec: CascadeSpec, schedule: pd.DataFrame) -> Iterator[str]:
    """By each step's mean levels, as heads are."""

    def mean_m(lake: Lake) -> Floats:
        levels_m = np.append(lake.start_m, schedule[f"{lake.name}.level_m"])
        return np.asarray((levels_m[1:] + levels_m[:-1]) / 2)

    for fall, lake, lower, columns in _falls(spec):
        flow_m3s = sum(schedule[name].to_numpy() for name in columns)
        below_m = mean_m(lower) if lower else lake.filled(lake.tailwater_level_m, np.nan)
        yield from fall.warnings_in(spec.horizon, flow_m3s, mean_m(lake), below_m)


def _falls(spec: CascadeSpec) -> Iterator[tuple[Fall, Lake, Lake | None, list[str]]]:
    """Each way out of a lake with levels, the next such lake on it, and its flow's columns."""
    for lake in (each for each in spec.upstream_first if each.level_volume):
        ways = [
            (group.name, "turbine flow", "to", group.route, [f"{group.name}.turbine_flow_m3s"])
            for group in spec.groups_of[lake.name]
            if group.unit_type.turbine
        ]
        if can_spill(lake):
            columns = [f"{lake.name}.spill_m3s", f"{lake.name}.overflow_m3s"]
            key, route = "spill_to" if lake.spill_to else "to", Route.of(lake, None)
            ways.append((lake.name, "spill", key, route, columns[: 1 + bool(lake.overflow_m3s)]))
        for source, way, key, route, columns in ways:
            for lower in _next_with_levels(spec, route):
                yield Fall(source, way, lower.name, key), lake, lower, columns
            if route.to is None and lake.tailwater_level_m:
                yield Fall(source, way, "the tailwater", "tailwater_level_m"), lake, None, columns


def _next_with_levels(spec: CascadeSpec, route: Route) -> list[Lake]:
    """Beyond any junctions and lakes that have none."""
    if (lake := spec.lake_named.get(route.to)) is None:
        return []
    if lake.level_volume:
        return [lake]
    routes = {Route.of(lake, plant).to: Route.of(lake, plant) for plant in (None, *lake.all_plants)}
    found = {each.name: each for way in routes.values() for each in _next_with_levels(spec, way)}
    return list(found.values())
