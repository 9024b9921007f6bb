"""The sizes that `check` shows, and warnings of inputs that are allowed but probably a slip.

The thresholds lie beyond real plants, so that a warning is rare and worth reading.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evohydro.arrays import Floats
from evohydro.inputs.horizon import Horizon
from evohydro.models.contract import KeyFigure

# Each is more than any real plant or reservoir has.
_MOST_POWER_MW = 25_000.0
_MOST_HEAD_M = 2000.0
_MOST_STORAGE_HM3 = 250_000.0
_MOST_STORAGE_YEARS = 10.0  # an hour's storage, typed in m3 for hm3, lasts over a century
_MOST_INFLOW_RATIO = 15.0  # a plant beside a great waterfall may take a tenth of its river
_HOURS_PER_YEAR = 8766
_LEVEL_M, _FLOW_M3S = 0.01, 1e-3  # a smaller rise, or flow, is not worth a warning


@dataclass(frozen=True)
class SiteSizes:
    """A lake, a plant, or a lake with its plant. Leave out what does not apply."""

    name: str
    power_mw: float | None = None
    head_m: float | None = None
    turbine_flow_m3s: float | None = None
    """The most that the turbines pass together."""
    live_storage_hm3: float | None = None
    """Between the lowest and the highest level allowed."""
    inflow_m3s: Floats | None = None
    """By step: the natural inflow here and to every site above."""
    volume_key: str = "level_volume"
    """The YAML key in which the volumes were typed."""

    def key_figures(self) -> list[KeyFigure]:
        return known_figures(
            self.name,
            ("full power", self.power_mw, "MW"),
            ("head", self.head_m, "m"),
            ("full turbine flow", self.turbine_flow_m3s, "m3/s"),
            ("live storage", self.live_storage_hm3, "hm3"),
            ("storage at full flow", self._storage_h, "h"),
            ("mean inflow", self._mean_inflow_m3s, "m3/s"),
            ("inflow that can be turbined", self._turbined_pct, "%"),
        )

    def warnings(self) -> list[str]:
        doubts = [self._volume_doubt(), self._inflow_doubt()]
        if self.head_m and self.head_m > _MOST_HEAD_M:
            found = f"a head of {_rounded(self.head_m)} m is more than any plant has"
            doubts.append(f"{found}; check that heads and levels are in m, above one datum")
        if self.power_mw and self.power_mw > _MOST_POWER_MW:
            found = f"{_rounded(self.power_mw)} MW is more than any plant gives"
            doubts.append(f"{found}; check that powers are in MW and flows in m3/s")
        return [f"{self.name}: {doubt}." for doubt in doubts if doubt]

    @property
    def _storage_h(self) -> float | None:
        if self.live_storage_hm3 is None or not self.turbine_flow_m3s:
            return None
        return self.live_storage_hm3 * 1e6 / self.turbine_flow_m3s / 3600

    @property
    def _mean_inflow_m3s(self) -> float | None:
        return None if self.inflow_m3s is None else float(self.inflow_m3s.mean())

    @property
    def _turbined_pct(self) -> float | None:
        """At best: a lake is taken to even out the inflow, and a site without one is not."""
        if self.inflow_m3s is None or not self.turbine_flow_m3s or self.inflow_m3s.mean() <= 0:
            return None
        arriving_m3s = self.inflow_m3s.mean() if self.live_storage_hm3 else self.inflow_m3s.clip(0)
        turbined_m3s = np.minimum(arriving_m3s, self.turbine_flow_m3s)
        return float(100 * turbined_m3s.sum() / arriving_m3s.sum())

    def _volume_doubt(self) -> str | None:
        storage_hm3, years = self.live_storage_hm3 or 0.0, (self._storage_h or 0) / _HOURS_PER_YEAR
        if years > _MOST_STORAGE_YEARS:
            found = f"would feed the turbines for {_rounded(years)} years"
        elif storage_hm3 > _MOST_STORAGE_HM3:
            found = "is more than any reservoir holds"
        else:
            return None
        remedy = f"check that {self.volume_key} is in hm3 (millions of m3), and not in m3"
        return f"a live storage of {_rounded(storage_hm3)} hm3 {found}; {remedy}"

    def _inflow_doubt(self) -> str | None:
        mean_m3s, full_m3s = self._mean_inflow_m3s, self.turbine_flow_m3s
        if not mean_m3s or not full_m3s or mean_m3s <= _MOST_INFLOW_RATIO * full_m3s:
            return None
        return (
            f"the mean inflow, {_rounded(mean_m3s)} m3/s, is {_rounded(mean_m3s / full_m3s)} times "
            f"the {_rounded(full_m3s)} m3/s that the turbines pass; check the unit of inflow_m3s, "
            "here and upstream, and the size of the plant"
        )


def known_figures(component: str, *figures: tuple[str, float | None, str]) -> list[KeyFigure]:
    """From labels, values and units, less those whose value is None or infinite."""
    return [
        KeyFigure(component, label, float(value), unit)
        for label, value, unit in figures
        if value is not None and np.isfinite(value)
    ]


def outside_horizon(what: str, start: datetime, end: datetime, horizon: Horizon) -> list[str]:
    """A warning if a period touches no step. `what` names it, such as "upper: outages[0]"."""
    if horizon.share_between(start, end).any():
        return []
    period, whole = (
        " to ".join(f"{moment:%Y-%m-%d %H:%M}" for moment in span)
        for span in ((start, end), horizon.edges[[0, -1]])
    )
    return [f"{what}, {period}, has no effect, since the horizon is {whole}; check its dates."]


def out_of_scale(
    what: str, value: float, other: str, other_value: float, unit: str, most_ratio: float
) -> list[str]:
    """A warning if one size is over `most_ratio` times another, as after typing W for kW."""
    if not 0 < other_value * most_ratio < value:
        return []
    return [
        f"{what}, {_rounded(value)} {unit}, is {_rounded(value / other_value)} times {other}, "
        f"{_rounded(other_value)} {unit}; check that both are in {unit}."
    ]


class Fall(NamedTuple):
    """A way by which water goes from one level to another, with no pump."""

    source: str
    way: str
    """Such as "spill"."""
    target: str
    key: str
    """The YAML key that names the target."""

    def warnings_at_start(self, from_m: float, to_m: float, is_certain: bool = False) -> list[str]:
        """It is certain if no levels that are allowed would give a fall."""
        if not to_m > from_m + _LEVEL_M:
            return []
        when = "at any levels that are allowed" if is_certain else "at the initial levels"
        return [
            f"{self.source}: its {self.way} would run uphill {when}, from {from_m:.6g} m to "
            f"{self.target} at {to_m:.6g} m; check `{self.key}`, and that levels share one datum."
        ]

    def warnings_in(
        self, horizon: Horizon, flow_m3s: ArrayLike, from_m: ArrayLike, to_m: ArrayLike
    ) -> list[str]:
        """Of a schedule. A level that is not known is NaN."""
        rise_m = np.where(np.asarray(flow_m3s) > _FLOW_M3S, np.subtract(to_m, from_m), 0.0)
        if not (steps := np.flatnonzero(rise_m > _LEVEL_M)).size:
            return []
        return [
            f"{self.source}: its {self.way} runs uphill to {self.target}, by up to "
            f"{_rounded(rise_m[steps].max())} m, in {steps.size} of {horizon.steps} steps from "
            f"{horizon.labels[steps[0]]}. Real water would not; check `{self.key}`, or set limits "
            "that keep the levels apart."
        ]


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
