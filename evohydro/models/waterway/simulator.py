"""Simulates the machines' settings with no repair, spilling what full lakes cannot hold."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.waterway.extended_period import M3_PER_HM3, History, simulate_periods
from evohydro.models.waterway.network import Network
from evohydro.models.waterway.spec import WaterwaySpec

_SETTLED_HM3 = 1e-12  # the passes end once the spill changes by less


def conduit_settings(spec: WaterwaySpec) -> Floats:
    """By step, for the pipes and then the valves."""
    by_conduit = np.array([spec.is_open(conduit) for conduit in spec.conduits])
    return by_conduit.reshape(-1, spec.horizon.steps).T.copy()


def simulate(spec: WaterwaySpec, network: Network, settings: Floats) -> tuple[History, Floats]:
    """One run's history, and the spill in m3/s by step and lake.

    Spill changes the levels and so the flows. Each pass settles at least one more step of one
    lake, and since that effect is weak a few passes usually settle all.
    """
    step_s = spec.horizon.step_s
    levels = np.array([[lake.initial_level_m for lake in spec.lakes]])
    inflows = np.column_stack([lake.net_inflow_m3s for lake in spec.lakes])
    plan = np.hstack([conduit_settings(spec), settings])[None]
    full_hm3, spilled = np.full_like(inflows, np.inf), np.zeros_like(inflows)
    for index, lake in enumerate(spec.lakes):
        if lake.spills:
            full_hm3[:, index] = lake.volume_hm3(lake.highest_m)
    reaches = np.array([[lake.spill_to == to.name for to in spec.lakes] for lake in spec.lakes])
    for _ in range(inflows.size + 1):
        spill_m3s = np.diff(spilled, axis=0, prepend=0.0) * M3_PER_HM3 / step_s
        gains_m3s = inflows - spill_m3s + spill_m3s @ reaches
        history = simulate_periods(network, levels, gains_m3s, plan, step_s)
        needed = np.maximum.accumulate(
            np.maximum(history.volume_hm3[0, 1:] + spilled - full_hm3, 0)
        )
        if np.allclose(needed, spilled, rtol=1e-13, atol=_SETTLED_HM3):
            break
        spilled = needed
    return History(*(array[0] for array in history)), spill_m3s
