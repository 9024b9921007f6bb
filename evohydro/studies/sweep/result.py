"""The face of what a sweep found."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from evohydro.studies.face import Face
from evohydro.studies.sweep.findings import SweepFindings

if TYPE_CHECKING:  # matplotlib is slow to import, so only drawing does
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Face[SweepFindings]):
    """What a sweep found at each point of its grid.

    Attributes:
        name: The problem's title.
        table: A row for each point, with `point`, `case` if there are cases, the varied keys,
            `status`, the objectives and metrics, and a `message` that says why a point failed.
        seconds: How long the sweep took.
        folder: Where it was written, if anywhere.
        notes: What was assumed about data files, and what went amiss on resuming, such as a
            damaged checkpoint.

    Examples:
        >>> sweep = evohydro.sweep("household-levels", generations=2)
        >>> fuel_l = sweep.table.set_index("problem.storage.initial_fraction")["fuel_l"]
        >>> print(fuel_l[1.0] < fuel_l[0.0])  # a full store saves fuel
        True
    """

    name: str
    table: pd.DataFrame
    seconds: float
    folder: Path | None
    notes: list[str]

    @property
    def counts(self) -> dict[str, int]:
        """How many points have each status.

        A status is `ok`, `infeasible`, `no solution`, `error` or `not run`.

        Examples:
            >>> sweep.counts
            {'ok': 9}
        """
        return self._inner.counts

    @property
    def chart_names(self) -> list[str]:
        """The names that `plot` takes: one for each figure shown, and its map if there is one.

        Examples:
            >>> sweep.chart_names
            ['fuel_l', 'diesel_hours']
        """
        return [chart.name for chart in self._inner.charts()]

    def plot(self, name: str | None = None) -> "Figure":
        """Draw one of the report's charts. A notebook shows it; `savefig` writes it to a file.

        Args:
            name: One of `chart_names`, by default the first.

        Returns:
            A matplotlib figure. It does not belong to pyplot, so it needs no closing.

        Raises:
            InputError: If no chart has that name. The message lists those that exist.

        Examples:
            >>> sweep.plot().savefig("sweep.png")
        """
        from evohydro.outputs.figures import figure_named

        return figure_named(list(self._inner.charts()), name)

    def __repr__(self) -> str:
        return f"Sweep({self.name!r}, {self.counts})"
