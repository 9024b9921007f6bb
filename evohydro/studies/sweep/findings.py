"""What a sweep found."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from evohydro.errors import InputError
from evohydro.inputs.ranges import cell
from evohydro.models.charts import Chart, Map
from evohydro.outputs import terminal, wording
from evohydro.outputs.checkpoint import NOT_RUN, OK, PointSummary
from evohydro.outputs.files import csv_bytes
from evohydro.outputs.findings import Findings, ScheduleFindings
from evohydro.outputs.payload import Payload
from evohydro.outputs.report import page_of
from evohydro.outputs.wording.labels import key_words, listed
from evohydro.outputs.wording.numbers import counted
from evohydro.outputs.workbook import with_units, workbook_of
from evohydro.studies.sweep.charts import sweep_charts
from evohydro.studies.sweep.spec import GAIN, Point, SweepSpec

_MOST_PAGE_ROWS = 5000
"""That the page's table lists, so that sorting stays quick."""

_MOST_TERMINAL_ROWS = 30
"""About a screen."""


@dataclass(frozen=True, eq=False, repr=False)
class SweepFindings(Findings):
    """`Sweep` shows it to the user."""

    name: str
    table: pd.DataFrame
    spec: SweepSpec
    shown: Sequence[wording.Total]
    """The quantities to draw; their values are not used."""
    seconds: float

    @property
    def counts(self) -> dict[str, int]:
        return {str(status): int(n) for status, n in self.table["status"].value_counts().items()}

    def columns(self) -> Iterator[tuple[str, str, int | None]]:
        """Those for a reader: each one's name, title and decimals. Inputs stay as typed."""
        for name in map(str, self.table.loc[:, :"status"]):
            yield name, wording.key_axis(name), None
        for each in self.shown:
            for name, label in (
                (each.name, each.label),
                (GAIN + each.name, f"gain in {each.label}"),
            ):
                if name in self.table:
                    decimals = wording.decimals_for(self.table[name], each.unit)
                    yield name, wording.axis(each._replace(label=label)), decimals

    def extremes(self) -> Iterator[tuple[str, wording.Total, str]]:
        """The highest and lowest of each figure drawn, and where it is found."""
        sound = self.table[self.table["status"] == OK]
        for figure in self.shown:
            ranked = sound.dropna(subset=figure.name).sort_values(figure.name, kind="stable")
            for end, rows in (("Highest", ranked.tail(1)), ("Lowest", ranked.head(1))):
                for row in rows.to_dict("records"):
                    keys = [wording.setting(key, row[key]) for key in self.spec.vary]
                    place = ", ".join([*[row.get("case", "")] * bool(self.spec.cases), *keys])
                    yield end, figure._replace(value=row[figure.name]), place

    @property
    def aim(self) -> str:
        spec = self.spec
        cases = [counted(len(spec.cases), "case")] if spec.cases else []
        varied = listed([*(key_words(key)[0] for key in spec.vary), *cases])
        treated = "simulated" if spec.simulate else "optimised"
        return f"A sweep over {varied}. Each point was {treated}."

    @property
    def tally(self) -> str:
        parts = ", ".join(f"{count:,} {status}" for status, count in self.counts.items())
        return f"{counted(len(self.table), 'point')}: {parts}."

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "points": self.counts,
            "varied": list(self.spec.vary),
            "simulated": self.spec.simulate,
            "seconds": round(self.seconds, 3),
            "notes": self.notes,
        }

    def files(self) -> dict[str, bytes]:
        return {"sweep.csv": csv_bytes(self.table)}

    def workbook(self) -> bytes:
        rows: list[tuple[str, object, str]] = [("problem", self.name, "")]
        rows += [(status, count, "points") for status, count in self.counts.items()]
        rows += [(f"{end} {each.name}", each.value, each.unit) for end, each, _ in self.extremes()]
        return workbook_of(rows, {"sweep": with_units(self.table, self.shown)})

    def page(self, summary: Mapping[str, Any]) -> bytes:
        payload, table = Payload(), self.table.head(_MOST_PAGE_ROWS)
        shown = [*self.columns(), *[("message", "Message", None)] * bool(table["message"].any())]
        columns = [[title, payload.column(table[name]), places] for name, title, places in shown]
        charts = [payload.chart(chart) for chart in self.charts()]
        payload.add({"points": columns, "figures": {"charts": charts}})
        return page_of(
            "sweep/report.html", payload, sweep=self, summary=summary, rows_shown=len(table)
        )

    def charts(self) -> Iterator[Chart | Map]:
        return sweep_charts(self.table, self.spec, self.shown)

    def show(self) -> None:
        console, table = terminal.console(), self.table
        console.print(self.name, style="bold")
        if len(table) <= _MOST_TERMINAL_ROWS:
            names, titles, decimals = zip(*self.columns(), strict=True)
            console.print(terminal.frame_table(table[list(names)], titles, decimals))
        terminal.say(console, (note for note in self.notes if not wording.is_assumption(note)))
        terminal.show_assumptions(console, self.notes)
        failed = table[(table["status"] != OK) & (table["message"] != "")]
        firsts = failed.drop_duplicates("status").to_dict("records")
        lines = [f"  point {it['point']}, {it['status']}: {it['message']}" for it in firsts]
        written = f"Written to {self.folder}; see sweep.csv and report.html."
        terminal.say(console, [self.tally, *lines, written])

    def one_run(self, flag: str = "") -> ScheduleFindings:
        if flag:
            remedy = f"name one of its points, such as {Path(self.folder or '', 'points', '1')}"
            raise InputError(f"{flag} {self.folder}: this is a sweep; {remedy}")
        raise InputError(f"{self.folder} holds a sweep; name one of its runs, under points/")

    @property
    def is_usable(self) -> bool:
        return OK in self.counts

    @property
    def is_cut_short(self) -> bool:
        return NOT_RUN in self.counts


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
