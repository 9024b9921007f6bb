"""A plug-in with every hook of release 0.2.0, which notes each call. It uses nothing newer.

`python tests/released_plugin.py`, with that release installed, prints data/v2/hook-calls.json.
"""

import hashlib
import json
from unittest import mock

import numpy as np
import pandas as pd

import evohydro
from evohydro import plugin

STEPS = 8
PRICES = np.array([3.0, 9, 1, 7, 8, 2, 6, 4])
RUNS = {
    "one objective": {"objectives": ["income"]},
    "by counts": {"objectives": ["income", "starts"]},
    "by limits": {"objectives": ["income", "water"]},
    "by weights": {"objectives": ["income", "peak"]},
    "three objectives": {"objectives": ["income", "starts", "water"]},
}


class Tap(plugin.Model):
    spec_type = plugin.ProblemSpec
    objectives = (
        plugin.Objective("income", "max", "", "income"),
        *(plugin.Objective(name, "min", "", name) for name in ("starts", "water", "peak")),
    )
    default_objectives = ("income",)
    genes = plugin.Genes(np.zeros(STEPS), np.ones(STEPS), np.zeros(STEPS, bool))
    counted_objective, limited_objective = "starts", "water"
    has_rough_start = polishes_fronts = True

    def __init__(self, spec):
        super().__init__(spec)
        self.calls = []

    def _note(self, hook, *arguments):
        numbers = np.hstack([np.ravel(each) for each in arguments]).astype(float).round(6) + 0.0
        self.calls.append(f"{hook} {hashlib.sha256(numbers.tobytes()).hexdigest()[:6]}")

    def evaluate(self, genomes):
        genomes[genomes < 0.3] = 0.0
        starts = (np.diff((genomes > 0) * 1, prepend=0) > 0).sum(axis=1)
        totals = [(genomes * PRICES).sum(axis=1), starts, genomes.sum(axis=1), genomes.max(axis=1)]
        return plugin.Scores(np.column_stack(totals), np.zeros((len(genomes), 1)))

    def outcome(self, genome):
        flows = genome[None].copy()
        names, totals = [each.name for each in self.objectives], self.evaluate(flows).objectives[0]
        return plugin.Outcome(
            pd.DataFrame({"tap.flow": flows[0]}), dict(zip(names, totals, strict=True))
        )

    def replay(self, table):
        return self.outcome(table.numbers("tap.flow"))

    def plain_rule(self):
        return self.outcome(self.genes.low)

    def audit(self, schedule):
        return []

    def tuning(self, objectives):
        return plugin.Tuning(population=6)

    def warm_start(self, weights, seconds_left):
        self._note("warm_start", weights, seconds_left() > 0)
        return np.vstack([super().warm_start(weights, seconds_left), PRICES / 10])

    def is_solved(self, weights):
        self._note("is_solved", weights)
        return super().is_solved(weights)

    def rough_start(self, weights):
        self._note("rough_start", weights)
        return 0.5 * (-weights[0] * PRICES > weights[1:].sum())

    def polish(self, genome, weights, generation, seconds_left):
        self._note("polish", genome, weights, generation, seconds_left() > 0)
        return genome + 0.05 if generation % 2 else None

    def polish_within(self, genome, weights, limit, visit):
        self._note("polish_within", genome, weights, limit, visit)
        return None if visit % 2 else genome * 1.1

    def improve(self, genomes, weights, seeds):
        for row in zip(genomes, weights, seeds, strict=True):
            self._note("improve", *row)
        genomes[:, 1] = genomes[:, 1] ** 0.5

    def improve_within(self, genomes, weights, limits, seeds):
        for row in zip(genomes, weights, limits, seeds, strict=True):
            self._note("improve_within", *row)
        super().improve_within(genomes, weights, limits, seeds)


def played(run):
    """The calls with their arguments, and the front that came of them."""
    problem = {"model": "cascade", "horizon": {"start": "2024-05-06", "step": "1h", "steps": STEPS}}
    with (
        mock.patch("evohydro.models.cascade.MODEL", Tap),
        mock.patch.object(Tap, "from_spec", lambda spec: models.append(Tap(spec)) or models[-1]),
    ):
        models = []
        result = evohydro.run({"problem": problem, **run}, generations=5, workers=1)
    calls = sorted(call for model in models for call in model.calls)
    return {"calls": " ".join(calls), "front": result.front.round(6).to_numpy().tolist()}


if __name__ == "__main__":
    print(
        "{", ",\n".join(f'"{n}": {json.dumps(played(r))}' for n, r in RUNS.items()), "}", sep="\n"
    )
