"""What joins two nodes: pipes, valves, pumps and turbines."""

from collections.abc import Callable, Iterable, Iterator, Set
from typing import Annotated, Any, TypeGuard

import numpy as np
from numpy.polynomial import polynomial
from pydantic import Field, GetPydanticSchema, WrapValidator

from evohydro.arrays import Floats
from evohydro.inputs.curves import Curve, CurveOfFlow
from evohydro.inputs.horizon import Moment
from evohydro.inputs.schema import Fault, Name, NonNegative, Positive, Spec, default
from evohydro.inputs.series import NonNegativeSeries, Series

WIDEST_M = 30.0
_SAMPLES = np.linspace(0.0, 1.0, 65)
"""Where a machine's curves are checked, as shares of its range of flow."""


class Polynomial(Spec):
    polynomial: Annotated[tuple[float, ...], Field(min_length=1, max_length=10)]
    """Coefficients from the constant up, for a flow in m3/s."""


def _fitted_or_measured(typed: Any, measured: Callable[[Any], Curve]) -> Curve | Polynomial:
    if isinstance(typed, dict) and "file" not in typed:
        return Polynomial.model_validate(typed)
    return measured(typed)


MachineCurve = Annotated[
    Curve | Polynomial,
    GetPydanticSchema(lambda _, handler: handler.generate_schema(CurveOfFlow)),
    WrapValidator(_fitted_or_measured, Curve | Polynomial),
]


def curve_values(curve: Curve | Polynomial, flows_m3s: Floats) -> Floats:
    if isinstance(curve, Curve):
        return np.interp(flows_m3s, curve.x, curve.y)
    return np.asarray(polynomial.polyval(flows_m3s, curve.polynomial))


class NetworkLink(Spec):
    name: Name
    """Starts its columns in the schedule."""
    from_: Name = Field(alias="from")
    """The lake or junction that a positive flow leaves."""
    to: Name
    """The one that it reaches."""

    def faults(self) -> Iterator[Fault]:
        if self.from_ == self.to:
            yield Fault(("to",), f"'{self.to}' is also where it starts; name another node")


def connected_nodes(
    starts: Iterable[str], links: Iterable[NetworkLink], stops: Set[str] = frozenset()
) -> set[str]:
    """These nodes, and all that the links join to them, either way, but not beyond `stops`."""
    nodes, ends = set(starts), [{link.from_, link.to} for link in links]
    while more := {node for pair in ends if pair & (nodes - stops) for node in pair} - nodes:
        nodes |= more
    return nodes


class Conduit(NetworkLink):
    diameter_m: Positive
    """The inner diameter."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if (size := self.diameter_m) > WIDEST_M:
            message = f"{size:g} m is wider than any tunnel; for {size:g} mm write {size / 1000:g}"
            yield Fault(("diameter_m",), message)


class Pipe(Conduit):
    """A full pipe or tunnel. Water may flow either way."""

    length_m: Positive
    """Its length."""
    roughness_mm: NonNegative
    """The equivalent sand roughness."""
    minor_loss: NonNegative = 0.0
    """The sum of its fittings' loss coefficients, in velocity heads."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.roughness_mm > (most_mm := 100 * self.diameter_m):
            found = f"{self.roughness_mm:g} mm is over a tenth of the diameter"
            yield Fault(("roughness_mm",), f"{found}; give at most {most_mm:g}")


