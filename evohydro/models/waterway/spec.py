"""A waterway problem file."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from evohydro.arrays import Flags, Floats
from evohydro.errors import suggest
from evohydro.inputs.schema import Fault, Name, default
from evohydro.inputs.series import NonNegativeSeries
from evohydro.models.price_risk import MarketSpec
from evohydro.models.reservoir_spec import LevelLimitedReservoir
from evohydro.models.waterway.link_spec import (
    Machine,
    NetworkLink,
    Pipe,
    Pump,
    Turbine,
    Valve,
    connected_nodes,
)

_LINK_KEYS = ("pipes", "valves", "pumps", "turbines")


class Lake(LevelLimitedReservoir):
    """A free surface. Its level is checked at each step's end."""

    name: Name
    """Starts its columns in the schedule."""
    initial_level_m: float
    """The level before the first step."""
    spills: bool = False
    """Water above `max_level_m` spills. Otherwise that level is a limit."""
    spill_to: Name | None = None
    """The lake that its spill reaches, in the same step. Default: it leaves the system."""
    withdrawal_m3s: NonNegativeSeries = default(0)
    """Water taken out, as by a plant downstream."""
    end_water_value_per_hm3: float = 0.0
    """Income includes this value of the change in the lake's volume."""

    @property
    def net_inflow_m3s(self) -> Floats:
        return self.inflow_m3s.values - self.withdrawal_m3s.values

    def faults(self) -> Iterator[Fault]:
        if self.spill_to is not None and not self.spills:
            message = f"nothing reaches '{self.spill_to}' from a lake that does not spill"
            yield Fault(("spill_to",), f"{message}; add spills: true")
        first, last = self.level_volume.x[[0, -1]]
        lowest, highest = self.lowest_m, self.highest_m
        for key, levels in (("min_level_m", lowest), ("max_level_m", highest)):
            if (outside := levels[(levels < first) | (levels > last)]).size:
                message = f"{outside[0]:g} m is outside level_volume ({first:g} to {last:g} m)"
                yield Fault((key,), f"{message}; correct it or extend the table")
                return
        if (crossed := np.flatnonzero(lowest > highest)).size:
            step = crossed[0]
            message = (
                f"{lowest[step]:g} is above max_level_m ({highest[step]:g}) in step {step + 1}"
            )
            yield Fault(("min_level_m",), f"{message}; lower the one or raise the other")
            return
        for key, step in (("initial_level_m", 0), ("min_end_level_m", -1)):
            level, low, high = getattr(self, key), lowest[step], highest[step]
            if level is not None and not low <= level <= high:
                message = f"{level:g} m is outside the lake's limits; give {low:g} to {high:g}"
                yield Fault((key,), message)


def _groups(typed: object) -> object:
    if isinstance(typed, list | tuple) and typed and all(isinstance(name, str) for name in typed):
        raise ValueError(f"each group needs brackets of its own; write [[{', '.join(typed)}]]")
    return typed


