"""Small cascades whose answers can be worked out by hand."""

import numpy as np
import pandas as pd

import evohydro

MW_PER_M3S_M = 0.00981
UNIT_TYPES = {
    "turbine": {"installed_flow_m3s": 100, "turbine": {"efficiency": 0.9}},
    "pump": {"installed_flow_m3s": 50, "pump": {"efficiency": 0.8}},
    "reversible": {
        "installed_flow_m3s": 100,
        "turbine": {"efficiency": 0.9, "min_flow_m3s": 20},
        "pump": {"efficiency": 0.8, "flow_m3s": 50},
    },
}
CURVE_TYPES = UNIT_TYPES | {
    "curve": {"turbine": {"power_curve_mw": [[20, 6], [60, 26], [100, 42]]}},
    "variable": {"pump": {"power_curve_mw": [[10, 8], [30, 20]]}},
}


def lake(name="upper", floor_m=100, unit="turbine", plant=None, **keys):
    """Ten metres deep and half full. 100 m3/s for an hour moves its level by 0.1 m."""
    defaults = {
        "name": name,
        "level_volume": [[floor_m, 0], [floor_m + 10, 36]],
        "initial_level_m": floor_m + 5,
    }
    if "to" not in keys:
        defaults["tailwater_level_m"] = floor_m - 45
    if unit:
        defaults["plant"] = {"unit_type": unit, **(plant or {})}
    return defaults | keys


def free_lake(*names, **keys):
    """A lake that may end at any level."""
    return lake(*names, end_water_value_per_hm3=0, **keys)


def tank(name="upper", **keys):
    """Given by volume: 36 hm3, half full. It may end with any volume, unless told otherwise."""
    free = {} if any("end_" in key for key in keys) else {"end_water_value_per_hm3": 0}
    return {"name": name, "max_volume_hm3": 36, "initial_volume_hm3": 18} | free | keys


def cascade(*lakes, steps=4, step="1h", **keys):
    return {
        "model": "cascade",
        "horizon": {"start": "2024-05-06 00:00", "step": step, "steps": steps},
        "currency": "EUR",
        "price_per_mwh": 100,
        "unit_types": UNIT_TYPES,
        "lakes": list(lakes),
    } | keys


def play(problem, **decisions):
    """Simulates `name={"spill_m3s": [...], ...}`, of lakes and units. Any other decision is 0."""
    spec = evohydro.load(problem).spec
    columns = {f"{each.name}.spill_m3s": 0 for each in spec.lakes}
    for group in spec.groups:
        keys = ["turbine_flow_m3s", "generating_units", "pumping_units"]
        keys += ["pump_flow_m3s"] * bool(group.unit_type.variable_speed)
        columns |= {f"{group.name}.{key}": 0 for key in keys}
    for name, given in decisions.items():
        columns |= {f"{name}.{key}": values for key, values in given.items()}
    return evohydro.simulate(problem, pd.DataFrame({"time": spec.horizon.labels, **columns}))


def generating(flow_m3s, units=1):
    """The decisions of units that run whenever they have a flow."""
    return {"turbine_flow_m3s": flow_m3s, "generating_units": units * (np.array(flow_m3s) > 0)}


def solve(problem, generations=10):
    result = evohydro.run(problem, generations=generations, workers=1)
    assert result.feasible, [str(violation) for violation in result.violations]
    return result


def totals(result):
    return result.objectives | result.metrics


def limits(violations):
    return {violation.limit for violation in violations}


def missed(result):
    """The worst shortfall of each broken limit."""
    worst_last = sorted(result.violations, key=lambda violation: violation.shortfall)
    return {violation.limit: violation.shortfall for violation in worst_last}
