"""Unit commitment over time: starts, minimum up and down times, and the most starts a day."""

from evohydro.arrays import Record, Records
from evohydro.compiler import hot, inner
from evohydro.models.cascade.river.arrays import NONE


@hot
def starts(before: Record, cell: Record) -> int:
    """Of turbines and of pumps, from one cell of an outlet to the next."""
    return int(max(cell.units - before.units, 0) + max(cell.pumps - before.pumps, 0))


@hot
def starts_between(before: int, after: int) -> int:
    """The starts from one number of units to the next, pumps negative."""
    return max(max(after, 0) - max(before, 0), 0) + max(min(before, 0) - min(after, 0), 0)


@inner
def allowed_units(
    outlet: Record, available: Record, cells: Records, t: int, day_start: int
) -> tuple[int, int]:
    """The least and the most units in step t, pumps negative, after this outlet's earlier `cells`.

    They cross where units that must run on are not available.
    """
    if not outlet.has_time_rules:
        return -available.pumps, available.turbines
    turbines, pumps, resting = available.held_turbines, available.held_pumps, available.resting
    for step in range(max(t - outlet.min_up + 1, 1), t):
        turbines += max(cells[step].units - cells[step - 1].units, 0)
        pumps += max(cells[step].pumps - cells[step - 1].pumps, 0)
    for step in range(max(t - outlet.min_down + 1, 1), t):
        resting += starts(cells[step], cells[step - 1])  # backwards, a start is a stop
    new = outlet.count
    if available.starts_allowed != NONE:
        new = available.starts_allowed
        for step in range(day_start + 1, t):
            new -= starts(cells[step - 1], cells[step])
    before = cells[t - 1]
    if outlet.min_down:
        new = min(new, outlet.count - resting - before.units - before.pumps)
    most = min(before.units + min(max(new, 0), available.startable_turbines), available.turbines)
    least = -min(before.pumps + min(max(new, 0), available.startable_pumps), available.pumps)
    return (turbines if turbines else least), (-pumps if pumps else most)
