"""What a model of your own may import. Unlike the modules behind it, these names are stable."""

from evohydro.inputs.curves import Curve
from evohydro.inputs.schema import Fault, Spec, default
from evohydro.inputs.series import Series
from evohydro.inputs.tables import Table
from evohydro.models.audit import Audit, Violation
from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.contract import (
    BottomLine,
    Genes,
    KeyFigure,
    Model,
    Objective,
    Outcome,
    ProblemSpec,
    Proof,
    Scores,
    Tuning,
    repaired,
)
from evohydro.models.improvers import Improver, Role, Subproblem

__all__ = [
    "Audit",
    "BottomLine",
    "Chart",
    "Curve",
    "Fault",
    "Genes",
    "Improver",
    "KeyFigure",
    "Model",
    "Objective",
    "Outcome",
    "Panel",
    "ProblemSpec",
    "Proof",
    "Role",
    "Scores",
    "Series",
    "Spec",
    "Subproblem",
    "Table",
    "Trace",
    "Tuning",
    "Violation",
    "default",
    "repaired",
]
