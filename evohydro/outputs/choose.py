"""Choosing one solution from a front. templates/choice.js does the same in the report."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evohydro.arrays import Flags, Floats, Ints
from evohydro.errors import InputError, suggest
from evohydro.models.contract import BottomLine, Objective
from evohydro.models.metric_objectives import Sense, bare_name, sense_of

Weights = Mapping[str, float] | Sequence[float]
ROUNDING = 1e-9
"""Closer scores tie, so that the page's choice.js and this file choose alike."""
_SAME = 1e-6
"""Of a range: solutions that differ by less are equal in real terms, and the knee decides."""
_NEAREST = 5
"""How many solutions are offered when none is within the limits."""
_SLIGHT = 0.05
"""Of an objective's range: a smaller bend is no knee."""
_LIMIT = re.compile(r"\s*([^<>=\s]+)\s*(<=|>=|==?|<|>)\s*(\S+)\s*")


@dataclass(frozen=True)
class Ranking:
    order: Ints
    """All the rows, the best first."""
    meets_limits: bool

    @property
    def solutions(self) -> list[int]:
        """The best within the limits; or, if none is within them, the nearest few."""
        return [int(row) + 1 for row in self.order[: 1 if self.meets_limits else _NEAREST]]


def badness(front: pd.DataFrame, objectives: Sequence[Objective]) -> Floats:
    """Each objective from 0 at its best on the front to 1 at its worst; 0 if it does not vary.

    A solution that lacks a figure counts as the worst in it.
    """
    known = front[[each.name for each in objectives]] * [each.sign for each in objectives]
    costs = known.fillna(known.max()).fillna(0).to_numpy()
    scaled = np.where(varies(costs), (costs - costs.min(axis=0)) / _spans(costs), 0.0)
    return np.where(known.isna(), 1.0, scaled)


def varies(values: Floats) -> Flags:
    return np.asarray(np.ptp(values, axis=0) > _slack(np.abs(values).max(axis=0)))


def has_knee(front: pd.DataFrame, objectives: Sequence[Objective]) -> bool:
    """Whether equal weights single out a compromise, and not an end or a matter of rounding."""
    bad = badness(front, objectives)
    bad = bad[:, bad.any(axis=0)]
    sums = bad.sum(axis=1)
    # Objectives that rise and fall together are one side of a trade-off.
    are_alike = np.abs(bad[:, :, None] - bad[:, None]).max(axis=0) <= _SLIGHT
    sides = (~np.tril(are_alike, -1).any(axis=1)).sum()
    rivals = sums[bad.argmin(axis=0)].min() if sides == 2 else sums.max()
    return bool(sums.min() < rivals - _SLIGHT)


def rank(
    table: pd.DataFrame,
    objectives: Sequence[Objective],
    weights: Weights | None = None,
    limits: Iterable[str] = (),
    tiers: ArrayLike = 0,
    senses: Mapping[str, Sense] | None = None,
) -> Ranking:
    """By the limits, the tiers and then the least weighted badness, in any of the table's columns.

    Equal weights on the objectives, which also break ties, give the knee. With no weights and no
    knee, the middle wins: the solution whose worst badness is least.
    """
    bad, missed = badness(table, objectives), np.zeros(len(table))
    for name, low, high in (parse_limit(text, _figures(table)) for text in limits):
        values = table[name].astype(float)
        beyond = np.maximum(low - _slack(low) - values, values - high - _slack(high))
        missed += (beyond.clip(0) / _spans(np.asarray(values.fillna(values.min())))).fillna(1)
    if weights is None:
        main = bad.mean(axis=1) if has_knee(table, objectives) else bad.max(axis=1)
    else:
        known = {each.name: each.sense for each in objectives} | dict(senses or {})
        shares = _shares(weights, objectives, _figures(table), known)
        main = badness(table, list(shares)) @ list(shares.values())
    scores = [np.round(score / ROUNDING) for score in (bad.sum(axis=1), main)]
    order = np.lexsort((*scores, np.broadcast_to(tiers, len(table)), missed))
    return Ranking(order, bool(np.min(missed) == 0))


