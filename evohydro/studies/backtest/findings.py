"""What a backtest realised, in words and pictures drawn from its tables."""

import numpy as np
import pandas as pd

from evohydro.models.charts import Chart, Panel, Trace
from evohydro.outputs import wording
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.wording.labels import total
from evohydro.outputs.wording.numbers import counted, number


class BacktestFindings(ScheduleFindings):
    template = "backtest/report.html"

    @property
    def aim(self) -> str:
        return f"A backtest {wording.when(self)}."

    @property
    def no_baseline(self) -> str:
        return wording.no_baseline(self)

    @property
    def effort(self) -> list[str]:
        metrics, (name, value) = self.metrics, next(iter(self.objectives.items()))
        in_turn = ", one after another" * (metrics["windows"] > 1)
        sentence = f"The schedule was planned in {counted(metrics['windows'], 'window')}{in_turn}."
        if (best := metrics.get(f"perfect_foresight_{name}", 0)) > 0 and value >= 0:
            label = total(self.model, name).label
            sentence += (
                f" Its {label} is {100 * value / best:.1f} % of that with perfect foresight."
            )
        if count := metrics["infeasible_windows"]:
            sentence += f" In {number(count)}, no plan that met every limit was found."
        if count := metrics["corrected_windows"]:
            sentence += f" In {number(count)}, the plan had to be corrected as it was carried out."
        return [sentence]

    def troubled_windows(self) -> list[str]:
        """A line for each window that was infeasible or corrected."""
        lines = []
        for row in self.tables["windows"].to_dict("records"):
            if not row["feasible"]:
                lines.append(f"The plan from {row['start']} broke a limit: {row['plan_breaks']}.")
            if row["corrected_steps"]:
                lines.append(
                    f"The plan from {row['start']} was corrected for {row['corrected_for']}."
                )
        return lines

    def overview_charts(self) -> list[Chart]:
        objective = self.goal.objectives[0]
        periods, months = self.tables["periods"], self.tables["months"]
        labels = {
            str(column): str(column).removesuffix(f"_{objective.name}").replace("_", " ")
            for column in periods.columns[1:]
        }
        axis, title = wording.axis(objective), wording.capitalised(objective.label)
        so_far = [
            Trace(label, np.append(0, periods[name].cumsum())) for name, label in labels.items()
        ]
        bars = [Trace(label, months[column], "bars") for column, label in labels.items()]
        horizon = self.model.horizon
        first_steps = pd.Index(horizon.labels).get_indexer(pd.Index(periods["start"]))
        edges = horizon.edges[np.append(first_steps, horizon.steps)]
        return [
            Chart("so-far", f"{title} so far", edges, [Panel(axis, so_far)]),
            Chart("months", f"{title} by month", months["month"].tolist(), [Panel(axis, bars)]),
        ]
