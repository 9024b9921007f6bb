"""The commands. Heavy modules load inside them, so that --help answers at once."""

import atexit
import gc
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import evohydro
from evohydro.cli import options
from evohydro.errors import InputError
from evohydro.models import solver_threads

if TYPE_CHECKING:
    from evohydro.outputs.findings import Findings
    from evohydro.studies.face import Face

BAD_INPUT, INFEASIBLE, INTERRUPTED = 2, 3, 130
_DESIGN_RUNS = "runs of designs"  # the best designs are run again, in full

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def main() -> None:
    # Imports make a million lasting objects. Searching them for garbage, as they come and again at
    # the exit, took a quarter of a short command's time.
    gc.set_threshold(30_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no error
            stream.reconfigure(errors="replace")
    try:
        _run_command()
    except SystemExit as ending:
        if solver_threads.running() and isinstance(ending.code, int):
            solver_threads.exit_without_waiting(ending.code)
        raise


def _run_command() -> None:
    try:
        app(prog_name="evohydro")
    except InputError as error:
        for message in error.messages:
            print(f"error: {message}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except MemoryError:
        remedy = "use fewer steps, a smaller population or data file, or bound: false"
        print(f"error: this needs more memory than there is; {remedy}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"evohydro {evohydro.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Schedule hydropower and pumped storage with genetic algorithms."""


@app.command()
def examples() -> None:
    """List the bundled examples."""
    found = evohydro.examples()
    width = max(map(len, found))
    for name, description in found.items():
        print(f"{name:{width}}  {description}")


@app.command()
def init(
    example: Annotated[str, typer.Argument(help="A name from `evohydro examples`.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copy.")],
) -> None:
    """Copy an example out, with its comments, to edit."""
    run_file = evohydro.init(example, folder)
    print(f"Describe your plant in {folder / 'problem.yaml'}, then: evohydro run {run_file}")


@app.command()
def check(target: options.Target, settings: options.Set = None) -> None:
    """Validate the files, and show what was read."""
    from evohydro.cli import display

    display.show_study(evohydro.load(target, options.overrides(settings)))


@app.command()
def run(
    target: options.Target,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    settings: options.Set = None,
    seed: options.Seed = None,
    repeats: Annotated[
        int | None, typer.Option(min=1, help="Run this many seeds, and merge their fronts.")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    time: options.Time = None,
    generations: options.Generations = None,
    after: options.After = None,
    start_from: Annotated[
        Path | None,
        typer.Option(metavar="SCHEDULE", help="A CSV or a run folder to seed the search with."),
    ] = None,
) -> None:
    """Optimise, audit the schedule and write a run folder."""
    _start(evohydro.run, locals())


@app.command()
def simulate(
    target: options.Target,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="The schedule to play. By default the plain rule."),
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    settings: options.Set = None,
    after: options.After = None,
) -> None:
    """Play a schedule with no repair, and list each broken limit."""
    from evohydro.cli import progress

    with progress.interruptible():
        result = evohydro.simulate(
            target,
            schedule,
            out=out or options.NewFolder(target),
            overwrite=overwrite,
            overrides=options.overrides(settings),
            after=after,
        )
    _finish(result)


@app.command()
def backtest(
    target: options.Target,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    settings: options.Set = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    time: options.Time = None,
    generations: options.Generations = None,
) -> None:
    """Plan window by window on forecasts, and see what that realises."""
    _start(evohydro.backtest, locals(), "windows")


@app.command()
def sweep(
    target: options.Target,
    vary: options.Vary = None,
    simulate: Annotated[
        bool | None,
        typer.Option("--simulate/--optimise", help="Play the plain rule at each point, or search."),
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    settings: options.Set = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    time: options.Time = None,
    generations: options.Generations = None,
) -> None:
    """Run a grid of settings, and write one table and its plots."""
    _start(evohydro.sweep, locals() | {"vary": options.varied(vary)}, "points")


@app.command()
def design(
    target: options.Target,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    settings: options.Set = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    time: options.Time = None,
    generations: options.Generations = None,
) -> None:
    """Choose what to build: find the front of capital cost against operation."""
    _start(evohydro.design, locals(), _DESIGN_RUNS)


@app.command()
def resume(
    folder: options.Folder,
    settings: options.Set = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    time: Annotated[str | None, typer.Option(help="Search this much longer, as in 5min.")] = None,
    generations: Annotated[int | None, typer.Option(min=1, help="The new total.")] = None,
) -> None:
    """Continue a run, a sweep, a backtest or a design search, or extend a finished one."""
    from evohydro.cli import progress

    with progress.reporter() as report:
        found = evohydro.resume(
            folder,
            overrides=options.overrides(settings),
            workers=workers,
            scheduler=scheduler,
            time=time,
            generations=generations,
            progress=report.search,
            sweep_progress=report.counter("points"),
            backtest_progress=report.counter("windows"),
            design_progress=report.counter(_DESIGN_RUNS),
        )
    _finish(found)


@app.command()
def pick(
    folder: options.Folder,
    weights: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=W,...", help="How much each objective's or metric's range counts."
        ),
    ] = None,
    limit: Annotated[
        list[str] | None, typer.Option(help='Such as "pump_starts<=4". Repeatable.')
    ] = None,
    knee: Annotated[
        bool, typer.Option("--knee", help="The knee, or the middle if there is none.")
    ] = False,
    solution: Annotated[int | None, typer.Option(metavar="N", help="From front.csv.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="By default DIR/solution-N.csv. A design goes to a .yaml."
        ),
    ] = None,
) -> None:
    """Choose a solution from a run's front, and write its schedule and any design."""
    from evohydro.api.picking import chosen, is_yaml, write_choice
    from evohydro.cli import display, progress
    from evohydro.studies.face import behind

    with progress.interruptible():
        shares, result = options.weights(weights), behind(evohydro.read(folder)).one_run()
        choice = chosen(result, shares, limit or [], knee, solution)
        paths = {"schedule": folder / f"solution-{choice.solution}.csv"}
        if choice.design:
            paths["problem file"] = folder / f"design-{choice.solution}.yaml"
        if choice.cash_flows is not None:
            paths["cash flow table"] = folder / f"cash-flows-{choice.solution}.csv"
        if out:
            paths["problem file" if choice.design and is_yaml(out) else "schedule"] = out
        for what, path in paths.items():
            write_choice(result, choice, path, what)
    if knee or not (shares or limit or solution):
        display.show_reason(result, knee)
    display.show_choice(result, choice, paths)
    if choice.violations or not choice.meets_limits:
        raise typer.Exit(INFEASIBLE)


@app.command()
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Run folders.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="By default the run's own, or a new one to compare in."),
    ] = None,
    figures: Annotated[
        str | None, typer.Option(metavar="png|svg|pdf", help="Also write each chart as a file.")
    ] = None,
) -> None:
    """Redraw a run's report, or compare several runs."""
    from evohydro.cli import progress

    place = out or (options.NewFolder("comparison") if len(folders) > 1 else None)
    with progress.interruptible():
        page = evohydro.report(*folders, out=place, figures=figures)
    print(
        f"Written to {page}" + (f", with the charts in {page.parent / 'figures'}" * bool(figures))
    )


@app.command()
def schema() -> None:
    """Print the JSON Schema of run files and problem files, for an editor."""
    from evohydro.studies.schemas import json_schema

    print(json.dumps(json_schema(), indent=1))


def _start(
    study: "Callable[..., Face[Findings]]", given: dict[str, Any], counted: str = ""
) -> None:
    """`given` are a command's arguments, named as in the API. Its progress is in `counted` things,
    or else in generations."""
    from evohydro.cli import progress

    out = given["out"] or options.NewFolder(given["target"])
    named = {name: value for name, value in given.items() if name != "settings"}
    with progress.reporter() as report:
        tell = report.counter(counted) if counted else report.search
        overrides = options.overrides(given["settings"])
        result = study(**named | {"out": out, "overrides": overrides, "progress": tell})
    _finish(result)


def _finish(result: "Face[Findings]") -> None:
    from evohydro.studies.face import behind

    found = behind(result)
    found.show()
    if found.is_cut_short:
        print(f"To go on: evohydro resume {found.folder}")
        raise typer.Exit(INTERRUPTED)
    if not found.is_usable:
        raise typer.Exit(INFEASIBLE)
