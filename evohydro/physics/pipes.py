"""Friction in full pipes, by Darcy-Weisbach."""

import math

from evohydro.compiler import compiled

LAMINAR_REYNOLDS = 2000.0
TURBULENT_REYNOLDS = 4000.0


@compiled
def swamee_jain(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """The friction factor f of turbulent flow (Swamee & Jain, 1976), and Re df/dRe."""
    viscous = 5.74 * math.exp(-0.9 * math.log(reynolds))
    total = relative_roughness / 3.7 + viscous
    per_log = 1.0 / math.log(total)
    factor = 0.25 * math.log(10.0) ** 2 * per_log * per_log
    return factor, 1.8 * factor * per_log * viscous / total


@compiled
def _transitional(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """The cubic that meets the laminar and the turbulent law in value and slope."""
    span = TURBULENT_REYNOLDS - LAMINAR_REYNOLDS
    first = 64.0 / LAMINAR_REYNOLDS
    last, last_change = swamee_jain(TURBULENT_REYNOLDS, relative_roughness)
    first_slope = -first * span / LAMINAR_REYNOLDS
    last_slope = last_change * span / TURBULENT_REYNOLDS
    square = 3.0 * (last - first) - 2.0 * first_slope - last_slope
    cube = 2.0 * (first - last) + first_slope + last_slope
    x = (reynolds - LAMINAR_REYNOLDS) / span
    factor = first + x * (first_slope + x * (square + x * cube))
    return factor, (first_slope + x * (2.0 * square + 3.0 * x * cube)) * reynolds / span


@compiled
def friction(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """f Re and d(f Re²)/dRe, which unlike the friction factor f are finite in still water.

    The head lost is f Re² times L ν² / (2 g D³).
    """
    if reynolds <= LAMINAR_REYNOLDS:
        return 64.0, 64.0
    if reynolds < TURBULENT_REYNOLDS:
        factor, change = _transitional(reynolds, relative_roughness)
    else:
        factor, change = swamee_jain(reynolds, relative_roughness)
    return factor * reynolds, (2.0 * factor + change) * reynolds
