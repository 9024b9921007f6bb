"""The machines of a cascade's plants. Every flow and power here is for one unit."""

from collections.abc import Iterator

import numpy as np

from evohydro.arrays import Floats
from evohydro.inputs.curves import Curve, CurveOfFlow, CurveOfMetres
from evohydro.inputs.schema import Efficiency, Fault, NonNegative, Positive, Spec
from evohydro.models.cascade.spec.turbine import WATER_MW_PER_M3S_M, Turbine, Zone


class Pump(Spec):
    """A unit when pumping. Give `power_mw` or `efficiency` for a fixed speed, at which it passes
    the flow that its head gives; or `power_curve_mw` for a variable speed."""

    flow_m3s: CurveOfMetres | None = None
    """Flow by pumping head. Default: `installed_flow_m3s` at any head."""
    power_mw: CurveOfMetres | None = None
    """Shaft power by pumping head."""
    efficiency: Efficiency | None = None
    """A constant: shaft power is 9.81 kN/m3 × flow × head / efficiency, and 0 with no head."""
    power_curve_mw: CurveOfFlow | None = None
    """Points `[flow, MW]`: power from the grid, whatever the head. Any flow between its ends."""

    def faults(self) -> Iterator[Fault]:
        laws = [key for key in ("efficiency", "power_mw", "power_curve_mw") if getattr(self, key)]
        if not laws:
            yield Fault((), "the pump has no power; give power_mw, or such as efficiency: 0.88")
        if len(laws) > 1:
            yield Fault((laws[0],), f"both {laws[0]} and {laws[1]} are given; keep one")
        if self.flow_m3s is not None and not self.flow_m3s.y.any():
            yield Fault(("flow_m3s",), "the flow is 0 at every head; raise it or remove the pump")
        if curve := self.power_curve_mw:
            if self.flow_m3s is not None:
                yield Fault(("flow_m3s",), "power_curve_mw already sets the flows; keep one")
            if curve.x[0] < 0 or curve.x[-1] <= 0:
                message = "needs flows above 0; give points such as [[8, 16.6], [14, 27.4]]"
                yield Fault(("power_curve_mw",), message)


