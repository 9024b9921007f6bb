"""Drawing a finished run's report again, or comparing several runs."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from evohydro.api.common import saying_what_is_replaced
from evohydro.errors import InputError, suggest
from evohydro.models.charts import Chart, Map
from evohydro.outputs import comparison
from evohydro.outputs.files import write_together
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.report import comparison_html
from evohydro.studies.kind import read_folder

_FIGURE_KINDS = ("png", "svg", "pdf")


def report(
    *folders: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    figures: str | None = None,
) -> Path:
    """Draw one folder's report and workbook again, or compare several runs.

    Args:
        *folders: Run folders.
        out: Where to write. By default the run's own folder; a comparison needs one.
        figures: "png", "svg" or "pdf", to write each chart as a file too.

    Returns:
        The path of report.html.

    Examples:
        >>> written = evohydro.simulate("household-summer", out="plain")
        >>> evohydro.report("plain", figures="png").name
        'report.html'
    """
    if figures is not None and figures not in _FIGURE_KINDS:
        raise InputError(f"--figures {figures}: is no format; {suggest(figures, _FIGURE_KINDS)}")
    paths = [Path(folder) for folder in folders]
    if not paths or (len(paths) > 1 and out is None):
        raise InputError("report: name one run folder, or several and an `out` to compare them in")
    files, charts = _compared(paths) if len(paths) > 1 else _redrawn(paths[0])
    place = paths[0] if out is None else Path(out)
    if (place / "config.yaml").exists() and (len(paths) > 1 or not place.samefile(paths[0])):
        raise InputError(f"--out {place}: holds a run with its own report; choose another folder")
    if figures:
        from evohydro.outputs.figures import draw

        for name, chart in charts:
            stem = "figures/" + re.sub(r"[^\w.-]+", "_", name)[:100].lstrip(".")
            while f"{stem}.{figures}" in files:
                stem += "_"
            files[f"{stem}.{figures}"] = draw(chart, figures)
    with saying_what_is_replaced({} if out is None else {place / n: files[n] for n in files}):
        write_together(place, files)
    return place / "report.html"


_Drawn = tuple[dict[str, bytes], Iterable[tuple[str, Chart | Map]]]
"""Files, and named charts that are worked out only if figures are wanted."""


def _redrawn(folder: Path) -> _Drawn:
    _, _, summary, found = read_folder(folder)
    found = found.rechecked()
    page, book = found.page(summary | {"notes": found.notes}), found.workbook()
    charts = ((chart.name, chart) for chart in found.charts())
    return {"report.html": page, "results.xlsx": book}, charts


def _compared(folders: list[Path]) -> _Drawn:
    labels = [folder.resolve().name for folder in folders]
    if len(set(labels)) < len(labels):
        labels = [f"{place}: {folder}" for place, folder in enumerate(folders, start=1)]
    results, settings = {}, {}
    for label, folder in zip(labels, folders, strict=True):
        _, study, summary, found = read_folder(folder)
        results[label] = found.one_run().rechecked()
        checksums = summary["input_sha256"]
        data = {k: f"SHA-256 {v:.12}" for k, v in checksums.items() if k != "config.yaml"}
        settings[label] = study.config | data
    return {"report.html": comparison_html(results, settings)}, _compared_charts(results)


def _compared_charts(results: Mapping[str, ScheduleFindings]) -> Iterator[tuple[str, Chart]]:
    yield from ((chart.name, chart) for chart in comparison.fronts(results))
    for label, result in results.items():
        for chart in result.charts_of(result.outcome, result.recommended):
            yield f"{label}-{chart.name}", chart
