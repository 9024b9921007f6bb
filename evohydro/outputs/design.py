"""What a search among designs found."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from evohydro.errors import InputError
from evohydro.models.audit import Violation
from evohydro.models.charts import Chart, Diagram, Panel, Trace
from evohydro.models.contract import Objective, Outcome
from evohydro.outputs import wording
from evohydro.outputs.result import Result
from evohydro.search.design_spec import CAPITAL_COST, NET_PRESENT_VALUE, PAYBACK, RATE_OF_RETURN

CASH_FLOWS = "cash_flows"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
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
    _choices: Sequence[str]
    _runs: Sequence[Mapping[str, Result]]
    """For each solution, by period."""
    _outcomes: Sequence[Outcome]
    _cash_flows: Sequence[pd.DataFrame]
    """For each solution; none without economics."""
    _problem_of: Callable[[int], dict[str, Any]]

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
        self._outcome_of(solution)
        row = self.front[list(self._choices)].to_dict("records")[solution - 1]
        return {str(name): value for name, value in row.items()}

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
        self._require(solution)
        if not self._cash_flows:
            raise InputError(f"{self.name}: cash flows need design.economics and a feasible design")
        return self._cash_flows[solution - 1].copy()

    @property
    def _axes(self) -> tuple[Objective, ...]:
        """Those of the page's plots, which need two that vary."""
        own = self._goal.objectives
        if not self._cash_flows or (self.front[list(self._goal.names)].nunique() > 1).sum() > 1:
            return own
        money = [o for o in self._model.objectives if o.name in (CAPITAL_COST, NET_PRESENT_VALUE)]
        return tuple(dict.fromkeys([*own, *money]))

    @property
    def _currency(self) -> str:
        return wording.total(self._model, CAPITAL_COST).unit

    def _builds(self, solution: int) -> str:
        """What it builds, and how soon that pays."""
        chosen, row = wording.design(self.design_of(solution)), self.front.iloc[solution - 1]
        if not self._cash_flows:
            return f"It builds {chosen}."
        if self.designs.set_index("design")["reference"][row["design"]]:
            best = self.designs[~self.designs["reference"]][NET_PRESENT_VALUE].max()
            least = wording.amount(-best, self._currency)
            loss = f" Every other feasible design that was tried loses {least} or more."
            return f"It is {self._model.baseline}: {chosen}.{loss * bool(best < 0)}"
        years, rate_pct = row[PAYBACK], row[RATE_OF_RETURN]
        if not years <= len(self._cash_flows[0]) - 1:
            costs_more = bool(self._cash_flows[solution - 1]["gain"][0] < 0)
            return f"It builds {chosen}{', which does not pay back in its lifetime' * costs_more}."
        pays = f"pays back in {wording.number(round(years, 1))} years" * bool(years)
        returns = f"returns {wording.amount(rate_pct, '%')} a year" * (not math.isnan(rate_pct))
        merits = " and ".join(filter(None, [pays, returns]))
        return f"It builds {chosen}{f', which {merits}' * bool(merits)}."

    def _cash_flow_chart(self, solution: int) -> Chart:
        flows = self._cash_flows[solution - 1]
        axis = f"Gain ({self._currency})" if self._currency else "Gain"
        sums = [
            Trace("as paid", flows["cumulative_gain"]),
            Trace("discounted", flows["cumulative_discounted_gain"]),
            Trace("break-even", 0.0, "limit"),
        ]
        panels = [
            Panel(axis, [Trace("gain", flows["gain"], "bars")], "In each year"),
            Panel(axis, sums, "Summed"),
        ]
        title = f"Cash flows of solution {solution} against {self._model.baseline}"
        return Chart("cash-flows", title, flows["year"].to_numpy(), panels, "Year")

    def _outcome_of(self, solution: int) -> Outcome:
        self._require(solution)
        return self._outcomes[solution - 1]

    def _violations_in(self, outcome: Outcome, solution: int) -> list[Violation]:
        runs = self._runs[solution - 1].values()
        return [each for run in runs for each in run.violations_of(run.recommended)]

    def _periods(self, solution: int) -> Mapping[str, Result]:
        return self._runs[solution - 1]

    def _charts_of(self, outcome: Outcome, solution: int) -> list[Chart]:
        return [
            chart for own in self._charts_by_period(outcome, solution).values() for chart in own
        ]

    def _charts_by_period(self, outcome: Outcome, solution: int) -> dict[str, list[Chart]]:
        """The plant's diagram is the same in all, so only the first has it."""
        runs, charts = self._periods(solution), dict[str, list[Chart]]()
        for period, run in runs.items():
            charts[period] = [
                chart
                if len(runs) == 1 or isinstance(chart, Diagram)
                else replace(
                    chart, name=f"{period}-{chart.name}", title=f"{chart.title}, in {period}"
                )
                for chart in run._model.charts(run._outcome)
                if not (charts and isinstance(chart, Diagram))
            ]
        return charts

    def _overview_charts(self) -> list[Chart]:
        """How each choice, and the net present value, changes along the front."""
        if len(self.front) == 1:
            return []
        varied = (each for each in self._axes if self.front[each.name].nunique() > 1)
        first, panels = next(varied, self._axes[0]), []
        front = self.front.sort_values(first.name, kind="stable")
        for name in self._choices:
            values, title = front[name], wording.key_axis(name)
            options: list[str] = []
            if not pd.api.types.is_numeric_dtype(values):
                options = list(dict.fromkeys(map(str, values)))
                values = values.map(str).map(options.index)
            chosen = Trace("chosen", values, "points" if options else "marked line")
            panels.append(Panel("", [chosen], title, categories=options))
        x, axis = front[first.name].to_numpy(), wording.axis(first)
        charts = [Chart("choices", "The choices along the front", x, panels, axis)]
        if self._cash_flows and (name := NET_PRESENT_VALUE) not in self._goal.names:
            label = wording.axis(wording.total(self._model, name))
            panel = Panel(label, [Trace("design", front[name], "marked line")])
            charts.append(Chart("value", "Which design pays", x, [panel], axis))
        if self._cash_flows and self._cash_flows[self.recommended - 1]["gain"].any():
            charts.append(self._cash_flow_chart(self.recommended))
        return charts
