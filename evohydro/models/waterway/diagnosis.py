"""Infeasibility diagnosis: lake limits that are missed even with every machine at full flow."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.audit import Audit, Violation, last_step
from evohydro.models.waterway.link_spec import connected_nodes
from evohydro.models.waterway.spec import WaterwaySpec


def diagnose(spec: WaterwaySpec) -> list[Violation]:
    found = []
    most_spill_m3s: dict[str, Floats] = {}
    for lake in (spec.lakes[index] for index in spec.spill_order):
        nodes = connected_nodes([lake.name], spec.conduits)
        if any(other.name in nodes for other in spec.lakes if other is not lake):
            continue  # gravity alone may move any amount
        above = [other.name for other in spec.lakes if other.spill_to == lake.name]
        if any(name not in most_spill_m3s for name in above):
            continue  # and any amount may spill from such a lake
        most_in = lake.net_inflow_m3s + sum(most_spill_m3s[name] for name in above)
        most_out = -lake.net_inflow_m3s
        for machine in spec.machines:
            flow = machine.max_flow_m3s * spec.in_service(machine)
            most_in = most_in + flow * (machine.to in nodes and machine.from_ not in nodes)
            most_out = most_out + flow * (machine.from_ in nodes and machine.to not in nodes)
        low, high = lake.volume_hm3(lake.lowest_m), lake.volume_hm3(lake.highest_m)
        start, to_hm3 = lake.volume_hm3(lake.initial_level_m), spec.horizon.step_s / 1e6
        uncapped = start + np.cumsum(most_in) * to_hm3
        fullest = _capped(uncapped, high)
        most_spill_m3s[lake.name] = np.diff(uncapped - fullest, prepend=0.0) / to_hm3
        check = Audit(spec.horizon, lake.name)
        check.at_least("min_level_m", fullest, low, "hm3")
        if lake.min_end_level_m is not None:
            end = lake.volume_hm3(lake.min_end_level_m)
            check.at_least("min_end_level_m", fullest, end, "hm3", last_step(spec.horizon))
        if not lake.spills:
            emptiest = -_capped(np.cumsum(most_out) * to_hm3 - start, -low)
            check.at_most("max_level_m", emptiest, high, "hm3")
        found += check.violations
    return found


def _capped(trajectory: Floats, cap: Floats) -> Floats:
    """The trajectory, had it been held back each time that it reached the cap."""
    return trajectory - np.maximum.accumulate(np.maximum(trajectory - cap, 0))
