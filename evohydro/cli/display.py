"""What the terminal shows. Markup is off, so a name such as [red] stays as typed."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
from rich import progress as bars
from rich.console import Console
from rich.table import Table

from evohydro.models.audit import Violation
from evohydro.outputs import wording
from evohydro.outputs.result import Result
from evohydro.outputs.wording import number
from evohydro.search.loop import Progress
from evohydro.study import Study

_LOG_EVERY_S = 5.0
_MOST_VIOLATIONS = 20
_STARTING = "Starting; a model's first run compiles its kernels"


def _console(stderr: bool = False) -> Console:
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else 200
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


@contextmanager
def progress() -> Iterator[Callable[[Progress], None]]:
    """A bar on a terminal; in a log, a plain line every few seconds."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    columns = (
        bars.BarColumn(bar_width=20),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=_console(stderr=True), transient=True) as bar:
        task = bar.add_task(_STARTING, total=None)
        yield lambda now: bar.update(
            task, total=1.001, completed=now.share_done, description=_status(now)
        )


def _log_lines() -> Callable[[Progress], None]:
    logged_at = -math.inf

    def log(now: Progress) -> None:
        nonlocal logged_at
        if now.seconds - logged_at >= _LOG_EVERY_S:
            logged_at = now.seconds
            print(f"{now.seconds:.1f} s, {_status(now)}", file=sys.stderr, flush=True)

    return log


def _status(now: Progress) -> str:
    if now.violation:
        found = "no feasible schedule yet"
    elif now.solutions > 1:
        found = f"{now.solutions:,} solutions on the front"
    else:
        found = ", ".join(f"{name} {number(value)}" for name, value in now.best.items())
    return f"generation {now.generation}: {found}"


def show_result(result: Result) -> None:
    console = _console()
    console.print(result.name, style="bold")
    table = Table(box=None, show_header=False)
    for justify in ("left", "right", "left", "left"):
        table.add_column(justify=justify, overflow="fold")
    for name, value, unit, _ in wording.objective_figures(result):
        gain = wording.against_baseline(result, name)
        table.add_row(name, number(value), unit, gain, style="bold")
    for name, value, unit, _ in wording.metric_figures(result):
        table.add_row(name, number(value), unit)
    console.print(table)
    for line in filter(None, [*result.notes, wording.choice(result), wording.effort(result)]):
        console.print(line, soft_wrap=True)
    console.print(wording.verdict(result), style="green" if result.feasible else "red")
    _show_violations(console, "Why no schedule can work:", result.conflicts)
    _show_violations(console, "Limits that this schedule breaks:", result.violations)
    console.print(f"Written to {result.folder}; open report.html there.", soft_wrap=True)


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


def show_study(study: Study) -> None:
    console, horizon = _console(), study.spec.horizon
    console.print(f"{study.spec.name or study.name} ({study.spec.model})", style="bold")
    console.print(
        f"{horizon.steps:,} steps of {horizon.step_s / 60:g} min from {horizon.labels[0]} to "
        f"{horizon.edges[-1]:%Y-%m-%d %H:%M} {horizon.timezone or ''}".rstrip()
    )
    console.print(f"Objectives: {', '.join(study.goal.names)}")
    table = Table(box=None)
    for header in ("series", "unit", "min", "mean", "max"):
        table.add_column(header, justify="right" if header[0] == "m" else "left", overflow="fold")
    rows = study.series.to_dict("records")
    for row in rows:
        table.add_row(row["key"], row["unit"], *(number(row[k]) for k in ("min", "mean", "max")))
    console.print(table)
    for row in rows:
        if pd.notna(row["file"]):
            unit = f"in {row['file_unit']}" if row["file_unit"] else ""
            parts = [f"{int(row['rows']):,} rows", row["period"], unit, row["notes"]]
            source = f"{row['key']}: {row['file']}, column '{row['column']}'"
            console.print(", ".join(filter(None, [source, *parts])), soft_wrap=True)
    console.print("The files are valid.", style="green")
