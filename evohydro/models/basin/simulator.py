"""From a policy to targets (eq. 1-4), through the river and the pool, to scores or a schedule."""

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.models.basin.kernel import Duty, Policies, Totals, Water
from evohydro.models.basin.network import LANES
from evohydro.models.basin.policy import PARTS, policy_table
from evohydro.models.basin.pool import Dispatch, Pool, coal_efficiency
from evohydro.models.basin.spec import BasinSpec
from evohydro.models.contract import Objective, Outcome, Scores

OBJECTIVES = (
    Objective("firm_power_mw", "max", "MW", "firm power"),
    Objective("unmet_basin_demand_gwh", "min", "GWh", "unmet basin demand"),
    Objective("coal_cycling", "min", "", "coal cycling"),
    Objective("irrigation_deficit_hm3", "min", "hm3", "irrigation deficit"),
)
_FEW = 4
_ROUNDING = 5e-7  # below the audit's tolerance


class Simulator:
    """Policies are arrays by policy, α or β, season and plant."""

    def __init__(self, spec: BasinSpec) -> None:
        self._spec = spec
        self.pool = Pool(spec)
        self._water = Water(spec.sites, spec.horizon)
        self._duty = Duty(spec.season, spec.usable_mw.sum() - spec.wind_mw.values, spec.usable_mw)
        stores = [site.reservoir for site in spec.sites if site.reservoir]
        self._initial_hm3 = np.array([store.initial_volume_hm3 for store in stores])

    def score(self, policies: Floats) -> Scores:
        """A block at a time, so that memory does not grow with the population."""
        objectives, violations = np.empty((len(policies), 4)), np.empty((len(policies), 2))
        for first in range(0, len(policies), LANES):
            block = slice(first, first + LANES)
            totals = self._water.run(self._targets(policies[block]), self._duty)
            objectives[block] = self._objectives(totals)
            violations[block] = self._violations(totals)
        return Scores(objectives, violations)

    def describe(self, policy: Floats) -> Outcome:
        spec = self._spec
        totals, sites = self._water.trace(self._targets(policy[None]), self._duty)
        for index, plant in enumerate(spec.plants):
            sites[plant.name] |= dict(zip(PARTS, policy[:, spec.season, index], strict=True))
        balance_mw = self.pool.balance_mw(totals.hydro_mw[0])
        offered_mw = np.maximum(balance_mw, 0)
        dispatch = self.pool.dispatch(offered_mw)
        columns = {
            "pool.wind_mw": spec.wind_mw.values,
            "pool.hydro_mw": totals.hydro_mw[0],
            "pool.basin_demand_mw": spec.basin_demand_mw.values,
            "pool.unmet_basin_demand_mw": offered_mw - balance_mw,
            "pool.offered_mw": offered_mw,
            "importer.demand_mw": spec.importer.demand_mw.values,
            "importer.import_mw": dispatch.import_mw,
            "importer.curtailed_mw": dispatch.curtailed_mw,
            "importer.unserved_mw": dispatch.unserved_mw,
            "importer.surplus_mw": dispatch.surplus_mw,
            "coal.power_mw": dispatch.coal_mw,
            "coal.efficiency": coal_efficiency(spec.importer.coal, dispatch.coal_mw),
        }
        for name, quantities in sites.items():
            columns |= {f"{name}.{key}": values for key, values in quantities.items()}
        values = self._objectives(totals)[0].tolist()
        objectives = {each.name: value for each, value in zip(OBJECTIVES, values, strict=True)}
        alone = self._importer_metrics(self.pool.dispatch(spec.wind_mw.values))
        metrics = {
            "wind_only_firm_power_mw": float(self.pool.firm_mw(spec.wind_mw.values)),
            "hydro_energy_gwh": float(self.pool.energy_gwh(totals.hydro_mw[0])),
            **self._importer_metrics(dispatch),
            **{f"reference_{name}": value for name, value in alone.items()},
            "reference_coal_cycling": float(
                self.pool.cycling(self.pool.coal_mw(spec.wind_mw.values))
            ),
        }
        tables = {"policy": policy_table(spec, policy)}
        return Outcome(pd.DataFrame(columns), objectives, metrics, tables)

    def _targets(self, policies: Floats) -> Policies:
        regulating_mw = policies[:, 1] * self._spec.usable_mw
        base_mw = self._spec.usable_mw - regulating_mw
        return Policies(policies[:, 0], base_mw, regulating_mw.sum(axis=-1))

    def _objectives(self, totals: Totals) -> Floats:
        """A few policies at a time: large temporary arrays make threads queue for memory."""
        rows = range(0, len(totals.hydro_mw), _FEW)
        pooled = np.vstack([self._pooled(totals.hydro_mw[first : first + _FEW]) for first in rows])
        return np.column_stack([pooled, totals.irrigation_deficit_hm3])

    def _pooled(self, hydro_mw: Floats) -> Floats:
        # In rows, because numpy's order of summing depends on the layout.
        balance_mw = self.pool.balance_mw(np.ascontiguousarray(hydro_mw))
        offered_mw = np.maximum(balance_mw, 0)
        return np.column_stack(
            [
                self.pool.firm_mw(offered_mw),
                self.pool.energy_gwh(offered_mw - balance_mw),
                self.pool.cycling(self.pool.coal_mw(offered_mw)),
            ]
        )

    def _violations(self, totals: Totals) -> Floats:
        """Both in hm3, so that they can be added."""
        too_fast_hm3 = (
            _beyond_rounding(totals.flow_change_excess_m3s) * self._spec.horizon.step_s / 1e6
        )
        drawn_hm3 = np.ascontiguousarray(self._initial_hm3 - totals.end_volume_hm3)
        limits_hm3 = _beyond_rounding(totals.min_flow_deficit_hm3) + too_fast_hm3
        return np.column_stack([limits_hm3, _beyond_rounding(drawn_hm3).sum(axis=1)])

    def _importer_metrics(self, dispatch: Dispatch) -> dict[str, float]:
        """Curtailment falls on the wind first, because the hydro's water is already released."""
        spec, energy_gwh = self._spec, self.pool.energy_gwh
        used_mw = np.maximum(spec.wind_mw.values - dispatch.curtailed_mw, 0)
        demand_gwh = energy_gwh(spec.importer.demand_mw.values) or np.inf
        fuel_mw = dispatch.coal_mw / coal_efficiency(spec.importer.coal, dispatch.coal_mw)
        metrics = {
            "wind_penetration": energy_gwh(used_mw) / demand_gwh,
            "import_share": energy_gwh(dispatch.import_mw) / demand_gwh,
            "curtailed_gwh": energy_gwh(dispatch.curtailed_mw),
            "coal_energy_gwh": energy_gwh(dispatch.coal_mw),
            "coal_efficiency_loss_gwh": energy_gwh(fuel_mw - dispatch.coal_mw),
            "unserved_gwh": energy_gwh(dispatch.unserved_mw),
        }
        return {name: float(value) for name, value in metrics.items()}


def _beyond_rounding(amounts: Floats) -> Floats:
    return np.where(amounts > _ROUNDING, amounts, 0.0)
