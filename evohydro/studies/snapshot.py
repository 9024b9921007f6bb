"""A run's settings with copies of its data, which repeat it in any folder on any machine."""

import hashlib
import json
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from evohydro.errors import InputError
from evohydro.inputs import yaml
from evohydro.inputs.context import locate
from evohydro.inputs.document import Document, with_files
from evohydro.inputs.tables.sources import one_file
from evohydro.inputs.text import read_bytes
from evohydro.studies.study import LoadedStudy

CONFIG = "config.yaml"
_MAY_CHANGE = ("stop", "parallel", "file_hints")
"""`resume` adds the last to a folder of release 0.1.0 that needs it."""


class Snapshot:
    """It leaves out `parallel`, which belongs to the machine and never changes a result."""

    def __init__(self) -> None:
        self.config: dict[str, Any] = {}
        self._inputs: dict[str, bytes] = {}
        self._varied: set[str] = set()

    @classmethod
    def of(cls, study: LoadedStudy) -> Self:
        snapshot = cls()
        snapshot.config = snapshot._copy_data(study.config, study.problem_file.folder, "inputs/")
        snapshot.config.pop("parallel", None)
        return snapshot

    @classmethod
    def read(cls, folder: Path, names: Iterable[str] | None) -> Self:
        """From a run folder: its config.yaml, and those of its inputs that are named, or all."""
        snapshot = cls()
        snapshot.config = Document.read(folder / CONFIG).data
        for path in sorted(folder.glob("inputs/*")):
            if (name := f"inputs/{path.name}") in (names or [name]) and path.is_file():
                snapshot._inputs[name] = read_bytes(path)
        return snapshot

    @cached_property
    def files(self) -> dict[str, bytes]:
        """config.yaml comes last, so a folder that has it has them all."""
        text = yaml.dump(self.config)
        yaml.require_size(text, CONFIG)  # or the folder could not be opened again
        return {**self._inputs, CONFIG: text.encode()}

    @cached_property
    def checksums(self) -> dict[str, str]:
        """What a checkpoint depends on. The budget may change, and so may the YAML's layout."""
        fixed = {k: v for k, v in self.config.items() if k not in _MAY_CHANGE}
        contents = {CONFIG: json.dumps(fixed, default=str).encode(), **self._inputs}
        return {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}

    def copy_varied(self, path: Path, overrides: Mapping[str, object]) -> str | None:
        """A file that a sweep names. None if it cannot be read: its point will say why."""
        try:
            if path.suffix.lower() in (".yaml", ".yml"):
                problem = Document.read(path)
                for key, value in overrides.items():
                    if key.startswith("problem."):
                        problem.override(key.removeprefix("problem."), value, key)
                text = yaml.dump(self._copy_data(problem.data, path.parent, ""))
                name, content = path.name, text.encode()
            else:
                name, content = one_file(path)
        except InputError:
            return None
        # Two values must stay two, even if their files are alike.
        name = self._add(name, content, taken=self._varied)
        self._varied.add(name)
        return f"inputs/{name}"

    def _copy_data(self, data: Mapping[str, Any], folder: Path, prefix: str) -> dict[str, Any]:
        def copy(typed: str) -> str:
            try:
                return prefix + self._add(*one_file(locate(typed, folder)), taken=set())
            except InputError:
                return typed

        return dict(with_files("", data, copy))

    def _add(self, name: str, content: bytes, taken: set[str]) -> str:
        path, count = Path(name), 1
        while name in taken or not self._has_room(f"inputs/{name}", content):
            count += 1
            name = f"{path.stem}-{count}{path.suffix}"
        self._inputs[f"inputs/{name}"] = content
        return name

    def _has_room(self, name: str, content: bytes) -> bool:
        if name in self._inputs:
            return self._inputs[name] == content
        return _folded(name) not in map(_folded, self._inputs)


def _folded(name: str) -> str:
    """Windows and macOS take names that differ in case for one; macOS, in accents' encoding too."""
    return unicodedata.normalize("NFC", name).casefold()
