"""What a worker is asked to call. It loads little, since a Dask scheduler imports it too."""

import ctypes
import os
import pickle
import platform
import signal
import sys
import threading
import time

from evohydro.errors import InputError
from evohydro.models import solver_threads
from evohydro.release import __version__


def perform(version: str, request: bytes) -> bytes:
    """Requests travel as bytes, so that neither joblib nor Dask takes their arrays apart."""
    if version != __version__:
        raise other_version(platform.node(), f"evohydro {__version__}", version)
    from evohydro.parallel.worker import serve

    return pickle.dumps(serve(*pickle.loads(request)))


def other_version(worker: str, found: str, own: str) -> InputError:
    remedy = "install the same there, and restart the worker"
    return InputError(f"the worker at {worker} has {found}, and this machine has {own}; {remedy}")


def settle_in(parent: int) -> None:
    """A local worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        if sys.platform == "win32":  # where getppid() never changes
            kernel, synchronize, for_ever = ctypes.windll.kernel32, 0x100000, -1
            if kernel.WaitForSingleObject(kernel.OpenProcess(synchronize, 0, parent), for_ever):
                return  # the parent cannot be watched
        else:
            while os.getppid() == parent:
                time.sleep(0.5)
        os._exit(1)

    solver_threads.exit_without_waiting(0)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
