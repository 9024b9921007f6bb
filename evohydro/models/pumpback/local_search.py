"""The local search: unit commitment by dynamic programming, in corridors drawn at random."""

import numpy as np

from evohydro.arrays import Flags, Floats
from evohydro.models.deadline import paced
from evohydro.models.pumpback.arrays import PumpbackArrays, ScheduleBuffers, new_buffers, started
from evohydro.models.pumpback.dispatch import SLACK_M3
from evohydro.models.pumpback.repair import LIMITS, MONEY, SCORES, STARTS, all_weights, repair_all
from evohydro.models.pumpback.unit_commitment import (
    CommitmentCosts,
    Corridor,
    commit_pumps,
    new_dp_buffers,
)

_PASSES = 3
"""The most corridors tried for one genome."""
_MOST_FREE_PUMPS = 3
"""Neighbours that are committed together. Each more multiplies the transitions by four."""
_NARROW, _WIDE = 2500, 40_000
"""Transitions in a step. Where starts are few or dear, only a wide corridor holds a better path."""
_WIDE_CHANCE = 0.05
"""With no limit on starts. Under one, every corridor is wide."""
_FULL_WIDTH_STEPS, _MOST_STEPS = 200, 3000
"""A longer horizon gets narrower corridors, and in the end none."""
_LEAST_BANDS = 3
"""The present schedule's band, and one on either side."""
_SINGLE_DAM_BAND_CHANCE = 0.4
_DAM_BAND_WIDTHS = (1, 1, 2, 4)
"""Otherwise one of these is drawn, in steps of the last pump's lift."""
_BAND_OFFSET = 0.25
"""Keeps whole numbers of starts off the bands' edges."""
_UNBOUNDED = 1e30
"""The width of a single band that holds everything."""
_TIE_BREAK = 1e-7
"""A start's least cost, per MWh of a step's pumping, so that ties go to fewer starts."""
_MOST_SAVING_TRIALS = 100


def improve(
    plant: PumpbackArrays,
    genome: Floats,
    weights: Floats,
    most_starts: float,
    rng: np.random.Generator,
) -> None:
    """Goes on while a pass gains. Under a limit, starts within it cost nothing."""
    if plant.steps.size > _MOST_STEPS:
        return
    work, scores = new_buffers(plant), np.empty((1, SCORES))
    weights = all_weights(weights) / (np.abs(weights).max() or 1.0)
    if np.isfinite(most_starts):
        weights[STARTS] = 0.0

    def merit(candidate: Floats) -> tuple[float, float, float]:
        repair_all(plant, work, candidate[None], scores)
        excess = max(scores[0, STARTS] - most_starts, 0.0)
        return scores[0, LIMITS:].sum(), excess, float(scores[0, :LIMITS] @ weights)

    best = merit(genome)
    for _ in paced(_PASSES):
        corridor = _draw_corridor(plant, work.on, most_starts, rng)
        costs = _draw_costs(plant, work, weights, float(most_starts), rng)
        if not commit_pumps(plant, work, corridor, costs, new_dp_buffers(plant, corridor)):
            return
        candidate = with_best_saving(plant, np.append(work.on, genome[-1]), weights)
        if (found := merit(candidate)) <= best:
            genome[:] = candidate
        if found >= best:
            return
        best = found


def with_best_saving(plant: PumpbackArrays, genome: Floats, weights: Floats) -> Floats:
    """Where money counts, choose the last gene: in how many cheap steps water is saved."""
    if not weights[MONEY]:
        return genome
    trials = np.tile(genome, (min(plant.steps.size, _MOST_SAVING_TRIALS) + 2, 1))
    trials[1:, -1], scores = np.linspace(0, 1, len(trials) - 1), np.empty((len(trials), SCORES))
    repair_all(plant, new_buffers(plant), trials, scores)
    costs, violations = scores[:, :LIMITS] @ weights, scores[:, LIMITS:].sum(axis=1)
    return np.asarray(trials[np.lexsort((costs, violations))[0]])


