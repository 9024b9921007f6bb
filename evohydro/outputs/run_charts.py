"""The pictures of a run that belong to no model: its front and its convergence."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.palette import SERIES
from evohydro.outputs import wording
from evohydro.outputs.solutions import Solutions
from evohydro.search.outer_bound import outline

SOLUTIONS, SHOWN = SERIES[:2]
"""The colours of a front's points, and of the one whose schedule is drawn."""
_MOST_GENERATIONS = 1000
"""That are drawn. A screen has room for no more points."""
_LEAST_SPAN = 0.002
"""Of an objective's size. A convergence axis covers at least this, so last digits stay small."""


def all_charts(result: Solutions, solution: int | None = None) -> Iterator[Chart]:
    """Those of the run, and those of one solution, by default the recommended one."""
    solution = result.recommended if solution is None else solution
    if len(result.front) > 1 and result.goal.size > 1:
        yield front_chart({"solutions": result}, result.recommended, outer_corners(result))
    yield from result.overview_charts()
    yield from result.charts_of(result.outcome_of(solution), solution)
    yield from convergence(result)


def outer_corners(result: Solutions) -> Floats | None:
    """The outer bound as a line, a row a corner. Only that of two objectives can be drawn."""
    if not result.outer_bound or result.goal.size != 2:
        return None
    front = result.front[list(result.goal.names)].to_numpy()
    return outline(result.outer_bound, result.goal, front)


def front_chart(
    results: dict[str, Solutions], recommended: int | None = None, corners: Floats | None = None
) -> Chart:
    """Each objective against the first, for runs that have the same ones."""
    first, *others = next(iter(results.values())).goal.objectives
    fronts = pd.concat([result.front.assign(run=label) for label, result in results.items()])
    if corners is not None:
        fronts = pd.concat([fronts, pd.DataFrame(corners, columns=[first.name, others[0].name])])
    groups = {label: fronts["run"] == label for label in results}
    colours = {}
    if recommended:
        colours["recommended"] = SHOWN
        groups["recommended"] = fronts["solution"] == recommended
    panels = [
        Panel(
            wording.axis(each),
            [
                Trace(k, np.where(rows, fronts[each.name], np.nan), "points", colours.get(k, ""))
                for k, rows in groups.items()
            ],
        )
        for each in others
    ]
    if corners is not None:
        line = np.where(fronts["run"].isna(), fronts[others[0].name], np.nan)
        panels = [Panel(panels[0].label, [*panels[0].traces, Trace("outer bound", line, "limit")])]
    x = fronts[first.name].to_numpy()
    return Chart("front", "The trade-offs", x, panels, wording.axis(first))


def convergence(result: Solutions) -> Iterator[Chart]:
    if len(result.history) < 2 or not (found := result.history["violation"] == 0).any():
        return
    history, panels = result.history[found], []
    generations = np.unique(history["generation"])
    x = generations[np.unique(np.linspace(0, generations.size - 1, _MOST_GENERATIONS).astype(int))]
    seeds = history.groupby("seed") if "seed" in history else [("", history)]
    lines = {
        f"seed {n}" if n != "" else "best so far": rows.set_index("generation") for n, rows in seeds
    }
    if is_front := result.goal.size > 1:
        sizes = [Trace(label, rows["solutions"].reindex(x)) for label, rows in lines.items()]
        panels.append(Panel("Solutions on the front", sizes))
    for name in result.goal.cost_names:
        if is_front and wording.is_same(history[name].min(), history[name].max()):
            continue
        traces = [Trace(label, rows[name].reindex(x)) for label, rows in lines.items()]
        if bound := result.bounds.get(name):
            traces.append(Trace("bound", bound.value, "limit"))
        span = _LEAST_SPAN * max(abs(history[name].iloc[-1]), 1.0)
        label = wording.axis(wording.total(result.model, name))
        panels.append(Panel(label, traces, least_span=span))
    thinned = f", at {x.size:,} of its generations" if x.size < generations.size else ""
    yield Chart("convergence", f"Convergence{thinned}", x, panels, "Generation")
