"""Tables and lists for a terminal. Markup is off, so a name such as [red] stays as typed."""

import sys
from collections.abc import Iterable, Sequence

import pandas as pd
from rich.console import Console
from rich.table import Table

from evohydro.models.audit import Violation
from evohydro.outputs import wording
from evohydro.outputs.solutions import Solutions
from evohydro.outputs.wording.numbers import number, significant

_MOST_VIOLATIONS = 20
"""About a screen. The run folder has the rest."""
_LOG_WIDTH = 200
"""In characters. A log has no width, and its tables should not be folded."""


def console(stderr: bool = False) -> Console:
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else _LOG_WIDTH
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def say(console: Console, lines: Iterable[str], style: str | None = None) -> None:
    """Those that are not empty, and never folded."""
    for line in filter(None, lines):
        console.print(line, style=style, soft_wrap=True)


def totals_table(result: Solutions) -> Table:
    objectives = [
        (each, wording.against_baseline(result, each.name), "bold")
        for each in wording.totals(result.model, result.objectives)
    ]
    metrics = [(each, "", "") for each in wording.totals(result.model, result.metrics)]
    table = plain_table((), (), "lrll")
    for (_, value, unit, label), gain, style in [*objectives, *metrics]:
        cells = wording.capitalised(label), number(value, unit), wording.pretty(unit), gain
        table.add_row(*cells, style=style)
    return table


def show_assumptions(console: Console, notes: Iterable[str]) -> None:
    if assumed := wording.assumptions(notes):
        console.print("Check what was assumed:", style="yellow")
    for keys, said in assumed:
        console.print(f"  {keys}: {said}", style="yellow", soft_wrap=True)


def show_violations(console: Console, title: str, violations: Sequence[Violation]) -> None:
    if violations:
        console.print(title)
    # Every kind of broken limit is shown before any is shown twice.
    firsts = {(each.component, each.limit): each for each in reversed(violations)}
    shown = violations if len(violations) <= _MOST_VIOLATIONS else list(reversed(firsts.values()))
    for violation in shown:
        console.print(f"  {violation}", soft_wrap=True)
    if len(shown) < len(violations):
        console.print(f"  and at {len(violations) - len(shown):,} other times; see summary.json")


def plain_table(titles: Sequence[str], rows: Iterable[Sequence[str]], sides: str) -> Table:
    """`sides` has an l or an r for each column."""
    table = Table(box=None, show_header=bool(titles))
    for title, side in zip(titles or [""] * len(sides), sides, strict=True):
        table.add_column(title, justify="left" if side == "l" else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def frame_table(
    frame: pd.DataFrame, titles: Sequence[str], decimals: Sequence[int | None]
) -> Table:
    rows = [list(map(_cell, row, decimals)) for row in frame.itertuples(index=False)]
    return plain_table(titles, rows, "r" * len(titles))


def _cell(value: str | float, decimals: int | None) -> str:
    if isinstance(value, str):
        return value
    return significant(value) if decimals is None else wording.fixed(value, decimals)
