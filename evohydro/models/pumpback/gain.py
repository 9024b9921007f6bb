"""What the water in the dam and the tanks is worth, in energy and in money."""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.pumpback.arrays import PumpbackArrays, ScheduleBuffers, new_buffers
from evohydro.models.pumpback.dispatch import dispatch
from evohydro.physics.curves import points


class WaterWorth(NamedTuple):
    """The energy in the water that a schedule leaves."""

    idle_end_m3: float
    """What idle pumps leave in the dam: below its lowest level, if the load needs pumping."""
    dam_mwh_per_m3: float
    tank_mwh_per_step: Floats
    """What a step of each pump adds to the tank above it, less what it takes from the one below."""

    def mwh(self, work: ScheduleBuffers, beyond_m3: float) -> float:
        end_m3, in_tanks = work.flows["volume"][-1], work.on.sum(axis=1) @ self.tank_mwh_per_step
        return float((end_m3 - beyond_m3) * self.dam_mwh_per_m3 + in_tanks)


def water_worth(plant: PumpbackArrays) -> WaterWorth:
    """Water in a tank gives what the dam's does, less the energy to lift it the rest of the way."""
    idle, pumps, last = new_buffers(plant), plant.pumps, plant.steps[-1]
    dispatch(plant, idle.on, idle.flows, 0)
    end_m3, head_m = float(idle.flows["volume"][-1]), last["head"]
    if plant.head_varies:
        level_m = np.interp(max(end_m3, last["floor"]), *points(plant.level_of_volume, 0))
        head_m = level_m - last["tailwater"]
    dam = float(plant.mw_per_flow_and_head * head_m / 3600)
    lifts = pumps["power"] * plant.step_s / 3600 / pumps["lift_m3"]
    tanks = (dam - lifts[:0:-1].cumsum()[::-1]).clip(min=0)
    return WaterWorth(end_m3, dam, np.diff(tanks, prepend=0, append=0) * pumps["lift_m3"])


def valued(plant: PumpbackArrays, value_per_mwh: float) -> PumpbackArrays:
    """With the worth of its water in money, for the search and the bound."""
    worth, pumps = water_worth(plant), plant.pumps.copy()
    pumps["tank_money"] = value_per_mwh * worth.tank_mwh_per_step
    per_m3 = value_per_mwh * worth.dam_mwh_per_m3
    load_money = float(value_per_mwh * plant.steps["load"].sum() * plant.step_s / 3600)
    return plant._replace(pumps=pumps, money_per_m3=per_m3, load_money=load_money)
