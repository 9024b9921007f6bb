"""A lake's water balance, and the limits on its storage, its end and its release."""

import numpy as np

from evohydro.inputs.curves import continued
from evohydro.models.cascade.audit.audited_schedule import AuditedSchedule, at
from evohydro.models.cascade.spec import Lake, tolerances


class LakeAudit:
    def __init__(self, audited: AuditedSchedule, lake: Lake) -> None:
        self.audited, self.spec, self.lake = audited, audited.spec, lake
        self.volumes = audited.checks(lake.name, tolerances.VOLUME_HM3)
        self.levels = audited.checks(lake.name, tolerances.LEVEL_M)
        self.days = audited.checks(lake.name, tolerances.DAILY_CHANGE_M)
        self.flows = audited.checks(lake.name, tolerances.FLOW_M3S)
        self.volume = audited.column(lake.name, "volume_hm3")
        has_levels = lake.level_volume is not None
        self.level = audited.column(lake.name, "level_m") if has_levels else self.volume * np.nan
        self.release = audited.release_m3s(lake)

    def run(self) -> None:
        self.check_balance()
        self.check_storage("min")
        self.check_storage("max")
        self.check_end()
        self.check_days()
        self.check_spillway()
        self.check_release()
        self.check_ramps()

    def check_balance(self) -> None:
        audited, spec, lake = self.audited, self.spec, self.lake
        pumping_out = [each for each in spec.groups if (each.plant.to or each.lake.to) == lake.name]
        net = lake.inflow_m3s.values - lake.withdrawal_m3s.values - self.release
        net += audited.total(spec.groups_of[lake.name], "pump_flow_m3s")
        net -= audited.total(pumping_out, "pump_flow_m3s")
        for stream in audited.streams_to(lake):
            net += stream.arriving_m3s(spec.horizon.step_h)
        arrivals = (lake.initial_arrivals_m3s or ())[: net.size]
        net[: len(arrivals)] += arrivals
        stored = lake.start_hm3 + net.cumsum() * audited.hm3_per_m3s
        self.volumes.equal("water balance", self.volume, stored, "hm3")
        if table := lake.level_volume:
            level = continued(table.y, table.x, self.volume)
            self.levels.equal("level_volume", self.level, level, "m")

    def check_storage(self, side: str) -> None:
        lake, table = self.lake, self.lake.level_volume
        keys = lake.given(f"{side}_level_m", f"{side}_volume_hm3")
        limits = {key: getattr(lake, key).values for key in keys if key not in lake.limit_prices}
        default_key = f"{side}_level_m" if table else f"{side}_volume_hm3"
        edge = table.x[0 if side == "min" else -1] if table else 0.0
        for key, limit in (limits or {default_key: edge}).items():
            unit = key.rpartition("_")[2]
            checks = self.levels if unit == "m" else self.volumes
            values = self.level if unit == "m" else self.volume
            name = "the lake's size" if keys and not limits else key  # it holds at any price
            (checks.at_least if side == "min" else checks.at_most)(name, values, limit, unit)

    def check_end(self) -> None:
        lake, is_last = self.lake, np.arange(self.volume.size) == self.volume.size - 1
        if lake.end_target_m is not None:
            within = self.spec.level_tolerance_m
            self.levels.equal("end_level_m", self.level, lake.end_target_m, "m", is_last, within)
        elif lake.end_target_hm3 is not None:
            self.volumes.equal("end_volume_hm3", self.volume, lake.end_target_hm3, "hm3", is_last)
        if (least := lake.min_end_level_m) is not None:
            self.levels.at_least("min_end_level_m", self.level, least, "m", is_last)
        if (least := lake.min_end_volume_hm3) is not None:
            self.volumes.at_least("min_end_volume_hm3", self.volume, least, "hm3", is_last)

    def check_days(self) -> None:
        lake, level = self.lake, self.level
        day, ends_day = self.spec.horizon.day, self.spec.horizon.ends_day
        if lake.daily_level_change_m is not None:
            changes = np.resize(lake.daily_level_change_m, day[-1] + 1)
            daily_target = lake.day_start_m + changes.cumsum()[day]
            within = self.spec.level_tolerance_m
            self.levels.equal("daily_level_change_m", level, daily_target, "m", ends_day, within)
        if (most := lake.max_daily_level_change_m) is not None:
            change = abs(level - np.append(lake.day_start_m, level[ends_day])[day])
            self.days.at_most("max_daily_level_change_m", change, most, "m", ends_day)

    def check_spillway(self) -> None:
        lake, checks = self.lake, self.flows
        spill = self.audited.column(self.lake.name, "spill_m3s")
        least = lake.min_spill_m3s.values
        checks.at_least("no negative spill", spill, 0.0, "m3/s")
        checks.at_least("min_spill_m3s", spill, least, "m3/s", least > 0)
        if lake.max_spill_m3s:
            checks.at_most("max_spill_m3s", spill, lake.max_spill_m3s.values, "m3/s")
        if gates := lake.spillway_capacity_m3s:
            checks.at_most("spillway_capacity_m3s", spill, at(gates, self.level), "m3/s")
        if crest := lake.overflow_m3s:
            overflow = self.audited.column(lake.name, "overflow_m3s")
            checks.equal("overflow_m3s", overflow, at(crest, self.level), "m3/s")

    def check_release(self) -> None:
        lake, checks = self.lake, self.flows
        if "min_release_m3s" not in lake.limit_prices:
            checks.at_least("min_release_m3s", self.release, lake.min_release_m3s.values, "m3/s")
        if lake.max_release_m3s and "max_release_m3s" not in lake.limit_prices:
            checks.at_most("max_release_m3s", self.release, lake.max_release_m3s.values, "m3/s")

    def check_ramps(self) -> None:
        lake, before = self.lake, self.lake.initial_release_m3s
        rise = np.diff(self.release, prepend=self.release[0] if before is None else before)
        for key, change in (
            ("max_ramp_m3s_per_h", abs(rise)),
            ("max_ramp_up_m3s_per_h", rise),
            ("max_ramp_down_m3s_per_h", -rise),
        ):
            if limit := getattr(lake, key):
                self.flows.at_most(key, change, limit.values * self.spec.horizon.step_h, "m3/s")
