"""Threads for a solver that may have to be left behind, and how the process ends if one runs on.

Python crashes if it shuts down while a thread is in the solver's C++. So it waits for them, unless
it has been told the status to exit with: then it skips the shutdown.
"""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

_Answer = TypeVar("_Answer")
_NAME = "evohydro-solver"
_exit_status: int | None = None


def started(solve: Callable[[], _Answer]) -> Future[_Answer]:
    """Call `solve` on a thread of its own, under this one's deadline."""
    answer: Future[_Answer] = Future()

    def run() -> None:
        try:
            answer.set_result(solve())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=copy_context().run, args=(run,), name=_NAME, daemon=True).start()
    return answer


def running() -> list[threading.Thread]:
    return [thread for thread in threading.enumerate() if thread.name == _NAME]


def exit_without_waiting(status: int) -> None:
    """For a process of our own. A user's script keeps its exit status, which we cannot learn."""
    global _exit_status
    _exit_status = status


@atexit.register
def _at_exit() -> None:
    if _exit_status is not None and running():
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):  # absent, or closed
                stream.flush()
        os._exit(_exit_status)
    for thread in running():
        thread.join()
