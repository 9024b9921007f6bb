"""Arguments and options that several commands share."""

import os
from datetime import datetime
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from evohydro.errors import InputError

Target = Annotated[str, typer.Argument(help="A run file, a problem file or an example's name.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The run folder. By default a new one under results/."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an earlier run in --out.")]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a setting, as in problem.lakes.ipotesti.inflow_m3s=60. Repeatable.",
    ),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUES",
        help="A key as in --set, with a list (a,b,c) or a range (first:last:step). Repeatable.",
    ),
]
After = Annotated[
    Path | None,
    typer.Option(metavar="RUN", help="Start from that run's state at this horizon's start."),
]
Seed = Annotated[int | None, typer.Option(min=0, help="The seed of the search.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Cores to use.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, as in tcp://host:8786.")
]
Time = Annotated[str | None, typer.Option(help="Search this long, as in 30s or 5min.")]
Generations = Annotated[int | None, typer.Option(min=1, help="Search this many generations.")]


def overrides(settings: list[str] | None) -> dict[str, object]:
    from evohydro.inputs import yaml

    parsed: dict[str, object] = {}
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: expected KEY=VALUE, such as --set seed=2")
        parsed.pop(key.strip(), None)  # a key that is set again applies after those between
        parsed[key.strip()] = yaml.parse(text, f"--set {key}")[0]
    return parsed


def varied(settings: list[str] | None) -> dict[str, list[object]]:
    from evohydro.inputs import yaml

    parsed = {}
    for setting in settings or []:
        key, _, text = (part.strip() for part in setting.partition("="))
        if not key or not text:
            raise InputError(f"--vary {setting}: expected KEY=VALUES, such as --vary seed=1,2,3")
        if key in parsed:
            raise InputError(f"--vary {key} is given twice; list all its values once, as a,b,c")
        values = yaml.parse(f"[{text}]", f"--vary {key}")[0]
        is_bracketed = len(values) == 1 and isinstance(values[0], list)
        parsed[key] = values[0] if is_bracketed else values
    return parsed


def weights(given: list[str] | None) -> dict[str, float] | list[float] | None:
    if not given:
        return None
    text = ",".join(given)
    pairs = [part.rpartition("=") for part in text.split(",")]
    try:
        values = [float(value) for _, _, value in pairs]
    except ValueError:
        remedy = "write net_income=2,unit_starts=1, or 2,1 in the order of front.csv"
        raise InputError(f"--weights {text}: each must be a number; {remedy}") from None
    names = [name.strip() for name, _, _ in pairs]
    if any(names) and len({*names} - {""}) < len(names):
        raise InputError(f"--weights {text}: name every objective once, or name none")
    return dict(zip(names, values, strict=True)) if any(names) else values


class NewFolder:
    """A folder under results/ that no other run has, made only when its path is first asked for."""

    def __init__(self, target: str) -> None:
        path = Path(target).resolve()
        self._name = path.parent.name if path.stem in ("run", "config") else path.stem

    def __fspath__(self) -> str:
        return self._made

    @cached_property
    def _made(self) -> str:
        stem = f"{self._name}-{datetime.now():%Y%m%d-%H%M%S}"
        for number in count(1):
            path = Path("results", stem if number == 1 else f"{stem}-{number}")
            try:
                path.mkdir(parents=True)
            except OSError:
                if os.path.lexists(path):
                    continue
            break  # any other trouble is reported when the folder is claimed
        return str(path)
