"""Quantities that vary in time. They are resolved to a value a step as the file is validated."""

from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, ValidationInfo

from evohydro.arrays import Floats
from evohydro.errors import suggest
from evohydro.inputs.context import Context
from evohydro.inputs.faults import Fault, FaultsFoundError
from evohydro.inputs.horizon import DAY_S, Horizon
from evohydro.inputs.resolved import Resolved
from evohydro.inputs.schema import Spec
from evohydro.inputs.tables import Reading, SeriesFile, read_series
from evohydro.inputs.tables.reading import ROW_A_STEP
from evohydro.inputs.units import unit_of_key

_FORMS = (
    "a number, a list, {daily: [...]}, {weekday: [...], weekend: [...]}, {monthly: [...]}, "
    "{values, scale} or {file, column}"
)
_KEYS = ("values", "daily", "weekday", "weekend", "monthly", "scale", "file")
_FEW_DAYS_S = 3 * DAY_S
_FOR_MONTHS = "for months from January write {monthly: [...]}"


class Scaled(Spec):
    scale: float | None = None
    """A multiplier, such as 0.7 for a dry year."""


class Values(Scaled):
    values: float | list[float]
    """A number or a list, read as it would be on its own."""


class Day(Scaled):
    daily: float | list[float]
    """One day's values from midnight, repeated."""


class Week(Scaled):
    weekday: float | list[float]
    """A number, or one day's values, for Monday to Friday."""
    weekend: float | list[float]
    """The same for Saturday and Sunday."""


class Months(Scaled):
    monthly: list[float]
    """Twelve values, January first."""


@dataclass(frozen=True, eq=False)
class Series(Resolved):
    """A quantity that varies in time, as a field of a `Spec`. Its key's ending is its unit.

    The file may give a number, a list, a daily, weekly or monthly pattern, or a data file.

    Attributes:
        values: A value for each step of the horizon.
        unit: That of the values, from the key's ending.

    Examples:
        >>> load = evohydro.load("household-summer").spec.load_kw
        >>> load.values[:4].tolist()  # the file has a value an hour, and a step is half an hour
        [0.3, 0.3, 0.2, 0.2]
    """

    forms = float | list[float] | Values | Day | Week | Months | SeriesFile

    values: Floats
    unit: str
    reading: Reading | None = None
    """What was read, if it came from a file."""
    monthly: Floats | None = None
    """The twelve values, after any scale, if it was typed as `{monthly: [...]}`."""
    notes: tuple[str, ...] = ()
    """What was assumed, converted or filled."""

    @classmethod
    def resolve(cls, typed: object, info: ValidationInfo) -> Self:
        context = Context.of(info)
        unit = unit_of_key(info.field_name or "", context.currency)
        return cls(**vars(read_typed(typed, context, unit)))


def read_typed(typed: object, context: Context, unit: str) -> Series:
    horizon = context.horizon
    if isinstance(typed, dict) and "file" in typed:
        source = SeriesFile.model_validate(typed)
        reading = read_series(source, context.table(source), horizon, unit)
        return Series(reading.values, unit, reading, notes=reading.notes)
    form = dict(typed) if isinstance(typed, dict) else {"values": typed}
    scale = _scale(form.pop("scale", None))
    values = scale * _typed_values(form, horizon)
    monthly = scale * _numbers(form["monthly"]) if "monthly" in form else None
    return Series(values, unit, None, monthly, _notes_on_twelve(form.get("values"), horizon))


def timeless(typed: object, series: Series) -> dict[str, object] | None:
    """What was typed, in a form that holds for any horizon. None if it is just a value a step."""
    form = dict(typed) if isinstance(typed, dict) else {"values": typed}
    if isinstance(values := form.get("values"), list):
        return None if len(values) == series.values.size else {"daily": form.pop("values"), **form}
    return None if series.reading and series.reading.period == ROW_A_STEP else form


def _scale(typed: object) -> float:
    if typed is None:
        return 1.0
    if isinstance(typed, bool) or not isinstance(typed, int | float) or not np.isfinite(typed):
        fault = Fault(("scale",), f"{typed!r} is not a finite number; give one such as 0.7")
        raise FaultsFoundError([fault])
    return float(typed)


