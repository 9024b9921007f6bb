"""Proves a cascade infeasible, and names the limits in conflict.

A relaxed water balance is tried first, then the same with its overflows, gates and power. Last,
where the river is small and nothing is linearised, the MILP is tried, which knows of whole units.
Its conflict is narrowed by leaving out one limit at a time: the deletion filter of Chinneck and
Dravnieks (1991), whom `elastic` cites in full.
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from evohydro.models.audit import Violation
from evohydro.models.cascade.diagnosis.elastic import PATIENCE_S, listed
from evohydro.models.cascade.diagnosis.relaxed_balance import RelaxedBalance
from evohydro.models.cascade.genetics.simulator import Simulator
from evohydro.models.cascade.milp.model import Milp, is_exact
from evohydro.models.cascade.river.arrays import NONE, Plan, River
from evohydro.models.cascade.river.build import build_river, build_start
from evohydro.models.cascade.river.limits import WHOLE_RIVER, Limit, limit_table, widened
from evohydro.models.cascade.spec import CascadeSpec
from evohydro.models.deadline import allowance
from evohydro.models.program import BRIEF

_MOST_CELLS, _MOST_BINARIES, _MOST_NODES = 1000, 3000, 100
"""The most outlet-steps, binary variables and branch-and-bound nodes of the MILP."""
_MARGINS = 100
"""The MILP's units get no margin of the audit's, so its limits get many."""


def diagnose(spec: CascadeSpec) -> list[Violation]:
    """Limits that no schedule can meet, earliest first. Empty when there is no proof."""
    table = [row for row in limit_table(spec) if np.isinf(row.price)]
    river, start = build_river(spec, widened(table)), build_start(spec)
    milp_is_proof = river.availability.size <= _MOST_CELLS and is_exact(river)
    return (
        sorted(_held_too_long(spec, river), key=lambda found: found.time)
        or _in_balance(spec, river, start, table)
        or (_in_whole_units(spec, table) if milp_is_proof else [])
    )


def _held_too_long(spec: CascadeSpec, river: River) -> Iterator[Violation]:
    """Units that started before the horizon must run on, into hours when they may not."""
    for (_, group), rows in zip(spec.outlets, river.availability[1:].T, strict=True):
        lacking = np.maximum(*(rows[f"held_{kind}"] - rows[kind] for kind in ("turbines", "pumps")))
        if group and (steps := np.flatnonzero(lacking > 0)).size:
            time, most = spec.horizon.labels[steps[0]], float(lacking.max())
            detail = "given initial_time_in_mode_h and the hours allowed"
            yield Violation("min_up_h", group.name, time, steps.size, most, "units", detail)


def _in_balance(
    spec: CascadeSpec, river: River, start: Plan, table: list[Limit]
) -> list[Violation]:
    """Water alone comes first, since the curves and heads of the rest rely on its limits."""
    balance = RelaxedBalance(spec, river, start)
    for row in table:
        if row.component != WHOLE_RIVER:
            balance.add_limit(row)
    if found := balance.program.conflicts(spec.horizon):
        return found
    balance.add_curves()
    if on_power := [row for row in table if row.component == WHOLE_RIVER]:
        balance.add_power()
    for row in on_power:
        balance.add_limit(row)
    has_curves = any((river.lakes[key] != NONE).any() for key in ("overflow_at", "capacity_at"))
    return balance.program.conflicts(spec.horizon) if on_power or has_curves else []


def _in_whole_units(spec: CascadeSpec, table: list[Limit]) -> list[Violation]:
    def is_impossible(rows: list[Limit], steps: int = spec.horizon.steps) -> bool:
        """With only these rows, in only so many of the first steps."""
        extra = np.where(np.arange(spec.horizon.steps) < steps, _MARGINS, np.inf)
        simulator = Simulator(build_river(spec, widened(rows, extra)), build_start(spec))
        simulator.simulate()
        milp = Milp(simulator.river, simulator.plan, np.zeros(4))
        if milp.binary_count > _MOST_BINARIES:
            return False
        with allowance(lambda: PATIENCE_S):
            return milp.solve(**BRIEF | {"mip_max_nodes": _MOST_NODES}).least_cost == np.inf

    if not is_impossible(table):
        return []
    steps = range(1, spec.horizon.steps)
    last = bisect_left(steps, True, key=lambda count: is_impossible(table, count))
    # The table begins with the limits on power and flow, which are the likeliest to be at fault.
    involved = table
    for row in reversed(table):
        others = [each for each in involved if each is not row]
        involved = others if is_impossible(others, last + 1) else involved
    names = [(row.key, row.component) for row in involved] or [("the units' rules", WHOLE_RIVER)]
    given = "; ".join(["the inflows and withdrawals", *listed(names[1:])])
    detail = f"by whole units within their flows, zones and minimum times, given {given}"
    return [Violation(*names[0], spec.horizon.labels[last], 1, np.nan, "", detail)]
