"""Checks a cascade's schedule against its spec. It shares no formula with the simulator."""

from evohydro.models.cascade.audit.river import audit
from evohydro.models.cascade.audit.totals import objectives

__all__ = ["audit", "objectives"]
