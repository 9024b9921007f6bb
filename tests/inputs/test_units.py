import pytest

from evohydro.errors import InputError
from evohydro.inputs.units import parse_unit, unit_of_key
from tests.inputs.table_files import horizon, hourly, series

CFS = 0.028316846592


def convert(value, unit, to):
    """`value` in another unit of the same quantity."""
    given, wanted = parse_unit(unit), parse_unit(to)
    factor = given.factor_to(wanted) if given and wanted and given.shares_currency(wanted) else None
    if factor is None:
        raise ValueError(f"{unit} cannot be converted to {to}")
    return value * factor


@pytest.mark.parametrize(
    ("key", "unit"),
    [
        ("lake.inflow_m3s", "m3/s"),
        ("load_kw", "kW"),
        ("volume_hm3", "hm3"),
        ("wind_m_s", "m/s"),
        ("evaporation_mm_per_day", "mm/day"),
        ("ramp_m3s_per_h", "m3/s/h"),
        ("price_per_mwh", "EUR/MWh"),
        ("fuel_price_per_l", "EUR/l"),
        ("charge_fraction", "fraction"),
        ("lake_m.pumping_units", ""),
    ],
)
def test_keys_end_in_their_unit(key, unit):
    assert unit_of_key(key, "EUR") == unit


def test_conversion():
    assert convert(1, "acre-ft", "m3") == pytest.approx(1233.48184)
    with pytest.raises(ValueError, match="cannot be converted"):
        convert(1, "kW", "m3/s")


@pytest.mark.parametrize(
    ("header", "wanted", "factor"),
    [
        ("Q [m³/s]", "m3/s", 1),
        ("Q (m3 s-1)", "m3/s", 1),
        ("Flow (min)", "m3/s", 1),
        ("Flow in", "m3/s", 1),
        ("Plant W", "m3/s", 1),
        ("Italien (Nord)", "EUR/MWh", 1),
        ("flow_cfs", "m3/s", CFS),
        ("Discharge ft^3/s mean", "m3/s", CFS),
        ("Discharge in cubic feet per second", "m3/s", CFS),
        ("Flow [l/s]", "m3/s", 1e-3),
        ("flow_l_s", "m3/s", 1e-3),
        ("flow_m3_per_h", "m3/s", 1 / 3600),
        ("Flow (ML/day)", "m3/s", 1 / 86.4),
        ("Inflow [m3]", "m3/s", 1 / 3600),
        ("avg_kw", "MW", 1e-3),
        ("load_w", "kW", 1e-3),
        ("Load (MW)", "kW", 1e3),
        ("Meter [Wh]", "kW", 1e-3),
        ("Price [ct/kWh]", "EUR/MWh", 10),
        ("price_eur_kwh", "EUR/MWh", 1e3),
        ("price_per_kwh", "EUR/MWh", 1e3),
        ("Price €/MWh", "EUR/kWh", 1e-3),
        ("Price ($/MWh)", "CAD/MWh", 1),
        ("SpotPriceEUR", "EUR/MWh", 1),
        ("Wind (km/h)", "m/s", 1 / 3.6),
        ("Share [%]", "fraction", 0.01),
    ],
)
def test_headers_convert(tmp_path, header, wanted, factor):
    values = series(tmp_path, hourly([1, 2, 4], f"time,{header}"), wanted=wanted)
    assert values == pytest.approx([factor, 2 * factor, 4 * factor])


@pytest.mark.parametrize(
    "header", ["time,Q|,cfs", "time,Q|(UTC),(cfs)", "Unit: cfs|time,Q", "# Q, in cfs|time,Q"]
)
def test_units_above_and_below_the_header(tmp_path, header):
    assert series(tmp_path, hourly([1, 1, 1], header)) == pytest.approx([CFS] * 3)


@pytest.mark.parametrize(
    ("header", "wanted", "settings", "message"),
    [
        ("Load [MW]", "m3/s", {}, "MW, which cannot be converted to m3/s"),
        ("level_m", "m3/s", {}, "cannot be converted"),
        ("Inflow [1000 m3]", "m3/s", {}, "not a known unit; set `unit`"),
        ("Inflow hm3/month", "m3/s", {}, "not a known unit"),
        ("Price [USD/MWh]", "EUR/MWh", {}, "exchange rate"),
        ("Price (p/kWh)", "EUR/MWh", {}, "exchange rate"),
        ("Load (kVA)", "MW", {}, "not a known unit"),
        ("Q [m3/s]|,cfs", "m3/s", {}, "both m3/s and cfs"),
        ("SpotPriceDKK", "EUR/MWh", {}, "exchange rate"),
        ("Flow [cfs]", "m3/s", {"unit": "l/s"}, "cfs, but `unit` says l/s"),
    ],
)
def test_contradictions_are_caught(tmp_path, header, wanted, settings, message):
    with pytest.raises(InputError, match=message):
        series(tmp_path, hourly([1, 2, 4], f"time,{header}"), wanted=wanted, **settings)


def test_unit_scale_and_per(tmp_path):
    assert series(tmp_path, hourly([1000, 0, 0]), unit="l/s", scale=3) == [3, 0, 0]
    dollars = hourly([10, 0, 0], "time,price [USD/MWh]")
    assert series(tmp_path, dollars, wanted="EUR/MWh", scale=0.9) == [9, 0, 0]
    wind = hourly(["500,1", "500,2", "0,2"], "time,wind_kw,capacity_mw")
    assert series(tmp_path, wind, wanted="MW", per="capacity_mw", scale=10) == [5, 2.5, 0]


def test_energy_a_row_is_conserved_as_power(tmp_path):
    content = "|".join(["time,kWh", *(f"2024-05-13 00:{15 * n:02},{n + 1}" for n in range(4))])
    assert series(tmp_path, content, horizon(steps=1), "kW") == pytest.approx([10])
    assert series(tmp_path, content, horizon(steps=2, step="30min"), "kW") == pytest.approx([6, 14])
