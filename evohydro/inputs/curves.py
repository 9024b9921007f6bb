"""Curves given as points, typed in place or read from a file."""

from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, GetCoreSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from evohydro.arrays import Floats
from evohydro.inputs.context import Context
from evohydro.inputs.tables import TableFile


class CurveFile(TableFile):
    columns: tuple[str | int, str | int] = (1, 2)
    """The columns of x and y, by name or by number from 1."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Points `[[x, y], ...]`, a number for a constant, or `{file, columns}`.

    It is linear between points and holds its end values beyond them.
    """

    x: Floats
    y: Floats

    @classmethod
    def __get_pydantic_core_schema__(cls, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(cls._resolve)

    @classmethod
    def _resolve(cls, typed: object, info: ValidationInfo) -> Self:
        if isinstance(typed, dict):
            source = CurveFile.model_validate(typed)
            table = Context.of(info).table(source)
            x, y = (table.numbers(column) for column in source.columns)
        else:
            x, y = _points([[0.0, typed]] if isinstance(typed, Real) else typed).T
        if (np.diff(x) < 0).all():
            x, y = x[::-1], y[::-1]
        _require_rising(x, "first")
        return cls(np.ascontiguousarray(x), np.ascontiguousarray(y))


def _points(typed: object) -> Floats:
    if not isinstance(typed, list | tuple) or not typed:
        raise ValueError(f"{typed!r} is not a curve; give points such as [[0, 0], [10, 2.5]]")
    for point in typed:
        is_pair = isinstance(point, list | tuple) and len(point) == 2
        if not is_pair or not all(isinstance(v, Real) and np.isfinite(float(v)) for v in point):
            raise ValueError(f"{point!r} is not a point; give two finite numbers, as [10, 2.5]")
    return np.array(typed, dtype=np.float64)


def _require_rising(values: Floats, which: str) -> None:
    if (falls := np.flatnonzero(np.diff(values) <= 0)).size:
        before, after = values[falls[0] : falls[0] + 2]
        raise ValueError(
            f"{after:g} follows {before:g}, but each point's {which} number must be above the "
            "one before; correct or reorder the points"
        )


def _rising(curve: Curve) -> Curve:
    if curve.x.size < 2:
        raise ValueError("one point is too few; give the lowest and the highest at least")
    _require_rising(curve.y, "second")
    return curve


def _non_negative(curve: Curve) -> Curve:
    if curve.y.min() < 0:
        raise ValueError(f"{curve.y.min():g} is negative; give 0 or more")
    return curve


RisingCurve = Annotated[Curve, AfterValidator(_rising)]
NonNegativeCurve = Annotated[Curve, AfterValidator(_non_negative)]
