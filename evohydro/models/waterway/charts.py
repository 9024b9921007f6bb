"""Power against price, the machines' timelines, the lakes, and the paper's machine curves."""

import numpy as np
import pandas as pd

from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.palette import GENERATING, INK, MUTED, PUMPING, WATER, shades
from evohydro.models.waterway.link_spec import Machine, curve_values
from evohydro.models.waterway.spec import Lake, WaterwaySpec

_NEAR = 3
"""A limit is drawn if the level comes within this many times its own swing of it."""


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
    return drawn + [
        _curves(number, group, schedule, PUMPING if group[0] in spec.pumps else GENERATING)
        for number, group in enumerate(alike.values(), start=1)
    ]


def _stacked(spec: WaterwaySpec, schedule: pd.DataFrame, quantity: str) -> list[list[Trace]]:
    """The turbines' traces, and the pumps'."""
    return [
        [
            Trace(machine.name, schedule[f"{machine.name}.{quantity}"], "stack", shade)
            for machine, shade in zip(machines, shades(colour, len(machines)), strict=True)
        ]
        for machines, colour in ((spec.turbines, GENERATING), (spec.pumps, PUMPING))
    ]


def _power(spec: WaterwaySpec, schedule: pd.DataFrame) -> list[Panel]:
    turbines, pumps = _stacked(spec, schedule, "power_mw")
    net = Trace("net", schedule["net_power_mw"], "steps", INK)
    panels = [Panel("Power (MW)", [*turbines, *pumps, net], "Machines, negative when pumping")]
    if np.ptp(spec.prices) > 0:
        prices = [Trace("price", spec.prices[0], "steps", INK)]
        if spec.pumping_price_per_mwh:
            prices.append(Trace("pumping price", spec.prices[1], "steps", PUMPING))
        label = f"Price ({spec.currency}/MWh)" if spec.currency else "Price (per MWh)"
        panels.append(Panel(label, prices, "Price"))
    return panels


def _lake(lake: Lake, schedule: pd.DataFrame) -> Panel:
    """A limit far beyond the level's own swing is named, as drawing it would flatten the line."""
    level = schedule[f"{lake.name}.level_m"].to_numpy()
    traces = [Trace("level", level, "ends", WATER)]
    limits = [lake.lowest_m, lake.highest_m]
    for limit in limits:
        if np.abs(limit - level).min() <= _NEAR * np.ptp(level):
            traces.append(Trace("limits", limit, "limit"))
    title = f"{lake.name}: limits {limits[0].min():,g} to {limits[1].max():,g} m"
    if lake.min_end_level_m is not None:
        title += f", to end at {lake.min_end_level_m:,g} m or more"
    return Panel("Level (m)", traces, title)


def _flows(spec: WaterwaySpec, schedule: pd.DataFrame) -> list[Panel]:
    turbines, pumps = _stacked(spec, schedule, "flow_m3s")
    conduits = [Trace(c.name, schedule[f"{c.name}.flow_m3s"], "steps") for c in spec.conduits]
    titled = {
        "Turbines": turbines,
        "Pumps": pumps,
        "Pipes and valves, negative against their direction": conduits,
    }
    return [Panel("Flow (m³/s)", traces, title) for title, traces in titled.items() if traces]


def _curves(number: int, group: list[Machine], schedule: pd.DataFrame, colour: str) -> Chart:
    """The paper's Fig. 2, with the points at which these equal machines ran."""
    first = group[0]
    ran = np.vstack([schedule[[f"{m.name}.flow_m3s", f"{m.name}.head_m"]] for m in group])
    ran = ran[ran[:, 1] > 0]
    flows, heads = np.vstack([[[q, np.nan] for q in np.linspace(*first.flow_range_m3s, 60)], ran]).T
    order = np.argsort(flows)
    flows, heads = flows[order], heads[order]
    efficiency = 100 * curve_values(first.efficiency, flows)
    head = (
        [Trace("curve", curve_values(first.head_m, flows), "line", MUTED)] if first.head_m else []
    )
    duty = [Trace("as run", np.where(np.isnan(heads), np.nan, efficiency), "points", colour)]
    panels = [Panel("Efficiency (%)", [Trace("curve", efficiency, "line", MUTED), *duty])]
    if head or len(ran):
        panels.insert(0, Panel("Head (m)", [*head, Trace("as run", heads, "points", colour)]))
    title = f"Operating points of {', '.join(machine.name for machine in group)}"
    return Chart(f"curves-{number}", title, flows, panels, "Flow (m³/s)")
