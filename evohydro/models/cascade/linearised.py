"""The cascade as a mixed-integer program, with heads linearised round a plan."""

from collections.abc import Callable

import numpy as np

from evohydro.arrays import Flags, Floats, Ints
from evohydro.models.cascade import envelope
from evohydro.models.cascade.river import NONE
from evohydro.models.cascade.simulator import Simulator
from evohydro.models.cascade.water import LakeVariables, Margins, Water
from evohydro.models.program import Program
from evohydro.physics.curves import points, table_axes

_PROBE_M = 0.01
_MOST_FLOWS = 6
_KEPT = envelope.PUMPS + 1


class Linearised:
    """Round the played plan that the simulator holds.

    Only `free` steps of each lake may change their units. No volume moves by more than `trust`
    times its lake's range.
    """

    def __init__(self, simulator: Simulator, weights: Floats, free: Flags, trust: float) -> None:
        self._simulator, self._river, self._plan = simulator, simulator.river, simulator.plan
        self._program, self._steps = Program(), simulator.steps
        self._hints: list[tuple[Flags, Ints]] = []
        lakes = range(self._river.lakes.size)
        self._lakes = [self._add_lake(i, trust) for i in lakes]
        for i in lakes:
            self._add_plant(i, free[:, i])
        Water(self._program, self._river, self._plan[0], weights).connect(
            self._lakes, Margins(0, 0)
        )

    def solve(self, seconds_left: Callable[[], float], **options: object) -> bool:
        """Put the solver's decisions in the plan. False if it found none."""
        chosen, modes = (np.concatenate(part) for part in zip(*self._hints, strict=True))
        values = self._program.solve(seconds_left, (chosen, modes), **options).values
        if values is None:
            return False
        for cells, lake in zip(self._plan[1:].T, self._lakes, strict=True):
            plant = values[lake.plant]
            cells["units"], cells["pumps"] = plant[:, [envelope.TURBINES, envelope.PUMPS]].T.round()
            cells["flow"] = plant[:, envelope.FLOW].clip(min=0) * (cells["units"] > 0)
            cells["spill"] = np.where(values[lake.spill] > 1e-9, values[lake.spill], 0.0)
        return True

    def _add_lake(self, i: int, trust: float) -> LakeVariables:
        program, limits, cells = self._program, self._river.limits[:, i], self._plan[:, i]
        low = np.maximum.reduce([limits[key] for key in ("min_volume", "programme_low", "end_low")])
        high = np.minimum.reduce([limits[k] for k in ("max_volume", "programme_high", "end_high")])
        low[0] = high[0] = cells["volume"][0]
        stride = trust * (high.max() - low.min())
        ranges = np.clip([cells["volume"] - stride, cells["volume"] + stride], low, high)
        volume = program.variables(self._steps + 1, *(ranges - cells["volume"][0]))
        level = program.variables(self._steps + 1, -np.inf)
        volumes, levels = points(self._river.curves, self._river.lakes[i]["level_at"])
        slope = (np.diff(levels) / np.diff(volumes))[
            np.searchsorted(volumes[1:-1], cells["volume"])
        ]
        offset = cells["level"] - cells["level"][0] - slope * (cells["volume"] - cells["volume"][0])
        program.rows(self._steps + 1, (1, level), (-slope, volume), low=offset, high=offset)
        releases = np.array([limits["min_release"], limits["max_release"]])
        releases[:, 0] = cells["flow"][0]
        release = program.variables(self._steps + 1, *releases)
        spill = program.variables(self._steps, 0, limits["max_spill"][1:])
        plant = program.variables((self._steps, _KEPT), -np.inf)
        return LakeVariables(volume, level, release, spill, plant)

    def _add_plant(self, i: int, free: Flags) -> None:
        """A step takes one mode, a number of turbines or pumps, and mixes that mode's points."""
        program, cells = self._program, self._plan[1:, i]
        settings, mode_of = self._settings(i)
        here, higher = (self._sample(i, settings, rise) for rise in (0.0, _PROBE_M))
        units = here[..., envelope.TURBINES] - here[..., envelope.PUMPS]
        counts = units[:, np.unique(mode_of, return_index=True)[1]]
        is_new = np.diff(counts, prepend=np.inf) != 0  # an outage makes some modes alike
        current = is_new & (counts == (cells["units"] - cells["pumps"])[:, None])
        allowed = np.where(free[:, None], is_new, current)
        modes = program.variables(counts.shape, 0, allowed, whole=free[:, None])
        self._hints.append((current[free].ravel(), modes[free].ravel()))
        program.add(program.rows(self._steps, low=1, high=1)[:, None], 1, modes)
        shares = program.variables(units.shape, 0, allowed[:, mode_of])
        program.add(program.rows(modes.shape, (-1, modes), low=0, high=0)[:, mode_of], 1, shares)

        distance = np.abs(here[..., envelope.FLOW] - cells["flow"][:, None])
        nearest = np.arange(self._steps), np.where(current[:, mode_of], distance, np.inf).argmin(1)
        per_metre = (higher - here)[nearest] / _PROBE_M
        inside = distance[nearest] > 0.01 * cells["flow"]  # so its flow is not held by the head
        per_metre[inside, envelope.FLOW] = 0.0
        per_metre[inside, envelope.SOLD] = (cells["power"] / cells["head"].clip(min=0.1))[inside]
        per_metre = np.nan_to_num(per_metre)
        terms, planned = self._head_terms(i)
        offset = per_metre * planned[:, None]
        rows = program.rows(offset.shape, (-1, self._lakes[i].plant), low=offset, high=offset)
        program.add(rows[:, None], here, shares[..., None])
        for factor, levels in terms:
            program.add(rows, factor * per_metre, levels[:, None])

    def _head_terms(self, i: int) -> tuple[list[tuple[float, Ints]], Floats]:
        """The gross head less the initial one: as terms, and as planned."""
        terms, planned = [], np.zeros(self._steps)
        for lake, half in ((i, 0.5), (self._river.lakes[i]["below"], -0.5)):
            if lake != NONE:
                level, known = self._lakes[lake].level, self._plan["level"][:, lake]
                terms += [(half, level[1:]), (half, level[:-1])]
                planned += half * (known[1:] + known[:-1] - 2 * known[0])
        return terms, planned

    def _settings(self, i: int) -> tuple[Floats, Ints]:
        """See `envelope.sample`; and the mode of each."""
        lake, limits = self._river.lakes[i], self._river.limits[:, i]
        flows = np.linspace(0, lake["usual_turbine_flow"], 4)
        if limits["turbines"].any() and lake["power_table"] != NONE:
            kinks = table_axes(self._river.curves, lake["power_table"])[0][1:-1]
            flows = np.array([0, *kinks[:: 1 + kinks.size // _MOST_FLOWS], flows[-1]])
        pumps, turbines = limits["pumps"].max(), limits["turbines"].max()
        rows = [(n / max(pumps, 1), 0.0, 0, 0) for n in range(-pumps, 1)]
        rows += [(n / turbines, flow, 0, 0) for n in range(1, turbines + 1) for flow in flows]
        settings = np.array(rows, dtype=np.float64)
        return settings, np.unique(settings[:, 0], return_inverse=True)[1]

    def _sample(self, i: int, settings: Floats, rise_m: float) -> Floats:
        room = np.zeros((self._steps, 5))
        room[:, 4] = np.nan_to_num(self._plan["gross_head"][1:, i]) + rise_m
        found = np.empty((self._steps, len(settings), envelope.COORDINATES))
        envelope.sample(self._river, i, room, settings, found)
        return found[..., :_KEPT]
