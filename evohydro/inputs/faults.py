"""Turns pydantic's errors into plain sentences, each tied to a place in the file."""

import reprlib
from dataclasses import dataclass
from typing import Any, cast

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from evohydro.errors import InputError

Place = tuple[str | int, ...]

_WANTED = {
    "float": "a number, with a decimal point and no unit",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "some text",
    "list": "a list, such as [1, 2]",
    "tuple": "a list, such as [1, 2]",
    "dict": "a block of keys and values",
    "model": "a block of keys and values",
}


@dataclass(frozen=True)
class Fault:
    """Something wrong in a problem file, as a spec's `faults` yields it.

    Attributes:
        place: The keys and list indices below the spec that found it. They give the line.
        message: The wrong value, and the remedy.

    Examples:
        >>> from evohydro.plugin import Fault
        >>> fault = Fault(("tanks", 0, "volume_m3"), "-5 is negative; give 0 or more")
        >>> fault.place
        ('tanks', 0, 'volume_m3')
    """

    place: Place
    message: str


class FaultsFoundError(ValueError):
    """Carries a spec's faults through pydantic."""

    def __init__(self, faults: list[Fault]) -> None:
        super().__init__("; ".join(fault.message for fault in faults))
        self.faults = faults


def faults_in(error: ValueError, typed: object, place: Place = ()) -> list[Fault]:
    """Those of any error raised while reading `typed`, which stands at `place`."""
    if isinstance(error, FaultsFoundError):
        return [Fault(place + fault.place, fault.message) for fault in error.faults]
    if isinstance(error, InputError):
        return [Fault(place, message) for message in error.messages]
    if not isinstance(error, ValidationError):
        return [Fault(place, str(error))]
    faults: list[Fault] = []
    explained: set[Place] = set()
    for details in error.errors():
        at = place + _typed_part(details["loc"], typed)
        cause = details.get("ctx", {}).get("error")
        if isinstance(cause, FaultsFoundError | InputError):
            faults += faults_in(cause, typed, at)
        elif details["type"] == "missing":
            faults.append(Fault((*at, details["loc"][-1]), "is missing; add it"))
        elif _counts_only_valid_items(details):
            continue
        elif at not in explained:  # a union complains once for each of its members
            explained.add(at)
            faults.append(Fault(at, str(cause) if cause else _explain(details)))
    return faults


def type_complaint(value: object, wanted: str) -> str:
    shown = " ".join(reprlib.repr(value).split())
    return f"{shown}, of type {type(value).__name__}, will not do; give {wanted}"


def wrong_type(argument: str, value: object, wanted: str) -> InputError:
    """For an argument of one of the API's functions."""
    return InputError(f"{argument}: {type_complaint(value, wanted)}")


def _counts_only_valid_items(details: ErrorDetails) -> bool:
    """Pydantic drops a tuple's faulty items, and then finds the tuple too short."""
    typed = details["input"]
    is_short = details["type"] == "too_short" and isinstance(typed, list | tuple)
    return is_short and len(typed) >= details["ctx"]["min_length"]


def _typed_part(location: Place, typed: Any) -> Place:
    """Drop the names of union members, which pydantic puts among the keys."""
    place = []
    for part in location:
        steps = range(len(typed)) if isinstance(typed, list) else typed
        if isinstance(typed, dict | list) and part in steps:
            typed = cast(Any, typed)[part]
            place.append(part)
    return tuple(place)


def _explain(details: ErrorDetails) -> str:
    value = "an empty value" if details["input"] is None else reprlib.repr(details["input"])
    wanted = _WANTED.get(details["type"].split("_")[0])
    remedy = f"give {wanted}" if wanted else f"it should{details['msg'].partition('should')[2]}"
    return f"{value} will not do; {remedy.replace(' after validation', '')}"
