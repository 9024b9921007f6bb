"""Plays a user's schedule, and makes sure that none of its decisions goes unread."""

import os
import re
from difflib import SequenceMatcher
from pathlib import Path

import pandas as pd

from evohydro.errors import InputError
from evohydro.inputs.faults import wrong_type
from evohydro.inputs.tables import Table, read_table
from evohydro.inputs.tables.header_units import unit_in
from evohydro.inputs.tables.names import simplified
from evohydro.models.contract import Model, Outcome

_MOST_SLIPPED_LETTERS, _LEAST_LIKENESS, _SHORTEST_STEM = 2, 0.8, 4
"""When a column counts as misspelt: by letters, by difflib's ratio, or as a shortened name."""


def replay(model: Model, schedule: object) -> tuple[Outcome, list[str]]:
    """The outcome, and notes on columns that look like results or decisions but were ignored.

    Only a model knows which columns it reads, so it is asked: a column is misspelt if the outcome
    is the same without it, and changes once it has the name that it resembles.
    """
    table = _table_of(schedule)
    outcome = model.replay(table)
    known = [str(name) for name in outcome.schedule.columns]
    absent = [name for name in known if not table.has(name)]
    spellings = set(map(simplified, [*known, *model.marginal_columns]))
    strays = [i for i, name in enumerate(table.columns) if simplified(name) not in spellings]

    def is_same(changed: Table) -> bool:
        try:
            return model.replay(changed).schedule.equals(outcome.schedule)
        except (ValueError, LookupError):
            return False

    errors: list[str] = []
    for index in strays:
        typed = table.columns[index]
        alike = [name for name in absent if _resembles(typed, name)]
        if alike and is_same(table.without([index])):
            alike.sort(key=lambda name: -_likeness(typed, name))
            if meant := next((n for n in alike if not is_same(table.renamed(index, n))), None):
                remedy = f"did you mean '{meant}'? Rename the column, or remove it"
                errors += table.error(f"'{typed}' is not a column of this plant; {remedy}").messages
    if errors:
        raise InputError(*errors)
    dotted = [index for index in strays if "." in table.columns[index]]
    if not dotted or not is_same(table.without(dotted)):
        return outcome, []
    names = ", ".join(f"'{table.columns[index]}'" for index in dotted)
    return outcome, [f"{table.name}: ignored, as this plant has no such column: {names}"]


def _table_of(schedule: object) -> Table:
    if isinstance(schedule, pd.DataFrame | pd.Series):
        return Table.from_frame(schedule, "the schedule given")
    if isinstance(schedule, str | os.PathLike):
        return read_table(Path(schedule))
    raise wrong_type("schedule", schedule, "a file's path or a DataFrame")


def _resembles(typed: str, name: str) -> bool:
    """By a slip of a letter or two, or by its quantity with another unit, or none."""
    one, other = simplified(typed), simplified(name)
    shared = sum(block.size for block in SequenceMatcher(None, one, other).get_matching_blocks())
    if max(len(one), len(other)) - shared <= _MOST_SLIPPED_LETTERS < shared:
        return True
    component, _, quantity = re.sub(r"\s*[\[(].*", "", typed).rpartition(".")
    own_component, _, own_quantity = name.rpartition(".")
    if component and _likeness(component, own_component) < _LEAST_LIKENESS:
        return False
    stem, own_stem = _without_unit(quantity), _without_unit(own_quantity)
    is_shortened = len(stem) >= _SHORTEST_STEM and own_stem.startswith(simplified(quantity))
    likeness = max(_likeness(stem, own_stem), _likeness(quantity, own_quantity))
    return is_shortened or (likeness >= _LEAST_LIKENESS and _fits_unit(quantity, own_quantity))


def _fits_unit(quantity: str, own_quantity: str) -> bool:
    """A quantity with a unit is no count and no switch."""
    return bool(unit_in(own_quantity)) or not unit_in(quantity)


def _without_unit(quantity: str) -> str:
    return simplified(quantity.removesuffix(unit_in(quantity)))


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, simplified(one), simplified(other)).ratio()
