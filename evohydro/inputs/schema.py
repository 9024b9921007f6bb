"""The base of every part of a YAML file, and the field types they share."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from evohydro.errors import suggest
from evohydro.inputs.faults import Fault as Fault
from evohydro.inputs.faults import FaultsFoundError, faults_in


class Spec(BaseModel):
    """A frozen block of settings that refuses unknown keys. Field docstrings are its manual.

    It is a pydantic model: each annotated field is a key of the YAML file.

    Examples:
        >>> from evohydro.plugin import Spec
        >>> class Tank(Spec):
        ...     volume_m3: float
        >>> Tank(volume_m3=500)
        Tank(volume_m3=500.0)
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
    )

    def faults(self) -> Iterable[Fault]:
        """Checks that span several fields. Each message gives the value and the remedy."""
        return ()

    @model_validator(mode="wrap")
    @classmethod
    def _gather_faults(cls, typed: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Judge the known keys even when others are unknown, so all errors come at once."""
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        unknown = [key for key in typed if key not in keys] if isinstance(typed, dict) else []
        faults = [
            Fault((key,), f"unknown key '{key}'; {suggest(str(key), keys)}") for key in unknown
        ]
        if unknown:
            typed = {key: value for key, value in typed.items() if key in keys}
        try:
            spec = validate(typed)
        except ValidationError as error:
            raise FaultsFoundError(faults + faults_in(error, typed)) from None
        if faults := faults + list(spec.faults()):
            raise FaultsFoundError(faults)
        return spec


def default(value: object) -> Any:
    """A default that is read as if it had been typed in the file, as a series must be.

    Args:
        value: What the file would say, such as 0 or a list.

    Examples:
        >>> from evohydro.plugin import Series, Spec, default
        >>> class Lake(Spec):
        ...     inflow_m3s: Series = default(0)
        >>> Lake.model_fields["inflow_m3s"].is_required()
        False
    """
    return Field(default=value, validate_default=True)


def one_or_several(kind: Any) -> BeforeValidator:
    """For a list whose single item may stand without brackets."""
    return BeforeValidator(
        lambda typed: typed if typed is None or isinstance(typed, list | tuple) else [typed],
        json_schema_input_type=kind | list[kind],
    )


def repeated_names(key: str, names: Iterable[str]) -> Iterator[Fault]:
    """A fault for each item of the list `key` that reuses a name."""
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            yield Fault((key, index, "name"), f"'{name}' is used twice; give each its own name")
        seen.add(name)


def _fraction(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(f"{value:g} is not a fraction; for {value:g} % write {value / 100:g}")
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} is not a fraction; give a number from 0 to 1")
    return value


Name = Annotated[str, Field(min_length=1)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
_UP_TO_ONE = {"type": "number", "maximum": 1}
Fraction = Annotated[float, AfterValidator(_fraction), WithJsonSchema(_UP_TO_ONE | {"minimum": 0})]
Efficiency = Annotated[
    float,
    Field(gt=0),
    AfterValidator(_fraction),
    WithJsonSchema(_UP_TO_ONE | {"exclusiveMinimum": 0}),
]
