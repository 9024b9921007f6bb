"""What `check` and `pick` show. A study's findings show themselves."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from rich.console import Console

from evohydro.api.loading import Study
from evohydro.models.contract import KeyFigure
from evohydro.outputs import terminal, wording
from evohydro.outputs.choose import has_knee
from evohydro.outputs.wording import significant

if TYPE_CHECKING:  # `check` need not wait for the writers of pages and workbooks
    from evohydro.api.picking import Choice
    from evohydro.outputs.findings import ScheduleFindings

_WIDEST_PARAGRAPH = 120
"""In characters."""
_NO_BREAK = "\N{NO-BREAK SPACE}"


def show_reason(result: "ScheduleFindings", seeks_knee: bool) -> None:
    """Why `pick` chose as it did, where it was given no weights or limits."""
    if len(result.front) > 1 and not seeks_knee:
        terminal.console().print(result.choice, soft_wrap=True)
    elif len(result.front) > 1 and not has_knee(result.front, result.goal.objectives):
        terminal.console().print(wording.NO_KNEE, soft_wrap=True)


def show_choice(result: "ScheduleFindings", choice: "Choice", paths: Mapping[str, Path]) -> None:
    console = terminal.console()
    if not choice.meets_limits:
        console.print("No solution meets the limits. These are the nearest:", style="red")
    nearest = choice.nearest.drop(columns=list(choice.design))
    decimals = [wording.decimals_for(values) for _, values in nearest.items()]
    # These keep their names, which are what --limit and --weights take.
    console.print(terminal.frame_table(nearest, list(nearest.columns), decimals))
    terminal.say(console, [result.description_of(choice.solution)])
    warnings = result.outcome_of(choice.solution).warnings
    terminal.say(console, (f"Warning: {it}" for it in warnings), "yellow")
    totals = choice.objectives | choice.metrics
    terminal.say(console, [wording.gain(result, totals), wording.held_out(result, totals)])
    terminal.show_violations(console, "Limits that this schedule breaks:", choice.violations)
    for what, path in paths.items():
        console.print(f"The {what} of solution {choice.solution} is in {path}.", soft_wrap=True)


def show_study(study: Study) -> None:
    console, horizon = terminal.console(), study.spec.horizon
    console.print(f"{study.spec.name or study.name} ({study.spec.model})", style="bold")
    step = horizon.step_text if horizon.has_long_steps else f"{horizon.step_s / 60:g} min"
    console.print(
        f"{wording.counted(horizon.steps, 'step')} of {step} from {horizon.labels[0]} to "
        f"{horizon.edges[-1]:%Y-%m-%d %H:%M} {horizon.timezone or ''}".rstrip()
    )
    console.print(f"Objectives: {', '.join(study.goal.names)}")
    rows, sizes = study.series.to_dict("records"), ("min", "mean", "max")
    cells = [[row["key"], row["unit"], *(significant(row[k], 5) for k in sizes)] for row in rows]
    console.print(terminal.plain_table(("series", "unit", *sizes), cells, "llrrr"))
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
