"""How many of a group's units may run, start and stop in each step."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.audit.audited_schedule import AuditedSchedule
from evohydro.models.cascade.spec import UnitGroup

_MACHINES = {"generating": "turbine", "pumping": "pump"}


class CommitmentAudit:
    def __init__(self, audited: AuditedSchedule, group: UnitGroup) -> None:
        self.audited, self.horizon, self.group = audited, audited.spec.horizon, group
        self.checks = audited.checks(group.name, 0.0)
        self.running = {mode: audited.column(group.name, f"{mode}_units") for mode in _MACHINES}

    def run(self) -> None:
        self.check_counts()
        if self.group.min_up_h:
            self.check_up_times()
        if self.group.min_down_h:
            self.check_down_time()
        if self.group.max_starts_per_day is not None:
            self.check_daily_starts(self.group.max_starts_per_day)

    def check_counts(self) -> None:
        checks, group, available = self.checks, self.group, self.available_units()
        for mode, count in self.running.items():
            allowed = getattr(self.audited.spec, f"{mode}_hours").allowed
            checks.equal(f"a whole number of {mode}_units", count, count.round().clip(0), "units")
            checks.at_most("units", count, group.count, "units")
            checks.at_most("outages", count, available, "units", available < group.count)
            checks.at_most(f"{mode}_hours", count, 0, "units", ~allowed)
            if getattr(group.unit_type, _MACHINES[mode]) is None:
                checks.at_most(f"unit_type (no {_MACHINES[mode]})", count, 0, "units")

    def available_units(self, steps_after_horizon: int = 0) -> Floats:
        group, out = self.group, np.zeros(self.horizon.steps + steps_after_horizon)
        own = () if group.block is group.plant else group.block.outages
        for outage in group.plant.outages + own:
            touched = self.horizon.share_between(outage.start, outage.end, out.size) > 1e-9
            out += touched * (group.count if outage.units is None else outage.units)
        return (group.count - out).clip(min=0)

    def check_up_times(self) -> None:
        """An outage ends a run from before the horizon, but no run may begin too close to one."""
        group, steps = self.group, self.horizon.steps
        run_steps = int(np.ceil(group.min_up_h / self.horizon.step_h - 1e-9))
        available = self.available_units(max(run_steps - 1, 0))
        never_out = np.minimum.accumulate(available[:steps])
        # A run that begins one step later lasts one step further beyond the horizon.
        later = np.minimum.accumulate(available[steps:])
        room = np.append(np.full(steps, np.inf), later)[-steps:]
        for mode, count in self.running.items():
            starts, _ = self.audited.rises_and_falls(group, mode)
            earlier = self.bound_from_before(group.hours_in_mode[mode], group.min_up_h)
            bound = self.bound_since(starts, group.min_up_h) + np.minimum(earlier, never_out)
            self.checks.at_least("min_up_h", count, bound, "units")
            self.checks.at_most("min_up_h and outages", starts, room, "starts", room < group.count)

    def check_down_time(self) -> None:
        group = self.group
        stops = np.add(*(self.audited.rises_and_falls(group, mode)[1] for mode in _MACHINES))
        resting = self.bound_since(stops, group.min_down_h)
        resting += self.bound_from_before(group.hours_in_mode["off"], group.min_down_h)
        running = np.add(*self.running.values())
        self.checks.at_most("min_down_h", running, group.count - resting, "units", resting > 0)

    def bound_from_before(self, so_far_h: Floats, least_h: float) -> Floats:
        """The units that, as each step begins, are still bound to the mode that they began in."""
        elapsed_h = (np.arange(self.horizon.steps) + 1e-9) * self.horizon.step_h
        return np.asarray((so_far_h[:, None] + elapsed_h < least_h).sum(axis=0))

    def bound_since(self, entering: Floats, least_h: float) -> Floats:
        """The same for units that enter a mode within the horizon."""
        steps = max(int(self.bound_from_before(np.zeros(1), least_h).sum()), 1)
        entered = np.append(np.zeros(steps), entering).cumsum()
        return np.asarray(entered[steps:] - entered[:-steps])

    def check_daily_starts(self, most: int) -> None:
        day, ends_day = self.horizon.day, self.horizon.ends_day
        starts = np.bincount(day, self.audited.starts(self.group))[day]
        starts += self.group.starts_today * (day == 0)
        self.checks.at_most("max_starts_per_day", starts, most, "starts", ends_day)
