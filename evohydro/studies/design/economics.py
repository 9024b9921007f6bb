"""The designs' yearly cash flows, and every figure of merit that follows from them."""

import math
from collections.abc import Mapping
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from evohydro.arrays import Floats
from evohydro.studies.design.space import Design, DesignSpace
from evohydro.studies.design.spec import (
    CAPITAL_COST,
    COST_OF_ENERGY,
    NET_PRESENT_VALUE,
    PAYBACK,
    PRESENT_WORTH,
    RATE_OF_RETURN,
    Life,
)

HOURS_A_YEAR = 8760
_ROUNDING = 1e-9
"""Cash flows that differ by less than this share are the same, so noise earns no return."""


class Appraisal:
    """Of feasible designs, whose `figures` are by their numbers.

    Arrays have a row a design and a column a year, from year 0. Money that is paid is negative.
    """

    def __init__(
        self,
        space: DesignSpace,
        designs: Mapping[int, Design],
        figures: pd.DataFrame,
        reference: int | None,
    ) -> None:
        economics, a_year = space.spec.economics, HOURS_A_YEAR / space.horizon_h
        assert economics
        self._numbers, self._years = figures.index, np.arange(economics.lifetime_years + 1)
        self._discounts = (1 + economics.discount_rate) ** -self._years.astype(float)
        operates, capital = self._years > 0, figures[CAPITAL_COST].to_numpy(float)
        earned = np.zeros(len(figures))
        for name, price in space.prices.items():
            earned -= space.results[name].sign * price * figures[name].to_numpy(float) * a_year
        prices = operates * (1 + economics.price_escalation_per_year) ** (self._years - 1.0)
        renewals = np.zeros((2, len(figures), self._years.size))
        for row, number in enumerate(figures.index):
            for level in space.chosen(designs[number]).values() if number in designs else ():
                renewals[:, row] += level.cost * _renewals(level.life, economics.lifetime_years)
        self._parts = {
            "capital": np.outer(-capital, ~operates),
            "replacements": renewals[0],
            "salvage": renewals[1],
            "upkeep": np.outer(-economics.upkeep_fraction_per_year * capital, operates),
            "operation": np.outer(earned, prices),
        }
        self._flows: Floats = np.sum(list(self._parts.values()), axis=0)
        running = self._parts["upkeep"] + self._parts["operation"]
        self.reference = reference or int(figures.index[np.lexsort((-running[:, 1], capital))[0]])
        self._gains, self._running_gains = self._gained(self._flows), self._gained(running)
        served = space.study.model.supplied_energy
        self._served_kwh = np.outer(figures[served] * a_year, operates) if served else None

    def _gained(self, flows: Floats) -> Floats:
        base = flows[self._numbers.get_loc(self.reference)]
        return np.where(np.isclose(flows, base, rtol=_ROUNDING, atol=_ROUNDING), 0.0, flows - base)

    def totals(self) -> pd.DataFrame:
        worth = self._flows @ self._discounts + 0.0
        found = {
            NET_PRESENT_VALUE: self._gains @ self._discounts,
            PRESENT_WORTH: worth,
            RATE_OF_RETURN: [100 * rate_of_return(tuple(each)) for each in self._gains.tolist()],
            PAYBACK: list(map(payback_years, self._gains, self._running_gains)),
        }
        if self._served_kwh is not None:
            served_kwh = self._served_kwh @ self._discounts
            found[COST_OF_ENERGY] = -worth / np.where(served_kwh > 0, served_kwh, np.nan) + 0.0
        return pd.DataFrame(found, index=self._numbers)

    def cash_flows(self, number: int) -> pd.DataFrame:
        row, base = map(self._numbers.get_loc, (number, self.reference))
        discounted = self._gains[row] * self._discounts
        columns = {
            **{name: part[row] for name, part in self._parts.items()},
            "cash_flow": self._flows[row],
            "reference_cash_flow": self._flows[base],
            "gain": self._gains[row],
            "cumulative_gain": self._gains[row].cumsum(),
            "discounted_gain": discounted,
            "cumulative_discounted_gain": discounted.cumsum(),
        }
        if self._served_kwh is not None:
            columns["served_kwh"] = self._served_kwh[row]
        return pd.DataFrame({"year": self._years} | {k: v + 0.0 for k, v in columns.items()})


@cache
def _renewals(life: Life, lifetime_years: int) -> Floats:
    """The replacements and the salvage in each year, for a capital cost of 1.

    A part's worth falls in a straight line, from what was last paid for it to its salvage.
    """
    life_years, flows = life.life_years or lifetime_years, np.zeros((2, lifetime_years + 1))
    flows[:, life_years:-1:life_years] = [[-life.replacement_fraction], [life.salvage_fraction]]
    paid = life.replacement_fraction if life_years < lifetime_years else 1.0
    share_left = -lifetime_years % life_years / life_years
    flows[1, -1] = life.salvage_fraction + (paid - life.salvage_fraction) * share_left
    return flows


@lru_cache(maxsize=4096)
def rate_of_return(gains: tuple[float, ...]) -> float:
    """The discount rate at which an investment's gains are worth 0; NaN if no one rate is that.

    A negative rate counts only if there is no other: a cost in the last year always adds one.
    """
    if not np.isfinite(gains).all() or next(filter(None, gains), 0) >= 0:
        return math.nan
    roots = np.roots(gains)  # of the gains' future value, as a polynomial in 1 + rate
    rates = roots[(roots.imag == 0) & (roots.real > 0)].real - 1
    if rates.size > 1:
        rates = rates[rates >= 0]
    return float(rates[0]) if rates.size == 1 else math.nan


def payback_years(gains: Floats, running_gains: Floats) -> float:
    """When the sum of the gains reaches 0 for good; NaN if it does not, or if nothing is gained.

    The running gains, of operation and upkeep, come in evenly over a year, and the rest at its end.
    """
    sums = gains.cumsum()
    if not (behind := np.flatnonzero(sums < -_ROUNDING * np.abs(gains).max())).size:
        return 0.0 if gains[1:].sum() > 0 else math.nan
    if (year := int(behind[-1])) < gains.size - 1:
        return float(year - sums[year] / max(running_gains[year + 1], -sums[year]))
    # Only a gain that is the same in every year can be carried on beyond the lifetime.
    is_level = (gains[1:] == running_gains[1]).all() and gains[1] > 0
    return float(-gains[0] / gains[1]) if is_level else math.nan
