"""Schedules hydropower and pumped storage with genetic algorithms."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evohydro.api.backtests import backtest
    from evohydro.api.designs import design
    from evohydro.api.picking import Choice, pick
    from evohydro.api.reading import read
    from evohydro.api.reporting import report
    from evohydro.api.resuming import resume
    from evohydro.api.running import run, simulate
    from evohydro.api.sweeping import sweep
    from evohydro.bundle import examples, init
    from evohydro.errors import InputError
    from evohydro.models.audit import Violation
    from evohydro.outputs.design import DesignResult
    from evohydro.outputs.result import Result
    from evohydro.outputs.sweep import Sweep
    from evohydro.search.bounds import Bound
    from evohydro.search.state import Progress
    from evohydro.studies.study import Study, load

__version__ = "0.3.0"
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
    "DesignResult": "outputs.design",
    "InputError": "errors",
    "Progress": "search.state",
    "Result": "outputs.result",
    "Study": "studies.study",
    "Sweep": "outputs.sweep",
    "Violation": "models.audit",
    "backtest": "api.backtests",
    "design": "api.designs",
    "examples": "bundle",
    "init": "bundle",
    "load": "studies.study",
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
