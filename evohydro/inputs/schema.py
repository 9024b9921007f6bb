"""The base of every part of a YAML file, and the field types they share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """Something wrong at `place`, the keys and list indices below the spec that found it."""

    place: Place
    message: str


class FaultsFoundError(ValueError):
    """Carries a spec's faults through pydantic."""

    def __init__(self, faults: list[Fault]) -> None:
        super().__init__("; ".join(fault.message for fault in faults))
        self.faults = faults


class Spec(BaseModel):
    """A frozen block of settings that refuses unknown keys. Field docstrings are its manual."""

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

    @model_validator(mode="after")
    def _refuse_faults(self) -> Self:
        if faults := list(self.faults()):
            raise FaultsFoundError(faults)
        return self


def default(value: object) -> Any:
    """A default that is read as if typed, such as `inflow_m3s: Series = default(0)`."""
    return Field(default=value, validate_default=True)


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
Fraction = Annotated[float, AfterValidator(_fraction)]
Efficiency = Annotated[float, Field(gt=0), AfterValidator(_fraction)]
