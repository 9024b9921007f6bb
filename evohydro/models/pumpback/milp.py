"""The MILP of Wamalwa, Sichilalu and Xia, relaxed to let the turbine have any head within reach.

At a fixed head it is exact. It supplies the bound, the warm start and proofs of infeasibility.
Minimum run times are the inequalities of Rajan and Takriti (2005, IBM report RC23628).
"""

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.program import BRIEF, Program, Solution
from evohydro.models.pumpback.arrays import PumpbackArrays
from evohydro.models.pumpback.repair import all_weights
from evohydro.physics.curves import points

_MARGIN_M3 = 1e-2
"""Widens the limits on volumes, so that rounding cuts off no feasible schedule."""
_MOST_SWITCHES = 1500
"""Beyond this, switches may be fractions, since even a first whole solution takes minutes."""
_NODE_WORK = 20_000
"""The most branch-and-bound nodes, times the switches."""
_MOST_MIN_RUN_STEPS = 200
"""A longer minimum run time is cut to this, which keeps the rows short and is a relaxation too."""


class PumpbackMilp(Program):
    """Its volumes are in m3/s times steps. `on` holds the switches, by pump and step."""

    def __init__(self, plant: PumpbackArrays, weights: Floats) -> None:
        super().__init__()
        self._plant, self._steps = plant, plant.steps.size
        self._is_whole = plant.pumps.size * self._steps <= _MOST_SWITCHES
        grid, starts, restored, hydrokinetic, money = all_weights(weights)
        run, min_run = plant.pumps["run"][:, None], plant.pumps["min_run"][:, None]
        is_held = (run > 0) & (run + np.arange(self._steps) < min_run)
        self.on = self.variables(is_held.shape, is_held, 1, whole=self._is_whole)
        self.charge(restored * plant.pumps["lift_m3"][-1], self.on[-1])
        self._add_starts(starts)
        self._add_tanks()
        step_h, per_bought_mwh = plant.step_s / 3600, grid - money * plant.steps["price"]
        stored = self._add_dam(self._add_power(per_bought_mwh * step_h, hydrokinetic * step_h))
        if money:
            self.charge(money * plant.pumps["tank_money"][:, None], self.on)
            self.charge(money * plant.money_per_m3 * plant.step_s, stored[-1])
            self.variables(1, 1, 1, money * plant.load_money)

    def solved(self) -> Solution:
        nodes = max(_NODE_WORK // self.on.size, 1)
        return self.solve(None, **BRIEF | {"mip_max_nodes": nodes, "mip_rel_gap": 1e-6})

    def _add_starts(self, cost: float) -> None:
        starts = self.variables(self.on.shape, 0, 1, cost)
        was_on = np.outer(self._plant.pumps["run"] > 0, np.arange(self._steps) == 0)
        rises = self.rows(self.on.shape, (1, starts), (-1, self.on), low=-1.0 * was_on)
        self.add(rises[:, 1:], 1, self.on[:, :-1])
        for on, started, run in zip(self.on, starts, self._plant.pumps["min_run"], strict=True):
            if run > 1:
                rows = self.rows(self._steps, (1, on), low=0)
                for since in range(min(run, self._steps, _MOST_MIN_RUN_STEPS)):
                    self.add(rows[since:], -1, started[: self._steps - since])

    def _add_store(
        self, start_m3: float, low_m3: Floats, high_m3: Floats, gain: Floats
    ) -> tuple[Ints, Ints]:
        """Returns its rise so far, and rows: a change, plus what is added, equals `gain`."""
        step_s = self._plant.step_s
        low, high = low_m3 - _MARGIN_M3 - start_m3, high_m3 + _MARGIN_M3 - start_m3
        stored = self.variables(self._steps, low / step_s, high / step_s)
        rows = self.rows(self._steps, (1, stored), low=gain, high=gain)
        self.add(rows[1:], -1, stored[:-1])
        return stored, rows

    def _add_tanks(self) -> None:
        pumps, none = self._plant.pumps, np.zeros(self._steps)
        flows = pumps["lift_m3"] / self._plant.step_s
        for i, tank in enumerate(pumps[:-1]):
            low_m3 = np.append(
                none[1:] + tank["tank_min_m3"], max(tank["tank_min_m3"], tank["tank_end_m3"])
            )
            _, rows = self._add_store(
                tank["tank_initial_m3"], low_m3, none + tank["tank_max_m3"], none
            )
            self.add(rows, -flows[i], self.on[i])
            self.add(rows, flows[i + 1], self.on[i + 1])

    def _add_power(self, grid_cost: Floats, hydrokinetic_cost: float) -> Ints:
        """Returns the turbine's power."""
        steps, count = self._plant.steps, self._steps

        def between(name: str, cost: Floats | float = 0.0) -> Ints:
            return self.variables(count, steps[f"min_{name}"], steps[f"max_{name}"], cost)

        power, export, output = between("power"), between("export"), between("output")
        to_pumps, bought = between("to_pumps", hydrokinetic_cost), between("import", grid_cost)
        self.rows(count, (1, power), (1, export), low=steps["load"], high=steps["load"])
        self.rows(count, (1, export), (1, to_pumps), (-1, output), low=0, high=0)
        supply = self.rows(count, (1, to_pumps), (1, bought), low=0, high=0)
        self.add(supply, -self._plant.pumps["power"][:, None], self.on)
        if (unit := steps["unit_power"]).any():
            most = np.divide(steps["max_output"], unit, out=np.zeros(count), where=unit > 0)
            units = self.variables(count, 0, np.floor(most + 1e-6), whole=self._is_whole)
            self.rows(count, (unit, units), (-1, output), low=0, high=0)
        return power

    def _add_dam(self, power: Ints) -> Ints:
        """Returns the rise of its volume since the start."""
        plant, steps, count = self._plant, self._plant.steps, self._steps
        flow = self.variables(count, steps["min_flow"], steps["max_flow"])
        least, most = plant.mw_per_flow_and_head * self._heads_m()
        self.rows(count, (1, power), (-least, flow), low=0)
        self.rows(count, (1, power), (-most, flow), high=0)
        stored, rows = self._add_store(
            plant.initial_volume, steps["floor"], steps["ceiling"], steps["inflow"]
        )
        self.add(rows, 1, flow)
        self.add(rows, 1, self.variables(count))  # the spill
        self.add(rows, -plant.pumps["lift_m3"][-1] / plant.step_s, self.on[-1])
        return stored

    def _heads_m(self) -> Floats:
        """The least and the most at each step's start."""
        plant, steps = self._plant, self._plant.steps
        if not plant.head_varies:
            return np.array([steps["head"]] * 2)
        gain = (steps["inflow"] - steps["min_flow"]) * plant.step_s + plant.pumps["lift_m3"][-1]
        gained = np.cumsum(gain)
        fullest = np.minimum.accumulate(steps["ceiling"] - gained).clip(max=plant.initial_volume)
        ends = np.array([steps["floor"] - _MARGIN_M3, fullest + gained + _MARGIN_M3])
        volumes = np.column_stack([[plant.initial_volume] * 2, ends[:, :-1]])
        return np.asarray(
            np.interp(volumes, *points(plant.level_of_volume, 0)) - steps["tailwater"]
        )
