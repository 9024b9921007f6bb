"""Gathers a lake's like steps within each spell of one price, so that its units start seldom."""

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.models.cascade.river.arrays import NET_INCOME, Plan, River, all_volume_limits

DECISIONS = ("flow", "pump_flow", "units", "pumps")
"""The fields of a plan's unit cell that a genome sets."""


def spells(river: River, *others: Floats) -> Ints:
    """Numbers each step by its spell, in which neither the rates nor these columns change."""
    table = np.column_stack([river.rates[NET_INCOME, 1:].view(np.float64), *others])
    is_same = np.isclose(table[1:], table[:-1], rtol=1e-12, atol=0).all(axis=1)
    return np.append(0, np.cumsum(~is_same))


def reorder(river: River, plan: Plan, i: int) -> None:
    """Permute lake i's decisions in a simulated plan, which keeps what each spell earns.

    Each step takes, of the spell's decisions that are left and keep the lake within its limits,
    those most like the step before. So a unit runs on, or rests, for as long as it can.
    """
    own = slice(river.lakes["first_outlet"][i], river.lakes["end_outlet"][i])
    lake_cells, cells, limits = plan.lakes[:, i], plan.units[:, own], river.limits[1:, i]
    decided = np.column_stack([*(cells[key] for key in DECISIONS), lake_cells["spill"]])
    outflow = ((cells["flow"] - cells["pump_flow"]).sum(axis=1) + lake_cells["spill"])[1:]
    inflow = np.diff(lake_cells["volume_m3s_steps"]) + outflow
    least, most = all_volume_limits(limits)
    # What is on its way at the end must stay so, or the lake below would end otherwise.
    delay = (river.outlets["lag"] + river.outlets["late_share"])[own].max()
    spell = spells(
        river,
        np.arange(outflow.size).clip(min=outflow.size - np.ceil(delay) - 1),
        *(river.availability[key][1:, own] for key in ("turbines", "pumps")),
        *(limits[f"{side}_{key}"] for side in ("min", "max") for key in ("release", "spill")),
    )
    order, volume = [0], lake_cells["volume_m3s_steps"][0]
    for steps in np.split(np.arange(spell.size), 1 + np.flatnonzero(np.diff(spell))):
        kinds, firsts, left = np.unique(decided[steps + 1], True, return_counts=True, axis=0)
        for t in steps:
            volumes = volume + inflow[t] - outflow[steps[firsts]]
            slack = river.lakes["volume_slack"][i]
            beyond = np.maximum(least[t] - volumes, volumes - most[t]) - slack
            unlike = np.abs(kinds - decided[order[-1]]).sum(axis=1)
            kind = np.lexsort((unlike, beyond.clip(min=0), left == 0))[0]
            order.append(steps[firsts[kind]] + 1)
            left[kind], volume = left[kind] - 1, volumes[kind]
    lake_cells["spill"] = lake_cells["spill"][order]
    for key in DECISIONS:
        cells[key] = cells[key][order]
