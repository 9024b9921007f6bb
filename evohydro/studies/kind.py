"""What a kind of study must provide, and which kind a run file or a folder is."""

import os
import tempfile
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ClassVar, Generic, NamedTuple

from evohydro.errors import InputError
from evohydro.inputs.document import Document
from evohydro.inputs.local_clock import as_release
from evohydro.outputs import stored
from evohydro.outputs.checkpoint import SomeCheckpoint
from evohydro.outputs.findings import Findings, ScheduleFindings
from evohydro.outputs.folder import RunFolder
from evohydro.outputs.folder_lock import claimed, require_room
from evohydro.outputs.ownership import RUN_FILES, read_manifest
from evohydro.outputs.summary import SUMMARY
from evohydro.parallel.chunk_scheduler import ChunkScheduler, cluster_of
from evohydro.parallel.jobs import Brief, Job, JobReport, JobRunner
from evohydro.parallel.pool import WorkerPool
from evohydro.search.loop import population_bytes
from evohydro.search.stopping import interruptions
from evohydro.studies.face import Face
from evohydro.studies.snapshot import CONFIG, Snapshot
from evohydro.studies.study import LoadedStudy, load_study

KINDS = {
    "sweep": "evohydro.studies.sweep.kind:SweepKind",
    "design": "evohydro.studies.design.kind:DesignKind",
    "backtest": "evohydro.studies.backtest.kind:BacktestKind",
    "run": "evohydro.studies.run.kind:RunKind",
    "simulation": "evohydro.studies.simulation.kind:SimulationKind",
}
"""By the key of each one's block in a run file, if it has one. Each is imported when needed.

One may hold those after it: a sweep backtests each point, if its file has both blocks.
"""
_BY_ENDING = {
    "most_designs": "design",
    "all_designs": "design",
    "backtest": "backtest",
    "simulated": "simulation",
}
"""For the folders of releases 0.1.0 and 0.2.0, which did not name their kind."""
AS_FORMAT_1 = {"file_hints": False}
"""So that an old folder's data files give the numbers that it ran with."""