class Valve(Conduit):
    """A valve that is open or closed, as told."""

    loss_coefficient: NonNegative = 0.0
    """Its loss when open, in velocity heads."""
    open: Annotated[
        NonNegativeSeries,
        WrapValidator(lambda typed, series: series(_as_numbers(typed)), bool | list[bool] | Series),
    ] = default(True)
    """`true` or `false`, or a series of 1 and 0."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if (partly := self.open.values[(self.open.values != 0) & (self.open.values != 1)]).size:
            remedy = "give 1 or 0, and raise loss_coefficient to throttle"
            yield Fault(("open",), f"{partly[0]:g} is neither open nor closed; {remedy}")


def _as_numbers(typed: object) -> object:
    if isinstance(typed, list):
        return [_as_numbers(item) for item in typed]
    return int(typed) if isinstance(typed, bool) else typed


class Outage(Spec):
    """The machine is out of service in every step that the period touches."""

    start: Moment
    """When it begins, on the local clock."""
    end: Moment
    """When the machine is back."""


class Machine(NetworkLink):
    """Curves are `{polynomial: [...]}`, points `[[flow, value], ...]`, a file or a number."""

    head_m: MachineCurve | None = None
    """Head against flow."""
    efficiency: MachineCurve
    """A fraction against flow, with the generator's or motor's included."""
    min_flow_m3s: NonNegative = 0.0
    """The least flow at which it may run and its curves hold."""
    max_flow_m3s: Positive
    """The greatest."""
    start_cost: NonNegative = 0.0
    """The cost of one start."""
    initially_running: bool = False
    """Whether it runs just before the first step."""
    outages: tuple[Outage, ...] = ()
    """Periods out of service."""

    @property
    def flow_range_m3s(self) -> tuple[float, float]:
        return self.min_flow_m3s, self.max_flow_m3s

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        low, high = self.flow_range_m3s
        if low > high:
            yield Fault(("min_flow_m3s",), f"{low:g} is above max_flow_m3s; give at most {high:g}")
            return
        flows = low + _SAMPLES * (high - low)
        for key, curve in (("head_m", self.head_m), ("efficiency", self.efficiency)):
            if curve is not None and (message := _curve_fault(key, curve, flows)):
                yield Fault((key,), message)


def _curve_fault(key: str, curve: Curve | Polynomial, flows: Floats) -> str | None:
    low, high = flows[0], flows[-1]
    narrow = "correct the curve, or narrow min_flow_m3s and max_flow_m3s"
    if isinstance(curve, Curve) and curve.x.size > 1:
        first, last = curve.x[[0, -1]]
        if low < first or high > last * (1 + 1e-12):
            found = f"the points span {first:g} to {last:g} m3/s, not {low:g} to {high:g}"
            return f"{found}; {narrow}"
        flows = np.append(flows, curve.x[(low < curve.x) & (curve.x < high)])
    flows = flows[flows > 0]
    values = curve_values(curve, flows)
    if key == "head_m":
        return None if values.max() > 0 else f"it is never above 0 m; {narrow}"
    worst = values.argmax() if values.max() > 1 else values.argmin()
    if 0 < values[worst] <= 1:
        return None
    remedy = "for per cent, divide by 100" if 2 < values[worst] <= 100 else narrow
    return f"{values[worst]:.4g} at {flows[worst]:g} m3/s is not above 0 and at most 1; {remedy}"


class Pump(Machine):
    """A pump at constant speed. It runs where its head curve meets the network's."""

    head_m: MachineCurve
    """The head that it adds, against flow."""


class Turbine(Machine):
    """It rides its head curve, as in the paper, or a governor sets its flow."""

    governed: bool = False
    """The schedule sets its flow, and its head is what the network leaves."""
    rule_flow_m3s: Positive | None = None
    """A governed turbine's flow under the plain rule. Default: `max_flow_m3s`."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.governed and self.head_m is not None:
            yield Fault(("head_m",), "the network sets a governed turbine's head; remove one key")
        if not self.governed and self.head_m is None:
            yield Fault(
                (), f"nothing sets the flow of '{self.name}'; give head_m or governed: true"
            )
        low, high = self.flow_range_m3s
        if self.rule_flow_m3s and not self.governed:
            yield Fault(("rule_flow_m3s",), "only a governor can set a flow; remove this")
        elif self.rule_flow_m3s and not low <= self.rule_flow_m3s <= high:
            message = f"{self.rule_flow_m3s:g} is outside its range; give {low:g} to {high:g}"
            yield Fault(("rule_flow_m3s",), message)


def is_governed(machine: Machine) -> TypeGuard[Turbine]:
    return isinstance(machine, Turbine) and machine.governed
