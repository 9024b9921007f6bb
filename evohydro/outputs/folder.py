"""What a run folder holds."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from evohydro.errors import InputError
from evohydro.models.contract import Model
from evohydro.outputs.checkpoint import LATEST, Checkpoint, Keeper
from evohydro.outputs.files import csv_bytes, write_together
from evohydro.outputs.ownership import (
    CHECKPOINTS,
    MANIFEST,
    PAGES,
    POINTS,
    RUN_FILES,
    Manifest,
    holds,
    manifest_bytes,
    manifest_of,
    own_files,
    point_folders,
    read_manifest,
    refuse_users_files,
)
from evohydro.outputs.report import packed_library, report_html, sweep_html
from evohydro.outputs.result import Result
from evohydro.outputs.summary import SUMMARY, json_bytes, summarise, summarise_sweep
from evohydro.outputs.sweep import Sweep
from evohydro.outputs.workbook import run_workbook, sweep_workbook

_CONFIG = "config.yaml"


class RunFolder:
    """A folder that this process has claimed. The inputs come first: they can start it again."""

    def __init__(self, path: Path, inputs: Mapping[str, bytes], manifest: Manifest) -> None:
        self.path, self._inputs, self._manifest = path, inputs, manifest
        self.checkpoints = Keeper(path)
        packed_library()

    @classmethod
    def started(
        cls,
        path: Path,
        inputs: Mapping[str, bytes],
        summary_files: Sequence[str],
        tables: Iterable[str],
    ) -> Self:
        """In place of any earlier run. `tables` are the names of the model's further tables.

        If there are `summary_files`, such as sweep.csv, they sum up runs that go under points/.
        """
        earlier = dict.fromkeys(own_files(path))
        own = {name.casefold() for name in earlier}
        # An original that already lies where its copy would go serves as it is, and stays theirs.
        copies = {
            name: content
            for name, content in inputs.items()
            if name.casefold() in own or name == _CONFIG or not holds(path / name, content)
        }
        results = [*RUN_FILES, *(f"{name}.csv" for name in tables)]
        if summary_files:
            results = [*summary_files, *_in_points(path, [*results, _CONFIG, SUMMARY, LATEST])]
        refuse_users_files(
            path, [*copies, *results, *PAGES, *CHECKPOINTS, SUMMARY, MANIFEST], earlier
        )
        manifest = manifest_of(copies) | dict.fromkeys(
            [*CHECKPOINTS, *[POINTS] * bool(summary_files)]
        )
        files = {MANIFEST: manifest_bytes(manifest), **copies}
        stale = sorted(earlier.keys() - files.keys(), key=lambda name: (name != SUMMARY, name))
        write_together(path, files, remove=stale)
        for emptied in sorted({up for name in stale for up in Path(name).parents[:-1]})[::-1]:
            with suppress(OSError):
                (path / emptied).rmdir()
        return cls(path, inputs, manifest)

    @classmethod
    def resumed(
        cls,
        path: Path,
        inputs: Mapping[str, bytes],
        summary_files: Sequence[str],
        tables: Iterable[str],
    ) -> Self:
        """Earlier results stay until new ones replace them all."""
        manifest = read_manifest(path)
        if not manifest and not holds(path / _CONFIG, inputs[_CONFIG]):
            remedy = f"to run that file, use `evohydro run {path / _CONFIG}`"
            raise InputError(f"{path} holds no run, only a {_CONFIG}; {remedy}")
        if not (path / SUMMARY).exists():
            results = summary_files or RUN_FILES
            refuse_users_files(path, [*results, *PAGES], manifest)
        elif not summary_files and SUMMARY in manifest:  # a damaged summary no longer lists them
            manifest |= dict.fromkeys(f"{name}.csv" for name in tables)
        manifest |= dict.fromkeys([_CONFIG, *CHECKPOINTS, *[POINTS] * bool(summary_files)])
        write_together(path, {MANIFEST: manifest_bytes(manifest), _CONFIG: inputs[_CONFIG]})
        return cls(path, inputs, manifest)

    def write(self, result: Result) -> Result:
        summary = summarise(result, self._inputs)
        files = dict(_data_files(result))
        self._close(
            files, summary, lambda: run_workbook(result), lambda: report_html(result, summary)
        )
        return replace(result, folder=self.path)

    def write_sweep(self, sweep: Sweep) -> Sweep:
        summary = summarise_sweep(sweep, self._inputs)
        files = {"sweep.csv": csv_bytes(sweep.table)}
        self._close(
            files, summary, lambda: sweep_workbook(sweep), lambda: sweep_html(sweep, summary)
        )
        return replace(sweep, folder=self.path)

    def point(self, number: int) -> Path:
        return self.path / POINTS / str(number)

    def write_point(self, number: int, files: Mapping[str, bytes]) -> None:
        write_together(self.point(number), files, remove=[SUMMARY])

    def _close(
        self,
        files: dict[str, bytes],
        summary: dict[str, Any],
        workbook: Callable[[], bytes],
        page: Callable[[], bytes],
    ) -> None:
        self.checkpoints.save()
        try:
            files["results.xlsx"] = workbook()
            files["report.html"] = page()
        finally:  # trouble with a picture must not lose the results
            refuse_users_files(self.path, [*files, SUMMARY], self._manifest)
            copies = [name for name in self._inputs if name in self._manifest]
            files[SUMMARY] = json_bytes(summary | {"files": [*copies, *files]})
            manifest = manifest_bytes(self._manifest | manifest_of(files))
            # The summary goes first and comes last, so a folder that has one is whole.
            write_together(self.path, {MANIFEST: manifest, **files}, remove=[SUMMARY])


def _in_points(path: Path, names: list[str]) -> Iterator[str]:
    """What a sweep could replace in the points' folders that are already there."""
    for point in point_folders(path):
        inputs = [f"inputs/{each.name}" for each in point.glob("inputs/*")]
        yield from (f"{POINTS}/{point.name}/{name}" for name in (*names, *inputs))


def point_files(
    result: Result, inputs: Mapping[str, bytes], checkpoint: Checkpoint
) -> dict[str, bytes]:
    """One run of a sweep, less the files for people."""
    files = {**inputs, **dict(_data_files(result))}
    summary = summarise(result, inputs) | {"files": list(files)}
    return files | {LATEST: bytes(checkpoint), SUMMARY: json_bytes(summary)}


def schedule_csv(model: Model, schedule: pd.DataFrame) -> bytes:
    return csv_bytes(schedule.assign(time=model.horizon.labels))


def _data_files(result: Result) -> Iterator[tuple[str, bytes]]:
    yield "schedule.csv", schedule_csv(result._model, result.schedule)
    yield "front.csv", csv_bytes(result.front)
    if result._genomes is not None:
        yield "solutions.csv", csv_bytes(result.solutions)
        yield "history.csv", csv_bytes(result.history)
        genomes = io.BytesIO()
        np.savez_compressed(genomes, genomes=result._genomes)
        yield "solutions.npz", genomes.getvalue()
    if not result.repeats.empty:
        yield "repeats.csv", csv_bytes(result.repeats)
    for name, table in result.tables.items():
        yield f"{name}.csv", csv_bytes(table)
