"""Power that a turbine takes from a free current."""

import numpy as np
from numpy.typing import ArrayLike

from evohydro.arrays import Floats
from evohydro.physics.machines import WATER_DENSITY_KG_M3


def current_power_w(
    area_m2: float, speed_m_s: ArrayLike, power_coefficient: float, efficiency: float
) -> Floats:
    """The current's kinetic power through the swept area, less what rotor and generator lose."""
    kinetic_w = 0.5 * WATER_DENSITY_KG_M3 * area_m2 * np.power(speed_m_s, 3.0)
    return np.asarray(kinetic_w * power_coefficient * efficiency)


def cube_law_power(rated_power: float, speed_m_s: ArrayLike, rated_speed_m_s: float) -> Floats:
    """Power rises with the cube of the speed up to the rating, and has the rating's unit."""
    return np.asarray(rated_power * np.minimum(1.0, np.divide(speed_m_s, rated_speed_m_s) ** 3))
