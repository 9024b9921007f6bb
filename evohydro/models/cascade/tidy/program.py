"""How untidy a schedule is, and the programme that minimises this at no cost."""

import numpy as np

from evohydro.arrays import Flags, Floats, Ints
from evohydro.models.cascade.milp.linear_constraints import GroupVariables, rated_terms
from evohydro.models.cascade.milp.model import Milp
from evohydro.models.cascade.river.arrays import (
    NET_ENERGY,
    NET_INCOME,
    NONE,
    SPILL,
    UNIT_STARTS,
    Plan,
    River,
    all_volume_limits,
)
from evohydro.models.cascade.simulation.production import (
    BOUGHT,
    FLOW,
    PUMPED,
    PUMPS,
    SOLD,
    TURBINES,
)
from evohydro.models.cascade.tidy.reorder import DECISIONS
from evohydro.models.program import BRIEF

_RELEASED, _PUMPED, _SPILT, _EARLY, _JUMP = 1000.0, 2000.0, 20.0, 1.0, 0.1
"""The untidiness of a m3/s for a step, in order of importance: let out of storage, pumped, spilt,
spilt a whole horizon before it must be, and as a change from the step before."""
_START = 1.0
"""That of a start, for each m3/s that the largest unit passes."""
TRIFLE_M3S = 1e-3
"""A smaller flow, or change of flow, is not worth a solver's time."""
SIGNS = np.array([-1.0, -1.0, 1.0, 1.0])
"""Turn the objectives into costs."""
_OPTIONS = BRIEF | {"mip_rel_gap": 0.0, "mip_abs_gap": _JUMP, "mip_feasibility_tolerance": 1e-8}


def follows_levels(river: River) -> Flags:
    """By outlet. Such a plant's timing changes its heads, so a flat price leaves it no choice."""
    return np.asarray((river.outlets["needs_head"] > 0) & np.isnan(river.outlets["fixed_head"]))


def runs_for_nothing(river: River, plan: Plan) -> Flags:
    """By step and outlet: where a MWh earns and costs nothing."""
    income, cells = river.rates[NET_INCOME, 1:], plan.units[1:]
    generates = (cells["units"] > 0) & (income["sold"] == 0)
    return np.asarray(generates | (cells["pumps"] > 0) & (income["bought"] == 0))


def _spill_rates(river: River) -> tuple[Floats, Floats]:
    """The untidiness of spill by step and lake, and of a change in it by lake.

    A lake that may fill spills only when it must. One that has to make room spills evenly.
    """
    lakes, limits = river.lakes, river.limits[1:]
    most = all_volume_limits(limits)[1]
    has_turbine = np.bincount(river.outlets["lake"], river.outlets["max_turbine_flow"]) > 0
    waits = has_turbine & (np.diff(most, axis=0) >= -2 * lakes["volume_slack"]).all(axis=0)
    early = np.linspace(1, 0, len(limits))[:, None] * waits
    counts_spill = river.rates["spilt"][SPILL, 0, lakes["first_outlet"]]
    rates = _RELEASED * lakes["has_storage"] + _SPILT * counts_spill + _EARLY * early
    return rates, _JUMP * ~waits * lakes["has_storage"]


def _start_rate(river: River) -> float:
    outlets = river.outlets
    return _START * float(np.maximum(outlets["max_turbine_flow"], outlets["mean_pump_flow"]).max())


def untidiness(river: River, plan: Plan) -> float:
    """Of a simulated plan. `TidyProgram` minimises the same sum."""
    cells, spilt, (per_spill, per_jump) = plan.units[1:], plan.spilt_m3s(), _spill_rates(river)
    terms = (
        per_spill * spilt,
        per_jump * np.abs(np.diff(spilt, axis=0)),
        _RELEASED * river.lakes["has_storage"][river.outlets["lake"]] * cells["flow"],
        _PUMPED * cells["pump_flow"],
        _JUMP * np.abs(np.diff(cells["flow"] - cells["pump_flow"], axis=0)),
        _start_rate(river) * plan.starts().sum(),
    )
    return float(sum(np.sum(term) for term in terms))


