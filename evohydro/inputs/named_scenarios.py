"""The problem in another year or season: a name, with what differs as keys for `--set`.

Scenarios of one series, such as a price, are in scenarios.py.
"""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any

from pydantic import Field

from evohydro.inputs.schema import Fault, Name, Positive, Spec, repeated_names


class NamedScenario(Spec):
    """Each kind adds its `set`, whose keys start from the file in which it is written."""

    name: Name
    """Names it in tables and messages, as in `wet`."""


class Scenario(NamedScenario):
    """Another year or set of series, on which the same policy is played from the initial state."""

    set: Annotated[dict[str, Any], Field(min_length=1)]
    """What differs from the problem, with dotted keys as for `--set`: `horizon.start` for another
    period of the same files, `wind_mw.file`, or `sites.NAME.inflow_m3s.scale`."""
    held_out: bool = False
    """Whether the search never sees it, so that it tests the policy."""


class Period(NamedScenario):
    """One of several horizons of equal length that together stand for a year."""

    weight: Positive = 1.0
    """Its share of the year. The weights need not sum to 1."""
    set: dict[str, Any] = Field(default_factory=dict)
    """How it differs from the problem as written, with keys as for `--set`."""

    def faults(self) -> Iterator[Fault]:
        for key in self.set:
            yield from problem_key_faults(key, "set")


def repeated_scenarios(key: str, scenarios: Iterable[NamedScenario]) -> Iterator[Fault]:
    return repeated_names(key, [each.name for each in scenarios])


def problem_key_faults(key: str, *place: str | int) -> Iterator[Fault]:
    if not key.startswith("problem."):
        yield Fault((*place, key), f"'{key}' is no key of the problem; write problem.{key}")
