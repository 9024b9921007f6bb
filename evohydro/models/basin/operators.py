"""Repair, sampling and variation of policies.

A genome is α then β, each by season and plant. The operators keep α in step with β, because a
plant reaches its capacity in a calm only if its α is its share of the regulating band.
"""

import numpy as np

from evohydro.arrays import Flags, Floats

_GRAIN = 2.0**-40  # multiples of this add up with no rounding
_TINY = 1e-9


def shares(weights: Floats) -> Floats:
    """Scaled to sum to exactly 1 along the last axis, so that a second pass changes nothing."""
    weights = np.where(weights.sum(axis=-1, keepdims=True) > 0, weights, 1.0)
    scaled = np.round(weights / weights.sum(axis=-1, keepdims=True) / _GRAIN) * _GRAIN
    largest = np.arange(scaled.shape[-1]) == scaled.argmax(axis=-1, keepdims=True)
    return np.asarray(scaled + largest * (1 - scaled.sum(axis=-1, keepdims=True)))


def with_beta(policies: Floats, beta: Floats) -> Floats:
    """The policies with a new β, and each α scaled as its β was."""
    beta = np.clip(beta, 0, 1)
    alpha = policies[:, 0] * (beta + _TINY) / (policies[:, 1] + _TINY)
    return np.stack([shares(alpha), beta], axis=1)


def scattered(policies: Floats, rng: np.random.Generator) -> Floats:
    """Each plant's β moved, alike in all seasons."""
    count, _, _, plants = policies.shape
    moves = rng.normal(size=(count, 1, plants)) * rng.uniform(0.02, 0.25, (count, 1, 1))
    return with_beta(policies, policies[:, 1] + moves)


def crossed(mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
    """Steps along differences between parents, which follow an active end-state limit;
    or whole plants swapped, which keeps each one's yearly water budget."""
    count, _, _, plants = mothers.shape
    kind = rng.random((count, 1, 1, 1))
    along_line = mothers + rng.uniform(-0.6, 0.8, kind.shape) * (fathers - mothers)
    difference = fathers - fathers[rng.permutation(count)]
    differential = mothers + rng.uniform(0.2, 0.8, kind.shape) * difference
    swapped = np.where(rng.random((count, 1, 1, plants)) < 0.5, mothers, fathers)
    children = np.select(
        [kind < 0.25, kind < 0.6, kind < 0.75], [along_line, differential, swapped], mothers
    )
    return np.asarray(np.clip(children, 0, 1))


def mutated(
    policies: Floats, capacity_mw: Floats, beta_is_free: bool, rng: np.random.Generator
) -> Floats:
    """Moves of every size, to a plant, a season or single values."""
    size = 10 ** rng.uniform(-2.2, -0.3, (len(policies), 1, 1))
    kind = rng.random(size.shape)
    if beta_is_free:
        beta = policies[:, 1] + (kind < 0.7) * size * _moves(policies[:, 1].shape, rng)
        policies = with_beta(policies, beta)
    alpha, beta = policies[:, 0], policies[:, 1]
    nudge = size * _moves(alpha.shape, rng) * (alpha + capacity_mw / capacity_mw.sum())
    alpha = np.clip(alpha + ((kind > 0.6) | (not beta_is_free)) * nudge, 0, 1)
    rematched = rng.random((*alpha.shape[:2], 1)) < 0.03
    return np.stack([shares(np.where(rematched, beta * capacity_mw, alpha)), beta], axis=1)


def _moves(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    count, seasons, plants = shape
    plant, season = _one_of(count, plants, rng)[:, None], _one_of(count, seasons, rng)[..., None]
    each, together = rng.normal(size=shape), rng.normal(size=(count, 1, 1))
    options = [
        plant * together,
        plant * (each - each.mean(axis=1, keepdims=True)),  # water moves between seasons
        season * together,
        plant * season * together,
        each * (rng.random(shape) < 3 / (seasons * plants)),
    ]
    return np.asarray(np.choose(rng.integers(len(options), size=(count, 1, 1)), options))


def _one_of(count: int, choices: int, rng: np.random.Generator) -> Flags:
    return np.asarray(np.arange(choices) == rng.integers(choices, size=(count, 1)))
