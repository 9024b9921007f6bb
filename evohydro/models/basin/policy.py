"""A policy as a table. As an array it is α then β, each by season and plant."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import suggest
from evohydro.inputs.tables import Table
from evohydro.models.basin.operators import shares
from evohydro.models.basin.spec import BasinSpec

PARTS = ("alpha", "beta")


def capacity_shares(spec: BasinSpec, betas: Floats) -> Floats:
    """A policy for each β, which all plants have all year, with α by installed capacity."""
    policies = np.empty((len(betas), 2, len(spec.seasons), len(spec.plants)))
    policies[:, 0], policies[:, 1] = shares(spec.usable_mw), betas[:, None, None]
    return policies


def policy_table(spec: BasinSpec, policy: Floats) -> pd.DataFrame:
    names = [plant.name for plant in spec.plants]
    rows = pd.MultiIndex.from_product([list(spec.seasons), names], names=["season", "plant"])
    return pd.DataFrame({"alpha": policy[0].ravel(), "beta": policy[1].ravel()}, rows).reset_index()


def read_policy(spec: BasinSpec, table: Table) -> Floats:
    """From a policy table, or from the α and β columns of a schedule."""
    # Seasons that the horizon does not reach need no values, and keep these.
    policy: Floats = capacity_shares(spec, np.ones(1))[0]
    if table.has("plant"):
        _fill_from_rows(policy, spec, table)
    elif table.has(f"{spec.plants[0].name}.alpha"):
        _fill_from_steps(policy, spec, table.for_horizon(spec.horizon))
    else:
        remedy = "give the columns season, plant, alpha and beta, or a run's schedule.csv"
        raise table.error(f"this is not a policy; {remedy}")
    return policy


def _fill_from_rows(policy: Floats, spec: BasinSpec, table: Table) -> None:
    seasons, plants = list(spec.seasons), [plant.name for plant in spec.plants]
    places = list(
        zip(_places(table, "season", seasons), _places(table, "plant", plants), strict=True)
    )
    for season, plant in np.ndindex(policy.shape[1:]):
        rows = [row for row, place in enumerate(places) if place == (season, plant)]
        if len(rows) > 1 or (not rows and season in spec.season):
            found = f"{plants[plant]} has {len(rows)} rows for {seasons[season]}"
            raise table.error(f"{found}; give one for each plant and season", rows)
    row_season, row_plant = np.transpose(places)
    policy[:, row_season, row_plant] = [table.numbers(part) for part in PARTS]


def _places(table: Table, column: str, names: list[str]) -> list[int]:
    texts = table.texts(column)
    for row, text in enumerate(texts):
        if text not in names:
            raise table.error(f"'{text}' is not a {column}; {suggest(text, names)}", [row])
    return [names.index(text) for text in texts]


def _fill_from_steps(policy: Floats, spec: BasinSpec, table: Table) -> None:
    seasons, first_steps = np.unique(spec.season, return_index=True)
    for part, plant in np.ndindex(2, len(spec.plants)):
        column = f"{spec.plants[plant].name}.{PARTS[part]}"
        values = table.numbers(column)
        policy[part, seasons, plant] = values[first_steps]
        if (changed := np.flatnonzero(values != policy[part, spec.season, plant])).size:
            message = f"'{column}' changes within a season; give it one value a season"
            raise table.error(message, changed[:1])
