"""An off-grid hydrokinetic and diesel system with pumped storage, after Kusakana."""

from evohydro.models.microgrid.model import Microgrid

MODEL = Microgrid
