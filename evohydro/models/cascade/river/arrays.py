"""The cascade as the compiled kernels see it: a few arrays of records.

The river is a graph. Its nodes are lakes, upstream first. Its arcs are *outlets*: a group of
identical units, or a spillway whose route no units share. A lake's outlets lie side by side, and so
do a plant's. A `River` is the problem, and a `Plan` is one schedule with all that follows from it.

Row t of an array over time is step t, counted from 1; row 0 is the state before the horizon.

Flows are in m3/s, powers in MW, and levels and heads in m. Every volume is in *flow steps*, m3/s
times steps, so that flows add to it as they are: with hourly steps, `volume_m3s_steps` = 100 is
0.36 hm3. Where flows, powers or numbers of units have a sign, pumping is negative.
"""

from typing import NamedTuple

import numpy as np

from evohydro.arrays import Floats, Records, record

NONE = -1
"""In place of a lake, an outlet, a curve or a gene that does not exist."""
LEVEL_SLACK_M, VOLUME_SLACK_M3, FLOW_SLACK_M3S, POWER_SLACK_MW = 4e-7, 0.4, 2e-5, 2e-5
"""Limits count as met within these, which is tighter than the audit."""

LAKE = record(
    floats="""
        volume_per_m rise_per_volume volume_slack late_share
        in_transit arriving_later day_start_level
    """,
    ints="""
        first_outlet end_outlet below lag has_storage
        level_at volume_at end_value overflow_at overflow_from capacity_at capacity_from
    """,
)
"""A lake, or a weir if `has_storage` is 0.

- `volume_per_m` is the mean volume of a metre of level, and `rise_per_volume` its inverse. A lake
  with no levels has a nominal `volume_per_m`, which scales its violations, and no rise.
- `volume_slack` is how far its volume may miss a limit.
- Spill reaches the lake `below` after `lag` steps, but `late_share` of it one step later still.
- `in_transit` was on its way to the lake at the start, and `arriving_later` is the part of it that
  outlasts the horizon. The first day began at `day_start_level`.
- Its outlets run from `first_outlet` up to, but not including, `end_outlet`.

The rest are places in `River.curves`, or NONE.

- `level_at` and `volume_at` are the storage curve both ways, and `end_value` is money by volume.
- `overflow_at` and the gates' `capacity_at` are flows by the volume at a step's end.
- `overflow_from` is by the volume that the lake would reach with no overflow, and `capacity_from`
  by that with no spill either, so neither needs iterating.
"""

OUTLET = record(
    floats="""
        late_share water_value max_turbine_flow mean_pump_flow
        fixed_head outlet_level installed_flow head_loss penstock_loss least_head most_pump_head
        turbine_efficiency pump_efficiency least_flow least_power most_power power_margin
    """,
    ints="""
        lake below lag spills count first_sibling end_sibling first_mode end_mode
        min_up min_down has_time_rules needs_head limits_power has_variable_speed
        rise_includes_spill tailwater_rise suction_drop power_table efficiency_table
        min_flow max_flow pump_flow pump_power
    """,
)
"""`count` identical units, or none for a spillway. Flows and powers here are for one unit.

- Water goes from `lake` to `below`, delayed as a lake's spill is. `spills` says that the lake's
  spill takes the same route.
- *Siblings* are the outlets of the same plant, this one included.
- `water_value` is what a m3/s for a step costs here. It ranks units when power must be made up.
- `max_turbine_flow` is the most at any head, and `mean_pump_flow` the mean over the heads.
- `fixed_head` and `outlet_level` are NaN if not given.
- `has_time_rules` says that a minimum time, or a limit on daily starts, binds the units.
  `min_up` and `min_down` are in steps.
- `limits_power` says that the turbine has a limit or a forbidden zone in MW.
- `power_margin` is the share by which its power is set inside those limits.
- From `tailwater_rise` on, fields are places in `River.curves`. A power curve is a table with one
  row. `pump_power` is by flow at a variable speed, and otherwise by head.
"""

MODE = record(floats="least_flow most_flow least_power most_power", ints="units")
"""An operating mode of an outlet: so many units running, in one band between forbidden zones.

The band is for one unit, and without a sign. The limits by head come on top."""

