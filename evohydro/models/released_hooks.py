"""The methods by which releases 0.1.0 and 0.2.0 improved a genome, before there were improvers.

They work both ways. Called on any model, they run its improvers. Overridden by a plug-in, they
become its improvers. A new model needs none of this.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.deadline import allowance, countdown
from evohydro.models.improvers import Improver, Improvers, Role, Subproblem


class _HasRole:
    """A flag that a plug-in may set, and that otherwise follows from the model's improvers."""

    def __init__(self, role: Role) -> None:
        self._role = role

    def __get__(self, model: "ReleasedHooks | None", _: object) -> bool:
        return model is not None and self._role in Improvers(model.improvers())


class ReleasedHooks:
    genes: Any
    improvers: Callable[[], Sequence[Improver]]
    limited_objective: str | None

    has_rough_start = _HasRole(Role.ROUGH_START)
    polishes_fronts = _HasRole(Role.POLISH_FRONT)

    def warm_start(self, weights: Floats, seconds_left: Callable[[], float]) -> Floats:
        with allowance(seconds_left):
            found = _solved(self, Role.WARM_START, self.genes.low, Subproblem(weights))
        return np.empty((0, self.genes.low.size)) if found is None else found

    def rough_start(self, weights: Floats) -> Floats | None:
        return _solved(self, Role.ROUGH_START, self.genes.low, Subproblem(weights))

    def is_solved(self, weights: Floats) -> bool:
        return Improvers(self.improvers()).has_proved(weights)

    def polish(
        self, genome: Floats, weights: Floats, generation: int, seconds_left: Callable[[], float]
    ) -> Floats | None:
        with allowance(seconds_left):
            return _solved(self, Role.POLISH, genome, Subproblem(weights, turn=generation))

    def polish_within(
        self, genome: Floats, weights: Floats, limit: float, visit: int
    ) -> Floats | None:
        return _solved(self, Role.POLISH_FRONT, genome, Subproblem(weights, limit, turn=visit))

    def improve(self, genomes: Floats, weights: Floats, seeds: Ints) -> None:
        Improvers(self.improvers()).search_locally(genomes, weights, None, seeds)

    def improve_within(self, genomes: Floats, weights: Floats, limits: Floats, seeds: Ints) -> None:
        if Role.LOCAL_SEARCH in (listed := Improvers(self.improvers())):
            listed.search_locally(genomes, weights, limits, seeds)
        else:
            self.improve(genomes, weights, seeds)


def _solved(model: ReleasedHooks, role: Role, genome: Floats, problem: Subproblem) -> Floats | None:
    return Improvers(model.improvers()).solve(role, np.array(genome, np.float64), problem)


def improvers_of(model: ReleasedHooks) -> Improvers:
    """Those that it lists, and in their place any hooks that it overrides."""
    hooks = list(_overridden(model))
    listed = [*hooks, *(i for i in model.improvers() if all(i.role is not h.role for h in hooks))]
    is_hooked = _overrides(model, "improve") or _overrides(model, "improve_within")
    return _WithLocalSearchHooks(listed, model) if is_hooked else Improvers(listed)


def _overridden(model: ReleasedHooks) -> Iterator[Improver]:
    if _overrides(model, "warm_start") or _overrides(model, "is_solved"):
        yield Improver(
            Role.WARM_START, lambda _, p: model.warm_start(p.weights, countdown()), model.is_solved
        )
    if model.has_rough_start:
        yield Improver(Role.ROUGH_START, lambda _, p: model.rough_start(p.weights))
    if _overrides(model, "polish"):
        yield Improver(Role.POLISH, lambda g, p: model.polish(g, p.weights, p.turn, countdown()))
    if model.polishes_fronts or model.limited_objective:
        yield Improver(
            Role.POLISH_FRONT, lambda g, p: model.polish_within(g, p.weights, p.limit or 0, p.turn)
        )


def _overrides(model: ReleasedHooks, hook: str) -> bool:
    return getattr(getattr(model, hook), "__func__", None) is not getattr(ReleasedHooks, hook)


class _WithLocalSearchHooks(Improvers):
    """These take a whole batch, which a plug-in may well work on as one array."""

    def __init__(self, listed: Sequence[Improver], model: ReleasedHooks) -> None:
        super().__init__(listed)
        self._model = model

    def search_locally(
        self, genomes: Floats, weights: Floats, limits: Floats | None, seeds: Ints
    ) -> None:
        if limits is None:
            self._model.improve(genomes, weights, seeds)
        else:
            self._model.improve_within(genomes, weights, limits, seeds)
