"""The key figures of a pumpback plant, and warnings of implausible inputs."""

import numpy as np

from evohydro.models.contract import KeyFigure
from evohydro.models.plausibility import SiteSizes, known_figures, out_of_scale
from evohydro.models.pumpback.arrays import PumpbackArrays
from evohydro.models.pumpback.component_spec import limit_values
from evohydro.models.pumpback.spec import PumpbackSpec
from evohydro.physics.machines import WATER_DENSITY_KG_M3

_MOST_RATIO = 30.0  # between sizes that a real plant keeps alike
_FASTEST_M_S = 5.0  # assumed where the file gives no speed; few channels are built for more


def key_figures(spec: PumpbackSpec, plant: PumpbackArrays) -> list[KeyFigure]:
    figures = _dam(spec, plant).key_figures()
    if most_mw := plant.steps["max_output"].max():
        figures += known_figures("hydrokinetic", ("full power", most_mw, "MW"))
    for pump, power_mw in zip(spec.pumps, plant.pumps["power"], strict=True):
        figures += known_figures(pump.name, ("power", power_mw, "MW"), ("lift", pump.head_m, "m"))
    for tank, filler in zip(spec.tanks, spec.pumps, strict=False):
        storage_m3 = tank.surface_m2 * (tank.max_level_m - tank.min_level_m)
        figures += known_figures(
            tank.name,
            ("live storage", storage_m3, "m3"),
            ("time to fill", storage_m3 / filler.flow_m3s / 3600, "h"),
        )
    round_trip = ("round-trip efficiency", 100 * _round_trip(spec, plant), "%")
    figures += known_figures("pumpback", round_trip)
    if spec.has_prices:  # shows what one key alone was taken to mean
        unit = f"{spec.currency} per MWh".lstrip()
        figures.append(KeyFigure("pumpback", "mean tariff", spec.tariff_per_mwh.mean(), unit))
        figures.append(KeyFigure("pumpback", "value of water", spec.water_value_per_mwh, unit))
    return figures


def warnings(spec: PumpbackSpec, plant: PumpbackArrays) -> list[str]:
    dam, peak_mw = _dam(spec, plant), spec.load_mw.values.max()
    found = dam.warnings()
    supply_mw = (dam.power_mw or 0.0) + plant.steps["max_output"].max()
    found += out_of_scale(
        "the peak of load_mw", peak_mw, "the supply", supply_mw, "MW", _MOST_RATIO
    )
    horizon_h = spec.horizon.steps * spec.horizon.step_h
    for pump in spec.pumps:
        flows = pump.flow_m3s, "the turbine's full flow", dam.turbine_flow_m3s or 0.0
        found += out_of_scale(f"{pump.name}: flow_m3s", *flows, "m3/s", _MOST_RATIO)
        if pump.min_up_h > horizon_h:
            key = pump.spelling("min_up_h")
            found.append(
                f"{pump.name}: {key}, {pump.min_up_h:g} h, is longer than the horizon, "
                f"{horizon_h:g} h, so once started it never stops; check that it is in hours."
            )
    if (round_trip := _round_trip(spec, plant)) > 1:
        found.append(
            f"pumps: pumped water gives back {100 * round_trip:,.0f} % of the energy that lifted "
            "it; check that the pumps' head_m add up to at least the turbine's head."
        )
    return found + _tailrace_warnings(spec, plant)


def _tailrace_warnings(spec: PumpbackSpec, plant: PumpbackArrays) -> list[str]:
    """Rotors get no more than the kinetic power of the flow that passes them, 1/2 rho Q v^2."""
    kinetic, steps = spec.hydrokinetic, plant.steps
    # The most that leaves the dam: the whole load's water, or the river's when the dam spills.
    load_m3s = steps["load"] / (plant.mw_per_flow_and_head * steps["head"])
    outflow_m3s = np.maximum(np.minimum(load_m3s, steps["max_flow"]), steps["inflow"])
    flow_m3s = kinetic.river_flow_m3s.values if kinetic.river_flow_m3s else outflow_m3s
    speed_m_s = np.broadcast_to(limit_values(kinetic.water_speed_m_s, _FASTEST_M_S), steps.shape)
    carried_mw = WATER_DENSITY_KG_M3 * flow_m3s * speed_m_s**2 / 2e6
    swept_m3s = (kinetic.rotor.area_m2 if kinetic.rotor else 0.0) * speed_m_s
    if (excess := steps["max_output"] - carried_mw).max() > 0:
        t, key = int(excess.argmax()), "units" if kinetic.rotor else "power_mw"
        claim = f"{steps['max_output'][t]:,.3g} MW is claimed"
        fact = f"carry only {carried_mw[t]:,.3g} MW"
    elif (excess := swept_m3s - flow_m3s).max() > 0:
        t, key = int(excess.argmax()), "rotor.area_m2"
        claim = f"one rotor sweeps {swept_m3s[t] / speed_m_s[t]:g} m2"
        fact = f"fill only {flow_m3s[t] / speed_m_s[t]:,.3g} m2"
    else:
        return []
    speed = f"{'at' if kinetic.rotor else 'even at'} {speed_m_s[t]:.3g} m/s"
    remedy = "check" if kinetic.river_flow_m3s else "if the units stand in a larger river give"
    return [
        f"hydrokinetic: {claim}, but the {flow_m3s[t]:,.1f} m3/s that pass at "
        f"{spec.horizon.labels[t]} {fact} {speed}, so the results count on power that is not "
        f"there; lower {key}, or {remedy} river_flow_m3s."
    ]


def _dam(spec: PumpbackSpec, plant: PumpbackArrays) -> SiteSizes:
    """A turbine with no limit is taken to be as large as the peak load."""
    steps = plant.steps
    mw_per_m3s = plant.mw_per_flow_and_head * steps["head"]
    most_mw = np.minimum(steps["max_power"], steps["max_flow"] * mw_per_m3s)
    most_mw = np.where(np.isfinite(most_mw), most_mw, steps["load"].max())
    return SiteSizes(
        "dam",
        power_mw=most_mw.max(),
        head_m=steps["head"].max(),
        turbine_flow_m3s=(most_mw / mw_per_m3s).max(),
        live_storage_hm3=(steps["ceiling"].max() - steps["floor"].min()) / 1e6,
        inflow_m3s=spec.dam.inflow_m3s.values,
    )


def _round_trip(spec: PumpbackSpec, plant: PumpbackArrays) -> float:
    """The share of a full lift's energy that the turbine gets back, at its highest head."""
    lift_mw_per_m3s = (plant.pumps["power"] / [pump.flow_m3s for pump in spec.pumps]).sum()
    return float(plant.mw_per_flow_and_head * plant.steps["head"].max() / lift_mw_per_m3s)
