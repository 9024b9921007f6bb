"""numba's cache, changed to load sooner and to survive damage."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from numba.core import caching
from numba.core.runtime import rtsys

from evohydro.compiler.cache_folder import caching_in_folder
from evohydro.phases import Phase, off_the_clock

Kernel = TypeVar("Kernel")


def attach_cache(kernel: Kernel) -> Kernel:
    """As `cache=True` does with numba's own. With no folder to write in, it attaches none."""
    dispatcher: Any = kernel
    with caching_in_folder(dispatcher.py_func, "decorators.py", "pipeline.py") as folder:
        if folder:
            dispatcher._cache = KernelCache(dispatcher.py_func)
    return kernel


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """A file that cannot be read or written costs a compilation, and never the run."""

    wait_for_writer: Callable[[], object] | None = None
    """Set while another process compiles this kernel."""

    def is_empty(self) -> bool:
        try:
            return not self._cache_file._load_index()
        except Exception:  # a damaged pickle can raise anything
            return True

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if self.wait_for_writer:
            with off_the_clock(Phase.COMPILING):
                self.wait_for_writer()
            self.wait_for_writer = None
        try:
            with off_the_clock(Phase.LOADING):
                # numba's own method would first import all that only compiling needs.
                rtsys.initialize(target_context)
                found = self._load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()  # saving reads the index, so it needs a sound one
            return None
        # Two processes that save different types at once can take the same numbered file.
        return found if found and found.signature.args == tuple(sig) else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with off_the_clock(Phase.COMPILING), suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)
