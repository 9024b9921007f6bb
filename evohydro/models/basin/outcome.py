"""One policy in full: its schedule, and how it fares in every year and scenario."""

from collections.abc import Mapping

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.basin import metrics
from evohydro.models.basin.audit import audit
from evohydro.models.basin.plausibility import flood_warnings, uphill_in
from evohydro.models.basin.policy import policy_table
from evohydro.models.basin.simulator import OBJECTIVES, Simulator, objectives_of
from evohydro.models.contract import Outcome

_HELD_OUT = (
    "firm_power_mw",
    "firm_power_reliability",
    "hydro_energy_gwh",
    "unmet_basin_demand_gwh",
    "basin_demand_reliability",
    "irrigation_deficit_hm3",
    "irrigation_reliability",
    "least_storage_hm3",
    "scenarios_breaking_limits",
)


def describe(simulators: Mapping[str, Simulator], genome: Floats, plain_mw: float) -> Outcome:
    """`simulators` are by scenario. `plain_mw` is the firm power of capacity shares."""
    spec = simulators[""].spec
    searched, held_out = spec.members(held_out=False), spec.members(held_out=True)
    totals, steps, broken, warnings = {}, {}, {}, list[str]()
    for name, simulator in reversed(list(simulators.items())):  # only the last schedule is kept
        totals[name], schedule = simulator.schedule(genome)
        steps[name] = metrics.steps_of(simulator.spec, schedule)
        broken[name] = audit(simulator.spec, schedule) if spec.scenarios else []
        doubts = flood_warnings(simulator.spec, schedule) + uphill_in(simulator.spec, schedule)
        warnings[:0] = [f"In {name}, {each}" if name else each for each in doubts]
    values = objectives_of([simulators[n] for n in searched], [totals[n] for n in searched])[0]
    objectives = {each.name: float(value) for each, value in zip(OBJECTIVES, values, strict=True)}
    promised_mw, percentile = objectives["firm_power_mw"], spec.firm_percentile
    figures = metrics.comparisons([simulators[n] for n in searched], genome, schedule, plain_mw)
    pooled = metrics.summary(np.hstack([steps[n] for n in searched]), percentile, promised_mw)
    # Only these mean something over several scenarios together.
    figures |= {k: v for k, v in pooled.items() if k.startswith("worst") or "reliability" in k}
    tables = {
        "policy": policy_table(spec, genome),
        "years": metrics.years_table(spec, steps, promised_mw),
    }
    if spec.scenarios:
        in_order = {name: steps[name] for name in simulators}
        tables["scenarios"] = metrics.scenarios_table(spec, in_order, broken, promised_mw)
    if held_out:
        unseen = metrics.summary(np.hstack([steps[n] for n in held_out]), percentile, promised_mw)
        for name in ("hydro_energy_gwh", "unmet_basin_demand_gwh", "irrigation_deficit_hm3"):
            unseen[name] /= len(held_out)  # as the objectives are: the mean of the scenarios
        unseen["scenarios_breaking_limits"] = sum(bool(broken[name]) for name in held_out)
        figures |= {f"held_out_{key}": unseen[key] for key in _HELD_OUT}
        warnings += [
            f"In {name}, which the search never saw, the policy breaks a limit: {broken[name][0]}."
            for name in held_out
            if broken[name]
        ]
    return Outcome(schedule, objectives, figures, tables, warnings)
