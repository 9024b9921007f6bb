"""A cascade of lakes and reversible plants, after Popa et al."""

from evohydro.models.cascade.model import Cascade

MODEL = Cascade
