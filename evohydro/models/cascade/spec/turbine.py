"""A unit when it generates. Every flow and power here is for one unit."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from evohydro.inputs.curves import CurveOfFlow, CurveOfMetres
from evohydro.inputs.schema import Efficiency, Fault, NonNegative, Positive, Spec

WATER_MW_PER_M3S_M = 9.81e-3
_AXES = ("flow_m3s", "head_m")
_TABLES = ("power_mw", "hill_chart")
_LAWS = ("efficiency", "efficiency_curve", "power_curve_mw", *_TABLES)

Zone = tuple[NonNegative, NonNegative]


def _one_zone_or_several(typed: object) -> object:
    is_one = isinstance(typed, list | tuple) and typed and not isinstance(typed[0], list | tuple)
    return [typed] if is_one else typed


def _rising(zones: tuple[Zone, ...]) -> tuple[Zone, ...]:
    for low, high in zones:
        if low >= high:
            raise ValueError(f"[{low:g}, {high:g}] is empty; give the lower end first")
    return tuple(sorted(zones))


Zones = Annotated[
    tuple[Zone, ...],
    BeforeValidator(_one_zone_or_several, json_schema_input_type=Zone | list[Zone]),
    AfterValidator(_rising),
]


class Turbine(Spec):
    """A unit when generating. Give one of `efficiency`, `efficiency_curve`, `power_curve_mw`, or a
    table: `flow_m3s` and `head_m`, with `power_mw` or `hill_chart`."""

    efficiency: Efficiency | None = None
    """A constant: shaft power is efficiency × 9.81 kN/m3 × flow × net head."""
    efficiency_curve: CurveOfFlow | None = None
    """Points `[flow, efficiency]`. Its ends are the default flow limits."""
    power_curve_mw: CurveOfFlow | None = None
    """Points `[flow, MW]`: power to the grid, whatever the head. Its ends are the flow limits."""
    flow_m3s: tuple[NonNegative, ...] | None = None
    """The flows of the table's columns, rising."""
    head_m: tuple[NonNegative, ...] | None = None
    """The net heads of the table's rows, rising."""
    power_mw: tuple[tuple[NonNegative, ...], ...] | None = None
    """Shaft power, a row for each head. Bilinear within the table; edge values hold beyond it,
    but the unit cannot run at a head so low that they would mean an efficiency over 1."""
    hill_chart: tuple[tuple[Efficiency, ...], ...] | None = None
    """Efficiency, a row for each head. Bilinear within the table; edge values hold beyond it."""
    min_flow_m3s: CurveOfMetres | None = None
    """The least flow of a running unit, by net head. Default: the first flow of the curve or
    table, else 0. See also `min_running_flow_fraction`."""
    max_flow_m3s: CurveOfMetres | None = None
    """The most flow, by net head. Default: the last flow of the curve or table, else
    `installed_flow_m3s`."""
    min_power_mw: NonNegative = 0.0
    """The least that a running unit gives the grid."""
    max_power_mw: Positive | None = None
    """The most that a unit gives the grid, such as its generator's rating."""
    forbidden_flow_m3s: Zones = ()
    """Zones `[a, b]` of rough running: a flow strictly between a and b is not allowed."""
    forbidden_power_mw: Zones = ()
    """The same, by power to the grid."""

    @property
    def flows_m3s(self) -> tuple[float, ...]:
        """The flows of the curve or table; none for a constant efficiency."""
        curve = self.power_curve_mw or self.efficiency_curve
        return tuple(curve.x.tolist()) if curve else self.flow_m3s or ()

    def faults(self) -> Iterator[Fault]:
        laws = [key for key in _LAWS if getattr(self, key) is not None]
        axes = [key for key in _AXES if getattr(self, key) is not None]
        if len(laws) > 1 or (axes and laws and laws[0] not in _TABLES):
            yield Fault((laws[0],), f"{' and '.join(laws + axes)} are given together; keep one law")
        elif not laws or (laws[0] in _TABLES and len(axes) < len(_AXES)):
            missing = [key for key in _AXES if key not in axes] + ["power_mw"] * (not laws)
            remedy = "give the whole table, a power_curve_mw, or a constant such as efficiency: 0.9"
            yield Fault((), f"the turbine has no {', '.join(missing)}; {remedy}")
        elif laws[0] in _TABLES:
            yield from list(self._shape_faults(laws[0])) or self._energy_faults()
        elif laws[0] != "efficiency":
            yield from self._curve_faults(laws[0])
        if self.max_power_mw is not None and self.min_power_mw > self.max_power_mw:
            message = f"{self.min_power_mw:g} is above max_power_mw ({self.max_power_mw:g})"
            yield Fault(("min_power_mw",), f"{message}; lower the one or raise the other")

    def _curve_faults(self, key: str) -> Iterator[Fault]:
        curve = getattr(self, key)
        if curve.x.size < 2 or curve.x[0] < 0:
            yield Fault((key,), "needs two points or more, at flows of 0 or more; add them")
        elif key == "efficiency_curve" and (most := curve.y.max()) > 1:
            yield Fault((key,), f"{most:g} is not a fraction; for {most:g} % write {most / 100:g}")
        elif key == "power_curve_mw" and curve.x[0] == 0 and curve.y[0] > 0:
            yield Fault((key,), f"gives {curve.y[0]:g} MW from no water; correct its first point")

    def _shape_faults(self, table: str) -> Iterator[Fault]:
        flows, heads, rows = self.flow_m3s or (), self.head_m or (), getattr(self, table)
        for key, axis, fewest in (("flow_m3s", flows, 2), ("head_m", heads, 1)):
            if len(axis) < fewest:
                yield Fault((key,), f"{list(axis)} is too short; give {fewest} or more values")
            elif any(after <= before for before, after in pairwise(axis)):
                yield Fault((key,), f"{list(axis)} does not rise; list it from low to high")
        if len(rows) != len(heads):
            message = f"there are {len(rows)} rows for {len(heads)} heads; give one for each head"
            yield Fault((table,), message)
        for index, row in enumerate(rows):
            if len(row) != len(flows):
                message = f"the row has {len(row)} values for {len(flows)} flows; give one for each"
                yield Fault((table, index), message)

    def _energy_faults(self) -> Iterator[Fault]:
        flows, least = self.flow_m3s or (), self.min_flow_m3s
        rows = list(zip(self.head_m or (), self.power_mw or (), strict=False))
        for index, (head, row) in enumerate(rows):
            for flow, power in zip(flows, row, strict=True):
                if power > (water := WATER_MW_PER_M3S_M * flow * head) * (1 + 1e-9):
                    yield Fault(
                        ("power_mw", index),
                        f"{power:g} MW is more than the {water:.4g} MW in {flow:g} m3/s falling "
                        f"{head:g} m, an efficiency over 1; give MW for one unit, a row per head",
                    )
                    return
        for head, row in rows:
            flow = np.interp(head, least.x, least.y) if least else flows[0]
            if row[0] > WATER_MW_PER_M3S_M * max(flow, 0.0) * head * (1 + 1e-9):
                yield Fault(
                    ("min_flow_m3s",),
                    f"{flow:g} m3/s is below the table, whose {row[0]:g} MW would there be an "
                    f"efficiency over 1; raise it to {flows[0]:g} or extend the table down to it",
                )
                return