def real_terms(objectives: Sequence[Objective], line: BottomLine | None) -> list[Objective]:
    """The bottom line, and the objectives that it leaves out. None if it counts none of them."""
    if line is None:
        return []
    others = [each for each in objectives if each.name not in (line.total.name, *line.counts)]
    return [line.total, *others] if len(others) < len(objectives) else []


def real_tiers(table: pd.DataFrame, terms: Sequence[Objective], baseline: float) -> Ints:
    """Least for the solutions that neither the plain rule nor another beats in real terms."""
    if not terms or terms[0].name not in table:
        return np.zeros(len(table), np.int64)
    bad = np.round(badness(table, terms) / _SAME)
    loses = terms[0].sign * (table[terms[0].name].to_numpy() - baseline) > _slack(baseline)
    if len(terms) == 1 or loses.all():
        return np.asarray(bad[:, 0], np.int64)
    return np.asarray(moocore.pareto_rank(bad) + len(table) * loses, np.int64)


def _figures(table: pd.DataFrame) -> list[str]:
    return [str(name) for name in table.select_dtypes("number") if name != "solution"]


def _slack(size: Floats | float) -> Floats:
    return np.asarray(ROUNDING * np.clip(np.abs(size), 1, 1e300))


def _spans(values: Floats) -> Floats:
    return np.where(varies(values), np.ptp(values, axis=0), 1.0)


def _shares(
    weights: Weights, objectives: Sequence[Objective], names: list[str], senses: Mapping[str, Sense]
) -> dict[Objective, float]:
    if not isinstance(weights, Mapping):
        own = [each.name for each in objectives]
        if np.shape(weights) != (len(own),):
            remedy = f"give one for each of {', '.join(own)}, or name them as in {own[0]}=2"
            found = f"{np.size(weights)} weights for {len(own)} objectives"
            raise InputError(f"--weights: {found}; {remedy}")
        weights = dict(zip(own, weights, strict=True))
    aims = [weighed(typed, names, senses) for typed in weights]
    shares = np.array(list(weights.values()), dtype=np.float64)
    if not (np.isfinite(shares).all() and shares.min(initial=0) >= 0 and shares.any()):
        raise InputError(f"--weights: {shares.tolist()}; none may be negative, and not all 0")
    return dict(zip(aims, (shares / shares.sum()).tolist(), strict=True))


def weighed(
    typed: str, names: list[str], senses: Mapping[str, Sense], place: str = "--weights: "
) -> Objective:
    _check_name(place, name := bare_name(typed), names)
    if not (sense := sense_of(typed, senses)):
        remedy = f"write max:{name} or min:{name}"
        raise InputError(f"{place}it is not plain whether more '{name}' is better; {remedy}")
    return Objective(name, sense, "", name)


def limited_name(limit: str) -> str:
    return re.split("[<>=]", limit)[0].strip()


def parse_limit(text: str, names: list[str], place: str = "--limit ") -> tuple[str, float, float]:
    """Its name, and the least and the most that it allows."""
    found = _LIMIT.fullmatch(text)
    try:
        value = float(found[3]) if found else math.nan
    except ValueError:
        value = math.nan
    if not found or not math.isfinite(value):
        raise InputError(f'{place}{text}: expected a limit in quotes, such as "{names[0]}<=4"')
    name, sign = found[1], found[2]
    _check_name(f"{place}{text}: ", name, names)
    inset = 2 * float(_slack(value)) * (sign in "<>")
    low, high = value + inset, value - inset
    return name, -math.inf if "<" in sign else low, math.inf if ">" in sign else high


def _check_name(place: str, name: str, names: list[str]) -> None:
    if name not in names:
        found = f"'{name}' is not an objective or a metric of this run"
        raise InputError(f"{place}{found}; {suggest(name, names)}")
