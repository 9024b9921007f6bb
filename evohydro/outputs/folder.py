"""What a run folder holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self, TypeVar

from evohydro.errors import InputError
from evohydro.outputs.checkpoint import LATEST, Checkpoint, Keeper
from evohydro.outputs.files import write_together
from evohydro.outputs.findings import Findings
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
from evohydro.outputs.report import packed_library
from evohydro.outputs.summary import SUMMARY, json_bytes, whole_summary

_CONFIG = "config.yaml"
SomeFindings = TypeVar("SomeFindings", bound=Findings)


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

    def point(self, number: int) -> Path:
        return self.path / POINTS / str(number)

    def write_point(self, number: int, files: Mapping[str, bytes]) -> None:
        write_together(self.point(number), files, remove=[SUMMARY])

    def write(self, kind: str, found: SomeFindings) -> SomeFindings:
        summary, files = whole_summary(kind, found.summary(), self._inputs), found.files()
        self.checkpoints.save()
        try:
            files["results.xlsx"] = found.workbook()
            files["report.html"] = found.page(summary)
        finally:  # trouble with a picture must not lose the results
            refuse_users_files(self.path, [*files, SUMMARY], self._manifest)
            copies = [name for name in self._inputs if name in self._manifest]
            files[SUMMARY] = json_bytes(summary | {"files": [*copies, *files]})
            manifest = manifest_bytes(self._manifest | manifest_of(files))
            # The summary goes first and comes last, so a folder that has one is whole.
            write_together(self.path, {MANIFEST: manifest, **files}, remove=[SUMMARY])
        return replace(found, folder=self.path)


def _in_points(path: Path, names: list[str]) -> Iterator[str]:
    """What a sweep could replace in the points' folders that are already there."""
    for point in point_folders(path):
        inputs = [f"inputs/{each.name}" for each in point.glob("inputs/*")]
        yield from (f"{POINTS}/{point.name}/{name}" for name in (*names, *inputs))


def point_files(
    kind: str, found: Findings, inputs: Mapping[str, bytes], checkpoint: Checkpoint
) -> dict[str, bytes]:
    """One run of a sweep, less the files for people."""
    files = {**inputs, **found.files()}
    summary = whole_summary(kind, found.summary(), inputs) | {"files": list(files)}
    return files | {LATEST: bytes(checkpoint), SUMMARY: json_bytes(summary)}
