"""Constraint checking for the models' audits, in plain NumPy: it shares no code with a repair."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evohydro.arrays import Flags
from evohydro.inputs.horizon import Horizon


@dataclass(frozen=True)
class Violation:
    """One limit that a schedule breaks over consecutive steps.

    Attributes:
        limit: The YAML key that sets the limit, or plain words for a law such as "water balance".
        component: The part of the plant, such as a lake's name.
        time: The start of the first step in which it is broken.
        steps: For how many steps.
        shortfall: The most by which it is missed in those steps; NaN if that is not known.
        unit: That of the shortfall.
        detail: Further words, such as the value found and the one allowed.

    Examples:
        >>> from evohydro.plugin import Violation
        >>> print(Violation("min_level_m", "upper", "2024-05-01 06:00", 3, 0.25, "m"))
        upper: min_level_m missed by 0.25 m for 3 steps from 2024-05-01 06:00
    """

    limit: str
    component: str
    time: str
    steps: int
    shortfall: float
    unit: str
    detail: str = ""

    def __str__(self) -> str:
        amount = f"missed by {self.shortfall:,.6g} {self.unit}".rstrip()
        if not self.unit and np.isnan(self.shortfall):
            amount = "cannot be met"
        when = f"at {self.time}" if self.steps == 1 else f"for {self.steps} steps from {self.time}"
        detail = f" ({self.detail})" if self.detail else ""
        return f"{self.component}: {self.limit} {amount} {when}{detail}"


def told_apart(first: float, second: float, least_digits: int = 7) -> tuple[str, str]:
    """Two numbers as text, with as many digits as it takes to see them differ."""
    for digits in range(least_digits, 18):
        texts = f"{first:,.{digits}g}", f"{second:,.{digits}g}"
        if texts[0] != texts[1] or first == second:
            break
    return texts


def last_step(horizon: Horizon) -> Flags:
    """The `where` of a limit that holds only at the horizon's end."""
    return np.asarray(np.arange(horizon.steps) == horizon.steps - 1)


class Audit:
    """Checks one component's limits, and collects a `Violation` for each spell that breaks one.

    The arrays that its methods take hold a value a step, or one for all steps. An infinite limit
    is no limit, and a value that is not a number breaks any limit.

    Args:
        horizon: The problem's horizon, as in `Model.horizon`.
        component: The name under which violations are reported.
        tolerance: By how much a limit may be missed, in the unit of each check.

    Attributes:
        violations: What the checks so far have found.

    Examples:
        The examples of the methods go on from this one.

        >>> from evohydro.plugin import Audit
        >>> check = Audit(evohydro.load("household-summer").spec.horizon, "tank")
        >>> check.at_most("max_level_m", 5.5, 5.0, "m")
        >>> check.violations[0].shortfall
        0.5
    """

    def __init__(self, horizon: Horizon, component: str, tolerance: float = 1e-6) -> None:
        self._horizon = horizon
        self._component = component
        self._tolerance = tolerance
        self.violations: list[Violation] = []

    def at_most(
        self, limit: str, values: ArrayLike, most: ArrayLike, unit: str, where: ArrayLike = True
    ) -> None:
        """Check an upper limit.

        Args:
            limit: The YAML key that sets the limit, or plain words for a law.
            values: What the schedule has.
            most: The limit.
            unit: That of the values.
            where: The steps to check. By default, all.

        Examples:
            >>> check.at_most("max_flow_m3s", 12.0, 15.0, "m3/s")
            >>> "max_flow_m3s" in [each.limit for each in check.violations]
            False
        """
        self._check(limit, values, -np.inf, most, unit, where)

    def at_least(
        self, limit: str, values: ArrayLike, least: ArrayLike, unit: str, where: ArrayLike = True
    ) -> None:
        """Check a lower limit.

        Args:
            limit: The YAML key that sets the limit, or plain words for a law.
            values: What the schedule has.
            least: The limit.
            unit: That of the values.
            where: The steps to check. By default, all.

        Examples:
            >>> check.at_least("min_flow_m3s", 1.5, 2.0, "m3/s")
            >>> check.violations[-1].limit, check.violations[-1].shortfall
            ('min_flow_m3s', 0.5)
        """
        self._check(limit, values, least, np.inf, unit, where)

    def equal(
        self,
        limit: str,
        values: ArrayLike,
        wanted: ArrayLike,
        unit: str,
        where: ArrayLike = True,
        within: ArrayLike = 0.0,
    ) -> None:
        """Check a balance or a target.

        Args:
            limit: The YAML key that sets the limit, or plain words for a law.
            values: What the schedule has.
            wanted: What they should be.
            unit: That of the values.
            where: The steps to check. By default, all.
            within: How far they may differ, on top of the tolerance.

        Examples:
            >>> check.equal("end_level_m", 4.98, 5.0, "m", within=0.05)
            >>> "end_level_m" in [each.limit for each in check.violations]
            False
        """
        self._check(limit, values, np.subtract(wanted, within), np.add(wanted, within), unit, where)

    def _check(
        self,
        limit: str,
        values: ArrayLike,
        least: ArrayLike,
        most: ArrayLike,
        unit: str,
        where: ArrayLike,
    ) -> None:
        with np.errstate(invalid="ignore"):  # an infinite value meets an infinite limit
            excess = np.fmax(np.subtract(least, values), np.subtract(values, most))
        undefined = np.isnan(values) | np.isnan(least) | np.isnan(most)
        broken = np.logical_and(where, (excess > self._tolerance) | undefined)
        if not broken.any():
            return
        broken, excess, found, low, high = (
            np.broadcast_to(np.asarray(array), self._horizon.steps)
            for array in (broken, excess, values, least, most)
        )
        edges = np.flatnonzero(np.diff(broken, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            worst = first + np.argmax(excess[first:end])
            side, bound = ("least", low) if found[worst] < low[worst] else ("most", high)
            value, allowed = told_apart(found[worst], bound[worst])
            self.violations.append(
                Violation(
                    limit=limit,
                    component=self._component,
                    time=self._horizon.labels[first],
                    steps=int(end - first),
                    shortfall=float(excess[worst]),
                    unit=unit,
                    detail=f"{value}, where the {side} is {allowed}",
                )
            )
