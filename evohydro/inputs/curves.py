"""Curves given as points, typed in place or read from a file."""

from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from evohydro.arrays import Floats
from evohydro.inputs.context import Context
from evohydro.inputs.resolved import Resolved
from evohydro.inputs.tables import TableFile
from evohydro.inputs.units import unit_of_key


class CurveFile(TableFile):
    columns: tuple[str | int, str | int] = (1, 2)
    """The columns of x and y, by name or by number from 1."""


class _FromFile(NamedTuple):
    settings: dict[str, Any]
    x_unit: str
    y_unit: str


def _against(x_unit: str, y_unit: str = "") -> BeforeValidator:
    """Says which units a file's columns are converted to. That of y defaults to the key's."""
    return BeforeValidator(
        lambda typed: _FromFile(typed, x_unit, y_unit) if isinstance(typed, dict) else typed
    )


@dataclass(frozen=True, eq=False)
class Curve(Resolved):
    """Points `[[x, y], ...]`, a number for a constant, or `{file, columns}`.

    It is linear between points and holds its end values beyond them.

    Attributes:
        x: The first value of each point, rising.
        y: The second.

    Examples:
        >>> from evohydro.plugin import Curve, Spec
        >>> class Turbine(Spec):
        ...     efficiency: Curve
        >>> curve = Turbine(efficiency=[[5, 0.8], [10, 0.92]]).efficiency
        >>> curve.x.tolist(), curve.y.tolist()
        ([5.0, 10.0], [0.8, 0.92])
    """

    forms = float | list[tuple[float, float]] | CurveFile

    x: Floats
    y: Floats

    @classmethod
    def resolve(cls, typed: object, info: ValidationInfo) -> Self:
        if isinstance(typed, dict):
            typed = _FromFile(typed, "", "")
        if isinstance(typed, _FromFile):
            source = CurveFile.model_validate(typed.settings)
            table = Context.of(info).table(source)
            x = table.numbers(source.columns[0], typed.x_unit)
            y = table.numbers(source.columns[1], typed.y_unit or unit_of_key(info.field_name or ""))
        else:
            x, y = _points([[0.0, typed]] if isinstance(typed, Real) else typed).T
        if (np.diff(x) < 0).all():
            x, y = x[::-1], y[::-1]
        _require_rising(x, "first")
        return cls(np.ascontiguousarray(x), np.ascontiguousarray(y))


def continued(xs: Floats, ys: Floats, x: ArrayLike) -> Floats:
    """The line through the points at x, continued beyond its ends."""
    x = np.asarray(x, dtype=np.float64)
    first = np.clip(np.searchsorted(xs, x) - 1, 0, xs.size - 2)
    return np.asarray(ys[first] + (np.diff(ys) / np.diff(xs))[first] * (x - xs[first]))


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


LevelVolume = Annotated[Curve, _against("m", "hm3"), AfterValidator(_rising)]
CurveOfMetres = Annotated[Curve, _against("m"), AfterValidator(_non_negative)]
"""A quantity that is never negative, against a head or a level."""
CurveOfFlow = Annotated[Curve, _against("m3/s"), AfterValidator(_non_negative)]
"""A quantity that is never negative, against a flow."""
CurveOfVolume = Annotated[Curve, _against("hm3")]