class Kind(ABC, Generic[SomeCheckpoint]):
    """One go at a study, as one kind. The constructor refuses a study that does not suit."""

    name: ClassVar[str]
    """Its key in `KINDS`."""
    face: ClassVar[type[Face[Any]]]
    """The exported class that shows its findings."""
    checkpoint_type: type[SomeCheckpoint]
    runner: JobRunner | None = None
    """Does its jobs, here and on workers, if it has any."""
    summary_files: Sequence[str] = ()
    """If it keeps runs under points/: the files that sum them up."""
    needs_folder = False
    """Whether it works in one even if the user asks for none."""

    def __init__(self, study: LoadedStudy) -> None:
        self.study = study
        # `start` and `resume` set the rest.
        self.checkpoint = self.checkpoint_type({})
        self.folder: RunFolder | None = None
        self.cluster: WorkerPool | None = None
        self.progress: Callable[..., None] | None = None
        self.interrupted, self.notes, self._is_scratch = threading.Event(), list[str](), False

    @abstractmethod
    def finish(self) -> Findings:
        """Does whatever its checkpoint still lacks."""

    @classmethod
    @abstractmethod
    def read(cls, study: LoadedStudy, folder: Path, summary: dict[str, Any]) -> Findings: ...

    def check_start(self) -> None:
        """Raises InputError for a fault that is better found before a folder is made."""

    def check_resume(self, folder: Path, stored: SomeCheckpoint, generations: int | None) -> None:
        """The same, before a folder is changed."""

    def solve_point(self, job: Job, seconds: float) -> tuple[JobReport, ScheduleFindings | None]:
        """As a point of another kind, for about this long. The findings come once it is done."""
        raise InputError(f"{self.study.name}: a {self.name} cannot be one of many points")

    @cached_property
    def snapshot(self) -> Snapshot:
        """Without the blocks that would make its folder pass for another kind's."""
        snapshot = Snapshot.of(self.study)
        for block in takewhile(self.name.__ne__, KINDS):
            snapshot.config.pop(block, None)
        return snapshot

    def start(
        self,
        out: str | os.PathLike[str] | None,
        overwrite: bool,
        progress: Callable[..., None] | None = None,
    ) -> Findings:
        self.check_start()
        self.checkpoint, self.progress = self.checkpoint_type(self.snapshot.checksums), progress
        self._is_scratch = out is None and self.needs_folder
        with (
            self._connected(),
            tempfile.TemporaryDirectory() if self._is_scratch else nullcontext(out) as place,
            self._new_folder(place, overwrite) as self.folder,
        ):
            return self._carried_out()

    def resume(
        self,
        path: Path,
        snapshot: Snapshot,
        checkpoint: SomeCheckpoint,
        progress: Callable[..., None] | None,
        notes: list[str],
    ) -> Findings:
        self.snapshot, self.checkpoint = snapshot, checkpoint
        self.progress, self.notes = progress, notes
        require_room(path, self._room_bytes())
        with self._connected():
            tables = self._tables_in(path)
            self.folder = RunFolder.resumed(path, snapshot.files, self.summary_files, tables)
            return self._carried_out()

    @property
    def brief(self) -> Brief:
        return Brief(lambda: self.snapshot.files, self.runner_in)

    @classmethod
    def runner_in(cls, folder: Path) -> JobRunner:
        """On a worker."""
        runner = cls(load_study(folder / CONFIG, {"parallel.workers": 1})).runner
        assert runner
        return runner

    @cached_property
    def _chunks(self) -> ChunkScheduler:
        """Spreads its runner's jobs over the workers."""
        assert self.runner
        settings = self.study.settings.parallel
        return ChunkScheduler(self.runner, self.brief, settings, self.cluster, self.interrupted)

    def _keep(self, **changes: Any) -> None:
        """Offers the checkpoint, with these fields changed, to be saved."""
        if self.folder:
            self.folder.checkpoints.offer(replace(self.checkpoint, **changes))

    def _tell(self, done: int, total: int) -> None:
        if self.progress:
            self.progress(done, total)

    def _interruption(self) -> KeyboardInterrupt:
        """For a kind that has nothing to show until it is done."""
        path = self.folder.path if self.folder and not self._is_scratch else None
        return KeyboardInterrupt(f"To go on: evohydro resume {path}" if path else "")

    def _carried_out(self) -> Findings:
        folder = self.folder
        try:
            found = self.finish()
        finally:
            if folder:
                folder.checkpoints.save()
        return folder.write(self.name, found) if folder and not self._is_scratch else found

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """To Ctrl-C, and to any cluster."""
        settings, folder = self.study.settings.parallel, self.study.run_file.folder
        with interruptions() as self.interrupted, ExitStack() as stack:
            if self.runner:
                cluster = cluster_of(settings, folder, self.brief, self.interrupted)
                self.cluster = stack.enter_context(cluster)
            yield

    @contextmanager
    def _new_folder(
        self, out: str | os.PathLike[str] | None, overwrite: bool
    ) -> Iterator[RunFolder | None]:
        if out is None:
            yield None
            return
        with claimed(path := Path(out), self._room_bytes(), overwrite):
            tables = self._tables_in(path)
            yield RunFolder.started(path, self.snapshot.files, self.summary_files, tables)

    def _tables_in(self, folder: Path) -> list[str]:
        """The model's further tables. Asking costs a simulation, so only if one might be there."""
        others = {path.name for path in folder.glob("*.csv")} - {*RUN_FILES, *read_manifest(folder)}
        return list(self.study.model.plain_rule().tables) if others else []

    def _room_bytes(self) -> int:
        """The inputs, two checkpoints and the draft of a third."""
        genomes = population_bytes(self.study.model, self.study.goal, self.study.settings)
        return 3 * genomes + sum(map(len, self.snapshot.files.values()))


def _kind_named(name: str) -> type[Kind[Any]]:
    kind: type[Kind[Any]] = resolve_name(KINDS[name])
    return kind


def kind_of_run_file(blocks: Mapping[str, object], within: str = "") -> type[Kind[Any]]:
    """The first that has a block; for a point, the first after the kind that it is `within`."""
    names = list(KINDS)[list(KINDS).index(within) + 1 :] if within else KINDS
    return _kind_named(next((name for name in names if blocks.get(name) is not None), "run"))


def kind_of_folder(folder: Path) -> type[Kind[Any]]:
    """Finished or not."""
    with suppress(InputError):  # a damaged summary is written anew
        return _kind_in(folder, stored.read_summary(folder))
    return kind_of_run_file(Document.read(folder / CONFIG).data)


def _kind_in(folder: Path, summary: Mapping[str, Any]) -> type[Kind[Any]]:
    earlier = "sweep" if "points" in summary else _BY_ENDING.get(str(summary.get("stopped")), "run")
    if (name := str(summary.get("kind", earlier))) not in KINDS:
        found = f"{name!r} is no kind of study that this release knows"
        raise InputError(f"{folder / SUMMARY}: {found}; upgrade evohydro, or restore the file")
    return _kind_named(name)


class Stored(NamedTuple):
    """A finished folder."""

    kind: type[Kind[Any]]
    study: LoadedStudy
    summary: dict[str, Any]
    found: Findings


def read_folder(folder: Path) -> Stored:
    kind = _kind_in(folder, summary := stored.read_summary(folder))
    with as_release(summary["versions"].get("evohydro")):
        study = load_study(folder / CONFIG, AS_FORMAT_1 if summary["format_version"] == 1 else {})
    return Stored(kind, study, summary, kind.read(study, folder, summary))
