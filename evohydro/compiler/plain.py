"""The kinds of kernel in `decorators`, with nothing but numba's documented options."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted, register_jitable

from evohydro.compiler.cache_folder import caching_in_folder
from evohydro.compiler.interpreted import interpreted

_jit = partial(numba.njit, nogil=True, error_model="numpy")


def entry_point(function: Callable[..., Any], **options: Any) -> Any:
    uncached = _jit(**options)(function)
    if not is_jitted(uncached):  # NUMBA_DISABLE_JIT
        return interpreted(function)
    with caching_in_folder(function, "plain.py") as folder:
        if folder:
            kernel = _jit(cache=True, **options)(function)
            # Anywhere else, it would outlive a change in a kernel that it calls.
            if Path(kernel.stats.cache_path).is_relative_to(folder):
                return kernel
    return uncached


compiled = vectorised = entry_point
inlined = partial(entry_point, inline="always")
inner = _jit(forceinline=False)
hot = _jit(forceinline=True)
formula = register_jitable(error_model="numpy")
