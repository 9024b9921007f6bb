"""A pumpback problem file."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from evohydro.arrays import Floats
from evohydro.inputs.horizon import Duration
from evohydro.inputs.schema import Fault, Positive, Spec, default, repeated_names
from evohydro.inputs.series import NonNegativeSeries, Series
from evohydro.models.contract import ProblemSpec
from evohydro.models.pumpback.component_spec import (
    Dam,
    GridImport,
    Hydrokinetic,
    Pump,
    Tank,
    Turbine,
)

_RESERVED = ("dam", "turbine", "hydrokinetic", "grid")


class LoadUncertainty(Spec):
    """A Monte Carlo over errors in the measured load (eq. 35-37)."""

    sigma_mw: Positive
    """The standard deviation of one reading."""
    reading_interval: Duration | None = None
    """How long one reading, and its error, holds, such as `1h`. By default, a step."""
    samples: Annotated[int, Field(ge=2, le=100_000)] = 1000
    """How many loads to draw."""
    seed: Annotated[int, Field(ge=0)] = 1
    """One seed gives one set of loads, whatever the schedule."""


class PumpbackSpec(ProblemSpec):
    """A dam whose outflow is partly pumped back, on hydrokinetic and grid power."""

    currency: str = ""
    """The currency of prices and income, such as `USD`."""
    pumping_price_per_mwh: Series | None = None
    """The tariff for power from the grid. Default: `dam.end_water_value_per_mwh`. Either key adds
    the objective `net_income`."""
    load_mw: NonNegativeSeries
    """What the turbine and the hydrokinetic units must deliver together."""
    dam: Dam
    """The lake."""
    turbine: Turbine
    """Its turbine."""
    hydrokinetic: Hydrokinetic = default({"power_mw": 0})
    """The turbines in the tailrace. By default there are none."""
    grid: GridImport = default({})
    """Limits on what the pumps import."""
    pumps: Annotated[list[Pump], Field(min_length=1)]
    """In series, from the tailrace upwards. The last one fills the dam."""
    tanks: list[Tank] = default([])
    """One between each two pumps, from the lowest."""
    load_uncertainty: LoadUncertainty | None = None
    """Switches on the analysis of the reported schedule under an uncertain load."""

    @property
    def has_prices(self) -> bool:
        return (self.pumping_price_per_mwh, self.dam.end_water_value_per_mwh) != (None, None)

    @property
    def tariff_per_mwh(self) -> Floats:
        if self.pumping_price_per_mwh is None:
            return np.full(self.horizon.steps, self.dam.end_water_value_per_mwh or 0.0)
        return self.pumping_price_per_mwh.values

    @property
    def water_value_per_mwh(self) -> float:
        given = self.dam.end_water_value_per_mwh
        return max(float(self.tariff_per_mwh.mean()), 0.0) if given is None else given

    def faults(self) -> Iterator[Fault]:
        if len(self.tanks) != len(self.pumps) - 1:
            found = f"there are {len(self.tanks)} for {len(self.pumps)} in pumps"
            yield Fault(("tanks",), f"{found}; give {len(self.pumps) - 1}, one between each two")
        yield from self._name_faults()
        if tailwater := self.turbine.tailwater_level_m:
            top_m, bottom_m = tailwater.values.max(), self.dam.level_volume.x[0]
            if top_m >= bottom_m:
                message = f"{top_m:g} leaves no head; give less than the dam's lowest, {bottom_m:g}"
                yield Fault(("turbine", "tailwater_level_m"), message)
        interval = self.load_uncertainty.reading_interval if self.load_uncertainty else None
        if interval is not None and (not interval or interval % self.horizon.step):
            found = f"{interval.total_seconds():g} s is not one or more whole steps"
            remedy = f"give a multiple of {self.horizon.step_s:g} s"
            yield Fault(("load_uncertainty", "reading_interval"), f"{found}; {remedy}")

    def _name_faults(self) -> Iterator[Fault]:
        pumps, tanks = [pump.name for pump in self.pumps], [tank.name for tank in self.tanks]
        for key, names, taken in (("pumps", pumps, []), ("tanks", tanks, pumps)):
            yield from repeated_names(key, names)
            for index, name in enumerate(names):
                if name in (*_RESERVED, *taken):
                    yield Fault((key, index, "name"), f"'{name}' names another part; rename it")
