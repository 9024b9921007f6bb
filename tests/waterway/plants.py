"""Small problems for the tests of scheduling."""

import itertools

import numpy as np

import evohydro
from evohydro.models.waterway.network import build_network
from evohydro.models.waterway.schedule import describe
from tests.waterway.networks import link, pipe


def enumerated(plant, turbine_settings):
    """Income and starts of every plan that the audit passes, played with no repair."""
    model = evohydro.load(plant).model
    network = build_network(model.spec)
    choices = list(itertools.product((0.0, 1.0), turbine_settings))
    plans = itertools.product(choices, repeat=plant["horizon"]["steps"])
    outcomes = (describe(model.spec, network, np.array(plan)) for plan in plans)
    passed = [each.objectives for each in outcomes if not model.audit(each.schedule)]
    return np.array([(each["net_income"], each["unit_starts"]) for each in passed])


def problem(steps, **parts):
    horizon = {"start": "2024-05-06 00:00", "step": "1h", "steps": steps}
    return {"model": "waterway", "horizon": horizon, **parts}


def pond(name, level_m, km2=1.0, **more):
    """Upright banks, from 20 m below the level to 20 m above."""
    table = [[level_m - 20, 0], [level_m + 20, 40 * km2]]
    return {"name": name, "level_volume": table, "initial_level_m": level_m, **more}


def two_ponds(steps=2, upper=None, turbine=None, **more):
    """No pipes, so heads follow by hand: the pump lifts 5 m3/s through the first 100 m."""
    unit = {"governed": True, "efficiency": 0.9, "min_flow_m3s": 4, "max_flow_m3s": 10}
    lift = {"head_m": {"polynomial": [150, -10]}, "efficiency": 0.8, "max_flow_m3s": 9}
    parts = {
        "price_per_mwh": 50,
        "lakes": [pond("upper", 200, **upper or {}), pond("lower", 100)],
        "turbines": [link("t", "upper", "lower", **unit | (turbine or {}))],
        "pumps": [link("p", "lower", "upper", **lift)],
    }
    return problem(steps, **parts | more)


def random_plant(seed, steps, governed=True):
    """A turbine and a pump on one tunnel, between ponds with tight limits."""
    rng = np.random.default_rng(seed)
    unit = {"governed": True} if governed else {"head_m": {"polynomial": [60, 0, 0.4]}}
    unit |= {"efficiency": [[3, 0.7], [8, 0.9], [12, 0.85]], "min_flow_m3s": 3, "max_flow_m3s": 12}
    lift = {"head_m": {"polynomial": [150, 0, -1.2]}, "efficiency": 0.85, "max_flow_m3s": 9}
    upper = {
        "inflow_m3s": rng.uniform(0, 5, steps).tolist(),
        "min_level_m": 200 - rng.uniform(0.5, 2),
        "max_level_m": 200 + rng.uniform(0.5, 2),
        "spills": bool(rng.integers(2)),
        **({"min_end_level_m": 200} if seed % 2 else {"end_water_value_per_hm3": 12_000}),
    }
    prices = rng.uniform(-10, 120, steps)
    return problem(
        steps,
        price_per_mwh=prices.tolist(),
        pumping_price_per_mwh=(prices + 5).tolist(),
        lakes=[pond("upper", 200, 0.04, **upper), pond("lower", 100, 0.1)],
        junctions=["foot"],
        pipes=[pipe("tunnel", "upper", "foot", rng.uniform(500, 2000), 2.0)],
        turbines=[link("t", "foot", "lower", start_cost=rng.uniform(0, 80), **unit)],
        pumps=[link("p", "lower", "foot", start_cost=20, initially_running=seed > 2, **lift)],
    )
