"""Finds limits that conflict only together: an irreducible infeasible subset (IIS) of the MILP.

It is a deletion filter (Chinneck and Dravnieks, 1991, doi:10.1287/ijoc.3.2.157) on groups of
limits. Each group is lifted in turn, and stays lifted if the MILP is still infeasible.
"""

import math
import time

import numpy as np

from evohydro.models.audit import Violation
from evohydro.models.deadline import allowance
from evohydro.models.pumpback.arrays import PumpbackArrays
from evohydro.models.pumpback.milp import PumpbackMilp
from evohydro.models.pumpback.spec import PumpbackSpec

_TIME_LIMIT_S = 30.0
"""For all the solves together. A group that is not cleared in time stays in the subset."""
# A component, its keys, and the fields that hold them with the values that lift them.
_LIMITS = (
    ("pumps", "min_up_h", "pumps", {"min_run": 0}),
    ("hydrokinetic", "units", "steps", {"unit_power": 0}),
    ("grid", "limits on to_pumps_mw", "steps", {"min_import": 0, "max_import": math.inf}),
    (
        "hydrokinetic",
        "limits on to_pumps_mw",
        "steps",
        {"min_to_pumps": 0, "max_to_pumps": math.inf},
    ),
    ("hydrokinetic", "limits on to_grid_mw", "steps", {"min_export": 0, "max_export": math.inf}),
    ("hydrokinetic", "min_output_mw", "steps", {"min_output": 0}),
    ("turbine", "limits on flow_m3s", "steps", {"min_flow": 0, "max_flow": math.inf}),
    ("turbine", "limits on power_mw", "steps", {"min_power": 0, "max_power": math.inf}),
    ("tanks", "min_end_level_m", "pumps", {"tank_end_m3": -math.inf}),
    ("tanks", "limits on level_m", "pumps", {"tank_min_m3": -math.inf, "tank_max_m3": math.inf}),
    ("dam", "min_level_m and min_end_level_m", "steps", {"floor": -math.inf}),
)


def irreducible_conflict(spec: PumpbackSpec, plant: PumpbackArrays) -> list[Violation]:
    """Empty unless the MILP provably has no solution."""
    ends = time.perf_counter() + _TIME_LIMIT_S

    def is_impossible(trial: PumpbackArrays) -> bool:
        with allowance(lambda: ends - time.perf_counter()):
            return PumpbackMilp(trial, np.zeros(4)).solved().least_cost == math.inf

    if not is_impossible(plant):
        return []
    needed, longest_run = [], max(spec.pumps, key=lambda pump: pump.min_up_h)
    for component, keys, part, lifted in _LIMITS:
        records = getattr(plant, part).copy()
        for field, value in lifted.items():
            records[field] = value
        if is_impossible(trial := plant._replace(**{part: records})):
            plant = trial
        else:
            needed.append((component, longest_run.spelling(keys)))
    *others, (component, keys) = needed or [("grid", "load_mw")]
    given = "; ".join(["the load and the inflow", *(f"{k} of {name}" for name, k in others)])
    first, steps = spec.horizon.labels[0], spec.horizon.steps
    return [Violation(keys, component, first, steps, math.nan, "", f"given {given}")]
