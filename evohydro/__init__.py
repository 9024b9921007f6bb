"""Schedules hydropower and pumped storage with genetic algorithms."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evohydro.api.backtests import backtest
    from evohydro.api.designs import design
    from evohydro.api.loading import Study, load
    from evohydro.api.picking import Choice, pick
    from evohydro.api.reading import read
    from evohydro.api.reporting import report
    from evohydro.api.resuming import resume
    from evohydro.api.running import run, simulate
    from evohydro.api.sweeping import sweep
    from evohydro.bundle import examples, init
    from evohydro.errors import InputError
    from evohydro.models.audit import Violation
    from evohydro.release import __version__ as __version__
    from evohydro.search.bounds import Bound
    from evohydro.search.state import Progress
    from evohydro.studies.design.result import DesignResult
    from evohydro.studies.result import Result
    from evohydro.studies.sweep.result import Sweep

__all__ = [
    "Bound",
    "Choice",
    "DesignResult",
    "InputError",
    "Progress",
    "Result",
    "Study",
    "Sweep",
    "Violation",
    "backtest",
    "design",
    "examples",
    "init",
    "load",
    "pick",
    "read",
    "report",
    "resume",
    "run",
    "simulate",
    "sweep",
]

_HOMES = {
    "Bound": "search.bounds",
    "Choice": "api.picking",
    "DesignResult": "studies.design.result",
    "InputError": "errors",
    "Progress": "search.state",
    "Result": "studies.result",
    "Study": "api.loading",
    "Sweep": "studies.sweep.result",
    "Violation": "models.audit",
    "__version__": "release",
    "backtest": "api.backtests",
    "design": "api.designs",
    "examples": "bundle",
    "init": "bundle",
    "load": "api.loading",
    "pick": "api.picking",
    "read": "api.reading",
    "report": "api.reporting",
    "resume": "api.resuming",
    "run": "api.running",
    "simulate": "api.running",
    "sweep": "api.sweeping",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that `evohydro --help` does not wait for pandas and numba."""
    if name not in _HOMES:
        raise AttributeError(f"module 'evohydro' has no attribute '{name}'")
    return getattr(import_module(f"evohydro.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
