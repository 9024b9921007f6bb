"""Several runs side by side."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from evohydro.models.charts import Chart
from evohydro.outputs import wording
from evohydro.outputs.result import Result
from evohydro.outputs.run_charts import front_chart

_LONGEST_SETTING = 80


def totals(results: Mapping[str, Result]) -> pd.DataFrame:
    """A row for each objective and metric, with its `label`, and a column for each run."""
    rows: dict[str, dict[str, Any]] = {}
    for figures_of in (wording.objective_figures, wording.metric_figures):
        for index, result in enumerate(results.values()):
            for figure in figures_of(result):
                rows.setdefault(wording.axis(figure), {})[str(index)] = figure.value
    table = pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows))
    return table[[str(index) for index in range(len(results))]].set_axis(list(results), axis=1)


def differences(configs: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """The settings that are not the same in every run."""
    table = pd.DataFrame({label: dict(_settings(config, "")) for label, config in configs.items()})
    table = table.fillna("–")
    shown = table[table.nunique(axis=1) > 1]
    return shown.map(lambda text: text[:_LONGEST_SETTING] + "…" * (len(text) > _LONGEST_SETTING))


def fronts(results: Mapping[str, Result]) -> Iterator[Chart]:
    objectives = {result._goal.names for result in results.values()}
    if len(objectives) == 1 and len(objectives.pop()) > 1:
        yield front_chart(dict(results))


def _settings(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {item.get("name", index): item | {"name": {}} for index, item in enumerate(value)}
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _settings(item, f"{key}.{name}" if key else name)
    else:
        yield key, str(value)
