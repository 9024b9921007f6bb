"""A plan's steps solved one by one, and the lakes and totals that follow from them.

numba optimises the whole solver anew for each function that reaches it, so the callers of
`solve_step` are pasted into two entry points, and Python calls those.
"""

from evohydro.arrays import Floats
from evohydro.compiler import hot, inlined, inner
from evohydro.models.waterway.extended import M3_PER_HM3
from evohydro.models.waterway.plant import NO_LAKE, Desk, Plan, Plant
from evohydro.models.waterway.solver import SOLVED, solve_snapshot
from evohydro.physics.curves import extrapolate

FINE = -1


@inner
def solve_step(plant: Plant, desk: Desk, step: int) -> int:
    """Solve the step at the desk's levels. Returns FINE, or else a machine to stop.

    It starts cold, so the result depends on nothing that was solved before.
    """
    plan, work, links = desk.plan, desk.work, plant.network.links
    conduits, machines, lakes = plant.conduits.shape[1], len(plant.machines), len(plant.stores)
    for index in range(conduits):
        desk.link_settings[index] = plant.conduits[step, index]
    last_running = machines  # no machine, should the conduits fail by themselves
    for index in range(machines):
        desk.link_settings[conduits + index] = plan.settings[step, index]
        if plan.settings[step, index] > 0.0:
            last_running = index
    work.layout[0].warm = 0
    status, blamed = solve_snapshot(plant.network, desk.level_m[step], desk.link_settings, work)
    for lake in range(lakes):
        plan.moved_hm3[step, lake] = 0.0
    income = energy_mwh = 0.0
    for index in range(len(links)):
        link, state = links[index], work.links[index]
        moved_hm3 = state.flow_m3s * plant.step_h * 3600.0 / M3_PER_HM3
        if link.start < lakes:
            plan.moved_hm3[step, link.start] -= moved_hm3
        if link.end < lakes:
            plan.moved_hm3[step, link.end] += moved_hm3
        price = plant.sale_price[step] if state.power_mw > 0.0 else plant.pumping_price[step]
        energy_mwh += state.power_mw * plant.step_h
        income += state.power_mw * plant.step_h * price
    plan.income[step], plan.energy_mwh[step] = income, energy_mwh
    if status == SOLVED:
        return FINE
    is_machine = blamed >= conduits and desk.link_settings[blamed] > 0.0
    return blamed - conduits if is_machine else last_running


@inlined
def walk(plant: Plant, desk: Desk) -> int:
    """Solve every step at its true levels, stopping machines that have no operating point.

    Returns the steps that have none even so.
    """
    failures = 0
    for step in range(len(desk.level_m)):
        for lake in plant.spill_order:
            volume = plant.stores[lake].initial_hm3
            if step > 0:
                volume = volume_after(plant, desk, step - 1, lake, desk.volume_hm3[step - 1, lake])
            set_volume(plant, desk, step, lake, volume)
        for _ in range(len(plant.machines) + 1):
            machine = solve_step(plant, desk, step)
            if machine == FINE or machine == len(plant.machines):
                failures += machine != FINE
                break
            desk.plan.settings[step, machine] = 0.0
        copy_step(desk.plan, desk.kept, step)
    return failures


@hot
def set_volume(plant: Plant, desk: Desk, step: int, lake: int, volume_hm3: float) -> None:
    curve = plant.network.lakes[lake].level_curve
    desk.volume_hm3[step, lake] = volume_hm3
    desk.level_m[step, lake] = extrapolate(plant.network.capacities, curve, volume_hm3)


@hot
def volume_after(plant: Plant, desk: Desk, step: int, lake: int, volume_hm3: float) -> float:
    """The volume at the step's end. Lakes that spill to this one must have taken the step."""
    store, brim_hm3 = plant.stores[lake], plant.high_hm3[step, lake]
    volume_hm3 += plant.inflow_hm3[step, lake] + desk.plan.moved_hm3[step, lake]
    if store.receives_spill:
        for other in range(len(plant.stores)):
            if plant.stores[other].spill_to == lake:
                volume_hm3 += desk.spill_hm3[step, other]
    if store.spill_to != NO_LAKE:
        desk.spill_hm3[step, lake] = max(volume_hm3 - brim_hm3, 0.0)
    return float(brim_hm3 if store.spills and volume_hm3 > brim_hm3 else volume_hm3)


@inner
def _follow(plant: Plant, desk: Desk, lake: int) -> tuple[float, float, float]:
    """Follow a lake, when those that spill to it have just been followed.

    Returns its excess over the limits summed over steps, its gain in volume, and the cost of its
    straying from the volumes at which the steps were solved.
    """
    store = plant.stores[lake]
    volume, excess, straying = store.initial_hm3, 0.0, 0.0
    for step in range(len(desk.level_m)):
        straying += desk.cost_per_hm3[step, lake] * (volume - desk.volume_hm3[step, lake])
        volume = volume_after(plant, desk, step, lake, volume)
        beyond = max(plant.low_hm3[step, lake] - volume, volume - plant.high_hm3[step, lake])
        if beyond > store.slack_hm3:
            excess += beyond - store.slack_hm3
    return excess, volume - store.initial_hm3, straying


@inner
def tally(plant: Plant, desk: Desk) -> tuple[float, float, float, float, float]:
    """Net income, net energy, starts, the lakes' excess and the cost of their straying."""
    plan, steps = desk.plan, len(desk.level_m)
    income = energy_mwh = starts = excess = straying = 0.0
    for step in range(steps):
        income += plan.income[step]
        energy_mwh += plan.energy_mwh[step]
    for index in range(len(plant.machines)):
        was_on, count = plant.machines[index].initially_running > 0, 0
        for step in range(steps):
            is_on = plan.settings[step, index] > 0.0
            count += is_on > was_on
            was_on = is_on
        starts += count
        income -= count * plant.machines[index].start_cost
    for lake in plant.spill_order:
        beyond, gain_hm3, cost = _follow(plant, desk, lake)
        income += gain_hm3 * plant.stores[lake].value_per_hm3
        excess += beyond
        straying += cost
    return income, energy_mwh, starts, excess, straying


@inner
def copy_step(source: Plan, target: Plan, step: int) -> None:
    target.income[step], target.energy_mwh[step] = source.income[step], source.energy_mwh[step]
    for machine in range(source.settings.shape[1]):
        target.settings[step, machine] = source.settings[step, machine]
    for lake in range(source.moved_hm3.shape[1]):
        target.moved_hm3[step, lake] = source.moved_hm3[step, lake]


@inner
def copy_settings(source: Floats, target: Floats) -> None:
    for step in range(source.shape[0]):
        for machine in range(source.shape[1]):
            target[step, machine] = source[step, machine]


@hot
def allowed_setting(plant: Plant, step: int, index: int, setting: float) -> float:
    """The nearest setting that the machine can take."""
    machine = plant.machines[index]
    if not (plant.in_service[step, index] and setting > 0.5 * machine.least):
        return 0.0
    return float(min(max(setting, machine.least), machine.most))


@hot
def stop_rivals(plant: Plant, settings: Floats, step: int, index: int) -> None:
    """If the machine runs in this step, stop those that never run together with it."""
    if settings[step, index] > 0.0:
        for other in range(len(plant.machines)):
            if plant.never_together[index, other]:
                settings[step, other] = 0.0
