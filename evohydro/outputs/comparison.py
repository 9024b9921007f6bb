"""Several runs side by side."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from evohydro.models.charts import Chart
from evohydro.outputs import wording
from evohydro.outputs.run_charts import front_chart
from evohydro.outputs.solutions import Solutions

_LONGEST_SETTING = 80
"""In characters. A longer one, such as a whole series, is cut short."""


def totals(results: Mapping[str, Solutions]) -> dict[str, list[tuple[str, str]]]:
    """For each objective and metric, by its label: each run's value and its change on the first."""
    found: dict[tuple[str, str], list[float]] = {}
    for kind in ("objectives", "metrics"):
        for index, result in enumerate(results.values()):
            for each in wording.totals(result.model, getattr(result, kind)):
                row = found.setdefault((wording.axis(each), each.unit), [math.nan] * len(results))
                row[index] = each.value
    return {
        label: [
            (
                wording.fixed(v, wording.decimals_for(row, unit) if v else 0),
                wording.change(v, row[0], unit),
            )
            for v in row
        ]
        for (label, unit), row in found.items()
    }


def differences(configs: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """The settings that are not the same in every run."""
    table = pd.DataFrame({label: dict(_settings(config, "")) for label, config in configs.items()})
    table = table.fillna("–")
    shown = table[table.nunique(axis=1) > 1]
    return shown.map(lambda text: text[:_LONGEST_SETTING] + "…" * (len(text) > _LONGEST_SETTING))


def fronts(results: Mapping[str, Solutions]) -> Iterator[Chart]:
    objectives = {result.goal.names for result in results.values()}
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
