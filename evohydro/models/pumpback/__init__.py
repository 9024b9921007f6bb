"""A dam with pumps in series that hydrokinetic turbines power, after Wamalwa et al."""

from evohydro.models.pumpback.model import Pumpback

MODEL = Pumpback
