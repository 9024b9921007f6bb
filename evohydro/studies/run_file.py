"""The run file: the settings of a search, and a block for each kind of study."""

from evohydro.search.settings import RunSpec
from evohydro.studies.backtest.spec import BacktestSpec
from evohydro.studies.design.spec import DesignSpec
from evohydro.studies.sweep.spec import SweepSpec


class RunFile(RunSpec):
    backtest: BacktestSpec | None = None
    """The windows and forecasts for `evohydro backtest`. A sweep then backtests each point."""
    design: DesignSpec | None = None
    """What may be built, for `evohydro design`. `objectives` may then name its results too."""
    sweep: SweepSpec | None = None
    """The grid for `evohydro sweep`."""
