"""Sampling and variation for genomes about which nothing is known but their ranges."""

import numpy as np

from evohydro.arrays import Flags, Floats


def uniform(low: Floats, high: Floats, count: int, rng: np.random.Generator) -> Floats:
    return low + (high - low) * rng.random((count, low.size))


def blend_and_nudge(
    mothers: Floats,
    fathers: Floats,
    low: Floats,
    high: Floats,
    whole: Flags,
    rng: np.random.Generator,
) -> Floats:
    """Move along the line through the parents, or mix their genes; then nudge a few genes."""
    count, size = mothers.shape
    along_line = rng.uniform(-0.5, 1.0, (count, 1))
    gene_by_gene = rng.random((count, size)) < 0.5
    share = np.where(rng.random((count, 1)) < 0.5, along_line, gene_by_gene)
    children = mothers + share * (fathers - mothers)

    # Steps of every size from the whole range to a thousandth of it, so none needs tuning.
    step = rng.normal(size=(count, size)) * (high - low) * 10 ** rng.uniform(-3, 0, (count, 1))
    step = np.where(whole, np.sign(step) * np.ceil(np.abs(step)), step)
    children += step * (rng.random((count, size)) < 2 / size)
    return np.asarray(np.clip(children, low, high))
