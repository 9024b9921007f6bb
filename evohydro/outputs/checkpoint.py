"""checkpoint.npz: plain arrays, and one of JSON text. Zip's checksums reveal any damage."""

import io
import json
import math
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from evohydro.errors import InputError
from evohydro.models.audit import Violation
from evohydro.models.contract import Proof
from evohydro.outputs.files import DAMAGE, patiently, write_together, write_whole
from evohydro.outputs.summary import FORMAT_VERSION, refuse_if_newer
from evohydro.search.population import Population
from evohydro.search.state import State

LATEST, PREVIOUS = "checkpoint.npz", "checkpoint.previous.npz"
_PARTS = ("population", "archive", "last_gain")
_COUNTS = {"generation": int, "stalled": int, "evaluations": int, "seconds": float}
_EVERY_S, _SHARE_OF_TIME = 1.0, 0.02
"""Saves come no closer than the first, and take no more of a run's time than the second."""


OK, INFEASIBLE, NO_SOLUTION, ERROR, NOT_RUN = "ok", "infeasible", "no solution", "error", "not run"


class PointSummary(NamedTuple):
    """How one of many runs ended."""

    status: str
    figures: Mapping[str, float] = {}
    message: str = ""


@dataclass
class Checkpoint:
    """A kind of study that keeps more has a subclass, whose fields must suit JSON."""

    section: ClassVar[str] = "sweep"
    """The key under which the file holds a subclass's fields."""

    checksums: dict[str, str]
    """Of the problem that it belongs to; see `Snapshot.checksums`."""
    states: dict[int, State] = field(default_factory=dict)
    """By seed, or by unfinished point."""
    rows: dict[int, PointSummary] = field(default_factory=dict)
    """The finished points."""
    is_format_1: bool = False
    """Whether it was read from a file of that format."""
    has_points: bool = False
    """Whether that file's folder keeps runs under points/."""

    @property
    def spent_s(self) -> float:
        """The most time that any one search has had."""
        return max((state.seconds for state in self.states.values()), default=0.0)

    @classmethod
    def _own_fields(cls) -> list[str]:
        return [each.name for each in fields(cls)[len(fields(Checkpoint)) :]]

    def __bytes__(self) -> bytes:
        described = {
            "format_version": FORMAT_VERSION,
            "checksums": self.checksums,
            "states": {number: _described(state) for number, state in self.states.items()},
            "rows": self.rows,
            "sweep": {},
        } | {self.section: {name: getattr(self, name) for name in self._own_fields()}}
        text = json.dumps(described, default=np.ndarray.tolist)
        arrays: dict[str, Any] = {"json": np.frombuffer(text.encode(), np.uint8)}
        for number, state in self.states.items():
            for part in _PARTS:
                arrays |= {f"{number}.{part}.{k}": v for k, v in vars(getattr(state, part)).items()}
        stream = io.BytesIO()
        np.savez(stream, **arrays)
        return stream.getvalue()

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if it is missing or damaged."""
        try:
            with (
                patiently(lambda: path.open("rb")) as file,
                np.load(file, allow_pickle=False) as arrays,
            ):
                if sum(each.file_size for each in arrays.zip.infolist()) > path.stat().st_size:
                    return None  # ours are not compressed, so this could only fill the memory
                stored = json.loads(arrays["json"].tobytes())
                refuse_if_newer(path, stored["format_version"])
                own = stored.get(cls.section, {})
                return cls(
                    dict(stored["checksums"]),
                    {int(n): _state(n, each, arrays) for n, each in stored["states"].items()},
                    {int(n): PointSummary(*row) for n, row in stored["rows"].items()},
                    stored["format_version"] == 1,
                    bool(stored["sweep"]),
                    **{name: own[name] for name in cls._own_fields() if name in own},
                )
        except InputError:
            raise
        except PermissionError as error:  # it may well be sound, so nothing may take its place
            remedy = "close any program that has it open, check its permissions, and try again"
            raise InputError(f"{path} cannot be read: {error.strerror}; {remedy}") from None
        except DAMAGE:
            return None


SomeCheckpoint = TypeVar("SomeCheckpoint", bound=Checkpoint)


def recover(folder: Path, kind: type[SomeCheckpoint]) -> tuple[SomeCheckpoint | None, list[str]]:
    """The latest sound checkpoint, if any was written, and a note if it is not the latest."""
    latest, previous = folder / LATEST, folder / PREVIOUS
    if found := kind.read(latest):
        return found, []
    if found := kind.read(previous):
        # Left there, it would take the sound one's place at the next save.
        write_together(folder, {}, remove=[LATEST])
        return found, [f"{LATEST} was damaged or missing, so the run went on from the one before."]
    if latest.exists() or previous.exists():
        remedy = f"restore it, or start again with `evohydro run {folder}` (or `sweep`)"
        raise InputError(f"{latest} is damaged, and no sound one comes before it; {remedy}")
    return None, []


class Keeper:
    """Saves the first checkpoint at once, and later ones as often as costs little."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._due = -math.inf
        self._unsaved: Checkpoint | None = None

    def offer(self, checkpoint: Checkpoint) -> None:
        self._unsaved = checkpoint
        if time.perf_counter() >= self._due:
            self.save()

    def save(self) -> None:
        checkpoint, self._unsaved = self._unsaved, None
        if checkpoint is not None:
            started = time.perf_counter()
            write_whole(self._folder / LATEST, bytes(checkpoint), old_as=self._folder / PREVIOUS)
            self._due = started + max(_EVERY_S, (time.perf_counter() - started) / _SHARE_OF_TIME)


def _described(state: State) -> dict[str, Any]:
    plain = (*_COUNTS, "proofs", "rushed_within_s", "release")
    return {name: getattr(state, name) for name in plain} | {
        "history": state.history[: state.generation],
        "conflicts": [asdict(conflict) for conflict in state.conflicts],
    }


def _state(number: str, stored: dict[str, Any], arrays: Any) -> State:
    population, archive, last_gain = (
        Population(*(arrays[f"{number}.{part}.{each.name}"] for each in fields(Population)))
        for part in _PARTS
    )
    proofs = stored["proofs"]
    return State(
        population,
        archive,
        last_gain,
        **{name: kind(stored[name]) for name, kind in _COUNTS.items()},
        history=[dict(row) for row in stored["history"]],
        conflicts=[Violation(**conflict) for conflict in stored["conflicts"]],
        proofs=proofs and {name: Proof(float(cost), how) for name, (cost, how) in proofs.items()},
        rushed_within_s=float(stored["rushed_within_s"]),
        release=str(stored.get("release", "")),
    )
