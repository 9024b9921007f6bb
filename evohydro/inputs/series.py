"""Quantities that vary in time. They are resolved to a value a step as the file is validated."""

from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, ValidationInfo

from evohydro.arrays import Floats
from evohydro.errors import suggest
from evohydro.inputs.context import Context
from evohydro.inputs.horizon import DAY_S, Horizon
from evohydro.inputs.resolved import Resolved
from evohydro.inputs.schema import Spec
from evohydro.inputs.tables import Reading, SeriesFile, read_series
from evohydro.inputs.units import unit_of_key

_FORMS = "a number, a list, {weekday: [...], weekend: [...]}, {monthly: [...]} or {file, column}"


class Week(Spec):
    weekday: float | list[float]
    """A number, or one day's values, for Monday to Friday."""
    weekend: float | list[float]
    """The same for Saturday and Sunday."""


class Months(Spec):
    monthly: list[float]
    """Twelve values, January first."""


@dataclass(frozen=True, eq=False)
class Series(Resolved):
    """A field of this type takes any of the forms in `_FORMS`. Its key's ending is its unit."""

    forms = float | list[float] | Week | Months | SeriesFile

    values: Floats
    unit: str
    reading: Reading | None = None
    """What was read, if it came from a file."""

    @classmethod
    def resolve(cls, typed: object, info: ValidationInfo) -> Self:
        context = Context.of(info)
        horizon, unit = context.horizon, unit_of_key(info.field_name or "", context.currency)
        if isinstance(typed, dict) and "file" in typed:
            source = SeriesFile.model_validate(typed)
            reading = read_series(source, context.table(source), horizon, unit)
            return cls(reading.values, unit, reading)
        return cls(_typed_values(typed, horizon), unit)


def _typed_values(typed: object, horizon: Horizon) -> Floats:
    if isinstance(typed, list | tuple | np.ndarray):
        values = _numbers(typed)
        return values if values.size == horizon.steps else _daily(values, horizon)
    if isinstance(typed, dict):
        return _calendar(typed, horizon)
    if isinstance(typed, bool) or not isinstance(typed, int | float) or not np.isfinite(typed):
        raise ValueError(f"{typed!r} is not a finite number; give {_FORMS}")
    return np.full(horizon.steps, float(typed))


def _calendar(typed: dict[str, Any], horizon: Horizon) -> Floats:
    if typed.keys() == {"monthly"}:
        months = _numbers(typed["monthly"])
        if months.size != 12:
            raise ValueError(f"monthly has {months.size} values; give 12, January first")
        return np.asarray(months[horizon.clock.month.to_numpy() - 1])
    if typed.keys() == {"weekday", "weekend"}:
        weekday, weekend = (_daily(_numbers(typed[k]), horizon) for k in ("weekday", "weekend"))
        return np.where(horizon.clock.day_of_week < 5, weekday, weekend)
    known = ("weekday", "weekend", "monthly", "file")
    for key in typed:
        if (remedy := suggest(str(key), known)).endswith("?") and key not in known:
            raise ValueError(f"unknown key '{key}'; {remedy}")
    raise ValueError(f"the keys {', '.join(map(str, typed))} make no series; give {_FORMS}")


def _numbers(typed: object) -> Floats:
    items = list(typed) if isinstance(typed, list | tuple | np.ndarray) else [typed]
    for position, item in enumerate(items, start=1):
        if isinstance(item, bool) or not isinstance(item, Real) or not np.isfinite(float(item)):
            raise ValueError(f"value {position} of the list is {item!r}; give a finite number")
    return np.array(items, dtype=np.float64)


def _daily(values: Floats, horizon: Horizon) -> Floats:
    """One day's values, repeated by the local clock."""
    if values.size == 0 or horizon.steps_per_day % values.size:
        raise ValueError(
            f"the list has {values.size} values; give one for each of the {horizon.steps} steps, "
            f"or one day's values in a number that divides its {horizon.steps_per_day} steps"
        )
    return values[(horizon.second_of_day * values.size // DAY_S).astype(np.int64)]


def _non_negative(series: Series, info: ValidationInfo) -> Series:
    step = int(series.values.argmin())
    if series.values[step] < 0:
        when = Context.of(info).horizon.labels[step]
        raise ValueError(f"{series.values[step]:g} at {when} is negative; give 0 or more")
    return series


NonNegativeSeries = Annotated[Series, AfterValidator(_non_negative)]
