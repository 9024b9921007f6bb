"""The fan of price scenarios, and the spread of one schedule's income over them."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.charts import Chart, Panel, Trace
from evohydro.models.palette import INK, MUTED, TROUBLE, tint
from evohydro.models.price_risk import MarketSpec

_ALL, _MIDDLE = tint(INK, 0.87), tint(INK, 0.65)
_MOST_NAMED = 30
"""The names of more scenarios would not fit under the axis, so they are numbered."""


def price_fan(spec: MarketSpec) -> Chart:
    assert spec.price_scenarios_per_mwh
    prices = spec.price_scenarios_per_mwh.values
    order = np.argsort(prices, axis=0)
    reached = spec.probabilities[order].cumsum(axis=0)
    ordered = np.take_along_axis(prices, order, 0)
    low, high = (
        ordered[(reached >= share - 1e-9).argmax(axis=0), np.arange(prices.shape[1])]
        for share in (0.25, 0.75)
    )
    traces = [
        Trace("all scenarios", ordered[0], "band floor", _ALL),
        Trace("all scenarios", ordered[-1], "band", _ALL),
        Trace("the middle half", low, "band floor", _MIDDLE),
        Trace("the middle half", high, "band", _MIDDLE),
        Trace("mean", spec.price, "steps", INK),
    ]
    label = f"Price ({spec.currency}/MWh)" if spec.currency else "Price (per MWh)"
    title = f"The {len(prices):,} price scenarios"
    return Chart("price-fan", title, spec.horizon.times, [Panel(label, traces)])


def income_spread(spec: MarketSpec, incomes: Floats, tail: Floats) -> Chart:
    assert spec.price_scenarios_per_mwh
    order = np.argsort(incomes, kind="stable")
    ordered, is_worst = incomes[order], tail[order] > 1e-9
    worst = f"the worst {100 * spec.risk_fraction:.0f} %"
    traces = [
        Trace(worst, np.where(is_worst, ordered, np.nan), "points", TROUBLE),
        Trace("the others", np.where(is_worst, np.nan, ordered), "points", MUTED),
        Trace("mean", spec.probabilities @ incomes, "limit", INK),
        Trace("mean of the worst (CVaR)", tail @ incomes, "limit", TROUBLE),
    ]
    names = np.array(spec.price_scenarios_per_mwh.names)[order]
    x = names if len(names) <= _MOST_NAMED else np.arange(1, len(names) + 1)
    label = f"Net income ({spec.currency})" if spec.currency else "Net income"
    title = "This schedule's income in each scenario"
    return Chart("income-spread", title, x, [Panel(label, traces)], "Scenarios, the worst first")
