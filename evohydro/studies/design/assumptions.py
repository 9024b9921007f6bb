"""What a design's figures rest on, and when to doubt them, in sentences for whoever decides."""

from collections.abc import Iterator, Mapping
from functools import partial

from evohydro.outputs import wording
from evohydro.studies.design.economics import HOURS_A_YEAR
from evohydro.studies.design.space import DesignSpace
from evohydro.studies.design.spec import CAPITAL_COST, PRESENT_WORTH

_FEW_DAYS = 90
"""Less than a season's operation earns a warning when it stands for years."""
_SLIGHT = 0.01
"""Of the gain in operation: less than this from emptying a store earns no warning."""


def assumptions(space: DesignSpace, reference: Mapping[str, object] | None) -> list[str]:
    spec, hours, sentences = space.spec, space.horizon_h, []
    if spec.periods:
        parts = (
            f"{p.name} ({100 * w:.0f} %)" for p, w in zip(spec.periods, space.shares, strict=True)
        )
        sentences.append(
            f"Operating totals are for {_span(hours)}, as the weighted mean of "
            f"{wording.listed(parts)}. Percentages follow from those totals, and a peak or a least "
            "value is that of all periods."
        )
    if not (economics := spec.economics):
        return sentences
    years = wording.counted(economics.lifetime_years, "year")
    sentences.append(
        f"The economics scale the results of {_span(hours)} to a year, times "
        f"{wording.number(HOURS_A_YEAR / hours)}. They run over {years} "
        f"at {100 * economics.discount_rate:g} %, with a yearly upkeep of "
        f"{100 * economics.upkeep_fraction_per_year:g} % of the capital cost."
    )
    priced = wording.listed(
        space.results[name].label + f" at {wording.significant(price)}" * (price != 1)
        for name, price in space.prices.items()
    )
    rise = economics.price_escalation_per_year
    change = f", at prices that {'rise' if rise > 0 else 'fall'} by {100 * abs(rise):g} % a year"
    sentences.append(f"A year's operation counts its {priced}{change * bool(rise)}.")
    if reference:
        sentences.append(
            f"Net present value, rate of return and payback are against {space.reference_name}: "
            f"{wording.design(reference)}."
        )
    if (simulated_h := hours * len(space.periods)) < 24 * _FEW_DAYS:
        remedy = "add periods for other seasons, or lengthen the horizon"
        sentences.append(
            f"Warning: the operation of only {_span(simulated_h)} stands for {years}; {remedy}."
        )
    return sentences


def doubts(
    space: DesignSpace, design: Mapping[str, float], reference: Mapping[str, float]
) -> Iterator[str]:
    """Of the recommended design: what its net present value does not tell."""
    money = partial(wording.amount, unit=space.results[CAPITAL_COST].unit)
    earns = all(space.results[name].sense == "max" for name in space.prices)
    if earns and design[CAPITAL_COST] > 0 and design[PRESENT_WORTH] < 0:
        yield (
            "Warning: the recommended design does not earn what it costs. Its present worth is "
            f"{money(design[PRESENT_WORTH])}, so building nothing is better, if you are free to."
        )
    elif not space.reference and reference[CAPITAL_COST] > 0:
        yield (
            f"Even the cheapest feasible design costs {money(reference[CAPITAL_COST])}, and the "
            "net present value does not say whether that pays. If you could build nothing, make "
            "that a design and name it as economics.reference."
        )
    if borrowed := _borrowed_gain(space, design, reference):
        yield (
            f"Warning: {money(borrowed * HOURS_A_YEAR / space.horizon_h)} of the recommended "
            "design's yearly gain comes from ending each horizon with less in store, which cannot "
            "be repeated; make storage end as full as it starts."
        )


def _borrowed_gain(
    space: DesignSpace, design: Mapping[str, float], reference: Mapping[str, float]
) -> float:
    """The gain in the priced objective that the model's bottom line, in the same unit, denies."""
    line, (name, *others) = space.study.model.bottom_line, space.prices
    if not line or others or name not in line.counts or line.total.name not in design:
        return 0.0
    priced, total = space.results[name], line.total
    if (priced.unit, priced.sense) != (total.unit, total.sense):
        return 0.0
    claimed, real = (o.sign * (reference[o.name] - design[o.name]) for o in (priced, total))
    is_slight = wording.is_same(claimed, real) or claimed - real < _SLIGHT * abs(claimed)
    return 0.0 if is_slight else (claimed - real) * space.prices[name]


def _span(hours: float) -> str:
    if hours % 24:
        return f"{hours:g} h"
    return "one day" if hours == 24 else f"{hours / 24:,.0f} days"
