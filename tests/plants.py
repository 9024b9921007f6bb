"""A small plant for tests of everything that is not a model."""

import subprocess
import sys

from evohydro.plugin import Role, Subproblem


def small_plant(**lake):
    return {
        "model": "cascade",
        "name": "Small plant",
        "horizon": {"start": "2024-05-06 00:00", "step": "2h", "steps": 12},
        "currency": "EUR",
        "price_per_mwh": [30, 20, 25, 80, 90, 50, 40, 45, 100, 120, 70, 35],
        "unit_types": {
            "francis": {
                "installed_flow_m3s": 10,
                "turbine": {"efficiency": 0.9, "min_flow_m3s": 4, "max_flow_m3s": 10},
            }
        },
        "lakes": [
            {
                "name": "upper",
                "tailwater_level_m": 50,
                "level_volume": [[100, 1], [110, 3]],
                "initial_level_m": 105,
                "inflow_m3s": 8,
                "plant": {"unit_type": "francis", "units": 3},
                **lake,
            }
        ],
    }


def quick_run(engine, **problem):
    """With two objectives, if the engine takes them."""
    objectives = ["net_income", "unit_starts"][: 1 if engine in ("popa-ga", "ga", "de") else 2]
    algorithm = {"name": engine, "population": 8}
    return {"problem": small_plant() | problem, "objectives": objectives, "algorithm": algorithm}


def tidier(model, genome, weights):
    [tidy] = (each for each in model.improvers() if each.role is Role.TIDY)
    return tidy.solve(genome, Subproblem(weights))


def command(*arguments, cwd, **options):
    """Run the command line in a process of its own."""
    words = [sys.executable, "-m", "evohydro", *map(str, arguments)]
    return subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=300, **options)
