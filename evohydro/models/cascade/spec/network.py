"""How a cascade's parts connect: routes between lakes, and groups of units with their rules."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from evohydro.arrays import Floats, Ints
from evohydro.errors import suggest
from evohydro.inputs.faults import Place
from evohydro.inputs.horizon import Horizon
from evohydro.inputs.schema import Fault
from evohydro.models.cascade.spec.lake import Lake
from evohydro.models.cascade.spec.plant import Plant, Unit, UnitRules
from evohydro.models.cascade.spec.unit_type import UnitType

_RESERVED = ("market", "cascade")


class Route(NamedTuple):
    """Where water goes from a lake."""

    to: str | None
    """None if it leaves the river."""
    travel_time_h: float

    @classmethod
    def of(cls, lake: Lake, plant: Plant | None) -> "Route":
        """A plant's, or with None the spillway's."""
        to = (plant.to if plant else lake.spill_to) or lake.to
        own_h = plant.travel_time_h if plant else lake.spill_travel_time_h
        return cls(to, 0.0 if to is None else lake.travel_time_h if own_h is None else own_h)

    def delay_steps(self, horizon: Horizon) -> tuple[int, float]:
        """As `(whole, late)`: of a step's flow, `late` arrives one step after `whole` steps."""
        whole, late = divmod(round(self.travel_time_h / horizon.step_h, 12), 1.0)
        return int(whole), late


@dataclass(frozen=True, eq=False)
class UnitGroup:
    """Identical, equally loaded units: a plant with a plain number of them, or a listed entry."""

    name: str
    """Starts its columns in the schedule."""
    place: Place
    """Of its block, below the lake's."""
    lake: Lake
    plant: Plant
    block: UnitRules
    """The listed entry, or else the plant."""
    type_name: str
    unit_type: UnitType
    count: int
    route: Route
    start_cost: float
    min_up_h: float
    min_down_h: float
    min_up_steps: int
    min_down_steps: int
    max_starts_per_day: int | None
    """For all its units together."""
    initial_time_in_mode_h: float | None
    in_service: Ints
    """By step: the units that no outage takes."""
    in_service_later: Ints
    """The same after the horizon, for as long as a minimum run begun within it may last."""

    @property
    def has_time_rules(self) -> bool:
        """Whether what it may do in a step depends on the steps before."""
        limits_starts = self.max_starts_per_day is not None
        is_rested = self.initial_time_in_mode_h is None and not self.block.initial_times_in_mode_h
        return self.min_up_steps > is_rested or self.min_down_steps > 0 or limits_starts

    @property
    def starts_today(self) -> int:
        return self.block.initial_starts_today

    @property
    def hours_in_mode(self) -> dict[str, Floats]:
        """Before the first step: a value for each unit that is generating, pumping and off."""
        block, all_h = self.block, self.initial_time_in_mode_h
        hours = block.initial_times_in_mode_h or [np.inf if all_h is None else all_h] * self.count
        ends = np.cumsum([block.initial_generating_units, block.initial_pumping_units])
        modes = np.split(np.array(hours, np.float64), ends)
        return dict(zip(("generating", "pumping", "off"), modes, strict=True))


def unit_groups(lake: Lake, types: Mapping[str, UnitType], horizon: Horizon) -> Iterator[UnitGroup]:
    for index, plant in enumerate(lake.all_plants):
        place: Place = ("plant",) if lake.plant else ("plants", index)
        if isinstance(plant.units, int):
            yield _group(lake, plant, None, place, types, horizon)
        for entry, unit in enumerate(plant.listed_units):
            yield _group(lake, plant, unit, (*place, "units", entry), types, horizon)


def _group(
    lake: Lake,
    plant: Plant,
    unit: Unit | None,
    place: Place,
    types: Mapping[str, UnitType],
    horizon: Horizon,
) -> UnitGroup:
    def setting(key: str) -> Any:
        is_own = unit and key in unit.model_fields_set and getattr(unit, key) is not None
        return getattr(unit if is_own else plant, key)

    count = unit.count if unit else setting("units")
    min_up_steps = whole_steps(setting("min_up_h"), horizon)
    in_service = np.full(horizon.steps + max(min_up_steps - 1, 0), count)
    for outage in plant.outages + (unit.outages if unit else ()):
        touched = horizon.share_between(outage.start, outage.end, in_service.size) > 1e-9
        in_service[touched] -= count if outage.units is None else outage.units
    starts = setting("max_starts_per_day")
    return UnitGroup(
        name=setting("name") or lake.name,
        place=place,
        lake=lake,
        plant=plant,
        block=unit or plant,
        type_name=setting("unit_type"),
        unit_type=types[setting("unit_type")],
        count=count,
        route=Route.of(lake, plant),
        start_cost=setting("start_cost"),
        min_up_h=setting("min_up_h"),
        min_down_h=setting("min_down_h"),
        min_up_steps=min_up_steps,
        min_down_steps=whole_steps(setting("min_down_h"), horizon),
        max_starts_per_day=None if starts is None else starts * count,
        initial_time_in_mode_h=setting("initial_time_in_mode_h"),
        in_service=in_service[: horizon.steps].clip(min=0),
        in_service_later=in_service[horizon.steps :].clip(min=0),
    )


