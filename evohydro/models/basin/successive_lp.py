"""Polishes a policy by successive linear programming (SLP), with slopes from finite differences.

The best policies use all the water that they may, so most mutations either break an end volume or
waste water. A linear programme can move every gene at once along that edge, within a trust region
(Griffith and Stewart, 1961, doi:10.1287/mnsc.7.4.379).
"""

from collections.abc import Callable, Sequence
from itertools import product

import joblib
import numpy as np

from evohydro.arrays import Flags, Floats, Ints
from evohydro.models.basin.arrays import LANES
from evohydro.models.basin.policy import normalised, split_genome
from evohydro.models.basin.river_simulation import LEVEL
from evohydro.models.basin.simulator import Simulator, score
from evohydro.models.contract import Genes
from evohydro.models.program import Program

_DIFFERENCE, _LOG10_DIFFERENCE_SPREAD = 2e-3, (-0.3, 0.7)
"""The finite difference, as a share of a gene's range, or of the plants' capacity for the level."""
_RADII = (0.004, 0.015, 0.05, 0.15)
"""Of the trust regions that are tried, in the same shares. A draw may halve or double them."""
_BACK_OFFS = (0.0, 0.003, 0.015, 0.06)
"""By which the level is lowered, in radii, since a move takes more water than its slopes say."""
_MOST_STEPS = 4000
"""Of those above the firm power, whose slopes are kept."""
_BAND = 0.02
"""The share of all steps, on each side of the percentile, whose mean stands for the firm power."""
_CUTS, _CUT_ROUNDS = 60, 4
"""Row generation: each round adds rows for this many of the lowest steps."""
_WATER_PENALTY = 1e3
"""What lacking water costs, over the most power that a move could gain."""


def polished(
    simulators: Sequence[Simulator], genes: Genes, genome: Floats, rng: np.random.Generator
) -> Floats:
    """The best of several moves, which may be worse than the genome.

    Their sizes are drawn, so that a second try at one genome differs from the first.
    """
    spec = simulators[0].spec
    level = np.zeros(genome.size)
    split_genome(spec, level).firming[:, LEVEL] = spec.usable_mw.sum()
    ranges, free = np.where(level, level, 1.0), np.flatnonzero(genes.high > genes.low)
    low, high = (((side - genome) / ranges)[free] for side in genes[:2])

    def moved(moves: Floats) -> Floats:
        genomes = np.tile(genome, (len(moves), 1))
        genomes[:, free] += moves * ranges[free]
        return normalised(spec, genomes.clip(genes.low, genes.high))

    [balance_mw], [spare_hm3] = _responses(simulators, genome[None], slice(None))
    steps, in_band = _steps_that_count(balance_mw, spec.firm_percentile)
    difference = _DIFFERENCE * 10 ** rng.uniform(*_LOG10_DIFFERENCE_SPREAD)
    is_down = (high < difference) | ((low <= -difference) & (rng.random(free.size) < 0.5))
    differences = np.where(is_down, -difference, difference)
    perturbed = _in_blocks(lambda g: _responses(simulators, g, steps), moved(np.diag(differences)))
    balance_mw = balance_mw[steps]
    power, water = (
        (new - old).T / differences
        for new, old in zip(perturbed, (balance_mw, spare_hm3), strict=True)
    )
    # Where many steps tie at the firm power, each must rise. Elsewhere their mean guides better.
    objectives_to_try = [
        (balance_mw[~in_band], power[~in_band]),
        (np.zeros(1), power[in_band].mean(0)[None]),
    ]
    moves = []
    for radius, objective in product(
        np.multiply(_RADII, 2 ** rng.uniform(-1, 1)), objectives_to_try
    ):
        box = low.clip(-radius), high.clip(max=radius)
        move = _best_move(objective, (spare_hm3, water), *box)
        moves += [move - back_off * radius * (level[free] > 0) for back_off in _BACK_OFFS]
    tried = moved(np.array(moves))
    objectives, violations, _ = _in_blocks(lambda g: score(simulators, g), tried)
    return np.array(tried[np.lexsort([-objectives[:, 0], violations.sum(axis=1)])[0]])


def _steps_that_count(balance_mw: Floats, percentile: float) -> tuple[Ints, Flags]:
    """Some of those at or above the firm power; then, flagged, those in a band around it."""
    order, count = np.argsort(balance_mw, kind="stable"), balance_mw.size
    rank, half = int((1 - percentile / 100) * (count - 1)), int(_BAND * count)
    places = np.unique(np.geomspace(1, count - rank, _MOST_STEPS).astype(int)) - 1
    above, band = order[rank + places], order[max(rank - half, 0) : rank + half + 1]
    return np.append(above, band), np.arange(above.size + band.size) >= above.size


def _responses(
    simulators: Sequence[Simulator], genomes: Floats, steps: Ints | slice
) -> tuple[Floats, Floats]:
    """The pool's balance in these steps of all scenarios, and the water over each end limit."""
    totals = [each.run(genomes) for each in simulators]
    pairs = list(zip(simulators, totals, strict=True))
    balance_mw = np.hstack([each.pool.balance_mw(t.hydro_mw) for each, t in pairs])[:, steps]
    return balance_mw, np.hstack([each.spare_hm3(t) for each, t in pairs])


def _in_blocks(work: Callable[[Floats], tuple[Floats, ...]], genomes: Floats) -> list[Floats]:
    """On the threads that the search allows. An even number of blocks keeps two cores busy."""
    blocks = np.array_split(genomes, min(2 * -(-len(genomes) // (2 * LANES)), len(genomes)))
    done = joblib.Parallel(require="sharedmem")(map(joblib.delayed(work), blocks))
    return [np.concatenate(parts) for parts in zip(*done, strict=True)]


def _best_move(
    power: tuple[Floats, Floats], water: tuple[Floats, Floats], low: Floats, high: Floats
) -> Floats:
    """That which raises the lowest power most and keeps the water. Each is values and slopes."""
    program, move = Program(), np.zeros(low.size)
    moves, least_mw = program.variables(low.size, low, high), program.variables(1, -np.inf, cost=-1)
    scale = np.abs(water[1]).sum(axis=1) + 1e-9
    lacking = program.variables(
        scale.size, cost=_WATER_PENALTY * np.abs(power[1]).sum(axis=1).max()
    )
    kept = program.rows(scale.size, (1, lacking), low=-water[0] / scale)
    program.add(kept[:, None], water[1] / scale[:, None], moves)
    for _ in range(min(_CUT_ROUNDS, len(power[0]))):
        lowest = np.argsort(power[0] + power[1] @ move, kind="stable")[:_CUTS]
        rows = program.rows(lowest.size, (-1, least_mw), low=-power[0][lowest])
        program.add(rows[:, None], power[1][lowest], moves)
        if (values := program.solve().values) is None:
            break
        move = values[moves]
    return move
