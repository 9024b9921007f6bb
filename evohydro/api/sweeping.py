"""A grid of runs, from a target to one table and its folder."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from evohydro.api.common import new_folder, with_options
from evohydro.api.points import PointCoordinator, refuse_if_none_loads
from evohydro.errors import InputError, suggest
from evohydro.inputs.document import Document
from evohydro.outputs import wording
from evohydro.outputs.sweep import Sweep, tabulate
from evohydro.parallel.chunk_scheduler import cluster_of
from evohydro.parallel.job_runners import Job, SweepRunner
from evohydro.search.stopping import interruptions
from evohydro.search.sweep_spec import SweepSpec
from evohydro.studies.snapshot import Snapshot
from evohydro.studies.study import Study, Target, load


def sweep(
    target: Target,
    vary: Mapping[str, Iterable[object] | str] | None = None,
    *,
    simulate: bool | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    overrides: Mapping[str, object] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time: str | float | None = None,
    generations: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Optimise, or just simulate, at each point of a grid of settings.

    Args:
        target: A run or problem file, an example's name, such a file as a dict, or a `Study`.
        vary: Dotted keys, each with its values or a range such as "0:1:0.25". They add to the
            run file's grid.
        simulate: Whether to play the model's plain rule in place of optimising.
        out: The run folder to write. By default nothing is written.
        overwrite: Whether to replace an earlier run in `out`.
        overrides: Changes to the files, by dotted keys as `--set` takes them.
        seed: The same seed and number of generations give the same result.
        workers: How many cores to use. By default all.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        time: Each point's budget, such as "30s" or a number of seconds.
        generations: The same in generations.
        progress: Told how many points are done, and of how many.

    Returns:
        A table with a row for each point. A point that fails is a row with its reason.

    Examples:
        >>> vary = {"problem.storage.capacity_kwh": [5, 10]}
        >>> table = evohydro.sweep("household-summer", vary, generations=2).table
        >>> table[["problem.storage.capacity_kwh", "status"]].to_numpy().tolist()
        [[5, 'ok'], [10, 'ok']]
    """
    options = with_options(
        overrides,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        time=time,
        generations=generations,
    )
    base = load(target, options)
    spec = _grid(base, vary or {}, simulate)
    shown = shown_figures(base, spec)
    runner = SweepRunner(target, options, spec, [Path(), base._run.folder, base._problem.folder])
    refuse_if_none_loads(runner, (Job(point.number, None) for point in runner.points))
    snapshot = Snapshot.of_sweep(base, spec.model_dump(exclude_defaults=True), runner.find, options)
    with (
        interruptions() as interrupted,
        cluster_of(base, snapshot, interrupted) as cluster,
        new_folder(out, overwrite, base, snapshot) as folder,
    ):
        coordinator = PointCoordinator.of(runner, base, snapshot, folder, cluster, interrupted)
        return finish_sweep(base, spec, shown, coordinator, progress)


def finish_sweep(
    base: Study,
    spec: SweepSpec,
    shown: list[wording.Total],
    coordinator: PointCoordinator,
    progress: Callable[[int, int], None] | None,
) -> Sweep:
    """`spec` is as typed, since it labels the table."""
    points, rows, folder = spec.points(), coordinator.checkpoint.rows, coordinator.folder
    coordinator.checkpoint.sweep["grid"] = spec.model_dump(exclude_defaults=True)
    wants_files = folder is not None and not spec.simulate
    for _ in coordinator.solve(
        (p.number for p in points), lambda number: Job(number, None, wants_files)
    ):
        if progress:
            progress(len(rows), len(points))
    table = tabulate(spec, points, rows, [figure.name for figure in shown])
    name, notes = (
        base.spec.name or base.spec.model,
        list(dict.fromkeys([*base.notes, *coordinator.notes])),
    )
    found = Sweep(name, table, spec, shown, coordinator.seconds, notes=notes)
    return folder.write_sweep(found) if folder else found


def shown_figures(base: Study, spec: SweepSpec) -> list[wording.Total]:
    if spec.show:
        outcome = base.model.plain_rule()
        known = [*outcome.objectives, *outcome.metrics]
        for name in set(spec.show) - set(known):
            remedy = suggest(name, known)
            raise InputError(f"{base.name}: sweep.show: '{name}' is not a result; {remedy}")
    return [wording.total(base.model, name, math.nan) for name in spec.show or base.goal.names]


def _grid(base: Study, vary: Mapping[str, object], simulate: bool | None) -> SweepSpec:
    typed = base.settings.sweep.model_dump() if base.settings.sweep else {}
    typed["vary"] = typed.get("vary", {}) | dict(vary)
    if simulate is not None:
        typed["simulate"] = simulate
    spec = Document.of(typed, "the sweep").validate(SweepSpec)
    if not spec.vary and not spec.cases:
        remedy = "add one such as --vary seed=1:5, or a `sweep` block to the run file"
        raise InputError(f"{base.name}: no key is varied; {remedy}")
    return spec
