"""A bar on a terminal; in a log, a plain line every few seconds. Either answers Ctrl-C at once."""

import math
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Protocol

from rich import progress as bars

from evohydro.outputs import terminal
from evohydro.outputs.wording import amount, capitalised, key_words, percent
from evohydro.phases import Phase, current_phase
from evohydro.search.state import Progress

_LOG_EVERY_S = 5.0
_WORTH_LOGGING_S = 0.5
"""A shorter phase is not named in a log."""
_TICK_S = 0.1
_NEVER_FULL = 1.001
"""A bar that reaches its total stops its clock, though results are still to be written."""
_INTERRUPTS = signal.SIGINT, signal.SIGTERM
_PATIENCE_S = 1.0
"""How long an interrupted command waits for compiled code, which nothing but an exit stops."""
_STOPPING = "Interrupted; stopping. A second Ctrl-C gives up what is not yet saved."
_STOPPED = "Stopped while {}. `evohydro resume DIR` takes up a run that had begun."
_STOPPED_BRIEFLY = "Interrupted."


class Display(Protocol):
    def status(self, share_done: float, seconds: float, text: str) -> None: ...

    def phase(self, phase: Phase, now_s: float) -> None: ...

    def say(self, sentence: str) -> None: ...

    def close(self) -> None: ...


class Reporter:
    def __init__(self, display: Display) -> None:
        self._display, self._started = display, time.perf_counter()
        self._between_phases = Phase.READING
        self._signalled_at_s: list[float] = []

    def search(self, now: Progress) -> None:
        self._between_phases = Phase.WRITING
        self._display.status(now.share_done, now.seconds, _status(now))

    def counter(self, things: str) -> Callable[[int, int], None]:
        def count(done: int, total: int) -> None:
            self._between_phases = Phase.WRITING
            seconds = time.perf_counter() - self._started
            self._display.status(done / total, seconds, f"{done:,} of {total:,} {things}")

        return count

    def tick(self, now_s: float, signals: int) -> None:
        """Called several times a second, on a thread of its own, with the count of new Ctrl-Cs."""
        phase = current_phase() or self._between_phases
        self._display.phase(phase, now_s)
        self._signalled_at_s += [now_s] * signals
        if signals and len(self._signalled_at_s) == signals:
            self._display.say(_STOPPING)
        unanswered = sum(now_s - at_s >= _PATIENCE_S for at_s in self._signalled_at_s)
        if unanswered >= (1 if phase in (Phase.COMPILING, Phase.LOADING) else 2):
            # Every file is written whole, so the folder stays sound.
            try:
                self._display.say(_STOPPED.format(phase))
                self._display.close()
            finally:
                os._exit(128 + signal.SIGINT)


@contextmanager
def reporter() -> Iterator[Reporter]:
    display = Bar() if sys.stderr.isatty() else Log()
    report = Reporter(display)
    try:
        with closing(display), _ticking(report.tick):
            yield report
    except KeyboardInterrupt as interruption:  # it may say how to go on
        if any(interruption.args):
            print(*interruption.args)
        raise


@contextmanager
def interruptible() -> Iterator[None]:
    """For a command with no search to save. It shows nothing, and Ctrl-C ends even a compiler."""
    signalled_at_s = math.inf

    def tick(now_s: float, signals: int) -> None:
        nonlocal signalled_at_s
        if signals and signalled_at_s == math.inf:
            signalled_at_s = now_s
            Log().say(_STOPPED_BRIEFLY)
        if now_s - signalled_at_s >= _PATIENCE_S and current_phase() is Phase.COMPILING:
            os._exit(128 + signal.SIGINT)

    with _ticking(tick):
        yield


class Bar:
    def __init__(self) -> None:
        self._bar = bars.Progress(
            bars.BarColumn(bar_width=20),
            bars.TimeElapsedColumn(),
            bars.TextColumn("{task.fields[phase]}{task.description}", markup=False),
            console=terminal.console(stderr=True),
            transient=True,
        )
        self._task = self._bar.add_task("", total=None, phase=capitalised(Phase.READING))
        self._bar.start()

    def status(self, share_done: float, seconds: float, text: str) -> None:
        self._bar.update(
            self._task, total=_NEVER_FULL, completed=share_done, description=f"; {text}"
        )

    def phase(self, phase: Phase, now_s: float) -> None:
        self._bar.update(self._task, phase=capitalised(phase))

    def say(self, sentence: str) -> None:
        self._bar.console.print(sentence)

    def close(self) -> None:
        self._bar.stop()


class Log:
    """Names a phase once it has lasted a while, and one that recurs only now and then."""

    def __init__(self) -> None:
        self._status_at_s = -math.inf
        self._phase, self._phase_since_s = Phase.READING, math.inf
        self._last_named: Phase | None = None
        self._named_at_s: dict[Phase, float] = {}

    def status(self, share_done: float, seconds: float, text: str) -> None:
        if seconds - self._status_at_s >= _LOG_EVERY_S:
            self._status_at_s = seconds
            self.say(f"{seconds:.1f} s, {text}")

    def phase(self, phase: Phase, now_s: float) -> None:
        if phase is not self._phase or now_s < self._phase_since_s:
            self._phase, self._phase_since_s = phase, now_s
        has_lasted = now_s - self._phase_since_s >= _WORTH_LOGGING_S
        is_due = now_s - self._named_at_s.get(phase, -math.inf) >= _LOG_EVERY_S
        if has_lasted and is_due and phase is not self._last_named:
            self._last_named, self._named_at_s[phase] = phase, now_s
            self.say(capitalised(phase))

    def say(self, sentence: str) -> None:
        sys.stderr.write(f"{sentence}\n")  # in one piece, since two threads write
        sys.stderr.flush()

    def close(self) -> None:
        return


@contextmanager
def _ticking(tick: Callable[[float, int], None]) -> Iterator[None]:
    """A signal's handler waits for compiled code to return. The wake-up socket does not."""
    receiver, sender = socket.socketpair()
    receiver.settimeout(_TICK_S)
    sender.setblocking(False)

    def watch() -> None:
        while True:
            try:
                if not (signals := receiver.recv(64)):
                    return
            except TimeoutError:
                signals = b""
            with suppress(OSError):  # a closed log is no reason to stop watching
                tick(time.perf_counter(), sum(map(signals.count, _INTERRUPTS)))

    is_main = threading.current_thread() is threading.main_thread()
    previous = signal.set_wakeup_fd(sender.fileno()) if is_main else -1
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    with receiver, sender:
        try:
            yield
        finally:
            if is_main:
                signal.set_wakeup_fd(previous)
            sender.shutdown(socket.SHUT_WR)  # a forked child may hold it open too
            watcher.join()


def _status(now: Progress) -> str:
    if now.violation:
        found = "no feasible schedule yet"
    elif now.solutions > 1:
        found = f"{now.solutions:,} solutions on the front"
    else:
        found = ", ".join(_best(name, value) for name, value in now.best.items())
        found += "" if now.gap is None else f", gap {percent(now.gap)}"
    return f"generation {now.generation}: {found}"


def _best(name: str, value: float) -> str:
    words, unit = key_words(name)
    return f"{words} {amount(value, unit)}"