class UnitType(Spec):
    """A kind of unit: a turbine, a pump, or a reversible unit that is both."""

    installed_flow_m3s: Positive | None = None
    """The rated flow. Default: the largest flow in the unit's curves."""
    installed_head_loss_m: NonNegative = 0.0
    """The head lost at the rated flow. It grows with the square of the flow."""
    generator_efficiency: Efficiency = 1.0
    """Power sold over the turbine's shaft power. A `power_curve_mw` already includes it."""
    motor_efficiency: Efficiency = 1.0
    """The pump's shaft power over power bought. A `power_curve_mw` already includes it."""
    turbine: Turbine | None = None
    """Leave out for a unit that only pumps."""
    pump: Pump | None = None
    """Leave out for a unit that cannot pump."""

    @property
    def rated_flow_m3s(self) -> float:
        """`installed_flow_m3s`, with its default filled in."""
        return self.installed_flow_m3s or float(self.max_flow.y.max() or self.pump_flow.y.max())

    @property
    def min_flow(self) -> Curve:
        """The least turbine flow by net head, with its default filled in. 0 with no turbine."""
        if self.turbine is None:
            return _constant(0.0)
        return self._within_curve(self.turbine.min_flow_m3s, min(self.turbine.flows_m3s or [0.0]))

    @property
    def max_flow(self) -> Curve:
        """The most turbine flow by net head, with its default filled in. 0 with no turbine."""
        if self.turbine is None:
            return _constant(0.0)
        flows = self.turbine.flows_m3s or [self.installed_flow_m3s or 0.0]
        return self._within_curve(self.turbine.max_flow_m3s, max(flows))

    def _within_curve(self, given: Curve | None, otherwise: float) -> Curve:
        if given and self.turbine and (power := self.turbine.power_curve_mw):
            return Curve(given.x, given.y.clip(power.x[0], power.x[-1]))
        return given or _constant(otherwise)

    @property
    def variable_speed(self) -> Curve | None:
        """The pump's power by flow, if it may choose its flow."""
        return self.pump.power_curve_mw if self.pump else None

    @property
    def pump_flow(self) -> Curve:
        """The pumped flow by head; the most, at a variable speed. 0 with no pump."""
        if self.pump is None:
            return _constant(0.0)
        if curve := self.variable_speed:
            return _constant(curve.x[-1])
        return self.pump.flow_m3s or _constant(self.installed_flow_m3s or 0.0)

    @property
    def needs_head(self) -> bool:
        """Whether any of its flows or powers depends on the head."""
        turbine, pump = self.turbine, self.pump
        curves = self.min_flow, self.max_flow, self.pump_flow, pump and pump.power_mw
        by_head = (turbine and not turbine.power_curve_mw) or (pump and pump.efficiency)
        return bool(by_head) or any(curve and curve.x.size > 1 for curve in curves)

    @property
    def least_head_m(self) -> float:
        """Below this net head, the turbine would give more power than its water has."""
        turbine = self.turbine
        if turbine and turbine.power_curve_mw:
            powers, first_row_m = turbine.power_curve_mw.y, np.inf
        elif turbine and turbine.power_mw and turbine.head_m:
            powers, first_row_m = np.array(turbine.power_mw[0]), turbine.head_m[0]
        else:
            return 0.0
        flows = np.array(turbine.flows_m3s)
        flows[0] = min(flows[0], self.min_flow.y[0]) if np.isfinite(first_row_m) else flows[0]
        heads_m = powers / (WATER_MW_PER_M3S_M * flows.clip(min=1e-9))
        return float(min(heads_m.max(), first_row_m))

    @property
    def most_pump_head_m(self) -> float:
        """Above this head, the pump would give its water more power than it takes."""
        if curve := self.variable_speed:
            moving = curve.x > 0
            return float((curve.y[moving] / (WATER_MW_PER_M3S_M * curve.x[moving])).min())
        if self.pump and self.pump.power_mw and self.pump_flow.y[-1]:
            return float(self.pump.power_mw.y[-1] / (WATER_MW_PER_M3S_M * self.pump_flow.y[-1]))
        return np.inf

    @property
    def flow_bands_m3s(self) -> list[Zone]:
        """What the forbidden zones leave of the turbine's flows."""
        zones = self.turbine.forbidden_flow_m3s if self.turbine else ()
        bands = _between(zones, 0.0, np.inf)
        least, most = self.min_flow.y.min(), self.max_flow.y.max()
        return [(low, high) for low, high in bands if high >= least and low <= most and high > 0]

    @property
    def power_bands_mw(self) -> list[Zone]:
        """What the limits and forbidden zones leave of the turbine's powers."""
        if (turbine := self.turbine) is None:
            return []
        most = turbine.max_power_mw or np.inf
        bands = _between(turbine.forbidden_power_mw, turbine.min_power_mw, most)
        return [(low, high) for low, high in bands if high > 0]

    def full_load(self, head_m: float) -> tuple[float, float]:
        """The turbine's most flow at this net head and its MW, whatever its rating and zones."""
        flow = float(np.interp(np.nan_to_num(head_m), self.max_flow.x, self.max_flow.y))
        return flow, float(self.power_mw(np.array(flow), np.array(head_m)))

    def power_mw(self, flow_m3s: Floats, head_m: Floats) -> Floats:
        """What the turbine gives the grid at each pair of a flow and a net head."""
        if (turbine := self.turbine) is None:
            return np.zeros_like(flow_m3s)
        if curve := turbine.power_curve_mw:
            return np.asarray(np.interp(flow_m3s, curve.x, curve.y))
        figure = np.asarray(turbine.efficiency or 0.0)
        if curve := turbine.efficiency_curve:
            figure = np.asarray(np.interp(flow_m3s, curve.x, curve.y))
        elif rows := turbine.power_mw or turbine.hill_chart:
            for row, is_own in zip(rows, np.eye(len(rows)), strict=True):
                share = np.interp(head_m, turbine.head_m or (), is_own)
                figure = figure + share * np.interp(flow_m3s, turbine.flows_m3s, row)
        water_mw = 1.0 if turbine.power_mw else WATER_MW_PER_M3S_M * flow_m3s * head_m.clip(min=0)
        return np.asarray(figure * water_mw * self.generator_efficiency)

    def faults(self) -> Iterator[Fault]:
        if self.turbine is None and self.pump is None:
            remedy = "give one or both, such as turbine: {efficiency: 0.9}"
            yield Fault((), f"the unit has neither turbine nor pump; {remedy}")
        lacks_flow = (self.turbine and not self.max_flow.y.any()) or (
            self.pump and not self.pump_flow.y.any()
        )
        if self.installed_flow_m3s is None and lacks_flow:
            yield Fault(("installed_flow_m3s",), "is missing; add it")
        else:
            yield from self._range_faults()
        if self.pump and self.pump.power_mw:
            curves = [c for c in (self.pump_flow, self.pump.power_mw) if c.x.size > 1]
            heads_m = sorted({float(head) for curve in curves for head in curve.x})
            if message := next(filter(None, map(self.free_lift, heads_m)), None):
                yield Fault(("pump", "power_mw"), message)

    def _range_faults(self) -> Iterator[Fault]:
        heads = np.union1d(self.min_flow.x, self.max_flow.x)
        least, most = (np.interp(heads, c.x, c.y) for c in (self.min_flow, self.max_flow))
        if (least > most).all():
            yield Fault(
                ("turbine",),
                f"min_flow_m3s ({least[0]:g}) is above max_flow_m3s ({most[0]:g}) at every head, "
                "so the unit could never run; lower the one or raise the other",
            )
        elif self.turbine and not (self.flow_bands_m3s and self.power_bands_mw):
            key = "forbidden_power_mw" if self.flow_bands_m3s else "forbidden_flow_m3s"
            message = "covers the turbine's whole range, so it could never run; narrow the zones"
            yield Fault(("turbine", key), message)

    def free_lift(self, head_m: float) -> str | None:
        """What is wrong, if at this head the pump gives the water more power than it takes."""
        if self.pump is None or self.pump.power_mw is None:
            return None
        flow, power = (np.interp(head_m, c.x, c.y) for c in (self.pump_flow, self.pump.power_mw))
        if (water := WATER_MW_PER_M3S_M * flow * head_m) <= power * (1 + 1e-9):
            return None
        return (
            f"lifting {flow:g} m3/s by {head_m:g} m takes {water:.4g} MW, so the pump's "
            f"{power:g} MW is an efficiency over 1; raise its power_mw or lower its flow_m3s"
        )


def _constant(value: float) -> Curve:
    return Curve(np.zeros(1), np.full(1, float(value)))


def _between(zones: tuple[Zone, ...], low: float, high: float) -> list[Zone]:
    """The closed bands from low to high that lie in none of these open, sorted zones."""
    bands = []
    for start, end in zones:
        bands.append((low, min(start, high)))
        low = max(low, end)
    return [(least, most) for least, most in [*bands, (low, high)] if least <= most]
