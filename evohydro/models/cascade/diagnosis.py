"""Proves a cascade impossible, by a water balance that is kinder than any real plant.

Turbines and pumps may pass anything from nothing to their most at any head, so every feasible
schedule fits this linear program. A long horizon is checked at fewer steps, which is kinder still.
"""

from functools import partial
from math import ceil

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.audit import Violation
from evohydro.models.cascade.audit import (
    DAILY_CHANGE_TOLERANCE_M,
    FLOW_TOLERANCE_M3S,
    LEVEL_TOLERANCE_M,
    VOLUME_TOLERANCE_HM3,
    continued,
)
from evohydro.models.cascade.elastic import ElasticProgram, Limit
from evohydro.models.cascade.spec import CascadeSpec, Lake

MOST_CHECKS = 4000
"""About how many levels are checked, over all lakes."""

# What missing a limit by 1 hm3 costs. The cheapest of the limits in a conflict is blamed for it.
_RELEASE_COST, _TARGET_COST, _LEVEL_COST, _RAMP_COST = 1.0, 2.0, 3.0, 1e3


def diagnose(spec: CascadeSpec) -> list[Violation]:
    """Limits that no schedule can meet, earliest first. Empty when there is no proof."""
    balance = _WaterBalance(spec)
    for lake in spec.upstream_first:
        balance.add_flows(lake)
        balance.add_levels(lake)
    return balance.program.conflicts(spec.horizon)


