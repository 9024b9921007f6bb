"""What a run folder holds."""

import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evohydro.models.contract import Model
from evohydro.outputs.checkpoint import LATEST, Checkpoint, Keeper
from evohydro.outputs.files import csv_bytes, write_together
from evohydro.outputs.report import report_html, sweep_html
from evohydro.outputs.result import Result
from evohydro.outputs.summary import json_bytes, summarise, summarise_sweep
from evohydro.outputs.sweep import Sweep
from evohydro.outputs.workbook import run_workbook, sweep_workbook


class RunFolder:
    """A folder that this process has claimed. The inputs come first: they can start it again."""

    def __init__(self, path: Path, inputs: Mapping[str, bytes]) -> None:
        self.path, self._inputs = path, inputs
        self.checkpoints = Keeper(path)
        write_together(path, inputs)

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
        return self.path / "points" / str(number)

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
            listed = summary | {"files": [*self._inputs, *files]}
            write_together(self.path, files | {"summary.json": json_bytes(listed)})


def point_files(
    result: Result, inputs: Mapping[str, bytes], checkpoint: Checkpoint
) -> dict[str, bytes]:
    """One run of a sweep, less the files for people."""
    files = {**inputs, **dict(_data_files(result))}
    summary = summarise(result, inputs) | {"files": list(files)}
    return files | {LATEST: bytes(checkpoint), "summary.json": json_bytes(summary)}


def schedule_csv(model: Model, schedule: pd.DataFrame) -> bytes:
    return csv_bytes(schedule.assign(time=model.horizon.labels))


def _data_files(result: Result) -> Iterator[tuple[str, bytes]]:
    yield "schedule.csv", schedule_csv(result._model, result.schedule)
    yield "front.csv", csv_bytes(result.front)
    if result._genomes is not None:
        yield "history.csv", csv_bytes(result.history)
        genomes = io.BytesIO()
        np.savez_compressed(genomes, genomes=result._genomes)
        yield "solutions.npz", genomes.getvalue()
    if not result.repeats.empty:
        yield "repeats.csv", csv_bytes(result.repeats)
    for name, table in result.tables.items():
        yield f"{name}.csv", csv_bytes(table)
