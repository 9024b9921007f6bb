"""A river with no heads as an exact programme, from the problem as typed.

Every unit has its own on and off states, and keeps its own minimum times.
"""

from collections import defaultdict
from itertools import pairwise
from math import ceil

import numpy as np
import pandas as pd
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

LEVEL_TOLERANCE_M = 0.001
RUNNING_FLOW_FRACTION = 0.05


def optimum(problem):
    """SCIP's proven best income and its decisions, or two Nones if there is no schedule."""
    river = _River(problem)
    scip = river.scip
    scip.setParam("limits/gap", 1e-6)
    scip.setSeparating(SCIP_PARAMSETTING.FAST)
    scip.optimize()
    assert scip.getStatus() in ("optimal", "gaplimit", "infeasible")
    if scip.getStatus() == "infeasible":
        return None, None
    columns = {
        name: np.round([scip.getVal(value) for value in values], 0 if "units" in name else 9)
        for name, values in river.decisions.items()
    }
    return scip.getObjVal(), pd.DataFrame({"time": river.times.astype(str), **columns})


class _River:
    def __init__(self, problem):
        self.problem, horizon = problem, problem["horizon"]
        self.steps, step = horizon["steps"], pd.Timedelta(horizon["step"])
        self.step_h, self.hm3 = step / pd.Timedelta("1h"), step.total_seconds() / 1e6
        self.times = pd.date_range(horizon["start"], periods=self.steps, freq=step)
        self.scip = Model()
        self.scip.hideOutput()
        self.income, self.totals = 0, defaultdict(self.zeros)
        self.arriving, self.decisions = defaultdict(self.zeros), {}
        self.in_transit_before, self.in_transit_after = defaultdict(float), defaultdict(float)
        self.needs_reserve = any(np.any(problem.get(f"reserve_{w}_mw", 0)) for w in ("up", "down"))
        outflows = [self.outflow(lake) for lake in problem["lakes"]]
        for lake, outflow in zip(problem["lakes"], outflows, strict=True):
            self.store(lake, self.arriving[lake["name"]] - outflow)
        generated, pumped = self.totals["generated"], self.totals["pumped"]
        self.limit(generated - pumped, problem.get("min_power_mw"), problem.get("max_power_mw"))
        for way in ("up", "down"):
            self.limit(self.totals[way], problem.get(f"reserve_{way}_mw"))
        price = self.series(problem["price_per_mwh"])
        pumping_price = self.series(problem.get("pumping_price_per_mwh", price))
        self.income += quicksum(generated * price - pumped * pumping_price) * self.step_h
        self.scip.setObjective(self.income, "maximize")

    def series(self, value):
        return np.broadcast_to(value, self.steps).astype(float)

    def zeros(self):
        return np.array([quicksum([]) for _ in range(self.steps)], dtype=object)

    def variables(self, **options):
        return np.array([self.scip.addVar(**options) + 0 for _ in range(self.steps)], dtype=object)

    def limit(self, values, least=None, most=None, price=None):
        for sign, limit in (1, least), (-1, most):
            if limit is not None:
                missed = self.variables() if price else self.zeros()
                self.income -= (price or 0) * quicksum(missed)
                for margin in sign * (values - self.series(limit)) + missed:
                    self.scip.addCons(margin >= 0)

    def send(self, lake, to, hours, flow, before=0):
        to = to or lake.get("to")
        hours = lake.get("travel_time_h", 0) if hours is None else hours
        delay = hours / self.step_h
        for sent in range(-ceil(delay), self.steps):
            water = flow[sent] if sent >= 0 else before
            for t in range(sent, sent + ceil(delay) + 1):
                share = max(1 - abs(t - sent - delay), 0) * water
                if sent < 0 <= t:
                    self.in_transit_before[to] += share * self.hm3
                if t >= self.steps:
                    self.in_transit_after[to] += share * self.hm3
                elif t >= 0:
                    self.arriving[to][t] = self.arriving[to][t] + share

    def outflow(self, lake):
        """The lake's release less its pumped flow."""
        spill, lifted = self.variables(), self.zeros()
        self.limit(spill, lake.get("min_spill_m3s"), lake.get("max_spill_m3s"))
        self.decisions[f"{lake['name']}.spill_m3s"] = spill
        release, before = spill, lake.get("initial_release_m3s", 0)
        for plant in [lake["plant"]] if "plant" in lake else lake.get("plants", []):
            flow, pumped = self.plant(plant)
            self.send(lake, plant.get("to"), plant.get("travel_time_h"), flow, before)
            self.send(lake, plant.get("to"), 0, -1 * pumped)
            release, lifted, before = release + flow, lifted + pumped, 0
        self.send(lake, lake.get("spill_to"), lake.get("spill_travel_time_h"), spill, before)
        for side, key in ("least", "min_release_m3s"), ("most", "max_release_m3s"):
            price = lake.get("limit_prices", {}).get(key, 0) * self.hm3
            self.limit(release, **{side: lake.get(key)}, price=price)
        if (ramp := lake.get("max_ramp_m3s_per_h")) is not None:
            change = np.diff([lake.get("initial_release_m3s", release[0]), *release])
            self.limit(change, -ramp * self.step_h, ramp * self.step_h)
        return release - lifted

    def store(self, lake, net_m3s):
        levels, volumes = np.transpose(lake.get("level_volume", [[0, 0], [1, 1e6]]))

        def hm3(key, above_m=0):
            if f"{key}_level_m" in lake:
                return float(np.interp(lake[f"{key}_level_m"] + above_m, levels, volumes))
            return lake.get(f"{key}_volume_hm3")

        start, prices = hm3("initial") or 0, lake.get("limit_prices", {})
        natural = self.series(lake.get("inflow_m3s", 0)) - lake.get("withdrawal_m3s", 0)
        # In m3/s for a step, so that SCIP's tolerance is not a cubic metre.
        stored = self.variables(lb=volumes[0] / self.hm3, ub=volumes[-1] / self.hm3)
        self.limit(np.diff([start / self.hm3, *stored]) - net_m3s, natural, natural)
        for side, key in ("least", "min"), ("most", "max"):
            if (limit := hm3(key)) is not None:
                price = prices.get(f"{key}_level_m", prices.get(f"{key}_volume_hm3", 0))
                self.limit(stored, **{side: limit / self.hm3}, price=price * self.step_h * self.hm3)
        if hm3("min_end") is not None:
            self.scip.addCons(stored[-1] >= hm3("min_end") / self.hm3)
        if per_hm3 := lake.get("end_water_value_per_hm3"):
            lake = lake | {"end_water_value": [[0, 0], [1, per_hm3]]}
        if points := lake.get("end_water_value"):
            before = start + self.in_transit_before[lake["name"]]
            after = stored[-1] * self.hm3 + self.in_transit_after[lake["name"]]
            lines = [(x, y, (v - y) / (u - x)) for (x, y), (u, v) in pairwise(points)]
            value = self.scip.addVar(lb=None)
            for x, y, slope in lines:
                self.scip.addCons(value <= y + slope * (after - x))
            self.income += value - min(y + slope * (before - x) for x, y, slope in lines)
        elif hm3("min_end") is None:
            key = "initial" if hm3("end") is None else "end"
            self.scip.addCons(stored[-1] >= (hm3(key) or 0) / self.hm3)
            self.scip.addCons(stored[-1] <= (hm3(key, LEVEL_TOLERANCE_M) or 0) / self.hm3)

    def plant(self, plant):
        flow, pumped, generates = self.zeros(), self.zeros(), self.variables(vtype="B")
        for entry in plant["units"] if isinstance(plant["units"], list) else [{}]:
            rules = plant | entry
            unit = self.problem["unit_types"][rules["unit_type"]]
            generating, pumping = self.commit(rules, entry.get("count") or plant["units"])
            for turbine, pump in zip(generating, pumping, strict=True):
                self.limit(generates - turbine, 0)
                self.limit(generates + pump, most=1)
            turbined = self.turbines(unit.get("turbine"), rules, generating)
            pump = unit.get("pump", {})
            curve = [[pump["flow_m3s"], pump["power_mw"]]] * 2 if "power_mw" in pump else []
            lifted, power = self.load(list(pairwise(pump.get("power_curve_mw", curve))), pumping)
            flow, pumped = flow + turbined, pumped + lifted
            self.totals["pumped"] = self.totals["pumped"] + power
            self.decisions |= {
                f"{rules['name']}.turbine_flow_m3s": turbined,
                f"{rules['name']}.generating_units": sum(generating),
                f"{rules['name']}.pump_flow_m3s": lifted,
                f"{rules['name']}.pumping_units": sum(pumping),
            }
        return flow, pumped

    def commit(self, rules, count):
        """For each mode, each unit's state in each step."""
        up, down = (self.whole_steps(rules.get(f"min_{way}_h", 0)) for way in ("up", "down"))
        initial = [
            mode
            for mode, name in enumerate(("generating", "pumping"))
            for _ in range(rules.get(f"initial_{name}_units", 0))
        ]
        states, all_starts = [], self.zeros()
        for mode_before in [*initial, *[None] * (count - len(initial))]:
            modes, stops = [self.variables(vtype="B") for _ in range(2)], self.zeros()
            needed_h = rules.get("min_down_h" if mode_before is None else "min_up_h", 0)
            bound = self.whole_steps(needed_h - rules.get("initial_time_in_mode_h", needed_h))
            for mode, on in enumerate(modes):
                was_on = int(mode == mode_before)
                started, stopped = self.variables(), self.variables()
                self.limit(np.diff([was_on, *on]) - started + stopped, 0, 0)
                self.limit(on - self.in_last(max(up, 1), started), 0)
                for state in on[:bound]:
                    self.scip.addCons(state == was_on)
                all_starts, stops = all_starts + started, stops + stopped
            self.limit(modes[0] + modes[1] + self.in_last(down, stops), most=1)
            states.append(modes)
        self.income -= rules.get("start_cost", 0) * quicksum(all_starts)
        if "max_starts_per_day" in rules:
            for day in set(self.times.date):
                starts = quicksum(all_starts[self.times.date == day])
                self.scip.addCons(starts <= rules["max_starts_per_day"] * count)
        in_service = self.series(count)
        for outage in rules.get("outages", []):
            touched = (self.times >= outage["start"]) & (self.times < outage["end"])
            in_service[touched] -= outage["units"]
        self.limit(sum(generating + pumping for generating, pumping in states), most=in_service)
        return zip(*states, strict=True)

    def whole_steps(self, hours):
        return max(ceil(hours / self.step_h - 1e-9), 0)

    def in_last(self, steps, events):
        sums = [quicksum(events[max(t + 1 - steps, 0) : t + 1]) for t in range(self.steps)]
        return np.array(sums, dtype=object)

    def turbines(self, turbine, rules, states):
        if turbine is None:
            return self.load([], states)[0]
        flows, powers = np.transpose(turbine["power_curve_mw"])
        least_mw, most_mw = turbine.get("min_power_mw", 0), turbine.get("max_power_mw", np.inf)
        counts_starts = (
            self.needs_reserve
            or rules.get("start_cost")
            or rules.get("min_down_h")
            or rules.get("min_up_h", 0) > self.step_h
            or "max_starts_per_day" in rules
        )
        least = flows[0] or (
            RUNNING_FLOW_FRACTION * flows[-1] * bool(counts_starts and not least_mw)
        )
        # Power rises with the flow, so every limit on power is one on flow.
        assert (np.diff(powers) > 0).all()
        least = max(least, np.interp(least_mw, powers, flows))
        most = np.interp(most_mw, powers, flows)
        zones = turbine.get("forbidden_flow_m3s", []) + [
            np.interp(zone, powers, flows) for zone in turbine.get("forbidden_power_mw", [])
        ]
        corners = np.unique(np.clip([*flows, least, most, *np.ravel(zones)], least, most))
        segments = [
            [(x, np.interp(x, flows, powers)) for x in (low, high)]
            for low, high in pairwise(corners)
            if not any(start < (low + high) / 2 < end for start, end in zones)
        ]
        flow, power = self.load(segments, states)
        least_mw, most_mw = np.interp([least, most], flows, powers)
        running = sum(states)
        for key, more in (
            ("generated", power),
            ("up", running * most_mw - power),
            ("down", power - running * least_mw),
        ):
            self.totals[key] = self.totals[key] + more
        return flow

    def load(self, segments, states):
        """The flow and power of equally loaded units, which all run on one segment of the curve."""
        flow, power, running, chosen = (self.zeros() for _ in range(4))
        for (low, low_mw), (high, high_mw) in segments:
            is_chosen, units, along = self.variables(vtype="B"), self.variables(), self.variables()
            self.limit(is_chosen * len(states) - units, 0)
            self.limit(units - along, 0)
            flow = flow + units * low + along * (high - low)
            power = power + units * low_mw + along * (high_mw - low_mw)
            running, chosen = running + units, chosen + is_chosen
        self.limit(chosen, most=1)
        self.limit(running - sum(states), 0, 0)
        return flow, power
