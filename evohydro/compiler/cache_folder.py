"""Where compiled kernels are kept between runs: outside the install, apart for each processor."""

import hashlib
import inspect
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_FEEDS_KERNELS = re.compile(r"from evohydro\.compiler import|NamedTuple|record\(")
_CODE_SETTINGS = "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK"


@contextmanager
def caching_in_folder(function: Callable[..., Any], *compilers: str) -> Iterator[Path | None]:
    """A cache made within goes in the folder given, if any. Other users of numba keep theirs.

    `compilers` names the files beside this one that say how the function is compiled.
    """
    folder = _folder(Path(inspect.getfile(function)), compilers)
    setting = getattr(numba.config, "CACHE_DIR", "")
    numba.config.CACHE_DIR = str(folder or setting)
    try:
        yield folder
    finally:
        numba.config.CACHE_DIR = setting


@cache
def _folder(file: Path, compilers: tuple[str, ...]) -> Path | None:
    """A writable folder named after the kernels' source and target, or None if there is none.

    numba notices a change in a kernel's own file, but not in the files of those it calls.
    """
    digest = hashlib.sha256(_target().encode())
    files, unread = {file, *map(Path(__file__).with_name, compilers)}, [file]
    while unread:
        unread += (found := _imported_kernels(unread.pop()) - files)
        files |= found
    for path in sorted(files):
        digest.update(path.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), user_cache_path("evohydro")):
        if not root:
            continue
        folder = Path(root) / f"{file.parent.name}-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def _target() -> str:
    """All but the source that decides the machine code.

    numba's index names the processor too, but it points to numbered files that do not. Two machines
    that save at once take the same number, and one then runs the other's instructions ever after.
    """
    processor = [llvm.get_process_triple(), llvm.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        processor.append(llvm.get_host_cpu_features().flatten())
    settings = [getattr(numba.config, name, None) for name in _CODE_SETTINGS]
    return repr((processor, settings, numba.__version__, llvm.llvm_version_info))


@cache
def _imported_kernels(file: Path) -> set[Path]:
    """The files of kernels, or of their types, that this one imports from evohydro or beside it."""
    found = set()
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        for name in (module, *(f"{module}.{each}" for each in re.findall(r"\w+", names))):
            path = Path(getattr(sys.modules.get(name), "__file__", None) or "")
            is_near = path.suffix == ".py" and (
                _PACKAGE in path.parents or path.parent == file.parent
            )
            if is_near and _FEEDS_KERNELS.search(path.read_text(encoding="utf-8")):
                found.add(path)
    return found
