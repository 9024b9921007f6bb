"""Compiles a kernel in a child process, which leaves it in the cache, while this one works on."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from typing import Any

# A new interpreter, and no multiprocessing, which would run the user's script again.
_CHILD = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer);"
    f"from {__name__} import serve; serve()"
)


def compile_beside(kernel: Any, arguments: Callable[[], Iterable[object]], meanwhile: Any) -> None:
    """If neither it nor `meanwhile`, which this process needs first, has been compiled.

    `arguments` gives those of any call, for their types. The kernel's first call waits for the
    child, and compiles as usual if that has failed.
    """
    has_interpreter = sys.executable and not getattr(sys, "frozen", False)
    if not (has_interpreter and _is_wanted(kernel) and _is_wanted(meanwhile)):
        return
    order = kernel.__module__, kernel.__name__, tuple(map(kernel.typeof_pyval, arguments()))
    with suppress(OSError):
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(_end, child)
        assert child.stdin
        child.stdin.write(pickle.dumps(sys.path) + pickle.dumps(order))
        kernel._cache.wait_for_writer = child.wait


def _is_wanted(kernel: Any) -> bool:
    """Whether it has a `KernelCache` to fill, and nobody has begun to."""
    cache: Any = getattr(kernel, "_cache", None)
    if not hasattr(cache, "wait_for_writer") or kernel.signatures or cache.wait_for_writer:
        return False
    return bool(cache.is_empty())


def _end(child: subprocess.Popen[bytes]) -> None:
    with child:
        child.kill()


def serve() -> None:
    """The child's work."""
    module, name, signature = pickle.load(sys.stdin.buffer)
    # On Windows a library such as OpenBLAS inspects stdin as it loads, and waits for any read of it
    # to end (numpy issue 24290). So the pipe is read under another number, and stdin is emptied.
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    threading.Thread(target=_follow_parent, args=[pipe], daemon=True).start()
    try:
        getattr(import_module(module), name).compile(signature)
    finally:
        os._exit(0)  # tidying up would only keep the parent waiting


def _follow_parent(pipe: int) -> None:
    """The pipe closes however the parent ends, even if it is killed."""
    os.read(pipe, 1)
    os._exit(0)
