"""What the terminal shows. Markup is off, so a name such as [red] stays as typed."""

import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from rich.console import Console
from rich.table import Table

from evohydro.models.audit import Violation
from evohydro.models.contract import KeyFigure
from evohydro.outputs import wording
from evohydro.outputs.choose import has_knee
from evohydro.outputs.design import DesignResult
from evohydro.outputs.result import Result
from evohydro.outputs.sweep import OK, Sweep
from evohydro.outputs.wording import number, significant
from evohydro.studies.study import Study

if TYPE_CHECKING:  # `check` need not wait for the writers of pages and workbooks
    from evohydro.api.picking import Choice

_MOST_ROWS, _MOST_VIOLATIONS = 30, 20
"""Of a sweep, and of broken limits: about a screen. The run folder has the rest."""
_WIDEST_PARAGRAPH, _LOG_WIDTH = 120, 200
"""In characters. A log has no width, and its tables should not be folded."""
_NO_BREAK = "\N{NO-BREAK SPACE}"


def terminal(stderr: bool = False) -> Console:
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else _LOG_WIDTH
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def show_result(result: Result) -> None:
    console = terminal()
    console.print(result.name, style="bold")
    console.print(_totals_table(result))
    lines = [wording.end_tolerance(result.metrics), *wording.stress_tests(result.metrics)]
    lines += [note for note in result.notes if not wording.is_assumption(note)]
    if isinstance(result, DesignResult):
        lines += result.assumptions
    lines += [
        wording.front_gap(result),
        wording.effort(result),
        *wording.spread(result),
        wording.missing_bound(result),
    ]
    for line in filter(None, lines):
        console.print(line, soft_wrap=True)
    if result.bounds:
        console.print(wording.bound_meaning(result), soft_wrap=True)
        console.print(_table(wording.BOUND_TITLES, wording.bound_table(result), "lrrrl"))
    _show_assumptions(console, result.notes)
    _show_advice(console, result)
    console.print(wording.verdict(result), style="green" if wording.is_sound(result) else "red")
    _show_violations(console, "Why no schedule can work:", result.conflicts)
    _show_violations(console, "Limits that this schedule breaks:", result.violations)
    console.print(f"Written to {result.folder}; open report.html there.", soft_wrap=True)


def _show_advice(console: Console, result: Result) -> None:
    lines = [wording.choice(result) * (len(result.front) > 1 or bool(result._recommend.limits))]
    if isinstance(result, DesignResult):
        lines += [result._builds(result.recommended)]
    for line in filter(None, [*lines, wording.gain(result), wording.held_out(result)]):
        console.print(line, style="yellow" if wording.loses(result) else "bold", soft_wrap=True)


def _totals_table(result: Result) -> Table:
    objectives = [
        (each, wording.against_baseline(result, each.name), "bold")
        for each in wording.totals(result._model, result.objectives)
    ]
    metrics = [(each, "", "") for each in wording.totals(result._model, result.metrics)]
    table = _table((), (), "lrll")
    for (_, value, unit, label), gain, style in [*objectives, *metrics]:
        cells = wording.capitalised(label), number(value, unit), wording.pretty(unit), gain
        table.add_row(*cells, style=style)
    return table


def _show_assumptions(console: Console, notes: Iterable[str]) -> None:
    if assumed := wording.assumptions(notes):
        console.print("Check what was assumed:", style="yellow")
    for keys, said in assumed:
        console.print(f"  {keys}: {said}", style="yellow", soft_wrap=True)


def _show_violations(console: Console, title: str, violations: Sequence[Violation]) -> None:
    if violations:
        console.print(title)
    # Every kind of broken limit is shown before any is shown twice.
    firsts = {(each.component, each.limit): each for each in reversed(violations)}
    shown = violations if len(violations) <= _MOST_VIOLATIONS else list(reversed(firsts.values()))
    for violation in shown:
        console.print(f"  {violation}", soft_wrap=True)
    if len(shown) < len(violations):
        console.print(f"  and at {len(violations) - len(shown):,} other times; see summary.json")


def show_sweep(sweep: Sweep) -> None:
    console, table = terminal(), sweep.table
    console.print(sweep.name, style="bold")
    if len(table) <= _MOST_ROWS:
        names, titles, decimals = zip(*sweep._columns(), strict=True)
        console.print(_frame_table(table[list(names)], titles, decimals))
    for line in filter(lambda note: not wording.is_assumption(note), sweep.notes):
        console.print(line, soft_wrap=True)
    _show_assumptions(console, sweep.notes)
    console.print(wording.tally(sweep.counts), soft_wrap=True)
    failed = table[(table["status"] != OK) & (table["message"] != "")]
    for first in failed.drop_duplicates("status").to_dict("records"):
        line = f"  point {first['point']}, {first['status']}: {first['message']}"
        console.print(line, soft_wrap=True)
    console.print(f"Written to {sweep.folder}; see sweep.csv and report.html.", soft_wrap=True)


