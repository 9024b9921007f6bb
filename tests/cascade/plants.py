"""Small cascades whose answers can be worked out by hand."""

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
    """Simulates `lake={"spill_m3s": [...], ...}`. Any decision not given is 0."""
    columns = {}
    for each in problem["lakes"]:
        machines = ["turbine_flow_m3s", "generating_units", "pumping_units"] * ("plant" in each)
        given = dict.fromkeys(["spill_m3s", *machines], 0) | decisions.get(each["name"], {})
        columns |= {f"{each['name']}.{key}": values for key, values in given.items()}
    horizon = evohydro.load(problem).spec.horizon
    return evohydro.simulate(problem, pd.DataFrame({"time": horizon.labels, **columns}))


def solve(problem, generations=10):
    result = evohydro.run(problem, generations=generations, workers=1)
    assert result.feasible, [str(violation) for violation in result.violations]
    return result


def totals(result):
    return result.objectives | result.metrics


def limits(violations):
    return {violation.limit for violation in violations}
