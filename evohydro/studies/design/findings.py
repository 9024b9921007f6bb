"""What a search among designs found."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from evohydro.models.audit import Violation
from evohydro.models.charts import Chart, Diagram, Panel, Trace
from evohydro.models.contract import Objective, Outcome
from evohydro.outputs import wording
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.wording.numbers import counted, elapsed
from evohydro.studies.design.spec import CAPITAL_COST, NET_PRESENT_VALUE, PAYBACK, RATE_OF_RETURN

CASH_FLOWS = "cash_flows"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DesignFindings(ScheduleFindings):
    template = "design/report.html"

    assumptions: list[str]
    choices: Sequence[str]
    runs: Sequence[Mapping[str, ScheduleFindings]]
    """For each solution, by period."""
    outcomes: Sequence[Outcome]
    cash_flows: Sequence[pd.DataFrame]
    """For each solution; none without economics."""
    problem_builder: Callable[[int], dict[str, Any]]

    @property
    def aim(self) -> str:
        when = wording.when(self, self.runs[self.recommended - 1])
        return f"What to build for {wording.wishes(self)}. Each design was operated {when}."

    @property
    def effort(self) -> list[str]:
        table = self.tables["designs"]
        is_all = self.stopped == "all_designs" and len(table) > 1
        tried = f"{'all ' * is_all}{counted(len(table), 'design')}"
        failed = ", ".join(
            f"{count:,} {'invalid' if status == 'error' else status}"
            for status, count in table["status"].value_counts().items()
            if status != "ok"
        )
        tried += f" ({failed})" * bool(failed)
        full = int((table["budget"] == "full").sum())
        runs = f"It gave {full:,} a full run, and the others a short one. " * (full < len(table))
        return [
            f"The search (seed {self.seed}) tried {tried} in {elapsed(self.seconds)}. "
            f"{runs}designs.csv lists them all."
        ]

    @property
    def choice(self) -> str:
        return wording.choice(self)

    @property
    def failure(self) -> str:
        return "No design that was tried meets every limit. The least bad one is given."

    @property
    def remarks(self) -> list[str]:
        return [*super().remarks, *self.assumptions]

    def choices_of(self, solution: int) -> dict[str, Any]:
        self.require(solution)
        row = self.front[list(self.choices)].to_dict("records")[solution - 1]
        return {str(name): value for name, value in row.items()}

    def problem_of(self, solution: int) -> dict[str, Any]:
        return self.problem_builder(solution)

    def cash_flows_of(self, solution: int) -> pd.DataFrame | None:
        self.require(solution)
        return self.cash_flows[solution - 1].copy() if self.cash_flows else None

    @property
    def axes(self) -> tuple[Objective, ...]:
        """Those of the page's plots, which need two that vary."""
        own = self.goal.objectives
        if not self.cash_flows or (self.front[list(self.goal.names)].nunique() > 1).sum() > 1:
            return own
        money = [o for o in self.model.objectives if o.name in (CAPITAL_COST, NET_PRESENT_VALUE)]
        return tuple(dict.fromkeys([*own, *money]))

    @property
    def currency(self) -> str:
        return wording.total(self.model, CAPITAL_COST).unit

    def description_of(self, solution: int) -> str:
        """What it builds, and how soon that pays."""
        chosen, row = wording.design(self.choices_of(solution)), self.front.iloc[solution - 1]
        if not self.cash_flows:
            return f"It builds {chosen}."
        designs = self.tables["designs"]
        if designs.set_index("design")["reference"][row["design"]]:
            best = designs[~designs["reference"]][NET_PRESENT_VALUE].max()
            least = wording.amount(-best, self.currency)
            loss = f" Every other feasible design that was tried loses {least} or more."
            return f"It is {self.model.baseline}: {chosen}.{loss * bool(best < 0)}"
        years, rate_pct = row[PAYBACK], row[RATE_OF_RETURN]
        if not years <= len(self.cash_flows[0]) - 1:
            costs_more = bool(self.cash_flows[solution - 1]["gain"][0] < 0)
            return f"It builds {chosen}{', which does not pay back in its lifetime' * costs_more}."
        pays = f"pays back in {wording.number(round(years, 1))} years" * bool(years)
        returns = f"returns {wording.amount(rate_pct, '%')} a year" * (not math.isnan(rate_pct))
        merits = " and ".join(filter(None, [pays, returns]))
        return f"It builds {chosen}{f', which {merits}' * bool(merits)}."

    def _cash_flow_chart(self, solution: int) -> Chart:
        flows = self.cash_flows[solution - 1]
        axis = f"Gain ({self.currency})" if self.currency else "Gain"
        sums = [
            Trace("as paid", flows["cumulative_gain"]),
            Trace("discounted", flows["cumulative_discounted_gain"]),
            Trace("break-even", 0.0, "limit"),
        ]
        panels = [
            Panel(axis, [Trace("gain", flows["gain"], "bars")], "In each year"),
            Panel(axis, sums, "Summed"),
        ]
        title = f"Cash flows of solution {solution} against {self.model.baseline}"
        return Chart("cash-flows", title, flows["year"].to_numpy(), panels, "Year")

    def outcome_of(self, solution: int) -> Outcome:
        self.require(solution)
        return self.outcomes[solution - 1]

    def violations_in(self, outcome: Outcome, solution: int) -> list[Violation]:
        runs = self.runs[solution - 1].values()
        return [each for run in runs for each in run.violations_of(run.recommended)]

    def charts_of(self, outcome: Outcome, solution: int) -> list[Chart]:
        return [chart for own in self.charts_by_period(outcome, solution).values() for chart in own]

    def charts_by_period(self, outcome: Outcome, solution: int) -> dict[str, list[Chart]]:
        """The plant's diagram is the same in all, so only the first has it."""
        runs, charts = self.runs[solution - 1], dict[str, list[Chart]]()
        for period, run in runs.items():
            charts[period] = [
                chart
                if len(runs) == 1 or isinstance(chart, Diagram)
                else replace(
                    chart, name=f"{period}-{chart.name}", title=f"{chart.title}, in {period}"
                )
                for chart in run.model.charts(run.outcome)
                if not (charts and isinstance(chart, Diagram))
            ]
        return charts

    def overview_charts(self) -> list[Chart]:
        """How each choice, and the net present value, changes along the front."""
        if len(self.front) == 1:
            return []
        varied = (each for each in self.axes if self.front[each.name].nunique() > 1)
        first, panels = next(varied, self.axes[0]), []
        front = self.front.sort_values(first.name, kind="stable")
        for name in self.choices:
            values, title = front[name], wording.key_axis(name)
            options: list[str] = []
            if not pd.api.types.is_numeric_dtype(values):
                options = list(dict.fromkeys(map(str, values)))
                values = values.map(str).map(options.index)
            chosen = Trace("chosen", values, "points" if options else "marked line")
            panels.append(Panel("", [chosen], title, categories=options))
        x, axis = front[first.name].to_numpy(), wording.axis(first)
        charts = [Chart("choices", "The choices along the front", x, panels, axis)]
        if self.cash_flows and (name := NET_PRESENT_VALUE) not in self.goal.names:
            label = wording.axis(wording.total(self.model, name))
            panel = Panel(label, [Trace("design", front[name], "marked line")])
            charts.append(Chart("value", "Which design pays", x, [panel], axis))
        if self.cash_flows and self.cash_flows[self.recommended - 1]["gain"].any():
            charts.append(self._cash_flow_chart(self.recommended))
        return charts
