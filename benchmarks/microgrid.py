"""The household cases beside SCIP, which proves its optimum."""

import time

import evohydro
from benchmarks.common import DATA, seeds, show
from tests.microgrid.exact import least_cost


def main(options):
    rows = []
    for season in ("summer", "winter"):
        case = DATA / "cases" / f"household-{season}.yaml"
        problem = evohydro.load(case).config["problem"]
        evohydro.run(case, generations=2)  # compiles
        for seed in seeds(options.seeds):
            result, started = evohydro.run(case, seed=seed, workers=1), time.perf_counter()
            least, history = least_cost(problem), result.history
            rows.append(
                {
                    "case": season,
                    "SCIP s": time.perf_counter() - started,
                    "auto s": result.seconds,
                    "s to 0.01 %": history["seconds"][history["fuel_cost"] <= 1.0001 * least].min(),
                    "above SCIP %": 100 * (result.objectives["fuel_cost"] / least - 1),
                    "gap %": 100 * result.bound.gap,
                }
            )
    show(rows, "case")
