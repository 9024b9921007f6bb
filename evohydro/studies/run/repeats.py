"""How the seeds of a repeated run compare."""

from collections.abc import Mapping

import moocore
import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.search.goal import Goal
from evohydro.search.population import spans
from evohydro.search.state import State


def repeats_table(
    goal: Goal, states: Mapping[int, State], stopped: Mapping[int, str], merged: State
) -> pd.DataFrame:
    rows = []
    for seed, state in sorted(states.items()):
        found, is_feasible = state.archive, bool(state.archive.violation[0] == 0)
        row = {
            "seed": seed,
            "feasible": is_feasible,
            "stopped": stopped[seed],
            "generations": state.generation,
            "evaluations": state.evaluations,
            "seconds": state.history[state.generation - 1]["seconds"],
            "solutions": len(found) * is_feasible,
        }
        for each, values in zip(goal.objectives, found.objectives.T[goal.columns], strict=True):
            row[each.name] = values.min() if each.sense == "min" else values.max()
        if goal.is_weighted:
            row["weighted_sum"] = found.costs[0, 0]
        if goal.size > 1 and is_feasible:
            row["hypervolume_pct"] = _share_pct(state.archive.costs, merged.archive.costs)
        rows.append(row)
    return pd.DataFrame(rows)


def merged_history(states: Mapping[int, State]) -> list[dict[str, float]]:
    return [
        {"seed": seed, **row}
        for seed, state in sorted(states.items())
        for row in state.history[: state.generation]
    ]


def _share_pct(costs: Floats, whole: Floats) -> float:
    """With the merged front scaled to a unit cube, and the reference point a tenth beyond it."""
    own, merged = (
        moocore.hypervolume((each - whole.min(axis=0)) / spans(whole), np.full(whole.shape[1], 1.1))
        for each in (costs, whole)
    )
    return float(100 * own / merged)
