"""The run folder."""

import hashlib
import io
import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evohydro.errors import InputError
from evohydro.inputs import yaml
from evohydro.outputs.files import csv_bytes, write_whole
from evohydro.outputs.report import report_html
from evohydro.outputs.result import Result
from evohydro.outputs.summary import json_bytes, summarise
from evohydro.outputs.workbook import workbook_bytes


class RunFolder:
    """Made before the search, so that a folder that will not do costs no time."""

    def __init__(
        self, path: Path, config: Mapping[str, Any], files: Mapping[str, Path], overwrite: bool
    ) -> None:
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
        self._inputs = _input_files(config, files)

    def write(self, result: Result) -> Result:
        """summary.json comes last, so a folder that has one is complete."""
        checksums = {name: hashlib.sha256(data).hexdigest() for name, data in self._inputs.items()}
        summary = summarise(result, checksums)
        earlier = self._earlier_files()
        written = []
        for name, content in self._contents(result, summary):
            write_whole(self.path / name, content)
            written.append(name)
        for path in self.path.glob("**/*") if earlier else ():
            if path.relative_to(self.path).as_posix() in earlier - set(written):
                path.unlink()
        write_whole(self.path / "summary.json", json_bytes(summary | {"files": written}))
        return replace(result, folder=self.path)

    def _contents(self, result: Result, summary: dict[str, Any]) -> Iterator[tuple[str, bytes]]:
        """The results come first, so that trouble with a picture cannot lose them."""
        yield from self._inputs.items()
        yield "schedule.csv", csv_bytes(result.schedule.assign(time=result._model.horizon.labels))
        yield "front.csv", csv_bytes(result.front)
        if result._genomes is not None:
            yield "history.csv", csv_bytes(result.history)
            genomes = io.BytesIO()
            np.savez_compressed(genomes, genomes=result._genomes)
            yield "solutions.npz", genomes.getvalue()
        for name, table in result.tables.items():
            yield f"{name}.csv", csv_bytes(table)
        yield "results.xlsx", workbook_bytes(result)
        yield "report.html", report_html(result, summary).encode()

    def _earlier_files(self) -> set[str]:
        """What an overwritten run wrote. Anything else in the folder is the user's."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            return set(json.loads((self.path / "summary.json").read_bytes())["files"])
        return set()


def _input_files(config: Mapping[str, Any], files: Mapping[str, Path]) -> dict[str, bytes]:
    """config.yaml and copies of the data that it names, to repeat the run anywhere."""
    contents: dict[str, bytes] = {}
    copies: dict[str, str] = {}
    for typed, path in files.items():
        content, name = path.read_bytes(), f"inputs/{path.name}"
        while contents.setdefault(name, content) != content:
            name = f"inputs/_{name.removeprefix('inputs/')}"
        copies[typed] = name
    return {"config.yaml": yaml.dump(_renamed(config, copies)).encode(), **contents}


def _renamed(value: Any, copies: Mapping[str, str]) -> Any:
    if isinstance(value, list):
        return [_renamed(item, copies) for item in value]
    if isinstance(value, Mapping):
        renamed = {key: _renamed(item, copies) for key, item in value.items()}
        if "file" in renamed:
            renamed["file"] = copies.get(str(renamed["file"]), renamed["file"])
        return renamed
    return value
