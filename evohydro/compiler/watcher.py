"""Stops the budget's clock while numba compiles. It needs only numba's documented Event API."""

import gc
from contextlib import ExitStack

from numba.core import event

from evohydro.phases import Phase, off_the_clock


class _CompileWatcher(event.Listener):  # type: ignore[misc]
    """Events nest, one thread at a time. A kernel that comes from the cache sends none."""

    def __init__(self) -> None:
        self._under_way: list[ExitStack] = []

    def on_start(self, _: object) -> None:
        self._under_way.append(stack := ExitStack())
        stack.enter_context(off_the_clock(Phase.COMPILING))
        if gc.isenabled():  # it would search numba's many new objects again and again
            gc.disable()
            stack.callback(gc.enable)

    def on_end(self, _: object) -> None:
        self._under_way.pop().close()


event.register("numba:compile", _CompileWatcher())
