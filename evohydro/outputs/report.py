"""report.html: one file that works offline, for whoever decides."""

import base64
import gzip
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from evohydro.models import palette
from evohydro.models.charts import Diagram
from evohydro.outputs import choose, comparison, wording
from evohydro.outputs.files import csv_bytes
from evohydro.outputs.payload import Payload
from evohydro.outputs.run_charts import SHOWN, SOLUTIONS, convergence, outer_corners
from evohydro.outputs.solutions import Solutions, totals_of

_MOST_PACKED_BYTES, _MOST_UNPACKED_BYTES = 8_000_000, 60_000_000
"""With the drawing library and Base64, a page then stays under 15 MB."""
_MOST_EXACT_CELLS, _MOST_CELLS = 400_000, 2_000_000
"""Of one schedule. Beyond the first it keeps seven digits, and beyond the second it is left out."""
_COLOURS = {
    "series": palette.SERIES,
    "ink": palette.INK,
    "muted": palette.MUTED,
    "solutions": SOLUTIONS,
    "shown": SHOWN,
}

_TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader(
        [jinja2.PackageLoader("evohydro.outputs"), jinja2.PackageLoader("evohydro", "studies")]
    ),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
)


def report_html(result: Solutions, summary: Mapping[str, Any], template: str) -> bytes:
    payload, front, objectives = Payload(), result.front, result.axes
    held = _add_solutions(payload, result)
    bad = choose.badness(front, objectives)
    described = [
        {
            "name": each.name,
            "label": each.label,
            "unit": wording.pretty(each.unit),
            "axis": wording.axis(each),
            "sign": each.sign,
            "is_count": wording.is_count(each),
            "decimals": wording.decimals_for(front[each.name], each.unit),
            "values": payload.column(front[each.name]),
            "badness": payload.column(column),
            "varies": bool(column.any() and front[each.name].notna().any()),
        }
        for each, column in zip(objectives, bad.T, strict=True)
    ]
    charts = [payload.chart(chart) for chart in convergence(result)]
    main = {"objectives": described, "recommended": result.recommended, "marked": result.marked}
    main["places"] = payload.column(np.argsort(result.ranking.order))
    further = _further_names(result, [each.name for each in objectives])
    main["further_columns"] = [_column(payload, result, name) for name in further]
    corners = outer_corners(result)
    main["outer_bound"] = (
        None if corners is None else dict(zip(result.goal.names, corners.T.tolist(), strict=True))
    )
    own = result.charts_of(result.outcome, result.recommended)
    diagrams = [payload.chart(chart) for chart in own if isinstance(chart, Diagram)]
    figures = {"diagrams": diagrams, "convergence": charts}
    if overview := result.overview_charts():
        figures["overview"] = [payload.chart(chart) for chart in overview]
    payload.add({"page": main, "figures": figures})
    return page_of(
        template,
        payload,
        result=result,
        summary=summary,
        objectives=described,
        held=held,
        has_outline=corners is not None,
        download=_download(result),
    )


def _further_names(result: Solutions, objectives: list[str]) -> list[str]:
    """Beside the objectives: a design's choices, the bottom line, what varies, and the rest."""
    table, line = result.solutions, result.model.bottom_line
    names = table.columns.drop(["solution", "design", *objectives], errors="ignore")
    first = [*result.front, *([line.total.name] if line else [])]
    return sorted(names, key=lambda name: (name not in first, table[name].nunique() == 1))


def _column(payload: Payload, result: Solutions, name: str) -> list[object]:
    """Its title, its place, and its decimals unless it is a choice, which stays as it was typed."""
    values = result.solutions[name]
    if name in result.choices_of(result.recommended):
        return [wording.key_axis(name), payload.column(values), None]
    total = wording.total(result.model, name)
    return [wording.axis(total), payload.column(values), wording.decimals_for(values, total.unit)]


