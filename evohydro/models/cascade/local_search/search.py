"""The local search's outer loop: improves one genome, a window of days and a path at a time.

Each proposal is repaired and simulated with the true physics, and kept only if it gains. The window
must end as the plan did, so the rest of the horizon stands and a move's cost does not grow with it.
Where the river's power is limited, one lake's change is made up by others, and their ends move; the
plan is then repaired and simulated to the horizon's end.

Work is counted in *sweeps*. One sweep takes up each outlet in each step about once.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from evohydro.arrays import Floats, Records
from evohydro.compiler.beside import compile_beside
from evohydro.models.cascade.genetics.simulator import PlanScore, Simulator
from evohydro.models.cascade.local_search.dp import propose
from evohydro.models.cascade.local_search.marginal_values import Rates
from evohydro.models.cascade.local_search.paths import LONGEST_WINDOW, PathSampler, Proposal
from evohydro.models.cascade.repair.corrections import correct
from evohydro.models.cascade.river.arrays import NET_INCOME, UNIT_STARTS, Plan, River, slope_at
from evohydro.models.cascade.river.rates import start_costs, step_gains
from evohydro.models.deadline import seconds_to_deadline
from evohydro.physics.curves import points

_SWEEPS, _SLIGHT_GAIN = 4, 2e-5
"""A call makes so many sweeps, while each gains this share of the objective."""
_MOST_SWEEPS, _LARGE_GAIN = 12, 1e-3
"""It goes on to so many, while each gains this share."""
_FAIR_TRY = 800
"""In outlet-steps. Less work than this may gain nothing by chance, so it is no reason to stop."""
_LONGEST_SWEEP, _COUNTING_SWEEP = 5000, 500
"""In outlet-steps: the most in a sweep, and what a small one is raised towards if starts count."""
_SHORTEST_HORIZON, _SHORTEST_WINDOW = 24, 16
"""In steps: a shorter horizon is swept as if this long, and a window has about so many or more."""
_LEAST_WORK, _SIMULATED_PER_WORK = 8, 4
"""A proposal counts as at least so many steps, and so many steps only simulated count as one."""
_AT_VIOLATION_CHANCE = 0.8
"""That a window is put round a broken limit, if there is one."""
_MARGINAL_QUANTILE = 0.15
"""The last water used earns about what an outlet's poorer steps do: this quantile of them."""
_WATER_VALUE_SPREAD, _ROUGH_VALUE_SHARE = 0.15, 1e-6
"""Under a load, water values vary by this log-normal spread, and the rough ones break ties."""
_MIN_GAIN_SHARE = 1e-7
"""Of a mean step's objective. A change must gain this, so that rounding moves nothing."""
_UNSERVED = 30.0
"""A MW that nothing can make up costs this many times the dearest MW."""


def compile_ahead(river: River, start: Plan) -> None:
    """On a first run, another process compiles `propose` while this one compiles the repair."""
    compile_beside(propose, lambda: LocalSearch(river, start).any_proposal(), meanwhile=correct)