class WaterwaySpec(MarketSpec):
    """Lakes and junctions, joined by pipes, valves, pumps and turbines."""

    running: tuple[Name, ...] | None = None
    """The machines that the plain rule runs throughout. Default: it follows the prices."""
    viscosity_m2s: Annotated[float, Field(ge=1e-7, le=1e-4)] = 1e-6
    """The water's kinematic viscosity."""
    lakes: Annotated[tuple[Lake, ...], Field(min_length=1)]
    """Reservoirs, tanks and tailwaters."""
    junctions: tuple[Name, ...] = ()
    """The names of the other places where links meet."""
    pipes: tuple[Pipe, ...] = ()
    """Pipes and pressure tunnels."""
    valves: tuple[Valve, ...] = ()
    """Valves. A machine that is off needs none: it passes no water."""
    pumps: tuple[Pump, ...] = ()
    """One entry for each pump."""
    turbines: tuple[Turbine, ...] = ()
    """One entry for each turbine."""
    never_together: Annotated[tuple[tuple[Name, ...], ...], BeforeValidator(_groups)] = ()
    """Groups of machines of which at most one runs in a step: `[[t, p]]` is a reversible unit."""

    @property
    def machines(self) -> tuple[Machine, ...]:
        return (*self.pumps, *self.turbines)

    @property
    def conduits(self) -> tuple[Pipe | Valve, ...]:
        return (*self.pipes, *self.valves)

    @property
    def links(self) -> tuple[NetworkLink, ...]:
        return (*self.conduits, *self.machines)

    @property
    def prices(self) -> tuple[Floats, Floats]:
        """For generating and for pumping, with the defaults filled in."""
        return self.price, self.pumping_price

    @property
    def spill_order(self) -> list[int]:
        """The lakes' indices, each before that of the lake that it spills to."""
        return sorted(range(len(self.lakes)), key=lambda i: -len(self._spill_path(self.lakes[i])))

    def _spill_path(self, lake: Lake) -> list[str]:
        """The lakes that its spill may reach, in turn. A circle is followed once."""
        receiver = {each.name: each.spill_to for each in self.lakes}
        path, name = list[str](), lake.spill_to
        while name is not None and name not in path:
            path.append(name)
            name = receiver.get(name)
        return path

    def is_open(self, conduit: Pipe | Valve) -> Floats:
        """1 or 0 in each step."""
        return conduit.open.values if isinstance(conduit, Valve) else np.ones(self.horizon.steps)

    def in_service(self, machine: Machine) -> Flags:
        available = np.ones(self.horizon.steps, dtype=np.bool_)
        for outage in machine.outages:
            available &= self.horizon.share_between(outage.start, outage.end) <= 1e-9
        return available

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if not self.links:
            yield Fault(("pipes",), "nothing joins the lakes; add pipes, valves or machines")
        if self.pumping_price_per_mwh and not self.has_price:
            yield Fault(("pumping_price_per_mwh",), "income needs price_per_mwh too; add it")
        yield from self._unknown_machines(self.running or (), "running")
        yield from self._never_together_faults()
        yield from self._spill_faults()
        yield from self._outage_faults()
        yield from [*self._name_faults(), *self._end_faults()] or self._junction_faults()

    def _unknown_machines(self, names: Sequence[str], *place: str | int) -> Iterator[Fault]:
        machines = [machine.name for machine in self.machines]
        for index, name in enumerate(names):
            if name not in machines:
                message = f"'{name}' is no pump or turbine; {suggest(name, machines)}"
                yield Fault((*place, index), message)

    def _never_together_faults(self) -> Iterator[Fault]:
        for index, group in enumerate(self.never_together):
            yield from self._unknown_machines(group, "never_together", index)
            if len(set(group)) < max(len(group), 2):
                message = f"[{', '.join(group)}] must name two or more machines, each once"
                yield Fault(("never_together", index), f"{message}, as in [[turbine, pump]]")
            elif len(clash := [name for name in group if name in (self.running or ())]) > 1:
                message = f"'{clash[0]}' and '{clash[1]}' are never_together; run only one of them"
                yield Fault(("running",), message)

    def _spill_faults(self) -> Iterator[Fault]:
        lakes = {lake.name: lake for lake in self.lakes}
        for index, lake in enumerate(self.lakes):
            if (name := lake.spill_to) is None:
                continue
            place, path = ("lakes", index, "spill_to"), self._spill_path(lake)
            if name not in lakes:
                yield Fault(place, f"'{name}' is no lake; {suggest(name, list(lakes))}")
            elif lake.name in path:
                circle = " to ".join([lake.name, *path])
                yield Fault(place, f"spill would run in a circle, {circle}; name a lower lake")
            elif (floor := lakes[name].lowest_m.min()) > (crest := lake.highest_m.max()):
                message = f"spill cannot climb from {crest:g} m to '{name}', at {floor:g} m or more"
                yield Fault(place, f"{message}; name a lower lake")

    def _outage_faults(self) -> Iterator[Fault]:
        for key in ("pumps", "turbines"):
            for index, machine in enumerate(getattr(self, key)):
                for place, outage in enumerate(machine.outages):
                    if self.horizon.instant(outage.end) <= self.horizon.instant(outage.start):
                        message = f"{outage.end} is not after the start; give a later time"
                        yield Fault((key, index, "outages", place, "end"), message)

    def _name_faults(self) -> Iterator[Fault]:
        seen: set[str] = set()
        for key in ("lakes", "junctions", *_LINK_KEYS):
            for index, part in enumerate(getattr(self, key)):
                name, tail = (part, ()) if key == "junctions" else (part.name, ("name",))
                if name in seen:
                    message = f"'{name}' is used twice; give each part its own name"
                    yield Fault((key, index, *tail), message)
                seen.add(name)

    def _end_faults(self) -> Iterator[Fault]:
        nodes = [*(lake.name for lake in self.lakes), *self.junctions]
        for key in _LINK_KEYS:
            for index, link in enumerate(getattr(self, key)):
                for end, node in (("from", link.from_), ("to", link.to)):
                    if node not in nodes:
                        message = f"'{node}' is not in lakes or junctions; {suggest(node, nodes)}"
                        yield Fault((key, index, end), message)

    def _junction_faults(self) -> Iterator[Fault]:
        reached = connected_nodes((lake.name for lake in self.lakes), self.links)
        for index, name in enumerate(self.junctions):
            if name not in reached:
                message = f"no link leads from '{name}' to a lake; connect it or remove it"
                yield Fault(("junctions", index), message)