class TidyProgram(Milp):
    """The least untidy schedule with no more than these costs, which are infinite if not held.

    Units that follow the levels run as planned, and so do all if `free` is None.
    """

    def __init__(
        self, river: River, plan: Plan, costs: Floats, free: Flags | None, holds_heads: bool
    ) -> None:
        self._is_fixed = follows_levels(river) | (free is None)
        self._runs: dict[int, Ints] = {}
        self._free = free = np.zeros(plan.units[1:].shape, bool) if free is None else free
        weights = np.array([-1.0, 0.0, 1.0, 0.0])  # so that there are variables for the starts
        super().__init__(_allowing(river, plan), plan, weights, free)
        self._hold(costs)
        self._hold_heads(holds_heads)
        self._charge_untidiness()

    def propose(self) -> float:
        """Put its decisions in the plan, and return its untidiness; inf if it found none.

        Branching gains little here, so free units run in fractions, which are then rounded up.
        """
        options = {"solve_relaxation": True} if self._free.any() else _OPTIONS
        values, least, *_ = self.solve(**options)
        if values is None:
            return np.inf
        for g, point in self._points.items():
            cells, outlet = self._plan.units[1:, g], self._river.outlets[g]
            if g in self._runs:
                for key in DECISIONS:
                    cells[key] *= values[self._runs[g]] > 0.5
            elif (free := self._free[:, g]).any() and outlet["max_turbine_flow"]:
                flow = values[point[free, FLOW]] * (cells["pumps"][free] == 0)
                cells["flow"][free] = flow = np.where(flow > TRIFLE_M3S, flow, 0.0)
                cells["units"][free] = np.ceil(values[point[free, TURBINES]] - 1e-6) * (flow > 0)
        return least

    def _add_group(self, g: int, free: Flags) -> GroupVariables:
        """A fixed group may only stop, and only where it runs for nothing."""
        if not self._is_fixed[g]:
            return super()._add_group(g, free)
        cells, planned = self._plan.units[1:, g], np.zeros(self._points[g].shape)
        planned[:, FLOW], planned[:, PUMPED] = cells["flow"], cells["pump_flow"]
        planned[:, TURBINES], planned[:, PUMPS] = cells["units"], cells["pumps"]
        planned[:, SOLD], planned[:, BOUGHT] = np.clip([cells["power"], -cells["power"]], 0, None)
        may_stop = runs_for_nothing(self._river, self._plan)[:, g]
        runs = self._runs[g] = self._program.variables(self._steps, ~may_stop, 1, whole=may_stop)
        self._hints.append((may_stop[may_stop], runs[may_stop]))
        terms = (-1, self._points[g]), (planned, runs[:, None])
        self._program.rows(planned.shape, *terms, low=0, high=0)
        return self._with_reserve(g, [], np.zeros(self._steps))

    def _hold(self, costs: Floats) -> None:
        """Turn the objective into a row, and add one for each other cost."""
        program, river, rates = self._program, self._river, self._program.columns()[2]
        everything = np.arange(rates.size)
        program.charge(-rates, everything)
        rows = program.rows(costs.size, high=costs)
        program.add(rows[NET_INCOME], rates, everything)
        for starts in self._starts:
            program.add(rows[[NET_INCOME, UNIT_STARTS], None], [[-1], [1]], starts)
        for objective in (NET_ENERGY, SPILL):
            weights = SIGNS * np.eye(costs.size)[objective]
            for term in rated_terms(river, weights, self._lakes, self._points):
                program.add(rows[objective], *term)

    def _hold_heads(self, exactly: bool) -> None:
        """Wherever a unit that follows the levels runs, its head may rise but not fall."""
        river, (lake_cells, cells) = self._river, self._plan
        volumes = lake_cells["volume_m3s_steps"] - lake_cells["volume_m3s_steps"][0]
        spilt = self._plan.spilt_m3s()
        runs = (cells["units"] + cells["pumps"] > 0)[1:] & ~runs_for_nothing(river, self._plan)

        def hold(variables: Ints, planned: Floats, sign: int) -> None:
            most = sign * planned if exactly else np.inf
            self._program.rows(planned.size, (sign, variables), low=sign * planned, high=most)

        for g in np.flatnonzero(follows_levels(river)):
            outlet, steps = river.outlets[g], np.flatnonzero(runs[:, g])
            rows = np.union1d(steps, steps + 1)
            for i, sign in ((outlet["lake"], 1), (outlet["below"], -1)):
                if i != NONE and self._lakes[i].level is not None:
                    hold(self._lakes[i].volume_m3s_steps[rows], volumes[rows, i], sign)
            if outlet["rise_includes_spill"]:
                hold(self._lakes[outlet["lake"]].spilt[steps], spilt[steps, outlet["lake"]], -1)

    def _charge_untidiness(self) -> None:
        program, river = self._program, self._river
        per_spill, per_jump = _spill_rates(river)
        for i, lake in enumerate(self._lakes):
            program.charge(per_spill[:, i], lake.spilt)
            if per_jump[i]:
                self._charge_jumps(per_jump[i], [1], lake.spilt[:, None])
        for g, point in self._points.items():
            is_stored = river.lakes["has_storage"][river.outlets["lake"][g]]
            program.charge([_RELEASED * is_stored, _PUMPED], point[:, [FLOW, PUMPED]])
            self._charge_jumps(_JUMP, [1, -1], point[:, [FLOW, PUMPED]])
        for starts in self._starts:
            program.charge(_start_rate(river), starts)

    def _charge_jumps(self, rate: float, signs: list[int], flows: Ints) -> None:
        """For each change, from step to step, in a signed sum of the columns of `flows`."""
        rises, falls = self._program.variables((2, self._steps - 1), cost=rate)
        rows = self._program.rows(rises.size, (-1, rises), (1, falls), low=0, high=0)[:, None]
        self._program.add(rows, signs, flows[1:])
        self._program.add(rows, np.negative(signs), flows[:-1])


def _allowing(river: River, plan: Plan) -> River:
    """With its limits widened to the plan, which may pass them by the simulator's slack."""
    limits, steps, lake_cells = river.limits.copy(), river.steps.copy(), plan.lakes
    for rows, keys, values in (
        (limits, ("volume", "daily_target", "end"), lake_cells["volume_m3s_steps"][1:]),
        (limits, ("release",), lake_cells["release"][1:]),
        (limits, ("ramp",), np.diff(lake_cells["release"], axis=0)),
        (steps, ("power",), plan.units["power"][1:].sum(axis=1)),
    ):
        for key in keys:
            rows[f"min_{key}"][1:] = np.minimum(rows[f"min_{key}"][1:], values)
            rows[f"max_{key}"][1:] = np.maximum(rows[f"max_{key}"][1:], values)
    return river._replace(limits=limits, steps=steps)
