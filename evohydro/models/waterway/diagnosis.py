"""Lake limits that no schedule can meet, even with every machine at its greatest flow."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.audit import Audit, Violation
from evohydro.models.waterway.spec import Lake, WaterwaySpec


def diagnose(spec: WaterwaySpec) -> list[Violation]:
    found = []
    for lake in spec.lakes:
        nodes = _piped_to(spec, lake)
        if any(other.name in nodes for other in spec.lakes if other is not lake):
            continue  # gravity alone may move any amount
        most_in, most_out = lake.net_inflow_m3s, -lake.net_inflow_m3s
        for machine in spec.machines:
            flow = machine.max_flow_m3s * spec.in_service(machine)
            most_in = most_in + flow * (machine.to in nodes and machine.from_ not in nodes)
            most_out = most_out + flow * (machine.from_ in nodes and machine.to not in nodes)
        low, high = lake.volume_hm3(lake.lowest_m), lake.volume_hm3(lake.highest_m)
        start, to_hm3 = lake.volume_hm3(lake.initial_level_m), spec.horizon.step_s / 1e6
        fullest = _capped(start + np.cumsum(most_in) * to_hm3, high)
        check = Audit(spec.horizon, lake.name)
        check.at_least("min_level_m", fullest, low, "hm3")
        if lake.min_end_level_m is not None:
            is_last = np.arange(len(low)) == len(low) - 1
            end = lake.volume_hm3(lake.min_end_level_m)
            check.at_least("min_end_level_m", fullest, end, "hm3", is_last)
        if not lake.spills:
            emptiest = -_capped(np.cumsum(most_out) * to_hm3 - start, -low)
            check.at_most("max_level_m", emptiest, high, "hm3")
        found += check.violations
    return found


def _capped(course: Floats, cap: Floats) -> Floats:
    """The course, had it been held back each time that it reached the cap."""
    return course - np.maximum.accumulate(np.maximum(course - cap, 0))


def _piped_to(spec: WaterwaySpec, lake: Lake) -> set[str]:
    nodes, ends = {lake.name}, [{link.from_, link.to} for link in (*spec.pipes, *spec.valves)]
    while more := {node for pair in ends if pair & nodes for node in pair} - nodes:
        nodes |= more
    return nodes
