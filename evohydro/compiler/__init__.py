"""Compiles kernels with numba and keeps them between runs, outside the install.

`decorators`, `pipeline` and `cache` use private parts of numba, so they are imported only with a
release that they were tried on. `plain` stands in for them with any other.
"""

import warnings
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

import numba

_TRIED = [f"0.{minor}" for minor in range(61, 69)]
"""`.ci/newest` tells whether a new release may join them."""
_is_tried = ".".join(numba.__version__.split(".")[:2]) in _TRIED

if not _is_tried:
    warnings.warn(
        f"evohydro has not been tried with numba {numba.__version__}, so it compiles in a plainer "
        f'way and runs more slowly; for full speed, pip install "numba=={_TRIED[-1]}.*"',
        stacklevel=1,
    )

if TYPE_CHECKING or (_is_tried and not numba.config.DISABLE_JIT):
    import evohydro.compiler.decorators as _kinds
else:
    import evohydro.compiler.plain as _kinds

with suppress(ImportError):  # without it, compiling only counts against a time limit
    import_module("evohydro.compiler.watcher")

compiled, entry_point, vectorised = _kinds.compiled, _kinds.entry_point, _kinds.vectorised
formula, hot, inlined, inner = _kinds.formula, _kinds.hot, _kinds.inlined, _kinds.inner

__all__ = ["compiled", "entry_point", "formula", "hot", "inlined", "inner", "vectorised"]
