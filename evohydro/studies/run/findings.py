"""What a search found, and how to tell of it."""

from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from evohydro.models.contract import ProblemSpec
from evohydro.outputs import wording
from evohydro.outputs.findings import ScheduleFindings
from evohydro.outputs.solutions import (
    baseline_of,
    bottom_line_of,
    objectives_in,
    recommendation,
    with_metrics,
)
from evohydro.outputs.wording.labels import total
from evohydro.outputs.wording.numbers import counted, decimals_for, elapsed, fixed, pretty
from evohydro.search.bounds import gap
from evohydro.search.goal import Goal
from evohydro.search.loop import INTERRUPTED, Search

_STOPPED = {
    "generations": "it reached its number of generations",
    "time": "its time ran out",
    "stall": "it no longer gained",
    "gap": "it came close enough to the bound",
    "impossible": "no schedule can meet every limit",
    "interrupted": "it was interrupted",
}


class RunFindings(ScheduleFindings):
    @classmethod
    def of_search(cls, spec: ProblemSpec, search: Search, stopped: str) -> Self:
        """From its best solutions."""
        search = search.tidied()
        model, goal, state = search.model, search.goal, search.state
        found = state.archive[np.lexsort(state.archive.costs.T[::-1])]
        front = pd.DataFrame(found.objectives[:, goal.columns] + 0.0, columns=goal.names)
        front.insert(0, "solution", np.arange(1, len(found) + 1))
        table, chosen, rule = None, 0, search.run.recommend
        if len(front) > 1:
            table = with_metrics(front, (model.outcome(each.copy()) for each in found.genomes))
            chosen = int(
                recommendation(table, model, goal, rule, baseline_of(model, goal)[1]).order[0]
            )
        outcome = model.outcome(found.genomes[chosen].copy())
        scored = objectives_in(front, goal, chosen + 1)
        return replace(
            cls.of_outcome(spec, model, goal, outcome, is_baseline=False, scored=scored),
            front=front,
            recommended=chosen + 1,
            marked={
                name: 1 + int(Goal.weighted(model, weights).costs(found.objectives).argmin())
                for name, weights in model.weightings.items()
                if goal.size > 1 and {key for key in weights if weights[key]} <= set(goal.names)
            },
            conflicts=state.conflicts,
            bounds=search.bounds,
            history=_history(search),
            stopped=stopped,
            algorithm=search.run.algorithm.name,
            seed=search.run.seed,
            evaluations=state.evaluations,
            seconds=state.seconds,
            genomes=found.genomes,
            seeks_bound=search.run.bound,
            known_solutions=table,
            recommend=rule,
        )

    @property
    def aim(self) -> str:
        weighted = "a weighted sum of " * self.goal.is_weighted
        return f"Optimised for {weighted}{wording.wishes(self)}, {wording.when(self)}."

    @property
    def effort(self) -> list[str]:
        seeds = f"seed {self.seed}" if self.repeats.empty else f"{len(self.repeats)} seeds"
        return [
            f"The search ({self.algorithm}, {seeds}) scored {counted(self.evaluations, 'schedule')}"
            f" in {elapsed(self.seconds)}, and stopped because {_STOPPED[self.stopped]}.",
            *_spread(self),
        ]

    @property
    def choice(self) -> str:
        return wording.choice(self)

    @property
    def gaps(self) -> str:
        return wording.gaps(self)

    @property
    def no_baseline(self) -> str:
        return wording.no_baseline(self)

    @property
    def failure(self) -> str:
        if self.conflicts:
            return "No schedule can meet every limit. The least bad one found is given."
        return "No schedule that meets every limit was found. The least bad one is given."

    @property
    def figures(self) -> dict[str, float]:
        return super().figures | {"solutions": len(self.front), "evaluations": self.evaluations}

    @property
    def is_cut_short(self) -> bool:
        return self.stopped == INTERRUPTED

    def rechecked(self) -> Self:
        """With any totals that the folder's release lacked, too."""
        assert self.genomes is not None
        played = self.model.stored_outcome(self.genomes[self.recommended - 1].copy())
        known, totals = self.objectives | self.metrics, {**played.objectives, **played.metrics}
        added = {name: float(value) for name, value in totals.items() if name not in known}
        outcome = replace(self.outcome, metrics={**self.outcome.metrics, **added})
        found = replace(self, metrics=self.metrics | added, outcome=outcome)
        if self.baseline and np.isnan(self.plain_bottom_line):
            plain = bottom_line_of(self.model, self.model.plain_rule())
            found = replace(found, plain_bottom_line=plain)
        return super(RunFindings, found).rechecked()


def _history(search: Search) -> pd.DataFrame:
    history, goal = pd.DataFrame(search.state.history), search.goal
    for name, sign in zip(goal.cost_names, goal.signs, strict=True):
        earlier = history.pop(f"{name}.bound") if f"{name}.bound" in history else None
        if bound := search.bounds.get(name):
            prefix = f"{name}." if goal.size > 1 else ""
            bests = (sign * history[name]).where(history["violation"] == 0, np.inf)
            history[f"{prefix}bound"] = (
                bound.value if earlier is None else earlier.fillna(bound.value)
            )
            gaps = map(gap, bests, sign * history[f"{prefix}bound"])
            history[f"{prefix}gap"] = np.array(list(gaps), float)
    return history


def _spread(result: RunFindings) -> list[str]:
    """How the seeds of a repeated run differ."""
    if result.repeats.empty:
        return []
    sound = result.repeats[result.repeats["feasible"]]
    sentences = [f"{len(sound)} of {len(result.repeats)} seeds found a feasible schedule."]
    for name in [*result.goal.cost_names, "hypervolume_pct"] if len(sound) else ():
        if name not in sound:
            continue
        _, _, unit, label = total(result.model, name)
        label = "share of the merged hypervolume" if name == "hypervolume_pct" else f"best {label}"
        values = sound[name].quantile([0, 0.5, 1])
        low, middle, high = (fixed(value, decimals_for(values, unit)) for value in values)
        most = f"{high} {pretty(unit)}".rstrip()
        if low == high:
            sentences.append(f"Their {label} is the same in all: {most}.")
        else:
            sentences.append(f"Their {label} runs from {low} to {most}, with a median of {middle}.")
    return sentences
