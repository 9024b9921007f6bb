"""The initial state: volumes, water in transit and running units.

It is all that the past means for the horizon. Nothing else in the model looks behind step 1.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.cascade.spec import CascadeSpec, Route


class LakeState(NamedTuple):
    volume_hm3: float
    release_m3s: float | None
    """In the step before, which the first ramp starts from; None if that is not known."""
    arriving_m3s: Floats
    """Water already on its way to the lake, by step of arrival. It may outlast the horizon."""
    day_start_level_m: float
    """Where the level stood when the first calendar day began."""


class GroupState(NamedTuple):
    """Each array has one entry for each unit: how many hours it has been in that mode."""

    generating_h: Floats
    pumping_h: Floats
    off_h: Floats
    starts_today: int


class InitialState(NamedTuple):
    lakes: dict[str, LakeState]
    groups: dict[str, GroupState]


def initial_state(spec: CascadeSpec) -> InitialState:
    """The state that a problem file describes."""
    arriving = {lake.name: np.zeros(spec.horizon.steps) for lake in spec.lakes}
    for lake in spec.lakes:
        route = Route.of(lake, next(iter(lake.all_plants), None))
        if route.to is not None and lake.initial_release_m3s:
            whole, late = route.delay_steps(spec.horizon)
            known = arriving[route.to]
            known = arriving[route.to] = np.pad(known, (0, max(whole + 1 - known.size, 0)))
            known += lake.initial_release_m3s * np.clip(whole + late - np.arange(known.size), 0, 1)
    for lake in spec.lakes:
        if (given := lake.initial_arrivals_m3s) is not None:
            arriving[lake.name] = np.append(given, np.zeros(spec.horizon.steps))
    lakes = {
        lake.name: LakeState(
            lake.start_hm3, lake.initial_release_m3s, arriving[lake.name], lake.day_start_m
        )
        for lake in spec.lakes
    }
    groups = {}
    for group in spec.groups:
        generating_h, pumping_h, off_h = group.hours_in_mode.values()
        groups[group.name] = GroupState(generating_h, pumping_h, off_h, group.starts_today)
    return InitialState(lakes, groups)
