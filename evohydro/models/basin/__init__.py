"""Gebretsadik et al.: a river basin's reservoirs firm up wind, by seasonal targets."""

from evohydro.models.basin.model import Basin

MODEL = Basin
