"""The baseline: what an operator would do without optimising."""

import numpy as np

from evohydro.arrays import Floats
from evohydro.models.waterway.link_spec import Machine, is_governed
from evohydro.models.waterway.spec import WaterwaySpec

PEAK_SHARES = np.array([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24]) / 24
OFF_PEAK_SHARES = np.array([0, 4, 8, 12]) / 24
"""The shares of a day that are tried for the turbines, and for the pumps."""


def throughout(spec: WaterwaySpec) -> Floats:
    """By step and machine: those in `running` run whenever they are in service."""
    settings = np.zeros((spec.horizon.steps, len(spec.machines)))
    for index, machine in enumerate(spec.machines):
        if machine.name in (spec.running or ()):
            settings[:, index] = _usual_setting(machine) * spec.in_service(machine)
    return settings


def peak_and_off_peak(spec: WaterwaySpec) -> Floats:
    """By row, step and machine: turbines in each day's dearest steps, pumps in its cheapest.

    Each row gives them other shares of the day.
    """
    sale, pumping = spec.prices
    dearness, cheapness = _daily_rank(spec, -sale), _daily_rank(spec, pumping)
    usual = np.array([_usual_setting(machine) for machine in spec.machines])
    is_pump = np.arange(len(usual)) < len(spec.pumps)
    return np.array(
        [
            usual * np.where(is_pump, cheapness < off_peak, dearness < peak)
            for peak in (PEAK_SHARES if spec.turbines else [0])
            for off_peak in (OFF_PEAK_SHARES if spec.pumps else [0])
        ]
    )


def _daily_rank(spec: WaterwaySpec, values: Floats) -> Floats:
    """A column: each step's place within its day, from 0 for the least value to 1."""
    day = spec.horizon.day
    order, sizes = np.lexsort((values, day)), np.bincount(day)
    place = np.argsort(order) - (np.cumsum(sizes) - sizes)[day]
    return np.asarray((place + 0.5) / sizes[day])[:, None]


def _usual_setting(machine: Machine) -> float:
    return (machine.rule_flow_m3s or machine.max_flow_m3s) if is_governed(machine) else 1.0
