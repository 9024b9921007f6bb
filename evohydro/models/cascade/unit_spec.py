"""The machines of a cascade's plants. Every flow and power here is for one unit."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from evohydro.inputs.curves import Curve, CurveOfMetres
from evohydro.inputs.schema import Efficiency, Fault, NonNegative, Positive, Spec

_WATER_MW_PER_M3S_M = 9.81e-3
_TABLE_KEYS = ("flow_m3s", "head_m", "power_mw")


class Turbine(Spec):
    """A unit when generating. Give `efficiency`, or a table: `flow_m3s`, `head_m`, `power_mw`."""

    efficiency: Efficiency | None = None
    """A constant: shaft power is efficiency × 9.81 kN/m3 × flow × net head, and 0 with no head."""
    flow_m3s: tuple[NonNegative, ...] | None = None
    """The flows of the table's columns, rising."""
    head_m: tuple[NonNegative, ...] | None = None
    """The net heads of the table's rows, rising."""
    power_mw: tuple[tuple[NonNegative, ...], ...] | None = None
    """Shaft power, a row for each head. Bilinear within the table; edge values hold beyond it."""
    min_flow_m3s: CurveOfMetres | None = None
    """The least flow of a running unit, by net head. Default: the table's first flow, else 0."""
    max_flow_m3s: CurveOfMetres | None = None
    """The most flow, by net head. Default: the table's last flow, else `installed_flow_m3s`."""

    def faults(self) -> Iterator[Fault]:
        given = [key for key in _TABLE_KEYS if getattr(self, key) is not None]
        if self.efficiency is not None:
            if given:
                message = f"both efficiency and a table ({', '.join(given)}) are given; keep one"
                yield Fault(("efficiency",), message)
        elif missing := [key for key in _TABLE_KEYS if key not in given]:
            remedy = "give the whole power table, or a constant such as efficiency: 0.9"
            yield Fault((), f"the turbine has no {', '.join(missing)}; {remedy}")
        else:
            yield from list(self._shape_faults()) or self._energy_faults()

    def _shape_faults(self) -> Iterator[Fault]:
        flows, heads, rows = self.flow_m3s or (), self.head_m or (), self.power_mw or ()
        for key, axis, fewest in (("flow_m3s", flows, 2), ("head_m", heads, 1)):
            if len(axis) < fewest:
                yield Fault((key,), f"{list(axis)} is too short; give {fewest} or more values")
            elif any(after <= before for before, after in pairwise(axis)):
                yield Fault((key,), f"{list(axis)} does not rise; list it from low to high")
        if len(rows) != len(heads):
            message = f"there are {len(rows)} rows for {len(heads)} heads; give one for each head"
            yield Fault(("power_mw",), message)
        for index, row in enumerate(rows):
            if len(row) != len(flows):
                message = f"the row has {len(row)} values for {len(flows)} flows; give one for each"
                yield Fault(("power_mw", index), message)

    def _energy_faults(self) -> Iterator[Fault]:
        flows, least = self.flow_m3s or (), self.min_flow_m3s
        rows = list(zip(self.head_m or (), self.power_mw or (), strict=True))
        for index, (head, row) in enumerate(rows):
            for flow, power in zip(flows, row, strict=True):
                if power > (water := _WATER_MW_PER_M3S_M * flow * head) * (1 + 1e-9):
                    yield Fault(
                        ("power_mw", index),
                        f"{power:g} MW is more than the {water:.4g} MW in {flow:g} m3/s falling "
                        f"{head:g} m, an efficiency over 1; give MW for one unit, a row per head",
                    )
                    return
        for head, row in rows:
            flow = np.interp(head, least.x, least.y) if least else flows[0]
            if row[0] > _WATER_MW_PER_M3S_M * max(flow, 0.0) * head * (1 + 1e-9):
                yield Fault(
                    ("min_flow_m3s",),
                    f"{flow:g} m3/s is below the table, whose {row[0]:g} MW would there be an "
                    f"efficiency over 1; raise it to {flows[0]:g} or extend the table down to it",
                )
                return


