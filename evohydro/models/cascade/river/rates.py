"""The one table of rates: what each quantity in a schedule adds to each objective.

The score, the local search, the grid DP, the MILP, the bound, the tidying and the metrics all take
their rates from here. The audit alone does not. docs/adding-a-constraint.md shows how to add a row.

Two parts of the income have no fixed rate, and so no row. A missed soft limit costs its `price` in
the table of limits, and the water left at the end is worth what `CascadeSpec.end_value` says.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from evohydro.arrays import Floats, Records
from evohydro.models.cascade.river.arrays import (
    NET_ENERGY,
    NET_INCOME,
    RATE,
    SPILL,
    UNIT_STARTS,
    River,
)
from evohydro.models.cascade.spec import CascadeSpec


class Rate(NamedTuple):
    """One row of the table: each unit of a quantity adds `per_unit` to an objective."""

    name: str
    """Of the metric that totals it. Rows may share one."""
    quantity: Literal["sold", "bought", "turbined", "pumped", "spilt", "start"]
    """As in `arrays.RATE`."""
    per_unit: Floats | float = 1.0
    """One value, or one for each step. A start has one value."""
    factors: Mapping[str, float] | None = None
    """On `per_unit`, by group of units, or for spill by lake. Any not named has 0. Default: 1."""
    is_cost: bool = False
    """Whether it is taken from the objective instead."""
    objective: int = NET_INCOME

    def factors_by_outlet(self, spec: CascadeSpec) -> Floats:
        owners = [lake if self.quantity == "spilt" else group for lake, group in spec.outlets]
        if self.factors is None:
            return np.ones(len(owners))
        return np.array([self.factors.get(each.name, 0) if each else 0 for each in owners], float)


def rate_table(spec: CascadeSpec) -> list[Rate]:
    start_cost = {group.name: group.start_cost for group in spec.groups}
    counts_spill = {lake.name: spec.counts_spill(lake) for lake in spec.lakes}
    return [
        Rate("generated_mwh", "sold", objective=NET_ENERGY),
        Rate("pumping_energy_mwh", "bought", is_cost=True, objective=NET_ENERGY),
        Rate("unit_starts", "start", objective=UNIT_STARTS),
        Rate("spill_hm3", "spilt", factors=counts_spill, objective=SPILL),
        Rate("sales", "sold", spec.price),
        Rate("pumping_cost", "bought", spec.pumping_price, is_cost=True),
        Rate("start_cost", "start", factors=start_cost, is_cost=True),
    ]


def summed_rates(spec: CascadeSpec, table: list[Rate]) -> Records:
    """The table as `River.rates`. Row 0, which is no step, has the rates that never vary."""
    rates = np.zeros((SPILL + 1, spec.horizon.steps + 1, len(spec.outlets)), RATE)
    for row in table:
        first = int(np.ndim(row.per_unit))
        assert not (first and row.quantity == "start"), "the solvers need one rate for a start"
        added = np.outer(row.per_unit, row.factors_by_outlet(spec))
        rates[row.quantity][row.objective, first:] += -added if row.is_cost else added
    return rates


def weighted(rates: Records, weights: Floats) -> Records:
    """What each quantity adds to `weights @ objectives`, from `River.rates` or part of it."""
    terms = (weight * each for weight, each in zip(weights, rates.view(np.float64), strict=True))
    return np.asarray(sum(terms)).view(RATE)


def start_costs(river: River, weights: Floats) -> Floats:
    """What a start adds to `weights @ objectives`, by outlet."""
    return np.array(weighted(river.rates[:, 0], weights)["start"])


def step_gains(river: River, weights: Floats) -> Records:
    """By step and outlet: how far `weights @ objectives` falls for a MW, a m3/s or a start."""
    gains = weighted(river.rates, -weights)
    for energy in ("sold", "bought"):
        gains[energy] *= river.step_h
    for water in ("turbined", "pumped", "spilt"):
        gains[water] = gains[water] * river.step_h * 3600 / 1e6
    return gains
