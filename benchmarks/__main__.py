"""Runs the benchmarks one after another. Leave the machine otherwise idle."""

import argparse
from importlib import import_module
from pathlib import Path

NAMES = ("olt", "real_rivers", "generated", "scaling", "year", "pumpback_front", "microgrid")
NAMES += ("fronts", "parallel", "basin_speed", "waterway_speed", "waterway_search", "reading")


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--peer-seeds", type=int, default=10, help="for peers that use their time")
    parser.add_argument("--seconds", type=float, default=30.0, help="what a peer is given")
    prices = Path("../shared/data/entsoe-de-2024.csv")
    parser.add_argument("--prices", type=Path, default=prices, help="Germany's for 2024")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no benchmark is called {unknown.pop()}; choose from {', '.join(NAMES)}")
    for name in options.names or NAMES:
        module = import_module(f"benchmarks.{name}")
        print(f"\n## {name}\n\n{module.__doc__}\n", flush=True)
        module.main(options)


if __name__ == "__main__":
    main()
