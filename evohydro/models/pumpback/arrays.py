"""The spec as arrays for the kernels. Power is in MW, flow in m3/s, head in m and volume in m3."""

import math
from typing import NamedTuple

import numpy as np

from evohydro.arrays import Flags, Floats, Ints, Records, record
from evohydro.models.pumpback.component_spec import Hydrokinetic, limit_values
from evohydro.models.pumpback.spec import PumpbackSpec
from evohydro.physics.curves import Pack
from evohydro.physics.hydrokinetic import current_power_w
from evohydro.physics.machines import water_power_mw

STEP = record(
    "load inflow floor ceiling head tailwater min_flow max_flow min_power max_power unit_power "
    "min_output max_output min_export max_export min_to_pumps max_to_pumps min_import max_import "
    "max_demand price",
    "saving_rank",
)
"""One step's inputs. `floor` and `ceiling` limit the dam's volume; `flow` and `power` are the
turbine's; `output`, `export` and `to_pumps` are hydrokinetic power in all, to the load and to the
pumps; `import` is grid power; `max_demand` is the most that the pumps can be given.
`saving_rank` is the step's place among those that save water: the cheapest first, then by time."""
PUMP = record(
    "lift_m3 power tank_min_m3 tank_max_m3 tank_initial_m3 tank_end_m3 tank_money", "min_run run"
)
"""`lift_m3` is what it lifts in a step. The tank is the one that it fills, if any. `run` is the
steps for which it has run before the horizon. `tank_money` is what a step of it adds to the
worth of all tanks."""
FLOW = record("demand reserve plenty output to_pumps head power flow spill volume")
"""One step's results. `demand` is the pumps' power, and `reserve` the least volume in the dam from
which the rest of the load can be served. Water above `plenty` will be spilt."""
PUMP_STATE = record("stored", "run wanted held")
"""A pump and its tank as the repair steps through time. One that is `held` may not stop."""


class PumpbackArrays(NamedTuple):
    """All that the kernels know of the plant."""

    steps: Records
    pumps: Records
    level_of_volume: Floats
    changes: Ints
    """The steps at which hydrokinetic power or the tariff changes, and the horizon's ends."""
    initial_volume: float
    step_s: float
    mw_per_flow_and_head: float
    head_varies: bool
    has_prices: bool
    money_per_m3: float = 0.0
    load_money: float = 0.0
    """What the dam's water and the load are worth. `gain.valued` fills these and `tank_money`."""


class ScheduleBuffers(NamedTuple):
    """Room for one schedule at a time, so that kernels allocate nothing."""

    flows: Records
    pump_states: Records
    on: Flags
    """A row a pump, a column a step."""
    before_top_up: Flags
    """`on`, before the repair added pumping against a shortage."""


def new_buffers(plant: PumpbackArrays) -> ScheduleBuffers:
    pumps, steps = plant.pumps.size, plant.steps.size
    on, before_top_up = np.zeros((2, pumps, steps), dtype=np.bool_)
    return ScheduleBuffers(np.zeros(steps, FLOW), np.zeros(pumps, PUMP_STATE), on, before_top_up)


def started(plant: PumpbackArrays, on: Flags) -> Flags:
    return np.asarray(on & ~np.column_stack([plant.pumps["run"] > 0, on[:, :-1]]))


def build_arrays(spec: PumpbackSpec) -> PumpbackArrays:
    pack, steps = Pack(), _steps(spec)
    pack.curve(spec.dam.level_volume.y * 1e6, spec.dam.level_volume.x)
    changes = np.diff(steps["max_output"], prepend=-1, append=-1) != 0
    changes[1:-1] |= np.diff(steps["price"]) != 0
    return PumpbackArrays(
        steps=steps,
        pumps=_pumps(spec, steps["max_demand"]),
        level_of_volume=pack.array(),
        changes=np.flatnonzero(changes),
        initial_volume=spec.dam.initial_m3,
        step_s=spec.horizon.step_s,
        mw_per_flow_and_head=water_power_mw(1.0, 1.0) * spec.turbine.efficiency,
        head_varies=spec.turbine.head_m is None,
        has_prices=spec.has_prices,
    )


