"""The `backtest` block of a run file."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from evohydro.inputs.horizon import Duration
from evohydro.inputs.schema import Fault, Spec
from evohydro.search.settings import Span


class BacktestSpec(Spec):
    """A rolling horizon. Each span is a whole number of steps, counted on the local clock."""

    look_ahead: Span
    """Each window's length, cut at the horizon's end."""
    commit: Span
    """The part that is carried out before planning again."""
    forecast: dict[str, Any] = Field(default_factory=dict)
    """What the planner sees in place of the truth, with keys as for `--set`. A series may be
    `{persistence: 7d}`: the truth of that long before. Default: the truth."""
    known_for: Duration | None = None
    """The span at each window's start in which the truth is known, as a day-ahead price is."""
    perfect_foresight: bool = True
    """Whether to optimise the whole horizon on the truth too, for comparison."""

    def faults(self) -> Iterator[Fault]:
        if self.commit > self.look_ahead:
            yield Fault(("commit",), "is longer than look_ahead; shorten it, or look further ahead")
        for key in self.forecast:
            if not key.startswith("problem.") or key.startswith("problem.horizon"):
                remedy = "name a series, as in problem.price_per_mwh"
                yield Fault(("forecast", key), f"this cannot be forecast; {remedy}")
