"""What the planner sees of each series, from the start of a window."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.errors import InputError, suggest
from evohydro.inputs.context import Context
from evohydro.inputs.document import Document
from evohydro.inputs.local_clock import OtherPeriod, local_span, local_start
from evohydro.inputs.schema import Spec
from evohydro.inputs.series import Series, read_typed, timeless
from evohydro.inputs.tables import SeriesFile
from evohydro.search.settings import Span
from evohydro.studies.backtest.spans import Window, block_error, is_on_clock, whole_steps
from evohydro.studies.study import LoadedStudy, load_study

_LONGEST_LAG = timedelta(days=60 * 366)
Persisted = Callable[[Ints], Floats]
"""A forecast for some steps, from what came before the first of them."""


class Persistence(Spec):
    persistence: Span


class Forecast:
    def __init__(self, truth: LoadedStudy) -> None:
        self._truth, self.notes = truth, list[str]()
        typed = truth.config["backtest"].get("forecast") or {}
        lagged = {k: v for k, v in typed.items() if isinstance(v, dict) and "persistence" in v}
        try:
            self.believed = load_study(truth, {k: v for k, v in typed.items() if k not in lagged})
        except InputError as error:
            texts = (text.replace("--set ", "backtest.forecast.") for text in error.messages)
            raise InputError(*texts) from None
        if any(series.values.ndim > 1 for series in self.believed.given_series.values()):
            raise block_error(truth, ("forecast",), "scenarios are no forecast; give one series")
        self._persisted = {
            k.removeprefix("problem."): self._persistence(k, v) for k, v in lagged.items()
        }

    def series(self, window: Window) -> dict[str, Floats]:
        """For its steps. Of the truth, it uses nothing beyond the span that is known."""
        steps, known = np.arange(window.first, window.last), window.known - window.first
        seen = {key: each.values[steps] for key, each in self.believed.given_series.items()}
        for key, persisted in self._persisted.items() if known < steps.size else ():
            seen[key] = np.append(np.zeros(known), persisted(steps[known:]))
        for key, each in self._truth.given_series.items():
            if key in seen:
                seen[key][:known] = each.values[steps[:known]]
        return seen

    def _persistence(self, key: str, typed: dict[str, object]) -> Persisted:
        truth, name, horizon = self._truth, key.removeprefix("problem."), self._truth.spec.horizon
        error = partial(block_error, truth, ("forecast", key))
        lag = Document.of(typed, f"backtest.forecast.{key}").validate(Persistence).persistence
        count = whole_steps(truth, lag, "forecast", key) // horizon.step
        if (series := truth.given_series.get(name)) is None:
            raise error(
                f"the problem gives no series '{name}'; {suggest(name, truth.given_series)}"
            )
        if lag > _LONGEST_LAG:
            raise error(f"a lag of {lag.days:,} days is over 60 years; shorten it")
        start, on_clock = local_start(horizon), is_on_clock(lag, horizon)
        first = start - lag if on_clock else horizon.edges[0] - lag
        remedy = f"give it as a dated file that begins by {first:%Y-%m-%d %H:%M}"
        if (form := timeless(truth.problem_file.at(name), series)) is None:
            values = series.values
            if count > values.size or not np.allclose(values[count:], values[:-count]):
                raise error(f"a list has no past to persist; {remedy}")
            found = f"{name} has no past, so its forecast by persistence is the truth itself"
            self.notes.append(f"{found}; {remedy}.")
            return values.take
        try:
            last = start + local_span(horizon) if on_clock else horizon.edges[-1]
            past = OtherPeriod(horizon, first, last)
            history = self._read(name, form, series, past)
        except ValueError as fault:
            found = f"persistence needs the series' past; {remedy}"
            raise InputError(*error(found).messages, str(fault)) from None
        if on_clock:
            return partial(_by_clock, past, history, lag.total_seconds())
        by_step = history.reshape(count + horizon.steps, -1).mean(axis=1)
        return lambda steps: by_step[steps[0] + (steps - steps[0]) % count]

    def _read(self, name: str, form: dict[str, Any], series: Series, past: OtherPeriod) -> Floats:
        truth = self._truth
        if series.reading and (start := SeriesFile.model_validate(form).start):
            back = local_start(truth.spec.horizon) - local_start(past.pieces)
            form = form | {"start": start - back}
        context = Context(
            truth.problem_file.folder, past.pieces, takes_hints=truth.settings.file_hints
        )
        history = read_typed(form, context, series.unit)
        filled = (note for note in history.notes if "filled" in note and note not in series.notes)
        self.notes += [f"{name}, with its past: {note}" for note in filled]
        return history.values


def _by_clock(past: OtherPeriod, history: Floats, lag_s: float, steps: Ints) -> Floats:
    middles_s = past.middles_s[steps]
    lags_back = np.maximum((middles_s - middles_s[0, 0]) // lag_s + 1, 1)
    return past.means(history, middles_s - lags_back * lag_s)
