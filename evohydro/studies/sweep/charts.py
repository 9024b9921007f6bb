"""A sweep's pictures: lines for one key, and contours as well for two."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from evohydro.inputs.ranges import cell
from evohydro.models.charts import Chart, Map, Panel, Trace
from evohydro.models.palette import SERIES
from evohydro.outputs import wording
from evohydro.outputs.checkpoint import OK
from evohydro.studies.sweep.spec import GAIN, SweepSpec

_MOST_LINES = len(SERIES)
"""In one panel, so that each has a colour of its own."""
_LINES_THROUGH_A_MAP = 3
"""Its two edges and its middle."""


def sweep_charts(
    table: pd.DataFrame, spec: SweepSpec, shown: Iterable[wording.Total]
) -> Iterator[Chart | Map]:
    table = table if "case" in table else table.assign(case="")
    for figure in shown:
        yield from _pictures(spec, table, figure)
        if gain := spec.gain:
            label = f"gain in {figure.label}, {gain.of} over {gain.over}"
            gained = figure._replace(name=GAIN + figure.name, label=label)
            yield from _pictures(spec, table[table["case"] == gain.of].assign(case=""), gained)


def _pictures(spec: SweepSpec, table: pd.DataFrame, figure: wording.Total) -> Iterator[Chart | Map]:
    keys = [key for key in spec.vary if table[key].nunique() > 1]
    title = wording.capitalised(figure.label)
    if "seed" in keys and len(keys) > 1:
        keys.remove("seed")
        title += f", median of {table['seed'].nunique()} seeds"
    numeric = [key for key in keys if pd.api.types.is_numeric_dtype(table[key]) and key != "seed"]
    keys = [*numeric, *(key for key in keys if key not in numeric)] or ["case"]
    table = table.assign(value=table[figure.name].where(table["status"] == OK))
    axis = wording.axis(figure._replace(label=figure.label.partition(",")[0]))
    is_map = len(keys) == len(numeric) == 2
    if is_map:
        for case, part in table.groupby("case", sort=False):
            grid = part.groupby(keys[::-1])["value"].median().unstack()
            if min(grid.shape) > 1 and grid.notna().any(axis=None):
                yield Map(
                    name="-".join(filter(None, [figure.name, str(case), "map"])),
                    title=": ".join(filter(None, [title, str(case)])),
                    x=grid.columns.to_numpy(),
                    y=grid.index.to_numpy(),
                    values=grid.to_numpy(),
                    x_label=wording.key_axis(keys[0]),
                    y_label=wording.key_axis(keys[1]),
                    label=axis,
                )
    if table[figure.name].notna().any():
        slices = _slices(spec, table, keys[1:], is_map)
        if len(slices) < len(table[keys[1:]].drop_duplicates()) and keys[1:] and not is_map:
            title += f" ({len(slices)} of the lines)"
        yield _lines(figure.name, title, axis, table, keys[0], keys[0] in numeric, slices)


def _slices(
    spec: SweepSpec, table: pd.DataFrame, keys: list[str], is_map: bool
) -> dict[str, pd.DataFrame]:
    """The rows of each line to draw, by its label."""
    if not keys:
        return {"": table}
    groups = list(table.groupby(keys, sort=False))
    wanted = [cell(value) for value in spec.lines_at or []]
    chosen = [group for value in wanted for group in groups if group[0][0] == value]
    if not chosen:
        count = min(len(groups), _LINES_THROUGH_A_MAP if is_map else _MOST_LINES)
        chosen = [groups[round(index)] for index in np.linspace(0, len(groups) - 1, count)]
    return {", ".join(map(wording.setting, keys, values)): rows for values, rows in chosen}


def _lines(
    name: str,
    title: str,
    axis: str,
    table: pd.DataFrame,
    key: str,
    is_numeric: bool,
    slices: dict[str, pd.DataFrame],
) -> Chart:
    x = np.unique(table[key]) if is_numeric else table[key].unique()

    def traces(label: str, rows: pd.DataFrame) -> Iterator[Trace]:
        medians = rows.groupby(key, sort=False)[["value", name]].median().reindex(x)
        sound, broken = medians["value"], medians[name].where(medians["value"].isna())
        yield Trace(label or "result", sound.to_numpy(), "marked line" if is_numeric else "bars")
        if broken.notna().any():
            yield Trace("breaks a limit", broken.to_numpy(), "crosses")

    def panel(lines: Iterable[tuple[Any, pd.DataFrame]], title: str = "") -> Panel:
        return Panel(axis, [each for label, rows in lines for each in traces(label, rows)], title)

    if table["case"].nunique() > 1 and key != "case":
        panels = [panel(rows.groupby("case", sort=False), at) for at, rows in slices.items()]
    else:
        panels = [panel(slices.items())]
    return Chart(name, title, x if is_numeric else list(map(str, x)), panels, wording.key_axis(key))
