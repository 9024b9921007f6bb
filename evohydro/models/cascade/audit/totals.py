"""A schedule's objectives, from its columns and the spec's prices."""

import numpy as np
import pandas as pd

from evohydro.inputs.curves import continued
from evohydro.models.cascade.audit.audited_schedule import AuditedSchedule
from evohydro.models.cascade.spec import CascadeSpec, Lake


def objectives(spec: CascadeSpec, schedule: pd.DataFrame) -> dict[str, float]:
    audited = AuditedSchedule(spec, schedule)
    income = energy_mwh = starts = spill_hm3 = 0.0
    for group in spec.groups:
        net_mwh = audited.column(group.name, "power_mw") * spec.horizon.step_h
        own_starts = audited.starts(group).sum()
        income += float(net_mwh @ np.where(net_mwh < 0, spec.pumping_price, spec.price))
        income -= own_starts * group.start_cost
        energy_mwh, starts = energy_mwh + net_mwh.sum(), starts + own_starts
    for lake in spec.lakes:
        if spec.counts_spill(lake):
            spill_hm3 += audited.bypass_m3s(lake).sum() * audited.hm3_per_m3s
        income += _water_value_gained(audited, lake) - _missed_limits_cost(audited, lake)
    return {
        "net_income": float(income),
        "net_energy_mwh": float(energy_mwh),
        "unit_starts": float(starts),
        "spill_hm3": float(spill_hm3),
    }


def _water_value_gained(audited: AuditedSchedule, lake: Lake) -> float:
    """Water on its way counts as stored."""
    start_hm3, end_hm3 = lake.start_hm3, audited.column(lake.name, "volume_hm3")[-1]
    arrivals_hm3 = np.array(lake.initial_arrivals_m3s or ()) * audited.hm3_per_m3s
    start_hm3 += arrivals_hm3.sum()
    end_hm3 += arrivals_hm3[audited.spec.horizon.steps :].sum()
    for stream in audited.streams_to(lake):
        on_its_way_hm3 = stream.flow_before_m3s * stream.travel_time_h * 3600 / 1e6
        not_arrived = stream.flow_m3s - stream.arriving_m3s(audited.spec.horizon.step_h)
        start_hm3 += on_its_way_hm3
        end_hm3 += on_its_way_hm3 + not_arrived.sum() * audited.hm3_per_m3s
    value = audited.spec.end_value(lake)
    before, after = continued(value.x, value.y, [start_hm3, end_hm3])
    return float(after - before)


def _missed_limits_cost(audited: AuditedSchedule, lake: Lake) -> float:
    cost = 0.0
    for key, price in lake.limit_prices.items():
        limit = getattr(lake, key).values
        if "release" in key:
            above = (audited.release_m3s(lake) - limit) * audited.hm3_per_m3s
        else:
            limit_hm3 = lake.volume_hm3(limit) if "level" in key else limit
            above_hm3 = audited.column(lake.name, "volume_hm3") - limit_hm3
            above = above_hm3 * audited.spec.horizon.step_h
        cost += price * (above if key.startswith("max") else -above).clip(min=0).sum()
    return cost
