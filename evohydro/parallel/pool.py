"""Workers that share no memory with this process, reached through joblib."""

import hashlib
import os
import pickle
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Future, wait
from functools import cached_property
from typing import Any

import joblib
from joblib.externals import loky

from evohydro.errors import InputError
from evohydro.parallel.entry import perform, settle_in
from evohydro.parallel.jobs import Brief
from evohydro.release import __version__
from evohydro.search.population import Population
from evohydro.search.workers import Batch, cores

_TRIES = 3
"""Of a round whose workers are lost."""
_GRACE_S = 1.0
"""How long an interrupted run still waits for its workers."""


class WorkerPool(ABC):
    def __init__(self, brief: Brief, most: int | None, interrupted: threading.Event) -> None:
        self._brief, self._most, self._interrupted = brief, most, interrupted
        self._is_sent = False

    @abstractmethod
    def size(self) -> int: ...

    def score(self, batches: list[Batch]) -> list[Population]:
        return self.call("score", [(batch,) for batch in batches])

    def call(self, method: str, calls: Sequence[tuple[Any, ...]]) -> list[Any]:
        """A method of each worker's runner. No answers at all if an interruption could not wait."""
        answers: dict[int, Any] = {}
        while places := [place for place in range(len(calls)) if answers.get(place) is None]:
            # A worker that is new to this run answers None, and its call goes again with the files.
            files = self._brief.files() if answers or not self._is_sent else None
            common = self._digest, files, self._brief.runner_in, method
            requests = [pickle.dumps((*common, calls[at])) for at in places]
            if not (replies := self._persisted(requests)):
                return []
            answers |= dict(zip(places, map(pickle.loads, replies), strict=True))
            self._is_sent = True
        return [answers[place] for place in range(len(calls))]

    @abstractmethod
    def _parallel(self) -> Any: ...

    @abstractmethod
    def _is_loss(self, error: BaseException) -> bool:
        """Whether the workers failed, rather than the work."""

    def _check(self) -> None:
        """Raises if waiting longer is of no use."""
        return

    def _abandon(self) -> None:
        return

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(pickle.dumps(self._brief.files())).hexdigest()

    def _persisted(self, requests: list[bytes]) -> list[bytes]:
        for _ in range(_TRIES):
            if not (reply := self._awaited(requests)).done():
                self._abandon()
                return []
            if (error := reply.exception()) is None or not self._is_loss(error):
                return reply.result()
            if self._interrupted.is_set():
                return []
        raise InputError(
            f"workers were lost {_TRIES} times in a row ({type(error).__name__}), perhaps for lack "
            "of memory; `evohydro resume` goes on from the checkpoint, with fewer --workers"
        )

    def _awaited(self, requests: list[bytes]) -> Future[list[bytes]]:
        """joblib would wait for ever, so it waits on a thread of its own."""
        reply: Future[list[bytes]] = Future()

        def send() -> None:
            try:
                tasks = [joblib.delayed(perform)(__version__, each) for each in requests]
                reply.set_result(self._parallel()(tasks))
            except BaseException as error:
                reply.set_exception(error)

        threading.Thread(target=send, daemon=True).start()
        calm_at = time.monotonic()
        while wait([reply], 0.5).not_done and time.monotonic() < calm_at + _GRACE_S:
            if not self._interrupted.is_set():
                self._check()
                calm_at = time.monotonic()
        return reply


class Processes(WorkerPool):
    """loky starts them afresh without the user's script, so that needs no main guard."""

    def size(self) -> int:
        return cores(self._most)

    def _parallel(self) -> Any:
        start = {"initializer": settle_in, "initargs": (os.getpid(),)}
        return joblib.Parallel(self.size(), backend="loky", batch_size=1, **start)

    def _is_loss(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)

    def _abandon(self) -> None:
        loky.get_reusable_executor(reuse=True).shutdown(kill_workers=True)
