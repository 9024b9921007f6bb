"""The cascade as the kernels see it: a few arrays of records.

The river is a graph. Its nodes are lakes, upstream first. Its arcs are *outlets*: a group of
identical units, or a spillway whose route no units share. A lake's outlets lie side by side, and so
do a plant's.

Row t of an array over time is step t, counted from 1; row 0 is the state before the horizon.
Volumes are in *flow steps*, m3/s times steps, so that flows add to them as they are. Where flows
or numbers of units have a sign, pumping is negative.
"""

from typing import NamedTuple

from evohydro.arrays import Floats, Records, record

NONE = -1
"""In place of a lake, an outlet, a curve or a gene that does not exist."""
LEVEL_SLACK_M, VOLUME_SLACK_M3, FLOW_SLACK_M3S, POWER_SLACK_MW = 4e-7, 0.4, 2e-5, 2e-5
"""Limits count as met within these, which is tighter than the audit."""

LAKE = record(
    floats="area rise_per_volume volume_slack late_share in_transit arriving_later dawn_level",
    ints="""
        first_outlet end_outlet below lag stores
        level_at volume_at end_value overflow_at overflow_from capacity_at capacity_from
    """,
)
"""Spill reaches `below` after `lag` steps, but `late_share` of it one step later still.

`area` is the mean volume a metre, and a like scale for a lake with no levels; `rise_per_volume` is
then 0. `stores` is 0 for a weir. `in_transit` was on its way to the lake at the start, and
`arriving_later` is the part of it that outlasts the horizon. The first day began at `dawn_level`.

The last whole numbers are places in `River.curves`. `overflow_at` and the gates' `capacity_at` are
by the volume at a step's end. `overflow_from` is by the volume that the lake would reach with no
overflow, and `capacity_from` by that with no spill either, so neither needs iterating.
"""

OUTLET = record(
    floats="""
        late_share start_cost water_value usual_turbine_flow usual_pump_flow
        fixed_head outlet_level installed_flow head_loss penstock_loss least_head most_pump_head
        turbine_efficiency pump_efficiency least_flow least_power most_power
    """,
    ints="""
        lake below lag spills count first_sibling end_sibling first_mode end_mode
        min_up min_down is_timed needs_head limits_power has_variable_speed rise_includes_spill
        tailwater_rise suction_drop power_table efficiency_table
        min_flow max_flow pump_flow pump_power
    """,
)
"""`spills` if the lake's spill takes the same route. Siblings are the outlets of the same plant,
this one included. `fixed_head` and `outlet_level` are NaN if not given. `water_value` is what a
m3/s for a step costs here, and ranks units when power must be made up. `least_flow`, `least_power`
and `most_power` are for one turbine. A power curve is a table with one row. `pump_power` is by flow
at a variable speed, and else by head."""

MODE = record(floats="least_flow most_flow least_power most_power", ints="units")
"""An operating mode of an outlet: so many units running, in one band between forbidden zones.

The band is for one unit, and without a sign. The limits by head come on top."""

LIMIT = record(
    floats="""
        inflow tailwater_level
        min_volume max_volume min_programme max_programme min_end max_end
        min_release max_release min_spill max_spill min_ramp max_ramp
        min_daily_change max_daily_change ramp_floor ramp_ceiling
        priced_min_volume priced_max_volume priced_min_release priced_max_release
        min_volume_price max_volume_price min_release_price max_release_price
    """,
    ints="spill_gene is_priced",
)
"""The table of limits, for one lake in one step. `inflow` includes the water that was in transit.
Later release limits can be ramped to only from between `ramp_floor` and `ramp_ceiling`."""

AVAILABILITY = record(
    floats="",
    ints="""
        turbines pumps startable_turbines startable_pumps
        held_turbines held_pumps resting starts_allowed flow_gene units_gene
    """,
)
"""One outlet in one step. `startable_` units are available for their whole minimum up time. `held_`
and `resting` ones are bound by a start or a stop before the horizon. `starts_allowed` is for the
calendar day."""

STEP = record(
    floats="""
        price pumping_price min_power max_power
        min_reserve_up max_reserve_up min_reserve_down max_reserve_down
    """,
    ints="day_start limits_power",
)
"""The whole river in one step. The calendar day began after row `day_start`."""

LAKE_CELL = record(
    floats="spill overflow release pumped volume level violation", ints="corrections"
)
"""One lake in one step of a plan. `spill` is decided."""

UNIT_CELL = record(
    floats="flow pump_flow gross_head lift other_flow tail_spill head power",
    ints="units pumps is_held",
)
"""One outlet in one step of a plan. `flow`, `units` and `pumps` are decided, and so is `pump_flow`
at a variable speed. See `plant.Site` for the heads. A held cell is not used to make up power."""

LIMITS, PROGRAMME, END_STATE, MACHINES = range(4)
"""Kinds of violation."""
NET_INCOME, NET_ENERGY, UNIT_STARTS, SPILL = range(4)
"""The objectives."""


class River(NamedTuple):
    lakes: Records
    outlets: Records
    modes: Records
    steps: Records
    limits: Records
    """By step and lake."""
    availability: Records
    """By step and outlet."""
    curves: Floats
    step_h: float
    steps_per_day: int


class Plan(NamedTuple):
    lakes: Records
    """By step and lake."""
    units: Records
    """By step and outlet."""