class LocalSearch:
    """Works on its own copy of the limits and water values, so each thread needs its own."""

    def __init__(self, river: River, start: Plan) -> None:
        self._river = river._replace(limits=river.limits.copy(), outlets=river.outlets.copy())
        self._rough_water_values = river.outlets["water_value"]
        self._simulator = Simulator(self._river, start)
        self._steps, self._count = self._simulator.steps, river.outlets.size
        self._day_ends = np.append(np.unique(river.steps["day_start"][1:]), self._steps)
        self._longest = min(self._steps, max(LONGEST_WINDOW, int(np.diff(self._day_ends).max())))
        self._paths = PathSampler(self._river, self._longest)
        self._limits_power = bool(river.steps["limits_power"].any())
        self._spare_starts = np.inf

    def improve(
        self, genome: Floats, weights: Floats, most_starts: float, rng: np.random.Generator
    ) -> Floats:
        """A genome that is no worse than this one once repaired.

        Under a finite `most_starts`, fewer starts over it come first, and the others are free.
        """
        simulator, genome = self._simulator, np.array(genome, dtype=np.float64)
        before = simulator.repair(genome)
        rates = self._rates(weights, before, rng)
        if np.isfinite(most_starts):
            rates = rates._replace(start_hint=float(weights[UNIT_STARTS]))
            weights = weights * (np.arange(weights.size) != UNIT_STARTS)
        self._spare_starts = spare_before = most_starts - before.objectives[UNIT_STARTS]
        sweep = min(max(self._steps, _SHORTEST_HORIZON) * self._count, _LONGEST_SWEEP)
        if np.isfinite(most_starts):  # a child must recover from its variation to take a place
            sweep = max(sweep, min(self._steps * self._count**2, _COUNTING_SWEEP))
        size = np.abs(weights) @ np.abs(before.objectives)
        most_sweeps = _SWEEPS if sweep == _LONGEST_SWEEP else _MOST_SWEEPS
        for done in range(1, most_sweeps + 1):
            gain = self._sweep(sweep, rates, weights, before.violation > 0, rng)
            if done >= _SWEEPS and gain <= _LARGE_GAIN * size:
                break
            if done * sweep >= _FAIR_TRY and gain <= _SLIGHT_GAIN * size:
                break
        improved = simulator.genome()
        after = simulator.repair(improved)
        return improved if _is_better(after, before, weights, spare_before) else genome

    def _sweep(
        self, work: int, rates: Rates, weights: Floats, at_violation: bool, rng: np.random.Generator
    ) -> float:
        """Try about so many outlet-steps. Returns the gain; infinite if a limit was mended."""
        gain = 0.0
        while work > 0 and seconds_to_deadline() > 0:
            first, last = self._window(rng, at_violation and rng.random() < _AT_VIOLATION_CHANCE)
            end = self._steps if self._limits_power else last
            with self._pinned(end):
                before = score = self._simulator.simulate(first, end)
                for _ in range(self._count):
                    proposals = self._paths.draw(first, last, rates, self._spare_starts, rng)
                    score = self._try(proposals, end, rates, weights, score)
                    work -= max(last - first + 1, _LEAST_WORK) + (end - last) // _SIMULATED_PER_WORK
            # A loss is taken only to come nearer a limit.
            gain += abs(float(weights @ (before.objectives - score.objectives)))
            gain += np.inf if score.violation < before.violation else 0.0
        return gain

    def _try(
        self, proposals: list[Proposal], end: int, rates: Rates, weights: Floats, score: PlanScore
    ) -> PlanScore:
        """All the proposals, one upon another, or none."""
        simulator, first = self._simulator, proposals[0].path.first
        kept, changed = simulator.copy_steps(first, end), False
        for path, tables in proposals:
            if changed:
                used = (simulator.simulate(first, end).objectives - score.objectives)[UNIT_STARTS]
                tables = tables._replace(spare_starts=float(tables.spare_starts - used))
            is_pinned = path.last < end and np.isnan(path.end_price)
            with self._pinned(path.last if is_pinned else self._steps):
                changed |= propose(self._river, simulator.plan, rates, path, tables)
            if not changed:
                return score
        correct(self._river, simulator.plan, first, end)
        trial = simulator.simulate(first, end)
        if _is_better(trial, score, weights, self._spare_starts):
            self._spare_starts -= trial.objectives[UNIT_STARTS] - score.objectives[UNIT_STARTS]
            return trial
        simulator.restore_steps(first, kept)
        return score

    def any_proposal(self) -> tuple[object, ...]:
        """Arguments of `propose`, for their types."""
        rng, zeros = np.random.default_rng(0), np.zeros(4)
        rates = self._rates(zeros, PlanScore(zeros, zeros), rng)
        proposals = self._paths.draw(*self._window(rng, at_violation=False), rates, np.inf, rng)
        return self._river, self._simulator.plan, rates, *proposals[0]

    def _rates(self, weights: Floats, score: PlanScore, rng: np.random.Generator) -> Rates:
        """The objective's rates at the present plan. Also sets each outlet's `water_value`."""
        river, plan = self._river, self._simulator.plan
        gains, start = step_gains(river, weights), start_costs(river, weights)
        income = -weights[NET_INCOME]
        end_water = np.zeros(river.lakes.size + 1)  # the last is the sea's, which NONE picks
        for i, curve in enumerate(river.lakes["end_value"]):
            volume = plan.lakes["volume_m3s_steps"][-1, i]
            end_water[i] = income * slope_at(*points(river.curves, curve), volume)
        river.outlets["water_value"] = water = self._water_values(gains, end_water, rng)
        flows, power = plan.units["flow"].sum(axis=0), np.abs(plan.units["power"]).sum()
        dearest_mw = max(np.abs(gains["sold"]).max(), np.abs(water) @ flows / (power + 1))
        slight = _MIN_GAIN_SHARE * np.abs(weights) @ np.abs(score.objectives)
        return Rates(
            gains=gains,
            start=start,
            end_water=end_water,
            income=float(income),
            start_hint=0.0,
            min_gain=float(slight / self._steps + 1e-15),
            unserved_cost=float(_UNSERVED * dearest_mw + start.max() + 1e-9),
        )

    def _water_values(self, gains: Records, end_water: Floats, rng: np.random.Generator) -> Floats:
        """By outlet, a guess at what one more flow step through it costs."""
        river, plan = self._river, self._simulator.plan
        water = np.zeros(self._count)
        for g, cells in enumerate(plan.units[1:].T):
            if (used := cells["flow"] > 0).any():
                own = gains[1:, g][used]
                earned = own["sold"] * cells["power"][used] / cells["flow"][used] + own["turbined"]
                water[g] = np.quantile(earned, _MARGINAL_QUANTILE)
        stored = end_water[river.outlets["lake"]] - end_water[river.outlets["below"]]
        if self._limits_power:
            # A load, and not the price, decides what runs. Half the time the guess is varied.
            water = np.where(stored > 0, stored, water)
            water += _ROUGH_VALUE_SHARE * self._rough_water_values
            varied = np.exp(rng.normal(0, _WATER_VALUE_SPREAD, river.lakes.size) * rng.integers(2))
            water *= varied[river.outlets["lake"]]
        return water

    def _window(self, rng: np.random.Generator, at_violation: bool) -> tuple[int, int]:
        """The first and last step of some whole days, so that daily limits stay within them."""
        ends, days = self._day_ends, len(self._day_ends) - 1
        day_steps = int(np.diff(ends).max())
        longest = min(days, self._longest // day_steps or 1)
        if self._steps <= self._longest:
            longest = days
        shortest = min(max(_SHORTEST_WINDOW // day_steps, 1), longest)
        length = min(round(shortest * (2 * longest / shortest) ** rng.random()), longest)
        start = int(rng.integers(1 - length, days))
        violation = self._simulator.plan.lakes["violation"]
        if at_violation and (broken := np.flatnonzero(violation.any(axis=1))).size:
            # Trouble tends to carry forward, so the earliest is favoured.
            day = np.searchsorted(ends, broken[int(len(broken) * rng.random() ** 3)]) - 1
            start = int(day - rng.integers(length))
        start = min(max(start, 0), days - length)
        return int(ends[start]) + 1, int(ends[start + length])

    @contextmanager
    def _pinned(self, last: int) -> Iterator[None]:
        """Hold all that later steps depend on: volumes, water in transit, and room to ramp."""
        if last == self._steps:
            yield
            return
        outlets, limits = self._river.outlets, self._river.limits
        lake_cells = self._simulator.plan.lakes
        in_transit = np.zeros(self._river.lakes.size, np.int64)
        np.maximum.at(in_transit, outlets["lake"], outlets["lag"] + (outlets["late_share"] > 0))
        rows = slice(max(last + 1 - max(int(in_transit.max()), 1), 1), last + 1)
        kept = limits[rows].copy()
        limits["min_end"][last] = limits["max_end"][last] = lake_cells["volume_m3s_steps"][last]
        releases = lake_cells["release"][rows.start : last + 2]
        frozen = np.arange(rows.start, last + 1)[:, None] > last - in_transit
        low, high = (np.where(frozen, releases[:-1], bound) for bound in (0.0, np.inf))
        low[-1] = np.maximum(low[-1], releases[-1] - limits["max_ramp"][last + 1])
        high[-1] = np.minimum(high[-1], releases[-1] - limits["min_ramp"][last + 1])
        for key in ("min_release", "ramp_floor"):
            limits[key][rows] = np.maximum(kept[key], low)
        for key in ("max_release", "ramp_ceiling"):
            limits[key][rows] = np.minimum(kept[key], high)
        # Water on its way must also keep its route.
        has_routes = frozen & (np.bincount(outlets["lake"], 1 - outlets["spills"]) > 0)
        for key in ("min_spill", "max_spill"):
            limits[key][rows] = np.where(has_routes, lake_cells["spill"][rows], kept[key])
        yield
        limits[rows] = kept


def _is_better(trial: PlanScore, score: PlanScore, weights: Floats, spare_starts: float) -> bool:
    """Less violation comes first, then fewer starts over the limit, then the weighted objective."""
    if trial.violation != score.violation:
        return trial.violation < score.violation
    more_starts = trial.objectives[UNIT_STARTS] - score.objectives[UNIT_STARTS]
    if max(more_starts - spare_starts, 0) != max(-spare_starts, 0):
        return bool(more_starts < 0)
    return bool(weights @ trial.objectives < weights @ score.objectives)
