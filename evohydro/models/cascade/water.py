"""The linear part of the cascade, which the relaxation and the linearised model share."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints, Records
from evohydro.models.cascade import envelope
from evohydro.models.cascade.reach import set_out
from evohydro.models.cascade.river import NET_ENERGY, NET_INCOME, NONE, SPILL, UNIT_STARTS, River
from evohydro.models.program import Program


class LakeVariables(NamedTuple):
    """The first three have a row for the start. Volume and level are counted from it."""

    volume: Ints
    level: Ints
    release: Ints
    spill: Ints
    plant: Ints
    """A column for each coordinate of the envelope, up to `PUMPS` at least."""


class Margins(NamedTuple):
    """By which limits are widened."""

    ramp_m3s: float
    daily_change_m: float


class Water:
    def __init__(self, program: Program, river: River, start: Records, weights: Floats) -> None:
        self.program, self.river, self.start, self.weights = program, river, start, weights
        self.steps = len(river.limits) - 1

    def connect(self, lakes: list[LakeVariables], margins: Margins) -> None:
        """Add the balances, the limits on changes, and all costs."""
        inflow = self.river.limits["inflow"][1:].T
        balances = self.program.rows(inflow.shape, low=inflow, high=inflow)
        for i, lake in enumerate(lakes):
            self._balance(i, lake, balances)
            self._limit_changes(i, lake, margins)
            self._charge(i, lake)
            self._charge_starts(i, lake)

    def _balance(self, i: int, lake: LakeVariables, balances: Ints) -> None:
        program, entry, pumped = self.program, self.river.lakes[i], lake.plant[:, envelope.PUMPED]
        parts = (1, lake.plant[:, envelope.FLOW]), (1, lake.spill), (-1, lake.release[1:])
        program.rows(self.steps, *parts, low=0, high=0)
        for term in (
            (1, lake.volume[1:]),
            (-1, lake.volume[:-1]),
            (1, lake.release[1:]),
            (-1, pumped),
        ):
            program.add(balances[i], *term)
        if (below := entry["below"]) == NONE:
            return
        program.add(balances[below], 1, pumped)
        # Water on its way counts as the lower lake's: all that was released, less what arrived.
        worth = self.weights[NET_INCOME] * self.river.lakes[below]["end_value"]
        program.charge(worth, lake.release[1:])
        for later, share in enumerate((1 - entry["late_share"], entry["late_share"])):
            arriving = lake.release[set_out(self.steps, entry["lag"] + later)]
            program.add(balances[below], -share, arriving)
            program.charge(-worth * share, arriving)

    def _limit_changes(self, i: int, lake: LakeVariables, margins: Margins) -> None:
        limits = self.river.limits[1:, i]
        for variables, since, most in (
            (lake.release, np.arange(self.steps), limits["ramp"] + margins.ramp_m3s),
            (lake.level, limits["day_start"], limits["max_level_change"] + margins.daily_change_m),
        ):
            steps = np.flatnonzero(np.isfinite(most))
            change = (1, variables[steps + 1]), (-1, variables[since[steps]])
            self.program.rows(steps.size, *change, low=-most[steps], high=most[steps])

    def _charge(self, i: int, lake: LakeVariables) -> None:
        program, river, limits = self.program, self.river, self.river.limits[1:, i]
        income, energy = self.weights[[NET_INCOME, NET_ENERGY]] * river.step_h
        program.charge(income * limits["price"] + energy, lake.plant[:, envelope.SOLD])
        program.charge(-income * limits["pumping_price"] - energy, lake.plant[:, envelope.BOUGHT])
        program.charge(self.weights[SPILL] * river.step_h * 3600 / 1e6, lake.spill)
        program.charge(self.weights[NET_INCOME] * river.lakes[i]["end_value"], lake.volume[-1])

    def _charge_starts(self, i: int, lake: LakeVariables) -> None:
        program, limits, weights = self.program, self.river.limits[1:, i], self.weights
        cost = weights[UNIT_STARTS] - weights[NET_INCOME] * self.river.lakes[i]["start_cost"]
        for kind, available, running in (
            (envelope.TURBINES, limits["turbines"], self.start[i]["units"]),
            (envelope.PUMPS, limits["pumps"], self.start[i]["pumps"]),
        ):
            if cost and (most := available.max()):
                units, before = lake.plant[:, kind], np.append(running, np.zeros(self.steps - 1))
                starts = program.variables(self.steps, 0, most, cost)
                low = before - 2 * max(most, running)
                rows = program.rows(self.steps, (1, units), (-1, starts), low=low, high=before)
                program.add(rows[1:], -1, units[:-1])
