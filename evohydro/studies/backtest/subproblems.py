"""A span of a problem's horizon, as a problem of its own."""

from collections.abc import Mapping

import pandas as pd

from evohydro.arrays import Floats
from evohydro.inputs.context import Tables, locate
from evohydro.inputs.document import overridden, with_files
from evohydro.studies.study import LoadedStudy, load_study

_SEARCH_KEYS = ("objectives", "weights", "algorithm", "stop", "seed", "parallel", "file_hints")


class Subproblems:
    def __init__(self, study: LoadedStudy) -> None:
        self._study, self._tables = study, Tables()
        self.series = {key: each.values for key, each in study.given_series.items()}
        config, folder = study.config, study.problem_file.folder
        self._run = {key: config[key] for key in _SEARCH_KEYS if key in config}
        self._run["bound"] = study.settings.stop.gap is not None  # nothing else would read it
        # Without its series, the problem is quick to copy however long its horizon.
        bare = overridden(config["problem"], dict.fromkeys(self.series, 0))
        self._problem = with_files("", bare, lambda typed: str(locate(typed, folder)))

    def load(
        self,
        past: pd.DataFrame,
        first: int,
        last: int,
        has_end: bool,
        series: Mapping[str, Floats] | None = None,
    ) -> LoadedStudy:
        """From where `past` is after `first` steps. `series` take the place of the problem's own.

        With `has_end`, it must end as the whole problem must.
        """
        model = self._study.model
        own = {key: values[first:last] for key, values in self.series.items()}
        settings = {
            "horizon.start": model.horizon.edges[first],
            "horizon.steps": last - first,
            **{key: values.tolist() for key, values in {**own, **(series or {})}.items()},
            **((model.state_after(past, first) or {}) if first else {}),
            **model.settings_for_part(past, first, last, has_end),
        }
        run = self._run | {"problem": overridden(self._problem, settings)}
        return load_study(run, tables=self._tables)
