"""A run folder, back as the result that wrote it."""

import os
from pathlib import Path
from typing import cast

from evohydro.studies.face import shown_as
from evohydro.studies.kind import read_folder
from evohydro.studies.result import Result
from evohydro.studies.sweep.result import Sweep


def read(folder: str | os.PathLike[str]) -> Result | Sweep:
    """Open the folder of a finished run, simulation, backtest, sweep or design search.

    Args:
        folder: The folder that holds summary.json, from this release or an earlier one.

    Returns:
        A `Sweep` for a sweep, and otherwise a `Result`.

    Examples:
        >>> written = evohydro.simulate("household-summer", out="plain")
        >>> evohydro.read("plain").objectives == written.objectives
        True
    """
    kind, _, _, found = read_folder(Path(folder))
    return cast("Result | Sweep", shown_as(kind.face, found))
