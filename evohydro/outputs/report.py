"""report.html: one file that works offline, for whoever decides."""

import base64
from collections.abc import Iterator, Mapping
from typing import Any

import jinja2
import numpy as np

from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.contract import Objective
from evohydro.outputs import wording
from evohydro.outputs.figures import draw
from evohydro.outputs.result import Result

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("evohydro.outputs"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)


def report_html(result: Result, summary: Mapping[str, Any]) -> str:
    pictures = [(c.title, base64.b64encode(draw(c, "png")).decode()) for c in charts(result)]
    template = _TEMPLATES.get_template("report.html")
    return template.render(result=result, summary=summary, pictures=pictures, wording=wording)


def charts(result: Result) -> Iterator[Chart]:
    if len(result.front) > 1:
        yield from _front_charts(result)
    yield from result._model.charts(result._outcome)
    if len(result.history) > 1 and result.feasible:
        history = result.history[result.history["violation"] == 0]
        panels = [
            Panel(_axis(each), [Trace("best so far", history[each.name].to_numpy())])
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
            _axis(each),
            [
                Trace(label, np.where(members, front[each.name], np.nan), "points")
                for label, members in groups.items()
                if members.any()
            ],
        )
        for each in others
    ]
    yield Chart("front", "The trade-offs", front[first.name].to_numpy(), panels, _axis(first))


def _axis(objective: Objective) -> str:
    label = objective.label[:1].upper() + objective.label[1:]
    return f"{label} ({objective.unit})" if objective.unit else label
