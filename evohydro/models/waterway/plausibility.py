"""The key figures of a waterway, and warnings of implausible inputs. No network is solved."""

import numpy as np
import pandas as pd

from evohydro.models.contract import KeyFigure
from evohydro.models.plausibility import Fall, SiteSizes, outside_horizon
from evohydro.models.waterway.link_spec import Machine, Pump, connected_nodes, curve_values
from evohydro.models.waterway.spec import Lake, WaterwaySpec
from evohydro.physics.machines import GRAVITY_M_S2


def key_figures(spec: WaterwaySpec) -> list[KeyFigure]:
    return [figure for site in _sites(spec) for figure in site.key_figures()]


def warnings(spec: WaterwaySpec) -> list[str]:
    found = [warning for site in _sites(spec) for warning in site.warnings()]
    for machine in spec.machines:
        for index, outage in enumerate(machine.outages):
            what = f"{machine.name}: outages[{index}]"
            found += outside_horizon(what, outage.start, outage.end, spec.horizon)
        if (head_m := _gross_head_m(spec, machine)) is not None and head_m < 0:
            way = "pump water down" if isinstance(machine, Pump) else "turbine water up"
            found.append(f"{machine.name}: it would {way} {-head_m:g} m; check its from and to.")
    for fall, lake, lower in _spillways(spec):
        found += fall.warnings_at_start(lake.highest_m[0], lower.initial_level_m)
    return found


def uphill_in(spec: WaterwaySpec, schedule: pd.DataFrame) -> list[str]:
    """Only spill can run uphill, since the heads drive all other flows."""
    found = []
    for fall, lake, lower in _spillways(spec):
        columns = f"{lake.name}.spill_m3s", f"{lake.name}.level_m", f"{lower.name}.level_m"
        found += fall.warnings_in(spec.horizon, *(schedule[name].to_numpy() for name in columns))
    return found


def counts_spill(spec: WaterwaySpec, lake: Lake) -> bool:
    """Water that passes a junction, or leaves the system below the machines, is not spill."""
    upper_ends = [each.from_ for each in spec.turbines] + [each.to for each in spec.pumps]
    is_on_the_way = lake.spill_to is not None and lake.highest_m.max() > lake.lowest_m.min()
    return bool(is_on_the_way or any(lake.name in _lakes_at(spec, end) for end in upper_ends))


def _spillways(spec: WaterwaySpec) -> list[tuple[Fall, Lake, Lake]]:
    return [
        (Fall(lake.name, "spill", lower.name, "spill_to"), lake, lower)
        for lake in spec.lakes
        for lower in spec.lakes
        if lower.name == lake.spill_to
    ]


def _sites(spec: WaterwaySpec) -> list[SiteSizes]:
    machines = [_machine(spec, machine) for machine in spec.machines]
    return machines + [_lake(spec, lake) for lake in spec.lakes]


def _machine(spec: WaterwaySpec, machine: Machine) -> SiteSizes:
    """The most power that its curves allow. A governed turbine is given all the gross head."""
    gross_m = _gross_head_m(spec, machine)
    flows_m3s = np.linspace(*machine.flow_range_m3s, 101)
    flows_m3s = flows_m3s[flows_m3s > 0]  # an efficiency may be zero at rest
    heads_m = gross_m if machine.head_m is None else curve_values(machine.head_m, flows_m3s)
    if heads_m is None:
        return SiteSizes(machine.name)
    efficiency = curve_values(machine.efficiency, flows_m3s)
    factor = 1 / efficiency if isinstance(machine, Pump) else efficiency
    power_mw = GRAVITY_M_S2 * flows_m3s * heads_m * factor / 1000
    return SiteSizes(machine.name, power_mw=max(power_mw.max(), 0.0), head_m=gross_m)


def _lake(spec: WaterwaySpec, lake: Lake) -> SiteSizes:
    fed = [turbine for turbine in spec.turbines if lake.name in _lakes_at(spec, turbine.from_)]
    fed = [turbine for turbine in fed if lake.name not in _lakes_at(spec, turbine.to)]
    full_hm3, empty_hm3 = map(lake.volume_hm3, (lake.highest_m.max(), lake.lowest_m.min()))
    catchment = _catchment(spec, lake)
    inflows_m3s = [other.inflow_m3s.values for other in spec.lakes if other.name in catchment]
    return SiteSizes(
        lake.name,
        turbine_flow_m3s=sum(turbine.max_flow_m3s for turbine in fed) or None,
        live_storage_hm3=float(full_hm3 - empty_hm3),
        inflow_m3s=np.sum(inflows_m3s, axis=0),
    )


def _catchment(spec: WaterwaySpec, lake: Lake) -> set[str]:
    """The lake, and all whose turbines or spill lead down to it."""
    routes = [({other.name}, {other.spill_to}) for other in spec.lakes if other.spill_to]
    routes += [(_lakes_at(spec, each.from_), _lakes_at(spec, each.to)) for each in spec.turbines]
    names = {lake.name}
    while more := {name for above, below in routes if below & names for name in above} - names:
        names |= more
    return names


def _gross_head_m(spec: WaterwaySpec, machine: Machine) -> float | None:
    """At the initial levels; None for a machine in series with another."""
    level_m = {lake.name: lake.initial_level_m for lake in spec.lakes}
    ends = (machine.to, machine.from_) if isinstance(machine, Pump) else (machine.from_, machine.to)
    upper, lower = ([level_m[name] for name in _lakes_at(spec, end)] for end in ends)
    return max(upper) - min(lower) if upper and lower else None


def _lakes_at(spec: WaterwaySpec, node: str) -> set[str]:
    """The first lakes that pipes and valves lead to from a node."""
    lakes = {lake.name for lake in spec.lakes}
    return connected_nodes([node], spec.conduits, stops=lakes) & lakes