def _typed_values(form: dict[str, Any], horizon: Horizon) -> Floats:
    if form.keys() == {"values"}:
        return _number_or_list(form["values"], horizon)
    if form.keys() == {"daily"}:
        return _daily(_numbers(form["daily"]), horizon)
    if form.keys() == {"monthly"}:
        months = _numbers(form["monthly"])
        if months.size != 12:
            raise ValueError(f"monthly has {months.size} values; give 12, January first")
        return horizon.by_calendar(lambda clock: months[clock.month.to_numpy() - 1])
    if form.keys() == {"weekday", "weekend"}:
        weekday, weekend = (_daily(_numbers(form[k]), horizon) for k in ("weekday", "weekend"))
        share = horizon.by_calendar(lambda clock: np.where(clock.day_of_week < 5, 1.0, 0.0))
        return np.where(weekday == weekend, weekday, share * weekday + (1 - share) * weekend)
    if not form:
        raise ValueError(f"there are no values to read or to scale; give {_FORMS}")
    for key in form:
        if (remedy := suggest(str(key), _KEYS)).endswith("?") and key not in _KEYS:
            raise ValueError(f"unknown key '{key}'; {remedy}")
    raise ValueError(f"the keys {', '.join(map(str, form))} make no series; give {_FORMS}")


def _number_or_list(typed: object, horizon: Horizon) -> Floats:
    if isinstance(typed, list | tuple | np.ndarray):
        values = _numbers(typed)
        if values.size == horizon.steps:
            return values
        if values.size == 0 or horizon.steps_per_day % values.size:
            raise _wrong_length(values.size, horizon)
        return _daily(values, horizon)
    if isinstance(typed, bool) or not isinstance(typed, int | float) or not np.isfinite(typed):
        raise ValueError(f"{typed!r} is not a finite number; give {_FORMS}")
    return np.full(horizon.steps, float(typed))


def _wrong_length(size: int, horizon: Horizon) -> ValueError:
    day = f"one day's values in a number that divides its {horizon.steps_per_day} steps"
    if horizon.step_s >= DAY_S:
        day = "{daily: [...]} for the mean of one day's values"
    remedy = f"give one for each of the {horizon.steps} steps, or {day}"
    return ValueError(f"the list has {size} values; {remedy}" + f"; {_FOR_MONTHS}" * (size == 12))


def _notes_on_twelve(typed: object, horizon: Horizon) -> tuple[str, ...]:
    """How a plain list was read, if its author may have meant months."""
    is_twelve = isinstance(typed, list | tuple | np.ndarray) and len(typed) == 12
    if not is_twelve or horizon.steps * horizon.step_s <= _FEW_DAYS_S:
        return ()
    if horizon.steps != 12:
        read = "the 12 values are read as one day, 2 h each, repeated every day"
        return (f"{read}; {_FOR_MONTHS}, or {{daily: [...]}} if a day is meant",)
    if horizon.is_monthly and horizon.times[0].month == 1:
        return ()
    return (f"the 12 values are read as one a step from {horizon.labels[0]}; {_FOR_MONTHS}",)


def _numbers(typed: object) -> Floats:
    items = list(typed) if isinstance(typed, list | tuple | np.ndarray) else [typed]
    for position, item in enumerate(items, start=1):
        if isinstance(item, bool) or not isinstance(item, Real) or not np.isfinite(float(item)):
            raise ValueError(f"value {position} of the list is {item!r}; give a finite number")
    return np.array(items, dtype=np.float64)


def _daily(values: Floats, horizon: Horizon) -> Floats:
    """One day's values, repeated by the local clock. A step of whole days has their mean."""
    if values.size and horizon.step_s >= DAY_S:
        return np.full(horizon.steps, values.mean())
    if values.size == 0 or horizon.steps_per_day % values.size:
        remedy = f"give a number of them that divides a day's {horizon.steps_per_day} steps"
        raise ValueError(f"the day has {values.size} values; {remedy}")
    return values[(horizon.second_of_day * values.size // DAY_S).astype(np.int64)]


def _non_negative(series: Series, info: ValidationInfo) -> Series:
    step = int(series.values.argmin())
    if series.values[step] < 0:
        when = Context.of(info).horizon.labels[step]
        raise ValueError(f"{series.values[step]:g} at {when} is negative; give 0 or more")
    return series


NonNegativeSeries = Annotated[Series, AfterValidator(_non_negative)]
