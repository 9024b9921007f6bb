"""Turns a model's objectives into the costs that every engine minimises."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.contract import Model, Objective


@dataclass(frozen=True, eq=False)
class Goal:
    objectives: tuple[Objective, ...]
    """Those that the user chose."""
    columns: list[int]
    """Where each stands among the model's."""
    matrix: Floats
    """A row for each of the model's objectives, a column for each cost."""
    is_weighted: bool = False

    @classmethod
    def front(cls, model: Model, names: Sequence[str]) -> Self:
        """A cost for each objective named."""
        columns = [[each.name for each in model.objectives].index(name) for name in names]
        signs = np.diag([each.sign for each in model.objectives])
        return cls(tuple(model.objectives[i] for i in columns), columns, signs[:, columns])

    @classmethod
    def weighted(cls, model: Model, weights: Mapping[str, float]) -> Self:
        """One cost: the weighted sum."""
        apart = cls.front(model, list(weights))
        scaled = [weights[each.name] * each.weight_scale for each in apart.objectives]
        return cls(apart.objectives, apart.columns, apart.matrix @ np.array(scaled)[:, None], True)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.objectives)

    @property
    def cost_names(self) -> tuple[str, ...]:
        return ("weighted_sum",) if self.is_weighted else self.names

    @property
    def signs(self) -> list[float]:
        """Turn each cost back to its objective's own sign. A weighted sum stays a cost."""
        return [1.0] if self.is_weighted else [each.sign for each in self.objectives]

    @property
    def size(self) -> int:
        return int(self.matrix.shape[1])

    def costs(self, objectives: Floats) -> Floats:
        """Rounded to ten digits, so that the order of a sum cannot make one schedule dominate."""
        costs = np.round((objectives[:, :, None] * self.matrix).sum(axis=1), 9)
        mantissa, exponent = np.frexp(costs)
        return np.asarray(np.ldexp(np.round(mantissa * 2**34) / 2**34, exponent) + 0.0)
