"""Settles the order of day and month from all the dates of a column."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from evohydro.inputs.tables.columns import Columns
from evohydro.inputs.tables.settings import DateOrder
from evohydro.inputs.tables.stamps import date_fields, full_year

_POSITIONS: dict[DateOrder, tuple[int, int, int]] = {
    "day-first": (2, 1, 0),
    "month-first": (2, 0, 1),
    "year-first": (0, 1, 2),
}
_EPOCH = date(1970, 1, 1).toordinal()
Days = dict[str, int | None]


def settle_order(
    table: Columns, typed: list[str], chosen: DateOrder | None, notes: list[str]
) -> DateOrder:
    """The order in which to read each row's date as typed."""
    distinct = list(dict.fromkeys(typed))
    readings = {order: days_of(distinct, order) for order in ([chosen] if chosen else _POSITIONS)}
    failures = {order: list(days.values()).count(None) for order, days in readings.items()}
    best = min(failures, key=lambda order: failures[order])
    if failures[best]:
        rows = [row for row, text in enumerate(typed) if readings[best][text] is None]
        remedy = "correct it or `date_order`" if chosen else "correct it"
        manner = "" if len(set(failures.values())) == 1 and not chosen else f" read {best}"
        raise table.error(f"'{typed[rows[0]]}' is no date{manner}; {remedy}", rows)
    possible = {
        order: {text: day or 0 for text, day in days.items()}
        for order, days in readings.items()
        if not failures[order]
    }
    if all(days == possible[best] for days in possible.values()):
        return best
    likely = _likely(possible, several_a_day=len(typed) > len(distinct))
    if any(possible[order] != possible[likely[0]] for order in likely):
        row = next(r for r, t in enumerate(typed) if len({possible[o][t] for o in likely}) > 1)
        choices = " or ".join(f"`date_order: {order}`" for order in likely)
        raise table.error(
            f"'{typed[row]}' can be read in more than one order; set {choices}", [row]
        )
    notes.append(f"dates are read {likely[0]}")
    return likely[0]


def days_of(dates: Iterable[str], order: DateOrder) -> Days:
    """Days since 1970; None for what is no date in this order."""
    return {text: _day(text, order) for text in dates}


def _day(text: str, order: DateOrder) -> int | None:
    if (fields := date_fields(text)) is None:
        return None
    year, month, day = (
        fields.numbers[i] for i in _POSITIONS["year-first" if fields.in_order else order]
    )
    try:
        found = date(full_year(year), month, day)
    except ValueError:
        return None
    return found.toordinal() - _EPOCH if 1800 <= found.year <= 2200 else None


def _likely(possible: dict[DateOrder, dict[str, int]], several_a_day: bool) -> list[DateOrder]:
    """The orders that remain once those that nobody would have meant are set aside."""
    jumps = {order: np.diff(sorted(set(days.values()))) for order, days in possible.items()}
    orders = [o for o, jump in jumps.items() if not jump.size or np.median(jump) < 360] or list(
        jumps
    )
    # Hours run on from day to day. Twelve dates could still be a typical day of each month.
    unbroken = [o for o in orders if jumps[o].size not in (0, 11) and jumps[o].max() == 1]
    if several_a_day and unbroken:
        return unbroken
    dotted = all("." in text for text in possible[orders[0]])
    return ["day-first"] if dotted and "day-first" in orders else orders
