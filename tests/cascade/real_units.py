"""Random kinds of unit for `real_rivers`, and their power by the manual's formulas."""

import numpy as np

MW_PER_M3S_M = 9.81e-3
HEAD_SWING_M = 9.0
"""The net head never strays further than this from the one that a unit is drawn for."""
SHARES = np.array([0.3, 0.6, 0.8, 1])
PUMP_SHARE = 0.6


def unit_type(rng, rated, head_m, by_head):
    """Its turbine can pass 50 to 80 % of `rated` at any head, and its pump PUMP_SHARE of it."""
    unit = {"installed_flow_m3s": rated}
    if by_head:
        unit |= {"generator_efficiency": 0.98, "motor_efficiency": 0.97}
        unit["installed_head_loss_m"] = rng.uniform(0, 1)
    if rng.random() < 0.9:
        unit["turbine"] = _turbine(rng, rated, head_m, by_head)
        if rng.random() < 0.3:
            unit["turbine"]["forbidden_flow_m3s"] = [[0.6 * rated, 0.7 * rated]]
    if "turbine" not in unit or rng.random() < 0.45:
        flows = PUMP_SHARE * rated * np.array([0.5, 0.8, 1.2])
        powers = MW_PER_M3S_M * flows * (head_m + HEAD_SWING_M) / rng.uniform(0.85, 0.99, 3)
        fixed = {"efficiency": 0.88} if by_head else {"power_mw": float(powers[-1])}
        unit["pump"] = fixed | {"flow_m3s": PUMP_SHARE * rated}
        if rng.random() < 0.5:
            unit["pump"] = {"power_curve_mw": np.column_stack([flows, powers]).tolist()}
    return unit


def _turbine(rng, rated, head_m, by_head):
    flows, heads = rated * SHARES, head_m + np.array([-10, 0, 10])
    chart = np.array([0.75, 0.88, 0.92, 0.9]) + rng.uniform(-0.04, 0.04, (3, 4))
    if not by_head:
        powers = MW_PER_M3S_M * flows * chart[0] * (head_m - HEAD_SWING_M)
        from_zero = [[0, 0]] * (rng.random() < 0.3)
        return {"power_curve_mw": from_zero + np.column_stack([flows, powers]).tolist()}
    axes = {"flow_m3s": flows.tolist(), "head_m": heads.tolist()}
    turbine = (
        {"efficiency": 0.9},
        {"efficiency_curve": np.column_stack([flows, chart[0]]).tolist()},
        axes | {"hill_chart": chart.tolist()},
        axes | {"power_mw": (MW_PER_M3S_M * np.outer(heads, flows) * chart).tolist()},
    )[rng.integers(4)]
    if rng.random() < 0.5:
        turbine["min_flow_m3s"] = np.column_stack([heads, [0.3, 0.4, 0.45] * flows[-1:]]).tolist()
        turbine["max_flow_m3s"] = np.column_stack([heads, [0.85, 1, 0.82] * flows[-1:]]).tolist()
    return turbine


def along(points, x):
    """A curve, or a constant, as a problem file gives it."""
    return np.interp(x, *np.transpose(points)) if np.ndim(points) else points + np.zeros_like(x)


def turbine_mw(unit, flow, head_m):
    """One unit's power to the grid in each step, at these net heads."""
    turbine = unit["turbine"]
    if "power_curve_mw" in turbine:
        return along(turbine["power_curve_mw"], flow)
    if rows := turbine.get("power_mw") or turbine.get("hill_chart"):
        by_head = np.transpose([np.interp(flow, turbine["flow_m3s"], row) for row in rows])
        pairs = zip(head_m, by_head, strict=True)
        figure = np.array([np.interp(head, turbine["head_m"], row) for head, row in pairs])
    else:
        figure = along(turbine.get("efficiency") or turbine["efficiency_curve"], flow)
    water_mw = 1 if "power_mw" in turbine else MW_PER_M3S_M * flow * head_m
    return figure * water_mw * unit["generator_efficiency"]


def pump_mw(unit, flow, head_m):
    pump = unit["pump"]
    if "power_curve_mw" in pump:
        return along(pump["power_curve_mw"], flow)
    shaft_mw = pump.get("power_mw") or MW_PER_M3S_M * flow * head_m / pump["efficiency"]
    return shaft_mw / unit.get("motor_efficiency", 1)


def power_range_mw(unit, head_m):
    """The least and the most power that count for reserve."""
    turbine, rated = unit["turbine"], unit["installed_flow_m3s"]
    from_zero = "efficiency" in turbine or [0, 0] in turbine.get("power_curve_mw", [])
    running = 0 if turbine.get("min_power_mw") else 0.05
    least = along(turbine.get("min_flow_m3s", rated * (running if from_zero else 0.3)), head_m)
    most = along(turbine.get("max_flow_m3s", rated), head_m)
    return (
        np.maximum(turbine_mw(unit, least, head_m), turbine.get("min_power_mw", 0)),
        np.minimum(turbine_mw(unit, most, head_m), turbine.get("max_power_mw", np.inf)),
    )
