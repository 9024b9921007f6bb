"""Default runs on real rivers, as shares of references from other solvers."""

import time

import evohydro
from benchmarks.common import DATA, seeds, show

REFERENCES = {
    "skellefte": 21_608_351.05,
    "valley": 480_269.55,
    "load-and-reserve": 529_076.00,
    "two-dams": 1_399.49,
    "two-lakes": 38_480.84,
}
METHODS = {"auto": {}, "no warm start": {"algorithm.warm_start": False, "bound": False}}


def main(options):
    evohydro.run("olt-week", generations=2)  # compiles
    rows = []
    for case, reference in REFERENCES.items():
        for method, overrides in METHODS.items():
            for seed in seeds(options.seeds):
                started = time.perf_counter()
                result = evohydro.run(
                    DATA / "cases" / f"{case}.yaml", overrides=overrides, seed=seed
                )
                share = 100 * result.objectives["net_income"] / reference * result.feasible
                gap = 100 * result.bound.gap if result.bound else None
                seconds = time.perf_counter() - started
                rows.append(
                    {"case": case, "method": method, "%": share, "gap %": gap, "s": seconds}
                )
    show(rows, "case", "method")
    print("The least share of any seed:")
    for key in dict.fromkeys((row["case"], row["method"]) for row in rows):
        print(*key, f"{min(row['%'] for row in rows if (row['case'], row['method']) == key):.3f}")
