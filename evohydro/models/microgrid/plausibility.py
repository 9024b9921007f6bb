"""The key figures of a microgrid, and warnings of implausible inputs."""

from evohydro.models.contract import KeyFigure
from evohydro.models.microgrid import ratings
from evohydro.models.microgrid.spec import Diesel, MicrogridSpec
from evohydro.models.plausibility import SiteSizes, known_figures, out_of_scale

_MOST_RATIO = 100.0  # between a load and its supply; W for kW makes it about 1,000
_MOST_STORAGE_DAYS = 60.0  # at the mean load; Wh for kWh makes a day last years
_MOST_WATER_SPEED_M_S = 10.0
_BETZ_LIMIT = 16 / 27
_FUEL_KWH_PER_L = 10.0  # the heat in diesel, roughly


def key_figures(spec: MicrogridSpec) -> list[KeyFigure]:
    load_kw, renewable_kw = spec.load_kw.values, ratings.renewable_kw(spec)
    share_pct = 100 * renewable_kw.sum() / load_kw.sum() if load_kw.any() else None
    figures = known_figures(
        "load", ("peak", load_kw.max(), "kW"), ("energy", 24 * load_kw.mean(), "kWh a day")
    )
    figures += known_figures(
        "renewables", ("peak", renewable_kw.max(), "kW"), ("energy", share_pct, "% of the load")
    )
    if storage := spec.storage:
        round_trip = storage.pump_efficiency * storage.turbine_efficiency
        figures += known_figures(
            "storage",
            ("full power", storage.max_turbine_kw, "kW"),
            ("head", storage.head_m, "m"),
            ("usable energy", _usable_kwh(spec), "kWh"),
            ("storage at mean load", _storage_h(spec), "h"),
            ("round-trip efficiency", 100 * round_trip, "%"),
        )
    for name, diesel in spec.named_sets.items():
        figures += known_figures(
            name,
            ("full power", diesel.max_power_kw, "kW"),
            ("fuel at full power", _fuel_l_per_kwh(diesel), "l/kWh"),
        )
    return figures


def warnings(spec: MicrogridSpec) -> list[str]:
    peak, peak_kw = "the peak of load_kw", spec.load_kw.values.max()
    sources = (
        *((f"{n}: rated_power_kw", each.rated_power_kw) for n, each in spec.named_sets.items()),
        ("the peak of renewable power", ratings.renewable_kw(spec).max()),
    )
    supply_kw = sum(power_kw for _, power_kw in sources) + spec.store.max_turbine_kw
    found = out_of_scale(peak, peak_kw, "the supply", supply_kw, "kW", _MOST_RATIO)
    for source, power_kw in sources:
        found += out_of_scale(source, power_kw, peak, peak_kw, "kW", _MOST_RATIO)
    speed_m_s = spec.hydrokinetic.water_speed_m_s.values.max() if spec.hydrokinetic else 0.0
    if speed_m_s > _MOST_WATER_SPEED_M_S:
        found.append(
            f"hydrokinetic: water_speed_m_s reaches {speed_m_s:g}, which is faster than rivers "
            "run; check that it is a speed in m/s, and not a flow."
        )
    if spec.hydrokinetic and (share := spec.hydrokinetic.power_coefficient or 0.0) > _BETZ_LIMIT:
        found.append(
            f"hydrokinetic: power_coefficient, {share:g}, is more than a rotor can take from a "
            f"free current; give at most Betz's limit, {_BETZ_LIMIT:.2f}, and usually about 0.4."
        )
    for name, diesel in spec.named_sets.items():
        if (fuel := _fuel_l_per_kwh(diesel)) and fuel * _FUEL_KWH_PER_L < 1:
            found.append(
                f"{name}: {fuel:.3g} l/kWh at full power is more energy than the fuel holds; "
                "check that fuel_l_per_h gives litres an hour from kW."
            )
    return found + _storage_warnings(spec)


def _storage_warnings(spec: MicrogridSpec) -> list[str]:
    found = SiteSizes("storage", head_m=spec.store.head_m).warnings()
    hours = _storage_h(spec)
    if hours and not 1 / 60 <= hours <= 24 * _MOST_STORAGE_DAYS:
        lasting = f"{hours / 24:,.0f} days" if hours > 1 else "under a minute"
        key, unit = ("volume_m3", "m3") if spec.store.volume_m3 else ("capacity_kwh", "kWh")
        found.append(
            f"storage: it would carry the mean load for {lasting}; check that {key}, "
            f"{getattr(spec.store, key):g}, is in {unit}."
        )
    return found


def _usable_kwh(spec: MicrogridSpec) -> float:
    """What the turbine delivers between the highest content and the lowest."""
    storage = spec.store
    live_kwh = ratings.full_kwh(storage) * (storage.max_fraction - storage.min_fraction)
    return live_kwh * storage.turbine_efficiency


def _storage_h(spec: MicrogridSpec) -> float | None:
    mean_kw = float(spec.load_kw.values.mean())
    return _usable_kwh(spec) / mean_kw if mean_kw else None


def _fuel_l_per_kwh(diesel: Diesel) -> float | None:
    curve, power_kw = diesel.fuel_l_per_h, diesel.max_power_kw
    return curve.a * power_kw + curve.b + curve.c / power_kw if power_kw else None