def _draw_costs(
    plant: PumpbackArrays,
    work: ScheduleBuffers,
    weights: Floats,
    most_starts: float,
    rng: np.random.Generator,
) -> CommitmentCosts:
    grid, starts, restored, hydrokinetic, money = weights.tolist()
    pumps = plant.pumps
    mwh_per_m3 = float((pumps["power"] / pumps["lift_m3"]).sum()) * plant.step_s / 3600
    per_mwh = grid - money * np.sort(plant.steps["price"])
    lifting_per_m3 = per_mwh.mean() * mwh_per_m3 + starts / pumps["lift_m3"].mean()
    is_short = (work.flows["volume"] < plant.steps["floor"] + pumps["lift_m3"][-1]).any()
    # Both guesses are clipped draws, so that their extremes come up often.
    usable_share = float(np.clip(rng.uniform(-0.5, 2), 0, 1)) if is_short else 0.0
    per_reserve_m3 = float(lifting_per_m3 * max(rng.uniform(-1, 1), 0)) if is_short else 0.0
    starts += _TIE_BREAK * mwh_per_m3 * pumps["lift_m3"].mean()
    saving_steps, per_short_mwh = 0, grid - hydrokinetic
    if money:  # water is saved wherever the power that replaces it costs less
        turbine_mwh_per_m3 = plant.mw_per_flow_and_head * work.flows["head"].mean() / 3600
        per_water_mwh = -money * plant.money_per_m3 / turbine_mwh_per_m3
        if is_short and rng.random() < 0.5:  # scarce water is worth more than its value at the end
            per_water_mwh = max(per_water_mwh, rng.choice(per_mwh) - hydrokinetic)
        saving_steps = int((per_mwh - hydrokinetic < per_water_mwh).sum())
        per_short_mwh = float(per_mwh[min(saving_steps, per_mwh.size - 1)] - hydrokinetic)
    return CommitmentCosts(
        *(grid, starts, restored, hydrokinetic, -money),
        *(saving_steps, per_short_mwh, most_starts, usable_share, per_reserve_m3),
    )


def _draw_corridor(
    plant: PumpbackArrays, on: Flags, most_starts: float, rng: np.random.Generator
) -> Corridor:
    """A band of a tank is one step's lift. The dam's may be wider, or one for any amount."""
    pumps, is_limited = plant.pumps, bool(np.isfinite(most_starts))
    free = min(pumps.size, _MOST_FREE_PUMPS)
    first = int(rng.integers(pumps.size - free + 1))
    lifted = on.cumsum(axis=1) * pumps["lift_m3"][:, None]
    stored = pumps["tank_initial_m3"][:, None] + lifted
    stored[:-1] -= lifted[1:]

    widths = np.append(pumps["lift_m3"], 1.0 if is_limited else _UNBOUNDED)
    needed = np.append((pumps["tank_max_m3"] - pumps["tank_min_m3"]) // pumps["lift_m3"] + 1, 1)
    if rng.random() < _SINGLE_DAM_BAND_CHANCE:
        widths[-2] = _UNBOUNDED
    else:
        widths[-2] *= rng.choice(_DAM_BAND_WIDTHS)
        needed[-2] = on.shape[1]
    needed[:first] = needed[first + free : -1] = 1
    if is_limited:
        needed[-1] = most_starts + 1
    transitions = _WIDE if is_limited or rng.random() < _WIDE_CHANCE else _NARROW
    bands = _band_counts(
        needed, transitions * min(_FULL_WIDTH_STEPS / on.shape[1], 1) / 4**free, rng
    )

    starts = started(plant, on).sum(axis=0).cumsum().astype(np.float64)
    if is_limited:
        starts = np.round(starts * most_starts / max(starts[-1], 1.0))
    spans = (bands * widths)[:, None]
    bottoms = np.vstack([stored, starts]) - spans / 2 + _BAND_OFFSET
    lowest = np.append(pumps["tank_min_m3"], 0.0)[:, None] - 2 * SLACK_M3
    highest = (
        np.append(pumps["tank_max_m3"][:-1], [np.inf, most_starts + 0.5])[:, None] + 2 * SLACK_M3
    )
    bottoms = np.maximum(np.minimum(bottoms, highest - spans), lowest)
    return Corridor(bottoms, widths, bands.astype(np.int64), first, first + free)


def _band_counts(needed: Floats, product: float, rng: np.random.Generator) -> Floats:
    """Counts of bands, none more than is needed, that multiply to about `product`."""
    bands, exponents = np.minimum(needed, _LEAST_BANDS), rng.uniform(0.5, 1, needed.size)
    order = np.argsort(needed, kind="stable")
    for done, row in enumerate(order):
        rest = order[done:]
        spare = max(product / bands.prod(), 1.0) ** (exponents[row] / exponents[rest].sum())
        bands[row] = min(needed[row], np.round(bands[row] * spare))
    return np.asarray(bands)
