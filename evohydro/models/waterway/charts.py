"""Power against price, the machines' timelines, the lakes, and the paper's machine curves."""

import numpy as np
import pandas as pd

from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.waterway.link_spec import Machine, curve_values
from evohydro.models.waterway.spec import Lake, WaterwaySpec


def charts(spec: WaterwaySpec, schedule: pd.DataFrame) -> list[Chart]:
    times = spec.horizon.times
    lakes = [_lake(lake, schedule) for lake in spec.lakes]
    drawn = [Chart("levels", "Lake levels", times, lakes)]
    if spec.machines:
        drawn.insert(0, Chart("power", "Power", times, _power(spec, schedule)))
    drawn.append(Chart("flows", "Flows", times, _flows(spec, schedule)))
    alike: dict[str, list[Machine]] = {}
    for machine in spec.machines:
        likeness = (type(machine), machine.head_m, machine.efficiency, machine.flow_range_m3s)
        alike.setdefault(repr(likeness), []).append(machine)
    return drawn + [_curves(i, group, schedule) for i, group in enumerate(alike.values(), start=1)]


def _power(spec: WaterwaySpec, schedule: pd.DataFrame) -> list[Panel]:
    stacked = [Trace(m.name, schedule[f"{m.name}.power_mw"], "stack") for m in spec.machines]
    net = Trace("net", schedule["net_power_mw"], "steps")
    panels = [Panel("Power (MW)", [*stacked, net], "Machines, negative when pumping")]
    if np.ptp(spec.prices) > 0:
        prices = [Trace("price", spec.prices[0], "steps")]
        if spec.pumping_price_per_mwh:
            prices.append(Trace("pumping price", spec.prices[1], "steps"))
        panels.append(Panel(f"Price ({spec.currency or 'money'}/MWh)", prices, "Price"))
    return panels


def _lake(lake: Lake, schedule: pd.DataFrame) -> Panel:
    """A limit far beyond the level's own swing is named, as drawing it would flatten the line."""
    level = schedule[f"{lake.name}.level_m"].to_numpy()
    traces = [Trace(lake.name, level, "ends")]
    limits = [lake.lowest_m, lake.highest_m]
    for limit in limits:
        if np.abs(limit - level).min() <= 3 * np.ptp(level):
            traces.append(Trace("limits", limit, "limit"))
    title = f"{lake.name}: limits {limits[0].min():g} to {limits[1].max():g} m"
    if lake.min_end_level_m is not None:
        title += f", to end at {lake.min_end_level_m:g} m or more"
    return Panel("Level (m)", traces, title)


def _flows(spec: WaterwaySpec, schedule: pd.DataFrame) -> list[Panel]:
    panels = []
    for title, links in (
        ("Turbines", spec.turbines),
        ("Pumps", spec.pumps),
        ("Pipes and valves, negative against their direction", (*spec.pipes, *spec.valves)),
    ):
        flows = {link.name: schedule[f"{link.name}.flow_m3s"] for link in links}
        if title in ("Turbines", "Pumps"):
            traces = [Trace(name, flow, "stack") for name, flow in flows.items()]
        else:
            traces = [Trace(name, flow, "steps") for name, flow in flows.items()]
        if traces:
            panels.append(Panel("Flow (m³/s)", traces, title))
    return panels


def _curves(number: int, group: list[Machine], schedule: pd.DataFrame) -> Chart:
    """The paper's Fig. 2, with the points at which these equal machines ran."""
    first = group[0]
    ran = np.vstack([schedule[[f"{m.name}.flow_m3s", f"{m.name}.head_m"]] for m in group])
    ran = ran[ran[:, 1] > 0]
    flows, heads = np.vstack([[[q, np.nan] for q in np.linspace(*first.flow_range_m3s, 60)], ran]).T
    order = np.argsort(flows)
    flows, heads = flows[order], heads[order]
    efficiency = 100 * curve_values(first.efficiency, flows)
    head = [Trace("curve", curve_values(first.head_m, flows))] if first.head_m else []
    duty = [Trace("as run", np.where(np.isnan(heads), np.nan, efficiency), "points")]
    panels = [Panel("Efficiency (%)", [Trace("curve", efficiency), *duty])]
    if head or len(ran):
        panels.insert(0, Panel("Head (m)", [*head, Trace("as run", heads, "points")]))
    title = f"Operating points of {', '.join(machine.name for machine in group)}"
    return Chart(f"curves-{number}", title, flows, panels, "Flow (m³/s)")