LIMIT = record(
    floats="""
        inflow tailwater_level
        min_volume max_volume min_daily_target max_daily_target min_end max_end
        min_release max_release min_spill max_spill min_ramp max_ramp
        min_daily_change max_daily_change ramp_floor ramp_ceiling
        priced_min_volume priced_max_volume priced_min_release priced_max_release
        min_volume_price max_volume_price min_release_price max_release_price
    """,
    ints="spill_gene is_priced",
)
"""The table of limits, for one lake in one step. A limit that is not set is infinite.

- `inflow` includes the water that was in transit at the start.
- Three pairs limit the volume, in flow steps: `_volume` for the lake's own levels, `_daily_target`
  for the paper's daily programme of levels, and `_end` for the end of the horizon.
- Later release limits can be ramped to only from between `ramp_floor` and `ramp_ceiling`.
- A `priced_` limit is soft: it may be missed at its `_price`.
"""

AVAILABILITY = record(
    floats="",
    ints="""
        turbines pumps startable_turbines startable_pumps
        held_turbines held_pumps resting starts_allowed flow_gene units_gene
    """,
)
"""How many of one outlet's units may run in one step, and where its genes are.

- `startable_` units are available for their whole minimum up time.
- `held_` units must run on, and `resting` ones stay off, after a start or stop before the horizon.
- `starts_allowed` is for the calendar day, or NONE.
"""

STEP = record(
    floats="min_power max_power min_reserve_up max_reserve_up min_reserve_down max_reserve_down",
    ints="day_start limits_power",
)
"""The whole river in one step. The calendar day began after row `day_start`. `limits_power` says
that the step has a limit on power or reserve."""

RATE = record(floats="sold bought turbined pumped spilt start")
"""The table of rates, for one outlet in one step: what one objective gains by each quantity.

Those are a MWh `sold` or `bought`, a hm3 `turbined` or `pumped`, a hm3 that the outlet's lake has
`spilt` through its gates or over its crest, and a `start` of a turbine or a pump."""

LAKE_CELL = record(
    floats="spill overflow release pumped volume_m3s_steps level violation", ints="corrections"
)
"""One lake at the end of one step of a plan. `spill` is decided, and the rest follows.

`corrections` counts the repair's attempts here."""

UNIT_CELL = record(
    floats="flow pump_flow gross_head lift other_flow tail_spill head power",
    ints="units pumps is_held",
)
"""One outlet in one step of a plan.

`flow`, `units` and `pumps` are decided, and so is `pump_flow` at a variable speed. `head` is net,
and `plant.HeadConditions` explains the four fields before it. A cell that `is_held` is not
redispatched to make up power."""

LIMITS, DAILY_TARGET, END_STATE, MACHINES = range(4)
"""Kinds of violation."""
NET_INCOME, NET_ENERGY, UNIT_STARTS, SPILL = range(4)
"""The objectives. The solvers minimise `weights @ objectives`, so income's weight is negative."""


class River(NamedTuple):
    """The problem: all that does not depend on the decisions."""

    lakes: Records
    outlets: Records
    modes: Records
    steps: Records
    limits: Records
    """By step and lake."""
    availability: Records
    """By step and outlet."""
    rates: Records
    """By objective, step and outlet."""
    curves: Floats
    step_h: float
    steps_per_day: int


class Plan(NamedTuple):
    """A schedule in arrays: the decisions, and the flows, levels and powers that follow."""

    lakes: Records
    """By step and lake."""
    units: Records
    """By step and outlet."""

    def spilt_m3s(self) -> Floats:
        """Spill and overflow, from step 1 on."""
        return np.asarray(self.lakes["spill"][1:] + self.lakes["overflow"][1:])

    def starts(self) -> Floats:
        """Of turbines and pumps, from step 1 on."""
        rises = (np.diff(self.units[key], axis=0).clip(min=0) for key in ("units", "pumps"))
        return np.asarray(sum(rises))


def slope_at(xs: Floats, ys: Floats, x: Floats | float) -> Floats:
    """Of the line through the points; at a point, of the segment before it."""
    return np.asarray((np.diff(ys) / np.diff(xs))[np.searchsorted(xs[1:-1], x)])


def all_volume_limits(limits: Records) -> tuple[Floats, Floats]:
    """The least and the most volume that all three pairs of `LIMIT` allow. They may cross."""
    kinds = "volume", "daily_target", "end"
    least = np.maximum.reduce([limits[f"min_{kind}"] for kind in kinds])
    return least, np.minimum.reduce([limits[f"max_{kind}"] for kind in kinds])
