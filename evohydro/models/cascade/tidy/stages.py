"""The ways to tidy a schedule, in their order, and the test that each proposal must pass."""

from collections.abc import Iterator

import numpy as np

from evohydro.arrays import Flags, Floats
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.milp import effort
from evohydro.models.cascade.milp.model import all_steps
from evohydro.models.cascade.river.arrays import NET_INCOME, River, all_volume_limits
from evohydro.models.cascade.tidy.program import (
    SIGNS,
    TRIFLE_M3S,
    TidyProgram,
    follows_levels,
    runs_for_nothing,
    untidiness,
)
from evohydro.models.cascade.tidy.reorder import DECISIONS, reorder, spells
from evohydro.models.contract import is_as_good
from evohydro.models.deadline import seconds_to_deadline

_TRIFLE = 1e-4
"""A smaller fall in untidiness is rounding."""
_MOST_FREED = 1000
"""Outlet-steps. To choose more anew for the sake of spill would take as long as the search."""


def tidied(simulator: Simulator, genome: Floats, weights: Floats) -> Iterator[Floats]:
    """Ever tidier genomes, none worse in income or in an objective that has a weight."""
    tidier = _Tidier(simulator, genome, (weights != 0) | (np.arange(weights.size) == NET_INCOME))
    for stage in (tidier.shut_gates, tidier.hold_back, tidier.smooth):
        before = tidier.genome
        stage()
        if tidier.genome is not before:
            yield tidier.genome


class _Tidier:
    """Between calls, the simulator's plan is that of `genome`."""

    def __init__(self, simulator: Simulator, genome: Floats, held: Flags) -> None:
        self.genome, self._held = genome, held
        self._simulator, self._river, self._plan = simulator, simulator.river, simulator.plan
        self._score = simulator.read(genome)
        self._untidiness = untidiness(self._river, self._plan)

    def shut_gates(self) -> None:
        """In each lake that has room at its end; and stop units that run for nothing.

        It needs no solver, and so no time.
        """
        river, lake_cells, cells = self._river, self._plan.lakes[1:], self._plan.units[1:]
        least = river.limits["min_spill"][1:]
        for i in np.flatnonzero(river.lakes["has_storage"] & _may_end_full(river)):
            if (lake_cells["spill"][:, i] > least[:, i]).any():
                lake_cells["spill"][:, i] = least[:, i]
                self._keep_if_tidier()
        for g in np.flatnonzero(runs_for_nothing(river, self._plan).any(axis=0)):
            stops = runs_for_nothing(river, self._plan)[:, g]
            for key in DECISIONS:
                cells[key][stops, g] = 0
            self._keep_if_tidier()

    def hold_back(self) -> None:
        """With the units as they are, but for those that run for nothing."""
        if self._spills() or runs_for_nothing(self._river, self._plan).any():
            self._solve(None)

    def smooth(self) -> None:
        """Even out the flows, then gather what must start and stop, and even out what is left."""
        is_small = self._river.availability.size <= effort.MOST_OUTLET_STEPS
        # Where water is still spilled, the same income may need less of it at quite other steps.
        frees_all = self._river.availability.size <= _MOST_FREED and self._spills()
        everywhere = all_steps(self._river) & ~follows_levels(self._river) & frees_all
        for free in (everywhere, self._uneven()):
            if is_small and free.any() and self._solve(free):
                break
        for i in range(self._river.lakes.size):
            if self._uneven()[:, self._river.outlets["lake"] == i].any() and self._has_time():
                self._reorder_from(i)
                self._keep_if_tidier()
        if is_small and (free := self._uneven()).any():
            self._solve(np.zeros_like(free))

    def _spills(self) -> bool:
        """Whether a lake that could store it spills more than its least."""
        spare = self._plan.lakes["spill"][1:] - self._river.limits["min_spill"][1:]
        return bool((spare[:, self._river.lakes["has_storage"] > 0] > TRIFLE_M3S).any())

    def _has_time(self) -> bool:
        """An infeasible schedule is worth none."""
        return self._score.violation == 0 and seconds_to_deadline() > 0

    def _uneven(self) -> Flags:
        """By step and outlet: spells of one price with a change of flow, or flow for nothing."""
        river, cells = self._river, self._plan.units[1:]
        spell, may_choose = spells(river), ~follows_levels(river)
        jumps = np.abs(np.diff(cells["flow"] - cells["pump_flow"], axis=0)) > TRIFLE_M3S
        jumps |= np.diff(cells["units"], axis=0) != 0
        steps = np.isin(spell, spell[1:][(np.diff(spell) == 0) & (jumps & may_choose).any(axis=1)])
        return np.asarray((steps[:, None] | runs_for_nothing(river, self._plan)) & may_choose)

    def _reorder_from(self, first: int) -> None:
        """The lakes further down then get their water at other times, and so follow."""
        is_fixed = np.bincount(self._river.outlets["lake"], follows_levels(self._river))
        for i in first + np.flatnonzero(is_fixed[first:] == 0):
            reorder(self._river, self._plan, int(i))
            self._simulator.simulate()

    def _solve(self, free: Flags | None) -> bool:
        """False if the solver's proposal was refused.

        More head is as a rule no loss, but it may break a limit. Then the heads are held.
        """
        for holds_heads in (False, True)[: 1 + follows_levels(self._river).any()]:
            if not self._has_time():
                return True
            costs = np.where(self._held, SIGNS * self._score.objectives, np.inf)
            least = TidyProgram(self._river, self._plan, costs, free, holds_heads).propose()
            if least > self._untidiness - _TRIFLE:
                self._simulator.read(self.genome)
                return True
            if self._keep_if_tidier():
                return True
        return False

    def _keep_if_tidier(self) -> bool:
        """The proposal is in the simulator's plan."""
        genome = self._simulator.genome()
        score = self._simulator.repair(genome)
        found = untidiness(self._river, self._plan)
        costs = ((SIGNS * each.objectives)[self._held] for each in (score, self._score))
        is_tidier = found < self._untidiness - _TRIFLE
        if is_tidier and score.violation <= self._score.violation and is_as_good(*costs):
            self.genome, self._score, self._untidiness = genome, score, found
            return True
        self._simulator.read(self.genome)
        return False


def _may_end_full(river: River) -> Flags:
    """By lake."""
    return np.asarray(all_volume_limits(river.limits[-1])[1] >= river.limits["max_volume"][-1])
