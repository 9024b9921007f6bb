"""Power and storage as they follow from a site's description."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.microgrid.spec import MicrogridSpec, Storage
from evohydro.physics.hydrokinetic import cube_law_power, current_power_w
from evohydro.physics.machines import GRAVITY_M_S2, WATER_DENSITY_KG_M3

_JOULES_PER_KWH = 3.6e6


def hydrokinetic_kw(spec: MicrogridSpec) -> Floats:
    if not (units := spec.hydrokinetic):
        return np.zeros(spec.horizon.steps)
    speed = units.water_speed_m_s.values
    rating = np.inf if units.rated_power_kw is None else units.rated_power_kw
    if units.rated_speed_m_s:
        return cube_law_power(rating, speed, units.rated_speed_m_s)
    assert units.swept_area_m2 and units.power_coefficient and units.efficiency
    watts = current_power_w(units.swept_area_m2, speed, units.power_coefficient, units.efficiency)
    return np.minimum(watts / 1000, rating)


def renewable_kw(spec: MicrogridSpec) -> Floats:
    return hydrokinetic_kw(spec) + spec.other_renewable_kw.values


def kwh_per_m3(storage: Storage) -> float:
    """Eq. 6; 0 without a head."""
    return WATER_DENSITY_KG_M3 * GRAVITY_M_S2 * (storage.head_m or 0) / _JOULES_PER_KWH


def full_kwh(storage: Storage) -> float:
    return storage.capacity_kwh or (storage.volume_m3 or 0) * kwh_per_m3(storage)
