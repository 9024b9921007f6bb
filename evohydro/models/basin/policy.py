"""A policy as a genome and as a table.

A genome is α then β, each by season and plant, and then the firming, by season and part.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from evohydro.arrays import Floats, Ints
from evohydro.errors import suggest
from evohydro.inputs.tables import Table
from evohydro.models.basin.power_spec import Firming
from evohydro.models.basin.spec import BasinSpec

PLANT_PARTS = ("alpha", "beta")
FIRMING_PARTS = tuple(Firming.model_fields)
_GRAIN = 2.0**-40  # multiples of this add up with no rounding


class PolicyGenes(NamedTuple):
    """Views of genomes, with their leading axes: by season, and then by plant or part."""

    alpha: Floats
    beta: Floats
    firming: Floats


def split_genome(spec: BasinSpec, genomes: Floats) -> PolicyGenes:
    size = len(spec.seasons) * len(spec.plants)
    split, count = np.split(genomes, [size, 2 * size], axis=-1), len(spec.seasons)
    return PolicyGenes(*(p.reshape(*p.shape[:-1], count, p.shape[-1] // count) for p in split))


def shares(weights: Floats) -> Floats:
    """Scaled to sum to exactly 1 along the last axis, so that a second pass changes nothing."""
    weights = np.where(weights.sum(axis=-1, keepdims=True) > 0, weights, 1.0)
    scaled = np.round(weights / weights.sum(axis=-1, keepdims=True) / _GRAIN) * _GRAIN
    largest = np.arange(scaled.shape[-1]) == scaled.argmax(axis=-1, keepdims=True)
    return np.asarray(scaled + largest * (1 - scaled.sum(axis=-1, keepdims=True)))


def normalised(spec: BasinSpec, genomes: Floats) -> Floats:
    """In place: each season's α sums to 1."""
    alpha = split_genome(spec, genomes).alpha
    alpha[:] = shares(alpha)
    return genomes


def capacity_shares(spec: BasinSpec, betas: Floats) -> Floats:
    """The paper's policy for each β, which all plants have all year, with α by capacity."""
    size = len(spec.seasons) * (len(PLANT_PARTS) * len(spec.plants) + len(FIRMING_PARTS))
    genomes = np.empty((len(betas), size))
    alpha, beta, firming = split_genome(spec, genomes)
    alpha[:], beta[:] = shares(spec.usable_mw), betas[:, None, None]
    firming[:] = paper_firming(spec)
    return genomes


def typed_genome(spec: BasinSpec) -> Floats:
    return np.append(spec.typed_policy(), spec.typed_firming())


def paper_firming(spec: BasinSpec) -> Floats:
    """What a policy means if it gives only α and β."""
    return spec.model_copy(update={"firming": None}).typed_firming()


def policy_table(spec: BasinSpec, genome: Floats) -> pd.DataFrame:
    """A season's firming stands in the row of each of its plants."""
    names = [plant.name for plant in spec.plants]
    (alpha, beta, firming) = split_genome(spec, genome)
    rows = pd.MultiIndex.from_product([list(spec.seasons), names], names=["season", "plant"])
    columns = np.column_stack([alpha.ravel(), beta.ravel(), firming.repeat(len(names), axis=0)])
    return pd.DataFrame(columns, rows, [*PLANT_PARTS, *FIRMING_PARTS]).reset_index()


def policy_columns(spec: BasinSpec, genome: Floats) -> dict[str, Floats]:
    """Each of a schedule's columns that holds the policy, as a view of its genes by season."""
    alpha, beta, firming = split_genome(spec, genome)
    columns = {f"pool.{name}": firming[:, part] for part, name in enumerate(FIRMING_PARTS)}
    for index, plant in enumerate(spec.plants):
        columns |= {f"{plant.name}.alpha": alpha[:, index], f"{plant.name}.beta": beta[:, index]}
    return columns


def policy_in(spec: BasinSpec, schedule: pd.DataFrame) -> Floats:
    """That of a schedule's first step in each season."""
    genome, (seasons, first_steps) = _blank(spec), np.unique(spec.season, return_index=True)
    for column, genes in policy_columns(spec, genome).items():
        if column in schedule:
            genes[seasons] = schedule[column].to_numpy()[first_steps]
    return genome


def read_policy(spec: BasinSpec, table: Table) -> Floats:
    """From a policy table, or from a schedule. The firming's columns may be left out."""
    genome = _blank(spec)
    if table.has("plant"):
        _fill_from_rows(split_genome(spec, genome), spec, table)
    elif table.has(f"{spec.plants[0].name}.alpha"):
        steps = table.for_horizon(spec.horizon)
        for column, genes in policy_columns(spec, genome).items():
            if steps.has(column) or not column.startswith("pool."):
                _fill_by_season(genes, spec.season, steps, column)
    else:
        remedy = "give the columns season, plant, alpha and beta, or a run's schedule.csv"
        raise table.error(f"this is not a policy; {remedy}")
    return genome


def _blank(spec: BasinSpec) -> Floats:
    """Seasons that the horizon does not reach need no values, and keep these."""
    return capacity_shares(spec, np.ones(1)).ravel()


def _fill_from_rows(parts: PolicyGenes, spec: BasinSpec, table: Table) -> None:
    seasons, plants = list(spec.seasons), [plant.name for plant in spec.plants]
    places = list(
        zip(_places(table, "season", seasons), _places(table, "plant", plants), strict=True)
    )
    for season, plant in np.ndindex(parts.alpha.shape):
        rows = [row for row, place in enumerate(places) if place == (season, plant)]
        if len(rows) > 1 or (not rows and season in spec.season):
            found = f"{plants[plant]} has {len(rows)} rows for {seasons[season]}"
            raise table.error(f"{found}; give one for each plant and season", rows)
    row_season, row_plant = np.transpose(places)
    for genes, column in zip(parts, PLANT_PARTS, strict=False):
        genes[row_season, row_plant] = table.numbers(column)
    for genes, column in zip(parts.firming.T, FIRMING_PARTS, strict=True):
        if table.has(column):
            _fill_by_season(genes, row_season, table, column)


def _places(table: Table, column: str, names: list[str]) -> list[int]:
    texts = table.texts(column)
    for row, text in enumerate(texts):
        if text not in names:
            raise table.error(f"'{text}' is not a {column}; {suggest(text, names)}", [row])
    return [names.index(text) for text in texts]


def _fill_by_season(genes: Floats, row_season: Ints, table: Table, column: str) -> None:
    values, (seasons, first_rows) = table.numbers(column), np.unique(row_season, return_index=True)
    genes[seasons] = values[first_rows]
    if (changed := np.flatnonzero(values != genes[row_season])).size:
        message = f"'{column}' changes within a season; give it one value a season"
        raise table.error(message, changed[:1])