def show_reason(result: Result, seeks_knee: bool) -> None:
    """Why `pick` chose as it did, where it was given no weights or limits."""
    if len(result.front) > 1 and not seeks_knee:
        terminal().print(wording.choice(result), soft_wrap=True)
    elif len(result.front) > 1 and not has_knee(result.front, result._goal.objectives):
        terminal().print(wording.NO_KNEE, soft_wrap=True)


def show_choice(result: Result, choice: "Choice", paths: Mapping[str, Path]) -> None:
    console = terminal()
    if not choice.meets_limits:
        console.print("No solution meets the limits. These are the nearest:", style="red")
    nearest = choice.nearest.drop(columns=list(choice.design))
    decimals = [wording.decimals_for(values) for _, values in nearest.items()]
    # These keep their names, which are what --limit and --weights take.
    console.print(_frame_table(nearest, list(nearest.columns), decimals))
    if isinstance(result, DesignResult):
        console.print(result._builds(choice.solution), soft_wrap=True)
        for warning in result._outcome_of(choice.solution).warnings:
            console.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
    totals = choice.objectives | choice.metrics
    for line in filter(None, [wording.gain(result, totals), wording.held_out(result, totals)]):
        console.print(line, soft_wrap=True)
    _show_violations(console, "Limits that this schedule breaks:", choice.violations)
    for what, path in paths.items():
        console.print(f"The {what} of solution {choice.solution} is in {path}.", soft_wrap=True)


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]], sides: str) -> Table:
    """`sides` has an l or an r for each column."""
    table = Table(box=None, show_header=bool(titles))
    for title, side in zip(titles or [""] * len(sides), sides, strict=True):
        table.add_column(title, justify="left" if side == "l" else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def _frame_table(
    frame: pd.DataFrame, titles: Sequence[str], decimals: Sequence[int | None]
) -> Table:
    rows = [list(map(_cell, row, decimals)) for row in frame.itertuples(index=False)]
    return _table(titles, rows, "r" * len(titles))


def _cell(value: str | float, decimals: int | None) -> str:
    if isinstance(value, str):
        return value
    return significant(value) if decimals is None else wording.fixed(value, decimals)


def show_study(study: Study) -> None:
    console, horizon = terminal(), study.spec.horizon
    console.print(f"{study.spec.name or study.name} ({study.spec.model})", style="bold")
    step = horizon.step_text if horizon.has_long_steps else f"{horizon.step_s / 60:g} min"
    console.print(
        f"{wording.counted(horizon.steps, 'step')} of {step} from {horizon.labels[0]} to "
        f"{horizon.edges[-1]:%Y-%m-%d %H:%M} {horizon.timezone or ''}".rstrip()
    )
    console.print(f"Objectives: {', '.join(study.goal.names)}")
    rows, sizes = study.series.to_dict("records"), ("min", "mean", "max")
    cells = [[row["key"], row["unit"], *(significant(row[k], 5) for k in sizes)] for row in rows]
    console.print(_table(("series", "unit", *sizes), cells, "llrrr"))
    for row in rows:
        if pd.notna(row["file"]):
            unit = f"in {row['file_unit']}" if row["file_unit"] else ""
            parts = [f"{int(row['rows']):,} rows", row["period"], unit, row["notes"]]
            source = f"{row['key']}: {row['file']}, column '{row['column']}'"
            console.print(", ".join(filter(None, [source, *parts])), soft_wrap=True)
        elif pd.notna(row["notes"]):
            console.print(f"{row['key']}: {row['notes']}", style="yellow", soft_wrap=True)
    _show_key_figures(console, study.model.key_figures())
    warnings = study.warnings
    for warning in warnings:
        console.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
    if warnings:
        console.print("The files are valid, but see the warnings above.", style="yellow")
    else:
        console.print("The files are valid.", style="green")


def _show_key_figures(console: Console, figures: Sequence[KeyFigure]) -> None:
    """A paragraph for each component, broken only between figures."""
    phrases: dict[str, list[str]] = {}
    for component, label, value, unit in figures:
        phrase = f"{label} {significant(value, 4)} {unit}".rstrip()
        phrases.setdefault(component, []).append(phrase.replace(" ", _NO_BREAK))
    if phrases:
        console.print("Key figures:")
    for component, own in phrases.items():
        start = f" {component:{max(map(len, phrases))}}  "
        paragraph = textwrap.fill(
            "; ".join(own),
            min(console.width, _WIDEST_PARAGRAPH),
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_long_words=False,
            break_on_hyphens=False,
        )
        console.print(paragraph.replace(_NO_BREAK, " "), soft_wrap=True)