def _steps(spec: PumpbackSpec) -> Records:
    dam, turbine, kinetic, grid = spec.dam, spec.turbine, spec.hydrokinetic, spec.grid
    tailwater_m = limit_values(turbine.tailwater_level_m, 0.0)
    columns = {
        "load": spec.load_mw.values,
        "inflow": dam.inflow_m3s.values,
        "floor": dam.volume_m3(dam.lowest_m),
        "ceiling": dam.volume_m3(dam.highest_m),
        "head": turbine.head_m or dam.level_volume.x[-1] - tailwater_m,  # the most, if it varies
        "tailwater": tailwater_m,
        "min_flow": turbine.min_flow_m3s.values,
        "max_flow": limit_values(turbine.max_flow_m3s),
        "min_power": turbine.min_power_mw.values,
        "max_power": limit_values(turbine.max_power_mw),
        "unit_power": available_mw(kinetic) / kinetic.units if kinetic.units else 0.0,
        "min_output": kinetic.min_output_mw.values,
        "max_output": np.minimum(available_mw(kinetic), limit_values(kinetic.max_output_mw)),
        "min_export": kinetic.min_to_grid_mw.values,
        "max_export": limit_values(kinetic.max_to_grid_mw),
        "min_to_pumps": kinetic.min_to_pumps_mw.values,
        "max_to_pumps": limit_values(kinetic.max_to_pumps_mw),
        "min_import": grid.min_to_pumps_mw.values,
        "max_import": limit_values(grid.max_to_pumps_mw),
        "price": spec.tariff_per_mwh,
        "saving_rank": spec.tariff_per_mwh.argsort(kind="stable").argsort(),
    }
    steps = np.zeros(spec.horizon.steps, STEP)
    for name, column in columns.items():
        steps[name] = column
    if dam.min_end_level_m is not None:
        steps["floor"][-1] = max(steps["floor"][-1], dam.volume_m3(dam.min_end_level_m))
    spare_mw = steps["max_output"] - steps["min_export"]
    steps["max_demand"] = steps["max_import"] + spare_mw.clip(0, steps["max_to_pumps"])
    return steps


def _pumps(spec: PumpbackSpec, supply_mw: Floats) -> Records:
    pumps = np.zeros(len(spec.pumps), PUMP)
    for row, pump in zip(pumps, spec.pumps, strict=True):
        row["lift_m3"] = pump.flow_m3s * spec.horizon.step_s
        row["power"] = water_power_mw(pump.flow_m3s, pump.head_m) / pump.efficiency
        row["run"] = math.ceil(pump.initial_run_h / spec.horizon.step_h - 1e-9)
        run_steps = min(pump.min_up_h / spec.horizon.step_h, spec.horizon.steps + row["run"])
        row["min_run"] = math.ceil(run_steps - 1e-9)
    # A loss of supply trips the pumps that began before the horizon, and ends their minimum runs.
    held = (pumps["run"] > 0) & (
        pumps["run"] + np.arange(supply_mw.size)[:, None] < pumps["min_run"]
    )
    for trip in np.flatnonzero(held @ pumps["power"] > supply_mw + 1e-9)[:1]:
        pumps["run"][held[trip]] = pumps["min_run"][held[trip]] - trip
    for row, tank in zip(pumps, spec.tanks, strict=False):
        end_m = tank.min_level_m if tank.min_end_level_m is None else tank.min_end_level_m
        row["tank_min_m3"], row["tank_max_m3"], row["tank_initial_m3"], row["tank_end_m3"] = (
            tank.surface_m2
            * np.array([tank.min_level_m, tank.max_level_m, tank.initial_level_m, end_m])
        )
    return pumps


def available_mw(kinetic: Hydrokinetic) -> Floats:
    """With every unit running (eq. 6-7)."""
    rotor, speed = kinetic.rotor, kinetic.water_speed_m_s
    if not (speed and rotor and kinetic.units):
        return limit_values(kinetic.power_mw)
    unit_w = current_power_w(rotor.area_m2, speed.values, rotor.power_coefficient, rotor.efficiency)
    unit_kw: Floats = np.minimum(unit_w / 1e3, rotor.rated_power_kw or np.inf)
    return kinetic.units * unit_kw / 1e3
