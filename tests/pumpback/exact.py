"""The paper's mixed-integer programme for a constant head, solved by HiGHS."""

import highspy
import numpy as np

INF = highspy.kHighsInf


def least_cost(problem, weights, seconds=60.0, most_starts=None):
    """The least of `weights` times the objectives; None if no schedule is feasible.

    A fifth weight is that of the net income.
    """
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 1e-7)
    solver.setOptionValue("time_limit", seconds)
    on, starts = _pumps(solver, problem)
    if most_starts is not None:
        solver.addConstr(starts <= most_starts)
    imports, kinetic, rise_m3 = _power_and_dam(solver, problem, on)
    restored = sum(on[-1]) * (3600 * problem["pumps"][-1]["flow_m3s"])
    totals = [sum(imports), starts, restored, kinetic]
    if len(weights) > len(totals):
        totals.append(_net_income(problem, on, imports, rise_m3))
    solver.minimize(sum(float(w) * total for w, total in zip(weights, totals, strict=True)))
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    return solver.getObjectiveValue()


def _net_income(problem, on, imports, rise_m3):
    turbine, pumps = problem["turbine"], problem["pumps"]
    mwh_per_m3 = 9.81e-3 * turbine["efficiency"] * turbine["head_m"] / 3600
    made_mwh = rise_m3 * mwh_per_m3 + sum(problem["load_mw"])
    for i in reversed(range(1, len(pumps))):
        mwh_per_m3 -= 9.81e-3 * pumps[i]["head_m"] / pumps[i]["efficiency"] / 3600
        net = sum(on[i - 1]) * pumps[i - 1]["flow_m3s"] - sum(on[i]) * pumps[i]["flow_m3s"]
        made_mwh = made_mwh + net * (3600 * max(mwh_per_m3, 0))
    bill = sum(
        mw * price for mw, price in zip(imports, problem["pumping_price_per_mwh"], strict=True)
    )
    return made_mwh * problem["dam"]["end_water_value_per_mwh"] - bill


def _pumps(solver, problem):
    steps, pumps, starts = problem["horizon"]["steps"], problem["pumps"], 0
    on = [[solver.addBinary() for _ in range(steps)] for _ in pumps]
    for pump, switches in zip(pumps, on, strict=True):
        for t in range(steps):
            start = solver.addVariable(0, 1)
            solver.addConstr(start >= switches[t] - (switches[t - 1] if t else 0))
            for later in switches[t : t + pump.get("min_run_h", 0)]:
                solver.addConstr(later >= start)
            starts = starts + start
    for i, tank in enumerate(problem["tanks"]):
        level = tank["initial_level_m"]
        for t in range(steps):
            net = on[i][t] * pumps[i]["flow_m3s"] - on[i + 1][t] * pumps[i + 1]["flow_m3s"]
            before, level = level, solver.addVariable(0, tank["max_level_m"])
            solver.addConstr(level == before + net * (3600 / tank["area_m2"]))
        solver.addConstr(level >= tank.get("min_end_level_m", 0))
    return on, starts


def _power_and_dam(solver, problem, on):
    dam, turbine, kinetic = problem["dam"], problem["turbine"], problem["hydrokinetic"]
    levels, volumes = (np.array(dam["level_volume"]) * [1, 1e6 / 3600]).T  # in m3/s for an hour
    ratings = [9.81e-3 * p["flow_m3s"] * p["head_m"] / p["efficiency"] for p in problem["pumps"]]
    volume, imports, used = dam["initial_volume_hm3"] * 1e6 / 3600, [], 0
    for t, load in enumerate(problem["load_mw"]):
        flow = solver.addVariable(turbine.get("min_flow_m3s", 0), turbine.get("max_flow_m3s", INF))
        power = solver.addVariable(turbine.get("min_power_mw", 0), turbine.get("max_power_mw", INF))
        export = solver.addVariable(0, kinetic.get("max_to_grid_mw", INF))
        to_pumps = solver.addVariable(0, kinetic.get("max_to_pumps_mw", INF))
        bought = solver.addVariable(0, problem["grid"].get("max_to_pumps_mw", INF))
        units = kinetic.get("units")
        share = solver.addIntegral(0, units) * (1 / units) if units else solver.addVariable(0, 1)
        solver.addConstr(power == flow * (9.81e-3 * turbine["efficiency"] * turbine["head_m"]))
        solver.addConstr(power + export == load)
        solver.addConstr(export + to_pumps == share * kinetic["power_mw"][t])
        solver.addConstr(export + to_pumps <= kinetic.get("max_output_mw", 1e6))
        demand = sum(switches[t] * rating for switches, rating in zip(on, ratings, strict=True))
        solver.addConstr(to_pumps + bought == demand)
        before, volume = volume, solver.addVariable(volumes[0], volumes[-1])
        pumped = on[-1][t] * problem["pumps"][-1]["flow_m3s"]
        solver.addConstr(volume <= before + pumped - flow + dam["inflow_m3s"][t])  # the rest spills
        imports, used = [*imports, bought], used + to_pumps
    solver.addConstr(volume >= float(np.interp(dam.get("min_end_level_m", 0), levels, volumes)))
    return imports, used, volume * 3600 - dam["initial_volume_hm3"] * 1e6
