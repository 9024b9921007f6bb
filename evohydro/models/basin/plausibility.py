"""The key figures of a basin, and warnings of implausible inputs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.basin.river_spec import catchment, natural_flow_m3s, sites_below
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.contract import KeyFigure
from evohydro.models.plausibility import Fall, SiteSizes, known_figures, out_of_scale

_MOST_RATIO = 100.0  # between the wind or the demand and the plants; kW for MW makes it about 1,000
_MOST_FLOODS = 5.0  # a release, over the greatest natural flow
_MOST_KWH_PER_M3 = 5.5  # a head of 2,000 m with no losses


def key_figures(spec: BasinSpec) -> list[KeyFigure]:
    figures = [figure for site in _sites(spec) for figure in site.key_figures()]
    return figures + known_figures(
        "pool",
        ("hydro capacity", spec.installed_mw.sum(), "MW"),
        ("reserve", spec.reserve_mw, "MW"),
        ("mean wind", spec.wind_mw.values.mean(), "MW"),
        ("mean basin demand", spec.basin_demand_mw.values.mean(), "MW"),
    )


def warnings(spec: BasinSpec) -> list[str]:
    found = [warning for site in _sites(spec) for warning in site.warnings()]
    horizon_h = spec.horizon.steps * spec.horizon.step_h
    for site in spec.sites:
        if site.travel_time_h >= horizon_h:
            given = f"{site.spelling('travel_time_h')} of {site.travel_time_h:g} h"
            found.append(
                f"{site.name}: with a {given}, none of its outflow reaches "
                f"{site.to} within the horizon's {horizon_h:g} h; check that it is in hours."
            )
        if site.plant and (site.plant.energy_kwh_per_m3 or 0) > _MOST_KWH_PER_M3:
            found.append(
                f"{site.name}: an energy_kwh_per_m3 of {site.plant.energy_kwh_per_m3:g} is more "
                "than any plant yields; a head of 100 m gives about 0.25."
            )
    for fall in _falls(spec):
        ends = spec.reservoirs[fall.source], spec.reservoirs[fall.target]
        from_m, to_m = (float(store.level_m(store.initial_volume_hm3)) for store in ends)
        found += fall.warnings_at_start(from_m, to_m)
    hydro = "the plants' capacity_mw", spec.installed_mw.sum()
    for key, series in (("wind_mw", spec.wind_mw), ("basin_demand_mw", spec.basin_demand_mw)):
        found += out_of_scale(f"the peak of {key}", series.values.max(), *hydro, "MW", _MOST_RATIO)
    if 0 < spec.wind_mw.values.max() <= 1 and spec.installed_mw.sum() > _MOST_RATIO:
        found.append(
            "wind_mw never exceeds 1 MW; for a capacity factor, set scale to the installed MW."
        )
    if spec.horizon.step_h >= 24 and spec.wind_mw.values.any():
        found.append(
            "Steps of a day or more smooth the wind and hide its calms, so firm power comes out "
            "too high; use hourly steps to firm wind, and long ones for water studies."
        )
    return found


def flood_warnings(spec: BasinSpec, schedule: pd.DataFrame) -> list[str]:
    """Releases that no limit forbids, but that are far beyond the river's floods and turbines."""
    found = []
    for site in spec.sites:
        flood_m3s, above = natural_flow_m3s(site, spec.sites).max(), catchment(site, spec.sites)
        meant_m3s = sum(max(s.most_turbine_m3s, s.min_flow_m3s.values.max()) for s in above)
        outflow_m3s = schedule[f"{site.name}.outflow_m3s"].to_numpy()
        if site.reservoir and outflow_m3s.max() > _MOST_FLOODS * max(flood_m3s, 0) + meant_m3s + 1:
            found.append(
                f"{site.name} releases {outflow_m3s.max():,.0f} m3/s at "
                f"{spec.horizon.labels[outflow_m3s.argmax()]}, where the river's greatest natural "
                f"flow is {flood_m3s:,.0f}; check its outlet_capacity_m3s, its rule curve and the "
                "needs below it."
            )
    return found


def uphill_in(spec: BasinSpec, schedule: pd.DataFrame) -> list[str]:
    """By the levels at each step's start, as heads are."""

    def levels_m(name: str) -> Floats:
        store, ends_hm3 = spec.reservoirs[name], schedule[f"{name}.volume_hm3"].to_numpy()
        return store.level_m(np.append(store.initial_volume_hm3, ends_hm3[:-1]))

    found = []
    for fall in _falls(spec):
        from_m, to_m = levels_m(fall.source), levels_m(fall.target)
        flow_m3s = schedule[f"{fall.source}.outflow_m3s"]
        found += fall.warnings_in(spec.horizon, flow_m3s, from_m, to_m)
    return found


def _falls(spec: BasinSpec) -> Iterator[Fall]:
    """From each reservoir with levels to the next."""
    levelled = [name for name, store in spec.reservoirs.items() if store.level_volume]
    for name in levelled:
        if lower := [each for each in sites_below(name, spec.sites) if each in levelled]:
            yield Fall(name, "outflow", lower[0], "to")


def _sites(spec: BasinSpec) -> Iterator[SiteSizes]:
    """Plants are at the head of a full reservoir."""
    for site in spec.sites:
        store, plant, inflow_m3s = site.reservoir, site.plant, natural_flow_m3s(site, spec.sites)
        sizes = SiteSizes(site.name, inflow_m3s=inflow_m3s, volume_key="capacity_hm3")
        if store:
            sizes = replace(sizes, live_storage_hm3=store.capacity_hm3 - store.dead_storage_hm3)
        if plant:
            mw_per_m3s = float(site.yield_mw_per_m3s(store.capacity_hm3 if store else 0.0))
            flow_m3s = min(plant.capacity_mw / mw_per_m3s, plant.max_flow_m3s or np.inf)
            sizes = replace(sizes, power_mw=flow_m3s * mw_per_m3s, turbine_flow_m3s=flow_m3s)
        if store and plant and (tail_m := plant.tailwater_level_m) is not None:
            sizes = replace(sizes, head_m=float(store.level_m(store.capacity_hm3)) - tail_m)
        yield sizes
