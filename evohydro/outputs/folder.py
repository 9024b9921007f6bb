"""The run folder."""

import io
import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evohydro.errors import InputError
from evohydro.outputs.files import csv_bytes, write_whole
from evohydro.outputs.report import report_html, sweep_html
from evohydro.outputs.result import Result
from evohydro.outputs.summary import json_bytes, summarise, summarise_sweep
from evohydro.outputs.sweep import Sweep
from evohydro.outputs.workbook import run_workbook, sweep_workbook


class RunFolder:
    """Made before the search, so that a folder that will not do costs no time."""

    def __init__(self, path: Path, inputs: Mapping[str, bytes], overwrite: bool) -> None:
        self.path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            is_empty = not any(path.iterdir())
        except OSError as error:
            message = f"{path} cannot be written: {error.strerror}; choose another --out"
            raise InputError(message) from None
        if not is_empty and not overwrite:
            raise InputError(f"{path} is not empty; choose another --out, or add --overwrite")
        self._inputs = inputs
        self._earlier = self._earlier_files()
        self._written: list[str] = []

    def write(self, result: Result) -> Result:
        """The results come first, so that trouble with a picture cannot lose them."""
        summary = summarise(result, self._inputs)
        self._add([*self._inputs.items(), *_data_files(result)])
        self._add([("results.xlsx", run_workbook(result))])
        self._add([("report.html", report_html(result, summary))])
        self._close(summary)
        return replace(result, folder=self.path)

    def write_point(self, number: int, inputs: Mapping[str, bytes], result: Result) -> None:
        """One run of a sweep, less the files for people."""
        files = dict([*inputs.items(), *_data_files(result)])
        files["summary.json"] = json_bytes(summarise(result, inputs) | {"files": list(files)})
        self._add((f"points/{number}/{name}", content) for name, content in files.items())

    def write_sweep(self, sweep: Sweep) -> Sweep:
        summary = summarise_sweep(sweep, self._inputs)
        self._add([*self._inputs.items(), ("sweep.csv", csv_bytes(sweep.table))])
        self._add([("results.xlsx", sweep_workbook(sweep))])
        self._add([("report.html", sweep_html(sweep, summary))])
        self._close(summary)
        return replace(sweep, folder=self.path)

    def _add(self, files: Iterable[tuple[str, bytes]]) -> None:
        for name, content in files:
            write_whole(self.path / name, content)
            self._written.append(name)

    def _close(self, summary: dict[str, Any]) -> None:
        """summary.json comes last, so a folder that has one is complete."""
        outdated = self._earlier - set(self._written)
        for path in self.path.glob("**/*") if outdated else ():
            if path.relative_to(self.path).as_posix() in outdated:
                path.unlink()
        write_whole(self.path / "summary.json", json_bytes(summary | {"files": self._written}))

    def _earlier_files(self) -> set[str]:
        """What an overwritten run wrote. Anything else in the folder is the user's."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            return set(json.loads((self.path / "summary.json").read_bytes())["files"])
        return set()


def _data_files(result: Result) -> Iterator[tuple[str, bytes]]:
    yield "schedule.csv", csv_bytes(result.schedule.assign(time=result._model.horizon.labels))
    yield "front.csv", csv_bytes(result.front)
    if result._genomes is not None:
        yield "history.csv", csv_bytes(result.history)
        genomes = io.BytesIO()
        np.savez_compressed(genomes, genomes=result._genomes)
        yield "solutions.npz", genomes.getvalue()
    for name, table in result.tables.items():
        yield f"{name}.csv", csv_bytes(table)