def comparison_html(results: Mapping[str, Solutions], configs: Mapping[str, Any]) -> bytes:
    payload = Payload()
    figures = {"fronts": [payload.chart(chart) for chart in comparison.fronts(results)]}
    for index, result in enumerate(results.values()):
        figures[f"run-{index}"] = list(
            map(payload.chart, result.charts_of(result.outcome, result.recommended))
        )
    payload.add({"figures": figures})
    totals, settings = comparison.totals(results), comparison.differences(configs)
    return page_of("comparison.html", payload, results=results, totals=totals, settings=settings)


def page_of(template: str, payload: Payload, **values: object) -> bytes:
    payload.add({"colours": _COLOURS})
    packed = {"data": payload.finished(), "library": packed_library().result()}
    return _TEMPLATES.get_template(template).render(wording=wording, **packed, **values).encode()


@cache
def packed_library() -> Future[str]:
    """Plotly, packed on a thread. It takes a fifth of a second, so a run asks as it begins."""
    thread = ThreadPoolExecutor(1)
    packing = thread.submit(_pack_library)
    thread.shutdown(wait=False)
    return packing


def _pack_library() -> str:
    script = files("plotly").joinpath("package_data", "plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(script, 6, mtime=0)).decode()


def _add_solutions(payload: Payload, result: Solutions) -> int:
    """As many as fit: the recommended, each objective's best, then all along the front."""
    bad = choose.badness(result.front, result.goal.objectives)
    numbers = np.arange(1, len(bad) + 1)
    spread = numbers[np.argsort(-(numbers & -numbers), kind="stable")]
    first = [result.recommended, *result.marked.values(), *(bad.argmin(axis=0) + 1)]
    largest = np.zeros(2)
    for held, number in enumerate(dict.fromkeys(map(int, [*first, *spread]))):
        before = np.array([payload.packed_bytes, payload.unpacked_bytes])
        if held and (before + largest > [_MOST_PACKED_BYTES, _MOST_UNPACKED_BYTES]).any():
            return held
        payload.add({"solution": number} | _solution(payload, result, number))
        largest = np.maximum(largest, [payload.packed_bytes, payload.unpacked_bytes] - before)
    return len(bad)


def _download(result: Solutions) -> str:
    """`exact`, `rounded`, or nothing if a schedule is too long to offer."""
    if result.schedule.size <= _MOST_EXACT_CELLS:
        return "exact"
    return "rounded" if result.schedule.size <= _MOST_CELLS else ""


def _solution(payload: Payload, result: Solutions, number: int) -> dict[str, Any]:
    outcome = result.outcome_of(number)
    model, schedule = result.model, outcome.schedule
    values = totals_of(outcome)
    totals = wording.totals(model, values)
    # For the recommended solution, the page's first screen tells of these.
    said = wording.gain(result, values), wording.held_out(result, values), *outcome.warnings
    advice = " ".join(filter(None, said))
    tolerance = wording.end_tolerance(outcome.metrics) * (number != result.recommended)
    record = {
        "charts": [
            payload.chart(chart) | {"period": period}
            for period, charts in result.charts_by_period(outcome, number).items()
            for chart in charts
            if not isinstance(chart, Diagram)
        ],
        "remarks": " ".join([tolerance, *wording.stress_tests(outcome.metrics)]).strip(),
        "advice": advice * (number != result.recommended),
        "design": result.description_of(number),
        "totals": [[wording.axis(each), wording.number(each.value, each.unit)] for each in totals],
        "broken": len(result.violations_in(outcome, number)),
    }
    if download := _download(result):
        rounded = download == "rounded"
        columns = [payload.column(column, rounded) for _, column in schedule.items()]
        record["columns"] = [payload.column(model.horizon.labels), *columns]
        record["header"] = _header(("time", *schedule.columns))
    return record


@cache
def _header(names: tuple[str, ...]) -> str:
    return csv_bytes(pd.DataFrame(columns=list(names))).decode()
