"""Seeded random cascades that use every feature and are feasible by construction.

A schedule, the witness, is drawn first. Each lake and its limits are then built around it.
"""

import numpy as np
import pandas as pd

KINDS = ("ordinary", "wet", "dry", "tight")
STEPS_H = (0.25, 0.5, 1, 2, 3, 6, 24)
START = pd.Timestamp("2024-05-06")
DROP_M = 30.0


def river(seed, **options):
    """A problem as a dict, with the options of `river_and_witness`."""
    return river_and_witness(seed, **options)[0]


def river_and_witness(seed, lakes=None, steps=None, step_h=None, kind=None):
    """A problem and a schedule of decisions that meets all its limits.

    `kind` is one of KINDS: `wet` spills much, `dry` seldom generates, and `tight` leaves
    little room round the witness. Whatever is not given is drawn.
    """
    rng = np.random.default_rng(seed)
    builder = _Builder(
        rng,
        steps or int(rng.integers(4, 60)),
        step_h or float(rng.choice(STEPS_H)),
        kind or str(rng.choice(KINDS)),
    )
    return builder.build(lakes or int(rng.integers(1, 6)))


class _Builder:
    def __init__(self, rng, steps, step_h, kind):
        self.rng, self.steps, self.step_h, self.kind = rng, steps, step_h, kind
        self.hours = np.arange(steps) * step_h
        self.day_ends = np.flatnonzero(np.diff(self.hours // 24, append=np.inf))
        self.times = (START + pd.to_timedelta(np.arange(steps + 1) * step_h, "h")).strftime(
            "%Y-%m-%d %H:%M"
        )
        self.has_hours = step_h <= 6 and self.chance(0.3)
        self.night = self.hours % 24 < 6
        self.unit_types, self.witness = {}, {"time": self.times[:-1]}

    def chance(self, probability):
        return self.rng.random() < probability

    def room(self):
        """How much wider than the witness a limit is, as a fraction."""
        return self.rng.uniform(*((0.02, 0.15) if self.kind == "tight" else (0.3, 2.0)))

    def spells(self, low, high):
        """Random values that hold for a few steps."""
        return self.rng.uniform(low, high, self.steps + 1)[
            np.cumsum(self.rng.random(self.steps) < 0.3)
        ]

    def build(self, count):
        rng = self.rng
        below, depth = [None], [1]
        for index in range(1, count):
            parent = None if self.chance(0.1) else int(rng.integers(max(0, index - 2), index))
            below.append(parent)
            depth.append(1 if parent is None else depth[parent] + 1)
        arriving, lakes = np.zeros((count, self.steps)), []
        for index in reversed(range(count)):
            lake = {"name": f"lake{index}"}
            release, pumped = self.operate(lake)
            if below[index] is None:
                lake["tailwater_level_m"] = self.spells(0, 1).tolist() if self.chance(0.3) else 0
            else:
                lake["to"] = f"lake{below[index]}"
                arriving[below[index]] += self.travel(lake, release) - pumped
            self.shape(lake, arriving[index] + pumped - release, depth[index] * DROP_M)
            lakes.append(lake)
        problem = {
            "model": "cascade",
            "horizon": {
                "start": self.times[0],
                "step": f"{self.step_h * 60:g}min",
                "steps": self.steps,
            },
            **self.market(),
            "unit_types": self.unit_types,
            "lakes": [lakes[index] for index in rng.permutation(count)],
        }
        return problem, pd.DataFrame(self.witness)

    def market(self):
        price = 60 - 50 * np.cos(self.hours * np.pi / 12) + self.spells(-45, 45)
        market = {"currency": "EUR", "price_per_mwh": price.round(2).tolist()}
        if self.chance(0.3):
            market["pumping_price_per_mwh"] = (price + 8).round(2).tolist()
        if self.has_hours:
            market |= {"generating_hours": ["06:00-24:00"], "pumping_hours": ["00:00-06:00"]}
        return market

    def unit_type(self, rated):
        """Its turbine can pass 50 to 80 % of `rated` at any head."""
        unit = {"installed_flow_m3s": rated, "installed_head_loss_m": self.rng.uniform(0, 1)}
        unit |= {"generator_efficiency": 0.98, "motor_efficiency": 0.97}
        if self.chance(0.5):
            shares, efficiencies, heads = (0.3, 0.6, 0.8, 1), (0.75, 0.88, 0.92, 0.9), (20, 30, 40)
            flows = rated * np.array(shares)
            unit["turbine"] = {
                "flow_m3s": flows.tolist(),
                "head_m": list(heads),
                "power_mw": (9.81e-3 * np.outer(heads, flows * efficiencies)).tolist(),
                "min_flow_m3s": [[20, 0.3 * rated], [40, 0.45 * rated]],
                "max_flow_m3s": [[20, 0.85 * rated], [30, rated], [40, 0.82 * rated]],
            }
        elif self.chance(0.8):
            least = {"min_flow_m3s": 0.4 * rated} if self.chance(0.5) else {}
            unit["turbine"] = {"efficiency": 0.9, **least}
        if "turbine" not in unit or self.chance(0.65):
            unit["pump"] = {"efficiency": 0.88, "flow_m3s": 0.6 * rated}
            if self.chance(0.5):
                unit["pump"] = {
                    "flow_m3s": [[20, 0.7 * rated], [40, 0.5 * rated]],
                    "power_mw": [[20, 0.19 * rated], [40, 0.24 * rated]],
                }
        return unit

    def operate(self, lake):
        """Draws the lake's plant and decisions. Returns its release and pumped flow."""
        rated = float(self.rng.uniform(10, 100))
        flow, pumped = (
            self.run_plant(lake, rated) if self.chance(0.85) else np.zeros((2, self.steps))
        )
        spill = np.zeros(self.steps)
        if self.kind == "wet" or "plant" not in lake or self.chance(0.3):
            spill = self.spells(0.1, 0.3) * rated * {"wet": 10, "dry": 0.2}.get(self.kind, 1)
        self.witness[f"{lake['name']}.spill_m3s"] = spill
        release = flow + spill
        if self.chance(0.5):
            lake["max_spill_m3s"] = float(spill.max() * (1 + self.room()))
        if self.chance(0.4):
            least = release / (1 + self.room())
            lake["min_release_m3s"] = least.tolist() if self.chance(0.3) else float(least.min())
        if self.chance(0.3):
            lake["max_release_m3s"] = float(release.max() * (1 + self.room()))
        if self.chance(0.5):
            lake["initial_release_m3s"] = float(release[0] * self.rng.uniform(0.7, 1.3))
        if self.chance(0.3):
            change = np.diff(release, prepend=lake.get("initial_release_m3s", release[0]))
            lake["max_ramp_m3s_per_h"] = float(abs(change).max() * (1 + self.room()) / self.step_h)
        return release, pumped

    def run_plant(self, lake, rated):
        rng, name = self.rng, lake["name"]
        unit = self.unit_types[f"{name}_unit"] = self.unit_type(rated)
        units = int(rng.integers(1, 5))
        plant = lake["plant"] = {"unit_type": f"{name}_unit", "units": units}
        if self.chance(0.5):
            plant["tailwater_rise_m"] = [[0, 0], [rated * units / 2, 0.2], [rated * units, 0.6]]
            plant["suction_drop_m"] = [[0, 0], [rated * units, 0.3]]
        if self.chance(0.5):
            plant["start_cost"] = float(rng.uniform(0, 2) * rated)
        if self.chance(0.4):
            mode = "generating" if "turbine" in unit else "pumping"
            plant[f"initial_{mode}_units"] = int(rng.integers(units + 1))
        available = np.full(self.steps, units)
        if self.chance(0.3):
            first, end = sorted(rng.choice(self.steps + 1, 2, replace=False))
            out = int(rng.integers(1, units + 1))
            plant["outages"] = [{"start": self.times[first], "end": self.times[end], "units": out}]
            available[first:end] -= out
        busy = {"wet": 0.9, "dry": 0.15}.get(self.kind, 0.5)
        running = np.minimum(self.spells(1, units + 1).astype(int), available)
        generates = (self.spells(0, 1) < busy) & ("turbine" in unit)
        pumps = (self.spells(0, 1) < 0.2) & ("efficiency" in unit.get("pump", {}))
        if self.has_hours:
            generates, pumps = generates & ~self.night, pumps & self.night
        generating, pumping = running * generates, running * (pumps & ~generates)
        flow = generating * rated * self.spells(0.5, 0.8)
        self.witness[f"{name}.turbine_flow_m3s"] = flow
        self.witness[f"{name}.generating_units"] = generating
        self.witness[f"{name}.pumping_units"] = pumping
        return flow, pumping * 0.6 * rated

    def travel(self, lake, release):
        """The release as it reaches the next lake."""
        if self.chance(0.5):
            return release
        delay = float(self.rng.choice([0.4, 1, 1.5, 2.75]))
        lake["travel_time_h"] = delay * self.step_h
        before = [lake.get("initial_release_m3s", 0.0)]
        step = np.arange(self.steps)
        return np.interp(step - delay, np.append(-1, step), np.append(before, release))

    def shape(self, lake, net_m3s, floor_m):
        """Gives the lake an inflow and a size with which the witness stays inside it."""
        rng = self.rng
        ending = rng.choice(["return", "level", "value"], p=[0.5, 0.25, 0.25])
        natural = self.spells(0.7, 1.3)
        natural *= -net_m3s.mean() / natural.mean()
        if ending != "return":
            natural *= rng.uniform(0.8, 1.2)
        taken = np.maximum(-natural, 0) + (rng.uniform(0, 5) if self.chance(0.3) else 0)
        lake["inflow_m3s"] = (natural + taken).tolist()
        if taken.any():
            lake["withdrawal_m3s"] = taken.tolist()
        stored = np.append(0, np.cumsum(net_m3s + natural)) * self.step_h * 0.0036
        swing = max(np.ptp(stored), 0.1 * self.step_h)
        volume = stored - stored.min() + swing * self.room() / 2
        capacity = volume.max() + swing * self.room() / 2
        shares = np.linspace(0, 1, rng.choice([2, 3, 6]))
        levels, volumes = floor_m + rng.uniform(1, 8) * shares, capacity * shares**1.4
        lake["level_volume"] = np.column_stack([levels, volumes + rng.uniform(0, 20)]).tolist()
        self.limit_levels(lake, np.interp(volume, volumes, levels), levels, ending)

    def limit_levels(self, lake, level, table, ending):
        lake["initial_level_m"] = float(level[0])
        if ending == "level":
            lake["end_level_m"] = float(level[-1])
        if ending == "value":
            lake["end_water_value_per_hm3"] = float(self.rng.uniform(0, 8000))
        if self.chance(0.25):
            lake["min_level_m"] = float((table[0] + level.min()) / 2)
        if self.chance(0.25):
            lake["max_level_m"] = ((table[-1] + np.maximum(level[1:], level[:-1])) / 2).tolist()
        daily = np.diff(level[1:][self.day_ends], prepend=level[0])
        if self.chance(0.15):
            lake["daily_level_change_m"] = daily.tolist()
        elif self.chance(0.3):
            lake["max_daily_level_change_m"] = float(abs(daily).max() * (1 + self.room()) + 0.01)
