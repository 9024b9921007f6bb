"""A cascade's sizes as a planner knows them: power, head, flow and storage of each site."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.spec import CascadeSpec, Lake, Plant, Route
from evohydro.models.plausibility import SiteSizes


def site_sizes(spec: CascadeSpec) -> Iterator[SiteSizes]:
    """A lake and its only plant are one site. Several plants are each a site after their lake's."""
    inflows = total_inflows_m3s(spec)
    for lake in spec.upstream_first:
        plants = [_plant_site(spec, lake, plant) for plant in lake.all_plants]
        least_hm3, most_hm3 = lake.storage_range_hm3(priced=True)
        yield replace(
            plants.pop() if len(plants) == 1 else _together(plants),
            name=lake.name,
            live_storage_hm3=float(most_hm3.max() - least_hm3.min()),
            inflow_m3s=inflows[lake.name],
            volume_key="level_volume" if lake.level_volume else "max_volume_hm3",
        )
        yield from plants


def _plant_site(spec: CascadeSpec, lake: Lake, plant: Plant) -> SiteSizes:
    """At the initial levels. The head is gross, and the power is what losses and ratings leave."""
    groups = [group for group in spec.groups_of[lake.name] if group.plant is plant]
    head_m = spec.initial_head_m(groups[0])
    flow_m3s, power_mw = spec.plant_full_load(lake, plant)
    generates = any(group.unit_type.turbine for group in groups)
    return SiteSizes(
        plant.name or lake.name,
        power_mw=power_mw if generates else None,
        head_m=None if np.isnan(head_m) else head_m,
        turbine_flow_m3s=flow_m3s if generates else None,
    )


def _together(plants: list[SiteSizes]) -> SiteSizes:
    return SiteSizes(
        "",
        power_mw=sum(plant.power_mw or 0.0 for plant in plants) or None,
        turbine_flow_m3s=sum(plant.turbine_flow_m3s or 0.0 for plant in plants) or None,
    )


def total_inflows_m3s(spec: CascadeSpec) -> dict[str, Floats]:
    """With what comes from above. Plants share a lake's water by size, and the rest is spilled."""
    inflows = {e.name: e.inflow_m3s.values - e.withdrawal_m3s.values for e in spec.lakes}
    for lake in spec.upstream_first:
        inflow = inflows[lake.name]
        sizes = [_plant_site(spec, lake, each).turbine_flow_m3s or 0.0 for each in lake.all_plants]
        shares = np.divide(sizes, max(sum(sizes), inflow.mean()) or 1.0)
        for plant, share in zip((*lake.all_plants, None), (*shares, 1 - shares.sum()), strict=True):
            if to := Route.of(lake, plant).to:
                inflows[to] += share * inflow
    return inflows
