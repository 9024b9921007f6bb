"""A cascade's problem file: a market, kinds of unit, and lakes that form one river or several."""

from evohydro.models.cascade.spec.cascade import CascadeSpec
from evohydro.models.cascade.spec.lake import Lake
from evohydro.models.cascade.spec.network import Route, UnitGroup
from evohydro.models.cascade.spec.plant import Plant
from evohydro.models.cascade.spec.turbine import Turbine
from evohydro.models.cascade.spec.unit_type import Pump, UnitType

__all__ = ["CascadeSpec", "Lake", "Plant", "Pump", "Route", "Turbine", "UnitGroup", "UnitType"]
