"""The cascade as the kernels see it: a few arrays of records.

Row t of a plan or of the limits is step t, counted from 1; row 0 is the state before the horizon.
Lakes are ordered upstream first. A volume is counted in m3/s times steps, so that flows add to it
as they are.
"""

from typing import NamedTuple

from evohydro.arrays import Floats, Records, record

NONE = -1
"""In place of a lake, a curve or a gene that does not exist."""
LEVEL_SLACK_M = 4e-7
FLOW_SLACK_M3S = 2e-5
"""Limits count as met within these, which is tighter than the audit."""

LAKE = record(
    floats="""
        area volume_slack late_share end_value start_cost installed_flow head_loss
        turbine_efficiency pump_efficiency usual_turbine_flow usual_pump_flow
    """,
    ints="""
        below lag level_at volume_at tailwater_rise suction_drop
        power_table min_flow max_flow pump_flow pump_power
    """,
)
"""`below` receives a release `lag` steps on, but `late_share` of it one step later still.
`area` is the mean volume a metre. The other whole numbers are places in `River.curves`."""

LIMIT = record(
    floats="""
        inflow price pumping_price tailwater_level
        min_release max_release max_spill ramp ramp_floor ramp_ceiling
        min_volume max_volume programme_low programme_high end_low end_high max_level_change
    """,
    ints="turbines pumps day_start flow_gene units_gene spill_gene",
)
"""One lake in one step. `max_level_change` is measured from row `day_start`. Later release
limits can be ramped to only from between `ramp_floor` and `ramp_ceiling`."""

CELL = record(
    floats="flow spill pump_flow volume level gross_head head power violation",
    ints="units pumps corrections",
)
"""One lake in one step of a plan. `flow`, `units`, `pumps` and `spill` decide the rest."""

LIMITS, PROGRAMME, END_STATE, MACHINES = range(4)
"""Kinds of violation."""
NET_INCOME, NET_ENERGY, UNIT_STARTS, SPILL = range(4)
"""The objectives."""


class River(NamedTuple):
    lakes: Records
    limits: Records
    curves: Floats
    step_h: float
    steps_per_day: int
