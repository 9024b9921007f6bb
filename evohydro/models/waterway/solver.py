"""One steady state of the network: a stable operating point, or the reason there is none."""

from evohydro.arrays import Floats, Record
from evohydro.compiler import entry_point, hot, inner
from evohydro.models.waterway.laws import machine_power_mw
from evohydro.models.waterway.loops import NOBODY, Workspace, trace_loops
from evohydro.models.waterway.network import PUMP, Network
from evohydro.models.waterway.newton import MINIMUM, SADDLE, find_root, shares_load_stably

SOLVED, NO_PATH, FLOW_TOO_LOW, FLOW_TOO_HIGH, NO_HEAD, UNSTABLE, NOT_REACHED = range(7)
REASONS = {
    NO_PATH: "has no open path for its water",
    FLOW_TOO_LOW: "cannot reach the least flow of its valid range at these levels",
    FLOW_TOO_HIGH: "would pass more than the greatest flow of its valid range",
    NO_HEAD: "is left with no head at this flow",
    UNSTABLE: "finds no stable flow",
    NOT_REACHED: "was not simulated, as an earlier step has no operating point",
}
"""What to say after the name of the link to blame."""

RANGE_MARGIN_M3S = 1e-9
# Cold starts, as shares of a machine's valid range. A pump is stable at its higher flows.
STARTS = (0.5, 0.15, 0.85, 0.02, 0.3, 0.7, 0.98)
PUMP_START = 0.95


@entry_point
def solve_snapshot(
    network: Network, levels_m: Floats, settings: Floats, work: Workspace
) -> tuple[int, int]:
    """Solve for these lake levels, and return the status and the link to blame (or NOBODY).

    A link's setting is 0 for off or closed, the flow in m3/s for a governed turbine, and 1 for
    anything else that is on. `work.links` then holds each link's `flow_m3s`, `head_m` and
    `power_mw`, all zero unless the status is SOLVED.
    """
    layout = work.layout[0]
    if _switch(settings, work):
        trace_loops(network, work)
    status, blamed = NO_PATH, layout.pathless
    if blamed == NOBODY:
        _set_boundaries(levels_m, settings, work)
        status, blamed = _search(network, work)
    _report(network, work, status == SOLVED)
    return status, blamed


@hot
def _switch(settings: Floats, work: Workspace) -> bool:
    """Note which links are on, and say whether the loops must be traced anew."""
    changed = not work.layout[0].traced
    for index in range(len(work.links)):
        on = int(settings[index] > 0.0)
        changed |= on != work.links[index].on
        work.links[index].on = on
    return changed


@hot
def _set_boundaries(levels_m: Floats, settings: Floats, work: Workspace) -> None:
    layout = work.layout[0]
    for column in range(layout.loops):
        loop = work.loops[column]
        loop.drive_m = 0.0 if loop.source == NOBODY else levels_m[loop.source] - levels_m[loop.sink]
        if column >= layout.free:
            loop.flow_m3s = settings[loop.link]


@hot
def _search(network: Network, work: Workspace) -> tuple[int, int]:
    """Try the warm start, then the cold ones in a fixed order.

    Curves that can give several stable roots always start cold, so the past cannot choose.
    """
    layout = work.layout[0]
    shared = layout.falling_turbines > 1
    starts = len(STARTS) if layout.falling_turbines + layout.falling_pumps else 1
    starts *= 2 if layout.wavy else 1
    first = -1 if layout.warm and not shared and not layout.wavy else 0
    status, blamed = UNSTABLE, NOBODY
    for attempt in range(first, 2 * starts if shared else starts):
        if attempt < 0:
            _start_warm(work)
        else:
            _start_cold(network, work, attempt % starts)
        root = find_root(network, work, not shared or attempt >= starts)
        if root == MINIMUM or (root == SADDLE and shares_load_stably(network, work)):
            verdict, link = _check_machines(network, work)
            if verdict == SOLVED and (attempt >= 0 or not _has_pump_on_hump(network, work)):
                layout.warm = 2 if attempt < 0 else 1
                return SOLVED, NOBODY
            if attempt >= 0 and blamed == NOBODY:
                status, blamed = verdict, link
    layout.warm = 0
    return status, _least_stable(work) if blamed == NOBODY else blamed


@hot
def _start_warm(work: Workspace) -> None:
    """Continue the trend of the last two snapshots, which usually leaves one Newton step."""
    layout = work.layout[0]
    for column in range(layout.free):
        loop = work.loops[column]
        trend = loop.flow_m3s - loop.last_flow_m3s if layout.warm > 1 else 0.0
        loop.last_flow_m3s = loop.flow_m3s
        loop.flow_m3s += trend


@inner
def _start_cold(network: Network, work: Workspace, start: int) -> None:
    for index in range(len(work.links)):
        work.links[index].flow_m3s = work.links[index].reach_m3s = 0.0
    for column in range(work.layout[0].free):
        loop = work.loops[column]
        link = network.links[loop.link]
        is_high = link.kind == PUMP and start < len(STARTS)
        share = PUMP_START if is_high else STARTS[start % len(STARTS)]
        flow = link.min_flow_m3s + share * (link.max_flow_m3s - link.min_flow_m3s)
        loop.flow_m3s = flow * work.links[loop.link].units


@hot
def _check_machines(network: Network, work: Workspace) -> tuple[int, int]:
    """Give each link its head, and find the first machine that cannot run as the root asks."""
    layout = work.layout[0]
    for column in range(layout.free, layout.loops):
        work.links[work.loops[column].link].loss_m = work.loops[column].surplus_m
    for place in range(layout.active):
        index = work.active[place]
        link, state = network.links[index], work.links[index]
        state.head_m = -state.loss_m if link.kind == PUMP else state.loss_m
        status = _machine_status(link, state) if link.kind >= PUMP else SOLVED
        if status != SOLVED:
            return status, index
    return SOLVED, NOBODY


@hot
def _machine_status(link: Record, state: Record) -> int:
    if state.flow_m3s < max(link.min_flow_m3s - RANGE_MARGIN_M3S, RANGE_MARGIN_M3S):
        return FLOW_TOO_LOW
    if state.flow_m3s > link.max_flow_m3s + RANGE_MARGIN_M3S:
        return FLOW_TOO_HIGH
    return SOLVED if state.head_m > 0.0 else NO_HEAD


@hot
def _has_pump_on_hump(network: Network, work: Workspace) -> bool:
    """Whether a pump runs where its head rises with flow, and so may have a second root."""
    for place in range(work.layout[0].active):
        index = work.active[place]
        if work.links[index].slope < 0.0 and network.links[index].kind == PUMP:
            return True
    return False


@inner
def _least_stable(work: Workspace) -> int:
    worst = work.active[0]
    for place in range(work.layout[0].active):
        if work.links[work.active[place]].slope < work.links[worst].slope:
            worst = work.active[place]
    return int(worst)


@hot
def _report(network: Network, work: Workspace, solved: bool) -> None:
    for index in range(len(network.links)):
        link, state = network.links[index], work.links[index]
        if not solved:
            state.flow_m3s = state.head_m = state.power_mw = 0.0
        elif state.leader != index:
            leader = work.links[state.leader]
            state.flow_m3s, state.head_m = leader.flow_m3s, leader.head_m
            state.power_mw = leader.power_mw
        elif state.on and link.kind >= PUMP:
            state.power_mw = machine_power_mw(link, network.curves, state.flow_m3s, state.head_m)
