"""Reading a run folder's files back. Nothing in them can run code."""

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.errors import InputError
from evohydro.models.audit import Violation
from evohydro.models.contract import Model, Outcome
from evohydro.outputs.files import DAMAGE, as_typed
from evohydro.outputs.solutions import Solutions
from evohydro.outputs.summary import refuse_if_newer
from evohydro.search.bounds import Bound
from evohydro.search.goal import Goal
from evohydro.search.outer_bound import HalfSpace, OuterBound
from evohydro.search.problem import is_playable
from evohydro.search.settings import Recommend

SomeSolutions = TypeVar("SomeSolutions", bound=Solutions)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        remedy = f"restore it, or write it anew with `evohydro resume {path.parent}`"
        raise InputError(f"{path} is missing or damaged ({str(error)[:80]}); {remedy}") from None


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    if not path.is_file():
        if (folder / "config.yaml").is_file():
            raise InputError(f"{folder} holds no results yet; finish it with `evohydro resume`")
        raise InputError(f"{folder} is not a run folder; name one that holds summary.json")
    with reading(path):
        summary = dict(json.loads(path.read_bytes()))
        refuse_if_newer(path, summary["format_version"])
        for key, kind in (("files", list), ("versions", dict), ("input_sha256", dict)):
            summary[key] = kind(summary[key])
    return summary


def read_frame(path: Path, types: Mapping[str, type] | None = None) -> pd.DataFrame:
    """The reverse of `csv_bytes`."""
    with reading(path), path.open("rb") as file:
        frame = pd.read_csv(
            file,
            dtype=dict(types or {}),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        frame[column] = frame[column].map(as_typed).astype(frame[column].dtype)
    return frame.rename(columns=as_typed)


def read_solutions(
    kind: type[SomeSolutions],
    folder: Path,
    summary: dict[str, Any],
    model: Model,
    goal: Goal,
    rule: Recommend,
) -> SomeSolutions:
    with reading(folder / "front.csv"):
        front = read_frame(folder / "front.csv")[["solution", *goal.names]]
        front = front.astype(dict.fromkeys(goal.names, float))
        if front["solution"].tolist() != list(range(1, summary.get("solutions", 0) + 1)):
            raise ValueError("rows were moved or removed")
    with reading(folder / "schedule.csv"):
        schedule = read_frame(folder / "schedule.csv").drop(columns="time").astype(float)
        timed = schedule.copy()
        timed.insert(0, "time", model.horizon.times)
    with reading(folder / "summary.json"):
        names = [
            Path(name) for name in summary["files"] if name not in ("schedule.csv", "front.csv")
        ]
        tables = {n.stem: read_frame(folder / n) for n in names if str(n) == f"{n.stem}.csv"}
        objectives, metrics = _numbers(summary["objectives"]), _numbers(summary["metrics"])
        totals = objectives | metrics
        own = {each.name: totals.pop(each.name) for each in model.objectives if each.name in totals}
        history, repeats = (tables.pop(name, pd.DataFrame()) for name in ("history", "repeats"))
        solutions = tables.pop("solutions", None)  # release 0.2.0 wrote none
        line = _numbers({"plain": (summary.get("bottom_line") or {}).get("baseline")})
        if not history.empty and history["generation"].max() != summary["generations"]:
            raise ValueError("it is from another generation than history.csv")
        return kind(
            objectives=objectives,
            metrics=metrics,
            violations=_violations(summary["violations"]),
            conflicts=_violations(summary["conflicts"]),
            bounds={name: Bound(**bound) for name, bound in summary["bounds"].items()},
            outer_bound=_outer_bound(summary.get("outer_bound"), goal),
            baseline=summary["baseline"] and _numbers(summary["baseline"]),
            recommended=int(front["solution"][summary["recommended"] - 1]),
            schedule=timed,
            front=front,
            tables=tables,
            history=history,
            repeats=repeats,
            folder=folder,
            model=model,
            goal=goal,
            outcome=Outcome(schedule, own, totals, tables, list(summary.get("warnings", []))),
            known_solutions=None if solutions is None else _beside(front, solutions, folder),
            recommend=rule,
            plain_bottom_line=line["plain"],
            seeks_bound=bool(summary.get("seeks_bound", True)),
            **{key: summary[key] for key in ("name", "marked", "notes", "stopped", "algorithm")},
            **{key: summary[key] for key in ("seed", "evaluations", "seconds")},
        )


def _beside(front: pd.DataFrame, solutions: pd.DataFrame, folder: Path) -> pd.DataFrame:
    with reading(folder / "solutions.csv"):
        if not solutions["solution"].equals(front["solution"]):
            raise ValueError("rows were moved or removed")
        return front.join(solutions.drop(columns=front.columns).astype(float))


def _numbers(values: Mapping[str, Any]) -> dict[str, float]:
    return {name: np.nan if value is None else float(value) for name, value in values.items()}


def _outer_bound(record: Mapping[str, Any] | None, goal: Goal) -> OuterBound | None:
    if record is None:
        return None
    half_spaces = [
        HalfSpace(
            {name: float(each["weights"][name]) for name in goal.names},
            float(each["least"]),
            str(each["method"]),
        )
        for each in record["half_spaces"]
    ]
    gap = None if record["gap"] is None else float(record["gap"])
    return OuterBound(half_spaces, float(record["value"]), gap)


def _violations(records: list[dict[str, Any]]) -> list[Violation]:
    unknown: dict[str, Any] = {"shortfall": np.nan}
    return [Violation(**unknown | {k: v for k, v in r.items() if v is not None}) for r in records]


def read_genomes(folder: Path, model: Model, count: int) -> Floats:
    path = folder / "solutions.npz"
    with reading(path), np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as arrays:
        fits = arrays.zip.getinfo("genomes.npy").file_size < 1024 + count * model.genes.low.nbytes
        genomes: Floats = arrays["genomes"] if fits else np.empty(0)
        if len(genomes) != count or not is_playable(model, model.migrated(genomes)):
            raise ValueError("it does not fit config.yaml")
    return genomes