class _WaterBalance:
    """Volumes at the ends of blocks of steps, and mean flows over spans within those blocks."""

    def __init__(self, spec: CascadeSpec) -> None:
        self.spec, self.steps = spec, spec.horizon.steps
        self.hm3_per_m3s = spec.horizon.step_s / 1e6
        stride = ceil(self.steps * len(spec.lakes) / MOST_CHECKS)
        self.ends = np.flatnonzero(spec.horizon.ends_day | (np.arange(self.steps) % stride == 0))
        self.starts = np.append(0, self.ends[:-1] + 1)
        self.program = ElasticProgram()
        self.balance = {lake.name: self.program.equations(self.gain(lake)) for lake in spec.lakes}

    def gain(self, lake: Lake) -> Floats:
        """The hm3 each block brings whatever is decided; the first brings the initial store."""
        net = lake.inflow_m3s.values - lake.withdrawal_m3s.values
        for upper in self.spec.above(lake):
            whole, late = self.spec.delay_steps(upper)
            in_transit = np.clip(whole + late - np.arange(self.steps), 0, 1)
            net = net + in_transit * (upper.initial_release_m3s or 0.0)
        gain = np.add.reduceat(net, self.starts) * self.hm3_per_m3s
        gain[0] += _volume(lake, np.array(lake.initial_level_m))
        return gain

    def add_flows(self, lake: Lake) -> None:
        whole, late = self.spec.delay_steps(lake)
        # Spans are cut so that each leaves within one block and arrives within one block.
        edges = np.append(self.starts, self.steps)
        cuts = np.concatenate([self.starts, edges - whole, edges - whole - (late > 0)])
        spans = np.unique(cuts[(cuts >= 0) & (cuts < self.steps)])
        release = self.program.variables(spans.size, least=0.0)
        self.move(release, spans, lake.name, 1.0)
        self.move(release, spans, lake.to, late - 1, delay=whole)
        self.move(release, spans, lake.to, -late, delay=whole + 1)
        self.limit_release(lake, release, spans)
        unit = self.spec.unit_type(lake)
        if unit and unit.pump:
            most = self.mean(self.spec.most_pumping_units(lake) * unit.pump_flow.y.max(), spans)
            pumped = self.program.variables(spans.size, least=0.0)
            self.move(pumped, spans, lake.name, -1.0)
            self.move(pumped, spans, lake.to, 1.0)
            limit = Limit("the pumps' capacity", lake.name, spans, "m3/s", FLOW_TOLERANCE_M3S)
            self.program.limit(limit, pumped, most=most)

    def move(self, flow: Ints, spans: Ints, name: str | None, out: float, delay: int = 0) -> None:
        """Takes the share `out` of a flow out of a lake, `delay` steps later."""
        if name is not None and out:
            inside = spans + delay < self.steps
            rows = self.balance[name][np.searchsorted(self.ends, spans[inside] + delay)]
            hm3 = np.diff(spans, append=self.steps) * self.hm3_per_m3s
            self.program.add(rows, flow[inside], out * hm3[inside])

    def mean(self, values: Floats, spans: Ints) -> Floats:
        return np.asarray(np.add.reduceat(values, spans) / np.diff(spans, append=self.steps))

    def limit_release(self, lake: Lake, release: Ints, spans: Ints) -> None:
        unit, program = self.spec.unit_type(lake), self.program
        turbines = self.spec.most_generating_units(lake) * (unit.max_flow.y.max() if unit else 0)
        hm3 = np.diff(spans, append=self.steps) * self.hm3_per_m3s
        limit = partial(
            Limit, lake=lake.name, steps=spans, unit="m3/s", margin=2 * FLOW_TOLERANCE_M3S
        )
        outlets = "max_spill_m3s and the turbines' capacity" if unit else "max_spill_m3s"
        program.limit(
            limit(outlets), release, most=self.mean(turbines + lake.most_spill_m3s, spans)
        )
        most = self.mean(lake.most_release_m3s, spans)
        program.limit(limit("max_release_m3s"), release, most=most)
        least = self.mean(lake.min_release_m3s.values, spans)
        # A later miss is a little cheaper, so the time named is when the water runs out.
        cost = _RELEASE_COST * hm3 * (1 - 0.5 * spans / self.steps)
        least = np.where(least > 0, least, -np.inf)
        program.limit(limit("min_release_m3s", cost=cost), release, least=least)
        if lake.max_ramp_m3s_per_h:
            reach = self.mean(lake.max_ramp_m3s_per_h.values.cumsum(), spans)
            most = np.diff(reach, prepend=0.0) * self.spec.horizon.step_h
            most[0] = np.inf if lake.initial_release_m3s is None else most[0]
            margin = FLOW_TOLERANCE_M3S * np.diff(spans, append=self.steps).max()
            ramp = limit("max_ramp_m3s_per_h", cost=_RAMP_COST * hm3, margin=margin)
            program.limit_change(ramp, release, lake.initial_release_m3s or 0.0, most)

    def add_levels(self, lake: Lake) -> None:
        program, rows = self.program, self.balance[lake.name]
        volume = program.variables(self.ends.size)
        program.add(rows, volume, 1.0)
        program.add(rows[1:], volume[:-1], -1.0)
        # No metre of the lake holds more than its widest.
        widest = float(np.max(np.diff(lake.level_volume.y) / np.diff(lake.level_volume.x)))
        margin = 2 * (2 * LEVEL_TOLERANCE_M * widest + VOLUME_TOLERANCE_HM3)
        limit = partial(Limit, lake=lake.name, unit="m", margin=margin)
        for key, cost, low_m, high_m in self.level_ranges(lake):
            level = limit(key, steps=self.ends, cost=cost, shown=partial(_level, lake))
            program.limit(level, volume, *(_volume(lake, m[self.ends]) for m in (low_m, high_m)))
        if lake.max_daily_level_change_m is not None:
            daily = self.spec.horizon.ends_day[self.ends]
            change = limit("max_daily_level_change_m", steps=self.ends[daily], cost=_LEVEL_COST)
            program.limit_change(
                change._replace(
                    margin=margin + DAILY_CHANGE_TOLERANCE_M * widest,
                    shown=lambda hm3: hm3 / widest,
                ),
                volume[daily],
                float(_volume(lake, np.array(lake.initial_level_m))),
                np.full(daily.sum(), lake.max_daily_level_change_m * widest),
            )

    def level_ranges(self, lake: Lake) -> list[tuple[str, float, Floats, Floats]]:
        """Each limit's key, cost, and lowest and highest level a step; NaN is no limit."""
        free, within = np.full(self.steps, np.nan), self.spec.level_tolerance_m
        end, programme = free.copy(), self.spec.programme_m(lake)
        end[-1] = np.nan if lake.end_target_m is None else lake.end_target_m
        return [
            ("min_level_m", _LEVEL_COST, lake.lowest_m, free),
            ("max_level_m", _LEVEL_COST, free, lake.highest_m),
            ("end_level_m", _TARGET_COST, end - within, end + within),
            ("daily_level_change_m", _TARGET_COST, programme - within, programme + within),
        ]


def _volume(lake: Lake, level_m: Floats) -> Floats:
    return continued(lake.level_volume.x, lake.level_volume.y, level_m)


def _level(lake: Lake, volume_hm3: Floats) -> Floats:
    return continued(lake.level_volume.y, lake.level_volume.x, volume_hm3)
