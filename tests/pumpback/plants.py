"""Problems for the tests, as dictionaries."""

import numpy as np

NAMES = ["grid_energy_mwh", "pump_starts", "restored_volume_m3", "hydrokinetic_energy_mwh"]
SIGNS = np.array([1, 1, -1, -1])


def small_plant(**changes):
    """The turbine gives 1 MW for each m3/s. The pump lifts 2 m3/s and takes 4 MW."""
    return {
        "model": "pumpback",
        "horizon": {"start": "2024-01-01 00:00", "step": "1h", "steps": 4},
        "load_mw": 10,
        "dam": {"level_volume": [[100, 0], [110, 1]], "initial_volume_hm3": 0.5, "inflow_m3s": 5},
        "turbine": {"head_m": 1000 / 9.81, "efficiency": 1},
        "hydrokinetic": {"power_mw": 3},
        "pumps": [{"name": "k", "flow_m3s": 2, "head_m": 1000 / 9.81, "efficiency": 0.5}],
    } | changes


def random_plant(seed, steps=12, pumps=None):
    """Unequal pumps, tight tanks and a tight dam, with each optional limit now and then."""
    rng = np.random.default_rng(seed)

    def series(low, high):
        return rng.uniform(low, high, steps).round(2).tolist()

    def perhaps(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.4}

    count = pumps or int(rng.integers(1, 4))
    return small_plant(
        horizon={"start": "2024-01-01 00:00", "step": "1h", "steps": steps},
        load_mw=series(7, 16),
        dam={
            "level_volume": [[100, 0.1], [104, 0.13], [106, 0.16]],
            "initial_volume_hm3": rng.uniform(0.11, 0.16),
            "inflow_m3s": series(0, rng.uniform(11, 20)),
            **perhaps(min_end_level_m=103),
        },
        turbine={
            "head_m": 100,
            "efficiency": 0.9,
            **perhaps(min_flow_m3s=5, max_flow_m3s=18, min_power_mw=5, max_power_mw=15.5),
        },
        hydrokinetic={
            "power_mw": series(1, 8),
            **perhaps(units=5, max_output_mw=7, max_to_grid_mw=6, max_to_pumps_mw=4),
        },
        grid=perhaps(max_to_pumps_mw=2.5),
        pumps=[
            {
                "name": f"k{i}",
                "flow_m3s": round(rng.uniform(2, 5), 1),
                "head_m": 100 / count,
                "efficiency": round(rng.uniform(0.75, 0.9), 2),
                **perhaps(min_run_h=int(rng.integers(2, 4))),
            }
            for i in range(count)
        ],
        tanks=[
            {
                "name": f"r{i}",
                "area_m2": rng.uniform(2000, 6000),
                "max_level_m": 10,
                "initial_level_m": 4,
                **perhaps(min_end_level_m=5),
            }
            for i in range(count - 1)
        ],
    )


def priced(problem, seed):
    """With a tariff for each step, which lies on both sides of the value of water."""
    rng = np.random.default_rng(seed)
    tariff = rng.uniform(10, 150, problem["horizon"]["steps"]).round().tolist()
    dam = problem["dam"] | {"end_water_value_per_mwh": round(rng.uniform(40, 140))}
    return problem | {"pumping_price_per_mwh": tariff, "dam": dam}


def unequal_week(seed, pumps=2, steps=168):
    """Pangani's dam by the hour, with a daily load and current, and pumps of unlike sizes."""
    rng = np.random.default_rng(seed)
    day = 2 * np.pi * np.arange(steps) / 24
    load_mw = 26 - 5 * np.cos(day) + rng.normal(0, 1, steps)
    kinetic_mw = 5 + 4 * np.sin(2 * day + rng.uniform(0, 6)) + rng.normal(0, 1.5, steps)
    return small_plant(
        horizon={"start": "2024-01-01 00:00", "step": "1h", "steps": steps},
        load_mw=load_mw.round(2).tolist(),
        dam={
            "level_volume": [[176, 0.9], [177.5, 1.7]],
            "initial_volume_hm3": 1.3,
            "inflow_m3s": [round(rng.uniform(12, 15), 1)] * steps,
        },
        turbine={"head_m": 170, "efficiency": 0.93, "max_flow_m3s": 45},
        hydrokinetic={"power_mw": kinetic_mw.clip(min=0).round(2).tolist()},
        grid={},
        pumps=[
            {
                "name": f"k{i}",
                "flow_m3s": round(rng.uniform(4, 7.5), 1),
                "head_m": 170 / pumps,
                "efficiency": round(rng.uniform(0.82, 0.9), 2),
                "min_run_h": int(rng.integers(1, 3)),
            }
            for i in range(pumps)
        ],
        tanks=[
            {
                "name": f"r{i}",
                "area_m2": round(rng.uniform(2000, 5000)),
                "max_level_m": 40,
                "initial_level_m": 10,
            }
            for i in range(pumps - 1)
        ],
    )
