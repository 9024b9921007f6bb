"""The face of what a search among designs found."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from evohydro.errors import InputError
from evohydro.studies.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class DesignResult(Result):
    """A `Result` whose solutions are designs. `front` also has each one's choices and economics.

    With economics, the recommended design has the best net present value, `baseline` is the
    reference's, and `tables["cash_flows"]` has a row for each year. With several periods, totals
    are weighted means, and schedules are the first period's.

    Attributes:
        assumptions: What the economics rest on, in sentences.

    Examples:
        >>> brief = {"design.most_designs": 8, "stop.generations": 1}
        >>> result = evohydro.design("household-design", overrides=brief)
        >>> result.front["capital_cost"].is_monotonic_increasing
        True
    """

    assumptions: list[str]

    @property
    def designs(self) -> pd.DataFrame:
        """A row for each design tried, with its status and, if it failed, the reason.

        Examples:
            >>> len(result.designs)
            8
        """
        return self.tables["designs"]

    def design_of(self, solution: int) -> dict[str, Any]:
        """A solution's value for each choice.

        Args:
            solution: Its number on the front, from 1.

        Examples:
            >>> result.design_of(1)["machines"] in ("none", "small", "large")
            True
        """
        return self._inner.choices_of(solution)

    def cash_flows_of(self, solution: int) -> pd.DataFrame:
        """A solution's money in each year, from year 0, and what it gains over the reference.

        Args:
            solution: Its number on the front, from 1.

        Raises:
            InputError: If the run file has no `economics`, or no design is feasible.

        Examples:
            >>> result.cash_flows_of(1)["year"].tolist() == list(range(21))  # it is built in year 0
            True
        """
        if (flows := self._inner.cash_flows_of(solution)) is None:
            raise InputError(f"{self.name}: cash flows need design.economics and a feasible design")
        return flows
