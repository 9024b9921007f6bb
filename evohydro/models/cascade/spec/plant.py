"""A plant at a lake's dam, and its units."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from evohydro.inputs.curves import CurveOfFlow
from evohydro.inputs.horizon import Moment
from evohydro.inputs.schema import Fault, Name, NonNegative, Positive, Spec, default

Count = Annotated[int, Field(ge=0, le=100)]
Several = Annotated[int, Field(ge=1, le=100)]
DurationH = Annotated[float, Field(ge=0, le=8784)]


class Outage(Spec):
    """Units out of service, in every step that the period touches. Outages add up."""

    start: Moment
    """When it begins, on the local clock."""
    end: Moment
    """When the units are back."""
    units: Count | None = None
    """How many units are out. Default: all."""


class UnitRules(Spec):
    """What a plant and a listed unit can both say."""

    start_cost: NonNegative = 0.0
    """The cost of one start: each rise by one in the units generating, or in those pumping."""
    min_up_h: DurationH = 0.0
    """A started unit stays in that mode this long, rounded up to steps, or to the horizon's end.
    An outage ends a run from before the horizon, and no unit starts too shortly before one."""
    min_down_h: DurationH = 0.0
    """A stopped unit stays off this long, in both modes, rounded up to steps."""
    max_starts_per_day: Count | None = None
    """For one unit, over both modes, in a calendar day. Identical units pool their starts."""
    initial_generating_units: Count = 0
    """Units generating just before the first step."""
    initial_pumping_units: Count = 0
    """Units pumping just before the first step."""
    initial_time_in_mode_h: NonNegative | None = None
    """How long the units have been generating, pumping or off. Default: long enough."""
    initial_times_in_mode_h: tuple[NonNegative, ...] | None = None
    """The same for each unit, where they differ: those generating, then pumping, then off."""
    initial_starts_today: Annotated[int, Field(ge=0)] = 0
    """Starts of these units since midnight, which count against `max_starts_per_day`."""
    outages: tuple[Outage, ...] = ()
    """Periods with fewer units."""

    def _count_faults(self, count: int) -> Iterator[Fault]:
        counts: dict[tuple[str | int, ...], int] = {
            ("initial_generating_units",): self.initial_generating_units,
            ("initial_pumping_units",): self.initial_pumping_units,
            **{("outages", i, "units"): out.units or 0 for i, out in enumerate(self.outages)},
        }
        for place, given in counts.items():
            if given > count:
                yield Fault(place, f"{given} is more units than there are; give 0 to {count}")
        if (times := self.initial_times_in_mode_h) is not None and len(times) != count:
            message = f"the list has {len(times)} values; give one for each of the {count} units"
            yield Fault(("initial_times_in_mode_h",), message)


class Unit(UnitRules):
    """One entry of a plant's list of units. Rules that it does not give are the plant's."""

    name: Name
    """Starts its columns in the schedule. No lake or other unit may have it."""
    unit_type: Name | None = None
    """A name from `unit_types`. Default: the plant's."""
    count: Several = 1
    """How many identical, equally loaded units the entry stands for."""

    def faults(self) -> Iterator[Fault]:
        yield from self._count_faults(self.count)


def _form(typed: Any) -> str:
    return "listed" if isinstance(typed, list | tuple) else "counted"


class Plant(UnitRules):
    """Units that share a penstock and a tailwater. In one step they generate or pump, not both."""

    name: Name | None = None
    """Needed where a lake has several plants. With a plain number of `units`, it starts the
    plant's columns in the schedule. Default: the lake's."""
    to: Name | None = None
    """The lake that it releases into and pumps from. Default: the lake's `to`."""
    travel_time_h: DurationH | None = None
    """How long its water takes to arrive there. Default: the lake's."""
    unit_type: Name | None = None
    """A name from `unit_types`."""
    units: Annotated[
        Annotated[Several, Tag("counted")]
        | Annotated[tuple[Unit, ...], Field(min_length=1, max_length=100), Tag("listed")],
        Discriminator(_form),
    ] = 1
    """How many identical, equally loaded units; or a list of entries, each loaded on its own."""
    head_m: Positive | None = None
    """A fixed gross head, for a lake with no levels."""
    outlet_level_m: float | None = None
    """Where the turbines discharge. The tailwater is the higher of this and the lake below."""
    tailwater_rise_m: CurveOfFlow = default(0)
    """Head lost when generating, by the whole plant's turbine flow."""
    tailwater_includes_spill: bool = False
    """Whether `tailwater_rise_m` is by turbine flow plus the lake's spill and overflow. It then
    goes on rising beyond its last point, so that a greater flood is never free."""
    suction_drop_m: CurveOfFlow = default(0)
    """Head added when pumping, by the whole plant's pumped flow."""
    penstock_loss_s2_per_m5: NonNegative = 0.0
    """Times the square of the whole plant's flow, this is the head lost in a shared penstock."""

    @property
    def listed_units(self) -> tuple[Unit, ...]:
        """Empty with a plain number of `units`."""
        return () if isinstance(self.units, int) else self.units

    def faults(self) -> Iterator[Fault]:
        if isinstance(self.units, int):
            yield from self._count_faults(self.units)
        else:
            yield from self._list_faults()
        if self.unit_type is None and not self.listed_units:
            yield Fault(("unit_type",), "is missing; add it")
        rules: tuple[UnitRules, ...] = self.listed_units or (self,)
        generates = any(each.initial_generating_units for each in rules)
        if generates and any(each.initial_pumping_units for each in rules):
            message = "units are also generating, and a plant cannot do both; set one count to 0"
            yield Fault(("units" if self.listed_units else "initial_pumping_units",), message)
        if self.head_m is not None and self.outlet_level_m is not None:
            yield Fault(("outlet_level_m",), "head_m already fixes the head; keep one")

    def _list_faults(self) -> Iterator[Fault]:
        for index, unit in enumerate(self.listed_units):
            if unit.unit_type is None and self.unit_type is None:
                yield Fault(("units", index, "unit_type"), "is missing; add it")
        remedy = "does not say which of the listed units; move it into their entries"
        keys = "generating_units", "pumping_units", "times_in_mode_h", "starts_today"
        for key in (f"initial_{each}" for each in keys):
            if getattr(self, key):
                yield Fault((key,), f"{getattr(self, key)} {remedy}")
        for index, outage in enumerate(self.outages):
            if outage.units is not None:
                yield Fault(("outages", index, "units"), f"{outage.units} {remedy}")
