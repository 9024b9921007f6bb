"""One site's water in one step: its needs before the allocation, and its flows after it.

Passes run downstream. A site adds to `joined` of the site below, which reads and clears it.
"""

from evohydro.arrays import Floats, Record, Records
from evohydro.compiler import hot, inner
from evohydro.models.basin.network import IRRIGATION, MIN_FLOW, OWED, POWER, STORAGE


@inner
def follow_curves(site: Record, segments: Records, lanes: int) -> None:
    """Keep each lane on the piece of the curves that holds its volume. It seldom changes."""
    strays = 0
    for lane in range(lanes):
        strays += (site.volume[lane] < site.low[lane]) | (site.volume[lane] >= site.high[lane])
    for lane in range(lanes if strays else 0):
        if site.low[lane] <= site.volume[lane] < site.high[lane]:
            continue
        for index in range(site.first_segment, len(segments)):
            piece = segments[index]
            if site.volume[lane] < piece.high:
                site.low[lane], site.high[lane] = piece.low, piece.high
                site.area_km2[lane], site.area_slope[lane] = piece.area_km2, piece.area_slope
                site.mw_per_m3s[lane], site.mw_slope[lane] = piece.mw_per_m3s, piece.mw_slope
                break


@inner
def list_needs(site: Record, below: Record, forcing: Record, lanes: int) -> bool:
    """Find the site's own water above dead storage and its needs. True if any lane owes water."""
    inflow, min_flow, change = forcing.inflow, forcing.min_flow, forcing.max_change
    irrigation, rule, per_km2 = forcing.irrigation, forcing.rule, forcing.evaporation_per_km2
    dead, live, max_flow = site.dead, site.live, site.max_flow
    owing = 0
    for lane in range(lanes):
        volume, before = site.volume[lane], site.outflow[lane]
        evaporation = min(per_km2 * (site.area_km2[lane] + site.area_slope[lane] * volume), volume)
        own = volume - dead - evaporation + inflow + site.routed_in[lane]
        # The ceiling on the outflow gives way to the minimum flow and to a full reservoir.
        surplus = own + site.joined[lane] - irrigation
        ceiling = max(max(before + change, min_flow), surplus - live)
        site.joined[lane] = max(min(surplus - rule, ceiling), 0.0)  # what must flow out
        site.evaporation[lane], site.own[lane], site.ceiling[lane] = evaporation, own, ceiling
        site.want[OWED, lane] = max(-own, 0.0)
        site.want[MIN_FLOW, lane] = max(min_flow, before - change)
        owing += own < 0.0
    for lane in range(lanes):
        site.want[IRRIGATION, lane], site.want[STORAGE, lane] = irrigation, rule
        site.got[OWED, lane] = site.got[IRRIGATION, lane] = site.got[STORAGE, lane] = 0.0
        site.got[MIN_FLOW, lane] = site.got[POWER, lane] = 0.0
    for lane in range(lanes if site.plant >= 0 else 0):
        yield_mw = site.mw_per_m3s[lane] + site.mw_slope[lane] * site.volume[lane]
        most = min(max_flow, site.ceiling[lane])
        site.want[POWER, lane] = min(site.target_mw[lane] / yield_mw, most)
        site.yield_mw[lane] = yield_mw
    for lane in range(lanes):
        below.joined[lane] += site.joined[lane]
        site.joined[lane] = 0.0
    return owing > 0


@hot
def _miss(amount: float, tolerance: float) -> float:
    """Rounding is no deficit."""
    return amount if amount > tolerance else 0.0


@inner
def settle(site: Record, below: Record, forcing: Record, hydro_mw: Floats, lanes: int) -> None:
    """Release what was not granted, holding back what is over the ceiling while there is room."""
    min_flow, irrigation, change = forcing.min_flow, forcing.irrigation, forcing.max_change
    dead, live, max_flow, usable_mw = site.dead, site.live, site.max_flow, site.usable_mw
    tolerance = site.tolerance
    for lane in range(lanes):
        own, stored, taken = site.own[lane], site.got[STORAGE, lane], site.got[IRRIGATION, lane]
        repaid = site.got[OWED, lane]
        free = max(max(own, 0.0) + site.joined[lane] - (repaid + taken + stored), 0.0)
        held = max(min(free - site.ceiling[lane], live - stored), 0.0)
        outflow, volume = free - held, dead + (min(own, 0.0) + repaid) + stored + held
        site.change_excess[lane] += _miss(abs(outflow - site.outflow[lane]) - change, tolerance)
        site.min_flow_deficit[lane] += _miss(min_flow - outflow, tolerance)
        site.irrigation_deficit[lane] += _miss(irrigation - taken, tolerance)
        site.outflow[lane], site.volume[lane] = outflow, max(volume, 0.0)
        site.untaken[lane] = max(-volume, 0.0)
    for lane in range(lanes):
        site.arrival[lane] = site.joined[lane] + site.routed_in[lane]
        site.joined[lane] = site.routed_in[lane] = 0.0
        site.power_mw[lane] = min(
            min(site.outflow[lane], max_flow) * site.yield_mw[lane], usable_mw
        )
    for lane in range(lanes):
        hydro_mw[lane] += site.power_mw[lane]
    for lane in range(lanes):
        below.joined[lane] += site.outflow[lane]


@inner
def route(site: Record, below: Record, transit: Floats, step: int, lanes: int) -> None:
    """Pass the outflow through the lag and the linear reservoir, to arrive in the next step."""
    if site.lag:
        slot = transit[site.first_slot + step % site.lag]
        for lane in range(lanes):
            site.reach[lane] += slot[lane]
            slot[lane] = site.outflow[lane]
    else:
        for lane in range(lanes):
            site.reach[lane] += site.outflow[lane]
    share = site.reach_share
    for lane in range(lanes):
        leaving = share * site.reach[lane]
        site.reach[lane] -= leaving
        below.routed_in[lane] += leaving


@inner
def record_step(site: Record, forcing: Record, hm3_per_m3s: float, row: Floats) -> None:
    """Write the first lane's step, in the order of `COLUMNS`."""
    outflow, power_mw = site.outflow[0], site.power_mw[0]
    turbine = min(power_mw / site.yield_mw[0], outflow) if power_mw > 0.0 else 0.0
    row[0], row[1] = forcing.inflow + site.untaken[0], site.arrival[0]
    row[2], row[3] = site.got[IRRIGATION, 0], outflow
    row[4], row[5] = site.evaporation[0], site.volume[0] * hm3_per_m3s
    row[6], row[7], row[8], row[9] = site.target_mw[0], turbine, outflow - turbine, power_mw
