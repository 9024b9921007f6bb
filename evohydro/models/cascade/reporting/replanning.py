"""Re-planning and rolling horizons: the keys that take a cascade on from part of a schedule."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.cascade.river.build import initial_arrivals_m3s
from evohydro.models.cascade.spec import CascadeSpec, Lake, Route, UnitGroup

_LONG_AGO_H = 8784.0
"""No minimum time is longer."""
_END_KEYS = ("end_level_m", "end_volume_hm3", "min_end_level_m", "min_end_volume_hm3")


class ScheduleHistory:
    """The first `steps` rows of a schedule."""

    def __init__(self, spec: CascadeSpec, schedule: pd.DataFrame, steps: int) -> None:
        self._spec, self._schedule, self._steps = spec, schedule, steps
        horizon = spec.horizon
        next_middle = (horizon.edges[steps] + horizon.step / 2).tz_localize(None)
        self._before_today = int((horizon.clock[:steps] < next_middle.normalize()).sum())
        self._began_today = horizon.clock[0].normalize() == next_middle.normalize()

    def state(self) -> dict[str, object]:
        settings, arrivals = dict[str, object](), self._arrivals_m3s()
        for lake in self._spec.lakes:
            own = self._lake_state(lake) | {"initial_arrivals_m3s": arrivals.get(lake.name)}
            settings |= {f"lakes.{lake.name}.{key}": value for key, value in own.items()}
        for group in self._spec.groups:
            settings |= {f"{_dotted(group)}.{k}": v for k, v in self._group_state(group).items()}
        return settings

    def day_start_m(self, lake: Lake) -> float:
        """The level at which the day of the next step began."""
        if self._began_today:
            return lake.day_start_m
        return float(self._column(lake.name, "level_m")[self._before_today - 1])

    def _column(self, name: str, quantity: str) -> Floats:
        return self._schedule[f"{name}.{quantity}"].to_numpy(float)[: self._steps]

    def _outflows_m3s(self, lake: Lake) -> list[tuple[Route, Floats]]:
        bypass = self._column(lake.name, "spill_m3s")
        if lake.overflow_m3s:
            bypass = bypass + self._column(lake.name, "overflow_m3s")
        groups = self._spec.groups_of[lake.name]
        turbined = [(each.route, self._column(each.name, "turbine_flow_m3s")) for each in groups]
        return [(Route.of(lake, None), bypass), *turbined]

    def _lake_state(self, lake: Lake) -> dict[str, object]:
        volume_hm3, table = self._column(lake.name, "volume_hm3")[-1], lake.level_volume
        volume_hm3 = float(np.clip(volume_hm3, *(table.y[[0, -1]] if table else (0, np.inf))))
        level_m = None
        if table and lake.initial_level_m is not None:
            level_m = float(np.interp(volume_hm3, table.y, table.x))
        is_mid_day = self._before_today < self._steps
        return {
            "initial_level_m": level_m,
            "initial_volume_hm3": volume_hm3 if level_m is None else None,
            "initial_release_m3s": max(sum(flow[-1] for _, flow in self._outflows_m3s(lake)), 0.0),
            "day_start_level_m": self.day_start_m(lake) if table and is_mid_day else None,
        }

    def _arrivals_m3s(self) -> dict[str, list[float]]:
        """For each lake that some water takes time to reach."""
        earlier, arrivals = initial_arrivals_m3s(self._spec), dict[str, Floats]()
        for lake in self._spec.lakes:
            if lake.initial_arrivals_m3s is not None:
                arrivals.setdefault(lake.name, earlier[lake.name])
            for route, flow in self._outflows_m3s(lake):
                if route.to is not None and route.travel_time_h:
                    whole, late = route.delay_steps(self._spec.horizon)
                    sent = np.pad(np.convolve(flow, [1 - late, late]), (whole, 0))
                    known = arrivals.get(route.to, earlier[route.to])
                    size = max(known.size, sent.size)
                    known, sent = (np.pad(each, (0, size - each.size)) for each in (known, sent))
                    arrivals[route.to] = known + sent
        return {
            name: np.trim_zeros(flow[self._steps :].clip(0), "b").tolist()
            for name, flow in arrivals.items()
        }

    def _group_state(self, group: UnitGroup) -> dict[str, object]:
        """The units in a mode are taken to be those that entered it last."""
        before_h, step_h = group.hours_in_mode, self._spec.horizon.step_h
        ago_h = (self._steps - np.arange(self._steps)) * step_h
        counts, entries, stops = {}, {}, np.zeros(self._steps, np.int64)
        for mode in ("generating", "pumping"):
            running = self._column(group.name, f"{mode}_units").round().astype(np.int64)
            change = np.diff(running.clip(0, group.count), prepend=before_h[mode].size)
            counts[mode], entries[mode] = before_h[mode].size + int(change.sum()), change.clip(0)
            stops += (-change).clip(0)
        starts_today = int((entries["generating"] + entries["pumping"])[self._before_today :].sum())
        counts["off"], entries["off"] = group.count - sum(counts.values()), stops
        times_h: list[float] = []
        for mode, count in counts.items():
            since_start_h = before_h[mode] + self._steps * step_h
            hours = np.sort(np.append(since_start_h, ago_h.repeat(entries[mode])))
            times_h += hours[: max(count, 0)].clip(max=_LONG_AGO_H).tolist()
        return {
            "initial_generating_units": counts["generating"],
            "initial_pumping_units": counts["pumping"],
            "initial_times_in_mode_h": times_h if group.has_time_rules else None,
            "initial_starts_today": starts_today + self._began_today * group.starts_today,
        }


def _dotted(group: UnitGroup) -> str:
    """By name where there is one, since a later file may list things in another order."""
    key = f"lakes.{group.lake.name}."
    key += "plant" if group.lake.plant else f"plants.{group.plant.name or 0}"
    return key if group.block is group.plant else f"{key}.units.{group.name}"


def settings_for_part(
    spec: CascadeSpec, schedule: pd.DataFrame, first: int, last: int, has_end: bool
) -> dict[str, object]:
    """A lake's default end and its programme count from the whole problem's start."""
    settings = dict[str, object]()
    day = spec.horizon.day
    past = ScheduleHistory(spec, schedule, first)
    for lake in spec.lakes:
        own: dict[str, object] = dict.fromkeys(_END_KEYS)
        least, most = (volumes[last - 1] for volumes in lake.storage_range_hm3())
        if not has_end:
            own["min_end_volume_hm3"] = 0.0
        elif lake.end_target_m is not None:
            own["end_level_m"] = float(np.clip(lake.end_target_m, *lake.level_m([least, most])))
        elif lake.end_target_hm3 is not None:
            own["end_volume_hm3"] = float(np.clip(lake.end_target_hm3, least, most))
        else:
            own.clear()
        if not (has_end or spec.horizon.ends_day[last - 1]):  # its last step ends no day
            own |= dict.fromkeys(["daily_level_change_m", "max_daily_level_change_m"])
        elif lake.daily_level_change_m is not None:
            days = slice(day[first], day[last - 1] + 1)
            levels_m = spec.daily_target_m(lake)[spec.horizon.ends_day][days]
            own["daily_level_change_m"] = np.diff(levels_m, prepend=past.day_start_m(lake)).tolist()
            if lake.end_target_hm3 is not None and last < spec.horizon.steps:
                own |= dict.fromkeys(_END_KEYS) | {"min_end_volume_hm3": 0.0}
        settings |= {f"lakes.{lake.name}.{key}": value for key, value in own.items()}
    return settings
