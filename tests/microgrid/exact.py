"""The paper's equations as a mixed-integer quadratic programme, from the problem as typed."""

import numpy as np
from pyscipopt import Model, quicksum


def least_cost(problem, most_starts=None, most_hours=None):
    """SCIP's proven optimum, or None if there is no schedule."""
    steps, diesel, storage = problem["horizon"]["steps"], problem["diesel"], problem["storage"]
    hours = {"1h": 1, "30min": 0.5}[problem["horizon"]["step"]]

    def series(value):
        return np.repeat(value, steps // np.size(value)).tolist()

    load, fuel_price = series(problem["load_kw"]), series(diesel["fuel_price_per_l"])
    shed_price = series(problem.get("unserved_price_per_kwh", 0))
    renewable = _hydrokinetic_kw(problem["hydrokinetic"])
    renewable = np.add(series(renewable), series(problem.get("other_renewable_kw", 0))).tolist()
    full = storage.get("capacity_kwh") or storage["volume_m3"] * 9.81 * storage["head_m"] / 3600
    kept = (1 - storage.get("leakage_fraction_per_day", 0)) ** (hours / 24)
    a, b, c = (diesel["fuel_l_per_h"].get(term, 0) for term in "abc")

    scip = Model()
    scip.hideOutput()
    energy, was_on = storage["initial_fraction"] * full, int(diesel.get("initially_running", 0))
    costs, starts, states = [], [], []
    for t in range(steps):
        on, start, pumping = (scip.addVar(vtype="B") for _ in range(3))
        power, square, pump, turbine, dump = (scip.addVar() for _ in range(5))
        shed = scip.addVar(ub=load[t] if "unserved_price_per_kwh" in problem else 0)
        scip.addCons(renewable[t] + power + turbine == load[t] - shed + pump + dump)
        scip.addCons(power <= diesel["rated_power_kw"] * diesel.get("efficiency", 1) * on)
        scip.addCons(power >= diesel.get("min_power_kw", 0) * on)
        scip.addCons(pump <= storage["max_pump_kw"] * pumping)
        scip.addCons(turbine <= storage["max_turbine_kw"] * (1 - pumping))
        scip.addCons(start >= on - was_on)
        if a:
            scip.addCons(power * power <= square)
        if not diesel.get("may_pump"):
            scip.addCons(pump <= renewable[t])
        after = scip.addVar(
            lb=storage.get("min_fraction", 0) * full, ub=storage.get("max_fraction", 1) * full
        )
        gain = pump * storage["pump_efficiency"] - turbine / storage["turbine_efficiency"]
        scip.addCons(after == energy * kept + hours * gain)
        fuel = hours * (a * square + b * power + c * on) + diesel.get("start_fuel_l", 0) * start
        costs.append(fuel_price[t] * fuel + shed_price[t] * hours * shed)
        starts.append(start)
        states.append(on)
        energy, was_on = after, on
    scip.addCons(energy >= storage.get("end_fraction", 0) * full)
    if most_starts is not None:
        scip.addCons(quicksum(starts) <= most_starts)
    if most_hours is not None:
        scip.addCons(hours * quicksum(states) <= most_hours)
    scip.setObjective(quicksum(costs))
    scip.setParam("limits/gap", 1e-6)
    scip.optimize()
    assert scip.getStatus() in ("optimal", "gaplimit", "infeasible")
    return None if scip.getStatus() == "infeasible" else scip.getObjVal()


def _hydrokinetic_kw(unit):
    cubed = np.power(unit["water_speed_m_s"], 3)
    if "rated_speed_m_s" in unit:
        factor = unit["rated_power_kw"] / unit["rated_speed_m_s"] ** 3
    else:
        factor = 0.5 * unit["swept_area_m2"] * unit["power_coefficient"] * unit["efficiency"]
    return np.minimum(factor * cubed, unit["rated_power_kw"])
