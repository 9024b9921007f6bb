"""Seeded random rivers that mix all that real plants have, and are feasible by construction.

A schedule, the witness, is drawn first. Each lake is built round its water, from the top down.
The levels then give the witness's power, and the limits on power are built round that.
"""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from tests.cascade import real_units
from tests.cascade.real_units import along

DROP_M = 40.0


def river(seed, **options):
    """A problem as a dict, with the options of `river_and_witness`."""
    return river_and_witness(seed, **options)[0]


def river_and_witness(seed, lakes=None, steps=None, heads=None, step_h=None, system=None):
    """A problem and a schedule of decisions that meets all its limits.

    With `heads` true all power depends on the head, with false none does, and by default some.
    `system` is `free`, `grid` (limits on the net power) or `load`. What is not given is drawn.
    """
    rng = np.random.default_rng(seed)
    steps, step_h = steps or int(rng.integers(4, 40)), step_h or float(rng.choice([0.5, 1, 3, 6]))
    builder = _Builder(rng, lakes or int(rng.integers(1, 5)), steps, step_h, heads)
    return builder.build(system or rng.choice(["free", "grid", "load"], p=[0.6, 0.25, 0.15]))


class _Builder:
    """Lake i lies DROP_M above lake i - 1. Water that leaves the river goes to number -1."""

    def __init__(self, rng, lakes, steps, step_h, heads):
        self.rng, self.steps, self.step_h, self.heads = rng, steps, step_h, heads
        self.hours = np.arange(steps) * step_h
        times = pd.Timestamp("2024-05-06") + pd.to_timedelta(np.arange(steps + 1) * step_h, "h")
        self.times = times.strftime("%Y-%m-%d %H:%M")
        self.has_levels = rng.random(lakes) < (0.3 if heads is False else 0.75)
        self.arriving = np.zeros((lakes + 1, steps))
        self.mean_level_m = np.full((lakes + 1, steps), np.nan)
        self.unit_types, self.plants, self.witness = {}, [], {"time": self.times[:-1]}

    def chance(self, probability):
        return self.rng.random() < probability

    def room(self):
        """How much wider than the witness a limit is, as a factor."""
        return 1 + self.rng.uniform(0.1, 1.5)

    def spells(self, low, high):
        """Random values that hold for a few steps."""
        changes = np.cumsum(self.rng.random(self.steps) < 0.3)
        return self.rng.uniform(low, high, self.steps + 1)[changes]

    def build(self, system):
        lakes = [self.lake(index) for index in reversed(range(self.has_levels.size))]
        price = 60 - 50 * np.cos(self.hours * np.pi / 12) + self.spells(-45, 45)
        horizon = {"start": self.times[0], "step": f"{self.step_h * 60:g}min", "steps": self.steps}
        problem = {
            "model": "cascade",
            "horizon": horizon,
            "currency": "EUR",
            "price_per_mwh": price.round(2).tolist(),
            **self.limit_power(system),
            "unit_types": self.unit_types,
            "lakes": [lakes[index] for index in self.rng.permutation(len(lakes))],
        }
        if self.chance(0.3):
            problem["pumping_price_per_mwh"] = (price + 8).round(2).tolist()
        return problem, pd.DataFrame(self.witness)

    def route(self, block, index, default, prefix=""):
        """May give the block a route of its own. Returns a lake's number and a delay in steps."""
        to, delay = default
        if index and self.chance(0.9 if to < 0 else 0.3):
            to = int(self.rng.integers(max(index - 2, 0), index))
            block[f"{prefix}to"] = f"lake{to}"
        if to >= 0 and self.chance(0.35):
            delay = float(self.rng.choice([0, 0.4, 1, 1.5, 2.75]))
            block[f"{prefix}travel_time_h"] = delay * self.step_h
        return to, delay

    def lake(self, index):
        rng, lake = self.rng, {"name": f"lake{index}"}
        route = self.route(lake, index, (-1, 0))
        count = rng.choice(3, p=[0.1, 0.65, 0.25]) if index else rng.choice([1, 1, 1, 2])
        plants = [self.plant(f"plant{index}{'ab'[k]}", index, route) for k in range(count)]
        if count:
            blocks = [plant.block for plant in plants]
            lake |= {"plants": blocks} if count > 1 else {"plant": blocks[0]}
        net = self.arriving[index] + sum(plant.pumped - plant.flow for plant in plants)
        is_weir = not self.has_levels[index] and self.chance(0.35)
        bypass = self.spells(2, 20) * (is_weir or not count or self.chance(0.5))
        if is_weir:
            inflow = self.spells(1, 1.3) * max((bypass - net).max(), 0)
            lake |= {"max_volume_hm3": 0, "inflow_m3s": inflow.tolist()}
            bypass, level = net + inflow, None
        else:
            level = self.store(lake, index, net - bypass)
        self.spillway(lake, bypass, level)
        self.limit_release(lake, bypass + sum(plant.flow for plant in plants))
        outlets = [(plant.route, plant.flow) for plant in plants]
        outlets.append((self.route(lake, index, route, "spill_"), bypass))
        before, step = lake.get("initial_release_m3s", 0), np.arange(-1, self.steps)
        for (to, delay), flow in outlets:
            self.arriving[to] += np.interp(step[1:] - delay, step, np.append(before, flow))
            before = 0
        for plant in plants:
            self.arriving[plant.route[0]] -= plant.pumped
            plant.bypass = bypass
        if route[0] < 0 and level is not None and self.chance(0.7):
            self.mean_level_m[-1] = self.spells(0, 1)
            lake["tailwater_level_m"] = self.mean_level_m[-1].tolist()
        for plant in plants:
            plant.tailwater_m = np.array(lake.get("tailwater_level_m", np.nan))
        return lake

    def plant(self, name, index, route):
        """Its units hold their modes for blocks of steps, which no minimum time outlasts."""
        rng, block = self.rng, {"name": name}
        route, hold = self.route(block, index, route), int(rng.integers(1, 4))
        plant = SimpleNamespace(block=block, index=index, route=route, groups=[])
        plant.by_head = self.chance(0.6) if self.heads is None else self.heads
        plant.head_m = (index - route[0]) * DROP_M
        modes = rng.choice([1, 0, -1], self.steps // hold + 2, p=[0.6, 0.2, 0.2])
        modes[0] = rng.choice([0, modes[1]])  # before the horizon
        modes[1:][modes[1:] * modes[:-1] < 0] = 0
        if self.chance(0.4):
            block["units"] = [{"name": f"{name}{k}"} for k in range(rng.integers(1, 4))]
            block |= self.rules(hold)
        key = "count" if "units" in block else "units"
        for entry in block.get("units", [block]):
            entry[key] = int(rng.integers(1, 3 if key == "count" else 4))
            plant.groups.append(self.group(entry, entry[key], plant, modes, hold))
        plant.flow = sum(group.generating * group.flow for group in plant.groups)
        plant.pumped = sum(group.pumping * group.pumped for group in plant.groups)
        self.plants.append(plant)
        return plant

    def rules(self, hold):
        rules = {
            "start_cost": self.rng.uniform(0, 300),
            "min_up_h": hold * self.step_h * self.rng.choice([0.8, 1]),
            "min_down_h": hold * self.step_h * self.rng.choice([0.5, 1]),
        }
        return {key: float(value) for key, value in rules.items() if self.chance(0.35)}

    def group(self, entry, count, plant, modes, hold):
        rng, name, rated = self.rng, entry["name"], self.rng.uniform(10, 60)
        unit = self.unit_types[name] = real_units.unit_type(rng, rated, plant.head_m, plant.by_head)
        entry |= {"unit_type": name, **self.rules(hold)}
        running = rng.integers(1, count + 1, modes.size) * (rng.random(modes.size) < 0.9)
        blocks = np.append(0, 1 + np.arange(self.steps) // hold)
        able = [(modes > 0) & ("turbine" in unit), (modes < 0) & ("pump" in unit)]
        counts = (running * able)[:, blocks]
        if counts[:, 0].any():
            mode = "generating" if modes[0] > 0 else "pumping"
            entry[f"initial_{mode}_units"] = int(counts[:, 0].sum())
        if (counts[:, 0] == counts[:, 1]).all() and self.chance(0.6):
            entry["initial_time_in_mode_h"] = rng.uniform(0, hold * self.step_h)
        if self.chance(0.25):
            starts = np.bincount((self.hours // 24).astype(int), np.diff(counts).clip(0).sum(0))
            entry["max_starts_per_day"] = int(np.ceil(starts.max() / count))
        first, end = sorted(rng.choice(self.steps + 1, 2, replace=False))
        if (out := count - int(counts[:, 1:][:, first:end].max())) and self.chance(0.5):
            entry["outages"] = [{"start": self.times[first], "end": self.times[end], "units": out}]
        group = SimpleNamespace(unit=unit, generating=counts[0, 1:], pumping=counts[1, 1:])
        share = self.spells(0.5, 0.7)
        group.flow = rated * np.where(share > 0.6, share + 0.1, share)  # round the forbidden zone
        varies = "power_curve_mw" in unit.get("pump", {})
        group.pumped = real_units.PUMP_SHARE * rated * self.spells(1 - 0.4 * varies, 1)
        self.witness |= {
            f"{name}.turbine_flow_m3s": group.generating * group.flow,
            f"{name}.generating_units": group.generating,
            f"{name}.pump_flow_m3s": group.pumping * group.pumped,
            f"{name}.pumping_units": group.pumping,
        }
        return group

    def store(self, lake, index, net_m3s):
        """Gives the lake an inflow and a size that hold the witness. Returns its levels, if any."""
        rng = self.rng
        ending = rng.choice(["return", "end", "min_end", "value"], p=[0.3, 0.15, 0.15, 0.4])
        natural = self.spells(0.7, 1.3)
        natural *= -net_m3s.mean() / natural.mean()
        natural *= 1 if ending == "return" else rng.uniform(0.8, 1.2)
        lake["inflow_m3s"] = natural.clip(min=0).tolist()
        if natural.min() < 0:
            lake["withdrawal_m3s"] = (-natural).tolist()
        stored = np.append(0, np.cumsum(net_m3s + natural)) * self.step_h * 0.0036
        swing = max(np.ptp(stored), 0.1 * self.step_h)
        volume = stored - stored.min() + swing * (self.room() - 1) / 2
        capacity = float(volume.max() + swing * (self.room() - 1) / 2)
        key, path, bed, brim, level = "volume_hm3", volume, 0, capacity, None
        if self.has_levels[index]:
            shares = np.linspace(0, 1, rng.choice([2, 3, 6]))
            levels = (index + 1) * DROP_M + rng.uniform(1, 5) * shares
            lake["level_volume"] = np.column_stack([levels, capacity * shares**1.4]).tolist()
            level = np.interp(volume, capacity * shares**1.4, levels)
            self.mean_level_m[index] = (level[1:] + level[:-1]) / 2
            if self.chance(0.6):
                key, path, bed, brim = "level_m", level, levels[0], levels[-1]
        else:
            lake["max_volume_hm3"] = capacity
        lake[f"initial_{key}"] = float(path[0])
        if ending in ("end", "min_end"):
            lake[f"{ending}_{key}"] = float(path[-1] if ending == "end" else (bed + path[-1]) / 2)
        if ending == "value" or (ending == "min_end" and self.chance(0.5)):
            lake |= self.water_value(index, capacity)
        for side, edge, nearest in ("min", bed, path.min()), ("max", brim, path.max()):
            if f"{side}_{key}" not in lake and self.chance(0.3):
                lake[f"{side}_{key}"] = float((edge + nearest) / 2)
                if ending == "value" and self.chance(0.7):
                    lake[f"{side}_{key}"] = float((path.mean() + nearest) / 2)
                    lake.setdefault("limit_prices", {})[f"{side}_{key}"] = rng.uniform(50, 2000)
        return level

    def water_value(self, index, capacity):
        slopes = np.sort(self.rng.uniform(0, 10000 * (index + 1), 3))[::-1]
        if self.chance(0.4):
            return {"end_water_value_per_hm3": float(slopes[1])}
        volumes = capacity * np.array([0.1, 0.4, 0.6, 0.9])
        values = np.append(0, np.cumsum(slopes * np.diff(volumes)))
        return {"end_water_value": np.column_stack([volumes, values]).tolist()}

    def spillway(self, lake, spill, level):
        """A crest takes its part of what passes the turbines by, and the gates take the rest."""
        if level is not None and self.heads is not False:
            (bed, _), *_, (brim, _) = lake["level_volume"]
            if spill.any() and self.chance(0.6):
                crest = float(np.median(level) + bed) / 2
                lake["overflow_m3s"] = [[crest, 0], [brim, float(spill.min())]]
                spill = spill - along(lake["overflow_m3s"], level[1:])
            if self.chance(0.4):
                share = (level[1:] - bed) / (brim - bed)
                most = float((spill / share).max() * self.room() + 1)
                lake["spillway_capacity_m3s"] = [[bed, 0], [brim, most]]
        self.witness[f"{lake['name']}.spill_m3s"] = spill
        if self.chance(0.3):
            lake["min_spill_m3s"] = float(spill.min() / self.room())
        if self.chance(0.3):
            lake["max_spill_m3s"] = float(spill.max() * self.room())

    def limit_release(self, lake, release):
        for key, limit, missed in (
            ("min_release_m3s", release.min() / self.room(), release.mean() * 0.8),
            ("max_release_m3s", release.max() * self.room(), release.mean() * 1.2),
        ):
            if self.chance(0.35):
                lake[key] = float(limit)
                if self.chance(0.4):
                    lake[key] = float(missed)
                    lake.setdefault("limit_prices", {})[key] = self.rng.uniform(500, 10000)
        if self.chance(0.5):
            lake["initial_release_m3s"] = float(release[0] * self.rng.uniform(0.7, 1.3))
        if self.chance(0.2):
            change = np.diff(release, prepend=lake.get("initial_release_m3s", release[0]))
            lake["max_ramp_m3s_per_h"] = float(abs(change).max() * self.room() / self.step_h)

    def heads_m(self, plant):
        """Draws the plant's waterways. Returns its heads for generating and for pumping, before
        each unit's own loss."""
        block, to, upper = plant.block, plant.route[0], self.mean_level_m[plant.index]
        if not plant.by_head:
            return np.zeros((2, self.steps))
        tail = plant.tailwater_m if to < 0 else self.mean_level_m[to]
        if np.isnan(upper).any() or self.chance(0.1):
            block["head_m"] = plant.head_m
            upper, tail = plant.head_m, 0.0
        elif np.isnan(tail).any() or self.chance(0.3):
            outlet = (to + 1) * DROP_M if np.isnan(tail).any() else np.mean(tail)
            block["outlet_level_m"] = float(outlet)
            tail = np.nan_to_num(tail, nan=outlet)
        most = 3.0 * sum(group.unit["installed_flow_m3s"] for group in plant.groups)
        if self.chance(0.5):
            block["penstock_loss_s2_per_m5"] = 1.5 / most**2
        if self.chance(0.5):
            flood = most + float(plant.bypass.max())
            block["tailwater_rise_m"] = [[0, 0], [most / 4, 0.5], [flood, 1]]
            block["suction_drop_m"] = [[0, 0], [most, 0.5]]
            block["tailwater_includes_spill"] = self.chance(0.5)
        passing = plant.flow + plant.bypass * block.get("tailwater_includes_spill", 0)
        penstock = block.get("penstock_loss_s2_per_m5", 0) * (plant.flow + plant.pumped) ** 2
        raised = np.maximum(tail, block.get("outlet_level_m", -np.inf))
        return (
            upper - raised - penstock - along(block.get("tailwater_rise_m", 0), passing),
            upper - tail + penstock + along(block.get("suction_drop_m", 0), plant.pumped),
        )

    def limit_power(self, system):
        net, up, down = np.zeros((3, self.steps))
        for plant in self.plants:
            fall_m, lift_m = self.heads_m(plant)
            for group in plant.groups:
                unit = group.unit
                loss = unit.get("installed_head_loss_m", 0) / unit["installed_flow_m3s"] ** 2
                if group.pumping.any():
                    head_m = lift_m + loss * group.pumped**2
                    net -= group.pumping * real_units.pump_mw(unit, group.pumped, head_m)
                if group.generating.any():
                    head_m = fall_m - loss * group.flow**2
                    power = real_units.turbine_mw(unit, group.flow, head_m)
                    self.limit_turbine(unit["turbine"], np.sort(power[group.generating > 0]))
                    least, most = real_units.power_range_mw(unit, head_m)
                    net += group.generating * power
                    up += group.generating * (most - power)
                    down += group.generating * (power - least)
        limits = {}
        if system == "load":
            limits = {"min_power_mw": net, "max_power_mw": net}
        if system == "grid":
            limits = {"max_power_mw": net.max() + 0.1, "min_power_mw": net - abs(net).max() / 2}
        for key, reserve in ("reserve_up_mw", up), ("reserve_down_mw", down):
            if self.chance(0.15 if system == "free" else 0.35):
                limits[key] = reserve.clip(min=0) / self.room()
        return {key: values.tolist() for key, values in limits.items()}

    def limit_turbine(self, turbine, powers):
        if self.chance(0.2):
            turbine["min_power_mw"] = float(powers[0] * 0.9)
        if self.chance(0.25):
            turbine["max_power_mw"] = float(powers[-1] * 1.1)
        if np.ptp(powers) > 0.05 * powers[0] and self.chance(0.25):
            low, high = powers[np.diff(powers).argmax() :][:2].tolist()
            turbine["forbidden_power_mw"] = [[0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high]]
