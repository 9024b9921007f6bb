"""A run's settings with copies of its data, which repeat it in any folder on any machine."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from evohydro.errors import InputError
from evohydro.inputs import yaml
from evohydro.inputs.context import locate
from evohydro.inputs.document import Document, with_files
from evohydro.study import Study


class Snapshot:
    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        """config.yaml, and what it names under inputs/."""

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls.of_sweep(study, {})

    @classmethod
    def of_sweep(cls, study: Study, sweep: Mapping[str, Any]) -> Self:
        """The files that `sweep` names must have their full paths."""
        snapshot = cls()
        config = snapshot._copy_data(study.config, study._problem.folder, "inputs/")
        if sweep:
            config["sweep"] = with_files("", sweep, snapshot._copy_varied)
        snapshot.files = {"config.yaml": yaml.dump(config).encode(), **snapshot.files}
        return snapshot

    def _copy_varied(self, typed: str) -> str:
        path = Path(typed)
        if path.suffix.lower() not in (".yaml", ".yml"):
            return self._copy(typed, Path(), "inputs/")
        try:
            problem = self._copy_data(Document.read(path).data, path.parent, "")
        except InputError:  # its point will say why
            return self._copy(typed, Path(), "inputs/")
        return "inputs/" + self._add(path.name, yaml.dump(problem).encode())

    def _copy_data(self, data: Mapping[str, Any], folder: Path, prefix: str) -> dict[str, Any]:
        return dict(with_files("", data, lambda typed: self._copy(typed, folder, prefix)))

    def _copy(self, typed: str, folder: Path, prefix: str) -> str:
        path = locate(typed, folder)
        try:
            return prefix + self._add(path.name, path.read_bytes())
        except (OSError, ValueError):
            return typed

    def _add(self, name: str, content: bytes) -> str:
        while self.files.setdefault(f"inputs/{name}", content) != content:
            name = f"_{name}"
        return name
