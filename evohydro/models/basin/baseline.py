"""The baseline policy: each plant takes its share by capacity, at the highest feasible level."""

from collections.abc import Sequence

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.basin.policy import capacity_shares, shares, split_genome
from evohydro.models.basin.river_simulation import FOLLOWING, LEVEL
from evohydro.models.basin.simulator import Simulator, score
from evohydro.models.basin.spec import BasinSpec

_BETAS = np.array([1.0, 0.9, 0.8, 0.7, 0.6, 0.4, 0.2, 0.0])
"""The regulating shares that are tried."""
_ROUNDS = 16
"""The first two try the highest level and the lowest, and the rest bisect."""
_EASED = 0.9
"""Scales a plant's targets in each round in which a reservoir that it draws on ends short."""


def best_capacity_shares(simulators: Sequence[Simulator], most_level_mw: float) -> Floats:
    """For a few single β, the highest single firming level that meets every limit, by bisection.

    If the level is not searched, the base load takes its place. One small reservoir must not hold
    the basin back, so while the basin as a whole has water to spare, the plants that draw on a
    reservoir that ends short are eased instead. If no policy meets every limit, it is the nearest.
    """
    spec = simulators[0].spec
    betas = _BETAS if spec.base_load_share is None else np.array([1 - spec.base_load_share])
    plants = [plant.name for plant in spec.plants]
    draws = np.array([np.isin(plants, _drawing_on(name, spec)) for name in spec.reservoirs], bool)
    low, high = np.zeros(betas.size), np.ones(betas.size)
    plant_scale, tried = np.ones((betas.size, 1, len(plants))), list[tuple[float, float, Floats]]()
    idle_hm3 = np.zeros(betas.size)
    for turn in range(_ROUNDS):
        level_share = np.full(betas.size, 1.0 - turn) if turn < 2 else (low + high) / 2
        is_beta_bisected = spec.base_load_share is None and not spec.search_firming
        genomes = capacity_shares(spec, 1 - level_share if is_beta_bisected else betas)
        alpha, beta, firming = split_genome(spec, genomes)
        if spec.search_firming:
            firming[..., LEVEL], firming[..., FOLLOWING] = most_level_mw * level_share[:, None], 1.0
        else:
            firming[:] = spec.typed_firming()
        alpha[:] = shares(alpha * plant_scale)
        if spec.base_load_share is None:
            beta[:] = 1 - (1 - beta) * plant_scale
        objectives, violations, spare_hm3 = score(simulators, genomes)
        tried += zip(violations.sum(axis=1), -objectives[:, 0], genomes, strict=True)
        is_short = ((spare_hm3 < -1e-6) @ draws.reshape(-1, len(plants)))[:, None]
        # Every third round bisects regardless, so that easing cannot hold the level up for ever.
        may_ease = (spare_hm3.sum(axis=1) > 0) & (violations[:, 0] == 0) & (turn % 3 != 1)
        eases = may_ease & is_short.any(axis=(1, 2)) & (turn >= 2)
        plant_scale[eases[:, None, None] & is_short] *= _EASED
        if turn == 1:
            idle_hm3 = violations[:, 0]  # a minimum flow that a lower level would not meet either
        is_feasible = (violations[:, 0] <= idle_hm3) & (violations[:, 1] == 0)
        low = np.where(is_feasible, np.maximum(level_share, low), low)
        high = np.where(is_feasible | eases, high, np.maximum(level_share, low))
    return np.array(min(tried, key=lambda each: each[:2])[2])


def _drawing_on(name: str | None, spec: BasinSpec) -> list[str]:
    """This site, and those that its water reaches within a step."""
    sites, names = {site.name: site for site in spec.sites}, []
    while name:
        names.append(name)
        site = sites[name]
        name = site.to if site.delivers_within(spec.horizon.step_h) else None
    return names
