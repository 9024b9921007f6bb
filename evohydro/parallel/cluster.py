"""Workers behind a Dask scheduler. This side only connects: it listens on no port."""

import logging
import pkgutil
import platform
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any
from uuid import uuid4

import dask
import distributed
import joblib

from evohydro.errors import InputError
from evohydro.inputs.context import locate
from evohydro.parallel.entry import other_version
from evohydro.parallel.jobs import Brief
from evohydro.parallel.pool import WorkerPool
from evohydro.phases import Phase, phase
from evohydro.release import __version__
from evohydro.search.settings import Parallel

_CONNECT_S, _FIRST_WORKER_S, _NO_WORKER_S = 5, 20, 300
"""How long to wait for the scheduler, for a first worker, and for one after all were lost."""
_LIBRARIES = ("numpy", "scipy", "numba", "highspy", "pandas", "pymoo")
"""Another version of one may round otherwise, or be unable to read our arrays."""
_log = logging.getLogger("evohydro")


@contextmanager
def connect(
    settings: Parallel, folder: Path, brief: Brief, interrupted: threading.Event
) -> Iterator["Cluster"]:
    with _quiet():
        with phase(Phase.CONNECTING):
            cluster = Cluster(brief, settings.workers, interrupted, _client(settings, folder))
        try:
            with phase(Phase.CONNECTING):
                cluster.require_workers(_FIRST_WORKER_S)
                cluster.require_version()
            yield cluster
        finally:
            with suppress(OSError):
                cluster.client.close(timeout=_CONNECT_S)


class Cluster(WorkerPool):
    def __init__(
        self, brief: Brief, most: int | None, interrupted: threading.Event, client: Any
    ) -> None:
        super().__init__(brief, most, interrupted)
        self.client, self._address = client, client.scheduler.address
        self._seen: set[str] = set()

    def size(self) -> int:
        """Asked each time, so that a worker that joins is used."""
        threads = self.require_workers(_NO_WORKER_S)
        return max(1, min(threads, self._most or threads))

    def require_workers(self, patience_s: float) -> int:
        ends = time.monotonic() + patience_s
        while not (threads := self._ask("nthreads")) and not self._interrupted.wait(0.2):
            if time.monotonic() > ends:
                remedy = f"start one with `dask worker {self._address}`"
                raise InputError(f"{self._address} has had no worker for {patience_s} s; {remedy}")
        if joined := sorted(threads.keys() - self._seen):
            self._seen.update(joined)
            self._warn_of_unlike(joined)
        return int(sum(threads.values()))

    def _warn_of_unlike(self, workers: list[str]) -> None:
        """One warning for all that differ in one way. Python's patch releases count as alike."""

        def ask(function: Callable[..., object], *arguments: str) -> Any:
            return self._ask("run", function, *arguments, workers=workers, on_error="ignore")

        own = {name: version(name) for name in _LIBRARIES}
        found = {name: ask(version, name) for name in _LIBRARIES}
        own["Python"] = platform.python_version().rpartition(".")[0]
        found["Python"] = {
            at: it.rpartition(".")[0] for at, it in ask(platform.python_version).items()
        }
        unlike: dict[str, list[str]] = {}
        for worker in workers:
            has = {name: found[name].get(worker, own[name]) for name in own}
            if others := [f"{it} {has[it]} (here {own[it]})" for it in own if has[it] != own[it]]:
                unlike.setdefault(", ".join(others), []).append(worker)
        for differences, (first, *more) in unlike.items():
            _log.warning(
                "%s %s. The run may fail there, or give another result than on this machine "
                "alone; install the same versions on both.",
                f"The workers at {first} and {len(more)} more have"
                if more
                else f"The worker at {first} has",
                differences,
            )

    def require_version(self) -> None:
        """It asks with the standard library's functions, which a worker has whatever it lacks."""
        for function, name in (
            (version, "evohydro"),
            (pkgutil.resolve_name, "evohydro:__version__"),
        ):
            own = function(name)
            for worker, found in self._ask("run", function, name, on_error="return").items():
                if isinstance(found, ImportError):
                    raise other_version(worker, "no evohydro", own)
                if isinstance(found, str) and found != own:
                    raise other_version(worker, f"evohydro {found}", own)

    def _ask(self, method: str, *arguments: object, **options: object) -> Any:
        try:
            if self.client.status == "running":
                return getattr(self.client, method)(*arguments, **options)
        except (OSError, AttributeError, RuntimeError, CancelledError):
            pass
        remedy = "`evohydro resume` goes on from the checkpoint, with or without --scheduler"
        raise InputError(f"the scheduler at {self._address} was lost; {remedy}")

    def _parallel(self) -> Any:
        backend = _DaskBackend(self.client)
        return joblib.Parallel(2, backend=backend, batch_size=1, pre_dispatch="all")

    def _check(self) -> None:
        self.require_workers(_NO_WORKER_S)

    def _is_loss(self, error: BaseException) -> bool:
        if not isinstance(error, InputError):
            self.require_version()  # a worker that joined late may be at fault
        if "during deserialization of the task graph" in str(error):
            remedy = f"install evohydro {__version__} there as on the workers"
            raise InputError(f"the scheduler at {self._address} cannot read our tasks; {remedy}")
        return isinstance(error, distributed.KilledWorker | CancelledError)


class _DaskBackend(joblib.ParallelBackendBase):  # type: ignore[misc]
    """joblib's own Dask backend would do a lone worker's jobs here, and would wait for ever for a
    task that Dask gives up on."""

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client, self._futures = client, list[Any]()

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def submit(self, func: Callable[[], object], callback: Callable[[object], None]) -> Any:
        self._futures.append(future := self._client.submit(func, key=f"evohydro-{uuid4().hex}"))
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        return out.result()

    def terminate(self) -> None:
        """Or the workers would keep every answer until Python collects it."""
        for future in self._futures:
            future.release()


def _client(settings: Parallel, folder: Path) -> Any:
    security = None
    try:
        if settings.tls:
            files = {key: locate(typed, folder) for key, typed in settings.tls}
            for key, path in files.items():
                if not path.is_file():
                    raise InputError(f"parallel.tls.{key}: {path} is not a file; correct the path")
            security = distributed.Security(
                require_encryption=True,
                tls_ca_file=str(files["ca_file"]),
                tls_client_cert=str(files["cert_file"]),
                tls_client_key=str(files["key_file"]),
            )
        return distributed.Client(
            settings.scheduler, timeout=_CONNECT_S, set_as_default=False, security=security
        )
    except InputError:
        raise
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        remedy = "check that `dask scheduler` runs there, the firewall, and any TLS settings"
        reason = str(error.__cause__ or error).rpartition(">: ")[2][:200]
        raise InputError(
            f"no scheduler answers at {settings.scheduler} ({reason}); {remedy}"
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what is here retried, or else reported in a sentence."""
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [log.level for log in logs]
    limit = {"distributed.admin.large-graph-warning-threshold": "1TB"}
    with dask.config.set(limit), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Mismatched versions")
        try:
            for log in logs:
                log.setLevel(logging.CRITICAL + 1)
            yield
        finally:
            for log, level in zip(logs, levels, strict=True):
                log.setLevel(level)
