"""report.html: one file that works offline, for whoever decides."""

import base64
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import jinja2
import numpy as np

from evohydro.models.charts import Chart, Map, Panel, Trace
from evohydro.outputs import wording
from evohydro.outputs.figures import draw
from evohydro.outputs.result import Result
from evohydro.outputs.sweep import Sweep
from evohydro.outputs.sweep_charts import sweep_charts

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("evohydro.outputs"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)


def report_html(result: Result, summary: Mapping[str, Any]) -> str:
    return _page("report.html", charts(result), result=result, summary=summary)


def sweep_html(sweep: Sweep, summary: Mapping[str, Any]) -> str:
    return _page("sweep.html", sweep_charts(sweep), sweep=sweep, summary=summary)


def _page(template: str, drawn: Iterable[Chart | Map], **values: object) -> str:
    pictures = [(c.title, base64.b64encode(draw(c, "png")).decode()) for c in drawn]
    return _TEMPLATES.get_template(template).render(pictures=pictures, wording=wording, **values)


def charts(result: Result) -> Iterator[Chart]:
    if len(result.front) > 1:
        yield from _front_charts(result)
    yield from result._model.charts(result._outcome)
    if len(result.history) > 1 and result.feasible:
        history = result.history[result.history["violation"] == 0]
        panels = [
            Panel(wording.axis(each), [Trace("best so far", history[each.name].to_numpy())])
            for each in result._goal.objectives
        ]
        x = history["generation"].to_numpy()
        if len(x):
            yield Chart("convergence", "Best value found", x, panels, "Generation")


def _front_charts(result: Result) -> Iterator[Chart]:
    first, *others = result._goal.objectives
    front = result.front
    groups = {
        "solutions": front["solution"] > 0,
        "best for named weights": front["solution"].isin(result.marked.values()),
        "recommended": front["solution"] == result.recommended,
    }
    panels = [
        Panel(
            wording.axis(each),
            [
                Trace(label, np.where(members, front[each.name], np.nan), "points")
                for label, members in groups.items()
                if members.any()
            ],
        )
        for each in others
    ]
    yield Chart(
        "front", "The trade-offs", front[first.name].to_numpy(), panels, wording.axis(first)
    )
