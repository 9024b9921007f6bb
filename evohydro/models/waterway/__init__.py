"""Lakes, pumps and turbines joined by pressurised pipes, after Georgescu et al."""

from evohydro.models.waterway.model import Waterway

MODEL = Waterway
