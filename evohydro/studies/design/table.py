"""The designs tried so far, as one table."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import moocore
import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.outputs.checkpoint import ERROR, OK, PointSummary
from evohydro.studies.design.economics import Appraisal
from evohydro.studies.design.periods import combined
from evohydro.studies.design.space import Design, DesignSpace
from evohydro.studies.design.spec import CAPITAL_COST, NET_PRESENT_VALUE

FULL, SCREENING = "full", "screening"
_INVALID = 1e30
"""As a violation, so that the search prefers any design that can at least be run."""


class DesignTable:
    """`frame` is by the designs' numbers, and has the best score known of each."""

    def __init__(
        self, space: DesignSpace, designs: Mapping[int, Design], rows: Mapping[int, PointSummary]
    ) -> None:
        self._space, self.reference = space, None
        records = [_record(space, number, design, rows) for number, design in designs.items()]
        columns = ["design", *space.levels, "status", "budget", *space.results]
        self.frame = frame = pd.DataFrame(records, index=list(designs))
        sound = frame[frame["status"] == OK]
        named = next((n for n, design in designs.items() if design == space.reference), None)
        if space.spec.economics and len(sound) and (named is None or named in sound.index):
            appraisal = Appraisal(space, designs, sound, named)
            frame, self.reference = frame.join(appraisal.totals()), appraisal.reference
        self.frame = frame.reindex(columns=[*columns, "violation", "message"])

    def scores(self, numbers: Sequence[int]) -> tuple[Floats, Floats]:
        """Costs and violations. A design that never pays back is out, if payback is an aim."""
        rows = self.frame.loc[list(numbers)]
        costs = np.column_stack([each.sign * rows[each.name] for each in self._space.objectives])
        is_out = (rows["status"] != OK).to_numpy() | np.isnan(costs).any(axis=1)
        violation = np.where(is_out, 1 + rows["violation"].fillna(0), 0.0)
        return np.nan_to_num(costs.astype(float)), violation

    @property
    def most_valuable(self) -> int | None:
        """By net present value, and the cheapest of equals."""
        if self.reference is None:
            return None
        sound = self.frame.dropna(subset=NET_PRESENT_VALUE)
        values = _rounded(sound[NET_PRESENT_VALUE].to_numpy())
        return int(sound.index[np.lexsort((sound[CAPITAL_COST], -values))[0]])

    def offered(self) -> list[int]:
        """The front, with the reference and the most valuable design even if they are not on it."""
        if self.reference is None or self.most_valuable is None:
            return self.front()
        feasible = [n for n in self.front() if self.frame["status"][n] == OK]
        return self._in_order(list({*feasible, self.reference, self.most_valuable}))

    def _in_order(self, numbers: list[int]) -> list[int]:
        costs, capital = _rounded(self.scores(numbers)[0]), self.frame[CAPITAL_COST][numbers]
        return [numbers[row] for row in np.lexsort(np.vstack([numbers, capital, costs.T[::-1]]))]

    def front(self) -> list[int]:
        """The feasible designs that no other dominates, in order; or else the least bad one."""
        numbers = self.frame.index.to_numpy()
        costs, violation = self.scores(numbers.tolist())
        if violation.all():
            return [int(numbers[violation.argmin()])]
        feasible = self._in_order(numbers[violation == 0].tolist())
        if costs.shape[1] == 1:
            return feasible[:1]
        is_best = moocore.is_nondominated(_rounded(self.scores(feasible)[0]), keep_weakly=False)
        return list(compress(feasible, is_best))


def _rounded(values: Floats) -> Floats:
    """Two designs that operate alike differ by the search's last digits."""
    return np.reshape([float(f"{each:.7g}") for each in values.round(9).flat], values.shape)


def _record(
    space: DesignSpace, number: int, design: Design, rows: Mapping[int, PointSummary]
) -> dict[str, Any]:
    is_full = all(run in rows for run in space.runs_of(number, True))
    own = [rows[run] for run in space.runs_of(number, is_full)]
    labels = {name: level.label for name, level in space.chosen(design).items()}
    record = {"design": number, **labels, "status": OK, "budget": FULL if is_full else SCREENING}
    record |= {CAPITAL_COST: space.capital_cost(design), "violation": 0.0, "message": ""}
    for period, row in reversed(list(zip(space.periods, own, strict=True))):
        if row.status != OK:
            where = f"in {period.name}: " * bool(space.spec.periods)
            record |= {"status": row.status, "message": where + row.message}
            record["violation"] += (
                _INVALID if row.status == ERROR else row.figures.get("violation", 1)
            )
    if record["status"] == OK:
        record = combined(space, [row.figures for row in own], space.needed) | record
    return record
