"""Compiles kernels with numba and keeps them between runs, outside the install."""

import hashlib
import inspect
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler, event
from platformdirs import user_cache_path

from evohydro.phases import set_compiling

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_FEEDS_KERNELS = re.compile(r"evohydro\.compiler|NamedTuple|record\(")
_unliteral = cast(Any, numba).types.unliteral
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile on first use. The kernel releases the GIL, and dividing by zero gives inf."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """As `compiled`, but pasted into its callers, which spares counting array references."""
    return _compile(function, inline="always")


def entry_point(function: Function) -> Function:
    """As `compiled`, for a kernel that allocates nothing: it then counts no array references."""
    return _compile(function, _nrt=False)


def inner(function: Function) -> Function:
    """For a kernel that allocates nothing and that Python never calls. It compiles faster."""
    return _jit(function, pipeline_class=_LinkedOnlyCompiler, **_INNER)


def hot(function: Function) -> Function:
    """As `inner`, for the body of a hot loop: it is always inlined in machine code."""
    return _jit(function, pipeline_class=_LinkedOnlyCompiler, forceinline=True, **_INNER)


def _jit(function: Function, **options: Any) -> Function:
    kernel = numba.njit(nogil=True, error_model="numpy", **options)(function)
    # numba would compile a kernel anew for each constant that a caller passes.
    typed_call = kernel.get_call_template
    kernel.get_call_template = lambda args, kws: typed_call(tuple(map(_unliteral, args)), kws)
    return cast(Function, kernel)


def _compile(function: Function, **options: Any) -> Function:
    kernel: Any = _jit(function, **options)
    if folder := _cache_folder(Path(inspect.getfile(function))):
        # numba reads the setting only here, so other users of numba keep theirs.
        setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            kernel._cache = _ForgivingCache(function)  # as `cache=True` does with numba's own
        finally:
            numba.config.CACHE_DIR = setting
    return cast(Function, kernel)


class _LinkedOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Leaves optimising and machine code to the kernel that Python calls, which links this in.

    numba would do both again for all that each inner kernel calls, at every depth. Should it rename
    this private method, compiling only becomes that slow again.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for shared in self._shared_module.functions:
            if not shared.is_declaration and shared.linkage.name == "external":
                shared.linkage = "linkonce_odr"
        for own in self._final_module.functions:
            if not own.is_declaration:
                own.linkage = "available_externally"  # for which LLVM emits no code


class _LinkedOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedOnlyLibrary(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """A file that cannot be read or written costs a compilation, and never the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()  # saving reads the index, so it needs a sound one
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)


class _CompileWatcher(event.Listener):  # type: ignore[misc]
    """Events nest, one thread at a time. A kernel that comes from the cache sends none."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        set_compiling(True)

    def on_end(self, _: object) -> None:
        self.depth -= 1
        set_compiling(self.depth > 0)


event.register("numba:compile", _CompileWatcher())


@cache
def _cache_folder(file: Path) -> Path | None:
    """A writable folder named after the kernels' source, or None if there is none.

    numba notices a change in a kernel's own file, but not in the files of those it calls.
    """
    digest = hashlib.sha256()
    files, unread = {file}, [file]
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
