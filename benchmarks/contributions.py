"""What evolution, local search and the solver each add to `auto`, on one example of each model.

Each figure is how far a run ends from the best value of any run, in per cent of that value.
Budgets are in generations, so the figures do not depend on the machine or on its load.
"""

import math
from contextlib import ExitStack
from itertools import product
from typing import NamedTuple
from unittest.mock import patch

import pandas as pd

import evohydro
from benchmarks.common import seeds
from evohydro.models.improvers import Improvers, Role


class Case(NamedTuple):
    example: str
    overrides: dict
    population: int
    generations: int
    long_generations: int = 200
    """Plain offspring cost far less than improved ones, so they get a longer run too."""


class Ingredients(NamedTuple):
    evolution: bool
    local_search: bool
    solver: bool

    def __str__(self):
        used = [name.replace("_", " ") for name, is_on in self._asdict().items() if is_on]
        return " + ".join(used) or "random sampling"


PUMPBACK_OBJECTIVES = "grid_energy_mwh pump_starts restored_volume_m3 hydrokinetic_energy_mwh"
EQUAL_WEIGHTS = {"objectives": None, "weights": dict.fromkeys(PUMPBACK_OBJECTIVES.split(), 0.25)}
CASES = (
    Case("olt-week", {}, population=6, generations=8),
    Case("pangani-variable", EQUAL_WEIGHTS, population=400, generations=25, long_generations=2000),
    Case("household-winter", {}, population=16, generations=10),
    Case("drought", {"objectives": ["firm_power_mw"]}, population=64, generations=20),
    Case("galceag-week", {"problem.horizon.steps": 48}, population=8, generations=7),
)
LONG_POPULATION = 100


def fresh_samples(model, first_parents, second_parents, rng):
    """In place of crossover and mutation: offspring that inherit nothing."""
    return model.sample(len(first_parents), rng)


def possible_ingredients(model):
    """Every combination of those that the model has."""
    roles = {each.role for each in model.improvers()}
    has_local_search, has_solver = Role.LOCAL_SEARCH in roles, Role.WARM_START in roles
    choices = (sorted({False, has}) for has in (has_solver, has_local_search, True))
    return [Ingredients(*reversed(each)) for each in product(*choices)]


def cost_of(result):
    """The value that the search minimised, or infinity for a schedule that breaks a limit."""
    if not result.feasible:
        return math.inf
    if "weighted_sum" in result.history:
        return result.history["weighted_sum"].iloc[-1]
    [(name, value)] = result.objectives.items()
    return value if name == "fuel_cost" else -value


def least_cost(case, model_type, ingredients, seed):
    overrides = case.overrides | {
        "algorithm.population": case.population,
        "algorithm.warm_start": ingredients.solver,
        "bound": False,
    }
    with ExitStack() as switches:
        if not ingredients.evolution:
            switches.enter_context(patch.object(model_type, "vary", fresh_samples))
        if not ingredients.local_search:
            switches.enter_context(patch.object(Improvers, "search_locally"))
        options = {"seed": seed, "generations": case.generations, "workers": 1}
        return cost_of(evohydro.run(case.example, overrides=overrides, **options))


def shortfalls_pct(case, seed_count):
    """A row for each combination of ingredients, and a column for each seed."""
    model_type = type(model := evohydro.load(case.example, case.overrides).model)
    runs = {str(each): (case, each) for each in possible_ingredients(model)}
    long_run = case._replace(population=LONG_POPULATION, generations=case.long_generations)
    for plain in (Ingredients(False, False, False), Ingredients(True, False, False)):
        runs[f"{plain}, long run"] = long_run, plain
    costs = pd.DataFrame(
        {
            seed: {
                name: least_cost(budget, model_type, ingredients, seed)
                for name, (budget, ingredients) in runs.items()
            }
            for seed in seeds(seed_count)
        }
    )
    best = costs.min(axis=None)
    return 100 * (costs - best) / abs(best), best


def main(options):
    for case in CASES:
        table, best = shortfalls_pct(case, options.seeds)
        budget = f"{case.generations} generations of {case.population}"
        print(f"{case.example}, {budget}; the least cost is {best:,.3f}")
        summary = table.agg(["median", "min", "max"], axis="columns")
        print(summary.round(3).to_string(), end="\n\n", flush=True)
