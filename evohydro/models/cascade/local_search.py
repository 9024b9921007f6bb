"""Improves one genome, a window of days and a run of plants at a time.

Each proposal is repaired and played with the true physics, and kept only if it gains. The window
must end as the plan did, so the rest of the horizon stands and a move's cost does not grow with it.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from evohydro.arrays import Floats, Records
from evohydro.models.cascade.genome import encode
from evohydro.models.cascade.menu import OFFER, STRETCHES, Rates
from evohydro.models.cascade.moves import MOVE, Run
from evohydro.models.cascade.paths import PATH, STAGE, Search, propose
from evohydro.models.cascade.repair import correct
from evohydro.models.cascade.river import NET_ENERGY, NET_INCOME, NONE, SPILL, UNIT_STARTS, River
from evohydro.models.cascade.simulator import Score, Simulator
from evohydro.models.deadline import seconds_to_deadline

_BUCKETS = 28
_LANES, _BUCKETS_A_LANE = 4, 14
"""Where starts cost something, paths with different units running are kept apart."""
_LONGEST_WINDOW = 400
_LONGEST_RUN = 6
_VISITS = 4
"""How often a call takes up each plant in each step, unless that exceeds `_MOST_WORK`."""
_MOST_WORK = 20_000


class LocalSearch:
    """Works on its own copy of the limits, so each thread needs its own."""

    def __init__(self, river: River, start: Records) -> None:
        self._river = river._replace(limits=river.limits.copy())
        self._simulator = Simulator(self._river, start)
        self._steps, self._count = self._simulator.steps, river.lakes.size
        limits = river.limits[1:]
        self._day_ends = np.append(np.unique(limits["day_start"][:, 0]), self._steps)
        longest = min(self._steps, max(_LONGEST_WINDOW, int(np.diff(self._day_ends).max())))
        offers = int((1 + limits["pumps"] + STRETCHES * limits["turbines"]).max())
        self._menus = np.empty((longest, _LONGEST_RUN, offers), OFFER)
        self._menu_sizes = np.empty((longest, _LONGEST_RUN), np.int64)
        slots = max(_BUCKETS + 1, _LANES * (_BUCKETS_A_LANE + 1))
        self._search = Search(
            stages=np.empty(longest, STAGE),
            moves=np.empty((longest, 2 * offers + 7), MOVE),
            paths=np.empty((longest + 1, slots), PATH),
            spare_move=np.empty(1, MOVE),
            shape=np.empty(2, np.int64),
        )
        lakes, inflow = river.lakes, np.abs(limits["inflow"]).mean(axis=0)
        self._usual_flow = np.maximum(
            lakes["installed_flow"] * np.maximum(limits["turbines"], limits["pumps"]).max(axis=0),
            inflow + limits["min_release"].max(axis=0),
        )
        for i, below in enumerate(lakes["below"]):
            if lakes["installed_flow"][i] == 0 or not self._usual_flow[i]:
                self._usual_flow[i] = max(self._usual_flow[i], self._usual_flow[below], 1.0)

    def improve(self, genome: Floats, weights: Floats, rng: np.random.Generator) -> Floats:
        """A genome that is no worse than this one once repaired."""
        simulator, genome = self._simulator, np.array(genome, dtype=np.float64)
        before = simulator.repair(genome)
        rates = self._rates(weights, before)
        work = min(_VISITS * max(self._steps, 24) * self._count, _MOST_WORK)
        while work > 0 and seconds_to_deadline() > 0:
            first, last = self._window(rng, mend=before.violation > 0 and rng.random() < 0.8)
            with self._pinned(last):
                score = simulator.play(first, last)
                for _ in range(self._count):
                    run = self._run(first, last, rates, rng)
                    score = self._try(run, rates, weights, score)
                    work -= max(last - first + 1, 8)
        improved = genome.copy()
        encode(self._river, simulator.plan, improved)
        return improved if _is_better(simulator.repair(improved), before, weights) else genome

    def _try(self, run: Run, rates: Rates, weights: Floats, score: Score) -> Score:
        simulator, first, last = self._simulator, run.first, run.last
        kept = simulator.rows[first : last + 1].copy()
        if propose(self._river, simulator.plan, rates, run, self._search) == NONE:
            return score
        correct(self._river, simulator.plan, first, last)
        trial = simulator.play(first, last)
        if _is_better(trial, score, weights):
            return trial
        simulator.rows[first : last + 1] = kept
        return score

    def _rates(self, weights: Floats, score: Score) -> Rates:
        river, plan = self._river, self._simulator.plan[1:]
        income, energy = -weights[NET_INCOME], -weights[NET_ENERGY]
        generating = (income * river.limits["price"][:, 0] + energy) * river.step_h
        pumping = (income * river.limits["pumping_price"][:, 0] + energy) * river.step_h
        water = np.zeros(self._count)
        for i, cells in enumerate(plan.T):
            # The last water used earns about what the plant's poorer steps do.
            if (used := cells["units"] > 0).any():
                earned = generating[1:][used] * cells["power"][used] / cells["flow"][used]
                water[i] = np.quantile(earned, 0.15)
        return Rates(
            generating=generating,
            pumping=pumping,
            start=income * river.lakes["start_cost"] + weights[UNIT_STARTS],
            water=water,
            spill=float(weights[SPILL] * river.step_h * 3600 / 1e6),
            income=float(income),
            friction=float(1e-7 * np.abs(weights) @ np.abs(score.objectives) / self._steps + 1e-15),
        )

    def _window(self, rng: np.random.Generator, mend: bool) -> tuple[int, int]:
        """Whole days, so that daily limits stay within it; round a broken limit if to `mend`."""
        ends, days = self._day_ends, len(self._day_ends) - 1
        day_steps = int(np.diff(ends).max())
        longest = min(days, len(self._menus) // day_steps or 1)
        if self._steps <= len(self._menus):
            longest = days
        shortest = min(max(16 // day_steps, 1), longest)
        length = min(round(shortest * (2 * longest / shortest) ** rng.random()), longest)
        start = int(rng.integers(1 - length, days))
        if mend and (broken := np.flatnonzero(self._simulator.plan["violation"].any(axis=1))).size:
            # Trouble tends to carry forward, so the earliest is favoured.
            day = np.searchsorted(ends, broken[int(len(broken) * rng.random() ** 3)]) - 1
            start = int(day - rng.integers(length))
        start = min(max(start, 0), days - length)
        return int(ends[start]) + 1, int(ends[start + length])

    def _run(self, first: int, last: int, rates: Rates, rng: np.random.Generator) -> Run:
        lakes = self._river.lakes
        members, delays = [int(rng.integers(self._count))], [0.0]
        length = 1 if rng.random() < 0.5 else rng.integers(2, _LONGEST_RUN + 1)
        while True:
            lake = lakes[members[-1]]
            delays.append(delays[-1] + lake["lag"] + lake["late_share"])
            if len(members) == length or lake["below"] == NONE:
                break
            members.append(int(lake["below"]))
        leader = int(rng.integers(len(members)))
        flow = self._usual_flow[members[leader]]
        starts_count = rates.start[members].any()
        self._search.shape[:] = (_BUCKETS_A_LANE, _LANES) if starts_count else (_BUCKETS, 1)
        reach = flow * 0.3 * (last - first + 2) ** rng.random()
        return Run(
            lakes=np.array(members),
            delays=np.round(delays).astype(np.int64),
            leader=leader,
            first=first,
            last=last,
            stride=float(flow * 10 ** rng.uniform(-2, -0.7)),
            reach=float(reach),
            menus=self._menus,
            menu_sizes=self._menu_sizes,
        )

    @contextmanager
    def _pinned(self, last: int) -> Iterator[None]:
        """Hold all that later steps depend on: volumes, water in transit, and room to ramp."""
        if last == self._steps:
            yield
            return
        lakes, limits, plan = self._river.lakes, self._river.limits, self._simulator.plan
        in_transit = lakes["lag"] + (lakes["late_share"] > 0)
        rows = slice(max(last + 1 - max(int(in_transit.max()), 1), 1), last + 1)
        kept = limits[rows].copy()
        limits["end_low"][last] = limits["end_high"][last] = plan["volume"][last]
        releases = plan["flow"][rows.start : last + 2] + plan["spill"][rows.start : last + 2]
        frozen = np.arange(rows.start, last + 1)[:, None] > last - in_transit
        low, high = (np.where(frozen, releases[:-1], bound) for bound in (0.0, np.inf))
        low[-1] = np.maximum(low[-1], releases[-1] - limits["ramp"][last + 1])
        high[-1] = np.minimum(high[-1], releases[-1] + limits["ramp"][last + 1])
        for key in ("min_release", "ramp_floor"):
            limits[key][rows] = np.maximum(kept[key], low)
        for key in ("max_release", "ramp_ceiling"):
            limits[key][rows] = np.minimum(kept[key], high)
        yield
        limits[rows] = kept


def _is_better(trial: Score, score: Score, weights: Floats) -> bool:
    if trial.violation != score.violation:
        return trial.violation < score.violation
    return bool(weights @ trial.objectives < weights @ score.objectives)
