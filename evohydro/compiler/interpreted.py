"""Lets Python run a kernel as numba would, under NUMBA_DISABLE_JIT, for a debugger to follow."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

_one_at_a_time = threading.Lock()
"""numba gives each thread a random stream of its own, and NumPy has one for all."""
_thread = threading.local()


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def kernel(*arguments: Any, **named: Any) -> Any:
        if getattr(_thread, "is_in_kernel", False):
            return function(*arguments, **named)
        with _one_at_a_time, np.errstate(all="ignore"):
            _thread.is_in_kernel, users_stream = True, np.random.get_state()
            try:
                named = {name: _as_in_numba(value) for name, value in named.items()}
                return function(*map(_as_in_numba, arguments), **named)
            finally:
                _thread.is_in_kernel = False
                np.random.set_state(users_stream)

    return kernel


def _as_in_numba(value: Any) -> Any:
    """A record's fields become attributes, and a number divided by zero gives inf."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_in_numba, value))
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return np.asarray(value).view(np.recarray)[()]
    return np.float64(value) if isinstance(value, float) else value
