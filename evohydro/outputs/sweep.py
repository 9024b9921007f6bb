"""What a sweep found."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import pandas as pd

from evohydro.outputs import wording
from evohydro.outputs.result import Result
from evohydro.search.sweep_spec import Point, SweepSpec, cell

if TYPE_CHECKING:  # matplotlib is slow to import, so only drawing does
    from matplotlib.figure import Figure

OK, INFEASIBLE, NO_SOLUTION, ERROR, NOT_RUN = "ok", "infeasible", "no solution", "error", "not run"
GAIN = "gain_in_"


class PointSummary(NamedTuple):
    """How one point ended."""

    status: str
    figures: Mapping[str, float] = {}
    message: str = ""

    @classmethod
    def of(cls, result: Result) -> Self:
        figures = result.objectives | result.metrics
        if result._was_searched:
            figures |= {"solutions": len(result.front), "evaluations": result.evaluations}
        if result.bound and result.bound.gap is not None:
            figures |= {"bound": result.bound.value, "gap": result.bound.gap}
        if result.feasible:
            return cls(OK, figures)
        message = str([*result.conflicts, *result.violations][0])
        if any(map(math.isnan, result.objectives.values())):
            return cls(NO_SOLUTION, {}, message)
        return cls(INFEASIBLE, figures, message)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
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
    _spec: SweepSpec
    _shown: Sequence[wording.Total]
    """The quantities to draw; their values are not used."""
    seconds: float = 0.0
    folder: Path | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        """How many points have each status.

        A status is `ok`, `infeasible`, `no solution`, `error` or `not run`.

        Examples:
            >>> sweep.counts
            {'ok': 9}
        """
        return {str(status): int(n) for status, n in self.table["status"].value_counts().items()}

    @property
    def chart_names(self) -> list[str]:
        """The names that `plot` takes: one for each figure shown, and its map if there is one.

        Examples:
            >>> sweep.chart_names
            ['fuel_l', 'diesel_hours']
        """
        from evohydro.outputs.sweep_charts import sweep_charts

        return [chart.name for chart in sweep_charts(self)]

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
        from evohydro.outputs.sweep_charts import sweep_charts

        return figure_named(list(sweep_charts(self)), name)

    def _columns(self) -> Iterator[tuple[str, str, int | None]]:
        """Those for a reader: each one's name, title and decimals. Inputs stay as typed."""
        for name in map(str, self.table.loc[:, :"status"]):
            yield name, wording.key_axis(name), None
        for each in self._shown:
            for name, label in (
                (each.name, each.label),
                (GAIN + each.name, f"gain in {each.label}"),
            ):
                if name in self.table:
                    decimals = wording.decimals_for(self.table[name], each.unit)
                    yield name, wording.axis(each._replace(label=label)), decimals

    def _extremes(self) -> Iterator[tuple[str, wording.Total, str]]:
        """The highest and lowest of each figure drawn, and where it is found."""
        sound = self.table[self.table["status"] == OK]
        for figure in self._shown:
            ranked = sound.dropna(subset=figure.name).sort_values(figure.name, kind="stable")
            for end, rows in (("Highest", ranked.tail(1)), ("Lowest", ranked.head(1))):
                for row in rows.to_dict("records"):
                    keys = [wording.setting(key, row[key]) for key in self._spec.vary]
                    place = ", ".join([*[row.get("case", "")] * bool(self._spec.cases), *keys])
                    yield end, figure._replace(value=row[figure.name]), place

    def __repr__(self) -> str:
        return f"Sweep({self.name!r}, {self.counts})"


def tabulate(
    spec: SweepSpec, points: Sequence[Point], rows: Mapping[int, PointSummary], shown: Sequence[str]
) -> pd.DataFrame:
    records = []
    for point in points:
        row = rows.get(point.number, PointSummary(NOT_RUN))
        case = {"case": point.case} if spec.cases else {}
        values = {key: cell(value) for key, value in point.values.items()}
        start = {"point": point.number, **case, **values, "status": row.status}
        records.append({**start, **dict.fromkeys(shown, math.nan), **row.figures})
    table = pd.DataFrame(records)
    if spec.gain:
        sound = table[table["status"] == OK]
        base = sound[sound["case"] == spec.gain.over]
        partners = dict(zip(_places(base, spec), base.index, strict=True))
        other = sound[sound["case"] == spec.gain.of]
        matched = base.reindex([partners.get(place, -1) for place in _places(other, spec)])
        for name in shown:
            table[GAIN + name] = other[name] - matched[name].to_numpy()
    return table.assign(message=[rows.get(p.number, PointSummary(NOT_RUN)).message for p in points])


def _places(table: pd.DataFrame, spec: SweepSpec) -> list[tuple[Any, ...]]:
    return [tuple(row) for row in table[list(spec.vary)].to_numpy()]
