"""Which files of a folder evohydro wrote. Only those may be replaced or removed."""

import hashlib
import json
import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from evohydro.errors import InputError
from evohydro.outputs.checkpoint import LATEST, PREVIOUS, Checkpoint
from evohydro.outputs.files import DAMAGE
from evohydro.outputs.summary import SUMMARY, json_bytes

MANIFEST, POINTS = "evohydro-files.json", "points"
CHECKPOINTS = (LATEST, PREVIOUS)
PAGES = ("results.xlsx", "report.html")
_FORMAT_1_FILES = ("schedule.csv", "front.csv", "history.csv", "solutions.npz", "repeats.csv")
RUN_FILES = (*_FORMAT_1_FILES, "solutions.csv")
_INPUTS = "inputs/"

Manifest = dict[str, str | None]
"""Names within a folder. A copy of an input has a checksum: once edited, it is the user's."""


def manifest_of(files: Mapping[str, bytes]) -> Manifest:
    return {name: _sha256(files[name]) if name.startswith(_INPUTS) else None for name in files}


def manifest_bytes(manifest: Manifest) -> bytes:
    return json_bytes({"written_by_evohydro": manifest})


def read_manifest(folder: Path) -> Manifest:
    """Empty for a folder that never held a run."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes())["written_by_evohydro"])
        listed[MANIFEST] = None
    except DAMAGE:
        listed = _inferred(folder)
    return {name: sha for name, sha in listed.items() if _is_as_written(folder, name, sha)}


def own_files(folder: Path) -> list[str]:
    """Those that are there now, with the files of a sweep's points."""
    manifest = read_manifest(folder)
    names = list(manifest)
    for point in point_folders(folder) if POINTS in manifest else ():
        # A point that was cut short while it was written has no summary to list its files.
        inner = read_manifest(point) or ["config.yaml", *RUN_FILES]
        names += [f"{POINTS}/{point.name}/{name}" for name in inner]
    return [name for name in names if (folder / name).is_file()]


def point_folders(folder: Path) -> list[Path]:
    return [path for path in folder.glob(f"{POINTS}/*") if path.name.isdigit() and path.is_dir()]


def refuse_users_files(folder: Path, names: Iterable[str], own: Collection[str]) -> None:
    """`names` are about to be written."""
    by_case = {name.casefold(): folder / name for name in own}
    theirs = []
    for name in dict.fromkeys(names):
        path, twin = folder / name, by_case.get(name.casefold())
        if os.path.lexists(path) and name not in own and not (twin and _is_same(twin, path)):
            theirs.append(path)
    if theirs:
        fault = "is your own file, or a copy that you edited, and this run would replace it"
        raise InputError(*(f"{path} {fault}; move it, or choose another --out" for path in theirs))


def holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.stat().st_size == len(content) and path.read_bytes() == content
    return False


def _inferred(folder: Path) -> Manifest:
    """A sweep's points and the folders of release 0.1.0 have no manifest, but other records."""
    summary: dict[str, Any] = {}
    with suppress(*DAMAGE):
        found = json.loads((folder / SUMMARY).read_bytes())
        if "evohydro" in found["versions"]:
            inputs = dict(found["input_sha256"])
            summary = found | {"files": [*map(str, found["files"])]}
    checkpoint = Checkpoint.read(folder / LATEST) or Checkpoint.read(folder / PREVIOUS)
    if summary:
        names, is_sweep = [SUMMARY, *summary["files"]], "sweep.csv" in summary["files"]
    elif checkpoint:
        names, is_sweep, inputs = ["config.yaml"], checkpoint.has_points, checkpoint.checksums
        if (folder / ("sweep.csv" if is_sweep else "solutions.npz")).exists():  # it had ended
            names += [SUMMARY, *PAGES, *(["sweep.csv"] if is_sweep else _FORMAT_1_FILES)]
    else:
        return {}
    names = [name for name in names if not name.startswith(_INPUTS)]
    manifest: Manifest = dict.fromkeys([*names, *CHECKPOINTS, MANIFEST, *[POINTS] * is_sweep])
    # Release 0.1.0 took originals in inputs/ for its copies. Other files there or beside betray it.
    near = {
        path.relative_to(folder).as_posix()
        for pattern in ("*.y*ml", f"{_INPUTS}*")
        for path in folder.glob(pattern)
    }
    if near <= set(inputs):
        manifest |= {name: sha for name, sha in inputs.items() if name.startswith(_INPUTS)}
    return manifest


def _is_as_written(folder: Path, name: str, checksum: str | None) -> bool:
    path = folder / name
    with suppress(*DAMAGE):
        is_inside = path.resolve().is_relative_to(folder.resolve()) and not path.is_symlink()
        return is_inside and (checksum is None or _sha256(path.read_bytes()) == checksum)
    return False


def _is_same(one: Path, other: Path) -> bool:
    """As two spellings are where the file system ignores case."""
    with suppress(OSError):
        return os.path.samestat(one.lstat(), other.lstat())
    return False


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