class Pump(Spec):
    """A unit when pumping: on or off, at the flow its head gives. Needs a power or efficiency."""

    flow_m3s: CurveOfMetres | None = None
    """Flow by pumping head. Default: `installed_flow_m3s` at any head."""
    power_mw: CurveOfMetres | None = None
    """Shaft power by pumping head."""
    efficiency: Efficiency | None = None
    """A constant: shaft power is 9.81 kN/m3 × flow × head / efficiency, and 0 with no head."""

    def faults(self) -> Iterator[Fault]:
        if self.power_mw is None and self.efficiency is None:
            yield Fault((), "the pump has no power; give power_mw, or such as efficiency: 0.88")
        if self.power_mw is not None and self.efficiency is not None:
            yield Fault(("efficiency",), "both efficiency and power_mw are given; keep one")
        if self.flow_m3s is not None and not self.flow_m3s.y.any():
            yield Fault(("flow_m3s",), "the flow is 0 at every head; raise it or remove the pump")


class UnitType(Spec):
    """A kind of unit: a turbine, a pump, or a reversible unit that is both."""

    installed_flow_m3s: Positive
    """The rated flow."""
    installed_head_loss_m: NonNegative = 0.0
    """The head lost at the rated flow. It grows with the square of the flow."""
    generator_efficiency: Efficiency = 1.0
    """Power sold over the turbine's shaft power."""
    motor_efficiency: Efficiency = 1.0
    """The pump's shaft power over power bought."""
    turbine: Turbine | None = None
    """Leave out for a unit that only pumps."""
    pump: Pump | None = None
    """Leave out for a unit that cannot pump."""

    @property
    def min_flow(self) -> Curve:
        """The least turbine flow by net head, with its default filled in. 0 with no turbine."""
        if self.turbine is None:
            return _constant(0.0)
        return self.turbine.min_flow_m3s or _constant(min(self.turbine.flow_m3s or [0.0]))

    @property
    def max_flow(self) -> Curve:
        """The most turbine flow by net head, with its default filled in. 0 with no turbine."""
        if self.turbine is None:
            return _constant(0.0)
        flows = self.turbine.flow_m3s or [self.installed_flow_m3s]
        return self.turbine.max_flow_m3s or _constant(max(flows))

    @property
    def pump_flow(self) -> Curve:
        """The pumped flow by head, with its default filled in. 0 with no pump."""
        if self.pump is None:
            return _constant(0.0)
        return self.pump.flow_m3s or _constant(self.installed_flow_m3s)

    def generated_mw(self, flow_m3s: float, head_m: float) -> float:
        """What one unit gives the grid."""
        if (turbine := self.turbine) is None:
            return 0.0
        shaft_mw = (turbine.efficiency or 0.0) * _WATER_MW_PER_M3S_M * flow_m3s * head_m
        if turbine.flow_m3s and turbine.head_m and turbine.power_mw:
            by_head = [np.interp(flow_m3s, turbine.flow_m3s, row) for row in turbine.power_mw]
            shaft_mw = float(np.interp(head_m, turbine.head_m, by_head))
        return shaft_mw * self.generator_efficiency

    def faults(self) -> Iterator[Fault]:
        if self.turbine is None and self.pump is None:
            remedy = "give one or both, such as turbine: {efficiency: 0.9}"
            yield Fault((), f"the unit has neither turbine nor pump; {remedy}")
        heads = np.union1d(self.min_flow.x, self.max_flow.x)
        least, most = (np.interp(heads, c.x, c.y) for c in (self.min_flow, self.max_flow))
        if (least > most).all():
            yield Fault(
                ("turbine",),
                f"min_flow_m3s ({least[0]:g}) is above max_flow_m3s ({most[0]:g}) at every head, "
                "so the unit could never run; lower the one or raise the other",
            )
        if self.pump and self.pump.power_mw:
            curves = [c for c in (self.pump_flow, self.pump.power_mw) if c.x.size > 1]
            heads_m = sorted({float(head) for curve in curves for head in curve.x})
            if message := next(filter(None, map(self.free_lift, heads_m)), None):
                yield Fault(("pump", "power_mw"), message)

    def free_lift(self, head_m: float) -> str | None:
        """What is wrong, if at this head the pump gives the water more power than it takes."""
        if self.pump is None or self.pump.power_mw is None:
            return None
        flow, power = (np.interp(head_m, c.x, c.y) for c in (self.pump_flow, self.pump.power_mw))
        if (water := _WATER_MW_PER_M3S_M * flow * head_m) <= power * (1 + 1e-9):
            return None
        return (
            f"lifting {flow:g} m3/s by {head_m:g} m takes {water:.4g} MW, so the pump's "
            f"{power:g} MW is an efficiency over 1; raise its power_mw or lower its flow_m3s"
        )


def _constant(value: float) -> Curve:
    return Curve(np.zeros(1), np.full(1, float(value)))