def whole_steps(hours: float, horizon: Horizon) -> int:
    """Rounded up."""
    return max(ceil(round(hours / horizon.step_h, 9)), 0)


def upstream_first(lakes: tuple[Lake, ...]) -> list[Lake]:
    """By the number of lakes on the longest way down, then by name."""
    below = {
        lake.name: {Route.of(lake, plant).to or "" for plant in (None, *lake.all_plants)} - {""}
        for lake in lakes
    }
    for lake in lakes:
        below[lake.name] |= {lake.to} if lake.to else set()
    height: dict[str, int] = {}
    for name in TopologicalSorter(below).static_order():
        height[name] = 1 + max((height[lower] for lower in below[name]), default=0)
    return sorted(lakes, key=lambda lake: (-height[lake.name], lake.name))


def name_faults(typed: dict[str, Any]) -> Iterator[Fault]:
    """Names are judged as typed, so a wrong one is reported even beside a faulty lake."""
    lakes = _blocks(typed, "lakes", ())
    names = [_text(lake, "name") or f"lake {i + 1}" for i, (_, lake) in enumerate(lakes)]
    unit_types, taken = typed.get("unit_types", {}), set()
    known_types = [str(name) for name in unit_types] if isinstance(unit_types, dict) else None
    links: dict[str, dict[str, Place]] = {name: {} for name in names}
    for name, (place, lake) in zip(names, lakes, strict=True):
        plants = _blocks(lake, "plant", place) + _blocks(lake, "plants", place)
        units = [unit for at, plant in plants for unit in _blocks(plant, "units", at)]
        counted = [each for each in plants if not _blocks(each[1], "units", ())]
        if len(counted) == 1 and _text(counted[0][1], "name") == name:
            counted = []  # its columns are its lake's
        for at, block in [(place, lake), *counted, *units]:
            if (own := _text(block, "name")) in _RESERVED:
                yield Fault((*at, "name"), f"'{own}' names other columns; choose another name")
            elif own is not None and own in taken:
                yield Fault((*at, "name"), f"'{own}' is used twice; give each its own name")
            taken.add(own)
        for at, block, key in [(place, lake, "spill_to"), (place, lake, "to")] + [
            (at, plant, "to") for at, plant in plants
        ]:
            if (to := _text(block, key)) in names:
                links[name][str(to)] = (*at, key)
            elif to is not None:
                remedy = suggest(to, (other for other in names if other != name))
                yield Fault((*at, key), f"'{to}' is not a lake; {remedy}")
        for at, block in plants + units:
            kind = _text(block, "unit_type")
            if kind and known_types is not None and kind not in known_types:
                message = f"'{kind}' is not in unit_types; {suggest(kind, known_types)}"
                yield Fault((*at, "unit_type"), message)
    yield from _loop_faults(links)


def _loop_faults(links: Mapping[str, Mapping[str, Place]]) -> Iterator[Fault]:
    try:
        TopologicalSorter(links).prepare()
    except CycleError as error:
        loop = error.args[1][:0:-1]
        first = loop.index(max(loop))
        loop = loop[first:] + loop[: first + 1]
        place = links[loop[0]][loop[1]]
        remedy = f"remove `{place[-1]}` from its last lake"
        yield Fault(place, f"the river runs in a loop ({' -> '.join(loop)}); {remedy}")


def _blocks(parent: object, key: str, place: Place) -> list[tuple[Place, object]]:
    typed = parent.get(key) if isinstance(parent, dict) else None
    if isinstance(typed, list | tuple):
        return [((*place, key, index), block) for index, block in enumerate(typed)]
    return [((*place, key), typed)] if isinstance(typed, dict) and key == "plant" else []


def _text(block: object, key: str) -> str | None:
    name = block.get(key) if isinstance(block, dict) else None
    return str(name) if isinstance(name, str | int | float) else None
